"""Several binomial groups, one multinomial sample, and several of them (Liu's Cases I to V)."""

from collections.abc import Sequence

from powertables import _limits
from powertables._designs.cells import Cells, MissingError
from powertables._designs.chi_square import SHAPE, EffectSize, shape_of
from powertables._designs.count_methods import METHODS, count_model
from powertables._designs.groups import Groups
from powertables._designs.model import Design, Model
from powertables._designs.parameters import SIMULATION, UNEQUAL_GROUPS, Parameter, proportion, statistic
from powertables._designs.populations import Populations, check_sum
from powertables._errors import InputError

_K = Parameter(
    "k", "how many proportions, to solve for w without p", low=2, high=_limits.GROUPS, whole=True, structural=True
)
_SMALLEST_NULL = 1e-15


def _left_out(cells: Cells) -> Sequence[str]:
    if cells.one_of("p", "k", "shape") == "p":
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
    if "p" in cells and len(cells["p"]) < 2:
        raise InputError("expected at least two entries, as in [0.3, 0.7].", key="p")
    return len(cells["p"]) if "p" in cells else int(cells.get("k") or len(cells["p0"]))


def _null(cells: Cells, count: int) -> Sequence[float]:
    p0: tuple[float, ...] = cells["p0"]
    if min(p0) < _SMALLEST_NULL or max(p0) > 1 - _SMALLEST_NULL:
        raise InputError("the test divides by expected counts, so each must be above 0 and below 1.", key="p0")
    if len(p0) not in (1, count):
        raise InputError(
            f"expected {count} entries, like p, and found {len(p0)}. For an axis, nest the values: [[0.3], [0.4]].",
            key="p0",
        )
    return p0 * (count // len(p0))


def _k_proportions(cells: Cells, unknown: str) -> Sequence[Model]:
    count = _count(cells)
    groups = Groups.of(cells, count)
    null = [(p,) for p in _null(cells, count)] if "p0" in cells else None
    if unknown == "w":
        return _without_p(cells, EffectSize(df=count, groups=groups) if null else EffectSize((count, 2), groups=groups))
    return [count_model(Populations([(p,) for p in cells["p"]], null, binary=True), groups, cells)]


def _goodness_of_fit(cells: Cells, unknown: str) -> Sequence[Model]:
    count = _count(cells)
    # Rows are normalised in each precision, so ones make an exactly uniform null.
    null = _null(cells, count) if "p0" in cells else (1.0,) * count
    if "p0" in cells:
        check_sum(null, "p0")
    if unknown == "w":
        return _without_p(cells, EffectSize(df=count - 1))
    check_sum(cells["p"], "p")
    return [count_model(Populations([cells["p"]], [null]), Groups(), cells)]


def _homogeneity(cells: Cells, unknown: str) -> Sequence[Model]:
    if unknown == "w":
        return _without_p(cells, EffectSize(shape_of(cells), groups=Groups.of(cells, shape_of(cells)[0])))
    rows = cells["p"]
    if len(rows) < 2 or len(rows[0]) < 2:
        raise InputError("expected at least two samples of two categories, as in [[0.3, 0.7], [0.4, 0.6]].", key="p")
    for number, row in enumerate(rows, 1):
        check_sum(row, "p", f"the proportions in row {number}")
    for number, column in enumerate(zip(*rows, strict=True), 1):
        if not any(column):
            raise InputError(f"category {number} never occurs. Remove that column.", key="p")
        if cells["method"] == "liu" and not all(column):
            raise InputError("method liu divides by each proportion, and one is 0. Use method noncentral.", key="p")
    return [count_model(Populations(rows), Groups.of(cells, len(rows)), cells)]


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
        proportion("p", "each category's true proportion", "vector"),
        proportion("p0", "the null's proportions; uniform if left out", "vector", "p₀"),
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
        proportion("p", "true proportions, one row per sample", "matrix"),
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
