"""The template ``solvency``: the standard formula from an insurer's assets and cash flows to its reports."""

from .. import market_data
from ..kit import Book
from . import dashboard, figures, inputs, market_values, segments, sensitivities, sheets, tracking, unit_linked
from .sample import sample
from .workings import Workings

_STEPS = (
    "On Market data, give the path of EIOPA's zip file of the month. On Figures, choose the rules and replace the "
    "insurer's figures.",
    "Paste the holdings on Assets, what the funds hold on Funds, and the best-estimate cash flows on Liabilities.",
    "With non-life or health business, fill in Non-life, Health and MCR segments.",
    "Enter losses that you compute elsewhere on Entered losses. Describe the policies on Linked policies, or switch "
    "that model off.",
    "Press Run on the xlsolv ribbon. Then read the Dashboard and its checks.",
)
_AMOUNT_WIDTH = 12.5


def build() -> Book:
    purpose = "The standard formula from assets and cash flows to the reports, today and from 2027."
    notes = ("The sample insurer is fictitious, and its figures are simulated, in thousands of euro.", *sheets.NOTES)
    book, insurer = Book("Solvency position", purpose, steps=_STEPS, notes=notes), sample()
    front = dashboard.new_page(book, "Dashboard", 12)
    market = market_data.add_sheet(book, currency="currency", va_2027=0.003, file_first=True, names=sheets.NAMES)
    figures.add(book, insurer.figures, {})
    holdings = inputs.add_tables(book, insurer)
    inputs.add_other_curves(book)
    market_values.add(book)
    segments.add(book)
    tracking.track_market_and_assets(book)
    tracking.track_liabilities(book, needed=True)
    unit_linked.add_policies(book)
    tracking.track_figures(book)
    workings = Workings(book)
    unit_linked.add_losses(book, workings)
    market_risk = sheets.add_position(book, market, holdings, unit_linked.MODEL, workings, _AMOUNT_WIDTH)
    sensitivities.add(book, market.quotes_today, unit_linked.FOR_SENSITIVITIES, '"pairs="&pairs')
    dashboard.market_chart(front, "B24:G39", market_risk)
    dashboard.balance_sheet(front, "H33")
    dashboard.fill(book, front, market, list(dashboard.tiles().values()), [], {})
    sheets.add_other_reports(book, _AMOUNT_WIDTH)
    sheets.arrange(book, "Dashboard", ["Linked policies"], ["Linked losses"])
    return book
