"""The rules that line regressors up with the history, and paths and shocks. No network is trained here."""

import numpy as np
import pytest

from xlsolv.errors import InputError
from xlsolv.forecast import NetworkSettings, Shock, monthly_regressors, simulated_market, va_history
from xlsolv.forecast.regressors import align
from xlsolv.forecast.scenarios import GivenPaths, Shocks, path_under

MARKET = simulated_market(72)
HISTORY = va_history(MARKET.dates, list(MARKET.va_bp), np.column_stack(list(MARKET.va_bp.values())))
RAMP = np.arange(72.0)


def aligned(table, dates=MARKET.dates, exclude=()):
    values = np.column_stack(list(table.values()))
    return align(monthly_regressors(dates, list(table), values, HISTORY.countries, exclude), HISTORY, NetworkSettings())


def blank(months):
    values = RAMP.copy()
    values[months] = np.nan
    return values


def test_daily_rows_give_each_months_last_observation_and_later_months_are_ignored():
    days = np.arange("2020-01-01", "2026-03-01", dtype="datetime64[D]")
    values = np.where(np.is_busday(days), days.astype(float), np.nan)
    (driver,), warnings = aligned({"index": values}, days)
    assert driver.series.ravel().tolist() == np.busday_offset(MARKET.dates, 0, "backward").astype(float).tolist()
    assert not warnings


def test_a_regressor_that_ends_a_little_sooner_is_carried_forward():
    (driver,), warnings = aligned({"inflation": blank(slice(69, None))})
    assert driver.series[-5:, 0].tolist() == [67, 68, 68, 68, 68]
    assert warnings == ["'inflation': the last known value is used for 2025-10, 2025-11, 2025-12."]


def test_a_regressor_that_starts_later_shortens_the_training():
    (driver,), warnings = aligned({"late": blank(slice(30))})
    assert len(driver.series) == 42
    assert warnings == ["'late' starts in 2022-07, so the network is not trained on earlier months."]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"old": blank(slice(68, None))}, "'old' has no value from 2025-09 to 2025-12.*exclude=old"),
        ({"holed": blank(slice(10, 14))}, "'holed' has no value from 2020-11 to 2021-02"),
        ({"late": blank(slice(39))}, "'late' has 33 of the history's months up to 2025-12, and the network needs 34"),
        ({"y:EUR": RAMP, "y:UK": RAMP}, "'y' differs by country but has no column for PL"),
        ({"y:UK": RAMP, "y:GB": RAMP}, "'y:UK' and 'y:GB' mean the same"),
        ({f"x{i}": RAMP for i in range(31)}, "there are 31 regressors"),
    ],
)
def test_bad_regressors_are_refused_by_name(table, message):
    with pytest.raises(InputError, match=message):
        aligned(table)


def test_exclude_leaves_out_a_regressor_or_names_the_nearest():
    table = {"Brent oil": blank(slice(60, None)), "vix": RAMP}
    assert [driver.name for driver in aligned(table, exclude=["brent_oil"])[0]] == ["vix"]
    with pytest.raises(InputError, match="Did you mean 'vix'"):
        aligned(table, exclude=["vox"])


@pytest.mark.parametrize("form", ["y:{}", "y_{}", "y {}", "y ({})", "{}"])
def test_countries_that_share_a_va_share_the_mean_of_their_columns(form):
    levels = {"DE": 1, "Italy": 4, "GB": 5, "PL": 7, "LU": 99}
    table = {form.format(code): RAMP + level for code, level in levels.items()}
    (panel, common), _ = aligned(table | {"usd_per_eur": RAMP})
    assert panel.series[0, HISTORY.distinct()[1]].tolist() == [2.5, 2.5, 2.5, 2.5, 5, 7]
    assert (common.name, common.by_country) == ("usd_per_eur", False)


def test_a_column_without_a_country_serves_those_that_have_none():
    (panel,), _ = aligned({"y": RAMP, "y:UK": RAMP + 5})
    assert panel.series[0, HISTORY.distinct()[1]].tolist() == [0, 0, 0, 0, 5, 0]


def test_shocks_and_paths_move_a_regressor_off_its_forecast():
    (panel,), _ = aligned({"y:DE": RAMP - 70, "y:IT": RAMP - 68, "y": RAMP - 66})
    expected, series_of = np.tile(panel.series[-1], (3, 1)), HISTORY.distinct()[1]

    def euro_and_uk(scenario):
        return path_under(scenario, panel, expected)[0][:, series_of[[0, 4]]].T.tolist()

    assert euro_and_uk(Shocks.of([Shock("Y", shift=1, factor=2, months=2)], [panel])) == [[5, 5, 2], [11, 11, 5]]
    assert euro_and_uk(Shocks.of([Shock("y:IT", shift=1)], [panel])) == [[2.5] * 3, [5] * 3]
    nothing = np.full(3, np.nan)
    paths = GivenPaths({"y:DE": nothing, "y:IT": np.array([np.nan, 7, np.nan]), "y": nothing})
    assert euro_and_uk(paths) == [[2, 4, 4], [5] * 3]
