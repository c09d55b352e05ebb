"""The figures of a reference file, once it is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any


@dataclass(frozen=True)
class Published:
    """A printed figure. Its decimals set the tolerance."""

    line: int
    printed: Decimal
    corrected: Decimal | None = None
    reps: int | None = None
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class ListedFigure(Published):
    """Found by its inputs, with None for one that must be left out."""

    inputs: Mapping[str, Any]
    quantity: str


@dataclass(frozen=True, kw_only=True)
class LaidOutFigure(Published):
    """Found by its row's labels and its column's heading."""

    row: tuple[str, ...]
    column: str


@dataclass(frozen=True)
class Reference:
    file_name: str
    figures: tuple[Published, ...]
