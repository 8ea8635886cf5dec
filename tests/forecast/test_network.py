"""The whole pipeline on the real TensorFlow and XGBoost, with tiny settings."""

import numpy as np
import pytest

import xlsolv
from benchmarks import forecast_data
from tests.forecast.ranges import TINY, columns, edited, keep, market, summary
from xlsolv.errors import InputError
from xlsolv.forecast import NetworkSettings, lstm
from xlsolv.forecast.boosting import fit_trees
from xlsolv.forecast.network import PATIENCE, fit_panel_network
from xlsolv.functions.arguments import prepare
from xlsolv.functions.calls import compute

WHOLE_HISTORY, WHOLE_REGRESSORS = market(66)
HISTORY, REGRESSORS = WHOLE_HISTORY[:61], WHOLE_REGRESSORS[:61]
SPREAD = keep(REGRESSORS, "credit_spread")


def forecast(output=None, history=HISTORY, regressors=REGRESSORS, options=""):
    return xlsolv.call("VA_FORECAST", history, 3, regressors, output, f"{TINY}; {options}")


def scrambled(rows, after):
    """A range whose every value after a date is changed, each column differently."""
    random = np.random.default_rng(3)
    changed = (
        [row[0], *random.integers(50, 500, len(row) - 1).tolist()] if row[0] > after else row for row in rows[1:]
    )
    return [rows[0], *changed]


def test_the_blend_weighs_three_models_by_their_validation_errors():
    models = columns(forecast("models"))
    validation = {model: (mse, weight) for model, mse, weight in forecast("validation")[1:]}
    blended = ("no_change", "mean_reversion", "boosted")
    precision = np.array([1 / (validation[model][0] + 1 / 12) for model in blended])
    assert [validation[model][1] for model in blended] == pytest.approx(
        (precision / precision.sum() + [0.5, 0.5, 0]) / 2
    )
    assert columns(forecast())["va_bp"] == pytest.approx(sum(validation[m][1] * models[m] for m in blended))
    assert (models["boosted"] != models["network"]).any()
    va = np.array([row[1:] for row in keep(HISTORY, "EUR", "UK", "PL")[1:]])
    naive = [va[later] - va[origin] for origin in range(55, 59) for later in range(origin + 1, 60)]
    assert validation["no_change"][0] == pytest.approx(np.mean(np.square(naive)))


def test_the_search_keeps_its_best_trial_and_each_regressor_has_a_model():
    search, figures = columns(forecast("search")), summary("VA_FORECAST", HISTORY, 3, REGRESSORS, options=TINY)
    assert figures["dense_units"] == search["dense_units"][search["validation_mse"].argmin()]
    assert dict(forecast("regressor_models")[1:])["yield_10y"] == "panel LSTM"
    embedding = forecast("embedding")
    assert embedding[1][1:] == embedding[2][1:] != embedding[5][1:]


def test_identical_countries_get_one_forecast_and_count_once():
    full = {tuple(row[:2]): row[2:] for row in forecast("models")[1:]}
    for date, country, *values in forecast("models", keep(HISTORY, "PL", "EUR", "UK"))[1:]:
        assert values == full[date, country]
        assert full[date, "EUR"] == full[date, "DE"] == full[date, "IT"]


def test_a_seed_gives_one_forecast_whatever_the_threads(monkeypatch):
    def afresh(threads, seed):
        monkeypatch.setenv("XLSOLV_THREADS", threads)
        call = prepare("VA_FORECAST", [HISTORY, 3, REGRESSORS, None, f"{TINY}; seed={seed}"])
        return compute(call).table("models").rows()

    assert afresh("1", 1) == afresh("3", 1) == forecast("models") != afresh("1", 2)


@pytest.mark.parametrize("variant", ["levels", "volatilities"])
def test_regressors_after_the_history_do_not_leak(variant):
    later = scrambled(WHOLE_REGRESSORS, HISTORY[-1][0])
    for output in ("forecast", "models", "search", "regressors", "summary"):
        options = f"variant={variant}"
        # The scrambled values are outliers, of which the warning rightly speaks.
        changed = [row for row in forecast(output, regressors=later, options=options) if row[0] != "warning"]
        assert changed == [row for row in forecast(output, options=options) if row[0] != "warning"]


def test_the_variants_differ():
    options = ("", "variant=volatilities", "variant=volatilities; volatility_only=credit_spread")
    assert len({forecast("models", options=text)[1][5] for text in options}) == 3


def test_a_backtest_on_eiopas_data_sees_nothing_after_an_origin(reference_dir):
    history, regressors = forecast_data.va_rows(reference_dir), forecast_data.regressor_rows(reference_dir)
    regressors = keep(regressors, "vstoxx", "inflation", *regressors[0][-18:])
    origin, options = history[80][0], "trials=2; epochs=3; variant=volatilities"
    changed = scrambled(history, origin), 5, scrambled(regressors, origin)
    rows = xlsolv.call("VA_BACKTEST", *changed, "forecasts", f"{options}; origins=1; last_origin={origin}")
    known = history[:81], 5, [regressors[0], *(row for row in regressors[1:] if row[0] <= origin)]
    assert [[*row[2:4], *row[5:]] for row in rows[1:]] == xlsolv.call("VA_FORECAST", *known, None, options)[1:]


def test_between_trainings_a_backtest_still_sees_nothing_after_an_origin():
    options, origin = f"{TINY}; origins=4; refit=3; model=boosted", WHOLE_HISTORY[61][0]
    history, regressors = keep(WHOLE_HISTORY, "EUR", "UK"), keep(WHOLE_REGRESSORS, "credit_spread")
    real, changed = (
        columns(xlsolv.call("VA_BACKTEST", first, 3, second, "forecasts", options))
        for first, second in ((history, regressors), (scrambled(history, origin), scrambled(regressors, origin)))
    )
    early = real["origin"] <= origin
    assert early.sum() == 2 * 3 * 2
    for name in ("va_bp", "upper_bp"):
        assert (real[name] == changed[name]).tolist() == early.tolist()
    assert xlsolv.call("VA_BACKTEST", history, 3, regressors, "trainings", options) == 2
    scored = columns(xlsolv.call("VA_BACKTEST", history, 3, regressors, "models", options))["model"]
    assert scored.tolist() == ["no_change", "mean_reversion", "combination", "network", "boosted", "blend"]


def test_conditioning_on_the_forecast_paths_changes_nothing():
    paths = forecast("regressors")
    assert sorted(paths[0]) == sorted(REGRESSORS[0])
    extended = REGRESSORS + keep(paths, *REGRESSORS[0][1:])[1:]
    conditional = columns(forecast(regressors=extended, options="paths=given"))
    assert conditional["va_bp"] == pytest.approx(columns(forecast())["va_bp"], abs=1e-4)


def test_a_shock_equals_the_same_path_given_and_goes_into_a_curve():
    shocks, options = [["regressor", "shift"], ["credit_spread", 400]], f"{TINY}; country=uk; spreads=none"
    dynamic = columns(xlsolv.call("VA_DYNAMIC", HISTORY, SPREAD, shocks, 3, None, options))
    path = edited(forecast("regressors", regressors=SPREAD), "credit_spread", lambda spread: spread + 400)
    assert dynamic["base_bp"].tolist() == columns(forecast(regressors=SPREAD))["va_bp"].tolist()
    conditional = columns(forecast(regressors=SPREAD + path[1:], options="paths=given"))
    assert dynamic["va_bp"] == pytest.approx(conditional["va_bp"], abs=1e-4)
    assert abs(dynamic["change_bp"]).min() > 0.01

    figures = summary("VA_DYNAMIC", HISTORY, SPREAD, shocks, 3, options=options)
    assert (figures["country"], figures["va_bp"]) == ("UK", dynamic["va_bp"][-2])
    assert "Scenario 'shock': The network has not seen such values of credit_spread" in figures["warning"]
    quotes = [[1, 0.02], [5, 0.025], [20, 0.03]]
    basic, adjusted = (xlsolv.call("SW_CURVE", quotes, 0.033, 0, va)[5][1] for va in (0, figures["va"]))
    assert 1e4 * (adjusted - basic) == pytest.approx(figures["va_bp"])


def test_what_rests_on_the_network_alone_says_so():
    for model, warns in (("network", True), ("boosted", True), ("blend", False)):
        assert ("several times the MSE" in forecast("warning", regressors=SPREAD, options=f"model={model}")) is warns
    path = keep(WHOLE_REGRESSORS, "credit_spread")
    assert "Another seed can give" in forecast("warning", regressors=path, options="paths=given")
    warning = xlsolv.call("VA_DYNAMIC", HISTORY, SPREAD, [["credit_spread", 5]], 1, "warning", f"{TINY}; spreads=none")
    assert "Another seed can give" in warning
    assert "changes no VA" not in warning


def test_a_shock_that_cannot_act_yet_warns():
    options = f"{TINY}; variant=volatilities; volatility_only=credit_spread; spreads=none"
    figures = summary("VA_DYNAMIC", HISTORY, SPREAD, [["credit_spread", 50]], 1, options=options)
    assert figures["change_bp"] == 0
    assert "Scenario 'shock' changes no VA" in figures["warning"]


def test_in_a_linear_market_the_response_is_that_of_a_regression_on_the_same_inputs():
    history, regressors = market(400)
    va, drivers = columns(history)["EUR"], columns(regressors)
    inputs = np.column_stack([drivers["credit_spread"][1:], drivers["equity_volatility"][1:], va[:-1], np.ones(399)])
    response = 20 * np.linalg.lstsq(inputs, va[1:])[0][0]
    shocks = [["scenario", "regressor", "shift"], ["up", "credit_spread", 20], ["down", "credit_spread", -20]]
    regressors = keep(regressors, "credit_spread", "equity_volatility")
    options = "trials=1; epochs=60; lookback=1; validation=60; spreads=none"
    table = columns(xlsolv.call("VA_DYNAMIC", history, regressors, shocks, 1, None, options))
    assert table["change_bp"][table["country"] == "EUR"] == pytest.approx([response, -response], rel=0.25)


def test_training_keeps_the_best_epoch_and_stops_early(monkeypatch):
    epochs, run_epoch = [], lstm.Nadam.run_epoch
    monkeypatch.setattr(lstm.Nadam, "run_epoch", lambda *arguments: epochs.append(1) or run_epoch(*arguments))
    noise = np.random.default_rng(1).normal(size=(40, 2))
    network = fit_panel_network(noise, np.empty((40, 2, 0)), NetworkSettings(lookback=3, trials=1, epochs=2000))
    assert len(epochs) == network.best.best_epoch + PATIENCE
    assert (len(network.training.targets), len(network.validation.targets)) == (2 * 27, 2 * 10)
    errors = lstm.predict(network.best.weights, network.validation.inputs)[0] - network.validation.targets
    assert np.mean(errors**2) == pytest.approx(network.best.validation_mse)


def test_forecasts_are_iterated_and_boosting_mends_an_undertrained_network():
    wave = np.sin(np.arange(120) / 2)[:, None]
    network = fit_panel_network(wave, np.empty((120, 1, 0)), NetworkSettings(lookback=4, trials=1, epochs=2))
    both, _ = network.iterate(wave, np.empty((2, 1, 0)))
    assert network.iterate(np.vstack([wave, both[:1]]), np.empty((1, 1, 0)))[0] == pytest.approx(both[1:], abs=1e-6)
    output, features = lstm.predict(network.best.weights, network.validation.inputs)
    boosted = output + fit_trees(network, 2, seed=1).predict(features)
    assert np.mean((boosted - network.validation.targets) ** 2) < 0.2 * network.best.validation_mse


def test_a_network_needs_no_regressors_and_takes_a_country_that_starts_later():
    history = edited(HISTORY, "PL", lambda _: None, slice(20))
    models = columns(forecast("models", history, None, "model=network"))
    assert columns(forecast(None, history, None, "model=network"))["va_bp"].tolist() == models["network"].tolist()
    assert "PL" in models["country"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("paths=given", "need values dated from 2025-07 to 2025-09"),
        ("volatility_of=credit_spread", "Add variant=volatilities"),
        ("variant=volatilities; volatility_only=credit_sprad", "Did you mean 'credit_spread'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        forecast(options=options)


@pytest.mark.parametrize(
    ("shocks", "options", "message"),
    [
        ([["regressor", "shift"], ["spread", 1]], None, "shocks: 'spread' is not one.*Did you mean 'credit_spread'"),
        ([["regressor", "shift"], ["credit_spread", 0]], None, "no row moves its regressor"),
        ([["regressor", "shift"], ["credit_spread", "40bp"]], None, "40bp.* has a unit.*plain number"),
        ([["regressor", "shift"], ["credit_spread", "10%"]], None, "has a unit.*factor"),
        ([["credit_spread", 1]], "country=ES", "'ES' is not forecast"),
    ],
)
def test_bad_shocks_are_refused(shocks, options, message):
    with pytest.raises(InputError, match=message):
        xlsolv.call("VA_DYNAMIC", HISTORY, REGRESSORS, shocks, 1, None, options)


def test_a_search_past_the_limit_is_refused():
    history, regressors = market(200)
    with pytest.raises(InputError, match="past the limit of 200,000,000"):
        xlsolv.call("VA_FORECAST", history, 3, regressors, None, "trials=100; epochs=2000")
