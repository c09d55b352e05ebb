"""Reading a file of published figures."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from powertables._checking.published import LaidOutFigure, ListedFigure, Reference
from powertables._errors import InputError, shown
from powertables._files.opening import read_sheet
from powertables._files.sheet_numbers import Numbers, readings
from powertables._files.sheets import Sheet, column_key
from powertables._grids import values
from powertables._grids.cases import ABSENT, cell_value, check_columns, known_parameters, parameter_for
from powertables._solver.parameters import Parameter

_OWN_COLUMNS = ("quantity", "printed", "reps", "corrected", "note")
_OWN_FOOTNOTE_COLUMN = "marks"


@dataclass(frozen=True)
class _Reader:
    sheet: Sheet
    numbers: Numbers

    def figure(self, text: str, row: int, name: str, whole: bool) -> Decimal:
        value = self.numbers.read(text, row, whole)
        if value is None or abs(value) > 1e100:
            raise self.sheet.error(row, f"{name} holds {shown(text)}. Give the figure as a number, without marks.")
        return value

    def listed(self, row: int, cells: Mapping[str, str], parameters: Mapping[str, Parameter]) -> ListedFigure:
        inputs: dict[str, Any] = {}
        for key, text in cells.items():
            if key in parameters and key not in _OWN_COLUMNS:
                parameter = parameter_for(key, cells, parameters)
                raw = cell_value(parameter, text, row, self.numbers)
                try:
                    inputs[key] = None if raw is None else values.one_value(parameter, raw)
                except InputError as error:
                    raise self.sheet.error(row, f"{key}: {error.message}") from None
        quantity = column_key(cells["quantity"])
        if not quantity:
            raise self.sheet.error(row, "quantity is empty. Name the result that the figure is, such as n or power.")
        whole = quantity in ("n", "n_total", "n_stable", "n_enrol")
        given = {key: cells[key] for key in ("corrected", "reps") if cells.get(key, "").lower() not in ABSENT}
        reps = self.numbers.count(given["reps"], row, "reps") if "reps" in given else None
        if reps == 0:
            raise self.sheet.error(
                row, "reps is 0. Give the number of replicates behind the figure, or leave it empty."
            )
        return ListedFigure(
            line=self.sheet.lines[row],
            printed=self.figure(cells["printed"], row, "printed", whole),
            corrected=self.figure(given["corrected"], row, "corrected", whole) if "corrected" in given else None,
            reps=reps,
            note=cells.get("note", ""),
            inputs=inputs,
            quantity=quantity,
        )


def read_reference(path: Path, test: str | None, stub: list[str], whole: bool) -> tuple[Reference, list[str]]:
    """One figure to a row, or a table laid out like the CSV output, whose first columns are `stub`."""
    sheet = read_sheet(path)
    reader = _Reader(sheet, Numbers(sheet))
    if not any("printed" in map(column_key, row) or "quantity" in map(column_key, row) for row in sheet.rows[:200]):
        return Reference(sheet.path.name, _laid_out(reader, stub, whole)), sheet.notices
    parameters = known_parameters(test, sheet)
    keys = sheet.start_at_header([*parameters, *_OWN_COLUMNS])
    for needed in ("quantity", "printed"):
        if needed not in keys:
            raise sheet.error(0, f"the column '{needed}' is missing. Add it.")
    check_columns(sheet, keys, [*parameters, *_OWN_COLUMNS])
    figures = tuple(
        reader.listed(index, dict(zip(keys, row + ("",) * len(keys), strict=False)), parameters)
        for index, row in enumerate(sheet.rows[1:], 1)
    )
    return Reference(sheet.path.name, figures), sheet.notices


def _laid_out(reader: _Reader, stub: list[str], whole: bool) -> tuple[LaidOutFigure, ...]:
    sheet = reader.sheet
    width = max(map(len, sheet.rows[:200]))
    full = (i for i, row in enumerate(sheet.rows) if len(row) >= width - 1 and sum(map(bool, row)) >= min(width, 2))
    sheet.start_at(next(full, 0))
    header, figures, labels = sheet.rows[0], [], [""] * len(stub)
    for index, row in enumerate(sheet.rows[1:], 1):
        if len(row) > len(header):
            raise sheet.error(
                index, "a value stands under no heading. Name its column, and put decimal commas in quotes."
            )
        # A book prints a group's label once: blanks to the left of the first label repeat the row above.
        repeated = next((i for i, cell in enumerate(row[: len(stub)]) if cell), 0)
        labels = [*labels[:repeated], *(_label(reader, cell, index) for cell in row[repeated : len(stub)])]
        for heading, text in zip(header[len(stub) :], row[len(stub) :], strict=False):
            if text.lower() not in (*ABSENT, "unattainable") and column_key(heading) != _OWN_FOOTNOTE_COLUMN:
                printed = reader.figure(text, index, f"column {shown(heading)}", whole)
                figures.append(LaidOutFigure(sheet.lines[index], printed, row=tuple(labels), column=heading))
    if not figures:
        raise sheet.error(
            0,
            "found no figures. Use the columns quantity and printed, or the layout of the CSV output "
            f"({', '.join(stub)}, ...).",
        )
    return tuple(figures)


def _label(reader: _Reader, text: str, row: int) -> str:
    is_whole = any(value >= 1000 for value in readings(text).values())
    number = reader.numbers.read(text, row, whole=is_whole and "," in text)
    return text if number is None else str(number)
