"""Pilot data from a file: a contingency table, raw rows, or each group's totals."""

from pathlib import Path
from typing import Any

from powertables._designs.counts.chi_square import MARGINS, has_margins
from powertables._errors import InputError
from powertables._files.opening import read_sheet
from powertables._files.sheet_numbers import Numbers
from powertables._files.sheets import Sheet, column_key
from powertables._grids.values import one_value
from powertables._pilot import crosstabs, raw_rows
from powertables._pilot.data import Pilot
from powertables._pilot.headers import start_at_table
from powertables._pilot.options import PilotOptions
from powertables._solver.parameters import Parameter


def read_pilot(path: Path, options: PilotOptions | None = None) -> Pilot:
    return pilot_from_sheet(read_sheet(path), options or PilotOptions())


def pilot_from_sheet(sheet: Sheet, options: PilotOptions) -> Pilot:
    named = [name for name in (options.rows, options.columns, options.group, options.outcome, options.size) if name]
    if named and any(column_key(name) in map(column_key, row) for row in sheet.rows[:200] for name in named):
        sheet.start_at_header([column_key(name) for name in named])
    else:
        start_at_table(sheet)
    numbers = Numbers(sheet, options.decimal)
    if options.rows and options.columns:
        return raw_rows.cross_classified(sheet, numbers, options.rows, options.columns, options.weight)
    if totals := crosstabs.group_totals(sheet, numbers, options.group, options.size, options.outcome, options.family):
        return totals
    if options.compares_groups:
        return raw_rows.by_group(sheet, numbers, options.group, options.outcome, options.weight, options.family)
    if raw_rows.looks_raw(sheet):
        return raw_rows.cross_classified(sheet, numbers, None, None, options.weight)
    return crosstabs.contingency_table(sheet, numbers)


def pilot_from_matrix(matrix: Any) -> Pilot:
    rows = one_value(Parameter("counts", "", "matrix", low=0, high=1e15, whole=True), matrix)
    if min(len(rows), len(rows[0])) < 2:
        raise InputError("a table needs at least two rows and two columns.")
    return Pilot.of_table([[int(count) for count in row] for row in rows], notices=[MARGINS] * has_margins(rows))


def read_counts(source: Path | Sheet, notices: list[str]) -> tuple[tuple[int, ...], ...]:
    """The matrix for the parameter `counts`."""
    sheet = source if isinstance(source, Sheet) else read_sheet(source)
    pilot = pilot_from_sheet(sheet, PilotOptions())
    notices += pilot.notices
    if pilot.counts is None:
        raise InputError(
            f"{sheet.path} holds totals of a count outcome, and no contingency table. Use the test count_anova."
        )
    return pilot.counts
