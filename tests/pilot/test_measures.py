import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from conftest import ROOT, cli
from scipy import stats
from statsmodels.stats.contingency_tables import Table2x2, mcnemar

from powertables import describe, solve


def observations(table):
    return np.repeat(np.indices(table.shape).reshape(2, -1), table.ravel(), axis=1)


@pytest.mark.parametrize("seed", range(8))
def test_measures_agree_with_scipy_and_with_their_definitions(seed):
    rng = np.random.default_rng(seed)
    table = rng.integers(1, 15, rng.integers(2, 5, 2))
    found, (rows, columns) = describe(table), observations(table)
    pearson, ratio = (stats.chi2_contingency(table, correction=False, lambda_=power) for power in (1, 0))
    signs = np.sign(rows[:, None] - rows) * np.sign(columns[:, None] - columns)

    def reduction(error):
        return 1 - sum(error(columns[rows == row]) for row in set(rows)) / error(columns)

    expected = {
        "chi_square": pearson.statistic,
        "p_value": pearson.pvalue,
        "g_squared": ratio.statistic,
        "g_squared_p_value": ratio.pvalue,
        "cramers_v": stats.contingency.association(table, "cramer"),
        "tschuprow_t": stats.contingency.association(table, "tschuprow"),
        "contingency_c": stats.contingency.association(table, "pearson"),
        "sakoda": stats.contingency.association(table, "pearson") / np.sqrt(1 - 1 / min(table.shape)),
        "tau_b": stats.kendalltau(rows, columns).statistic,
        "tau_c": stats.kendalltau(rows, columns, variant="c").statistic,
        "somers_d_c_given_r": stats.somersd(table).statistic,
        "somers_d_r_given_c": stats.somersd(table.T).statistic,
        "gamma": signs.sum() / np.abs(signs).sum(),
        "lambda_c_given_r": reduction(lambda x: len(x) - np.bincount(x).max()),
        "tau_c_given_r": reduction(lambda x: (x[:, None] != x).sum() / len(x)),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert np.array(found["expected"]) == pytest.approx(pearson.expected_freq)
    assert found["replication_n"] == solve("chi_square", counts=table, power=0.8).n.item()


def test_fourfold_measures():
    table = np.array([[12, 5], [9, 20]])
    found, theirs, paired = describe(table), Table2x2(table), mcnemar(table, exact=False, correction=False)
    odds = theirs.oddsratio
    expected = {
        "phi": np.corrcoef(observations(table))[0, 1],
        "odds_ratio": odds,
        "relative_risk": theirs.riskratio,
        "risk_difference": 12 / 17 - 9 / 29,
        "yule_q": (odds - 1) / (odds + 1),
        "yule_y": (odds**0.5 - 1) / (odds**0.5 + 1),
        "quetelet": (12 / 17) / (21 / 46) - 1,
        "mcnemar": paired.statistic,
        "mcnemar_p_value": paired.pvalue,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_undefined_measures_give_their_reason():
    found = describe([[5, 0], [3, 4]])
    assert (found["odds_ratio"], found["yule_q"]) == (None, 1) and "zero cell" in found["odds_ratio_reason"]
    found = describe([[5, 2], [0, 0]])
    assert found["chi_square"] is found["replication_n"] is None and "empty" in found["chi_square_reason"]
    assert describe([[2, 4], [3, 6]])["replication_n"] is None
    assert describe([[0, 0], [0, 0]])["gamma"] is None


@pytest.mark.filterwarnings("ignore:totals.csv")
@pytest.mark.parametrize("family", ["binary", "count"])
def test_the_analogous_anova_is_a_glm_deviance(family, tmp_path):
    rng = np.random.default_rng(4)
    group = rng.integers(3, size=90)
    y = rng.binomial(1, 0.3 + 0.15 * group) if family == "binary" else rng.poisson(1 + group)
    fit = sm.GLM(y, np.eye(3)[group], sm.families.Binomial() if family == "binary" else sm.families.Poisson()).fit()
    raw = pd.DataFrame({"id": range(90), "arm": [f"arm {g}" for g in group], "y": y})
    raw.to_csv(tmp_path / "raw.csv", index=False)
    raw.groupby("arm").y.agg(n="size", events="sum").to_csv(tmp_path / "totals.csv")
    for found in (
        describe(tmp_path / "raw.csv", group="arm", outcome="y"),
        describe(raw, group="arm", outcome="y"),
        describe(tmp_path / "totals.csv", family=family),
    ):
        deviance = fit.null_deviance - fit.deviance
        assert (found["family"], found["df_within"]) == (family, 87)
        assert found["ss_between"] == pytest.approx(deviance) == pytest.approx(found["ss_total"] - found["ss_within"])
        assert found["v"] == pytest.approx(np.sqrt(deviance / 180))
        assert family == "count" or found["ss_within"] == pytest.approx(fit.deviance)


def test_a_crosstab_dataframe():
    frame = pd.DataFrame([[3, 9], [8, 2], [4, 4]], index=list("xyz"), columns=["yes", "no"])
    assert describe(frame)["counts"] == describe(pd.DataFrame(frame.to_numpy()))["counts"] == [[3, 9], [8, 2], [4, 4]]


def test_the_command_prints_kim_and_eoms_figures():
    path = ROOT / "config/data/party_by_gender.csv"
    found = json.loads(cli("describe", path, "--json").stdout)
    for figure in pd.read_csv(ROOT / "config/reference/kim_eom_3.csv").itertuples():
        assert found[figure.quantity] == pytest.approx(figure.printed, abs=5e-4)
    assert not any(isinstance(value, dict) for value in found.values())
    text = cli("describe", path).stdout
    assert "335.7" in text and "12.903" in text and "Observed power only restates" in text
