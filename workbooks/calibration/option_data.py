"""The inputs of the risk-neutral scenarios: option quotes and assumptions."""

from dataclasses import replace

from xlsolv.esg import SetDesign, samples

from ..kit import AMOUNT, INTEGER, MARKET, Between, Book, Input, OneOf, Source
from ..market_data import SAMPLE, MarketData, Sample
from ..model_data import MODEL_OPTIONS, add_quotes

_SWAP_RATES = {1: 0.02122, 2: 0.02157, 3: 0.02237, 5: 0.02383, 7: 0.02512, 10: 0.02678, 15: 0.02863, 20: 0.029205}
SAMPLE_MARKET = Sample(samples.QUOTE_DATE, _SWAP_RATES)


def add_option_data(book: Book, market: MarketData) -> None:
    sheet = book.sheet("Option data", "Option data", "What the risk-neutral scenarios are fitted to", widths={"C": 13})
    sheet.parameters("B6", "esg_model_options", MODEL_OPTIONS, title="Model", prefix="esg_")
    size = [
        Input("paths", "Scenarios; an even number", SetDesign.paths, AMOUNT, Between(2, 1_000_000, whole=True)),
        Input("years", "Horizon", SetDesign.years, INTEGER, Between(1, 150, whole=True)),
        Input("seed", "Seed of the random numbers", SetDesign.seed, INTEGER, Between(0, 2**32 - 1, whole=True)),
    ]
    sheet.parameters("B14", "esg_set_options", size, title="Scenario set", prefix="esg_")
    export = [
        Input("file", "A .csv or .parquet file; blank for none", None),
        Input("overwrite", "Replace it if it holds something else", "no", valid=OneOf("no", "yes")),
    ]
    sheet.parameters("B19", "esg_export_settings", export, title="Export", prefix="esg_")

    add_quotes(sheet, 6, "esg_")
    _track(book, market)


def _track(book: Book, market: MarketData) -> None:
    """Someone who replaces only the histories has no use for the risk-neutral scenarios, nor for their inputs."""
    touched = f'eiopa_file<>"",quotes_source<>"{SAMPLE}",esg_file<>""'
    touched += ",NOT(esg_swaption_vols.is_sample),NOT(esg_equity_vols.is_sample)"
    book.define("wants_scenarios", f"=OR(histories_are_samples,{touched})")
    book.reference_date = "IF(OR(wants_scenarios,NOT(valuation_date.is_sample)),valuation_date,histories_end)"
    curve = ("valuation_date", "quotes", "ufr", "cra", "va")
    book.track("Market data", *(replace(market.sources[name], used="wants_scenarios") for name in curve))
    book.track(
        "Option data",
        Source("esg_swaption_vols", MARKET, label="Swaption volatilities", used="wants_scenarios"),
        Source("esg_equity_vols", label="Equity volatilities", used="wants_scenarios"),
    )
