"""The real tests of two proportions, enumerated or simulated."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from powertables._designs.counts.methods import AppliedTest, Exact, Simulated
from powertables._designs.counts.two_groups import OfTwoProportions, TwoGroups, proportions
from powertables._designs.hypotheses import Hypothesis
from powertables._numerics import enumeration, fisher, regions, sampling, score_test, table_statistics, unconditional
from powertables._numerics.arrays import Array, total
from powertables._numerics.distributions import normal_critical
from powertables._solver.cells import Cells
from powertables._solver.groups import Groups
from powertables._solver.model import Model, Remark

_UNCONDITIONAL = ("barnard", "boschloo")
_MOST_FOR_FISHER = 2e7


class _Applied(OfTwoProportions, AppliedTest):
    def __init__(self, groups: Groups, hypothesis: Hypothesis, statistic: str, formula: Model) -> None:
        AppliedTest.__init__(self, TwoGroups(hypothesis=hypothesis), groups, statistic, formula)
        self.hold(hypothesis)
        if not hypothesis.is_two_sided:
            self.largest_alpha = 0.5 - 1e-9

    def region(self, sizes: Sequence[int], alpha: float) -> regions.Region | None:
        """For the tests whose region is found for each total."""
        test = sizes[0], sizes[1], alpha, self.hypothesis.alternative
        if self.statistic in _UNCONDITIONAL:
            return partial(unconditional.accepted, *test, self.statistic)
        return partial(fisher.accepted, *test) if self.statistic == "fisher" else None

    def critical(self, alpha: float) -> float:
        """A one-sided test rejects beyond the root of the critical value at twice its level."""
        return super().critical(alpha if self.hypothesis.is_two_sided else min(2 * alpha, 2 - 2 * alpha, 1 - 1e-7))

    def z(self, alpha: float) -> float:
        return float(normal_critical(self.hypothesis.level(alpha)))

    def nulls(self, cells: Cells, sizes: Array) -> list[Array]:
        """The likeliest proportions on each boundary of the null hypothesis, by group, category and cell."""
        if not self.hypothesis.is_shifted:
            return [self.populations.null(cells, sizes)]
        margins = dict.fromkeys(null for null, _ in self.hypothesis.tests)
        pairs = (
            np.clip(score_test.restricted(*proportions(cells), sizes[0], sizes[1], null), 0, 1) for null in margins
        )
        return [np.stack((p, 1 - p), axis=1) for p in pairs]

    def size_at(self, cells: Cells, sizes: Array) -> Array | str:
        if self.hypothesis.is_shifted:
            return "the likeliest proportions " + ("on the worse limit" if self.hypothesis.limits else "on the margin")
        return super().size_at(cells, sizes)

    def past_limits(self, sizes: Array) -> Remark:
        large = (sizes[0] * sizes[1] > unconditional.MOST_TABLES) | (total(sizes) > unconditional.MOST_OBSERVATIONS)
        return large & (self.statistic in _UNCONDITIONAL), (
            f"this test is past its limits of {unconditional.MOST_TABLES**0.5:,.0f} a group and "
            f"{unconditional.MOST_OBSERVATIONS:,} in all. Use statistic pearson, which is close to it there."
        )


class ExactTwoGroups(_Applied, Exact):
    def rate(self, sizes: list[int], p: Array, null: Array | None, alpha: float) -> Any:
        successes, hypothesis = p[:, 0].tolist(), self.hypothesis
        if region := self.region(sizes, alpha):
            return regions.power(sizes[0], sizes[1], successes[0], successes[1], region)
        if hypothesis.is_shifted:
            return score_test.power(sizes, successes, self.z(alpha), hypothesis.tests, both=bool(hypothesis.limits))
        if hypothesis.is_two_sided or alpha <= 0.5:
            return enumeration.pooled_power(
                sizes, successes, self.critical(alpha), self.statistic, hypothesis.alternative
            )
        # The test then rejects every table but those far in the other tail, and those with an empty margin.
        other = "less" if hypothesis.alternative == "greater" else "greater"
        empty = sum(math.prod(x**n for x, n in zip(outcome, sizes, strict=True)) for outcome in p.T)
        return 1 - empty - enumeration.pooled_power(sizes, successes, self.critical(alpha), self.statistic, other)

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        size = np.max([self.rejection_rates(cells, sizes, null) for null in self.nulls(cells, sizes)], axis=0)
        return {"size": size, "size_at": self.size_at(cells, sizes), **self.derived(cells)}

    def steps_over(self, widths: Array, sizes: Array) -> Array:
        if self.statistic in _UNCONDITIONAL:
            return np.asarray(20_000 + 10 * total(sizes) ** 1.5)
        if self.statistic == "fisher":
            return np.asarray(widths[:, 0].max(axis=0) * widths[:, 0].min(axis=0) * 0.4)
        return np.asarray(super().steps_over(widths, sizes) + self.hypothesis.is_shifted * (8000 + 20 * widths[0, 0]))

    def refusal(self, cells: Cells, sizes: Array) -> Remark:
        return self.past_limits(sizes) if self.statistic in _UNCONDITIONAL else super().refusal(cells, sizes)


class SimulatedTwoGroups(_Applied, Simulated):
    def rejections(self, rng: np.random.Generator, cell: Cells, sizes: list[int], p: Array, replicates: int) -> Array:
        counts, alpha = sampling.multinomial_tables(rng, sizes, p, replicates), float(cell["alpha"][0])
        (x1, x2), hypothesis = counts[:, 0], self.hypothesis
        if region := self.region(sizes, alpha):
            return regions.rejects(x1, x2, region)
        if hypothesis.is_shifted:
            each = [
                side * score_test.statistic(x1, x2, sizes[0], sizes[1], null) > self.z(alpha)
                for null, side in hypothesis.tests
            ]
            return np.asarray(np.all(each, axis=0) if hypothesis.limits else np.any(each, axis=0))
        values, df = table_statistics.independence(counts, self.statistic)
        if hypothesis.is_two_sided:
            return table_statistics.rejects(values, df, alpha)
        signed = np.sign(x1 * sizes[1] - x2 * sizes[0]) * hypothesis.sides[0] * values
        return np.asarray((df > 0) & (signed > math.copysign(self.critical(alpha), 0.5 - alpha)))

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        size = np.max([self.rates_for(cells, sizes, null) for null in self.nulls(cells, sizes)], axis=0)
        return {"size": size, "size_at": self.size_at(cells, sizes), **self.derived(cells)}

    def refusal(self, cells: Cells, sizes: Array) -> Remark:
        if self.statistic == "fisher" and (large := total(sizes) > _MOST_FOR_FISHER).any():
            return (
                large,
                "Fisher's test is past its limit of 2e7 observations. Use statistic yates, which agrees with it there.",
            )
        return own if np.any((own := self.past_limits(sizes))[0]) else super().refusal(cells, sizes)
