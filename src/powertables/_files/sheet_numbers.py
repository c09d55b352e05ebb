"""Numbers in users' tables: decimal commas, thousands separators and percent signs."""

import re
from decimal import Decimal
from functools import cached_property
from itertools import chain

from powertables._errors import shown
from powertables._files.sheets import Sheet, Stored

_SHAPE = re.compile(r"([+-]?)([0-9.,]*[0-9][.,]?)([eE][+-]?[0-9]{1,3})?\s*(%?)")
_SPACED_THOUSANDS = re.compile(r"[+-]?[0-9]{1,3}(?:[ \u00a0\u202f\u2009'’_][0-9]{3})+(?:[.,][0-9]*)?")
_READINGS = {
    "point": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3})(?:\.[0-9]*)?"),
    "comma": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]*)?"),
}


def readings(text: str) -> dict[str, Decimal]:
    """The number that the text would be with a decimal point, and with a decimal comma."""
    if isinstance(text, Stored):
        return dict.fromkeys(_READINGS, Decimal(text))
    text = text.replace("−", "-").removeprefix("'")
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[^0-9.,+-]", "", text)
    if len(text) > 100 or not (match := _SHAPE.fullmatch(text)):
        return {}
    sign, digits, exponent, percent = match.groups("")
    plain = {"point": digits.replace(",", ""), "comma": digits.replace(".", "").replace(",", ".")}
    return {
        style: Decimal(sign + plain[style] + exponent).scaleb(-2 if percent else 0)
        for style, pattern in _READINGS.items()
        if pattern.fullmatch(digits)
    }


class Numbers:
    """Reads a sheet's numbers. 1,234 and 1.234 can each be read two ways, and the rest of the file decides."""

    def __init__(self, sheet: Sheet, decimal: str | None = None) -> None:
        self.sheet, self.decimal = sheet, decimal

    @cached_property
    def _evidence(self) -> set[str]:
        marked = {cell for cell in chain.from_iterable(self.sheet.rows) if "." in cell or "," in cell}
        return {next(iter(found)) for cell in marked if len(found := readings(cell)) == 1}

    @cached_property
    def _all_show_three_decimals(self) -> bool:
        cells = set(chain.from_iterable(self.sheet.rows[1:]))
        return all(re.fullmatch(r"\d+[.,]000", cell) for cell in cells if readings(cell))

    @property
    def style(self) -> str | None:
        return self.decimal or (next(iter(self._evidence)) if len(self._evidence) == 1 else None)

    def read(self, text: str, row: int, whole: bool = False) -> Decimal | None:
        """The number, or None if the text is none. `whole` says that a whole number is expected."""
        found = readings(text)
        if len(set(found.values())) < 2:
            return next(iter(found.values()), None)
        if self.style:
            return found[self.style]
        as_thousands, as_decimal = max(found.values(), key=abs), min(found.values(), key=abs)
        usual_mark = {",": ".", ";": ","}.get(self.sheet.delimiter, ".")
        if whole and self._all_show_three_decimals:
            return as_decimal
        if not self._evidence and usual_mark not in text and (whole or self.sheet.delimiter == ","):
            self.sheet.notify(f"read '{'.' if '.' in text else ','}' as a thousands separator.")
            return as_thousands
        if not whole and usual_mark in text and (not self._evidence or self.sheet.delimiter == ","):
            return as_decimal
        raise self.sheet.error(
            row,
            f"{shown(text)} could be {as_thousands:f} or {as_decimal.normalize():f}, and the file does not show which. "
            f"Write {as_thousands:f} without a separator, or a decimal with other than three places"
            + ("; a count must be whole." if whole else "."),
        )

    def count(self, text: str, row: int, column: str) -> int:
        value = self.read(text, row, whole=True)
        if value is None or "%" in text or not 0 <= value < 10**15 or value % 1:
            problem = "is empty" if not text else f"holds {shown(text)}"
            raise self.sheet.error(row, f"{column} {problem}. A count must be a whole number, 0 or more.")
        return int(value)
