"""Adjustment of p-values for multiple comparisons: one family down each column."""

import numpy as np

from powertables._numerics.arrays import Array

METHODS = ("none", "bonferroni", "holm", "hochberg", "hommel", "bh", "by")


def adjust(p: Array, method: str) -> Array:
    count = len(p)
    if method == "none" or count < 2:
        return p
    if method == "bonferroni":
        return np.minimum(p * count, 1)
    order = np.argsort(p, axis=0, kind="stable")
    ordered = np.take_along_axis(p, order, axis=0)
    rank = np.arange(1, count + 1)[:, None]
    if method == "holm":
        adjusted = np.maximum.accumulate(ordered * (count - rank + 1), axis=0)
    elif method == "hommel":
        adjusted = _hommel(ordered)
    else:
        factor = count - rank + 1 if method == "hochberg" else count / rank
        if method == "by":
            factor = factor * (1 / rank).sum()
        adjusted = np.minimum.accumulate((ordered * factor)[::-1], axis=0)[::-1]
    result = np.empty_like(p)
    np.put_along_axis(result, order, np.minimum(adjusted, 1), axis=0)
    return result


def _hommel(ordered: Array) -> Array:
    """Closed testing with Simes's test.

    Of the sets of one size that hold a hypothesis, the hardest to reject is the one that
    fills up with the largest other p-values.
    """
    adjusted = ordered.copy()
    for size in range(2, len(ordered) + 1):
        simes_of_largest = (ordered[-size:] * size / np.arange(1, size + 1)[:, None])[1:].min(axis=0)
        smallest = np.minimum(ordered, ordered[-size])
        np.maximum(adjusted, np.minimum(smallest * size, simes_of_largest), out=adjusted)
    return adjusted
