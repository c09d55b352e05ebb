"""Wilcoxon's two statistics: their moments under a shift, their critical values, and simulated samples of them.

Each statistic is taken less its mean under the null. With two sizes it is Mann and Whitney's count of the pairs in
which group 1's score is the higher, and with one it is the sum of the ranks of the positive scores.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
import scipy

from powertables._numerics.arrays import Array
from powertables._numerics.distributions import normal_critical
from powertables._numerics.roots import increasing_root

# Up to this many pairs of scores, as in two groups of 50, the null distribution is counted exactly.
MOST_EXACT_PAIRS = 2_500
# A p-value that equals the level is not above it for a rounding error.
SAME_LEVEL = 1 + 1e-12
_LOGISTIC_SCALE, _LAPLACE_SCALE = np.sqrt(3) / np.pi, np.sqrt(0.5)
# By this many SDs no two distributions overlap, to the last bit.
_APART = 60.0


@dataclass(frozen=True)
class Shape:
    """A symmetric distribution of scores with an SD of 1."""

    # Pitman's, against the t test.
    efficiency: float
    cdf: Callable[[Array], Array]
    draw: Callable[[np.random.Generator, tuple[int, int]], Array]
    # For a shift that is not negative: the chance, less a half, that a shifted score beats a plain one; and the
    # chance that it loses to both of two.
    chances: Callable[[Array], tuple[Array, Array]]

    def lead(self, shift: Array) -> tuple[Array, Array]:
        """The first of those for any shift, and the covariance of two comparisons that share a score."""
        lead, loses_twice = self.chances(np.minimum(np.abs(shift), _APART))
        return np.sign(shift) * lead, np.maximum(loses_twice - (0.5 - lead) ** 2, 0)

    def shift_for(self, lead: Array) -> Array:
        wanted = np.abs(lead)
        shift = increasing_root(lambda x, at: self.chances(x)[0] - wanted[at], 3.5 * wanted, 1e-300, _APART)
        return np.asarray(np.sign(lead) * np.clip(shift, 0, _APART))


def _normal_chances(shift: Array) -> tuple[Array, Array]:
    # Two differences that share a score are bivariate normal, with a correlation of a half.
    h = shift / np.sqrt(2)
    return scipy.special.erf(shift / 2) / 2, scipy.special.ndtr(-h) - 2 * scipy.special.owens_t(h, np.sqrt(1 / 3))


def _logistic_chances(shift: Array) -> tuple[Array, Array]:
    t = np.maximum(shift / _LOGISTIC_SCALE, 1e-90)
    # sinh t − t, by its series where the difference would cancel.
    series = np.ones_like(t)
    for power in range(19, 3, -2):
        series = 1 + series * t * t / (power * (power - 1))
    lead = np.where(t < 1, t**3 / 6 * series, np.sinh(t) - t) / (4 * np.sinh(t / 2) ** 2)
    return np.minimum(lead, 0.5), 2 * lead / np.expm1(t)


def _laplace_chances(shift: Array) -> tuple[Array, Array]:
    t = shift / _LAPLACE_SCALE
    tail = np.exp(-t)
    return -np.expm1(-t) / 2 - t * tail / 4, tail * (5 - tail) / 12


def _draw_logistic(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    # NumPy's own logistic and Laplace draws take their logarithms one at a time, and are several times slower.
    uniform = np.maximum(rng.random(shape), 1e-300)
    return np.asarray(np.log(uniform / (1 - uniform)) * _LOGISTIC_SCALE)


def _draw_laplace(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return np.copysign(rng.standard_exponential(shape) * _LAPLACE_SCALE, rng.random(shape) - 0.5)


SHAPES = {
    "normal": Shape(
        3 / np.pi, lambda x: scipy.special.ndtr(x), lambda rng, shape: rng.standard_normal(shape), _normal_chances
    ),
    "logistic": Shape(
        np.pi**2 / 9, lambda x: scipy.special.expit(x / _LOGISTIC_SCALE), _draw_logistic, _logistic_chances
    ),
    "laplace": Shape(
        1.5, lambda x: 0.5 - np.sign(x) * np.expm1(-np.abs(x) / _LAPLACE_SCALE) / 2, _draw_laplace, _laplace_chances
    ),
}


def null_variance(sizes: Array) -> Array:
    if len(sizes) == 1:
        return np.asarray(sizes[0] * (sizes[0] + 1) * (2 * sizes[0] + 1) / 24)
    return np.asarray(sizes[0] * sizes[1] * (sizes[0] + sizes[1] + 1) / 12)


def moments(shape: Shape, shift: Array, sizes: Array) -> tuple[Array, Array]:
    """The statistic's exact mean and variance, as Lehmann gives them."""
    if len(sizes) == 2:
        (lead, covariance), pairs = shape.lead(shift), sizes[0] * sizes[1]
        return pairs * lead, pairs * (0.25 - lead**2 + (sizes[0] + sizes[1] - 2) * covariance)
    # The statistic counts the positive scores, and the pairs with a positive sum. Such a sum is twice as far shifted.
    n, alone, (lead, covariance) = sizes[0], shape.cdf(shift) - 0.5, shape.lead(2 * shift)
    pairs = n * (n - 1) / 2
    of_pairs = 2 * (alone - lead) ** 2 + 3 * (0.25 - lead**2) + 2 * (n - 2) * covariance
    return n * alone + pairs * lead, n * (0.25 - alone**2) + pairs * of_pairs


def smallest_p(sizes: Sequence[Array]) -> Array:
    """The one-sided p of the most extreme ranking."""
    return np.asarray(0.5 ** sizes[0] if len(sizes) == 1 else 1 / scipy.special.binom(sizes[0] + sizes[1], sizes[0]))


def _most(sizes: Sequence[int]) -> int:
    """The statistic's range."""
    return sizes[0] * sizes[1] if len(sizes) == 2 else sizes[0] * (sizes[0] + 1) // 2


def _null_counts(sizes: Sequence[int]) -> Array:
    """How many rankings give each value, as whole numbers of any length: the coefficients of a generating function."""
    counts = np.zeros(_most(sizes) + 1, dtype=object)
    counts[0] = 1
    for i in range(1, min(sizes) + 1):
        if len(sizes) == 1:
            # Times 1 + q^i, as rank i is positive or not.
            counts[i:] = counts[i:] + counts[:-i]
            continue
        # Times (1 − q^(n + i)) / (1 − q^i), which builds the Gaussian binomial coefficient.
        step = max(sizes) + i
        counts[step:] = counts[step:] - counts[:-step]
        for start in range(i):
            counts[start::i] = np.cumsum(counts[start::i])
    return counts


@lru_cache(maxsize=1024)
def critical_value(sizes: tuple[int, ...], level: float) -> float:
    """A one-sided test rejects above this: by the exact distribution, or by the normal one with a correction."""
    if (most := _most(sizes)) > MOST_EXACT_PAIRS:
        return float(normal_critical(level) * np.sqrt(null_variance(np.array(sizes, dtype=float))) + 0.5)
    tails = np.cumsum(_null_counts(sizes))
    # With room to spare over a level at which `smallest_p` only just counts as significant.
    rejected = np.count_nonzero(tails <= Fraction(level) * Fraction(SAME_LEVEL) ** 2 * tails[-1])
    # Halfway to the first value that does not reject.
    return float(most / 2 - rejected + 0.5)


def simulated(rng: np.random.Generator, shape: Shape, shift: float, sizes: Sequence[int], replicates: int) -> Array:
    scores = shape.draw(rng, (replicates, sum(sizes)))
    scores[:, : sizes[0]] += shift
    is_counted = np.arange(sum(sizes)) < sizes[0] if len(sizes) == 2 else scores > 0
    if len(sizes) == 1:
        np.abs(scores, out=scores)
    # Each score carries its mark in its last bit, so that a plain sort, several times quicker than argsort, ranks it.
    bits = scores.view(np.int64)
    bits &= ~1
    bits |= is_counted
    scores.sort(axis=1)
    bits &= 1
    rank_sum = bits @ np.arange(1, sum(sizes) + 1)
    return np.asarray(rank_sum - sizes[0] * (sum(sizes) + 1) / (2 if len(sizes) == 2 else 4))
