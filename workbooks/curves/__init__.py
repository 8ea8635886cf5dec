"""The template ``curves``: both regimes' curves, a reconciliation with EIOPA, and each measure's effect."""

from .. import market_data
from ..kit import Book
from .inputs import add_liabilities
from .reconciliation import add_reconciliation
from .report import add_report
from .workings import add_curves, add_measures, add_volatility_adjustment


def build() -> Book:
    book = Book(
        "Curves and long-term guarantees",
        "The risk-free curve under today's rules and those of 2027, and what each measure does to a best estimate.",
        steps=[
            "On Market data, paste the swap rates and enter EIOPA's parameters for the valuation date.",
            "On Liabilities, paste your cash flows and assets. On Volatility adjustment, enter the 2027 spread.",
            "On Reconciliation, enter the path of EIOPA's zip file for that month, to compare all 150 rates.",
            "Read the Report.",
        ],
        notes=[
            market_data.SOURCE,
            "The weights of the last liquid forward rate are that workbook's example; the final ones are unconfirmed.",
            "The liabilities, the assets and the reference portfolio are invented. Amounts are in thousands.",
            "Both regimes use the same date, quotes and UFR, so that only the rules differ.",
            "Each measure is shown alone against the basic curve: several of them exclude each other.",
        ],
    )
    market = market_data.add_sheet(book, currency=None, phase_in_year=2027)
    add_liabilities(book)
    add_curves(book)
    add_volatility_adjustment(book)
    add_measures(book)
    add_reconciliation(book)
    add_report(book, market)
    return book
