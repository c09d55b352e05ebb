rule publish:
    """Move all the finished files into the output folder."""
    input:
        recipe="<work>/folder/recipe",
        files=steps.finished(),
    output:
        receipt="<work>/folder/published.json",
    log:
        "<work>/logs/publish.log",
    localrule: True
    run:
        steps.do(log, steps.run.publish)


rule verify:
    """Fail on an unexplained mismatch. This comes after publishing, so that the report is there to read."""
    input:
        recipe="<work>/folder/recipe",
        receipt="<work>/folder/published.json",
    output:
        verdict="<work>/folder/verified",
    log:
        "<work>/logs/verify.log",
    localrule: True
    run:
        steps.do(log, steps.run.verify)


# The rules below serve a file that is asked for by name. With update, Snakemake leaves the old file in place meanwhile.
rule publish_table:
    """Verify one table, and move its files into the output folder."""
    input:
        files=finished_table,
    output:
        update(f"{steps.out}{{table}}.{{format}}"),
    log:
        "<work>/logs/{table}.publish-{format}.log",
    wildcard_constraints:
        format=r"md|tex|csv|cells\.csv",
    localrule: True
    run:
        steps.do(log, steps.run.publish_one, wildcards.table)


rule publish_picture:
    """Move one picture into the output folder."""
    input:
        files=finished_picture,
    output:
        update(f"{steps.out}{{picture}}.{{format}}"),
    log:
        "<work>/logs/{picture}.publish-{format}.log",
    wildcard_constraints:
        format="svg|pdf",
    localrule: True
    run:
        steps.do(log, steps.run.publish_one, wildcards.picture)


rule publish_shared:
    """A file that spans all tables comes with the whole folder."""
    input:
        verdict="<work>/folder/verified",
    output:
        update(f"{steps.out}{{shared}}"),
    log:
        "<work>/logs/{shared}.log",
    wildcard_constraints:
        shared=steps.one_of([*SHARED_FILES, "manifest.json"]),
    localrule: True
    run:
        steps.do(log, steps.run.summary)
