"""What a design declares: all that the config, the calculator and the printer know of a test."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from powertables._solver.cells import Cells
from powertables._solver.model import Model
from powertables._solver.parameters import COMMON, Parameter
from powertables._solver.quantities import Quantity


@dataclass(frozen=True)
class Word:
    """One value of a parameter: as a heading, and within a sentence."""

    label: str
    phrase: str = ""


@dataclass(frozen=True)
class Restated:
    column: str
    # What to call the column's text, and what to say in its place if it differs between a table's cells.
    name: str
    otherwise: str
    # Parameters that need the text to be understood, though they are not the input.
    also_for: tuple[str, ...] = ()


@dataclass(frozen=True)
class Picture:
    # Given the picture's batches of cells: conditions that must hold, each with its words.
    needs: Callable[[Sequence[Cells]], Iterable[tuple[bool, str]]] = lambda batches: ()
    # Given its first cell: what the chart takes besides the results.
    plotted: Callable[[Cells], Mapping[str, Any]] = lambda cell: {}


@dataclass(frozen=True)
class Source:
    # As in a note, and as in a list of references.
    citation: str
    reference: str


@dataclass(frozen=True)
class Called:
    """A test's name within a sentence, without its article."""

    text: str
    # The parameters whose values the name already gives.
    states: tuple[str, ...] = ()
    # False for an omnibus test, which has no sides to choose from.
    has_sides: bool = True


@dataclass(frozen=True)
class Prose:
    """How notes and sentences speak of a design."""

    # What is being compared, for someone who does not know the test's name.
    compares: str
    # By method or by statistic. A method followed by a parameter, as in "z margin", is for cells that give it.
    sources: Mapping[str, Source]
    # Given the inputs that are known. Without it, the design's title is used.
    called: Callable[[Mapping[str, Any]], Called] | None = None
    # Inputs that describe the study and not the effect, each put into words that can follow "with".
    setup: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    # Inputs that the effect is held against, and those that are only assumed.
    null: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    # What to say if an input labels rows or columns in a notation of its own.
    legends: Mapping[str, str] = field(default_factory=dict)
    # By method or by the statistic of an exact one, the programs whose figures our tests or benchmarks hold it to.
    programs: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Design:
    title: str
    # The first is the default.
    methods: Mapping[str, Word]
    own_parameters: tuple[Parameter, ...]
    # The design's quantities that these cells leave out, each of which could be the unknown.
    left_out: Callable[[Cells], Sequence[str]]
    # Checks what spans parameters, given the unknown, and sets up one model for each result row.
    models: Callable[[Cells, str], Sequence[Model]]
    example: str
    prose: Prose
    # What `find` may name besides what is left out.
    findable: tuple[str, ...] = ("alpha",)
    # For each unknown, the results that a table shows if it is not told.
    shows: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # For cells that have no unknown to solve for and get a `Report`, the name of its result.
    reports: Callable[[Cells], str] = lambda cells: ""
    # Defaults that follow from which parameters are given.
    implied: Callable[[Collection[str]], Mapping[str, str]] = lambda given: {}
    # "exact" or "simulated", if `models` knows it only as a way to confirm.
    confirms_by: tuple[str, ...] = ()
    common: tuple[Parameter, ...] = COMMON
    # Its result columns beyond those that the solver knows.
    results: Mapping[str, Quantity] = field(default_factory=dict)
    # How to print the values of its parameters of the kind "word".
    words: Mapping[str, Word] = field(default_factory=dict)
    # Inputs that a result column states more clearly than their typed form does.
    restated: Mapping[str, Restated] = field(default_factory=dict)
    # By kind, the pictures that suit it besides those of power against n.
    pictures: Mapping[str, Picture] = field(default_factory=dict)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        methods = tuple(self.methods)
        method = Parameter(
            "method",
            "how power is found",
            "word",
            "Method",
            choices=methods,
            default=methods[0],
            is_convention=True,
            names_itself=True,
            in_note=False,
        )
        return {p.name: p for p in (*self.own_parameters, *self.common, method)}
