"""The sheets Dynamic VA and Shocked curve of the template ``va_forecast``."""

from collections.abc import Sequence
from dataclasses import replace

from . import kit
from .kit import Between, Block, Book, Column, Figure, Input, Series, Sheet, Source
from .market_data import MarketData

_SHOCKS = (
    ("Spreads widen", "credit_spread", 40, 1),
    ("Spreads tighten", "credit_spread", -15, 1),
    ("Spreads double", "credit_spread", 0, 2),
)


def call(output: str) -> str:
    return f'VA_DYNAMIC(history,regressors,shocks,shock_horizon,"{output}",dynamic_options)'


def without_network(headers: Sequence[str]) -> str:
    """What stands in for a table that only the network gives."""
    rows = headers, ["Needs regressors", *["n/a"] * (len(headers) - 1)]
    return "{" + ";".join(",".join(f'"{text}"' for text in row) for row in rows) + "}"


def add_sheet(book: Book, market: MarketData) -> None:
    subtitle = "The effect of a shock to a spread comes from a regression, and that of any other from the network"
    sheet = book.sheet("Dynamic VA", "Dynamic VA", subtitle)
    sheet.note("B4", "=data_source")
    inputs = [
        Input("shock_horizon", "Months after the shock", 3, kit.INTEGER, Between(1, 60, whole=True)),
        Input("spread_names", "Regressors that are spreads (auto: by header)", "auto"),
    ]
    sheet.inputs("B6", inputs, title="Settings", span=3)
    book.define(
        "dynamic_options",
        '=IF(spread_names="auto",network_options,VSTACK(network_options,HSTACK("spreads",spread_names)))',
    )
    figures = [
        Figure(label, f'=IF(with_regressors,INDEX(responses,2,{column})/10000,"n/a")', kit.PERCENT3, name)
        for label, column, name in (("VA without the shock", 2, "base_va"), ("VA with the shock", 4, "shocked_va"))
    ]
    sheet.figures("B12", figures, title="First scenario, for the shocked curve", span=3)
    columns = [Column("scenario", kit.TEXT), Column("regressor", kit.TEXT), Column("shift", kit.DECIMAL2)]
    columns.append(Column("factor", kit.DECIMAL2, Between(0.001, 1000)))
    sheet.table("B16", "shocks", columns, _SHOCKS, title="Shocks: forecast x factor + shift")
    book.track("Shocks", *(Source(name, kit.SETTING) for name in book.inputs_on(sheet)))
    # The country is picked here and not by an option, so that choosing another needs no new training.
    shown = "(SEQUENCE(ROWS(t))=1)+(INDEX(t,,3)=shown_country)*(INDEX(t,,2)=MAX(INDEX(t,,2)))"
    picked = f"LET(t,{call('scenarios')},CHOOSECOLS(FILTER(t,{shown}),1,4,5,6,8,9))"
    headers = "scenario", "base_bp", "change_bp", "va_bp", "network_change_bp", "method"
    book.hidden("responses", f"=IF(with_regressors,{picked},{without_network(headers)})")
    title = "The report's country, by scenario"
    sheet.labelled("G11", call("scenarios"), "scenarios", headers, name="each_shock", title=title, spilled="responses")
    spots = (f"DROP(CHOOSECOLS({market.fitted_curve(va)},2),1)" for va in ("base_va", "shocked_va"))
    rows = f'IF(with_regressors,HSTACK(SEQUENCE(150),{",".join(spots)}),HSTACK(1,"n/a","n/a"))'
    curves = book.hidden("curves", f'=VSTACK(HSTACK("maturity","base","shocked"),{rows})')

    sheet = book.sheet("Shocked curve", "Risk-free curve after the shock", "With the VA of the first scenario")
    sheet.note("B4", "=data_source")
    formats = {"Without the shock": kit.PERCENT3, "With the shock": kit.PERCENT3}
    shown = '=VSTACK({"Maturity (years)","Without the shock","With the shock"},DROP(curves,1))'
    sheet.result("B6", shown, formats=formats, title="Spot rates with the VA")
    _curve_chart(sheet, "F5:M20", curves)
    checks = [replace(check, name=f"market_{number}") for number, check in enumerate(market.checks, 1)]
    sheet.checks("F23", checks, title="Checks of the curve", span=7)


def _curve_chart(sheet: Sheet, at: str, curves: Block) -> None:
    lines = [
        Series("Without the shock", f"=TAKE({curves['base']},60)", f"=TAKE({curves['maturity']},60)"),
        Series("With the shock", f"=TAKE({curves['shocked']},60)", style="dashed"),
    ]
    sheet.line_chart(at, "Spot rate with the VA", lines, x_title="Years", y_format="0.0%", x_range=(0, 60))
