"""From a config to the jobs of a run. Paths are relative to the work folder."""

import math
import pickle
import uuid
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from powertables._config.loading import load_config
from powertables._config.specs import FigureSpec, TableSpec
from powertables._designs.registry import MODULES
from powertables._grids.grid import Grid
from powertables._pipeline.blocks import Block, cut
from powertables._pipeline.digests import code_digest, digest
from powertables._pipeline.lock import lock_folder
from powertables._pipeline.publishing import WORK_FOLDER, Publication, current_receipt
from powertables._pipeline.work_files import spec_path, write
from powertables._render.pictures.suitability import check_figure

_NUMERICS = ("numpy", "scipy", "mpmath")


def _check(spec: TableSpec | FigureSpec) -> None:
    if isinstance(spec, FigureSpec):
        check_figure(spec)
    elif spec.style.templates:
        from powertables._render.formats.text_formats import user_template

        for kind, text in spec.style.templates.items():
            user_template(kind, text)


def _code(job: str, grid: Grid | None = None, libraries: tuple[str, ...] = _NUMERICS, templates: str = "") -> str:
    designs = sorted({MODULES[test] for test in grid.tests}) if grid else []
    return code_digest((f"powertables._pipeline.{job}", *designs), libraries, templates)


def _seeds(grid: Grid) -> list[int]:
    given = grid.levels
    if "simulated" not in given.get("method", ()) and True not in given.get("confirm", ()):
        return []
    uses_default = "seed" not in given or ("seed" in grid.cases and (grid.cases["seed"].codes < 0).any())
    return sorted(
        {int(seed) for seed in (*given.get("seed", ()), *[grid.parameters["seed"].default] * bool(uses_default))}
    )


def _picture_sources(figure: FigureSpec) -> dict[str, Any]:
    looks = figure.style.labels, figure.style.digits, figure.style.leading_zero, figure.style.decimal_comma
    return {"config": digest(figure.title, figure.kind, figure.grid.digest(), looks), "seeds": _seeds(figure.grid)}


class Plan:
    def __init__(self, config: Path, out: Path) -> None:
        self.out, self.work = out.absolute(), out.absolute() / WORK_FOLDER
        self._blocks: dict[str, list[Block]] = {}
        self.project = load_config(config, _check, lambda name, survey: self._blocks.update({name: cut(survey)}))
        self._specs: dict[str, Any] = {}
        self._seconds: dict[tuple[str, int], float] = {}
        self._lock: IO[bytes] | None = None
        self.block_files: dict[str, list[str]] = {}
        self.cell_files: dict[str, str] = {}
        self.table_files: dict[str, str] = {}
        self._sources: dict[str, dict[str, Any]] = {}
        for table in self.project.tables:
            self._plan_table(table)
        self.figure_files = [self._plan_figure(figure) for figure in self.project.figures]
        figures = [{"name": figure.name, "title": figure.title} for figure in self.project.figures]
        gathered = (self.project.title, list(self.table_files.values()), figures)
        code = _code("gathering", None, (*_NUMERICS, "jinja2", "openpyxl", "matplotlib"), "*")
        self.shared_file = f"shared/{self._register(gathered, gathered, code)}.zip"
        self.key = self._plan_publication(figures)
        current = current_receipt(self.out, self.key)
        self.is_published = bool(current and (self.work / f"receipts/{current}.published").exists())
        self.receipt = current if self.is_published else f"{self.key}-{uuid.uuid4().hex[:8]}"

    def _register(self, spec: Any, *identity: Any) -> str:
        self._specs[key := digest(*identity)] = spec
        return key

    def _plan_table(self, table: TableSpec) -> None:
        name, grid = table.name, table.content if isinstance(table.content, Grid) else None
        content = grid.digest() if grid else digest(table.content)
        blocks = self.block_files[name] = []
        if grid:
            key = self._register(grid, content, _code("computing", grid))
            for block in self._blocks[name]:
                blocks.append(f"blocks/{name}/{key}/{block.rule}-{block.start}-{block.stop}.npz")
                self._seconds[key, block.start] = block.seconds
        key = self._register(
            (table.content, blocks), name, content, blocks, _code("aggregating", grid, templates="cells.*")
        )
        self.cell_files[name] = f"cells/{name}/{key}.csv"
        style = replace(table.style, templates={})
        sources = {
            "config": digest(content, table.title, table.caption, table.notes, table.layout, style),
            "reference": digest(table.reference) if table.reference else None,
            "templates": digest(table.style.templates) if table.style.templates else None,
        }
        self._sources[name] = sources | {"seeds": _seeds(grid) if grid else []}
        code = _code("rendering", grid, (*_NUMERICS, "jinja2"), "*.j2")
        self.table_files[name] = f"tables/{name}/{self._register((table, blocks), name, sources, blocks, code)}.zip"

    def _plan_figure(self, figure: FigureSpec) -> str:
        code = _code("drawing", figure.grid, (*_NUMERICS, "matplotlib"))
        key = self._register(figure, figure.name, figure.title, figure.kind, figure.grid.digest(), figure.style, code)
        return f"figures/{figure.name}/{key}.zip"

    def _plan_publication(self, figures: list[dict[str, str]]) -> str:
        configs = {name: sources["config"] for name, sources in self._sources.items()}
        sources: dict[str, Any] = {"config": digest(self.project.title, configs, figures), "tables": self._sources}
        sources["figures"] = {figure.name: _picture_sources(figure) for figure in self.project.figures}
        bundles = [*self.table_files.values(), *self.figure_files, self.shared_file]
        large = {f"{name}.cells.csv": path for name, path in self.cell_files.items()}
        publication = Publication(self.out, bundles, large, sources, set(self._specs))
        return self._register(publication, bundles, large, sources, _code("publishing"))

    @property
    def verdict_file(self) -> str:
        return f"receipts/{self.receipt}.verified"

    def blocks_of(self, wildcards: Mapping[str, str]) -> list[str]:
        return self.block_files[wildcards["table"]]

    def minutes(self, wildcards: Mapping[str, str]) -> int:
        """A generous limit for a cluster's scheduler."""
        return 10 + math.ceil(self._seconds.get((wildcards["key"], int(wildcards["start"])), 0) / 6)

    def begin(self) -> None:
        """Take the folder, and write down what each job is to do: the config may change while they wait."""
        self._lock = lock_folder(self.out)
        for key, spec in self._specs.items():
            write(self.work / spec_path(key), pickle.dumps(spec))

    def release(self) -> None:
        if self._lock:
            self._lock.close()
