"""Finding the first and the stable n of exact power, which rises in a sawtooth."""

from collections.abc import Callable

import numpy as np

from powertables._numerics.arrays import Array
from powertables._solver.cells import Cells
from powertables._solver.model import Model
from powertables._solver.single_curve import SMALLEST_SIZES, crossing, curve_of

# Every size below an exact answer is tried if that takes no longer than this.
_FULL_SCAN_SECONDS = 2.0
# With a fixed group, so many sizes are tried out to this multiple of the search's end.
_FAR, _FAR_SIZES = 100, 60


def scan_plan(model: Model, cells: Cells, n: Array) -> tuple[Array, Array, Array]:
    """Around a crossing at n: the stretch to check, whether to try every smaller n, and the time."""
    stretch = np.maximum(model.tooth(cells, n), 25)
    each = model.seconds(cells, model.groups.whole(n))
    complete = n * each <= _FULL_SCAN_SECONDS
    return stretch, complete, each * (stretch + np.where(complete, n, np.minimum(n, stretch + SMALLEST_SIZES)))


def sawtooth_n(model: Model, cell: Cells, least: int, start: int, most: int) -> tuple[dict[str, float], str]:
    power, target = curve_of(model, cell), float(cell["target"][0])
    crossed = crossing(power, target, start, least, most)
    if crossed > most:
        crossed = next((n for n in range(least, min(most, 2 * start) + 1) if power(n) >= target), 0)
        if not crossed:
            return {}, ""
    stretches, completes, _ = scan_plan(model, cell, np.array([float(crossed)]))
    stretch, complete = int(stretches[0]), bool(completes[0])
    first = lowest = crossed
    while lowest > least and (complete or first - lowest < stretch):
        lowest -= 1
        first = lowest if power(lowest) >= target else first
    small = range(least, min(least + SMALLEST_SIZES, lowest))
    first = next((n for n in small if power(n) >= target), first)
    stable, checked = _stays_from(power, target, crossed, stretch, most)
    if model.groups.has_fixed and checked - stable >= stretch and (dip := _last_dip(model, cell, power, checked, most)):
        stable, checked = _stays_from(power, target, dip + 1, stretch, most) if dip < most / 2 else (dip + 1, dip)
    while checked >= stable > least and power(stable - 1) >= target:
        stable -= 1
    columns = {"n": float(first), "power": power(first), "n_checked": float(checked)}
    notes = []
    if checked - stable >= stretch:
        columns["n_stable"] = float(stable)
    else:
        notes.append("Power does not stay at the target as n grows.")
    if lowest > least + SMALLEST_SIZES and first >= lowest:
        notes.append(f"Of the smaller sizes, the first {SMALLEST_SIZES} and the {first - lowest:,} nearest were tried.")
    return columns, " ".join(notes)


def _stays_from(power: Callable[[int], float], target: float, start: int, stretch: int, most: int) -> tuple[int, int]:
    """The first size from `start` on with a whole stretch at the target after it, and the last size tried."""
    stable, checked = start + (power(start) < target), start
    while checked - stable < stretch and checked < most + stretch:
        checked += 1
        stable = stable if power(checked) >= target else checked + 1
    return stable, checked


def _last_dip(model: Model, cell: Cells, power: Callable[[int], float], checked: int, most: int) -> int:
    """With a fixed group power levels off, and teeth can take it below the target however far out; 0 if none do."""
    each = float(model.seconds(cell, model.groups.whole(np.array([float(most)])))[0])
    near = np.linspace(checked, max(most, checked), int(_FULL_SCAN_SECONDS / each) + 2)
    sizes = np.unique(np.concatenate((near, np.geomspace(most, _FAR * most, _FAR_SIZES))).round())
    fits = (int(n) for n in sizes[::-1] if not np.any(model.refusal(cell, model.groups.whole(np.array([n])))[0]))
    return next((n for n in fits if n > checked and power(n) < cell["target"][0]), 0)
