rule render:
    """Compare a table with its reference, and write it as Markdown, LaTeX and CSV."""
    input:
        recipe="<work>/tables/{table}/layout.recipe",
        blocks=steps.blocks,
    output:
        model="<work>/tables/{table}/rendered.json",
        md=report("<work>/tables/{table}/{table}.md", category="Tables"),
        tex="<work>/tables/{table}/{table}.tex",
        csv="<work>/tables/{table}/{table}.csv",
    log:
        "<work>/logs/{table}.render.log",
    localrule: True
    run:
        steps.do(log, steps.run.render, wildcards.table)


rule draw:
    """Draw a picture as SVG and PDF, and as PNG for Word."""
    input:
        recipe="<work>/pictures/{picture}/recipe",
    output:
        record="<work>/pictures/{picture}/drawn.json",
        svg=report("<work>/pictures/{picture}/{picture}.svg", category="Pictures"),
        pdf="<work>/pictures/{picture}/{picture}.pdf",
        png="<work>/pictures/{picture}/{picture}.png",
    log:
        "<work>/logs/{picture}.draw.log",
    # These are the longest jobs of most runs, and should not be left to the end.
    priority: 1
    localrule: True
    run:
        steps.do(log, steps.run.draw, wildcards.picture)


rule gather:
    """Write the files that span all tables."""
    input:
        recipe="<work>/shared/recipe",
        tables=expand("<work>/tables/{table}/rendered.json", table=steps.plan.tables),
        pictures=expand("<work>/pictures/{picture}/{picture}.png", picture=steps.plan.pictures),
    output:
        summary="<work>/shared/summary.json",
        verification=report("<work>/shared/verification.md", category="Verification"),
        book="<work>/shared/book.tex",
        workbook="<work>/shared/tables.xlsx",
        word="<work>/shared/tables.docx",
        page="<work>/shared/index.html",
    log:
        "<work>/logs/gather.log",
    localrule: True
    run:
        steps.do(log, steps.run.gather)
