"""Forecasts from rolling origins, each made from what was known then."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlsolv import progress
from xlsolv.arrays import BoolArray, DateArray, FloatArray
from xlsolv.errors import InputError
from xlsolv.forecast.forecasts import DEFAULT_LEVEL, NetworkFit, forecast_va, months_needed
from xlsolv.forecast.history import VaHistory
from xlsolv.forecast.regressors import Regressors
from xlsolv.forecast.settings import NetworkSettings

DEFAULT_ORIGINS = 48
MAX_FORECASTS = 1_000_000
"""Origins times horizons times countries: the rows of the table of forecasts, which must fit a sheet."""


@dataclass(frozen=True)
class Backtest:
    """Arrays are origins by horizons by countries, in basis points; NaN where a country's history was too short."""

    history: VaHistory
    origins: DateArray
    actual: FloatArray
    values: Mapping[str, FloatArray]
    half_widths: Mapping[str, FloatArray]
    trainings: int
    warnings: tuple[str, ...]

    def counted_once(self) -> BoolArray:
        """For each country, whether it is the first with its history."""
        first = np.unique(self.history.distinct()[1], return_index=True)[1]
        return np.isin(np.arange(len(self.history.countries)), first)


def backtest_va(
    history: VaHistory,
    horizon: int,
    regressors: Regressors | None = None,
    settings: NetworkSettings | None = None,
    *,
    origins: int | None = None,
    last_origin: np.datetime64 | None = None,
    refit: int = 12,
    level: float = DEFAULT_LEVEL,
    given_paths: bool = False,
) -> Backtest:
    """Forecast from consecutive month-ends up to ``last_origin``, by default the last whose horizon is all known.

    The quick models are fitted at every origin. The network is trained at the first and then every ``refit`` months,
    or sooner if the distinct countries change; in between it reads the new months with its old weights.
    With ``given_paths`` it gets the regressors' realised values, which measures its fit and is no forecast.
    """
    needed, purpose = months_needed(settings, level)
    history.next_months(horizon)
    history = history.with_at_least(needed + horizon, f"a backtest of {purpose} over {horizon} months")
    counts = _months_known_at_origins(history, horizon, needed, origins, last_origin)
    # A country whose history is long enough only after the last origin has no forecast to score.
    unknown = len(history.months) - counts[-1]
    history = history.with_at_least(needed + unknown, f"an origin in {history.months[counts[-1] - 1]}")
    shape = (len(counts), horizon, len(history.countries))
    if np.prod(shape) > MAX_FORECASTS:
        raise InputError(
            f"origins x horizon x countries is {np.prod(shape):,}, past the limit of {MAX_FORECASTS:,}. Lower one."
        )
    values: dict[str, FloatArray] = {}
    widths: dict[str, FloatArray] = {}
    fit: NetworkFit | None = None
    trained_on, trained_at, trainings = None, 0, 0
    warnings = list(history.warnings)
    for i, count in enumerate(counts):
        known = history.first(count)
        columns = np.flatnonzero(known.lengths() >= needed)
        distinct = (columns.tolist(), known.with_at_least(needed, purpose).distinct()[1].tolist())
        if settings is not None and (distinct != trained_on or count - trained_at >= refit):
            fit, trained_on, trained_at, trainings = None, distinct, count, trainings + 1
        with progress.stage(i / len(counts), (i + 1) / len(counts), f"Origin {known.months[-1]}"):
            forecast = forecast_va(known, horizon, regressors, settings, level=level, given_paths=given_paths, fit=fit)
        if forecast.network is not None:
            fit = forecast.network.fit
            warnings += forecast.network.assumptions if count == counts[-1] else []
        for model in forecast.values:
            if model not in values:
                values[model], widths[model] = np.full(shape, np.nan), np.full(shape, np.nan)
            values[model][i][:, columns] = forecast.values[model]
            widths[model][i][:, columns] = forecast.half_widths[model]
    if given_paths:
        warnings.append(
            "The network was given the regressors' realised values, so its scores are not those of a real forecast."
        )
    actual = np.array([history.values[count : count + horizon] for count in counts])
    return Backtest(history, history.months[np.array(counts) - 1], actual, values, widths, trainings, tuple(warnings))


def _months_known_at_origins(
    history: VaHistory, horizon: int, needed: int, origins: int | None, last_origin: np.datetime64 | None
) -> range:
    earliest = len(history.months) - int(history.lengths().max()) + needed
    latest = last = len(history.months) - horizon
    span = f"from {history.months[earliest - 1]} to {history.months[latest - 1]}"
    if last_origin is not None:
        last = int((last_origin.astype("datetime64[M]") - history.months[0]).astype(int)) + 1
        if not earliest <= last <= latest:
            raise InputError(f"last_origin: this history and horizon allow origins {span}. Choose one of those.")
    available = last - earliest + 1
    if origins is not None and origins > available:
        raise InputError(f"origins: {origins} is too many, as they can only run {span}. Use at most {available}.")
    return range(last - (origins or min(DEFAULT_ORIGINS, available)) + 1, last + 1)
