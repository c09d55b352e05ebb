"""What each kind of picture needs of its cells. Checking this does not load Matplotlib."""

from powertables._errors import InputError
from powertables._inputs.specs import FigureSpec

MOST_CURVES = 16
_MOST_POINTS = 2000


def check_figure(spec: FigureSpec) -> None:
    grid, kind = spec.grid, spec.kind

    def require(condition: bool, what: str) -> None:
        if not condition:
            raise InputError(f"a picture of kind {kind} needs {what}.", key="kind")

    require(grid.size <= _MOST_POINTS and len(grid.tests) == 1, f"at most {_MOST_POINTS:,} cells of one test")
    questions = [question for _, question in grid.questions()]
    first, test = questions[0], grid.tests[0]
    rows = sum(question.cells.size * len(question.models) for question in questions)
    unknowns = {question.unknown for question in questions}
    if kind == "accuracy":
        require(test == "formula_error", "the test formula_error")
        require(len(grid.axes.get("p_mean", ())) <= MOST_CURVES, f"at most {MOST_CURVES} values of p_mean")
    elif kind == "power_curve":
        along_n = unknowns == {"power"} and len(grid.axes.get("n", ())) > 1
        require(along_n or unknowns == {"n"}, "a target power with n left out, or an axis of n with power left out")
        require(
            rows <= MOST_CURVES * (len(grid.axes["n"]) if along_n else 1),
            f"at most {MOST_CURVES} curves; take fewer values",
        )
    elif kind == "p_values":
        require(test == "anova" and grid.size == 1, "one cell of the test anova")
        require(first.cells["method"] == "simulated" and unknowns == {"power"}, "method simulated, and n")
        require(rows <= 36, "at most 36 terms and pairs; choose a term")
    elif kind == "means":
        setups = {
            repr([question.cells.get(name) for name in ("design", "mu", "sd", "sds", "labels")])
            for question in questions
        }
        require(
            test == "anova" and "mu" in first.cells and len(setups) == 1, "the test anova, with one design and one mu"
        )
    elif kind == "sawtooth":
        require(
            grid.size == 1 and first.models[0].curve == "sawtooth" and unknowns == {"n"},
            "one cell that solves for n by method exact",
        )
    else:
        is_chi_square = first.cells["method"] in ("noncentral", "liu") and test not in ("anova", "formula_error")
        two_sided = first.cells.get("alternative", "two-sided") == "two-sided"
        require(
            grid.size == 1 and is_chi_square and two_sided,
            "one cell of a two-sided chi-square test by method noncentral",
        )
