import io
import os
import re
import shutil
import sys
import time

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, SMALL_CONFIG, cli, contents, edit, execute

from powertables import solve
from powertables._grids.grid import build_grid
from powertables._grids.results import survey
from powertables._pipeline.blocks import cut
from powertables._pipeline.freshness import Job
from powertables._pipeline.progress import progress_of

SNAKEMAKE = [sys.executable, "-m", "snakemake"]


def snakemake(checkout, *options, status=0):
    done = execute([*SNAKEMAKE, "--cores", "2", *options], cwd=checkout)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


def computed(log):
    return set(re.findall(r"output: \S*tables/(\w+)/\S*npz", log))


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.iterdir() if path.is_file()}


def test_a_users_config_gives_their_tables_and_none_of_ours(project):
    tables = {f"{name}.{suffix}" for name in ("sizes", "powers") for suffix in ("md", "tex", "csv", "cells.csv")}
    assert set(contents(project / "out")) == tables | {
        "book.tex",
        "index.html",
        "manifest.json",
        "tables.docx",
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
    assert not computed(log) and re.findall(r"output: \S*tables/(\w+)/rendered", log) == ["sizes"]

    library = checkout / "src/powertables"
    edit(library / "_designs/hypotheses.py", "alpha / 2", "alpha / 3")
    old = (checkout / "outputs/powers.csv").read_text()
    assert computed(snakemake(checkout, *options)) == {"powers"}
    assert (checkout / "outputs/powers.csv").read_text() != old
    edit(library / "_designs/anova/design.py", "analysis of variance", "ANOVA")
    assert "Nothing to be done" in snakemake(checkout, *options)
    edit(library / "_numerics/roots.py", "_SECANT_STEPS = 12", "_SECANT_STEPS = 13")
    assert computed(snakemake(checkout, *options, "--dry-run")) == {"sizes", "powers"}


def test_snakemakes_directory_option(checkout, project):
    folder = project.rename(project.with_name("plain"))
    snakemake(checkout, "--directory", folder)
    assert contents(folder / "outputs") == contents(folder / "out")
    snakemake(checkout, "--directory", folder, "--report", folder / "report.html")
    assert "sizes.md" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_bad_config_stops_snakemake_before_any_job(checkout):
    (checkout / "my.yaml").write_text(SMALL_CONFIG.replace("power: 0.8", "power: 8"))
    log = snakemake(checkout, "--configfile", "my.yaml", status=2)
    assert "my.yaml, line 4, table 'sizes', key 'power'" in log and "Traceback" not in log
    assert "no key 'output'" in snakemake(checkout, "--config", "output=there", status=2)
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
    assert len(list(out.glob(".powertables/tables/powers/power-?-?.npz"))) >= 4
    assert contents(out) == whole


@pytest.mark.parametrize("snakefile", ["Snakefile", "workflow/Snakefile"])
def test_the_workflow_passes_snakemakes_lint(snakefile, checkout):
    assert "good condition" in snakemake(checkout, "--snakefile", snakefile, "--lint")


def test_the_workflow_is_formatted():
    done = execute([sys.executable, "-m", "snakefmt", "--check", "Snakefile", "workflow"], cwd=ROOT)
    assert done.returncode == 0 and "would be left unchanged" in done.stderr, done.stderr


def test_one_file_can_be_the_target(checkout):
    out = checkout / "outputs"
    assert computed(snakemake(checkout, "outputs/kim_eom_1.md")) == {"kim_eom_1"}
    made = contents(out)
    assert set(made) == {"manifest.json", *(f"kim_eom_1.{kind}" for kind in ("md", "tex", "csv", "cells.csv"))}
    assert made["kim_eom_1.md"] == (ROOT / "outputs/kim_eom_1.md").read_bytes()


def test_run_can_name_tables(project):
    before = contents(project / "out")
    edit(project / "config.yaml", "df: [1, 2]", "df: [1, 2, 3]")
    edit(project / "config.yaml", "n: [50, 100]", "n: [50, 120]")
    assert "Wrote 1 table to" in cli("run", "config.yaml", "--out", "out", "--table", "sizes", cwd=project).stdout
    changed = {name.split(".")[0] for name, content in contents(project / "out").items() if content != before[name]}
    assert changed == {"sizes", "manifest"} and len(contents(project / "out")) == len(before)
    report = cli("check", "config.yaml", "--out", "out", cwd=project, status=1).stdout
    assert "powers.md" in report and "sizes.md" not in report and "by hand" not in report
    assert (
        "Did you mean 'sizes'"
        in cli("run", "config.yaml", "--out", "out", "--table", "size", cwd=project, status=2).stderr
    )
    assert "edited" not in cli("run", "config.yaml", "--out", "out", cwd=project).stdout
    assert "120" in (project / "out/powers.md").read_text()


def test_a_books_workflow_loads_ours_as_a_module(tmp_path):
    text = re.search(r"```python\n(.*?)```", (ROOT / "docs/running.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    (tmp_path / "Snakefile").write_text(text)
    (tmp_path / "book.csv").write_text("w,printed,quantity\n0.3,108,n\n")
    # Without --force-use-threads, each job runs in a process of its own, as it does on a cluster.
    snakemake(tmp_path, "--config", "edition=2")
    assert "964" in (tmp_path / "chapter.md").read_text() and not (tmp_path / "outputs").exists()
    assert "Nothing to be done" in snakemake(tmp_path)
    edit(tmp_path / "made/mine.md", "964", "965")
    assert "edited copy" in snakemake(tmp_path, "--force-use-threads")
    assert "964" in (tmp_path / "made/mine.md").read_text()
    edit(tmp_path / "book.csv", "108", "109")
    for _ in range(2):
        log = snakemake(tmp_path, "--force-use-threads", status=1)
        assert "the reference has 109, computed 108" in log and "Traceback" not in log


def test_times_are_not_trusted(project):
    """A copy or a clone may leave old files looking newer than their recipes, and a dry run must lose nothing."""
    run, block = ("run", "config.yaml", "--out", "out"), next(project.glob("out/.powertables/tables/sizes/*.npz"))
    content = block.read_bytes()
    edit(project / "config.yaml", "0.01, 0.09", "0.01, 0.09, 0.25")
    cli(*run, "--", "--dry-run", cwd=project)
    assert block.read_bytes() == content
    edit(project / "config.yaml", "0.01, 0.09, 0.25", "0.09, 0.01")
    for path in (project / "out").rglob("*"):
        os.utime(path, (time.time() + 9999,) * 2)
    cli(*run, cwd=project)
    assert (project / "out/sizes.csv").read_text() == "e,df=1,df=2\n0.09,88,108\n0.01,785,964\n"


def test_it_needs_no_shell_tools_and_no_posix_locks(project):
    edit(project / "config.yaml", "reps: 20000", "reps: 5000000")
    # Snakemake's Slurm plugin, if it is installed, calls this one program as it loads.
    (project / "which").symlink_to(shutil.which("which"))
    cli("run", "config.yaml", "--out", "fresh", cwd=project, env={"PATH": str(project)})
    assert (project / "fresh/powers.md").exists()
    sources = [*ROOT.glob("src/**/*.py"), *ROOT.glob("workflow/**/*.smk")]
    assert not [path for path in sources if re.search(r"fcntl|shell:|preexec_fn", path.read_text(encoding="utf-8"))]


def test_both_snakefiles_find_the_same_profile():
    assert contents(ROOT / "profiles/default") == contents(ROOT / "workflow/profiles/default")


def test_a_terminal_gets_a_bar_weighted_by_cost():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    jobs = [Job([name], "", "", seconds) for name, seconds in (("long", 90), ("short", 5), ("other", 5))]
    with progress_of(jobs, screen := Terminal()) as advance:
        time.sleep(0.15)
        advance(jobs[0])
    assert re.search(r"90% \|.*\| 00:\d\d gone, 00:\d\d left", screen.getvalue())
