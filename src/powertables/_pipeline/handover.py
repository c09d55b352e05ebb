"""How the Snakefile finds the run that `powertables run` has planned, in that process and in a cluster's jobs."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote_to_bytes

from powertables._pipeline.jobs import Run
from powertables._pipeline.plan import Plan

# Snakemake passes --config on to every job, whereas an executor may drop the environment.
_KEYS = ("powertables_config", "powertables_out")
_planned: list[Run] = []


@contextmanager
def offered(run: Run, config: Path) -> Iterator[list[str]]:
    """Gives Snakemake's options. The paths are percent-encoded, as they go through a YAML parser and a shell."""
    paths = [quote(os.fsencode(path)) for path in (config.absolute(), run.plan.out)]
    _planned.append(run)
    try:
        yield ["--config", *(f"{key}={path}" for key, path in zip(_KEYS, paths, strict=True))]
    finally:
        _planned.pop()


def taken(config: Mapping[str, Any]) -> Run | None:
    """None if the user started Snakemake."""
    if _planned:
        return _planned[-1]
    if not all(key in config for key in _KEYS):
        return None
    config_file, out = (Path(os.fsdecode(unquote_to_bytes(config[key]))) for key in _KEYS)
    return Run(Plan(config_file, out))
