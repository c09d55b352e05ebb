"""Splitting text into cells, whichever way its table is written."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache

from powertables._errors import InputError
from powertables._files.html_tables import html_rows, is_html
from powertables._files.latex_tables import is_latex, latex_rows
from powertables._files.markdown_tables import is_markdown, markdown_rows
from powertables._files.sheets import SAMPLE_ROWS
from powertables._files.spaced_tables import lines_of_numbers, spaced_rows

SAMPLE_CHARACTERS = 200_000
DELIMITERS = ("\t", ";", "|", ",")


def split_rows(text: str, delimiter: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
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


def _delimiter(lines: list[str]) -> str:
    """The delimiter that splits the most lines into the same number of cells."""
    sample = "\n".join(lines)

    @cache
    def agreement(delimiter: str) -> int:
        rows = [row for _, row in split_rows(sample, delimiter, strict=False) if any(row)]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        # A comma may be a decimal mark or part of a list, so another delimiter wins if most lines hold it.
        if delimiter in ("\t", ";") and widths.total() * 2 > len(rows):
            return len(rows) + widths.total()
        return max(widths.values(), default=0)

    best = max(DELIMITERS, key=agreement)
    first, *others = [line.strip() for line in sample.split("\n") if line.strip()] or [""]
    if (
        best == ","
        and re.fullmatch(r"\w+", first)
        and all(re.fullmatch(r"-?[\d.,]+%?|\[.*\]", line) for line in others)
    ):
        return ""
    # Among numbers that spaces part, a comma is a thousands separator, and a lone delimiter belongs to the title.
    if (best == "," or agreement(best) <= 1) and 2 * lines_of_numbers(lines) > sum(map(_has_digit, lines)):
        return " "
    if agreement(best):
        return best
    # Spaces inside brackets part the entries of a list, and not cells.
    if agreement(" ") > 1 and "[" not in sample:
        return " "
    return ""


def _has_digit(line: str) -> bool:
    return any(map(str.isdigit, line))


def delimited_rows(text: str, hidden_lines: list[int] | None = None) -> tuple[Iterator[tuple[int, list[str]]], str]:
    """Each row with its line's number, and the delimiter, which is empty if there is one column.

    As the rows are read, `hidden_lines` gets the lines with text that is left out because a browser hides it.
    """
    sample = text[:SAMPLE_CHARACTERS]
    if is_markdown(sample):
        return markdown_rows(text), "|"
    if is_html(sample):
        return html_rows(text, [] if hidden_lines is None else hidden_lines), "<td>"
    if is_latex(sample):
        return latex_rows(text), "&"
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text = text[declared.end() - 1 :]
    lines = text[:SAMPLE_CHARACTERS].split("\n")[:SAMPLE_ROWS]
    delimiter = declared[1] if declared and declared[1] in DELIMITERS else _delimiter(lines)
    if delimiter == " " and not _is_plainly_spaced(lines):
        return spaced_rows(text, lines), delimiter
    return split_rows(text, delimiter), delimiter


def _is_plainly_spaced(lines: list[str]) -> bool:
    """Whether a full sample has the same number of words on every line below the first, as a large file of data does.

    The CSV reader splits those ten times as fast.
    """
    has_brackets = any("(" in line or "[" in line for line in lines)
    return len(lines) == SAMPLE_ROWS and len({len(line.split()) for line in lines[1:]}) == 1 and not has_brackets
