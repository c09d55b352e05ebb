"""What a config asks for, once it is checked and its files are read. Jobs need nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from powertables._checking.published import Reference
from powertables._grids.grid import Grid
from powertables._grids.layout import Layout
from powertables._pilot.data import Description

TEXT_FORMATS = ("md", "tex", "csv")
FORMATS = (*TEXT_FORMATS, "xlsx", "html")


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
