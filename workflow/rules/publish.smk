rule publish:
    """Move the finished files into the output folder."""
    input:
        cells=list(plan.cell_files.values()),
        tables=list(plan.table_files.values()),
        figures=plan.figure_files,
        shared=plan.shared_file,
    output:
        receipt="receipts/{key}-{run}.published",
    log:
        "logs/{key}-{run}.publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        script=script("publish"),
    shell:
        "{params.script:q} {wildcards.key} {wildcards.key}-{wildcards.run} {output.receipt:q} 2>&1 | tee {log:q} >&2"


rule verify:
    """Fail on an unexplained mismatch. This comes after publishing, so that the report is there to read."""
    input:
        receipt=rules.publish.output.receipt,
        shared=plan.shared_file,
    output:
        verdict="receipts/{key}-{run}.verified",
    log:
        "logs/{key}-{run}.verify.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        script=script("verify"),
    shell:
        "{params.script:q} {input.shared:q} {output.verdict:q} 2>&1 | tee {log:q} >&2"
