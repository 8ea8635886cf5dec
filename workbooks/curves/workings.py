"""The curves of both regimes, and the workings of each measure."""

from ..kit import (
    AMOUNT,
    DECIMAL1,
    DECIMAL6,
    INTEGER,
    PERCENT0,
    PERCENT1,
    PERCENT2,
    PERCENT3,
    PERCENT4,
    TEXT,
    Between,
    Book,
    Column,
    Figure,
    Input,
    OneOf,
    Series,
    style,
)
from ..kit.blocks import Content
from .formulas import (
    MATCHING,
    RATE_RANGE,
    RATE_TRANSITIONAL,
    SPREAD_RANGE,
    YEARS_RANGE,
    both_regimes,
    current_curve,
    reformed_curve,
)

# Invented figures.
_REFERENCE_PORTFOLIO: list[list[Content]] = [
    ["Core states", "eea_government", 0.15, 10, 0.0315, 0.001, None],
    ["Other states", "eea_government", 0.09, 8, 0.0325, 0.009, None],
    ["AAA and AA", "corporate", 0.13, 7, 0.0315, 0.006, 0.0021],
    ["A", "corporate", 0.15, 5, 0.0325, 0.012, 0.0042],
    ["BBB", "corporate", 0.11, 4.5, 0.0378, 0.02, 0.007],
]
_CURVE_FORMATS = {"maturity": INTEGER, "spot": PERCENT3, "forward": PERCENT3, "discount": DECIMAL6}
_VALUE = '=CASHFLOW_PV({curve}, liabilities,, "{output}")'


def add_curves(book: Book) -> None:
    sheet = book.sheet(
        "Curves", "Risk-free curves", "Annual compounding; a forward rate is for the year to its maturity", freeze="A7"
    )
    curves = {
        "B6": ("curve_current", "Current rules, basic", current_curve()),
        "G6": ("curve_current_va", "Current rules, with VA", current_curve("va")),
        "L6": ("curve_2027", "2027, basic", reformed_curve()),
        "Q6": ("curve_2027_va", "2027, with VA", reformed_curve("va_2027")),
    }
    for at, (name, title, formula) in curves.items():
        sheet.result(at, f"={formula}", name=name, formats=_CURVE_FORMATS, title=title)
    sheet = book.sheet(
        "Extrapolation", "Extrapolation", "How each regime leaves the market for the UFR", widths={"B": 30}
    )
    current = [
        Figure("Alpha, basic curve", "=" + current_curve("", "alpha"), DECIMAL6, "alpha_current", headline=True),
        Figure("Alpha, with VA", "=" + current_curve("va", "alpha"), DECIMAL6, "alpha_current_va"),
        Figure("Gap at the convergence point", "=10000*" + current_curve("", "gap"), '0.0000" bp"'),
    ]
    sheet.figures("B6", current, title="Current rules: Smith-Wilson")
    reformed = [
        Figure("Last liquid forward rate", "=" + reformed_curve("", "llfr"), PERCENT4, "llfr", headline=True),
        Figure("The same with VA", "=" + reformed_curve("va_2027", "llfr"), PERCENT4),
        Figure("Alpha", "=" + reformed_curve("", "alpha"), PERCENT1),
        Figure("Alpha, phased in", "=" + reformed_curve("", "alpha", "options_2027"), PERCENT1),
    ]
    sheet.figures("B11", reformed, title="2027: first smoothing point")
    formats = {"start": INTEGER, "end": INTEGER, "forward": PERCENT4, "weight": PERCENT0}
    sheet.result(
        "E6", "=" + reformed_curve("", "forwards"), formats=formats, title="Terms of the LLFR, continuously compounded"
    )
    forwards = [
        Series("Current rules", "=TAKE(DROP(curve_current,1,2),80,1)", "=SEQUENCE(80)"),
        Series("2027", "=TAKE(DROP(curve_2027,1,2),80,1)"),
        Series("UFR", "=ufr+0*SEQUENCE(80)", style="dashed", colour=style.GREY),
    ]
    sheet.line_chart("J5:Q24", "One-year forward rates", forwards, x_title="Years", y_format="0.0%", x_range=(0, 80))


def add_volatility_adjustment(book: Book) -> None:
    sheet = book.sheet(
        "Volatility adjustment", "Volatility adjustment", "An invented reference portfolio under three sets of rules"
    )
    columns = [
        Column("issuer", TEXT),
        Column("class", TEXT, OneOf("eea_government", "other_government", "corporate")),
        Column("weight", PERCENT1, Between(0, 1)),
        Column("duration", DECIMAL1, YEARS_RANGE),
        *(Column(name, PERCENT2, RATE_RANGE) for name in ("yield", "ltas", "fs")),
    ]
    sheet.table("G6", "reference_portfolio", columns, _REFERENCE_PORTFOLIO, title="Reference portfolio")
    forms = (("curve_current", '"regime=current"'), ("curve_current", "opinion_options"), ("curve_2027", "va_options"))
    lines = {
        "Spread": "spread", "Risk correction": "risk_correction", "Risk-corrected spread": "rcs",
        "Application ratio": "application_ratio", "VA, unrounded": "va_unrounded", "VA": "va",
    }  # fmt: skip
    rows = [
        [label, *(f'=VOLATILITY_ADJUSTMENT(reference_portfolio,, {curve}, "{output}", {how})' for curve, how in forms)]
        for label, output in lines.items()
    ]
    headers = [Column("Figure"), *(Column(name, PERCENT3) for name in ("Current rules", "2020 opinion", "2027"))]
    sheet.grid("B6", headers, rows, name="va_forms", title="The portfolio's VA", total=True)
    own_rcs = '=VOLATILITY_ADJUSTMENT(reference_portfolio,, curve_2027, "rcs", "regime=2027;cssr=1")'
    inputs = [
        Input("rcs_2027", "2027: risk-corrected spread", own_rcs, PERCENT3, SPREAD_RANGE),
        Input("mismatch_ratio", "Opinion: duration ratio (AR4)", 0.9, PERCENT0, Between(0, 1)),
        Input("illiquidity_ratio", "Opinion: illiquidity ratio (AR5)", 1.0, PERCENT0, Between(0, 1)),
    ]
    sheet.inputs("B15", inputs, title="Inputs")
    sheet.note("B18", "Type EIOPA's published spread over the first.")
    notional = reformed_curve("notional_va")
    ratio = "VA_CSSR(bonds_basic, bonds_notional, best_estimate_2027, liabilities_notional, notional_va)"
    figures = [
        Figure(
            "Notional VA", '=VA_FROM_SPREADS(rcs_2027,, "notional_va", "regime=2027;cssr=1")', PERCENT2, "notional_va"
        ),
        Figure("Fixed-income assets", "=CASHFLOW_PV(curve_2027, bond_flows)", AMOUNT, "bonds_basic"),
        Figure("Assets with the notional VA", f"=CASHFLOW_PV({notional}, bond_flows)", AMOUNT, "bonds_notional"),
        Figure("Best estimate", "=best_estimate_2027", AMOUNT),
        Figure(
            "Best estimate with the notional VA",
            f"=CASHFLOW_PV({notional}, liabilities)",
            AMOUNT,
            "liabilities_notional",
        ),
        Figure("Credit spread sensitivity ratio", f"=IF(notional_va=0, 1, {ratio})", PERCENT1, "cssr"),
        Figure(
            "Your VA in 2027", '=VA_FROM_SPREADS(rcs_2027,, "va", va_options)', PERCENT2, "va_2027", True, total=True
        ),
    ]
    sheet.figures("B21", figures, title="The undertaking's own VA in 2027")
    # Ranges, not text: a number joined to text would take the decimal mark of Excel's language.
    book.define("va_options", '=VSTACK({"regime","2027"}, HSTACK("cssr", cssr))')
    book.define(
        "opinion_options",
        '=VSTACK({"regime","opinion_2020"}, HSTACK("ar4", mismatch_ratio), HSTACK("ar5", illiquidity_ratio))',
    )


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
    deduction = "=TRANSITIONAL_PROVISIONS(solvency2_provisions, solvency1_provisions, valuation_date)"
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
