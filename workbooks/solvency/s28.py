"""S.28.01 and S.28.02: the MCR of an insurer with one activity and of a composite, with their cross-checks."""

from xlsolv.standard_formula.underwriting_tables import MCR_FACTORS

from ..kit import Book
from .formulas import agree, detail, law, look_up
from .recalculations import figure
from .report_layout import Part, Row, add_report
from .segments import SEGMENT_LABELS
from .workings import ceded_share

_SEGMENT_ROWS = {f"R{10 * k:04}": segment for k, segment in enumerate(MCR_FACTORS, 2)}
# Each row's label, its factor on Law, and its volume.
_LIFE = {
    "R0210": ("With-profit: guaranteed benefits", "guaranteed", f"{figure('be_guaranteed')}-ceded_guaranteed"),
    "R0220": ("With-profit: future discretionary benefits", "discretionary", figure("be_discretionary")),
    "R0230": ("Linked", "linked", f"{figure('be_linked')}-ceded_linked"),
    "R0240": (
        "Other life and SLT health",
        "other",
        f"{figure('be_other')}+{figure('be_health')}-{ceded_share('other')}-ceded_health",
    ),
}
_AT_RISK = "MAX(all_capital_at_risk,0)"
_NOTE = "Best estimates and premiums are net of reinsurance, and at least zero."


def _linear_life(provisions: str, at_risk: str) -> str:
    terms = [f"{law(f'mcr_{factor}')}*[{code},{provisions}]" for code, (_, factor, _) in _LIFE.items()]
    return f"{'+'.join(terms)}+{law('mcr_capital_at_risk')}*[R0250,{at_risk}]"


def _whole(name: str, column: str, linear: str) -> Part:
    rows = [
        Row("R0300", "Linear MCR", linear),
        Row("R0310", "SCR", look_up("scr_summary", "scr")),
        Row("R0320", "MCR cap", f"{law('mcr_upper_share')}*[R0310]"),
        Row("R0330", "MCR floor", f"{law('mcr_lower_share')}*[R0310]"),
        Row("R0340", "Combined MCR", "MIN(MAX([R0300],[R0330]),[R0320])"),
        Row("R0350", "Absolute floor", "mcr_floor"),
        Row("R0400", "MCR", "MAX([R0340],[R0350])", total=True),
    ]
    return Part(name, "The MCR", {column: "Amount"}, rows)


def _checks(column: str) -> dict[str, str]:
    return {
        "R0300 equals the linear MCR on Capital": agree(f"[R0300,{column}]", look_up("mcr_summary", "linear")),
        "R0400 equals the MCR of the recalculation in one call": agree(f"[R0400,{column}]", figure("mcr")),
    }


def _volumes(segment: str, activity: str, columns: tuple[str, str]) -> dict[str, str]:
    names = (f"mcr.{activity}.{segment}.{volume}" for volume in ("best_estimate", "premiums"))
    return dict(zip(columns, map(detail, names), strict=True))


def add_single(book: Book) -> None:
    segments = [
        Row(code, SEGMENT_LABELS[segment], _volumes(segment, "whole", ("C0020", "C0030")))
        for code, segment in _SEGMENT_ROWS.items()
    ]
    life = [Row(code, label, {"C0050": f"MAX({volume},0)"}) for code, (label, _, volume) in _LIFE.items()]
    life.append(Row("R0250", "All life and SLT health", {"C0060": _AT_RISK}))
    parts = [
        _whole("s28_01", "C0070", "[R0010,C0010]+[R0200,C0040]"),
        Part("s28_01_life", "Life", {"C0050": "Best estimate", "C0060": "Capital at risk"}, life),
        Part(
            "s28_01_linear_life",
            "",
            {"C0040": "Linear MCR"},
            [Row("R0200", "Life obligations", _linear_life("C0050", "C0060"), True)],
        ),
        Part("s28_01_segments", "Non-life", {"C0020": "Best estimate", "C0030": "Premiums written"}, segments),
        Part(
            "s28_01_linear_non_life",
            "",
            {"C0010": "Linear MCR"},
            [Row("R0010", "Non-life obligations", detail("mcr.whole.non_life"), True)],
        ),
    ]
    note = f"{_NOTE} A composite enters the floor of each activity on Figures, and then gets S.28.02."
    composite = ("is_composite", "A composite reports its MCR in S.28.02.")
    purpose = "The MCR of an insurer with only life or only non-life activity"
    add_report(book, "S.28.01", purpose, parts, _checks("C0070"), note=note, blank_if=composite)


def add_composite(book: Book) -> None:
    segments = [
        Row(
            code,
            SEGMENT_LABELS[name],
            _volumes(name, "non_life", ("C0030", "C0040")) | _volumes(name, "life", ("C0050", "C0060")),
        )
        for code, name in _SEGMENT_ROWS.items()
    ]
    life = [
        Row(
            code,
            label,
            {"C0090": "non_life_annuities" if factor == "other" else "0", "C0110": f"MAX({volume},0)-[C0090]"},
        )
        for code, (label, factor, volume) in _LIFE.items()
    ]
    life.append(Row("R0250", "All life and SLT health", {"C0100": "0", "C0120": _AT_RISK}))
    linear = "[R0500,C0140]+[R0500,C0150]"
    notional = [
        Row(
            "R0500",
            "Linear MCR",
            {"C0140": "[R0010,C0010]+[R0200,C0070]", "C0150": "[R0010,C0020]+[R0200,C0080]"},
        ),
        Row("R0510", "Share of the SCR, without add-on", f"IF({linear}=0,0,([R0310,C0130]-add_on)*[R0500]/({linear}))"),
        *(
            Row(code, label, f"IF({linear}=0,0,[{whole},C0130]*[R0500]/({linear}))")
            for code, label, whole in (("R0520", "MCR cap", "R0320"), ("R0530", "MCR floor", "R0330"))
        ),
        Row("R0540", "Combined MCR", "MIN(MAX([R0500],[R0530]),[R0520])"),
        Row("R0550", "Absolute floor", {"C0140": "mcr_floor_non_life", "C0150": "mcr_floor_life"}),
        Row("R0560", "Notional MCR", "MAX([R0540],[R0550])", total=True),
    ]
    activities = ("Non-life activity", "Life activity")

    def captions(codes: str, *volumes: str) -> dict[str, str]:
        texts = [f"{activity}: {volume}" for activity in activities for volume in volumes] or activities
        return dict(zip(codes.split(), texts, strict=True))

    linear_life = {"C0070": _linear_life("C0090", "C0100"), "C0080": _linear_life("C0110", "C0120")}
    linear_non_life = {"C0010": detail("mcr.non_life.non_life"), "C0020": detail("mcr.life.non_life")}
    parts = [
        _whole("s28_02", "C0130", f"{detail('mcr.whole.non_life')}+[R0200,C0070]+[R0200,C0080]"),
        Part("s28_02_notional", "The notional MCRs", captions("C0140 C0150"), notional),
        Part("s28_02_life", "Life", captions("C0090 C0100 C0110 C0120", "best estimate", "capital at risk"), life),
        Part(
            "s28_02_linear_life",
            "",
            captions("C0070 C0080"),
            [Row("R0200", "Linear MCR of life obligations", linear_life, True)],
        ),
        Part(
            "s28_02_segments",
            "Non-life",
            captions("C0030 C0040 C0050 C0060", "best estimate", "premiums written"),
            segments,
        ),
        Part(
            "s28_02_linear_non_life",
            "",
            captions("C0010 C0020"),
            [Row("R0010", "Linear MCR of non-life obligations", linear_non_life, True)],
        ),
    ]
    checks = _checks("C0130") | {
        f"R0560 {column} equals the notional MCR of SF_MCR": agree(
            f"[R0560,{column}]", look_up("mcr_summary", f"notional_mcr_{name}")
        )
        for column, name in {"C0140": "non_life", "C0150": "life"}.items()
    }
    single = (
        "NOT(is_composite)",
        "This report is for a composite, which enters the floor of each activity on Figures.",
    )
    add_report(book, "S.28.02", "The MCR of a composite", parts, checks, note=_NOTE, blank_if=single, width=17)
