"""The drift check: recompute everything in a scratch folder, and compare."""

import shutil
import tempfile
import uuid
from functools import cache
from pathlib import Path

from powertables._checking.drift import Drift, DriftReport, Folders, compare_folders
from powertables._checking.manifest import read_manifest, stored_checksum
from powertables._errors import InputError
from powertables._pipeline.jobs import Run
from powertables._pipeline.plan import Plan
from powertables._pipeline.runner import run_workflow
from powertables._pipeline.stopping import stop
from powertables._products.figure_lines import locator


def check_folder(config: Path, stored: Path, cores: str, figures_only: bool = False) -> DriftReport:
    if stored.exists() and not stored.is_dir():
        raise InputError(f"{stored} is not a folder. Give the folder that 'powertables run' wrote.")
    # A manifest from a newer release is refused before the work, not after it.
    read_manifest(stored)
    scratch = Path(tempfile.gettempdir(), f"powertables-{uuid.uuid4().hex}")
    with stop.cleaning_up(lambda: shutil.rmtree(scratch, ignore_errors=True)):
        scratch.mkdir(mode=0o700)
        run = Run(plan := Plan(config, scratch), parallel=cores != "1")
        # A profile could send the jobs to machines that cannot see the scratch folder, or keep them from running.
        summary = run_workflow(run, config, cores, None)
        assert summary is not None
        tables = cache(lambda: {table.name: table for table in run.rendered()})
        folders = Folders(stored, plan.out, stored_checksum, lambda name: locator(name, tables()))
        report = compare_folders(folders, figures_only)
    for table, file_name, detail in summary["failures"]:
        report.drifts.append(Drift(table, file_name, "mismatch with the reference", detail))
    report.remarks += [*plan.project.notices, *summary["diagnoses"], f"References: {summary['verification']}"]
    return report
