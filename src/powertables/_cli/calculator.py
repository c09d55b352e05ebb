"""The command solve: one question or a small grid, without a config and without Snakemake."""

import json
import re
import sys
from argparse import Namespace
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from powertables import _limits
from powertables._cli.help_text import solve_help
from powertables._config.specs import Style
from powertables._designs.registry import MODULES, design_named
from powertables._errors import InputError, shown
from powertables._files.yaml_text import parse_yaml
from powertables._grids import values
from powertables._grids.grid import Grid, blamed, build_grid, parameter_named
from powertables._grids.results import Results, Survey, compute, survey, tidy
from powertables._pilot.options import OPTION_HELP
from powertables._render.sentence import answer_lines, methods_sentence
from powertables._render.wording import Vocabulary
from powertables._solver.cells import MissingError
from powertables._solver.declaration import Design
from powertables._solver.question import TooManyUnknownsError

_MOST_SENTENCES = 3
_QUICK_SECONDS = 0.6


def _typed(design: Design, name: str, text: str) -> Any:
    """A value from the command line, where a list may go without its brackets."""
    if name == "where":
        return text
    parameter, text = parameter_named(design, name), text.strip()
    if not text.startswith(("[", "{")):
        # 0,05 and 1,000 stay whole, to be refused as numbers with a comma.
        is_list = "," in text and parameter.kind != "text" and not re.fullmatch(r"-?0,\d+|\d{1,3}(,\d{3})+", text)
        if not is_list or parameter.from_file:
            return text
        text = f"[{text}]"
    with blamed(name):
        return parse_yaml(text)


def _assignments(design: Design, words: list[str]) -> dict[str, Any]:
    given = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals:
            raise InputError(f"expected name=value and found {shown(word)}. Put a value that holds spaces in quotes.")
        if name in given:
            raise InputError("it is given twice. For several values, write a list: [1,2].", key=name)
        given[name] = _typed(design, name, text)
    return given


def _read_counts(options: Mapping[str, Any], typed: Any) -> Any:
    from powertables._files.opening import read_sheet
    from powertables._pilot.reading import read_counts

    notices: list[str] = []
    counts = read_counts(typed, lambda path: read_sheet(Path(path)), notices, options)
    print(*notices, sep="\n", end="\n" * bool(notices), file=sys.stderr)
    return counts


def _ask(prompt: str) -> str:
    # The prompts go to standard error, so that the answer alone can be redirected.
    print(prompt, end=": ", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        raise InputError("the input ended before the question was complete.")
    return line.strip()


def _ask_value(design: Design, name: str, optional: bool) -> Any:
    parameter = design.parameters[name]
    while True:
        text = _ask(f"{name} ({parameter.help.split(';')[0]}{'; Enter to solve for it' * optional})")
        if not text and optional:
            return None
        try:
            raw = _typed(design, name, text)
            values.axis(parameter, raw)
        except InputError as error:
            print(error.message, file=sys.stderr)
        else:
            return raw


def _completed(test: str, given: dict[str, Any], options: Mapping[str, Any]) -> tuple[Grid, Survey]:
    """On a terminal, ask for what is missing."""
    design = design_named(test)
    while True:
        try:
            grid = build_grid(test, given, read_counts=partial(_read_counts, options))
            return grid, survey(grid)
        except MissingError as error:
            if not sys.stdin.isatty():
                raise
            given[str(error.key)] = _ask_value(design, str(error.key), optional=False)
        except TooManyUnknownsError as error:
            if not sys.stdin.isatty():
                raise
            names = [name for name in error.names if name != given.get("find")]
            may_skip = "find" not in given
            for name in names:
                if may_skip and name == names[-1]:
                    break
                if (raw := _ask_value(design, name, may_skip)) is None:
                    may_skip = False
                else:
                    given[name] = raw


def _with_true_power(grid: Grid, costs: Survey) -> tuple[Grid, Survey]:
    """One question is confirmed unasked, if its formula is an approximation and the true power is quick."""
    if grid.size > 1 or "confirm" in grid.names or "confirm" not in grid.parameters:
        return grid, costs
    question = next(grid.questions())[1]
    if all(model.is_exact(question.cells) for model in question.models):
        return grid, costs
    confirmed = grid.with_axes(confirm=[True])
    try:
        with_confirm = survey(confirmed)
    except InputError:
        # An effect size alone does not say what to enumerate or simulate.
        return grid, costs
    return (confirmed, with_confirm) if with_confirm.seconds.sum() < _QUICK_SECONDS else (grid, costs)


def _record(grid: Grid, results: Results, row: int) -> dict[str, Any]:
    record = {name: results.value(name, row) for name in results.public}
    return {
        name: int(v) if isinstance(v, float) and v % 1 == 0 and grid.is_whole(name) else v for name, v in record.items()
    }


def _as_table(grid: Grid, costs: Survey, results: Results) -> str:
    from powertables._config.specs import TableSpec
    from powertables._grids.arrangement import arrange
    from powertables._grids.layout import choose_layout
    from powertables._render.formats.text_formats import fill
    from powertables._render.grid_tables import grid_document

    achieved = ["n_total", "power"] if "n" in costs.answers else []
    layout = choose_layout(
        grid, costs, None, [], [*costs.answers, *(name for name in achieved if name not in costs.answers)]
    )
    spec = TableSpec("solve", "", grid, layout, Style(digits={"power": 4}))
    return fill("table.txt", document=grid_document(spec, arrange(grid, layout, results), results, {}))


def solve(arguments: Namespace) -> int:
    words = list(arguments.words)
    if arguments.help:
        print(solve_help(words[0] if words else None))
        return 0
    if not words or "=" in words[0]:
        if not sys.stdin.isatty():
            raise InputError(f"the test is missing. Choose from: {', '.join(MODULES)}.")
        words.insert(0, _ask(f"test ({', '.join(MODULES)})"))
    given = _assignments(design_named(words[0]), words[1:])
    options = {name: value for name in OPTION_HELP if (value := getattr(arguments, name)) is not None}
    if options and not isinstance(given.get("counts"), str):
        raise InputError(f"--{next(iter(options))} says how to read a file. Give counts=FILE, or remove it.")
    grid, costs = _completed(words[0], given, options)
    if costs.rows * len(costs.answers) > _limits.PRINTED_FIGURES:
        raise InputError(
            f"that is over {_limits.PRINTED_FIGURES:,} figures. Put the grid in a config, or use "
            "powertables.solve in Python."
        )
    grid, costs = _with_true_power(grid, costs)
    results, vocabulary = tidy(grid, compute(grid)), Vocabulary(grid, Style(), usual_digits=4)
    rows = range(len(results))
    if arguments.json:
        records = [
            _record(grid, results, row) | {"sentence": methods_sentence(vocabulary, results, row, costs.answers)}
            for row in rows
        ]
        print(json.dumps(records, indent=1, allow_nan=False))
        return 0
    print(
        "\n".join(answer_lines(vocabulary, results, costs.answers)) + "\n"
        if len(rows) == 1
        else _as_table(grid, costs, results)
    )
    if len(rows) <= _MOST_SENTENCES:
        print("\n\n".join(methods_sentence(vocabulary, results, row, costs.answers) for row in rows))
    return 0
