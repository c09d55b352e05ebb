"""What the solver needs to know of a test's power, or of another goal. A design makes a `Model` for each result row."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from powertables._errors import InputError
from powertables._numerics.arrays import Array
from powertables._solver.cells import Cells
from powertables._solver.facts import EVERYONE, Facts, Program
from powertables._solver.goals import POWER, Goal
from powertables._solver.groups import Groups
from powertables._solver.phrases import Remark, remark

# Which cells a remark applies to, and the remark.
Remarked = tuple[Any, Remark]
# Which cells are past a limit, and what to do instead.
Refusal = tuple[Any, str]

NO_EFFECT = remark("there is no effect, so no sample size gives more power than chance", kind="in null")


@dataclass(frozen=True)
class Direction:
    """Where to look for a detectable effect: parameter = origin + sign * x, for x up to `extent`."""

    parameter: str
    extent: Any
    origin: Any = 0.0
    sign: int = 1
    # Which of two answers it leads to, if there is one on either side.
    side: Literal["", "lower", "upper"] = ""
    monotone: bool = True
    whole: bool = False
    # Whether a curve that is not monotone is to be climbed by factors, as its extent is vast.
    in_factors: bool = False
    # False for a cell whose null value is impossible, so that the search starts at the nearest possible one.
    from_null: Any = True
    # Why a cell has no answer if the far end falls short too. The parameter's name goes into the braces.
    too_weak: str = "no possible {} gives this power with so small a sample"

    @property
    def column(self) -> str:
        return f"{self.parameter}_{self.side}" if self.side else ""


class Model:
    """The power of one test by one method. `sizes` is an array by group and cell."""

    # A model with another goal gives `measure` in place of `power`, and its curve is smooth.
    goal: Goal = POWER
    # Formulas are smooth in n, exact power is a sawtooth, and simulated power is noisy. A `Chooser` has no curve.
    curve: Literal["smooth", "sawtooth", "noisy", "chosen"] = "smooth"
    # Whether a smooth curve is sure to rise while the groups grow in proportion.
    monotone = True
    groups = Groups()
    unit = EVERYONE
    # Whether a tooth can be many sizes long, as when a rare count is held against a fixed expectation.
    long_teeth = False
    # How many neighbouring sizes a search should ask for at once.
    sizes_at_once = 1
    largest_alpha = 1 - 1e-12
    # Columns that tell this model's rows from the other rows of the same cell.
    labels: Mapping[str, str] = {}
    # The formula that tells where a sawtooth or noisy curve crosses its target.
    formula: "Model"
    # Results of the search for n that `details` needs, and then finds among the cells' values.
    reads: tuple[str, ...] = ()
    # If power is not to be drawn against n, the proportion to draw it against.
    drawn_against = ""

    @property
    def rounding_period(self) -> int:
        """How far below a smooth curve's crossing to look for a size that rounding the groups has helped."""
        return self.groups.rounding_period

    def power(self, cells: Cells, sizes: Array) -> Array:
        raise NotImplementedError

    def measure(self, cells: Cells, sizes: Array) -> Array:
        """What the goal is about."""
        return self.power(cells, sizes)

    def facts(self, cells: Cells) -> Facts:
        """What is to be said of these cells, whose unknown is not yet solved for."""
        raise NotImplementedError

    def kinds(self, cells: Cells) -> Iterable[Array]:
        """The positions of the cells that have the same facts, if a number that may vary can change them."""
        return [np.arange(cells.size)]

    def programs(self, cell: Cells) -> Iterable[Program]:
        """Those that compute this cell's power as we do. The tests or benchmarks hold us to their figures."""
        return ()

    def smallest_n(self, cells: Cells) -> Array:
        return cells.filled(float(self.groups.smallest_n))

    def largest_n(self, cells: Cells) -> Array:
        return cells.filled(self.groups.largest_n)

    def why_unreached(self, cells: Cells) -> Remark:
        """For cells of a smooth curve whose target no n reaches."""
        return self.goal.fixed_too_small if self.groups.has_fixed else self.goal.beyond_any_size

    def futility(self, cells: Cells) -> InputError | None:
        """If the target is out of reach in all of these cells, the error for a table that has no others."""
        return None

    def obstacles(self, cells: Cells) -> Iterable[Remarked]:
        """Reasons why no sample size gives more power than chance."""
        return ()

    def exact_root(self, cells: Cells) -> Array | None:
        """The real n that gives the target with groups in proportion, if no search is needed, and else NaN."""
        return None

    def guess_n(self, cells: Cells) -> Array:
        return cells.filled(100.0)

    def directions(self, cells: Cells, unknown: str) -> Sequence[Direction]:
        raise NotImplementedError

    def margin_direction(self, cells: Cells) -> Direction:
        """Where to look for a margin, in a design that can leave it out. Power rises along it at first."""
        raise NotImplementedError

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        """Further result columns: an array, or one value for all cells."""
        return {}

    def notes(self, cells: Cells, sizes: Array) -> Iterable[Remarked]:
        return ()

    def is_exact(self, cells: Cells) -> bool | Array:
        """Whether there is no truer power to be had: for all of these cells, or for each."""
        return self.curve != "smooth"

    def doubts(self, cells: Cells, sizes: Array) -> Iterable[Remarked]:
        """Rules of thumb against a formula, which are dropped where it is found to be close."""
        return ()

    def rough_power(self, cells: Cells, sizes: Array, power: Array) -> Array | None:
        """For a formula that gives `power`: a quick estimate of the test's true power, if there is one."""
        return None

    def idle_settings(self, cells: Cells) -> Iterable[Remark]:
        """A remark on each setting that was given and changes nothing."""
        return ()

    def seconds(self, cells: Cells, sizes: Array) -> Array:
        """Roughly how long one evaluation of each cell takes."""
        return cells.filled(1e-6)

    def refusal(self, cells: Cells, sizes: Array) -> Refusal:
        return cells.filled(False), ""

    def power_bounds(self, cell: Cells, sizes: Array) -> tuple[Array, Array]:
        """For one cell at many rising sizes: quick bounds, which may be as loose as still leaves out its target."""
        return np.zeros(sizes.shape[1]), np.ones(sizes.shape[1])

    def bounding_gain(self, cells: Cells, sizes: Array) -> Any:
        """How many times quicker `power_bounds` is than `seconds` says, for each size."""
        return 1.0

    def hopeful_sizes(self, cell: Cells, n: Array) -> Array:
        """Those of these rising sizes at which no theorem puts power below the target."""
        return n

    def ceiling(self, cell: Cells, n: int) -> float:
        """A proved bound on the power at this n and at every larger one."""
        return 1.0

    def tooth(self, cells: Cells, n: Array) -> Array:
        """A stretch of n that spans a few teeth of the true power; 0 if it has none."""
        return cells.filled(0.0)


class Chooser(Model):
    """For a design whose n comes with further choices, which it searches for itself."""

    curve = "chosen"

    def best(self, cell: Cells) -> Mapping[str, float | bool] | Remark:
        """n, its power and the choices; or why none was found."""
        raise NotImplementedError


class Report(Model):
    """For a design whose result is worked out directly, and is no power or sample size."""

    def results(self, cells: Cells) -> Mapping[str, Any]:
        raise NotImplementedError
