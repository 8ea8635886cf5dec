"""The one-page report."""

from ..kit import AMOUNT, DATE, Book, Check, Column, Figure, Series, Sheet, style
from ..market_data import MarketData
from .formulas import MATCHING, RATE_TRANSITIONAL, both_regimes, current_curve, reformed_curve

_ROUNDING_BP = 0.051


def add_report(book: Book, market: MarketData) -> None:
    sheet = book.report(
        "Report",
        "Curves and long-term guarantees",
        "The current rules beside those of 30 January 2027, in thousands",
    )
    tiles = [
        Figure("Valuation date", "=valuation_date", DATE, note="=currency"),
        Figure(
            "Best estimate, current rules",
            "=CASHFLOW_PV(curve_current, liabilities)",
            AMOUNT,
            "best_estimate_current",
            True,
            "Basic curve",
        ),
        Figure(
            "Best estimate, 2027",
            "=CASHFLOW_PV(curve_2027, liabilities)",
            AMOUNT,
            "best_estimate_2027",
            True,
            "Basic curve",
        ),
        Figure(
            "Effect of the new curve",
            "=best_estimate_2027/best_estimate_current-1",
            "+0.00%;-0.00%",
            note="On the best estimate",
        ),
    ]
    sheet.tiles("B5", tiles)

    def spots(curve: str) -> str:
        return f"=TAKE(DROP({curve},1,1),80,1)"

    series = [
        Series("Current rules", spots("curve_current"), "=SEQUENCE(80)", colour=style.NAVY),
        Series("Current rules, with VA", spots("curve_current_va"), style="dashed", colour=style.NAVY),
        Series("2027", spots("curve_2027"), colour=style.AMBER),
        Series("2027, with VA", spots("curve_2027_va"), style="dashed", colour=style.AMBER),
    ]
    sheet.line_chart("B9:I23", "Spot rates", series, x_title="Years", y_format="0.0%", x_range=(0, 80))
    _effects(sheet)
    basic, with_va = (
        f"=10000*({spots('curve_2027' + va)[1:]}-{spots('curve_current' + va)[1:]})" for va in ("", "_va")
    )
    changes = [
        Series("Basic", basic, "=SEQUENCE(80)", "line", style.TEAL),
        Series("With VA", with_va, None, "dashed", style.TEAL),
    ]
    sheet.line_chart(
        "B34:E47", "2027 less current spot rate, bp", changes, x_title="Years", y_format="0", x_range=(0, 80)
    )
    labels = '={"Phase-in";"VA";"MA";"Rates";"Provisions"}'
    bars = [
        Series("Current rules", "=DROP(CHOOSECOLS(effects,5),2)", labels),
        Series("2027", "=DROP(CHOOSECOLS(effects,7),2)"),
    ]
    sheet.column_chart("F34:I47", "Effect on the best estimate", bars, y_format="0%")
    reconciled = f'=IF(eiopa_date=valuation_date, AND(largest_gap<={_ROUNDING_BP}, alpha_gap<0.0000005), "n/a")'
    sheet.checks(
        "B50",
        [Check("The current curves and alphas equal EIOPA's, within its rounding", reconciled), *market.checks],
        span=7,
        title="Checks",
    )
    doubts = [current_curve("va", "warning"), reformed_curve("", "warning")]
    doubts += [both_regimes(formula, "warning")[0][1:] for formula in (MATCHING, RATE_TRANSITIONAL)]
    sheet.warnings("B54:I55", f'=TEXTJOIN(" ", TRUE, {", ".join(doubts)})')


def _effects(sheet: Sheet) -> None:
    """The best estimate under each measure alone."""

    def sized(label: str, current: str, reformed: str) -> str:
        return f'="{label}, "&FIXED(10000*{current},0)&" / "&FIXED(10000*{reformed},0)&" bp"'

    with_va = [f"=CASHFLOW_PV({curve}, liabilities)" for curve in ("curve_current_va", "curve_2027_va")]
    phased_in = f"=CASHFLOW_PV({reformed_curve(options='options_2027')}, liabilities)"
    measures = {
        "No measure": ["=best_estimate_current", "=best_estimate_2027"],
        "Phase-in of alpha": ["=best_estimate_current", phased_in],
        sized("Volatility adjustment", "va", "va_2027"): with_va,
        sized("Matching adjustment", "INDEX(matching,5,2)", "INDEX(matching,5,3)"): both_regimes(
            MATCHING, "best_estimate_with_ma"
        ),
        sized("Transitional on rates", "INDEX(rate_transitional,4,2)", "INDEX(rate_transitional,4,3)"): both_regimes(
            RATE_TRANSITIONAL, "best_estimate_with_transitional"
        ),
        "Transitional on provisions": ["=best_estimate_current-deduction", "=best_estimate_2027-deduction"],
    }
    rows = [
        [
            label,
            current,
            f"=E{row}/best_estimate_current-1",
            reformed,
            f"=G{row}/best_estimate_2027-1",
            f"=G{row}-E{row}",
        ]
        for row, (label, (current, reformed)) in enumerate(measures.items(), 27)
    ]
    share, change = '+0.00%;-0.00%;"-"', '+#,##0;-#,##0;"-"'
    columns = [
        Column("Each measure alone"), Column("Current rules", AMOUNT), Column("Effect", share),
        Column("2027", AMOUNT), Column("Effect", share), Column("Difference", change),
    ]  # fmt: skip
    sheet.grid("B26", columns, rows, name="effects", title="Best estimate", span=3)
