"""The sheets that a user fills in."""

import math

from ..kit import (
    AMOUNT,
    GENERAL,
    PERCENT2,
    TEXT,
    Book,
    Column,
    Input,
    Source,
)
from ..kit.blocks import Content
from .formulas import RATE_RANGE, SPREAD_RANGE, YEARS_RANGE

# Invented: a closed book of annuities, and the bonds behind it.
_LIABILITIES = [[year, round(50_000 * math.exp(-((year / 34) ** 2)))] for year in range(1, 81)]
_BOND_FLOWS = [[year, round(54_000 - 900 * year)] for year in range(1, 31)]
_ASSIGNED_ASSETS: list[list[Content]] = [
    ["Government", 385_000, 0.0012],
    ["Corporate A", 260_000, 0.0045],
    ["Corporate BBB", 145_000, 0.0075],
]


def add_liabilities(book: Book) -> None:
    sheet = book.sheet(
        "Liabilities",
        "Liabilities and assets",
        "Clear the inputs of any measure that you do not use",
        widths={"H": 24},
    )
    flow = [Column("time", GENERAL, YEARS_RANGE, "Years"), Column("amount", AMOUNT, label="Amount")]
    sheet.table("B7", "liabilities", flow, _LIABILITIES, title="Liability cash flows")
    sheet.table("E7", "bond_flows", flow, _BOND_FLOWS, title="Fixed-income cash flows")
    inputs = [
        Input("solvency1_rate", "Solvency I discount rate", 0.04, PERCENT2, RATE_RANGE),
        Input("solvency2_provisions", "Solvency II provisions, 1 January 2016", 1_400_000, AMOUNT),
        Input("solvency1_provisions", "Solvency I provisions, the same day", 1_290_000, AMOUNT),
    ]
    sheet.inputs("H6", [Input("amounts_in", "Unit of all amounts", "thousands")], title="Amounts", span=2)
    sheet.inputs("H9", inputs, title="Transitionals", span=2)
    assets = [Column("asset", TEXT, label="Asset"), Column("value", AMOUNT, label="Market value")]
    assets.append(Column("fs", PERCENT2, SPREAD_RANGE, "Fundamental spread"))
    sheet.table("H15", "assigned_assets", assets, _ASSIGNED_ASSETS, title="Assets of the matching adjustment")
    book.track("Liabilities", Source("liabilities", label="Liability cash flows"))
    book.track(
        "Assets",
        Source("bond_flows", label="Fixed-income cash flows", optional=True, used="has_va_2027"),
        Source("assigned_assets", label="Assets of the matching adjustment", optional=True),
    )
    book.track("Transitionals", *(Source(item.name, optional=True, dated=False) for item in inputs))
    book.define("has_matching", "=COUNT(assigned_assets)>0")
    begun = "valuation_date>=DATE(2016,1,1)"
    book.define("has_rate_transitional", f'=AND(solvency1_rate<>"",{begun})')
    book.define("has_deduction", f"=AND(COUNT(solvency2_provisions,solvency1_provisions)>0,{begun})")
