"""The forecast of one market or economic series by ARMA and GARCH models."""

from typing import Annotated, Literal

import numpy as np
from scipy.special import ndtri

from xlsolv.errors import InputError
from xlsolv.forecast import select_series_model
from xlsolv.forecast.forecasts import DEFAULT_LEVEL
from xlsolv.forecast.history import MAX_MONTHS, carry_forward, month_ends
from xlsolv.forecast.regressors import last_of_each_month
from xlsolv.forecast.series_models import Criterion
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.inputs import History, Level, Series

from . import arguments as va

_PARAMETERS = ("constant", "ar", "ma", "omega", "alpha", "beta")


@worksheet_function(category=va.CATEGORY, example=lambda _: (va.example_ranges()[1], 3))
def regressor_forecast(
    series: Annotated[History, Series(va.REGRESSOR_VALUE)],
    horizon: va.Horizon = 12,
    *,
    criterion: Criterion = "bic",
    difference: Literal["auto", "yes", "no"] = "auto",
    level: Level = DEFAULT_LEVEL,
) -> Result:
    """Monthly forecast of a series by the best of several ARMA, ARCH and GARCH models, as VA_FORECAST makes it.

    With y the series or its change, y(t) = constant + ar y(t-1) + ma e(t-1) + e(t), and the variance of e(t) is
    omega + alpha e(t-1)^2 + beta times the variance of e(t-1). Parameters are in the series' own unit.

    Parameters
    ----------
    series: Dates and values. Of daily rows, each month's last is used; rows without dates are taken as months.
    horizon: Months to forecast. Default: 12.
    criterion: What chooses among the models.
    difference: With auto, changes are modelled unless the ADF test rejects a unit root at 5%.
    level: The share of outcomes that the interval is meant to hold, if errors are normal.

    Tables
    ------
    forecast: horizon, date, value, lower, upper, and volatility, the standard deviation of that month's e.
    candidates: model, parameters, log_likelihood, aic, bic, converged.

    Columns
    -------
    horizon [Months ahead; count], value [Forecast; general], volatility [Volatility of the month; general]
    lower [Lower end of the interval; general], upper [Upper end of the interval; general]
    candidates.model [Model; text], parameters [Number of parameters; count], converged [Converged; flag]

    Summary
    -------
    model [Chosen model; text]
    differenced [Changes are modelled; flag]: Whether y is the change.
    observations [Months used; count]
    adf_p_value [Unit root test (p-value); number]: Augmented Dickey-Fuller test of the series; below 0.05 rejects a
        unit root.
    arch_p_value [Constant variance test (p-value); number]: Engle's test; below 0.05 rejects a constant variance, and
        ARCH and GARCH are tried.
    constant [Constant of the mean; general], ar [Autoregressive coefficient; number]
    ma [Moving-average coefficient; number]
    omega [Constant of the variance; general], alpha [Weight of the last shock; number]
    beta [Weight of the last variance; number]
    log_likelihood [Log-likelihood; small_amount], aic [Akaike information criterion; small_amount],
        bic [Bayesian information criterion; small_amount]: Of the chosen model.
    """
    values, warnings = series.values[-MAX_MONTHS:], []
    dates = [None] * horizon
    too_long = len(series.values) > MAX_MONTHS
    if series.dates is not None:
        months, monthly = last_of_each_month(series.dates, series.values[:, None])
        too_long = len(months) > MAX_MONTHS
        monthly, months = monthly[-MAX_MONTHS:, 0], months[-MAX_MONTHS:]
        values, filled = carry_forward(monthly, months, "series: it")
        values = values[np.isfinite(values)]
        dates = month_ends(months[-1] + np.arange(1, horizon + 1)).tolist()
        warnings += [f"The last known value is used for {filled}."] if filled else []
    warnings += [f"Only the last {MAX_MONTHS} months are used."] if too_long else []
    try:
        selection = select_series_model(values, criterion, None if difference == "auto" else difference == "yes")
    except InputError as error:
        raise InputError(f"series: {error}") from None
    best, model = selection.best, selection.best.model
    central, half_width = model.forecast(values, horizon), ndtri((1 + level) / 2) * model.std_errors(values, horizon)
    forecast = Table(
        horizon=range(1, horizon + 1),
        date=dates,
        value=central,
        lower=central - half_width,
        upper=central + half_width,
        volatility=np.sqrt(model.shock_variances(values, np.zeros(horizon))),
    )
    candidates = Table.from_rows(
        ("model", "parameters", "log_likelihood", "aic", "bic", "converged"),
        (
            (fit.model.name, fit.parameters, fit.log_likelihood, fit.score("aic"), fit.score("bic"), fit.converged)
            for fit in selection.candidates
        ),
    )
    summary = {
        "model": model.name,
        "differenced": model.differenced,
        "observations": len(values),
        "adf_p_value": selection.adf_p_value,
        "arch_p_value": selection.arch_p_value,
        **{name: getattr(model, name) for name in _PARAMETERS},
        "log_likelihood": best.log_likelihood,
        "aic": best.score("aic"),
        "bic": best.score("bic"),
    }
    return Result(summary, {"forecast": forecast, "candidates": candidates}, warnings)
