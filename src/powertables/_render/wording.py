"""Names and sentences that say how a figure was made."""

from collections.abc import Iterable, Sequence
from typing import Any

from powertables._designs.model import Design
from powertables._designs.quantities import quantity_named
from powertables._inputs.grid import Grid
from powertables._inputs.specs import Style
from powertables._inputs.values import as_typed
from powertables._render.numbers import input_texts, rounded, styled

_WORDS = {
    "noncentral": "Noncentral",
    "z": "z",
    "z_unpooled": "z, unpooled",
    "z_corrected": "z, corrected",
    "arcsine": "Arcsine",
    "liu": "Liu",
    "exact": "Exact",
    "simulated": "Simulated",
    "pearson": "Pearson",
    "likelihood_ratio": "Likelihood ratio",
    "yates": "Yates",
    "fisher": "Fisher",
    "gg": "Greenhouse–Geisser",
    "hf": "Huynh–Feldt",
    "bh": "Benjamini–Hochberg",
    "by": "Benjamini–Yekutieli",
}
STATISTICS = {
    "pearson": "Pearson's statistic",
    "likelihood_ratio": "the likelihood-ratio statistic",
    "yates": "Yates's corrected statistic",
    "fisher": "Fisher's exact test",
}
_ALTERNATIVES = {"two-sided": "two-sided", "less": "one-sided (p₁ < p₂)", "greater": "one-sided (p₁ > p₂)"}
_BOUNDED_RESULTS = ("power", "se", "size", "epsilon", "eta_squared", "abs_error", "_lower", "_upper")


def listed(words: Iterable[str], last: str = "and") -> str:
    *most, final = words
    return f"{', '.join(most)} {last} {final}" if most else final


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def what_n_counts(kinds: Sequence[str]) -> str:
    """Where some cells have unequal groups, it is group 1 that n counts in all of them."""
    return listed((kind for kind in kinds if "group 1" not in kinds or kind == "group 1" or "fixed" in kind), "or")


def sidedness(design: Design, alternatives: Sequence[str]) -> str:
    if "alternative" in design.parameters and alternatives:
        return listed((_ALTERNATIVES[alternative] for alternative in alternatives), "or")
    return "two-sided"


class Vocabulary:
    """How one table names its inputs and results, and writes their values."""

    def __init__(self, grid: Grid, style: Style) -> None:
        self.grid, self.style = grid, style

    def input_label(self, name: str) -> str:
        return self.style.labels.get(name, self.grid.parameters[name].label or name)

    def result_label(self, name: str) -> str:
        quantity = quantity_named(name)
        if not quantity:
            return self.input_label(name) if name in self.grid.parameters else self.style.labels.get(name, name)
        # `power` is the target among the inputs, and the power achieved among the results.
        return (
            quantity.label
            if name == "power" and name in self.grid.names
            else self.style.labels.get(name, quantity.label)
        )

    def _bounded(self, name: str) -> bool:
        parameter = self.grid.parameters.get(name)
        return parameter.high <= 1 if parameter else name != "effect_size" and name.endswith(_BOUNDED_RESULTS)

    def result(self, name: str, value: float, all_whole: bool = False) -> str:
        quantity, parameter, chosen = quantity_named(name), self.grid.parameters.get(name), self.style.digits
        whole = (quantity.digits == 0 if quantity else parameter and parameter.whole) or (
            name in ("df", "df2") and all_whole
        )
        if not isinstance(chosen, int) and name in chosen:
            digits = chosen[name]
        else:
            usual = quantity.digits if quantity and quantity.digits is not None else 3
            digits = 0 if whole else chosen if isinstance(chosen, int) else usual
        text = rounded(value, digits)
        if name == "alpha" and 0 < value < 10 ** (1 - digits):
            # A solved alpha can be far smaller than any fixed number of decimals shows.
            text = f"{value:.2g}"
        return styled(text, self.style, self._bounded(name))

    def inputs(self, name: str, values: Iterable[Any]) -> dict[Any, str]:
        """The text of each value. Numbers, and the entries of a vector, share their number of decimals."""
        given = [value for value in dict.fromkeys(values) if value is not None]
        parameter = self.grid.parameters[name]
        if parameter.kind in ("word", "text", "flag", "labels"):
            words = _WORDS if parameter.kind == "word" else {}
            return {value: self.style.labels.get(as_typed(value), words.get(value, as_typed(value))) for value in given}
        chosen = None if isinstance(self.style.digits, int) or name == "power" else self.style.digits.get(name)
        least = (2 if parameter.high <= 1 else 0) if chosen is None else chosen
        between = "; " if self.style.decimal_comma else ", "

        def text(value: Any, texts: dict[float, str], nested: bool = False) -> str:
            if isinstance(value, tuple):
                inner = between.join(text(entry, texts, True) for entry in value)
                return f"({inner})" if nested else inner
            return "n" if value is None else styled(texts[value], self.style, self._bounded(name))

        shared = input_texts((value for value in given if not isinstance(value, tuple)), least)
        return {v: text(v, input_texts(_flat(v), least) if isinstance(v, tuple) else shared) for v in given}

    def assignment(self, name: str, value: Any) -> str:
        text = self.inputs(name, [value])[value]
        label = self.input_label(name)
        label = label.lower() if label[1:2].islower() and name not in self.style.labels else label
        return f"{label} = ({text})" if isinstance(value, tuple) and len(value) > 1 else f"{label} = {text}"


def _flat(values: Iterable[Any]) -> Iterable[float]:
    for value in values:
        if isinstance(value, tuple):
            yield from _flat(value)
        elif value is not None:
            yield value
