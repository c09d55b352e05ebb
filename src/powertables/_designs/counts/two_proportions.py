"""Two independent proportions. n counts group 1.

| Method | Definition | Source |
| :-- | :-- | :-- |
| `z` | Standard error pooled under the null, and unpooled under the alternative | Fleiss, as given by Dunlap |
| `z_unpooled` | Unpooled under both | |
| `z_corrected` | `z`, with (1/n₁ + 1/n₂) / 2 added to the difference needed to reject | |
| `arcsine` | h = 2 asin √p₁ − 2 asin √p₂, with variance 1/n₁ + 1/n₂ | Cohen, as given by Dunlap |
| `noncentral`, `liu` | As for `k_proportions`; one-sided, the signed root of the statistic | Liu's Case I |

Two-sided power counts both tails. Limits: the formulas are large-sample approximations.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from powertables._designs.counts.methods import METHODS, STATISTICS, CountModel, count_model, statistic
from powertables._designs.counts.noncentral import DENSITIES, small_counts
from powertables._designs.counts.populations import Populations
from powertables._designs.shared_parameters import SIMULATION, UNEQUAL_GROUPS, proportion
from powertables._numerics import rough_power
from powertables._numerics.arrays import Array, divide
from powertables._numerics.distributions import arcsine, normal_cdf, normal_critical, probit
from powertables._solver.cells import Cells
from powertables._solver.declaration import Design, Word
from powertables._solver.groups import Groups
from powertables._solver.model import NO_EFFECT, Direction, Model, Remark
from powertables._solver.parameters import Parameter
from powertables._solver.quantities import Quantity

NORMAL_METHODS = {
    "z": Word("z", "normal approximation with the pooled standard error under the null (Fleiss)"),
    "z_unpooled": Word("z, unpooled", "normal approximation with the unpooled standard error"),
    "z_corrected": Word(
        "z, corrected", "normal approximation with the pooled standard error and a continuity correction"
    ),
    "arcsine": Word("Arcsine", "normal approximation after the arcsine transformation (Cohen's h)"),
}
_WRONG_TAIL = "The difference lies in the tail that the one-sided test ignores; swap the alternative."
# A shift beyond which the normal distribution function is 0 or 1.
_CERTAIN = 1e3


@dataclass(frozen=True)
class TwoGroups(Populations):
    p: Sequence[Sequence[float]] = ((0.5,), (0.5,))
    binary: bool = True

    def true(self, cells: Cells) -> Array:
        p = np.stack((cells["p1"], cells["p2"]))
        return np.stack((p, 1 - p), axis=1)

    def likely(self, cells: Cells) -> Array:
        return self.true(cells.put(**{name: cells.get(name, cells.filled(0.5)) for name in ("p1", "p2")}))

    def obstacles(self, cells: Cells) -> Iterable[Remark]:
        yield cells["p1"] == cells["p2"], NO_EFFECT
        if cells["alternative"] != "two-sided":
            yield (cells["p1"] > cells["p2"]) == (cells["alternative"] == "less"), _WRONG_TAIL

    def directions(self, cells: Cells, unknown: str) -> Sequence[Direction]:
        known = cells["p1" if unknown == "p2" else "p2"]
        upper = Direction(unknown, 1 - known, known, 1, f"{unknown}_upper", monotone=False)
        lower = Direction(unknown, known, known, -1, f"{unknown}_lower", monotone=False)
        if cells["alternative"] == "two-sided":
            return [upper, lower]
        return [upper if (cells["alternative"] == "less") == (unknown == "p2") else lower]


class Normal(CountModel):
    """The estimated difference is normal, and the test rejects beyond z times its null standard error."""

    def __init__(self, groups: Groups, method: str, alternative: str) -> None:
        super().__init__(TwoGroups(), groups)
        self.method, self.alternative = method, alternative

    def _moments(self, cells: Cells, sizes: Array) -> tuple[Array, Array, Array]:
        """The difference, and its standard errors under the null and in truth."""
        p1, p2, (n1, n2) = cells["p1"], cells["p2"], sizes
        if self.method == "arcsine":
            error = np.sqrt(1 / n1 + 1 / n2)
            return arcsine(p1) - arcsine(p2), error, error
        if self.method in ("noncentral", "liu"):
            pooled = (p1 + p2) / 2 if self.method == "liu" else (n1 * p1 + n2 * p2) / (n1 + n2)
            error = np.sqrt(pooled * (1 - pooled) * (4 / (n1 + n2) if self.method == "liu" else 1 / n1 + 1 / n2))
            return p1 - p2, error, error
        error = np.sqrt(p1 * (1 - p1) / n1 + p2 * (1 - p2) / n2)
        if self.method == "z_unpooled":
            return p1 - p2, error, error
        successes, failures = n1 * p1 + n2 * p2, n1 * (1 - p1) + n2 * (1 - p2)
        return p1 - p2, np.sqrt(successes * failures / ((n1 + n2) * n1 * n2)), error

    def _z(self, cells: Cells) -> Array:
        return normal_critical(cells["alpha"] / 2 if self.alternative == "two-sided" else cells["alpha"])

    def power(self, cells: Cells, sizes: Array) -> Array:
        difference, null_error, error = self._moments(cells, sizes)
        z = self._z(cells)
        needed = z * null_error
        if self.method == "z_corrected":
            needed = needed + (1 / sizes[0] + 1 / sizes[1]) / 2
        power: Any = 0
        for sign, ignored_by in ((1, "less"), (-1, "greater")):
            if self.alternative != ignored_by:
                excess = sign * difference - needed
                # With proportions of 0 and 1 nothing varies: the outcome is certain, or else as under the null.
                fixed = (
                    np.where(excess == 0, -z, np.where(excess > 0, _CERTAIN, -_CERTAIN)) if (error == 0).any() else 0
                )
                power = power + normal_cdf(divide(excess, error, fixed))
        return np.asarray(np.minimum(power, 1))

    def _one_tail_root(self, cells: Cells) -> tuple[Array, Array, Array]:
        """Power is Phi(t - k) + Phi(-t - k) with t = slope sqrt(n). Gives slope, k, and t without the far tail."""
        difference, null_error, error = self._moments(cells, self.groups.real(cells.filled(1.0)))
        error = np.maximum(error, 1e-9 * np.abs(difference))
        k = self._z(cells) * null_error / error
        return np.abs(difference) / error, k, np.maximum(k + probit(cells["target"]), 0)

    def guess_n(self, cells: Cells) -> Array:
        slope, _, t = self._one_tail_root(cells)
        return np.asarray(np.minimum(divide(t, slope, np.inf), 1e100) ** 2)

    def exact_root(self, cells: Cells) -> Array | None:
        if self.method == "z_corrected":
            return None
        slope, k, t = self._one_tail_root(cells)
        if self.alternative == "two-sided":
            t = _both_tails(k, t, cells["target"])
        return np.asarray(np.minimum(divide(t, slope, np.inf), 1e100) ** 2)

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        if self.method not in ("noncentral", "liu"):
            return {"effect_size": arcsine(cells["p1"]) - arcsine(cells["p2"]), "effect_size_type": "h"}
        difference, error, _ = self._moments(cells, sizes)
        ncp = divide(difference, error) ** 2
        return {"df": 1.0, "ncp": ncp, "effect_size": np.sqrt(ncp / (sizes[0] + sizes[1])), "effect_size_type": "w"}

    def doubts(self, cells: Cells, sizes: Array) -> Iterable[Remark]:
        pooled = (sizes[0] * cells["p1"] + sizes[1] * cells["p2"]) / (sizes[0] + sizes[1])
        yield small_counts(np.minimum(pooled, 1 - pooled) * np.minimum(*sizes))

    def rough_power(self, cells: Cells, sizes: Array, power: Array) -> Array:
        """Of Pearson's test, or of Yates's for the corrected formula. With large counts, the z formula is good."""
        p, z, yates = np.stack((cells["p1"], cells["p2"])), self._z(cells), self.method == "z_corrected"
        downward = p[0] < p[1] if self.alternative == "two-sided" else self.alternative == "less"
        p = np.where(downward, 1 - p, p)
        rough = rough_power.two_groups(sizes, p, z, yates)
        if self.alternative == "two-sided":
            # The far tail is negligible unless the effect is small.
            at = np.flatnonzero(rough < 0.25 + cells["alpha"])
            rough[at] += rough_power.two_groups(sizes[:, at], 1 - p[:, at], z[at], yates)
        large = np.flatnonzero(np.isnan(rough))
        pearson = Normal(self.groups, "z", self.alternative)
        rough[large] = (
            power[large] if yates or self.method == "z" else pearson.power(cells.take(large), sizes[:, large])
        )
        return rough


def _both_tails(k: Array, t: Array, target: Array) -> Array:
    """Lower t until the far tail is counted too, by Newton's method. It is 0 if chance suffices."""
    t = t.copy()
    enough = 2 * normal_cdf(-k) >= target
    t[enough] = 0
    live = np.flatnonzero(~enough & (k < 50))
    for _ in range(60):
        if not live.size:
            break
        near, far = t[live] - k[live], -t[live] - k[live]
        slope = (np.exp(-(near**2) / 2) - np.exp(-(far**2) / 2)) / np.sqrt(2 * np.pi)
        step = divide(normal_cdf(near) + normal_cdf(far) - target[live], slope)
        t[live] -= step
        live = live[np.abs(step) > 3e-8 * t[live]]
    return t


def _left_out(cells: Cells) -> Sequence[str]:
    return [name for name in ("p1", "p2") if name not in cells]


def _models(cells: Cells, unknown: str) -> Sequence[Model]:
    groups, method, alternative = Groups.of(cells, 2), cells["method"], cells["alternative"]
    # On one degree of freedom the noncentral chi-square is a squared normal, which also has a one-sided form.
    if method not in ("exact", "simulated"):
        return [Normal(groups, method, alternative)]
    formula = Normal(groups, "z_corrected" if cells["statistic"] in ("yates", "fisher") else "z", alternative)
    return [count_model(TwoGroups(), groups, cells, formula)]


TWO_PROPORTIONS = Design(
    title="test of two independent proportions",
    methods=NORMAL_METHODS | METHODS,
    own_parameters=(
        proportion("p1", "proportion in group 1", label="p₁"),
        proportion("p2", "proportion in group 2", label="p₂"),
        Parameter(
            "alternative",
            "less means p1 < p2",
            "word",
            "Alternative",
            choices=("two-sided", "less", "greater"),
            default="two-sided",
            names_itself=True,
            in_note=False,
        ),
        *UNEQUAL_GROUPS,
        statistic("yates", "fisher"),
        *SIMULATION,
    ),
    left_out=_left_out,
    models=_models,
    example="p1=0.45 p2=0.25 power=0.9",
    results={
        f"{name}_{side}": Quantity(
            f"{side.title()} {label}", f"detectable {name} {where} {other}", 3, True, bounded=True
        )
        for name, label, other in (("p1", "p₁", "p2"), ("p2", "p₂", "p1"))
        for side, where in (("lower", "below"), ("upper", "above"))
    },
    words=STATISTICS | {"less": Word("less", "one-sided (p₁ < p₂)"), "greater": Word("greater", "one-sided (p₁ > p₂)")},
    pictures=DENSITIES,
    shows={"p1": ("p1_lower", "p1_upper"), "p2": ("p2_lower", "p2_upper")},
)
