"""The results for a batch of cells, as the solver fills them in."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from powertables._numerics.arrays import Array
from powertables._solver.model import Remark

# These columns ride with the results for the printer's sake, and are never written out.
# The unknown, and the settings that had no effect, separated by spaces.
SOLVED, IDLE = "_solved", "_idle"
# How far a solved value lies from where power is at chance, which sets the digits that it needs.
PRECISION = "_precision"
# The result at which power jumps, so that it reaches the target only if it is rounded up.
ROUNDS_UP = "_rounds_up"


class Answer:
    """Columns are one text for all cells, or arrays with NaN or None where there is no value."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.columns: dict[str, Any] = {}
        self.notes: dict[str, Array] = {}
        self.unattainable = np.zeros(size, dtype=bool)

    def fill(self, positions: Array, columns: Mapping[str, Any]) -> None:
        for name, values in columns.items():
            is_text = isinstance(values, str) or getattr(values, "dtype", None) == np.dtype(object)
            if len(positions) == self.size:
                self.columns[name] = values if is_text else np.broadcast_to(values, self.size)
                continue
            blank = np.full(self.size, None if is_text else np.nan)
            column = np.array(self.columns.get(name, blank))
            column[positions] = values
            self.columns[name] = column

    def note(self, positions: Array, remarks: Iterable[Remark]) -> None:
        for applies, text in remarks:
            if np.any(applies):
                marked = self.notes.setdefault(text, np.zeros(self.size, dtype=bool))
                marked[positions] |= applies

    def give_up(self, positions: Array, reason: str) -> None:
        """Mark cells as unattainable. A cell keeps the first reason that it is given."""
        positions = positions[~self.unattainable[positions]]
        self.note(positions, [(np.ones(len(positions), dtype=bool), reason)])
        self.unattainable[positions] = True

    @property
    def open(self) -> Array:
        return np.flatnonzero(~self.unattainable)
