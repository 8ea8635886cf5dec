"""The one-page report."""

from dataclasses import replace

from ..kit import AMOUNT, DATE, INPUT_CHECKS, Book, Check, Column, Figure, Series, Sheet, style
from ..market_data import MarketData
from .formulas import MATCHING, RATE_TRANSITIONAL, both_regimes, given
from .own_va import STAND_IN_WARNING

_WHOSE_VA = '&IF(va_2027_is_own,"",IF(has_va_2027," (2027: invented)"," (today\'s in both)"))'
_ROUNDING_BP = 0.051
_WITHOUT_QB_BP = 0.5


def new_report(book: Book) -> Sheet:
    subtitle = '="The current rules beside those of 30 January 2027, in "&amounts_in&" of "&currency'
    return book.report("Report", "Curves and long-term guarantees", subtitle)


def fill_report(sheet: Sheet, market: MarketData) -> None:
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
    _effects(sheet, market)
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
    _checks(sheet, market)


def _checks(sheet: Sheet, market: MarketData) -> None:
    # Without Qb the rates come from rounded ones, so the fit is less near, and its alpha is another.
    exact = f"AND(largest_gap<={_ROUNDING_BP},alpha_gap<0.0000005)"
    near = f'IF(RIGHT(quotes_source,2)="Qb",largest_gap<={_WITHOUT_QB_BP},{exact})'
    reconciled = f'=IF(eiopa_date=valuation_date,{near},"n/a")'
    # The first two keep the numbers that they have in the first release.
    checks = [replace(market.checks[0], name="")]
    checks += [Check("The current curves and alphas equal EIOPA's, within its rounding", reconciled)]
    checks += [*market.checks[1:], *INPUT_CHECKS]
    sheet.note("B48:I48", market.caption)
    sheet.note("B49:I51", "=quotes_remark")
    sheet.checks("B53", checks, span=7, title="Checks")
    sheet.input_status("B65")
    doubts = [market.warning[1:], market.fitted_curve(output="warning"), market.reformed_curve(output="warning")]
    doubts += [
        formula.replace('"n/a"', '""').format(curve="curve_current", output="warning")
        for formula in (MATCHING, RATE_TRANSITIONAL)
    ]
    sheet.warnings("B59:I60", f"={STAND_IN_WARNING}")
    sheet.warnings("B61:I64", f'=TEXTJOIN(" ", TRUE, {", ".join(doubts)})')


def _effects(sheet: Sheet, market: MarketData) -> None:
    """The best estimate under each measure alone."""

    def sized(label: str, current: str, reformed: str) -> str:
        return (
            f'="{label}"&IF(ISNUMBER({current}),", "&FIXED(10000*{current},0)&" / "&FIXED(10000*{reformed},0)&" bp","")'
        )

    with_va = [f"=CASHFLOW_PV({curve}, liabilities)" for curve in ("curve_current_va", "curve_2027_va")]
    phased_in = f"=CASHFLOW_PV({market.reformed_curve()}, liabilities)"
    measures = {
        "No measure": ["=best_estimate_current", "=best_estimate_2027"],
        "Phase-in of alpha": ["=best_estimate_current", phased_in],
        sized("VA", "va", "va_2027") + _WHOSE_VA: with_va,
        sized("Matching adjustment", "INDEX(matching,5,2)", "INDEX(matching,5,3)"): both_regimes(
            MATCHING, "best_estimate_with_ma"
        ),
        sized("Transitional on rates", "INDEX(rate_transitional,4,2)", "INDEX(rate_transitional,4,3)"): both_regimes(
            RATE_TRANSITIONAL, "best_estimate_with_transitional"
        ),
        "Transitional on provisions": [
            given("has_deduction", f"best_estimate_{regime}-deduction") for regime in ("current", "2027")
        ],
    }
    rows = [
        [
            label,
            current,
            given(f"NOT(ISTEXT(E{row}))", f"E{row}/best_estimate_current-1"),
            reformed,
            given(f"NOT(ISTEXT(E{row}))", f"G{row}/best_estimate_2027-1"),
            given(f"NOT(ISTEXT(E{row}))", f"G{row}-E{row}"),
        ]
        for row, (label, (current, reformed)) in enumerate(measures.items(), 27)
    ]
    share, change = '+0.00%;-0.00%;"-"', '+#,##0;-#,##0;"-"'
    columns = [
        Column("Each measure alone"), Column("Current rules", AMOUNT), Column("Effect", share),
        Column("2027", AMOUNT), Column("Effect", share), Column("Difference", change),
    ]  # fmt: skip
    sheet.grid("B26", columns, rows, name="effects", title="Best estimate", span=3)
