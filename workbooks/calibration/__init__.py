"""The template ``calibration``: from histories to the one-year risks, the four market models and their SCRs."""

from xlsolv.esg import samples

from .. import market_data
from ..kit import Book
from .inputs import add_histories, add_settings
from .models import add_cir, add_garch, add_parameters, add_spreads, add_tables, add_vasicek
from .option_data import SAMPLE_MARKET, add_option_data
from .released import keep_released_names
from .report import add_zero_bonds, fill_report, new_report
from .risk_neutral import add_risk_neutral
from .risks import add_backtest, add_risks
from .studies import add_scenarios, add_validation


def build() -> Book:
    book = Book(
        "Market model calibration",
        "Fits models of rates, equity and spreads to history, and sets their SCRs beside the standard formula's.",
        steps=[
            "Paste your histories over the samples on Histories and Spread history. Clear any rows left below them.",
            "Review Settings.",
            "Press Run on the xlsolv ribbon. The cells of the long calculations show #N/A until it has finished.",
            "Read the shocks on Risks, and see on Backtest how each method would have performed in the past.",
            "On each model's sheet, read the red warnings and the status of each parameter.",
            "Check Validation, Stability and Scenarios, then print Report.",
            "For risk-neutral scenarios, name EIOPA's file on Market data and paste your quotes on Option data. "
            "Then read Option fit and the two sheets after it.",
        ],
        notes=[
            "The sample histories are simulated from the models themselves, so they fit better than real ones will.",
            "The sample's swap rates are Bloomberg's composite ones of 30 September 2025, and not EIOPA's. "
            f"Its swaptions are of the same day: {samples.SOURCE}. Its equity volatilities are invented.",
            "A history of less than about four years is left out of Risks and Backtest. The built-in calibration is "
            "used in its place.",
            "Yields and spreads are continuously compounded zero rates, as decimals or percentages. A blank is a "
            "missing quote.",
            "An SCR here is the share of a zero bond's price that is lost at the one-year 99.5% quantile. As under the "
            "standard formula, the bond does not age.",
            "For your own formulas, the sheet Parameters has each model as the functions take it. The name risk_law "
            "gives the argument risks, with all its correlations, and esg_market gives the argument market.",
        ],
    )
    report = new_report(book)
    add_settings(book)
    add_histories(book)
    market = market_data.add_sheet(book, reform=False, va=0.0, sample=SAMPLE_MARKET)
    add_option_data(book, market)
    shocks, verdicts = add_risks(book), add_backtest(book)
    for add_sheet in (add_cir, add_garch, add_vasicek, add_spreads, add_validation, add_scenarios):
        add_sheet(book)
    fill_report(report, add_zero_bonds(book), shocks, verdicts)
    add_risk_neutral(book, market)
    keep_released_names(book, add_tables(book))
    add_parameters(book)
    return book
