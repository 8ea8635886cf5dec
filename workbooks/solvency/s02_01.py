"""S.02.01: the balance sheet, with its cross-checks."""

from ..kit import Book
from .formulas import agree, detail
from .report_layout import Part, Row, add_report, summed

_COLUMN = {"C0010": "Solvency II value"}


def _held(code: str, label: str) -> Row:
    return Row(code, label, detail(f"item.{code}"))


def _owed(code: str, label: str, more: str = "") -> Row:
    """A liability among the lines of the assets, where it is negative."""
    return Row(code, label, f"{more}-{detail(f'item.{code}')}")


def _provisions(codes: str, label: str, line: str) -> list[Row]:
    total, best_estimate, margin = codes.split()
    return [
        Row(total, label, summed(best_estimate, margin)),
        Row(best_estimate, "      Best estimate", f"{detail(f'{line}.best_estimate')}-{detail(f'{line}.deduction')}"),
        Row(margin, "      Risk margin", detail(f"{line}.risk_margin")),
    ]


_ASSETS = [
    _held("R0030", "Intangibles"),
    Row("R0040", "Deferred tax", "MAX(-deferred_tax,0)"),
    _held("R0050", "Surplus of pension schemes"),
    _held("R0060", "Property and equipment in own use"),
    Row(
        "R0070",
        "Investments that back no linked policy",
        summed("R0080", "R0090", "R0100", "R0130", "R0180", "R0190", "R0200", "R0210"),
    ),
    _held("R0080", "   Investment property"),
    _held("R0090", "   Participations and related companies"),
    Row("R0100", "   Shares", summed("R0110", "R0120")),
    _held("R0110", "      Listed"),
    _held("R0120", "      Unlisted"),
    Row("R0130", "   Debt securities", summed("R0140", "R0150", "R0160", "R0170")),
    _held("R0140", "      Public issuers"),
    _held("R0150", "      Companies"),
    _held("R0160", "      Structured"),
    _held("R0170", "      Backed by collateral"),
    _held("R0180", "   Investment funds"),
    _held("R0190", "   Derivatives"),
    _held("R0200", "   Term deposits"),
    _held("R0210", "   Others"),
    _held("R0220", "Assets that back linked policies"),
    Row("R0230", "Loans", summed("R0240", "R0250", "R0260")),
    _held("R0240", "   On policies"),
    _held("R0250", "   To private persons"),
    _held("R0260", "   Others"),
    _held("R0270", "Reinsurers' share of the provisions"),
    Row("R0280", "   Non-life and non-SLT health", summed("R0290", "R0300")),
    Row("R0290", "      Non-life", detail("non_life.ceded")),
    Row("R0300", "      Non-SLT health", detail("non_life_health.ceded")),
    Row("R0310", "   Life and SLT health, not linked", summed("R0320", "R0330")),
    Row("R0320", "      SLT health", detail("health.ceded")),
    Row("R0330", "      Life", detail("life.ceded")),
    Row("R0340", "   Linked", detail("linked.ceded")),
    _held("R0350", "Deposited with ceding insurers"),
    _held("R0360", "Due from policyholders and intermediaries"),
    _held("R0370", "Due from reinsurers"),
    _held("R0380", "Other amounts due"),
    _held("R0410", "Cash"),
    _held("R0420", "Other assets"),
    Row(
        "R0500",
        "All assets",
        summed(
            "R0030",
            "R0040",
            "R0050",
            "R0060",
            "R0070",
            "R0220",
            "R0230",
            "R0270",
            "R0350",
            "R0360",
            "R0370",
            "R0380",
            "R0410",
            "R0420",
        ),
        total=True,
    ),
]
_OTHER_LIABILITIES = [
    _owed("R0770", "Deposited by reinsurers"),
    Row("R0780", "Deferred tax", "MAX(deferred_tax,0)"),
    _owed("R0790", "Derivatives"),
    _owed("R0800", "Owed to banks"),
    _owed("R0810", "Other borrowing"),
    _owed("R0820", "Owed to policyholders and intermediaries"),
    _owed("R0830", "Owed to reinsurers"),
    _owed("R0840", "Owed to suppliers"),
    Row("R0850", "Subordinated debt", "[R0870]"),
]
_LIABILITIES = [
    Row("R0510", "Non-life provisions", summed("R0520", "R0560")),
    *_provisions("R0520 R0540 R0550", "   Without health", "non_life"),
    *_provisions("R0560 R0580 R0590", "   Non-SLT health", "non_life_health"),
    Row("R0600", "Life provisions, not linked", summed("R0610", "R0650")),
    *_provisions("R0610 R0630 R0640", "   SLT health", "health"),
    *_provisions("R0650 R0670 R0680", "   Without health", "life"),
    *_provisions("R0690 R0710 R0720", "Linked provisions", "linked"),
    *_OTHER_LIABILITIES,
    Row("R0870", "   Counted as own funds", "subordinated"),
    _owed("R0880", "Other liabilities", "other_liabilities"),
    Row(
        "R0900",
        "All liabilities",
        summed("R0510", "R0600", "R0690", *(row.code for row in _OTHER_LIABILITIES), "R0880"),
        total=True,
    ),
    Row("R1000", "Assets less liabilities", "[R0500]-[R0900]", total=True),
]
_CHECKS = {
    "R1000 equals the excess of assets on Own funds": agree("[R1000,C0010]", "excess_of_assets"),
    "R0510, R0600 and R0690 are the provisions on Own funds": agree(
        "[R0510,C0010]+[R0600,C0010]+[R0690,C0010]", "provisions"
    ),
    "R0270 equals the reinsurers' share of the best estimates": agree(
        "[R0270,C0010]", "[R0280,C0010]+[R0310,C0010]+[R0340,C0010]"
    ),
}
_NOTE = (
    "A line of Assets stands in the row that its class or CIC gives, or in that of its own column for it. The "
    "transitional deduction is taken from the best estimates, in proportion to them."
)


def add(book: Book) -> None:
    parts = [
        Part("s02_01", "Assets", _COLUMN, _ASSETS),
        Part("s02_01_liabilities", "Liabilities", _COLUMN, _LIABILITIES),
    ]
    add_report(book, "S.02.01", "The balance sheet", parts, _CHECKS, note=_NOTE, width=18, label_width=56)
