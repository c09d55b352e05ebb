"""Fitting a table to the page in LaTeX: column widths, panels, and where a page may break.

Every column has a fixed width, so a long table lines up on the first run of LaTeX.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from powertables._render.document import Document, Entry, Span, Table
from powertables._render.formats.latex_text import escaped, heading, width

# The least space between columns, which is what fitting counts on, and the most.
_GAP, _WIDEST_GAP = 6.0, 14.0
_MARK_WIDTH = 4.5
_WIDEST_HEADING = 62.0
_STUB_SHARE, _TEXT_SHARE = 0.6, 0.36
_LINES_IN_ONE_PIECE = 48
_LINES_KEPT_TOGETHER = 16


@dataclass(frozen=True)
class Line:
    cells: Sequence[Markup]
    space_above: bool
    may_break_below: bool


@dataclass(frozen=True)
class Panel:
    table: Table
    # Which of the table's columns, counting the label columns first.
    indices: Sequence[int]
    specification: Markup
    tabcolsep: float
    header: Sequence[Markup]
    lines: Sequence[Line]
    is_long: bool


@dataclass
class _Measured:
    numeric: bool
    body: float
    width: float
    decimals: int
    marks: float

    @property
    def wraps(self) -> bool:
        return self.body + self.marks > self.width


def _decimals(text: str) -> int:
    return len(match[0]) if (match := re.search(r"[.,][0-9]+$", text)) else 0


def _measure(table: Table, index: int, room: float) -> _Measured:
    entries, numeric = table.entries(index), table.is_numeric(index)
    decimals = max(_decimals(entry.text) for entry in entries) if numeric else 0
    texts = {(entry.text, entry.is_number) for entry in entries}
    body = max(width(text + "0" * (decimals - _decimals(text)) * is_number) for text, is_number in texts)
    marks = _MARK_WIDTH * max(len(",".join(entry.marks)) for entry in entries)
    own = (*table.stub, *table.columns)[index].headings[-1]
    longest_word = max(map(width, own.split(" ")))
    needed = min(width(own), max(longest_word, width(own) * 0.6, 40), max(_WIDEST_HEADING, min(longest_word, 90)))
    return _Measured(
        numeric,
        body,
        math.ceil(min(max(body + marks, needed, 8), room * _TEXT_SHARE * (1 + (index < len(table.stub)) / 2))),
        decimals,
        marks,
    )


def _widths(table: Table, room: float) -> list[_Measured]:
    columns = [_measure(table, index, room) for index in range(len(table.stub) + len(table.columns))]
    for line in table.header()[:-1]:
        for span in line:
            members = columns[span.first : span.first + span.count]
            wanted = min(width(span.text), max(_WIDEST_HEADING, *map(width, span.text.split(" "))), room * _TEXT_SHARE)
            if (short := wanted - _total(members) + _GAP) > 0:
                for column in members:
                    column.width += math.ceil(short / len(members))
    stub, body = columns[: len(table.stub)], columns[len(table.stub) :]
    beside_body = room - _total(body)
    # Wrapping long labels a little is better than a second panel.
    slack = sum(0.35 * column.width for column in stub if not column.numeric and column.width > _WIDEST_HEADING)
    allowed = beside_body if _total(stub) - slack <= beside_body else max(room * _STUB_SHARE, beside_body)
    while _total(stub) > allowed and (widest := max(stub, key=lambda column: column.width)).width > 8:
        widest.width -= 1
    return columns


def _total(columns: Sequence[_Measured]) -> float:
    return sum(column.width + _GAP for column in columns)


def _split(table: Table, columns: Sequence[_Measured], room: float) -> list[list[int]]:
    """As few panels as fit, as even as they can be, and with spanning headers kept whole where possible."""
    labels = len(table.stub)
    available = room - _total(columns[:labels])
    units = [[index] for index in range(labels, len(columns))]
    for line in reversed(table.header(range(labels, len(columns)))[:-1]):
        spans = [list(range(labels + span.first, labels + span.first + span.count)) for span in line]
        if all(_total([columns[index] for index in span]) <= available for span in spans):
            units = spans

    def filled(limit: float) -> list[list[int]]:
        panels, used = [list[int]()], 0.0
        for unit in units:
            size = _total([columns[index] for index in unit])
            if panels[-1] and used + size > limit:
                panels, used = [*panels, []], 0.0
            panels[-1] += unit
            used += size
        return panels

    fewest = len(filled(available))
    even = next(panels for share in range(10, 21) if len(panels := filled(available * share / 20)) == fewest)
    return [[*range(labels), *panel] for panel in even]


def _specification(column: _Measured) -> str:
    if column.wraps:
        return rf">{{\raggedright\arraybackslash}}p{{{column.width:g}pt}}"
    if not column.numeric:
        return f"w{{l}}{{{column.width:g}pt}}"
    # The padding centres the figures under their heading, and leaves room for marks.
    padding = math.floor(max((column.width - column.body) / 2, column.marks))
    return f"w{{r}}{{{column.width:g}pt}}" + (rf"<{{\kern{padding:g}pt}}" if padding else "")


def _cell(entry: Entry, column: _Measured, hidden: bool) -> Markup:
    if hidden:
        return Markup()
    text = escaped(entry.text, column.width - column.marks if column.wraps else math.inf)
    if entry.is_number and not column.wraps and (missing := column.decimals - _decimals(entry.text)):
        text += rf"\phantom{{{'0' * missing if _decimals(entry.text) else '.' + '0' * (missing - 1)}}}"
    if entry.marks:
        marks = rf"\textsuperscript{{{escaped(','.join(entry.marks))}}}"
        text += rf"\rlap{{{marks}}}" if column.numeric and not column.wraps else marks
    return Markup(text)


def _header_line(spans: Sequence[Span], columns: Sequence[_Measured], is_last: bool) -> Markup:
    cells, rules = [], []
    for span in spans:
        room = _total(columns[span.first : span.first + span.count]) - _GAP
        left = is_last and (not columns[span.first].numeric or columns[span.first].wraps)
        text = heading(span.text, room)
        if width(span.text) > room:
            alignment = r"\raggedright" if left else r"\centering"
            text = rf"\parbox[b]{{{room:g}pt}}{{{alignment}\strut {text}\strut}}"
        cells.append(rf"\multicolumn{{{span.count}}}{{{'l' if left else 'c'}}}{{{text}}}")
        if span.text and not is_last:
            rules.append(rf"\cmidrule(lr){{{span.first + 1}-{span.first + span.count}}}")
    return Markup(" ".join([" & ".join(cells), r"\\", *rules]))


def _panel(table: Table, indices: Sequence[int], every: Sequence[_Measured], room: float, extra_lines: float) -> Panel:
    columns, header = [every[index] for index in indices], table.header(indices)
    rows = [list(zip(((row.labels + row.cells)[i] for i in indices), columns, strict=True)) for row in table.rows]
    heights = [max([1, *(math.ceil(1.2 * width(e.text) / c.width) for e, c in row if c.wraps)]) for row in rows]
    spaces = sum(row.starts_group for row in table.rows) / 2
    is_long = sum(heights) + spaces + extra_lines + 2 * len(header) > _LINES_IN_ONE_PIECE
    lines, kept = [], 0
    for number, row in enumerate(rows):
        # A page breaks only above a row that shows all its labels; in a long group, they are shown again.
        cells = [_cell(entry, column, entry.repeats and kept > 0) for entry, column in row]
        kept += heights[number]
        group_ends = number + 1 == len(rows) or not rows[number + 1][0][0].repeats
        if group_ends or (is_long and kept >= _LINES_KEPT_TOGETHER and _group_goes_on(table, number)):
            kept = 0
        lines.append(Line(cells, table.rows[number].starts_group, kept == 0))
    header_lines = [_header_line(spans, columns, spans is header[-1]) for spans in header]
    specification = Markup("".join(map(_specification, columns)))
    gap = min(_GAP + math.floor((room - _total(columns)) / len(columns)), _WIDEST_GAP)
    return Panel(table, indices, specification, max(gap, 2) / 2, header_lines, lines, is_long)


def _group_goes_on(table: Table, number: int) -> bool:
    """Whether enough of a group is left to be worth a break."""
    rest = table.rows[number + 1 : number + 9]
    return len(rest) == 8 and all(row.labels[0].repeats for row in rest)


def panels(document: Document, room: float) -> list[Panel]:
    found: list[Panel] = []
    for table in document.tables:
        columns = _widths(table, room)
        splits = _split(table, columns, room)
        for indices in splits:
            around = [document.title + document.caption] * (not found)
            if table is document.tables[-1] and indices is splits[-1]:
                around += [note.text for note in document.notes]
            found.append(_panel(table, indices, columns, room, sum(math.ceil(width(text) / room) for text in around)))
    return found
