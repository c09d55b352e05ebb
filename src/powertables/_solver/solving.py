"""The solver that all designs share: what n achieves, n, the detectable effect, a margin or alpha."""

import numpy as np

from powertables._numerics.arrays import Array, as_fraction, ceil_times, total
from powertables._numerics.roots import bisect
from powertables._solver.answer import FACTS, PRECISION, ROUNDS_UP, SOLVED, Answer
from powertables._solver.cells import Cells
from powertables._solver.effect_search import NOISY_TOLERANCE, find_effect
from powertables._solver.goals import POWER
from powertables._solver.margin_search import find_margins
from powertables._solver.model import Model, Report
from powertables._solver.no_answer import give_up
from powertables._solver.parameters import SMALLEST_ALPHA
from powertables._solver.phrases import Key, remark
from powertables._solver.question import Question, given_n
from powertables._solver.sample_size import find_n, first_obstacles
from powertables._solver.settings import applied_settings, idle_settings, simulation_settings
from powertables._solver.ties import achieved_at
from powertables._solver.true_power import check_power, standard_error

_ESTIMATE = remark("the answer is an estimate from simulation")


def solve(question: Question) -> list[Answer]:
    return [_solve_row(question, row) for row in range(len(question.models))]


def _solve_row(question: Question, row: int) -> Answer:
    cells, unknown, model = question.cells, question.unknown, question.models[row]
    answer, everyone = Answer(cells.size), np.arange(cells.size)
    answer.fill(
        everyone, {**applied_settings(question), **model.labels, "n_counts": model.unit.n_counts, SOLVED: unknown}
    )
    for positions in model.kinds(cells):
        answer.share(positions, FACTS, model.facts(cells.take(positions)))
    answer.note(everyone, [(True, each) for each in idle_settings(question, model)])
    if isinstance(model, Report):
        answer.fill(everyone, model.results(cells))
        return answer
    if unknown == "n":
        find_n(model, cells, answer)
    else:
        answer.fill(everyone, {"n": given_n(model, cells)})
    if unknown in ("power", "alpha"):
        for at, reason in first_obstacles(model, cells):
            answer.note(at, [(True, reason)])
    if unknown == "alpha":
        cells = _find_alpha(model, cells, answer)
    elif unknown not in ("n", "margin", *model.goal.results):
        cells = find_effect(model, cells, answer, unknown)
    if unknown == "margin":
        for at, settled in find_margins(question, row, answer):
            _complete(settled, row, settled.cells, at, answer)
    elif (at := answer.open).size:
        _complete(question, row, cells.take(at), at, answer)
    if model.curve != "noisy":
        is_unsimulated = np.isnan(answer.columns.get("true_se", np.nan))
        # Where a true power was asked for and there is none, another note says why.
        is_unconfirmed = any(question.confirmers) & np.isnan(answer.columns.get("true_power", np.nan))
        answer.note(everyone, [(is_unsimulated & ~is_unconfirmed, each) for each in simulation_settings(question)])
    return answer


def _complete(question: Question, row: int, cells: Cells, at: Array, answer: Answer) -> None:
    model, n = question.models[row], answer.columns["n"][at]
    sizes = model.groups.whole(n)
    if question.unknown == "n":
        achieved = answer.columns[model.goal.result][at]
        cells = cells.put(**{name: answer.columns[name][at] for name in model.reads if name in answer.columns})
        is_rounded = cells.get("rounding") == "nearest" and model.curve == "smooth"
        answer.note(at, [(is_rounded, model.goal.rounded_to_nearest)])
    else:
        is_whole = (solved := question.design.parameters.get(question.unknown)) and solved.whole
        achieved = achieved_at(model, cells, n) if is_whole else model.measure(cells, sizes)
    columns = {"n_total": total(sizes), **model.goal.in_every_form(cells, achieved), **model.details(cells, sizes)}
    if not model.groups.equal:
        columns |= {f"n{group}": size for group, size in enumerate(sizes, 1)}
    if model.curve == "noisy":
        columns["se"] = standard_error(achieved, cells)
        answer.note(at, [(question.unknown != "power", _ESTIMATE)])
    if "dropout" in cells:
        factor = 1 / (1 - as_fraction(cells["dropout"]))
        enrolled = total(np.stack([ceil_times(size, factor) for size in sizes]))
        own = enrolled if model.unit.scope == "all" else ceil_times(n, factor)
        columns |= {"n_enrol": own, "n_enrol_total": enrolled}
    answer.fill(at, columns)
    if model.goal is POWER:
        confirmers = question.confirmers[row] if question.confirmers else {}
        check_power(model, confirmers, question.unknown, cells, at, answer)
    else:
        answer.note(at, model.notes(cells, sizes))


def _find_alpha(model: Model, cells: Cells, answer: Answer) -> Cells:
    sizes, target = model.groups.whole(answer.columns["n"]), cells["target"]

    def power(alpha: Array, at: Array) -> Array:
        return model.power(cells.take(at).put(alpha=alpha), sizes[:, at])

    everyone = np.arange(cells.size)
    low, high = np.full(cells.size, SMALLEST_ALPHA), np.full(cells.size, model.largest_alpha)
    never, always = power(high, everyone) < target, power(low, everyone) >= target
    low, high = np.where(never, high, low), np.where(always, low, high)
    tolerance = {"smooth": 1e-14, "sawtooth": 1e-13, "noisy": NOISY_TOLERANCE}[model.curve]
    alpha = bisect(lambda alpha, at: power(alpha, at) >= target[at], low, high, tolerance)
    if model.curve == "sawtooth":
        # Power jumps at this alpha, so the digits that are printed must lie on the upper side.
        alpha = np.where(always, alpha, np.minimum(alpha * (1 + 1e-10), model.largest_alpha))
    none = remark("no {} below {} gives this power", Key("alpha"), round(model.largest_alpha, 3))
    give_up(model, cells, answer, everyone, never, none)
    even = remark("even an {} of {}, the smallest supported, gives this power", Key("alpha"), SMALLEST_ALPHA)
    answer.note(everyone, [(always, even)])
    answer.fill(everyone, {"alpha": np.where(never, np.nan, alpha), PRECISION: np.minimum(alpha, 1 - alpha)})
    if model.curve != "smooth":
        answer.fill(everyone, {ROUNDS_UP: "alpha"})
    return cells.put(alpha=alpha)
