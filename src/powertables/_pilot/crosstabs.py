"""Sheets that hold counts already: a contingency table, or each group's size and total."""

import re
from collections.abc import Sequence
from itertools import pairwise

from powertables import _limits
from powertables._designs.counts.chi_square import MARGINS, has_margins
from powertables._errors import shown
from powertables._files.sheet_numbers import Numbers, readings
from powertables._files.sheets import Sheet, column_key, is_total
from powertables._pilot.data import Pilot
from powertables._pilot.headers import LABEL_HEADING, column_named

# These name a total only if the figures add up.
_MAYBE_TOTAL = ("all", "overall", "n", "")
_SIZES = (
    "n",
    "size",
    "trials",
    "subjects",
    "participants",
    "patients",
    "enrolled",
    "randomised",
    "randomized",
    "at_risk",
    "sample_size",
    "group_size",
)
# A dose such as 5% is a category.
_PERCENTAGES = re.compile(r"\D*(%|percent|pct)\D*", re.IGNORECASE)
_SUCCESSES = ("successes", "success", "yes", "responders", "passed", "positive")


def _without_totals(
    sheet: Sheet, names: list[str], vectors: list[list[int]], what: str, lines: Sequence[int]
) -> tuple[list[str], list[list[int]]]:
    """Check and drop a total among rows or columns. `lines[i]` is the sheet row to blame."""
    for index in (len(names) - 1, *range(len(names) - 1)) if names else ():
        named = is_total(names[index])
        if not named and index < len(names) - 1:
            continue
        others = vectors[:index] + vectors[index + 1 :]
        sums = [sum(parts) for parts in zip(*others, strict=True)]
        adds_up = len(others) > 1 and sums == vectors[index]
        if named and others and sums != vectors[index]:
            place = next(i for i, (a, b) in enumerate(zip(sums, vectors[index], strict=True)) if a != b)
            raise sheet.error(
                lines[index if what == "row" else place],
                f"the {what} {shown(names[index])} says {vectors[index][place]}, and the counts add "
                f"up to {sums[place]}. "
                f"Correct them, or rename the {what} if it is a category.",
            )
        if named or (adds_up and names[index].casefold() in _MAYBE_TOTAL and any(names)):
            sheet.notify(f"left out the {what} {shown(names[index])} (a total, which adds up).")
            return names[:index] + names[index + 1 :], others
        if adds_up and any(sums):
            sheet.notify(f"the last {what} is the sum of the others, and was kept. Label it Total if it is one.")
    return names, vectors


def _layout(sheet: Sheet) -> tuple[bool, int]:
    """Whether the first row is a header, and how many columns hold labels."""
    first, body = sheet.rows[0], sheet.rows[1:]
    labels = next((index for index, cell in enumerate(first) if cell), 0)
    while labels < len(first) - 1:
        worded = [not readings(row[labels]) for row in body if len(row) > labels and row[labels]]
        if not (any(worded) if labels == 0 else worded and all(worded)):
            break
        labels += 1
    if not first[0] or not all(map(readings, first[labels:])) or (labels and re.search(r"[\\/]", first[0])):
        return True, labels or int(all(map(readings, first[1:])) or _numbers_rows(sheet))
    steps = {b - a for a, b in pairwise(min(readings(cell).values()) for cell in first[labels:])}
    # Years and doses rise in equal steps, or stand beside the name of a variable.
    like_headings = min(steps, default=0) > 0 and (steps == {1} or (len(steps) == 1 and len(first) - labels > 2))
    if (like_headings or (labels and LABEL_HEADING.fullmatch(first[0]))) and len(body) > 1:
        mend = "empty its first cell" if labels else "make them words"
        raise sheet.error(
            0, f"this row could be column headings or counts. If headings, {mend}; if counts, add a header."
        )
    if labels:
        sheet.notify(f"read line {sheet.lines[0]} as counts. If it holds headings, empty its first cell.")
    return False, labels


def _numbers_rows(sheet: Sheet) -> bool:
    """Under a heading, rising numbers such as 1, 2, 3 or years may label the rows."""
    column = [row[0] for row in sheet.rows[1:]]
    if len(sheet.rows[0]) < 3 or not all(cell.isascii() and cell.isdigit() and len(cell) < 16 for cell in column):
        return False
    steps = {int(b) - int(a) for a, b in zip(column, column[1:], strict=False)}
    labelish = LABEL_HEADING.search(sheet.rows[0][0])
    if labelish or steps == {1}:
        if not labelish and int(column[0]) > 1:
            raise sheet.error(
                0, "the first column could hold labels or counts. Empty its heading, or add a column of labels."
            )
        sheet.notify("read the first column as labels.")
        return True
    sheet.notify("read the first column as counts. If it holds labels, empty its heading.")
    return False


def _report_doubts(sheet: Sheet, row_names: list[str], column_names: list[str], by_column: list[list[int]]) -> None:
    for name in (*row_names, *column_names):
        if name.casefold() in ("na", "<na>", "nan"):
            sheet.notify(f"kept {shown(name)} as a category. Remove it if it stands for missing values.")
    could_be_sizes = len(by_column) == 2 and all(a <= b for a, b in zip(*by_column, strict=True))
    if (
        could_be_sizes
        and column_names[1]
        and column_names[1].casefold() not in ("no", "yes", "0", "1", "true", "false")
    ):
        sheet.notify(f"read {shown(column_names[1])} as a category. If it is each group's size, name it as size.")


def contingency_table(sheet: Sheet, numbers: Numbers) -> Pilot:
    has_header, labels = _layout(sheet)
    width, body = len(sheet.rows[0]), range(has_header, len(sheet.rows))
    if max(width - labels, len(body)) > _limits.CATEGORIES:
        raise sheet.error(
            0, f"a table may have {_limits.CATEGORIES:,} rows and columns. For raw data, name the two variables."
        )
    for index in body:
        if len(sheet.rows[index]) > width:
            raise sheet.error(
                index, "this row is longer than the first. Remove the extra cell, or quote numbers that hold commas."
            )
    rows = [sheet.rows[index] + ("",) * width for index in body]
    columns = [c for c in range(labels, width) if sheet.rows[0][c] or any(row[c] for row in rows)]
    for c in [c for c in columns if has_header and _PERCENTAGES.fullmatch(sheet.rows[0][c])]:
        sheet.notify(f"left out the column {shown(sheet.rows[0][c])} (percentages).")
        columns.remove(c)
    column_names = [sheet.rows[0][c] if has_header else "" for c in columns]
    row_names = [next((cell for cell in reversed(row[:labels]) if cell), "") for row in rows]
    headings = [f"column {shown(name) if name else c + 1}" for name, c in zip(column_names, columns, strict=True)]
    counts = [
        [
            # A total row or column may leave its corner empty.
            -1 if not row[c] and is_total(name) and is_total(column) else numbers.count(row[c], index, heading)
            for c, column, heading in zip(columns, column_names, headings, strict=True)
        ]
        for index, row, name in zip(body, rows, row_names, strict=True)
    ]
    if not any((*row_names, *column_names)) and has_margins(counts):
        raise sheet.error(body[-1], f"{MARGINS} Remove them, or label the rows and columns.")
    counts = [[sum(row) + 1 if count < 0 else count for count in row] for row in counts]
    row_names, kept = _without_totals(sheet, row_names, counts, "row", body)
    column_names, by_column = _without_totals(
        sheet, column_names, [list(c) for c in zip(*kept, strict=True)], "column", body
    )
    if min(len(row_names), len(column_names)) < 2:
        raise sheet.error(
            0, "a table needs at least two rows and two columns of counts. For raw data, name the two variables."
        )
    _report_doubts(sheet, row_names, column_names, by_column)
    variable = sheet.rows[0][0] if has_header and labels else ""
    return Pilot.of_table(list(zip(*by_column, strict=True)), row_names, column_names, variable, sheet.notices)


def group_totals(
    sheet: Sheet, numbers: Numbers, group: str | None, size: str | None, outcome: str | None, family: str | None
) -> Pilot | None:
    """One row for each group with its size and its total outcome, if that is what the sheet holds."""
    keys = [column_key(cell) for cell in sheet.rows[0]]
    sizes = [column_named(sheet, size)] if size else [i for i, key in enumerate(keys) if key in _SIZES]
    if not sizes and len(keys) == 3 and "total" in keys[1:]:
        sizes = [keys.index("total")]
    label = column_named(sheet, group) if group else 0
    rows = [row + ("",) * len(keys) for row in sheet.rows[1 : _limits.CATEGORIES + 2]]
    others = [column_named(sheet, outcome)] if outcome else [i for i in range(len(keys)) if i not in (label, *sizes)]
    names = [row[label] for row in rows]
    if len(sizes) != 1 or sizes[0] == label or len(others) != 1 or len(set(names)) < len(sheet.rows) - 1:
        if size:
            raise sheet.error(0, "with size, expected one row for each group. Name the columns group and outcome too.")
        return None
    columns = [(c, f"column {shown(sheet.rows[0][c])}") for c in (sizes[0], others[0])]
    pairs = [[numbers.count(row[c], index, heading) for c, heading in columns] for index, row in enumerate(rows, 1)]
    for index, (members, events) in enumerate(pairs, 1):
        if members == 0 or (
            events > members and (family == "binary" or (not family and keys[others[0]] in _SUCCESSES))
        ):
            raise sheet.error(
                index, f"a group of {members} cannot have {events} successes. Correct the row, or remove it."
            )
    sheet.notify(f"read {columns[0][1]} as each group's size, and {columns[1][1]} as its total outcome.")
    names, pairs = _without_totals(sheet, names, pairs, "row", range(1, len(sheet.rows)))
    if family is None and any(events > members for members, events in pairs):
        family = "count"
    if family is None and keys[others[0]] not in _SUCCESSES:
        raise sheet.error(
            0, f"{columns[1][1]} could total a yes-or-no outcome or a count. Set family to binary or count."
        )
    if len(names) < 2:
        raise sheet.error(0, "expected at least two groups.")
    return Pilot.of_groups(
        names,
        [pair[0] for pair in pairs],
        [pair[1] for pair in pairs],
        family or "binary",
        sheet.rows[0][label],
        sheet.notices,
    )
