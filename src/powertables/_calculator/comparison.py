"""One question by every method of its test, which is why programs disagree."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from powertables._calculator.answers import Answered
from powertables._errors import InputError
from powertables._grids.grid import Grid
from powertables._grids.results import survey
from powertables._render.document import BELOW_TARGET, NO_ANSWER, Column, Document, Entry, Note, Row, Table
from powertables._render.footnotes import Footnotes
from powertables._render.naming import true_method
from powertables._render.wording import listed

_MOST_SECONDS = 8.0


@dataclass(frozen=True)
class Way:
    method: str
    statistic: str | None
    programs: str
    # Or why the method cannot answer.
    answered: Answered | str


def _answered(grid: Grid) -> Answered | str:
    try:
        costs = survey(grid, check_settings=False)
    except InputError as error:
        return error.message[0].upper() + error.message[1:]
    if "confirm" in grid.parameters:
        # An effect size alone does not say what to enumerate or simulate.
        with suppress(InputError):
            grid, costs = (confirmed := grid.with_axes(confirm=[True])), survey(confirmed, check_settings=False)
    if (seconds := costs.seconds.sum()) > _MOST_SECONDS:
        return f"It would take about {seconds:,.0f} seconds. Ask for this method alone."
    return Answered.of(grid, costs)


def every_way(grid: Grid) -> Iterator[Way]:
    if grid.size > 1:
        raise InputError("methods are compared for one question. Give one value for each parameter.")
    design = grid.designs[0]
    programs, applied = design.prose.programs, design.parameters.get("statistic")
    for method in design.methods:
        for statistic in applied.choices if applied and method == "exact" else [None]:
            own = grid.with_axes(method=[method], **({"statistic": [statistic]} if statistic else {}))
            yield Way(method, statistic, programs.get(method, programs.get(statistic or "", "")), _answered(own))


def way_records(ways: list[Way]) -> list[Mapping[str, Any]]:
    return [
        {"method": way.method, "statistic": way.statistic, **record, "programs": way.programs or None}
        for way in ways
        for record in (
            [{"status": "not computed", "note": way.answered}]
            if isinstance(way.answered, str)
            else way.answered.records()
        )
    ]


def _figure(answered: Answered, name: str, row: int) -> Entry:
    results = answered.results
    if name == "true_power" and results.value(name, row) is None:
        question = next(answered.grid.questions())[1]
        name = "power" if question.models[row].is_exact(question.cells) else name
    if results.value(name, row) is None:
        return Entry(NO_ANSWER)
    return Entry(answered.words.figure(results, name, row), True, (BELOW_TARGET,) * results.below_target(name, row))


def comparison_document(grid: Grid, ways: list[Way]) -> Document:
    design, footnotes = grid.designs[0], Footnotes()
    if not (found := [way.answered for way in ways if isinstance(way.answered, Answered)]):
        raise InputError(f"no method answers this quickly. {ways[0].answered}")
    words, answers = found[0].words, [name for name in found[0].costs.answers if not name.startswith(("true_", "n_"))]
    shown = list(dict.fromkeys([*answers, *(("power", "true_power") if "power" in design.parameters else ())]))
    rows = []
    for way in ways:
        label = design.methods[way.method].label + (f", {design.words[way.statistic].label}" if way.statistic else "")
        if isinstance(answered := way.answered, str):
            rows.append(
                Row(
                    (Entry(label, marks=(footnotes.mark(answered),)),),
                    (*[Entry(NO_ANSWER)] * len(shown), Entry(way.programs)),
                )
            )
            continue
        for row in range(len(answered.results)):
            term = f": {answered.results.value('term', row)}" * (len(answered.results) > 1)
            failed = answered.results.value("status", row) != "ok"
            marks = (footnotes.mark(answered.results.value("note", row)),) if failed else ()
            cells = (*(_figure(answered, name, row) for name in shown), Entry(way.programs))
            rows.append(Row((Entry(label + term, marks=marks),), cells))
    confirmed = dict.fromkeys(true_method(words, way) for each in found for way in each.results.used("true_method"))
    said = "Each method finds its own answer and states its own power."
    said += f" A formula's true power is found by {listed(confirmed, 'or')}." if confirmed else ""
    said += " Programs are named only where we have checked the method against their figures."
    notes = [Note("", said), *footnotes.notes()]
    notes += [Note(BELOW_TARGET, "Below the target power.")] * any(cell.marks for row in rows for cell in row.cells)
    stub, *columns = (Column(text, text, (text,)) for text in ("Method", *map(words.result_label, shown), "Used by"))
    return Document("methods", "Every method", "", (Table((stub,), tuple(columns), tuple(rows)),), tuple(notes))
