"""Keeping users' text as text in Markdown and in spreadsheets. LaTeX has a module of its own."""

import re
import unicodedata

_MARKDOWN = re.compile(r"[\\`*\[\]|#~$]|(?<![^\W_])_|_(?![^\W_])|^[-+>=](?![\d.,])|(?<=\d)[.)](?= )")
_NUMBER = re.compile(r"[+-]?[0-9]*[.,]?[0-9]+(e[+-]?[0-9]+)?")


def one_line(text: str) -> str:
    """Without line breaks and control characters, which no format can hold in a cell."""
    if text.isprintable():
        return text
    kept = (
        " " if char.isspace() else char
        for char in text
        if char.isspace() or unicodedata.category(char) not in ("Cc", "Cs", "Cn")
    )
    return "".join(kept).strip()


def markdown(text: str) -> str:
    text = one_line(text).strip()

    def escape(match: re.Match[str]) -> str:
        # A full stop after a number starts a list only at the start of a line.
        harmless = match[0] in ".)" and not text[: match.start()].isdigit()
        return match[0] if harmless else "\\" + match[0]

    escaped = re.sub(r"&(?=\\?#?\w+;)", "&amp;", _MARKDOWN.sub(escape, text))
    return re.sub(r"<(?![ =\d.,])|<(?=\S*@)", "&lt;", escaped)


def csv_field(text: str, delimiter: str = ",") -> str:
    """Quoted if need be. What a spreadsheet would run as a formula gets an apostrophe before it."""
    text = one_line(text)
    if text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text):
        text = "'" + text
    if delimiter in text or '"' in text or ";" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
