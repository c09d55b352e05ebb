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
# Squared CVs and shares are kept this far from their ends, where the distributions' shapes would overflow.
_LEAST = 1e-6


def _normal_nodes(count: int) -> tuple[Array, Array]:
    """Gauss and Hermite's rule: its points as a column of probabilities, and their chances."""
    scores, weights = np.polynomial.hermite_e.hermegauss(count)
    return scipy.special.ndtr(scores)[:, None], weights / weights.sum()


def _added_worth(others: Array, shape: Array, icc: Array) -> tuple[Array, Array]:
    """The mean and the squared CV of what a cluster is worth beyond its first member."""
    points, chances = _normal_nodes(_SIZE_NODES)
    drawn = scipy.special.gammaincinv(shape, points) * others / shape
    added = drawn * (1 - icc) / (1 + drawn * icc)
    mean = total(chances[:, None] * added)
    return mean, divide(total(chances[:, None] * (added - mean) ** 2), mean**2)


def _over_the_mean(points: Array, shape: Array, squared_cv: Array) -> Array:
    """Quantiles of a beta distribution with a mean of 1, this spread, and the lower tail of a gamma of this shape.

    A small cluster is worth its members, so the lower tail is the sizes'. A large one is worth at most 1 / icc.
    """
    share = np.clip((1 - shape * squared_cv) / (1 + squared_cv), _LEAST, 1 - _LEAST)
    return np.asarray(scipy.special.betaincinv(shape, shape * (1 - share) / share, points) / share)


def typical_worths(clusters: Array, mean_size: Array, cv: Array, icc: Array) -> Iterator[tuple[float, Array]]:
    """Typical trials, each with its chance and the one worth for every cluster that gives its standard error.

    Sizes are 1 plus a gamma number, as in the simulation.
    """
    shape = np.clip(divide(mean_size - 1, cv * mean_size) ** 2, _LEAST, 1 / _LEAST)
    (mean, squared_cv), (points, chances) = _added_worth(mean_size - 1, shape, icc), _normal_nodes(_GROUP_NODES)
    worths = [1 + mean * _over_the_mean(points, shape * count, squared_cv / count) for count in clusters]
    for first, second in product(range(_GROUP_NODES), repeat=2):
        spread = 1 / (clusters[0] * worths[0][first]) + 1 / (clusters[1] * worths[1][second])
        yield chances[first] * chances[second], total(1 / clusters) / spread
