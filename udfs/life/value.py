"""The best estimate of a life book."""

from typing import Annotated, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.functions import Missing, Result, Table, worksheet_function
from xlsolv.inputs import Integer
from xlsolv.life import LifeModel, Simulation, ValuedBook, value_book
from xlsolv.life.accounts import Accounts
from xlsolv.life.blocks import SavingsBlock
from xlsolv.life.valuation import FIGURES, grouping_error, leak_share, one_path
from xlsolv.life.yearly import YEARLY_LINES, yearly_flows

from ..balance_sheet.assets import AssetTable, to_asset_list
from ..balance_sheet.columns import Currency
from ..curves.tables import EXAMPLE_CURVE, CurveTable, past_the_curve
from ..esg.market import MarketTable
from . import declarations as shared
from .assumptions import assumptions_as_used
from .declarations import CATEGORY, BookInputs, Run, funds_doubt, market_doubts

_CURVE = [*EXAMPLE_CURVE, [100, 0.033]]
_BOOK = shared.EXAMPLE_ASSUMPTIONS, shared.EXAMPLE_POLICIES, shared.EXAMPLE_MORTALITY


@worksheet_function(
    category=CATEGORY, default="best_estimate", heavy=True, example=(*_BOOK, _CURVE, None, shared.EXAMPLE_ASSETS)
)
def life_value(
    inputs: BookInputs,
    curve: CurveTable,
    market: MarketTable | None = None,
    assets: AssetTable | None = None,
    *,
    run: Run,
    path: Annotated[int, Integer(low=1)] = 1,
    currency: Currency = "EUR",
) -> Result:
    """The best estimate of with-profit, unit-linked, term and annuity policies, with their options and guarantees.

    Savings policies are projected on risk-neutral paths, and with-profit ones with the assets of their segregated
    fund. Term assurance and annuities need no simulation. All figures are gross of reinsurance.

    Parameters
    ----------
    curve: The output of SW_CURVE, FSP_CURVE or EIOPA_CURVE, with the VA if it is to be used.
    market: The summary of ESG_CALIBRATE. Default: stated volatilities, with a warning.
    assets: As in ASSET_LIST, with book_value. The lines of the portfolio segregated back the with-profit policies, by
        the column segregated_fund if there are several. Default: a stated mix, with a warning.
    path: Which path the output path shows.
    currency: The reporting currency.

    Tables
    ------
    products: The summary's figures for each block: a product, or a segregated fund.
    cash_flows: The mean cash flows of each year, for the whole book.
    block_cash_flows: The same for each block.
    step_cash_flows: Those of term assurance and annuities in each month or year, by its starting time.
    path: Each savings block's accounts on one path. Time t has the benefits of year t and the premiums of the next.
    assumptions: The management rules as used, and the other assumptions as given.

    Columns
    -------
    block [Block; text], year [Year; count], premiums [Premiums; amount], commission [Commission; amount],
        deaths [Death benefits; amount], lapses [Surrenders; amount], maturities [Maturities; amount],
        annuities [Annuities; amount], expenses [Expenses; amount], outgo [Outgo less premiums; amount],
        bonuses [Discretionary part of the benefits; amount], present_value [Present value of the outgo; amount],
        profit [Shareholders' profit; amount], market_value [Market value of the assets; amount],
        fund_return [Return of the fund; rate], credited [Credited to the reserves; amount],
        realised [Realised gains; amount], market_rate [Market's rate; rate], deflator [Deflator; precise],
        products.std_error [Standard error of the best estimate; amount]

    Summary
    -------
    best_estimate [Best estimate; amount]: Benefits and expenses less premiums, the units included.
    guaranteed [Best estimate of guaranteed benefits; amount]: The best estimate less the future discretionary benefits,
        for all products.
    discretionary [Future discretionary benefits; amount]: What with-profit policies get above their minimum rate.
    tvog [Time value of options and guarantees; amount]: The future profits without volatility, less those with it.
    pvfp [Present value of future profits; amount]: With any assets of a segregated fund beyond its reserves.
    leak [Leak; amount]: Assets less best estimate less future profits. It is simulation error, and falls as paths are
        added.
    leak_share [Leak as a share of the assets; rate]: Of the simulated blocks. Above 0.1% there is a warning.
    assets [Market value of the assets; amount]: Segregated funds and units. Term assurance and annuities count with
        their fund, or else with their best estimate if it is positive.
    reserve [Reserves and units; amount]: The policies' fund.
    recoverable [Reinsurers' share; amount]: Of the best estimate, before any allowance for their default.
    grouping_error [Error from grouping; amount]: The best estimate less that of the single policies, on 128 paths.
    """
    book, doubts = inputs.book(run.valuation_date)
    listed = None if assets is None else to_asset_list(assets, None, currency, run.valuation_date)
    held = listed.assets if listed else None
    model, simulation = LifeModel.of(book, curve, market, held, run.grouping), run.simulation
    if path > (paths := 2 * simulation.pairs * simulation.batches):
        raise InputError(f"options: path is {path:,}, but there are {paths:,} paths. Choose one of them.")
    valued = value_book(model, simulation)
    error = 0.0
    if any(isinstance(block, SavingsBlock) and block.cohorts.is_grouped for block in model.blocks):
        error = grouping_error(model, LifeModel.of(book, curve, market, held, "never"), simulation)
    flows = yearly_flows(valued)
    years = max(rows.shape[1] for rows in flows.values())
    total = sum(np.pad(rows, ((0, 0), (0, years - rows.shape[1]))) for rows in flows.values())
    return Result(
        {name: valued.figure(name) for name in FIGURES}
        | {"leak_share": leak_share(valued.simulated), "grouping_error": error},
        {
            "products": _products(valued),
            "cash_flows": Table(_by_year(np.asarray(total))),
            "block_cash_flows": _stacked({block: _by_year(rows) for block, rows in flows.items()}),
            "step_cash_flows": _steps(valued),
            "path": _path(model, path, simulation),
            "assumptions": assumptions_as_used(book, inputs.assumptions or {}),
        },
        [
            *doubts,
            *(listed.warnings if listed else ()),
            funds_doubt(listed, model) if listed else "",
            *valued.warnings,
            *market_doubts(market, model),
            past_the_curve(curve, [years]),
        ],
    )


def _products(valued: ValuedBook) -> Table:
    figures = {name: [valued.figure(name, block).value for block in valued.names] for name in FIGURES}
    errors = [valued.figure("best_estimate", block).std_error for block in valued.names]
    return Table(block=valued.names, **figures, std_error=errors)


def _by_year(rows: FloatArray) -> dict[str, Any]:
    return {"year": np.arange(1, rows.shape[1] + 1), **dict(zip(YEARLY_LINES, rows, strict=True))}


def _stacked(blocks: dict[str, dict[str, FloatArray]]) -> Table:
    """The blocks' tables one below another."""
    tables = list(blocks.values())
    names = [str(block) for block, table in blocks.items() for _ in next(iter(table.values()))]
    return Table({"block": names, **{name: np.concatenate([table[name] for table in tables]) for name in tables[0]}})


def _steps(valued: ValuedBook) -> Table | Missing:
    lines = ("premiums", "commission", "expenses", "deaths", "annuities", "outgo")
    blocks = {
        block: {"time": policies.times, **{line: getattr(projection.flows, line) for line in lines}}
        for block, (policies, projection) in valued.fixed.items()
    }
    return _stacked(blocks) if blocks else Missing("The book has no term assurance and no annuity.")


def _path(model: LifeModel, number: int, simulation: Simulation) -> Table | Missing:
    if not model.blocks:
        return Missing("Term assurance and annuities are not simulated. See step_cash_flows.")
    deflator, accounts = one_path(model, number, simulation)

    def columns(lines: Accounts) -> dict[str, FloatArray]:
        count = len(lines.profit)
        return {"time": model.times[:count], "deflator": deflator[:count], **lines._asdict()}

    return _stacked({block: columns(lines) for block, lines in accounts.items()})
