"""What real cash-flow models ask of a proxy: far scenarios, few points, and a misfit that nested values correct."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.proxy_samples import fitting_sample, real_world, true_value
from xlsolv import call
from xlsolv.errors import InputError, NotAvailableError
from xlsolv.proxies import Basis, Proxy, fit_proxy, proxy_capital, proxy_table, sobol_design
from xlsolv.proxies.basis import Family, Piece

# 100 + 10 a, which knows nothing of b.
LINE = Proxy(Basis(("a", "b"), -np.ones(2), np.ones(2), ((), (Piece(0, Family.POWER, 1),))), np.array([100.0, 10.0]))
TABLE = proxy_table(LINE).rows()
NORMAL = stats.norm.ppf(sobol_design(2**14, [0, 0], [1, 1], seed=1))
SCENARIOS = [["a", "b"], *NORMAL.tolist()]
Z = stats.norm.ppf(0.995)


def _scr(output, *trailing, options=None, base=100):
    return call("PROXY_SCR", TABLE, SCENARIOS, base, None, None, output, options, *trailing)


@pytest.mark.parametrize("method", ["adaptive", "cp", "gam"])
def test_a_table_continues_along_the_tangent(method):
    points, values = fitting_sample(2048)
    table = proxy_table(fit_proxy(points, values, method=method, bounds=(-1, 1), max_terms=100).proxy).rows()
    path = [["x1", "x2", "x3", "x4"], *([x, 0.3, -0.2, 0.5] for x in (-1 + 1e-7, -1, -2, -5))]
    inside, edge, near, far = np.ravel(call("PROXY_VALUE", table, path)[1:])
    assert [near - edge, (far - edge) / 4] == pytest.approx([(edge - inside) / 1e-7] * 2, rel=1e-4)


def test_the_warning_tells_the_factor_furthest_outside_from_that_most_often_outside():
    scenarios = [["a", "b"], [1.1, 0], [1.2, 0], [0, -4], [0, 0]]
    for cells in (("PROXY_VALUE", TABLE, scenarios, None), ("PROXY_SCR", TABLE, scenarios, 100, None, None)):
        assert "most often in 'a'. Furthest outside is 'b': it is -4 in scenario 3," in call(*cells, "warning")
        assert [row[-1] for row in call(*cells, "ranges")[1:]] == pytest.approx([0.1, 1.5])


def test_the_error_at_the_base_point():
    assert "every factor at zero" not in _scr("warning")
    assert _scr("base_error", base=104) == pytest.approx(-4)
    assert "With every factor at zero the proxy is 4 below base" in _scr("warning", base=104)
    today = [["b", "a"], [0, 0.4]]
    assert "below base" not in _scr("warning", None, None, today, base=104)
    assert _scr("base_error", None, None, today, options="rate=4%; adverse=rise", base=99) == pytest.approx(1)
    levels = [["age", "value"], *([age, 2 * age] for age in range(40, 60))]
    assert call("PROXY_FIT", levels, None, None, "base_error", None, 97, ["age", 50]) == pytest.approx(3)
    with pytest.raises(NotAvailableError, match="as base_point"):
        call("PROXY_FIT", levels, None, None, "base_error", None, 97)


def test_the_cross_validated_error_is_the_error_at_new_points():
    ratios = []
    for seed in range(8):
        points, values = fitting_sample(2150, factors=10, seed=seed)
        fit = fit_proxy(points[:150], values[:150], bounds=(-1, 1), degree=8)
        ratios.append(np.array([fit.cv_rmse, fit.rmse]) / np.std(values[150:] - fit.proxy.predict(points[150:])))
    cross_validated, in_sample = np.median(ratios, axis=0)
    assert 0.85 < cross_validated < 1.3
    assert in_sample < 0.75


def test_a_small_sample_gets_fewer_terms_at_no_cost_even_where_a_knee_needs_a_high_degree():
    scenarios, results = real_world(2000, factors=10), []
    for seed in range(6):
        fits = [fit_proxy(*fitting_sample(200, 10, seed), bounds=(-1, 1), folds=folds).proxy for folds in (None, 0)]
        results.append([[len(p.coefficients), np.std(p.predict(scenarios) - true_value(scenarios))] for p in fits])
    chosen, unchecked = np.mean(results, axis=0)
    assert (chosen / unchecked < [0.8, 1.05]).all()


def test_cross_validation_keeps_an_exact_shape_and_ignores_the_order_of_rows():
    points, values = fitting_sample(200)
    exact = fit_proxy(points, points[:, 0] ** 6 + points[:, 1])
    assert (exact.cv_rmse, exact.warnings) == (pytest.approx(0, abs=1e-6), ())
    assert fit_proxy(points[::-1], values[::-1]).cv_rmse == pytest.approx(fit_proxy(points, values).cv_rmse)
    assert fit_proxy(*fitting_sample(1024)).cv_rmse is None
    assert fit_proxy(*fitting_sample(1024), method="cp", folds=2).cv_rmse > 0
    with pytest.raises(InputError, match="folds is 1"):
        fit_proxy(points, values, folds=1)


def test_nested_values_of_the_suggested_scenarios_remove_a_bias_and_a_wrong_slope():
    header, *rows = _scr("to_revalue")
    nested, true_scr = [[*header, "own funds"], *([*row, 97 + 12 * row[1]] for row in rows)], 3 + 1.2 * _scr("scr")
    assert _scr("scr", nested) == pytest.approx(true_scr)
    assert _scr("es", nested) == pytest.approx(3 + 1.2 * _scr("es"))
    assert _scr("proxy_scr", nested) + _scr("correction", nested) == pytest.approx(true_scr)
    assert "poor at the SCR" in _scr("warning", nested)
    apart = [header, *rows], [["Stress", "o1"], *([k + 1, row[-1]] for k, row in enumerate(nested[1:]))]
    assert _scr("scr", *apart) == pytest.approx(true_scr)
    assert _scr("scr", *apart, options="rate=25%") == pytest.approx(100 - (100 - true_scr) / 1.25)


def test_nested_values_correct_a_liability_too():
    header, *rows = _scr("to_revalue", options="adverse=rise")
    nested = [[*header, "bel"], *([*row, 102 + 10 * row[1]] for row in rows)]
    assert _scr("correction", nested, options="adverse=rise") == pytest.approx(2)


def test_the_corrected_shortfall_is_never_below_the_scr():
    header, *rows = _scr("to_revalue")
    nested = [[*header, "value"], *([*row, 70 - row[1]] for row in rows)]
    assert _scr("es", nested) == pytest.approx(_scr("scr", nested))


def test_the_corrected_interval_covers_although_the_proxy_misses_a_factor_and_the_values_are_noisy():
    truth, runs = 2 + np.hypot(10, 3) * Z, []
    for seed in range(100):
        random = np.random.default_rng(seed)
        scenarios = random.normal(size=(40_000, 2))
        points = scenarios[np.argsort(scenarios[:, 0])[:600:6]]
        values = 98 + points @ [10, 3] + random.normal(0, 4, 100)
        runs.append(proxy_capital(LINE, scenarios, 100, nested=(points, values, 4.0)).scr)
    assert np.mean([run.value for run in runs]) == pytest.approx(truth, abs=0.25)
    assert np.mean([run.low <= truth <= run.high for run in runs]) >= 0.92
    assert np.mean([run.std_error for run in runs]) < 1.5 * np.std([run.value for run in runs])


@pytest.mark.parametrize(
    ("trailing", "message"),
    [
        (([["a", "b", "value"], [0, 0, 100], [0.1, 0, 101], [-2.6, 0, 74]],), "at least 3 points .* there are 1"),
        (([["a", "value"], [-2.6, 74]],), "no column 'b'"),
        (([["a", "b"], [-2.6, 0]], [74, 75]), "1 nested points but 2 values"),
        ((None, [74, 75]), "without its scenarios"),
        (([["a", "b", "value", "std_error"], [-2.6, 0, 74, -1]],), "negative"),
        ((None, None, [["a", "b"], [0, 0], [1, 1]]), "base_point: there are 2 rows"),
    ],
)
def test_bad_nested_values_and_base_points(trailing, message):
    with pytest.raises(InputError, match=message):
        _scr("scr", *trailing)


@pytest.mark.slow
@pytest.mark.parametrize(("portfolio", "target"), [(1, 0.045), (2, 0.011)])
def test_the_german_associations_nested_points(reference_dir, portfolio, target):
    folder = reference_dir / "data" / "dav" / f"Portfolio{portfolio}"
    table = call("PROXY_FIT", str(folder / "train_input_REBUILT.csv"), str(folder / "train_result.csv"))
    values = np.ravel(call("PROXY_VALUE", table, str(folder / "nested_input.csv"))[1:])
    assert np.abs(values - np.loadtxt(folder / "nested_result.csv", delimiter=",", skiprows=1)[:, 1]).mean() <= target


@pytest.mark.slow
def test_cross_validation_improves_a_small_sample_of_the_associations_points(reference_dir):
    points, values, others, exact = (
        np.loadtxt(reference_dir / "data" / "dav" / "Portfolio2" / f"{name}.csv", delimiter=",", skiprows=1)[:, 1:]
        for name in ("train_input_REBUILT", "train_result", "validation_input", "validation_result")
    )
    samples = np.random.default_rng(1).permutation(len(points))[:2500].reshape(5, -1)
    chosen, unchecked = (
        np.mean(
            [
                np.std(fit_proxy(points[rows], values[rows], folds=folds).proxy.predict(others) - exact.ravel())
                for rows in samples
            ]
        )
        for folds in (None, 0)
    )
    assert chosen < 0.9 * unchecked
