"""The forecast of the VA by every model, with intervals, and its response to scenarios: the dynamic VA."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from xlsolv.arrays import DateArray, FloatArray
from xlsolv.errors import InputError
from xlsolv.forecast import backends
from xlsolv.forecast.boosted import (
    NETWORK_MODELS,
    BoostedNetwork,
    Projection,
    Validation,
    fit_boosted_network,
    validate,
)
from xlsolv.forecast.history import MIN_MONTHS, VaHistory
from xlsolv.forecast.quick import QUICK_MODELS, QuickModels, months_for_level
from xlsolv.forecast.regressors import Driver, Regressors, align
from xlsolv.forecast.scenarios import GivenPaths, Shock, Shocks
from xlsolv.forecast.settings import NetworkSettings
from xlsolv.forecast.spread_shocks import SpreadResponse, spread_headers

Model = Literal["auto", "no_change", "mean_reversion", "combination", "network", "boosted", "blend"]
DEFAULT_LEVEL = 0.9
HIGHEST_LEVEL = 0.98
"""Sixty errors say nothing of a quantile beyond this."""
FIRST_MONTH_OF_NEW_RULES = np.datetime64("2027-01")
NETWORK_ALONE_WARNING = (
    "In a backtest on EIOPA's history the network alone, boosted or not, had several times the MSE (mean squared "
    "error) of assuming no change, and its intervals were too narrow. Prefer model=auto, and see VA_BACKTEST."
)
RESPONSE_WARNING = (
    "The VA's response to the regressors comes from the neural network, not EIOPA's formula. In a backtest on EIOPA's "
    "history the network alone had several times the mean squared error of assuming no change. Another seed can give "
    "a response several times as large. Try several seeds."
)
CHANGES_RESPONSE_WARNING = (
    "The VA's response to the regressors comes from the neural network, not EIOPA's formula, and varies with the "
    "seed. Try several seeds."
)


@dataclass(frozen=True)
class NetworkFit:
    """The pipeline and how it did in the validation months."""

    pipeline: BoostedNetwork
    validation: Validation


@dataclass(frozen=True)
class NetworkRun:
    """What the network's forecast was made from."""

    fit: NetworkFit
    drivers: tuple[Driver, ...]
    projection: Projection
    assumptions: tuple[str, ...]
    """What was assumed to line the regressors up with the history."""


@dataclass(frozen=True)
class VaForecast:
    """By model: ``values`` and the ``half_widths`` of their intervals, months by countries, in basis points."""

    history: VaHistory
    """The countries that were forecast."""
    months: DateArray
    values: Mapping[str, FloatArray]
    half_widths: Mapping[str, FloatArray]
    reversion_speed: float
    network: NetworkRun | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class DynamicVa:
    """The forecast without shocks and, by scenario, the change in it: months by countries, in basis points."""

    base: VaForecast
    changes: Mapping[str, FloatArray]
    warnings: tuple[str, ...]
    network_changes: Mapping[str, FloatArray] = field(default_factory=dict)
    by_link: Mapping[str, SpreadResponse] = field(default_factory=dict)
    """The scenarios whose change is that of the link to spreads. In the others it is the network's."""


def resolve_model(model: str, has_regressors: bool) -> str:
    """``auto`` is the blend if there are regressors, and else the combination of the quick models."""
    if model != "auto":
        return model
    return "blend" if has_regressors else "combination"


def months_needed(settings: NetworkSettings | None, level: float) -> tuple[int, str]:
    """The shortest history from which a country can be forecast, and what needs it."""
    if not 0.5 <= level <= HIGHEST_LEVEL:
        raise InputError(f"level: {level:g} is not from 0.5 to {HIGHEST_LEVEL}. Choose one within that range.")
    needs = [(MIN_MONTHS, "a forecast"), (months_for_level(level), f"an interval at level={level:g}")]
    return max([*needs, (settings.months_needed, settings.purpose)] if settings else needs)


def forecast_va(
    history: VaHistory,
    horizon: int,
    regressors: Regressors | None = None,
    settings: NetworkSettings | None = None,
    *,
    level: float = DEFAULT_LEVEL,
    given_paths: bool = False,
    fit: NetworkFit | None = None,
) -> VaForecast:
    """Forecast by the quick models and, with ``settings``, by the network, its boosted form and the blend.

    Regressors dated after the history are read only with ``given_paths``, as the paths to condition on. ``fit``
    reuses the training of an earlier origin, which must have had the same distinct countries.
    """
    history = history.with_at_least(*months_needed(settings, level))
    months = history.next_months(horizon)
    va, series_of = history.distinct()
    quick = QuickModels.fit(va)
    values = {model: quick.forecast(model, horizon) for model in QUICK_MODELS}
    widths = {model: quick.half_widths(model, horizon, level) for model in QUICK_MODELS}
    warnings = [*history.warnings, *new_rules_warning(months)]
    if given_paths and (settings is None or regressors is None):
        raise InputError("paths=given needs regressors and a model that reads them: network, boosted or blend.")
    run = None
    if settings is not None:
        drivers, assumptions = align(regressors, history, settings) if regressors else ([], [])
        paths = GivenPaths.of(regressors, months) if regressors and given_paths else None
        if fit is None:
            pipeline = fit_boosted_network(va, drivers, settings)
            fit = NetworkFit(pipeline, validate(pipeline, quick, drivers, settings.validation))
        expected = fit.pipeline.project(va, drivers, horizon)
        projection = fit.pipeline.project(va, drivers, horizon, paths) if paths else expected
        blended = values | {"boosted": expected.boosted}
        blend = np.sum([weight * blended[model] for model, weight in fit.validation.weights.items()], axis=0)
        # The quick models cannot see a path, so weighing its effect with theirs would only dilute it.
        blend += projection.boosted - expected.boosted
        values |= {"network": projection.network, "boosted": projection.boosted, "blend": blend}
        widths |= {model: widths["combination"] * fit.validation.widening(model) for model in NETWORK_MODELS}
        run = NetworkRun(fit, tuple(drivers), projection, tuple(assumptions))
        warnings += [*assumptions, *_network_warnings(run), *([_response_warning(settings)] if paths else [])]
    return VaForecast(
        history,
        months,
        {model: table[:, series_of] for model, table in values.items()},
        {model: table[:, series_of] for model, table in widths.items()},
        float(quick.speeds[-1]),
        run,
        tuple(warnings),
    )


def dynamic_va(
    history: VaHistory,
    horizon: int,
    regressors: Regressors,
    scenarios: Mapping[str, Sequence[Shock]],
    settings: NetworkSettings,
    *,
    boosted: bool = True,
    spreads: Sequence[str] | None = None,
) -> DynamicVa:
    """Each scenario's change in the VA: by the link to spreads if it moves a spread, and else by the network.

    The network's answer is its forecast with the shocks less that without; one training serves all scenarios.
    ``spreads`` names the regressors that are spreads. By default their headers tell.
    """
    # A misspelt shock is refused before the training, not after it.
    history = history.with_at_least(*months_needed(settings, DEFAULT_LEVEL))
    drivers, _ = align(regressors, history, settings)
    checked = {name: Shocks.of(shocks, drivers) for name, shocks in scenarios.items()}
    linked = spread_headers(regressors, spreads) & {header for driver in drivers for header in driver.headers}
    by_link = {
        name: response
        for name, scenario in checked.items()
        if (response := SpreadResponse.of(history, regressors, scenario.shocks, linked))
    }
    base = forecast_va(history, horizon, regressors, settings)
    assert base.network is not None
    va, series_of = base.history.distinct()
    unshocked = base.network.projection
    changes, network_changes, warnings = {}, {}, list(base.warnings)
    if by_network := [f"'{name}'" for name in checked if name not in by_link]:
        warnings.append(
            f"No spread is shocked in {', '.join(by_network)}. If a shocked regressor is a spread, name it in the "
            "option spreads. " + _response_warning(settings)
        )
    for name, scenario in checked.items():
        shocked = base.network.fit.pipeline.project(va, drivers, horizon, scenario)
        change = shocked.boosted - unshocked.boosted if boosted else shocked.network - unshocked.network
        changes[name] = network_changes[name] = change[:, series_of]
        if response := by_link.get(name):
            changes[name] = response.change(shocked.paths, unshocked.paths)
            warnings += [
                f"Scenario '{name}': {text}" for text in response.warnings(changes[name], change[:, series_of])
            ]
            continue
        if not change.any():
            warnings.append(
                f"Scenario '{name}' changes no VA. Check its shift and factor; a regressor that enters only by its "
                "volatility acts from the second month."
            )
        if outside := [regressor for regressor in shocked.outside if regressor not in unshocked.outside]:
            warnings.append(f"Scenario '{name}': {_outside_warning(outside)}")
    return DynamicVa(base, changes, tuple(warnings), network_changes, by_link)


def new_rules_warning(months: DateArray) -> list[str]:
    """A warning if the last of ``months`` falls under the rules of 2027."""
    if months[-1] < FIRST_MONTH_OF_NEW_RULES:
        return []
    return [
        "The VA's formula changes on 30 January 2027, when it becomes specific to each undertaking. From the end of "
        "January 2027 on, this forecast continues the history as if it did not."
    ]


def _response_warning(settings: NetworkSettings) -> str:
    return CHANGES_RESPONSE_WARNING if settings.of_changes else RESPONSE_WARNING


def _network_warnings(run: NetworkRun) -> list[str]:
    warnings = [_outside_warning(run.projection.outside)] if run.projection.outside else []
    mse = run.fit.validation.mse
    if mse["boosted"] > 2 * mse["no_change"]:
        warnings.append(
            "In the validation months, the boosted network had more than twice the mean squared error of assuming no "
            "change. See VA_BACKTEST before you rely on it."
        )
    if not backends.is_reproducible():
        warnings.append("TensorFlow was already running on several threads, so a rerun may differ in the last digits.")
    return warnings


def _outside_warning(names: Sequence[str]) -> str:
    return (
        f"The network has not seen such values of {', '.join(names)}, and reacts too little to values outside its "
        "training data."
    )
