"""All that we use of Snakemake's `workflow` object, which a release of Snakemake is free to change."""

import subprocess
import sys
import tempfile
from collections.abc import Collection
from functools import cache, reduce
from importlib.metadata import version
from pathlib import Path
from typing import Any

from powertables._errors import InputError

# A test holds this to the version that we pin.
TESTED_SERIES = "9.27"
# If forcing works, this job runs although its output is there.
_TRIAL = """\
rule trial:
    input: lambda wildcards: workflow.dag.forcefiles.add("old") or []
    output: touch("old")
    run: open("forced", "w").close()
"""


def unsupported(what: str) -> InputError:
    return InputError(
        f"Snakemake {version('snakemake')} {what}, so the outputs cannot be kept up to date. "
        f"Go back with: pip install 'snakemake=={TESTED_SERIES}.*'"
    )


@cache
def _forcing_works() -> bool:
    """Were it ignored, Snakemake would find nothing to do, and no code of ours would run to notice."""
    if version("snakemake").startswith(f"{TESTED_SERIES}."):
        return True
    with tempfile.TemporaryDirectory(prefix="powertables-") as folder:
        Path(folder, "Snakefile").write_text(_TRIAL)
        Path(folder, "old").touch()
        options = ["--cores", "1", "--profile", "none", "--force-use-threads", "--scheduler", "greedy"]
        subprocess.run([sys.executable, "-m", "snakemake", *options], cwd=folder, capture_output=True)
        return Path(folder, "forced").exists()


class Internals:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.main_snakefile = Path(self._read("main_snakefile"))
        self.config_files = [Path(path) for path in self._read("overwrite_configfiles")]
        self.command_line_keys: list[str] = list(self._read("config_settings.config"))
        self.is_main_process: bool = self._read("is_main_process")
        self.cores: int | None = self._read("resource_settings.cores")
        # Its value comes later, and is read during a stop, which is no time for an error.
        self.sends_jobs_away()

    def _read(self, name: str) -> Any:
        try:
            return reduce(getattr, name.split("."), self._workflow)
        except AttributeError:
            raise unsupported(f"has no workflow.{name}") from None

    def sends_jobs_away(self) -> bool:
        return bool(self._read("non_local_exec"))

    def force(self, files: Collection[str]) -> None:
        """As --forcerun does. A Snakefile has no public way to, short of deleting the files even in a dry run."""
        self._read("dag.forcefiles.update")(files)
        # A missing file is made in any case.
        if self.is_main_process and any(Path(file).exists() for file in files) and not _forcing_works():
            raise unsupported("ignores the jobs that we force")
