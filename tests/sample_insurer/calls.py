"""The sample insurer on the sample's market, through the worksheet functions."""

import functools

import xlsolv
from xlsolv.curves import LogLinearCurve
from xlsolv.functions import registry
from xlsolv.sample_insurer import sample_insurer
from xlsolv_workbooks import market_data

MARKET = "a=0.77; sigma=0.0127; b=0.0146; eta=0.0077; rho=-0.85; equity_vol=18%; property_vol=11%"


def call(function, output=None, options=None, **arguments):
    """A worksheet function with its arguments by name."""
    given = arguments | {"output": output} | ({"options": options} if options else {})
    names = [argument.name for argument in registry.find(function).arguments]
    assert given.keys() <= set(names)
    return xlsolv.call(function, *(given.get(name) for name in names))


def figures_of(summary):
    return {row[0]: row[1] for row in summary[1:]}


def quotes(shift=0.0):
    weights = market_data.EXAMPLE_LLFR_WEIGHTS
    rows = ([tenor, rate + shift, weights.get(tenor, 0)] for tenor, rate in market_data.SWAP_RATES.items())
    return [["maturity", "rate", "weight"], *rows]


def shocks(shift=0.0, va=market_data.VA, ufr=market_data.UFR, regime="current"):
    if regime == "2027":
        return xlsolv.call("SF_FSP_SHOCKS", quotes(shift), ufr, market_data.CRA, va)
    curves = (xlsolv.call("SW_CURVE", quotes(shift), ufr, market_data.CRA, v, None, "llp=20") for v in (0, va))
    return xlsolv.call("SF_INTEREST_SHOCKS", *curves)


def basic_curve(table):
    return LogLinearCurve.from_spots(*zip(*(row[:2] for row in table[1:]), strict=True))


@functools.cache
def insurer(asset_lines=100, model_points=20):
    return sample_insurer(basic_curve(shocks()), asset_lines, model_points)


def position(tables, curves, output="summary", paths=200, regime="current"):
    """SF_SOLVENCY with the book of SF_LIFE_BOOK, and the latter's warning."""
    book = {name: tables[name] for name in ("assumptions", "model_points", "mortality", "assets")}
    book |= {"curves": curves, "market": MARKET, "options": f"paths={paths}; regime={regime}"}
    book["symmetric_adjustment"] = figures_of(tables["figures"])["symmetric_adjustment"]
    rest = {name: tables[name] for name in ("assets", "liabilities", "figures")}
    whole = call(
        "SF_SOLVENCY", output, f"regime={regime}", curves=curves, life_book=call("SF_LIFE_BOOK", **book), **rest
    )
    return figures_of(whole), call("SF_LIFE_BOOK", "warning", **book)
