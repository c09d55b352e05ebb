"""What the Snakefile calls: finding the config, the rules' inputs, and errors without a traceback."""

import atexit
import math
import os
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from powertables._errors import InputError, shown
from powertables._pipeline.faults import explained, report
from powertables._pipeline.freshness import Job
from powertables._pipeline.installation import BUNDLED_CONFIG, ROOT, SNAKEFILE
from powertables._pipeline.jobs import Run
from powertables._pipeline.lock import WORK_FOLDER
from powertables._pipeline.plan import Plan

# `powertables run` passes its paths in these, since Snakemake would parse them as YAML. Jobs on a cluster inherit them.
CONFIG_VARIABLE, OUT_VARIABLE = "POWERTABLES_CONFIG", "POWERTABLES_OUT"
_FOLDER_CONFIGS = (Path("config/config.yaml"), Path("config.yaml"))
# The run that `powertables run` has planned and begun in this process.
begun: list[Run] = []


def _source(workflow: Any, config: Mapping[str, Any]) -> Path | Mapping[str, Any]:
    """We read a config file ourselves: YAML's own typing would turn 2:1 into 121 and the label `no` into false."""
    if Path(workflow.main_snakefile).resolve() not in (SNAKEFILE.resolve(), (ROOT / "Snakefile").resolve()):
        if mapping := {key: value for key, value in config.items() if key != "out"}:
            return mapping
    elif unknown := [key for key in workflow.config_settings.config if key != "out"]:
        raise InputError(
            f"--config has no key {shown(unknown[0])}. It takes only 'out'; put the rest in a --configfile."
        )
    elif len(workflow.overwrite_configfiles) > 1:
        raise InputError("give one config file; several are not merged.")
    elif workflow.overwrite_configfiles:
        return Path(workflow.overwrite_configfiles[0])
    return next((path for path in _FOLDER_CONFIGS if path.is_file()), BUNDLED_CONFIG)


class Steps:
    """The run as the rules see it. `out` and `work` start their paths, and `failure` is Snakemake's error."""

    def __init__(self, workflow: Any, config: Mapping[str, Any], failure: type[Exception]) -> None:
        self.failure = failure
        try:
            self.run = self._in_work_folder() if OUT_VARIABLE in os.environ else self._started(workflow, config)
        except (InputError, OSError) as error:
            report(explained(error))
            # Snakemake would turn an exception into a traceback and status 1.
            os._exit(2)
        self.plan = self.run.plan

    def _in_work_folder(self) -> Run:
        # The user's path stays out of the rules, where a brace would start a wildcard. Snakemake runs one folder down.
        self.out, self.work = "../../", ".."
        return begun[-1] if begun else Run(Plan(Path(os.environ[CONFIG_VARIABLE]), Path(os.environ[OUT_VARIABLE])))

    def _started(self, workflow: Any, config: Mapping[str, Any]) -> Run:
        out = Path(str(config.get("out") or "outputs"))
        if re.search("[{}]", str(out)):
            raise InputError(f"Snakemake reads the braces in {out} as a wildcard. Rename it, or use 'powertables run'.")
        # Snakemake backs a file up under its own path, which two steps up would take out of the backups' folder.
        out = Path(os.path.abspath(out)) if out.parts.count("..") > 1 else out  # noqa: PTH100
        self.out, self.work = f"{out.as_posix()}/".removeprefix("./"), (out / WORK_FOLDER).as_posix()
        run = Run(Plan(_source(workflow, config), out))
        if workflow.is_main_process:
            run.begin(parallel=workflow.resource_settings.cores != 1, hold=not workflow.output_settings.dryrun)
            atexit.register(run.end)
            for notice in run.plan.project.notices:
                report(notice)
        return run

    def do(self, log: Sequence[str], step: Callable[..., object], *arguments: str) -> None:
        start = time.perf_counter()
        try:
            step(*arguments)
            Path(log[0]).write_text(f"Done in {time.perf_counter() - start:.2f} s.\n", encoding="utf-8")
        except (InputError, OSError) as error:
            self.run.faults.append(error)
            report(explained(error))
            with suppress(OSError):
                Path(log[0]).write_text(explained(error) + "\n", encoding="utf-8")
            raise self.failure("powertables has said why above.") from None

    def _paths(self, jobs: Iterable[Job]) -> list[str]:
        return [f"{self.work}/{path}" for job in jobs for path in job.outputs]

    def blocks(self, wildcards: Any) -> list[str]:
        return self._paths(self.plan.blocks[wildcards.table].values())

    def finished(self, name: str | None = None) -> list[str]:
        """The files to publish: one table's or picture's, or else the run's."""
        return self._paths(self.plan.published_jobs([name] if name else self.plan.only))

    def minutes(self, wildcards: Any) -> int:
        """A generous limit for a cluster's scheduler."""
        job = self.plan.blocks.get(wildcards.table, {}).get((int(wildcards.start), int(wildcards.stop)))
        return 10 + math.ceil((job.seconds if job else 0) / 6)

    @staticmethod
    def one_of(names: Iterable[str]) -> str:
        """A wildcard's constraint, which keeps our rules off the other files of a workflow that loads ours."""
        return "|".join(map(re.escape, names)) or "(?!)"
