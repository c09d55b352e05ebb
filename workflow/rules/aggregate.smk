rule aggregate:
    """Join a table's blocks into its tidy results."""
    input:
        blocks=plan.blocks_of,
    output:
        cells="cells/{table}/{key}.csv",
    log:
        "logs/{table}/{key}.aggregate.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        script=script("aggregate"),
    shell:
        "{params.script:q} {wildcards.key} {output.cells:q} 2>&1 | tee {log:q} >&2"
