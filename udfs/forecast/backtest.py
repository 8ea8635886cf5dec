"""The record of the VA's forecasts over rolling origins."""

import itertools
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np

from xlsolv.forecast import Backtest, Scores, backtest_va, score
from xlsolv.forecast.backtest import DEFAULT_ORIGINS
from xlsolv.forecast.forecasts import Model, resolve_model
from xlsolv.forecast.history import MAX_MONTHS, month_ends
from xlsolv.functions import Missing, Result, Table, with_gaps, worksheet_function
from xlsolv.inputs import Date, Integer
from xlsolv.results import Figure

from . import arguments as va

Months = Annotated[int, Integer(low=1, high=MAX_MONTHS)]
_UNDEFINED = Missing(
    "there are too few origins, or nothing varies, or the model is no_change, which cannot be compared with itself."
)
# Origins x horizon x cells of history that the quick models get through in about a second.
_QUICK_WORK = 2_000_000


def _is_heavy(values: Mapping[str, Any]) -> bool:
    work = (values["origins"] or DEFAULT_ORIGINS) * values["horizon"] * values["history"].values.size
    return va.trains_network(values) or work > _QUICK_WORK


@worksheet_function(
    category=va.CATEGORY, heavy=_is_heavy, example=lambda _: (va.example_ranges()[0], 3), shared=va.ROWS
)
def va_backtest(
    history: va.VaPanel,
    horizon: va.Horizon = 5,
    regressors: va.RegressorPanel | None = None,
    *,
    model: Model = "auto",
    origins: Months | None = None,
    last_origin: Date | None = None,
    refit: Months = 12,
    duplicates: Literal["once", "each"] = "once",
    errors: Literal["bp", "scaled"] = "bp",
    outlook: va.Outlook,
    training: va.Training,
) -> Result:
    """How VA_FORECAST's models would have done from past month-ends, knowing only what was known then.

    Every table of scores ends with observations, mse, mae, r_squared, correlation, mse_ratio,
    dm_statistic, dm_p_value and coverage, which the summary describes. With regressors it is a long calculation, and
    also scores the network before boosting (network), after it (boosted) and blended.

    Parameters
    ----------
    {history}
    horizon: Months to forecast from each origin. Default: 5.
    regressors: Market or economic series, as for VA_FORECAST. Each value counts as known at the end of its row's
        month, so date it by when it was published, or the network's scores will look too good.
    model: The model of the summary and of the table forecasts, as for VA_FORECAST.
    origins: How many consecutive month-ends to forecast from. Default: 48, or as many as the history allows.
    last_origin: The last of them. Default: the last whose whole horizon is known.
    refit: Months between trainings of the network. The quick models are fitted at every origin.
    duplicates: Whether countries with identical histories count once or each in pooled scores.
    errors: With scaled, each country's history is mapped onto -1 to 1 before errors are taken.
    paths: With given, the network gets the regressors' realised values: a measure of fit, not of forecasting.

    Tables
    ------
    models: Scores by model, over all countries and horizons.
    horizons: Scores by model and horizon.
    countries: Scores by model and country.
    details: Scores by model, country and horizon.
    forecasts: origin, horizon, date, country, actual_bp, va_bp, lower_bp, upper_bp for the model.

    Columns
    -------
    {columns}
    origin [Forecast made at; date], actual_bp [Actual VA; bp]

    Summary
    -------
    model [Model; text]: The model of these figures.
    origins [Number of forecast dates; count]: The number of origins.
    first_origin [First forecast date; date], last_origin [Last forecast date; date]: The first and the last origin.
    trainings [Times the network was trained; count]
    observations [Number of forecasts scored; count]
    mse [Mean squared error; number], mae [Mean absolute error; number]
    r_squared [Variance explained (R²); percent]: One less the MSE over the variance of the outcomes. Differences
        between countries raise it.
    correlation [Correlation of forecasts with outcomes; number]
    mse_ratio [Squared error relative to no change; number]: The MSE over that of no change; below 1 is better.
    dm_statistic [Diebold-Mariano statistic; small_amount]: The Diebold-Mariano statistic against no change; negative is
        better.
    dm_p_value [Diebold-Mariano p-value; number]: Its two-sided p-value. Above 0.05, the difference from no change may
        well be luck.
    coverage [Share of outcomes within the interval; percent]
    """
    chosen = resolve_model(model, regressors is not None)
    monthly = training.read_history(history)
    drivers, settings, warnings = training.network_inputs(chosen, regressors, monthly)
    backtest = backtest_va(
        monthly,
        horizon,
        drivers,
        settings,
        origins=origins,
        last_origin=np.datetime64(last_origin) if last_origin else None,
        refit=refit,
        level=outlook.level,
        given_paths=outlook.paths == "given",
    )
    countries = backtest.history.countries
    pooled = backtest.counted_once() | (duplicates == "each")

    def scores(*keys: str) -> Table:
        choices: dict[str, Any] = {"model": backtest.values, "country": countries, "horizon": range(1, horizon + 1)}
        rows = []
        for labels in itertools.product(*(choices[key] for key in keys)):
            row = dict(zip(keys, labels, strict=True))
            among = [countries.index(row["country"])] if "country" in row else pooled
            count, *measures = score(backtest, row["model"], among, row.get("horizon"), errors == "scaled")
            rows.append((*labels, count, *with_gaps(measures)))
        return Table.from_rows((*keys, *Scores._fields), rows)

    overall = score(backtest, chosen, pooled, scaled=errors == "scaled")
    first, last = month_ends(backtest.origins[[0, -1]])
    summary: dict[str, Figure] = {
        "model": chosen,
        "origins": len(backtest.origins),
        "first_origin": first,
        "last_origin": last,
        "trainings": backtest.trainings,
        **{name: _UNDEFINED if math.isnan(value) else value for name, value in overall._asdict().items()},
    }
    tables = {
        "models": lambda: scores("model"),
        "horizons": lambda: scores("model", "horizon"),
        "countries": lambda: scores("model", "country"),
        "details": lambda: scores("model", "country", "horizon"),
        "forecasts": lambda: _forecasts(backtest, chosen),
    }
    return Result(summary, tables, [*warnings, *backtest.warnings])


def _forecasts(backtest: Backtest, model: str) -> Table:
    made = np.isfinite(backtest.values[model])
    origin, step, country = np.nonzero(made)
    central, half_width = backtest.values[model][made], backtest.half_widths[model][made]
    return Table(
        origin=month_ends(backtest.origins[origin]).tolist(),
        horizon=step + 1,
        date=month_ends(backtest.origins[origin] + step + 1).tolist(),
        country=[backtest.history.countries[j] for j in country],
        actual_bp=backtest.actual[made],
        va_bp=central,
        lower_bp=central - half_width,
        upper_bp=central + half_width,
    )
