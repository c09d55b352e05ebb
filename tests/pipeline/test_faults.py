import errno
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

from powertables._pipeline.jobs import Run
from powertables._pipeline.lock import lock_folder
from powertables._pipeline.workers import Workers

RUN = ["run", "config.yaml", "--out", "out"]
SLOW = "  slow: {test: k_proportions, grid: {p: [0.3, 0.4], n: {from: 10, to: 30}, method: simulated, reps: 1500000}}\n"


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_free(out):
    try:
        with lock_folder(out):
            pass
    except ValueError:
        return False
    return True


@pytest.mark.parametrize(("kill", "cores"), [(os.kill, "2"), (os.killpg, "1")])
def test_a_killed_run_goes_on_from_its_finished_jobs(kill, cores, project):
    before = contents(project / "out")
    (project / "config.yaml").write_text(SMALL_CONFIG + SLOW)
    command = [sys.executable, "-m", "powertables", *RUN, "--cores", cores]
    with subprocess.Popen(command, cwd=project, start_new_session=True, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: list(project.glob("out/.powertables/tables/slow/*.npz.key")))
        blocks = [path.with_suffix("") for path in project.glob("out/.powertables/tables/slow/*.npz.key")]
        finished = {path: path.stat().st_mtime_ns for path in blocks}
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
    assert "cannot write" in done.stderr and "space" not in done.stderr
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


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EDQUOT, errno.ENOENT, errno.EACCES, errno.EIO])
def test_only_a_full_disk_is_reported_as_one(code, project, monkeypatch):
    def failing(*arguments):
        raise OSError(code, os.strerror(code))

    edit(project / "config.yaml", "df: [1, 2]", "df: [1, 2, 3]")
    monkeypatch.setattr("powertables._pipeline.jobs.write", failing)
    message = cli(*RUN, cwd=project, status=2).stderr
    assert os.strerror(code) in message and ("Free some space" in message) == (code in (errno.ENOSPC, errno.EDQUOT))


def test_a_config_edited_in_mid_run_still_ends_with_a_summary(project, monkeypatch):
    edit(project / "config.yaml", "df: [1, 2]", "df: [1, 2, 3]")
    computed = Run.compute

    def editing(*arguments):
        (project / "config.yaml").write_text("tables: [broken")
        computed(*arguments)

    monkeypatch.setattr(Run, "compute", editing)
    assert "Wrote 2 tables" in cli(*RUN, cwd=project).stdout and "df=3" in (project / "out/sizes.csv").read_text()


def test_a_worker_that_dies_is_reported_and_one_that_fails_says_why():
    workers = Workers()
    with pytest.raises(ValueError, match="stopped from outside"):
        workers.call(os._exit, 9)
    with pytest.raises(ZeroDivisionError):
        workers.call(divmod, 1, 0)
    assert workers.call(os.getpid) == workers.call(os.getpid) != os.getpid()
    workers.close()
