"""The sheets that the user fills in."""

from typing import Any

from .. import calibration_samples as samples
from ..kit import (
    DATE,
    DECIMAL2,
    DECIMAL4,
    INTEGER,
    PERCENT0,
    PERCENT2,
    PERCENT3,
    Between,
    Book,
    Column,
    Input,
    OneOf,
    Sheet,
    Source,
)

SAMPLE_SOURCE = "Simulated samples"
HISTORY_NAMES = ("short_rates", "equity_prices", "zero_yields", "credit_spreads")
_RATE = Between(-0.1, 0.5)
_CORRELATION = Between(-1, 1)
_REVERTING = [
    Input(
        "sampling",
        "Dates used: all, or the last of each week or month",
        "weekly",
        valid=OneOf("all", "weekly", "monthly"),
    ),
    Input(
        "speeds",
        "With bootstrap, mean reversion is corrected for bias",
        "bootstrap",
        valid=OneOf("bootstrap", "likelihood"),
    ),
]


def add_settings(book: Book) -> None:
    sheet = book.sheet(
        "Settings",
        "Settings",
        "The settings that you choose; the other parameters are estimated",
        widths={"B": 20, "C": 18},
    )
    general = [
        Input("data_source", "Source of the histories, shown on the report", SAMPLE_SOURCE),
        Input("regime", "Rules of the standard formula", "current", valid=OneOf("current", "2027")),
        Input("equity_rate", "Risk-free rate over the equity history", 0.04, PERCENT2, _RATE),
        Input("recovery", "Share of value that survives a default", 0.4, PERCENT0, Between(0, 0.99)),
        Input("rating", "Rating of the issuer, for the standard formula", "BBB"),
        Input(
            "bond_class",
            "Class of the bonds, for the standard formula",
            "corporate_bond",
            valid=OneOf("corporate_bond", "covered_bond", "eea_government", "other_government", "supranational"),
        ),
        Input("spread_column", "Maturity of the spreads that sets their one-year risk; blank for the middle one", None),
    ]
    sheet.parameters("B6", "general_settings", general, title="General")
    law = [
        Input("rate_model", "Source of the shocks to yields", "history", valid=OneOf("history", "vasicek", "cir")),
        Input("equity_model", "Source of the shocks to equity", "history", valid=OneOf("history", "heston_nandi")),
        Input("spread_model", "Source of the shocks to spreads", "history", valid=OneOf("history", "duffie_singleton")),
        Input("tail", "Degrees of freedom; fewer give heavier tails", 5, valid=Between(2.5, 1000)),
        Input("copula", "With student, extreme moves come together", "student", valid=OneOf("student", "gaussian")),
    ]
    sheet.parameters("B15", "law_options", law, title="One-year risks", prefix="law_")
    cir = [
        Input("shift", "Allows rates down to minus this; auto lets the fit choose", "auto", PERCENT2),
        Input("lambda", "Market price of risk; negative for a term premium", 0.0, DECIMAL4, Between(-10, 10)),
    ]
    sheet.parameters("B22", "cir_options", [*cir, *_REVERTING], title="CIR short rate", prefix="cir_")
    vasicek = [
        Input("starts", "Sobol starts; use 800 for a final run", 64, INTEGER, Between(1, 20_000, whole=True)),
        Input("rho_min", "Lowest correlation of the factors", -0.97, DECIMAL2, _CORRELATION),
        Input("rho_max", "Highest correlation", 1.0, DECIMAL2, _CORRELATION),
        Input("long_run_mean_min", "Lowest long-run mean of the short rate", -0.04, PERCENT2, _RATE),
        Input("long_run_mean_max", "Highest long-run mean", 0.04, PERCENT2, _RATE),
        Input("y_infinity_min", "Lowest yield at infinite maturity; blank for none", None, PERCENT2, _RATE),
        Input("y_infinity_max", "Highest yield at infinite maturity; blank for none", None, PERCENT2, _RATE),
        Input("sigma_max", "Highest volatility of a factor; blank for none", None, PERCENT2, Between(0.0001, 1)),
        Input("compounding", "Compounding of the yields given", "continuous", valid=OneOf("continuous", "annual")),
        Input("robust", "An intercept and an error for each maturity", True, valid=OneOf(True, False)),
    ]
    sheet.parameters("B28", "vasicek_options", [*vasicek, *_REVERTING], title="Two-factor Vasicek", prefix="vasicek_")
    spread = [Input("starts", "Sobol starts", 4, INTEGER, Between(1, 1000, whole=True))]
    sheet.parameters("B42", "spread_options", [*spread, *_REVERTING], title="Credit spreads", prefix="spread_")
    recovery = [
        Input("histories", "Histories simulated from the Vasicek fit", 40, INTEGER, Between(1, 20_000, whole=True)),
        Input("start", "Where the optimiser starts on each", "nearby", valid=OneOf("nearby", "sobol")),
    ]
    sheet.parameters("B47", "validation_options", recovery, title="Recovery test", prefix="validation_")
    particles = [Input("particles", "In each of eight runs", 4000, INTEGER, Between(100, 2_000_000, whole=True))]
    sheet.parameters("B51", "particle_options", particles, title="Particle filter", prefix="validation_")
    scenarios = [
        Input("model", "Model to simulate", "Vasicek", valid=OneOf("CIR", "GARCH", "Vasicek", "Spreads")),
        Input("horizon", "Years", 30, INTEGER, Between(1, 150, whole=True)),
        Input("paths", "Number of scenarios", 5000, INTEGER, Between(2, 1_000_000, whole=True)),
        Input("seed", "Seed of the random numbers", 1, INTEGER, Between(0, 2**32 - 1, whole=True)),
        Input("file", "A .csv or .parquet file for the whole set; blank for none", None),
        Input("file_measure", "Measure of that set", "risk_neutral", valid=OneOf("risk_neutral", "real_world")),
        Input("overwrite", "Replace that file if it holds something else", "no", valid=OneOf("no", "yes")),
    ]
    sheet.parameters("B54", "scenario_settings", scenarios, title="Scenarios", prefix="scenario_")


def add_histories(book: Book) -> None:
    """Each history of curves has nothing to its right, so that it can gain maturities."""
    market = book.sheet("Histories", "Histories", "Of the short rate, an equity index and zero yields", freeze="A7")
    _history(market, "B6", "short_rates", "Short rate", samples.short_rates(), PERCENT3)
    _history(market, "E6", "equity_prices", "Equity index", samples.equity_prices(), DECIMAL2)
    _history(market, "H6", "zero_yields", "Zero yields", samples.yield_curves(), PERCENT3)
    spreads = book.sheet(
        "Spread history", "History of credit spreads", "For one class and rating of bond, by maturity", freeze="A7"
    )
    _history(spreads, "B6", "credit_spreads", "Credit spreads", samples.spread_curves(), PERCENT3)
    # A simulated history is of no date in particular.
    last = {name: f"IF({name}.is_sample,0,MAX(INDEX({name},0,1)))" for name in HISTORY_NAMES}
    book.track("Histories", *(Source(name, history=True, date=date) for name, date in last.items()))
    book.define("histories_are_samples", f"=AND({','.join(f'{name}.is_sample' for name in HISTORY_NAMES)})")
    book.define("histories_end", f"=MAX({','.join(last.values())})")


def _history(sheet: Sheet, at: str, name: str, title: str, rows: list[list[Any]], number_format: str) -> None:
    (_, *headers), *body = rows
    columns = [Column("date", DATE), *(Column(header, number_format) for header in headers)]
    sheet.table(at, name, columns, body, title=title)
