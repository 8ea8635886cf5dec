"""S.26.02 and S.26.06: counterparty default risk and operational risk, with their cross-checks."""

from ..kit import GENERAL, PERCENT3, Book
from .formulas import agree, detail, law, look_up
from .recalculations import figure
from .report_layout import Part, Row, add_report

_LARGEST = 10


def add_default(book: Book) -> None:
    def counterparty(rank: int) -> Row:
        formulas = {
            "C0020": detail(f"default.{rank}.issuer"),
            "C0030": 'IF([C0020]="","",IFERROR(VLOOKUP([C0020],counterparty_codes,2,FALSE),"SC/"&[C0020]))',
            "C0050": detail(f"default.{rank}.lgd"),
            "C0060": detail(f"default.{rank}.pd"),
        }
        return Row(f"R0{10 + rank}0", f"Number {rank}", formulas)

    names = {"C0020": "Name", "C0030": "Code", "C0050": "Loss given default", "C0060": "Probability of default"}
    charges = {"C0050": "Loss given default", "C0070": "Net SCR", "C0080": "Gross SCR"}
    rows = [
        Row("R0100", "Type 1 exposures", {"C0080": detail("default.type1")}),
        Row("R0300", "Type 2 exposures", {"C0080": detail("default.type2")}),
        Row("R0310", "   Intermediaries, over three months", {"C0050": detail("default.overdue_lgd")}),
        Row(
            "R0320",
            "   All others",
            {"C0050": f"{detail('default.other_type2_lgd')}+{detail('default.defaulted_lgd')}"},
        ),
        Row("R0330", "Benefit of diversification", {"C0080": "[R0400]-[R0100]-[R0300]"}),
        Row(
            "R0400",
            "Counterparty default risk",
            {"C0070": detail("bscr.default.net"), "C0080": detail("bscr.default.gross")},
            total=True,
        ),
    ]
    largest = [counterparty(rank) for rank in range(1, _LARGEST + 1)]
    parts = [
        Part("s26_02", "The charge", charges, rows),
        Part(
            "s26_02_names",
            "The ten largest names of type 1",
            names,
            largest,
            {"C0020": GENERAL, "C0030": GENERAL, "C0060": PERCENT3},
        ),
    ]
    first, second = "[R0100,C0080]", "[R0300,C0080]"
    aggregate = f"SQRT({first}^2+2*{law('default_correlation')}*{first}*{second}+{second}^2)"
    same = agree("[R0400,C0080]", look_up("default_summary", "scr"))[1:]
    checks = {
        "R0400 follows from the two types": agree("[R0400,C0080]", aggregate),
        "R0400 equals the charge on Default risk": f'IF({detail("default.mitigation")}>0,"n/a",{same})',
    }
    note = (
        "A name that has no code in the table on Figures is given one of your own, SC/ and its name. The sheet Default "
        "risk leaves out what a reinsurer's payments in the life stresses add to its loss given default."
    )
    add_report(book, "S.26.02", "Counterparty default risk", parts, checks, note=note, width=24, label_width=36)


def add_operational(book: Book) -> None:
    def with_growth(kind: str, now: str, before: str) -> str:
        return f"{law(f'operational_{kind}_premium')}*([{now}]+MAX([{now}]-{law('operational_growth')}*[{before}],0))"

    def best_estimates(*businesses: str) -> str:
        return "+".join(figure(f"be_{business}") for business in businesses)

    on_provisions = (
        f"{law('operational_life_provisions')}*MAX([R0100],0)+{law('operational_non_life_provisions')}*MAX([R0120],0)"
    )
    rows = [
        Row(
            "R0100",
            "Gross best estimate of life, not linked",
            best_estimates("guaranteed", "discretionary", "other", "health"),
        ),
        Row("R0110", "Gross best estimate of linked business", best_estimates("linked")),
        Row("R0120", "Gross best estimate of non-life", best_estimates("non_life", "non_life_health")),
        Row("R0130", "Charge on provisions", on_provisions, total=True),
        Row("R0200", "Life premiums of the last 12 months, not linked", "life_premiums"),
        Row("R0220", "Non-life premiums of the last 12 months", "non_life_premiums"),
        Row("R0230", "Life premiums of the 12 months before, not linked", "life_premiums_previous"),
        Row("R0250", "Non-life premiums of the 12 months before", "non_life_premiums_previous"),
        Row(
            "R0260",
            "Charge on premiums",
            f"{with_growth('life', 'R0200', 'R0230')}+{with_growth('non_life', 'R0220', 'R0250')}",
            total=True,
        ),
        Row("R0300", "The larger of the two charges", "MAX([R0130],[R0260])"),
        Row("R0310", "Cap, as a share of the basic SCR", f"{law('operational_cap')}*{look_up('scr_summary', 'bscr')}"),
        Row("R0320", "The charge within its cap", "MIN([R0300],[R0310])"),
        Row("R0330", "Expenses of linked business in the last 12 months", "linked_expenses"),
        Row("R0340", "Operational risk", f"[R0320]+{law('operational_linked_expenses')}*[R0330]", total=True),
    ]
    checks = {"R0340 equals S.25.01 R0130": agree("[R0340,C0020]", look_up("scr_summary", "operational"))}
    add_report(book, "S.26.06", "Operational risk", [Part("s26_06", "The charge", {"C0020": "Amount"}, rows)], checks)
