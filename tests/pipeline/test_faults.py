import json
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import SMALL_CONFIG, cli, contents, edit, execute, need

from powertables._pipeline.lock import lock_folder

RUN = ["run", "config.yaml", "--out", "out"]
SLOW = "  slow: {test: k_proportions, grid: {p: [0.3, 0.4], n: {from: 10, to: 30}, method: simulated, reps: 2000000}}\n"


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_free(out):
    try:
        lock_folder(out).close()
    except ValueError:
        return False
    return True


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_a_killed_run_goes_on_from_its_finished_jobs(kill, project):
    before = contents(project / "out")
    (project / "config.yaml").write_text(SMALL_CONFIG + SLOW)
    command = [sys.executable, "-m", "powertables", *RUN, "--cores", "1"]
    with subprocess.Popen(command, cwd=project, start_new_session=True, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: list(project.glob("out/.powertables/blocks/slow/*/*.npz")))
        finished = {path: path.stat().st_mtime_ns for path in project.glob("out/.powertables/blocks/slow/*/*.npz")}
        assert not is_free(project / "out")
        kill(process.pid, signal.SIGKILL)
    assert contents(project / "out") == before
    wait_for(lambda: is_free(project / "out"))
    cli(*RUN, cwd=project)
    assert {path: path.stat().st_mtime_ns for path in finished} == finished
    assert len((project / "out/slow.cells.csv").read_text().splitlines()) == 22


@pytest.mark.parametrize("moves", [0, 1, 3, 6])
def test_a_crash_while_publishing_leaves_only_whole_files(moves, make, monkeypatch):
    config = "tables:\n  t: {test: chi_square, grid: {w: 0.3, df: 1, n: 50}}\n"
    changed = config.replace("50", "60") + "  u: {test: chi_square, grid: {w: 0.1, df: 1, n: 50}}\n"
    new, out = contents(make(changed)), make(config)
    old, replace, moved = contents(out), Path.replace, []

    def failing(source, target):
        if target.parent == out and (moved.append(target) or len(moved) > moves):
            raise KeyboardInterrupt
        return replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", failing)
        make(changed)
    assert all(content in (old.get(name), new.get(name)) for name, content in contents(out).items())
    assert contents(make(config)) == old
    assert not (out / ".powertables/edited").exists()


@pytest.mark.parametrize("limit", [0, 3000, 60_000])
def test_a_write_that_fails_for_lack_of_space(limit, project):
    before = contents(project / "out")
    edit(project / "config.yaml", "df: [1, 2]", "df: {from: 1, to: 400}")
    done = cli(
        *RUN, cwd=project, status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    assert "cannot write" in done.stderr
    assert contents(project / "out") == before
    cli(*RUN, cwd=project)
    assert len((project / "out/sizes.cells.csv").read_text().splitlines()) == 801


def test_a_read_only_folder(project):
    before = contents(project / "out")
    edit(project / "config.yaml", "df: [1, 2]", "df: [1, 2, 3]")
    # Permissions do not bind root until it gives up the right to override them.
    unprivileged = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * (os.geteuid() == 0)
    need(*unprivileged[:1])
    (project / "out").chmod(0o555)
    done = execute([*unprivileged, sys.executable, "-m", "powertables", *RUN], cwd=project)
    (project / "out").chmod(0o755)
    assert done.returncode == 2 and "cannot write to" in done.stderr and "Traceback" not in done.stderr
    assert contents(project / "out") == before


def test_a_second_run_on_the_same_folder(project):
    with lock_folder(project / "out"):
        assert "another run is working" in cli(*RUN, cwd=project, status=2).stderr


def test_only_our_own_files_are_replaced_or_removed(project):
    out = project / "out"
    for name in ("notes.md", "mine.md"):
        (out / name).write_text("the user's")
    manifest = json.loads((out / "manifest.json").read_text())
    manifest["files"]["../sizes.csv"] = ""
    (out / "manifest.json").write_text(json.dumps(manifest))
    edit(out / "powers.md", "## powers", "## My edit")
    before = contents(out)
    edit(project / "config.yaml", "  powers:", "  mine:")
    assert "mine.md, which powertables did not write" in cli(*RUN, cwd=project, status=2).stderr
    assert contents(out) == before
    edit(project / "config.yaml", "  mine:", "  other:")
    assert "powers.md had been edited" in cli(*RUN, cwd=project).stdout
    assert not list(out.glob("powers.*")) and (project / "sizes.csv").exists()
    assert (out / "notes.md").read_text() == (out / "mine.md").read_text() == "the user's"
    assert "My edit" in next(out.glob(".powertables/edited/*/powers.md")).read_text()


def test_a_deleted_output_comes_back(project):
    cli(*RUN, cwd=project)
    before = contents(project / "out")
    (project / "out/sizes.tex").unlink()
    cli(*RUN, cwd=project)
    assert contents(project / "out") == before
