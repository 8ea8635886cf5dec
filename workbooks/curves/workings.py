"""The curves of both regimes, and the workings of each measure."""

from functools import partial

from ..kit import (
    AMOUNT,
    DECIMAL1,
    DECIMAL6,
    INTEGER,
    PERCENT1,
    PERCENT3,
    PERCENT4,
    Book,
    Column,
    Figure,
    Series,
    style,
)
from ..market_data import MarketData
from .formulas import MATCHING, RATE_TRANSITIONAL, both_regimes, given

# Shorter than the declared labels, so that four curves fit a screen. The functions that take a curve read them too.
_CURVE_COLUMNS = {"Years": INTEGER, "Spot": PERCENT3, "Forward": PERCENT3, "Discount": DECIMAL6}
_VALUE = 'CASHFLOW_PV({curve}, liabilities,, "{output}")'


def add_curves(book: Book, market: MarketData) -> None:
    about = "Spot rates, one-year forward rates to each maturity, and discount factors, with annual compounding"
    sheet = book.sheet("Curves", "Risk-free curves", about, freeze="A7")
    reformed_curve = partial(market.reformed_curve, options="options_final")
    curves = {
        "B6": ("curve_current", "Current rules, basic", market.fitted_curve("0")),
        "G6": ("curve_current_va", "Current rules, with VA", market.fitted_curve()),
        "L6": ("curve_2027", "2027, basic", reformed_curve()),
        "Q6": ("curve_2027_va", "2027, with VA", reformed_curve("va_2027")),
    }
    headings = ",".join(f'"{heading}"' for heading in _CURVE_COLUMNS)
    for at, (name, title, curve) in curves.items():
        sheet.result(at, f"=VSTACK({{{headings}}},DROP({curve},1))", name=name, formats=_CURVE_COLUMNS, title=title)

    sheet = book.sheet("Extrapolation", "Extrapolation", "How each regime leaves the market for the UFR")
    current = [
        Figure("Alpha, basic curve", "=" + market.fitted_curve("0", "alpha"), DECIMAL6, "alpha_current", headline=True),
        Figure("Alpha, with VA", "=" + market.fitted_curve("va", "alpha"), DECIMAL6, "alpha_current_va"),
        Figure("Gap at the convergence point", "=10000*" + market.fitted_curve("0", "gap"), '0.0000" bp"'),
    ]
    sheet.figures("B6", current, title="Current rules: Smith-Wilson", span=3)
    reformed = [
        Figure("Last liquid forward rate", "=" + reformed_curve("0", "llfr"), PERCENT4, "llfr", headline=True),
        Figure("The same with VA", "=" + reformed_curve("va_2027", "llfr"), PERCENT4),
        Figure("Alpha", "=" + reformed_curve("0", "alpha"), PERCENT1),
        Figure("Alpha, phased in", "=" + market.reformed_curve("0", "alpha"), PERCENT1),
    ]
    sheet.figures("B11", reformed, title="2027: first smoothing point", span=3)
    columns, title = (
        ("start", "end", "forward", "weight"),
        "The last liquid forward rate's terms, continuously compounded",
    )
    sheet.labelled("B17", reformed_curve("0", "forwards"), "forwards", columns, name="llfr_terms", title=title)
    # Names of the first release.
    book.hidden("extrapolation_e6", "=" + reformed_curve("0", "forwards"))
    book.define("current_options", "=options_today")
    book.define("phase_in_options", "=options_2027")
    forwards = [
        Series("Current rules", "=TAKE(DROP(curve_current,1,2),80,1)", "=SEQUENCE(80)"),
        Series("2027", "=TAKE(DROP(curve_2027,1,2),80,1)"),
        Series("UFR", "=ufr+0*SEQUENCE(80)", style="dashed", colour=style.GREY),
    ]
    sheet.line_chart("G5:N24", "One-year forward rates", forwards, x_title="Years", y_format="0.0%", x_range=(0, 80))


def add_measures(book: Book) -> None:
    sheet = book.sheet("Measures", "Measures", "The workings behind the report, on each regime's basic curve")

    def grid(at: str, name: str, title: str, formula: str, number_format: str, outputs: dict[str, str]) -> None:
        headers = [Column("Figure"), Column("Current rules", number_format), Column("2027", number_format)]
        rows = [[label, *both_regimes(formula, output)] for output, label in outputs.items()]
        sheet.grid(at, headers, rows, title=title, name=name)

    sensitivities = {
        "macaulay_duration": "Macaulay duration",
        "modified_duration": "Modified duration",
        "dv01": "Rise when rates fall by 1 bp",
    }
    grid("B6", "sensitivities", "Best estimate", _VALUE, DECIMAL1, sensitivities)
    matching = {
        "asset_rate": "Single rate on the assets' value",
        "liability_rate": "Single rate on the best estimate",
        "fundamental_spread": "Fundamental spread",
        "ma": "Matching adjustment",
    }
    grid("B12", "matching", "Matching adjustment", MATCHING, PERCENT3, matching)
    rates = {
        "equivalent_rate": "Single Solvency II rate",
        "share": "Share that still applies",
        "adjustment": "Added to the curve",
    }
    grid("B19", "rate_transitional", "Transitional on interest rates", RATE_TRANSITIONAL, PERCENT3, rates)
    deduction = given(
        "has_deduction", "TRANSITIONAL_PROVISIONS(solvency2_provisions, solvency1_provisions, valuation_date)"
    )
    sheet.figures(
        "B25", [Figure("Deduction", deduction, AMOUNT, "deduction")], title="Transitional on provisions", span=2
    )
    current, reformed = (f"DROP({formula[1:]},1)" for formula in both_regimes(_VALUE, "key_rates"))
    bars = [
        Series("Current rules", f"=CHOOSECOLS({current},3)", f"=CHOOSECOLS({current},1)"),
        Series("2027", f"=CHOOSECOLS({reformed},3)"),
    ]
    sheet.column_chart(
        "F5:M24", "Key-rate durations of the liabilities", bars, x_title="Key term, years", y_format="0.0"
    )
