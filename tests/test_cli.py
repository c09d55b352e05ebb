import json
import os
import pty
import subprocess
import sys

import pytest
from conftest import cli, execute

from powertables._cli.main import main
from powertables._designs.registry import MODULES, design_named


@pytest.fixture
def said(capsys):
    def say(*words, status=0):
        assert main(["solve", *words]) == status
        captured = capsys.readouterr()
        return captured.out + captured.err

    return say


def test_one_answer_with_a_sentence_for_a_methods_section():
    text = cli("solve", "two_proportions", "p1=.45", "p2=.25", "power=.9").stdout
    assert text.startswith("n = 118\n")
    for words in (
        "two independent proportions",
        "two-sided",
        "α = 0.05",
        "p₁ = 0.45",
        "118 per group",
        "236 in total",
        "0.9014",
    ):
        assert words in text


def test_the_calculator_starts_neither_snakemake_nor_pandas():
    code = (
        "import sys; from powertables._cli.main import main; main('solve chi_square w=.3 df=1 "
        "n=9'.split()); print(*sys.modules)"
    )
    loaded = set(execute([sys.executable, "-c", code]).stdout.split())
    assert "scipy.special" in loaded and not loaded & {"snakemake", "pandas", "scipy.stats", "matplotlib", "pydantic"}


def test_json_and_grids(said):
    rows = json.loads(said("chi_square", "--json", "e=[0,0.01,0.09]", "df=2", "power=80%"))
    assert [(row["n"], row["status"]) for row in rows] == [(None, "unattainable"), (964, "ok"), (108, "ok")]
    assert "964" in said("chi_square", "e=0.01,0.09", "df=1,2", "power=.8")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("two_proportions p1=.3 n=80 power=.8", "p₂ = 0.1208 or 0.5161"),
        ("two_proportions p1=.3 p2=.5 n=80 power=.8 find=alpha", "at α = 0.0"),
        ("two_proportions p1=.3 p2=.5 power=.8 sizes=[70,null] dropout=10%", "groups of 70 and 1"),
        ("two_proportions p1=.6 p2=.4 power=.8 method=exact statistic=fisher", "stays at the target from n = 108"),
        (
            "two_proportions p1=.022 p2=.001 power=.8 method=arcsine alternative=greater confirm=yes",
            "0.7699 (below the target)",
        ),
        ("two_proportions p1=.3 p2=.3 power=.8", "unattainable. There is no effect"),
        ("count_anova v=.15 n=100 power=.8", "at k = 8"),
        ("anova design=2w mu=[0,1] sd=2 r=.5 n=20 power=.8 find=scale", "times the given departures"),
    ],
)
def test_sentences(words, expected, said):
    assert expected in said(*words.split())


@pytest.mark.parametrize("test", MODULES)
def test_help_lists_the_parameters_and_an_example_that_works(test, said):
    design = design_named(test)
    for text in (said(test, "--help"), said("--help")):
        assert all(f"  {name} " in text for name in design.parameters)
    assert "Method:" in said(test, *design.example.split())


def test_in_a_pipe_it_names_what_is_missing():
    assert "p2, n and power are left out" in cli("solve", "two_proportions", "p1=.4", status=2).stderr
    assert "df" in cli("solve", "chi_square", "w=.3", "n=9", status=2).stderr
    assert "name=value" in cli("solve", "chi_square", "w", status=2).stderr


def test_on_a_terminal_it_asks():
    ours, theirs = pty.openpty()
    os.write(ours, b"two_proportions\n45\n.45\n.25\n\n.9\n")
    done = subprocess.run(
        [sys.executable, "-m", "powertables", "solve"], stdin=theirs, capture_output=True, text=True, timeout=60
    )
    os.close(ours)
    os.close(theirs)
    assert done.stdout.startswith("n = 118")
    assert "write 45%" in done.stderr and "Enter to solve for it" in done.stderr


def test_init_never_overwrites(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    assert "exists" in cli("init", tmp_path, status=2).stderr
    assert (tmp_path / "config.yaml").read_text() == "mine"
