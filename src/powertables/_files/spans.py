"""Cells that span columns or rows, as HTML and LaTeX have them, laid out on a plain grid."""

from collections.abc import Sequence
from dataclasses import dataclass

from powertables import _limits
from powertables._errors import InputError


@dataclass(frozen=True, slots=True)
class Spanning:
    text: str
    columns: int = 1
    # Infinite for all the rows that follow.
    rows: float = 1


class SpanFiller:
    """Repeats a spanning cell's text in each place that it covers. No span goes beyond the rows of one filler."""

    def __init__(self) -> None:
        # By column, the text that hangs down from above, and for how many more rows.
        self._hanging: dict[int, tuple[str, float]] = {}

    def row(self, line: int, cells: Sequence[Spanning]) -> list[str]:
        """Each cell starts at the next place that is not covered from above."""
        if len(cells) == 1 and cells[0].rows == 1 and not self._hanging:
            # A line across the whole table is a title or a section's heading, and is said once.
            return [cells[0].text]
        places = {column: text for column, (text, _) in self._hanging.items()}
        self._hanging = {column: (text, left - 1) for column, (text, left) in self._hanging.items() if left > 1}
        start = 0
        for cell in cells:
            while start in places:
                start += 1
            if start + cell.columns > _limits.SPANNED_COLUMNS:
                raise InputError(f"line {line}: a row may span {_limits.SPANNED_COLUMNS:,} columns. Check its spans.")
            for column in range(start, start + cell.columns):
                # Where two spans overlap, the one from above keeps the place.
                places.setdefault(column, cell.text)
                if cell.rows > 1:
                    self._hanging.setdefault(column, (cell.text, cell.rows - 1))
        return [places.get(column, "") for column in range(max(places, default=-1) + 1)]
