"""S.12.01: the technical provisions of life and SLT health insurance, with its cross-checks."""

from ..kit import Book
from .formulas import agree, detail
from .report_layout import Part, Row, add_report

# Each line of business: the column of its total, those without and with guarantees, and the input that splits it.
_LINES = {
    "linked": ("C0030", "C0040", "C0050", "linked_with_guarantees"),
    "other": ("C0060", "C0070", "C0080", "other_with_guarantees"),
    "health": ("C0160", "C0170", "C0180", "health_with_guarantees"),
}
_COLUMNS = {
    "C0020": "With-profit",
    "C0030": "Linked",
    "C0040": "Linked, no guarantees",
    "C0050": "Linked, with guarantees",
    "C0060": "Other life",
    "C0070": "Other, no guarantees",
    "C0080": "Other, with guarantees",
    "C0150": "All life",
    "C0160": "SLT health",
    "C0170": "Health, no guarantees",
    "C0180": "Health, with guarantees",
    "C0210": "All health",
}
_SPLIT_TOTALS = {"C0150": "[C0020]+[C0040]+[C0050]+[C0070]+[C0080]", "C0210": "[C0170]+[C0180]"}
_TOTALS = {"C0150": "[C0020]+[C0030]+[C0060]", "C0210": "[C0160]"}


def _split(figure: str, sign: str = "") -> dict[str, str]:
    formulas = {"C0020": sign + detail(f"with_profit.{figure}"), **_SPLIT_TOTALS}
    for line, (_, without, guaranteed, share) in _LINES.items():
        amount = sign + detail(f"{line}.{figure}")
        formulas |= {without: f"{amount}*(1-{share})", guaranteed: f"{amount}*{share}"}
    return formulas


def _by_line(on_total: str, on_parts: str) -> dict[str, str]:
    """For each line, a formula in its own column followed by one in each of its two parts."""
    formulas = {"C0020": on_total + on_parts.format(""), **_TOTALS}
    for whole, *parts, _ in _LINES.values():
        formulas[whole] = on_total + "".join(on_parts.format(f",{part}") for part in parts)
    return formulas


_MARGINS = {"C0020": detail("with_profit.risk_margin"), **_TOTALS}
_MARGINS |= {columns[0]: detail(f"{line}.risk_margin") for line, columns in _LINES.items()}
_ROWS = [
    Row("R0030", "Best estimate, gross", _split("best_estimate")),
    Row("R0080", "Reinsurers' share", _split("ceded")),
    Row("R0090", "Best estimate, net", dict.fromkeys(_split("ceded"), "[R0030]-[R0080]")),
    Row("R0100", "Risk margin", _MARGINS),
    Row("R0120", "Transitional deduction", _split("deduction", "-")),
    Row("R0200", "Technical provisions", _by_line("[R0100]", "+[R0030{0}]+[R0120{0}]"), total=True),
    Row("R0210", "Technical provisions, net", _by_line("[R0200]", "-[R0080{0}]")),
]
_NON_LIFE = "+".join(
    f"{detail(f'{line}.best_estimate')}+{detail(f'{line}.risk_margin')}-{detail(f'{line}.deduction')}"
    for line in ("non_life", "non_life_health")
)
_CHECKS = {
    "R0200 with non-life equals the provisions on Own funds": agree(
        f"[R0200,C0150]+[R0200,C0210]+{_NON_LIFE}", "provisions"
    )
}
_NOTE = (
    "The shares with options or guarantees are entered on Figures. Accepted reinsurance and annuities from non-life "
    "contracts are shown with the direct business."
)


def add(book: Book, width: float) -> None:
    parts = [Part("s12_01", "By line of business", _COLUMNS, _ROWS)]
    purpose = "Technical provisions of life and SLT health insurance"
    add_report(book, "S.12.01", purpose, parts, _CHECKS, note=_NOTE, width=width, label_width=23)
