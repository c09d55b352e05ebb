"""In a workbook's text, _x000D_ stands for the character with that UTF-16 code. openpyxl leaves this to its callers."""

import re

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def escaped(text: str) -> str:
    """Text that only looks like an escape has its first underscore escaped."""
    return re.sub(f"(?={_ESCAPE.pattern})_", "_x005F_", text)


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    # A character beyond U+FFFF is written as two escapes.
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
