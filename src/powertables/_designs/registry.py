"""The tests, by name. A design's module is imported when it is first needed."""

from importlib import import_module

from powertables._designs.model import Design
from powertables._errors import InputError, shown, suggest

# Each module defines its design under the test's name in capitals.
MODULES = {
    "chi_square": "powertables._designs.chi_square",
    "two_proportions": "powertables._designs.two_proportions",
    "k_proportions": "powertables._designs.many_proportions",
    "goodness_of_fit": "powertables._designs.many_proportions",
    "homogeneity": "powertables._designs.many_proportions",
    "binary_anova": "powertables._designs.analogous_anova",
    "count_anova": "powertables._designs.analogous_anova",
    "anova": "powertables._designs.anova",
    "formula_error": "powertables._designs.formula_error",
}


def design_named(test: object) -> Design:
    if not isinstance(test, str) or test not in MODULES:
        raise InputError(f"there is no test {shown(test)}. {suggest(test, MODULES)}", key="test")
    design: Design = getattr(import_module(MODULES[test]), test.upper())
    return design
