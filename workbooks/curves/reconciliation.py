"""The reconciliation with EIOPA's published curve."""

from .. import market_data
from ..kit import DATE, DECIMAL3, DECIMAL6, INTEGER, PERCENT3, PERCENT4, Between, Book, Check, Column, Figure, Input
from .formulas import RATE_RANGE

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
    sheet.inputs("B18", typed, title="Published figures, if there is no file", span=2)
    columns = [
        Column("maturity", INTEGER, Between(1, 150, whole=True)),
        *(Column(name, PERCENT3, RATE_RANGE) for name in ("basic", "with_va")),
    ]
    sheet.table("B22", "published_spots", columns, _PUBLISHED_SPOTS)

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
    table = sheet.result("G6", comparison, name="comparison", formats=formats | gaps, title="Spot rates")
    alpha_gaps = (
        f"ABS(alpha_current-{published('published_alpha', False, 'alpha')}), "
        f"ABS(alpha_current_va-{published('published_alpha_va', True, 'alpha')})"
    )
    figures = [
        Figure("Date of EIOPA's figures", "=" + published("published_date", False, "date"), DATE, "eiopa_date"),
        Figure("Rates compared", "=2*(ROWS(comparison)-1)", INTEGER, "rates_compared"),
        Figure("Largest gap, bp", f"=MAX(ABS({table[4]}), ABS({table[7]}))", DECIMAL3, "largest_gap"),
        Figure("Largest gap in alpha", f"=MAX({alpha_gaps})", DECIMAL6, "alpha_gap"),
    ]
    sheet.figures("B10", figures, title="Outcome", span=2)
    sheet.checks("B14", [Check("EIOPA's date is the valuation date", "=eiopa_date=valuation_date")], span=2)
