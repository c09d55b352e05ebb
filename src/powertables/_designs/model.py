"""What the solver needs to know of a design: a `Design` makes a `Model` for each result row."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from powertables._designs.cells import Cells
from powertables._designs.groups import Groups
from powertables._designs.parameters import COMMON, Parameter
from powertables._numerics.arrays import Array, divide
from powertables._numerics.distributions import chi_square_ncp, chi_square_power

# A sentence, and which cells it applies to.
Remark = tuple[Any, str]

NO_EFFECT = "There is no effect, so no sample size gives more power than chance."
SMALL_COUNTS = "An expected count is below 5, so the formula may be far off; check with exact or simulated power."


def small_counts(smallest_expected: Array) -> Remark:
    # An expected count of exactly 5 must not be flagged for a rounding error in its product.
    return smallest_expected < 5 - 1e-9, SMALL_COUNTS


def teeth(n: Array, groups: Groups, variance: Array) -> Array:
    """A tooth ends when a rejection boundary moves by one count, which takes about n over that count's SD."""
    return n if groups.has_fixed else np.asarray(np.ceil(4 * n / np.maximum(np.sqrt(variance), 2)))


@dataclass(frozen=True)
class Direction:
    """Where to look for a detectable effect: parameter = origin + sign * x, for x up to `extent`."""

    parameter: str
    extent: Any
    origin: Any = 0.0
    sign: int = 1
    column: str = ""
    monotone: bool = True
    whole: bool = False


class Model:
    """The power of one test by one method. `sizes` is an array by group and cell."""

    # Formulas are smooth in n, exact power is a sawtooth, and simulated power is noisy.
    curve: Literal["smooth", "sawtooth", "noisy"] = "smooth"
    # Whether a smooth curve is sure to rise while the groups grow in proportion.
    monotone = True
    groups = Groups()
    n_counts = "everyone"
    # Whether a tooth can be many sizes long, as when a rare count is held against a fixed expectation.
    long_teeth = False
    largest_alpha = 1 - 1e-12
    # Columns that tell this model's rows from the other rows of the same cell.
    labels: Mapping[str, str] = {}
    # The formula that tells where a sawtooth or noisy curve crosses its target.
    formula: "Model"

    def power(self, cells: Cells, sizes: Array) -> Array:
        raise NotImplementedError

    def smallest_n(self, cells: Cells) -> Array:
        return cells.filled(float(self.groups.smallest_n))

    def fixed_n(self) -> int:
        """What n is when every group's size is given."""
        return self.groups.fixed[0]

    def obstacles(self, cells: Cells) -> Iterable[Remark]:
        """Reasons why no sample size gives more power than chance."""
        return ()

    def exact_root(self, cells: Cells) -> Array | None:
        """The real n that gives the target power with groups in proportion, if no search is needed."""
        return None

    def guess_n(self, cells: Cells) -> Array:
        return cells.filled(100.0)

    def directions(self, cells: Cells, unknown: str) -> Sequence[Direction]:
        raise NotImplementedError

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        """Further result columns: an array, or one value for all cells."""
        return {}

    def notes(self, cells: Cells, sizes: Array) -> Iterable[Remark]:
        return ()

    def is_exact(self, cells: Cells) -> bool:
        """Whether there is no truer power to be had for these cells."""
        return self.curve != "smooth"

    def rough_power(self, cells: Cells, sizes: Array, power: Array) -> Array | None:
        """For a formula that gives `power`: a quick estimate of the test's true power, if there is one."""
        return None

    def idle_settings(self, cells: Cells) -> Mapping[str, str]:
        """The settings that were given and change nothing, each with a note that says so."""
        return {}

    def seconds(self, cells: Cells, sizes: Array) -> Array:
        """Roughly how long one evaluation of each cell takes."""
        return cells.filled(1e-6)

    def refusal(self, cells: Cells, sizes: Array) -> Remark:
        """The cells that are past this method's limits, and what to do instead."""
        return cells.filled(False), ""

    def tooth(self, cells: Cells, n: Array) -> Array:
        """A stretch of n that spans a few teeth of the true power; 0 if it has none."""
        return cells.filled(0.0)

    def answer_directly(self, cells: Cells) -> Mapping[str, Any]:
        """For a design whose result is no power or sample size."""
        raise NotImplementedError


class ChiSquareModel(Model):
    """Power from the noncentral chi-square, with a noncentrality that is proportional to n."""

    def df(self, cells: Cells) -> Array:
        raise NotImplementedError

    def ncp(self, cells: Cells, sizes: Array) -> Array:
        raise NotImplementedError

    def power(self, cells: Cells, sizes: Array) -> Array:
        return chi_square_power(self.df(cells), self.ncp(cells, sizes), cells["alpha"])

    def exact_root(self, cells: Cells) -> Array:
        needed = chi_square_ncp(self.df(cells), cells["alpha"], cells["target"])
        return divide(needed, self.ncp(cells, self.groups.real(cells.filled(1.0))), np.inf)

    def obstacles(self, cells: Cells) -> Iterable[Remark]:
        yield self.ncp(cells, self.groups.real(cells.filled(1.0))) == 0, NO_EFFECT

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        return {"df": self.df(cells), "ncp": self.ncp(cells, sizes)}


@dataclass(frozen=True)
class Design:
    title: str
    # Each method's description, for a table's notes; the first is the default.
    methods: Mapping[str, str]
    own_parameters: tuple[Parameter, ...]
    # The design's quantities that these cells leave out, each of which could be the unknown.
    left_out: Callable[[Cells], Sequence[str]]
    # Checks what spans parameters, given the unknown, and sets up one model for each result row.
    models: Callable[[Cells, str], Sequence[Model]]
    example: str
    # What `find` may name besides what is left out.
    findable: tuple[str, ...] = ("alpha",)
    # For each unknown, the results that a table shows if it is not told.
    shows: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # A design that only reports names its result here, and has no unknown to solve for.
    reports: str = ""
    common: tuple[Parameter, ...] = COMMON

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        methods = tuple(self.methods)
        method = Parameter("method", "how power is found", "word", "Method", choices=methods, default=methods[0])
        return {p.name: p for p in (*self.own_parameters, *self.common, method)}
