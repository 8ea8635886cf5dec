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
        "Invented figures, in thousands: replace them with yours",
        widths={"H": 24},
    )
    flow = [Column("time", GENERAL, YEARS_RANGE), Column("amount", AMOUNT)]
    sheet.table("B6", "liabilities", flow, _LIABILITIES, title="Liability cash flows")
    sheet.table("E6", "bond_flows", flow, _BOND_FLOWS, title="Fixed-income cash flows")
    inputs = [
        Input("solvency1_rate", "Solvency I discount rate", 0.04, PERCENT2, RATE_RANGE),
        Input("solvency2_provisions", "Solvency II provisions, 1 January 2016", 1_400_000, AMOUNT),
        Input("solvency1_provisions", "Solvency I provisions, the same day", 1_290_000, AMOUNT),
    ]
    sheet.inputs("H6", inputs, title="Transitionals", span=2)
    assets = [Column("asset", TEXT), Column("value", AMOUNT), Column("fs", PERCENT2, SPREAD_RANGE)]
    sheet.table("H12", "assigned_assets", assets, _ASSIGNED_ASSETS, title="Matching assets and fundamental spreads")
