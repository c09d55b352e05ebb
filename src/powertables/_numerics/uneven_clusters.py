"""How much two groups of clusters tell, when the clusters' sizes are drawn at random. Nothing here is random.

A cluster of m is worth m / (1 + (m - 1) icc) independent participants, and a group is worth its clusters' sum. With few
clusters that sum varies much from trial to trial, which costs power, and which no design effect allows for.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import scipy

from powertables._numerics.arrays import Array, divide, total

_SIZE_NODES, _GROUP_NODES = 12, 4
# Below this share of the squared mean, a variance is taken as none, as the gamma's shape would overflow.
_LEAST_VARIANCE = 1e-12


def _gamma_nodes(mean: Array, variance: Array, count: int) -> tuple[Array, Array]:
    """Values by node and cell, and their chances: Gauss and Hermite's rule, carried over by the quantiles."""
    scores, weights = np.polynomial.hermite_e.hermegauss(count)
    shape = 1 / np.maximum(divide(variance, mean**2), _LEAST_VARIANCE)
    values = scipy.special.gammaincinv(shape, scipy.special.ndtr(scores)[:, None]) * mean / shape
    return values, weights / weights.sum()


def typical_worths(clusters: Array, mean_size: Array, cv: Array, icc: Array) -> Iterator[tuple[float, Array]]:
    """Typical trials, each with its chance and the one worth for every cluster that gives its standard error.

    Sizes are 1 plus a gamma number, as in the simulation, and so is the mean worth of a group's clusters.
    """
    others, chances = _gamma_nodes(mean_size - 1, (cv * mean_size) ** 2, _SIZE_NODES)
    excess = others * (1 - icc) / (1 + others * icc)
    mean = total(chances[:, None] * excess)
    variance = total(chances[:, None] * (excess - mean) ** 2)
    groups = [zip(*_gamma_nodes(mean, variance / count, _GROUP_NODES), strict=True) for count in clusters]
    for (first, chance1), (second, chance2) in product(*groups):
        yield chance1 * chance2, total(1 / clusters) / total(1 / (clusters * (1 + np.stack((first, second)))))
