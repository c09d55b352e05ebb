"""The job that computes a block of cells."""

from pathlib import Path

from powertables._grids.results import compute
from powertables._pipeline.work_files import atomic, read_spec


def compute_block(key: str, start: str, stop: str, output: str) -> None:
    results = compute(read_spec(key), int(start), int(stop))
    with atomic(Path(output)) as file:
        results.save(file)
