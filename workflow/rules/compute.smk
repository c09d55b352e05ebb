rule sample_size:
    """Find the minimum sample sizes of a block of cells."""
    input:
        recipe="<work>/tables/{table}/grid.recipe",
    output:
        block="<work>/tables/{table}/sample_size-{start}-{stop}.npz",
    log:
        "<work>/logs/{table}.sample_size-{start}-{stop}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=steps.minutes,
    run:
        steps.do(log, steps.run.compute, wildcards.table, wildcards.start, wildcards.stop)


rule power:
    """For a block of cells whose n is given, find their power, or the effect or alpha that gives a power."""
    input:
        recipe="<work>/tables/{table}/grid.recipe",
    output:
        block="<work>/tables/{table}/power-{start}-{stop}.npz",
    log:
        "<work>/logs/{table}.power-{start}-{stop}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=steps.minutes,
    run:
        steps.do(log, steps.run.compute, wildcards.table, wildcards.start, wildcards.stop)


rule aggregate:
    """Join a table's blocks into its tidy results."""
    input:
        recipe="<work>/tables/{table}/cells.recipe",
        blocks=steps.blocks,
    output:
        cells="<work>/tables/{table}/{table}.cells.csv",
    log:
        "<work>/logs/{table}.aggregate.log",
    localrule: True
    run:
        steps.do(log, steps.run.aggregate, wildcards.table)
