"""A variable's categories: which values are missing, which are one category, their order, and which is the success."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations
from typing import Any

from powertables import _limits
from powertables._errors import InputError, shown, suggest
from powertables._files.sheet_numbers import Numbers, readings
from powertables._files.sheets import Labelled, Sheet, column_key
from powertables._grids.cases import ABSENT
from powertables._pilot.options import PilotOptions

_MISSING = frozenset(
    ("<na>", "(na)", "n.a.", "missing", "<missing>", "(missing)", "(blank)", "nat", "\\n", "?", "--", *ABSENT)
)
_SPREADSHEET_ERROR = re.compile(r"#(div/0!|value!|ref!|name\?|num!|null!|n/a|nv|spill!|calc!|error!)|err:\d+")
_SUCCESSES = ("yes", "y", "true", "success", "successes", "pass", "passed", "positive", "+", "responders")
_FAILURES = ("no", "n", "false", "failure", "failures", "fail", "failed", "negative", "-")
_NEGATION = re.compile(r"(not|non|no|un)[ _-]?(.+)")
_SENTINEL = re.compile(r"-?(9+|9+[78]|88+|77+)(\.0*)?|-1(\.0*)?")
_GRADE = re.compile(
    "low|medium|mid|middle|moderate|high|mild|severe|poor|fair|good|never|sometimes|often|always|small|large"
    "|(dis)?agree"
)


def means_missing(text: str) -> bool:
    return text.lower() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(text.lower()))


def is_missing(text: str, options: PilotOptions) -> bool:
    if text in options.missing or (means_missing(text) and not isinstance(text, Labelled)):
        return True
    return bool(options.missing and (own := readings(text)) and any(readings(code) == own for code in options.missing))


def mention_miscased_missing(sheet: Sheet, options: PilotOptions) -> None:
    """A value is named exactly, since m and M may be two categories."""
    if not (typed := {word.casefold() for word in options.missing if not readings(word)}):
        return
    near = {cell for row in sheet.rows[1:] for cell in row if cell.casefold() in typed}
    for cell in sorted(cell for cell in near if not is_missing(cell, options)):
        sheet.notify(f"counted {shown(cell)}. If it means missing, name it as missing with these very capitals.")


def success_among(words: Sequence[str]) -> str | None:
    """Of two outcomes, the one that their names show to be the success."""
    if len(words) == 2:
        for word, other in (words, words[::-1]):
            negated = _NEGATION.fullmatch(other.casefold())
            if (negated and negated[2] == word.casefold()) or (
                word.casefold() in _SUCCESSES and other.casefold() not in _SUCCESSES
            ):
                return word
        return next((word for word, other in (words, words[::-1]) if other.casefold() in _FAILURES), None)
    return None


def are_opposites(words: Sequence[str]) -> bool:
    return len(words) == 2 and (
        success_among(words) is not None or {word.casefold() for word in words} == {"alive", "dead"}
    )


def outlying_code(values: Collection[str]) -> str | None:
    """A code such as 99 that stands far from all the other numbers."""
    numbers = {text: min(found.values()) for text in values if (found := readings(text))}
    for text, value in numbers.items() if 2 < len(numbers) == len(values) else ():
        if _SENTINEL.fullmatch(text):
            rest = [other for other in numbers.values() if other != value]
            if rest and (value < 0 <= min(rest) or value >= 4 * max(rest) > 0):
                return text
    return None


def _number_within(label: str) -> float | None:
    """As in 5-9, 65+ and under 18."""
    if not (match := re.search(r"(?:^[(\[]?-)?(?:\d{1,3}(?:,\d{3})+|\d{1,15}(?:\.\d+)?|\.\d+)|-Inf", label)):
        return None
    before = label[: match.start()].casefold()
    nudge = bool(re.search(">|≥|over|above|more", before)) - bool(re.search("<|≤|under|below|less|fewer|up to", before))
    return float(match[0].lstrip("([").replace(",", "")) + nudge * 1e-6


@dataclass(frozen=True)
class Categories:
    # Each spelling's category, in the categories' order.
    of: Mapping[str, str]
    is_ordered: bool = True

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.of.values()))


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().rstrip(".").split())


def merged_spellings(
    sheet: Sheet, values: Mapping[str, Decimal | None], apart: Callable[[str, str], bool]
) -> dict[str, str]:
    groups: dict[Any, list[str]] = defaultdict(list)
    for text, number in values.items():
        groups[_folded(text) if number is None else number].append(text)
    merged: dict[str, str] = {}
    for key, texts in groups.items():
        # 1.1 and 1.10 are likelier to be codes than one number, and AA and Aa to be genotypes than one word.
        are_codes = key != key.to_integral_value() if isinstance(key, Decimal) else len(key) == 2 and key[0] == key[1]
        if len(texts) > 1 and (are_codes or len(groups) == 1 or any(apart(a, b) for a, b in combinations(texts, 2))):
            sheet.notify(f"kept {', '.join(map(shown, texts))} as different categories.")
            merged |= {text: text for text in texts}
            continue
        name = f"{key.normalize():f}" if isinstance(key, Decimal) else texts[0]
        for text in (text for text in texts if len(texts) > 1 and text != name):
            sheet.notify(f"counted {shown(text)} as {shown(name)}. To keep them apart, list both in an order.")
        merged |= dict.fromkeys(texts, name)
    return merged


def stated_order(
    sheet: Sheet, options: PilotOptions, names: Collection[str], texts: Collection[str]
) -> Categories | None:
    """The order that the options give a variable with any of these names."""
    keys = set(map(column_key, names))
    if (stated := next((order for name, order in options.order.items() if column_key(name) in keys), None)) is None:
        return None
    places = {_folded(text): i for i, text in enumerate(stated)} | {text: i for i, text in enumerate(stated)}
    place = {text: places.get(text, places.get(_folded(text))) for text in texts}
    sharers = Counter(place.values())
    # An order merges the spellings of a word, but never two codes.
    merged = {text for text in texts if isinstance(text, Labelled) and text not in stated and sharers[place[text]] > 1}
    if absent := [text for text in texts if place[text] is None or text in merged]:
        raise InputError(
            f"{sheet.path} has the category {shown(absent[0])} too. Add it, or name it as missing.", key="order"
        )
    return Categories({text: stated[place[text] or 0] for text in sorted(texts, key=lambda text: place[text] or 0)})


def categories_of(
    numbers: Numbers,
    first_rows: Mapping[str, int],
    names: Sequence[str],
    options: PilotOptions,
    apart: Callable[[str, str], bool],
) -> Categories:
    """`names` starts with the column's heading. `apart` says whether two spellings stand side by side."""
    sheet = numbers.sheet
    if len(first_rows) > _limits.CATEGORIES:
        raise sheet.error(
            0, f"a variable has over {_limits.CATEGORIES:,} different values. Name columns that hold categories."
        )
    if code := outlying_code(first_rows):
        sheet.notify(
            f"{shown(code)} in {shown(names[0])} is far from the other values. If it means missing, name it as missing."
        )
    if stated := stated_order(sheet, options, names, first_rows):
        return stated
    if declared := sheet.orders.get(names[0]):
        # Codes that are letters stand in alphabetical order, which says nothing of their labels.
        has_ranks = all(map(readings, filter(None, sheet.declared.value_labels.get(names[0], ()))))
        return Categories({text: text for text in declared if text in first_rows}, has_ranks)
    are_numbers = all(map(readings, first_rows))
    values = {text: numbers.read(text, row) if are_numbers else None for text, row in first_rows.items()}
    merged = merged_spellings(sheet, values, apart)
    ranks: dict[str, Any] = {text: values[text] if are_numbers else _number_within(text) for text in merged}
    is_ordered = None not in ranks.values() and len(set(ranks.values())) == len(set(merged.values()))
    ordered = sorted(
        merged, key=lambda text: (ranks[text] if is_ordered or are_numbers else 0, _folded(text), merged[text])
    )
    found = Categories({text: merged[text] for text in ordered}, is_ordered)
    # No before yes is alphabetical, and the natural order too.
    return replace(found, is_ordered=True) if success_among(found.names) == found.names[-1] else found


def look_sorted(names: Sequence[str]) -> bool:
    """Whether a table's labels are grades in the alphabetical order that R and pandas give them."""
    words = [name.casefold() for name in names]
    return len(words) > 2 and words == sorted(words) and sum(map(bool, map(_GRADE.fullmatch, words))) > 1


def order_caution(variables: Iterable[str]) -> str:
    named = " and ".join(variables)
    return (
        f"The order of {named} is only alphabetical, so the ordinal measures may mislead; give an order."
        if named
        else ""
    )


def chosen_success(options: PilotOptions, names: Sequence[str]) -> str | None:
    if options.success is None:
        return None
    matching = [name for name in names if name == options.success] or [
        name for name in names if _folded(name) == _folded(options.success)
    ]
    if len(names) != 2 or len(matching) != 1:
        raise InputError(f"expected one of two outcomes, and they are {', '.join(names[:12])}.", key="success")
    return matching[0]


def check_orders_are_used(options: PilotOptions, names: Sequence[str]) -> None:
    for name in options.order:
        if column_key(name) not in map(column_key, names):
            raise InputError(
                f"{shown(name)} is not one of the variables. {suggest(name, filter(None, names))}", key="order"
            )
