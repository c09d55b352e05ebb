"""Finding the margin at which power just reaches the target.

A margin shapes a model's set-up, so each trial value needs a model of its own, and the cells go one at a time.
"""

from collections.abc import Iterator

import numpy as np

from powertables._numerics.arrays import Array
from powertables._numerics.distributions import probit
from powertables._numerics.roots import bisect, increasing_root
from powertables._solver.answer import NOT_FOUND, PRECISION, ROUNDS_DOWN, ROUNDS_UP, UNATTAINABLE, Answer
from powertables._solver.cells import Cells
from powertables._solver.effect_search import NOISY_TOLERANCE
from powertables._solver.model import Direction
from powertables._solver.no_answer import NEAREST, give_up, scan
from powertables._solver.phrases import Remark, remark
from powertables._solver.question import Question

# Exact power jumps at the answer. This step past the jump is larger than the error of printing to 12 digits.
_PAST_THE_JUMP = 1e-10

_NO_BENEFIT = remark(
    "the true effect is not on the better side, so there is no superiority to show",
    advice="check which way is better, and that group 1 is the new treatment",
)
_SHORT_WITH_NONE = remark("even with no margin, power is below the target")
_NONE_NEEDED = remark(
    "power is above the target however small the margin, so the sample is enough for superiority", kind="no margin"
)
_ENOUGH_AT_ANY = remark("power is above the target at every margin that leaves the truth outside the null hypothesis")
# Of the reasons that hold whatever the method.
_STATUSES = {_NO_BENEFIT: UNATTAINABLE, _ENOUGH_AT_ANY: NOT_FOUND}


def find_margins(question: Question, row: int, answer: Answer) -> Iterator[tuple[Array, Question]]:
    """Fill in each cell's margin, and give its position with its question at that margin; or say why it has none."""
    model = question.models[row]
    for position, cell in enumerate(question.cells.each()):
        at, direction = np.array([position]), model.margin_direction(cell)
        found = _search(question, row, cell, direction, answer.columns["n"][at])
        if found is _NONE_NEEDED:
            answer.note(at, [(True, _NONE_NEEDED)])
            found = float(cell.filled(direction.origin)[0])
        if isinstance(found, Remark):
            answer.fill(at, {"margin": np.nan})
            if found in _STATUSES:
                answer.give_up(at, found, _STATUSES[found])
            else:
                give_up(model, cell, answer, at, cell.filled(True), found)
            continue
        # Power rises along the direction, so a margin that is rounded that way still reaches the target.
        rounding = ROUNDS_UP if direction.sign > 0 else ROUNDS_DOWN
        answer.fill(at, {"margin": found, PRECISION: np.abs(found - direction.origin), rounding: "margin"})
        yield at, question.at_margin(cell, found)


def _search(question: Question, row: int, cell: Cells, direction: Direction, n: Array) -> float | Remark:
    origin, extent = (float(cell.filled(value)[0]) for value in (direction.origin, direction.extent))
    narrows, model = direction.sign < 0, question.models[row]
    short_with_any = remark("no margin up to {} gives this power with so small a sample", origin + extent)
    if extent <= 0:
        return _NO_BENEFIT if narrows else short_with_any
    sizes, target = model.groups.whole(n), cell["target"]

    def power(x: Array) -> Array:
        trial = cell.put(margin=origin + direction.sign * float(x[0]))
        return question.design.models(trial, "margin")[row].power(trial, sizes)

    low, high = np.array([extent * NEAREST]), np.array([extent])
    if power(low)[0] >= target[0]:
        return _ENOUGH_AT_ANY if np.all(direction.from_null) else _NONE_NEEDED
    if power(high)[0] < target[0]:
        # A formula whose variance depends on the margin can lose power again at a wide one.
        may_peak = not direction.monotone and model.curve != "noisy"
        if may_peak:
            _, low, high = scan(lambda x, _: power(x) - target, high)
        if not may_peak or np.isinf(high[0]):
            return _SHORT_WITH_NONE if narrows else short_with_any
    if model.curve == "smooth":
        x = increasing_root(lambda x, _: probit(power(x)) - probit(target), 1 / np.sqrt(n), low, high)[0]
    else:
        tolerance = NOISY_TOLERANCE if model.curve == "noisy" else _PAST_THE_JUMP
        x = bisect(lambda x, _: power(x) >= target, low, high, tolerance)[0]
        x += _PAST_THE_JUMP * (abs(origin) + x)
    return origin + direction.sign * float(np.clip(x, 0, extent))
