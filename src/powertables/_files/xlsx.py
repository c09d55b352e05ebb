"""The rows of an xlsx workbook, as text."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from decimal import ROUND_HALF_UP, Context, Decimal
from pathlib import Path
from typing import Any

from powertables import _limits
from powertables._errors import InputError, shown, suggest
from powertables._files.sheets import Stored
from powertables._files.xlsx_escapes import unescaped
from powertables._files.xlsx_markup import Markup, asks_to_be_computed
from powertables._files.xlsx_package import Package

_LARGEST_UNPACKED = 5 * _limits.DATA_FILE_BYTES
# In a number format: quoted text, colours and conditions, and padding, fills and escaped characters.
_LITERALS = re.compile(r'"[^"]*"|\[[^]]*\]|[_*\\].')


def _shown_places(number_format: str, number: Decimal) -> tuple[int, int] | None:
    """The fewest and the most decimals that a format shows of this number."""
    sections = _LITERALS.sub("", number_format).split(";")
    section = sections[1] if number < 0 and len(sections) > 1 else sections[0]
    if not (
        match := re.fullmatch(r"[^0#?.a-zA-Z/]*[0#?,]*(?:\.([0#?]*))?([eE][+-]0+)?[^0#?a-zA-Z/]*", section)
    ) or not re.search("[0#?]", section):
        return None
    decimals, shift = match[1] or "", -number.adjusted() if match[2] else 2 * section.count("%")
    return len(decimals.rstrip("#?")) + shift, len(decimals) + shift


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        # A line break is the same whichever system typed it.
        text = unescaped(str(value)).replace("\r\n", "\n").replace("\r", "\n")
        return unicodedata.normalize("NFC", text).strip()
    number = Decimal(f"{value:.15g}")
    stored = Stored(f"{number:f}")
    if (
        cell.number_format != "General"
        and number.is_finite()
        and (places := _shown_places(cell.number_format or "", number))
    ):
        rounded = number.quantize(Decimal(1).scaleb(-places[1]), ROUND_HALF_UP, Context(prec=400))
        stored.shown = f"{rounded:.{max(places[0], -int(rounded.normalize().as_tuple().exponent), 0)}f}"
    return stored


def _chosen(sheets: Mapping[str, Any], name: str | None, path: Path, notices: list[str]) -> Any:
    if name is not None:
        if name not in sheets:
            raise InputError(f"there is no sheet {shown(name)}. {suggest(name, sheets)}")
        return sheets[name]
    tables, others = list[Any](), list[Any]()
    for sheet in sheets.values():
        widths = [sum(value is not None for value in row) for row in sheet.iter_rows(max_row=50, values_only=True)]
        if any(widths):
            (tables if sum(width > 1 for width in widths) > 1 and sheet.sheet_state == "visible" else others).append(
                sheet
            )
    candidates = tables or others or list(sheets.values())[:1]
    if len(candidates) > 1:
        titles = ", ".join(sheet.title for sheet in candidates)
        raise InputError(f"several sheets hold data ({titles}). Name one, as in '{path.name}#{candidates[0].title}'.")
    if tables and others:
        notices.append(
            f"{path.name}: read the sheet {tables[0].title}, and left out {', '.join(s.title for s in others)}."
        )
    return candidates[0]


def _filled_down(sheet: Any, starting: Mapping[tuple[int, int], int]) -> Iterator[tuple[int, list[str]]]:
    """A cell that is merged with those below it holds for each of their rows."""
    open_merges: dict[int, tuple[int, str]] = {}
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = [_text(cell) for cell in row]
        for column, (bottom, text) in open_merges.items() if any(cells) else ():
            if line <= bottom:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        if starting:
            open_merges |= {c: (starting[line, c], text) for c, text in enumerate(cells) if (line, c) in starting}
        yield line, cells


def workbook_rows(content: bytes, name: str | None, path: Path, notices: list[str]) -> Iterator[tuple[int, list[str]]]:
    try:
        # openpyxl warns of styles and extensions that do not touch the values.
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(entry.file_size for entry in archive.infolist()) > _LARGEST_UNPACKED:
                raise InputError(f"the workbook unpacks to over {_LARGEST_UNPACKED // 10**6} MB. Save the data as CSV.")
            package = Package(archive)
            sheet = _chosen(package.sheets(), name, path, notices)
            with archive.open(package.workbook_part) as workbook, archive.open(sheet._worksheet_path) as worksheet:
                markup = Markup(worksheet, asks_to_be_computed(workbook))
            if markup.hidden:
                named = ", ".join(markup.hidden[:5])
                notices.append(f"{path.name}: read its hidden cells too ({named}). Delete any that should not count.")
            if markup.uncomputed:
                raise InputError(
                    f"cell {markup.uncomputed}: its formula was never computed. Open the file in "
                    "a spreadsheet and save it."
                )
            yield from _filled_down(sheet, markup.merged_down)
    except InputError:
        raise
    # A damaged archive fails in any of the zip, XML and openpyxl layers, each in its own way.
    except Exception as error:
        raise InputError(
            f"not a readable xlsx workbook ({type(error).__name__}). Export it again as xlsx or CSV."
        ) from None
