"""The dollar's shocked curves on the sample's date, so that a first list of assets may hold a dollar bond."""

import numpy as np

from xlsolv.curves import LogLinearCurve
from xlsolv.standard_formula import shock_curves
from xlsolv.standard_formula.eiopa_shocks import approximate_2027_shocks

from ..kit import GENERAL, PERCENT3, TEXT, Book, Column, Sheet
from ..kit.blocks import Content
from ..market_data import UFR, VALUATION_DATE

# From EIOPA's basic curve for the United States on that date. The last of these is its last liquid point.
_SPOTS = {1: 0.03431, 2: 0.0331, 5: 0.03466, 10: 0.03838, 15: 0.0414, 20: 0.04283, 30: 0.04231}


def add(book: Book, sheet: Sheet, at: str) -> None:
    """They serve only on their own date, and only until the user gives other currencies' curves."""
    years = np.arange(1.0, max(_SPOTS) + 1)
    spots = LogLinearCurve.from_spots(list(_SPOTS), list(_SPOTS.values())).discount(years) ** (-1 / years) - 1
    by_regime = {
        "current": shock_curves(years, spots),
        "2027": approximate_2027_shocks("USD", years, spots, years[-1], UFR, 0.0),
    }
    rows: list[list[Content]] = [
        ["USD", year, *(round(float(rates[k]), 5) for rates in curves.basic), regime]
        for regime, curves in by_regime.items()
        for k, year in enumerate(years.tolist())
    ]
    columns = [Column("Currency", TEXT), Column("Maturity", GENERAL)]
    columns += [*(Column(shock, PERCENT3) for shock in ("Base", "Up", "Down")), Column("Regime", TEXT)]
    title = f"The dollar on {VALUATION_DATE}, approximate and without VA"
    sheet.grid(at, columns, rows, name="dollar_curves", title=title)
    date = f"DATE({VALUATION_DATE.year},{VALUATION_DATE.month},{VALUATION_DATE.day})"
    fallback = f'IF(AND(valuation_date={date},currency<>"USD"),dollar_curves,foreign_curves)'
    book.define("other_curves", f'=IF(COUNT(foreign_curves)>0,foreign_curves,IF(eiopa_file="",{fallback},eiopa_file))')
