"""A fitted proxy on real-world scenarios: its values, and the SCR."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.functions import Estimate, Missing, Result, Table, worksheet_function
from xlsolv.inputs import LabelledMatrix, Level, Rate
from xlsolv.proxies import Proxy, proxy_capital
from xlsolv.proxies.correction import Correction
from xlsolv.proxies.table import with_covariance
from xlsolv.risk import DiscreteLoss

from ..risk.declarations import ROWS as RISK_ROWS
from ..risk.measures import interval_figures, levels_table, thin_tail
from .arguments import Covariance, Points, factor_columns, nested_columns, refuse_weights
from .declarations import CATEGORY, SCENARIO_ROWS, WARNING_ROW, ProxyScenarios
from .diagnostics import base_error, extrapolation, ranges_table, todays_state

_PROXY = [
    ["kind", "name", "value", "low", "high"],
    ["factor", "equity", None, -0.5, 0.5],
    ["count", "terms", 2, None, None],
    ["term", "constant", 100, None, None],
    ["term", "Z1(equity)", 15, None, None],
]
_SCENARIOS = [["equity"], *([percent / 100] for percent in range(-40, 60, 10))]
_NO_COVARIANCE = Missing("it needs the argument covariance, from PROXY_FIT's output of that name.")
_NO_NESTED = Missing("it needs the argument nested.")
_MATERIAL = 0.05
"""The share of the SCR from which an error of the proxy is worth a warning."""
_TO_REVALUE = 100


def _is_long_valuation(inputs: Mapping[str, Any]) -> bool:
    if inputs.get("covariance") is None:
        return False
    return bool(len(inputs["scenarios"].values) * inputs["covariance"].values.size > 10**10)


@worksheet_function(
    category=CATEGORY,
    example=(_PROXY, [["equity"], [-0.39], [0], [0.2]]),
    heavy=_is_long_valuation,
    shared=SCENARIO_ROWS,
)
def proxy_value(applied: ProxyScenarios, covariance: Covariance | None = None) -> Result:
    """The value of a proxy function in each scenario.

    Parameters
    ----------
    covariance: PROXY_FIT's output of that name, for the fitting error.

    Tables
    ------
    values: The value in each scenario.
    std_errors: The fitting error of each value: what the noise of the fitting points leaves uncertain.
    outside: Whether each scenario is outside the fitted range.
    {ranges}

    Columns
    -------
    {range_columns}
    value [Value by the proxy; small_amount], std_error [Fitting error; small_amount]
    outside [Outside the fitted range; flag]

    Summary
    -------
    {scenarios}
    mean [Mean value; small_amount]: The mean value, with its fitting error.
    minimum [Lowest value; small_amount]: The lowest value.
    maximum [Highest value; small_amount]: The highest value.
    {outside_share}
    """
    proxy, scenarios = _completed(applied.proxy, covariance), applied.scenarios
    points, doubts = factor_columns(scenarios, proxy.basis.factors, "scenarios")
    values, outside = proxy.predict(points), proxy.outside(points)
    ranges = ranges_table(proxy, points)
    return Result(
        {
            "scenarios": len(values),
            "mean": Estimate(float(values.mean()), proxy.std_error_of_mean(points) if covariance else None),
            "minimum": values.min(),
            "maximum": values.max(),
            "outside_share": outside.mean(),
        },
        {
            "values": Table(value=values),
            "std_errors": Table(std_error=proxy.std_error(points)) if covariance else _NO_COVARIANCE,
            "outside": lambda: Table(outside=outside),
            "ranges": ranges,
        },
        [*doubts, extrapolation(proxy, points, float(outside.mean()), ranges)],
    )


@worksheet_function(
    category=CATEGORY,
    default="scr",
    example=(_PROXY, _SCENARIOS, 100, 0.8),
    trailing=("nested", "nested_values", "base_point"),
    shared=SCENARIO_ROWS | RISK_ROWS | WARNING_ROW,
)
def proxy_scr(
    applied: ProxyScenarios,
    base: float,
    level: Level = 0.995,
    covariance: Covariance | None = None,
    nested: Points | None = None,
    nested_values: Points | None = None,
    base_point: Points | None = None,
    *,
    rate: Rate = 0.0,
    adverse: Literal["fall", "rise"] = "fall",
    confidence: Level = 0.95,
    value: str | None = None,
) -> Result:
    """The SCR from a proxy function and real-world scenarios: the quantile of base - value / (1 + rate).

    Parameters
    ----------
    scenarios: Equally likely real-world scenarios, with the proxy's factors under their names; a range or a file.
    base: Today's value of what the proxy gives, usually own funds.
    level: The confidence level of the SCR.
    covariance: PROXY_FIT's output of that name. With it, the intervals include the fitting error.
    nested: Scenarios near the SCR that your model has valued accurately: the factors, the value, and perhaps its
        std_error. They correct the SCR and its interval. The output to_revalue suggests some.
    nested_values: The value of each of these scenarios, unless it is a column of nested.
    base_point: Today's value of each factor, in a row under their names. Default: zero for all.
    rate: The one-year rate at which the proxy's values are discounted; 0 if they are today's already.
    adverse: Whether a fall of the value is a loss, as for own funds, or a rise, as for liabilities. For a proxy
        of the loss itself, use rise and a base of 0.
    confidence: The confidence of the intervals.
    value: The header of the nested values, if it is not value, pvfp, own_funds, nav, bel or loss.

    Tables
    ------
    biting_scenario: Each factor in the scenario whose loss is the SCR, and averaged over those ranked around it.
    {levels}
    losses: The loss in each scenario, by the proxy alone, as in levels and biting_scenario.
    {ranges}
    to_revalue: Up to 100 scenarios around the SCR, for your model to value accurately.
    nested: The loss at each nested point by the proxy and by your value, and the point's weight in the correction.

    Columns
    -------
    {range_columns}
    {level_columns}
    at_scr [At the SCR; number], around_scr [Mean around the SCR; number], loss [Loss; small_amount]
    scenario [Number of the scenario; count], to_revalue.* [Risk factor; number]
    proxy_loss [Loss by the proxy; small_amount], nested_loss [Loss by the nested value; small_amount]
    weight [Weight; rate]

    Summary
    -------
    scr [SCR; small_amount]: The loss at the level, with any correction.
    scr_low [SCR, lower bound; small_amount], scr_high [SCR, upper bound; small_amount]: Its interval. Only with nested
        values does it allow for a shape that the proxy misses.
    {es}
    {es_interval}
    mean_loss [Mean loss; small_amount]: The mean loss.
    sampling_error [Sampling error; small_amount]: The SCR's standard error from the number of scenarios, taken as
        independent.
    fitting_error [Fitting error; small_amount]: The SCR's standard error from the noise of the fitting points.
    {scenarios}
    {outside_share}
    tail_outside_share [Share of the tail outside the fitted range; rate]: The same among the scenarios whose loss
        reaches the SCR.
    {warning}
    base_error [Error at the base point; small_amount]: The proxy's discounted value at the base point, less base.
    proxy_scr [SCR by the proxy alone; small_amount]: The SCR before the correction.
    correction [Correction from nested values; small_amount]: What the nested values add to the SCR. In the interval,
        its standard error takes the place of the fitting error.
    nested_error [Mean absolute error at the nested points; small_amount]: That of the proxy's loss, over all of them.
    """
    proxy, scenarios = _completed(applied.proxy, covariance), applied.scenarios
    points, doubts = factor_columns(scenarios, proxy.basis.factors, "scenarios")
    refuse_weights(scenarios, proxy.basis.factors)
    if level <= 0.5:
        raise InputError(f"the level is {level:.1%}, but it is a confidence level. Give one such as 99.5%.")
    sign = 1 if adverse == "fall" else -1
    accurate = None
    if nested is not None:
        accurate, nested_doubts = nested_columns(nested, nested_values, proxy.basis.factors, value)
        doubts += nested_doubts
    elif nested_values is not None:
        raise InputError("nested_values is given without its scenarios. Give them as the argument nested.")
    capital = proxy_capital(proxy, points, sign * base, sign / (1 + rate), level, confidence, accurate)
    correction, uncorrected = capital.correction, float(capital.losses[capital.quantile_index])
    today, base_doubts = todays_state(proxy, base_point)
    error_today = base_error(proxy, today, base, 1 / (1 + rate))
    ranges = ranges_table(proxy, points)
    doubts += [*base_doubts, extrapolation(proxy, points, capital.outside_share, ranges)]
    if capital.tail_outside_share:
        doubts.append(
            f"Of the scenarios that reach the SCR, {100 * capital.tail_outside_share:.3g}% are outside the range. Fit "
            "the proxy on a wider range."
        )
    doubts.append(thin_tail(len(points), level))
    if capital.scr.value < 0 or capital.losses.min() > 0:
        outcome = "Even the SCR's scenario is a gain" if capital.scr.value < 0 else "Every scenario is a loss"
        doubts.append(f"{outcome}. Check that base is today's value of what the proxy gives, in the same unit.")
    elif correction is None and (base_point or ((points.min(axis=0) <= 0) & (points.max(axis=0) >= 0)).all()):
        # Factors that never take the value zero are levels, and zero says nothing of today.
        doubts.append(_base_doubt(error_today, uncorrected, base_point is not None))
    if correction is not None:
        doubts.append(_correction_doubt(correction.scr, uncorrected))
    elif covariance is None:
        doubts.append("The intervals leave out the fitting error: pass the proxy's covariance to include it.")
    losses, bounded = capital.losses, math.isfinite(capital.sampling_error)
    return Result(
        {
            **interval_figures("scr", capital.scr),
            **interval_figures("es", capital.es),
            "mean_loss": losses.mean(),
            "sampling_error": capital.sampling_error if bounded else Missing("there are too few scenarios."),
            "fitting_error": _NO_COVARIANCE if capital.fitting_error is None else capital.fitting_error,
            "scenarios": len(points),
            "outside_share": capital.outside_share,
            "tail_outside_share": capital.tail_outside_share,
            "base_error": error_today,
            "proxy_scr": uncorrected,
            "correction": correction.scr if correction else _NO_NESTED,
            "nested_error": correction.mean_absolute_error if correction else _NO_NESTED,
        },
        {
            "biting_scenario": Table(
                factor=proxy.basis.factors, at_scr=points[capital.quantile_index], around_scr=capital.biting_scenario
            ),
            "levels": lambda: levels_table(DiscreteLoss(losses)),
            "losses": Table(loss=losses),
            "ranges": ranges,
            "to_revalue": lambda: _to_revalue(proxy, points, losses, level),
            "nested": _nested_table(correction) if correction else _NO_NESTED,
        },
        doubts,
    )


def _completed(proxy: Proxy, covariance: LabelledMatrix | None) -> Proxy:
    return proxy if covariance is None else with_covariance(proxy, covariance.values, covariance.row_labels)


def _base_doubt(error: Estimate | Missing, scr: float, given: bool) -> str:
    if isinstance(error, Missing) or abs(error.value) <= _MATERIAL * abs(scr):
        return ""
    where = "At the base point" if given else "With every factor at zero"
    remedy = "" if given else " If zero is not today's state, give base_point."
    return (
        f"{where} the proxy is {abs(error.value):.4g} {'above' if error.value > 0 else 'below'} base, against an SCR "
        f"of {scr:.4g}. Unless the year's expected result explains that, the SCR may be off by as much: correct it "
        f"with the argument nested.{remedy}"
    )


def _correction_doubt(correction: Estimate, proxy_scr: float) -> str:
    if abs(correction.value) <= _MATERIAL * abs(proxy_scr):
        return ""
    return (
        f"The nested values move the SCR from {proxy_scr:.4g} to {proxy_scr + correction.value:.4g}. Check that they "
        "are values of what the proxy gives, in its unit. If they are, the proxy is poor at the SCR."
    )


def _nested_table(correction: Correction) -> Table:
    return Table(proxy_loss=correction.proxy_loss, nested_loss=correction.nested_loss, weight=correction.weights)


def _to_revalue(proxy: Proxy, points: FloatArray, losses: FloatArray, level: float) -> Table:
    """Scenarios evenly spaced in rank, from the worst to the one that is three times as far down as the SCR's."""
    last = min(max(round(3 * (1 - level) * len(losses)), 10), len(losses)) - 1
    rows = np.argsort(-losses, kind="stable")[np.unique(np.linspace(0, last, _TO_REVALUE).round().astype(int))]
    return Table({"scenario": rows + 1} | dict(zip(proxy.basis.factors, points[rows].T, strict=True)))
