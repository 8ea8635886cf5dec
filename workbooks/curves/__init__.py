"""The template ``curves``: both regimes' curves, a reconciliation with EIOPA, and each measure's effect."""

from .. import market_data
from ..kit import Book
from .inputs import add_liabilities
from .own_va import add_volatility_adjustment
from .reconciliation import add_reconciliation
from .report import fill_report, new_report
from .workings import add_curves, add_measures


def build() -> Book:
    book = Book(
        "Curves and long-term guarantees",
        "The risk-free curve under today's rules and those of 2027, and what each measure does to a best estimate.",
        steps=[
            "On Market data, enter the path of EIOPA's zip file of the month, or your own quotes and parameters.",
            "On Liabilities, paste your cash flows and assets. Clear the inputs of the measures that you do not use.",
            "On Volatility adjustment, enter the risk-corrected spread of 2027.",
            "Read the Report. Reconciliation compares all the rates with EIOPA's.",
        ],
        notes=[
            f"The sample has {market_data.SOURCE}",
            "Its weights of the last liquid forward rate are that workbook's example; the final ones are unconfirmed.",
            "The sample's liabilities, assets and reference portfolio are invented.",
            "Both regimes use the same date, quotes and UFR, so that only the rules differ.",
            "Each measure is shown alone against the basic curve: several of them exclude each other.",
        ],
    )
    report = new_report(book)
    market = market_data.add_sheet(book, currency=None, phase_in_year=2027)
    add_liabilities(book)
    add_volatility_adjustment(book, market)
    add_curves(book, market)
    add_measures(book)
    add_reconciliation(book)
    fill_report(report, market)
    return book
