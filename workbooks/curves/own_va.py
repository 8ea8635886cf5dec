"""The volatility adjustment: a reference portfolio under three sets of rules, and the undertaking's own VA of 2027."""

from ..kit import (
    AMOUNT,
    DECIMAL1,
    PERCENT0,
    PERCENT1,
    PERCENT2,
    PERCENT3,
    TEXT,
    Between,
    Book,
    Column,
    Figure,
    Input,
    OneOf,
    Sheet,
    Source,
)
from ..kit.blocks import Content
from ..market_data import MarketData
from .formulas import RATE_RANGE, SPREAD_RANGE, YEARS_RANGE, given

# Invented figures.
_REFERENCE_PORTFOLIO: list[list[Content]] = [
    ["Core states", "eea_government", 0.15, 10, 0.0315, 0.001, None],
    ["Other states", "eea_government", 0.09, 8, 0.0325, 0.009, None],
    ["AAA and AA", "corporate", 0.13, 7, 0.0315, 0.006, 0.0021],
    ["A", "corporate", 0.15, 5, 0.0325, 0.012, 0.0042],
    ["BBB", "corporate", 0.11, 4.5, 0.0378, 0.02, 0.007],
]
_PORTFOLIO_RCS = 'VOLATILITY_ADJUSTMENT(reference_portfolio,, curve_2027, "rcs", "regime=2027;cssr=1")'

STAND_IN_WARNING = (
    'IF(has_va_2027,"","Today\'s VA stands in for that of 2027, which needs "&TEXTJOIN(" and ",TRUE,'
    'IF(has_spread,"","the risk-corrected spread"),IF(has_bonds,"","your fixed-income cash flows"))&".")'
)


def add_volatility_adjustment(book: Book, market: MarketData) -> None:
    about = "From 2027 each undertaking has its own VA: 85% of the risk-corrected spread, times its sensitivity ratio"
    sheet = book.sheet("Volatility adjustment", "Volatility adjustment", about)
    _define_conditions(book)
    link = f'=IF(has_portfolio,{_PORTFOLIO_RCS},"")'
    spread = Input("rcs_2027", "Risk-corrected spread", link, PERCENT3, SPREAD_RANGE)
    sheet.inputs("B6", [spread], title="EIOPA's figure for 2027")
    sheet.note("B7", '=IF(spread_entered,"Entered.","Type it over this link to the reference portfolio.")')
    _add_own_va(sheet, market)
    _add_portfolio(book, sheet)
    linked = "AND(has_portfolio,NOT(spread_entered))"
    book.track(
        "VA of 2027",
        Source("rcs_2027", optional=True),
        Source("reference_portfolio", label="Reference portfolio", optional=True, used=linked),
    )


def _define_conditions(book: Book) -> None:
    """The invented portfolio and bonds serve the sample's liabilities on the sample's date, and nobody else's."""
    sample_yields = 'AND(liabilities.is_sample,valuation_date=sample_date,currency="EUR")'
    portfolio, bonds = "reference_portfolio.is_sample", "bond_flows.is_sample"
    book.define("has_portfolio", f"=AND(COUNT(reference_portfolio)>0,OR(NOT({portfolio}),{sample_yields}))")
    book.define("has_bonds", f"=AND(COUNT(bond_flows)>0,OR(NOT({bonds}),liabilities.is_sample))")
    book.define("has_spread", "=ISNUMBER(rcs_2027)")
    book.define("has_va_2027", "=AND(has_spread,has_bonds)")
    linked = f"IF(has_portfolio,rcs_2027={_PORTFOLIO_RCS},FALSE)"
    book.define("spread_entered", f"=AND(has_spread,NOT(AND(ISFORMULA(rcs_2027),{linked})))")
    book.define("va_2027_is_own", f"=AND(has_va_2027,NOT({bonds}),OR(spread_entered,NOT({portfolio})))")


def _add_own_va(sheet: Sheet, market: MarketData) -> None:
    notional = market.reformed_curve("notional_va", options="options_final")
    ratio = "VA_CSSR(bonds_basic, bonds_notional, best_estimate_2027, liabilities_notional, notional_va)"
    steps = {
        "notional_va": ("Notional VA", 'VA_FROM_SPREADS(rcs_2027,, "notional_va", "regime=2027;cssr=1")', PERCENT2),
        "bonds_basic": ("Fixed-income assets", "CASHFLOW_PV(curve_2027, bond_flows)", AMOUNT),
        "bonds_notional": ("Assets with the notional VA", f"CASHFLOW_PV({notional}, bond_flows)", AMOUNT),
        "liabilities_basic": ("Best estimate", "best_estimate_2027", AMOUNT),
        "liabilities_notional": ("Best estimate with the notional VA", f"CASHFLOW_PV({notional}, liabilities)", AMOUNT),
        "cssr": ("Credit spread sensitivity ratio", f"IF(notional_va=0, 1, {ratio})", PERCENT1),
    }
    figures = [Figure(label, given("has_va_2027", step), look, name) for name, (label, step, look) in steps.items()]
    va = '=IF(has_va_2027,VA_FROM_SPREADS(rcs_2027,, "va", VSTACK({"regime","2027"}, HSTACK("cssr", cssr))),va)'
    figures.append(Figure("VA in 2027", va, PERCENT2, "va_2027", headline=True, total=True))
    sheet.figures("B10", figures, title="The undertaking's VA in 2027")
    whose = 'IF(has_va_2027,"It rests on invented figures.","Today\'s VA stands in for it.")'
    sheet.cell("B17", f'=IF(va_2027_is_own,"It is your own.",{whose})', name="va_2027_source")


def _add_portfolio(book: Book, sheet: Sheet) -> None:
    ratios = [
        Input("mismatch_ratio", "Duration ratio (AR4)", 0.9, PERCENT0, Between(0, 1)),
        Input("illiquidity_ratio", "Illiquidity ratio (AR5)", 1.0, PERCENT0, Between(0, 1)),
    ]
    sheet.inputs("B20", ratios, title="For EIOPA's opinion of 2020, which is not law")
    # Ranges, not text: a number joined to text would take the decimal mark of Excel's language.
    book.define(
        "opinion_options",
        '=VSTACK({"regime","opinion_2020"}, HSTACK("ar4", mismatch_ratio), HSTACK("ar5", illiquidity_ratio))',
    )
    book.define("va_options", '=VSTACK({"regime","2027"}, HSTACK("cssr", IF(has_va_2027,cssr,1)))')
    forms = (("curve_current", '"regime=current"'), ("curve_current", "opinion_options"), ("curve_2027", "va_options"))
    lines = {
        "Spread": "spread", "Risk correction": "risk_correction", "Risk-corrected spread": "rcs",
        "Application ratio": "application_ratio", "VA, unrounded": "va_unrounded", "VA": "va",
    }  # fmt: skip
    call = 'VOLATILITY_ADJUSTMENT(reference_portfolio,, {}, "{}", {})'.format
    rows = [
        [label, *(given("has_portfolio", call(curve, output, how)) for curve, how in forms)]
        for label, output in lines.items()
    ]
    headers = [Column("Figure"), *(Column(name, PERCENT3) for name in ("Current rules", "2020 opinion", "2027"))]
    sheet.grid("E6", headers, rows, name="va_forms", title="The reference portfolio's VA", total=True)
    unused = "The sample's portfolio is invented, so it is not used with your liabilities or on another date."
    sheet.note("E13", f'=IF(AND(COUNT(reference_portfolio)>0,NOT(has_portfolio)),"{unused}","")')
    columns = [
        Column("issuer", TEXT, label="Issuer"),
        Column("class", TEXT, OneOf("eea_government", "other_government", "corporate"), "Class"),
        Column("weight", PERCENT1, Between(0, 1), "Weight"),
        Column("duration", DECIMAL1, YEARS_RANGE, "Duration"),
        Column("yield", PERCENT2, RATE_RANGE, "Yield"),
        Column("ltas", PERCENT2, RATE_RANGE, "Long-term average spread"),
        Column("fs", PERCENT2, RATE_RANGE, "Fundamental spread"),
    ]
    sheet.table("E17", "reference_portfolio", columns, _REFERENCE_PORTFOLIO, title="Reference portfolio")
