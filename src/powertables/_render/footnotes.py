"""Cautions under a table: those that it states once, and those that mark single cells."""

import re
from collections.abc import Sequence
from itertools import count, product
from string import ascii_lowercase

from powertables._grids.results import Results
from powertables._render.document import Note


def sentences(note: str | None) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Za-z])", note) if note else []


class Footnotes:
    """Hands out a letter for each distinct text."""

    def __init__(self) -> None:
        self.letters: dict[str, str] = {}
        self._unused = ("".join(letters) for length in count(1) for letters in product(ascii_lowercase, repeat=length))

    def mark(self, text: str) -> str:
        if text not in self.letters:
            self.letters[text] = next(self._unused)
        return self.letters[text]

    def notes(self) -> list[Note]:
        return [Note(letter, text) for text, letter in self.letters.items()]


def shared_cautions(results: Results, mark_cells: bool) -> Sequence[str]:
    """The cautions that are stated once for the table, in place of a mark on each cell."""
    notes = [sentences(note) for note in results.used("note")]
    everywhere = [text for text in notes[0] if all(text in others for others in notes)]
    return everywhere if mark_cells else list(dict.fromkeys(text for each in notes for text in each))
