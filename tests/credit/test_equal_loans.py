import numpy as np
import pytest
from scipy import stats

import xlsolv
from tests.credit.books import columns, summary
from xlsolv.credit import ExactLoss, FirmValueModel, Portfolio, StochasticLgdModel
from xlsolv.credit.firm_value import both_events
from xlsolv.errors import InputError, NotAvailableError, NumericalError


def figures(n, pd, rho, level=None, lgd=None, options=None):
    return summary("GRANULAR_VAR", n, pd, rho, level, lgd, options=options)


@pytest.mark.parametrize(
    ("n", "level", "coefficient", "expected"),
    [
        (1000, 0.99, 1.39005, (0.052527, 0.053917, 0.054, 0.070383, 0.070368)),
        (1000, 0.999, 2.03957, (0.090326, 0.092365, 0.092, 0.111511, 0.111501)),
        (100, 0.99, 1.39005, (0.052527, 0.066427, 0.070, 0.085453, 0.084752)),
    ],
)
def test_reference_figures_for_pd_of_one_percent(n, level, coefficient, expected):
    found = figures(n, 0.01, 0.12, level)
    assert [found[k] for k in ("var_infinite", "var", "var_exact", "es", "es_exact")] == pytest.approx(
        expected, abs=5e-7
    )
    assert found["var_coefficient"] == pytest.approx(coefficient, abs=5e-6)
    assert found["var"] == found["var_infinite"] + found["granularity_adjustment"]
    assert xlsolv.call("GRANULAR_VAR", n, 0.01, 0.12, level) == found["var"]
    assert list(found)[:4] == ["var", "var_infinite", "granularity_adjustment", "es"]
    convolved = ExactLoss(Portfolio.of(np.full(n, 1 / n), 0.01, 1, 0.12), level)
    assert (convolved.var, convolved.es) == pytest.approx((found["var_exact"], found["es_exact"]), rel=1e-8)


def test_linear_model_has_its_closed_form_and_an_error_of_second_order():
    mu, eta, sigma, z = -0.05, 0.12, 0.3, stats.norm.ppf(0.99)
    variance = eta**2 + sigma**2
    errors = []
    for n in (100, 1000):
        found = figures(n, 0, eta**2 / variance, 0.99, options=f"model=linear; mean={mu}; std_dev={variance**0.5!r}")
        law = stats.norm(mu, np.sqrt(eta**2 + sigma**2 / n))
        assert found["var_infinite"] == pytest.approx(mu + eta * z)
        assert found["var_coefficient"] == pytest.approx(sigma**2 * z / (2 * eta))
        assert found["var_exact"] == pytest.approx(law.ppf(0.99))
        assert found["es_exact"] == pytest.approx(law.expect(lb=law.ppf(0.99), conditional=True))
        errors.append([found["var_error"], found["es_error"]])
    assert np.divide(*errors) == pytest.approx(100, rel=0.05)


def test_error_of_the_adjustment_falls_faster_than_one_over_n():
    """The VaR of whole defaults is a staircase of step 1/n, so it is the ES, its average, that shows the order."""
    model, sizes = FirmValueModel(0.01, 0.12, 1, 0.99), (100, 1000, 10_000, 100_000)
    scaled = np.array([n * abs(model.expansion(n).es - model.reference(n)[1].value) for n in sizes])
    assert (scaled[1:] < scaled[:-1] / 4).all()
    assert all(n * abs(model.expansion(n).var - model.reference(n)[0].value) < 0.6 for n in sizes)


@pytest.mark.parametrize(
    ("pd", "rho", "var", "es"),
    [(0, 0.2, 0, 0), (1, 0.2, 1, 1), (0.01, 1, 1, 1), (0.001, 1, 0, 0.2), (0.005, 1, 0, 1), (0, 0, 0, 0), (1, 1, 1, 1)],
)
def test_limits_of_pd_and_correlation(pd, rho, var, es):
    found = figures(50, pd, rho, lgd=0.4)
    assert [found[k] for k in ("var", "var_exact", "es", "es_exact")] == pytest.approx(np.repeat([var, es], 2) * 0.4)
    assert found["warning"] == ""


def test_without_correlation_the_answer_is_binomial():
    found = figures(1000, 0.01, 0)
    assert found["var"] == stats.binom.ppf(0.995, 1000, 0.01) / 1000
    assert found["var_infinite"] == pytest.approx(0.01)
    assert "without a granularity adjustment" in found["warning"]
    with pytest.raises(NotAvailableError, match="does not exist"):
        xlsolv.call("GRANULAR_VAR", 1000, 0.01, 0, None, None, "granularity_adjustment")
    with pytest.raises(InputError, match=r"does not exist.*at most 10,000,000"):
        figures(10**8, 0.01, 0)


def test_few_loans_are_warned_of_and_never_lose_more_than_everything():
    assert figures(1, 0.01, 0.12)["var"] == 1
    assert "too concentrated" in figures(50, 0.01, 0.12)["warning"]
    assert figures(1000, 0.01, 0.12)["warning"] == ""
    assert figures(10**9, 0.01, 0.12)["var_exact"] == ""


def test_sizes_are_the_single_calls():
    table = columns(xlsolv.call("GRANULAR_VAR", 7, 0.02, 0.2, None, 0.5, "sizes"))
    single = figures(200, 0.02, 0.2, lgd=0.5)
    assert all(values[table["n"] == 200] == single[name] for name, values in table.items() if name != "n")


def test_bivariate_normal_against_scipy():
    for first, second, rho in [
        (0.01, 0.005, 0.12),
        (0.5, 0.5, 0.3),
        (0.9, 0.01, 0.99),
        (0.5, 0.7, 0.0),
        (1e-5, 0.5, 0.5),
    ]:
        joint = stats.multivariate_normal([0, 0], [[1, rho**0.5], [rho**0.5, 1]]).cdf(stats.norm.ppf([first, second]))
        assert both_events(np.array([first]), second, np.array([rho])) == pytest.approx(joint, rel=1e-6)


def test_independent_beta_lgd_is_simulated_as_the_convolution_gives_it():
    exact = ExactLoss(Portfolio.of(np.full(400, 1 / 400), 0.02, 0.45, 0.15, 0.25), 0.995)
    var, es = StochasticLgdModel(0.02, 0.15, 0.45, 0.995, lgd_std=0.25).reference(400)
    assert var.value == pytest.approx(exact.var, abs=3 * var.std_error + exact.lattice_error)
    assert es.value == pytest.approx(exact.es, abs=3 * es.std_error)


def test_two_factors_join_the_one_factor_formula():
    one, two = (StochasticLgdModel(0.02, 0.15, 0.45, 0.995, lgd_std=0.25, systematic=s) for s in (0, 1e-9))
    assert vars(two.expansion(10)) == pytest.approx(vars(one.expansion(10)), rel=1e-6)


@pytest.mark.parametrize(
    ("rho", "systematic", "correlation"), [(0.15, 0.3, 0), (0.15, 1, 0.6), (0, 0.5, 0), (0.4, 0.2, 1)]
)
def test_two_factor_adjustment_explains_the_simulated_figures(rho, systematic, correlation):
    model = StochasticLgdModel(
        0.2, rho, 0.45, 0.99, lgd_std=0.25, systematic=systematic, factor_correlation=correlation, paths=200_000
    )
    n = 400 if rho else 2000
    terms, (var, es) = model.expansion(n), model.reference(n)
    assert terms.var == pytest.approx(var.value, abs=3 * var.std_error + 0.1 * terms.var_adjustment)
    assert terms.es == pytest.approx(es.value, abs=3 * es.std_error + 0.1 * terms.es_adjustment)
    assert terms.es_adjustment > 3 * es.std_error


def test_two_factors_are_solved_over_a_wide_range():
    rng = np.random.default_rng(3)
    for _ in range(300):
        pd, lgd, level = 10 ** rng.uniform(-5, 0), rng.uniform(0.05, 0.95), rng.choice([0.5, 0.9, 0.995, 0.9999])
        std = rng.uniform(0.05, 0.8) * np.sqrt(lgd * (1 - lgd))
        options = {"lgd_std": std, "systematic": rng.uniform(), "factor_correlation": rng.choice([0, rng.uniform(), 1])}
        model = StochasticLgdModel(pd, rng.choice([0, rng.uniform(0, 0.9)]), lgd, level, **options)
        var, es = model.infinite()
        assert 0 < var < es * (1 + 1e-4) <= 1.001
        assert model.expected_loss < es * 1.0001


def test_a_loss_that_is_flat_in_the_tail_is_the_whole_of_the_expected_defaults():
    # Defaults are independent, and the LGD is 100% to within rounding at this level.
    model = StochasticLgdModel(3.2e-5, 0.0, 0.806, 0.9999, lgd_std=0.294, systematic=0.978, factor_correlation=0.0)
    assert model.infinite() == pytest.approx((3.2e-5, 3.2e-5), rel=1e-4)


def test_published_beta_lgd():
    alpha, beta = (xlsolv.call("LGD_BETA", 0.46, 0.26, name) for name in ("alpha", "beta"))
    assert (alpha, beta) == pytest.approx((1.23, 1.44), abs=0.005)
    assert (stats.beta.mean(alpha, beta), stats.beta.std(alpha, beta)) == pytest.approx((0.46, 0.26))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((100, 2.5, 0.1), "would be 250%"),
        ((100, 0.01, -0.1), "asset correlation"),
        ((0, 0.01, 0.1), "whole number"),
        ((100, 0.01, 0.1, 99.5), "would be 9,950%"),
        ((100, 0.01, 0.1, None, None, None, "lgd_std=0.2"), "mean 1 cannot have"),
        ((100, 0.01, 0.1, None, 0.5, None, "mean=1"), "belongs to model=linear"),
        ((100, 0.01, 0.1, None, 0.5, None, "model=stochastic_lgd"), "needs an lgd_std"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        xlsolv.call("GRANULAR_VAR", *arguments)


def test_two_factors_refuse_a_correlation_near_one():
    with pytest.raises(NumericalError, match=r"at most 0\.95"):
        xlsolv.call("GRANULAR_VAR", 100, 0.01, 1, None, 0.5, None, "lgd_std=0.2; lgd_systematic=0.5")
