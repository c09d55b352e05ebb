"""The standard note, which says what a table's figures are and how they were found."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from powertables._designs.registry import design_named
from powertables._grids.arrangement import input_columns
from powertables._grids.layout import Layout
from powertables._grids.results import Results
from powertables._render.naming import (
    called_test,
    cited,
    constants,
    is_setup,
    method_at,
    restated,
    size_called,
    stated,
    true_method,
    with_setup,
)
from powertables._render.wording import Vocabulary, is_idle, listed, lowered
from powertables._solver.answer import SOLVED
from powertables._solver.declaration import Source
from powertables._solver.sawtooth_search import UNPROVED
from powertables._solver.solving import NEAREST

_MOST_LISTED = 6


class StandardNote:
    def __init__(self, words: Vocabulary, layout: Layout, results: Results) -> None:
        self.words, self.grid, self.layout, self.results = words, words.grid, layout, results
        self.placed = (*layout.rows, *layout.columns)
        tests = np.array([results.value("test", row) or self.grid.tests[0] for row in range(len(results))])
        self.by_test = {test: results[np.flatnonzero(tests == test)] for test in dict.fromkeys(tests.tolist())}
        self.design = design_named(tests[0])
        self.methods: dict[tuple[str, str], set[Source]] = defaultdict(set)
        for row in range(len(results)):
            text, sources = method_at(words, results, row)
            self.methods[results.value("method", row), text].update(sources)
        # Inputs that a sentence has given already.
        self.said = set[str]()

    @property
    def references(self) -> tuple[str, ...]:
        return tuple(sorted({source.reference for sources in self.methods.values() for source in sources}))

    def text(self) -> str:
        parts = (self._opening, self._columns, self._confirmation, self._simulation, self._inputs, self._statements)
        return " ".join(sentence for part in parts for sentence in part())

    def _is_noted(self, name: str) -> bool:
        return self.grid.parameters[name].in_note and name not in self.placed and not self._only_confirms(name)

    def _only_confirms(self, name: str) -> bool:
        is_setting = bool(self.grid.parameters[name].methods and self.results.used("true_method"))
        return is_setting and all(is_idle(self.results, name, row) for row in range(len(self.results)))

    def _test(self, test: str, results: Results) -> str:
        design, given = design_named(test), constants(self.grid, results)
        given = {name: value for name, value in given.items() if name in design.parameters}
        called = called_test(design, results, given)
        if len(self.by_test) > 1:
            return called.text
        setup = [name for name in given if name in self.grid.names and is_setup(design, name) and self._is_noted(name)]
        self.said.update(called.states, setup)
        return with_setup(self.words, design, called, given, setup)

    def _level(self) -> str:
        alphas = input_columns(self.grid, self.results, ["alpha"])[0].used()
        if "alpha" in self.layout.show or not alphas or len(alphas) > _MOST_LISTED:
            return " at the α shown" * ("alpha" in self.placed)
        return " at α = " + listed(self.words.inputs("alpha", alphas).values(), "or")

    def _size(self) -> str:
        """What n is, without its article."""
        kinds: dict[str, list[str]] = defaultdict(list)
        for test, results in self.by_test.items():
            counts = results.used("n_counts")
            # Where some cells have unequal groups, it is the first group that n counts in all of them.
            if first := next((kind for kind in counts if kind.endswith(" 1")), None):
                counts = [
                    first,
                    *(kind for kind in counts if not kind.startswith("each") and kind != first or "fixed" in kind),
                ]
            names = list(dict.fromkeys(map(size_called, counts)))
            if names[-1:] != ["total sample size"] and "total sample size" in names:
                names.append(names.pop(names.index("total sample size")))
            if names:
                kinds[
                    names[0]
                    + "".join(
                        f" (or, where there are no separate groups, the {name})"
                        if name in ("total sample size", "number of pairs")
                        else f" or the {name}"
                        for name in names[1:]
                    )
                ].append(f"the {design_named(test).title}")
        if len(kinds) < 2:
            return next(iter(kinds), "sample size")
        *most, last = sorted(kinds, key=lambda kind: len(kinds[kind]))
        return (
            "".join(f"{kind} for {listed(kinds[kind])}, " for kind in most).replace(", sample", ", the sample")
            + f"and otherwise the {last}"
        )

    def _opening(self) -> Iterator[str]:
        tests = (
            listed((self._test(*each) for each in self.by_test.items()), "or")
            if len(self.by_test) <= 3
            else "each test"
        )
        tests += self._level()
        only = self.layout.show[0] if len(self.layout.show) == 1 else None
        solved = self.results.used(SOLVED)
        if only in ("n", "n_total") and solved == ["n"] and len(self.by_test) == 1 and " (or" not in self._size():
            powers = constants(self.grid, self.results).get("power") if "power" not in self.placed else None
            size = self._size() if only == "n" else size_called("everyone")
            goal = f"{stated(self.words, self.design, 'power', powers)} in " if powers else ""
            self.said.update(("n", "power") if powers else ("n",))
            opening = f"Entries are the {size} needed for {goal}{tests}"
        elif only == "power":
            opening = f"Entries are the power of {tests}"
        elif only and self.layout.columns and only != "n":
            label = lowered(self.words.result_label(only))
            opening = f"Entries are {'the ' if label[1:3].islower() else 'values of '}{label} for {tests}"
        else:
            opening = f"Results are for {tests}"
        ways = {key: cited(key[1], sources) for key, sources in self.methods.items()}
        if len(ways) == 1:
            yield f"{opening}, by {next(iter(ways.values()))}."
            return
        yield f"{opening}."
        names = self.words.inputs("method", [method for method, _ in ways])
        is_labelled = "method" in (*self.placed, *self.layout.show)
        parts = [
            f"{text}, shown as “{names[method]}”"
            if is_labelled and names[method][:5].lower() not in f"{text} "[: 5 if len(names[method]) < 5 else None]
            else text
            for (method, _), text in ways.items()
        ]
        pause = ";" * (len(parts) > 2 or "shown" in parts[0])
        yield f"Power is found by {'; '.join(parts[:-1])}{pause} or {parts[-1]}."

    def _columns(self) -> Iterator[str]:
        words, results, show = self.words, self.results, self.layout.show
        is_mentioned = "n" in (*self.placed, *show) or "n" in self.grid.names
        if is_mentioned and "n" not in self.said and results.used("n_counts") and results.used("n"):
            is_smallest = (
                "n" in show
                and "n" in results.used(SOLVED)
                and not any(NEAREST in note for note in results.used("note"))
            )
            found = "; where it is not given, it is" if "n" in self.grid.names else "; it is"
            yield (
                f"Here {words.result_label('n')} is the {self._size()}"
                + f"{found} the smallest that reaches the target power" * is_smallest
                + "."
            )
        if "n" in show and results.used("n_checked") and not any(UNPROVED in note for note in results.used("note")):
            yield "Each exact size is proved smallest."
        for name in show:
            if (quantity := self.grid.quantity(name)) and quantity.explained and results.used(name):
                yield f"“{words.result_label(name)}” is {quantity.help}."
        if "size" in show and (nulls := results.used("size_at")):
            pooled = [re.sub(r" = .*", "", null).replace("pooled", "the pooled") for null in nulls]
            yield words.without_keys(f"The size is taken at {listed(dict.fromkeys(pooled), 'or')}.")
        if "effect_size" in show and (kinds := results.used("effect_size_type")):
            yield f"The effect size is {listed(kinds, 'or')}."
        legends = {name: text for design in self.grid.designs for name, text in design.prose.legends.items()}
        for name, text in legends.items():
            if name in self.placed or (
                name in self.grid.names and self.grid.parameters[name].kind == "flag" and any(self.grid.levels[name])
            ):
                yield text

    def _confirmation(self) -> Iterator[str]:
        words, results = self.words, self.results
        if any(name.startswith("true_") for name in self.layout.show) and (confirmed := results.used("true_method")):
            settings = [
                f" with {listed((stated(words, self.design, name, value) for value in results.used(name)), 'or')}"
                for name in self.grid.names
                if self.grid.parameters[name].in_note and self._only_confirms(name)
            ]
            ways = listed((true_method(words, way) for way in confirmed), "or")
            yield f"The true power at each formula's answer is found by {ways}{''.join(settings)}."

    def _simulation(self) -> Iterator[str]:
        results, shows_true = self.results, any(name.startswith("true_") for name in self.layout.show)
        if errors := [*results.used("se"), *(results.used("true_se") if shows_true else ())]:
            thousands = "\u00a0" if self.words.style.decimal_comma else ","
            counts = [f"{count:,.0f}".replace(",", thousands) for count in results.used("reps")[:5]]
            seeds = [f"{seed:.0f}" for seed in results.used("seed")[:5]]
            yield (
                f"Simulations use {listed(counts, 'or')} replicates and seed {listed(seeds, 'or')}; for a simulated "
                "power, the largest standard error is "
                f"{Vocabulary(self.grid, replace(self.words.style, digits={})).result('se', max(errors))}."
            )

    def _inputs(self) -> Iterator[str]:
        """Those that label no row or column: the same everywhere, or known from a case's label."""
        grid, results = self.grid, self.results
        restating = {name: how for design in grid.designs for name, how in design.restated.items()}
        echoed = {name: how for name, how in restating.items() if len(results.used(how.column)) == 1}
        names = [name for name in grid.names if self._is_noted(name) and name not in (*self.said, *echoed)]
        cases = input_columns(grid, results, ["label"])[0] if "label" in self.placed else None
        scopes: dict[str, list[str]] = defaultdict(list)
        hidden = []
        for name, column in zip(names, input_columns(grid, results, names), strict=True):
            values, everywhere = column.used(), not (column.codes < 0).any()
            pairs = ((cases.at(row), column.at(row)) for row in range(len(results))) if cases else ()
            by_case = dict.fromkeys(pairs)
            if by_case and len(by_case) == len(dict(by_case.keys())) and not (everywhere and len(values) == 1):
                for case, value in by_case:
                    scopes[f"“{case}” has"] += [self._stated(name, value)] if value is not None else []
            elif len(values) == 1 and (everywhere or name not in self.layout.show):
                scopes["All entries assume" if everywhere else "Some entries assume"].append(
                    self._stated(name, values[0])
                )
            elif name not in self.layout.show:
                hidden.append(lowered(self.words.input_label(name)))
        for name, how in restating.items():
            if name in echoed and {name, *how.also_for} & set(grid.names):
                scopes["All entries assume"].append(restated(self.words, how.name, results.used(how.column)[0]))
            elif name in self.placed:
                yield how.otherwise
        by_label = [scope for scope, settings in scopes.items() if scope.startswith("“") and settings]
        is_brief = len(by_label) <= _MOST_LISTED
        for scope in sorted(scopes, key=lambda scope: scope in by_label):
            if scopes[scope] and (is_brief or scope not in by_label):
                yield f"{scope} {listed(scopes[scope])}."
        if hidden or not is_brief:
            yield f"The accompanying data file gives each case's {listed(hidden) if is_brief else 'inputs'}."

    def _stated(self, name: str, value: Any) -> str:
        owners = [design for design in self.grid.designs if name in design.parameters]
        # One key can stand for groups in one test and for categories in another.
        return (
            stated(self.words, owners[0], name, value)
            if len(owners) == 1 or name not in owners[0].prose.setup
            else self.words.assignment(name, value)
        )

    def _statements(self) -> Iterator[str]:
        for name, quantity in self.grid.quantities.items():
            if quantity.stated and (texts := self.results.used(name)):
                # Texts that differ only in a number that the table shows are given once.
                general = dict.fromkeys(re.sub(r"(the margin|limit) of [-−\d.e+]*\d", r"\1", text) for text in texts)
                yield quantity.stated.format("; or ".join(general if len(texts) > 1 else texts))
