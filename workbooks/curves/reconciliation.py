"""The reconciliation with EIOPA's published curve."""

from .. import market_data
from ..kit import (
    DATE,
    DECIMAL3,
    DECIMAL6,
    INTEGER,
    MARKET,
    PERCENT3,
    PERCENT4,
    Between,
    Book,
    Column,
    Figure,
    Input,
    Source,
)
from .formulas import RATE_RANGE, given

# EIOPA's publication for 31 December 2025, without and with the VA.
_PUBLISHED_ALPHAS = 0.073632, 0.0873
_PUBLISHED_SPOTS = [
    [1, 0.02076, 0.02216],
    [10, 0.02863, 0.03003],
    [20, 0.03209, 0.03349],
    [30, 0.03285, 0.03406],
    [60, 0.03311, 0.03378],
    [150, 0.03305, 0.03332],
]


def add_reconciliation(book: Book) -> None:
    sheet = book.sheet(
        "Reconciliation",
        "Reconciliation with EIOPA",
        "The current rules' curves against the published ones, which are rounded to 0.1 bp",
        widths={"B": 16, "C": 16, "D": 16},
    )
    typed = [
        Input("published_date", "Reference date", market_data.VALUATION_DATE, DATE),
        Input("published_alpha", "Alpha", _PUBLISHED_ALPHAS[0], DECIMAL6, Between(0, 3)),
        Input("published_alpha_va", "Alpha with VA", _PUBLISHED_ALPHAS[1], DECIMAL6, Between(0, 3)),
    ]
    sheet.inputs("B13", typed, title="Published figures, if there is no file", span=2)
    columns = [
        Column("maturity", INTEGER, Between(1, 150, whole=True), "Years"),
        Column("basic", PERCENT3, RATE_RANGE, "Basic spot rate"),
        Column("with_va", PERCENT3, RATE_RANGE, "With the VA"),
    ]
    sheet.table("B18", "published_spots", columns, _PUBLISHED_SPOTS)
    # They are only compared with, and only on their own date, so the checks on inputs leave them out.
    used = 'AND(eiopa_file="",published_date=valuation_date)'
    labels = {item.name: f"Published: {item.label}" for item in typed} | {"published_spots": "Published spot rates"}
    for name, label in labels.items():
        book.track(
            "Market data", Source(name, MARKET, label=label, used=used, optional=True, counts=False, dated=False)
        )

    def published(typed: str, with_va: bool, output: str) -> str:
        return f'IF(eiopa_file="", {typed}, EIOPA_CURVE(eiopa_file, eiopa_country, {str(with_va).upper()}, "{output}"))'

    basic, with_va = "EIOPA_CURVE(eiopa_file, eiopa_country)", "EIOPA_CURVE(eiopa_file, eiopa_country, TRUE)"
    from_file = f"HSTACK(TAKE({basic},,2), CHOOSECOLS({with_va},2))"
    comparison = (
        f'=LET(source, DROP(IF(eiopa_file="", published_spots, {from_file}),1), years, CHOOSECOLS(source,1), '
        "basic, CHOOSECOLS(source,2), with_va, CHOOSECOLS(source,3), "
        "own, CHOOSECOLS(CHOOSEROWS(curve_current, years+1),2), "
        "own_va, CHOOSECOLS(CHOOSEROWS(curve_current_va, years+1),2), "
        'VSTACK({"Years","EIOPA","Computed","Gap, bp","EIOPA, VA","Computed, VA","Gap with VA, bp"}, '
        "HSTACK(years, basic, own, 10000*(own-basic), with_va, own_va, 10000*(own_va-with_va))))"
    )
    formats = {
        "Years": INTEGER,
        "EIOPA": PERCENT3,
        "EIOPA, VA": PERCENT3,
        "Computed": PERCENT4,
        "Computed, VA": PERCENT4,
    }
    gaps = dict.fromkeys(("Gap, bp", "Gap with VA, bp"), DECIMAL3)
    book.define("has_published", '=OR(eiopa_file<>"",COUNT(published_spots)>0)')
    comparison = f'=IF(has_published,{comparison[1:]},"There is nothing to compare with.")'
    table = sheet.result("G6", comparison, name="comparison", formats=formats | gaps, title="Spot rates")
    alpha_gaps = (
        f"ABS(alpha_current-{published('published_alpha', False, 'alpha')}), "
        f"ABS(alpha_current_va-{published('published_alpha_va', True, 'alpha')})"
    )
    figures = [
        Figure(
            "Date of EIOPA's figures",
            given("has_published", published("published_date", False, "date")),
            DATE,
            "eiopa_date",
        ),
        Figure("Rates compared", "=2*(ROWS(comparison)-1)", INTEGER, "rates_compared"),
        Figure(
            "Largest gap, bp", given("has_published", f"MAX(ABS({table[4]}), ABS({table[7]}))"), DECIMAL3, "largest_gap"
        ),
        Figure("Largest gap in alpha", given("has_published", f"MAX({alpha_gaps})"), DECIMAL6, "alpha_gap"),
    ]
    sheet.figures("B6", figures, title="Outcome", span=2)
    other_date = "These figures are of another date, so they check nothing."
    sheet.note("B10", f'=IF(OR(NOT(has_published),eiopa_date=valuation_date),"","{other_date}")')
