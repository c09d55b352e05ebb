"""The note that says what a table's figures are, and the marks that qualify single cells."""

import re
from collections.abc import Iterator, Sequence
from itertools import count, product
from string import ascii_lowercase

from powertables._designs.registry import design_named
from powertables._grids.arrangement import input_columns
from powertables._grids.grid import Grid
from powertables._grids.layout import Layout
from powertables._grids.results import Results
from powertables._render.document import Note
from powertables._render.wording import Vocabulary, capitalised, is_idle, listed, sidedness, what_n_counts
from powertables._solver.answer import SOLVED
from powertables._solver.declaration import Restated
from powertables._solver.solving import NEAREST

_MOST_LISTED_VALUES = 6


def sentences(note: str | None) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Za-z])", note) if note else []


class Footnotes:
    """Hands out a letter for each distinct text."""

    def __init__(self) -> None:
        self.letters: dict[str, str] = {}
        self._unused = ("".join(letters) for length in count(1) for letters in product(ascii_lowercase, repeat=length))

    def mark(self, text: str) -> str:
        if text not in self.letters:
            self.letters[text] = next(self._unused)
        return self.letters[text]

    def notes(self) -> list[Note]:
        return [Note(letter, text) for text, letter in self.letters.items()]


def _entries(words: Vocabulary, layout: Layout, results: Results) -> list[str]:
    found_n = "n" in results.used(SOLVED) and not any(NEAREST in note for note in results.used("note"))
    said = []
    if len(layout.show) == 1 and layout.columns:
        label = words.result_label(layout.show[0])
        what = (
            f"the smallest {label} that reaches the target power"
            if layout.show[0] == "n" and found_n and "n" not in words.grid.names
            else label
        )
        said.append(f"Entries are {what[0].lower() + what[1:] if what[1:2].islower() else what}.")
    elif "n" in layout.show and found_n:
        where = "Where it is not given, " * ("n" in words.grid.names)
        said.append(f"{where}{words.result_label('n')} is the smallest size that reaches the target power.")
    explained = {
        name: q for name in layout.show if (q := words.grid.quantity(name)) and q.explained and results.used(name)
    }
    said += [f"{words.result_label(name)}: {quantity.help}." for name, quantity in explained.items()]
    if "size" in layout.show and (nulls := results.used("size_at")):
        pooled = [re.sub(r" = .*", "", null).replace("pooled", "the pooled") for null in nulls]
        said.append(f"The size is taken at {listed(dict.fromkeys(pooled), 'or')}.")
    if "effect_size" in layout.show and (kinds := results.used("effect_size_type")):
        said.append(f"The effect size is {listed(kinds, 'or')}.")
    return said


def _only_confirms(words: Vocabulary, results: Results, name: str) -> bool:
    is_setting = bool(words.grid.parameters[name].methods and results.used("true_method"))
    return is_setting and all(is_idle(results, name, row) for row in range(len(results)))


def _methods(words: Vocabulary, results: Results) -> list[str]:
    tests = (results.value("test", row) or words.grid.tests[0] for row in range(len(results)))
    used = dict.fromkeys((test, results.value("method", row)) for row, test in enumerate(tests))
    # One name can stand for a different formula in each test.
    described = {design_named(test).methods[method].phrase: method for test, method in used}
    names = words.inputs("method", described.values())
    parts = [
        text if len(described) == 1 or text.startswith(names[method][:5].lower()) else f"{names[method]}, {text}"
        for text, method in described.items()
    ]
    said = [f"Method{'s' * (len(parts) > 1)}: {'; '.join(parts)}."]
    applied = (row for row in range(len(results)) if results.value("method", row) in ("exact", "simulated"))
    if statistics := dict.fromkeys(filter(None, (results.value("statistic", row) for row in applied))):
        said.append(f"The test applied uses {listed((words.grid.words[name].phrase for name in statistics), 'or')}.")
    if confirmed := results.used("true_method"):
        ways = (
            f"{how} with {words.grid.words[test].phrase}" if test else how
            for how, _, test in (way.partition(", ") for way in confirmed)
        )
        settings = [
            f", with {listed((words.assignment(name, value) for value in results.used(name)), 'or')}"
            for name in words.grid.names
            if words.grid.parameters[name].in_note and _only_confirms(words, results, name)
        ]
        label = words.result_label("true_power")
        said.append(f"{label}, at the formula's answer, is {listed(ways, 'or')}{''.join(settings)}.")
    if results.used("se") or results.used("true_se"):
        replicates = results.used("reps")
        counts = [
            f"{count:,.0f}".replace(",", "\u00a0" if words.style.decimal_comma else ",") for count in replicates[:5]
        ]
        seeds = [f"{seed:.0f}" for seed in results.used("seed")[:5]]
        said.append(f"Simulations use {listed(counts, 'or')} replicates and seed {listed(seeds, 'or')}.")
    return said


def general_note(words: Vocabulary, layout: Layout, results: Results) -> str:
    """The test, sidedness, alpha, method and what n counts, then the inputs that the layout does not show."""
    grid, placed = words.grid, (*layout.rows, *layout.columns)
    designs = [design_named(test) for test in grid.tests]
    sides = dict.fromkeys(sidedness(design, results) for design in designs)
    tests = f"{listed(design.title for design in designs)}, {listed(sides, 'or')}"
    alphas = input_columns(grid, results, ["alpha"])[0].used()
    if "alpha" in layout.show or not alphas or len(alphas) > _MOST_LISTED_VALUES:
        level = "α as shown" if "alpha" in (*placed, *layout.show) else "α as in the tidy results"
    else:
        level = "α = " + listed(words.inputs("alpha", alphas).values(), "or")
    said = [f"{capitalised(tests)}; {level}.", *_entries(words, layout, results)]
    if not results.used("n") and "ok" in results.used("status"):
        pass
    elif len(designs) == 1:
        said.append(f"{words.result_label('n')} counts {what_n_counts(results.used('n_counts'))}.")
    else:
        kinds = dict.fromkeys(
            (results.value("test", row), results.value("n_counts", row)) for row in range(len(results))
        )
        said.append(
            "n counts " + "; ".join(f"{counts} in the {design_named(test).title}" for test, counts in kinds) + "."
        )
    said += [*_methods(words, results), *_unplaced_inputs(words, layout, results), *_restatements(words, results)]
    return " ".join([*said, *_statements(words, results)])


def _statements(words: Vocabulary, results: Results) -> Iterator[str]:
    for name, quantity in words.grid.quantities.items():
        if quantity.stated and (texts := results.used(name)):
            # Texts that differ only in a number that the table shows are given once.
            general = dict.fromkeys(re.sub(r"(the margin|limit) of [-−\d.e+]*\d", r"\1", text) for text in texts)
            yield f"{quantity.label}: {'; or '.join(general if len(texts) > 1 else texts)}."


def _unplaced_inputs(words: Vocabulary, layout: Layout, results: Results) -> list[str]:
    """Inputs that label no row or column: the same everywhere, or known from a case's label."""
    grid, placed = words.grid, (*layout.rows, *layout.columns)
    echoed = [name for name, how in _restated(grid).items() if len(results.used(how.column)) == 1]
    names = [name for name in grid.names if name not in (*placed, *echoed) and grid.parameters[name].in_note]
    # What only the true power allows for is said of that.
    names = [name for name in names if not _only_confirms(words, results, name)]
    cases = input_columns(grid, results, ["label"])[0] if "label" in placed else None
    scopes: dict[str, list[str]] = {"Throughout": []}
    hidden = []
    for name, column in zip(names, input_columns(grid, results, names), strict=True):
        values, everywhere = column.used(), not (column.codes < 0).any()
        by_case = dict.fromkeys((cases.at(row), column.at(row)) for row in range(len(results))) if cases else {}
        if by_case and len(by_case) == len(dict(by_case.keys())) and not (everywhere and len(values) == 1):
            for case, value in by_case:
                scopes.setdefault(f"For {case}", []).extend(
                    [words.assignment(name, value)] if value is not None else []
                )
        elif len(values) == 1 and (everywhere or name not in layout.show):
            scopes.setdefault("Throughout" if everywhere else "Where given", []).append(
                words.assignment(name, values[0])
            )
        elif name not in layout.show:
            hidden.append(name)
    said = [f"{scope}, {listed(settings)}." for scope, settings in scopes.items() if settings]
    return said + ([f"The tidy results give each case's {listed(hidden)}."] if hidden else [])


def _restated(grid: Grid) -> dict[str, Restated]:
    return {name: how for design in grid.designs for name, how in design.restated.items()}


def _restatements(words: Vocabulary, results: Results) -> Iterator[str]:
    for name, how in _restated(words.grid).items():
        if len(texts := results.used(how.column)) == 1 and {name, *how.also_for} & set(words.grid.names):
            text = re.sub(r"( = -?\d+)\.(?=\d)", r"\1,", texts[0]) if words.style.decimal_comma else texts[0]
            yield f"{capitalised(how.name)}: {text}."
        elif name in words.grid.names:
            yield how.otherwise


def shared_cautions(results: Results, mark_cells: bool) -> Sequence[str]:
    """The cautions that are stated once for the table, in place of a mark on each cell."""
    notes = [sentences(note) for note in results.used("note")]
    everywhere = [text for text in notes[0] if all(text in others for others in notes)]
    return everywhere if mark_cells else list(dict.fromkeys(text for each in notes for text in each))
