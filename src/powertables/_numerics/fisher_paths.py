"""Fisher's exact test in time that grows with the root of n, for many sizes at once.

Along a path on which the first rejected count rises by 0 or 1 with each total, the hypergeometric tail follows a
recurrence. The path is laid by the normal approximation, and each total's true end is then a step or two away. A lower
tail is the upper tail of the other group. Arrays run by size, then by total.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from powertables._numerics import fisher
from powertables._numerics.arrays import Array, divide
from powertables._numerics.binomial import NEGLECTED, binomial, reach, window
from powertables._numerics.binomial_rows import Rows, rounding_error

# Above this level the two tails can meet, and below this variance of a count the direct sums are as quick.
LARGEST_ALPHA, _LEAST_VARIANCE = 0.3, 100.0
_MOST_MOVES = 60


def _staircase(counts: Array, totals: Array) -> Array:
    """The nearest path on which neither group's count ever falls."""
    return np.asarray(totals - np.maximum.accumulate(totals - np.maximum.accumulate(counts, axis=1), axis=1))


class _Tail:
    """Of one group's count given the total: its first rejected value, and the chance of that or more."""

    def __init__(self, sizes: Array, rows: tuple[Rows, Rows], pooled: Rows, span: int, level: float) -> None:
        (self.own, self.other), self.pooled, totals = rows, pooled.mass, pooled.values
        n, others = sizes[:, :, None]
        self.row, self.totals = np.broadcast_arrays(np.arange(len(n))[:, None], totals)
        everyone, z = n + others, -scipy.special.ndtri(level)
        mean, failing = totals * n / everyone, 1 - totals / everyone
        skew = (z * z - 1) / 6 * (others - n) / everyone * (2 * failing - 1)
        guess = np.ceil(mean + 0.5 + z * np.sqrt(mean * failing * others / everyone) + skew)
        most = np.minimum(np.minimum(totals, n) + 1, np.floor(mean) + span - 1)
        self.path = _staircase(np.clip(guess, np.floor(mean) + 1, most).astype(np.intp), totals)
        self.inner, self.outer = self.chance(self.path), self.chance(self.path - 1)
        beyond = self.path[:, :1] + np.arange(2 * span)
        start = (self.own.at(self.row[:, :1], beyond) * self.other.at(self.row[:, :1], totals[0] - beyond)).sum(axis=1)
        # One more success falls in this group or the other, in proportion to the failures that each has left.
        rises, k = np.diff(self.path, axis=1) > 0, self.path[:, :-1]
        steps = np.where(rises, self.inner[:, :-1] * (totals[:-1] - k - others), self.outer[:, :-1] * (n - k + 1))
        steps /= everyone - totals[:-1]
        self.size = np.cumsum(np.concatenate(((start / self.pooled[:, 0])[:, None], steps), axis=1), axis=1)
        # Rounding errors scale with all that was added and taken away.
        self.scale = self.size.max(axis=1, keepdims=True) + np.sqrt((steps * steps).sum(axis=1, keepdims=True))
        self.first = self.path.copy()

    def chance(self, count: Array, at: tuple[Array, ...] | tuple[()] = ()) -> Array:
        row = self.row[at]
        return np.asarray(self.own.at(row, count) * self.other.at(row, self.totals[at] - count) / self.pooled[at])

    def narrow(self, at: tuple[Array, ...]) -> None:
        self.size[at] -= self.inner[at]
        self.first[at] += 1
        self.outer[at] = self.inner[at]
        self.inner[at] = self.chance(self.first[at], at)

    def widen(self, at: tuple[Array, ...]) -> None:
        self.size[at] += self.outer[at]
        self.first[at] -= 1
        self.inner[at] = self.outer[at]
        self.outer[at] = self.chance(self.first[at] - 1, at)

    def power(self, own: Rows, other: Rows) -> Array:
        """Column by column under the path, then the tables between it and the true ends."""
        rest = self.totals - self.path
        under = own.at(self.row, self.path) * other.below(rest + 1)
        power = (under[:, :-1] * (np.diff(self.path, axis=1) > 0)).sum(axis=1)
        power += (own.total - own.below(self.path[:, -1:])[:, 0]) * other.below(rest[:, -1:] + 1)[:, 0]
        at = np.nonzero(self.first != self.path)
        row, totals, first, path = self.row[at], self.totals[at], self.first[at], self.path[at]
        for step in range(int(np.abs(first - path).max(initial=0))):
            count = np.minimum(first, path) + step
            mass = own.at(row, count) * other.at(row, totals - count) * (count < np.maximum(first, path))
            power += np.bincount(row, mass * np.sign(path - first), len(power))
        return np.asarray(power)


def _settle(tails: list[_Tail], level: float) -> Array:
    """Take in the least likely tables for as long as the level allows. Gives the totals that did not come to rest."""
    unsettled = np.ones(tails[0].size.shape, dtype=bool)
    at: tuple[Array, ...] = ()
    for _ in range(_MOST_MOVES):
        size = sum(tail.size[at] for tail in tails)
        inner, outer = [tail.inner[at] for tail in tails], [tail.outer[at] for tail in tails]
        narrows = (size > level) | (np.maximum(inner[0], inner[-1]) > np.minimum(outer[0], outer[-1])) & (
            len(tails) > 1
        )
        widens = ~narrows & (size + np.minimum(outer[0], outer[-1]) <= level)
        turns = [(inner[0] >= inner[-1], outer[0] <= outer[-1]), (inner[0] < inner[-1], outer[0] > outer[-1])]
        for tail, (is_likeliest, is_rarest) in zip(tails, turns, strict=False):
            for move, where in ((tail.narrow, narrows & is_likeliest), (tail.widen, widens & is_rarest)):
                move(tuple(index[where] for index in at) if at else np.nonzero(where))
        unsettled[at] = narrows | widens
        if not (at := np.nonzero(unsettled))[0].size:
            break
    return unsettled


@dataclass(frozen=True)
class _Region:
    # By the group whose large counts are rejected.
    tails: dict[int, _Tail]
    # Totals at which rounding could have decided.
    is_doubtful: Array
    level: float


def _region(sizes: Array, pooled: Rows, p: Array, alpha: float, alternative: str) -> _Region:
    totals, everyone = pooled.values, sizes.sum(axis=0)
    share = sizes / everyone
    variance = (
        (totals * (1 - totals / everyone.max())).max() * share[0] * share[1] * everyone / np.maximum(everyone - 1, 1)
    ).max()
    span = int(reach(variance, NEGLECTED * alpha)) + 3
    rows = [
        Rows.of(n, p, int(totals[0] * own.min()) - span, int(totals[-1] * own.max()) + span)
        for n, own in zip(sizes, share, strict=True)
    ]
    is_mirrored = alternative == "two-sided" and bool((sizes[0] == sizes[1]).all())
    groups = (0, 1) if alternative == "two-sided" and not is_mirrored else (int(alternative == "less"),)
    level = alpha * fisher.TIED_LEVEL / (1 + is_mirrored)
    tails = [_Tail(sizes[[g, 1 - g]], (rows[g], rows[1 - g]), pooled, span, level / len(groups)) for g in groups]
    is_doubtful = _settle(tails, level)
    error, rarest = rounding_error(everyone.max()), np.minimum(tails[0].outer, tails[-1].outer)
    spare, margin = level - sum(tail.size for tail in tails), error * (level + sum(tail.scale for tail in tails))
    is_doubtful |= ~((spare > margin) & (rarest - spare > margin))
    if len(tails) > 1:
        # A table as likely as one that is kept is kept too; the direct sums know that rule.
        is_doubtful |= np.maximum(tails[0].inner, tails[1].inner) * (fisher.TIED_TABLES + error) >= rarest
    return _Region(
        {0: tails[0], 1: tails[0]} if is_mirrored else dict(zip(groups, tails, strict=True)), is_doubtful, level
    )


def _mended(region: _Region, sizes: Array, alpha: float, alternative: str) -> dict[int, _Tail]:
    for row, column in zip(*np.nonzero(region.is_doubtful), strict=True):
        total = int(next(iter(region.tails.values())).totals[row, column])
        least, greatest = fisher.accepted_at(
            int(sizes[0, row]), int(sizes[1, row]), alpha, alternative, np.array([total])
        )[:, 0]
        for group, tail in region.tails.items():
            tail.first[row, column] = total - least + 1 if group else greatest + 1
    return region.tails


def is_quicker(n1: int, n2: int, p1: float, p2: float, alpha: float) -> bool:
    pooled = (n1 * p1 + n2 * p2) / (n1 + n2)
    return alpha <= LARGEST_ALPHA and pooled * (1 - pooled) * n1 * n2 / (n1 + n2) > _LEAST_VARIANCE


def power(n1: int, n2: int, p1: float, p2: float, alpha: float, alternative: str) -> float:
    sizes, p = np.array([[n1], [n2]], dtype=float), np.array([(n1 * p1 + n2 * p2) / (n1 + n2)])
    pooled = Rows.of(sizes.sum(axis=0), p, *window(n1 + n2, float(p[0])))
    tails = _mended(_region(sizes, pooled, p, alpha, alternative), sizes, alpha, alternative)
    true = [Rows(counts.first, counts.mass[None]) for counts in (binomial(n1, p1), binomial(n2, p2))]
    return float(sum(tail.power(true[group], true[1 - group])[0] for group, tail in tails.items()))


def power_bounds(
    sizes: Array, p: Array, alpha: float, alternative: str, randomised: bool = False
) -> tuple[Array, Array]:
    """`randomised` spends the rest of the level on the next table, which makes the most powerful such test."""
    everyone = sizes.sum(axis=0)
    share = p @ sizes / everyone
    likely = Rows.likely(everyone, share)
    pooled = Rows(likely.first, likely.mass[:, : max(int(everyone.min()) + 1 - likely.first, 0)])
    if not pooled.mass.size or pooled.mass.min() < 1e-100:
        return np.zeros(len(share)), np.ones(len(share))
    region = _region(sizes, pooled, share, alpha, alternative)
    true = [Rows.likely(n, each) for n, each in zip(sizes, p, strict=True)]
    found = sum(tail.power(true[group], true[1 - group]) for group, tail in region.tails.items())
    for group, tail in region.tails.items() if randomised else ():
        mass = true[group].at(tail.row, tail.first - 1) * true[1 - group].at(tail.row, tail.totals - tail.first + 1)
        found = found + (mass * np.clip(divide(region.level - tail.size, tail.outer), 0, 1)).sum(axis=1)
    # The total strays less than a binomial count with the pooled proportion does (Hoeffding).
    error = 1 - pooled.total + rounding_error(everyone.max()) + region.is_doubtful.any(axis=1)
    return np.asarray(found - error), np.asarray(found + error + 1 - true[0].total * true[1].total)
