import copy

import numpy as np
import pyarrow
import pyarrow.parquet
import pytest

from benchmarks.proxy_samples import fitting_sample, real_world
from xlsolv import call
from xlsolv.errors import InputError, NotAvailableError
from xlsolv.proxies import fit_proxy, proxy_capital

NAMES = ["rate (10y)", "=equity", "Lapse", "short_rate"]
FACTORS = [["factor", "low", "high"], *([name, -1, 1] for name in NAMES)]
POINTS, VALUES = fitting_sample(1024)
SCENARIOS = real_world(5000)
LINE = [
    ["kind", "name", "value", "std_error", "low", "high"],
    ["factor", "equity", "", "", -0.5, 0.5],
    ["count", "terms", 2, "", "", ""],
    ["term", "constant", 100, "", "", ""],
    ["term", "Z1(equity)", 15, "", "", ""],
]


def _range(header, *columns):
    return [list(header), *np.column_stack(columns).tolist()]


def _summary(*cells):
    return {name: value for name, value, _ in call(*cells)[1:]}


FITTING = _range([*NAMES, "PVFP"], POINTS, VALUES)


@pytest.mark.parametrize("method", ["adaptive", "cp", "gam"])
def test_the_table_is_the_proxy_to_the_last_bit(method):
    table = call("PROXY_FIT", FITTING, None, None, "proxy", f"method={method}; max_terms=100")
    covariance = call("PROXY_FIT", FITTING, None, None, "covariance", f"method={method}; max_terms=100")
    proxy = fit_proxy(POINTS, VALUES, method=method, max_terms=100).proxy
    shuffled = _range(["SHORT RATE", "other", "lapse", *NAMES[:2]], SCENARIOS[:, [3, 0, 2, 0, 1]])
    assert call("PROXY_VALUE", table, shuffled) == _range(["value"], proxy.predict(SCENARIOS))
    errors = call("PROXY_VALUE", table, shuffled[:9], covariance, "std_errors")
    assert np.ravel(errors[1:]) == pytest.approx(proxy.std_error(SCENARIOS[:8]))
    capital = proxy_capital(proxy, SCENARIOS, 33_000, 1 / 1.04)
    summary = _summary("PROXY_SCR", table, shuffled, 33_000, None, covariance, "summary", "rate=4%")
    assert (summary["scr"], summary["scr_high"]) == (capital.scr.value, capital.scr.high)
    assert summary["fitting_error"] == capital.fitting_error


def test_design_to_fit_to_scr_on_a_known_function():
    factors = [["rate", -0.02, 0.06], ["equity", -0.6, 0.6]]
    design = call("PROXY_DESIGN", factors, 100)
    values = [500 + 2000 * rate + 100 * equity - 80 * equity**2 for rate, equity in design[1:]]
    proxy = call("PROXY_FIT", design, values, factors)
    assert [row[1] for row in proxy[4:]] == ["constant", "L1(rate)", "L1(equity)", "L2(equity)"]
    scenarios = np.random.default_rng(0).normal([0.02, 0], [0.005, 0.1], (4000, 2))
    losses = 540 - (500 + 2000 * scenarios[:, 0] + 100 * scenarios[:, 1] - 80 * scenarios[:, 1] ** 2)
    cells = ("PROXY_SCR", proxy, _range(design[0], scenarios), 540)
    assert call(*cells) == pytest.approx(np.sort(losses)[3979])
    assert call("SAMPLE_VAR", call(*cells, None, None, "losses")) == call(*cells)
    assert call(*cells, None, None, "scr", "adverse=rise") == pytest.approx(np.sort(-losses)[3979])
    assert "leave out the fitting error" in call(*cells, None, None, "warning")
    with pytest.raises(NotAvailableError, match="needs the argument covariance"):
        call(*cells, None, None, "fitting_error")


def test_every_layout_of_the_fitting_points_gives_one_proxy(tmp_path):
    expected = call("PROXY_FIT", FITTING)
    csv, parquet = tmp_path / "points.csv", tmp_path / "points.parquet"
    csv.write_text("\n".join(";".join(str(cell).replace(".", ",") for cell in row) for row in FITTING))
    pyarrow.parquet.write_table(pyarrow.table(dict(zip(FITTING[0], [*POINTS.T, VALUES], strict=True))), parquet)
    numbered = _range(["Scenario ID", "value", *NAMES], np.arange(1024), VALUES, POINTS)
    layouts = [
        (str(csv),),
        (str(parquet),),
        (numbered,),
        ([[f"S{i}" if i else "name", *row] for i, row in enumerate(FITTING)],),
        (_range(NAMES, POINTS), VALUES.tolist()),
        (FITTING, VALUES.tolist()),
        (_range(["mine", *NAMES], VALUES, POINTS), None, None, None, "value=MINE"),
    ]
    for cells in layouts:
        assert call("PROXY_FIT", *cells) == expected
    assert "Not taken as risk factors: Scenario ID" in call("PROXY_FIT", numbered, None, None, "warning")


def test_factors_may_be_called_index_or_variance():
    fitting = _range(["index", "variance", "bel", "value"], POINTS[:, 0], POINTS[:, 2] + 2, -VALUES, VALUES)
    assert "Not taken as risk factors: variance, bel" in call(
        "PROXY_FIT", fitting, None, None, "warning", "value=value"
    )
    factors = [["index", -1, 1], ["variance", 1, 3]]
    table = call("PROXY_FIT", fitting, None, factors, None, "value=value")
    expected = fit_proxy(POINTS[:, [0, 2]], VALUES, bounds=(-1, 1)).proxy.coefficients
    assert [row[2] for row in table[4:]] == pytest.approx(expected)


def test_noise_columns_weight_the_points():
    errors = 1.0 + np.arange(1024) % 4
    expected = fit_proxy(POINTS, VALUES, variances=errors**2, bounds=(-1, 1)).proxy.coefficients
    for header, column, options in [
        ("std_error", errors, None),
        ("Variance", errors**2, None),
        ("weight", errors**-2, "noise=equal"),
    ]:
        table = call(
            "PROXY_FIT", _range(NAMES, POINTS), _range(["pvfp", header], VALUES, column), FACTORS, None, options
        )
        assert [row[2] for row in table[6:]] == pytest.approx(expected)


def test_residual_bands_show_misfit():
    bands = call("PROXY_FIT", FITTING, None, None, "residuals", "degree=1; noise=equal")[1:]
    assert sum(band[2] for band in bands) == 1024
    assert sum(band[2] * band[3] for band in bands) == pytest.approx(0, abs=1e-4)
    assert max(abs(band[3]) / band[4] for band in bands) > 5


def test_gam_effects_are_listed():
    effects = call(
        "PROXY_FIT", FITTING, None, None, "effects", "method=gam; terms=s(rate (10y), 8) + lapse; smoothing=2"
    )
    assert [(row[0], row[2]) for row in effects[1:]] == [("s(rate (10y), 8)", "2"), ("Lapse", "")]


def test_scenarios_outside_the_fitted_range_are_reported():
    scenarios = ["equity", -0.7, -0.5, 0, 0.5, 0.1]
    assert np.ravel(call("PROXY_VALUE", LINE, scenarios)[1:]) == pytest.approx([79, 85, 100, 115, 103])
    assert call("PROXY_VALUE", LINE, scenarios, None, "ranges")[1][:6] == ["equity", -0.5, 0.5, -0.7, 0.5, 0.2]
    assert "20% of the scenarios are outside" in call("PROXY_VALUE", LINE, scenarios, None, "warning")
    summary = _summary("PROXY_SCR", LINE, scenarios, 100, None, None, "summary")
    assert (summary["outside_share"], summary["tail_outside_share"], summary["scr_high"]) == (0.2, 1, "")
    assert "there is no header" in call("PROXY_VALUE", LINE, scenarios[1:], None, "warning")


def test_compare_on_validation_points():
    validation = _range(["value", *NAMES[::-1]], VALUES[:50], POINTS[:50, ::-1])
    table = call("PROXY_COMPARE", FITTING[:201], None, FACTORS, validation)
    errors = fit_proxy(POINTS[:200], VALUES[:200], bounds=(-1, 1)).residuals[:50]
    assert table[1][:4] == [
        "adaptive",
        table[1][1],
        pytest.approx(np.sqrt(np.mean(errors**2))),
        pytest.approx(-errors.mean()),
    ]
    assert table[2][-1].startswith("Not fitted: 200 fitting points are too few")


def _edited(row, column, cell):
    table = copy.deepcopy(LINE)
    table[row][column] = cell
    return table


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LINE[:-1], "row 3: the proxy has 2 terms, but the range holds 1"),
        (LINE[:2], "Select the whole table"),
        (_edited(4, 2, None), r"row 5: 'Z1\(equity\)' has no value"),
        (_edited(4, 1, "equity^2"), "row 5: .* is not a term"),
        (_edited(4, 1, "Z1(equty)"), "Did you mean 'equity'"),
        (_edited(4, 1, "B9/5(equity)"), "does not exist"),
        (_edited(1, 5, -0.5), "row 2: .* low below its high"),
        (_edited(3, 2, "#REF!"), "row 4"),
    ],
)
def test_a_damaged_table_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        call("PROXY_VALUE", table, ["equity", 0.1])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("PROXY_VALUE", LINE, ["equity (%)", 10]), "no column 'equity'"),
        (("PROXY_VALUE", LINE, ["equity", 0.1], np.eye(3).tolist()), "not that of the proxy's 2 terms"),
        (("PROXY_VALUE", LINE, ["equity", 0.1], [[1, 2], [2, 1]]), "negative variance"),
        (("PROXY_FIT", _range([*NAMES, "result"], POINTS, VALUES)), "option value=NAME"),
        (("PROXY_FIT", _range(NAMES, POINTS), VALUES[1:].tolist()), "1,024 points but 1,023 values"),
        (("PROXY_FIT", _range(["a", "b", "value"], POINTS[:, 0], np.ones(1024), VALUES)), "'b' is 1 at every"),
        (("PROXY_FIT", ["value", *VALUES]), "no column of risk factors"),
        (("PROXY_DESIGN", [["a", 1, 0]], 8), "row 1: the low of 'a'"),
        (("PROXY_DESIGN", [["a", 0, 1], ["A", 0, 1]], 8), "repeated"),
    ],
)
def test_bad_input(cells, message):
    with pytest.raises(InputError, match=message):
        call(*cells)


def test_inputs_that_would_give_a_plausible_wrong_scr():
    equity = np.linspace(-0.4, 0.4, 21)
    scenarios = _range(["equity"], equity)
    with pytest.raises(InputError, match="'Probability' varies"):
        call("PROXY_SCR", LINE, _range(["equity", "Probability"], equity, equity**2), 100)
    assert call("PROXY_SCR", LINE, _range(["equity", "weight"], equity, np.ones(21)), 100) == pytest.approx(12)
    with pytest.raises(InputError, match=r"such as 99\.5%"):
        call("PROXY_SCR", LINE, scenarios, 100, 0.005)
    for base, doubted in ((0, True), (100, False), (100_000, True)):
        assert ("Check that base" in call("PROXY_SCR", LINE, scenarios, base, None, None, "warning")) is doubted
    assert "adverse=rise" in call("PROXY_FIT", _range(["equity", "BEL"], equity, 9 - equity), None, None, "warning")
