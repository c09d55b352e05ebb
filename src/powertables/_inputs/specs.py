"""What a config asks for, once it is checked and its files are read. Jobs need nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from powertables._inputs.grid import Grid

FORMATS = ("md", "tex", "csv", "xlsx", "html")


@dataclass(frozen=True)
class Pilot:
    """A contingency table, each group's size and total, or both if the outcome is binary."""

    row_names: tuple[str, ...]
    variable: str = ""
    column_names: tuple[str, ...] = ()
    counts: tuple[tuple[int, ...], ...] | None = None
    family: str | None = None
    sizes: tuple[int, ...] = ()
    events: tuple[int, ...] = ()
    notices: tuple[str, ...] = ()

    @classmethod
    def of_table(
        cls,
        counts: Sequence[Sequence[int]],
        row_names: Sequence[str] = (),
        column_names: Sequence[str] = (),
        variable: str = "",
        notices: Sequence[str] = (),
    ) -> "Pilot":
        def named(names: Sequence[str], count: int, what: str) -> tuple[str, ...]:
            return tuple((names[i] if names else "") or f"{what} {i + 1}" for i in range(count))

        rows, columns = named(row_names, len(counts), "Row"), named(column_names, len(counts[0]), "Column")
        table, sizes = tuple(map(tuple, counts)), tuple(map(sum, counts))
        if len(columns) > 2 or not all(sizes):
            return cls(rows, variable, columns, table, notices=tuple(notices))
        return cls(rows, variable, columns, table, "binary", sizes, tuple(row[0] for row in table), tuple(notices))

    @classmethod
    def of_groups(
        cls,
        names: Sequence[str],
        sizes: Sequence[int],
        events: Sequence[int],
        family: str,
        variable: str,
        notices: Sequence[str],
    ) -> "Pilot":
        if family == "binary":
            table = [(hits, size - hits) for size, hits in zip(sizes, events, strict=True)]
            return cls.of_table(table, names, ("Successes", "Failures"), variable, notices)
        return cls(tuple(names), variable, (), None, family, tuple(sizes), tuple(events), tuple(notices))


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


@dataclass(frozen=True)
class Style:
    digits: int | Mapping[str, int] = field(default_factory=dict)
    leading_zero: bool = True
    decimal_comma: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)
    formats: Sequence[str] = FORMATS
    # The text of the user's template, by format.
    templates: Mapping[str, str] = field(default_factory=dict)
    text_width: float = 430.0
    target: float | None = None
    mark_notes: bool = True


@dataclass(frozen=True)
class Layout:
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    show: tuple[str, ...] = ()
    printable: bool = True


@dataclass(frozen=True)
class Description:
    pilot: Pilot
    alpha: float = 0.05
    power: float = 0.8


@dataclass(frozen=True)
class TableSpec:
    name: str
    title: str
    content: Grid | Description
    layout: Layout = Layout()
    style: Style = Style()
    caption: str = ""
    notes: tuple[str, ...] = ()
    reference: Reference | None = None


@dataclass(frozen=True)
class FigureSpec:
    name: str
    title: str
    kind: str
    grid: Grid
    style: Style = Style()
