"""The option quotes and histories of a template, and the ``market`` and ``risks`` that are calibrated to them."""

from dataclasses import replace

from xlsolv.esg import Market, samples
from xlsolv.esg.market import PROPERTY_VOL

from .kit import (
    DATE,
    DECIMAL1,
    DECIMAL2,
    PERCENT1,
    PERCENT3,
    Between,
    Book,
    Check,
    Column,
    Figure,
    Input,
    OneOf,
    Sheet,
    Source,
)
from .solvency.tables import band, declared, widths, worded

EQUITY_VOLS = (1, 0.18), (5, 0.19), (10, 0.20)
"""Illustrations, not quotes."""
_SHARE, _CORRELATION = Between(0, 1), Between(-0.99, 0.99)
MODEL_OPTIONS = (
    Input("model", "Two factors of interest rates, or one", "g2", valid=OneOf("g2", "hull_white")),
    Input("equity_correlation", "Equity with the short rate", Market.equity_correlation, DECIMAL2, _CORRELATION),
    Input("property_vol", "Volatility of property", PROPERTY_VOL, PERCENT1, _SHARE),
    Input("dividend_yield", "Dividend yield", Market.dividend_yield, PERCENT1, Between(0, 0.2)),
    Input("rental_yield", "Rental yield", Market.rental_yield, PERCENT1, Between(0, 0.2)),
    Input(
        "equity_property_correlation",
        "Equity with property",
        Market.equity_property_correlation,
        DECIMAL2,
        _CORRELATION,
    ),
)
_HISTORIES = {
    # Furthest right, since a file of yields can have any number of maturities.
    "yield_history": ("P7", "Zero yields", ("1Y", "2Y", "5Y", "10Y", "20Y", "30Y"), PERCENT3),
    "index_history": ("B7", "Indices", ("equity", "property", "currency"), DECIMAL2),
    "spread_history": ("I7", "Credit spreads", ("corporate", "sovereign"), PERCENT3),
}
# The largest error of a good fit of two factors to a whole matrix is about twice this.
_LARGEST_RMSE_BP = 5


def add_quotes(sheet: Sheet, row: int, prefix: str = "") -> None:
    """The tables of equity and swaption volatilities, from column F."""
    columns = [Column("expiry", valid=Between(0, 100)), Column("vol", PERCENT1, _SHARE)]
    sheet.table(f"F{row}", f"{prefix}equity_vols", columns, EQUITY_VOLS, title="Equity: implied vols")
    (_, *tenors), *rows = samples.EXAMPLE_VOLS
    columns = [Column("expiry"), *(Column(tenor, DECIMAL2) for tenor in tenors)]
    sheet.table(f"I{row}", f"{prefix}swaption_vols", columns, rows, title="Swaptions: normal vols in bp, tenors across")


def add_market(book: Book, curve: str, used: str) -> tuple[Check, str]:
    """The sheets Option data and Option fit. ``market`` is blank unless ``used``. Gives a check and the warning."""
    subtitle = "What the risk-neutral scenarios are fitted to. Give quotes of the valuation date."
    sheet = book.sheet("Option data", "Option data", subtitle)
    standing_in = f"The sample has {samples.SOURCE}, of 30 September 2025. Its equity vols are illustrations."
    sheet.note("B4", f'=IF(swaption_vols.is_sample,"{standing_in}","")')
    sheet.parameters("B7", "esg_model_options", MODEL_OPTIONS, title="Model", prefix="esg_")
    add_quotes(sheet, 7)
    quotes = Source("swaption_vols", label="Swaption vols", used=used)
    book.track("Option data", quotes, replace(quotes, name="equity_vols", label="Equity vols", optional=True))

    def fit(output: str) -> str:
        return f'IF({used},ESG_CALIBRATE({curve},swaption_vols,equity_vols,"{output}",esg_model_options),"")'

    sheet = book.sheet("Option fit", "Option fit", "The risk-neutral market on which options and guarantees are valued")
    book.hidden("market", "=" + fit("summary"))
    names = ("a", "sigma", "b", "eta", "rho", "max_error_bp", "rmse_bp")
    figures = [Figure.declared("ESG_CALIBRATE", name, "market", total=name == "rmse_bp") for name in names]
    figures = [replace(each, formula=f'=IF({used},{str(each.formula)[1:]},"")') for each in figures]
    sheet.figures("B6", figures, title="Interest rates", span=4)
    sheet.note(
        "B14", f'=IF({used},"Volatility of equity over the short rate: "&VLOOKUP("equity_vol",market,2,FALSE),"")'
    )
    sheet.result(
        "B17", "=" + fit("errors"), formats=DECIMAL1, code=["*"], title="Model less quote, in bp, with tenors across"
    )
    close = f'=IF({used},VLOOKUP("rmse_bp",market,2,FALSE)<={_LARGEST_RMSE_BP},"n/a")'
    return Check(f"The scenarios fit the swaptions within {_LARGEST_RMSE_BP} bp", close, name="option_fit"), fit(
        "warning"
    )


def add_risks(book: Book, used: str) -> str:
    """The sheets Risk history and Risks. ``risks`` is blank unless ``used``. Gives the warning."""
    subtitle = "Optional: your own histories, daily to quarterly. A risk without one takes the built-in calibration."
    sheet = book.sheet("Risk history", "History of the risks", subtitle)
    sheet.note(
        "B4", "Give ten years or more, up to the valuation date. Rename the columns as you need, or leave some empty."
    )
    for name, (at, title, headers, format) in _HISTORIES.items():
        sheet.table(at, name, [Column("date", DATE), *(Column(header, format) for header in headers)], [], title=title)
        book.track("History", Source(name, label=title, history=True, optional=True, used=used))

    def law(output: str) -> str:
        # Each table is also named in a call of its own, so that xlsolv run knows how to read a file for it.
        whole, filled = (
            f'RISK_CALIBRATE({",".join(map(given.format, _HISTORIES))},"{output}","regime="&regime)'
            for given in ("{0}", 'IF(COUNT({0})>0,{0},"")')
        )
        return f'IF({used},IF({"*".join(f"COUNT({name})" for name in _HISTORIES)}>0,{whole},{filled}),"")'

    risks = book.hidden("risks", "=" + law("risks"))
    sheet = book.sheet(
        "Risks",
        "One-year risks",
        "The 1-in-200 changes over a year, in each row's unit",
        widths=widths("B", 18, 6, *[11] * 6, 104),
    )
    columns = ("factor", "unit", "down", "up", "worst_down", "worst_up", "standard_down", "standard_up", "source")
    labels = declared("RISK_CALIBRATE", "risks", columns)
    band(sheet, "B5", [label.text for label in labels.values()], lines=3, last_texts=1)
    shown = ",".join([worded(risks["factor"]), *(f'IF({risks[c]}="","",{risks[c]})' for c in columns[1:])])
    sheet.result("B6", f'=IF({used},HSTACK({shown}),"The internal model is off.")', formats=DECIMAL1, header=False)
    return law("warning")
