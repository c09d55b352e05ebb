"""Measures of association in a contingency table (Kim and Eom's text and appendices)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from powertables._numerics.arrays import Array
from powertables._numerics.distributions import chi_square_p_value, log_ratio_term


@dataclass(frozen=True)
class Undefined:
    reason: str


Measure = float | Undefined

_ONE_ROW = "all observations are in one row"
_ONE_COLUMN = "all observations are in one column"
_ONE_LINE = "all observations are in one row or one column"
_EMPTY_MARGIN = "a row or column is empty"
_CHI_SQUARE_FAMILY = (
    *("chi_square", "p_value", "g_squared", "g_squared_p_value", "phi_squared", "contingency_c", "sakoda"),
    *("sakoda_squared", "tschuprow_t", "tschuprow_t_squared", "cramers_v", "cramers_v_squared", "e", "w"),
)


def _ratio(top: float, bottom: float, reason: str) -> Measure:
    return top / bottom if bottom else Undefined(reason)


def expected_counts(counts: Sequence[Sequence[int]]) -> Array:
    table = np.array(counts, dtype=float)
    return np.asarray(np.outer(table.sum(axis=1), table.sum(axis=0)) / max(table.sum(), 1))


def measures(counts: Sequence[Sequence[int]]) -> dict[str, Measure]:
    # Python's whole numbers keep products of large counts exact.
    table = np.array(counts, dtype=object)
    found = {"df": float((table.shape[0] - 1) * (table.shape[1] - 1))} | _from_chi_square(table)
    found |= _nominal(table) | _ordinal(table)
    return found | _fourfold(*table.ravel()) if table.shape == (2, 2) else found


def _from_chi_square(table: Array) -> dict[str, Measure]:
    n, margins = table.sum(), np.outer(table.sum(axis=1), table.sum(axis=0))
    if not margins.all():
        return dict.fromkeys(_CHI_SQUARE_FAMILY, Undefined(_EMPTY_MARGIN))
    df, smaller = (table.shape[0] - 1) * (table.shape[1] - 1), min(table.shape) - 1
    x2 = math.fsum(((table * n - margins) ** 2 / (margins * n)).ravel())
    g2 = 2 * math.fsum(log_ratio_term(table.astype(float), (margins / n).astype(float)).ravel())
    e = x2 / n
    sakoda, tschuprow, cramer = e / (1 + e) * (smaller + 1) / smaller, e / math.sqrt(df), e / smaller
    tests = (x2, float(chi_square_p_value(df, x2)), g2, float(chi_square_p_value(df, g2)))
    roots = [value for square in (sakoda, tschuprow, cramer) for value in (math.sqrt(square), square)]
    return dict(zip(_CHI_SQUARE_FAMILY, (*tests, e, math.sqrt(e / (1 + e)), *roots, e, math.sqrt(e)), strict=True))


def _nominal(table: Array) -> dict[str, Measure]:
    n = table.sum()

    def lambda_parts(t: Array) -> tuple[int, int]:
        return t.max(axis=1).sum() - t.sum(axis=0).max(), n - t.sum(axis=0).max()

    def tau(t: Array, reason: str) -> Measure:
        columns = t.sum(axis=0)
        gain = math.fsum(((row * n - row.sum() * columns) ** 2).sum() / (row.sum() * n) for row in t if row.sum())
        return _ratio(gain, n * n - (columns * columns).sum(), reason)

    (gain_c, errors_c), (gain_r, errors_r) = lambda_parts(table), lambda_parts(table.T)
    return {
        "lambda_c_given_r": _ratio(gain_c, errors_c, _ONE_COLUMN),
        "lambda_r_given_c": _ratio(gain_r, errors_r, _ONE_ROW),
        "lambda_symmetric": _ratio(gain_c + gain_r, errors_c + errors_r, "all observations are in one cell"),
        "tau_c_given_r": tau(table, _ONE_COLUMN),
        "tau_r_given_c": tau(table.T, _ONE_ROW),
    }


def _ordinal(table: Array) -> dict[str, Measure]:
    n, smaller = table.sum(), min(table.shape)

    def concordances(t: Array) -> int:
        """Twice the number of pairs in which one is both below and right of the other."""
        return int(2 * (t[1:, 1:] * t.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]).sum())

    p, q = concordances(table), concordances(table[:, ::-1])
    untied_r, untied_c = (n * n - (table.sum(axis=axis) ** 2).sum() for axis in (1, 0))
    return {
        "gamma": _ratio(p - q, p + q, "every pair of observations is tied"),
        # The paper's appendix leaves out this square root; its worked example has it.
        "tau_b": _ratio(p - q, math.sqrt(untied_r * untied_c), _ONE_LINE),
        "tau_c": _ratio(smaller * (p - q), n * n * (smaller - 1), "the table is empty"),
        "somers_d_c_given_r": _ratio(p - q, untied_r, _ONE_ROW),
        "somers_d_r_given_c": _ratio(p - q, untied_c, _ONE_COLUMN),
        "somers_d_symmetric": _ratio(2 * (p - q), untied_r + untied_c, "all observations are in one cell"),
    }


def _fourfold(a: int, b: int, c: int, d: int) -> dict[str, Measure]:
    cross, root_ad, root_bc = a * d - b * c, math.sqrt(a * d), math.sqrt(b * c)
    # The test compares the discordant cells; the paper's appendix prints the concordant ones.
    mcnemar = _ratio((b - c) ** 2, b + c, "there are no discordant pairs")
    return {
        "phi": _ratio(cross, math.sqrt((a + b) * (c + d) * (a + c) * (b + d)), _EMPTY_MARGIN),
        "odds_ratio": _ratio(a * d, b * c, "it divides by a zero cell"),
        "log_odds_ratio": math.log(a * d / (b * c)) if a * b * c * d else Undefined("a cell is zero"),
        "yule_q": _ratio(cross, a * d + b * c, _EMPTY_MARGIN),
        "yule_y": _ratio(root_ad - root_bc, root_ad + root_bc, _EMPTY_MARGIN),
        "quetelet": _ratio(cross, (a + b) * (a + c), "the first row or column is empty"),
        "relative_risk": _ratio(a * (c + d), c * (a + b), "it divides by a zero cell or an empty row"),
        "risk_difference": _ratio(cross, (a + b) * (c + d), "a row is empty"),
        "mcnemar": mcnemar,
        "mcnemar_p_value": mcnemar if isinstance(mcnemar, Undefined) else float(chi_square_p_value(1, mcnemar)),
    }
