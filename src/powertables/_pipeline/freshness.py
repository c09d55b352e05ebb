"""Which jobs' files are current, and making their times say so.

Snakemake goes by times, which a clone or a copy sets at random, and it cannot see that the library has changed. So each
job's key, a digest of all that it depends on, is kept beside its files, and the keys decide.
"""

import math
import os
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

_SECONDS_APART = 4


@dataclass(frozen=True)
class Job:
    """Paths are relative to the work folder."""

    outputs: Sequence[str]
    key: str
    # The input that stands for the config and the code.
    recipe: str
    seconds: float = 0.05

    @property
    def stamp(self) -> str:
        return f"{self.outputs[0]}.key"

    def is_current(self, work: Path) -> bool:
        return _text(work / self.stamp) == self.key and all((work / path).exists() for path in self.outputs)


def _text(path: Path) -> str | None:
    try:
        return path.read_text(encoding="ascii")
    except (OSError, ValueError):
        return None


def _set_time(path: Path, when: float) -> None:
    os.utime(path, (when, when))


def align_times(work: Path, jobs: Iterable[Job], is_current: Callable[[Job], bool]) -> None:
    """Afterwards a recipe is older than its current files and newer than the others. Nothing is deleted."""
    by_recipe: dict[Path, list[Job]] = defaultdict(list)
    for job in jobs:
        by_recipe[work / job.recipe].append(job)
    for recipe, own in by_recipe.items():
        files: dict[bool, list[Path]] = {True: [], False: []}
        for job in own:
            files[is_current(job)] += [work / path for path in job.outputs if (work / path).exists()]
        for path in files[True]:
            if path.stat().st_mtime > time.time() + _SECONDS_APART:
                path.touch()
        if files[False] or not files[True] or not recipe.exists():
            recipe.parent.mkdir(parents=True, exist_ok=True)
            # Snakemake passes over a newer input whose contents it has seen before, so they must be new too.
            recipe.write_text(f"{own[0].key} {uuid.uuid4().hex}\n", encoding="ascii")
        oldest = min((path.stat().st_mtime for path in files[True]), default=math.inf)
        if recipe.stat().st_mtime >= oldest:
            _set_time(recipe, oldest - _SECONDS_APART)
        for path in files[False]:
            _set_time(path, recipe.stat().st_mtime - _SECONDS_APART)
