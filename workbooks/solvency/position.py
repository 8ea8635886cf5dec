"""From the module sheets to the SCR and the MCR, and from the balance sheet to the ratios."""

from xlsolv.balance_sheet.liabilities import BUSINESSES

from ..kit import PERCENT1, TEXT, Block, Book, Column, Figure
from .formulas import SIGNED, look_up
from .model import PolicyModel
from .recalculations import REPORTED, figure, solvency_call
from .tables import declared, headed, widths
from .workings import MODULES

_TIERS = {
    "tier1_unrestricted": "Tier 1, unrestricted",
    "tier1_restricted": "Tier 1, restricted",
    "tier2": "Tier 2",
    "tier3": "Tier 3",
}


def _step(label: str, table: str, name: str, total: bool = False) -> Figure:
    return Figure(label, "=" + look_up(table, name), SIGNED, total=total)


def add_capital(book: Book) -> None:
    sheet = book.sheet("Capital", "SCR and MCR", "From the modules to the SCR, and from the linear formula to the MCR")
    steps = [
        *(_step(label, "modules", name) for name, label in MODULES.items()),
        _step("Diversification", "scr_summary", "diversification"),
        _step("Intangible asset risk", "scr_summary", "intangibles"),
        _step("Basic SCR", "scr_summary", "bscr", total=True),
        _step("Diversification lost to ring-fenced funds", "scr_summary", "ring_fencing"),
        _step("Operational risk", "scr_summary", "operational"),
        _step("Loss absorption by technical provisions", "scr_summary", "lac_tp"),
        _step("Loss absorption by deferred taxes", "scr_summary", "lac_dt"),
        _step("Capital add-on", "scr_summary", "add_on"),
        _step("Solvency capital requirement", "scr_summary", "scr", total=True),
    ]
    sheet.figures("B6", steps, title="SCR")
    steps = [
        _step("Life obligations", "mcr_summary", "mcr_life"),
        _step("Non-life obligations", "mcr_summary", "mcr_non_life"),
        _step("Linear MCR", "mcr_summary", "linear", total=True),
        _step("Lower bound, 25% of the SCR", "mcr_summary", "lower"),
        _step("Upper bound, 45% of the SCR", "mcr_summary", "upper"),
        _step("Absolute floor", "mcr_summary", "floor"),
        _step("Minimum capital requirement", "mcr_summary", "mcr", total=True),
    ]
    sheet.figures("E6", steps, title="MCR")
    loss = "+".join(look_up("scr_summary", name) for name in ("bscr", "ring_fencing", "operational", "lac_tp"))
    steps = [
        Figure("Tax on the whole loss, the most that counts", f"=tax_rate*({loss})", SIGNED),
        Figure("Net deferred tax liability", "=deferred_tax", SIGNED),
        Figure("Tax on probable future profits", "=tax_rate*future_profits", SIGNED),
        Figure("Loss absorbed", "=-" + look_up("scr_summary", "lac_dt"), SIGNED, total=True),
    ]
    sheet.figures("E16", steps, title="Loss absorption by deferred taxes")


def add_ring_fenced(book: Book, model: PolicyModel) -> None:
    subtitle = "Each ring-fenced fund as if it were an insurer"
    sheet = book.sheet("Ring-fenced funds", "Ring-fenced funds", subtitle, widths=widths("B", 24, *[15] * 8))
    names = (
        "name", "assets", "technical_provisions", "bscr", "lac_tp", "operational", "lac_dt", "notional_scr",
        "restricted_own_funds",
    )  # fmt: skip
    labels, formula = declared("SF_SOLVENCY", "ring_fenced", names), solvency_call(model, REPORTED, "ring_fenced")
    headed(sheet, "B5", f"={formula}", labels, name="ring_fenced", lines=3)


def add_risk_margin(book: Book, model: PolicyModel) -> None:
    subtitle = "The SCR of the reference undertakings, and the cost of holding it"
    sheet = book.sheet("Risk margin", "Risk margin", subtitle, widths=widths("B", 38, *[15] * 6))
    steps = {name: label for name, label in MODULES.items() if name != "market"}
    steps |= {"diversification": "Diversification", "operational": "Operational risk"}
    steps |= {"lac_tp": "Loss absorption by technical provisions", "scr": "SCR"}
    rows = [[label, *("=" + look_up("own_funds_f22", name, k) for k in (4, 3, 2))] for name, label in steps.items()]
    columns = [Column("Step", TEXT), *(Column(header, SIGNED) for header in ("Life", "Non-life", "Both"))]
    sheet.grid("B6", columns, rows, title="The SCR of year 0", total=True)
    sheet.figures("B16", [Figure("Risk margin", "=risk_margin", SIGNED, total=True)])
    names = ("time", "scr", "weight", "discount", "cost", "scr_non_life", "scr_life")
    labels, formula = (
        declared("SF_SOLVENCY", "risk_margin_years", names),
        solvency_call(model, REPORTED, "risk_margin_years"),
    )
    headed(sheet, "B19", f"={formula}", labels, name="margin_years", title="Year by year", texts=0)


def add_own_funds(book: Book, assets: Block, charges: Block) -> None:
    sheet = book.sheet("Own funds", "Own funds", "From the balance sheet to the own funds that are eligible")
    best_estimate = "+".join(figure(f"be_{business}") for business in BUSINESSES)
    tax = "MAX(tax_rate*(before_tax-tax_basis_net_assets),-deferred_tax_asset_limit)"
    provisions = "=best_estimate+risk_margin-transitional_deduction"
    lines = [
        Figure("Assets, net of the debts listed among them", f"=SUM({charges['value']})", SIGNED, "total_assets"),
        Figure("Best estimate", f"={best_estimate}", SIGNED, "best_estimate"),
        Figure("Risk margin", f"=SUM({Block('margin_years', assets.names)['cost']})", SIGNED, "risk_margin"),
        Figure("Transitional deduction", "=-transitional_deduction", SIGNED),
        Figure("Technical provisions", provisions, SIGNED, "provisions", total=True),
        Figure("Less other liabilities", "=other_liabilities", SIGNED),
        Figure("Net assets before tax", "=total_assets-provisions-other_liabilities", SIGNED, "before_tax", total=True),
        Figure("Less the deferred tax liability", f'=IF(tax_basis_net_assets="",0,{tax})', SIGNED, "deferred_tax"),
        Figure("Less subordinated liabilities", "=tier1_restricted+tier2+tier3", SIGNED, "subordinated"),
        Figure("Excess of assets", "=before_tax-deferred_tax-subordinated", SIGNED, "excess_of_assets", total=True),
        Figure("Subordinated liabilities, as own funds", "=subordinated", SIGNED),
        Figure("Foreseeable dividends", "=-foreseeable_dividends", SIGNED),
        Figure("Own funds restricted to ring-fenced funds", "=-" + figure("restricted_own_funds"), SIGNED),
        _step("Basic own funds", "cover", "basic_own_funds", total=True),
    ]
    sheet.figures("B6", lines, title="Balance sheet")
    columns = [
        Column("Tier", TEXT),
        *(Column(header, SIGNED) for header in ("Available", "For the SCR", "For the MCR")),
    ]
    rows = [[label, *("=" + look_up("own_funds_f6", tier, k) for k in (2, 3, 4))] for tier, label in _TIERS.items()]
    rows.append(["All tiers", *(f"=SUM({column}7:{column}10)" for column in "FGH")])
    sheet.grid("E6", columns, rows, title="Own funds within the tier limits", total=True)
    ratios = [
        Figure(f"{name.upper()} ratio", "=" + look_up("cover", f"{name}_ratio"), PERCENT1) for name in ("scr", "mcr")
    ]
    sheet.figures("E14", ratios, title="Cover")
    book.define("tolerance", "=ABS(total_assets)/10^9")
    # Formulas of users may refer to these columns by name.
    for column in ("value", "portfolio"):
        assets[column]
