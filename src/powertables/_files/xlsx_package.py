"""A workbook's sheets, found by following its package's relationships.

openpyxl's own loader looks for the styles under one name, passes over a sheet that it cannot find, and drops x005F_
from shared strings, after which text that looks like an escape cannot be told from one.
"""

import posixpath
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from zipfile import ZipFile

from openpyxl.cell.text import Text
from openpyxl.reader.workbook import WorkbookParser
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.worksheet._read_only import ReadOnlyWorksheet

from powertables._errors import InputError, shown
from powertables._files.xlsx_escapes import unescaped

# For a package that has no relationship to one of these.
_USUAL_PARTS = {"officeDocument": "xl/workbook.xml", "sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}


class _Relationship(NamedTuple):
    kind: str
    target: str


def _part_key(name: str) -> str:
    """Part names match whatever their case and percent-encoding."""
    return posixpath.normpath(unquote(name).replace("\\", "/")).lstrip("/").lower()


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._entries = {_part_key(name): name for name in archive.namelist()}
        if not (workbook := self._related("", "officeDocument")):
            raise InputError("not a readable xlsx workbook (it has no workbook part). Export it again as xlsx or CSV.")
        self.workbook_part = workbook

    def _relationships(self, source: str) -> dict[str, _Relationship]:
        """By their IDs. A target that does not start with a slash is relative to the source's folder."""
        folder, name = posixpath.split(source)
        if not (entry := self._entries.get(_part_key(f"{folder}/_rels/{name}.rels"))):
            return {}
        return {
            each.get("Id", ""): _Relationship(
                posixpath.basename(each.get("Type", "")), _part_key(posixpath.join("/", folder, each.get("Target", "")))
            )
            for each in ElementTree.fromstring(self._archive.read(entry))
        }

    def _related(self, source: str, kind: str) -> str | None:
        targets = (each.target for each in self._relationships(source).values() if each.kind == kind)
        return self._entries.get(next(targets, _part_key(_USUAL_PARTS[kind])))

    def _shared_strings(self) -> Iterator[str]:
        if part := self._related(self.workbook_part, "sharedStrings"):
            with self._archive.open(part) as source:
                for _, element in ElementTree.iterparse(source):
                    if element.tag.endswith("}si"):
                        yield Text.from_tree(element).content
                        element.clear()

    def sheets(self) -> dict[str, Any]:
        """By title, as openpyxl's sheets that are read as a stream and give the results of formulas."""
        parser = WorkbookParser(self._archive, self.workbook_part, keep_links=False)
        parser.parse()
        book, strings = parser.wb, list(self._shared_strings())
        book._archive, book._data_only = self._archive, True
        if styles := self._related(self.workbook_part, "styles"):
            apply_stylesheet(SimpleNamespace(read=lambda _: self._archive.read(styles)), book)
        relationships, sheets = self._relationships(self.workbook_part), {}
        # Charts have no cells, and the macro sheets of old files no ID.
        for listed in (each for each in parser.sheets if each.id and relationships[each.id].kind != "chartsheet"):
            title = unescaped(listed.name)
            if not (part := self._entries.get(relationships[listed.id].target)):
                raise InputError(f"the workbook has lost its sheet {shown(title)}. Export it again as xlsx or CSV.")
            sheets[title] = sheet = ReadOnlyWorksheet(book, title, part, strings)
            sheet.sheet_state = listed.state
            # Some programs state a wrong size.
            sheet.reset_dimensions()
        return sheets
