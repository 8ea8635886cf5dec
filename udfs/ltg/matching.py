"""The fundamental spread and the matching adjustment."""

from typing import Annotated, Literal

import numpy as np

from xlsolv import ltg
from xlsolv.arrays import FloatArray
from xlsolv.credit.migration import checked_row_sums
from xlsolv.curves import value_cash_flows
from xlsolv.errors import InputError
from xlsolv.functions import Missing, Result, Table, with_gaps, worksheet_function
from xlsolv.inputs import (
    FRACTION,
    NON_NEGATIVE,
    RATE,
    TEXT,
    Columns,
    Field,
    Integer,
    LabelledMatrix,
    Matrix,
    Rate,
    Records,
)
from xlsolv.inputs.ratings import RATING, UNRATED_STEP, credit_quality_steps, letter_grade
from xlsolv.ltg.fundamental_spread import LONGEST_MATURITY, STEPS

from ..curves.tables import (
    AMOUNT,
    EXAMPLE_CASH_FLOWS,
    EXAMPLE_CURVE,
    POSITIVE_TERM,
    TIME,
    CashFlows,
    CurveTable,
    past_the_curve,
    shifted_table,
)
from .doubts import LARGE_CORRECTION
from .volatility import CATEGORY

_WORST_INVESTMENT_GRADE = 3
_ROW_SUM_TOLERANCE = 0.002
# EIOPA rounds each of a row's eight probabilities to four decimals, and uses the row as it then is.
_ROW_SUM_ROUNDING = 0.0004

Transitions = Annotated[LabelledMatrix, Matrix(FRACTION)]
AverageSpreads = Annotated[
    Records,
    Columns(
        Field("step", Integer(low=0, high=STEPS - 1), ("cqs", "credit_quality_step")),
        Field("ltas", RATE),
        Field("maturity", Integer(low=1, high=LONGEST_MATURITY), required=False),
        max_rows=STEPS * LONGEST_MATURITY,
    ),
]
AssignedAssets = Annotated[
    Records,
    Columns(
        Field("value", NON_NEGATIVE, ("market_value",)),
        Field("fs", RATE, ("fundamental_spread", "residual_fs")),
        Field("pd_spread", RATE, required=False, default=0.0),
        Field("cod", RATE, ("cost_of_downgrade",), required=False, default=0.0),
        Field("duration", POSITIVE_TERM, required=False),
        Field("rating", RATING, ("step", "cqs", "credit_quality_step"), required=False),
        Field("spread", RATE, required=False),
        Field("ma_cap", RATE, required=False),
        Field("stress", FRACTION, required=False),
        Field("asset", TEXT, ("name", "issuer"), required=False),
    ),
]
AssetCashFlows = Annotated[Records, Columns(TIME, AMOUNT, Field("pd", FRACTION, required=False, default=0.0))]

SPREAD_ROWS = {
    "spread_columns": """
        step [Credit quality step; count], pd [Probability of default; rate]
        pd_spread [Spread for the probability of default; rate], cod [Cost of downgrade; rate]
        ltas [Long-term average spread; rate], fs [Fundamental spread; rate]
        residual_fs [Fundamental spread after de-risking; rate]
    """,
}
"""The labels of :func:`spread_table`."""

# An invented matrix.
_TRANSITIONS = [
    [0.90, 0.09, 0.01, 0, 0, 0, 0, 0], [0.01, 0.90, 0.08, 0.0095, 0, 0, 0, 0.0005],
    [0, 0.02, 0.93, 0.045, 0.004, 0, 0, 0.001], [0, 0, 0.05, 0.91, 0.03, 0.008, 0, 0.002],
    [0, 0, 0, 0.08, 0.83, 0.07, 0.01, 0.01], [0, 0, 0, 0, 0.1, 0.82, 0.04, 0.04], [0, 0, 0, 0, 0.02, 0.2, 0.58, 0.2],
]  # fmt: skip
_LTAS = [["step", "ltas"], *([step, ltas] for step, ltas in enumerate((0.003, 0.007, 0.012, 0.025, 0.05, 0.1, 0.1)))]
_ASSETS = [["value", "fs"], [140, 0.001], [100, 0.003]]


@worksheet_function(category=CATEGORY, example=(_TRANSITIONS, EXAMPLE_CURVE, _LTAS), shared=SPREAD_ROWS)
def fundamental_spreads(transitions: Transitions, curve: CurveTable, ltas: AverageSpreads | None = None) -> Result:
    """Corporate fundamental spreads from a transition matrix: probability of default and cost of downgrade.

    The figures are not rounded. Bonds longer than 30 years take those of 30. For reporting, use EIOPA's own, from
    EIOPA_CORPORATE_SPREADS, whose table has the same columns.

    Parameters
    ----------
    transitions: One-year probabilities from the steps 0 to 6 (down) to those steps and default (across).
    curve: The basic risk-free curve.
    ltas: Long-term average spreads: step, ltas and, if they vary with it, maturity.

    Tables
    ------
    spreads: For 1 to 30 years and each step: maturity, step, pd (a probability), pd_spread, cod, ltas, fs, and
        residual_fs, which is what the matching adjustment deducts once cash flows are de-risked.

    Columns
    -------
    {spread_columns}
    """
    matrix, doubt = _transition_probabilities(transitions)
    costs = ltg.credit_costs(matrix, curve)
    averages = np.full_like(costs.pd, np.nan) if ltas is None else _average_spreads(ltas)
    fs = ltg.corporate_spread(costs.pd_spread, costs.cod, np.nan_to_num(averages))
    return Result(
        {},
        {"spreads": spread_table(costs.pd, costs.pd_spread, costs.cod, averages, fs)},
        [
            doubt,
            past_the_curve(curve, [LONGEST_MATURITY]),
            "Without ltas, the fundamental spread covers only default and downgrade, and lacks its floor of 35% of "
            "the long-term average spread. Give ltas."
            if ltas is None
            else "",
        ],
    )


@worksheet_function(category=CATEGORY, default="fs", example=("80bp",))
def government_fs(ltas: Rate, eea: bool = True) -> Result:
    """The fundamental spread of a central government or central bank: 30% or 35% of its long-term average spread.

    Parameters
    ----------
    ltas: The long-term average spread at the bond's duration.
    eea: Whether the issuer is of the European Economic Area, which gives 30%.

    Summary
    -------
    fs [Fundamental spread; rate]: The fundamental spread, which is never negative.
    """
    doubt = f"An average spread of {ltas:.1%} is implausible for a government. Check it: 80 bp is 0.008."
    return Result({"fs": float(ltg.government_spread(ltas, eea))}, {}, [doubt if ltas > LARGE_CORRECTION else ""])


@worksheet_function(category=CATEGORY, default="ma", example=(EXAMPLE_CURVE, EXAMPLE_CASH_FLOWS, _ASSETS))
def matching_adjustment(
    curve: CurveTable,
    liabilities: CashFlows,
    assets: AssignedAssets,
    asset_cash_flows: AssetCashFlows | None = None,
    *,
    weighting: Literal["value", "duration"] = "value",
) -> Result:
    """The matching adjustment of a liability cash flow, from the assigned assets and their fundamental spreads.

    Each asset's fs is deducted in full; with pd_spread and cod, only the residual max(cod, fs - pd_spread), which
    is right where the assets match after de-risking. With spread and ma_cap, an asset below investment grade earns
    at most the cap. With stress, duration and rating, the MA after the standard formula's spread shock is given too.

    Parameters
    ----------
    curve: The basic risk-free curve.
    liabilities: Times in years and expected payments, as positive amounts.
    assets: The assigned assets: value and fs; optionally pd_spread, cod, duration, rating, spread, ma_cap and stress.
    asset_cash_flows: Their times, amounts and pd. If given, assets beyond those needed for matching do not count.
    weighting: Whether fundamental spreads are averaged by value, or by value times duration.

    Tables
    ------
    curve: The basic curve with the adjustment added to every spot rate.
    matching: By year: the de-risked assets that count, liabilities, surplus, and accumulated_surplus with interest.

    Columns
    -------
    year [Year; general], assets [De-risked asset cash flows; amount], liabilities [Liability cash flows; amount]
    surplus [Surplus; amount], accumulated_surplus [Accumulated surplus, with interest; amount]

    Summary
    -------
    ma [Matching adjustment; rate]
    asset_rate [Effective rate on the assets; rate]: The single rate that discounts the liabilities to the value of the
        assets that count.
    liability_rate [Effective risk-free rate; rate]: The single rate that discounts them to the best estimate.
    fundamental_spread [Mean fundamental spread deducted; rate]
    asset_value [Value of the assets that count; amount]
    share_needed [Share of the assigned assets that counts; percent]
    best_estimate [Best estimate without the matching adjustment; amount],
        best_estimate_with_ma [Best estimate with the matching adjustment; amount]: On the basic curve, and on the
        adjusted one.
    stressed_ma [Matching adjustment after the spread shock; rate]: The adjustment after the spread shock (Article 181).
    """
    times, amounts, values = liabilities["time"], liabilities["amount"], assets["value"]
    if not values.sum() > 0:
        raise InputError("assets: the values sum to zero. Enter the market value of each assigned asset.")
    doubts = [past_the_curve(curve, times)]
    share = 1.0
    matching: Table | Missing = Missing("give asset_cash_flows.")
    if asset_cash_flows is not None:
        share, matching = _match(curve, liabilities, asset_cash_flows, doubts)
    deducted = _deducted_spreads(assets, doubts)
    scale = _filled(assets, "duration", "weighting=duration") if weighting == "duration" else 1.0

    def adjustment(worth: FloatArray, spreads: FloatArray) -> ltg.MatchingAdjustment:
        mean_spread = float(np.average(spreads, weights=worth * scale))
        return ltg.matching_adjustment(curve, times, amounts, share * float(worth.sum()), mean_spread)

    ma = adjustment(values, deducted)
    stressed: float | Missing = Missing("give the assets a column stress, with duration and rating.")
    if "stress" in assets and not np.isnan(assets["stress"]).all():
        stresses, durations = _filled(assets, "stress", "the stressed MA"), _filled(assets, "duration", "a stress")
        if "rating" not in assets:
            raise InputError("assets: a stress needs the column rating. Add it, with NR for unrated assets.")
        increase = ltg.stress_increase(stresses, durations, credit_quality_steps(assets["rating"]))
        stressed = adjustment(values * (1 - stresses), deducted + increase).value
    if not 0 <= ma.value <= 0.05:
        doubts.append(f"An adjustment of {ma.value:.2%} is unusual: check that the assets are those that match.")
    return Result(
        {
            "ma": ma.value,
            "asset_rate": ma.asset_rate,
            "liability_rate": ma.liability_rate,
            "fundamental_spread": ma.fundamental_spread,
            "asset_value": ma.asset_value,
            "share_needed": share,
            "best_estimate": ma.best_estimate,
            "best_estimate_with_ma": value_cash_flows(curve, times, amounts, ma.value).present_value,
            "stressed_ma": stressed,
        },
        {"curve": shifted_table(curve, ma.value), "matching": matching},
        doubts,
    )


def spread_table(pd: FloatArray, pd_spread: FloatArray, cod: FloatArray, ltas: FloatArray, fs: FloatArray) -> Table:
    """One row for each maturity and step, from arrays with maturities down and steps across."""
    maturities, steps = np.indices(pd.shape).reshape(2, -1)
    return Table(
        maturity=maturities + 1,
        step=steps,
        pd=pd.ravel(),
        pd_spread=pd_spread.ravel(),
        cod=cod.ravel(),
        ltas=with_gaps(ltas.ravel()),
        fs=fs.ravel(),
        residual_fs=ltg.residual_spread(fs, pd_spread, cod).ravel(),
    )


def _transition_probabilities(transitions: LabelledMatrix) -> tuple[FloatArray, str]:
    matrix = transitions.values
    if matrix.shape not in ((STEPS, STEPS + 1), (STEPS + 1, STEPS + 1)):
        raise InputError(
            f"transitions: the matrix is {matrix.shape[0]} by {matrix.shape[1]}. Give a row for each step 0 to 6, "
            "and a column for each step and then default. Share out withdrawn ratings first."
        )
    for labels in filter(None, (transitions.row_labels, transitions.column_labels)):
        steps = credit_quality_steps(map(letter_grade, labels[:STEPS]))
        if ((steps != np.arange(STEPS)) & (steps != UNRATED_STEP)).any():
            raise InputError("transitions: the labels are not the steps 0 to 6 in order. Put the best rating first.")
    names = [f"step {step}" for step in range(STEPS)]
    sums = checked_row_sums(matrix[:STEPS], names, _ROW_SUM_TOLERANCE, "Make each row of transitions sum to 1.")
    if np.abs(sums - 1).max() <= _ROW_SUM_ROUNDING:
        return matrix[:STEPS], ""
    return matrix[:STEPS] / sums[:, None], "Rows of the transition matrix were rescaled to sum to 1."


def _average_spreads(ltas: Records) -> FloatArray:
    """Maturities down and steps across; a row without a maturity holds for all."""
    averages = np.full((LONGEST_MATURITY, STEPS), np.nan)
    maturities = ltas["maturity"] if "maturity" in ltas else np.full(len(ltas), np.nan)
    for row, (maturity, step, value) in enumerate(zip(maturities, ltas["step"], ltas["ltas"], strict=True)):
        place = slice(None) if np.isnan(maturity) else int(maturity) - 1, int(step)
        if not np.isnan(averages[place]).all():
            raise ltas.error(row, f"step {step:g} already has a spread for this maturity. Keep only one.")
        averages[place] = value
    if np.isnan(averages).any():
        maturity, step = np.argwhere(np.isnan(averages))[0]
        raise InputError(f"ltas: step {step} has no spread at {maturity + 1} years. Give all steps and maturities.")
    return averages


def _deducted_spreads(assets: Records, doubts: list[str]) -> FloatArray:
    deducted = ltg.residual_spread(assets["fs"], assets["pd_spread"], assets["cod"])
    capped = ~np.isnan(assets["ma_cap"]) if "ma_cap" in assets else np.zeros(len(assets), dtype=bool)
    if "rating" in assets:
        steps = credit_quality_steps(assets["rating"])
        if ((steps > _WORST_INVESTMENT_GRADE) & (steps != UNRATED_STEP) & ~capped).any():
            doubts.append(
                "An asset below investment grade has no ma_cap, and may earn more than the law allows. Enter its "
                "ma_cap."
            )
    if not capped.any():
        return deducted
    spreads = assets["spread"] if "spread" in assets else np.full(len(assets), np.nan)
    if (lacking := capped & np.isnan(spreads)).any():
        raise assets.error(int(lacking.argmax()), "ma_cap needs the asset's spread over the basic curve. Enter it.")
    return deducted + ltg.cap_increase(assets["fs"], spreads, assets["ma_cap"])


def _filled(assets: Records, name: str, purpose: str) -> FloatArray:
    gaps = np.isnan(assets[name]) if name in assets else np.array([True])
    if gaps.any():
        raise assets.error(int(gaps.argmax()), f"{purpose} needs each asset's {name}. Enter it.")
    return assets[name]


def _match(curve: CurveTable, liabilities: Records, flows: Records, doubts: list[str]) -> tuple[float, Table]:
    amounts = ltg.derisked(flows["amount"], flows["pd"])
    test = ltg.match_cash_flows(curve, flows["time"], amounts, liabilities["time"], liabilities["amount"])
    if test.cover < 1 - 1e-9:
        doubts.append(
            f"The de-risked asset cash flows cover only {test.cover:.1%} of the best estimate. Assign more assets, or "
            "check their cash flows."
        )
    return test.share_needed, Table(
        year=test.years,
        assets=test.assets,
        liabilities=test.liabilities,
        surplus=test.assets - test.liabilities,
        accumulated_surplus=test.accumulated_surplus,
    )
