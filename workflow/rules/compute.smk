rule sample_size:
    """Find the minimum sample sizes of a block of cells."""
    output:
        block="blocks/{table}/{key}/sample_size-{start}-{stop}.npz",
    log:
        "logs/{table}/{key}/sample_size-{start}-{stop}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=lambda wildcards: plan.minutes(wildcards),
    params:
        script=script("compute_block"),
    shell:
        "{params.script:q} {wildcards.key} {wildcards.start} {wildcards.stop} {output.block:q} 2>&1 | tee {log:q} >&2"


# The same job for cells whose n is given: their power, or the effect or alpha that gives a power.
use rule sample_size as power with:
    output:
        block="blocks/{table}/{key}/power-{start}-{stop}.npz",
    log:
        "logs/{table}/{key}/power-{start}-{stop}.log",
