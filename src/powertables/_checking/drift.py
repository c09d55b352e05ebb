"""Comparing a stored output folder with one that was just computed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from powertables._checking import manifest
from powertables._checking.differences import Change, Locator, printed_changes, tidy_changes

MOST_CHANGES_PER_FILE = 20
SHARED = "(all tables)"


@dataclass(frozen=True)
class Drift:
    table: str
    file: str
    cause: str
    detail: str

    def __str__(self) -> str:
        return f"{self.table}: {self.file}: {self.detail} [{self.cause}]"


@dataclass
class Report:
    tables: list[str]
    drifts: list[Drift] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Folders:
    stored: Path
    fresh: Path
    checksum: Callable[[Path], str | None]
    # For a printed file, names the row and columns of each line of figures.
    locators: Callable[[str], Locator]


class _Comparer:
    def __init__(self, folders: Folders) -> None:
        self.folders, self.new = folders, manifest.read_manifest(folders.fresh) or {}
        self.found = manifest.read_manifest(folders.stored)
        self.old: Mapping[str, Any] = self.found or {"files": {}, "tables": {}}
        self.report = Report([*self.new["tables"], SHARED])
        self.streams_differ = self.old.get("random_streams") not in (None, self.new["random_streams"])
        self.arithmetic: set[str] = set()

    def _table_of(self, name: str) -> str:
        stem = name.split(".")[0]
        known = stem in self.new["tables"] or stem in self.old["tables"]
        return stem if known and not name.endswith((".svg", ".pdf")) else SHARED

    def _source_change(self, table: str) -> str | None:
        if table == SHARED:
            changes = (self._source_change(each) for each in self.new["tables"])
            return (
                "config changed" if self.old.get("config") != self.new["config"] else next(filter(None, changes), None)
            )
        old, new = self.old["tables"].get(table, {}), self.new["tables"][table]
        causes = {"config": "config changed", "reference": "reference changed", "templates": "template changed"}
        return next((cause for key, cause in causes.items() if old.get(key) != new[key]), None)

    def _cause(self, name: str, table: str, edited: bool) -> str:
        if not self.found:
            return "cause unknown without a manifest"
        if edited:
            return "edited by hand"
        source = self._source_change(table)
        if name.endswith(".cells.csv") and source != "config changed":
            self.arithmetic |= {table, SHARED}
            return "arithmetic changed"
        return source or ("arithmetic changed" if table in self.arithmetic else "template or rendering changed")

    def _changes(self, name: str, edited: bool) -> Iterator[Change]:
        stored, fresh = self.folders.stored / name, self.folders.fresh / name
        # Other random numbers excuse a simulated figure, but only in a file that is as we wrote it.
        excuse = self.streams_differ and not edited
        if name.endswith(".cells.csv"):
            return tidy_changes(stored, fresh, excuse)
        if name.endswith(".svg"):
            return iter([Change("the picture differs from the one that was written")] * edited)
        return printed_changes(stored, fresh, self.folders.locators(name), excuse)

    def _compare(self, name: str) -> None:
        table, stored = self._table_of(name), self.folders.checksum(self.folders.stored / name)
        if stored is None:
            cause = "missing file" if name in self.old["files"] or not self.found else "missing file; config changed"
            self.report.drifts.append(Drift(table, name, cause, "the file is not there"))
        elif stored != self.new["files"][name]:
            edited = name in self.old["files"] and stored != self.old["files"][name]
            if changes := list(islice(self._changes(name, edited), MOST_CHANGES_PER_FILE + 1)):
                cause = self._cause(name, table, edited)
                details = [str(change) for change in changes[:MOST_CHANGES_PER_FILE]] + ["and more"] * (
                    len(changes) > MOST_CHANGES_PER_FILE
                )
                self.report.drifts += [Drift(table, name, cause, detail) for detail in details]

    def run(self) -> Report:
        if not self.found:
            self.report.drifts.append(
                Drift(SHARED, manifest.NAME, "missing file", "the file is not there, or is damaged")
            )
        # Tidy results come first, since they show whether the arithmetic changed.
        for name in sorted(
            filter(manifest.is_text, self.new["files"]), key=lambda name: not name.endswith(".cells.csv")
        ):
            self._compare(name)
        for name in self.old["files"]:
            if name not in self.new["files"] and ((self.folders.stored / name).exists() or name.endswith(".cells.csv")):
                table = self._table_of(name)
                gone = (
                    "the table has left the config"
                    if table not in self.report.tables
                    else "the config no longer asks for this file"
                )
                self.report.drifts.append(Drift(table, name, "config changed", gone))
        self.report.tables += dict.fromkeys(
            drift.table for drift in self.report.drifts if drift.table not in self.report.tables
        )
        if self.streams_differ:
            self.report.remarks.append(
                "This NumPy draws other random numbers than the one that wrote the outputs, so simulated cells were "
                "compared by their standard errors."
            )
        if self.found and self.old.get("libraries") != self.new["libraries"]:
            self.report.remarks.append(
                "The outputs were written with other library versions; manifest.json lists them."
            )
        return self.report


def compare_folders(folders: Folders) -> Report:
    return _Comparer(folders).run()
