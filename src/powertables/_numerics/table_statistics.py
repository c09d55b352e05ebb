"""Test statistics of tables of counts, by row, column and replicate."""

import numpy as np

from powertables._numerics.arrays import Array, divide
from powertables._numerics.distributions import log_ratio_term


def distance(observed: Array, expected: Array, statistic: str) -> Array:
    """Pearson's X^2, its form with Yates's correction, or G^2, summed over the first two axes."""
    if statistic == "likelihood_ratio":
        return np.asarray(2 * log_ratio_term(observed, expected).sum(axis=(0, 1)))
    gap = observed - expected
    if statistic == "yates":
        gap = np.maximum(np.abs(gap) - 0.5, 0)
    return np.asarray(divide(gap * gap, expected).sum(axis=(0, 1)))


def independence(counts: Array, statistic: str) -> Array:
    """The statistic against the margins' product; 0 with an empty margin, which never rejects."""
    result = np.empty(counts.shape[2])
    # Slices that fit the processor's cache take half the time.
    step = max(1, 32_768 // (counts.shape[0] * counts.shape[1]))
    for at in range(0, len(result), step):
        part = counts[:, :, at : at + step]
        rows, columns = part.sum(axis=1), part.sum(axis=0)
        expected = rows[:, None] * (columns / rows.sum(axis=0))
        complete = (rows.min(axis=0) > 0) & (columns.min(axis=0) > 0)
        result[at : at + step] = np.where(complete, distance(part, expected, statistic), 0)
    return result
