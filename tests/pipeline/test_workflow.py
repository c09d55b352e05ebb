import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, SMALL_CONFIG, cli, contents, edit, execute

from powertables import solve
from powertables._grids.grid import build_grid
from powertables._grids.results import survey
from powertables._pipeline.blocks import cut

SNAKEMAKE = [sys.executable, "-m", "snakemake"]


def snakemake(checkout, *options, status=0):
    done = execute([*SNAKEMAKE, "--cores", "2", *options], cwd=checkout)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


def computed(log):
    return set(re.findall(r"output: blocks/(\w+)/", log))


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.iterdir() if path.is_file()}


def test_a_users_config_gives_their_tables_and_none_of_ours(project):
    tables = {f"{name}.{suffix}" for name in ("sizes", "powers") for suffix in ("md", "tex", "csv", "cells.csv")}
    assert set(contents(project / "out")) == tables | {
        "book.tex",
        "index.html",
        "manifest.json",
        "tables.xlsx",
        "verification.md",
    }
    assert (project / "out/sizes.csv").read_text() == "e,df=1,df=2\n0.01,785,964\n0.09,88,108\n"
    stored = pd.read_csv(project / "out/powers.cells.csv")
    direct = solve("two_proportions", p1=0.3, p2=0.5, n=[50, 100], method=["z", "simulated"], reps=20000)
    assert list(stored.columns) == list(direct.columns) and np.allclose(stored.power, direct.power, rtol=0, atol=1e-12)
    summary = cli("run", "config.yaml", "--out", "out", cwd=project).stdout
    assert "2 tables" in summary and "figures checked: 2" in summary and len(summary.splitlines()) == 3


def test_only_what_changed_is_recomputed_in_a_clone_with_committed_outputs(checkout, project):
    shutil.copytree(project / "out", checkout / "outputs", ignore=shutil.ignore_patterns(".*"))
    shutil.copy(project / "sizes.csv", checkout)
    (checkout / "my.yaml").write_text(SMALL_CONFIG.replace("n: [50, 100]", "n: [50, 120]"))
    options, before = ["--configfile", "my.yaml"], stamps(checkout / "outputs")

    # Committed outputs are not taken on trust, and only the edited table's files change.
    assert computed(snakemake(checkout, *options)) == {"sizes", "powers"}
    changed = {name for name, stamp in stamps(checkout / "outputs").items() if stamp != before[name]}
    assert "powers.md" in changed and not any(name.startswith("sizes") for name in changed)
    assert "Nothing to be done" in snakemake(checkout, *options)

    edit(checkout / "my.yaml", "0.09]", "0.09, 0.25]")
    assert computed(snakemake(checkout, *options)) == {"sizes"}
    edit(checkout / "my.yaml", "  sizes:\n", "  sizes:\n    title: New\n")
    log = snakemake(checkout, *options, "--dry-run")
    assert not computed(log) and re.findall(r"output: tables/(\w+)/", log) == ["sizes"]

    library = checkout / "src/powertables"
    edit(library / "_designs/counts/two_proportions.py", 'cells["alpha"] / 2', 'cells["alpha"] / 3')
    old = (checkout / "outputs/powers.csv").read_text()
    assert computed(snakemake(checkout, *options)) == {"powers"}
    assert (checkout / "outputs/powers.csv").read_text() != old
    edit(library / "_designs/anova/design.py", "analysis of variance", "ANOVA")
    assert "Nothing to be done" in snakemake(checkout, *options)
    edit(library / "_numerics/roots.py", "_SECANT_STEPS = 12", "_SECANT_STEPS = 13")
    assert computed(snakemake(checkout, *options, "--dry-run")) == {"sizes", "powers"}


def test_snakemakes_directory_option(checkout, project):
    folder = project.rename(project.with_name("plain"))
    snakemake(checkout, "--directory", folder, "--configfile", folder / "config.yaml")
    assert contents(folder / "outputs") == contents(folder / "out")


def test_a_bad_config_stops_snakemake_before_any_job(checkout):
    (checkout / "my.yaml").write_text(SMALL_CONFIG.replace("power: 0.8", "power: 8"))
    log = snakemake(checkout, "--configfile", "my.yaml", status=2)
    assert "my.yaml, line 4, table 'sizes', key 'power'" in log and "Traceback" not in log
    assert not (checkout / "outputs").exists()


def test_a_mismatch_fails_the_run_and_leaves_the_report(project):
    edit(project / "sizes.csv", "964", "965")
    for _ in range(2):
        assert (
            "the reference has 965, computed 964"
            in cli("run", "config.yaml", "--out", "out", cwd=project, status=1).stderr
        )
    assert (
        "FAILED" in (project / "out/verification.md").read_text() and "964‡" in (project / "out/sizes.md").read_text()
    )


def test_bytes_do_not_depend_on_cores_folder_locale_or_time_zone(project):
    environment = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "TZ": "Asia/Kathmandu", "PYTHONHASHSEED": "7"}
    cli("run", project / "config.yaml", "--out", project / "él sewhere", "--cores", "1", env=environment)
    assert contents(project / "él sewhere") == contents(project / "out")


def test_blocks_are_sized_by_cost():
    def blocks(test, **axes):
        return cut(survey(build_grid(test, axes)))

    assert [block.rule for block in blocks("chi_square", df=range(1, 30), w=[0.1, 0.3], power=0.8)] == ["sample_size"]
    many = blocks(
        "k_proportions", p=[0.2, 0.3, 0.4], n=range(10, 50), method=["noncentral", "simulated"], reps=5_000_000
    )
    assert len(many) >= 16 and {block.rule for block in many} == {"power"}
    assert [block.start for block in many] + [80] == [0] + [block.stop for block in many]


def test_cutting_into_blocks_changes_no_figure(make, monkeypatch):
    whole = contents(make(SMALL_CONFIG, sizes_dot_csv="e,df,quantity,printed\n0.09,2,n,108\n"))
    monkeypatch.setattr("powertables._pipeline.blocks._MOST_ROWS", 1)
    out = make(SMALL_CONFIG)
    assert len(list(out.glob(".powertables/blocks/powers/*/power-?-?.npz"))) >= 4
    assert contents(out) == whole


@pytest.mark.parametrize("snakefile", ["Snakefile", "workflow/Snakefile"])
def test_the_workflow_passes_snakemakes_lint(snakefile, checkout):
    assert "good condition" in snakemake(checkout, "--snakefile", snakefile, "--lint")


def test_the_workflow_is_formatted():
    done = execute([sys.executable, "-m", "snakefmt", "--check", "Snakefile", "workflow"], cwd=ROOT)
    assert done.returncode == 0 and "would be left unchanged" in done.stderr, done.stderr
