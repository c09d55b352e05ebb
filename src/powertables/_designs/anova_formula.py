"""Closed-form power of the terms and the pairs of cells in a factorial ANOVA."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from powertables._designs.cells import Cells
from powertables._designs.factorial import Factorial
from powertables._designs.groups import Groups
from powertables._designs.model import Direction, Model, Remark
from powertables._designs.parameters import LARGEST_EFFECT
from powertables._numerics.arrays import Array, divide, total
from powertables._numerics.distributions import chi_square_ncp, f_power, solve_linear

_NULL_TERM = "The means give this term no effect, so its power is alpha at every n."
_NOT_SPHERICAL = "Approximate: sphericity does not hold for this term; check with method simulated."
_UNEQUAL_VARIANCES = "Approximate: the groups' variances differ; check with method simulated."
_ESTIMATED_EPSILON = "Approximate: a real study estimates the correction from its data; check with method simulated."


def multiplier(cells: Cells) -> Array:
    """What each cell multiplies the design's pattern of means by."""
    if "eta_squared" in cells:
        return np.asarray(np.sqrt(cells["eta_squared"] / (1 - cells["eta_squared"])))
    return np.asarray(cells.get("f", cells.get("scale", cells.filled(cells.numbers(1.0)))))


def corrected_epsilon(epsilon: Array, q: int, error_df: Any, correction: str) -> Array:
    """What multiplies the degrees of freedom, from the Greenhouse-Geisser epsilon."""
    if correction == "gg":
        return epsilon
    if correction == "none" or q == 1:
        return epsilon * 0 + 1
    room = q * (error_df - q * epsilon)
    return np.where(room > 1e-9, np.minimum(divide((error_df + 1) * q * epsilon - 2, room), 1), 1)


class AnovaModel(Model):
    """A test on the design's means, whose statistic has a noncentral F distribution."""

    def __init__(self, factorial: Factorial, groups: Groups, name: str) -> None:
        self.factorial, self.groups, self.labels = factorial, groups, {"term": name}
        between = len(groups.ratios) > 1
        self.n_counts = groups.n_counts("each between-subject cell") if between else "everyone"

    def distribution(self, cells: Cells, sizes: Array) -> tuple[Array, Array, Array]:
        """df1, df2 and the noncentrality."""
        raise NotImplementedError

    def power(self, cells: Cells, sizes: Array) -> Array:
        return f_power(*self.distribution(cells, sizes), cells["alpha"])

    def _per_subject(self, cells: Cells) -> tuple[Array, Array, Array]:
        large = 1e6
        df1, df2, ncp = self.distribution(cells, self.groups.real(cells.filled(large)))
        return df1, df2 / large, ncp / large

    def obstacles(self, cells: Cells) -> Iterable[Remark]:
        yield self._per_subject(cells)[2] == 0, _NULL_TERM

    def guess_n(self, cells: Cells) -> Array:
        df1, df2, ncp = self._per_subject(cells)
        needed = chi_square_ncp(np.ceil(df1), cells["alpha"], cells["target"])
        # An estimated variance costs about half the critical value in error degrees of freedom.
        critical = df1 + 2 - 0.3 * np.log(cells["alpha"]) * np.sqrt(df1 + 1)
        return np.asarray(np.minimum(divide(needed, ncp, np.inf), 1e100) + critical / (2 * df2))

    def directions(self, cells: Cells, unknown: str) -> Sequence[Direction]:
        return [Direction(unknown, LARGEST_EFFECT)]

    def seconds(self, cells: Cells, sizes: Array) -> Array:
        return cells.filled(1e-5 + 1e-3 / cells.size)

    def solved_effect(self, cells: Cells) -> Mapping[str, Any]:
        if "f" in cells and "f" not in cells.given:
            return {"eta_squared": cells["f"] ** 2 / (1 + cells["f"] ** 2)}
        return {}


@dataclass(frozen=True)
class Contrasts:
    """A term's contrasts over groups and measures, its effects, and their covariance in each group."""

    between: Array
    within: Array
    effects: Array
    covariances: Array
    mean_variance: Any

    @classmethod
    def of(cls, factorial: Factorial, term: Sequence[int], cells: Cells) -> "Contrasts":
        between, within = (factorial.contrasts(cells, term, within) for within in (False, True))
        means, covariances = factorial.means(cells), factorial.covariances(cells)
        effects = between @ means @ within.T
        # What is left of an effect that the typed means cancel is rounding error.
        typed = np.abs(np.array(cells.get("mu", [1.0])))
        noise = 1e-15 * len(typed) * typed.max() / max(cells.get("sds", [cells.get("sd", 1.0)]))
        if np.abs(effects).max() <= noise and "mu" in cells:
            effects = effects * 0
        variance = total(np.diagonal(covariances, axis1=1, axis2=2).ravel()) / means.size
        return cls(between, within, effects, within @ covariances @ within.T, variance)


class Term(AnovaModel):
    """A main effect or an interaction, with type III sums of squares."""

    def __init__(self, factorial: Factorial, groups: Groups, name: str, cells: Cells) -> None:
        super().__init__(factorial, groups, name)
        self.term, self.correction = factorial.terms[name], cells["correction"]
        self.contrasts = Contrasts.of(factorial, self.term, cells)
        self.q = len(self.contrasts.within)
        covariances = self.contrasts.covariances
        self.homogeneous = bool(np.abs(covariances - covariances[0]).max() <= 1e-9 * covariances.max())
        # The Huynh-Feldt epsilon falls as n grows, and unequal groups shift the pooled variance.
        self.monotone = (self.correction != "hf" or self.q == 1) and (self.homogeneous or groups.equal)

    def _parts(self, cells: Cells, sizes: Array) -> tuple[Array, Array, Array, Array]:
        """tr(H), tr(S), epsilon, and the error degrees of freedom per contrast."""
        c = Contrasts.of(self.factorial, self.term, cells) if cells.is_precise else self.contrasts
        error_df = total(sizes) - len(sizes)
        traces = total(np.diagonal(c.covariances, axis1=1, axis2=2).T)
        if self.groups.equal:
            hypothesis = sizes[0] * total((c.effects * c.effects).ravel())
        else:
            hypothesis = _unbalanced_hypothesis(c, sizes)
        if self.groups.equal or self.homogeneous:
            pooled = total(c.covariances) / len(sizes)
            trace, squares = total(traces) / len(sizes), total((pooled * pooled).ravel())
        else:
            weights, flat = (sizes - 1) / error_df, c.covariances.reshape(len(sizes), -1)
            trace = total(weights * traces[:, None])
            squares = total(
                np.stack([weights[g] * total(weights * row[:, None]) for g, row in enumerate(flat @ flat.T)])
            )
        epsilon = cells.filled(trace * trace / (self.q * squares))
        return hypothesis * multiplier(cells) ** 2, cells.filled(trace), epsilon, error_df

    def distribution(self, cells: Cells, sizes: Array) -> tuple[Array, Array, Array]:
        hypothesis, trace, epsilon, error_df = self._parts(cells, sizes)
        factor = self.q * corrected_epsilon(epsilon, self.q, error_df, self.correction)
        return factor * len(self.contrasts.between), factor * error_df, factor * hypothesis / trace

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        hypothesis, trace, epsilon, _ = self._parts(cells, sizes)
        df1, df2, ncp = self.distribution(cells, sizes)
        subjects, measures = total(sizes), self.factorial.cell_numbers.shape[1]
        f = np.sqrt(hypothesis / (subjects * measures * self.contrasts.mean_variance))
        return {
            "df": df1,
            "df2": df2,
            "ncp": ncp,
            "epsilon": np.minimum(epsilon, 1),
            "effect_size": f,
            "effect_size_type": "f (G*Power)",
            "f_gpower": f,
            "f_population": np.sqrt(self.q * hypothesis / trace / subjects),
            "f_spss": np.sqrt(ncp / df2),
            "partial_eta_squared": ncp / (ncp + df2),
            **self.solved_effect(cells),
        }

    def notes(self, cells: Cells, sizes: Array) -> Iterable[Remark]:
        spherical = self._parts(cells, sizes)[2] > 1 - 1e-9
        yield ~spherical, _NOT_SPHERICAL
        yield spherical & (self.q > 1 and self.correction != "none"), _ESTIMATED_EPSILON
        yield not self.homogeneous, _UNEQUAL_VARIANCES


def _unbalanced_hypothesis(contrasts: Contrasts, sizes: Array) -> Array:
    """tr(D' (C N^-1 C')^-1 D) for each cell, in slices that bound memory."""
    between, effects = contrasts.between, contrasts.effects
    step, parts = max(1, 2_000_000 // between.size), []
    for at in range(0, sizes.shape[1], step):
        variances = (between / sizes.T[at : at + step, None, :]) @ between.T
        products = solve_linear(variances, effects) * effects
        parts.append(total(products.reshape(len(products), -1).T))
    return np.concatenate(parts)


class Pair(AnovaModel):
    """The two-sided t test of two cells: paired within a group, else with a pooled variance."""

    def __init__(self, factorial: Factorial, groups: Groups, name: str, moments: tuple[Array, Array]) -> None:
        super().__init__(factorial, groups, name)
        self.earlier, self.later = (factorial.place(cell) for cell in factorial.pairs[name])
        self.paired, self.moments = self.earlier[0] == self.later[0], moments
        self.monotone = groups.equal or not self._unequal_variances()

    def _unequal_variances(self) -> bool:
        (g, i), (h, j), covariances = self.earlier, self.later, self.moments[1]
        return not self.paired and bool(abs(covariances[g, i, i] / covariances[h, j, j] - 1) > 1e-9)

    def _standardised(self, cells: Cells, sizes: Array) -> tuple[Array, Array, Array]:
        """d or dz, its degrees of freedom, and the number of subjects that its precision amounts to."""
        (g, i), (h, j) = self.earlier, self.later
        means, covariances = self.moments
        if cells.is_precise:
            means, covariances = self.factorial.means(cells), self.factorial.covariances(cells)
        difference = multiplier(cells) * (means[h, j] - means[g, i])
        if self.paired:
            variance = covariances[g, i, i] + covariances[g, j, j] - 2 * covariances[g, i, j]
            return difference / variance**0.5, sizes[g] - 1, sizes[g]
        df = sizes[g] + sizes[h] - 2
        variance = ((sizes[g] - 1) * covariances[g, i, i] + (sizes[h] - 1) * covariances[h, j, j]) / df
        return difference / np.sqrt(variance), df, 1 / (1 / sizes[g] + 1 / sizes[h])

    def distribution(self, cells: Cells, sizes: Array) -> tuple[Array, Array, Array]:
        d, df, subjects = self._standardised(cells, sizes)
        return cells.filled(1.0), df, d * d * subjects

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        d, df, subjects = self._standardised(cells, sizes)
        effect = {"effect_size": d, "effect_size_type": "dz" if self.paired else "d"}
        return {"df": 1.0, "df2": df, "ncp": d * d * subjects, **effect, **self.solved_effect(cells)}

    def notes(self, cells: Cells, sizes: Array) -> Iterable[Remark]:
        yield self._unequal_variances(), _UNEQUAL_VARIANCES
