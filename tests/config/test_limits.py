"""The manual's limits hold, and an error past one is in our own words."""

import pandas as pd
import pytest
from conftest import ROOT, one

from powertables import solve
from powertables._config.loading import load_config
from powertables._designs.registry import MODULES, design_named

TABLE = "{test: t_test, grid: {d: 0.5, n: 20}%s}"


def test_the_manual_lists_the_numbers_that_need_a_set_up_each():
    (row,) = (line for line in (ROOT / "docs/running.md").read_text("utf-8").splitlines() if "| Set-ups" in line)
    of_all, of_some = row.split("these numbers:")
    for test in MODULES:
        listed = of_all + "".join(part.split(" in ")[0] for part in of_some.split(";") if f"`{test}`" in part)
        for name, parameter in design_named(test).parameters.items():
            if parameter.kind == "number":
                assert (f"`{name}`" in listed) == parameter.structural, (test, name)


def test_too_many_set_ups_name_their_axes():
    sds = {"from": 1, "to": 30_000}
    with pytest.raises(ValueError, match="60,000 combinations of design, sd, each set up on its own"):
        solve("anova", design=["2b", "2w"], mu=[0, 1], sd=sds, n=[10, 20])
    assert len(solve("t_test", type=["paired", "two_sample"], difference=1, sd=sds, n=10)) == 60_000


@pytest.mark.parametrize("sample", [{"n": 10**7}, {"sizes": [10**6, 10**6]}])
def test_the_members_of_clusters_count_as_observations(sample):
    with pytest.raises(ValueError, match="at most 1e\\+15 members"):
        solve("cluster_means", d=0.5, cluster_size=1e9, icc=0.1, **sample)


def test_no_solved_number_of_clusters_passes_the_limit():
    within, past = solve("cluster_means", d=[0.01, 0.001], cluster_size=1e9, icc=0.5, power=0.8).itertuples()
    assert within.participants < 1e15
    assert "more than 1e15 observations" in past.note


def test_no_solved_cluster_size_passes_the_limit():
    results = solve("cluster_means", d=[1e-7, 1e-4], icc=0, n=1e7, power=0.8)
    assert results.status.tolist() == ["unattainable", "ok"]
    assert "within the limits" in results.note[0]


@pytest.mark.parametrize(
    "given", [{"p": 0.5}, {"p": 0.5, "share": 0.9}, {"p1": 0.5, "p2": 0, "method": "wilson"}], ids=str
)
def test_a_count_too_wide_for_memory_is_not_summed(given, monkeypatch):
    monkeypatch.delattr("powertables._numerics.expectations._chances")
    row = one("proportion_interval", half_width=1e-7, confirm=True, **given)
    assert pd.isna(row.coverage)
    assert "too large to confirm" in row.note


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (
            "tables:\n" + "".join(f"  t{number}: {TABLE % ''}\n" for number in range(1001)),
            "key 'tables': it has 1,001 entries, and the limit is 1,000. Split the config in two.",
        ),
        ("tables: {}", "key 'tables': it is empty. Give at least one entry."),
        *(
            (f"tables: {{t: {TABLE % f', {setting}'}}}", words)
            for setting, words in (
                (f"notes: [{'a, ' * 21}]", "key 'notes': it has 21 entries, and the limit is 20. Join or remove some."),
                (f"title: {'a' * 301}", "key 'title': it has 301 characters, and the limit is 300. Shorten it."),
                ("digits: 1.5", "key 'digits': expected an integer, and found '1.5'."),
                ("font_size: 2", "key 'font_size': '2' is out of range. It must be at least 6."),
                ("floats: maybe", "key 'floats': expected true or false, and found 'maybe'."),
            )
        ),
    ],
    ids=lambda text: text[:30],
)
def test_the_validators_errors_are_in_our_words(config, words, tmp_path):
    (tmp_path / "config.yaml").write_text(config)
    with pytest.raises(ValueError) as error:
        load_config(tmp_path / "config.yaml")
    assert str(error.value).endswith(words)
