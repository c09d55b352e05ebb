"""What reaches Snakemake from outside, what reaches its jobs, and what we need of its insides."""

import re
import signal
from pathlib import Path

import pytest
import snakemake.api
from conftest import ROOT, cli, contents, edit

from powertables._pipeline import internals

RUN = ["run", "config.yaml", "--out", "out"]
CHECK = ["check", "config.yaml", "--out", "out"]
BARE = "executor: bare\njobs: 2\nseconds-between-status-checks: 1\n"


def profile(folder, text):
    folder.mkdir(parents=True)
    (folder / "config.yaml").write_text(text)
    return str(folder)


@pytest.fixture
def cluster(tmp_path):
    """The environment of a user whose jobs go to a cluster."""
    return {
        "PYTHONPATH": str(Path(__file__).with_name("plugins")),
        "SNAKEMAKE_PROFILE": profile(tmp_path / "bare", BARE),
        "BARE_LOG": str(tmp_path / "cluster.log"),
    }


@pytest.mark.parametrize("setting", [BARE, "dry-run: true\n", "touch: true\n", "until: [render]\n", "no: [such"])
def test_no_profile_reaches_check(setting, project, tmp_path, monkeypatch):
    monkeypatch.setenv("SNAKEMAKE_PROFILE", profile(tmp_path / "mine", setting))
    profile(project / "profiles/default", setting)
    assert "No drift" in cli(*CHECK, cwd=project).stdout


def test_run_follows_the_profile_and_claims_nothing_that_it_has_not_done(project, tmp_path, monkeypatch):
    monkeypatch.setenv("SNAKEMAKE_PROFILE", profile(tmp_path / "mine", "dry-run: true\n"))
    (project / "out/sizes.md").unlink()
    done = cli(*RUN, cwd=project)
    assert "dry-run" in done.stdout + done.stderr
    assert not re.search("Wrote|Up to date", done.stdout)
    assert "Wrote 2 tables" in cli(*RUN, "--", "--profile", "none", cwd=project).stdout


def test_a_job_needs_no_environment(project, cluster, tmp_path):
    folder = project.rename(tmp_path / "plain")
    config = (folder / "config.yaml").rename(folder / "é 'my' \"{config}\" $HOME: 100%41.yaml")
    edit(config, "df: [1, 2]", "df: [1, 2, 3]")
    cli("run", config, "--out", "out", "--", "--config", "edition=2", cwd=folder, env=cluster)
    assert Path(cluster["BARE_LOG"]).read_text() == "submitted\n"
    assert "No drift" in cli("check", config, "--out", "out", cwd=folder).stdout


@pytest.mark.parametrize(
    ("number", "hangs"), [(signal.SIGTERM, ""), pytest.param(signal.SIGINT, "yes", marks=pytest.mark.slow)]
)
def test_a_stop_cancels_the_clusters_jobs(number, hangs, project, cluster):
    before = contents(project / "out")
    edit(project / "config.yaml", "df: [1, 2]", "df: [1, 2, 3]")
    done = cli(*RUN, cwd=project, status=128 + number, env=cluster | {"BARE_SIGNAL": number.name, "BARE_HANGS": hangs})
    assert Path(cluster["BARE_LOG"]).read_text() == "submitted\ncancelled\n"
    assert done.stderr.endswith("Earlier outputs are untouched. Run again to finish.\npowertables: stopped.\n")
    assert contents(project / "out") == before


def test_the_tested_series_is_the_pinned_one():
    assert f"\nsnakemake=={internals.TESTED_SERIES}." in (ROOT / "requirements/pinned.txt").read_text()


def test_a_snakemake_that_lacks_an_attribute_is_named(project, monkeypatch):
    monkeypatch.delattr(snakemake.workflow.Workflow, "non_local_exec")
    assert "has no workflow.non_local_exec" in cli(*RUN, cwd=project, status=2).stderr


@pytest.mark.parametrize(("stand_in", "fault"), [(frozenset, "has no workflow.dag.forcefiles"), (set, "passed over")])
def test_a_run_that_cannot_force_a_job_is_not_called_up_to_date(stand_in, fault, project, monkeypatch):
    cli(*RUN, cwd=project)
    (project / "out/sizes.md").write_text("edited")
    forgetful = property(lambda dag: stand_in(), lambda dag, files: None)
    monkeypatch.setattr(snakemake.workflow.DAG, "forcefiles", forgetful, raising=False)
    message = cli(*RUN, cwd=project, status=2).stderr
    assert fault in message
    assert "pip install 'snakemake==" in message


@pytest.mark.parametrize("is_heeded", [True, False])
def test_forcing_is_tried_out_on_another_series(is_heeded, project, monkeypatch):
    monkeypatch.setattr(internals, "TESTED_SERIES", "9.0")
    monkeypatch.setattr(internals, "_forcing_works", internals._forcing_works.__wrapped__)
    if not is_heeded:
        monkeypatch.setattr(internals, "_TRIAL", internals._TRIAL.replace("workflow.dag.forcefiles", "set()"))
    (project / "out/sizes.md").unlink()
    done = cli(*RUN, cwd=project, status=0 if is_heeded else 2)
    assert ("ignores the jobs that we force" in done.stderr) != is_heeded
    assert (project / "out/sizes.md").exists() == is_heeded
