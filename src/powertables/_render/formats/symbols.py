"""Which letters of a text are statistical symbols, and so are set in italics."""

import re

_SCRIPTS = "[₀-₉]*²?"
# Letters that are seldom anything else need no more than to stand alone. Others need the words around them.
_SYMBOL = re.compile(
    rf"(?<![^\s(“√])(?:[defhkmnprtvwzN]{_SCRIPTS}(?=$|[\s)”,;:]|\.(?!\w))"
    rf"|[A-Za-z]{_SCRIPTS}(?= [=<>≤≥] )|R²|F(?= test| distribution)|(?<=Cramér's )V)"
)


def runs(text: str, is_heading: bool = False) -> list[tuple[str, bool]]:
    """The text in pieces, each with whether it is a symbol. In a heading, any lone letter is one."""
    if is_heading and re.fullmatch(f"[A-Za-z]{_SCRIPTS}", text):
        return [(text, True)]
    pieces = re.split(f"({_SYMBOL.pattern})", text)
    return [(piece, index % 2 == 1) for index, piece in enumerate(pieces) if piece]
