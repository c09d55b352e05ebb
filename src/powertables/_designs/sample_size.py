"""Finding n: the smallest whole number whose power reaches the target."""

from collections.abc import Callable
from functools import cache

import numpy as np

from powertables._designs.answer import Answer
from powertables._designs.cells import Cells
from powertables._designs.model import Model
from powertables._numerics.arrays import Array
from powertables._numerics.distributions import probit
from powertables._numerics.roots import first_bracket, first_whole, increasing_root

# Power this close to its target could fall on either side on another platform.
TIE = 1e-12
_EQUAL_IN_HIGH_PRECISION = 1e-28
# Every size below an exact answer is tried if that takes no longer than this.
_FULL_SCAN_SECONDS = 2.0
_SMALLEST_SIZES = 50
_Z_95 = 1.959963984540054

_FIXED_TOO_SMALL = "The group of fixed size is too small: however large the others grow, power stays below the target."
_TOO_LARGE = "The effect is so small that more than 1e15 observations would be needed."


def power_at(model: Model, cells: Cells, n: Array) -> Array:
    """Power at whole n, on the true side of the target even when the two differ by rounding error."""
    sizes = model.groups.whole(n)
    power = model.power(cells, sizes)
    if model.curve == "noisy" or "target" not in cells:
        return power
    target = cells["target"]
    close = np.flatnonzero(np.abs(power - target) < TIE)
    if close.size:
        power, near = np.array(power), cells.take(close).in_high_precision()
        gap = model.power(near, near.numbers(sizes[:, close])) - near["target"]
        reached, settled = (gap > -_EQUAL_IN_HIGH_PRECISION).astype(bool), target[close] + gap.astype(float)
        power[close] = np.where(
            reached, np.maximum(settled, target[close]), np.minimum(settled, np.nextafter(target[close], 0))
        )
    return power


def find_n(model: Model, cells: Cells, answer: Answer) -> None:
    """Fill in n and its power, or the reason why there is none."""
    least = model.smallest_n(cells)
    hopeless = np.zeros(cells.size, dtype=bool)
    for applies, reason in model.obstacles(cells):
        at = np.flatnonzero(cells.filled(applies) & ~hopeless)
        if not at.size:
            continue
        hopeless[at] = True
        power = power_at(model, cells.take(at), least[at])
        enough = power >= cells["target"][at]
        if enough.any():
            answer.fill(at[enough], {"n": least[at[enough]], "power": power[enough]})
        answer.give_up(at[~enough], reason)
    at = np.flatnonzero(~hopeless)
    if not at.size:
        return
    if model.curve == "smooth":
        found = smooth_n(model, cells.take(at))
        answer.fill(at, found)
        answer.give_up(at[np.isnan(found["n"])], _FIXED_TOO_SMALL if model.groups.has_fixed else _TOO_LARGE)
        return
    search = _sawtooth_n if model.curve == "sawtooth" else _noisy_n
    starts, ends = search_range(model, cells.take(at))
    for position, cell, start, most in zip(at, cells.take(at).each(), starts, ends, strict=True):
        here = np.array([position])
        columns, note = search(model, cell, int(least[position]), int(start), int(most))
        if columns:
            answer.fill(here, columns)
            answer.note(here, [(bool(note), note)])
        else:
            because = "; the group of fixed size is too small" if model.groups.has_fixed else ""
            answer.give_up(here, f"No n that was tried, up to {int(most):,}, reaches the target{because}.")


def _real_root(model: Model, cells: Cells, guess: Array, low: Array, high: Array | float) -> Array:
    goal = probit(cells["target"])

    def shortfall(root: Array, at: Array) -> Array:
        sizes = np.maximum(model.groups.real(root**2), model.groups.least)
        return np.asarray(probit(model.power(cells.take(at), sizes)) - goal[at])

    root = increasing_root(shortfall, np.sqrt(guess), np.sqrt(low), np.sqrt(high))
    return np.asarray(root * np.abs(root))


def smooth_n(model: Model, cells: Cells) -> dict[str, Array]:
    """n, its power and the real root, with NaN where no n will do."""
    groups, least, target = model.groups, model.smallest_n(cells), cells["target"]
    most = groups.largest_n
    power = np.full(cells.size, np.nan)

    def reaches(n: Array, at: Array) -> Array:
        trial = power_at(model, cells.take(at), n)
        reached = trial >= target[at]
        # The searches only move down from a size that reaches, so the last one is the answer.
        power[at[reached]] = trial[reached]
        return np.asarray(reached)

    if groups.has_fixed or not model.monotone:
        n = _first_crossing(model, cells, reaches)
        low, high = (np.maximum(n - 1, least), n) if groups.has_fixed else (least, most)
        root = _real_root(model, cells, n, low, high)
    else:
        exact = model.exact_root(cells)
        root = _real_root(model, cells, model.guess_n(cells), least, most) if exact is None else exact
        n = _whole_from_root(model, cells, root, reaches)
    for _ in range(100 if groups.rounding_period else 0):
        before = n.copy()
        for back in range(1, groups.rounding_period + 1):
            at = np.flatnonzero((before - back >= least) & (before <= most))
            at = at[reaches(before[at] - back, at)] if at.size else at
            n[at] = before[at] - back
        if (n == before).all():
            break
    found = n <= most
    root = np.where(found & (root >= least) & (root <= most), root, np.nan)
    return {"n": np.where(found, n, np.nan), "power": power, "n_real": root}


def _whole_from_root(model: Model, cells: Cells, root: Array, reaches: Callable[[Array, Array], Array]) -> Array:
    least, most, target = model.smallest_n(cells), model.groups.largest_n, cells["target"]
    start = np.clip(np.ceil(root), least, most)
    if model.groups.rounding_period:
        return first_whole(reaches, start, least, most)
    # Where the curve is steep the root is good to 1e-10, so a root well clear of n - 1 proves that
    # n - 1 falls short, and only n is left to confirm.
    steep = (target - cells["alpha"] > 1e-2) & (target < 0.9999) & (root < most)
    clear = steep & (root - (start - 1) > 1e-8 * start)
    if clear.all() and reaches(start, np.arange(cells.size)).all():
        return np.asarray(start)
    return first_whole(reaches, start, np.where(clear, start, least), most)


def _first_crossing(model: Model, cells: Cells, reaches: Callable[[Array, Array], Array]) -> Array:
    """For a curve that may fall again: every small n, then steps of a fifth, then the peak between."""
    least, most = model.smallest_n(cells), model.groups.largest_n
    offsets = np.concatenate((np.arange(32), np.floor(32 * 1.2 ** np.arange(172))))

    def margin(n: Array, at: Array) -> Array:
        return np.asarray(power_at(model, cells.take(at), np.floor(n)) - cells["target"][at])

    below, above = first_bracket(margin, lambda rung: np.minimum(least + offsets[rung], most), len(offsets))
    found = np.isfinite(above)
    high = np.where(found, np.floor(above), most)
    low = np.where(found, np.where(np.isnan(below), least, np.floor(below) + 1), most + 1)
    return first_whole(reaches, high, low, high)


def search_range(model: Model, cells: Cells) -> tuple[Array, Array]:
    """For exact and simulated power: where the formula puts n, and where to stop looking."""
    start = smooth_n(model.formula, cells)["n"]
    if fixed := max(model.groups.fixed):
        # By then the other groups add a hundredth to the variance, and power has all but levelled off.
        most = np.full(cells.size, 100.0 * fixed + 1000)
        start = np.minimum(np.nan_to_num(start, nan=fixed), most)
    else:
        start = np.nan_to_num(start, nan=model.groups.largest_n)
        most = np.minimum(10 * start + 1000, model.groups.largest_n)
    while (costly := model.refusal(cells, model.groups.whole(most))[0] & (most > 2 * start)).any():
        most = np.where(costly, np.ceil(np.maximum(most / 2, 2 * start)), most)
    return start, most


def _curve(model: Model, cell: Cells) -> Callable[[int], float]:
    return cache(lambda n: float(power_at(model, cell, np.array([float(n)]))[0]))


def _crossing(power: Callable[[int], float], target: float, start: int, low: int, high: int) -> int:
    def reaches(n: Array, _: Array) -> Array:
        return np.array([power(int(n[0])) >= target])

    return int(first_whole(reaches, np.array([float(start)]), low, high)[0])


def scan_plan(model: Model, cells: Cells, n: Array) -> tuple[Array, Array, Array]:
    """Around a crossing at n: the stretch to check, whether to try every smaller n, and the time."""
    stretch = np.maximum(model.tooth(cells, n), 25)
    each = model.seconds(cells, model.groups.whole(n))
    complete = n * each <= _FULL_SCAN_SECONDS
    return stretch, complete, each * (stretch + np.where(complete, n, np.minimum(n, stretch + _SMALLEST_SIZES)))


def _sawtooth_n(model: Model, cell: Cells, least: int, start: int, most: int) -> tuple[dict[str, float], str]:
    power, target = _curve(model, cell), float(cell["target"][0])
    crossing = _crossing(power, target, start, least, most)
    if crossing > most:
        crossing = next((n for n in range(least, min(most, 2 * start) + 1) if power(n) >= target), 0)
        if not crossing:
            return {}, ""
    stretches, completes, _ = scan_plan(model, cell, np.array([float(crossing)]))
    stretch, complete = int(stretches[0]), bool(completes[0])
    first = lowest = crossing
    while lowest > least and (complete or first - lowest < stretch):
        lowest -= 1
        first = lowest if power(lowest) >= target else first
    small = range(least, min(least + _SMALLEST_SIZES, lowest))
    first = next((n for n in small if power(n) >= target), first)
    stable = checked = crossing
    while checked - stable < stretch and checked < most + stretch:
        checked += 1
        stable = stable if power(checked) >= target else checked + 1
    while stable > least and power(stable - 1) >= target:
        stable -= 1
    columns = {"n": float(first), "power": power(first), "n_checked": float(checked)}
    notes = []
    if checked - stable >= stretch:
        columns["n_stable"] = float(stable)
    else:
        notes.append("Power does not stay at the target as n grows.")
    if lowest > least + _SMALLEST_SIZES and first >= lowest:
        notes.append(
            f"Of the smaller sizes, the first {_SMALLEST_SIZES} and the {first - lowest:,} nearest were tried."
        )
    return columns, " ".join(notes)


def _noisy_n(model: Model, cell: Cells, least: int, start: int, most: int) -> tuple[dict[str, float], str]:
    power, target = _curve(model, cell), float(cell["target"][0])
    n = _crossing(power, target, start, least, most)
    if n > most:
        return {}, ""
    margin = _Z_95 * np.sqrt(target * (1 - target) / cell["reps"])
    low = _crossing(power, target - margin, n - 1, least, n)
    high = _crossing(power, min(target + margin, 1.0), n + 1, n, most)
    columns = {"n": float(n), "power": power(n), "n_low": float(min(low, n))}
    if high <= most:
        columns["n_high"] = float(high)
    return (
        columns,
        "n is an estimate: simulated power is within 1.96 standard errors of the target from n_low to n_high.",
    )
