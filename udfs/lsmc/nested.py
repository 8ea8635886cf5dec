"""Nested simulation without a proxy: the value in given scenarios, one path's cash flows, and the full SCR."""

from dataclasses import asdict
from typing import Annotated

import numpy as np

from xlsolv.functions import Estimate, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Integer
from xlsolv.lsmc.nested import nested_scr as run_nested
from xlsolv.lsmc.valuation import nested_pvfp as value_nested

from ..risk.measures import interval_figures
from .arguments import Pairs, shock_columns
from .declarations import CATEGORY, ROWS, SAMPLE, TRAILING, ModelInputs, Projection, Quantile, Shocks
from .insurer_ranges import InsurerOptions

_SHOCKS = [["rate_level", "equity_drift", "lapse", "short_rate"], [0, 0, 0, 0], [-0.95, 0, 0, 0]]
_MAX_TAIL_ROWS = 1000
_FEWER_SCENARIOS = Quantile(scenarios=65_536)


@worksheet_function(category=CATEGORY, heavy=True, trailing=TRAILING, example=(_SHOCKS,))
def nested_pvfp(
    shocks: Shocks, inputs: ModelInputs, *, pairs: Pairs = 10_000, projection: Projection, insurer: InsurerOptions
) -> Result:
    """The present value of future profits at t = 1 after each row of shocks, by risk-neutral simulation.

    With a curve, the first year's profit is included, so the figure is AC1 in every setting. With assets or
    liabilities it is all assets less all best estimates. All rows share their random numbers, so a difference between
    two rows is more precise than either.

    Parameters
    ----------
    shocks: A column for each risk factor that moves, as in LSMC_SCR's biting_scenario. With market: equity, mass_lapse
        and so on. Without: rate_level, equity_drift (with a curve, excess_return), lapse and short_rate.
    pairs: Antithetic pairs of paths for each row.

    Tables
    ------
    values: pvfp and its std_error, a row for each row of shocks.

    Columns
    -------
    pvfp [Present value of future profits; amount], std_error [Standard error; small_amount]

    Summary
    -------
    pvfp [Present value of future profits; amount], std_error [Standard error; small_amount]: The same, where there is
        only one row of shocks.
    """
    subject = inputs.read(projection.product, insurer)
    nested = value_nested(subject.model, subject.shock_array(shocks), pairs, projection.seed)
    several = Missing(f"there are {len(shocks):,} rows of shocks. Ask for the output values.")
    return Result(
        {
            "pvfp": several if len(shocks) > 1 else Estimate(nested.value[0], nested.std_error[0]),
            "std_error": several if len(shocks) > 1 else nested.std_error[0],
        },
        {"values": Table(pvfp=nested.value, std_error=nested.std_error)},
        subject.doubts,
    )


@worksheet_function(category=CATEGORY, trailing=TRAILING, example=(_SHOCKS[:2],))
def lsmc_cash_flows(
    shocks: Shocks | None = None,
    inputs: ModelInputs = SAMPLE,
    *,
    path: Annotated[int, Integer(low=1, high=200_000_000)] = 1,
    projection: Projection,
    insurer: InsurerOptions,
) -> Result:
    """The year-by-year cash flows of the portfolio on one of the risk-neutral paths of NESTED_PVFP.

    Parameters
    ----------
    shocks: One row of shocks, as in NESTED_PVFP, such as the biting scenario of LSMC_SCR. Default: none.
    path: Which path. Paths 1 and 2 are the first antithetic pair, 3 and 4 the second.

    Tables
    ------
    cash_flows: year, fund_return, discount (to t = 1), net_flow and its present_value, then what the product shows:
        for unit_linked the decrements, the fund and guarantee per policy, and every item of income and outgo. With
        market: the totals of the savings policies from year 0, and the fund_return of their first block.

    Columns
    -------
    year [Policy year; count], fund_return [Return of the fund; rate]
    net_flow [Profit; amount], present_value [Present value of the profit; amount]
    deaths [Deaths; small_amount], lapses [Lapses; small_amount]
    closing_policies [Policies at the year's end; small_amount]
    fund_per_policy [Fund per policy; small_amount], guarantee_per_policy [Guarantee per policy; small_amount]
    opening_reserve [Opening reserve; amount], premiums [Premiums; amount]
    investment_income [Investment income; amount], death_benefits [Death benefits; amount]
    lapse_benefits [Surrender benefits; amount], maturity_benefits [Maturity benefits; amount]
    expenses [Expenses; amount], closing_reserve [Closing reserve; amount]
    cash_flows.* [Figure of the product; small_amount]

    Summary
    -------
    pvfp [Present value of future profits; amount]: The sum of the present values.
    """
    subject = inputs.read(projection.product, insurer)
    if shocks is not None and len(shocks) > 1:
        raise shocks.error(1, "a path follows one scenario. Select one row of shocks.")
    scenario = np.zeros(len(subject.model.factors)) if shocks is None else subject.shock_array(shocks)[0]
    columns = subject.path_columns(scenario, path, projection.seed)
    pvfp = float(columns["discount"] @ columns["net_flow"])
    return Result({"pvfp": pvfp}, {"cash_flows": Table(columns)}, subject.doubts)


@worksheet_function(
    category=CATEGORY,
    default="scr",
    heavy=True,
    trailing=TRAILING,
    shared=ROWS,
    example=(None, None, None, "summary", "level=0.95; scenarios=4096; pairs=64; base_pairs=4096"),
)
def nested_scr(
    inputs: ModelInputs,
    *,
    quantile: Quantile = _FEWER_SCENARIOS,
    pairs: Pairs = 512,
    screening: bool = True,
    projection: Projection,
    insurer: InsurerOptions,
) -> Result:
    """The SCR by full nested simulation, without any proxy: the slow benchmark for LSMC_SCR.

    Parameters
    ----------
    pairs: Antithetic pairs of risk-neutral paths for each scenario.
    screening: With TRUE, every scenario gets 1/64 of the pairs, the worst 12% then get 1/8, and the worst 1.5% all
        (at the level 99.5%). If that proves too noisy, 1/16, the worst 40% 1/4, and the worst 10% all.
        With FALSE, every scenario gets all.

    Tables
    ------
    tail: The scenarios whose loss reaches the SCR, worst first and at most 1,000: shocks, loss and std_error.

    Columns
    -------
    {factors}
    tail.* [Shock; number]
    loss [Loss; amount], std_error [Standard error; amount]

    Summary
    -------
    {capital}
    total_pairs [Pairs of paths simulated; count]: How many pairs of paths were simulated.
    """
    subject = inputs.read(projection.product, insurer)
    run = run_nested(subject.model, **asdict(quantile), pairs=pairs, screening=screening, seed=projection.seed)
    worst = np.argsort(-run.losses)[: min(np.count_nonzero(run.losses >= run.scr.value), _MAX_TAIL_ROWS)]
    shocks = shock_columns(run.scenarios[worst], subject.model)
    return Result(
        {
            **interval_figures("scr", run.scr),
            "ac0": run.loss_of.ac0,
            "es": run.es,
            "total_pairs": run.total_pairs,
        },
        {"tail": Table(shocks, loss=run.losses[worst], std_error=run.std_error[worst])},
        [*subject.doubts, *run.warnings, subject.history_doubt(subject.against_history(run.scenarios))],
    )
