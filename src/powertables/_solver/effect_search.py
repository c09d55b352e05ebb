"""Finding the smallest effect whose power reaches the target, on each side of the null."""

from dataclasses import dataclass

import numpy as np

from powertables._numerics.arrays import Array
from powertables._numerics.distributions import probit
from powertables._numerics.roots import Callback, among, bisect, first_bracket, first_whole, increasing_root
from powertables._solver.answer import NOT_FOUND, PRECISION, Answer
from powertables._solver.cells import Cells
from powertables._solver.model import Direction, Model
from powertables._solver.no_answer import NEAREST, attributed, give_up, scan
from powertables._solver.phrases import Key, remark
from powertables._solver.ties import achieved_at

_RUNGS = 16
NOISY_TOLERANCE = 1e-4
# A root this close to the end of its range, with this much to spare in normal scores, is a leap and no crossing.
_AT_THE_END, _LEAP = 1 - 1e-9, 1e-3
_AT_CHANCE = remark("chance alone reaches the target, so there is no smallest detectable effect", kind="at chance")


@dataclass(frozen=True)
class _Side:
    """What the search in one direction came to."""

    # NaN where power rises to the target nowhere.
    value: Array
    # Where the null value is impossible, and the nearest possible one has more than the power.
    starts_above: Array
    # Where power is below the target somewhere after such a start.
    falls: Array


def find_effect(model: Model, cells: Cells, answer: Answer, unknown: str) -> Cells:
    """Search each direction; the first that has an answer stands under the parameter's name."""
    everyone, chosen = np.arange(cells.size), np.full(cells.size, np.nan)
    sides = [(each, _search(model, cells, answer, each)) for each in model.directions(cells, unknown)]
    for direction, side in sides:
        chosen = np.where(np.isnan(chosen), side.value, chosen)
        if direction.side:
            answer.fill(everyone, {direction.column: side.value})
    for direction, side in sides:
        _explain_side(model, cells, answer, direction, side, ~np.isnan(chosen))
    _explain_none(model, cells, answer, sides, np.isnan(chosen))
    key = Key(sides[0][0].parameter)
    distances = [np.abs(side.value - direction.origin) for direction, side in sides]
    answer.fill(everyone, {key.name: chosen, PRECISION: np.fmin.reduce(distances)})
    if model.curve != "smooth" and len(sides) > 1:
        has_both = ~np.isnan([side.value for _, side in sides]).any(axis=0)
        upper = remark("the true type I error is taken for the upper {}", key, kind="about size")
        answer.note(everyone, [(has_both, upper)])
    return cells.put(**{key.name: chosen})


def _explain_side(
    model: Model, cells: Cells, answer: Answer, direction: Direction, side: _Side, has_answer: Array
) -> None:
    key, is_missing = Key(direction.parameter), np.isnan(side.value)
    too_weak = remark("no {} on the {} side gives this power", key, direction.side, kind="one side")
    too_strong = remark(
        "power stays above the target to the {} end of the range of {}", direction.side, key, kind="one side"
    )
    end = "lowest" if direction.sign > 0 else "highest"
    dips = remark("power dips below the target, and is above it again at the {} possible {}", end, key)
    remarks = (
        *attributed(model, cells, has_answer & is_missing & ~side.starts_above, too_weak),
        (has_answer & is_missing & side.starts_above, too_strong),
        (~is_missing & side.starts_above, dips),
    )
    answer.note(np.arange(cells.size), remarks)


def _explain_none(
    model: Model, cells: Cells, answer: Answer, sides: list[tuple[Direction, _Side]], has_none: Array
) -> None:
    key, everyone = Key(sides[0][0].parameter), np.arange(cells.size)
    falls = np.any([side.falls for _, side in sides], axis=0)
    starts_above = np.any([side.starts_above for _, side in sides], axis=0)
    no_room = np.all([cells.filled(direction.extent) <= 0 for direction, _ in sides], axis=0)
    only_falls = remark("power is above the target at the {} nearest the null hypothesis, and only falls to it", key)
    too_strong = remark("power is above the target at every possible {}", key)
    answer.give_up(everyone[has_none & falls], only_falls, NOT_FOUND)
    give_up(model, cells, answer, everyone, has_none & starts_above, too_strong)
    answer.give_up(everyone[has_none & no_room], remark("no possible {} lies outside the null hypothesis", key))
    give_up(model, cells, answer, everyone, has_none, remark(sides[0][0].too_weak, key))


def _search(model: Model, cells: Cells, answer: Answer, direction: Direction) -> _Side:
    n, target = answer.columns["n"], cells["target"]
    sizes, falls = model.groups.whole(n), np.zeros(cells.size, dtype=bool)
    origin, extent = cells.filled(direction.origin), cells.filled(direction.extent).astype(float)

    def placed(x: Array, at: Array) -> Cells:
        value = origin[at] + direction.sign * np.minimum(x, extent[at])
        return cells.take(at).put(**{direction.parameter: value})

    def surplus(x: Array, at: Array) -> Array:
        return np.asarray(probit(model.power(placed(x, at), sizes[:, at])) - probit(target[at]))

    if direction.whole:
        x = first_whole(
            lambda x, at: achieved_at(model, placed(x, at), n[at]) >= target[at], np.zeros(len(n)), 0, extent
        )
        return _Side(np.where(x <= extent, origin + x, np.nan), falls, falls)
    x = _likely_crossing(model, direction, surplus, n, extent)
    at_chance = (x == -np.inf) & direction.from_null
    answer.note(np.arange(cells.size), [(at_chance & (extent > 0), _AT_CHANCE)])
    starts_above = (x == -np.inf) & ~at_chance & (extent > 0)
    x[at_chance] = 0
    if model.curve != "noisy" and (at := np.flatnonzero(~np.isfinite(x) & (extent > 0))).size:
        short, below, above = scan(among(surplus, at), extent[at])
        x[at], falls[at] = _root_within(among(surplus, at), below, above), starts_above[at] & np.isfinite(short)
    if model.curve != "noisy" and (at := np.flatnonzero(np.isfinite(x) & (x > extent * _AT_THE_END))).size:
        # Power can leap at the end of the range, where nothing varies, and that is no solution.
        x[at[surplus(x[at], at) > _LEAP]] = np.inf
    value = np.where(np.isfinite(x), origin + direction.sign * np.clip(x, 0, extent), np.nan)
    return _Side(value, starts_above, falls)


def _likely_crossing(model: Model, direction: Direction, surplus: Callback, n: Array, extent: Array) -> Array:
    """In few steps, which can miss one. It is -inf if power starts at the target, and inf if none is found."""
    low, high = np.maximum(extent * NEAREST, 1e-300), np.maximum(extent, 1e-300)
    if direction.monotone and model.curve != "noisy":
        return increasing_root(surplus, np.minimum(1 / np.sqrt(n), high / 2), low, high)
    # Unbounded effects are climbed by factors, and proportions in equal steps.
    in_factors = direction.monotone or direction.in_factors
    rungs = np.geomspace(low * 1e13, high, _RUNGS) if in_factors else np.linspace(low, high, _RUNGS)
    below, x = first_bracket(surplus, lambda rung: rungs[rung], _RUNGS)
    x[np.isnan(below)] = -np.inf
    if model.curve != "noisy":
        return _root_within(surplus, below, x)
    at = np.flatnonzero(np.isfinite(x))
    x[at] = bisect(lambda x, i: surplus(x, at[i]) >= 0, below[at], x[at], NOISY_TOLERANCE)
    return x


def _root_within(surplus: Callback, below: Array, above: Array) -> Array:
    """An infinite upper end stands for no bracket, and is given back."""
    root, at = above.copy(), np.flatnonzero(np.isfinite(above) & (below < above))
    root[at] = increasing_root(among(surplus, at), (below[at] + above[at]) / 2, below[at], above[at])
    return root
