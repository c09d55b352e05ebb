"""The power of a test of two groups whose rejection region is two tails for each total number of successes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from powertables._numerics.arrays import Array
from powertables._numerics.binomial import binomial, window

# For the totals from first to last: the least and the greatest count in group 1 that is not rejected.
Region = Callable[[int, int], Array]


def rejects(x1: Array, x2: Array, region: Region) -> Array:
    totals = (x1 + x2).astype(np.intp)
    first = int(totals.min())
    least, greatest = region(first, int(totals.max()))
    return np.asarray((x1 < least[totals - first]) | (x1 > greatest[totals - first]))


def power(n1: int, n2: int, p1: Any, p2: Any, region: Region) -> Any:
    one, two = binomial(n1, p1), binomial(n2, p2)
    # The total varies less than a binomial count with the pooled proportion does.
    first, last = window(n1 + n2, (n1 * p1 + n2 * p2) / (n1 + n2))
    first = max(first, one.first + two.first)
    last = min(last, one.first + two.first + len(one.mass) + len(two.mass) - 2)
    least, greatest = region(first, last)
    totals = np.arange(first, last + 1)
    least = np.maximum(least, np.maximum(one.first, totals - two.first - len(two.mass) + 1))
    greatest = np.minimum(greatest, np.minimum(one.first + len(one.mass) - 1, totals - two.first))
    some = greatest >= least
    if not some.any():
        return 1.0
    totals, least, widths = totals[some], least[some], (greatest - least + 1)[some]
    width = int(widths.max())
    padding = np.zeros(width, dtype=one.mass.dtype)
    forward = sliding_window_view(np.concatenate((one.mass, padding)), width)
    backward = sliding_window_view(np.concatenate((two.mass[::-1], padding)), width)
    from_end = two.first + len(two.mass) - 1 - (totals - least)
    missed, rows = 0, max(1, 250_000 // width)
    for at in range(0, len(totals), rows):
        part = slice(at, at + rows)
        joint = forward[least[part] - one.first] * backward[from_end[part]]
        missed += joint[np.arange(width) < widths[part, None]].sum()
    return 1 - missed
