"""The sheets of the one-year risks, and of their backtest."""

from dataclasses import replace

from ..kit import GENERAL, MONTH, Block, Book, Series, Sheet
from ..kit.style import RED
from .tables import Call, declared, headed, in_words

LAW: Call = 'RISK_CALIBRATE(law_yields,law_indices,law_spreads,"{}",law_call_options)'.format
BACKTEST: Call = 'RISK_BACKTEST(law_yields,law_indices,law_spreads,"{}",backtest_options)'.format

HISTORIES = {"law_yields": "zero_yields", "law_indices": "equity_prices", "law_spreads": "credit_spreads"}
_LEAST_DAYS = 1550
"""Three years before the backtest's first band, a year for its outcome, and some room."""
METHODS = {
    "history": "History", "plain_t": "Plain Student t", "vasicek": "Vasicek", "cir": "CIR",
    "heston_nandi": "Heston-Nandi GARCH", "duffie_singleton": "Duffie-Singleton",
}  # fmt: skip
_FAMILIES = {"yield_": "Yield, ", "spread_": "Spread, ", "sovereign_": "Government spread, "}
_FACTORS = {
    "level": "Level of the curve", "slope": "Slope of the curve", "curvature": "Curvature of the curve",
    "equity": "Equity", "property": "Property", "currency": "Currency",
    "equity_vol": "Implied volatility of equity", "rate_vol": "Implied volatility of rates",
    "corporate": "Corporate spread", "sovereign": "Government spread",
    "lapse": "Lapses", "mortality": "Mortality", "longevity": "Longevity", "expenses": "Expenses",
    "mass_lapse": "Mass lapse", "catastrophe": "Catastrophe",
}  # fmt: skip
_SHOCKS = ("unit", "down", "up", "worst_down", "worst_up", "standard_down", "standard_up")
_VERDICT = ("method", "outcomes", "breaches", "below", "above", "width", "score", "p_value")
_BAND = ("date", "factor", "method", "down", "up", "outcome", "kind")


def dates_of(history: str) -> str:
    return f"TAKE(DROP({history},1),,1)"


def is_long(history: str) -> str:
    return f"MAX({dates_of(history)})-MIN({dates_of(history)})>={_LEAST_DAYS}"


def _define_inputs(book: Book) -> None:
    """A history that is too short for the law still serves its own model, so it is left out and not refused."""
    for name, history in HISTORIES.items():
        book.define(name, f'=IF({is_long(history)},{history},"")')
    book.define("has_backtest", f"=OR({','.join(map(is_long, HISTORIES.values()))})")
    book.define("spread_factor", '=IF(RIGHT(bond_class,10)="government","sovereign","corporate")')
    middle = "INDEX(credit_spreads,1,1+ROUNDUP((COLUMNS(credit_spreads)-1)/2,0))"
    spread = f'IF({is_long("credit_spreads")},IF(spread_column="",{middle},spread_column)&"","")'
    equity = f'IF(AND({is_long("equity_prices")},COLUMNS(equity_prices)=2),INDEX(equity_prices,1,2)&"","")'
    named = f'HSTACK("equity",{equity}),HSTACK(spread_factor,{spread})'
    book.define("backtest_options", f"=VSTACK(DROP(law_options,-1),{named})")
    book.define("law_call_options", f'=VSTACK(law_options,{named},HSTACK("regime",regime&""))')


def add_risks(book: Book) -> Block:
    """Returns the shocks by factor."""
    _define_inputs(book)
    sheet = book.sheet("Risks", "One-year risks", "The 1-in-200 changes over a year, in each row's unit")
    sheet.warnings("B4:J5", "=" + LAW("warning"))
    shocks = book.hidden("risk_law", "=" + LAW("risks"))
    looks = {"factor": ("Risk", GENERAL)} | declared(LAW, "risks", _SHOCKS) | {"source": ("Source", GENERAL)}
    factors = shocks["factor"]
    for prefix, words in _FAMILIES.items():
        factors = f'SUBSTITUTE({factors},"{prefix}","{words}")'
    source = f'IF(LEFT({shocks["source"]},4)="Your","This workbook",IF({shocks["unit"]}="","","Comes with xlsolv"))'
    figures = (f'IF({shocks[header]}="","",{shocks[header]})' for header in _SHOCKS)
    known = in_words(shocks["factor"], _FACTORS)
    body = f'HSTACK(IF({known}="",{factors},{known}),{",".join(figures)},{source})'
    headed(sheet, "B8", body, looks, name="risk_shocks")
    sheet.note(
        "B6",
        "To see the correlations, or to copy and change a shock, type =risk_law on an empty sheet.",
    )
    longest = f'TAKE(FILTER({shocks["factor"]},LEFT({shocks["factor"]},6)="yield_"),-1)'
    book.define("report_yield", f'=IF(ISNUMBER(MATCH("yield_10Y",{shocks["factor"]},0)),"yield_10Y",{longest})')
    sources = book.sheet(
        "Risk sources", "Sources of the one-year risks", "The data behind each shock", widths={"C": 165}
    )
    texts = f'SUBSTITUTE({shocks["source"]},"Your history","The history in this workbook")'
    columns = {"factor": ("Risk", GENERAL), "source": ("Source", GENERAL)}
    headed(sources, "B5", f"HSTACK(DROP(TAKE(risk_shocks,,1),1),{texts})", columns, name="risk_sources")
    return shocks


def add_backtest(book: Book) -> Block:
    """Returns the verdicts by kind of risk and method."""
    about = "Bands of 99% set at each month-end from the past alone. A correct band is breached 1% of the time"
    widths = {"B": 12, "C": 20, **dict.fromkeys("DEFGH", 15), "I": 28, "J": 26}
    sheet = book.sheet("Backtest", "Backtest of the one-year risks", about, widths=widths)
    sheet.warnings(
        "B4:J5", f'=IF(has_backtest,{BACKTEST("warning")},"No history is long enough: give over four years.")'
    )
    methods = _backtest_table(sheet, "B25", "methods", ("kind", *_VERDICT), "All methods")
    sheet.note(
        "B37",
        "History is the default method, and Plain Student t is a benchmark without its refinements. The others are "
        "the market models, with their robust options.",
    )
    _backtest_table(sheet, "B40", "series", ("factor", *_VERDICT), "Each history")
    detail = book.sheet("Bands", "Bands of the backtest", "Each band, and the change that followed it", freeze="A6")
    bands = _bands(detail)
    _band_chart(book, sheet, "B7:E22", bands, "yield", "vasicek")
    _band_chart(book, sheet, "F7:H22", bands, "index", "heston_nandi")
    _band_chart(book, sheet, "I7:J22", bands, "spread", "duffie_singleton")
    return methods


def _backtest_table(sheet: Sheet, at: str, table: str, columns: tuple[str, ...], title: str) -> Block:
    """Under its declared labels, and empty where no history is long enough."""
    looks, place = declared(BACKTEST, table, columns), columns.index("method")
    methods, after = in_words(f"CHOOSECOLS(body,{place + 1})", METHODS), range(place + 2, len(columns) + 1)
    parts = f"TAKE(body,,{place}),{methods},CHOOSECOLS(body,{','.join(map(str, after))})"
    rows = f"LET(body,DROP({BACKTEST(table)},1),HSTACK({parts}))"
    return headed(sheet, at, rows, looks, name=f"backtest_{table}", title=title, only_if="has_backtest")


def _bands(sheet: Sheet) -> Block:
    """Thousands of rows, so the methods keep their names and the formula stays short."""
    looks = dict(declared(BACKTEST, "bands", _BAND).values())
    headings, blanks = ",".join(f'"{heading}"' for heading in looks), ",".join('""' for _ in looks)
    formula = f"=VSTACK({{{headings}}},IF(has_backtest,DROP({BACKTEST('bands')},1),{{{blanks}}}))"
    return replace(sheet.result("B5", formula, name="backtest_bands", formats=looks, code=["Method"]), headers=_BAND)


def _band_chart(book: Book, sheet: Sheet, at: str, bands: Block, kind: str, model: str) -> None:
    """Of the middle one of the histories of this kind."""
    names = f'UNIQUE(FILTER({bands["factor"]},{bands["kind"]}="{kind}","none"))'
    factor = book.define(f"backtest_{kind}", f"=INDEX({names},ROUNDUP(ROWS({names})/2,0))")

    def of(method: str, header: str) -> str:
        rows = f'({bands["kind"]}="{kind}")*({bands["factor"]}={factor})*({bands["method"]}="{method}")'
        return f"FILTER({bands[header]},{rows},NA())"

    def model_line(header: str) -> str:
        return f"=XLOOKUP({of('history', 'date')},{of(model, 'date')},{of(model, header)},NA())"

    lines = [
        Series("Outcome", "=" + of("history", "outcome"), "=" + of("history", "date")),
        Series("Model, upper", model_line("up"), style="dashed", colour=RED),
        Series("Model, lower", model_line("down"), style="dashed", colour=RED),
    ]
    band = "Default band", "=" + of("history", "down"), "=" + of("history", "up")
    title = f'="Next year\'s change of the {kind}: "&{factor}'
    sheet.fan_chart(at, title, lines, band, x_format=MONTH, y_format="0%" if kind == "index" else "0.0%")
