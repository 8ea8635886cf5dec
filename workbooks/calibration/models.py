"""One sheet for each model, all laid out alike: estimates, then charts. Their long tables have sheets of their own."""

from collections.abc import Sequence

from xlsolv.headless.addresses import Area
from xlsolv.models import MarketModel, TermStructureModel, samples

from ..kit import DECIMAL2, GENERAL, INTEGER, MONTH, Block, Book, Figure, Series, Sheet
from ..kit.style import FLAG
from .tables import Call, by_parameter, columns_of, function_of, headed

CIR: Call = 'CIR_CALIBRATE(short_rates,,"{}",cir_options)'.format
GARCH: Call = 'HN_GARCH_CALIBRATE(equity_prices,equity_rate,"{}")'.format
VASICEK: Call = 'VASICEK2_CALIBRATE(zero_yields,,"{}",vasicek_options)'.format
SPREADS: Call = 'SPREAD_CALIBRATE(credit_spreads,recovery,,"{}",spread_options)'.format
CIR_PATHS: Call = 'MODEL_SCENARIOS(cir_summary,10,"{}","measure=real_world; paths=5000")'.format
_OPTION: Call = 'HN_GARCH_OPTION(garch_summary,100,SEQUENCE(11,1,75,5),1,"{}")'.format

_WIDTHS = {"B": 46, "C": 17, **dict.fromkeys("DEFG", 12), "H": 16, "I": 3, "J": 42, "K": 13}
_CHART_COLUMNS = (("B", "C"), ("D", "H"), ("J", "K"))
_CHART_ROWS = 16
_FIT = ("observations", "dt", "log_likelihood", "converged")
_FILTERED_FIT = (*_FIT, "rmse", "r_squared", "starts", "starts_at_best")


def _model_sheet(
    book: Book, name: str, subtitle: str, call: Call, model: MarketModel, fit: Sequence[str], held: Sequence[str]
) -> tuple[Sheet, list[str]]:
    """The sheet, and the places of its charts. ``held`` are the rows of the estimates that the model does not list."""
    sheet = book.sheet(name, f"{model.name[0].upper()}{model.name[1:]} model", subtitle, widths=_WIDTHS)
    sheet.warnings("B4:K6", "=" + call("warning"))
    prefix, function = name.lower(), function_of(call)
    rows = list(dict.fromkeys([*model.figures(), *held]))
    headings = ("Estimate", "Std. error", "Lower end", "Upper end", "Status")
    title = "Estimates and 95% intervals"
    by_parameter(sheet, "B9", call("intervals"), function, rows, headings, name=f"{prefix}_intervals", title=title)
    sheet.figures("J9", [Figure.declared(function.name, row, f"{prefix}_summary") for row in fit], title="The fit")
    tops = (first := 12 + len(rows)), first + _CHART_ROWS
    return sheet, [f"{left}{top}:{right}{top + _CHART_ROWS - 1}" for top in tops for left, right in _CHART_COLUMNS]


def _data(call: Call, output: str, header: str) -> str:
    return "=" + columns_of(call(output), header)


def _qq_chart(sheet: Sheet, at: str, call: Call, series: list[Series]) -> None:
    normal = _data(call, "qq", "normal")
    line = Series("Normal", normal, normal, "line")
    title = "Residuals against the normal distribution"
    sheet.scatter_chart(at, title, [line, *series], x_title="Normal quantile", x_format="0", y_format="0")


def _distribution_chart(sheet: Sheet, at: str, call: Call, title: str) -> None:
    maturity, today, mean, low, high = (
        _data(call, "distribution", header) for header in ("maturity", "today", "mean", "p0.5", "p99.5")
    )
    lines = [Series("Today", today, maturity), Series("Expected", mean, style="dashed")]
    sheet.fan_chart(at, title, lines, ("0.5% to 99.5%", low, high), x_title="Maturity in years", y_format="0.0%")


def add_cir(book: Book) -> None:
    subtitle = "dr = a (b - r) dt + sigma sqrt(r + shift) dW"
    held = ("r0", "lambda", "shift")
    sheet, charts = _model_sheet(book, "CIR", subtitle, CIR, samples.SHORT_RATE_MODEL, (*_FIT, "feller"), held)
    history = Series("Short rate", "=DROP(short_rates,1,1)", "=TAKE(DROP(short_rates,1),,1)")
    sheet.line_chart(charts[0], "History of the short rate", [history], x_format=MONTH, y_format="0.0%", legend=False)
    time, low, median, high = (_data(CIR_PATHS, "fan", header) for header in ("time", "p0.5", "p50", "p99.5"))
    lines, band = [Series("Median", median, time)], ("0.5% to 99.5%", low, high)
    sheet.fan_chart(charts[1], "Short rate over ten years", lines, band, x_title="Years", x_format="0", y_format="0.0%")
    _distribution_chart(sheet, charts[2], CIR, "Yields in one year")


def add_garch(book: Book) -> None:
    subtitle = "Log return = r + lambda h + sqrt(h) z, and next h = omega + beta h + alpha (z - gamma sqrt(h))²"
    fit, held = (*_FIT, "volatility"), ("rate", "dt", "h0")
    sheet, charts = _model_sheet(book, "GARCH", subtitle, GARCH, samples.EQUITY_MODEL, fit, held)
    history = Series("Index", "=DROP(equity_prices,1,1)", "=TAKE(DROP(equity_prices,1),,1)")
    sheet.line_chart(charts[0], "History of the index", [history], x_format=MONTH, y_format="#,##0", legend=False)
    volatility = Series("Volatility", _data(GARCH, "filtered", "volatility"), _data(GARCH, "filtered", "date"))
    sheet.line_chart(charts[1], "Yearly volatility", [volatility], x_format=MONTH, y_format="0%", legend=False)
    _qq_chart(sheet, charts[2], GARCH, [Series("Residuals", _data(GARCH, "qq", "residual"))])
    smile = (_data(_OPTION, "prices", header) for header in ("implied_volatility", "strike"))
    implied = Series("Implied volatility", next(smile), next(smile), "line+markers")
    title = "Implied volatility of one-year options"
    sheet.line_chart(charts[3], title, [implied], x_title="Strike", y_format="0%", legend=False)


def add_vasicek(book: Book) -> None:
    subtitle = "r = x1 + x2, with dx = k (theta - x) dt + sigma dW for each factor"
    model, fit = samples.YIELD_MODEL, (*_FILTERED_FIT, "volatility_ratio", "short_rate")
    sheet, charts = _model_sheet(book, "Vasicek", subtitle, VASICEK, model, fit, ("x1", "x2"))
    _curve_charts(sheet, charts, VASICEK, model)
    dates, first, second = (columns_of(VASICEK("factors"), header) for header in ("date", "x1", "x2"))
    # Only the factors' sum and movements are identified, not their levels.
    series = [Series("Short rate", f"={first}+{second}", f"={dates}")]
    series += [Series(f"Factor {k} less its mean", f"={x}-AVERAGE({x})") for k, x in enumerate((first, second), 1)]
    sheet.line_chart(charts[2], "Filtered short rate and factors", series, x_format=MONTH, y_format="0.0%")


def add_spreads(book: Book) -> None:
    subtitle = "The default intensity follows d lambda = alpha (gamma - lambda) dt + rho sqrt(lambda) dW"
    model, fit = samples.SPREAD_MODEL, (*_FILTERED_FIT, "quadrature_error")
    sheet, charts = _model_sheet(book, "Spreads", subtitle, SPREADS, model, fit, ("recovery", "intensity"))
    _curve_charts(sheet, charts, SPREADS, model)
    intensity = Series("Intensity", _data(SPREADS, "factors", "intensity"), _data(SPREADS, "factors", "date"))
    title = "Filtered default intensity"
    sheet.line_chart(charts[2], title, [intensity], x_format=MONTH, y_format="0.0%", legend=False)


def _curve_charts(sheet: Sheet, charts: Sequence[str], call: Call, model: TermStructureModel) -> None:
    """The charts that both filtered models have. The third place is left for the model's factors."""
    quotes, years = f"{model.quote.title()}s", "Maturity in years"
    maturity, fitted, market = (_data(call, "last_date", header) for header in ("maturity", "model", "market"))
    curves = [Series("Model", fitted, maturity), Series("Market", market, style="markers")]
    sheet.line_chart(charts[0], f"{quotes} on the last date", curves, x_title=years, y_format="0.0%")
    fitted, residuals = (f"TAKE(DROP({call(output)},1),,-1)" for output in ("fitted", "residuals"))
    history = [
        Series("Market", f"=IFERROR({fitted}+{residuals},NA())", _data(call, "factors", "date")),
        Series("Model", f"={fitted}"),
    ]
    qq = call("qq")
    longest = f"TAKE({qq},1,-1)"
    title = f'="History of the "&{longest}&" {model.quote}"'
    sheet.line_chart(charts[1], title, history, x_format=MONTH, y_format="0.0%")
    rmse = Series("Error", f"=10000*{columns_of(call('errors'), 'rmse')}", _data(call, "errors", "maturity"))
    title = "Root mean square error, in basis points"
    sheet.column_chart(charts[3], title, [rmse], x_title=years, y_range=(0, None), y_format="0", legend=False)
    shortest = Series(f"=INDEX({qq},1,3)", f"=CHOOSECOLS(DROP({qq},1),3)")
    _qq_chart(sheet, charts[4], call, [shortest, Series(f"={longest}", f"=TAKE(DROP({qq},1),,-1)")])
    _distribution_chart(sheet, charts[5], call, f"{quotes} in one year")
    maxima = {"rank": ("Rank", INTEGER), "log_likelihood": ("Log-likelihood", DECIMAL2)}
    maxima |= {"starts": ("Starts", INTEGER), "converged": ("Converged", FLAG)}
    title, at = "The maxima at which the search ended. The first is used", f"B{Area.parse(charts[5]).bottom + 3}"
    name = f"{sheet.canvas.name.lower()}_maxima"
    headed(sheet, at, f"DROP(TAKE({call('maxima')},,4),1)", maxima, name=name, title=title)


def add_tables(book: Book) -> list[Block]:
    """The figures behind the models' charts. Each table that can grow has nothing below it."""
    shown = []
    sheet = book.sheet(
        "One year ahead", "One year ahead", "What each model expects, and its 1-in-200 band", freeze="A7"
    )
    looks = {"maturity": ("Years", GENERAL)} | {
        header: (heading, "0.00%")
        for header, heading in {"today": "Today", "mean": "Mean", "p0.5": "Lower end", "p99.5": "Upper end"}.items()
    }
    for at, call, name, title in (
        ("B6", CIR, "cir_law", "CIR: yields"),
        ("H6", VASICEK, "vasicek_distribution", "Vasicek: yields"),
        ("N6", SPREADS, "spreads_distribution", "Spreads"),
    ):
        body = columns_of(call("distribution"), *looks)
        shown.append(headed(sheet, at, body, looks, name=name, title=title))

    about = "How near each model comes to the quotes, by maturity"
    sheet = book.sheet("Fit errors", "Fit errors", about)
    errors = ("maturity", "bias", "rmse", "largest", "r_squared")
    for at, call, name in (("B6", VASICEK, "Vasicek"), ("H6", SPREADS, "Spreads")):
        shown.append(sheet.labelled(at, call("errors"), "errors", errors, name=f"{name.lower()}_errors", title=name))

    about = "One-year options on an index of 100 under the GARCH model, in closed form and by simulation"
    sheet = book.sheet("Equity options", "Equity options", about)
    prices = ("strike", "call", "put", "implied_volatility")
    shown.append(sheet.labelled("B6", _OPTION("prices"), "prices", prices, name="garch_options", title="Prices"))
    check = ("strike", "call", "simulated", "std_error", "z")
    shown.append(
        sheet.labelled(
            "G6", _OPTION("check"), "check", check, name="garch_check", title="Closed form beside simulation"
        )
    )

    sheet = book.sheet("Filtered", "Filtered histories", "What each model infers for every date", freeze="A7")
    for at, call, output, columns, title in (
        ("B6", GARCH, "filtered", ("date", "log_return", "volatility", "residual"), "GARCH"),
        ("G6", VASICEK, "factors", ("date", "x1", "x2"), "Vasicek"),
        ("K6", SPREADS, "factors", ("date", "intensity"), "Spreads"),
    ):
        shown.append(sheet.labelled(at, call(output), output, columns, name=f"{title.lower()}_{output}", title=title))
    return shown


def add_parameters(book: Book) -> None:
    about = (
        "Each model as MODEL_BONDS and MODEL_SCENARIOS take it. To change a figure, copy the values to your own sheet"
    )
    sheet = book.sheet("Parameters", "Parameters for formulas", about)
    for at, call, name in (
        ("B", CIR, "CIR"),
        ("F", GARCH, "GARCH"),
        ("J", VASICEK, "Vasicek"),
        ("N", SPREADS, "Spreads"),
    ):
        labels = function_of(call).labels
        formats = {row: label.format for row, label in labels.items() if row != "warning"}
        # Without the warning, which stands in full on the model's own sheet.
        summary = f"=DROP({call('summary')},-1)"
        sheet.result(f"{at}6", summary, name=f"{name.lower()}_summary", formats=formats, title=name, code=["*"])
