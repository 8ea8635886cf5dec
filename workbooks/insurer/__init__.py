"""The template ``insurer``: a quarter-end in one workbook, from market data and policies to the reports."""

from dataclasses import replace

from xlsolv.sample_insurer import sample_insurer
from xlsolv.sample_insurer.insurer import FIGURES, NAME

from .. import market_data, model_data
from ..kit import AMOUNT, TEXT, Book, Column
from ..solvency import dashboard, figures, inputs, market_values, segments, sensitivities, sheets, tracking
from ..solvency.inputs import Sample
from ..solvency.workings import Workings
from . import best_estimates, internal_model, policies, settings

_STEPS = (
    "On Market data, give the path of EIOPA's zip file of the month. On Figures, replace the insurer's figures.",
    "Paste the holdings on Assets and the model points on Policies, and set the Assumptions. Cash flows that you "
    "project elsewhere go on Liabilities.",
    "Paste the swaption vols on Option data. Your own histories on Risk history are optional.",
    "On Settings, switch the internal model off if you want the standard formula alone.",
    "Press Run on the xlsolv ribbon. Read the Report, and resolve what the sheets Input status and Warnings list.",
)
_NOTES = (
    "The sample is a fictitious Italian life insurer, in euro. None of its figures is any real insurer's.",
    "Policies and Liabilities add up, so enter each policy in only one of them.",
    *sheets.NOTES,
)
_FIGURE_NOTES = {
    "capital_at_risk": "Excluding the sheet Policies, which is computed",
    "ceded_other": "Without the quota share of Policies",
}
_ASSET_COLUMNS = (Column("country", TEXT), Column("book_value", AMOUNT), Column("segregated_fund", TEXT))
_AMOUNT_WIDTH = 13


def sample() -> Sample:
    tables = sample_insurer(market_values.sample_curve()).tables()
    reported = {"share_capital": 80e6, "share_premium": 20e6, "linked_with_guarantees": 0.3}
    return Sample({"company": NAME, "amounts_in": "units", **FIGURES, **reported}, tables)


def build() -> Book:
    purpose = "A quarter-end in one workbook: best estimates, the standard formula, the internal model and the reports."
    book, insurer = Book("Insurer", purpose, steps=_STEPS, notes=_NOTES), sample()
    front = dashboard.new_page(book, "Report", _AMOUNT_WIDTH)
    market = market_data.add_sheet(book, currency="currency", va_2027=0.003, names=sheets.NAMES)
    figures.add(book, insurer.figures, _FIGURE_NOTES)
    holdings = inputs.add_tables(book, insurer, _ASSET_COLUMNS)
    inputs.add_other_curves(book)
    market_values.add(book)
    segments.add(book)
    settings.add(book)
    tracking.track_market_and_assets(book)
    policies.add(book, insurer)
    tracking.track_liabilities(book, needed=False)
    tracking.track_figures(book)

    fit, option_warning = model_data.add_market(book, "TAKE(shocks_today,,2)", "OR(has_policies,use_internal_model)")
    risk_warning = model_data.add_risks(book, "use_internal_model")
    book_checks, book_warning = best_estimates.add(book)
    sheets.add_position(book, market, holdings, best_estimates.MODEL, Workings(book), _AMOUNT_WIDTH)
    sensitivities.add(book, market.quotes_today, best_estimates.FOR_SENSITIVITIES, best_estimates.RUN_OPTIONS)
    run = internal_model.add(book)
    note = internal_model.show(run, front, "B24", "H33")
    tiles = dashboard.tiles()
    without = tiles.pop("scr_ratio_without_measures")
    book.define("scr_ratio_without_measures", str(without.formula))
    tiles["scr_ratio"] = replace(
        tiles["scr_ratio"], note='="Without measures: "&FIXED(100*scr_ratio_without_measures,1)&"%"'
    )
    warnings = {
        "Policies": book_warning,
        "Option fit": option_warning,
        "Risks": risk_warning,
        "Internal model": run.warning,
    }
    checks = [fit, *book_checks, internal_model.CHECK]
    dashboard.fill(book, front, market, [*tiles.values(), internal_model.TILE], checks, warnings, note)
    sheets.add_other_reports(book, _AMOUNT_WIDTH)
    own_inputs = ["Policies", "Assumptions", "Option data", "Risk history", "Settings"]
    sheets.arrange(book, "Report", own_inputs, ["Best estimates"], [*internal_model.SHEETS, "Option fit", "Risks"])
    return book
