"""The calls of the standard formula's functions, one below the other. The other sheets look their figures up here."""

from collections.abc import Mapping

from xlsolv.balance_sheet.liabilities import BUSINESSES
from xlsolv.standard_formula.insurer import CEDED_BUSINESSES

from ..kit import DATE, DECIMAL2, PERCENT1, PERCENT2, TEXT, Block, Book, Column
from .formulas import SIGNED, SUMMARY, detail, look_up, unless_blank
from .model import PolicyModel
from .recalculations import REPORTED, figure, solvency_call

MODULES = {
    "market": "Market risk",
    "default": "Counterparty default risk",
    "life": "Life underwriting risk",
    "health": "Health underwriting risk",
    "non_life": "Non-life underwriting risk",
}
_RULES = '"regime="&regime'
_AMOUNT_OR_RATE = "[>=10]#,##0;[<=-10]-#,##0;General"
_RATE_OR_DATE = f"[<1000]{PERCENT2};{DATE}"
_DISCOUNTING = {
    "regime": '=regime&""',
    "currency": "=currency",
    "ma": unless_blank("ma"),
    "transitional_adjustment": unless_blank("transitional_adjustment"),
}
_SCR_INPUTS = (
    "life_premiums", "life_premiums_previous", "non_life_premiums", "non_life_premiums_previous", "linked_expenses",
    "lac_tp", "lac_dt", "tax_rate", "future_profits", "add_on",
)  # fmt: skip
_MCR_INPUTS = ("mcr_non_life", "mcr_floor", "mcr_floor_life", "mcr_floor_non_life", "non_life_annuities")
# A title, a header, and room for rows that a later version of a function adds.
_MARGIN = 5


class Workings:
    """A hidden sheet, since it has the functions' own names for everything."""

    def __init__(self, book: Book) -> None:
        self._sheet = book.hidden_sheet("Workings")
        self._row = 6

    def arguments(self, name: str, title: str, formulas: Mapping[str, str], format: str = SIGNED) -> None:
        """Names and values that a function takes as one range, each linked to where it comes from."""
        self.grid(name, title, [Column("name", TEXT), Column("value", format)], [*map(list, formulas.items())])

    def grid(self, name: str, title: str, columns: list[Column], rows: list[list[str]]) -> None:
        self._sheet.grid(f"B{self._row}", columns, rows, name=name, title=title)
        self._row += len(rows) + 3

    def result(
        self, name: str, title: str, formula: str, rows: int, formats: Mapping[str, str] | str = SIGNED
    ) -> Block:
        block = self._sheet.result(f"B{self._row}", formula, name=name, formats=formats, title=title)
        self._row += rows + _MARGIN
        return block


def market_call(model: PolicyModel, output: str) -> str:
    tables = f"assets_in_use,liabilities,shocks,symmetric_adjustment,effects,other_curves,{model.unit_linked()}"
    return f'=SF_MARKET_SCR({tables},"{output}",market_options,fund_holdings{model.life_book()})'


def default_call(output: str) -> str:
    tables = "fund_holdings,shocks,other_curves,symmetric_adjustment"
    return f'=SF_DEFAULT_SCR(assets_in_use,"{output}",default_options,{tables})'


def _life_call(model: PolicyModel, output: str) -> str:
    # Each table is named in a call of its own, so that xlsolv run knows how to read a file for it.
    by_table, otherwise = (
        f"SF_LIFE_SCR(some_life_losses,liabilities,shocks,{curves},{model.unit_linked()},"
        f'"{output}",life_options{model.life_book()})'
        for curves in ("foreign_curves", "other_curves")
    )
    return f"=IF(COUNT(foreign_curves)>0,{by_table},{otherwise})"


def fill(book: Book, workings: Workings, model: PolicyModel, charges: Block) -> None:
    _market(workings, model)
    options = {"regime": '=regime&""', "linked_loss_share": unless_blank("linked_loss_share")}
    options |= {"currency": "=currency", "valuation_date": "=valuation_date"}
    workings.arguments("default_options", "Default risk: options", options, _RATE_OR_DATE)
    workings.result("default_summary", "Default risk: summary", default_call("summary"), 10, SUMMARY)
    # A non-life insurer has no life loss, which the function would take for an oversight.
    book.define("some_life_losses", '=IF(COUNT(life_losses)>0,life_losses,{"expense",0})')
    workings.arguments("life_options", "Life risk: options", _DISCOUNTING, PERCENT2)
    workings.result("life_summary", "Life risk: summary", _life_call(model, "summary"), 12, SUMMARY)
    workings.result("life_modules", "Life risk: sub-modules", _life_call(model, "modules"), 7)
    workings.result("life_risk_f16", "Life risk: stresses", _life_call(model, "stresses"), 9)
    workings.result("life_correlation", "Life risk: correlations", '=SF_CORRELATION("life")', 7, DECIMAL2)
    _scr(workings, charges)
    book.define("all_capital_at_risk", f"=capital_at_risk+{model.capital_at_risk}")
    _cover(workings)
    reference, details = ("=" + solvency_call(model, REPORTED, output) for output in ("reference_scr", "details"))
    workings.result("own_funds_f22", "The risk margin's SCR of year 0", reference, 9)
    workings.result("details", "Details for the reports", details, 410, _AMOUNT_OR_RATE)
    # It has a row for each block of policies, so it comes last.
    workings.result("life_risk_k6", "Life risk: losses by block", _life_call(model, "losses"), 0)


def _market(workings: Workings, model: PolicyModel) -> None:
    options = _DISCOUNTING | {name: unless_blank(name) for name in ("linked_loss_share", "offset_currencies")}
    options["valuation_date"] = "=valuation_date"
    workings.arguments("market_options", "Market risk: options", options, _RATE_OR_DATE)
    workings.result("market_summary", "Market risk: summary", market_call(model, "summary"), 12, SUMMARY)
    workings.result("market_modules", "Market risk: sub-modules", market_call(model, "modules"), 6)
    workings.result("scenarios", "Market risk: scenarios", market_call(model, "scenarios"), 13)
    workings.result("equity_classes", "Market risk: equity by class", market_call(model, "equity_classes"), 8)
    matrix = f'=SF_CORRELATION("market_"&{look_up("market_summary", "interest_direction")},"matrix",{_RULES})'
    workings.result("market_correlation", "Market risk: correlations", matrix, 6, DECIMAL2)


def _provisions() -> dict[str, str]:
    return {f"be_{business}": "=" + figure(f"be_{business}") for business in BUSINESSES}


def _scr(workings: Workings, charges: Block) -> None:
    summaries = {"market": "market_summary", "life": "life_summary"}
    rows = [
        [name, *("=" + look_up(summaries[name], figure) for figure in ("scr", "net_scr"))]
        if name in summaries
        else [name, *("=" + detail(f"bscr.{name}.{basis}") for basis in ("gross", "net"))]
        for name in MODULES
    ]
    workings.grid("modules", "Modules", [Column("module", TEXT), Column("gross", SIGNED), Column("net", SIGNED)], rows)
    inputs = {
        "intangible_assets": f'=SUMIF({charges["asset_class"]},"intangible",{charges["value"]})',
        **_provisions(),
        **{name: unless_blank(name) for name in _SCR_INPUTS},
        "deferred_tax": "=deferred_tax",
        "ring_fencing": "=" + figure("ring_fencing"),
    }
    workings.arguments("scr_figures", "Figures for the SCR", inputs, _AMOUNT_OR_RATE)
    call = f'=SF_SCR(modules,scr_figures,"{{}}",{_RULES})'.format
    workings.result("scr_summary", "SCR", call("summary"), 14, SUMMARY)
    workings.result("capital_f24", "Euler allocation", call("modules"), 5)
    workings.result("bscr_correlation", "Correlations of the modules", '=SF_CORRELATION("bscr")', 5, DECIMAL2)


def _cover(workings: Workings) -> None:
    ceded = {f"be_{name}": f"={figure(f'be_{name}')}-{ceded_share(name)}" for name in CEDED_BUSINESSES}
    inputs = _provisions() | ceded | {"capital_at_risk": "=all_capital_at_risk"}
    inputs |= {name: unless_blank(name) for name in _MCR_INPUTS}
    workings.arguments("mcr_figures", "Figures for the MCR, net of reinsurance", inputs)
    formula = f'=SF_MCR({look_up("scr_summary", "scr")},mcr_figures,"summary",{_RULES},mcr_volumes)'
    workings.result("mcr_summary", "MCR", formula, 11, SUMMARY)
    unrestricted = f"=excess_of_assets-MAX(-deferred_tax,0)-foreseeable_dividends-{figure('restricted_own_funds')}"
    tiers = {
        "tier1_unrestricted": unrestricted,
        **{name: f"={name}" for name in ("tier1_restricted", "tier2", "tier3", "tier2_ancillary", "tier3_ancillary")},
        "tier3": "=tier3+MAX(-deferred_tax,0)",
    }
    workings.arguments("tiers", "Available own funds", tiers)
    requirements = f"{look_up('scr_summary', 'scr')},{look_up('mcr_summary', 'mcr')}"
    call = f'=SF_OWN_FUNDS(tiers,{requirements},"{{}}",{_RULES})'.format
    workings.result("own_funds_f6", "Tier limits", call("tiers"), 4)
    formats = {"value": SIGNED, "scr_ratio": PERCENT1, "mcr_ratio": PERCENT1}
    workings.result("cover", "Cover", call("summary"), 6, formats)


def ceded_share(business: str) -> str:
    """The reinsurers' share of a best estimate. That of other life business includes the life book's."""
    return detail("other.ceded") if business == "other" else f"ceded_{business}"
