"""The true power of tests on counts to about 0.01, quickly enough to check every cell of a formula.

Nothing here is random, so a caution depends on neither a seed nor NumPy's generators.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy

from powertables._numerics.arrays import Array, total
from powertables._numerics.binomial import upper_tail

# For a count with up to this standard deviation, so many values around its mean are visited.
_WINDOWS = ((1.4, 8), (2.2, 12), (3.2, 16))
_SMALLEST_NORMAL_VARIANCE = 1.2
_CELLS_IN_CACHE = 2048
# A Korobov lattice. Its coordinates repeat, mirrored, after half as many dimensions as it has points.
POINTS, _MULTIPLIER = 1021, 331
MOST_COUNTS = POINTS // 2


def one_group(n: Array, p: Array, null: Array, critical: Array) -> Array:
    """Pearson's test of one binomial count, which is two tails and so exact."""
    centre, span = n * null, np.sqrt(critical * n * null * (1 - null))
    return np.asarray(upper_tail(np.floor(centre + span) + 1, n, p) + 1 - upper_tail(np.ceil(centre - span), n, p))


def two_groups(sizes: Array, p: Array, z: Array, yates: bool) -> Array:
    """The chance that the pooled z of group 1 less group 2 is above z; NaN where neither count is small.

    The count that varies less is summed over. The other's tail is a normal one, corrected for skew and continuity.
    """
    first, second = sizes * p * (1 - p)
    least, swap, power = np.minimum(first, second), first < second, np.full(len(z), np.nan)
    bucket = sum((least > sd**2).view(np.int8) for sd, _ in _WINDOWS)
    bucket = np.where(np.maximum(first, second) < _SMALLEST_NORMAL_VARIANCE, -1, bucket)
    # Swapping the groups, and successes with failures, keeps the sign of the difference.
    sizes, p = np.where(swap, sizes[::-1], sizes), np.where(swap, 1 - p[::-1], p)
    for number, (_, width) in ((-1, _WINDOWS[0]), *enumerate(_WINDOWS)):
        cells, tail = np.flatnonzero(bucket == number), _normal_tail if number >= 0 else _binomial_tail
        for start in range(0, len(cells), _CELLS_IN_CACHE):
            at = cells[start : start + _CELLS_IN_CACHE]
            power[at] = _summed(sizes.take(at, axis=1), p.take(at, axis=1), z[at], width, yates, tail)
    return power


def _single(*arrays: Array) -> list[Array]:
    return [array.astype(np.float32) for array in arrays]


def _summed(sizes: Array, p: Array, z: Array, width: int, yates: bool, tail: Callable[..., Array]) -> Array:
    """Over the counts of group 2, in single precision, which takes half the time."""
    # Counting the rarer outcome keeps the counts small enough for that.
    side, p = np.where(p[1] > 0.5, -1.0, 1.0), np.where(p[1] > 0.5, 1 - p, p)
    everyone = sizes[0] + sizes[1]
    stretch = z * z / (sizes[1] / (sizes[0] * everyone) + (z / everyone) ** 2)
    first = np.maximum(np.rint(sizes[1] * p[1] - (width - 1) / 2), 0)
    n1, n2, first, odds, side, toward = _single(*sizes, first, p[1] / (1 - p[1]), side, side * np.sign(z))
    linear, stretch, correction = _single(stretch / (2 * everyone), stretch, side * everyone / (2 * sizes[1]))
    x = first + np.arange(width, dtype=np.float32)[:, None]
    mass, ratios = np.ones_like(x), np.maximum(n2 - x, 0) * odds / (x + 1)
    for step in range(1, width):
        np.multiply(mass[step - 1], ratios[step - 1], out=mass[step])
    share = np.minimum(x / n2, 1)
    end = n1 * share
    if yates:
        end, share = end + correction, np.clip(share + side / (2 * n2), 0, 1)
    half = linear * (1 - 2 * share)
    end += half + toward * np.sqrt(half * half + stretch * share * (1 - share))
    # A table with an empty margin lies exactly on the boundary, and is not rejected.
    edge = side * (np.floor(side * end + np.float32(1e-4)) + 0.5)
    return np.asarray(total(mass * tail(edge, sizes[0], p[0], side)) / total(mass))


def _normal_tail(edge: Array, n: Array, p: Array, side: Array) -> Array:
    """The chance of a count beyond an edge that lies between two counts: above it if side is 1, else below."""
    sd = np.sqrt(n * p * (1 - p))
    mean, scale, skew = _single(n * p, side / sd, side * (1 - 2 * p) / (6 * sd))
    u = np.clip((edge - mean) * scale, -3.5, 3.5)
    u -= skew * (u * u - 1)
    # The logistic of a cubic is within 0.0002 of the normal distribution function.
    return np.asarray(1 / (1 + np.exp(u * (1.5976 + 0.070566 * u * u))))


def _binomial_tail(edge: Array, n: Array, p: Array, side: Array) -> Array:
    above = upper_tail(np.ceil(edge), n, p)
    return np.where(side > 0, above, 1 - above)


@lru_cache(maxsize=8)
def _lattice(dimensions: int) -> tuple[Array, Array]:
    """Evenly spread points in the unit cube, by dimension, and their normal scores."""
    generator = np.array([pow(_MULTIPLIER, power, POINTS) for power in range(dimensions)])
    uniform = (np.outer(generator, np.arange(POINTS)) % POINTS + 0.5) / POINTS
    return uniform, scipy.special.ndtri(uniform)


def _quantile(mean: Array, variance: Array, skew: Array, at_zero: Array, uniform: Array, normal: Array) -> Array:
    """Of a count, by Cornish and Fisher's expansion. That is poor at zero, whose chance is given exactly."""
    count = np.rint(mean + np.sqrt(variance) * normal + skew * (normal * normal - 1) / 6)
    return np.asarray(np.maximum(count, 1) * (uniform > at_zero))


def multinomial_tables(sizes: Array, p: Array) -> Array:
    """Typical samples, one for each row of p: counts by row, category and point."""
    rows, categories = p.shape
    uniform, normal = (points.reshape(categories - 1, rows, POINTS) for points in _lattice(rows * (categories - 1)))
    # With the rarest first, no category takes over half of what is left.
    order, down = np.argsort(p, axis=1, kind="stable"), np.arange(rows)
    ordered = np.take_along_axis(p, order, axis=1)
    shares = ordered / np.cumsum(ordered[:, ::-1], axis=1)[:, ::-1]
    counts, left = np.empty((rows, categories, POINTS)), sizes[:, None]
    for step, share in enumerate(shares.T[:-1, :, None]):
        mean, at_zero = left * share, np.exp(left * np.log1p(-share))
        drawn = np.minimum(
            _quantile(mean, mean * (1 - share), 1 - 2 * share, at_zero, uniform[step], normal[step]), left
        )
        counts[down, order[:, step]], left = drawn, left - drawn
    counts[down, order[:, -1]] = left
    return counts


def poisson_counts(means: Array) -> Array:
    """Typical counts, by group and point."""
    column = means[:, None]
    return _quantile(column, column, np.ones(1), np.exp(-column), *_lattice(len(means)))
