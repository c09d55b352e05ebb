"""Finding n: the smallest whole number that reaches the target."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from powertables._numerics.arrays import Array
from powertables._solver.answer import NOT_FOUND, OK, UNATTAINABLE, Answer, Search
from powertables._solver.cells import Cells
from powertables._solver.model import Chooser, Model
from powertables._solver.no_answer import give_up
from powertables._solver.noisy_search import noisy_n
from powertables._solver.phrases import Remark, phrase
from powertables._solver.sawtooth_search import sawtooth_n
from powertables._solver.single_curve import is_out_of_reach
from powertables._solver.smooth_search import smooth_n
from powertables._solver.ties import achieved_at

_MOST_BY_CHANCE = 0.49
_NOT_SEARCHED = phrase("chance alone may reach so low a target, but only the smallest design was tried")


def first_obstacles(model: Model, cells: Cells) -> Iterator[tuple[Array, Remark]]:
    """The positions of the cells whose truth lies in the null hypothesis, each under the first reason that fits."""
    met = np.zeros(cells.size, dtype=bool)
    for applies, reason in model.obstacles(cells):
        if (at := np.flatnonzero(cells.filled(applies) & ~met)).size:
            met[at] = True
            yield at, reason


def find_n(model: Model, cells: Cells, answer: Answer) -> None:
    """Fill in n and what it achieves, or the reason why there is none."""
    least, in_null = model.smallest_n(cells), np.zeros(cells.size, dtype=bool)
    for at, reason in first_obstacles(model, cells):
        in_null[at] = True
        _without_effect(model, cells.take(at), at, answer, reason)
    if not (at := np.flatnonzero(~in_null)).size:
        return
    if model.curve == "smooth":
        found = smooth_n(model, cells.take(at))
        answer.fill(at, found)
        if model.groups.has_fixed:
            give_up(model, cells.take(at), answer, at, np.isnan(found["n"]), model.why_unreached(cells))
        else:
            answer.give_up(at[np.isnan(found["n"])], model.why_unreached(cells))
        return
    if isinstance(model, Chooser):
        for here, cell in zip(at[:, None], cells.take(at).each(), strict=True):
            if isinstance(best := model.best(cell), Remark):
                answer.give_up(here, best, NOT_FOUND)
            else:
                answer.fill(here, best)
        return
    starts, ends = search_range(model, cells.take(at))
    for position, cell, start, most in zip(at, cells.take(at).each(), starts, ends, strict=True):
        here, search = np.array([position]), _searched(model, cell, int(least[position]), int(start), int(most))
        if search.status == OK:
            answer.fill(here, search.columns)
            answer.note(here, [(True, each) for each in search.remarks])
        else:
            answer.give_up(here, search.remarks[0], search.status)


def _without_effect(model: Model, cells: Cells, at: Array, answer: Answer, reason: Remark) -> None:
    """Only a target that chance reaches can be met, and it is not searched for beyond the smallest design."""
    least = model.smallest_n(cells)
    power = achieved_at(model, cells, least)
    enough = power >= cells["target"]
    if enough.any():
        answer.fill(at[enough], {"n": least[enough], "power": power[enough]})
        answer.note(at, [(enough, reason)])
    # A formula's rate of rejection tends to alpha. A real test's can be several times that in small samples.
    chance = cells["alpha"] if model.curve == "smooth" else np.maximum(2 * cells["alpha"], _MOST_BY_CHANCE)
    answer.give_up(at[~enough & (cells["target"] <= chance)], replace(reason, advice=_NOT_SEARCHED), NOT_FOUND)
    answer.give_up(at[~enough], reason)


def _searched(model: Model, cell: Cells, least: int, start: int, most: int) -> Search:
    if is_out_of_reach(model, cell, least):
        return Search(UNATTAINABLE, [model.goal.fixed_too_small])
    search = sawtooth_n if model.curve == "sawtooth" else noisy_n
    return search(model, cell, least, start, most)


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
