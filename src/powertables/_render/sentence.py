"""One result in words: the answer, and a sentence for a methods section."""

import re
from collections.abc import Sequence

from powertables._grids.results import Results
from powertables._render.naming import (
    called_test,
    cited,
    constants,
    design_at,
    is_setup,
    method_at,
    percent,
    restated,
    size_called,
    stated,
    true_method,
    with_setup,
)
from powertables._render.wording import Vocabulary, capitalised, is_idle, listed, lowered, with_article
from powertables._solver.answer import SOLVED
from powertables._solver.sawtooth_search import UNPROVED

_STATED_ELSEWHERE = ("n", "power", "beta", "sizes", "allocation", "dropout", "label", "term")
_ALSO_SHOWN = ("se", "size", "n_enrol_total")


def _figure(words: Vocabulary, results: Results, name: str, row: int) -> str:
    value = results.value(name, row)
    if not isinstance(value, float):
        return value or "none"
    return words.figure(results, name, row) + " (below the target)" * results.below_target(name, row)


def answer_lines(words: Vocabulary, results: Results, answers: Sequence[str]) -> list[str]:
    return [f"{name} = {text}" for name, text in answer_figures(words, results, answers).items()] or ["unattainable"]


def answer_figures(words: Vocabulary, results: Results, answers: Sequence[str]) -> dict[str, str]:
    """Of one result, by name, with the unknown first; none if it is unattainable."""
    if results.value("status", 0) != "ok":
        return {}
    true = [name for name in answers if name.startswith("true_")]
    ordered = [*(name for name in answers if name not in true), "n", "n_total", "power", *true, *_ALSO_SHOWN]
    ordered += [
        name for name, quantity in words.grid.quantities.items() if quantity.is_effect and quantity.digits is None
    ]
    names = [name for name in dict.fromkeys(ordered) if results.value(name, 0) is not None]
    return {name: _figure(words, results, name, 0) for name in names}


def _sample(results: Results, row: int) -> str:
    n, everyone, counts = (results.value(name, row) for name in ("n", "n_total", "n_counts"))
    sizes: list[str] = []
    while (size := results.value(f"n{len(sizes) + 1}", row)) is not None:
        sizes.append(f"{size:,.0f}")
    if sizes:
        return f"{everyone:,.0f} participants (in groups of {listed(sizes)})"
    plural = "s" * (n != 1)
    if counts in ("everyone", "pairs"):
        return f"{n:,.0f} {'pair' if counts == 'pairs' else 'participant'}{plural}"
    unit = "per " + size_called(counts).rpartition(" ")[2] if " per " in size_called(counts) else f"in {counts}"
    return f"{n:,.0f} participant{plural} {unit}" + (f" ({everyone:,.0f} in total)" if everyone else "")


def _method(words: Vocabulary, results: Results, row: int) -> str:
    described = cited(*method_at(words, results, row))
    if (error := results.value("se", row)) is None:
        return described
    return (
        f"{described}, from {results.value('reps', row):,.0f} replicates and seed {results.value('seed', row):.0f} "
        f"(standard error {words.result('se', error)})"
    )


class _Question:
    """One result's inputs, sorted by their part in a sentence."""

    def __init__(self, words: Vocabulary, results: Results, row: int) -> None:
        grid, own = words.grid, results[row : row + 1]
        self.design = design = design_at(grid, results, row)
        self.given = given = {name: at for name, c in grid.columns(own.cell).items() if (at := c.at(0)) is not None}
        names = [
            name
            for name in given
            if name in design.parameters
            and design.parameters[name].in_note
            and name not in _STATED_ELSEWHERE
            and not is_idle(results, name, row)
        ]
        known = constants(grid, own)
        called = called_test(design, own, known)
        self.test = with_setup(words, design, called, given, [name for name in names if is_setup(design, name)])
        if given.get("find") != "alpha":
            self.test += f" at {words.assignment('alpha', results.value('alpha', row))}"
        self.effects, self.null, self.assumed = list[str](), list[str](), list[str]()
        for name in (name for name in names if not is_setup(design, name)):
            part = (
                self.null
                if name in design.prose.null
                else self.assumed
                if name in design.prose.assumed
                else self.effects
            )
            how = design.restated.get(name)
            part.append(
                restated(words, how.name, results.value(how.column, row))
                if how
                else stated(words, design, name, given[name])
            )
        if "allocation" in given and results.value("n1", row) is None:
            self.assumed.append(stated(words, design, "allocation", given["allocation"]))
        # With a margin, the effect is what is taken to be true, and may well be none.
        self.has_margin = any(results.value(name, row) is not None for name in ("margin", "equivalence"))

    def purpose(self, solved: Sequence[str] = ()) -> str:
        effects, assumed = (solved, [*self.effects, *self.assumed]) if solved else (self.effects, self.assumed)
        verb = (
            "when"
            if self.has_margin and all(" = " in text for text in effects)
            else "with"
            if self.has_margin
            else "to detect"
        )
        return (
            (f" {verb} {listed(effects)}" if effects else "")
            + (f" against {listed(self.null)}" if self.null else "")
            + (f", assuming {listed(assumed)}" if assumed else "")
        )


def _finding(words: Vocabulary, results: Results, row: int, answers: Sequence[str], asked: _Question) -> list[str]:
    target, unknown, test = results.value("target_power", row), results.value(SOLVED, row), asked.test
    goal = f"{percent(words, target)} power" if target else ""
    if results.value("status", row) != "ok":
        return [f"For {test}, {goal}{asked.purpose()}{',' * bool(asked.assumed)} is unattainable."]
    method = _method(words, results, row)
    computed = f"Power was computed by {method}."
    if results.value("n", row) is None:
        needed = _solution(words, results, unknown, row)
        return [f"{test} needs {needed} for {goal}{asked.purpose()}.", computed]
    sample = _sample(results, row)
    if results.value("power", row) is None:
        label, figure = words.result_label(unknown).lower(), _figure(words, results, unknown, row)
        return [f"For {test} with {sample}{asked.purpose()}, the {label} of power by {method} is {figure}."]
    power = _figure(words, results, "power", row)
    if not target:
        return [f"With {sample}, {test} has a power of {power}{asked.purpose()}.", computed]
    achieved = f"The achieved power is {power}, by {method}."
    if unknown == "n":
        return [f"{test} needs {sample} for {goal}{asked.purpose()}.", achieved]
    names = dict.fromkeys(re.sub(r"_(lower|upper)$", "", name) for name in answers if not name.startswith("true_"))
    first, *others = (_solution(words, results, name, row) for name in names)
    if unknown == "alpha":
        return [f"With {sample}, {test} has {goal} at {first}{asked.purpose()}.", achieved]
    if unknown in asked.design.prose.setup:
        return [
            f"With {sample}, {test} has {goal}{asked.purpose()} with as many as "
            f"{asked.design.prose.setup[unknown](results.value(unknown, row))}.",
            achieved,
        ]
    return [
        f"With {sample}, {test} has {goal}{asked.purpose([first + (f' ({listed(others)})' if others else '')])}.",
        computed,
    ]


def methods_sentence(words: Vocabulary, results: Results, row: int, answers: Sequence[str]) -> str:
    asked = _Question(words, results, row)
    said = _finding(words, results, row, answers, asked)
    if results.value("n_checked", row) and UNPROVED not in (results.value("note", row) or ""):
        said.append("This size is proved smallest.")
    if (stable := results.value("n_stable", row)) and stable != results.value("n", row):
        said.append(
            f"Power dips again, and stays at the target from n = {stable:,.0f} (checked to "
            f"{results.value('n_checked', row):,.0f})."
        )
    if results.value("true_power", row) is not None:
        said.append(_true_power(words, results, row, asked))
    if enrolled := results.value("n_enrol_total", row):
        said.append(
            f"To allow for {percent(words, asked.given['dropout'])} dropout, {enrolled:,.0f} must be enrolled in total."
        )
    said += [
        q.stated.format(text)
        for name, q in words.grid.quantities.items()
        if q.stated and (text := results.value(name, row))
    ]
    return capitalised(" ".join(filter(None, (*said, words.without_keys(results.value("note", row) or "")))))


def _true_power(words: Vocabulary, results: Results, row: int, asked: _Question) -> str:
    unknown = results.value(SOLVED, row)
    sides = [side for side in ("lower", "upper") if results.value(f"true_power_{side}", row) is not None]
    figures = [
        f"{_figure(words, results, f'true_power_{side}', row)} at {words.result_label(unknown)} = "
        f"{_figure(words, results, f'{unknown}_{side}', row)}"
        for side in sides
    ] or [_figure(words, results, "true_power", row)]
    settings = [
        f" with {stated(words, asked.design, name, value)}"
        for name, value in asked.given.items()
        if is_idle(results, name, row) and words.grid.parameters[name].methods and words.grid.parameters[name].in_note
    ]
    way = true_method(words, results.value("true_method", row))
    return f"The true power, by {way}{''.join(settings)}, is {listed(figures)}."


def _solution(words: Vocabulary, results: Results, name: str, row: int) -> str:
    sides = [f"{name}_{side}" for side in ("lower", "upper") if results.value(f"{name}_{side}", row) is not None] or [
        name
    ]
    figures = " or ".join(_figure(words, results, side, row) for side in sides)
    return (
        f"{figures} times the stated effect"
        if name == "scale"
        else with_article(f"{lowered(label)} of {figures}")
        if (label := words.result_label(name))[1:3].islower() and label[:3].isalpha() and len(label) > 2
        else f"{label} = {figures}"
    )
