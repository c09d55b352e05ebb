"""Searches that run on many problems at once.

Each problem takes the same steps whatever else is solved beside it, so results do not
depend on how cells are batched. Callbacks get the trial values and the problems' positions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from powertables._numerics.arrays import Array

Callback = Callable[[Array, Array], Array]

_SECANT_STEPS = 12
_MOST_STEPS = 300


def among(function: Callback, positions: Array) -> Callback:
    """For a search of only the problems at these positions."""
    return lambda x, at: function(x, positions[at])


def increasing_root(function: Callback, guess: Array, low: Any, high: Any, *, tolerance: float = 1e-13) -> Array:
    """Where an increasing function of a positive variable crosses zero.

    Gives -inf where it is not negative at `low`, and inf where it is still negative at
    `high`. Secant steps, kept inside the bracket found so far, do the work; bisection takes
    over where they stall, and then ends on the side that is not negative.
    """
    size = len(guess)
    root, live = np.full(size, np.nan), np.arange(size)
    below, above = (np.broadcast_to(end, size).astype(float) for end in (low, high))
    seen_below, seen_above = np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
    x = np.clip(np.nan_to_num(guess, nan=1.0), below, above)
    last_x = last_y = x
    for step in range(_MOST_STEPS):
        if not live.size:
            return root
        y = function(x, live)
        reached = y >= 0
        off_low, off_high = reached & (x <= below), ~reached & (x >= above)
        below, above = np.where(reached, below, x), np.where(reached, x, above)
        seen_below, seen_above = seen_below | ~reached, seen_above | reached
        with np.errstate(all="ignore"):
            secant = x - y * (x - last_x) / (y - last_y)
        if step == 0:
            secant = x * np.where(reached, 0.99, 1.01)
        usable = (secant >= below) & (secant <= above) & np.isfinite(last_y) & np.isfinite(y)
        usable &= step < _SECANT_STEPS
        middle = np.sqrt(below) * np.sqrt(above)
        stride = 2.0 ** min(2**step, 500)
        with np.errstate(over="ignore"):
            outward = np.where(reached, np.maximum(x / stride, below), np.minimum(x * stride, above))
        bracketed = seen_below & seen_above
        following = np.where(usable, secant, np.where(bracketed, middle, outward))
        # The secant's error is about the product of its last two steps.
        move, last_move = np.abs(following - x) / x, np.abs(x - last_x) / x
        converged = usable & (step > 1) & (move * np.sqrt(move * last_move) <= tolerance * 1e-2)
        converged &= move <= 1e-7
        closed = bracketed & (above - below <= tolerance * above)
        done = converged | closed | off_low | off_high
        if done.any():
            found = np.where(converged, following, above)
            root[live[done]] = np.where(off_low, -np.inf, np.where(off_high, np.inf, found))[done]
            keep = ~done
            live, x, y, following = live[keep], x[keep], y[keep], following[keep]
            below, above = below[keep], above[keep]
            seen_below, seen_above = seen_below[keep], seen_above[keep]
        last_x, last_y, x = x, y, following
    raise ArithmeticError("the root search did not converge")


def bisect(reaches: Callback, low: Array, high: Array, tolerance: float) -> Array:
    """Narrow positive brackets, false at `low` and true at `high`, and give the true end."""
    low, high = low.astype(float), high.astype(float)
    while (live := np.flatnonzero(high - low > tolerance * high)).size:
        middle = np.sqrt(low[live]) * np.sqrt(high[live])
        reached = reaches(middle, live)
        high[live[reached]], low[live[~reached]] = middle[reached], middle[~reached]
    return high


def first_whole(reaches: Callback, start: Array, low: Any, high: Any) -> Array:
    """The smallest whole number from `low` to `high` where a monotone test holds, or high + 1.

    It gallops away from `start` and then bisects, so a good start costs two evaluations.
    """
    size = len(start)
    failed = np.broadcast_to(low, size) - 1.0
    passed = np.broadcast_to(high, size) + 1.0
    live = np.flatnonzero(passed - failed > 1)
    trial = np.clip(start[live], failed[live] + 1, passed[live] - 1)
    stride = 1.0
    while live.size:
        reached = reaches(trial, live)
        passed[live[reached]], failed[live[~reached]] = trial[reached], trial[~reached]
        is_open = passed[live] - failed[live] > 1
        live, reached = live[is_open], reached[is_open]
        middle = np.floor((failed[live] + passed[live]) / 2)
        trial = np.where(reached, np.maximum(passed[live] - stride, middle), np.minimum(failed[live] + stride, middle))
        stride *= 2
    return passed


def first_bracket(function: Callback, ladder: Callable[[int], Array], rungs: int) -> tuple[Array, Array]:
    """Bracket the first point where a function that may rise and fall stops being negative.

    `ladder(i)` gives every problem's i-th trial value, increasing in i. If no rung succeeds,
    the peak near the best rung is searched too. The upper end is inf where that fails, and
    the lower end is NaN where the first rung succeeds.
    """
    size = len(ladder(0))
    below, above = np.full(size, np.nan), np.full(size, np.inf)
    best, best_rung = np.full(size, -np.inf), np.zeros(size, dtype=int)
    live = np.arange(size)
    for rung in range(rungs):
        if not live.size:
            break
        x = ladder(rung)[live]
        y = function(x, live)
        better = y > best[live]
        best[live[better]], best_rung[live[better]] = y[better], rung
        above[live[y >= 0]], below[live[y < 0]] = x[y >= 0], x[y < 0]
        live = live[y < 0]
    for rung in np.unique(best_rung[live]):
        at = live[best_rung[live] == rung]
        left, right = ladder(max(rung - 1, 0))[at], ladder(min(rung + 1, rungs - 1))[at]
        peak = _peak(function, at, left, right)
        found = function(peak, at) >= 0
        below[at[found]], above[at[found]] = left[found], peak[found]
    return below, above


def _peak(function: Callback, at: Array, left: Array, right: Array) -> Array:
    for _ in range(24):
        third = (right - left) / 3
        rising = function(left + third, at) < function(right - third, at)
        left, right = np.where(rising, left + third, left), np.where(rising, right, right - third)
    return (left + right) / 2
