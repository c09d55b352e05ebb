"""Simulated ANOVA. Each replicate draws the groups' means and scatter matrices, and no subjects."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from powertables._designs.anova.contrast import Planned
from powertables._designs.anova.formula import AnovaModel, Pair, Term, corrected_epsilon
from powertables._numerics.arrays import Array
from powertables._numerics.distributions import f_p_value
from powertables._numerics.p_adjust import adjust
from powertables._numerics.sampling import chunks, stream, wishart_factors
from powertables._solver.cells import Cells
from powertables._solver.model import Direction, Remark
from powertables._solver.simulation import SimulatedModel

P_VALUE_BINS = 20


@dataclass(frozen=True)
class Tally:
    """For each term and pair: its power, mean effect sizes, and histogram of p-values."""

    power: Array
    effect: Array
    eta_squared: Array
    histogram: Array


@dataclass(frozen=True)
class Draws:
    """Means by group, measure and replicate, and factors F of each group's scatter matrix F F'."""

    sizes: Sequence[int]
    means: Array
    factors: Sequence[Array]


class Experiment:
    """All tests of one design, simulated together because p-values are adjusted as families."""

    def __init__(self, terms: Sequence[Term], pairs: Sequence[Pair | Planned], cells: Cells) -> None:
        self.terms, self.pairs, factorial = terms, pairs, (terms or pairs)[0].factorial
        self.names = [model.labels["term"] for model in (*terms, *pairs)]
        self.means, self.cholesky = factorial.means(cells), np.linalg.cholesky(factorial.covariances(cells))
        self.seed, self.replicates, self.p_adjust = cells["seed"], int(cells["reps"]), cells["p_adjust"]
        groups, measures = self.means.shape
        self.numbers_drawn = groups * measures * (measures + 1)
        self.work = self.numbers_drawn * (1 + len(terms) // 4) + 12 * len(self.names)
        self.run = lru_cache(maxsize=100_000 // len(self.names) + 1)(self._run)

    def _run(self, sizes: tuple[int, ...], scale: float, alpha: float) -> Tally:
        # The means and SDs stay out of the stream's identity, so rescaling them changes nothing.
        rng = stream(self.seed, "anova", self.means.shape, sizes)
        count = len(self.names)
        sums, histogram = np.zeros((3, count)), np.zeros((count, P_VALUE_BINS), dtype=int)
        # The chunks depend on the design alone, so that asking for pairs leaves the terms' draws as they were.
        for replicates in chunks(self.replicates, max(self.numbers_drawn, self.means.size * min(self.means.size, 64))):
            draws, first = self._draw(rng, sizes, scale, replicates), 0
            for family in ([_test_term(t, draws) for t in self.terms], [_test_pair(p, draws) for p in self.pairs]):
                if not family:
                    continue
                adjusted = adjust(np.stack([p for p, _, _ in family]), self.p_adjust)
                for row, (p, (_, effect, eta_squared)) in enumerate(zip(adjusted, family, strict=True), first):
                    sums[:, row] += np.array([np.count_nonzero(p < alpha), effect, eta_squared])
                    bins = np.minimum((p * P_VALUE_BINS).astype(int), P_VALUE_BINS - 1)
                    histogram[row] += np.bincount(bins, minlength=P_VALUE_BINS)
                first += len(family)
        power, effect_size, eta = sums / self.replicates
        return Tally(power, effect_size, eta, histogram)

    def _draw(self, rng: np.random.Generator, sizes: Sequence[int], scale: float, replicates: int) -> Draws:
        means, factors = [], []
        for size, mean, cholesky in zip(sizes, self.means, self.cholesky, strict=True):
            noise = cholesky @ rng.standard_normal((len(mean), replicates))
            means.append(scale * mean[:, None] + noise / np.sqrt(size))
            factors.append(wishart_factors(rng, cholesky, size - 1, replicates))
        return Draws(sizes, np.stack(means), factors)


def _test_term(term: Term, draws: Draws) -> tuple[Array, float, float]:
    """The p-values, and the sums over replicates of f (as SPSS has it) and of partial eta squared."""
    between, within = term.contrasts.between, term.contrasts.within
    whitened = np.linalg.solve(np.linalg.cholesky((between / np.array(draws.sizes)) @ between.T), between)
    effects = np.tensordot(within, np.tensordot(whitened, draws.means, axes=1), axes=(1, 1))
    residuals = np.concatenate([np.tensordot(within, factor, axes=1) for factor in draws.factors], axis=1)
    hypothesis, error = np.einsum("ijr,ijr->r", effects, effects), np.einsum("ijr,ijr->r", residuals, residuals)
    error_df = sum(draws.sizes) - len(draws.sizes)
    factor: Any = term.q
    if term.correction != "none" and term.q > 1:
        scatter = np.einsum("ijr,kjr->ikr", residuals, residuals)
        epsilon = error**2 / (term.q * np.einsum("ikr,ikr->r", scatter, scatter))
        # On one degree of freedom the Huynh-Feldt formula is 0 / 0, and its limit is epsilon.
        factor = term.q * corrected_epsilon(epsilon, term.q, error_df, term.correction if error_df > 1 else "gg")
    ratio = hypothesis / error
    p = f_p_value(factor * len(between), factor * error_df, ratio * (error_df / len(between)))
    return p, float(np.sqrt(ratio).sum()), float((ratio / (1 + ratio)).sum())


def _test_contrast(contrast: Planned, draws: Draws) -> tuple[Array, float, float]:
    df, scatter = sum(draws.sizes) - len(draws.sizes), np.concatenate(draws.factors, axis=1)
    scores = np.tensordot(contrast.weights / np.sqrt(draws.sizes)[:, None], scatter, axes=1)
    t = np.tensordot(contrast.weights, draws.means, axes=2) / np.sqrt(np.einsum("ijr,ijr->r", scores, scores) / df)
    p, hypothesis = f_p_value(1, df, t * t), contrast.hypothesis
    return p if hypothesis.is_two_sided else np.where(t * hypothesis.sides[0] > 0, p / 2, 1 - p / 2), 0.0, 0.0


def _test_pair(pair: Pair | Planned, draws: Draws) -> tuple[Array, float, float]:
    if isinstance(pair, Planned):
        return _test_contrast(pair, draws)
    (g, i), (h, j), sizes = pair.earlier, pair.later, draws.sizes
    if pair.paired:
        residuals, df, subjects = draws.factors[g][j] - draws.factors[g][i], sizes[g] - 1, float(sizes[g])
    else:
        residuals = np.concatenate((draws.factors[g][i], draws.factors[h][j]))
        df, subjects = sizes[g] + sizes[h] - 2, 1 / (1 / sizes[g] + 1 / sizes[h])
    d = (draws.means[h, j] - draws.means[g, i]) / np.sqrt(np.einsum("jr,jr->r", residuals, residuals) / df)
    return f_p_value(1, df, d * d * subjects), float(d.sum()), 0.0


class SimulatedTest(SimulatedModel):
    """One row of an experiment."""

    formula: AnovaModel

    def __init__(self, experiment: Experiment, formula: AnovaModel, rows: int) -> None:
        self.experiment, self.formula, self.rows = experiment, formula, rows
        self.groups, self.labels, self.n_counts = formula.groups, formula.labels, formula.n_counts
        self.row = experiment.names.index(formula.labels["term"])

    @property
    def numbers_per_replicate(self) -> int:
        return self.experiment.work

    def seconds(self, cells: Cells, sizes: Array) -> Array:
        """Where n is given, one run serves all of a cell's rows."""
        return super().seconds(cells, sizes) / (2 * self.rows if "target" not in cells else 1)

    def _tallies(self, cells: Cells, sizes: Array) -> list[Tally]:
        columns = zip(sizes.T.astype(int).tolist(), self.formula.multiplier(cells, sizes), cells["alpha"], strict=True)
        return [self.experiment.run(tuple(n), float(scale), float(alpha)) for n, scale, alpha in columns]

    def power(self, cells: Cells, sizes: Array) -> Array:
        return np.array([tally.power[self.row] for tally in self._tallies(cells, sizes)])

    def obstacles(self, cells: Cells) -> Iterable[Remark]:
        return self.formula.obstacles(cells)

    def directions(self, cells: Cells, unknown: str) -> Sequence[Direction]:
        return self.formula.directions(cells, unknown)

    def notes(self, cells: Cells, sizes: Array) -> Iterable[Remark]:
        yield self.formula.pattern_note(cells, sizes)

    def idle_settings(self, cells: Cells) -> Mapping[str, str]:
        return self.formula.idle_settings(cells)

    def details(self, cells: Cells, sizes: Array) -> Mapping[str, Any]:
        tallies, population = self._tallies(cells, sizes), self.formula.details(cells, sizes)
        columns = {name: value for name, value in population.items() if name.startswith(("effect_size", "eta_sq"))}
        means = np.array([tally.effect[self.row] for tally in tallies])
        if isinstance(self.formula, Term):
            etas = np.array([tally.eta_squared[self.row] for tally in tallies])
            columns |= {"mean_f_spss": means, "mean_partial_eta_squared": etas}
        elif isinstance(self.formula, Pair):
            columns["mean_d"] = means
        histograms = [str(tally.histogram[self.row].tolist()) for tally in tallies]
        return columns | {"p_histogram": np.array(histograms, dtype=object)}
