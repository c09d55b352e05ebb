"""Sheets that give a size and a total outcome for each group, in one row or in several."""

from powertables import _limits
from powertables._errors import InputError, shown
from powertables._files.gaps import padded
from powertables._files.sheet_numbers import Numbers
from powertables._files.sheets import Labelled, Row, Sheet, column_key
from powertables._pilot.categories import check_orders_are_used, merged_spellings, stated_order
from powertables._pilot.columns import Columns, report_shares, report_unused, without_share
from powertables._pilot.crosstabs import names_missing
from powertables._pilot.data import Account, Pilot
from powertables._pilot.group_rules import SUCCESS_HEADINGS, GroupColumns, group_columns
from powertables._pilot.options import PilotOptions
from powertables._pilot.totals import Crossed, UndecidedError, Vector, subtotals_among, total_among
from powertables._pilot.value_labels import with_labels

_NO_GROUP = "this row names no group. Fill it in, or write NA to leave it out."


def _parts(numbers: Numbers, rows: list[Row], group: int, size: int, outcome: int) -> Crossed:
    """Each row's group, size and total."""
    sheet = numbers.sheet
    header = sheet.rows[0]
    if long := next((index for index, row in enumerate(rows, 1) if len(row) > len(header)), None):
        raise sheet.error(long, "this row is longer than the header. Remove the extra cell, or name its column.")
    headings = {c: f"column {shown(header[c])}" for c in (size, outcome)}
    try:
        pairs: list[Vector] = [
            [numbers.count(without_share(row[c]), index, heading) for c, heading in headings.items()]
            for index, row in enumerate(rows, 1)
        ]
    except InputError as error:
        # Other layouts leave out a row with a missing value. That must not make one of them the only reading.
        raise UndecidedError(error.message) from None
    return Crossed([row[group] for row in rows], list(headings.values()), pairs, list(range(1, len(sheet.rows))))


def _batch_labels(columns: Columns, rows: list[Row], found: GroupColumns) -> list[Row]:
    """What says which batch each row is. Numbers to the right of the first figures are further figures."""
    first_figure = min(found.size, found.outcome)
    levels = [
        c
        for c, heading in enumerate(columns.header)
        if c == found.group or (heading and (c < first_figure or c not in columns.numeric))
    ]
    return [tuple(row[c] for c in levels) for row in rows]


def _are_codes(*spellings: str) -> bool:
    return any(isinstance(text, Labelled) for text in spellings)


def _summed(sheet: Sheet, parts: Crossed, labels: list[Row], options: PilotOptions) -> Crossed:
    """One row for each group, in the order in which they first occur."""
    totals = set[int]()
    if options.totals != "keep":
        totals.update(subtotals_among(sheet, labels, parts.counts, "row", lambda i, _: parts.lines[i]))
    sheet.report_left_out([parts.lines[i] for i in totals], "a total, which adds up")
    kept = [i for i in range(len(labels)) if i not in totals]
    # A last row without a label may be a total.
    for index in kept[:-1]:
        if not parts.rows[index]:
            raise sheet.error(parts.lines[index], _NO_GROUP)
    names = merged_spellings(sheet, dict.fromkeys(parts.rows[i] for i in kept), _are_codes)
    if len(names) > _limits.CATEGORIES:
        raise sheet.error(0, f"there are over {_limits.CATEGORIES:,} groups. Name the column that holds them as group.")
    sums: dict[str, Vector] = {}
    lines: dict[str, int] = {}
    for index in kept:
        name = names[parts.rows[index]]
        lines.setdefault(name, parts.lines[index])
        sums[name] = [(a or 0) + (b or 0) for a, b in zip(sums.get(name, [0, 0]), parts.counts[index], strict=True)]
    if len(sums) < len(kept):
        sheet.notify("added up the sizes and the totals of each group's rows.")
    return Crossed(list(sums), parts.columns, list(sums.values()), list(lines.values()))


def _family(sheet: Sheet, parts: Crossed, outcome: str, options: PilotOptions) -> str | None:
    """As the options or the heading say, or count if a total is above its size."""
    family = options.family or ("binary" if column_key(outcome) in SUCCESS_HEADINGS else None)
    for line, (members, events) in zip(parts.lines, parts.counts, strict=True):
        if (events or 0) > (members or 0):
            if family == "binary" or not members:
                raise sheet.error(
                    line, f"a group of {members} cannot have {events} successes. Correct the row, or remove it."
                )
            family = "count"
    return family


def group_totals(numbers: Numbers, options: PilotOptions) -> Pilot:
    sheet = numbers.sheet
    header, columns = sheet.rows[0], Columns(sheet, options)
    if not (found := group_columns(columns)):
        raise sheet.error(0, "group totals need three different columns. Name them as group, size and outcome.")
    if (group := found.group) is None:
        need = (
            f"{shown(header[found.size])} looks like sizes, and several columns could hold the groups. Name the group."
        )
        raise UndecidedError.in_sheet(sheet, need)
    options, rows = with_labels(sheet, header[group], "rows", options), [padded(r, len(header)) for r in sheet.rows[1:]]
    table = _parts(numbers, rows, group, found.size, found.outcome)
    family = _family(sheet, table, header[found.outcome], options)
    sheet.notify(f"read {table.columns[0]} as each group's size, and {table.columns[1]} as its total outcome.")
    report_unused(sheet, (group, found.size, found.outcome))
    report_shares(sheet, (found.size, found.outcome))
    has_batches = len(set(table.rows)) < len(table.rows)
    if has_batches:
        table = _summed(sheet, table, _batch_labels(columns, rows, found), options)
    total = total_among(sheet, table.rows, table.counts, "row", options.totals, lambda i, _: table.lines[i])
    if total is not None:
        table.drop_row(total)
    if has_batches and "" in table.rows:
        raise sheet.error(table.lines[table.rows.index("")], _NO_GROUP)
    for index in reversed([i for i, name in enumerate(table.rows) if names_missing(name, options)]):
        sheet.notify_left_out(f"the group {shown(table.rows[index])} ({table.counts[index][0]:,} missing)")
        table.drop_row(index)
    for line, (members, _) in zip(table.lines, table.counts, strict=True):
        if not members:
            raise sheet.error(line, "a group of 0 cannot have an outcome. Correct the row, or remove it.")
    if stated := stated_order(sheet, options, ("rows", header[group]), table.rows):
        table.reorder(list(stated.of), table.columns)
    check_orders_are_used(options, ("rows", header[group]))
    if not family:
        message = f"{table.columns[1]} could total a yes-or-no outcome or a count. Set family to binary or count."
        raise UndecidedError.in_sheet(sheet, message)
    if len(table.rows) < 2:
        raise sheet.error(0, "expected at least two groups.")
    sizes, events = ([row[i] or 0 for row in table.counts] for i in (0, 1))
    account = Account("groups", success=header[found.outcome] if family == "binary" else "")
    return Pilot.of_groups(table.rows, sizes, events, family, header[group], account)
