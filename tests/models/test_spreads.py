from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import xlsolv
from benchmarks.calibration_baselines import DAY, dense_spread_filter, french_spreads, spread_model
from tests.models.cells import columns, curve_rows, summary
from xlsolv.errors import NumericalError
from xlsolv.models import (
    CurveHistory,
    calibrate_spreads,
    filter_by_particles,
    filter_spreads,
    samples,
    simulate_history,
    zero_bond_capital,
)
from xlsolv.models.spread.filter import filter_on_grid
from xlsolv.models.spread.model import PARAMETERS

MODEL = samples.SPREAD_MODEL
TERMS = (1.0, 5.0, 20.0)


def simulated(model=MODEL, dates=60, dt=1 / 52, missing=0.2):
    rng = np.random.default_rng(1)
    quotes = simulate_history(model, dates, dt, TERMS, rng)
    quotes[rng.random(quotes.shape) < missing] = np.nan
    return CurveHistory(quotes, TERMS, dt)


@pytest.mark.parametrize(
    ("rho", "on_256_nodes", "converged"), [(0.067389, 52_280.54, 52_280.339), (0.015, 53_106.78, 52_667.712)]
)
def test_french_spreads_at_given_parameters(reference_dir, rho, on_256_nodes, converged):
    history, model = french_spreads(reference_dir), spread_model(rho)
    table = [[name, getattr(model, name)] for name in PARAMETERS]
    assert summary("SPREAD_FILTER", table, curve_rows(history), None, DAY)["log_likelihood"] == pytest.approx(
        converged, abs=1e-3
    )
    assert dense_spread_filter(model, history, 256) == pytest.approx(on_256_nodes, abs=0.01)


@pytest.mark.slow
def test_french_maximum_is_no_artefact_of_the_grid(reference_dir):
    history = french_spreads(reference_dir)
    fit = calibrate_spreads(history)
    assert (fit.converged, fit.maxima[0].starts) == (True, 8)
    assert fit.log_likelihood > 55_755
    assert filter_on_grid(fit.model, history, 4)[0] == pytest.approx(fit.log_likelihood, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "dt"), [({}, 1 / 52), ({}, 1 / 12), ({"recovery": 0.0, "omega": 0.002}, DAY), ({"alpha": 8.0}, 1.0)]
)
def test_likelihood_equals_the_dense_filter(change, dt):
    model = replace(MODEL, **change)
    history = simulated(model, dt=dt)
    expected = dense_spread_filter(model, history, 400, top=0.06)
    assert filter_spreads(model, history).log_likelihood == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("gamma", [1e-8, 1e-4, 0.002, 0.1])
def test_no_probability_is_lost_where_the_density_is_infinite_at_zero(gamma):
    """With one quote of huge error the filter only predicts, and the mean has a closed form."""
    model = replace(MODEL, gamma=gamma, rho=0.2, omega=1e3, lambda0=1e-4)
    quotes = np.full((500, 3), np.nan)
    quotes[-1, 0] = 0.0
    filtered = filter_spreads(model, CurveHistory(quotes, TERMS, DAY))
    assert filtered.log_likelihood == pytest.approx(stats.norm.logpdf(0, scale=1e3), abs=1e-4)
    means = gamma + (1e-4 - gamma) * np.exp(-model.alpha * DAY * np.arange(1, 501))
    np.testing.assert_allclose(filtered.states[:, 0], means, rtol=1e-4)


@pytest.mark.parametrize("change", [{}, {"gamma": 0.0003, "lambda0": 0.0, "rho": 0.1}])
def test_particles_confirm_the_quadrature(change):
    model = replace(MODEL, **change)
    history = simulated(model)
    exact, estimate = filter_spreads(model, history), filter_by_particles(model, history, particles=5000)
    assert estimate.agrees_with(exact.log_likelihood)
    assert not estimate.agrees_with(exact.log_likelihood + 0.5)
    np.testing.assert_allclose(estimate.intensities, exact.states[:, 0], atol=1e-4)


def test_starved_particles_say_so():
    table = samples.parameter_rows(replace(MODEL, rho=0.015))
    found = summary("SPREAD_PARTICLE_FILTER", table, samples.spread_curves(60), None, None, None, "particles=100")
    assert (found["agrees"], found["difference"] < 0) == (False, True)
    assert "Use more particles" in found["warning"]


def test_a_jump_makes_the_calibration_refine_its_grid():
    history = simulated(replace(MODEL, rho=0.02, omega=0.0001), dates=400, dt=DAY, missing=0)
    history.quotes[150:] += 0.005 * MODEL.yield_coefficients(TERMS)[1]
    fit = calibrate_spreads(history, 0.4, starts=1)
    assert filter_spreads(fit.model, history).sufficient_level > 0
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(dense_spread_filter(fit.model, history, 900, top=0.025), abs=1e-3)
    for factor in (0.98, 1.02):
        assert (
            filter_spreads(replace(fit.model, rho=fit.model.rho * factor), history).log_likelihood < fit.log_likelihood
        )


@pytest.mark.parametrize(
    ("change", "message"), [({"omega": 1e-9}, "grid would be past its limit"), ({"lambda0": 0.9}, "almost impossible")]
)
def test_a_likelihood_that_cannot_be_resolved_is_refused(change, message):
    with pytest.raises(NumericalError, match=message):
        filter_spreads(replace(MODEL, **change), simulated())


def test_a_summary_carries_its_recovery_to_the_filter():
    rows = samples.spread_curves(80)
    table = xlsolv.call("SPREAD_CALIBRATE", rows, 0.4, None, None, "starts=1")
    found = {name: value for name, value, _ in table[1:]}
    assert list(found)[:8] == [*PARAMETERS, "log_likelihood"]
    again = summary("SPREAD_FILTER", table, rows)
    assert (again["log_likelihood"], again["recovery"], again["warning"]) == (found["log_likelihood"], 0.4, "")
    assert summary("SPREAD_FILTER", table[:8], rows, 0.4)["log_likelihood"] == found["log_likelihood"]
    assert summary("SPREAD_FILTER", table[:8], rows)["recovery"] == 0


def test_recovery_only_rescales_the_intensity():
    history, loss = simulated(), 1 - MODEL.recovery
    scaled = {name: getattr(MODEL, name) * loss for name in ("gamma", "gamma_q", "lambda0")}
    twin = replace(MODEL, recovery=0.0, rho=MODEL.rho * loss**0.5, **scaled)
    assert filter_spreads(twin, history).log_likelihood == pytest.approx(filter_spreads(MODEL, history).log_likelihood)


def test_one_year_distribution_and_scr_equal_simulation():
    model = replace(MODEL, intensity=0.02)
    future = model.yields([10.0], model.simulate(1, 1.0, 200_000, np.random.default_rng(1))["intensity"][-1, :, None])
    law = columns(xlsolv.call("MODEL_BONDS", samples.parameter_rows(model), 10, None, "distribution"))
    found = law["mean"][0], law["std_dev"][0], law["p5"][0], law["p99.5"][0]
    assert found == pytest.approx((future.mean(), future.std(), *np.quantile(future, [0.05, 0.995])), rel=0.005)
    loss = 1 - np.exp(10 * (law["today"][0] - np.quantile(future, 0.995)))
    assert zero_bond_capital(model, [10]).scr[0] == pytest.approx(loss, rel=0.02)
