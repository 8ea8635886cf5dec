"""S.23.01: own funds, with its cross-checks."""

from ..kit import Book
from .formulas import SHARE, agree, look_up
from .recalculations import figure
from .report_layout import Part, Row, add_report

_TIERS = {"C0020": "tier1_unrestricted", "C0030": "tier1_restricted", "C0040": "tier2", "C0050": "tier3"}
_COLUMNS = {
    "C0010": "All tiers",
    "C0020": "Tier 1, unrestricted",
    "C0030": "Tier 1, restricted",
    "C0040": "Tier 2",
    "C0050": "Tier 3",
}


def _item(code: str, label: str, total: bool = False, **tiers: str) -> Row:
    return Row(code, label, {"C0010": "+".join(f"[{column}]" for column in tiers), **tiers}, total)


def _eligible(code: str, label: str, place: int, tiers: int) -> Row:
    return _item(
        code, label, True, **{column: look_up("own_funds_f6", _TIERS[column], place) for column in list(_TIERS)[:tiers]}
    )


_FUNDS = [
    _item("R0010", "Share capital", C0020="share_capital"),
    _item("R0030", "Share premium", C0020="share_premium"),
    _item("R0130", "Reconciliation reserve", C0020="[R0760,C0060]"),
    _item("R0140", "Subordinated debt", C0030="tier1_restricted", C0040="tier2", C0050="tier3"),
    _item("R0160", "Net deferred tax asset", C0050="MAX(-deferred_tax,0)"),
    _item(
        "R0290",
        "Basic own funds",
        True,
        C0020="[R0010]+[R0030]+[R0130]",
        C0030="[R0140]",
        C0040="[R0140]",
        C0050="[R0140]+[R0160]",
    ),
    _item("R0390", "Approved items that are not paid in", C0040="tier2_ancillary", C0050="tier3_ancillary"),
    _item("R0400", "Ancillary own funds", True, C0040="[R0390]", C0050="[R0390]"),
    _item(
        "R0500",
        "Available for the SCR",
        C0020="[R0290]",
        C0030="[R0290]",
        C0040="[R0290]+[R0400]",
        C0050="[R0290]+[R0400]",
    ),
    _item("R0510", "Available for the MCR", C0020="[R0290]", C0030="[R0290]", C0040="[R0290]"),
    _eligible("R0540", "Eligible for the SCR", 3, 4),
    _eligible("R0550", "Eligible for the MCR", 4, 3),
    Row("R0580", "SCR", {"C0010": look_up("scr_summary", "scr")}),
    Row("R0600", "MCR", {"C0010": look_up("mcr_summary", "mcr")}),
    Row("R0620", "SCR ratio", {"C0010": "[R0540]/[R0580]"}, total=True, format=SHARE),
    Row("R0640", "MCR ratio", {"C0010": "[R0550]/[R0600]"}, total=True, format=SHARE),
]
_RESERVE = [
    Row("R0700", "Assets less liabilities", "excess_of_assets"),
    Row("R0720", "Less dividends that are foreseen", "foreseeable_dividends"),
    Row("R0730", "Less capital, premium and the tax asset", "[R0010,C0010]+[R0030,C0010]+[R0160,C0010]"),
    Row("R0740", "Less what ring-fenced funds hold back", figure("restricted_own_funds")),
    Row("R0760", "Reconciliation reserve", "[R0700]-[R0720]-[R0730]-[R0740]", total=True),
]
_CHECKS = {
    "R0290 equals the basic own funds of the recalculation in one call": agree(
        "[R0290,C0010]", figure("basic_own_funds")
    ),
    "R0540 equals its eligible own funds for the SCR": agree("[R0540,C0010]", figure("eligible_scr")),
    "R0550 equals its eligible own funds for the MCR": agree("[R0550,C0010]", figure("eligible_mcr")),
}


def add(book: Book) -> None:
    parts = [
        Part("s23_01", "Own funds by tier", _COLUMNS, _FUNDS),
        Part("s23_01_reserve", "The reconciliation reserve", {"C0060": "Amount"}, _RESERVE),
    ]
    add_report(book, "S.23.01", "Own funds, and how they cover the SCR and the MCR", parts, _CHECKS, label_width=40)
