"""S.22.01: the effect of the long-term guarantee measures, with its cross-checks."""

from itertools import pairwise

from ..kit import Book, Check
from ..kit.blocks import Content
from .formulas import SHARE, SIGNED, agree, detail, look_up
from .inputs import Holdings
from .model import PolicyModel
from .recalculations import REPORTED, WITHOUT_MEASURES, figure
from .report_layout import Cells, coded_grid, report_sheet
from .s25_01 import s25_step

_ROWS = {
    "R0010": ("Technical provisions", "technical_provisions"),
    "R0020": ("Basic own funds", "basic_own_funds"),
    "R0030": ("   Assets less liabilities", "excess_of_assets"),
    "R0040": ("   Funds that are ring-fenced", "restricted_own_funds"),
    "R0050": ("Eligible own funds for the SCR", "eligible_scr"),
    "R0060": ("   of tier 1", "eligible_tier1"),
    "R0070": ("   of tier 2", "eligible_tier2"),
    "R0080": ("   of tier 3", "eligible_tier3"),
    "R0090": ("SCR", "scr"),
    "R0100": ("Eligible own funds for the MCR", "eligible_mcr"),
    "R0110": ("MCR", "mcr"),
}
_RATIOS = {"R0120": ("SCR ratio", "scr_ratio"), "R0130": ("MCR ratio", "mcr_ratio")}
_COLUMNS = {
    "C0010": "With all measures and transitionals",
    "C0012": "Without the phase-in (2027)",
    "C0014": "Impact of the phase-in",
    "C0020": "Without the transitional on provisions",
    "C0030": "Impact of the transitional on provisions",
    "C0040": "Without the transitional on interest rates",
    "C0050": "Impact of the transitional on interest rates",
    "C0054": "Impact of all transitionals (2027)",
    "C0060": "Without the volatility adjustment",
    "C0070": "Impact of the volatility adjustment",
    "C0080": "Without the matching adjustment",
    "C0090": "Impact of the matching adjustment",
    "C0100": "Impact of all measures",
}
_VALUES = dict(zip(("C0010", "C0012", "C0020", "C0040", "C0060", "C0080"), (REPORTED, *WITHOUT_MEASURES), strict=True))
# Each effect is the later column less the earlier one.
_EFFECTS = dict(zip(("C0014", "C0030", "C0050", "C0070", "C0090"), pairwise(_VALUES), strict=True))
_EFFECTS |= {"C0054": ("C0010", "C0040"), "C0100": ("C0010", "C0080")}


def add(book: Book, holdings: Holdings, model: PolicyModel, width: float) -> None:
    purpose = "The impact of the long-term guarantee measures and transitionals"
    sheet = report_sheet(book, "S.22.01", purpose, len(_COLUMNS), width, 27)
    cell, ratio = (Cells("S.22.01", top, list(rows), list(_COLUMNS)) for top, rows in ((7, _ROWS), (21, _RATIOS)))

    def line(cells: Cells, row: str, label: str, name: str) -> list[Content]:
        formulas = {code: figure(name, basis) for code, basis in _VALUES.items()}
        formulas |= {code: f"{cells(row, after)}-{cells(row, before)}" for code, (before, after) in _EFFECTS.items()}
        return [row, label, *(f"={formulas[code]}" for code in _COLUMNS)]

    for top, name, title, cells, rows, format in (
        (7, "s22_01", "Amounts", cell, _ROWS, SIGNED),
        (21, "s22_01_ratios", "Ratios", ratio, _RATIOS, SHARE),
    ):
        lines = [line(cells, row, *content) for row, content in rows.items()]
        coded_grid(sheet, top, name, title, _COLUMNS, lines, dict.fromkeys(_COLUMNS, format))
    sheet.note("B24", "Each column also leaves out the measures to its left.")
    sheet.note("B25", "The taxonomy of 2027 adds C0012, C0014 and C0054, and drops R0120 and R0130.")

    flows = holdings.liabilities
    curve = "TAKE(shocks_unphased,,2)"
    basic = f'CASHFLOW_PV({curve},HSTACK({flows["time"]},{flows["amount"]}),,"pv")'
    units = f"{detail('item.R0220')}+linked_non_unit"
    unadjusted = agree(
        cell("R0010", "C0080"),
        f"{basic}+{units}+{model.basic_best_estimate}+{figure('risk_margin', WITHOUT_MEASURES[-1])}",
    )
    tax_change = f"{figure('deferred_tax', WITHOUT_MEASURES[-1])}-{figure('deferred_tax')}"
    recovered = f"{figure('assets', WITHOUT_MEASURES[-1])}-{figure('assets')}"
    checks = [
        Check(
            "R0010 C0010 equals the provisions of the balance sheet on Own funds",
            agree(cell("R0010", "C0010"), "provisions"),
        ),
        Check(
            "R0010 C0030 equals the deduction that was entered", agree(cell("R0010", "C0030"), "transitional_deduction")
        ),
        Check(
            "R0010 C0080 equals the cash flows valued again on the basic curve, with units and risk margin",
            f'=IF(COUNTA({flows["currency"]})>COUNTIF({flows["currency"]},currency),"n/a",{unadjusted[1:]})',
        ),
        Check(
            "R0020 C0100 is the effect on net provisions after deferred tax and R0040",
            agree(
                cell("R0020", "C0100"), f"{recovered}-{cell('R0010', 'C0100')}-({tax_change})-{cell('R0040', 'C0100')}"
            ),
        ),
        Check(
            "R0050 C0010 equals the eligible own funds on Own funds",
            agree(cell("R0050", "C0010"), look_up("cover", "eligible_scr")),
        ),
        Check("R0090 C0010 equals S.25.01 R0220", agree(cell("R0090", "C0010"), s25_step("R0220", "C0100"))),
        Check("R0110 C0010 equals the MCR on Capital", agree(cell("R0110", "C0010"), look_up("mcr_summary", "mcr"))),
    ]
    sheet.checks("B28", checks, title="Cross-checks", span=7)
