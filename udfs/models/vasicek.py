"""The two-factor Vasicek model of the yield curve."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from xlsolv.functions import DEFAULT_SEED, Group, Missing, Result, Table, worksheet_function
from xlsolv.inputs import CORRELATION, History, Integer, Level, Number, Rate, Seed
from xlsolv.models import (
    CurveHistory,
    Fit,
    Vasicek2,
    VasicekConstraints,
    calibrate_robust_vasicek,
    calibrate_vasicek,
    filter_vasicek,
    samples,
    study_sensitivity,
)
from xlsolv.models.estimation.bands import band_ratio, doubts_about_band
from xlsolv.models.estimation.curve_fit import FilteredCurves
from xlsolv.models.estimation.histories import doubts_about_unit
from xlsolv.models.vasicek.fit import (
    DEFAULT_STARTS,
    WIDE_BAND_REMEDY,
    doubts_about_volatility,
    filter_fit,
    volatility_ratio,
)
from xlsolv.results import Figure

from .arguments import Curves, Fitting, ModelTable, Reverting, Sampling, Step, curve_history, doubts_about_dates
from .results import (
    filter_figures,
    filter_tables,
    fit_figures,
    intervals_table,
    maxima_table,
    model_curve,
    search_figures,
)
from .validation import SENSITIVITY_ROWS, Cases, sensitivity_result

Correlation = Annotated[float, CORRELATION]
Volatility = Annotated[float, Number("a volatility", low=1e-4, high=1.0, unit="decimal")]
Starts = Annotated[int, Integer(low=1, high=20_000)]
_USUAL = VasicekConstraints()
_ROWS = SENSITIVITY_ROWS | {
    "curve": "curve: The last date's model curve, as maturity, spot, forward and discount with annual compounding.",
    "estimates": """
        theta1 [Real-world long-run mean, factor 1; rate], theta2 [Real-world long-run mean, factor 2; rate]
        k1 [Real-world speed of mean reversion, factor 1; number],
            k2 [Real-world speed of mean reversion, factor 2; number]: Real-world speeds of mean reversion, a year.
        theta1_q [Risk-neutral long-run mean, factor 1; rate], theta2_q [Risk-neutral long-run mean, factor 2; rate]
        k1_q [Risk-neutral speed of mean reversion, factor 1; number]
        k2_q [Risk-neutral speed of mean reversion, factor 2; number]
        sigma1 [Volatility of factor 1; rate], sigma2 [Volatility of factor 2; rate]
        rho [Correlation of the factors; number]
        h [Standard deviation of the error in a quoted yield; rate]
        log_likelihood [Log-likelihood; small_amount]: The log-likelihood, from the stationary distribution of the
            factors.
    """,
    "state": """
        x1 [Factor 1; rate], x2 [Factor 2; rate]: The factors on the last date, where prices and scenarios start.
        short_rate [Short rate on the last date; rate]: The sum of the factors on the last date.
    """,
    "derived": """
        long_run_mean [Real-world long-run mean of the short rate; rate]
        long_run_std_dev [Real-world long-run standard deviation of the short rate; rate]
        y_infinity [Limit of the yield at long maturities; rate]
    """,
    "volatility": """
        volatility_ratio [Volatility of the model over that of the history; small_amount]: How many times as volatile
            the model's yields are as the history's. It should not be far above 1.
    """,
}


class Yields(Group):
    """How a history of yields is quoted.

    Parameters
    ----------
    compounding: How the yields given are compounded. Yields in the results are continuous, except in a table named
        curve.
    """

    compounding: Literal["continuous", "annual"] = "continuous"

    def history(self, yields: History, dt: float | None) -> CurveHistory:
        history = curve_history(yields, dt)
        return replace(history, quotes=np.log1p(history.quotes)) if self.compounding == "annual" else history


class Bounds(Group):
    """The limits within which the parameters are sought.

    Parameters
    ----------
    rho_min, rho_max: Bounds on the correlation. Near -1 the model degenerates.
    long_run_mean_min, long_run_mean_max: Bounds on theta1 + theta2.
    y_infinity_min, y_infinity_max: Bounds on the yield at infinite maturity.
    sigma_max: Upper bound on sigma1 and sigma2, against a fit that inflates them to bend the curve.
    """

    rho_min: Correlation = _USUAL.rho[0]
    rho_max: Correlation = _USUAL.rho[1]
    long_run_mean_min: Rate = _USUAL.long_run_mean[0]
    long_run_mean_max: Rate = _USUAL.long_run_mean[1]
    y_infinity_min: Rate | None = None
    y_infinity_max: Rate | None = None
    sigma_max: Volatility = _USUAL.sigma[1]

    def constraints(self) -> VasicekConstraints:
        low, high = self.y_infinity_min, self.y_infinity_max
        return VasicekConstraints(
            (self.rho_min, self.rho_max),
            (self.long_run_mean_min, self.long_run_mean_max),
            (-math.inf if low is None else low, math.inf if high is None else high),
            (_USUAL.sigma[0], self.sigma_max),
        )


class Robustness(Reverting):
    """How real curves are fitted.

    Parameters
    ----------
    robust: Give each maturity its own intercept and error, so that the sigmas follow the curve's movements and not its
        shape. Use it for real curves.
    """

    robust: bool = False


def _figures(filtered: FilteredCurves[Vasicek2]) -> dict[str, Figure]:
    ratio = volatility_ratio(filtered.model, filtered.history)
    return filter_figures(filtered) | {
        "short_rate": filtered.model.short_rate,
        "volatility_ratio": Missing("too few consecutive dates have quotes.") if ratio is None else ratio,
    }


@worksheet_function(
    category="Market models",
    default="summary",
    heavy=True,
    example=lambda _: (samples.yield_curves(), None, None, "starts=16"),
    shared=_ROWS,
)
def vasicek2_calibrate(
    yields: Curves,
    dt: Step | None = None,
    *,
    starts: Starts = DEFAULT_STARTS,
    bounds: Bounds,
    quoting: Yields,
    fitting: Fitting,
    seed: Seed = DEFAULT_SEED,
    robustness: Robustness,
) -> Result:
    """Fits the two-factor Vasicek model under both measures to a history of yield curves, by the Kalman filter.

    The short rate is x1 + x2, and each factor follows dx = k (theta - x) dt + sigma dW. Only three of the four
    thetas can be identified, so theta2_q is 0; the first factor is the one with the higher k_q. The summary is the
    input of VASICEK2_FILTER, MODEL_BONDS, MODEL_SCENARIOS and MODEL_RECOVERY_TEST.

    Parameters
    ----------
    yields: Zero yields, dates down and at least three maturities across. A blank is a missing quote.
    {dt}
    {sobol}

    Tables
    ------
    {intervals}
    {maxima}
    {filter_tables}
    {curve}
    intercepts: With robust, each maturity's intercept and the standard deviation of its error.
    {band}

    Columns
    -------
    {band_columns}
    {fit_columns}
    {filter_columns}
    intercept [Intercept; rate], error [Standard deviation of the error; rate]

    Summary
    -------
    {estimates}
    {converged}
    {state}
    {derived}
    {errors}
    {volatility}
    {quotes}
    {step}
    {search}
    """
    yields, step = robustness.of(yields, dt)
    history = quoting.history(yields, step)
    search: dict[str, Any] = {
        "starts": starts,
        "seed": seed,
        "iterations": fitting.iterations,
        "speeds": robustness.speeds,
    }
    intercepts: Table | Missing = Missing("only a robust fit has intercepts. Add the option robust=TRUE.")
    if robustness.robust:
        robust = calibrate_robust_vasicek(history, bounds.constraints(), **search)
        fit, filtered = robust.fit, robust.filtered
        errors = fit.model.h / robust.errors.weights
        intercepts = Table(maturity=history.maturities, intercept=robust.intercepts, error=errors)
    else:
        fit = calibrate_vasicek(history, bounds.constraints(), **search)
        filtered = filter_fit(fit, history)
    return Result(
        {**_figures(filtered), **fit_figures(fit), **search_figures(fit, starts)},
        {
            "intervals": intervals_table(fit, fitting.confidence),
            "maxima": maxima_table(fit),
            **filter_tables(filtered, yields),
            "curve": model_curve(fit.model),
            "intercepts": intercepts,
        },
        [*fit.warnings, *doubts_about_dates(yields, history.dt)],
    )


@worksheet_function(
    category="Market models",
    default="summary",
    example=lambda _: (samples.parameter_rows(samples.YIELD_MODEL), samples.yield_curves()),
    shared=_ROWS,
)
def vasicek2_filter(
    parameters: Annotated[Vasicek2, ModelTable(Vasicek2)],
    yields: Curves,
    dt: Step | None = None,
    *,
    quoting: Yields,
    sampling: Sampling,
) -> Result:
    """The log-likelihood, factors and fit errors of the two-factor Vasicek model at given parameters.

    Use it to judge parameters that you chose, or to bring last year's calibration up to today's curve.

    Parameters
    ----------
    parameters: The summary of VASICEK2_CALIBRATE, or the twelve parameters as names and values.
    yields: Zero yields, dates down and maturities across. A blank is a missing quote.
    {dt}

    Tables
    ------
    {filter_tables}
    {curve}
    {band}

    Columns
    -------
    {band_columns}
    {filter_columns}

    Summary
    -------
    {estimates}
    {state}
    {derived}
    {errors}
    {volatility}
    {quotes}
    {step}
    """
    yields, step = sampling.of(yields, dt)
    history = quoting.history(yields, step)
    filtered = filter_vasicek(parameters, history)
    return Result(
        _figures(filtered),
        {**filter_tables(filtered, yields), "curve": model_curve(filtered.model)},
        [
            *doubts_about_unit(history.quotes, "yields"),
            *doubts_about_dates(yields, history.dt),
            *parameters.doubts(),
            *doubts_about_band(band_ratio(parameters, history), WIDE_BAND_REMEDY),
            *doubts_about_volatility(volatility_ratio(parameters, history)),
        ],
    )


@worksheet_function(
    category="Market models",
    heavy=True,
    example=lambda _: (samples.yield_curves(), None, None, "steps=4; years=4; starts=4"),
    shared=_ROWS,
)
def vasicek2_sensitivity(
    yields: Curves,
    dt: Step | None = None,
    *,
    cases: Cases,
    starts: Starts = 64,
    bounds: Bounds,
    quoting: Yields,
    confidence: Level = 0.95,
    seed: Seed = DEFAULT_SEED,
    robustness: Robustness,
) -> Result:
    """How the two-factor Vasicek calibration and its SCRs change with the time step and the length of the history.

    Parameters
    ----------
    yields: Zero yields, dates down and at least three maturities across. A blank is a missing quote.
    {dt}
    {sobol}
    {confidence}

    Tables
    ------
    {sensitivity_tables}

    Columns
    -------
    {sensitivity_columns}
    {estimates}
    {derived}

    Summary
    -------
    {sensitivity}
    """
    yields, step = robustness.of(yields, dt)
    history, constraints, speeds = quoting.history(yields, step), bounds.constraints(), robustness.speeds

    def calibrate(part: CurveHistory) -> Fit[Vasicek2]:
        if robustness.robust:
            return calibrate_robust_vasicek(part, constraints, starts=starts, seed=seed, speeds=speeds).fit
        return calibrate_vasicek(part, constraints, starts=starts, seed=seed, speeds=speeds)

    fits = study_sensitivity(calibrate, history, cases.steps, cases.years)
    doubts = [*doubts_about_unit(history.quotes, "yields"), *doubts_about_dates(yields, history.dt)]
    return sensitivity_result(fits, confidence, doubts)
