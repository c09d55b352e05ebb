rule render:
    """Compare a table with its reference, and write it as Markdown, LaTeX and CSV."""
    input:
        blocks=plan.blocks_of,
    output:
        bundle="tables/{table}/{key}.zip",
    log:
        "logs/{table}/{key}.render.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        script=script("render_table"),
    shell:
        "{params.script:q} {wildcards.key} {output.bundle:q} 2>&1 | tee {log:q} >&2"


rule draw:
    """Draw a picture as SVG and PDF."""
    output:
        bundle="figures/{name}/{key}.zip",
    log:
        "logs/{name}/{key}.draw.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        script=script("draw_figure"),
    shell:
        "{params.script:q} {wildcards.key} {output.bundle:q} 2>&1 | tee {log:q} >&2"


rule gather:
    """Write verification.md, book.tex, tables.xlsx and index.html."""
    input:
        tables=list(plan.table_files.values()),
    output:
        bundle="shared/{key}.zip",
    log:
        "logs/{key}.gather.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        script=script("gather"),
    shell:
        "{params.script:q} {wildcards.key} {output.bundle:q} 2>&1 | tee {log:q} >&2"
