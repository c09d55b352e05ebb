"""Finding n: the smallest whole number whose power reaches the target."""

import numpy as np

from powertables._numerics.arrays import Array
from powertables._solver.answer import Answer
from powertables._solver.cells import Cells
from powertables._solver.model import Model
from powertables._solver.noisy_search import noisy_n
from powertables._solver.sawtooth_search import sawtooth_n
from powertables._solver.smooth_search import smooth_n
from powertables._solver.ties import power_at

_FIXED_TOO_SMALL = "The group of fixed size is too small: however large the others grow, power stays below the target."
_TOO_LARGE = "The effect is so small that more than 1e15 observations would be needed."


def find_n(model: Model, cells: Cells, answer: Answer) -> None:
    """Fill in n and its power, or the reason why there is none."""
    least = model.smallest_n(cells)
    hopeless = np.zeros(cells.size, dtype=bool)
    for applies, reason in model.obstacles(cells):
        at = np.flatnonzero(cells.filled(applies) & ~hopeless)
        if not at.size:
            continue
        hopeless[at] = True
        power = power_at(model, cells.take(at), least[at])
        enough = power >= cells["target"][at]
        if enough.any():
            answer.fill(at[enough], {"n": least[at[enough]], "power": power[enough]})
        answer.give_up(at[~enough], reason)
    at = np.flatnonzero(~hopeless)
    if not at.size:
        return
    if model.curve == "smooth":
        found = smooth_n(model, cells.take(at))
        answer.fill(at, found)
        answer.give_up(at[np.isnan(found["n"])], _FIXED_TOO_SMALL if model.groups.has_fixed else _TOO_LARGE)
        return
    search = sawtooth_n if model.curve == "sawtooth" else noisy_n
    starts, ends = search_range(model, cells.take(at))
    for position, cell, start, most in zip(at, cells.take(at).each(), starts, ends, strict=True):
        here = np.array([position])
        columns, note = search(model, cell, int(least[position]), int(start), int(most))
        if columns:
            answer.fill(here, columns)
            answer.note(here, [(bool(note), note)])
        else:
            because = "; the group of fixed size is too small" if model.groups.has_fixed else ""
            answer.give_up(here, f"No n that was tried, up to {int(most):,}, reaches the target{because}.")


def search_range(model: Model, cells: Cells) -> tuple[Array, Array]:
    """For exact and simulated power: where the formula puts n, and where to stop looking."""
    start = smooth_n(model if model.curve == "smooth" else model.formula, cells.put(rounding="up"))["n"]
    if fixed := max(model.groups.fixed):
        # By then the other groups add a hundredth to the variance, and power has all but levelled off.
        most = np.full(cells.size, 100.0 * fixed + 1000)
        start = np.minimum(np.nan_to_num(start, nan=fixed), most)
    else:
        start = np.nan_to_num(start, nan=model.groups.largest_n)
        most = np.minimum(10 * start + 1000, model.groups.largest_n)
    while (costly := model.refusal(cells, model.groups.whole(most))[0] & (most > 2 * start)).any():
        most = np.where(costly, np.ceil(np.maximum(most / 2, 2 * start)), most)
    return start, most
