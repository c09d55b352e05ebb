"""What the Snakefile calls. Bad input ends the process with status 2, and without a traceback."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from powertables._errors import InputError
from powertables._pipeline.installation import BUNDLED_CONFIG, ROOT
from powertables._pipeline.job import explained, report
from powertables._pipeline.plan import Plan

# `powertables run` passes its paths in these, since Snakemake would parse them as YAML.
CONFIG_VARIABLE, OUT_VARIABLE = "POWERTABLES_CONFIG", "POWERTABLES_OUT"


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        report(explained(error))
        # Snakemake would turn an exception into a traceback and status 1.
        os._exit(2)


def make_plan(configfiles: Sequence[Path], overrides: Mapping[str, Any]) -> Plan:
    """We read the config ourselves: Snakemake would merge it into ours, and YAML's typing would mangle it."""
    with _plain_errors():
        if len(configfiles) > 1:
            raise InputError("give one config file; several are not merged.")
        config = Path(os.environ.get(CONFIG_VARIABLE) or next(iter(configfiles), BUNDLED_CONFIG))
        plan = Plan(config, Path(os.environ.get(OUT_VARIABLE) or str(overrides.get("out", "outputs"))))
        if not os.access(next(folder for folder in (plan.work, *plan.work.parents) if folder.exists()), os.W_OK):
            raise InputError(f"cannot write to {plan.out}. Make it a writable folder, or choose another.")
    return plan


def begin(plan: Plan) -> None:
    with _plain_errors():
        plan.begin()
    if CONFIG_VARIABLE not in os.environ:
        for notice in plan.project.notices:
            report(notice)


def script(name: str) -> list[str]:
    """The command that runs a rule's script."""
    return [sys.executable, str(ROOT / "scripts" / f"{name}.py")]
