"""Two independent proportions. n counts group 1.

| Method | Definition | Source |
| :-- | :-- | :-- |
| `z` | Standard error pooled under the null, and unpooled under the alternative | Fleiss, as given by Dunlap |
| `z_unpooled` | Unpooled under both | |
| `z_corrected`, `z_unpooled_corrected` | With (1/n₁ + 1/n₂) / 2 added to the difference needed to reject | |
| `arcsine` | h = 2 asin √p₁ − 2 asin √p₂, with variance 1/n₁ + 1/n₂ | Cohen, as given by Dunlap |
| `noncentral`, `liu` | As for `k_proportions`; one-sided, the signed root of the statistic | Liu's Case I |

The effect may be `h` alone, or one proportion with `odds_ratio` or `relative_risk`, each of group 1 over group 2.
`find` can name either ratio.

With a `margin`, `z` takes the null's variance at the likeliest pair that differs by it (Farrington and Manning), and
`exact` enumerates that score test. With `equivalence`, a formula's power is the two one-sided powers less 1.

`barnard` and `boschloo` order the tables by the pooled z, or by Fisher's one-sided p, and reject the largest region
whose size is at most α at every common proportion. Two-sided, they are two such tests at α / 2.

Limits: the formulas are large-sample approximations. The unconditional tests go to 2,000 a group, and take no margin.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from powertables._designs import sources
from powertables._designs.counts.arcsine import ARCSINE, H, from_h
from powertables._designs.counts.methods import METHODS, STATISTICS, statistic
from powertables._designs.counts.noncentral import DENSITIES, small_counts
from powertables._designs.counts.two_group_tests import ExactTwoGroups, SimulatedTwoGroups
from powertables._designs.counts.two_groups import RATIOS, OfTwoProportions, TwoGroups, check_ratio, proportions
from powertables._designs.hypotheses import ALTERNATIVE, FAR_TAIL, NULL_HYPOTHESIS, Hypothesis, margins, sides
from powertables._designs.normal_test import NormalTest
from powertables._designs.shared_parameters import SIMULATION, UNEQUAL_GROUPS, proportion
from powertables._errors import InputError
from powertables._numerics import rough_power, score_test
from powertables._numerics.arrays import Array, divide
from powertables._numerics.distributions import arcsine
from powertables._solver.cells import Cells, MissingError
from powertables._solver.declaration import Design, Prose, Word
from powertables._solver.groups import Groups
from powertables._solver.model import Direction, Model, Remark
from powertables._solver.parameters import LARGEST_EFFECT, Parameter
from powertables._solver.quantities import sided

NORMAL_METHODS = {
    "z": Word("z", "the normal approximation with the standard error under the null hypothesis"),
    "z_unpooled": Word("z, unpooled", "the normal approximation with the unpooled standard error"),
    "z_corrected": Word(
        "z, corrected",
        "the normal approximation with the standard error under the null hypothesis and a continuity correction",
    ),
    "z_unpooled_corrected": Word(
        "z, unpooled and corrected",
        "the normal approximation with the unpooled standard error and a continuity correction",
    ),
    "arcsine": ARCSINE,
}
# With a margin, a formula is held against exact power if a count's variance is below this.
_SMALL_VARIANCE = 10


class Normal(OfTwoProportions, NormalTest):
    def __init__(self, groups: Groups, method: str, hypothesis: Hypothesis) -> None:
        self.groups, self.method, self.n_counts = groups, method, groups.n_counts()
        self.corrected, self.monotone = method.endswith("corrected"), not hypothesis.limits
        self.hold(hypothesis)

    def moments(self, cells: Cells, sizes: Array, null: float) -> tuple[Array, Array, Array]:
        (p1, p2), (n1, n2) = proportions(cells), sizes
        if self.method == "arcsine":
            error = np.sqrt(1 / n1 + 1 / n2)
            return arcsine(p1) - arcsine(p2), error, error
        if self.method in ("noncentral", "liu"):
            pooled = (p1 + p2) / 2 if self.method == "liu" else (n1 * p1 + n2 * p2) / (n1 + n2)
            error = np.sqrt(pooled * (1 - pooled) * (4 / (n1 + n2) if self.method == "liu" else 1 / n1 + 1 / n2))
            return p1 - p2, error, error
        error, margin = np.sqrt(p1 * (1 - p1) / n1 + p2 * (1 - p2) / n2), cells.numbers(null).item()
        if self.method.startswith("z_unpooled"):
            return p1 - p2 - margin, error, error
        if null:
            return p1 - p2 - margin, score_test.null_error(p1, p2, n1, n2, margin), error
        successes, failures = n1 * p1 + n2 * p2, n1 * (1 - p1) + n2 * (1 - p2)
        return p1 - p2, np.sqrt(successes * failures / ((n1 + n2) * n1 * n2)), error

    def directions(self, cells: Cells, unknown: str) -> Sequence[Direction]:
        return TwoGroups(hypothesis=self.hypothesis).directions(cells, unknown)

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        if self.method not in ("noncentral", "liu"):
            p1, p2 = proportions(cells)
            return {"effect_size": arcsine(p1) - arcsine(p2), "effect_size_type": "h", **self.derived(cells)}
        difference, error, _ = self.moments(cells, sizes, 0.0)
        ncp = divide(difference, error) ** 2
        effect = {"effect_size": np.sqrt(ncp / (sizes[0] + sizes[1])), "effect_size_type": "w"}
        return {"df": 1.0, "ncp": ncp, **effect, **self.derived(cells)}

    def doubts(self, cells: Cells, sizes: Array) -> Iterable[Remark]:
        p1, p2 = proportions(cells)
        pooled = (sizes[0] * p1 + sizes[1] * p2) / (sizes[0] + sizes[1])
        yield small_counts(np.minimum(pooled, 1 - pooled) * np.minimum(*sizes))

    def rough_power(self, cells: Cells, sizes: Array, power: Array) -> Array:
        """Of Pearson's test, or of Yates's for a corrected formula. With large counts, the z formula is good."""
        p, hypothesis = np.stack(proportions(cells)), replace(self.hypothesis, far_tail=True)
        yates = self.corrected and not hypothesis.is_shifted
        large_sample = Normal(self.groups, "z_corrected" if yates else "z", hypothesis)
        if hypothesis.is_shifted:
            rough, small = (
                np.full(cells.size, np.nan),
                np.flatnonzero((sizes * p * (1 - p)).min(axis=0) < _SMALL_VARIANCE),
            )
            exact = ExactTwoGroups(self.groups, hypothesis, "pearson", large_sample)
            small = small[~exact.refusal(cells, sizes)[0][small]]
            rough[small] = exact.power(cells.take(small), sizes[:, small])
        else:
            z = self.z(cells)
            p = np.where(p[0] < p[1] if hypothesis.is_two_sided else hypothesis.alternative == "less", 1 - p, p)
            rough = rough_power.two_groups(sizes, p, z, yates)
            # The far tail is negligible unless the effect is small.
            at = np.flatnonzero((rough < 0.25 + cells["alpha"]) & hypothesis.is_two_sided)
            rough[at] += rough_power.two_groups(sizes[:, at], 1 - p[:, at], z[at], yates)
        large = np.flatnonzero(np.isnan(rough))
        if large_sample.method == self.method and hypothesis == self.hypothesis:
            rough[large] = power[large]
        elif large.size:
            rough[large] = large_sample.power(cells.take(large), sizes[:, large])
        return rough


def _left_out(cells: Cells) -> Sequence[str]:
    missing = [name for name in ("p1", "p2") if name not in cells]
    if (effect := cells.one_of("h", *RATIOS)) == "h":
        if len(missing) < 2:
            raise InputError("it stands for both proportions. Remove it, or them.", key="h")
        return ()
    if effect and len(missing) != 1:
        raise (MissingError if missing else InputError)("a ratio goes with one proportion, p1 or p2.", key="p2")
    if len(missing) == 2 and cells.given & {"n", "sizes"} and cells.given & {"power", "beta"}:
        return ("h",)
    return () if effect else [cells["find"]] if cells["find"] in RATIOS and len(missing) == 1 else missing


def _models(cells: Cells, unknown: str) -> Sequence[Model]:
    groups, method, hypothesis = Groups.of(cells, 2), cells["method"], Hypothesis.of(cells)
    if "h" in cells or unknown == "h":
        return from_h(cells, groups, "p1 and p2")
    check_ratio(cells)
    if hypothesis.is_shifted and method in ("arcsine", "noncentral", "liu"):
        raise InputError(
            "this method has no form for a margin or equivalence. Use z, z_unpooled or exact.", key="method"
        )
    # On one degree of freedom the noncentral chi-square is a squared normal, which also has a one-sided form.
    if method not in ("exact", "simulated"):
        return [Normal(groups, method, hypothesis)]
    test = cells["statistic"]
    if hypothesis.is_shifted and test != "pearson":
        raise InputError(
            "with a margin or equivalence the test is the score test, pearson. Remove this.", key="statistic"
        )
    if "confirming" not in cells and not hypothesis.is_two_sided and np.any(cells.get("alpha", 0) >= 0.5):
        raise InputError("a one-sided exact or simulated test needs an alpha below 0.5.", key="alpha")
    # The corrected z test is Yates's test, so that is the one to confirm it with.
    if (
        cells.get("confirming", "").endswith("corrected")
        and "statistic" not in cells.given
        and not hypothesis.is_shifted
    ):
        test = "yates"
    formula = Normal(groups, "z_corrected" if test in ("yates", "fisher") else "z", replace(hypothesis, far_tail=True))
    return [(ExactTwoGroups if method == "exact" else SimulatedTwoGroups)(groups, hypothesis, test, formula)]


_RATIO: dict[str, Any] = {"low": 1 / LARGEST_EFFECT, "high": LARGEST_EFFECT}

_SOURCES = {
    "z": sources.FLEISS,
    "z_corrected": sources.FLEISS,
    "z_unpooled": sources.CHOW,
    "z_unpooled_corrected": sources.CHOW,
    "arcsine": sources.COHEN,
    "noncentral": sources.COHEN,
    "liu": sources.LIU,
    # With a margin, the standard error under the null comes from the restricted estimates.
    "z margin": sources.FARRINGTON_MANNING,
    "z equivalence": sources.FARRINGTON_MANNING,
    "z_corrected margin": sources.FARRINGTON_MANNING,
    "z_corrected equivalence": sources.FARRINGTON_MANNING,
}


TWO_PROPORTIONS = Design(
    title="test of two independent proportions",
    methods=NORMAL_METHODS | METHODS,
    own_parameters=(
        proportion("p1", "proportion in group 1", label="p₁"),
        proportion("p2", "proportion in group 2", label="p₂"),
        H,
        Parameter("odds_ratio", "of group 1 over group 2, in place of one proportion", label="Odds ratio", **_RATIO),
        Parameter("relative_risk", "p1 / p2, in place of one proportion", label="Relative risk", **_RATIO),
        ALTERNATIVE,
        *margins(1),
        FAR_TAIL,
        *UNEQUAL_GROUPS,
        statistic("yates", "fisher", "barnard", "boschloo"),
        *SIMULATION,
    ),
    left_out=_left_out,
    models=_models,
    example="p1=0.45 p2=0.25 power=0.9",
    prose=Prose(
        "Two proportions, in separate groups",
        {**_SOURCES, **sources.STATISTICS},
        programs={
            "z": "R's power.prop.test, Stata, PASS (pooled)",
            "z_corrected": "Stata and PASS, when asked",
            "z_unpooled": "PASS (unpooled)",
            "arcsine": "R's pwr, statsmodels",
            **dict.fromkeys(("pearson", "yates", "fisher", "barnard", "boschloo"), "R's Exact"),
        },
    ),
    implied=lambda given: {} if "p1" in given or "p2" in given else {"method": "arcsine"},
    results={
        **sided("p1", "p₁", bounded=True),
        **sided("p2", "p₂", bounded=True),
        **sided("odds_ratio", "odds ratio"),
        **sided("relative_risk", "relative risk"),
        "null_hypothesis": NULL_HYPOTHESIS,
    },
    words=STATISTICS | sides("p₁", "p₂"),
    pictures=DENSITIES,
    shows={"p1": ("p1_lower", "p1_upper"), "p2": ("p2_lower", "p2_upper")},
)
