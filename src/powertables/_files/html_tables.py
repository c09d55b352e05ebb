"""The rows of an HTML page's tables, as a browser shows them.

Other text on the page comes as rows of one cell, so that none is lost unseen.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from powertables._errors import InputError
from powertables._files.html_elements import BLOCK, CELLS, ROW_GROUPS, Element, Elements
from powertables._files.html_styles import Look, Styles, holds_on_screen
from powertables._files.spans import SpanFiller, Spanning

_CELL_TAG = re.compile(r"<t[dh][\s>]", re.IGNORECASE)
_OPENING = re.compile(
    r"\A\s*<[!?a-z]|^\s*<(!doctype|html|body|table|thead|tbody|tr|div)\b", re.IGNORECASE | re.MULTILINE
)
# The HTML standard's limits.
_MOST_COLUMNS_SPANNED, _MOST_ROWS_SPANNED = 1000, 65534
# A raised digit is a footnote's mark or a power, and a struck one is withdrawn. Neither may join the figure beside it.
_SET_APART = {"sup": "^", **dict.fromkeys(("del", "s", "strike"), "struck:")}
# These hold code, which is nobody's data.
_CODE = frozenset(("script", "style", "template"))


def is_html(sample: str) -> bool:
    """A delimited file may hold markup in a cell, but does not start with a tag, or open a table at a line's start."""
    return bool(_CELL_TAG.search(sample) and _OPENING.search(sample))


def _span(typed: str, most: int) -> int:
    """What follows the digits is passed over. Without any, or below zero, it is 1."""
    number = re.match(r"\s*([+-]?0*[0-9]{1,9})", typed)
    return min(int(number[1]), most) if number and int(number[1]) >= 0 else 1


def _spanning(text: str, cell: Element) -> Spanning:
    columns = _span(cell.attributes.get("colspan", ""), _MOST_COLUMNS_SPANNED)
    rows = _span(cell.attributes.get("rowspan", ""), _MOST_ROWS_SPANNED)
    # A rowspan of 0 goes on to the end of the row group.
    return Spanning(text, columns or 1, rows or math.inf)


@dataclass(slots=True)
class _Row:
    line: int
    cells: list[Spanning]
    # That of its row group, which no span leaves.
    filler: SpanFiller
    # A row that shows nothing still counts for the spans that cross it.
    is_seen: bool = True


@dataclass
class _Flow:
    """The content of the page or of a cell: the rows of its tables and finished lines, and the text since."""

    line: int = 0
    rows: list[_Row] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def has_grid(self) -> bool:
        """Whether several rows have several cells."""
        return sum(len(row.cells) > 1 for row in self.rows) > 1

    def take_text(self) -> str:
        text, self.pieces = " ".join("".join(self.pieces).split()), []
        return text

    def end_line(self) -> None:
        if text := self.take_text():
            self.rows.append(_Row(self.line, [Spanning(text)], SpanFiller()))
        self.line = 0


class _Table:
    def __init__(self) -> None:
        self.head, self.body, self.foot = list[_Row](), list[_Row](), list[_Row]()
        # The open row's cells, each with the line on which it starts.
        self.cells: list[tuple[int, Element, _Flow]] = []
        self.start_group("tbody")

    def start_group(self, tag: str) -> None:
        """A browser puts the first head at the top and a foot at the bottom, wherever they are written."""
        self._filler = SpanFiller()
        self._rows = self.foot if tag == "tfoot" else self.body
        if tag == "thead" and not self.head:
            self._rows = self.head

    def end_row(self, is_visible: bool) -> None:
        cells = []
        for _, cell, flow in self.cells:
            # Tables within tables mostly lay out a page. Beside other cells, a lone row or column lays out a cell.
            if flow.rows and (flow.has_grid or len(self.cells) == 1):
                flow.end_line()
                self._rows += flow.rows
                flow.rows = []
            texts = [*(inner.text for row in flow.rows for inner in row.cells), flow.take_text()]
            cells.append(_spanning(" ".join(filter(None, texts)), cell))
        is_seen = bool(cells) and (is_visible or any(cell.text for cell in cells))
        self._rows.append(_Row(self.cells[0][0] if cells else 0, cells, self._filler, is_seen))
        self.cells = []


class _Page(Elements):
    def __init__(self) -> None:
        super().__init__()
        self.flow, self.shows_cells, self.hidden_lines = _Flow(), False, set[int]()
        self._styles = Styles()
        # Of what is open, with the innermost last.
        self._looks, self._flows, self._tables = [Look()], [self.flow], list[_Table]()

    def opened(self, element: Element) -> None:
        self._looks.append(look := self._styles.look(element, self._looks[-1]))
        if not look.is_displayed:
            return
        if element.tag in CELLS:
            self._flows.append(_Flow())
            self._tables[-1].cells.append((self.getpos()[0], element, self._flows[-1]))
        elif element.tag in ROW_GROUPS:
            self._tables[-1].start_group(element.tag)
        elif element.tag == "table":
            self._flows[-1].end_line()
            self._tables.append(_Table())
        elif element.tag in _SET_APART and look.is_visible:
            self._flows[-1].pieces.append(_SET_APART[element.tag])
        elif element.tag == "sub" and look.is_visible and "".join(self._flows[-1].pieces[-1:])[-1:].isdigit():
            # After a letter it is part of a name, as in p1.
            self._flows[-1].pieces.append("_")
        else:
            self._break_at(element.tag)

    def closed(self, element: Element) -> None:
        if not (look := self._looks.pop()).is_displayed:
            return
        if element.tag in CELLS:
            self._flows.pop()
        elif element.tag == "tr":
            self._tables[-1].end_row(look.is_visible)
        elif element.tag == "table":
            table = self._tables.pop()
            self._flows[-1].end_line()
            self._flows[-1].rows += [*table.head, *table.body, *table.foot]
        else:
            self._break_at(element.tag)

    def handle_data(self, data: str) -> None:
        look, flow = self._looks[-1], self._flows[-1]
        if look.is_seen:
            flow.pieces.append(data)
            if data.strip():
                flow.line = flow.line or self.getpos()[0]
                self.shows_cells |= flow is not self.flow
        elif self.cdata_elem == "style" and holds_on_screen(self.innermost, look):
            self._styles.add(data)
        elif data.strip() and look.names.isdisjoint(_CODE) and not look.names.isdisjoint(CELLS):
            self.hidden_lines.add(self.getpos()[0])

    def _break_at(self, tag: str) -> None:
        is_block = BLOCK.fullmatch(tag)
        if is_block and self._flows[-1] is self.flow:
            self.flow.end_line()
        elif is_block or tag == "br":
            self._flows[-1].pieces.append(" ")


def html_rows(text: str, hidden_lines: list[int]) -> Iterator[tuple[int, list[str]]]:
    """`hidden_lines` gets the lines on which a cell has text that the page does not show."""
    page = _Page()
    page.feed(text)
    page.close()
    page.flow.end_line()
    hidden_lines += sorted(page.hidden_lines)
    if hidden_lines and not page.shows_cells:
        raise InputError(f"line {hidden_lines[0]}: the page hides this table. Show it in a browser, and copy it there.")
    for row in page.flow.rows:
        texts = row.filler.row(row.line, row.cells)
        if row.is_seen:
            yield row.line, texts
