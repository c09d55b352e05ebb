"""The one reader for users' tables: CSV, TSV and xlsx files become rows of trimmed text."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from powertables import _limits
from powertables._errors import InputError, shown
from powertables._inputs.text_files import decode, read_bytes

Row = tuple[str, ...]
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_ROWS = 200
_TOTAL = re.compile(r"((grand|row|column|col|marginal) )?(totals?|sums?|summe|gesamt|totaal|totale|σ)\W*( ?\(.*\))?")
_REMARKS = ("remark", "remarks", "comment", "comments", "notes")


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label.casefold().replace("_", " ")))


def column_key(heading: str) -> str:
    """Headings match whatever their case and spacing."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())


@dataclass
class Sheet:
    """Rows without their trailing empty cells; empty rows are gone. `lines` numbers them as in the file."""

    path: Path
    rows: list[Row]
    lines: list[int]
    # Empty for a workbook, or for text with one column.
    delimiter: str = ""
    # What was assumed or left out, for the user to see.
    notices: list[str] = field(default_factory=list)
    # Which of the first lines had empty cells at their end.
    padded_lines: Collection[int] = ()
    # The order of a column's categories, by its heading, where the source declares one.
    orders: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {message}")

    def notify(self, message: str) -> None:
        if (notice := f"{self.path.name}: {message}") not in self.notices:
            self.notices.append(notice)

    def report_left_out(self, rows: Collection[int], why: str) -> None:
        if not rows:
            return
        numbers = [str(self.lines[row]) for row in sorted(rows)[:5]]
        where = ("lines " if len(rows) > 1 else "line ") + ", ".join(numbers)
        more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
        self.notify(f"left out {where}{more} ({why}).")

    def leave_out(self, rows: Collection[int], why: str) -> None:
        if not (gone := set(rows)):
            return
        self.report_left_out(gone, why)
        self.rows = [row for index, row in enumerate(self.rows) if index not in gone]
        self.lines = [line for index, line in enumerate(self.lines) if index not in gone]

    def start_at(self, header: int) -> None:
        """Leave out what stands above the table and below it, and any empty columns to its left."""
        self.leave_out(range(header), "above the header")
        self._leave_out_footnotes()
        if margin := next(
            i for i in range(len(self.rows[0])) if any(row[i : i + 1] not in ((), ("",)) for row in self.rows)
        ):
            self.rows = [row[margin:] for row in self.rows]
        if column_key(self.rows[0][-1]) in _REMARKS and (width := len(self.rows[0]) - 1) > 1:
            self.notify(f"left out the column {shown(self.rows[0][-1])}.")
            self.rows = [_without_trailing_gaps(row[:width] + row[width + 1 :]) or ("",) for row in self.rows]

    def _leave_out_footnotes(self) -> None:
        """Lines of prose under a table of several columns."""
        count = len(self.rows)
        while count > 2 and len(self.rows[0]) > 1 and len(self.rows[count - 1]) == 1:
            if not re.search(r"[^\W\d]{2}.*\s|^#", self.rows[count - 1][0]):
                break
            count -= 1
        self.leave_out(range(count, len(self.rows)), "a note below the table")

    def start_at_header(self, known: Collection[str]) -> list[str]:
        """Drop what stands above the first row that names known columns, and give that row's keys."""
        shares = [sum(column_key(cell) in known for cell in row) for row in self.rows[:_SAMPLE_ROWS]]
        if not any(shares):
            raise self.error(0, f"found no header. Name the columns on the first line, from: {', '.join(known)}.")
        self.start_at(shares.index(max(shares)))
        keys = [column_key(cell) for cell in self.rows[0]]
        for key, count in Counter(filter(None, keys)).items():
            if count > 1:
                raise self.error(0, f"there are two columns named {shown(key)}. Remove or rename one.")
        self.leave_out([i for i, row in enumerate(self.rows) if i and row == self.rows[0]], "the header again")
        for index, row in enumerate(self.rows):
            if len(row) > len(keys) or any(cell and not key for cell, key in zip(row[1:], keys[1:], strict=False)):
                raise self.error(
                    index,
                    "a value stands under no heading. Name its column, and put lists and decimal commas in quotes.",
                )
        return keys


class _Trimmed(dict[str, str]):
    """Trims each distinct text once, and keeps one copy of it: raw data repeats a few values."""

    def __missing__(self, text: str) -> str:
        trimmed = text.strip() if text.isascii() else unicodedata.normalize("NFC", text).strip().strip("\ufeff\u200b")
        if trimmed.startswith('="') and trimmed.endswith('"'):
            trimmed = trimmed[2:-1]
        if len(self) < 100_000:
            self[text] = trimmed
        return trimmed


def _split(text: str, delimiter: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    if not delimiter:
        yield from ((line, [cell.strip().strip('"')]) for line, cell in enumerate(text.split("\n"), 1))
        return
    # Spaces between a closing quote and the delimiter are a typist's, and no part of the cell.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE) if '" ' in text else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise InputError(
                f"line {line}: a quote is misplaced or never closed. Double any quote within a cell."
            ) from None


def _delimiter(text: str) -> str:
    """The delimiter that splits the most lines into the same number of cells."""
    sample = "\n".join(text[:200_000].split("\n")[:_SAMPLE_ROWS])

    def agreement(delimiter: str) -> int:
        rows = [row for _, row in _split(sample, delimiter, strict=False) if any(row)]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        # A comma may be a decimal mark or part of a list, so another delimiter wins if most lines hold it.
        if delimiter in ("\t", ";") and widths.total() * 2 > len(rows):
            return len(rows) + widths.total()
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=agreement)
    first, *others = [line.strip() for line in sample.split("\n") if line.strip()] or [""]
    if (
        best == ","
        and re.fullmatch(r"\w+", first)
        and all(re.fullmatch(r"-?[\d.,]+%?|\[.*\]", line) for line in others)
    ):
        return ""
    return best if agreement(best) else " " if agreement(" ") > 1 and "[" not in sample else ""


def _without_trailing_gaps(row: Row) -> Row:
    return row[: max((index for index, cell in enumerate(row, 1) if cell), default=0)]


def _collected(numbered: Iterable[tuple[int, Sequence[str]]], trim: bool) -> tuple[list[Row], list[int], list[int]]:
    rows, lines, padded, cells, trimmed = list[Row](), [], list[int](), 0, _Trimmed().__getitem__
    for line, raw in numbered:
        row = tuple(map(trimmed, raw)) if trim else tuple(raw)
        if row and not row[-1]:
            row = _without_trailing_gaps(row)
            padded += [line] * (len(rows) < _SAMPLE_ROWS)
        if row:
            rows.append(row)
            lines.append(line)
        cells += len(raw)
        if cells > _limits.DATA_FILE_CELLS or line > _limits.DATA_FILE_ROWS:
            raise InputError(
                f"line {line}: the limits are {_limits.DATA_FILE_ROWS:,} rows and {_limits.DATA_FILE_CELLS:,} cells. "
                "Remove unused columns, or give totals."
            )
    return rows, lines, padded


def read_sheet(path: Path) -> Sheet:
    """A workbook's sheet can be named after a hash sign: pilot.xlsx#Wave 2."""
    name = None
    if match := re.fullmatch(r"(.*\.xls[xm])#(.+)", str(path), re.IGNORECASE | re.DOTALL):
        path, name = Path(match[1]), match[2]
    content = read_bytes(path, _limits.DATA_FILE_BYTES)
    if content.startswith((b"\xd0\xcf\x11\xe0", b"$FL2", b"$FL3")):
        raise InputError(f"{path} is an old Excel, encrypted or SPSS file. Save it as xlsx or CSV.")
    notices: list[str] = []
    delimiter = ""
    if is_workbook := content.startswith(b"PK\x03\x04"):
        from powertables._inputs.workbooks import workbook_rows

        numbered: Iterable[tuple[int, Sequence[str]]] = workbook_rows(content, name, path, notices)
    else:
        text, notices = decode(content, path)
        if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
            text = text[declared.end() - 1 :]
        delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(text)
        numbered = _split(text, delimiter)
    try:
        rows, lines, padded = _collected(numbered, trim=not is_workbook)
    except InputError as error:
        raise InputError(f"{path}, {error.message}") from None
    if not rows:
        raise InputError(f"{path} is empty. Check that it is the right file.")
    return Sheet(path, rows, lines, delimiter, notices, padded)
