"""The internal model on the whole balance sheet, and its SCR beside the standard formula's.

The model gives a loss before tax, and leaves some risks out. To compare it with the reported SCR, the standard
formula's charges for those risks are added to it, and the loss absorption by deferred taxes is computed again.
"""

from dataclasses import replace

from ..internal_model.explanation import add_explanation, add_shocks
from ..internal_model.shared import SCR, VALIDATE, Run
from ..internal_model.validation import add_martingale
from ..kit import PERCENT1, TEXT, Book, Check, Column, Figure, Sheet
from ..kit.blocks import Content
from ..solvency.formulas import SIGNED, law, look_up
from ..solvency.recalculations import BRIDGE, REPORTED, Basis, figure
from ..solvency.tables import widths

SHEETS = ("Internal model", "Explanation", "Shocks", "Martingale")
_USED = "use_internal_model"
_SHARED = ("regime", "currency", "valuation_date", "symmetric_adjustment", "ma", "transitional_adjustment")
_RISK_ROWS = 16
_ALONE = "Each risk is alone, net of lower bonuses and before tax, with the standard shocks of the current rules."
_BASIS = f"{_ALONE} What the model leaves out, such as health risk and entered losses, is added at the standard charge."


def _call(function: str, output: str, options: str) -> str:
    policies = ",".join(f'IF(has_policies,{name},"")' for name in ("assumptions", "model_points", "mortality"))
    tables = "im_curve,market,risks,assets_in_use,liabilities,fund_holdings,other_curves"
    return f'{function}({"," * (function == VALIDATE)}{policies},"{output}",{options},{tables})'


def add(book: Book) -> Run:
    book.hidden("im_curve", "=DROP(CHOOSECOLS(shocks,1,5),1)")
    names = ";".join(f'"{name}"' for name in _SHARED)
    values = ",".join(['regime&""', *(f'IF({name}="","",{name})' for name in _SHARED[1:])])
    book.hidden("im_call_options", f'=VSTACK(HSTACK({{{names}}},VSTACK({values})),IF(im_options="","",im_options))')
    run = Run(
        book,
        lambda output: _call(SCR, output, "im_call_options"),
        lambda output: _call(VALIDATE, output, "VSTACK(im_call_options,validation_options)"),
        used=_USED,
        validated="use_validation",
        prefix="im_",
    )
    _add_summary(book, run)
    add_explanation(run)
    add_shocks(run)
    # Cash flows, term assurance and annuities need no paths, so there is then nothing to test.
    simulates = book.hidden("im_simulates", f'={run.figure("martingale_passed")}<>""')
    add_martingale(replace(run, used=str(simulates)))
    return run


def _net_basic_scr(basis: Basis) -> str:
    return "+".join(figure(name, basis) for name in ("bscr", "lac_tp", "ring_fencing"))


def _add_summary(book: Book, run: Run) -> None:
    subtitle = "From the model's one-year loss to an SCR that compares with the reported one"
    sheet = book.sheet("Internal model", "Internal model", subtitle, widths=widths("B", 56, 18, 18))
    modelled, standard = run.figure("scr"), run.figure("standard_formula_scr")
    # The model's own standard formula has today's shocks, on the curve of the chosen rules.
    outside = f"IF(is_2027,{_net_basic_scr(BRIDGE[2])},{_net_basic_scr(BRIDGE[0])})-D7"
    relief = 'IF(lac_dt="",MAX(deferred_tax+tax_rate*future_profits,0),ABS(lac_dt))'
    rules = '"regime="&regime'
    lines = [
        ("Modelled risks, before tax", modelled, f"N({standard})"),
        ("Risks outside the model", f"IF(D7=0,0,{outside})", f"{_net_basic_scr(REPORTED)}-D7"),
        ("Operational risk and add-on", "D9", f"{figure('operational')}+add_on"),
        ("Loss absorption by deferred taxes", f"-MIN(tax_rate*(SUM(C7:C9)-add_on),{relief})", figure("lac_dt")),
        ("SCR", "SUM(C7:C10)", "SUM(D7:D10)"),
    ]
    rows: list[list[Content]] = [[label, *(f"={run.guarded(each)}" for each in pair)] for label, *pair in lines]
    columns = [Column("Step", TEXT), Column("Internal model", SIGNED), Column("Standard formula", SIGNED)]
    sheet.grid("B6", columns, rows, name="im_steps", title="The two SCRs", total=True)
    low, high = (f"{law(f'mcr_{bound}_share')}*scr_internal_model" for bound in ("lower", "upper"))
    mcr = f"MAX(MIN(MAX({look_up('mcr_summary', 'linear')},{low}),{high}),mcr_floor)"
    eligible = f'SF_OWN_FUNDS(tiers,scr_internal_model,{mcr},"eligible_scr",{rules})'
    figures = [
        Figure("SCR, internal model", f'=IF({_USED},C11,"Off")', SIGNED, "scr_internal_model", headline=True),
        Figure(
            "Eligible own funds, with the tier limits of that SCR", f"={run.guarded(eligible)}", SIGNED, "im_eligible"
        ),
        Figure("SCR ratio", f"={run.guarded('im_eligible/scr_internal_model')}", PERCENT1, "im_ratio", total=True),
    ]
    sheet.figures("B14", figures, title="Cover")
    sheet.note("B18:D20", f"{_BASIS} The provisions and their risk margin are the standard formula's.")
    details = ("scr_low", "scr_high", "assets", "best_estimate", "dynamic_va_effect")
    sheet.figures("B23", [run.declared(row) for row in details], title="The model's own figures, before tax")
    nested = [run.declared(row, VALIDATE) for row in ("nested_scr", "gap", "points_checked", "points_failed")]
    sheet.figures("B40", nested, title="Nested simulation, if switched on in Settings")
    # The two value the policies on different paths.
    net_assets = f"{run.figure('assets')}-{run.figure('best_estimate')}"
    same = f"ABS({net_assets}-(total_assets-best_estimate))<=total_assets/1000"
    opening = Check(
        "It starts within 0.1% of the assets from the reported balance sheet",
        f"={run.guarded(same)}",
        name="im_opening",
    )
    sheet.checks("B30", [*run.checks(), opening], title="Checks", span=2)


_CHECKS = "'Internal model'!$D$30:$D$38"
CHECK = Check(
    "The checks of the internal model hold",
    f'=IF({_USED},COUNTIF({_CHECKS},"CHECK")+SUMPRODUCT(--ISERROR({_CHECKS}))=0,"n/a")',
    name="internal_model",
)
TILE = Figure(
    "SCR ratio, internal model",
    f'=IF({_USED},im_ratio,"Off")',
    PERCENT1,
    "scr_ratio_internal_model",
    headline=True,
    note=f'=IF({_USED},"SCR: "&FIXED(scr_internal_model,0),"See Settings")',
)


def show(run: Run, sheet: Sheet, by_risk: str, steps: str) -> str:
    """Two tables on the report. Gives a formula for the note on them."""
    overview = run.table("overview")

    def risk(row: int) -> list[Content]:
        cells = (f'IF(ROWS({overview})<{row},"",INDEX({overview},{row},{column}))' for column in (1, 2, 3))
        label, *charges = (f"={run.guarded(cell)}" for cell in cells)
        return [f'=IF({label[1:]}="SCR","Modelled risks, before tax",{label[1:]})', *charges]

    columns = [Column("Internal", SIGNED), Column("Standard", SIGNED)]
    sheet.grid(
        by_risk,
        [Column("Internal model and standard formula", TEXT), *columns],
        [risk(2 + k) for k in range(_RISK_ROWS)],
        span=3,
    )
    rows: list[list[Content]] = [[f"=INDEX(im_steps,{row},{column})" for column in (1, 2, 3)] for row in range(2, 7)]
    sheet.grid(steps, [Column("From the risks to the SCR", TEXT), *columns], rows, span=4, total=True)
    own, standard = (f"DROP({overview[column]},-2)" for column in ("scr", "standard_formula"))
    gap = f"ABS(IF(ISNUMBER({own}),{own},0)-IF(ISNUMBER({standard}),{standard},0))"
    gaps = run.book.hidden("im_gaps", "=" + run.guarded(gap))
    largest = run.book.hidden("im_largest_gap", "=" + run.guarded(f"INDEX({overview},1+MATCH(MAX({gaps}),{gaps},0),1)"))
    short = 'IF(im_ratio<1,", but by the internal model the own funds do not cover the risks. ",". ")'
    reported = f'"The SCR to report is the standard formula\'s"&{short}'
    va = 'IF(im_dynamic_va,"moves","does not move")'
    differ = f'"The two differ most on "&LOWER({largest})&". In the model the VA "&{va}&" with spreads. {_ALONE}"'
    return f'IF({_USED},{reported}&{differ},"The internal model is off.")'
