"""The solver that all designs share: power, n, the detectable effect or alpha."""

import numpy as np

from powertables._numerics.arrays import Array, as_fraction, ceil_times, total
from powertables._numerics.distributions import probit
from powertables._numerics.roots import bisect, first_bracket, first_whole, increasing_root
from powertables._solver.answer import IDLE, PRECISION, ROUNDS_UP, SOLVED, Answer
from powertables._solver.cells import Cells
from powertables._solver.model import Direction, Model, Report
from powertables._solver.parameters import SMALLEST_ALPHA
from powertables._solver.question import Question, given_n
from powertables._solver.sample_size import find_n
from powertables._solver.ties import power_at
from powertables._solver.true_power import check_formula, standard_error

NEAREST = "n is the formula's root rounded to the nearest whole number, so its power may be just below the target."
_RUNGS = 16
_NOISY_TOLERANCE = 1e-4


def solve(question: Question) -> list[Answer]:
    return [_solve_row(question, row) for row in range(len(question.models))]


def _solve_row(question: Question, row: int) -> Answer:
    cells, unknown, model = question.cells, question.unknown, question.models[row]
    answer, everyone = Answer(cells.size), np.arange(cells.size)
    answer.fill(everyone, {**model.labels, **_settings(question), "n_counts": model.n_counts})
    idle = _idle_settings(question, model)
    answer.fill(everyone, {SOLVED: unknown, IDLE: " ".join(idle)})
    answer.note(everyone, [(True, text) for text in idle.values()])
    answer.note(everyone, [(cells.get("rounding") == "nearest" and "rounding" not in idle, NEAREST)])
    if isinstance(model, Report):
        answer.fill(everyone, model.results(cells))
        return answer
    if unknown == "n":
        find_n(model, cells, answer)
    else:
        answer.fill(everyone, {"n": given_n(model, cells)})
    if unknown == "alpha":
        cells = _find_alpha(model, cells, answer)
    elif unknown not in ("n", "power"):
        cells = _find_effect(model, cells, answer, unknown)
    if (at := answer.open).size:
        _complete(question, row, cells.take(at), at, answer)
    return answer


def _settings(question: Question) -> dict[str, object]:
    """Defaults belong in the results as much as what was typed."""
    cells, method = question.cells, question.cells["method"]
    settings = {
        name: cells[name]
        for name, parameter in question.design.parameters.items()
        if parameter.default is not None and name in cells and method in (parameter.methods or (method,))
    }
    return settings | ({"target_power": cells["target"]} if "target" in cells else {})


def _complete(question: Question, row: int, cells: Cells, at: Array, answer: Answer) -> None:
    model, n = question.models[row], answer.columns["n"][at]
    sizes = model.groups.whole(n)
    if question.unknown == "n":
        power = answer.columns["power"][at]
    else:
        is_whole = (solved := question.design.parameters.get(question.unknown)) and solved.whole
        power = power_at(model, cells, n) if is_whole else model.power(cells, sizes)
    columns = {"n_total": total(sizes), "power": power, **model.details(cells, sizes)}
    if not model.groups.equal:
        columns |= {f"n{group}": size for group, size in enumerate(sizes, 1)}
    if model.curve == "noisy":
        columns["se"] = standard_error(power, cells)
        answer.note(at, [(question.unknown not in ("n", "power"), "The answer is an estimate from simulation.")])
    if "dropout" in cells:
        factor = 1 / (1 - as_fraction(cells["dropout"]))
        enrolled = total(np.stack([ceil_times(size, factor) for size in sizes]))
        own = enrolled if model.n_counts == "everyone" else ceil_times(n, factor)
        columns |= {"n_enrol": own, "n_enrol_total": enrolled}
    answer.fill(at, columns)
    if model.curve == "smooth":
        check_formula(
            model, question.confirmers[row] if question.confirmers else {}, question.unknown, cells, at, answer
        )
    else:
        answer.note(at, model.notes(cells, sizes))


def _idle_settings(question: Question, model: Model) -> dict[str, str]:
    """A setting that did not shape this answer must not pass for applied."""
    cells, idle = question.cells, {}
    for name, parameter in question.design.parameters.items():
        inapplicable = parameter.kind == "word" and parameter.methods and cells["method"] not in parameter.methods
        if inapplicable and cells[name] != parameter.default:
            idle[name] = (
                f"The setting {name} applies to the true power only; the formula's answer makes no allowance for it."
                if question.confirmers
                else f"The setting {name} does not apply to method {cells['method']}."
            )
    if cells.get("rounding") == "nearest" and (question.unknown != "n" or model.curve != "smooth"):
        idle["rounding"] = "Rounding to the nearest applies only to an n that a formula is solved for."
    return idle | dict(model.idle_settings(cells))


def _find_alpha(model: Model, cells: Cells, answer: Answer) -> Cells:
    sizes, target = model.groups.whole(answer.columns["n"]), cells["target"]

    def power(alpha: Array, at: Array) -> Array:
        return model.power(cells.take(at).put(alpha=alpha), sizes[:, at])

    everyone = np.arange(cells.size)
    low, high = np.full(cells.size, SMALLEST_ALPHA), np.full(cells.size, model.largest_alpha)
    never, always = power(high, everyone) < target, power(low, everyone) >= target
    low, high = np.where(never, high, low), np.where(always, low, high)
    tolerance = {"smooth": 1e-14, "sawtooth": 1e-13, "noisy": _NOISY_TOLERANCE}[model.curve]
    alpha = bisect(lambda alpha, at: power(alpha, at) >= target[at], low, high, tolerance)
    if model.curve == "sawtooth":
        # Power jumps at this alpha, so the digits that are printed must lie on the upper side.
        alpha = np.where(always, alpha, np.minimum(alpha * (1 + 1e-10), model.largest_alpha))
    answer.give_up(everyone[never], f"No alpha up to {model.largest_alpha:.3g} gives this power.")
    answer.note(everyone, [(always, f"Even an alpha of {SMALLEST_ALPHA:g}, the smallest supported, gives this power.")])
    answer.fill(everyone, {"alpha": np.where(never, np.nan, alpha), PRECISION: np.minimum(alpha, 1 - alpha)})
    if model.curve != "smooth":
        answer.fill(everyone, {ROUNDS_UP: "alpha"})
    return cells.put(alpha=alpha)


def _find_effect(model: Model, cells: Cells, answer: Answer, unknown: str) -> Cells:
    """Search each direction; the first that has an answer stands under the parameter's name."""
    everyone, chosen = np.arange(cells.size), np.full(cells.size, np.nan)
    directions = model.directions(cells, unknown)
    values, exceeded = zip(*(_search(model, cells, answer, direction) for direction in directions), strict=True)
    for direction, value in zip(directions, values, strict=True):
        chosen = np.where(np.isnan(chosen), value, chosen)
        if direction.column:
            answer.fill(everyone, {direction.column: value})
    name = directions[0].parameter
    for direction, value, always in zip(directions, values, exceeded, strict=True):
        some = np.isnan(value) & ~np.isnan(chosen)
        answer.note(everyone, [(some & ~always, f"No {name} on the {direction.side} side gives this power.")])
        answer.note(
            everyone, [(some & always, f"Power stays above the target to the {direction.side} end of {name}'s range.")]
        )
    no_room = np.all([cells.filled(direction.extent) <= 0 for direction in directions], axis=0)
    answer.give_up(
        everyone[np.isnan(chosen) & np.any(exceeded, axis=0)], f"Power is above the target at every possible {name}."
    )
    answer.give_up(
        everyone[np.isnan(chosen) & no_room], f"No possible value of {name} lies outside the null hypothesis."
    )
    answer.give_up(everyone[np.isnan(chosen)], f"No possible value of {name} gives this power with so small a sample.")
    distances = [np.abs(value - direction.origin) for direction, value in zip(directions, values, strict=True)]
    answer.fill(everyone, {name: chosen, PRECISION: np.fmin.reduce(distances)})
    if model.curve != "smooth" and len(values) > 1:
        answer.note(everyone, [(~np.isnan(values).any(axis=0), f"The size is that at the upper {name}.")])
    return cells.put(**{name: chosen})


def _search(model: Model, cells: Cells, answer: Answer, direction: Direction) -> tuple[Array, Array]:
    """The value, or NaN; and where that is because even the most extreme value has more than the power."""
    n, target = answer.columns["n"], cells["target"]
    sizes = model.groups.whole(n)
    origin, extent = cells.filled(direction.origin), cells.filled(direction.extent).astype(float)

    def placed(x: Array, at: Array) -> Cells:
        value = origin[at] + direction.sign * np.minimum(x, extent[at])
        return cells.take(at).put(**{direction.parameter: value})

    def margin(x: Array, at: Array) -> Array:
        return np.asarray(probit(model.power(placed(x, at), sizes[:, at])) - probit(target[at]))

    if direction.whole:
        x = first_whole(lambda x, at: power_at(model, placed(x, at), n[at]) >= target[at], np.zeros(len(n)), 0, extent)
        return np.where(x <= extent, origin + x, np.nan), np.zeros(cells.size, dtype=bool)
    low, high = np.maximum(extent * 1e-25, 1e-300), np.maximum(extent, 1e-300)
    if direction.monotone and model.curve != "noisy":
        x = increasing_root(margin, np.minimum(1 / np.sqrt(n), high / 2), low, high)
    else:
        # Unbounded effects are climbed by factors, and proportions in equal steps.
        rungs = np.geomspace(low * 1e13, high, _RUNGS) if direction.monotone else np.linspace(low, high, _RUNGS)
        below, x = first_bracket(margin, lambda rung: rungs[rung], _RUNGS)
        x[np.isnan(below)] = -np.inf
        at = np.flatnonzero(np.isfinite(x))
        if model.curve == "noisy":
            x[at] = bisect(lambda x, i: margin(x, at[i]) >= 0, below[at], x[at], _NOISY_TOLERANCE)
        else:
            x[at] = increasing_root(lambda x, i: margin(x, at[i]), (below[at] + x[at]) / 2, below[at], x[at])
    everyone, at_start = np.arange(cells.size), (x == -np.inf) & (extent > 0)
    answer.note(everyone, [(at_start & direction.from_null, "The test rejects this often with no effect at all.")])
    is_none = (x == np.inf) | (x == -np.inf) & ~cells.filled(direction.from_null)
    if model.curve != "noisy" and (ends := np.flatnonzero(np.isfinite(x) & (x > extent * (1 - 1e-9)))).size:
        # Power can leap at the end of the range, where nothing varies, and that is no solution.
        is_none[ends] = margin(x[ends], ends) > 1e-3
    return np.where(is_none, np.nan, origin + direction.sign * np.clip(x, 0, extent)), at_start & is_none
