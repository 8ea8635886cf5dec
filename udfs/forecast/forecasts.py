"""Forecasts of the volatility adjustment."""

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.forecast import VaForecast, forecast_va
from xlsolv.forecast.forecasts import NETWORK_ALONE_WARNING, Model, NetworkRun, resolve_model
from xlsolv.forecast.history import month_ends
from xlsolv.functions import Missing, Result, Table, worksheet_function
from xlsolv.results import Figure

from . import arguments as va

_NO_NETWORK = Missing("no network was trained. Give regressors, or add the option model=blend.")
_NETWORK_TABLES = ("validation", "regressors", "regressor_models", "search", "embedding")
_NETWORK_FIGURES = ("network_weight", "lstm_units", "dense_units", "learning_rate", "trees", "tree_depth")


@worksheet_function(
    category=va.CATEGORY, heavy=va.trains_network, example=lambda _: (va.example_ranges()[0], 3), shared=va.ROWS
)
def va_forecast(
    history: va.VaPanel,
    horizon: va.Horizon = 12,
    regressors: va.RegressorPanel | None = None,
    *,
    model: Model = "auto",
    outlook: va.Outlook,
    training: va.Training,
) -> Result:
    """Forecast of the volatility adjustment for each country, in basis points, with a 90% interval.

    Without regressors it is the mean of no change and mean reversion, and answers at once. With regressors it is a long
    calculation: it trains an LSTM network, boosts it with XGBoost, and blends the three by their validation errors. Few
    models do better than assuming no change. On EIOPA's history the network alone had several times that mean squared
    error (MSE), except with variant=changes. See VA_BACKTEST before relying on any model.

    Parameters
    ----------
    {history}
    horizon: Months to forecast. Default: 12.
    regressors: Market or economic series, dates down and names across, each value dated by when it was published.
        Head one by country as in yield_10y:IT. Of daily rows, each month's last is used. Future months are
        read only with paths=given.
    model: auto is combination without regressors and blend with them. network, boosted and blend are long calculations.

    Tables
    ------
    forecast: date, country, va_bp, lower_bp, upper_bp, by date and then in the history's order of countries.
    models: date, country and the forecast of each model that was fitted.
    validation: Each model's MSE in the validation months (bp squared), and its weight in the blend.
    regressors: The regressors' paths. Append them to the regressors, edit them and use paths=given.
    regressor_models: The model that forecasts each regressor.
    search: Each network tried, with its validation MSE on the scale of -1 to 1.
    embedding: Each country's three coordinates in the chosen network.

    Columns
    -------
    {columns}
    no_change [No change; bp], mean_reversion [Mean reversion; bp]
    combination [Mean of no change and mean reversion; bp], network [Neural network; bp], boosted [Boosted network; bp]
    blend [Blend; bp]
    mse [Mean squared error (bp²); small_amount], weight [Weight in the blend; percent], regressor [Regressor; text]
    regressors.* [Path of the regressor; general]
    trial [Trial; count], best_epoch [Best epoch; count], validation_mse [Validation error (scaled MSE); precise]
    x [First coordinate; number], y [Second coordinate; number], z [Third coordinate; number]

    Summary
    -------
    model [Model; text]: The model behind the table forecast.
    origin [Forecast made at; date]: The end of the history's last month.
    countries [Countries forecast; count]
    distinct_countries [Different histories; count]: Different histories among them; each counts once in every fit.
    reversion_speed [Speed of mean reversion, a month; percent]: The share of the gap to the five-year median that mean
        reversion closes in a month.
    network_weight [Weight of the boosted network in the blend; percent]
    lstm_units [LSTM units; count], dense_units [Dense units; count], learning_rate [Learning rate; precise]: The chosen
        network.
    trees [Number of trees; count], tree_depth [Depth of the trees; count]: The chosen boosting.
    """
    chosen = resolve_model(model, regressors is not None)
    monthly = training.read_history(history)
    drivers, settings, warnings = training.network_inputs(chosen, regressors, monthly)
    forecast = forecast_va(
        monthly, horizon, drivers, settings, level=outlook.level, given_paths=outlook.paths == "given"
    )
    if chosen in ("network", "boosted") and training.variant != "changes":
        warnings.append(NETWORK_ALONE_WARNING)
    central, half_width = forecast.values[chosen], forecast.half_widths[chosen]
    tables: dict[str, Table | Missing] = {
        "forecast": _by_date_and_country(
            forecast, va_bp=central, lower_bp=central - half_width, upper_bp=central + half_width
        ),
        "models": _by_date_and_country(forecast, **forecast.values),
    }
    summary: dict[str, Figure] = {
        "model": chosen,
        "origin": month_ends(forecast.history.months)[-1],
        "countries": len(forecast.history.countries),
        "distinct_countries": forecast.history.distinct()[0].shape[1],
        "reversion_speed": forecast.reversion_speed,
    }
    if forecast.network is None:
        tables |= dict.fromkeys(_NETWORK_TABLES, _NO_NETWORK)
        summary |= dict.fromkeys(_NETWORK_FIGURES, _NO_NETWORK)
    else:
        tables |= _network_tables(forecast, forecast.network)
        summary |= _network_figures(forecast.network)
    return Result(summary, tables, [*warnings, *forecast.warnings])


def _by_date_and_country(forecast: VaForecast, **columns: FloatArray) -> Table:
    countries = forecast.history.countries
    return Table(
        date=np.repeat(month_ends(forecast.months), len(countries)).tolist(),
        country=countries * len(forecast.months),
        **{name: values.ravel() for name, values in columns.items()},
    )


def _network_tables(forecast: VaForecast, run: NetworkRun) -> dict[str, Table]:
    pipeline, validation = run.fit.pipeline, run.fit.validation
    embedding = pipeline.network.best.weights.embedding[forecast.history.distinct()[1]]
    return {
        "validation": Table.from_rows(
            ("model", "mse", "weight"),
            ((model, mse, validation.weights.get(model)) for model, mse in validation.mse.items()),
        ),
        "regressors": Table({"date": month_ends(forecast.months), **run.projection.paths}),
        "regressor_models": Table(
            regressor=[driver.name for driver in run.drivers],
            model=[model.description for model in pipeline.regressor_models],
        ),
        "search": Table.from_rows(
            ("trial", "lstm_units", "dense_units", "learning_rate", "best_epoch", "validation_mse"),
            (
                (
                    number,
                    trial.lstm_units,
                    trial.dense_units,
                    trial.learning_rate,
                    trial.best_epoch,
                    trial.validation_mse,
                )
                for number, trial in enumerate(pipeline.network.trials, start=1)
            ),
        ),
        "embedding": Table(country=forecast.history.countries, x=embedding[:, 0], y=embedding[:, 1], z=embedding[:, 2]),
    }


def _network_figures(run: NetworkRun) -> dict[str, Figure]:
    best, trees = run.fit.pipeline.network.best, run.fit.pipeline.trees
    return {
        "network_weight": run.fit.validation.weights["boosted"],
        "lstm_units": best.lstm_units,
        "dense_units": best.dense_units,
        "learning_rate": best.learning_rate,
        "trees": trees.count,
        "tree_depth": trees.settings.max_depth,
    }
