"""The one error that users' input can cause."""

from collections.abc import Iterable
from difflib import get_close_matches

# What other programs call our parameters.
_ELSEWHERE = {"alternative": ("sides", "sided", "tails"), "alpha": ("sig.level", "sig_level"), "reps": ("nsims",)}


class InputError(ValueError):
    """Bad input. The message says what is wrong and how to mend it.

    `key` and `case` say where, for a caller that knows the file and can add the line.
    """

    def __init__(self, message: str, *, key: str | None = None, case: int | None = None) -> None:
        super().__init__(message)
        self.message, self.key, self.case = message, key, case

    def __str__(self) -> str:
        case = "" if self.case is None else f"case {self.case + 1}, "
        return f"{case}{self.key}: {self.message}" if self.key else case + self.message


def shown(value: object) -> str:
    """Quote a user's value in a message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggest(word: object, choices: Iterable[str]) -> str:
    """The mend for a word that is not among the choices."""
    known = list(choices)
    typed = str(word)[:60].lower()
    near = [ours for ours, theirs in _ELSEWHERE.items() if typed in theirs and ours in known]
    near += get_close_matches(typed, known, n=1)
    listing = ", ".join(known[:40]) + (", ..." if len(known) > 40 else "")
    return (f"Did you mean '{near[0]}'? " if near else "") + f"Choose from: {listing}."
