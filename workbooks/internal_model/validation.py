"""The sheets on which a validator judges the run."""

from ..kit import AMOUNT, Figure, Series
from .shared import OFF, VALIDATE, Run, labelled


def add_validation(run: Run) -> None:
    subtitle = "The proxy and the SCR against nested simulation"
    sheet = run.book.sheet("Validation", "Validation", subtitle, widths={"B": 44})

    def error(row: str, name: str | None = None) -> Figure:
        return Figure("    its standard error", f"={run.figure(row, VALIDATE, error=True)}", AMOUNT, name)

    figures = [
        run.declared("scr", VALIDATE),
        run.declared("nested_scr", VALIDATE, "scr_nested"),
        error("nested_scr"),
        run.declared("gap", VALIDATE, "nested_gap"),
        error("gap", f"{run.prefix}nested_gap_error"),
        run.declared("tolerance", VALIDATE, "tolerance_amount"),
        run.declared("points_checked", VALIDATE, "points_checked"),
        run.declared("points_failed", VALIDATE, "points_failed"),
    ]
    sheet.figures("B6", figures, title="Result")
    sheet.note(
        "E6:I11",
        "The gap is measured on the nested run's scenarios, so that their sampling error cancels. A point passes if "
        "the proxy is within the tolerance plus three standard errors. In the calibrated model, all your own "
        "points must pass, or nine in ten standard ones, and three in four of those near the SCR. The errors of the "
        "proxies are root mean squares net of Monte Carlo noise.",
    )
    columns = ("method", "terms", "error", "tail_error", "proxy_scr")
    run.show(sheet, "B16", "proxies", columns, title="Kinds of proxy, out of sample", function=VALIDATE)
    points = ("label", "nested", "std_error", "proxy", "error", "allowed", "passed", "outside")
    run.show(sheet, "B22", "overview", points, title="Available capital after the shocks", function=VALIDATE)


def add_residuals(run: Run) -> None:
    subtitle = "By tenths of the fitting points. The residuals should be about as large as the noise."
    sheet = run.book.sheet("Residuals", "Residuals", subtitle)
    sheet.note(
        "B4", "In the calibrated model, the ranges are of the proxy's own inputs, whose extremes are compressed."
    )
    bands = run.table("residuals", VALIDATE)
    columns = ("by", "low", "high", "points", "mean", "std_error", "rms", "noise")
    formula, formats = labelled(VALIDATE, "residuals", "bands", columns)
    worded = f'HSTACK(SUBSTITUTE(TAKE({bands},,1),"_"," "),DROP({bands},,1))'
    shown = run.guarded(f"LET(bands,{worded},{formula})", VALIDATE, OFF)
    sheet.result("B6", f"={shown}", formats=formats, title="Value less proxy")
    mean, error, rms, noise = (f"TAKE({bands[column]},10)" for column in ("mean", "std_error", "rms", "noise"))

    def line(name: str, values: str, dashed: bool = False) -> Series:
        return Series(name, "=" + run.guarded(values, VALIDATE), "=SEQUENCE(10)", "dashed" if dashed else None)

    series = [
        line("Mean residual", mean),
        line("Plus two standard errors", f"2*{error}", dashed=True),
        line("Minus two", f"-2*{error}", dashed=True),
    ]
    sheet.column_chart("K5:Q20", "Mean residual", series, x_title="Tenth, by fitted value", y_format=AMOUNT)
    series = [line("Residuals", rms), line("Monte Carlo noise", noise)]
    sheet.column_chart("K22:Q37", "Root mean square", series, x_title="Tenth, by fitted value", y_format=AMOUNT)


def add_martingale(run: Run) -> None:
    sheet = run.book.sheet("Martingale", "Martingale tests", "Bonds must reprice the curve, and equity must cost 1")
    sheet.note("B4", "A price passes within four standard errors, plus 0.1 bp for each year of its term.")
    columns = ("maturity", "discount", "bond", "bond_std_error", "equity", "equity_std_error", "passed")
    run.show(sheet, "B7", "martingale", columns, title="Simulated prices")
    vols = [run.declared(f"swaption_{terms}_bp") for terms in ("1x10", "5x5", "10x10")]
    sheet.figures("J39", vols, title="Compare these with the market's quotes", span=5)
    tests = run.table("martingale")
    years = "=" + run.guarded(tests["maturity"])
    for at, asset, target in (("J6:P20", "bond", tests["discount"]), ("J22:P36", "equity", "1")):
        margin = f"4*{tests[f'{asset}_std_error']}/{target}"
        error = Series("Simulated price, relative error", "=" + run.guarded(f"{tests[asset]}/{target}-1"), years)
        band = "Four standard errors", "=" + run.guarded(f"-{margin}"), "=" + run.guarded(margin)
        sheet.fan_chart(at, asset.capitalize(), [error], band, x_title="Years", y_format="0.0%")
