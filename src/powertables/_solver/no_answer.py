"""What it takes to call a cell unattainable: a look over the unknown's whole range, and saying whose verdict it is."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from powertables._numerics.arrays import Array
from powertables._numerics.roots import Callback, among, first_bracket
from powertables._solver.answer import NOT_FOUND, UNATTAINABLE, Answer
from powertables._solver.cells import Cells
from powertables._solver.goals import POWER
from powertables._solver.model import Model, Remarked
from powertables._solver.phrases import Remark, phrase

# A search starts this share of its range away from the edge of the null hypothesis.
NEAREST = 1e-25
# The shares of a range that a scan tries. They crowd toward both ends, where a ratio or a rare outcome changes fastest.
_STEPS = 24
_SHARES = np.concatenate(
    (
        [NEAREST],
        np.geomspace(1e-14, 1 / _STEPS, 32, endpoint=False),
        np.arange(1, _STEPS - 1) / _STEPS,
        1 - np.geomspace(1 / _STEPS, 1e-12, 24),
        [1.0],
    )
)
_OF_FORMULA = "{} (the formula's verdict, which need not hold for the test itself)"
_OF_SIMULATION = "{}, as far as the simulation can tell"


def scan(surplus: Callback, extent: Array) -> tuple[Array, Array, Array]:
    """Over a range from 0 to `extent`, for a curve of any shape: where it is first negative, and a bracket of its
    first rise to zero after that. The first and the last of the three are inf where there is no such place.
    """
    _, short = first_bracket(lambda x, at: -surplus(x, at), lambda rung: _SHARES[rung] * extent, len(_SHARES))
    below, above = np.full(len(extent), np.nan), np.full(len(extent), np.inf)
    at = np.flatnonzero(np.isfinite(short))
    below[at], above[at] = first_bracket(
        among(surplus, at), lambda rung: np.maximum(_SHARES[rung] * extent[at], short[at]), len(_SHARES)
    )
    # A curve that only touches zero is not negative there, and needs no bracket.
    return short, np.where(np.isnan(below), above, below), above


def attributed(model: Model, cells: Cells, applies: Array, reason: Remark) -> Iterator[Remarked]:
    """A reason that was read off this model's power. Unless that is the test's true power, it says so."""
    is_the_tests = cells.filled(model.curve != "noisy" and (model.goal is not POWER or model.is_exact(cells)))
    template = _OF_SIMULATION if model.curve == "noisy" else _OF_FORMULA
    yield applies & is_the_tests, reason
    yield applies & ~is_the_tests, replace(reason, clause=phrase(template, reason.clause))


def give_up(model: Model, cells: Cells, answer: Answer, at: Array, applies: Array, reason: Remark) -> None:
    """For those of the cells, at these positions, in which this model's power meets the target nowhere."""
    for here, worded in attributed(model, cells, applies, reason):
        answer.give_up(at[here], worded, NOT_FOUND if model.curve == "noisy" else UNATTAINABLE)
