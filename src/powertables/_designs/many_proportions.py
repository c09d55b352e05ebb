"""Several binomial groups, one multinomial sample, and several of them (Liu's Cases I to V)."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from powertables import _limits
from powertables._designs.cells import Cells, MissingError
from powertables._designs.chi_square import SHAPE, EffectSize, shape_of
from powertables._designs.count_methods import METHODS, count_model
from powertables._designs.groups import Groups
from powertables._designs.model import Design, Model, Remark, small_counts
from powertables._designs.parameters import SIMULATION, UNEQUAL_GROUPS, Parameter, proportion, shares, statistic
from powertables._designs.populations import Populations, scaling_notes
from powertables._errors import InputError
from powertables._numerics.arrays import Array, total

_K = Parameter(
    "k", "how many proportions, to solve for w without p", low=2, high=_limits.GROUPS, whole=True, structural=True
)
_SMALLEST_NULL = 1e-15


class _AgainstNull(EffectSize):
    """Solving for w, which is largest if all the mass falls on the category that the null makes rarest."""

    def __init__(self, rarest: Sequence[float], df: int, groups: Groups | None = None, notes: Sequence[str] = ()):
        super().__init__(df=df, groups=groups)
        self.rarest, self.scaling = np.array(rarest)[:, None], notes

    def largest_w(self, cells: Cells) -> Any:
        sizes = self.groups.whole(cells.get("n", cells.filled(1.0)))
        return np.sqrt(total(sizes * (1 / self.rarest - 1)) / total(sizes))

    def notes(self, cells: Cells, sizes: Array) -> Iterable[Remark]:
        yield small_counts((sizes * self.rarest).min(axis=0))
        yield from ((True, text) for text in self.scaling)


def _true_key(cells: Cells) -> str | None:
    key = cells.one_of("p", "counts", "k", "shape")
    return key if key in ("p", "counts") else None


def _left_out(cells: Cells) -> Sequence[str]:
    if _true_key(cells):
        return ()
    if "k" not in cells and "shape" not in cells and len(cells.get("p0", ())) < 2:
        raise MissingError(
            "it is missing. Give the true proportions; or, to solve for w, give their number as k "
            "(shape for homogeneity).",
            key="p",
        )
    return ("w",)


def _without_p(cells: Cells, model: EffectSize) -> Sequence[Model]:
    if cells["method"] != "noncentral":
        raise InputError("only method noncentral can solve for w. Give p with 'find: scale' instead.", key="method")
    return [model]


def _count(cells: Cells) -> int:
    if not (key := _true_key(cells)):
        return int(cells.get("k") or len(cells["p0"]))
    if len(cells[key]) < 2:
        raise InputError("expected at least two entries, as in [0.3, 0.7].", key=key)
    return len(cells[key])


def _null(cells: Cells, count: int) -> Sequence[float]:
    p0: tuple[float, ...] = cells["p0"]
    if len(p0) not in (1, count):
        raise InputError(
            f"expected {count} entries, like p, and found {len(p0)}. For an axis, nest the values: [[0.3], [0.4]].",
            key="p0",
        )
    return p0 * (count // len(p0))


def _check_divisors(smallest: float) -> None:
    if smallest < _SMALLEST_NULL:
        raise InputError("the test divides by expected counts, so each must be above 0 and below 1.", key="p0")


def _k_proportions(cells: Cells, unknown: str) -> Sequence[Model]:
    count = _count(cells)
    groups = Groups.of(cells, count)
    null = _null(cells, count) if "p0" in cells else ()
    rarest = [min(p, 1 - p) for p in null]
    _check_divisors(min(rarest, default=1))
    if unknown == "w":
        return _without_p(cells, _AgainstNull(rarest, count, groups) if null else EffectSize((count, 2), groups=groups))
    populations = Populations([(p,) for p in cells["p"]], [(p,) for p in null] or None, binary=True)
    return [count_model(populations, groups, cells)]


def _goodness_of_fit(cells: Cells, unknown: str) -> Sequence[Model]:
    count = _count(cells)
    # Rows are normalised in each precision, so ones make an exactly uniform null.
    null = _null(cells, count) if "p0" in cells else (1.0,) * count
    rarest = min(null) / (sum(null) or 1)
    _check_divisors(rarest)
    notes = scaling_notes(null, "p0") if "p0" in cells else ()
    if not (key := _true_key(cells)):
        return _without_p(cells, _AgainstNull([rarest], count - 1, notes=notes))
    notes += scaling_notes(cells[key], key)
    return [count_model(Populations([cells[key]], [null], notes=notes), Groups(), cells)]


def _homogeneity(cells: Cells, unknown: str) -> Sequence[Model]:
    if unknown == "w":
        return _without_p(cells, EffectSize(shape_of(cells), groups=Groups.of(cells, shape_of(cells)[0])))
    rows = cells["p"]
    if len(rows) < 2 or len(rows[0]) < 2:
        raise InputError("expected at least two samples of two categories, as in [[0.3, 0.7], [0.4, 0.6]].", key="p")
    notes = [scaling_notes(row, "p", f"the proportions in row {number}") for number, row in enumerate(rows, 1)]
    for number, column in enumerate(zip(*rows, strict=True), 1):
        if not any(column):
            raise InputError(f"category {number} never occurs. Remove that column.", key="p")
        if cells["method"] == "liu" and not all(column):
            raise InputError("method liu divides by each proportion, and one is 0. Use method noncentral.", key="p")
    return [count_model(Populations(rows, notes=sum(notes, ())), Groups.of(cells, len(rows)), cells)]


K_PROPORTIONS = Design(
    title="chi-square test of several proportions",
    methods=METHODS,
    own_parameters=(
        proportion("p", "each group's true proportion", "vector"),
        proportion("p0", "the null's proportion, one or one per group", "vector", "p₀", broadcasts=True),
        _K,
        *UNEQUAL_GROUPS,
        statistic(),
        *SIMULATION,
    ),
    left_out=_left_out,
    models=_k_proportions,
    example="p=[0.3,0.4,0.35] power=0.8",
    findable=("alpha", "scale"),
)

GOODNESS_OF_FIT = Design(
    title="chi-square goodness-of-fit test",
    methods={name: text for name, text in METHODS.items() if name != "liu"},
    own_parameters=(
        shares("p", "each category's true proportion, or its count", "vector"),
        Parameter("counts", "each category's count, in place of p", "vector", "Counts", low=0, high=1e15, whole=True),
        shares("p0", "the null's proportions, or a ratio such as [9, 3, 3, 1]; uniform if left out", "vector", "p₀"),
        _K,
        statistic(),
        *SIMULATION,
    ),
    left_out=_left_out,
    models=_goodness_of_fit,
    example="p=[0.1,0.2,0.3,0.4] power=0.9",
    findable=("alpha", "scale"),
)

HOMOGENEITY = Design(
    title="chi-square test of homogeneity",
    methods={name: text for name, text in METHODS.items() if name != "exact"},
    own_parameters=(
        shares("p", "true proportions or counts, one row per sample", "matrix"),
        SHAPE,
        *UNEQUAL_GROUPS,
        statistic(),
        *SIMULATION,
    ),
    left_out=_left_out,
    models=_homogeneity,
    example="p=[[0.3,0.3,0.4],[0.4,0.3,0.3]] power=0.8",
    findable=("alpha", "scale"),
)
