"""A cell is unattainable only where that is shown, and n is called proved only where it is."""

import numpy as np
import oracles
import pandas as pd
import pytest
from conftest import one
from scipy import stats
from sweeps import sampled

from powertables import solve
from powertables._numerics import fixed_group

STATISTICS = ["pearson", "yates", "likelihood_ratio", "fisher"]


def test_a_lone_tooth_above_the_plateau_is_found():
    row = one("two_proportions", p1=0.03, p2=0.31, sizes=[12, None], power=0.7, method="exact")
    assert (row.n, row.proved_smallest) == (228, True)
    assert row.power == pytest.approx(oracles.binomial_groups_power([12, 228], [0.03, 0.31])) and row.power > 0.7


@pytest.mark.parametrize("seed", sampled(range(16), quick=[0, 3]))
def test_targets_near_the_plateau_agree_with_trying_every_size(seed):
    rng = np.random.default_rng(seed)
    p1, p2 = rng.uniform(0.02, 0.2), rng.uniform(0.3, 0.7)
    given = {"p1": p1, "p2": p2, "method": "exact", "statistic": STATISTICS[seed % 4]}
    given |= {"sizes": [int(rng.integers(3, 9)), None][:: rng.choice([1, -1])]}
    given |= {"alternative": rng.choice(["two-sided", "less"])}
    powers = solve("two_proportions", n=range(1, 500), **given).power.to_numpy()
    far = solve("two_proportions", n=[700, 1500, 4000, 30_000], **given).power.to_numpy()
    targets = np.clip(max(powers.max(), 0.06) + np.array([-1e-6, 0.003, 0.3]), 0, 0.9999)
    for row in solve("two_proportions", power=targets, **given).itertuples():
        if (reaching := np.flatnonzero(powers >= row.target_power)).size:
            assert row.n == reaching[0] + 1
        elif row.status == "unattainable":
            assert far.max() < row.target_power


@pytest.mark.parametrize("seed", sampled(range(24), quick=range(12)))
def test_no_size_has_more_power_than_its_ceiling(seed):
    rng = np.random.default_rng(seed)
    m, n, (p, q) = int(rng.integers(2, 12)), int(rng.integers(20, 90)), rng.uniform(0.02, 0.98, 2)
    statistic, alternative = STATISTICS[seed % 4], ["two-sided", "greater", "less"][seed % 3]
    if statistic == "fisher":
        ceiling = fixed_group.level_ceiling(m, p, q, 0.05)
    else:
        sides = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}[alternative]
        critical = float(oracles.chi_square_critical(1, 0.05 if len(sides) == 2 else 0.1))
        ceiling = fixed_group.statistic_ceiling(m, p, q, n, critical, statistic, sides)
    assert oracles.binomial_groups_power([m, n], [p, q], 0.05, statistic, alternative) <= ceiling
    given = {"p1": p, "p2": q, "sizes": [m, None], "statistic": statistic, "alternative": alternative}
    assert solve("two_proportions", n=[n + 1, 3 * n, 50 * n], method="exact", **given).power.max() <= ceiling + 1e-12


@pytest.mark.parametrize("statistic", [*STATISTICS, "barnard", "boschloo"])
def test_a_hopeless_fixed_group_is_shown_to_be(statistic):
    row = one("two_proportions", p1=0.3, p2=0.4, sizes=[None, 9], power=0.8, method="exact", statistic=statistic)
    assert row.status == "unattainable"


def test_without_a_proof_it_is_only_not_found(make):
    given = {"p": [0.3, 0.4], "sizes": [5, None], "power": 0.8, "reps": 500}
    results = solve("k_proportions", method=["noncentral", "exact", "simulated"], **given)
    assert results.status.tolist() == ["unattainable", "not found", "not found"]
    assert "No n up to 1,500" in results.note[1]
    # Pearson's test rejects over 6% of the time in groups of six.
    no_effect = solve("two_proportions", p1=0.3, p2=0.3, power=[0.03, 0.06, 0.8], method="exact")
    assert no_effect.status.tolist() == ["not found", "not found", "unattainable"]
    grid = "{p: [0.3, 0.4], sizes: [5, null], power: 0.8, method: exact}"
    config = f"tables: {{t: {{test: k_proportions, grid: {grid}}}}}\nfigures: {{f: {{kind: power_curve, table: t}}}}"
    out = make(config)
    assert "not found" in (out / "t.csv").read_text() and "not found" in (out / "f.svg").read_text(encoding="utf-8")


def test_proved_smallest_is_a_result(make):
    results = solve("two_proportions", p1=0.6, p2=0.3, power=0.8, method=["z", "exact", "simulated"], reps=500)
    assert results.proved_smallest.tolist() == [pd.NA, True, False]
    grid = "{p1: 0.6, p2: 0.3, power: 0.8, method: [exact, simulated], reps: 500}"
    out = make(f"tables: {{t: {{test: two_proportions, grid: {grid}, show: [n, proved_smallest]}}}}")
    assert pd.read_csv(out / "t.cells.csv").proved_smallest.tolist() == [True, False]
    assert pd.read_csv(out / "t.csv").proved_smallest.tolist() == ["yes", "no"]


def test_a_formulas_limit_is_not_called_the_tests():
    given = {"rate1": 0.7, "rate2": 1, "sizes": [None, 75]}
    assert "the formula's verdict" in one("two_rates", power=0.8, **given).note
    # The Wald test of two Poisson totals, summed over every pair.
    first, second = np.arange(800, 1300)[:, None], np.arange(1, 160)
    z = np.log(first / 1500 * 75 / second) / np.sqrt(1 / first + 1 / second)
    chances = stats.poisson.pmf(first, 1050) * stats.poisson.pmf(second, 75)
    assert chances[np.abs(z) > stats.norm.isf(0.025)].sum() > 0.8


@pytest.mark.parametrize(
    ("test", "given", "formula", "exact"),
    [
        ("t_test", {"d": 0.3, "sizes": [10, None]}, "z", "noncentral"),
        ("two_proportions", {"p1": 0.5, "n": 3}, "z", "exact"),
        ("two_proportions", {"p1": 0.05, "n": 30}, "z", "exact"),
        ("two_proportions", {"p1": 0.5, "p2": 0.45, "n": 30, "hypothesis": "superiority"}, "z", "exact"),
    ],
)
def test_only_an_approximation_says_whose_verdict_it_is(test, given, formula, exact):
    notes = solve(test, power=0.9, method=[formula, exact], **given).note
    assert ["formula's verdict" in note for note in notes] == [True, False]


def test_whose_verdict_it_is_does_not_depend_on_the_other_cells():
    notes = solve("cluster_means", d=0.2, cluster_size=9, icc=0.1, size_cv=[0, 0.5], sizes=[3, None], power=0.8).note
    assert ["formula's verdict" in note for note in notes] == [False, True]


@pytest.mark.parametrize(
    "given",
    [
        {"p1": 0.5, "n": 3},
        {"p1": 0.5, "p2": 0.45, "n": 30, "hypothesis": "superiority"},
        {"p1": 0.5, "p2": 0.49, "n": 30, "alternative": "greater", "find": "alpha"},
    ],
)
def test_a_simulation_shows_nothing_to_be_unattainable(given):
    results = solve("two_proportions", power=0.9, method=["exact", "simulated"], reps=500, **given)
    assert results.status.tolist() == ["unattainable", "not found"]


def test_a_side_that_a_simulation_misses_is_not_found(make):
    grid = "{p1: [0.05, 0.5], n: 30, power: 0.8, method: [exact, simulated], reps: 500}"
    out = make(f"tables: {{t: {{test: two_proportions, grid: {grid}, rows: [p1, method], formats: csv}}}}")
    assert pd.read_csv(out / "t.csv").p2_lower.tolist()[:2] == ["unattainable", "not found"]


def test_ranks_that_cannot_reject_are_the_tests_own_limit():
    notes = solve("wilcoxon", n=[3, 4], method="lehmann_corrected", alpha=0.03, power=0.9).note
    assert ["formula's verdict" in note for note in notes] == [False, True]


@pytest.mark.parametrize(("given", "alpha"), [({"n": 3}, 2 / 20), ({"n": 5, "type": "paired"}, 2 / 32)])
def test_ranks_reject_at_the_alpha_that_is_found_for_them(given, alpha):
    row = one("wilcoxon", d=3, power=0.3, find="alpha", confirm=True, **given)
    assert row.alpha == pytest.approx(alpha, rel=1e-11)
    assert row.true_power > 0.8
