"""The whole position, computed again for each column of S.22.01 and each step of the bridge to 2027."""

from typing import NamedTuple

from xlsolv.functions import registry

from ..kit import DATE, PERCENT1, TEXT, Book, Column
from .formulas import SIGNED, unless_blank
from .model import PolicyModel
from .tables import widths, wrap_header

_SWITCHES = {
    "use_transitional_deduction": "Transitional on provisions",
    "use_transitional_adjustment": "Transitional on interest rates",
    "use_va": "Volatility adjustment",
    "use_ma": "Matching adjustment",
}
_SETTINGS = {"currency": "Currency", "valuation_date": "Valuation date", "offset_currencies": "Currencies netted"}
_OPTIONS = ";".join(f'"{name}"' for name in ("regime", "risk_margin_regime", *_SETTINGS, *_SWITCHES))
_DATE_OR_WORD = f"[>10000]{DATE};General"
_HEADER_ROW = 21
# The ratios lead the summary and are left out; the rest is spilled.
_FUNCTION = registry.find("SF_SOLVENCY")
_ROWS = tuple(_FUNCTION.summary)[2:]
_TRAILING = "non_life_volumes,non_life_losses,health_volumes,health_losses,mcr_volumes,fund_holdings"
_RATIO_ROWS = {"scr_ratio": 18, "mcr_ratio": 19}


class Basis(NamedTuple):
    """One recalculation: its curves, its valuation of the policies, its rules, and how many measures are off."""

    name: str
    heading: str
    curves: str
    valuation: str
    regime: str
    measures_off: int = 0
    margin_regime: str | None = None


_CHOSEN = '=regime&""'
REPORTED = Basis("reported", "Reported", "shocks", "", _CHOSEN)
_UNPHASED = ("shocks_unphased", "_unphased", _CHOSEN)
WITHOUT_MEASURES = (
    Basis("no_phase_in", "No phase-in", *_UNPHASED),
    Basis("no_deduction", "No transitional on provisions", *_UNPHASED, 1),
    Basis("no_transitionals", "No transitional on rates", *_UNPHASED, 2),
    Basis("no_va", "No VA", *_UNPHASED, 3),
    Basis("no_measures", "No MA", *_UNPHASED, 4),
)
BRIDGE = (
    Basis("bridge_today", "Today", "shocks_today", "_today", "current"),
    Basis("bridge_curve", "Curve", "shocks_extrapolated", "_extrapolated", "current"),
    Basis("bridge_va", "VA", "shocks_new_va", "_new_va", "current"),
    Basis("bridge_shocks", "Rate shocks", "shocks_2027", "_reshocked", "current"),
    Basis("bridge_other", "Other SCR", "shocks_2027", "_2027", "2027", margin_regime="current"),
    Basis("bridge_2027", "Risk margin", "shocks_2027", "_2027", "2027"),
)
_COLUMNS = dict(zip((REPORTED, *WITHOUT_MEASURES, *BRIDGE), "CDEFGHIJKLMN", strict=True))


def figure(name: str, basis: Basis = REPORTED) -> str:
    """The cell that holds a figure of SF_SOLVENCY's summary on one basis."""
    row = _RATIO_ROWS.get(name) or _HEADER_ROW + 1 + _ROWS.index(name)
    return f"Recalculations!${_COLUMNS[basis]}${row}"


def solvency_call(model: PolicyModel, basis: Basis, output: str) -> str:
    """SF_SOLVENCY with the settings that stand at the top of the basis's column."""
    settings = f"Recalculations!${_COLUMNS[basis]}$7:${_COLUMNS[basis]}$15"
    tables = f"{basis.curves},figures,life_losses,effects,run_off,other_curves,{model.unit_linked(basis.valuation)}"
    options = f"HSTACK({{{_OPTIONS}}},{settings})"
    trailing = _TRAILING + model.life_book(basis.valuation)
    return f'SF_SOLVENCY(assets_in_use,liabilities,{tables},"{output}",{options},{trailing})'


def add(book: Book, model: PolicyModel, width: float) -> None:
    subtitle = (
        "The whole position on each basis. Each column keeps the changes to its left; the bridge starts at Today."
    )
    sheet = book.sheet("Recalculations", "Recalculations", subtitle, widths=widths("B", 36, *[width] * 12), freeze="C7")
    sheet.heading("C5", "S.22.01: the measures taken away in turn", 6)
    sheet.heading("I5", "Bridge: the rules of 2027 brought in one by one", 6)
    settings = [
        ["Rules", *(basis.regime for basis in _COLUMNS)],
        ["Rules of the risk margin", *(basis.margin_regime or basis.regime for basis in _COLUMNS)],
        *([label, *[unless_blank(name)] * len(_COLUMNS)] for name, label in _SETTINGS.items()),
        *(
            [switch, *("no" if k < basis.measures_off else "yes" for basis in _COLUMNS)]
            for k, switch in enumerate(_SWITCHES.values())
        ),
    ]
    sheet.grid("B6", [Column("Basis", TEXT), *(Column(basis.heading, _DATE_OR_WORD) for basis in _COLUMNS)], settings)
    ratios = [
        [
            f"{name.upper()} ratio",
            *(f"={figure(f'eligible_{name}', basis)}/{figure(name, basis)}" for basis in _COLUMNS),
        ]
        for name in ("scr", "mcr")
    ]
    wrap_header(sheet, "B6", 1 + len(_COLUMNS), 3)
    sheet.grid("B17", [Column("Ratio", TEXT), *(Column(basis.heading, PERCENT1) for basis in _COLUMNS)], ratios)
    sheet.grid(f"B{_HEADER_ROW}", [Column("Figure", TEXT)], [[_FUNCTION.labels[name].text] for name in _ROWS])
    # The headings stay in sight at the top, so those of the lowest table are for formulas only.
    sheet.canvas.row_points[_HEADER_ROW] = 0
    for basis, column in _COLUMNS.items():
        amounts = f"TAKE(DROP(CHOOSECOLS({solvency_call(model, basis, 'summary')},2),3),{len(_ROWS)})"
        sheet.result(f"{column}{_HEADER_ROW}", f"=VSTACK({column}6,{amounts})", name=basis.name, formats=SIGNED)
