"""A sheet for each risk module under the chosen rules, and the law's parameters."""

from typing import NamedTuple

from xlsolv.functions.labels import Label

from ..kit import DECIMAL4, Block, Book, Figure
from .formulas import SIGNED, detail, look_up
from .inputs import ASSET_OPTIONS
from .model import PolicyModel
from .tables import band, declared, headed, looked_up, widths, worded
from .workings import default_call, market_call

MARKET_RISKS = {
    "interest": "Interest rates",
    "equity": "Equity",
    "property": "Property",
    "spread": "Spreads",
    "concentration": "Concentration",
    "currency": "Currency",
}
_SHOCKS = {
    "interest_down": "Interest rates fall",
    "interest_up": "Interest rates rise",
    "equity_type1": "Type 1 equity",
    "equity_type2": "Type 2 equity",
    "infrastructure_corporate_equity": "Infrastructure companies",
    "infrastructure_equity": "Infrastructure projects",
    "property": "Property",
    "spread": "Spreads",
    "concentration": "Concentration",
    "currency_up": "Foreign currencies rise",
    "currency_down": "Foreign currencies fall",
}
_LIFE_RISKS = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "disability": "Disability and morbidity",
    "expense": "Expenses",
    "revision": "Revision",
    "lapse": "Lapses, the worst of the three below",
    "catastrophe": "Catastrophe",
}
_LAPSES = {"lapse_up": "Lapses rise", "lapse_down": "Lapses fall", "mass_lapse": "Mass lapse"}
_MODULE_COLUMNS = ("risk", "gross", "net", "allocation")
_GROSS_AND_NET = "Gross is before, and net after, the loss that lower bonuses absorb"


class Market(NamedTuple):
    modules: Block
    charges: Block
    chart: Block
    """The sub-modules in words."""


def add_classes(book: Book) -> None:
    subtitle = "Every line that cannot be charged, and what was assumed for the others. Empty when all is clear."
    sheet = book.sheet("Asset doubts", "Asset lines to check", subtitle, widths=widths("B", 8, 26, 14, 18, 14, 9, 100))
    # Each table is named in a call of its own, so that xlsolv run knows how to read a file for it.
    by_table, by_file = (
        f'ASSET_LIST(assets,{funds},"doubts",{ASSET_OPTIONS})' for funds in ("look_through", "look_through_file")
    )
    columns = ("source_row", "name", "held_through", "asset_class", "value", "kind", "message")
    formula = f'=IF(look_through_file="",{by_table},{by_file})'
    headed(sheet, "B5", formula, declared("ASSET_LIST", "doubts", columns), name="asset_doubts", texts=len(columns))


def _totals(summary: str, label: str) -> tuple[str, list[str]]:
    return f"{label}, after diversification", [look_up(summary, name) for name in ("scr", "net_scr", "scr")]


def add_market(book: Book, model: PolicyModel) -> Market:
    def labels(table: str, *columns: str) -> dict[str, Label]:
        return declared("SF_MARKET_SCR", table, columns)

    sheet = book.sheet("Market risk", "Market risk", _GROSS_AND_NET, widths=widths("B", 32, *[17] * 7))
    columns, total = labels("modules", *_MODULE_COLUMNS), _totals("market_summary", "Market risk")
    chart = looked_up(sheet, "B6", "market_modules", columns, MARKET_RISKS, title="Sub-modules", total=total)
    columns = labels(
        "scenarios", "scenario", "assets", "liabilities", "assets_after", "liabilities_after_net", "net",
        "liabilities_after_gross", "gross",
    )  # fmt: skip
    looked_up(sheet, "B16", "scenarios", columns, _SHOCKS, title="Shock by shock", lines=3)
    shocks = ("interest_up", "interest_down", "currency_up", "currency_down")
    columns = labels("currencies", "currency", "assets", "liabilities", *shocks)
    headed(sheet, "B30", market_call(model, "currencies"), columns, name="market_risk_f41", title="By currency")

    subtitle = "What each holding loses, linked ones included"
    sizes = widths("B", 40, 22, 15, 11, 15, 15, 14, 15)
    sheet = book.sheet("Asset charges", "Charges by asset", subtitle, widths=sizes, freeze="A7")
    columns = labels("assets", "name", "asset_class", "value", "duration", *shocks[:2], "shock", "loss")
    charges = headed(sheet, "B5", market_call(model, "assets"), columns, name="charges", texts=2, lines=3)

    subtitle = "The single names above their threshold, largest charge first"
    sheet = book.sheet("Concentration", "Concentration risk", subtitle, widths=widths("B", 32, 18, *[14] * 6))
    columns = labels(
        "concentrations", "issuer", "treatment", "exposure", "step", "threshold", "excess", "factor", "charge"
    )
    headed(sheet, "B5", market_call(model, "concentrations"), columns, name="asset_charges_k6", texts=2)
    modules = Block("market_modules", sheet.names.formulas)
    # Formulas of users may refer to this column by name.
    modules["risk"]
    return Market(modules, charges, chart)


def add_default(book: Book) -> None:
    subtitle = "Cash, reinsurance, derivatives, receivables and loans"
    sheet = book.sheet("Default risk", "Counterparty default risk", subtitle, widths=widths("B", 44, 16, 16))
    first, second, whole = detail("default.type1"), detail("default.type2"), detail("bscr.default.gross")
    figures = [
        Figure("Type 1: banks, reinsurers and derivatives", f"={first}", SIGNED),
        Figure("Type 2: receivables and loans", f"={second}", SIGNED),
        Figure("Diversification", f"={whole}-{first}-{second}", SIGNED),
        Figure("Counterparty default risk", f"={whole}", SIGNED, total=True),
    ]
    sheet.figures("B6", figures, title="The charge")
    sheet.note(
        "B11:D12",
        "The names below are those of the sheet Assets. S.26.02 adds what reinsurers pay in the life stresses.",
    )
    labels = declared("SF_DEFAULT_SCR", "counterparties", ("issuer", "lgd", "pd"))
    headed(sheet, "B15", default_call("counterparties"), labels, name="default_risk_f6", title="Single names of type 1")


def add_life(book: Book) -> None:
    sheet = book.sheet("Life risk", "Life underwriting risk", _GROSS_AND_NET, widths=widths("B", 36, 16, 16, 28))
    columns, total = declared("SF_LIFE_SCR", "modules", _MODULE_COLUMNS), _totals("life_summary", "Life risk")
    looked_up(sheet, "B6", "life_modules", columns, _LIFE_RISKS, title="Sub-modules", total=total)
    columns = declared("SF_LIFE_SCR", "stresses", _MODULE_COLUMNS[:3])
    looked_up(sheet, "B17", "life_risk_f16", columns, _LAPSES, title="The lapse stresses")
    labels = declared("SF_LIFE_SCR", "losses", ("risk", "loss", "absorbed", "block"))
    sheet.heading("B22", "Losses by block; a gain is negative", 4)
    band(sheet, "B23", [label.text for label in labels.values()], lines=3, last_texts=1)
    losses = Block("life_risk_k6", sheet.names.formulas)
    block = f'SUBSTITUTE({losses["block"]}&"","_"," ")'
    formula = f"=HSTACK({worded(losses['risk'])},{losses['loss']},{losses['absorbed']},{block})"
    sheet.result("B24", formula, formats=SIGNED, header=False)


def add_law(book: Book) -> None:
    subtitle = (
        "The figures that the functions apply. Unless stated, articles are from Delegated Regulation (EU) 2015/35."
    )
    sheet = book.sheet(
        "Law", "Parameters of the standard formula", subtitle, widths=widths("B", 48, 0, 13, 13, 36, 24), freeze="A7"
    )
    labels = declared("SF_PARAMETERS", "parameters", ("name", "current", "from_2027", "article", "source"))
    labels |= {name: Label(labels[name].text, DECIMAL4) for name in ("current", "from_2027")}
    law = headed(sheet, "C5", "=SF_PARAMETERS()", labels, name="law", lines=1, last_texts=2, code=["name"])
    band(sheet, "B5", ["Parameter"], lines=1)
    sheet.result("B7", "=" + worded(law["name"]), header=False)
