"""The result columns: their order, meaning, heading and usual number of decimals."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from powertables._designs.parameters import Parameter


@dataclass(frozen=True)
class Quantity:
    label: str
    help: str
    # None for text; 0 for whole numbers.
    digits: int | None = 3
    # Whether simulation error moves it.
    sampled: bool = False
    # Text that explains the results. A release may reword it.
    is_wording: bool = False


def _wording(label: str, help: str, sampled: bool = False) -> Quantity:
    return Quantity(label, help, None, sampled, is_wording=True)


def _text(label: str, help: str, sampled: bool = False) -> Quantity:
    return Quantity(label, help, None, sampled)


LEADING = {
    "term": _text("Term", "the ANOVA term, or the pair of cells as later minus earlier"),
    "method": _text("Method", "how power was found"),
    "n": Quantity("n", "the sample size; when solved for, the smallest that reaches the target", 0, True),
    "n_total": Quantity("Total n", "everyone, in all groups", 0, True),
    "power": Quantity("Power", "the power achieved", 3, True),
    "target_power": Quantity("Target power", "the power asked for", 2),
    "status": _text("Status", "ok, or unattainable"),
    "note": _wording("Note", "why a cell is unattainable, or a caution"),
}
FURTHER = {
    "n_counts": _wording("n counts", "what n counts"),
    "n_real": Quantity("Unrounded n", "the real root of a formula; empty if below the smallest design", 2),
    "n_stable": Quantity("Stable n", "the size from which exact power stays at the target", 0),
    "n_checked": Quantity("Checked to", "the largest n at which that was checked", 0),
    "n_low": Quantity("Lowest n", "lower end of a 95% interval for a simulated n", 0, True),
    "n_high": Quantity("Highest n", "upper end of that interval", 0, True),
    "n_enrol": Quantity("Enrol", "n before dropout", 0, True),
    "n_enrol_total": Quantity("Enrol in all", "everyone before dropout", 0, True),
    "se": Quantity("SE", "standard error of simulated power", 4, True),
    "size": Quantity("Size", "the true type I error", 4, True),
    "size_at": _wording("Size taken at", "the null at which size is taken", True),
    "true_power": Quantity("True power", "with confirm: exact or simulated power at the formula's answer", 3, True),
    "true_power_lower": Quantity("True power, lower", "likewise, at the lower of two detectable values", 3, True),
    "true_power_upper": Quantity("True power, upper", "and at the upper, which true_power repeats", 3, True),
    "true_se": Quantity("SE", "its standard error, if simulated", 4, True),
    "true_method": _wording("Confirmed by", "its method and statistic"),
    "df": Quantity("df", "degrees of freedom (of the numerator, for F)", 2),
    "df2": Quantity("Error df", "degrees of freedom of the denominator", 2),
    "ncp": Quantity("λ", "the noncentrality"),
    "effect_size": Quantity("Effect size", "the population effect size", 3, True),
    "effect_size_type": _wording("Effect size type", "which one: w, h, v, f (G*Power), d or dz"),
    "p1_lower": Quantity("Lower p₁", "detectable p1 below p2", 3, True),
    "p1_upper": Quantity("Upper p₁", "detectable p1 above p2", 3, True),
    "p2_lower": Quantity("Lower p₂", "detectable p2 below p1", 3, True),
    "p2_upper": Quantity("Upper p₂", "detectable p2 above p1", 3, True),
    "scale": Quantity("Multiple", "the smallest detectable multiple of the given departures from the null", 3, True),
    "p_detectable": _text("Detectable p", "the proportions at that multiple", True),
    "epsilon": Quantity("ε", "population Greenhouse-Geisser epsilon"),
    "f_gpower": Quantity("f (G*Power)", "SD of the term's means over the SD of the scores"),
    "f_population": Quantity("f (population)", "sqrt(ncp / N)"),
    "f_spss": Quantity("f (SPSS)", "sqrt(ncp / df2), as in SPSS and ANOVA_exact"),
    "partial_eta_squared": Quantity("Partial η²", "ncp / (ncp + df2)"),
    "mean_f_spss": Quantity("Mean f (SPSS)", "mean of the replicates' f", 3, True),
    "mean_partial_eta_squared": Quantity("Mean partial η²", "mean of the replicates' partial eta squared", 3, True),
    "mean_d": Quantity("Mean d", "mean of the replicates' d or dz", 3, True),
    "p_histogram": _text("p-values", "counts of (adjusted) p-values in 20 equal bins", True),
    "cell_means": _wording("Cell means", "which mean sits in which cell"),
    "assumed": _wording("Assumed", "an assumption made for a parameter that was left out"),
    "mean_abs_error": Quantity("Mean absolute error", "of a formula's power, over the pairs", 4),
    "max_abs_error": Quantity("Largest error", "likewise, the largest", 4),
    "pairs": Quantity("Pairs", "how many pairs of proportions were compared", 0),
}
QUANTITIES = LEADING | FURTHER
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def subscripted(symbol: str, number: int) -> str:
    return symbol + str(number).translate(_SUBSCRIPTS)


def quantity_named(name: str) -> Quantity | None:
    if group := re.fullmatch(r"n([1-9][0-9]{0,3})", name):
        return Quantity(subscripted("n", int(group[1])), "a group's size", 0, True)
    return QUANTITIES.get(name)


def is_whole(name: str, parameters: Mapping[str, Parameter]) -> bool:
    """Whether a column holds counts. Degrees of freedom do, unless a correction scales them."""
    quantity = quantity_named(name)
    return name == "df" or (parameters[name].whole if name in parameters else bool(quantity and quantity.digits == 0))
