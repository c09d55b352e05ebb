"""Starting Snakemake for a plan, and turning its log into progress."""

import ctypes
import os
import re
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from powertables._errors import InputError
from powertables._pipeline.installation import PROFILES, SNAKEFILE
from powertables._pipeline.job import PREFIX
from powertables._pipeline.lock import lock_folder
from powertables._pipeline.plan import Plan
from powertables._pipeline.publishing import current_receipt, summary_of
from powertables._pipeline.snakefile import CONFIG_VARIABLE, OUT_VARIABLE

_PROGRESS = re.compile(r"(\d+) of (\d+) steps")
_LOG_LINES_SHOWN = 25
_PR_SET_PDEATHSIG = 1


def _die_with_parent() -> None:
    """Otherwise a killed run would leave Snakemake working, and holding the folder."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _with_paths(options: Sequence[str]) -> list[str]:
    """`--profile slurm` means the shipped profile, unless there is such a folder here."""
    return [
        str(PROFILES / word)
        if before == "--profile" and not Path(word).exists() and (PROFILES / word).is_dir()
        else word
        for before, word in zip(["", *options], options, strict=False)
    ]


def _show_progress(done: int, steps: int) -> None:
    if sys.stderr.isatty():
        print(f"\r{done} of {steps} jobs done", end="\n" * (done == steps), file=sys.stderr, flush=True)
    elif done * 4 // steps > (done - 1) * 4 // steps:
        print(f"{done} of {steps} jobs done", file=sys.stderr, flush=True)


def run_workflow(plan: Plan, config: Path, cores: str, options: Sequence[str] = ()) -> dict[str, Any] | None:
    """Bring the output folder up to date and give the summary; None if the options asked for no run."""
    lock_folder(plan.out).close()
    if plan.is_published and not options and (plan.work / plan.shared_file).exists():
        return summary_of(plan.work / plan.shared_file)
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(SNAKEFILE), "--directory", str(plan.work)]
    command += ["--workflow-profile", str(PROFILES / "default"), "--cores", cores, "--nocolor", *_with_paths(options)]
    environment = os.environ | {CONFIG_VARIABLE: str(config.absolute()), OUT_VARIABLE: str(plan.out), "PYTHONUTF8": "1"}
    log, ours = [], []
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=None if options else subprocess.PIPE,
        stderr=subprocess.PIPE if options else subprocess.STDOUT,
        env=environment,
        encoding="utf-8",
        errors="replace",
        preexec_fn=_die_with_parent,
    ) as process:
        for line in process.stderr or process.stdout or ():
            log.append(line)
            if line.startswith(PREFIX):
                ours.append(line.removeprefix(PREFIX).rstrip())
            elif options:
                print(line, end="", file=sys.stderr)
            elif progress := _PROGRESS.match(line):
                _show_progress(int(progress[1]), int(progress[2]))
    if current_receipt(plan.out, plan.key) and (plan.work / plan.shared_file).exists():
        summary = summary_of(plan.work / plan.shared_file)
        if not process.returncode or summary["failures"]:
            return summary | {"messages": summary["messages"] + [line for line in ours if "edited copy" in line]}
    if not process.returncode:
        return None
    raise InputError("\n".join(dict.fromkeys(ours)) or _unexplained(log, process.returncode, shown=bool(options)))


def _unexplained(log: Sequence[str], status: int, shown: bool) -> str:
    text = "".join(log)
    advice = "Earlier outputs are untouched. Run again to go on from the finished jobs."
    if fault := re.search(
        r"No space left on device|File too large|File size limit exceeded|Disk quota exceeded|"
        r"Read-only file system|Permission denied",
        text,
    ):
        return f"cannot write the output: {fault[0]}. Free some space or check the folder's permissions. {advice}"
    if status < 0:
        return f"the run was stopped by signal {-status}. {advice}"
    return f"the run failed. {advice}" + (
        "" if shown else " Snakemake's log ends:\n" + "".join(log[-_LOG_LINES_SHOWN:])
    )
