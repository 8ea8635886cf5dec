"""The sheets that say where an SCR comes from, and how its shocks compare with history."""

from ..kit import AMOUNT, PERCENT0, Column, Series, Sheet
from ..kit.style import RED
from .shared import Run

OVERVIEW = ("label", "scr", "standard_formula", "contribution", "share")
_METHODS = {
    "delta_normal_scr": "Delta-normal",
    "square_root_scr": "Square-root formula",
    "square_root_centred_scr": "Square-root formula, centred",
    "undiversified_scr": "Sum of the risks",
    "biting_loss": "Biting scenario, revalued",
    "scr": "Full model",
}


def _data(run: Run, formula: str) -> str:
    """For a chart, which stays empty while the model is off."""
    return "=" + run.guarded(formula)


def loss_chart(run: Run, sheet: Sheet, at: str) -> None:
    histogram, scr = run.table("histogram"), run.figure("scr")
    # The end bins are open, and would show as humps.
    loss, full, linear = (
        _data(run, f"DROP(DROP({histogram[name]},1),-1)") for name in ("loss", "probability", "delta_normal")
    )
    height = _data(run, f"VSTACK(0,MAX({histogram['probability']}))")
    series = [
        Series("Full model", full, loss),
        Series("Delta-normal", linear, style="dashed"),
        Series("SCR", height, _data(run, f"VSTACK({scr},{scr})"), colour=RED),
    ]
    sheet.line_chart(at, "Distribution of the one-year loss", series, x_format=AMOUNT, y_format="0%")


def risk_chart(run: Run, sheet: Sheet, at: str) -> None:
    label, own, standard = (f"DROP({run.table('overview')[column]},-2)" for column in OVERVIEW[:3])
    own, standard = (_data(run, f"IF(ISNUMBER({column}),{column},0)") for column in (own, standard))
    series = [Series("Internal model", own, _data(run, label)), Series("Standard formula", standard)]
    sheet.column_chart(at, "Each risk alone", series, horizontal=True, y_format=AMOUNT)


def add_explanation(run: Run) -> None:
    subtitle = "Each risk alone, the allocation of the SCR, and simpler ways to aggregate"
    sheet = run.book.sheet("Explanation", "Where the SCR comes from", subtitle, widths={"B": 34})
    sheet.note(
        "B4:F7",
        "The contributions add up to the SCR: risks share their joint effects equally (Shapley values at the "
        "quantile). The standard formula's charges are on the same inputs under the current rules, net of lower "
        "bonuses, before tax and without operational risk. The delta-normal SCR takes the loss as linear in normal "
        "factors. The square-root formula misses that risks worsen each other through guarantees.",
    )
    run.show(sheet, "B10", "overview", OVERVIEW, title="By risk")
    scr = run.figure("scr")
    rows = [
        [label, f"={run.figure(name)}", "=" + run.guarded(f'IF({scr}=0,"",{run.figure(name)}/{scr})')]
        for name, label in _METHODS.items()
    ]
    columns = [Column("Method"), Column("SCR", AMOUNT), Column("Of the full SCR", PERCENT0)]
    methods = sheet.grid("B29", columns, rows, name=f"{run.prefix}method_table", title="By method", total=True)
    run.show(sheet, "B38", "factors", ("label", "scr", "std_error"), title="Each risk factor alone")
    risk_chart(run, sheet, "H9:O26")
    bars = [Series("SCR", methods["SCR"], methods["Method"])]
    sheet.column_chart("H28:O42", "SCR by method", bars, horizontal=True, labels=True)


def add_shocks(run: Run) -> None:
    subtitle = "The model's 1-in-200 shocks beside history's, and a scenario that costs the SCR"
    sheet = run.book.sheet("Shocks", "Shocks", subtitle, widths={"B": 34, "J": 30})
    sheet.note(
        "B4:H6",
        "The benchmark is the built-in calibration of xlsolv, which is fitted to the markets' history. Insurance "
        "risks have no history here, so their benchmark is the standard formula's shock. A shock passes if it is at "
        "least 60% of its benchmark.",
    )
    columns = ("label", "unit", "model", "yardstick", "worst_year", "share", "passed")
    run.show(sheet, "B9", "history", columns, title="Against history")
    run.show(sheet, "J9", "biting_moves", ("label", "move", "unit"), title="Biting scenario")
