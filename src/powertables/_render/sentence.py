"""One result in words: the answer, and a sentence for a methods section."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from powertables._designs.registry import design_named
from powertables._grids.results import Results
from powertables._render.wording import Vocabulary, capitalised, is_idle, listed, sidedness
from powertables._solver.answer import SOLVED

_STATED_ELSEWHERE = ("n", "power", "beta", "sizes", "allocation", "dropout", "label", "term")
_ALSO_SHOWN = ("se", "size", "n_enrol_total")


def _figure(words: Vocabulary, results: Results, name: str, row: int) -> str:
    value = results.value(name, row)
    if not isinstance(value, float):
        return value or "none"
    return words.figure(results, name, row) + " (below the target)" * results.below_target(name, row)


def answer_lines(words: Vocabulary, results: Results, answers: Sequence[str]) -> list[str]:
    if results.value("status", 0) != "ok":
        return ["unattainable"]
    true = [name for name in answers if name.startswith("true_")]
    ordered = [*(name for name in answers if name not in true), "n", "n_total", "power", *true, *_ALSO_SHOWN]
    ordered += [
        name for name, quantity in words.grid.quantities.items() if quantity.is_effect and quantity.digits is None
    ]
    names = [name for name in dict.fromkeys(ordered) if results.value(name, 0) is not None]
    return [f"{name} = {_figure(words, results, name, 0)}" for name in names]


def _sample(results: Results, row: int) -> str:
    n, everyone, counts = (results.value(name, row) for name in ("n", "n_total", "n_counts"))
    sizes: list[str] = []
    while (size := results.value(f"n{len(sizes) + 1}", row)) is not None:
        sizes.append(f"{size:,.0f}")
    if sizes:
        return f"{everyone:,.0f} in total (in groups of {listed(sizes)})"
    if counts in ("everyone", "pairs"):
        return f"{n:,.0f} {'pairs' if counts == 'pairs' else 'in total'}"
    return f"{n:,.0f} {'per group' if counts == 'each group' else 'in ' + counts}" + (
        f" ({everyone:,.0f} in total)" if everyone else ""
    )


def _method(words: Vocabulary, results: Results, row: int) -> str:
    described = design_named(words.grid.tests[0]).methods[results.value("method", row)].phrase
    if statistic := results.value("statistic", row):
        described += (
            f" of {words.grid.words[statistic].phrase}"
            if results.value("method", row) in ("exact", "simulated")
            else ""
        )
    if results.value("se", row) is not None:
        described += f", {results.value('reps', row):,.0f} replicates, seed {results.value('seed', row):.0f}"
    return described


def methods_sentence(words: Vocabulary, results: Results, row: int, answers: Sequence[str]) -> str:
    grid, design = words.grid, design_named(words.grid.tests[0])
    given = {name: column.at(0) for name, column in grid.columns(results.cell[row : row + 1]).items()}
    stated = [
        words.assignment(name, value)
        for name, value in given.items()
        if grid.parameters[name].in_note
        and name not in (*_STATED_ELSEWHERE, *design.restated)
        and not is_idle(results, name, row)
    ]
    stated += [
        f"{how.name} ({results.value(how.column, row)})" for name, how in design.restated.items() if name in given
    ]
    if "allocation" in given and results.value("n1", row) is None:
        stated.append(words.assignment("allocation", given["allocation"]))
    finds_alpha = given.get("find") == "alpha"
    setting = [sidedness(design, results[row : row + 1])]
    setting += [] if finds_alpha else [words.assignment("alpha", results.value("alpha", row))]
    term = f", term {results.value('term', row)}" if results.value("term", row) else ""
    opening = f"For the {design.title}{term} ({', '.join(setting)})" + (f" with {listed(stated)}" if stated else "")
    target = results.value("target_power", row)
    goal = words.inputs("power", [target])[target] if target else ""
    if results.value("status", row) != "ok":
        return f"{opening}, a power of {goal} is unattainable. {results.value('note', row)}"
    result = "power" if results.value("power", row) is not None else results.value(SOLVED, row)
    power = _figure(words, results, result, row)
    if results.value("n", row) is None:
        return (
            f"{opening}, a power of {goal} needs {words.result_label(result)} = {power}. Method: "
            f"{_method(words, results, row)}."
        )
    sample = _sample(results, row)
    solved = dict.fromkeys(re.sub(r"_(lower|upper)$", "", name) for name in answers if not name.startswith("true_"))
    if not target:
        outcome = f"a sample of {sample} gives a {words.result_label(result).lower()} of {power}"
    elif results.value(SOLVED, row) == "n":
        outcome = f"a power of {goal} requires {sample}; the achieved power is {power}"
    else:
        outcome = (
            f"a sample of {sample} has a power of {power} at "
            f"{listed(_solution(words, results, name, row) for name in solved)}"
        )
    said = [f"{opening}, {outcome}.", f"Method: {_method(words, results, row)}."]
    if (stable := results.value("n_stable", row)) and stable != results.value("n", row):
        said.append(
            f"Power dips again, and stays at the target from n = {stable:,.0f} (checked to "
            f"{results.value('n_checked', row):,.0f})."
        )
    if results.value("true_power", row) is not None:
        said.append(_true_power(words, results, row, given))
    if enrolled := results.value("n_enrol_total", row):
        said.append(f"With {100 * given['dropout']:g}% dropout, {enrolled:,.0f} must be enrolled in total.")
    said += [
        f"{q.label}: {text}." for name, q in grid.quantities.items() if q.stated and (text := results.value(name, row))
    ]
    return capitalised(" ".join(filter(None, (*said, results.value("note", row)))))


def _true_power(words: Vocabulary, results: Results, row: int, given: Mapping[str, Any]) -> str:
    unknown = results.value(SOLVED, row)
    sides = [side for side in ("lower", "upper") if results.value(f"true_power_{side}", row) is not None]
    figures = [
        f"{_figure(words, results, f'true_power_{side}', row)} at {words.result_label(unknown)} = "
        f"{_figure(words, results, f'{unknown}_{side}', row)}"
        for side in sides
    ] or [_figure(words, results, "true_power", row)]
    settings = [
        words.assignment(name, value)
        for name, value in given.items()
        if is_idle(results, name, row) and words.grid.parameters[name].methods and words.grid.parameters[name].in_note
    ]
    return f"The true power ({', '.join([results.value('true_method', row), *settings])}) is {listed(figures)}."


def _solution(words: Vocabulary, results: Results, name: str, row: int) -> str:
    sides = [f"{name}_{side}" for side in ("lower", "upper") if results.value(f"{name}_{side}", row) is not None] or [
        name
    ]
    figures = " or ".join(_figure(words, results, side, row) for side in sides)
    return (
        f"{figures} times the given departures from the null"
        if name == "scale"
        else f"{words.result_label(name)} = {figures}"
    )
