"""The template ``va_forecast``: forecasts of the volatility adjustment, their backtest, and the dynamic VA."""

from collections.abc import Mapping

from xlsolv.arrays import DateArray, FloatArray
from xlsolv.forecast import SimulatedMarket, simulated_market, simulated_spreads

from . import kit, market_data, va_nowcast
from .kit import Between, Block, Book, Check, Column, Figure, Input, OneOf, Series, Sheet

_STEPS = (
    "The sample history, spreads and regressors are SIMULATED. To load the real VA, put EIOPA's monthly zip files or "
    'Term_Structures workbooks in one folder and enter =EIOPA_VA_HISTORY("that folder") on a new sheet.',
    "Clear the table on VA history, and paste that result there as values, with its header.",
    "Replace the table on Spreads with your own government and corporate spreads, up to today. Nowcast then shows "
    "the VA of each day since EIOPA's last publication.",
    "Replace the table on Regressors with your own series, or set 'Use the regressors' to no for the quick "
    "forecast alone. Simulated regressors are never used with a history of your own.",
    "On Settings, choose the countries to show. For real work set trials to 10, epochs to 200 and the months between "
    "trainings to 12: the sample is set to run in seconds.",
    "Press Run. Read Backtest before Forecast: it says whether any model did better than assuming no change.",
    "On Dynamic VA, shock a regressor to see the VA and the risk-free curve that follow. The shocks must name "
    "regressors of your table.",
)
_NOTES = (
    "No change is hard to beat. A ratio below 1 with a p-value above 0.05 may well be luck.",
    "The simulated VA is made to follow its regressors, which flatters the network. On EIOPA's history the network "
    "alone had several times the MSE of no change; with the variant changes it was close to no change.",
    "The simulated spreads flatter the nowcast too. Give it daily or month-end spreads, not monthly averages.",
    "Date each regressor's value by when it was published: March's inflation belongs in April's row.",
    "The regressors need TensorFlow and XGBoost. Without those, set 'Use the regressors' to no.",
    "Head a regressor that differs by country as in yield_10y:IT. Of daily rows, each month's last is used.",
    "The dynamic VA is not EIOPA's formula. A shock to a spread is answered by a regression on that spread (link), "
    "and any other by the network, whose response varies severalfold with the seed.",
    "The VA's formula changes on 30 January 2027. Forecasts past that date continue the history as if it did not.",
    f"Name EIOPA's file on Market data for the curve of another date or currency. The sample has {market_data.SOURCE}",
)
_SHOCKS = (
    ("Spreads widen", "credit_spread", 40, 1),
    ("Spreads tighten", "credit_spread", -15, 1),
    ("Equity turmoil", "equity_volatility", 0, 1.6),
)
_SCORES = {
    **dict.fromkeys(("mse", "mae", "dm_statistic"), kit.DECIMAL2),
    **dict.fromkeys(("r_squared", "correlation", "mse_ratio", "dm_p_value"), kit.DECIMAL3),
    "coverage": kit.PERCENT1,
}
_MONTHS_SHOWN = 36
_NO_NETWORK = '"Needs regressors"'


def build() -> Book:
    book = Book(
        "Volatility adjustment forecast",
        "Today's VA from spreads, forecasts with their record against no change, and the VA after a market shock.",
        steps=_STEPS,
        notes=_NOTES,
    )
    report = book.report("Report", "Volatility adjustment forecast", "=data_source")
    _settings(book)
    _data(book, simulated_market())
    market = market_data.add_sheet(book, reform=False, va=None)
    va_nowcast.add_sheet(book)
    _forecast(book)
    _backtest(book)
    _dynamic_va(book, market)
    _report(report)
    return book


def _forecast_call(output: str = "forecast") -> str:
    return f'VA_FORECAST(history,horizon,IF(with_regressors,regressors,""),"{output}",forecast_options)'


def _backtest_call(output: str) -> str:
    return f'VA_BACKTEST(history,backtest_horizon,IF(with_regressors,regressors,""),"{output}",backtest_options)'


def _dynamic_call(output: str) -> str:
    return f'VA_DYNAMIC(history,regressors,shocks,shock_horizon,"{output}",dynamic_options)'


def _settings(book: Book) -> None:
    sheet = book.sheet("Settings", "Settings", "What to forecast, and how the network is trained")
    months, whole = Between(1, 60, whole=True), kit.INTEGER
    models = OneOf("auto", "no_change", "mean_reversion", "combination", "network", "boosted", "blend")
    choices = [
        Input("country", "Country of the report", "EUR", note="As headed in the history"),
        Input("second_country", "Second country to chart", "UK"),
        Input("horizon", "Months to forecast", 12, whole, months),
        Input(
            "use_regressors", "Use the regressors", "yes", valid=OneOf("yes", "no"), note="With no, there is no waiting"
        ),
        Input("model", "Model", "auto", valid=models, note="auto: blend with regressors, else combination"),
        Input("backtest_horizon", "Months ahead in the backtest", 5, whole, months),
        Input("refit", "Months between trainings in the backtest", 24, whole, Between(1, 600, whole=True)),
    ]
    sheet.inputs("B6", choices, title="Forecast")
    options = [
        Input("variant", "Variant of the network", "levels", valid=OneOf("levels", "volatilities", "changes")),
        Input("lookback", "Months of past VA that the LSTM reads", 20, whole, months),
        Input("validation", "Months held out of the training", 10, whole, Between(3, 60, whole=True)),
        Input("trials", "Networks tried in the search", 2, whole, Between(1, 100, whole=True)),
        Input("epochs", "Most passes over the data", 100, whole, Between(1, 2000, whole=True)),
        Input("seed", "Seed", 1, "0", Between(0, 2**32 - 1, whole=True)),
        Input("gaps", "Missing months of the history", "refuse", valid=OneOf("refuse", "carry")),
    ]
    sheet.parameters("B16", "network_options", options, title="Network")
    book.define("forecast_options", '=VSTACK(network_options,HSTACK("model",model))')
    book.define("backtest_options", '=VSTACK(network_options,HSTACK("model",model),HSTACK("refit",refit))')


def _data(book: Book, market: SimulatedMarket) -> None:
    def sample(
        sheet: Sheet, name: str, dates: DateArray, columns: Mapping[str, FloatArray], number_format: str
    ) -> None:
        headers = [Column("date", kit.DATE), *(Column(header, number_format) for header in columns)]
        rows = zip(dates.tolist(), *(values.tolist() for values in columns.values()), strict=True)
        sheet.table("B5", name, headers, rows)
        # The sample is known by its first year, so that its label goes when it is replaced.
        first = next(iter(columns.values()))[:12].sum()
        sheet.note("B4", f'=IF({name}_simulated,"SIMULATED sample, not market data","")')
        book.define(f"{name}_simulated", f"=SUM(TAKE(INDEX({name},,2),13))={first:g}")

    sheet = book.sheet("VA history", "History of the VA", "Month-end VAs in basis points", freeze="C6")
    sample(sheet, "history", market.dates, market.va_bp, kit.INTEGER)
    sheet = book.sheet("Spreads", "Spreads", "For the nowcast: daily to monthly, up to today", freeze="C6")
    sample(sheet, "spreads", *simulated_spreads(market), kit.DECIMAL1)
    sheet = book.sheet("Regressors", "Regressors", "Monthly or daily series, in any unit", freeze="C6")
    sample(sheet, "regressors", market.dates, market.regressors, kit.DECIMAL2)
    book.define("with_regressors", '=AND(use_regressors="yes",OR(history_simulated,NOT(regressors_simulated)))')
    book.define(
        "data_source",
        '=IF(history_simulated,"SIMULATED sample data: these are not EIOPA\'s figures",'
        'IF(with_regressors,"From the VA history and the regressors","From the VA history alone"))',
    )


def _forecast(book: Book) -> None:
    sheet = book.sheet("Forecast", "Forecast", "Basis points, with 90% intervals from past out-of-sample errors")
    sheet.note("B4", "=data_source")
    sheet.result(
        "B6",
        "=" + _forecast_call(),
        name="forecasts",
        formats=dict.fromkeys(("va_bp", "lower_bp", "upper_bp"), kit.DECIMAL1),
        title="Every country",
    )
    formats = {"reversion_speed": kit.PERCENT1, "network_weight": kit.PERCENT1, "learning_rate": kit.DECIMAL3}
    sheet.result("H6", f"=DROP({_forecast_call('summary')},-1,-1)", name="fitted", formats=formats, title="Fit")
    trained = "IF(ISNUMBER(INDEX(fitted,7,2)),{}," + _NO_NETWORK + ")"
    sheet.result(
        "H21",
        "=" + trained.format(_forecast_call("validation")),
        name="blend",
        formats={"mse": kit.DECIMAL2, "weight": kit.PERCENT1},
        title="Validation months",
    )
    sheet.result("H31", "=" + trained.format(_forecast_call("regressor_models")), title="Models of the regressors")
    # A history of the user's own may lack the countries chosen for the sample.
    for shown, chosen, row in (
        ("shown_country", "country", "2"),
        ("shown_second", "second_country", "ROWS(forecasts)"),
    ):
        book.define(shown, f"=IF(ISNUMBER(XMATCH({chosen},INDEX(forecasts,,2))),{chosen},INDEX(forecasts,{row},2))")
    _fan_chart(sheet, "L5:S20", "shown_country")
    _fan_chart(sheet, "L22:S37", "shown_second")


def _fan_chart(sheet: Sheet, at: str, country: str) -> None:
    """The last months of a country's history, and then its forecast, which starts from the last observation."""

    def spaced(text: str) -> str:
        return f'SUBSTITUTE(SUBSTITUTE({text},"_"," "),"("," ")&" "'

    # The header is the country, perhaps followed by a unit: EUR, EUR (bp) or EUR_bp.
    position = f"XMATCH({spaced(country)},LEFT({spaced('TAKE(history,1)')},LEN({country})+1))"
    # The history may be newest first, and have gaps.
    past = f"TAKE(SORT(FILTER(DROP(history,1),ISNUMBER(DROP(TAKE(history,,1),1))),1),-{_MONTHS_SHOWN})"
    observed = f"INDEX({past},,{position})"

    def ahead(column: int) -> str:
        return f"FILTER(INDEX(forecasts,,{column}),INDEX(forecasts,,2)={country})"

    def from_origin(column: int) -> str:
        return f"=LET(va,{observed},VSTACK(IF(SEQUENCE(ROWS(va))=ROWS(va),va,NA()),{ahead(column)}))"

    lines = [
        Series("History", f"=VSTACK({observed},{ahead(3)}*NA())", f"=VSTACK(TAKE({past},,1),{ahead(1)})"),
        Series("Forecast", from_origin(3), style="dashed"),
    ]
    band = "90% interval", from_origin(4), from_origin(5)
    sheet.fan_chart(at, f'="VA of "&{country}&" (bp)"', lines, band, x_format=kit.MONTH, y_format="0")


def _backtest(book: Book) -> None:
    sheet = book.sheet(
        "Backtest", "Backtest", "Forecasts from past month-ends, made from what was known then; errors in basis points"
    )
    sheet.note("B4", "=data_source")
    sheet.result("B6", "=" + _backtest_call("models"), name="scores", formats=_SCORES, title="By model")
    sheet.note(
        "B14:K15",
        "mse_ratio is the mean squared error over that of no change. dm_p_value (Diebold-Mariano) above 0.05 means "
        "that the difference may be luck. network is before boosting, boosted after. Identical countries count once.",
    )
    span = [
        Figure(f"{end.title()} origin", "=" + _backtest_call(f"{end}_origin"), kit.DATE) for end in ("first", "last")
    ]
    sheet.figures("N6", span, title="Period")
    sheet.result("B18", "=" + _backtest_call("horizons"), name="by_horizon", formats=_SCORES, title="By horizon")
    sheet.result("N18", "=" + _backtest_call("countries"), name="by_country", formats=_SCORES, title="By country")


def _dynamic_va(book: Book, market: market_data.MarketData) -> None:
    subtitle = "A shock to a spread is answered by the link to spreads, and any other by the network"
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
    sheet.figures("B12", figures, title="First scenario, passed to SW_CURVE", span=3)
    columns = [Column("scenario", kit.TEXT), Column("regressor", kit.TEXT), Column("shift", kit.DECIMAL2)]
    columns.append(Column("factor", kit.DECIMAL2, Between(0.001, 1000)))
    sheet.table("B16", "shocks", columns, _SHOCKS, title="Shocks: forecast x factor + shift")
    # The country is picked here and not by an option, so that choosing another needs no new training.
    shown = "(SEQUENCE(ROWS(t))=1)+(INDEX(t,,3)=shown_country)*(INDEX(t,,2)=MAX(INDEX(t,,2)))"
    picked = f"LET(t,{_dynamic_call('scenarios')},CHOOSECOLS(FILTER(t,{shown}),1,4,5,6,8,9))"
    headers = '"scenario","base_bp","change_bp","va_bp","network_change_bp","method"'
    empty = f'VSTACK(HSTACK({headers}),HSTACK({_NO_NETWORK},"n/a","n/a","n/a","n/a","n/a"))'
    table = f"=IF(with_regressors,{picked},{empty})"
    sheet.result(
        "G6",
        table,
        name="responses",
        formats=dict.fromkeys(("base_bp", "change_bp", "va_bp", "network_change_bp"), kit.DECIMAL1),
        title="The report's country, by scenario",
    )
    spots = (f"DROP(CHOOSECOLS({market.fitted_curve(va)},2),1)" for va in ("base_va", "shocked_va"))
    rows = f'IF(with_regressors,HSTACK(SEQUENCE(150),{",".join(spots)}),HSTACK(1,"n/a","n/a"))'
    curves = sheet.result(
        "N6",
        f'=VSTACK(HSTACK("maturity","base","shocked"),{rows})',
        name="curves",
        formats={"base": kit.PERCENT3, "shocked": kit.PERCENT3},
        title="Spot rates with the VA",
    )
    _curve_chart(sheet, "R5:Y20", curves)
    sheet.checks("R23", market.checks, title="Checks of the curve", span=7)


def _curve_chart(sheet: Sheet, at: str, curves: Block) -> None:
    lines = [
        Series("Without the shock", f"=TAKE({curves['base']},60)", f"=TAKE({curves['maturity']},60)"),
        Series("With the shock", f"=TAKE({curves['shocked']},60)", style="dashed"),
    ]
    sheet.line_chart(at, "Spot rate with the VA", lines, x_title="Years", y_format="0.0%", x_range=(0, 60))


def _report(sheet: Sheet) -> None:
    def last(column: int) -> str:
        return f"TAKE(FILTER(INDEX(forecasts,,{column}),INDEX(forecasts,,2)=shown_country),-1)"

    interval = f'=shown_country&" in "&horizon&" months ("&FIXED({last(4)},0)&" to "&FIXED({last(5)},0)&")"'
    p_value = "INDEX(scores,XMATCH(INDEX(fitted,2,2),INDEX(scores,,1)),9)"
    tiles = [
        Figure("Forecast VA (bp)", f"={last(3)}", kit.DECIMAL1, "forecast_va", headline=True, note=interval),
        Figure("MSE over no change", "=" + _backtest_call("mse_ratio"), kit.DECIMAL3, "mse_ratio", headline=True,
               note=f'="Backtest"&IF(ISNUMBER({p_value}),", p-value "&FIXED({p_value},2),"")'),
        Figure("Interval coverage", "=" + _backtest_call("coverage"), kit.PERCENT1, "coverage", headline=True,
               note="Backtest; 90% intended"),
        Figure("Dynamic VA (bp)", "=INDEX(responses,2,4)", kit.DECIMAL1, "dynamic_va", headline=True,
               note='=INDEX(responses,2,1)&IF(with_regressors,"; by the "&INDEX(responses,2,6),"")'),
    ]  # fmt: skip
    sheet.tiles("B5", va_nowcast.tiles())
    sheet.tiles("B9", tiles)
    _fan_chart(sheet, "B13:I26", "shown_country")
    ratios = [Series("MSE over no change", "=DROP(INDEX(scores,,7),1)", "=DROP(INDEX(scores,,1),1)")]
    sheet.column_chart(
        "B28:E39", "Backtest: MSE over no change", ratios, horizontal=True, labels=True, y_format="0.00", legend=False
    )
    changes = [Series("Change", "=DROP(INDEX(responses,,3),1)", "=DROP(INDEX(responses,,1),1)")]
    sheet.column_chart("F28:I39", "Dynamic VA: change (bp)", changes, labels=True, y_format="0.0", legend=False)
    checks = [
        Check("The model did no worse than no change in the backtest", "=mse_ratio<=1"),
        Check("Its intervals held 85% to 95% of outcomes", "=AND(coverage>=0.85,coverage<=0.95)"),
        Check("The country chosen on Settings is forecast; if not, the first is shown", "=shown_country=country"),
        Check("No simulated regressors are left beside a real history", '=with_regressors=(use_regressors="yes")'),
        *va_nowcast.CHECKS,
    ]
    sheet.checks("B42", checks, title="Checks", span=7)
    shocked = f'SUBSTITUTE({_dynamic_call("warning")},{_forecast_call("warning")},"")'
    sheet.warnings("B50:I55", f'=IF(with_regressors,TRIM({shocked}),"")')
    sheet.warnings("B56:I59", "=" + _forecast_call("warning"))
    sheet.warnings("B60:I64", "=" + va_nowcast.WARNING)
    # LibreOffice ends a page at its last filled cell, and would cut the warnings without this line.
    sheet.note("B65", "The sheets Nowcast, Forecast, Backtest and Dynamic VA hold the details.")
