"""The sheets of the curve, the run and one path's cash flows."""

from collections.abc import Callable

from .. import kit
from ..kit import AMOUNT, Between, Block, Book, Column, Figure, Input, Series
from ..market_data import MarketData
from ..solvency.tables import declared, headed
from .shared import SCR, Run, labelled, size_options, validation_options

_FITTING_PAIRS = 16
"""Twice the default: on today's curve the guarantee is near the money, and valuations are noisier."""
_FLOWS = (
    "year", "fund_return", "discount", "net_flow", "present_value", "premiums", "death_benefits", "lapse_benefits",
    "maturity_benefits", "expenses", "closing_reserve",
)  # fmt: skip


def add_curve(book: Book, market: MarketData) -> Block:
    sheet = book.sheet("Curve", "Risk-free curve", "With annual compounding", freeze="A7")
    labels = declared("SW_CURVE", "curve", ("maturity", "spot", "forward", "discount"))
    curve = headed(sheet, "B5", f"={market.current_curve(with_va=True)}", labels, name="curve")
    # Measured and not quoted from the inputs, since a user may replace the curve's formula.
    spread = f"=10000*(VLOOKUP(10,curve,2,FALSE)-VLOOKUP(10,{market.current_curve(with_va=False)},2,FALSE))"
    figures = [
        Figure("Curve's alpha", f"={market.fitted_curve(output='alpha')}", kit.DECIMAL6, "alpha", headline=True),
        Figure("Above the basic curve at ten years", spread, kit.BASIS_POINTS, "curve_spread"),
    ]
    sheet.figures("G8", figures, title="Fit", span=4)
    years, spot, forward = (f"=TAKE({curve[column]},60)" for column in ("maturity", "spot", "forward"))
    series = [Series("Spot", spot, years), Series("Forward", forward, style="dashed")]
    sheet.line_chart("G12:N29", "Risk-free curve", series, x_title="Years", y_format="0.0%", x_range=(0, 60))
    return curve


def add_options(book: Book) -> None:
    sheet = book.sheet("Run options", "Run options", "The sizes of the run and of its validation")
    product = Input("product", "Cash-flow model", "unit_linked")
    sheet.grouped_parameters("B6", "lsmc_options", {"Run": [*size_options(_FITTING_PAIRS), product]})
    sheet.grouped_parameters("B18", "validation_options", {"Validation": validation_options()})
    shocks = {"level": "Curve: 4 is 1 in 200", "equity": "Equity", "lapse": "Lapse rates", "mass_lapse": "Mass lapse"}
    columns = [
        Column(name, kit.DECIMAL1 if name == "level" else kit.PERCENT1, label=text) for name, text in shocks.items()
    ]
    sheet.table("G8", "own_points", columns, [], title="Your own points to validate (optional)")


def add_lsmc(run: Run) -> None:
    sheet = run.book.sheet("LSMC", "Least-squares Monte Carlo", "From the proxy to the SCR, and the loss distribution")
    names = ("proxy_scr", "correction", "scr", "es", "ac0", "mean_loss", "proxy_error", "proxy_terms")
    rows = [[run.declared(name).label, f"={run.figure(name)}", f"={run.figure(name, error=True)}"] for name in names]
    columns = [Column("Figure"), Column("Value", AMOUNT), Column("Standard error", AMOUNT)]
    sheet.grid("B6", columns, rows, title="Result")
    run.show(sheet, "B17", "quantiles", ("level", "proxy_loss"), title="Quantiles of the loss")
    run.show(sheet, "F6", "histogram", ("loss", "probability", "delta_normal"), title="Histogram")


def add_cash_flows(run: Run, call: Callable[[str], str]) -> None:
    """``call`` gives the formula for an output of LSMC_CASH_FLOWS."""
    book = run.book
    sheet = book.sheet("Cash flows", "Cash flows", "One risk-neutral path after the biting scenario", freeze="C10")
    sheet.inputs("B6", [Input("path", "Path", 1, kit.INTEGER, Between(1, 200_000_000, whole=True))], span=2)
    book.define("path_options", '=VSTACK(HSTACK("path",path),HSTACK("product",product),HSTACK("seed",seed))')
    sheet.figures("F6", [Figure("Present value of the profits", f"={call('pvfp')}", AMOUNT)], span=3)
    whole = book.hidden("cash_flows", f"={call('cash_flows')}")
    formula, formats = labelled("LSMC_CASH_FLOWS", "cash_flows", str(whole), _FLOWS)
    # A product of the user's own has other columns.
    sheet.result("B9", f"=IFERROR({formula},{whole})", formats=formats, title="Year by year")


def keep_released_tables(run: Run) -> None:
    """The tables that programs written against the release read by name, and that no sheet shows as they are."""
    for function, output in run.names:
        run.table(output, function)
    risks, allocation, biting = (run.table(output, SCR) for output in ("risks", "allocation", "biting_scenario"))
    labels, parts = f"TAKE({run.table('overview')['label']},ROWS({risks})-1)", f"DROP({allocation},1,1)"
    shocks = f'IFERROR(HLOOKUP({risks["risk"]},{biting},2,FALSE),"")'
    body = f"HSTACK({labels},{risks['scr']},{risks['mean']},DROP({parts},-1),{shocks})"
    last = f'HSTACK("No shock","","",TAKE({parts},-1),""),HSTACK("SCR","","",{run.figure("scr")},1,"")'
    header = '{"Risk","SCR alone","Mean loss","Allocation","Share","Biting shock"}'
    table = run.book.hidden("risk_table", f"=VSTACK({header},{body},{last})")
    for column in ("Risk", "SCR alone", "Allocation", "Biting shock"):
        table[column]
