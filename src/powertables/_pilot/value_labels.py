"""What SPSS and Stata files declare: labels, which stand in the cells in place of codes, and a weight."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import replace

from powertables._errors import shown
from powertables._files.sheet_numbers import readings
from powertables._files.sheets import Labelled, Sheet, column_key
from powertables._pilot.categories import means_missing
from powertables._pilot.columns import column_named, whole_number
from powertables._pilot.options import PilotOptions


def _is_code(typed: str, code: str) -> bool:
    return typed == code or bool(set(readings(typed).values()) & set(readings(code).values()))


def _meant(typed: str, names: Mapping[str, str]) -> list[str]:
    """A label that is itself a number comes before the code of that number, since it is what the result shows."""
    if typed in names.values():
        return [name for name in names.values() if name == typed]
    by_code = [name for code, name in names.items() if _is_code(typed, code)]
    by_label: list[str] = [name for name in names.values() if isinstance(name, Labelled) and name.label == typed]
    return by_code or by_label or [typed]


def _mention_counted(sheet: Sheet, heading: str, options: PilotOptions) -> None:
    """The labels that any other file would have lost for their words."""
    for code, name in sheet.declared.value_labels[heading].items():
        if isinstance(name, Labelled) and name not in options.missing and means_missing(name.label):
            sheet.notify(
                f"counted {shown(name)} in {shown(heading)}, as the file does not declare it missing. "
                f"To leave it out, pass --missing {shlex.quote(code or name)}."
            )


def with_labels(sheet: Sheet, heading: str, place: str, options: PilotOptions) -> PilotOptions:
    """The options as they hold for one variable, which becomes the rows or the columns: its codes become names."""
    if not (names := sheet.declared.value_labels.get(heading)):
        return options

    def named(typed: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for each in typed for name in _meant(each, names))

    order = dict(options.order)
    for variable in (variable for variable in order if column_key(variable) in (place, column_key(heading))):
        order[variable] = named(order[variable])
    success = options.success
    # A label that several codes share names no one outcome, and is refused as it was typed.
    if success is not None and place == "columns" and len(outcomes := _meant(success, names)) == 1:
        success = outcomes[0]
    own = replace(options, missing=named(options.missing), order=order, success=success)
    _mention_counted(sheet, heading, own)
    return own


def with_own_weight(sheet: Sheet, options: PilotOptions) -> PilotOptions:
    """A file's weight variable is used, as SPSS would, if it holds frequencies and no option says otherwise."""
    if not (name := sheet.declared.weight):
        return options
    if options.weight and column_key(options.weight) == column_key(name):
        return options
    is_in_other_use = column_key(name) in map(column_key, options.names)
    if options.weight or options.size or is_in_other_use or options.layout not in (None, "frequencies"):
        sheet.notify(f"did not weight the cases by {shown(name)}, as the file does with --weight {shlex.quote(name)}.")
        return options
    column = column_named(sheet, name)
    cells = ["".join(row[column : column + 1]) for row in sheet.rows]
    if any(whole_number(cell) is None for cell in set(cells[1:]) if cell):
        sheet.notify(
            f"counted each case once. The file weights them by {shown(name)}, which is not all whole numbers, so "
            "SPSS's results will differ. These tests need counts; --weight takes a column of them."
        )
        return replace(options, layout=options.layout or "raw")
    sheet.leave_out([index for index, cell in enumerate(cells) if not cell], "no weight")
    sheet.notify(f"the file weights its cases by {shown(name)}. To count each once, pass --layout raw.")
    # Weighted cases have no totals among them, whatever happens to add up.
    return replace(options, weight=name, totals=options.totals or "keep")
