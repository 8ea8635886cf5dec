"""S.26.03 to S.26.05: life, health and non-life underwriting risk, with their cross-checks."""

from collections.abc import Mapping, Sequence

from xlsolv.standard_formula.underwriting_tables import HEALTH_SEGMENTS, NON_LIFE_SEGMENTS, Segment

from ..kit import Book
from .formulas import SHARE, agree, detail, law, look_up, square_root_rule
from .report_layout import SHOCK_COLUMNS, Part, Row, add_report, summed
from .segments import SEGMENT_LABELS

_SEGMENT_CAPTIONS = (
    "Own standard deviation of premium risk", "Own standard deviation of reserve risk",
    "Volume of premium risk", "Volume of reserve risk", "Geographical diversification", "Total volume",
)  # fmt: skip
_NOTE = (
    "The liabilities and assets are the whole best estimate and the reinsurers' share of it. Each loss is net of "
    "reinsurance, and is shown as a rise of the liabilities."
)


def _charges(name: str, net: str = "C0060", gross: str = "C0080") -> dict[str, str]:
    return {net: detail(f"{name}.net"), gross: detail(f"{name}.gross")}


def _shock(code: str, label: str, name: str, lines: Sequence[str]) -> Row:
    assets, owed = ("+".join(detail(f"{line}.{side}") for line in lines) for side in ("ceded", "best_estimate"))
    sides = {"C0020": assets, "C0030": owed, "C0040": "[C0020]", "C0050": "[C0030]+[C0060]", "C0070": "[C0030]+[C0080]"}
    return Row(code, label, sides | _charges(name))


def _diversification(code: str, total: str, parts: Sequence[str], columns: Sequence[str]) -> Row:
    return Row(code, "Benefit of diversification", dict.fromkeys(columns, f"[{total}]-({summed(*parts)})"))


def _common_rows(module: str, lines: Sequence[str], disability: Sequence[Row]) -> list[Row]:
    """What life and SLT health share."""
    total = "slt" if module == "health" else module
    return [
        _shock("R0100", "Mortality", f"{module}.mortality", lines),
        _shock("R0200", "Longevity", f"{module}.longevity", lines),
        *disability,
        Row("R0400", "Lapses", _charges(f"{total}.lapse")),
        _shock("R0410", "   They rise", f"{module}.lapse_up", lines),
        _shock("R0420", "   They fall", f"{module}.lapse_down", lines),
        _shock("R0430", "   Mass lapse", f"{module}.mass_lapse", lines),
        _shock("R0500", "Expenses", f"{module}.expense", lines),
        _shock("R0600", "Revision of annuities", f"{module}.revision", lines),
    ]


def add_life(book: Book) -> None:
    lines, risks = ("life", "linked"), ("R0100", "R0200", "R0300", "R0500", "R0600", "R0400", "R0700")
    rows = [
        *_common_rows("life", lines, [_shock("R0300", "Disability and sickness", "life.disability", lines)]),
        _shock("R0700", "Catastrophe", "life.catastrophe", lines),
        _diversification("R0800", "R0900", risks, ("C0060", "C0080")),
        Row("R0900", "Life underwriting risk", _charges("life.total"), total=True),
    ]
    charges = f"VSTACK({','.join(f'[{row},C0080]' for row in risks)})"
    checks = {
        "R0900 C0080 follows from the risks by matrix product": agree(
            "[R0900,C0080]", square_root_rule(charges, "life_correlation")
        ),
        "R0900 C0060 equals the net charge on Life risk": agree("[R0900,C0060]", look_up("life_summary", "net_scr")),
    }
    parts = [Part("s26_03", "Stress by stress", SHOCK_COLUMNS, rows)]
    add_report(book, "S.26.03", "Life underwriting risk", parts, checks, note=_NOTE, label_width=30)


def _segments(
    name: str, module: str, segments: Sequence[Segment], first_row: int, codes: str, last: Sequence[str]
) -> Part:
    """Premium and reserve risk. ``last`` are the rows of the total volume and of the combined deviation."""
    columns = codes.split()
    figures = ("premium_sigma", "reserve_sigma", "premium_volume", "reserve_volume", "diversification")
    weight = law("geographical_weight")
    volume = f"([{columns[2]}]+[{columns[3]}])*(1-{weight}+{weight}*[{columns[4]}])"
    rows = [
        Row(
            f"R{first_row + 10 * k:04}",
            SEGMENT_LABELS[segment.name],
            dict(
                zip(
                    columns, (*(detail(f"{module}.{segment.name}.{figure}") for figure in figures), volume), strict=True
                )
            ),
        )
        for k, segment in enumerate(segments)
    ]
    rows.append(Row(last[0], "All segments", {columns[5]: summed(*(row.code for row in rows))}, total=True))
    rows.append(Row(last[1], "Combined standard deviation", {columns[0]: detail(f"{module}.premium_reserve.sigma")}))
    formats = dict.fromkeys((columns[0], columns[1], columns[4]), SHARE)
    return Part(name, "Premium and reserve risk", dict(zip(columns, _SEGMENT_CAPTIONS, strict=True)), rows, formats)


def _amounts(name: str, title: str, column: str, rows: Mapping[str, tuple[str, str]], total: bool = False) -> Part:
    lines = [Row(code, *row, total=total and code == list(rows)[-1]) for code, row in rows.items()]
    return Part(name, title, {column: "SCR"}, lines)


def add_health(book: Book) -> None:
    lines = ("health",)
    disability = [
        Row("R0300", "Disability and sickness", dict.fromkeys(("C0060", "C0080"), summed("R0310", "R0340"))),
        Row("R0310", "   Medical expenses", _charges("health.medical")),
        _shock("R0320", "      They rise", "health.medical_up", lines),
        _shock("R0330", "      They fall", "health.medical_down", lines),
        _shock("R0340", "   Loss of income", "health.income_protection", lines),
    ]
    slt = [
        *_common_rows("health", lines, disability),
        _diversification("R0700", "R0800", [f"R0{k}00" for k in range(1, 7)], ("C0060", "C0080")),
        Row("R0800", "SLT health risk", _charges("slt.total"), total=True),
    ]
    pair, perils = ("C0250", "C0260"), ("R1500", "R1510", "R1520")
    catastrophes = [
        Row("R1500", "Mass accident", _charges("health.mass_accident", *pair)),
        Row("R1510", "Accident concentration", _charges("health.accident_concentration", *pair)),
        Row("R1520", "Pandemic", _charges("health.pandemic", *pair)),
        Row("R1530", "Benefit of diversification", f"IF({summed(*perils)}=0,0,[R1540]-({summed(*perils)}))"),
        Row("R1540", "Health catastrophe risk", _charges("health.catastrophe", *pair), total=True),
    ]
    benefit = {
        "C0270": "[R1700]-[R0800,C0060]-[R1400,C0240]-[R1540,C0250]",
        "C0280": "[R1700]-[R0800,C0080]-[R1400,C0240]-[R1540,C0260]",
    }
    whole = [
        Row("R1600", "Benefit of diversification", benefit),
        Row("R1700", "Health underwriting risk", _charges("health.total", "C0270", "C0280"), total=True),
    ]
    premium_reserve = f"{law('premium_reserve_multiple')}*[R1040,C0170]*[R1050,C0100]"
    nslt = {
        "R1300": ("Benefit of diversification", "[R1400]-[R1100,C0180]-[R1200,C0230]"),
        "R1400": ("Non-SLT health risk", detail("health.nslt.gross")),
    }
    parts = [
        Part("s26_04", "SLT health", SHOCK_COLUMNS, slt),
        _segments(
            "s26_04_segments", "nslt", HEALTH_SEGMENTS, 1000, "C0100 C0130 C0140 C0150 C0160 C0170", ("R1040", "R1050")
        ),
        _amounts("s26_04_premium", "", "C0180", {"R1100": ("Premium and reserve risk", premium_reserve)}),
        _lapse("s26_04_lapse", "R1200", "C0190 C0200 C0210 C0220 C0230", "non_life_health", "health.nslt_lapse.gross"),
        _amounts("s26_04_nslt", "Non-SLT health", "C0240", nslt, total=True),
        Part("s26_04_catastrophe", "Catastrophes", {"C0250": "Net SCR", "C0260": "Gross SCR"}, catastrophes),
        Part("s26_04_total", "The module", {"C0270": "Net SCR", "C0280": "Gross SCR"}, whole),
    ]
    checks = {
        "R1400 follows from R1100 and R1200": agree("[R1400,C0240]", "SQRT([R1100,C0180]^2+[R1200,C0230]^2)"),
        "R1700 C0270 equals S.25.01 R0040 C0030": agree("[R1700,C0270]", look_up("modules", "health", 3)),
    }
    entered = (
        "health>0",
        "Health risk is entered as one figure. For this report, clear it and fill in the sheet Health.",
    )
    add_report(book, "S.26.04", "Health underwriting risk", parts, checks, note=_NOTE, blank_if=entered, label_width=36)


def _lapse(name: str, code: str, codes: str, line: str, loss: str) -> Part:
    assets, owed, _, _, charge = columns = codes.split()
    formulas = (
        detail(f"{line}.ceded"),
        detail(f"{line}.best_estimate"),
        f"[{assets}]",
        f"[{owed}]+[{charge}]",
        detail(loss),
    )
    captions = (
        *(f"{side} {when} the shock" for when in ("before", "after") for side in ("Assets", "Liabilities")),
        "SCR",
    )
    row = Row(code, "Lapse risk", dict(zip(columns, formulas, strict=True)))
    return Part(name, "", dict(zip(columns, captions, strict=True)), [row])


def add_non_life(book: Book) -> None:
    whole = {
        "R0500": ("Catastrophe risk", detail("non_life.catastrophe.gross")),
        "R0600": ("Benefit of diversification", "[R0700]-[R0300,C0100]-[R0400,C0150]-[R0500]"),
        "R0700": ("Non-life underwriting risk", detail("non_life.total.gross")),
    }
    premium_reserve = f"{law('premium_reserve_multiple')}*[R0220,C0090]*[R0230,C0020]"
    parts = [
        _segments(
            "s26_05", "non_life", NON_LIFE_SEGMENTS, 100, "C0020 C0050 C0060 C0070 C0080 C0090", ("R0220", "R0230")
        ),
        _amounts("s26_05_premium", "", "C0100", {"R0300": ("Premium and reserve risk", premium_reserve)}),
        _lapse("s26_05_lapse", "R0400", "C0110 C0120 C0130 C0140 C0150", "non_life", "non_life.lapse.gross"),
        _amounts("s26_05_total", "The module", "C0160", whole, total=True),
    ]
    checks = {
        "R0300 equals the charge of the recalculation in one call": agree(
            "[R0300,C0100]", detail("non_life.premium_reserve.gross")
        ),
        "R0700 equals S.25.01 R0050": agree("[R0700,C0160]", look_up("modules", "non_life")),
    }
    entered = (
        "non_life>0",
        "Non-life risk is entered as one figure. For this report, clear it and fill in the sheet Non-life.",
    )
    add_report(book, "S.26.05", "Non-life underwriting risk", parts, checks, blank_if=entered)
