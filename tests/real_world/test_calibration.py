import numpy as np
import pytest
from scipy import signal, stats

import xlsolv
from tests.real_world.panels import by_factor, calibrate, curves, panel, read, records, walk
from xlsolv.errors import InputError
from xlsolv.models import samples
from xlsolv.real_world import shipped_law

MULTIPLE = stats.t(5).ppf(0.995) / stats.t(5).std()


def test_shocks_follow_the_stated_formulas():
    # A rate that rises by 1 point a year, and an index and a spread that step up and down by the same amount.
    months, swing = np.arange(240), np.tile([0, 0.1], 120)
    given = {"10Y": 0.01 * months / 12}, {"Stocks": np.exp(swing)}, {"BBB": 0.01 * np.sinh(1 + swing)}
    shocks = by_factor(calibrate(*map(panel, given), "shocks"))
    assert list(shocks) == ["10Y", "Stocks", "BBB"]
    assert shocks["10Y"]["up"] == -shocks["10Y"]["down"] == pytest.approx(MULTIPLE * 0.01 * (1 + 1 / 20) ** 0.5)
    reach = MULTIPLE * 0.1 * 12**0.5
    assert shocks["Stocks"]["down"] == pytest.approx(np.expm1(-reach), rel=0.005)
    assert shocks["BBB"]["up"] == pytest.approx(0.01 * (np.sinh(1.1 + reach) - np.sinh(1.1)))


def test_a_smoothed_index_gets_back_its_true_deviation():
    true = np.random.default_rng(2).normal(0, 0.05, 600)
    appraised = panel({"property": np.exp(signal.lfilter([0.3], [1, -0.7], true).cumsum())}, step=3)
    row = by_factor(calibrate(None, appraised))["property"]
    assert row["down"] == pytest.approx(100 * np.expm1(-MULTIPLE * 0.1), rel=0.1)
    assert "unsmoothed" in row["source"]
    assert by_factor(calibrate(None, appraised, None, None, "unsmooth=FALSE"))["property"]["down"] > 0.85 * row["down"]


def test_histories_of_different_length_and_frequency_give_their_correlation():
    paths = walk(3, 0.2, 1200, 2) @ np.linalg.cholesky([[1, -0.6], [-0.6, 1]]).T
    quarterly = np.where((np.arange(1200) % 3 == 1) & (np.arange(1200) > 200), 0.01 * np.sinh(paths[:, 1] / 3), np.nan)
    law = read(calibrate(None, panel({"equity": np.exp(paths[:, 0])}), panel({"corporate": quarterly})))
    assert law.only(["equity", "corporate"]).correlation[0, 1] == pytest.approx(-0.6, abs=0.08)


def test_three_factors_reproduce_the_correlations_of_the_yields():
    given = curves()
    law = read(calibrate(panel(given)))
    history = np.column_stack(list(given.values()))
    simulated = law.curve_changes(law.sample(2**14), (1, 2, 5, 10, 20))
    assert np.corrcoef(simulated.T) == pytest.approx(np.corrcoef((history[3:] - history[:-3]).T), abs=0.02)


def test_what_is_not_given_is_shipped_and_says_so():
    spreads = panel({"Corporate": 0.02 + walk(5, 0.002), "IT": 0.01 + walk(6, 0.002)})
    rows = by_factor(calibrate(panel({"4Y": 0.02 + walk(4, 0.005)}), None, spreads))
    own = {name for name, row in rows.items() if row["source"].startswith("Your history, 1980-01-31 to 2009-12-31")}
    assert own == {"yield_4Y", "corporate", "sovereign_IT"}
    assert "corporate_BBB" not in rows
    assert all(rows[name]["source"].startswith("Shipped") for name in ("yield_10Y", "equity", "sovereign_FR"))
    assert rows["equity"]["down"] == pytest.approx(100 * shipped_law().risk("equity").down)
    assert (rows["equity"]["standard_down"], rows["corporate"]["standard_up"]) == pytest.approx((-39, 140))


def test_a_column_that_feeds_no_scr_is_pointed_out_and_can_be_named():
    indices = panel({"SX5E": np.exp(walk(7, 0.2))})
    assert "built-in calibration, not SX5E" in calibrate(None, indices, None, "warning")
    assert by_factor(calibrate(None, indices, None, None, "equity=sx5e"))["equity"]["source"].startswith("Your")


def test_until_cuts_every_history():
    indices = panel({"equity": np.exp(walk(7, 0.2))})
    assert calibrate(None, indices, None, None, "until=1999-12-31") == calibrate(None, indices[:241])


@pytest.mark.parametrize("seed", range(6))
def test_ragged_panels_always_give_a_law_that_reads_back(seed):
    rng = np.random.default_rng(seed)
    paths = np.exp(walk(seed, 0.2, 240, 2) @ rng.normal(size=(2, 12)))
    for column, first in zip(paths.T, rng.integers(0, 190, 12), strict=True):
        column[:first] = column[first + 48 :] = np.nan
    names = ["equity", "property", "currency", *"abcdefghi"]
    law = read(calibrate(panel(curves(seed, 60)), panel(dict(zip(names, paths.T, strict=True)))))
    assert np.isfinite(law.sample(256)).all()


def test_a_calibrated_model_sets_the_shocks():
    a, b, sigma, r0 = 0.4, 0.03, 0.05, 0.02
    options = [["rate_parameters", f"a={a}; b={b}; sigma={sigma}; r0={r0}"]]
    row = by_factor(calibrate(None, None, None, "shocks", options))["yield_5Y"]
    # Cox, Ingersoll and Ross (1985), equations 18 and 23.
    c, root = 4 * a / (sigma**2 * (1 - np.exp(-a))), (a**2 + 2 * sigma**2) ** 0.5
    rate = stats.ncx2(4 * a * b / sigma**2, c * r0 * np.exp(-a)).ppf([0.005, 0.995]) / c
    slope = 2 * np.expm1(5 * root) / ((root + a) * np.expm1(5 * root) + 2 * root) / 5
    assert [row["down"], row["up"]] == pytest.approx(slope * (rate - r0))


def test_the_market_models_recover_the_bands_of_their_own_samples():
    options = "rate_model=vasicek; equity_model=heston_nandi; spread_model=duffie_singleton"
    rows = by_factor(calibrate(samples.yield_curves(), samples.equity_prices(), samples.spread_curves(), None, options))
    for name, model in (("yield_5Y", samples.YIELD_MODEL), ("spread_5Y", samples.SPREAD_MODEL)):
        law = model.yield_law([5.0], 1.0)
        true_width = 10_000 * (law.quantile(0.995) - law.quantile(0.005))[0]
        assert rows[name]["up"] - rows[name]["down"] == pytest.approx(true_width, rel=0.4)
        assert model.name in rows[name]["source"]
    assert "Heston-Nandi" in rows["equity"]["source"]
    assert -50 < rows["equity"]["down"] < -20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((panel({"1Y": walk(1, 0.01, 30)}),), "at least 3 years"),
        ((panel({"1Y": walk(1, 0.01, 30)}, step=12),), "one a quarter"),
        ((panel({"1Y": 3 + walk(1, 0.5)}),), "unit=pct"),
        ((None, panel({"equity": walk(1, 0.2) - 0.1})), "not returns"),
        ((None, panel({"equity": np.ones(99)})), "constant"),
        ((None, panel({"level": 2 + walk(1, 0.1)})), "Change the header"),
        ((None, panel({"lapse": 2 + walk(1, 0.1)})), "Change its header"),
        ((None, [[100.0 + i] for i in range(99)]), "no dates"),
        ((None, None, None, None, "rate_model=vasicek"), "three maturities"),
        ((None, None, None, None, "equity=DAX"), "Give that history"),
    ],
)
def test_bad_input_names_its_remedy(arguments, message):
    with pytest.raises(InputError, match=message):
        calibrate(*arguments)


def test_exports_as_they_are_downloaded(reference_dir):
    data = reference_dir / "data"
    since = "since=2012-01-01"
    raw = calibrate(None, str(data / "original" / "EUStoxx50.csv"), None, None, since)
    clean = calibrate(None, str(data / "eurostoxx50_daily.csv"), None, None, since)
    assert by_factor(raw)["equity"]["down"] == pytest.approx(by_factor(clean)["equity"]["down"], rel=0.01)
    ecb = str(next((data / "original").glob("ECB*.csv")))
    assert calibrate(None, str(data / "original" / "EUStoxx50.csv"), None, "warning") == ""
    (row,) = records(xlsolv.call("RISK_CALIBRATE", ecb, None, None, "histories", "unit=pct"))
    assert row["factor"] == "yield_10Y"


def test_the_option_unit_applies_to_the_first_panel_given():
    spreads = 0.003 * np.exp(walk(1, 0.05))
    in_percent = calibrate(None, None, panel({"BBB": 100 * spreads}), "shocks", "unit=pct")
    assert in_percent[1] == pytest.approx(calibrate(None, None, panel({"BBB": spreads}), "shocks")[1])


def test_a_restless_last_year_sets_the_rise_of_a_spread():
    path = 0.005 + walk(1, 0.0005, 240)
    path[-12:] = path[-13] + 0.002 * (np.arange(1, 13) % 2)
    _, (_, _, up) = calibrate(None, None, panel({"sovereign": path}), "shocks")
    assert up == pytest.approx(3.1232 * 0.002 * 12**0.5, rel=1e-4)


def test_yields_without_a_maturity_have_shocks_but_stay_out_of_the_law():
    path = 0.03 + walk(1, 0.008)
    countries, dated = panel({"IT": path, "FR": path / 2}), panel({"10Y": path})
    assert calibrate(countries, None, None, "shocks")[1] == ["IT", *calibrate(dated, None, None, "shocks")[1][1:]]
    assert calibrate(countries) == calibrate()
    assert "leave out the yields IT, FR" in calibrate(countries, None, None, "warning")
    _, *series = xlsolv.call("RISK_BACKTEST", countries, None, None, "series")
    assert {(row[0], row[1]) for row in series} == {(c, m) for c in ("IT", "FR") for m in ("history", "plain_t")}
