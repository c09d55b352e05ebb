"""What each rule does. One `Run` serves all the jobs that a process runs."""

import json
import threading
from collections.abc import Callable, Collection, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from powertables._errors import InputError
from powertables._pipeline.faults import ALL_NEW, UNTOUCHED, MismatchError, PartlyNewError, report
from powertables._pipeline.plan import Job, Plan
from powertables._pipeline.publishing import Publication
from powertables._pipeline.stopping import stop
from powertables._pipeline.work_folder import discard_unused, locked, make_work_folder, rewrite_postdated, write_sealed
from powertables._products.aggregating import aggregate
from powertables._products.block_files import compute_block
from powertables._products.drawing import draw_figure
from powertables._products.gathering import failure_text, gather, summary_of
from powertables._products.rendering import Rendered, read_rendered, render_table
from powertables._workers import Workers

# In estimated seconds: a shorter run ends before a worker has started, and a shorter job is not worth handing over.
_WORTH_WORKERS, _WORTH_A_WORKER = 1.5, 0.03


class Run:
    def __init__(self, plan: Plan, parallel: bool = False) -> None:
        self.plan = plan
        self.unfinished = [job for job in plan.jobs(plan.only) if not plan.paths(job)[-1].exists()]
        is_long = sum(job.seconds for job in self.unfinished) > _WORTH_WORKERS
        self._workers = Workers() if parallel and is_long else None
        # Jobs in threads share one interpreter, and mpmath's precision is not safe to share.
        self._turn = threading.Lock()
        self._held = ExitStack()
        # For the command line: it is told of each finished job, and reads the rest at the end.
        self.progress: Callable[[Job], None] = lambda job: None
        self.faults: list[InputError | OSError] = []
        self.kept_edits: list[str] = []
        self.state_of_outputs = UNTOUCHED
        self.must_publish = self.has_published = False

    def begin(self) -> None:
        make_work_folder(self.plan.out)
        self._held.enter_context(locked(self.plan.work / "lock", wait=False))
        rewrite_postdated(self.plan.work, self.plan.paths(*self.plan.jobs(), self.plan.ending))

    def end(self) -> None:
        if self._workers:
            self._workers.close()
        self._held.close()

    def _make(self, job: Job, function: Callable[..., Iterable[bytes]], *arguments: Any, apart: bool = False) -> None:
        if self._workers and apart:
            contents = self._workers.call(function, *arguments)
        else:
            with self._turn:
                contents = function(*arguments)
        for path, content in zip(self.plan.paths(job), contents, strict=True):
            write_sealed(path, [content])
        self.progress(job)

    def _blocks(self, table: str) -> list[Path]:
        return self.plan.paths(*self.plan.blocks[table].values())

    def compute(self, table: str, start: int | str, end: int | str) -> None:
        job = self.plan.blocks[table][cut := (int(start), int(end))]
        self._make(job, compute_block, self.plan.tables[table].content, *cut, apart=job.seconds > _WORTH_A_WORKER)

    def aggregate(self, table: str) -> None:
        job = self.plan.aggregates[table]
        with self._turn:
            write_sealed(self.plan.paths(job)[0], aggregate(self.plan.tables[table].content, self._blocks(table)))
        self.progress(job)

    def render(self, table: str) -> None:
        self._make(self.plan.renders[table], render_table, self.plan.tables[table], self._blocks(table))

    def draw(self, name: str) -> None:
        self._make(self.plan.draws[name], draw_figure, self.plan.pictures[name], apart=True)

    def rendered(self, only: Collection[str] = ()) -> list[Rendered]:
        jobs = [job for name, job in self.plan.renders.items() if name in only or not only]
        return [read_rendered(self.plan.paths(job)[0]) for job in jobs]

    def gather(self) -> None:
        plan = self.plan
        images = {name: plan.paths(job)[-1] for name, job in plan.draws.items()}
        made = gather(plan.project.title, self.rendered(), plan.picture_titles, images)
        self._make(plan.gather, lambda: [made.get(name, b"") for name in plan.gather.files])

    def summary(self, only: Collection[str]) -> dict[str, Any]:
        if only:
            return summary_of(self.rendered(only))
        return dict(json.loads(self.plan.paths(self.plan.gather)[0].read_bytes()))

    def publish(self, only: Collection[str]) -> None:
        plan = self.plan
        with stop.held_off():
            make_work_folder(plan.out)
            # Tables that are asked for by name are published by several jobs, which share the manifest.
            with locked(plan.work / "publishing.lock", wait=True):
                try:
                    kept_edits = Publication(plan, only).carry_out()
                except PartlyNewError as error:
                    self.state_of_outputs = str(error)
                    raise
                self.state_of_outputs, self.has_published = ALL_NEW, True
                self.kept_edits += kept_edits
                discard_unused(plan.work, set(plan.paths(*plan.jobs(), plan.ending)), only)
        for message in kept_edits:
            report(message)

    def verify(self, only: Collection[str], advice: str = "See verification.md.") -> None:
        if (summary := self.summary(only))["failures"]:
            raise MismatchError(failure_text(summary, advice))

    def publish_one(self, name: str, suffix: str) -> None:
        """A table that disagrees with its reference must not become another rule's input."""
        if name in self.plan.tables:
            self.verify([name], f"The table was left in {self.plan.work / self.plan.renders[name].folder}.")
        # Publishing would strike the old file from the manifest, and Snakemake would then put it back unrecorded.
        if f"{name}.{suffix}" not in Publication(self.plan, [name]).files:
            raise InputError(f"the config leaves out {name}.{suffix}. Add {suffix} to the table's formats.")
        self.publish([name])
