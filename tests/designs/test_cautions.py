"""A formula that is far off says so and says which way, and no note claims what was not done."""

import numpy as np
import oracles
import pytest
from conftest import one
from scipy import stats
from sweeps import slow

from powertables import solve


def direction(note):
    return ("formula overstates" in note) - ("formula understates" in note)


def test_a_formula_far_from_the_truth():
    row = one("goodness_of_fit", p=[0.2, 0.8], p0=[0.1, 0.9], power=0.8)
    assert row.n == 71 and direction(row.note) == 1
    assert oracles.multinomial_power(71, [0.2, 0.8], [0.1, 0.9]) == pytest.approx(0.685, abs=5e-4)


def ordinary_question(rng, kind):
    def shares(k):
        drawn = rng.dirichlet([rng.choice([1, 4])] * k) + 0.01
        return drawn / drawn.sum()

    def near(p):
        moved = p * np.exp(rng.normal(0, 0.7, len(p)))
        return moved / moved.sum()

    p = (1 / (1 + np.exp(rng.normal(1, 1.4) + rng.normal(0, 0.9, rng.integers(2, 5))))).clip(0.003, 0.997)
    base, method = shares(rng.integers(2, 6)), rng.choice(["z", "z_unpooled", "z_corrected", "arcsine", "noncentral"])
    return [
        ("two_proportions", {"p1": p[0], "p2": p[1], "method": method}),
        ("two_proportions", {"p1": p[0], "p2": p[1], "method": method, "allocation": [1, 3]}),
        ("two_proportions", {"p1": min(p), "p2": max(p), "method": method, "alternative": "less"}),
        ("goodness_of_fit", {"p": near(base), "p0": base}),
        ("k_proportions", {"p": p, "p0": p[0]}),
        ("k_proportions", {"p": p, "allocation": rng.integers(1, 4, len(p)), "method": "liu"}),
        ("homogeneity", {"p": [near(base), near(base)]}),
        ("chi_square", {"counts": np.ceil([near(base) * 60, near(base) * 30])}),
        ("binary_anova", {"p": p}),
        ("count_anova", {"rates": p}),
    ][kind]


@pytest.mark.parametrize("questions", [30, slow(200)])
def test_cells_that_are_far_off_carry_the_direction_and_close_ones_rarely_do(questions):
    rng, far, close = np.random.default_rng(11), [], []
    for number in range(questions):
        test, given = ordinary_question(rng, number % 10)
        method = given.pop("method", None)
        truth = {"method": "simulated", "reps": 10_000}
        if test == "two_proportions":
            truth = {"method": "exact", "statistic": "yates" if method == "z_corrected" else "pearson"}
        for row in solve(test, power=[0.5, 0.8, 0.95], method=method, **given).itertuples():
            if row.status == "ok" and 15 <= row.n < 10**5:
                error = row.power - one(test, n=row.n, **given, **truth).power
                far += [direction(row.note) == np.sign(error)] * int(abs(error) > 0.05)
                close += [bool(row.note)] * int(abs(error) < 0.01)
    assert len(far) > 0.2 * questions and np.mean(far) >= 0.95
    assert len(close) > 0.75 * questions and np.mean(close) <= 0.25


def test_a_caution_does_not_depend_on_the_other_cells():
    for test, given in (("two_proportions", {"p1": 0.02, "p2": 0.2}), ("goodness_of_fit", {"p": [0.02, 0.48, 0.5]})):
        grid = solve(test, n=range(5, 300), alpha=[0.01, 0.05], **given)
        assert grid.note.nunique() > 1
        for row in grid.iloc[:120:7].itertuples():
            assert one(test, n=row.n, alpha=row.alpha, **given).note == row.note


def test_the_rule_of_five_stands_unless_the_formula_is_known_to_be_close():
    assert ["below 5" in note for note in solve("two_proportions", p1=0.1, p2=0.3, n=[24, 25]).note] == [True, False]
    assert ["below 5" in note for note in solve("chi_square", w=0.3, df=2, n=[14, 15]).note] == [True, False]
    row = one("two_proportions", p1=0.01, p2=0.99, n=9)
    assert not row.note and row.power == pytest.approx(oracles.binomial_groups_power([9, 9], [0.01, 0.99]), abs=0.01)


def test_each_detectable_proportion_has_its_own_true_power():
    row = one("two_proportions", p1=0.3, n=40, power=0.8, confirm=True, method="arcsine")
    for side in ("lower", "upper"):
        expected = oracles.binomial_groups_power([40, 40], [0.3, row[f"p2_{side}"]])
        assert row[f"true_power_{side}"] == pytest.approx(expected, abs=1e-11)
    assert row.true_power == row.true_power_upper != row.true_power_lower
    assert "upper p2" in one("two_proportions", p1=0.3, n=40, power=0.8, method="exact").note


@pytest.mark.parametrize("statistic", ["pearson", "yates"])
@pytest.mark.parametrize("alpha", [None, 0.5, 0.9])
def test_confirming_a_one_sided_alpha_above_a_half(alpha, statistic):
    asked = {"alpha": alpha} if alpha else {"power": 0.8, "find": "alpha"}
    row = one("two_proportions", p1=0.2, p2=0.25, n=10, alternative="less", confirm=True, statistic=statistic, **asked)
    x, y = np.meshgrid(np.arange(11), np.arange(11))
    gap = np.sign(y - x) * np.maximum(abs(y - x) - (statistic == "yates"), 0)
    spread = np.sqrt((x + y) * (20 - x - y) / 20)
    rejected = (spread > 0) & (gap > stats.norm.isf(row.alpha) * spread)
    expected = (stats.binom.pmf(x, 10, 0.2) * stats.binom.pmf(y, 10, 0.25))[rejected].sum()
    assert row.alpha >= 0.5 and row.true_power == pytest.approx(expected, abs=1e-11)
    assert alpha or statistic == "yates" or round(expected, 3) == 0.783


def test_a_setting_that_does_nothing_says_so():
    def note(**given):
        return one("anova", f=0.25, n=20, **given).note

    assert "no effect on the formula" in note(design="3w", r=0.5, correction="gg")
    assert "correction has no effect" in note(design="2w", r=0.5, correction="hf", method="simulated", reps=100)
    assert "no effect" not in note(design="3w", correlations=[0.8, 0.2, 0.5], correction="gg")
    assert "correlation has no effect" in note(design="3b", r=0.5)


def test_a_null_term_is_not_promised_alpha():
    given = {"design": "2b", "mu": [0, 0], "sds": [1, 4], "allocation": [5, 1]}
    assert one("anova", n=50, method="simulated", reps=2000, **given).power > 0.3
    for method in ("noncentral", "simulated"):
        note = one("anova", power=0.8, method=method, **given).note
        assert "no effect" in note and "alpha" not in note
    assert "may be far from that" in one("anova", n=50, **given).note


def test_with_a_fixed_group_a_stable_n_holds_far_out():
    given = {"p1": 0.05, "p2": 0.6, "sizes": [5, None], "method": "exact"}
    assert oracles.binomial_groups_power([5, 1000], [0.05, 0.6]) == pytest.approx(0.784, abs=5e-4)
    results = solve("two_proportions", power=[0.6, 0.8], **given)
    assert results.n_stable.isna().tolist() == [False, True] and "does not stay" in results.note[1]
    sizes = [*range(results.n_stable[0], 1500), 10**4, 10**6]
    assert solve("two_proportions", n=sizes, **given).power.min() >= 0.6


@pytest.mark.parametrize(
    ("test", "key"),
    [
        ("anova", "omega_squared"),
        ("anova", "partial_omega_squared"),
        ("anova", "f2"),
        ("k_proportions", "sides"),
        ("anova", "lower"),
        ("two_proportions", "p0"),
        ("chi_square", "d"),
        ("chi_square", "true_power"),
    ],
)
def test_a_hint_never_steers_to_another_quantity(test, key):
    with pytest.raises(ValueError, match="no such parameter. Choose from"):
        solve(test, **{key: 1})


def simulated_cluster_power(d, clusters, mean_size, icc, size_cv, replicates=40_000):
    """Given the sizes, the weighted t statistic is noncentral t."""
    scale = (size_cv * mean_size) ** 2 / (mean_size - 1)
    sizes = 1 + np.random.default_rng(4).gamma((mean_size - 1) / scale, scale, (2, clusters, replicates)).round()
    worth = (1 / (icc + (1 - icc) / sizes)).sum(axis=1)
    df = 2 * clusters - 2
    return stats.ncf.sf(stats.f.isf(0.05, 1, df), 1, df, d**2 / (1 / worth).sum(axis=0)).mean()


@pytest.mark.parametrize(
    ("d", "size", "icc", "size_cv", "true"),
    [(0.5, 20, 0, 1.2, 0.774), (0.6, 30, 0.001, 0.7, 0.785), (1, 100, 0.005, 1.5, 0.736)],
)
def test_a_few_unequal_clusters_lose_power(d, size, icc, size_cv, true):
    row = one("cluster_means", d=d, cluster_size=size, icc=icc, size_cv=size_cv, power=0.8)
    assert simulated_cluster_power(d, row.n, size, icc, size_cv) == pytest.approx(true, abs=0.01)
    assert direction(row.note) == 1


def test_clusters_of_hardly_more_than_one_are_checked_however_many():
    row = one("cluster_means", d=1, n=25, cluster_size=1.2, icc=0.5, size_cv=0.7, alpha=0.005)
    assert direction(row.note) == -1


def test_a_known_icc_is_doubted_beyond_forty_clusters_at_a_small_alpha():
    given = {"d": 0.462, "cluster_size": 94, "icc": 0.115, "n": 20, "alpha": 0.001}
    known, exact = solve("cluster_means", method=["z", "noncentral"], **given).itertuples()
    assert known.power - exact.power > 0.08
    assert direction(known.note) == 1
    given = {"p1": 0.3, "p2": 0.2, "cluster_size": 50, "icc": 0.02, "n": 25}
    notes = solve("cluster_proportions", alpha=[0.05, 0.001], **given).note
    assert ["so small an alpha" in note for note in notes] == [False, True]


def test_very_unequal_clusters_are_doubted_for_proportions_with_no_icc():
    given = {"p1": 0.3, "p2": 0.21, "cluster_size": 20, "icc": 0, "n": 20}
    even, uneven = solve("cluster_proportions", size_cv=[0.3, 1.5], **given).itertuples()
    assert not even.note
    assert "unequal clusters" in uneven.note
    assert one("cluster_proportions", size_cv=1.5, confirm=True, **given).true_power < uneven.power - 0.02


def test_a_trend_with_a_group_that_has_no_events():
    row = one("trend", p=[0.02, 0], allocation="3:1", alpha=0.025, power=0.8)
    # With two groups it is Pearson's test.
    events, everyone = np.arange(1, row.n1), row.n1 + row.n2
    squared = events * row.n2 * everyone / (row.n1 * (everyone - events))
    true = stats.binom.pmf(events, row.n1, 0.02)[squared > stats.chi2.isf(0.025, 1)].sum()
    assert true > row.power + 0.1
    assert direction(row.note) == -1


def unequal_clusters(rng):
    sizes = {"cluster_size": rng.integers(3, 60), "size_cv": rng.uniform(0.2, 1.5)}
    return "cluster_means", {"d": rng.uniform(0.3, 1), "icc": rng.choice([0, 0.001, 0.02, 0.2]), **sizes}


def rare_trend(rng):
    groups = rng.integers(2, 5)
    p = np.linspace(0, 1, groups) * rng.uniform(0.02, 0.5) + rng.choice([0, 0.005, 0.1])
    sides = {"alternative": rng.choice(["two-sided", "greater"]), "alpha": rng.choice([0.05, 0.005])}
    return "trend", {"p": p, "allocation": rng.integers(1, 4, groups), **sides}


@pytest.mark.parametrize("questions", [20, slow(150)])
@pytest.mark.parametrize("question", [unequal_clusters, rare_trend])
def test_the_manuals_bound_on_cells_with_no_note(question, questions):
    rng, far = np.random.default_rng(5), 0
    for _ in range(questions):
        test, given = question(rng)
        row = one(test, power=0.8, **given)
        error = row.power - one(test, n=row.n, confirm=True, reps=40_000, **given).true_power
        if abs(error) > 0.045:
            far += 1
            assert direction(row.note) == np.sign(error), given
        elif abs(error) < 0.01:
            assert not direction(row.note), given
    assert far > 0.1 * questions


def test_too_many_replicates_are_not_blamed_on_the_sample():
    row = one("logrank", hazard_ratio=0.7, power=0.8, confirm=True, reps=1e8)
    assert row.note == "The setting reps is too high to confirm a sample of this size; lower reps to 10,000,000."
    fewer, too_large = solve("logrank", hazard_ratio=0.999, n=[500_000, 10**7], confirm=True).note
    assert fewer.endswith("lower reps to 1,000.")
    assert too_large == "The sample is too large to confirm by enumeration or simulation."
