"""The one-page report."""

from .. import kit
from ..kit import AMOUNT, Check, Figure, Sheet
from ..kit.sources import date_text
from .explanation import OVERVIEW, loss_chart, risk_chart
from .paper import IN_USE
from .shared import Run, labelled

_VA = (
    'IF(ABS(curve_spread-10000*va)>2,"The curve was entered, and is "&FIXED(curve_spread,0)&" bp above the basic curve '
    'at ten years.",IF(va=0,"No volatility adjustment is added to the curve.","The curve has a volatility adjustment '
    'of "&FIXED(10000*va,0)&" bp."))'
)
_MODEL = (
    f'IF({IN_USE},"the paper\'s CIR and GARCH setting with "&IF(parameters="fitted","fitted","chosen")&" parameters",'
    '"scenarios fitted to Option data, and the shocks on Risks")'
)
_BASIS = (
    f'="The "&FIXED(100*level,2)&"% quantile of the one-year loss, with "&{_MODEL}&". "&{_VA}&" The interval covers '
    'simulation error only. "&"The coverage is not a solvency ratio: it leaves out the risk margin, tax and other '
    'assets. The template insurer has the whole balance sheet."'
)
_COVERAGE_NOTE = '=IF(available_capital<0,"No cover: AC0 is negative","AC0 over SCR; see Basis")'
_MOST_MOVES = 17


def add_sheet(book: kit.Book) -> Sheet:
    subtitle = f'=company&", "&{date_text("valuation_date")}&". Amounts in "&money_unit&"."'
    return book.report("Report", "Solvency capital requirement", subtitle, widths={"B": 22, "G": 26, "H": 11, "I": 7})


def fill(report: Sheet, run: Run, checks: list[Check], warnings: list[str]) -> None:
    low, high = (f"FIXED({run.figure(name)},0)" for name in ("scr_low", "scr_high"))
    capital, scr, es = (f"={run.figure(name)}" for name in ("ac0", "scr", "es"))
    coverage = '=IF(scr>0,available_capital/scr,"n/a")'
    tiles = [
        Figure("Available capital, AC0", capital, AMOUNT, "available_capital", True, "Value of future profits"),
        Figure("SCR", scr, AMOUNT, "scr", True, f'="95%: "&{low}&" to "&{high}'),
        Figure("Coverage", coverage, kit.PERCENT0, "coverage", note=_COVERAGE_NOTE),
        Figure("Expected shortfall", es, AMOUNT, "es", note='="At "&FIXED(100*level,1)&"%"'),
    ]
    report.tiles("B5", tiles)
    loss_chart(run, report, "B9:E21")
    risk_chart(run, report, "F9:I21")
    run.show(report, "B23", "overview", OVERVIEW[:4], title="Risks")
    moves = run.table("biting_moves")
    minor = "+".join(f'(TAKE({moves},,1)="yield_{term}")' for term in ("3M", "2Y", "3Y", "7Y", "15Y", "30Y"))
    formula, formats = labelled("LSMC_SCR", "biting_moves", "main", ("label", "move", "unit"))
    shown = f"=LET(main,TAKE(FILTER({moves},{minor}=0),{_MOST_MOVES}),{formula})"
    report.result("G23", shown, formats=formats | {"Move": kit.DECIMAL1}, title="Biting scenario")
    figures = [
        Figure("SCR, 95% interval from", f"={run.figure('scr_low')}", AMOUNT, "scr_low", headline=True),
        Figure("SCR, 95% interval to", f"={run.figure('scr_high')}", AMOUNT, "scr_high", headline=True),
        Figure("Full nested simulation", "=scr_nested", AMOUNT),
        Figure("Square-root formula", f"={run.figure('square_root_scr')}", AMOUNT),
        Figure("Delta-normal", f"={run.figure('delta_normal_scr')}", AMOUNT),
    ]
    report.figures("G42", figures, title="The SCR in comparison")
    report.checks("B42", [*run.checks(), *checks, *kit.INPUT_CHECKS], span=3, title="Checks")
    report.heading("B54", "Basis", span=8)
    report.note("B55:I57", _BASIS)
    run.book.define("basis", "=Report!$B$55")
    report.note("B58:I59", "=inputs_line")
    report.warnings("B60:I64", "=TRIM(" + '&" "&'.join([*warnings, run.warning]) + ")")
