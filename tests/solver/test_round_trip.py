"""A cell's own power has an answer, whichever input is solved for."""

import math

import pytest
from conftest import one
from random_cells import CELLS, Draws, random_cell
from scipy import optimize, stats
from sweeps import slow

from powertables import solve
from powertables._designs.registry import MODULES

# Where the truth lies in the null hypothesis, or the test cannot reject, the figure is no power.
NO_POWER = ("no sample size", "tail that the one-sided test ignores", "no linear trend", "no ranking is significant")


def test_every_test_with_an_unknown_is_drawn_from():
    assert set(CELLS) == set(MODULES) - {"formula_error"}


def cell_with_target(test, draw):
    """A cell, its unknowns, and a target that it just reaches."""
    while True:
        given, unknowns = random_cell(test, draw)
        try:
            row = solve(test, **given).iloc[0]
        except ValueError:
            continue
        if "half_width" in row:
            if row.half_width < 0.5 or test == "mean_interval":
                return given, unknowns, {"half_width": row.half_width * (1 + 1e-9)}
        elif 1.2 * row.alpha < row.power < 0.9999 and not any(words in row.note for words in NO_POWER):
            return given, unknowns, {"power": row.power - 1e-9}


@pytest.mark.parametrize(("seed", "count"), [(1, 2), slow(2, 25)])
@pytest.mark.parametrize("test", CELLS)
def test_no_input_is_unattainable(test, seed, count):
    draw = Draws(seed)
    for _ in range(count):
        given, unknowns, target = cell_with_target(test, draw)
        for unknown in unknowns:
            others = {name: value for name, value in given.items() if name != unknown}
            row = solve(test, find=unknown, **others, **target).iloc[0]
            assert row.status != "unattainable", (unknown, given)
            if given["method"] != "simulated" and "only falls" not in row.note:
                assert row.status == "ok", (unknown, given)
                assert unknown != "n" or row.n <= given["n"], given


def lachin_foulkes_power(margin, ratio, survival2, n, alpha):
    hazards = [-ratio * math.log(survival2), -math.log(survival2)]
    null2 = sum(hazards) / (1 + margin)

    def error(pair):
        return math.sqrt(sum(1 / (n * (1 - math.exp(-hazard))) for hazard in pair))

    needed = stats.norm.isf(alpha) * error([margin * null2, null2])
    return stats.norm.cdf((math.log(margin / ratio) - needed) / error(hazards))


LACHIN_FOULKES = {"method": "lachin_foulkes", "hypothesis": "non_inferiority", "alpha": 0.025, "find": "margin"}


def test_a_margin_whose_power_falls_again():
    row = one("logrank", hazard_ratio=1, survival2=0.8, n=1000, power=0.8, **LACHIN_FOULKES)
    assert row.margin == pytest.approx(1.325656, abs=5e-7)
    assert lachin_foulkes_power(row.margin, 1, 0.8, 1000, 0.025) == pytest.approx(0.8, abs=1e-10)
    assert lachin_foulkes_power(1e6, 1, 0.8, 1000, 0.025) < 0.01


def test_a_margin_is_unattainable_only_above_the_peak():
    peak = optimize.minimize_scalar(lambda x: -lachin_foulkes_power(math.exp(x), 1.1, 0.8, 25, 0.025), bounds=(0.2, 5))
    targets = [-peak.fun - 1e-6, -peak.fun + 1e-6]
    results = solve("logrank", hazard_ratio=1.1, survival2=0.8, n=25, power=targets, **LACHIN_FOULKES)
    assert results.status.tolist() == ["ok", "unattainable"]
    assert math.exp(peak.x) * 0.95 < results.margin[0] < math.exp(peak.x)


def test_power_that_starts_above_the_target_and_dips():
    # At p1 = 0 nothing varies in group 1, so the unpooled formula has more power there than a little further on.
    given = {"p2": 0.014, "n": 70, "method": "z_unpooled", "hypothesis": "non_inferiority", "margin": 0.06}

    def power(p1):
        error = math.sqrt((p1 * (1 - p1) + 0.014 * 0.986) / 70)
        return stats.norm.cdf((p1 - 0.014 + 0.06) / error - stats.norm.isf(0.05))

    assert power(0.02) < 0.92 < power(0)
    row = one("two_proportions", power=0.92, find="p1", **given)
    assert row.p1 == pytest.approx(optimize.brentq(lambda p1: power(p1) - 0.92, 0.02, 0.5), abs=1e-9)
    assert "dips below the target" in row.note
    row = one("two_proportions", power=0.8, find="p1", **given)
    assert row.status == "unattainable"
    assert "above the target at every possible p1" in row.note
