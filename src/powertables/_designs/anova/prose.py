"""An ANOVA's design and terms in words."""

from collections.abc import Mapping
from typing import Any

from powertables._designs import phrases, sources
from powertables._designs.anova.factorial import Factorial
from powertables._solver.declaration import Called, Prose


def _kind(factorial: Factorial) -> str:
    within = [factor.within for factor in factorial.factors]
    shape = phrases.crossed([len(factor.levels) for factor in factorial.factors])
    return f"{shape} {'repeated-measures' if all(within) else 'mixed' if any(within) else 'between-subjects'}"


def _analysis(factorial: Factorial) -> str:
    first, *others = factorial.factors
    if not others:
        count = phrases.spelled(len(first.levels))
        return f"repeated-measures ANOVA of {count} measures" if first.within else f"one-way ANOVA of {count} groups"
    within = [_factor(factor.name) for factor in factorial.factors if factor.within]
    is_mixed = 0 < len(within) < len(factorial.factors)
    return f"{_kind(factorial)} ANOVA" + f" (repeated on {' and '.join(within)})" * is_mixed


def _factor(name: str) -> str:
    return name.upper() if len(name) == 1 else name


def _called(given: Mapping[str, Any]) -> Called:
    if "design" not in given:
        return Called("ANOVA contrast" if "contrast" in given else "ANOVA", has_sides="contrast" in given)
    factorial = Factorial.parse(given["design"], given.get("labels"))
    analysis, term, stated = _analysis(factorial), given.get("term"), ("design", "term")
    if "contrast" in given:
        return Called(f"test of a planned contrast in a {analysis}", stated)
    if term and term not in factorial.terms:
        earlier, later = (factorial.cell_names[index] for index in sorted(factorial.pairs[term]))
        return Called(f"t test of cell {later} against cell {earlier} in a {analysis}", stated)
    if not term or len(factorial.factors) == 1:
        return Called(analysis, stated, has_sides=False)
    names = [_factor(factorial.factors[index].name) for index in factorial.terms[term]]
    effect = f"the {' × '.join(names)} interaction" if len(names) > 1 else f"the main effect of {names[0]}"
    return Called(f"test of {effect} in a {analysis}", stated, has_sides=False)


PROSE = Prose(
    "Several means, between groups or within subjects",
    {"noncentral": sources.COHEN, "simulated": sources.LAKENS_CALDWELL},
    _called,
    setup={
        "design": lambda design: f"a {_analysis(Factorial.parse(design))}",
        "contrast": lambda weights: "the weights (" + ", ".join(f"{weight:g}" for weight in weights) + ")",
    },
    assumed=("sd", "sds", "r", "correlations", "epsilon"),
    legends={
        "design": "A design gives each factor's number of levels, between (b) or within (w) subjects.",
        "pairwise": "Pairs of cells are compared by two-sided t tests.",
    },
    programs={"noncentral": "R's pwr and statsmodels (one-way), Superpower's ANOVA_exact"},
)
