"""Counts in words, for the designs' prose."""

from collections.abc import Callable, Sequence

_NUMBERS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def spelled(number: float) -> str:
    return _NUMBERS[int(number)] if number in range(len(_NUMBERS)) else f"{number:,.12g}"


def counted(one: str, several: str = "") -> Callable[[float], str]:
    return lambda number: f"{spelled(number)} {one if number == 1 else several or one + 's'}"


def crossed(levels: Sequence[float]) -> str:
    return " × ".join(f"{count:g}" for count in levels)


def table_shape(shape: Sequence[float]) -> str:
    return f"a {crossed(shape)} table"
