"""The job that writes the files which span all tables."""

import json
from importlib.metadata import version
from pathlib import Path

from powertables import __version__
from powertables._numerics.sampling import stream_fingerprint
from powertables._pipeline.publishing import SUMMARY
from powertables._pipeline.rendering import read_rendered
from powertables._pipeline.work_files import read_bundle, read_spec, write_bundle
from powertables._render.formats.text_formats import fill, with_fallback
from powertables._render.formats.workbook import workbook
from powertables._render.verification import Verification


def gather(key: str, output: str) -> None:
    title, bundles, figures = read_spec(key)
    tables = [read_rendered(read_bundle(Path(bundle))) for bundle in bundles]
    verification = Verification(
        [t.comparison for t in tables if t.comparison], [t.name for t in tables if not t.comparison]
    )
    files = {"verification.md": fill("verification.md", verification=verification).encode()}
    if in_book := [table for table in tables if table.document and "tex" in table.formats]:
        width = max(table.text_width for table in in_book)
        book = fill(
            "book.tex", title=title, tables=[table.name for table in in_book], figures=figures, text_width=width
        )
        files["book.tex"] = with_fallback(book).encode()
    if sheets := [table.document for table in tables if table.document and "xlsx" in table.formats]:
        files["tables.xlsx"] = workbook(sheets)
    if on_page := [table for table in tables if "html" in table.formats]:
        page = fill(
            "index.html",
            title=title,
            tables=on_page,
            figures=figures,
            verification=verification,
            shared_files=list(files),
        )
        files["index.html"] = page.encode()
    failures = [(c.table, c.file_name, str(found)) for c in verification.comparisons for found in c.failures]
    summary = {
        "verification": verification.summary,
        "failures": failures,
        "messages": [table.message for table in tables if table.message],
        "libraries": {"powertables": __version__}
        | {name: version(name) for name in ("numpy", "scipy", "jinja2", "matplotlib", "openpyxl")},
        "random_streams": stream_fingerprint(),
    }
    write_bundle(Path(output), files | {SUMMARY: json.dumps(summary).encode()})
