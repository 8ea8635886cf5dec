"""The sheet of the insurer's single figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..kit import AMOUNT, PERCENT0, PERCENT1, PERCENT2, TEXT, Between, Book, Column, Input, OneOf
from ..kit.blocks import Content
from .formulas import DAY

POSITIVE = Between(0, 1e15)
SPREAD = Between(-0.05, 0.05)
_SHARE = Between(0, 1)


def _amount(name: str, label: str, value: float | None = 0, note: str = "") -> Input:
    return Input(name, label, value, AMOUNT, POSITIVE, note=note)


_GROUPS = {
    "Markets and long-term guarantee measures": (
        Input(
            "symmetric_adjustment",
            "Symmetric adjustment of equity, before its corridor",
            None,
            PERCENT2,
            Between(-0.4, 0.4),
        ),
        Input("ma", "Matching adjustment, for the cash flows that use it", None, PERCENT2, SPREAD),
        Input("transitional_adjustment", "Transitional on interest rates, after phasing out", None, PERCENT2, SPREAD),
        _amount("transitional_deduction", "Transitional deduction from provisions, after phasing out"),
    ),
    "Linked business outside the model": (
        Input("linked_loss_share", "Share of a loss on linked assets that the insurer bears", None, PERCENT1, _SHARE),
        Input("linked_non_unit", "Provisions outside the units, cash flows and model", 0, AMOUNT),
    ),
    "Modules that you compute elsewhere": (
        _amount("health", "Health underwriting SCR", 0, "0: from the sheet Health"),
        _amount("non_life", "Non-life underwriting SCR", 0, "0: from the sheet Non-life"),
        _amount("add_on", "Capital add-on set by the supervisor"),
    ),
    "Operational risk": (
        _amount("life_premiums", "Gross earned life premiums without linked, last 12 months"),
        _amount("life_premiums_previous", "The same life premiums, the 12 months before"),
        _amount("non_life_premiums", "Gross earned non-life premiums, last 12 months", None),
        _amount("non_life_premiums_previous", "The same non-life premiums, the 12 months before", None),
        _amount("linked_expenses", "Expenses of linked business, last 12 months"),
    ),
    "Loss absorption by technical provisions": (
        _amount("default_absorbed", "Counterparty default loss that lower bonuses absorb"),
        _amount("health_absorbed", "Health loss that lower bonuses absorb, beyond its table"),
        Input("lac_tp", "Loss absorption by provisions, if you enter it", None, AMOUNT, note="Blank: computed"),
    ),
    "Deferred taxes": (
        Input("tax_rate", "Tax rate", None, PERCENT1, _SHARE),
        Input("tax_basis_net_assets", "Net assets on the tax basis, before subordinated debt", None, AMOUNT),
        _amount("deferred_tax_asset_limit", "Largest deferred tax asset that can be recovered"),
        _amount("future_profits", "Taxable profits that are probable after the SCR's loss", 0, "You must justify them"),
        Input("lac_dt", "Loss absorption by deferred taxes, if you enter it", None, AMOUNT, note="Blank: computed"),
    ),
    "Ring-fenced funds and matching portfolios": (
        _amount("ring_fencing", "Diversification that they lose", 0, "0: computed"),
        _amount("restricted_own_funds", "Own funds that are restricted to them", 0, "0: computed"),
    ),
    "Reinsurers' share of the best estimates": (
        Input("ceded_guaranteed", "Ceded: guaranteed with-profit benefits", 0, AMOUNT),
        Input("ceded_linked", "Ceded: linked", 0, AMOUNT),
        Input("ceded_other", "Ceded: other life", 0, AMOUNT),
        Input("ceded_health", "Ceded: SLT health", 0, AMOUNT),
        Input("ceded_non_life", "Ceded: non-life", 0, AMOUNT),
        Input("ceded_non_life_health", "Ceded: non-SLT health", 0, AMOUNT),
    ),
    "Minimum capital requirement": (
        _amount("mcr_floor", "Absolute floor of the MCR"),
        _amount("capital_at_risk", "Capital at risk, net of reinsurance"),
        _amount("mcr_non_life", "Linear MCR of non-life business", None, "Blank: from MCR segments"),
        _amount("mcr_floor_life", "Absolute floor of the life activity", None, "Only for a composite"),
        _amount("mcr_floor_non_life", "Absolute floor of the non-life activity", None, "Only for a composite"),
        _amount("non_life_annuities", "Net life best estimate from non-life contracts", 0, "Only for a composite"),
    ),
    "Other liabilities and own funds": (
        _amount("other_liabilities", "Other liabilities, without subordinated debt and deferred tax"),
        _amount("foreseeable_dividends", "Foreseeable dividends"),
        _amount("tier1_restricted", "Subordinated liabilities of tier 1"),
        _amount("tier2", "Subordinated liabilities of tier 2"),
        _amount("tier3", "Subordinated liabilities of tier 3"),
        _amount("tier2_ancillary", "Approved ancillary own funds of tier 2"),
        _amount("tier3_ancillary", "Approved ancillary own funds of tier 3"),
    ),
}
_OFFSET = "A gain from rates in one offsets a loss in another"
_BASIS = (
    Input("company", "Insurer", None),
    Input("regime", "Rules", "current", valid=OneOf("current", "2027"), note="2027 applies from 30 January 2027"),
    Input("currency", "Reporting currency", "EUR"),
    Input("amounts_in", "Unit of all amounts", None, note="As units or thousands. It is shown, and converts nothing"),
    Input("offset_currencies", "Net the currencies", "no", valid=OneOf("no", "yes"), note=_OFFSET),
)
_FOR_REPORTS = (
    _amount("share_capital", "Ordinary share capital"),
    _amount("share_premium", "Share premium"),
    Input("linked_with_guarantees", "Share of linked provisions with options or guarantees", 0, PERCENT0, _SHARE),
    Input("other_with_guarantees", "Share of other life provisions with options or guarantees", 0, PERCENT0, _SHARE),
    Input("health_with_guarantees", "Share of SLT health provisions with options or guarantees", 0, PERCENT0, _SHARE),
)


def add(book: Book, sample: Mapping[str, Content], notes: Mapping[str, str]) -> None:
    """``sample`` has the figures that are not zero or blank, and ``notes`` are the template's own."""

    def filled(inputs: Sequence[Input]) -> list[Input]:
        return [
            replace(item, value=sample.get(item.name, item.value), note=notes.get(item.name, item.note))
            for item in inputs
        ]

    subtitle = "The rules to report under, and the other figures of the insurer. The Guide lists their names."
    # Column C has the names by which SF_SOLVENCY knows the figures.
    sheet = book.sheet("Figures", "Figures", subtitle, widths={"B": 58, "C": 0, "D": 22, "G": 22, "H": 18})
    sheet.inputs("B6", filled(_BASIS), title="Basis", span=2)
    sheet.grouped_parameters("B13", "figures", {title: filled(inputs) for title, inputs in _GROUPS.items()})
    below = 13 + sum(len(inputs) + 2 for inputs in _GROUPS.values())
    sheet.inputs(f"B{below}", filled(_FOR_REPORTS), title="For the reports only", span=2)
    columns = [Column("issuer", TEXT), Column("code", TEXT)]
    sheet.table(f"G{below}", "counterparty_codes", columns, [], title="Codes of counterparties, for S.26.02")
    book.define("valuation_day", f"={DAY}")
    book.define("is_2027", '=regime&""="2027"')
    book.define("is_composite", '=mcr_floor_life<>""')
