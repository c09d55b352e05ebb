"""A test, its sample and its method in a statistician's words, for notes and sentences alike."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from powertables._designs.registry import design_named
from powertables._grids.arrangement import input_columns
from powertables._grids.grid import Grid
from powertables._grids.results import Results
from powertables._render.wording import Vocabulary, listed, lowered, with_article
from powertables._solver.declaration import Called, Design, Source

_SIZES = {
    "everyone": "total sample size",
    "pairs": "number of pairs",
    "each group": "sample size per group",
    "each between-subject cell": "sample size per group",
    "each sequence": "sample size per sequence",
    "each group whose size is not fixed": "size of each group that is not fixed",
}
_HYPOTHESES = ("margin", "equivalence")
_NO_FORMULA = ("exact", "simulated")


def design_at(grid: Grid, results: Results, row: int) -> Design:
    return design_named(results.value("test", row) or grid.tests[0])


def size_called(counts: str) -> str:
    return _SIZES.get(counts, f"size of {counts}")


def constants(grid: Grid, results: Results) -> dict[str, Any]:
    """The inputs that are the same in all of these results, defaults included."""
    names = [name for name in grid.parameters if name in grid.names or name == "term"]
    fixed = {p.name: p.default for p in grid.parameters.values() if p.kind == "word" and p.name not in grid.names}
    for name, column in zip(names, input_columns(grid, results, names), strict=True):
        if len(values := column.used()) == 1 and not (column.codes < 0).any():
            fixed[name] = values[0]
    return {name: value for name, value in fixed.items() if value is not None}


def called_test(design: Design, results: Results, given: Mapping[str, Any]) -> Called:
    """With its article and its sides, as in "a two-sided t test of paired means"."""
    has_sides = "alternative" in design.parameters
    called = design.prose.called(given) if design.prose.called else Called(design.title, has_sides=has_sides)

    def side(row: int) -> str:
        chosen = results.value("alternative", row)
        if results.value("equivalence", row):
            return "equivalence"
        if results.value("margin", row) is not None and chosen != "two-sided":
            return "one-sided"
        return design.words[chosen].phrase if chosen in design.words else "two-sided"

    sides = list(dict.fromkeys(map(side, range(len(results))))) if called.has_sides else []
    kinds = sorted({each.partition(" ")[0] for each in sides})
    direction = sides[0].partition(" ")[2] if len(sides) == 1 else ""
    text = " ".join(
        filter(None, (" or ".join(kinds).replace("one-sided or two", "one- or two"), called.text, direction))
    )
    if kinds == ["equivalence"]:
        text = f"{called.text} for equivalence (two one-sided tests)"
    return Called(with_article(text), called.states)


def _sources(design: Design, results: Results, row: int, method: str, statistic: str | None) -> list[Source]:
    sources = design.prose.sources
    keys = [f"{method} {name}" for name in _HYPOTHESES if results.value(name, row) is not None]
    return [sources[key] for key in (*keys, method, statistic or "") if key in sources][:1]


def method_at(words: Vocabulary, results: Results, row: int) -> tuple[str, tuple[Source, ...]]:
    """Words that can follow "by", and what they cite."""
    design, method = design_at(words.grid, results, row), results.value("method", row)
    text, statistic = design.methods[method].phrase, results.value("statistic", row)
    if statistic and method in _NO_FORMULA:
        text += f" of {design.words[statistic].phrase}"
    return text, tuple(_sources(design, results, row, method, statistic))


def cited(text: str, sources: Iterable[Source]) -> str:
    citations = "; ".join(sorted({source.citation for source in sources}))
    return f"{text} ({citations})" if citations else text


def true_method(words: Vocabulary, column_text: str) -> str:
    method, _, statistic = column_text.partition(", ")
    way = "exact enumeration" if method == "exact" else "simulation"
    return f"{way} of {words.grid.words[statistic].phrase}" if statistic else way


def percent(words: Vocabulary, share: float) -> str:
    text = f"{100 * share:.10g}%"
    return text.replace(".", ",") if words.style.decimal_comma else text


def stated(words: Vocabulary, design: Design, name: str, value: Any) -> str:
    """An input as part of a sentence: "f = 0.25", "an odds ratio of 2", "three groups"."""
    parameter, label, text = words.grid.parameters[name], words.input_label(name), words.inputs(name, [value])[value]
    if name in design.prose.setup:
        return design.prose.setup[name](value)
    if name in ("power", "dropout"):
        return f"{percent(words, value)} {name}"
    if name == "allocation" and None not in value:
        return "group sizes in the ratio " + re.sub("[,;] ", ":", text)
    if not label[1:2].islower() or name in words.style.labels or label == name:
        return words.assignment(name, value)
    if parameter.kind == "word":
        return f"no {label.lower()}" if value == "none" else f"the {text} {label.lower()}"
    label = lowered(label)
    if isinstance(value, tuple) and len(value) > 1:
        return f"{label.removesuffix('s')}s of ({text})"
    return with_article(f"{label} of {text}")


def with_setup(
    words: Vocabulary, design: Design, called: Called, given: Mapping[str, Any], names: Sequence[str]
) -> str:
    """The test, and those of these inputs that describe the study."""
    parts = [
        stated(words, design, name, given[name])
        for name in names
        if name not in called.states and given[name] != "none"
    ]
    return f"{called.text} with {listed(parts)}" if parts else called.text


def is_setup(design: Design, name: str) -> bool:
    return name in design.prose.setup or name == "term" or design.parameters[name].kind == "word"


def restated(words: Vocabulary, what: str, column_text: str) -> str:
    """From "a1 = 1; a2 = 2" to "cell means of 1 (a1) and 2 (a2)"."""
    pairs = re.findall(r"(.+?) = ([^;=]+)(?:; |$)", column_text)
    return f"{what} of " + listed(
        f"{value.replace('.', ',') if words.style.decimal_comma else value} ({name})" for name, value in pairs
    )
