"""The standard formula on 50,000 asset lines, and the sensitivities: ``python -m benchmarks.standard_formula``."""

import datetime as dt
import os
import tempfile

import numpy as np

import xlsolv
from benchmarks.harness import best_time, show
from xlsolv.curves import LogLinearCurve
from xlsolv.functions.calls import forget
from xlsolv.sample_insurer import sample_insurer
from xlsolv.sample_insurer.insurer import FIGURES as SAMPLE_FIGURES
from xlsolv_workbooks import market_data

LINES = 50_000
CLASSES = {
    "corporate_bond": 0.5, "covered_bond": 0.1, "eea_government": 0.15, "equity_type1": 0.15, "equity_type2": 0.04,
    "property": 0.03, "cash": 0.02, "receivable": 0.01,
}  # fmt: skip
RATINGS = ["AAA", "AA-", "Aa2", "A+", "A2", "BBB", "Baa3", "BB+", "B", "NR"]
FIGURES = "mcr_floor=4; symmetric_adjustment=5%"


def simulated_assets(count, with_cash_flows):
    """Cells of a simulated portfolio. Its bonds have a duration, or else nominal, coupon and maturity date."""
    rng = np.random.default_rng(1)
    rows = [
        ["name", "asset_class", "value", "currency", "issuer", "rating", "duration", "nominal", "coupon", "maturity"]
    ]
    classes = rng.choice(list(CLASSES), count, p=list(CLASSES.values())).tolist()
    for i, (asset_class, draws) in enumerate(zip(classes, rng.random((count, 6)).tolist(), strict=True)):
        value, terms = 1 + 100 * draws[0], [None] * 4
        if asset_class.endswith(("bond", "government")):
            maturity = market_data.VALUATION_DATE + dt.timedelta(days=int(36 + 30 * 365 * draws[3]))
            bullet = [None, value * (0.9 + 0.2 * draws[1]), 0.06 * draws[2], maturity]
            terms = bullet if with_cash_flows else [20 * draws[3], None, None, None]
        currency = "USD" if asset_class.startswith("equity") and draws[1] < 0.4 else "EUR"
        issuer, rating = f"Issuer {int(draws[4] ** 3 * count / 10)}", RATINGS[int(draws[5] * len(RATINGS))]
        rows.append([f"XS{i:010d}", asset_class, value, currency, issuer, rating, *terms])
    return rows


def main():
    quotes = list(market_data.LIQUID_SWAP_RATES.items())
    curves = xlsolv.call(
        "SF_INTEREST_SHOCKS",
        *(xlsolv.call("SW_CURVE", quotes, market_data.UFR, market_data.CRA, va) for va in (0.0, market_data.VA)),
    )
    liabilities = [["time", "amount", "business"], *([month / 12, 4000.0, "other"] for month in range(1, 721))]

    def seconds(assets, repeats):
        def position():
            forget()
            tables = (assets, liabilities, curves, FIGURES, [["longevity", 1e4]], None, None, None, None)
            return xlsolv.call("SF_SOLVENCY", *tables, "summary", f"valuation_date={market_data.VALUATION_DATE}")

        return best_time(position, repeats)

    by_duration = seconds(simulated_assets(LINES, False), 3)
    by_cash_flow = seconds(simulated_assets(LINES, True), 3)
    show(f"SF_SOLVENCY, {LINES:,} asset lines, bonds by duration", by_duration, "s", at_most=2)
    show(f"SF_SOLVENCY, {LINES:,} asset lines, bonds by cash flow", by_cash_flow, "s", at_most=2)
    show("Ten times the lines, over that time", seconds(simulated_assets(10 * LINES, True), 1) / by_cash_flow, "x")
    sensitivities(quotes, curves)


def sensitivities(quotes, curves):
    """The usual set on the sample insurer, against the two calls that each row would take by hand."""
    curve = LogLinearCurve.from_spots(*zip(*(row[:2] for row in curves[1:]), strict=True))
    tables = sample_insurer(curve).tables()
    assets, flows, figures = (tables[name] for name in ("assets", "liabilities", "figures"))
    book = [tables[name] for name in ("assumptions", "model_points", "mortality")]
    source = quotes, market_data.UFR, market_data.CRA, market_data.VA

    def by_hand():
        shocked = xlsolv.call("SF_LIFE_BOOK", *book, curves, None, assets, SAMPLE_FIGURES["symmetric_adjustment"])
        return xlsolv.call("SF_SOLVENCY", assets, flows, curves, figures, *[None] * 13, shocked)

    def unstored(job):
        with tempfile.TemporaryDirectory() as store:
            os.environ["XLSOLV_STORE"] = store
            forget()
            job()

    one = best_time(lambda: unstored(by_hand), 2)
    cells = assets, flows, curves, figures, *source, *[None] * 6, *book
    whole = best_time(lambda: unstored(lambda: xlsolv.call("SF_SENSITIVITIES", *cells)), 1)
    show("SF_SENSITIVITIES, the sample insurer, 12 rows of 10,000 paths", whole, "s", at_most=15)
    show("  over twelve runs of SF_LIFE_BOOK and SF_SOLVENCY", whole / (12 * one), "x")


if __name__ == "__main__":
    main()
