"""The template ``va_forecast``: forecasts of the volatility adjustment, their backtest, and the dynamic VA."""

from collections.abc import Mapping
from dataclasses import replace

from xlsolv.arrays import DateArray, FloatArray
from xlsolv.forecast import SimulatedMarket, simulated_market, simulated_spreads

from . import kit, market_data, va_dynamic, va_nowcast
from .kit import Between, Book, Check, Column, Figure, Input, OneOf, Series, Sheet, Source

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
    "Few models do better than assuming no change. A ratio below 1 with a p-value above 0.05 may well be luck.",
    "The simulated VA is made to follow its regressors, so the network looks too good. On EIOPA's history the network "
    "alone had several times the squared error of no change; with the variant changes it was close to no change.",
    "The simulated spreads also make the nowcast look too good. Give it daily or month-end spreads, not monthly "
    "averages.",
    "Date each regressor's value by when it was published: March's inflation belongs in April's row.",
    "The regressors need TensorFlow and XGBoost. Without those, set 'Use the regressors' to no.",
    "Head a regressor that differs by country as in yield_10y:IT. Of daily rows, each month's last is used.",
    "The dynamic VA is not EIOPA's formula. The effect of a shock to a spread comes from a regression on that spread "
    "(link). Any other comes from the network, and depends strongly on the seed.",
    "The VA's formula changes on 30 January 2027. Forecasts past that date continue the history as if it did not.",
    f"Name EIOPA's file on Market data for the curve of another date or currency. The sample has {market_data.SOURCE}",
)
_SCORES = (
    "observations",
    "mse",
    "mae",
    "r_squared",
    "correlation",
    "mse_ratio",
    "dm_statistic",
    "dm_p_value",
    "coverage",
)
_MONTHS_SHOWN = 36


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
    book.track("Market data", *(replace(source, used="with_regressors") for source in market.sources.values()))
    va_nowcast.add_sheet(book)
    _forecast(book)
    _backtest(book)
    va_dynamic.add_sheet(book, market)
    _report(report)
    return book


def _forecast_call(output: str = "forecast") -> str:
    return f'VA_FORECAST(history,horizon,IF(with_regressors,regressors,""),"{output}",forecast_options)'


def _backtest_call(output: str) -> str:
    return f'VA_BACKTEST(history,backtest_horizon,IF(with_regressors,regressors,""),"{output}",backtest_options)'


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
    sheet.inputs("B6", choices, title="Forecast", span=2)
    options = [
        Input("variant", "Variant of the network", "levels", valid=OneOf("levels", "volatilities", "changes")),
        Input("lookback", "Months of past VA that the LSTM reads", 20, whole, months),
        Input("validation", "Months held out of the training", 10, whole, Between(3, 60, whole=True)),
        Input("trials", "Networks tried in the search", 2, whole, Between(1, 100, whole=True)),
        Input("epochs", "Most passes over the data", 100, whole, Between(1, 2000, whole=True)),
        Input("seed", "Seed", 1, "0", Between(0, 2**32 - 1, whole=True)),
        Input("gaps", "Missing months of the history", "refuse", valid=OneOf("refuse", "carry")),
    ]
    sheet.grouped_parameters("B16", "network_options", {"Network": options})
    book.define("forecast_options", '=VSTACK(network_options,HSTACK("model",model))')
    book.define("backtest_options", '=VSTACK(network_options,HSTACK("model",model),HSTACK("refit",refit))')


def _data(book: Book, market: SimulatedMarket) -> None:
    def sample(
        sheet: Sheet, source: Source, dates: DateArray, columns: Mapping[str, FloatArray], number_format: str
    ) -> None:
        name = source.name
        headers = [Column("date", kit.DATE), *(Column(header, number_format) for header in columns)]
        rows = zip(dates.tolist(), *(values.tolist() for values in columns.values()), strict=True)
        sheet.table("B5", name, headers, rows)
        book.track(sheet.canvas.name, source)
        sheet.note("B4", f'=IF({name}_simulated,"SIMULATED sample, not market data","")')
        book.define(f"{name}_simulated", f"={name}.is_sample")

    sheet = book.sheet("VA history", "History of the VA", "Month-end VAs in basis points", freeze="C6")
    sample(sheet, Source("history", label="Month-end VAs", history=True), market.dates, market.va_bp, kit.INTEGER)
    book.reference_date = "EOMONTH(MAX(INDEX(history,0,1)),0)"
    # Spreads run on past EIOPA's last publication. Later rows of the regressors are paths that the user assumes.
    sheet = book.sheet("Spreads", "Spreads", "For the nowcast: daily to monthly, up to today", freeze="C6")
    used = "OR(history_simulated,NOT(spreads_simulated))"
    source = Source("spreads", label="Spreads for the nowcast", history=True, days=(30, 92), used=used, optional=True)
    sample(sheet, source, *simulated_spreads(market), kit.DECIMAL1)
    sheet = book.sheet("Regressors", "Regressors", "Monthly or daily series, in any unit", freeze="C6")
    source = Source(
        "regressors", label="Series for the network", history=True, days=(30, 5 * 366), used='use_regressors="yes"'
    )
    sample(sheet, source, market.dates, market.regressors, kit.DECIMAL2)
    book.define("with_regressors", '=AND(use_regressors="yes",OR(history_simulated,NOT(regressors_simulated)))')
    book.define(
        "data_source",
        '=IF(history_simulated,"SIMULATED sample data: these are not EIOPA\'s figures",'
        'IF(with_regressors,"From the VA history and the regressors","From the VA history alone"))',
    )


def _forecast(book: Book) -> None:
    sheet = book.sheet("Forecast", "Forecast", "With 90% intervals from past out-of-sample errors")
    sheet.note("B4", "=data_source")
    book.hidden("forecasts", "=" + _forecast_call())
    columns: tuple[str, ...] = "date", "country", "va_bp", "lower_bp", "upper_bp"
    sheet.labelled("B6", _forecast_call(), "forecast", columns, name="each_country", title="Every country",
                   spilled="forecasts")  # fmt: skip
    book.hidden("fitted", f"=DROP({_forecast_call('summary')},-1,-1)")
    rows: tuple[str, ...] = "origin", "countries", "distinct_countries", "reversion_speed", "network_weight"
    rows += "lstm_units", "dense_units", "learning_rate", "trees", "tree_depth"
    model = Figure("Model", '=SUBSTITUTE(INDEX(fitted,2,2),"_"," ")')
    fit = [model, *(Figure.declared("VA_FORECAST", row, "fitted") for row in rows)]
    sheet.figures("H7", fit, title="Fit", span=2)
    for at, table, name, columns, title in (
        ("H20", "validation", "blend", ("model", "mse", "weight"), "Validation months"),
        ("H30", "regressor_models", "regressor_models", ("regressor", "model"), "Models of the regressors"),
    ):
        call, untrained = _forecast_call(table), va_dynamic.without_network(columns)
        book.hidden(name, f"=IF(ISNUMBER(INDEX(fitted,7,2)),{call},{untrained})")
        sheet.labelled(at, call, table, columns, name=f"{name}_shown", title=title, spilled=name, spaced=True)
    # A name of the first release.
    book.define("forecast_h31", "=regressor_models")
    # A history of the user's own may lack the countries chosen for the sample.
    for shown, chosen, row in (
        ("shown_country", "country", "2"),
        ("shown_second", "second_country", "ROWS(forecasts)"),
    ):
        book.define(shown, f"=IF(ISNUMBER(XMATCH({chosen},INDEX(forecasts,,2))),{chosen},INDEX(forecasts,{row},2))")
    _fan_chart(sheet, "L5:Q20", "shown_country")
    _fan_chart(sheet, "L22:Q37", "shown_second")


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
    subtitle = "Forecasts from past month-ends, made from what was known then; errors in basis points"
    sheet, details = (
        book.sheet("Backtest", "Backtest", subtitle),
        book.sheet("By country", "Backtest by country", subtitle),
    )
    for page, at, table, name, first, title in (
        (sheet, "B6", "models", "scores", (), "By model"),
        (sheet, "B22", "horizons", "by_horizon", ("horizon",), "By horizon"),
        (details, "B6", "countries", "by_country", ("country",), "By country"),
    ):
        call = _backtest_call(table)
        book.hidden(name, f"={call}")
        columns = ("model", *first, *_SCORES)
        page.labelled(at, call, table, columns, name=f"{name}_shown", title=title, spilled=name, spaced=True)
    for page in (sheet, details):
        page.note("B4", "=data_source")
    sheet.note(
        "B14:K15",
        "A Diebold-Mariano p-value above 0.05 means that the difference from no change may be luck. The model "
        '"network" is before boosting, and "boosted" after. Identical countries count once.',
    )
    sheet.summary("B18", _backtest_call("summary"), ("first_origin", "last_origin"), title="Period", span=2)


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
    ratios = [Series("MSE over no change", "=DROP(INDEX(scores,,7),1)", "=DROP(INDEX(scores_shown,,1),1)")]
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
        *kit.INPUT_CHECKS,
    ]
    sheet.checks("B42", checks, title="Checks", span=7)
    sheet.input_status("B52")
    shocked = f'SUBSTITUTE({va_dynamic.call("warning")},{_forecast_call("warning")},"")'
    sheet.warnings("B58:I61", f'=IF(with_regressors,TRIM({shocked}),"")')
    sheet.warnings("B62:I64", "=" + _forecast_call("warning"))
    sheet.warnings("B65:I68", "=" + va_nowcast.WARNING)
    # LibreOffice ends a page at its last filled cell, and would cut the warnings without this line.
    sheet.note("B69", "The sheets Nowcast, Forecast, Backtest and Dynamic VA hold the details.")
