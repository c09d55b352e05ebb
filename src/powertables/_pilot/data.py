"""Pilot data, once it is read."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Pilot:
    """A contingency table, each group's size and total, or both if the outcome is binary."""

    row_names: tuple[str, ...]
    variable: str = ""
    column_names: tuple[str, ...] = ()
    counts: tuple[tuple[int, ...], ...] | None = None
    family: str | None = None
    sizes: tuple[int, ...] = ()
    events: tuple[int, ...] = ()
    notices: tuple[str, ...] = ()

    @classmethod
    def of_table(
        cls,
        counts: Sequence[Sequence[int]],
        row_names: Sequence[str] = (),
        column_names: Sequence[str] = (),
        variable: str = "",
        notices: Sequence[str] = (),
    ) -> "Pilot":
        def named(names: Sequence[str], count: int, what: str) -> tuple[str, ...]:
            return tuple((names[i] if names else "") or f"{what} {i + 1}" for i in range(count))

        rows, columns = named(row_names, len(counts), "Row"), named(column_names, len(counts[0]), "Column")
        table, sizes = tuple(map(tuple, counts)), tuple(map(sum, counts))
        if len(columns) > 2 or not all(sizes):
            return cls(rows, variable, columns, table, notices=tuple(notices))
        return cls(rows, variable, columns, table, "binary", sizes, tuple(row[0] for row in table), tuple(notices))

    @classmethod
    def of_groups(
        cls,
        names: Sequence[str],
        sizes: Sequence[int],
        events: Sequence[int],
        family: str,
        variable: str,
        notices: Sequence[str],
    ) -> "Pilot":
        if family == "binary":
            table = [(hits, size - hits) for size, hits in zip(sizes, events, strict=True)]
            return cls.of_table(table, names, ("Successes", "Failures"), variable, notices)
        return cls(tuple(names), variable, (), None, family, tuple(sizes), tuple(events), tuple(notices))


@dataclass(frozen=True)
class Description:
    pilot: Pilot
    alpha: float = 0.05
    power: float = 0.8
