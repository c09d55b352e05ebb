"""Each signal is sent from a chosen call in the program itself, so no test depends on timing."""

import signal
import sys

import pytest
from conftest import SMALL_CONFIG, cli, contents, edit, execute

RUN = ["run", "config.yaml", "--out", "out", "--cores", "2"]
CHECK = ["check", *RUN[1:]]
SERVE = ["serve", "--port", "0", "--no-browser"]
SOLVE = ["solve", "chi_square", "w=0.3", "df=1", "power=0.8"]
SLOW = "  slow: {test: k_proportions, grid: {p: [0.3, 0.4], n: {from: 10, to: 30}, method: simulated, reps: 800000}}\n"
UNTOUCHED, NEW = "Earlier outputs are untouched.", "The new outputs are all in place."
PROGRAM = """
import os, pkgutil, signal, sys, threading
from powertables._cli.main import program

place, then, kill, number = sys.argv[1:5]
del sys.argv[1:5]
holder, _, name = place.rpartition(".")
real = getattr(pkgutil.resolve_name(holder), name)

def signalling(*arguments, **options):
    result = real(*arguments, **options)
    for _ in range(3):
        getattr(os, kill)(os.getpid(), int(number))
    if then == "hang":
        threading.Event().wait()
    return result

setattr(pkgutil.resolve_name(holder), name, signalling)
sys.exit(program())
"""
SIGNALS = [
    (signal.SIGTERM, "kill"),
    pytest.param(signal.SIGINT, "killpg", marks=pytest.mark.slow),
    pytest.param(signal.SIGHUP, "killpg", marks=pytest.mark.slow),
]


@pytest.fixture
def signalled(project, tmp_path):
    """Runs a command, which is signalled after each call of `place`. A worker left behind would hold its pipes open."""
    (temporary := tmp_path / "temporary").mkdir()

    def run(words, place, number, kill="kill", then="go on", handler=signal.SIG_DFL):
        done = execute(
            [sys.executable, "-c", PROGRAM, place, then, kill, int(number), *words],
            cwd=project,
            env={"TMPDIR": str(temporary), "XDG_CACHE_HOME": str(tmp_path / "cache")},
            start_new_session=True,
            preexec_fn=lambda: signal.signal(number, handler),
        )
        assert not list(temporary.iterdir())
        assert not list(tmp_path.glob("cache/**/snakemake-runtime-cache/*"))
        assert not list(project.glob("out/**/*.partial"))
        assert not (project / "out/.powertables/outgoing").exists()
        return done

    return run


def last_words(done, number):
    assert done.returncode == (0 if "serve" in done.args else 128 + number), done.stderr
    *lines, last = [line for line in done.stderr.splitlines() if line and not line.endswith("% done")]
    assert last == "powertables: stopped."
    return lines


@pytest.mark.parametrize(("number", "kill"), SIGNALS)
@pytest.mark.parametrize(
    ("place", "then", "state"),
    [
        ("snakemake.scheduling.job_scheduler:JobScheduler.__init__", "go on", UNTOUCHED),
        ("powertables._pipeline.jobs.compute_block", "hang", UNTOUCHED),
        ("os.fsync", "go on", UNTOUCHED),
        ("powertables._pipeline.replacing._make_like", "go on", NEW),
        ("powertables._pipeline.jobs:Run.end", "go on", NEW),
    ],
)
def test_a_stopped_run_says_what_the_folder_holds(place, then, state, number, kill, signalled, project):
    old = contents(project / "out")
    edit(project / "config.yaml", "df: [1, 2]", "df: [1, 2, 3]")
    assert last_words(signalled(RUN, place, number, kill, then), number) == [f"{state} Run again to finish."]
    left = contents(project / "out")
    cli(*RUN, cwd=project)
    assert contents(project / "out") != old
    assert left == (contents(project / "out") if state == NEW else old)


def test_a_stopped_run_still_says_where_an_edited_output_went(signalled, project):
    (project / "out/sizes.md").write_text("mine")
    done = signalled(RUN, "powertables._pipeline.replacing._make_like", signal.SIGINT)
    assert "The edited copy is kept as" in last_words(done, signal.SIGINT)[0]


@pytest.mark.parametrize(("number", "kill"), SIGNALS)
@pytest.mark.parametrize(
    ("words", "place"),
    [
        (CHECK, "powertables._workers:Workers._submit"),
        (CHECK, "powertables._workers:Workers._ask"),
        (SOLVE, "powertables._cli.arguments.parse"),
        (SOLVE, "powertables._cli.calculator.survey"),
        (SERVE, "powertables._workers:Workers._submit"),
        (SERVE, "waitress.wasyncore.poll"),
    ],
)
def test_other_commands_stop_quietly(words, place, number, kill, signalled, project):
    (project / "config.yaml").write_text(SMALL_CONFIG + SLOW)
    assert last_words(signalled(words, place, number, kill), number) == []


def test_a_run_under_nohup_outlives_its_terminal(signalled, project):
    edit(project / "config.yaml", "df: [1, 2]", "df: [1, 2, 3]")
    done = signalled(RUN, "powertables._pipeline.jobs:Run.render", signal.SIGHUP, "killpg", handler=signal.SIG_IGN)
    assert done.returncode == 0
    assert "Wrote 2 tables" in done.stdout
