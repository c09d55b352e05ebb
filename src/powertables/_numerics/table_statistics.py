"""Test statistics of tables of counts, by row, column and replicate."""

import numpy as np

from powertables._numerics.arrays import Array, divide
from powertables._numerics.distributions import chi_square_critical, log_ratio_term


def distance(observed: Array, expected: Array, statistic: str) -> Array:
    """Pearson's X^2, its form with Yates's correction, or G^2, summed over the first two axes."""
    if statistic == "likelihood_ratio":
        return np.asarray(2 * log_ratio_term(observed, expected).sum(axis=(0, 1)))
    gap = observed - expected
    if statistic == "yates":
        gap = np.maximum(np.abs(gap) - 0.5, 0)
    return np.asarray(divide(gap * gap, expected).sum(axis=(0, 1)))


def independence(counts: Array, statistic: str) -> tuple[Array, Array]:
    """The statistic against the margins' product, and its degrees of freedom without the empty rows and columns."""
    values, df = np.empty(counts.shape[2]), np.empty(counts.shape[2], dtype=np.intp)
    # Slices that fit the processor's cache take half the time.
    step = max(1, 32_768 // (counts.shape[0] * counts.shape[1]))
    for at in range(0, len(values), step):
        part = counts[:, :, at : at + step]
        rows, columns = part.sum(axis=1), part.sum(axis=0)
        values[at : at + step] = distance(part, rows[:, None] * (columns / rows.sum(axis=0)), statistic)
        df[at : at + step] = ((rows > 0).sum(axis=0) - 1) * ((columns > 0).sum(axis=0) - 1)
    return values, df


def rejects(values: Array, df: Array, alpha: float) -> Array:
    """A table that is left smaller than 2 by 2 has no degrees of freedom, and is not rejected."""
    occurring = np.flatnonzero(np.bincount(df)[1:]) + 1
    critical = np.full(df.max() + 1, np.inf)
    critical[occurring] = chi_square_critical(occurring, alpha)
    return np.asarray(values > critical[df])
