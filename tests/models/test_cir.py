import math

import numpy as np
import pytest
from scipy import integrate, special, stats
from statsmodels.tools.numdiff import approx_hess3

import xlsolv
from benchmarks.calibration_baselines import DAY, euribor
from tests.models.cells import columns, summary
from xlsolv.errors import InputError, NotAvailableError
from xlsolv.models import Cir, calibrate_cir, samples
from xlsolv.models.cir.kernels import log_scaled_density
from xlsolv.models.estimation.fitting import RANDOM_WALK

RATES = samples.short_rates(600)


def scipy_log_likelihood(parameters, rates):
    a, b, sigma = parameters
    scale = 4 * a / (sigma**2 * -math.expm1(-a * DAY))
    return stats.ncx2.logpdf(
        rates[1:], 4 * a * b / sigma**2, scale * math.exp(-a * DAY) * rates[:-1], 0, 1 / scale
    ).sum()


def test_density_equals_scipys_bessel_function_over_all_regimes():
    rng = np.random.default_rng(1)
    for shape, u in zip(10 ** rng.uniform(-3, 2, 2000), 10 ** rng.uniform(-2, 6, 2000), strict=True):
        v = (math.sqrt(u + shape) + rng.normal()) ** 2
        bessel = special.ive(shape - 1, 2 * math.sqrt(u * v))
        expected = -((math.sqrt(u) - math.sqrt(v)) ** 2) + (shape - 1) / 2 * math.log(v / u) + math.log(bessel)
        assert log_scaled_density(shape, u, v) == pytest.approx(expected, abs=1e-9)


def test_density_where_the_bessel_function_overflows():
    half = 5539.947191 / 2
    assert math.exp(log_scaled_density(12.0, half, half)) == pytest.approx(0.00530180603357, rel=1e-9)


@pytest.mark.parametrize("shape", [0.3, 5.0, 3000.0])
def test_density_from_zero_is_the_gamma_law(shape):
    assert log_scaled_density(shape, 0.0, shape) == pytest.approx(stats.gamma.logpdf(shape, shape), abs=1e-9)


def test_euribor_maximum(reference_dir):
    fit = calibrate_cir(euribor(reference_dir), DAY)
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(14_711.083, abs=1e-3)
    assert (fit.model.a, fit.model.b, fit.model.sigma) == pytest.approx((0.01795, 0.06435, 0.017379), rel=5e-3)
    assert fit.estimates["a"].std_error > 5 * fit.model.a
    assert "Weakly identified: a, b, Feller ratio, risk-neutral a, risk-neutral b." in fit.warnings[1]
    assert "SCRs are probably too low" in fit.warnings[0]


def test_negative_euribor_from_the_publishers_file(reference_dir):
    path = str(reference_dir / "data/euribor_3m_daily.csv")
    with pytest.raises(InputError, match=r"row \d+.*no negative or zero rates.*shift=0.015"):
        xlsolv.call("CIR_CALIBRATE", path)
    assert xlsolv.call("CIR_CALIBRATE", path, None, "converged", "shift=1.5%") is True


def test_likelihood_and_standard_errors_equal_scipys():
    rates = columns(samples.short_rates())["rate"]
    fit = calibrate_cir(rates, DAY)
    estimates = np.array([fit.model.a, fit.model.b, fit.model.sigma])
    assert fit.log_likelihood == pytest.approx(scipy_log_likelihood(estimates, rates), abs=1e-6)
    hessian = approx_hess3(estimates, scipy_log_likelihood, estimates * 1e-3, args=(rates,))
    ours = [fit.estimates[name].std_error for name in ("a", "b", "sigma")]
    np.testing.assert_allclose(ours, np.sqrt(np.diag(np.linalg.inv(-hessian))), rtol=0.01)


def test_a_shift_moves_the_levels_and_nothing_else():
    rates = columns(RATES)["rate"]
    plain, shifted = calibrate_cir(rates, DAY), calibrate_cir(rates - 0.04, DAY, shift=0.04)
    assert shifted.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-5)
    assert shifted.model.b == pytest.approx(plain.model.b - 0.04, abs=1e-5)
    assert shifted.model.bond_prices(10) == pytest.approx(plain.model.bond_prices(10) * math.exp(0.4), rel=1e-4)


@pytest.mark.parametrize("model", [Cir(0.4, 0.03, 0.02, 0.036, -0.2304), Cir(0.1, 0.0, 0.3, -0.004, 0.05, 0.02)])
def test_bond_prices_solve_the_pricing_equation(model):
    def riccati(_, state):
        loading = state[1]
        drift = model.a * (model.b + model.shift)
        return [-drift * loading, 1 - (model.a + model.lambda_) * loading - model.sigma**2 * loading**2 / 2]

    terms = np.array([0.25, 1.0, 10.0, 100.0])
    log_a, b = integrate.solve_ivp(riccati, (0, 100), [0, 0], t_eval=terms, rtol=1e-11, atol=1e-13).y
    expected = np.exp(log_a - b * (model.r0 + model.shift) + model.shift * terms)
    np.testing.assert_allclose(model.bond_prices(terms), expected, rtol=1e-8)
    np.testing.assert_allclose(np.exp(-terms * model.yields(terms)), expected, rtol=1e-8)


@pytest.mark.parametrize("scheme", ["exact", "euler"])
def test_simulation_prices_bonds_where_the_feller_condition_fails(scheme):
    model = Cir(0.1, 0.1, 0.5, 0.05)
    paths = model.simulate(10, 1.0, 8000, np.random.default_rng(1), scheme)
    assert paths["short_rate"].min() >= 0
    assert abs(paths["deflator"][-1].mean() - model.bond_prices(10)) < 3 * stats.sem(paths["deflator"][-1])
    assert "Feller" in model.doubts()[0]


def test_summary_begins_with_the_fixed_names_and_gives_the_risk_neutral_model():
    found = summary("CIR_CALIBRATE", RATES, None, None, "lambda=-0.1")
    assert list(found)[:5] == ["a", "b", "sigma", "log_likelihood", "converged"]
    assert (found["dt"], found["r0"], found["feller"]) == (DAY, RATES[-1][1], True)
    assert (found["a_q"], found["b_q"]) == pytest.approx(
        (found["a"] - 0.1, found["a"] * found["b"] / (found["a"] - 0.1))
    )


def test_a_lambda_that_ends_mean_reversion_keeps_the_estimates():
    assert "no risk-neutral model" in summary("CIR_CALIBRATE", RATES, None, None, "lambda=-50")["warning"]
    with pytest.raises(NotAvailableError, match="would not revert"):
        xlsolv.call("CIR_CALIBRATE", RATES, None, "curve", "lambda=-50")


def test_rates_that_only_rise_put_the_speed_on_its_bound():
    rates = 0.01 * np.exp(np.cumsum(np.random.default_rng(1).normal(0.004, 0.004, 400)))
    assert calibrate_cir(rates, DAY).estimates["a"].status == "on a bound"


def test_a_random_walk_seldom_passes_for_mean_reversion():
    walks = 0.2 + np.cumsum(np.random.default_rng(1).normal(0, 0.001, (150, 300)), axis=1)
    fits = [calibrate_cir(walk, DAY) for walk in walks]
    assert 0.01 < np.mean([fit.model.a * 300 * DAY > RANDOM_WALK for fit in fits]) < 0.1
    assert np.mean([fit.estimates["b"].status == "estimated" for fit in fits]) < 0.01
