"""S.25.01: the SCR, with its cross-checks."""

from ..kit import Book, Check
from .formulas import agree, look_up, square_root_rule
from .recalculations import figure
from .report_layout import Cells, coded_grid, report_sheet
from .s26_01 import s26_cell

_MODULES = {
    "R0010": ("Market risk", "market"),
    "R0020": ("Counterparty default risk", "default"),
    "R0030": ("Life underwriting risk", "life"),
    "R0040": ("Health underwriting risk", "health"),
    "R0050": ("Non-life underwriting risk", "non_life"),
}
_BASIC = {
    "R0060": ("Benefit of diversification", "net_diversification", "diversification"),
    "R0070": ("Intangible asset risk", "intangibles", "intangibles"),
    "R0100": ("Basic SCR", "net_bscr", "bscr"),
}
_STEPS = {
    "R0120": ("Ring-fenced funds and matching portfolios", look_up("scr_summary", "ring_fencing")),
    "R0130": ("Operational risk", look_up("scr_summary", "operational")),
    "R0140": ("Loss absorption by technical provisions", look_up("scr_summary", "lac_tp")),
    "R0150": ("Loss absorption by deferred taxes", look_up("scr_summary", "lac_dt")),
    "R0200": ("SCR before any add-on", f"{look_up('scr_summary', 'scr')}-add_on"),
    "R0210": ("Capital add-on", "add_on"),
    "R0220": ("SCR", look_up("scr_summary", "scr")),
}
_cell = Cells("S.25.01", 7, [*_MODULES, *_BASIC], ("C0030", "C0040"))
s25_step = Cells("S.25.01", 18, list(_STEPS), ("C0100",))
_OTHER = {
    "R0410": ("Notional SCR of the remaining part", 'VLOOKUP("remaining part",ring_fenced,8,FALSE)'),
    "R0420": (
        "Notional SCRs of ring-fenced funds",
        'SUM(CHOOSECOLS(ring_fenced,8))-VLOOKUP("remaining part",ring_fenced,8,FALSE)',
    ),
    "R0460": ("Future discretionary benefits", figure("be_discretionary")),
}
_RELIEF = f"-{s25_step('R0150', 'C0100')}"
_FROM_LIABILITY = f"MIN({_RELIEF},MAX(deferred_tax,0))"
# Each row's label, its amount before the shock, and its part of the loss absorption.
_TAXES = {
    "R0600": ("Deferred tax asset before the loss", "=MAX(-deferred_tax,0)", None),
    "R0620": ("   from temporary differences", "=MAX(-deferred_tax,0)", None),
    "R0630": ("Deferred tax liability before the loss", "=MAX(deferred_tax,0)", None),
    "R0640": ("Loss absorption by deferred taxes", None, f"=-({_RELIEF})"),
    "R0650": ("   as the liability falls", None, f"=-{_FROM_LIABILITY}"),
    "R0660": ("   through future profits", None, f"={_FROM_LIABILITY}-({_RELIEF})"),
}
_benefits = Cells("S.25.01", 28, list(_OTHER), ("C0100",))


def add(book: Book) -> None:
    sheet = report_sheet(book, "S.25.01", "The SCR by the standard formula", 2, 20, 50)
    rows = [
        [row, label, *("=" + look_up("modules", name, k) for k in (3, 2))] for row, (label, name) in _MODULES.items()
    ]
    rows += [[row, label, *("=" + look_up("scr_summary", n) for n in names)] for row, (label, *names) in _BASIC.items()]
    coded_grid(sheet, 7, "s25_01", "The basic SCR", {"C0030": "Net SCR", "C0040": "Gross SCR"}, rows, total=True)
    rows = [[row, label, f"={formula}"] for row, (label, formula) in _STEPS.items()]
    coded_grid(sheet, 18, "s25_01_steps", "From the basic SCR to the SCR", {"C0100": "Amount"}, rows, total=True)
    rows = [[row, label, f"={formula}"] for row, (label, formula) in _OTHER.items()]
    coded_grid(sheet, 28, "s25_01_other", "Other information", {"C0100": "Amount"}, rows)
    headings = {"C0110": "Before the shock", "C0130": "Loss absorption"}
    coded_grid(sheet, 34, "s25_01_taxes", "Deferred taxes", headings, [[row, *cells] for row, cells in _TAXES.items()])

    def aggregated(column: str) -> str:
        modules = f"{_cell('R0010', column)}:{_cell('R0050', column).partition('!')[2]}"
        return agree(
            _cell("R0100", column), f"{square_root_rule(modules, 'bscr_correlation')}+{_cell('R0070', column)}"
        )

    gross, net = _cell("R0100", "C0040"), _cell("R0100", "C0030")
    absorbed = f"-MAX(MIN({gross}-{net},{_benefits('R0460', 'C0100')}),0)"
    # An entered lac_tp may claim less than the gap, and never more.
    claimable = f'IF(lac_tp="",{absorbed},MAX({absorbed},-ABS(lac_tp)))'
    steps = "+".join(s25_step(row, "C0100") for row in ("R0120", "R0130", "R0140", "R0150"))
    as_entered = agree(s25_step("R0150", "C0100"), "-ABS(lac_dt)")
    checks = [
        Check("R0010 C0040 equals S.26.01 R0800 C0080", agree(_cell("R0010", "C0040"), s26_cell("R0800", "C0080"))),
        Check("R0100 C0040 follows from the modules by matrix product", aggregated("C0040")),
        Check("R0100 C0030 follows from the modules by matrix product", aggregated("C0030")),
        Check("R0100 C0040 is the sum of the rows above", agree(gross, "SUM(E8:E14)")),
        Check("R0140 keeps to the gap between gross and net, and R0460", agree(s25_step("R0140", "C0100"), claimable)),
        Check("R0150 is all that was entered", f'=IF(lac_dt="","n/a",{as_entered[1:]})'),
        Check("R0200 is R0100 C0040 with R0120 to R0150", agree(s25_step("R0200", "C0100"), f"{gross}+{steps}")),
        Check(
            "R0220 equals the SCR of the recalculation in one call", agree(s25_step("R0220", "C0100"), figure("scr"))
        ),
    ]
    sheet.checks("B43", checks, title="Cross-checks", span=3)
