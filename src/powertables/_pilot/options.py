"""The options for reading pilot data, which the command line, the config and the Python API share."""

from dataclasses import dataclass

from powertables._errors import InputError, suggest

OPTION_HELP = {
    "rows": "in raw data, the column whose values become rows",
    "columns": "in raw data, the column whose values become columns",
    "group": "for the analogous ANOVA, the column of groups",
    "outcome": "for the analogous ANOVA, the column of outcomes or of their totals",
    "size": "with group totals, the column of group sizes",
    "weight": "in raw data, a column that says how often each row counts",
    "family": "the kind of outcome, binary or count, where the data do not show it",
    "decimal": "the decimal mark, point or comma, where the file does not show it",
}
FAMILIES = ("binary", "count")
DECIMALS = ("point", "comma")


@dataclass(frozen=True)
class PilotOptions:
    """Names of columns, and what the file cannot show itself."""

    rows: str | None = None
    columns: str | None = None
    group: str | None = None
    outcome: str | None = None
    size: str | None = None
    weight: str | None = None
    family: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for key, choices in (("family", FAMILIES), ("decimal", DECIMALS)):
            if getattr(self, key) not in (None, *choices):
                raise InputError(f"that is no choice. {suggest(getattr(self, key), choices)}", key=key)
        if (self.rows is None) != (self.columns is None):
            raise InputError("name both variables, as rows and columns.", key="rows" if self.rows else "columns")
        if self.rows and self.compares_groups:
            raise InputError(
                "give rows and columns for a contingency table, or group and outcome, but not both.", key="rows"
            )

    @property
    def compares_groups(self) -> bool:
        return any((self.group, self.outcome, self.size, self.family))
