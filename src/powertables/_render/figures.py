"""Drawing the pictures. Series differ in dashes and markers as well as colour, so they read in grey."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
import scipy
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from powertables._designs.anova import factorial_of
from powertables._errors import InputError
from powertables._inputs.results import Results, compute, tidy
from powertables._inputs.specs import FigureSpec
from powertables._numerics.distributions import chi_square_critical
from powertables._render import curves
from powertables._render.escaping import one_line
from powertables._render.numbers import rounded, styled
from powertables._render.wording import Vocabulary, what_n_counts

_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#7b3294")
_DASHES: tuple[Any, ...] = ("-", (0, (5, 2)), (0, (1, 1.4)), (0, (6, 2, 1, 2)))
_MARKERS = "os^Dv<>"
_GUIDE: dict[str, Any] = {"color": "#777777", "linewidth": 0.7, "zorder": 1}
_SETTINGS = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    # Dollar signs in a label are text.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "powertables",
    "pdf.fonttype": 42,
}


def _series(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % 5], "linestyle": _DASHES[index % 4], "marker": _MARKERS[index % 7]}


def _wrapped(text: str, width: int = 40) -> str:
    return textwrap.fill(one_line(text), width, max_lines=3)


def _legend(figure: Figure, labels: list[str], handles: list[Any], title: str | None = None) -> None:
    # Passed outright, because Matplotlib hides a label that starts with an underscore.
    if any(labels):
        columns = max(1, min(len(labels), 80 // (min(max(map(len, labels)), 40) + 9)))
        legend = figure.legend(
            handles,
            [f"\u200b{_wrapped(label)}" for label in labels],
            loc="outside lower center",
            ncols=columns,
            title=title,
        )
        for text in legend.get_texts():
            text.set_text(text.get_text()[1:])


def _power_axes(axes: Any, words: Vocabulary, results: Results) -> None:
    counts = what_n_counts(results.used("n_counts"))
    axes.set(
        xlabel=f"{words.result_label('n')} ({'in all' if counts == 'everyone' else 'in ' + counts})", ylabel="Power"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def _power_curve(figure: Figure, words: Vocabulary, results: Results) -> None:
    axes, found, handles, labels = figure.subplots(), curves.power_curves(words, results), [], []
    for index, curve in enumerate(found):
        style = _series(index)
        (line,) = axes.plot(curve.n, curve.power, **style, markevery=[] if curve.target else max(1, len(curve.n) // 12))
        handles.append(line)
        labels.append(curve.label)
        if curve.answer:
            axes.vlines(curve.answer[0], 0, curve.answer[1], linestyle=":", **_GUIDE)
            axes.plot(*curve.answer, marker=style["marker"], color=style["color"])
        if curve.target:
            answer = f"{words.result_label('n')} = {curve.answer[0]:.0f}" if curve.answer else "unattainable"
            labels[-1] = f"{curve.label}: {answer}" if curve.label else answer
    for target in sorted({curve.target for curve in found if curve.target}):
        _mark_target(axes, words, target)
    axes.set(ylim=(0, 1.02), xlim=(0, None))
    _power_axes(axes, words, results)
    _legend(figure, labels, handles)


def _mark_target(axes: Any, words: Vocabulary, target: float) -> None:
    axes.axhline(target, **_GUIDE)
    text = f"target {words.inputs('power', [target])[target]}"
    axes.annotate(
        text,
        (0, target),
        xycoords=("axes fraction", "data"),
        xytext=(4, 3),
        textcoords="offset points",
        color="#555555",
    )


def _sawtooth(figure: Figure, words: Vocabulary, results: Results) -> None:
    axes, (exact, formula) = figure.subplots(), curves.sawtooth(words, results)
    handles = axes.plot(exact.n, exact.power, color=_COLOURS[0], marker="o", markersize=2.5, linewidth=0.9)
    handles += axes.plot(formula.n, formula.power, color=_COLOURS[1], linestyle=_DASHES[1])
    labels = [exact.label, formula.label + (f": n = {formula.answer[0]:.0f}" if formula.answer else "")]
    for name, marker, meaning in (("n", "s", "First reached"), ("n_stable", "D", "Stays from")):
        if n := results.value(name, 0):
            axes.axvline(n, linestyle=":", **_GUIDE)
            power = np.interp(n, exact.n, exact.power)
            handles += axes.plot(n, power, marker, markersize=8, markerfacecolor="none", color=_COLOURS[2])
            labels.append(f"{meaning}: n = {n:.0f}")
    _mark_target(axes, words, results.value("target_power", 0))
    _power_axes(axes, words, results)
    _legend(figure, labels, handles)


def _chi_square_density(x: Any, df: float, ncp: float) -> Any:
    """A Poisson mixture of central densities."""
    span = 10 * math.sqrt(ncp) + 20
    j = np.arange(max(0, math.floor(ncp / 2 - span)), math.ceil(ncp / 2 + span))[:, None]
    special, shape = scipy.special, df / 2 + j
    weights = special.xlogy(j, ncp / 2) - ncp / 2 - special.gammaln(j + 1)
    return np.exp(weights + (shape - 1) * np.log(x / 2) - x / 2 - special.gammaln(shape)).sum(axis=0) / 2


def _densities(figure: Figure, words: Vocabulary, results: Results) -> None:
    df, ncp, alpha, power = (results.value(name, 0) for name in ("df", "ncp", "alpha", "power"))
    if ncp is None or ncp > 1e6:
        raise InputError("its cell is unattainable, or its noncentrality is over a million. Choose another cell.")
    axes, critical = figure.subplots(), float(chi_square_critical(df, alpha)[0])
    low, high = max(df - 5 * math.sqrt(2 * df), 0), max(df + ncp + 3.5 * math.sqrt(2 * df + 4 * ncp), 1.1 * critical)
    x = np.union1d(np.linspace(low, high, 400)[1:], [critical])
    null, true, beyond = _chi_square_density(x, df, 0), _chi_square_density(x, df, ncp), x >= critical
    handles: list[Any] = [
        *axes.plot(x, null, color=_COLOURS[0]),
        *axes.plot(x, true, color=_COLOURS[1], linestyle=_DASHES[2]),
    ]
    handles.append(axes.fill_between(x[beyond], null[beyond], color="#555555", linewidth=0, zorder=1.5))
    handles.append(axes.fill_between(x[beyond], true[beyond], color="#cfe3f1", linewidth=0))
    axes.axvline(critical, **_GUIDE)
    text = f"critical value {styled(rounded(critical, 2), words.style, False)}"
    axes.annotate(text, (critical, 1), xycoords=("data", "axes fraction"), xytext=(4, -10), textcoords="offset points")
    axes.set(xlim=(low, high), ylim=(0, min(max(null.max(), true.max()) * 1.08, max(0.3, true[x > 1].max() * 1.1))))
    axes.set(xlabel="Chi-square", ylabel="Density")
    labels = [
        f"Central, df = {df:.0f}",
        f"Noncentral, λ = {words.result('ncp', ncp)}",
        words.assignment("alpha", alpha),
    ]
    _legend(figure, [*labels, f"Power = {words.result('power', power)}"], handles)


def _panels(figure: Figure, count: int, across: int = 3) -> list[Any]:
    rows = math.ceil(count / across)
    figure.set_figheight(max(figure.get_figheight(), 1.2 + 1.5 * rows))
    grid = list(figure.subplots(rows, min(count, across), sharey=True, squeeze=False).ravel())
    for unused in grid[count:]:
        unused.remove()
    return grid[:count]


def _accuracy(figure: Figure, words: Vocabulary, results: Results) -> None:
    titles, rows = (
        curves.series_labels(words, results, ("n", "p_mean")),
        sorted(range(len(results)), key=lambda row: results.value("n", row)),
    )
    means, panels = results.used("p_mean"), _panels(figure, len(set(titles)))
    for axes, title in zip(panels, dict.fromkeys(titles), strict=True):
        for index, mean in enumerate(means):
            own = [row for row in rows if titles[row] == title and results.value("p_mean", row) == mean]
            axes.plot(
                *([results.value(name, row) for row in own] for name in ("n", "mean_abs_error")),
                **_series(index),
                markersize=3.5,
            )
        axes.set(title=_wrapped(title, 28), xscale="log", xlabel="n (in each group)")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda n, _: f"{n:g}"))
        axes.tick_params(which="minor", labelbottom=False)
    panels[0].set(ylabel="Mean absolute error of power", ylim=(0, None))
    _legend(figure, list(words.inputs("p_mean", means).values()), panels[0].get_lines(), "Average proportion")


def _means(figure: Figure, words: Vocabulary, results: Results) -> None:
    cells = next(words.grid.questions(0, 1))[1].cells
    factors = factorial_of(cells).factors
    shape = [len(factor.levels) for factor in factors[:2]] + [1] * (len(factors) < 2) + [-1]
    means = np.reshape(cells["mu"], shape)
    sds = np.reshape(cells.get("sds") or [cells["sd"]] * means.size, shape)
    panels = _panels(figure, means.shape[2])
    for panel, axes in enumerate(panels):
        handles = []
        for line in range(means.shape[1]):
            x = np.arange(len(means)) + 0.16 * (line - (means.shape[1] - 1) / 2) / means.shape[1]
            axes.vlines(
                x,
                *(means[:, line, panel] + side * sds[:, line, panel] for side in (-1, 1)),
                color=_COLOURS[line % 5],
                linewidth=0.6,
            )
            handles += axes.plot(x, means[:, line, panel], **_series(line))
        levels = np.unravel_index(panel, [len(factor.levels) for factor in factors[2:]]) if len(factors) > 2 else ()
        axes.set_title(
            _wrapped(", ".join(f"{f.name}: {f.levels[i]}" for f, i in zip(factors[2:], levels, strict=True)), 28)
        )
        axes.set_xticks(
            range(len(means)),
            [_wrapped(level, max(6, 60 // (len(means) * min(len(panels), 3)))) for level in factors[0].levels],
        )
        axes.set(xlabel=_wrapped(factors[0].name), xlim=(-0.4, len(means) - 0.6))
    panels[0].set_ylabel("Mean ± SD")
    if len(factors) > 1:
        _legend(figure, list(factors[1].levels), handles, _wrapped(factors[1].name))


def _p_values(figure: Figure, words: Vocabulary, results: Results) -> None:
    for row, axes in enumerate(_panels(figure, len(results))):
        counts = np.array(results.value("p_histogram", row).strip("[]").split(","), dtype=float)
        axes.stairs(
            counts / counts.sum(),
            np.linspace(0, 1, len(counts) + 1),
            fill=True,
            facecolor="#b5b5b5",
            edgecolor="black",
            linewidth=0.6,
        )
        axes.axvline(results.value("alpha", row), color=_COLOURS[2], linestyle=_DASHES[1], linewidth=1)
        title = (
            f"{_wrapped(results.value('term', row), 28)}\npower {words.result('power', results.value('power', row))}"
        )
        axes.set(title=title, xlim=(0, 1), xlabel="p (dashed: α)", ylabel="Share of replicates" if row % 3 == 0 else "")


_KINDS: dict[str, Callable[[Figure, Vocabulary, Results], None]] = {
    "power_curve": _power_curve,
    "sawtooth": _sawtooth,
    "densities": _densities,
    "accuracy": _accuracy,
    "means": _means,
    "p_values": _p_values,
}


@dataclass(frozen=True)
class Picture:
    # As SVG and as PDF, by suffix, with no dates in them.
    files: dict[str, bytes]
    # What it shows whatever Matplotlib's version: sums that any plotted value moves, and its words.
    numbers: list[float]
    words: list[str]


def _plotted(figure: Figure) -> list[float]:
    series = [np.asarray(line.get_xydata(), dtype=float) for axes in figure.axes for line in axes.get_lines()]
    series += [
        patch.get_data()[0][:, None] for axes in figure.axes for patch in axes.patches if isinstance(patch, StepPatch)
    ]
    columns = (np.nan_to_num(column) for points in series for column in points.T)
    return [float(f"{np.abs(column) @ np.linspace(1, 2, len(column)):.10g}") for column in columns]


def _written(figure: Figure) -> list[str]:
    texts = [text for legend in figure.legends for text in (legend.get_title(), *legend.get_texts())]
    texts += [text for axes in figure.axes for text in (axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts)]
    return [text.get_text() for text in texts]


def draw(spec: FigureSpec) -> Picture:
    results = tidy(spec.grid, compute(spec.grid, 0, 1 if spec.kind == "means" else None))
    # A user's own matplotlibrc must not change the bytes.
    mpl.rcdefaults()
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure = Figure(figsize=(6, 3.8), layout="constrained")
        try:
            _KINDS[spec.kind](figure, Vocabulary(spec.grid, spec.style), results)
        except InputError as error:
            raise InputError(f"figure '{spec.name}': {error}") from None
        for axes in figure.axes if spec.style.decimal_comma else ():
            for axis in (axes.yaxis, *([axes.xaxis] if spec.kind != "means" else [])):
                axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:.10g}".replace(".", ",")))
        files = {}
        for suffix, date in (("svg", "Date"), ("pdf", "CreationDate")):
            saved = io.BytesIO()
            figure.savefig(saved, format=suffix, metadata={date: None, "Creator": None, "Title": one_line(spec.title)})
            files[suffix] = saved.getvalue()
            figure.set_layout_engine("none")
    return Picture(files, _plotted(figure), _written(figure))
