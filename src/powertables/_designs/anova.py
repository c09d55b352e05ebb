"""Factorial ANOVA with any mix of between and within factors (the ANOVApower vignette)."""

from collections.abc import Sequence

import numpy as np

from powertables import _limits
from powertables._designs.anova_formula import AnovaModel, Pair, Term
from powertables._designs.anova_simulation import Experiment, SimulatedTest
from powertables._designs.cells import Cells, MissingError
from powertables._designs.factorial import Factorial
from powertables._designs.groups import Groups
from powertables._designs.model import Design, Model
from powertables._designs.parameters import LARGEST_EFFECT, SIMULATION, UNEQUAL_GROUPS, Parameter
from powertables._errors import InputError, shown, suggest
from powertables._numerics import p_adjust

_EFFECTS = ("mu", "f", "eta_squared")


def factorial_of(cells: Cells) -> Factorial:
    return Factorial.parse(cells.require("design", "the factors, as in 2b*3w"), cells.get("labels"))


def _left_out(cells: Cells) -> Sequence[str]:
    effect = cells.one_of(*_EFFECTS)
    if effect != "mu" and len(factorial_of(cells).factors) > 1:
        raise MissingError(
            "a design with several factors needs its cell means; f and eta_squared serve for one.", key="mu"
        )
    return () if effect else ("f",)


def _chosen(factorial: Factorial, cells: Cells) -> list[str]:
    count = len(factorial.cell_names)
    with_pairs = cells.get("pairwise", False)
    if with_pairs and count > _limits.ANOVA_PAIRWISE_CELLS:
        raise InputError(f"pairs are limited to designs of {_limits.ANOVA_PAIRWISE_CELLS} cells.", key="pairwise")
    pairs = list(factorial.pairs) if count <= _limits.ANOVA_PAIRWISE_CELLS else []
    names = [*factorial.terms, *pairs]
    if len(set(names)) < 2 ** len(factorial.factors) - 1 + (count * (count - 1) // 2 if pairs else 0):
        raise InputError("joined with ':' or '_', two terms or cells get the same name. Rename one.", key="labels")
    if "term" not in cells:
        return names if with_pairs else list(factorial.terms)
    lettered = {":".join("abcdefgh"[i] for i in term): name for name, term in factorial.terms.items()}
    unspaced = {name.replace(" ", ""): name for name in names}
    typed = cells["term"].replace(" ", "")
    term = cells["term"] if cells["term"] in names else unspaced.get(typed) or lettered.get(typed)
    if term is None:
        if reverse := unspaced.get("-".join(reversed(typed.split("-")))):
            raise InputError(f"a pair is the later cell minus the earlier. Write {shown(reverse)}.", key="term")
        raise InputError(f"this design has no term {shown(cells['term'])}. {suggest(cells['term'], names)}", key="term")
    return [term, *(pairs if with_pairs and term in factorial.terms else [])]


def _cell_means(factorial: Factorial, groups: Groups, cells: Cells) -> str:
    if "mu" in cells:
        values = [f"{mean:.10g}" for mean in cells["mu"]]
    elif len(groups.ratios) > 1 and not groups.equal:
        # How far apart the means lie depends on the group sizes, and so differs from cell to cell.
        values = [("middle", "high", "low")[int(sign)] for sign in np.sign(factorial.means(cells).ravel())]
    else:
        pattern = factorial.means(cells).ravel() / np.sqrt(np.diagonal(factorial.covariances(cells), 0, 1, 2).mean())
        values = [f"{step:.6g} f SD" if step else "0" for step in pattern]
    return "; ".join(f"{name} = {value}" for name, value in zip(factorial.cell_names, values, strict=True))


def _models(cells: Cells, unknown: str) -> Sequence[Model]:
    factorial = factorial_of(cells)
    if not cells.one_of("sd", "sds") and "mu" in cells:
        raise MissingError("it is missing. Give the standard deviation as sd, or one for each cell as sds.", key="sd")
    if unknown == "scale" and "mu" not in cells:
        raise InputError("scale multiplies the means. Give mu, or leave out the effect to solve for f.", key="find")
    factorial.check(cells)
    groups, chosen = Groups.of(cells, len(factorial.cell_numbers), least=2), _chosen(factorial, cells)
    simulated = cells["method"] == "simulated"
    names = chosen
    if simulated and cells["p_adjust"] != "none":
        # An adjusted p-value depends on its whole family, whichever rows are shown.
        families = (factorial.terms, factorial.pairs if any(name not in factorial.terms for name in chosen) else {})
        names = [name for family in families if any(name in family for name in chosen) for name in family]
    moments = factorial.means(cells), factorial.covariances(cells)
    terms = {name: Term(factorial, groups, name, cells) for name in names if name in factorial.terms}
    pairs = {name: Pair(factorial, groups, name, moments) for name in names if name not in terms}
    formulas: dict[str, AnovaModel] = {**terms, **pairs}
    echo = {"cell_means": _cell_means(factorial, groups, cells)}
    if factorial.cell_numbers.shape[1] > 1 and not cells.one_of("r", "correlations"):
        echo["assumed"] = "no correlation between the measures on a subject, as r is not given"
    for formula in formulas.values():
        formula.labels = {**formula.labels, **echo}
    if not simulated:
        return [formulas[name] for name in chosen]
    experiment = Experiment(list(terms.values()), list(pairs.values()), cells)
    return [SimulatedTest(experiment, formulas[name], len(chosen)) for name in chosen]


ANOVA = Design(
    title="analysis of variance",
    methods={"noncentral": "noncentral F distribution", "simulated": "simulation"},
    own_parameters=(
        Parameter("design", "levels of each between (b) or within (w) factor, as in 2b*3w", "text", "Design"),
        Parameter("mu", "cell means; the last factor varies fastest", "vector", "μ", low=-1e50, high=1e50),
        Parameter("f", "Cohen's f, weighted by group size, in place of mu for one factor", low=0, high=LARGEST_EFFECT),
        Parameter("eta_squared", "f^2 / (1 + f^2), in place of f", label="η²", low=0, high=1, exclusive="high"),
        Parameter("sd", "standard deviation; 1 with f", label="SD", low=1e-50, high=1e50, structural=True),
        Parameter("sds", "one standard deviation per cell", "vector", "SD", low=1e-50, high=1e50),
        Parameter("r", "correlation between a subject's measures; 0 if left out", low=-1, high=1, structural=True),
        Parameter(
            "correlations",
            "matrix over all cells, or its upper triangle",
            "correlations",
            "Correlations",
            low=-1,
            high=1,
        ),
        Parameter("labels", "names of factors and levels, as in {voice: [human, robot]}", "labels", "Labels"),
        Parameter("term", "the one term or pair to report, as in a:b", "text", "Term"),
        Parameter("pairwise", "add a t test for every pair of cells", "flag", "Pairwise"),
        Parameter(
            "correction",
            "Greenhouse-Geisser or Huynh-Feldt correction",
            "word",
            "Correction",
            choices=("none", "gg", "hf"),
            default="none",
        ),
        Parameter(
            "p_adjust",
            "adjustment for multiple tests, among terms and among pairs",
            "word",
            "Adjustment",
            choices=p_adjust.METHODS,
            default="none",
            methods=("simulated",),
        ),
        *UNEQUAL_GROUPS,
        *SIMULATION,
    ),
    left_out=_left_out,
    models=_models,
    example="design=2b*2w mu=[1.03,1.41,0.98,1.01] sd=1.03 r=0.8 power=0.8",
    findable=("alpha", "scale"),
    shows={"f": ("f", "eta_squared")},
)
