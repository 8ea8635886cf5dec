"""Formulas and limits that several sheets share."""

from ..kit import Between

RATE_RANGE = Between(-0.1, 0.5)
SPREAD_RANGE = Between(-0.05, 0.05)
YEARS_RANGE = Between(0, 200)
MATCHING = '=MATCHING_ADJUSTMENT({curve}, liabilities, assigned_assets,, "{output}")'
RATE_TRANSITIONAL = '=TRANSITIONAL_RATE({curve}, liabilities, solvency1_rate, valuation_date,, "{output}")'


def current_curve(va: str = "", output: str = "") -> str:
    return f'SW_CURVE(quotes_in_use, ufr, cra, {va or 0}, "{output or "curve"}", options_today)'


def reformed_curve(va: str = "", output: str = "", options: str = "options_final") -> str:
    return f'FSP_CURVE(quotes_in_use, ufr, cra, {va or 0}, "{output or "curve"}", {options})'


def both_regimes(formula: str, output: str) -> list[str]:
    """A formula on each regime's basic curve."""
    return [formula.format(curve=curve, output=output) for curve in ("curve_current", "curve_2027")]
