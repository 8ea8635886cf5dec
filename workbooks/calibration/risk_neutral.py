"""The sheets of the risk-neutral scenarios: the fit to option quotes, the fans, and the tests."""

from dataclasses import replace

from ..kit import DECIMAL1, Block, Book, Check, Figure, Series, Sheet
from ..kit.style import AMBER, GREEN, NAVY
from ..market_data import MarketData
from .tables import ASSETS, declared, headed, worded

_FIT = 'ESG_CALIBRATE(esg_curve,esg_swaption_vols,esg_equity_vols,"{}",esg_model_options)'.format
_TESTS = 'ESG_VALIDATE(esg_curve,esg_market,esg_swaption_vols,"{}",esg_set_options)'.format
_PERCENTILES = ("p0.5", "p5", "p50", "p95", "p99.5")


def add_risk_neutral(book: Book, market: MarketData) -> None:
    book.hidden("esg_curve", "=" + market.fitted_curve())
    book.define("esg_market", "=" + _FIT("summary"))
    _add_fit(book, market)
    _add_fans(book)
    _add_tests(book)


def _where(table: Block, column: str, key: str, value: str | int) -> str:
    """A column's rows in which ``key`` has that value."""
    wanted = f'"{ASSETS[value]}"' if isinstance(value, str) else value
    return f"FILTER({table[column]},{table[key]}={wanted},NA())"


def _by_asset(sheet: Sheet, at: str, table: str, columns: list[str], name: str, title: str) -> Block:
    rows = worded(_TESTS(table), columns, columns[0], ASSETS)
    return headed(sheet, at, rows, declared(_TESTS, table, columns), name=name, title=title)


def _add_fit(book: Book, market: MarketData) -> None:
    sheet = book.sheet(
        "Option fit", "Option fit", "The risk-neutral market: rates fitted to swaptions, equity to its vols"
    )
    sheet.warnings(
        "B4:O5", f'=TRIM({market.fitted_curve(output="warning")}&" "&{market.warning[1:]}&" "&{_FIT("warning")})'
    )
    names = ("a", "sigma", "b", "eta", "rho", "max_error_bp", "rmse_bp")
    figures = [Figure.declared("ESG_CALIBRATE", name, "esg_market") for name in names[:-1]]
    figures.append(Figure.declared("ESG_CALIBRATE", "rmse_bp", "esg_market", name="esg_rmse_bp", total=True))
    sheet.figures("B7", figures, title="Rates", span=4)
    sheet.note("B15", f'={market.caption[1:]}&IF(esg_swaption_vols.is_sample," The swaptions are the sample\'s.","")')
    checks = [replace(check, condition=f'=IF(wants_scenarios,{check.condition[1:]},"n/a")') for check in market.checks]
    sheet.checks("H10", checks, title="Checks of the curve", span=7)
    sheet.note("H7", '="Volatility over the short rate: "&VLOOKUP("equity_vol",esg_market,2,FALSE)')
    sheet.heading("H6", "Equity", span=8)
    columns = ["expiry", "tenor", "quote_bp", "vol_bp", "error_bp"]
    fit = sheet.labelled("B37", _FIT("fit"), "fit", columns, name="esg_fit", title="Each swaption")
    sheet.result(
        "H37",
        f'=LET(whole,{_FIT("errors")},VSTACK(HSTACK("Expiry",DROP(TAKE(whole,1),,1)),DROP(whole,1)))',
        name="esg_errors",
        formats=DECIMAL1,
        title="Model less quote, in bp",
    )

    def curves(along: str, key: str, label: str) -> list[Series]:
        series = []
        for term, colour in ((1, AMBER), (10, NAVY), (30, GREEN)):
            x, model, quote = (f"={_where(fit, column, key, term)}" for column in (along, "vol_bp", "quote_bp"))
            series += [
                Series(f"{label} {term}: model", model, x, "line", colour),
                Series(f"{label} {term}: quotes", quote, x, "markers", colour),
            ]
        return series

    by_expiry, by_tenor = curves("expiry", "tenor", "Tenor"), curves("tenor", "expiry", "Expiry")
    sheet.line_chart("B18:G34", "Normal vols by expiry, in bp", by_expiry, x_title="Expiry, years", y_format="0")
    sheet.line_chart("H18:O34", "Normal vols by tenor, in bp", by_tenor, x_title="Tenor, years", y_format="0")


def _add_fans(book: Book) -> None:
    sheet = book.sheet(
        "Risk-neutral set",
        "Risk-neutral set",
        "Where the scenarios go. They give prices, not forecasts: the median rate rises above the forward rate",
    )
    options = 'VSTACK(esg_set_options,HSTACK("overwrite",esg_overwrite))'
    export = f'ESG_EXPORT(esg_curve,esg_market,esg_file,"file",{options})'
    sheet.note("B4", f'=IF(esg_file="","To write the set to a file, name one on Option data.","Written to "&{export})')
    columns = ["variable", "time", *_PERCENTILES]
    fans = _by_asset(sheet, "B42", "fans", columns, "esg_fans", "Percentiles")
    columns = ["maturity", "time", "negative", "very_low", "very_high"]
    rates = sheet.labelled("J42", _TESTS("rates"), "rates", columns, name="esg_rates", title="Shares of the rates")
    for at, variable, title in (("B6:H22", "rate_1y", "1-year rate"), ("J6:N22", "rate_10y", "10-year rate")):
        time, low, median, high = (f"={_where(fans, c, 'variable', variable)}" for c in ("time", "p5", "p50", "p95"))
        lines = [Series("Median", median, time)]
        sheet.fan_chart(at, title, lines, ("5% to 95%", low, high), x_title="Years", y_format="0%", x_format="0")
    time = "=" + _where(fans, "time", "variable", "equity")
    lines = [
        Series(name, "=" + _where(fans, column, "variable", "equity"), time, "line" if column == "p50" else "dashed")
        for name, column in (("Median", "p50"), ("5%", "p5"), ("95%", "p95"))
    ]
    sheet.line_chart("B23:H39", "Equity: total return index", lines, x_title="Years", y_format="General", log_y=True)
    time = "=" + _where(rates, "time", "maturity", 1)
    lines = [
        Series(name, "=" + _where(rates, column, "maturity", 1), time)
        for name, column in (("Negative", "negative"), ("Below -2%", "very_low"), ("Above 10%", "very_high"))
    ]
    sheet.line_chart("J23:N39", "Negative and extreme 1-year rates", lines, x_title="Years", y_format="0%")


def _add_tests(book: Book) -> None:
    sheet = book.sheet("Risk-neutral tests", "Risk-neutral tests", "Does the set reprice the curve and the options?")
    book.define("esg_tests", "=" + _TESTS("summary"))
    sheet.warnings("B4:P5", "=" + _TESTS("warning"))
    checks = {
        "martingale": "Before correction: martingale tests",
        "options": "Before correction: the model's option prices",
        "correlations": "Before correction: the model's correlations",
        "quotes": "As exported: swaption vols meet the quotes",
        "accuracy": "As exported: it is accurate enough",
    }
    verdicts = [Check(label, "=" + _TESTS(f"{name}_passed")) for name, label in checks.items()]
    sheet.checks("B7", verdicts, title="Verdict", span=4)
    names = (
        "largest_z",
        "critical_z",
        "level_error",
        "shape_error",
        "uncorrected_error",
        "largest_error",
        "correction_effect",
    )
    sheet.figures(
        "B14", [Figure.declared("ESG_VALIDATE", name, "esg_tests") for name in names], title="Figures", span=4
    )
    columns, title = ["pair", "exact", "simulated", "std_error"], "Correlations of the yearly changes"
    sheet.labelled("I7", _TESTS("correlations"), "correlations", columns, name="esg_correlations", title=title)

    columns = ["asset", "time", "ratio", "std_error", "passed", "exported"]
    tests = _by_asset(sheet, "B57", "martingale", columns, "esg_martingale", "Martingales")
    columns = ["asset", "expiry", "exact", "simulated", "std_error", "passed"]
    title = "Implied vols of puts"
    puts = _by_asset(sheet, "I57", "index_options", columns, "esg_puts", title)
    columns = ["expiry", "tenor", "quote_bp", "model_bp", "simulated_bp", "std_error_bp", "passed", "exported_bp"]
    swaptions = sheet.labelled(
        "I79", _TESTS("swaptions"), "swaptions", columns, name="esg_swaption_tests", title="Swaptions"
    )
    for at, asset, title in (
        ("B22:G37", "deflator", "Martingale test: deflator"),
        ("I22:O37", "equity", "Martingale test: equity"),
    ):
        time, ratio, error, exported = (
            _where(tests, column, "asset", asset) for column in ("time", "ratio", "std_error", "exported")
        )
        gap = [
            Series("Error before correction", f"={ratio}-1", f"={time}"),
            Series("As exported", f"={exported}-1", f"={time}", "line", GREEN),
        ]
        band = "Two standard errors", f"=-2*{error}", f"=2*{error}"
        sheet.fan_chart(at, title, gap, band, x_title="Years", y_format="0%", x_format="0")
    quotes, simulated = swaptions["quote_bp"], swaptions["exported_bp"]
    points = [
        Series("Swaptions", f"=IF(ISNUMBER({simulated}),{simulated},NA())", quotes),
        Series("Equal to the quote", quotes, style="line"),
    ]
    sheet.scatter_chart(
        "B38:G54", "Simulated swaption vols, in bp", points, x_title="Quote", y_format="0", x_format="0"
    )
    series = []
    for asset, colour in (("equity", NAVY), ("property", AMBER)):
        expiry, exact, simulated = (f"={_where(puts, c, 'asset', asset)}" for c in ("expiry", "exact", "simulated"))
        series += [
            Series(f"{asset.capitalize()}: exact", exact, expiry, "line", colour),
            Series(f"{asset.capitalize()}: simulated", simulated, expiry, "markers", colour),
        ]
    sheet.line_chart("I38:O54", "Implied vols of puts", series, x_title="Expiry, years", y_format="0%")
