"""Finding a table of pilot data in its sheet, and undoing the ways in which programs lay out its header."""

import re
from collections import Counter
from itertools import zip_longest

from powertables import _limits
from powertables._errors import shown, suggest
from powertables._files.sheet_numbers import readings
from powertables._files.sheets import Row, Sheet, column_key

# A column of numbers under such a heading labels the rows.
LABEL_HEADING = re.compile(
    r"dose|group|year|level|grade|arm|age|wave|week|stage|class|month|day|score|^m?g$", re.IGNORECASE
)
ID_HEADING = re.compile(
    r"(.*[ _.])?id|(subject|participant|case|respondent|record)([ _.]?(id|no|number))?", re.IGNORECASE
)


def column_named(sheet: Sheet, name: str) -> int:
    keys = [column_key(cell) for cell in sheet.rows[0]]
    if column_key(name) not in keys:
        raise sheet.error(0, f"there is no column {shown(name)}. {suggest(name, sheet.rows[0])}")
    return keys.index(column_key(name))


def are_codes(cells: Row) -> bool:
    """Whether these count up from 0 or 1, as the codes of categories and the numbers of rows do."""
    return any(cells == tuple(map(str, range(start, start + len(cells)))) for start in (0, 1))


def _has_counts(row: Row) -> bool:
    return len(row) > 1 and all(readings(cell) for cell in row[1:])


def _ends_in_its_sum(row: Row) -> bool:
    *parts, last = (min(readings(cell).values()) for cell in row[1:])
    return len(parts) > 1 and sum(parts) == last


def _first_row(sheet: Sheet, width: int) -> int:
    sample = sheet.rows[:200]
    first = next(i for i, row in enumerate(sample) if len(row) >= width and sum(map(bool, row)) > 1)
    following = sample[first + 1 : first + 2]
    if following and not any(map(readings, following[0])) and not _has_counts(sample[first]):
        # Text that a gap parts from a line of text is a title that happens to hold the delimiter.
        first += sheet.lines[first + 1] > sheet.lines[first] + 1 and following[0] not in sample[first + 2 :]
    above = sample[first - 1] if first else ()
    if (
        len(above) == width - 1 > 1
        and _has_counts(sample[first])
        and (are_codes(above) or not any(map(readings, above)))
    ):
        # R leaves out the header's first cell. A spreadsheet leaves the last one empty, above its sums.
        lacks_corner = above[0] and sheet.delimiter and sheet.lines[first - 1] not in sheet.padded_lines
        lacks_corner = lacks_corner and not all(_ends_in_its_sum(row) for row in sample[first:] if _has_counts(row))
        first -= 1
        sheet.rows[first] = ("", *above) if lacks_corner else (*above, "")
    for index in range(first):
        if _has_counts(sample[index]) and (len(sample[index]) > 2 or _has_counts(sample[first])):
            raise sheet.error(
                index, f"this row has {len(sample[index])} cells and the others have {width}. Fill it in."
            )
    return first


def restore_corner(sheet: Sheet) -> None:
    """R's write.table leaves out the heading above the rows' names."""
    header, *body = sheet.rows[:200]
    if not (body and sheet.delimiter and header[0] and sheet.lines[0] not in sheet.padded_lines and len(header) > 1):
        return
    names = [row[0] for row in body]
    if all(len(row) == len(header) + 1 for row in body) and len(set(names)) == len(names):
        are_counts = (
            all(map(_has_counts, body)) and not any(map(readings, names)) and not all(map(_ends_in_its_sum, body))
        )
        if (
            sheet.delimiter == " "
            or all(name.isdigit() for name in names[:3])
            and not _has_counts(body[0])
            or are_counts
            and all(map(readings, header))
        ):
            sheet.rows[0] = ("", *header)


def variable_columns(sheet: Sheet) -> list[int]:
    """The named columns, without one that only identifies the rows."""
    named, body = [i for i, heading in enumerate(sheet.rows[0]) if heading], sheet.rows[1:2000]
    is_unique = len({row[0] for row in body}) == len(body) > 3
    return (
        named[1:]
        if len(named) > 2 and named[0] == 0 and (is_unique or ID_HEADING.fullmatch(sheet.rows[0][0]))
        else named
    )


def start_at_table(sheet: Sheet) -> None:
    """Afterwards the first row is the header, if there is one, and the labels are on the left."""
    widths = Counter(len(row) for row in sheet.rows[:200] if sum(map(bool, row)) > 1)
    if not widths:
        raise sheet.error(0, "found only one column. Separate the columns with commas, semicolons or tabs.")
    width = max(widths, key=lambda each: (widths[each], each))
    sheet.start_at(_first_row(sheet, width))
    if len(sheet.rows) < 2:
        raise sheet.error(0, "there are no rows under this header.")
    if len(sheet.rows) > _limits.CATEGORIES:
        return
    header, second = sheet.rows[:2]
    spans = "" in header[1:-1] and (not header[0] or not any(map(readings, second)))
    if len(sheet.rows) > 3 and spans and not second[0]:
        joined = tuple(lower or upper for upper, lower in zip_longest(header, second, fillvalue=""))
        sheet.rows[:2], sheet.lines[:2] = [joined], sheet.lines[:1]
    elif len(sheet.rows) > 3 and len(second) == 1 and width > 2 and all(map(_has_counts, sheet.rows[2:])):
        sheet.rows[0] = (second[0], *header[1:])
        sheet.leave_out([1], "the name of the row variable")
    _keep_observed_counts(sheet)
    labels = [
        row[-1]
        for row in sheet.rows[1:]
        if len(row) == width and not readings(row[-1]) and all(map(readings, row[:-1]))
    ]
    if width > 2 and len(set(labels)) == len(sheet.rows) - 1:
        sheet.rows = [(row[-1], *row[:-1]) for row in sheet.rows]


def _keep_observed_counts(sheet: Sheet) -> None:
    """SPSS gives each category a row of counts, and more rows of expected counts and percentages."""
    for column in range(1, min(len(sheet.rows[0]), 4)):
        kinds = [row[column].casefold() if len(row) > column else "" for row in sheet.rows[1:]]
        if "count" in kinds and all(re.match(r"count$|expected|%|.*residual", kind) for kind in kinds):
            sheet.leave_out([i for i, kind in enumerate(kinds, 1) if kind != "count"], "not observed counts")
            sheet.rows = [row[:column] + row[column + 1 :] for row in sheet.rows]
            return
