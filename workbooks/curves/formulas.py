"""Formulas and limits that several sheets share."""

from ..kit import Between

RATE_RANGE = Between(-0.1, 0.5)
SPREAD_RANGE = Between(-0.05, 0.05)
YEARS_RANGE = Between(0, 200)
MATCHING = 'IF(has_matching,MATCHING_ADJUSTMENT({curve}, liabilities, assigned_assets,, "{output}"),"n/a")'
RATE_TRANSITIONAL = (
    "IF(has_rate_transitional,"
    'TRANSITIONAL_RATE({curve}, liabilities, solvency1_rate, valuation_date,, "{output}"),"n/a")'
)


def both_regimes(formula: str, output: str) -> list[str]:
    """A formula on each regime's basic curve."""
    return ["=" + formula.format(curve=curve, output=output) for curve in ("curve_current", "curve_2027")]


def given(condition: str, formula: str) -> str:
    """A figure that needs inputs which may be left empty."""
    return f'=IF({condition},{formula},"n/a")'
