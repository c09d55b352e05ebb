"""Reading a config. Every error names the file, line, table and key."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from powertables import _limits
from powertables._checking.labels import Labels
from powertables._checking.published import Reference
from powertables._checking.reference_files import read_errata, read_reference
from powertables._config import schema
from powertables._config.schema_errors import Place, explained_errors
from powertables._config.specs import FigureSpec, Style, TableSpec
from powertables._designs.registry import MODULES, design_named, quantity_named
from powertables._errors import InputError, shown, suggest
from powertables._files.opening import open_table
from powertables._files.sheets import Sheet
from powertables._files.text_files import read_text
from powertables._files.yaml_text import YamlError, as_yaml, line_of, parse_yaml
from powertables._grids.cases import read_cases
from powertables._grids.grid import Grid, blamed, build_grid
from powertables._grids.layout import Layout, choose_layout
from powertables._grids.results import Survey, survey
from powertables._pilot.data import Description
from powertables._pilot.measures import PLANNED_TEST
from powertables._pilot.options import PilotOptions
from powertables._pilot.reading import pilot_from_matrix, read_counts, read_pilot

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}")
# Our own files, and the names that Windows keeps for devices.
_RESERVED = re.compile(r"book|index|tables|verification|manifest|con|prn|aux|nul|com[0-9]|lpt[0-9]", re.IGNORECASE)
_MOST_ERRORS = 10

# A later layer's check of a table or a figure, so that its errors get their place too.
Check = Callable[[TableSpec | FigureSpec], None]


@dataclass
class Project:
    title: str
    tables: list[TableSpec] = field(default_factory=list)
    figures: list[FigureSpec] = field(default_factory=list)
    # What was assumed or left out in reading the files.
    notices: list[str] = field(default_factory=list)


def load_config(
    source: Path | Mapping[str, Any],
    check: Check = lambda spec: None,
    surveyed: Callable[[str, Survey], None] = lambda name, survey: None,
) -> Project:
    """From a file, or from another workflow's mapping, whose paths start in the working folder.

    `surveyed` is told each table's cost, which is too large to keep for all of them.
    """
    return _Loader(source, check, surveyed).project()


class _Loader:
    def __init__(self, source: Path | Mapping[str, Any], check: Check, surveyed: Callable[[str, Survey], None]) -> None:
        self.path, self.check, self.surveyed = source if isinstance(source, Path) else None, check, surveyed
        text, self.notices = (
            read_text(source, _limits.CONFIG_BYTES) if isinstance(source, Path) else (as_yaml(source), [])
        )
        self.errors: list[str] = []
        self.cases_file: Sheet | None = None
        try:
            self.document = parse_yaml(text)
        except YamlError as error:
            raise InputError(self._located(error.path, error.message, error.line)) from None

    def _located(self, place: Place, message: str, line: int | None = None) -> str:
        parts = [f"{self.path}, line {line or line_of(self.document, place)}" if self.path else "the module's config"]
        if len(place) > 1 and place[0] in ("tables", "figures"):
            parts.append(f"{place[0][:-1]} {shown(place[1])}")
            place = place[2:]
        if place[:1] == ("cases",) and len(place) > 1 and isinstance(place[1], int):
            parts.append(f"case {place[1] + 1}")
        if keys := [step for step in place if isinstance(step, str)]:
            parts.append(f"key {shown(keys[-1])}")
        return f"{', '.join(parts)}: {message}"

    def _validated(self) -> schema.Config:
        if not isinstance(self.document, dict):
            raise InputError(
                self._located((), "expected a key 'tables'. 'powertables init' writes a config to start from.")
            )
        try:
            return schema.Config.model_validate(self.document)
        except ValidationError as failure:
            errors = list(explained_errors(self.document, failure).items())[:_MOST_ERRORS]
            raise InputError("\n".join(self._located(place, message) for place, message in errors)) from None

    @contextmanager
    def _collecting(self, *place: str) -> Iterator[None]:
        self.cases_file = None
        try:
            yield
        except InputError as error:
            entry = self.document[place[0]][place[1]]
            message, within = error.message, _within(entry, error)
            if self.cases_file and error.case is not None and within[:1] != ("grid",):
                key = f"{error.key}: " if error.key else ""
                message, within = self.cases_file.error(error.case + 1, key + message).message, ("cases",)
            self.errors.append(self._located((*place, *within), message))
            if len(self.errors) >= _MOST_ERRORS:
                raise InputError("\n".join(self.errors)) from None

    def project(self) -> Project:
        config = self._validated()
        project = Project(config.title, notices=self.notices)
        for name, table in config.tables.items():
            with self._collecting("tables", name):
                _check_name(name, list(config.tables))
                project.tables.append(self._table(name, table, config.defaults))
                self.check(project.tables[-1])
        for name, figure in config.figures.items() if not self.errors else ():
            with self._collecting("figures", name):
                _check_name(name, list(config.figures))
                project.figures.append(self._figure(name, figure, config.defaults, project.tables))
                self.check(project.figures[-1])
        if self.errors:
            raise InputError("\n".join(self.errors))
        return project

    def _file(self, typed: str) -> Path:
        folder = self.path.parent if self.path else Path()
        # A config written on Windows separates folders with backslashes.
        from_windows = "\\" in typed and "\0" not in typed and not (folder / typed).exists()
        return folder / (typed.replace("\\", "/") if from_windows else typed)

    def _grid(self, entry: schema.Cellular) -> Grid:
        if not entry.grid and not entry.cases:
            raise InputError("there are no cells. Give a grid, cases or both.")
        if entry.test is not None:
            design_named(entry.test)
        cases: Sequence[Mapping[str, Any]] = ()
        if isinstance(entry.cases, str):
            with blamed("cases"):
                cases, self.cases_file = read_cases(self._file(entry.cases), entry.test)
            self.notices += self.cases_file.notices
        elif entry.cases:
            cases = entry.cases
        if entry.test is None and not (cases and all(case.get("test") for case in cases)):
            raise InputError(f"it is missing. Choose from: {', '.join(MODULES)}.", key="test")
        beside = {key: value for key in ("find", "where") if (value := getattr(entry, key))}
        for key in beside.keys() & (entry.grid or {}).keys():
            raise InputError("it is given in the grid too. Remove one.", key=key)
        axes = (entry.grid or {}) | beside
        return build_grid(
            entry.test,
            axes,
            cases,
            lambda typed: read_counts(typed, lambda path: open_table(self._file(str(path))), self.notices, {}),
        )

    def _style(self, defaults: schema.Format, own: Mapping[str, Any]) -> Style:
        options = defaults.model_dump(exclude_none=True)
        for key, value in own.items():
            shared = options.get(key)
            options[key] = shared | value if isinstance(shared, dict) and isinstance(value, dict) else value
        with blamed("templates"):
            paths = options.get("templates", {})
            options["templates"] = {
                kind: read_text(self._file(p), _limits.CONFIG_BYTES)[0] for kind, p in paths.items()
            }
        return Style(**options)

    def _table(self, name: str, table: schema.Table, defaults: schema.Format) -> TableSpec:
        style = self._style(defaults, table.model_dump(include=set(schema.Format.model_fields), exclude_none=True))
        content: Grid | Description
        if table.describe:
            for key in ("test", "grid", "cases", "find", "where", "rows", "columns", "show", "entry"):
                if getattr(table, key) is not None:
                    raise InputError(
                        "it has no meaning beside describe. Remove it, or move it under describe.", key=key
                    )
            content, layout = self._description(table.describe), Layout()
        else:
            content = self._grid(table)
            costs = survey(content)
            layout = choose_layout(content, costs, table.rows, table.columns, table.show, table.entry)
            self.surveyed(name, costs)
            for key in table.digits if isinstance(table.digits, dict) else ():
                if key not in content.parameters and not quantity_named(key):
                    raise InputError(
                        f"{shown(key)} is no input or result. {suggest(key, [*content.names, *layout.show])}",
                        key="digits",
                    )
        reference = self._reference(table, content, layout, style)
        return TableSpec(
            name,
            table.title or name,
            content,
            layout,
            style,
            table.caption or "",
            tuple(table.notes or ()),
            reference,
            table.section or "",
        )

    def _description(self, describe: schema.Describe) -> Description:
        options = PilotOptions.of(describe.model_dump(exclude={"counts", "alpha", "power"}))
        with blamed("counts"):
            if isinstance(describe.counts, str):
                pilot = read_pilot(self._file(describe.counts), options)
            else:
                pilot = pilot_from_matrix(describe.counts, options)
        self.notices += pilot.notices
        return Description(replace(pilot, notices=()), describe.alpha, describe.power)

    def _reference(
        self, table: schema.Table, content: Grid | Description, layout: Layout, style: Style
    ) -> Reference | None:
        if not table.reference:
            if table.errata:
                raise InputError(
                    "there is no reference for it to correct. Give one, or make this file the reference.", key="errata"
                )
            return None
        grid = content if isinstance(content, Grid) else None
        test = grid.tests[0] if grid else PLANNED_TEST
        labelled = (lambda: Labels(grid, layout, style.labels)) if grid and layout.printable else None
        with blamed("reference"):
            reference = read_reference(
                self._file(table.reference), test, labelled, table.reference_percent, self.notices
            )
        with blamed("errata"):
            errata = read_errata(self._file(table.errata), test, self.notices) if table.errata else ()
        return replace(reference, figures=(*reference.figures, *errata))

    def _figure(
        self, name: str, figure: schema.Figure, defaults: schema.Format, tables: Sequence[TableSpec]
    ) -> FigureSpec:
        if figure.table is None:
            grid = self._grid(figure)
            survey(grid)
        else:
            grids = {table.name: table.content for table in tables if isinstance(table.content, Grid)}
            if figure.table not in grids:
                raise InputError(f"there is no such table of cells. {suggest(figure.table, grids)}", key="table")
            if figure.test or figure.grid or figure.cases or figure.find or figure.where:
                raise InputError("the figure has cells of its own too. Remove them, or this key.", key="table")
            grid = grids[figure.table]
        return FigureSpec(
            name,
            figure.title or name,
            figure.kind,
            grid,
            self._style(defaults, {"labels": figure.labels or {}}),
            figure.section or "",
        )


def _check_name(name: str, names: Sequence[str]) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(
            "the name becomes a file name. Use up to 80 letters, digits, _ and -, and put the rest in title."
        )
    if _RESERVED.fullmatch(name):
        raise InputError("this name is kept for a file of the program's or the system's own. Choose another.")
    if twin := next((other for other in names[: names.index(name)] if other.lower() == name.lower()), None):
        raise InputError(f"on some systems this is the same file name as {shown(twin)}. Rename one.")


def _within(entry: Mapping[str, Any], error: InputError) -> Place:
    """Where in a table's entry an error's key stands."""
    cases = entry.get("cases")
    case = cases[error.case] if isinstance(cases, list) and error.case is not None else None
    if case is not None and error.key in case:
        return "cases", error.case, error.key
    for part in ("grid", "describe"):
        if error.key in (entry.get(part) or {}):
            return part, error.key
    own = () if error.key is None else (error.key,)
    return ("cases", error.case, *own) if case is not None and error.key not in entry else own
