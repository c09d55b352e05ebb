"""Sheets with one row for each observation."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from powertables import _limits
from powertables._errors import shown
from powertables._files.sheet_numbers import Numbers, readings
from powertables._files.sheets import Sheet, column_key, is_total
from powertables._grids.cases import ABSENT
from powertables._pilot.data import Pilot
from powertables._pilot.headers import LABEL_HEADING, are_codes, column_named

_WEIGHTS = ("count", "counts", "n", "freq", "frequency")
_MOST_CODES = 10
_SUCCESS_WORDS = ("yes", "y", "true", "success", "pass", "passed", "positive")

# How many observations have each pair of values, and the first row that has it.
Tally = dict[tuple[str, str], tuple[int, int]]


def _is_frequency(heading: str) -> bool:
    return column_key(heading) in _WEIGHTS


def looks_raw(sheet: Sheet) -> bool:
    """In a table of counts, each row has a label of its own and ends in a number."""
    body = [row for row in sheet.rows[1 : _limits.CATEGORIES + 2] if len(row) > 1]
    if len(sheet.rows) > _limits.CATEGORIES + 1 or sum(not readings(row[-1]) for row in body) * 2 > len(body):
        return True
    if all(map(readings, sheet.rows[0][1:])) and len(body) < 10:
        return False
    labels = [row[0] for row in body if row[0]]
    repeats = len(set(labels)) < len(labels)
    if all(map(readings, labels)) and not _is_frequency(sheet.rows[0][-1]):
        # Without labels the first column holds counts, of which two may be equal.
        repeats = len(labels) > 2 * len(set(labels)) or (repeats and bool(LABEL_HEADING.search(sheet.rows[0][0])))
    if are_codes(tuple(labels)) and len(body) > 3:
        # Under row numbers, raw rows repeat a few values in every column, or list frequencies.
        varieties = [len({row[c : c + 1] for row in body}) for c in range(1, len(sheet.rows[0]))]
        listed = len(varieties) == 3 and _is_frequency(sheet.rows[0][-1]) and varieties[0] * varieties[1] == len(body)
        repeats = listed or 3 * max(varieties, default=0) <= len(body)
    identifies = column_key(sheet.rows[0][0]) in ("id", "subject", "participant", "case", "respondent")
    worded = sum(not readings(row[1]) for row in body) * 2 > len(body) and len(labels) == len(body)
    return repeats or identifies or worded


def _variables(sheet: Sheet, names: Sequence[str | None], weight: str | None, keys: str) -> tuple[int, int, int | None]:
    header = sheet.rows[0]
    chosen = [column_named(sheet, name) if name else None for name in names]
    by = column_named(sheet, weight) if weight else None
    named = [i for i, heading in enumerate(header) if heading]
    frequency = next((i for i in named if _is_frequency(header[i]) and i not in chosen), None)
    if by is None and frequency is not None:
        others = [
            tuple(row[i : i + 1] for i in named if i != frequency) for row in sheet.rows[: 10 * _limits.CATEGORIES]
        ]
        if len(named) == 3 and frequency == named[-1] and len(set(others)) == len(others):
            by = frequency
            sheet.notify(f"each row counts as often as its column {shown(header[by])} says.")
        else:
            sheet.notify(f"each row counts once. If {shown(header[frequency])} holds frequencies, name it as weight.")
    spare = [i for i in named if i != by and i not in chosen]
    if None in chosen and len(spare) != chosen.count(None):
        raise sheet.error(
            0, f"these are raw rows with the columns {', '.join(header[:20])}. Name the two to use, as {keys}."
        )
    first, second = (spare.pop(0) if index is None else index for index in chosen)
    if first == second:
        raise sheet.error(0, "the same column is named twice. Name two different ones.")
    return first, second, by


def _tally(sheet: Sheet, numbers: Numbers, first: int, second: int, by: int | None) -> Tally:
    header, width = sheet.rows[0], len(sheet.rows[0])
    if len(sheet.rows) > 2 and is_total(sheet.rows[-1][0]):
        _leave_out_total(sheet, numbers, by)
    tally: Tally = {}
    incomplete, repeated_headers = [], []
    for index, row in enumerate(sheet.rows):
        if len(row) != width:
            if len(row) > width:
                raise sheet.error(
                    index, "this row is longer than the header. Put values that hold the delimiter in quotes."
                )
            row += ("",) * width
        pair = row[first], row[second]
        if pair not in tally:
            if not index:
                continue
            if pair[0].lower() in ABSENT or pair[1].lower() in ABSENT:
                incomplete.append(index)
                continue
            if pair == (header[first], header[second]):
                repeated_headers.append(index)
                continue
        count, seen = tally.get(pair, (0, index))
        tally[pair] = count + (1 if by is None else numbers.count(row[by], index, f"column {shown(header[by])}")), seen
    if not tally:
        raise sheet.error(0, "no row under this header has both values. Check the columns.")
    _check_header(sheet, tally, first, second)
    for rows, why in ((incomplete, "a value is missing"), (repeated_headers, "the header again")):
        sheet.report_left_out(rows, why)
    return tally


def _leave_out_total(sheet: Sheet, numbers: Numbers, by: int | None) -> None:
    last, body = len(sheet.rows) - 1, range(1, len(sheet.rows) - 1)
    if any(sheet.rows[index][0] == sheet.rows[last][0] for index in body):
        return
    for column, text in enumerate(sheet.rows[last][1:], 1):
        if (stated := numbers.read(text, last, whole=True)) is None:
            continue
        cells = Counter(sheet.rows[index][column] for index in body if len(sheet.rows[index]) > column)
        summed = sum((numbers.read(cell, last, whole=True) or 0) * count for cell, count in cells.items())
        if stated != summed and (column == by or stated != len(body)):
            raise sheet.error(
                last, f"the total says {stated}; there are {len(body)} rows, which add up to {summed}. Correct it."
            )
    sheet.leave_out([last], "a total, which adds up")


def _check_header(sheet: Sheet, tally: Tally, first: int, second: int) -> None:
    by_column = [Counter[str](), Counter[str]()]
    for pair, (count, _) in tally.items():
        for column, value in zip(by_column, pair, strict=True):
            column[value] += count
    if sheet.rows[0][first] in by_column[0] or sheet.rows[0][second] in by_column[1]:
        raise sheet.error(0, "this line looks like data, not like a header. Add a line that names the columns.")
    top, (_, row) = next(iter(tally.items()))
    lone = all(column[value] == 1 and not readings(value) for column, value in zip(by_column, top, strict=True))
    if row == 1 and lone and by_column[0].total() > 3 * max(map(len, by_column)):
        raise sheet.error(
            1,
            "this line could be the header, or an observation like no other. Remove the title above "
            "it, or name the columns.",
        )


def _categories(sheet: Sheet, numbers: Numbers, tally: Tally, side: int, column: int) -> dict[str, str]:
    """Each spelling's category, in the categories' order: by value for numbers, else alphabetical."""
    rows: dict[str, int] = {}
    for pair, (_, row) in tally.items():
        rows.setdefault(pair[side], row)
    if len(rows) > _limits.CATEGORIES:
        raise sheet.error(
            0, f"a variable has over {_limits.CATEGORIES:,} different values. Name columns that hold categories."
        )
    if declared := sheet.orders.get(sheet.rows[0][column]):
        return {text: text for text in declared if text in rows}
    if all(map(readings, rows)):
        value = {text: numbers.read(text, row) or Decimal(0) for text, row in rows.items()}
        return {text: f"{value[text].normalize():f}" for text in sorted(rows, key=value.__getitem__)}
    spelled: dict[str, str] = {}
    folded = {text: " ".join(unicodedata.normalize("NFKC", text).casefold().rstrip(".").split()) for text in rows}
    for text in rows:
        if spelled.setdefault(folded[text], text) != text:
            sheet.notify(f"counted {shown(text)} as {shown(spelled[folded[text]])}.")
    return {text: spelled[folded[text]] for text in sorted(rows, key=folded.__getitem__)}


def cross_classified(
    sheet: Sheet, numbers: Numbers, rows: str | None, columns: str | None, weight: str | None
) -> Pilot:
    first, second, by = _variables(sheet, (rows, columns), weight, "rows and columns (or group and outcome)")
    tally = _tally(sheet, numbers, first, second, by)
    down, across = (_categories(sheet, numbers, tally, side, column) for side, column in enumerate((first, second)))
    table = {row: dict.fromkeys(across.values(), 0) for row in down.values()}
    for (a, b), (count, _) in tally.items():
        table[down[a]][across[b]] += count
    names = list(dict.fromkeys(across.values()))
    if min(len(table), len(names)) < 2:
        raise sheet.error(0, "each of the two variables needs at least two different values.")
    if columns is None and len(names) > 2 and all(map(readings, names)):
        heading = shown(sheet.rows[0][second])
        if len(names) > _MOST_CODES:
            raise sheet.error(
                0,
                f"{heading} could hold categories or counts. Name the variables as rows and columns, "
                "or as group and outcome.",
            )
        sheet.notify(f"read {heading} as categories. If it holds counts, name it as the outcome.")
    return Pilot.of_table(
        [list(row.values()) for row in table.values()], list(table), names, sheet.rows[0][first], sheet.notices
    )


def by_group(
    sheet: Sheet, numbers: Numbers, group: str | None, outcome: str | None, weight: str | None, family: str | None
) -> Pilot:
    first, second, by = _variables(sheet, (group, outcome), weight, "group and outcome")
    tally = _tally(sheet, numbers, first, second, by)
    groups, heading = _categories(sheet, numbers, tally, 0, first), f"column {shown(sheet.rows[0][second])}"
    if any(readings(text) for _, text in tally) or family == "count":
        value = {text: numbers.count(text, row, heading) for (_, text), (_, row) in tally.items()}
    else:
        words = _categories(sheet, numbers, tally, 1, second)
        if len(set(words.values())) > 2:
            raise sheet.error(0, f"{heading} has over two categories. For a contingency table, name rows and columns.")
        success = max(words.values(), key=lambda word: (word.casefold() in _SUCCESS_WORDS, word.casefold()))
        sheet.notify(f"counted {shown(success)} as a success.")
        value = {text: int(word == success) for text, word in words.items()}
    if family is None and set(value.values()) == {1, 2}:
        raise sheet.error(
            0, f"{heading} holds 1 and 2, which could be codes or counts. Recode it as 0 and 1, or set family to count."
        )
    sizes, events = dict.fromkeys(groups.values(), 0), dict.fromkeys(groups.values(), 0)
    for (name, text), (count, row) in tally.items():
        if family == "binary" and value[text] > 1:
            raise sheet.error(
                row, f"{heading} holds {shown(text)}. A binary outcome is 0 or 1; recode it, or set family to count."
            )
        sizes[groups[name]] += count
        events[groups[name]] += count * value[text]
    if len(sizes) < 2 or not all(sizes.values()):
        raise sheet.error(0, "expected at least two groups, each with members.")
    family = family or ("binary" if max(value.values()) <= 1 else "count")
    return Pilot.of_groups(
        list(sizes), list(sizes.values()), list(events.values()), family, sheet.rows[0][first], sheet.notices
    )
