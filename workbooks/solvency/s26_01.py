"""S.26.01: market risk, with its cross-checks."""

from collections.abc import Sequence

from ..kit import Book, Check
from ..kit.blocks import Content
from .formulas import agree, look_up, square_root_rule
from .modules import Market
from .report_layout import SHOCK_COLUMNS, Cells, coded_grid, report_sheet

# Each row's label, the table on Workings that holds it, and its name there.
_ROWS = {
    "R0100": ("Interest rates", "market_modules", "interest"),
    "R0110": ("   Rates fall", "scenarios", "interest_down"),
    "R0120": ("   Rates rise", "scenarios", "interest_up"),
    "R0200": ("Equities", "market_modules", "equity"),
    "R0210": ("   Type 1", "scenarios", "equity_type1"),
    "R0221": ("      Ordinary", "equity_classes", "equity_type1"),
    "R0230": ("      Strategic", "equity_classes", "strategic_type1"),
    "R0231": ("      Held for the long term", "equity_classes", "long_term_type1"),
    "R0250": ("   Type 2", "scenarios", "equity_type2"),
    "R0261": ("      Ordinary", "equity_classes", "equity_type2"),
    "R0270": ("      Strategic", "equity_classes", "strategic_type2"),
    "R0271": ("      Held for the long term", "equity_classes", "long_term_type2"),
    "R0291": ("   Infrastructure companies", "scenarios", "infrastructure_corporate_equity"),
    "R0293": ("      Ordinary", "equity_classes", "infrastructure_corporate_equity"),
    "R0292": ("   Infrastructure projects", "scenarios", "infrastructure_equity"),
    "R0296": ("      Ordinary", "equity_classes", "infrastructure_equity"),
    "R0300": ("Property", "scenarios", "property"),
    "R0400": ("Credit spreads", "market_modules", "spread"),
    "R0410": ("   Debt securities and loans", "scenarios", "spread_bonds"),
    "R0450": ("   Securitisations", "scenarios", "spread_securitisations"),
    "R0500": ("Concentration", "scenarios", "concentration"),
    "R0600": ("Exchange rates", "market_modules", "currency"),
    "R0610": ("   Foreign currencies rise", "scenarios", "currency_up"),
    "R0620": ("   Foreign currencies fall", "scenarios", "currency_down"),
}
# The column of each table that feeds each column of the report.
_SOURCES = {
    "scenarios": (2, 3, 4, 5, 6, 7, 8),
    "equity_classes": (2, None, 4, None, None, None, None),
    "market_modules": (None, None, None, None, 3, None, 2),
}
_SUB_MODULES = ("R0100", "R0200", "R0300", "R0400", "R0500", "R0600")
s26_cell = Cells("S.26.01", 7, [*_ROWS, "R0700", "R0800"], list(SHOCK_COLUMNS))


def add(book: Book, market: Market) -> None:
    sheet = report_sheet(book, "S.26.01", "Market risk, shock by shock", len(SHOCK_COLUMNS), 16, 32)
    rows: list[list[Content]] = [
        [row, label, *(f"={look_up(table, name, k)}" if k else None for k in _SOURCES[table])]
        for row, (label, table, name) in _ROWS.items()
    ]
    net, gross = (look_up("market_summary", name) for name in ("net_scr", "scr"))
    net_diversification = f"={net}-SUM({market.modules['net']})"
    gross_diversification = "=" + look_up("market_summary", "diversification")
    rows.append(["R0700", "Benefit of diversification", *[None] * 4, net_diversification, None, gross_diversification])
    rows.append(["R0800", "Market risk", *[None] * 4, f"={net}", None, f"={gross}"])
    coded_grid(sheet, 7, "s26_01", "Shock by shock", SHOCK_COLUMNS, rows, total=True)
    sheet.note("B34", "Credit derivatives (R0420) are not revalued here: enter their loss or gain on Entered losses.")
    sheet.checks("B37", _checks(market), title="Cross-checks", span=6)


def _checks(market: Market) -> list[Check]:
    def losses_follow(liabilities: str, charge: str) -> str:
        gaps = []
        for row in (row for row, (_, table, _) in _ROWS.items() if table == "scenarios"):
            before = f"{s26_cell(row, 'C0020')}-{s26_cell(row, 'C0030')}"
            after = f"{s26_cell(row, 'C0040')}-{s26_cell(row, liabilities)}"
            gaps.append(f"ABS({s26_cell(row, charge)}-MAX({before}-({after}),0))")
        return agree("+".join(gaps), "0")

    def total(rows: Sequence[str], column: str = "C0080") -> str:
        return "+".join(s26_cell(row, column) for row in rows)

    worse = f"MAX({s26_cell('R0110', 'C0060')},{s26_cell('R0120', 'C0060')})"
    first, second = s26_cell("R0210", "C0080"), f"({total(('R0250', 'R0291', 'R0292'))})"
    equity = f"SQRT({first}^2+2*{look_up('law', 'equity_correlation')}*{first}*{second}+{second}^2)"
    shocked = ("R0210", "R0250", "R0291", "R0292", "R0300", "R0410", "R0450")
    line_by_line = agree(f"{total(shocked, 'C0020')}-({total(shocked, 'C0040')})", f"SUM({market.charges['loss']})")
    charges = f"VSTACK({','.join(s26_cell(row, 'C0080') for row in _SUB_MODULES)})"
    checks = {
        "Each gross charge is the fall of assets less liabilities": losses_follow("C0070", "C0080"),
        "Each net charge is the fall of assets less liabilities": losses_follow("C0050", "C0060"),
        "R0100 C0060 is the worse of R0110 and R0120": agree(s26_cell("R0100", "C0060"), worse),
        "R0200 C0080 follows from the types of equity": agree(s26_cell("R0200", "C0080"), equity),
        "The equity, property and spread losses equal those of the single assets": line_by_line,
        "R0800 C0080 follows from the sub-modules by matrix product": agree(
            s26_cell("R0800", "C0080"), square_root_rule(charges, "market_correlation")
        ),
        "R0800 C0080 is the sum of the sub-modules and R0700": agree(
            s26_cell("R0800", "C0080"), total((*_SUB_MODULES, "R0700"))
        ),
    }
    return [Check(label, condition) for label, condition in checks.items()]
