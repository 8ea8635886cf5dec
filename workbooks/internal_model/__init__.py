"""From market data and a policy portfolio to an SCR, with its explanation and validation."""

from .. import market_data, model_data
from ..kit import Book, style
from . import paper, report
from .explanation import add_explanation, add_shocks
from .inputs import add_assumptions, add_portfolio
from .results import add_cash_flows, add_curve, add_lsmc, add_options, keep_released_tables
from .shared import SCR, VALIDATE, Run
from .validation import add_martingale, add_residuals, add_validation

_CALIBRATED = f"NOT({paper.IN_USE})"
_RELEASED_NAMES = {
    **{(SCR, output): output for output in ("quantiles", "histogram", "rate_moves", "martingale")},
    **{(VALIDATE, output): output for output in ("proxies", "near_scr", "residuals")},
    (SCR, "proxy"): "proxy_table",
    (SCR, "correlation"): "risk_correlation",
    (VALIDATE, "points"): "checked_points",
}


def _call(function: str, output: str, options: str, shocks: tuple[str, str] = ("", "")) -> str:
    """In the paper's setting or the calibrated one. ``shocks`` is the first argument of each, if there is one."""
    rest = f'model_points,mortality,"{output}",{options},curve'
    in_paper, calibrated = (f"{first}," * bool(first) for first in shocks)
    return (
        f"IF({paper.IN_USE},{function}({in_paper}paper_assumptions,{rest}),"
        f"{function}({calibrated}assumptions,{rest},market,risks))"
    )


def build() -> Book:
    book = Book(
        "Internal model",
        "The SCR of a unit-linked portfolio with guarantees, by least-squares Monte Carlo on calibrated markets.",
        steps=[
            "On Market data, give EIOPA's file or your swap quotes. On Option data, enter the implied volatilities.",
            "On Portfolio, paste your model points and your mortality table. On Assumptions, set the policy terms.",
            "If you have your own histories of rates or equity, paste them on Risk history.",
            "Run the workbook, and read Shocks and Validation before you pass on the Report.",
        ],
        notes=[
            "Available capital is the present value of future profits. The SCR is its 1-in-200 fall when a year's "
            "shocks strike today's policies. For a whole balance sheet, use the template insurer.",
            "The portfolio, in thousands of euro, is the sample of Shianti Larcher (2015).",
            f"That paper's own economy is on the sheet {paper.SHEET}. Filling in any of its inputs switches to it.",
            "To use FSP_CURVE or a curve of your own, replace the formula on Curve. The alpha then does not apply.",
        ],
    )
    front = report.add_sheet(book)
    market = market_data.add_sheet(book, reform=False, va=0.0, llp_from_quotes=True)
    add_portfolio(book)
    add_assumptions(book)
    option_check, option_warning = model_data.add_market(book, "curve", _CALIBRATED)
    book.define("regime", '="current"')
    risk_warning = model_data.add_risks(book, _CALIBRATED)
    add_options(book)
    fit_warning = paper.add_setting(book)
    add_curve(book, market)
    points, options = ("validation_points", "own_points"), "VSTACK(lsmc_options,validation_options)"
    run = Run(
        book,
        lambda output: _call(SCR, output, "lsmc_options"),
        lambda output: _call(VALIDATE, output, options, points),
        names=_RELEASED_NAMES,
    )
    add_explanation(run)
    add_shocks(run)
    add_lsmc(run)
    biting = str(run.table("biting_scenario"))
    add_cash_flows(run, lambda output: _call("LSMC_CASH_FLOWS", output, "path_options", (biting, biting)))
    add_validation(run)
    add_residuals(run)
    add_martingale(run)
    keep_released_tables(run)
    warnings = [market.warning.removeprefix("="), market.fitted_curve(output="warning"), fit_warning]
    report.fill(front, run, [option_check, *market.checks], [*warnings, option_warning, risk_warning])
    book.arrange({style.GREY: [paper.SHEET, f"{paper.SHEET} history"]})
    return book
