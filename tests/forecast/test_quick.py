import datetime as dt
import statistics
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import xlsolv
from tests.forecast.ranges import columns, edited, keep, market, summary
from xlsolv.errors import InputError, NotAvailableError
from xlsolv.forecast.quick import QuickModels
from xlsolv.functions.arguments import prepare

HISTORY, REGRESSORS = market(90)


def forecast(history, horizon=3, options=None):
    return xlsolv.call("VA_FORECAST", history, horizon, None, None, options)


def test_default_table_has_month_ends_and_the_historys_countries():
    rows = forecast(HISTORY, None)
    assert rows[0] == ["date", "country", "va_bp", "lower_bp", "upper_bp"]
    assert [row[:2] for row in rows[1:7]] == [[dt.date(2026, 1, 31), country] for country in HISTORY[0][1:]]
    assert (rows[7][0], rows[-1][0]) == (dt.date(2026, 2, 28), dt.date(2026, 12, 31))


def test_models_equal_a_plain_calculation():
    series = [columns(HISTORY)[country].tolist() for country in ("EUR", "UK", "PL")]
    slopes = []
    for va in series:
        gaps = [statistics.median(va[max(t - 59, 0) : t + 1]) - va[t] for t in range(len(va) - 1)]
        slopes.append(statistics.linear_regression(gaps, np.diff(va).tolist(), proportional=True).slope)
    speed, euro = statistics.median(slopes), series[0]
    reverting = [euro[-1]]
    for _ in range(3):
        reverting.append(reverting[-1] + speed * (statistics.median(euro[-60:]) - reverting[-1]))
    models = columns(xlsolv.call("VA_FORECAST", HISTORY, 3, None, "models"))
    assert reverting[3] != pytest.approx(euro[-1])
    assert models["no_change"][::6].tolist() == [euro[-1]] * 3
    assert models["mean_reversion"][::6] == pytest.approx(reverting[1:])
    assert models["combination"] == pytest.approx((models["no_change"] + models["mean_reversion"]) / 2)
    for model in ("no_change", "mean_reversion", "combination"):
        assert columns(forecast(HISTORY, 3, f"model={model}"))["va_bp"].tolist() == models[model].tolist()


def test_interval_is_the_55th_of_the_last_60_errors():
    va = np.random.default_rng(1).normal(0, 5, (100, 1)).cumsum(axis=0)
    expected = [sorted(abs(va[h:, 0] - va[:-h, 0])[-60:])[54] for h in (1, 2)]
    assert QuickModels.fit(va).half_widths("no_change", 2, 0.9).ravel() == pytest.approx(expected)


def test_intervals_cover_random_walks_at_their_level():
    va = np.random.default_rng(2).normal(0, 5, (83, 4000)).cumsum(axis=0)
    quick = QuickModels.fit(va[:80])
    inside = np.abs(va[80:] - quick.forecast("combination", 3)) <= quick.half_widths("combination", 3, 0.9)
    assert inside.mean(axis=1) == pytest.approx(0.9, abs=0.025)


@pytest.mark.parametrize("seed", range(5))
def test_intervals_widen_even_past_the_length_of_the_history(seed):
    table = columns(forecast(keep(market(24, seed=seed)[0], "UK"), 60))
    width = table["upper_bp"] - table["va_bp"]
    assert table["va_bp"] - table["lower_bp"] == pytest.approx(width)
    assert (np.diff(width) > -1e-12).all()
    assert width[59] == pytest.approx(2 * width[14])


def test_identical_countries_count_once_and_the_order_of_columns_does_not_matter():
    full = {tuple(row[:2]): row[2:] for row in forecast(HISTORY)[1:]}
    for date, country, *values in forecast(keep(HISTORY, "PL", "FR", "UK"))[1:]:
        assert values == full[date, country]
        assert full[date, "EUR"] == full[date, "DE"] == full[date, "IT"]
    assert summary("VA_FORECAST", HISTORY, 3, None)["distinct_countries"] == 3


def test_a_constant_history_is_forecast_to_stay_within_rounding():
    assert forecast(edited(keep(HISTORY, "UK"), "UK", lambda _: 7), 1)[1][2:] == [7, 6.5, 7.5]


@pytest.mark.parametrize(("horizon", "warns"), [(12, False), (13, True), (24, True)])
def test_a_forecast_under_the_2027_rules_warns(horizon, warns):
    assert ("30 January 2027" in summary("VA_FORECAST", HISTORY, horizon, None)["warning"]) is warns


@pytest.mark.parametrize(
    ("regressors", "options", "heavy"),
    [
        (None, None, False),
        (REGRESSORS, None, True),
        (REGRESSORS, "model=no_change", False),
        (None, "model=boosted", True),
    ],
)
def test_only_a_network_is_heavy(regressors, options, heavy):
    for name in ("VA_FORECAST", "VA_BACKTEST"):
        assert prepare(name, [HISTORY, 3, regressors, None, options]).heavy is heavy


def test_the_networks_outputs_say_why_they_are_missing():
    with pytest.raises(NotAvailableError, match="no network was trained"):
        xlsolv.call("VA_FORECAST", HISTORY, 3, None, "embedding")


def test_without_the_extra_the_rest_works_and_the_network_says_what_to_install():
    code = """
import sys, xlsolv
from tests.forecast.ranges import market
history, regressors = market(72)
xlsolv.call("VA_FORECAST", history), xlsolv.call("VA_BACKTEST", history)
assert not {"tensorflow", "xgboost", "statsmodels", "arch"} & sys.modules.keys()
sys.modules.update(tensorflow=None, xgboost=None)
try:
    xlsolv.call("VA_FORECAST", history, 3, regressors)
except xlsolv.XlsolvError as error:
    print(error)
"""
    root = Path(__file__).parents[2]
    printed = subprocess.run([sys.executable, "-c", code], cwd=root, check=True, stdout=subprocess.PIPE, text=True)
    assert 'installer with --forecast, or pip install ".[forecast]"' in printed.stdout
    assert "xlsolv[" not in printed.stdout


def test_the_same_history_in_other_forms_gives_the_same_forecast():
    header, *rows = HISTORY
    forms = [
        [header, *reversed(rows)],
        [list(column) for column in zip(*HISTORY, strict=True)],
        [["date", *(f"{name} (bp)" for name in header[1:])], *rows],
        [["date", *(f"{name}_bp" for name in header[1:])], *rows],
        [["date", *(f"{name} %" for name in header[1:])], *([row[0], *(va / 100 for va in row[1:])] for row in rows)],
        [header, *([row[0].replace(day=1), *row[1:]] for row in rows)],
    ]
    for form in forms:
        assert forecast(form) == forecast(HISTORY)
    decimals = [header, *([row[0], *(va / 1e4 for va in row[1:])] for row in rows)]
    assert forecast(decimals, 3, "unit=decimal") == forecast(HISTORY)


@pytest.mark.parametrize(
    ("history", "options", "message"),
    [
        (HISTORY[:80] + HISTORY[81:], None, "EUR has no VA for 2025-02.*gaps=carry"),
        (edited(HISTORY, "UK", lambda _: None, slice(79, 80)), None, "UK has no VA for 2025-02"),
        (HISTORY[:80] + HISTORY[84:], "gaps=carry", "EUR has no value from 2025-02 to 2025-05"),
        (HISTORY[:24], None, "23 months are too short: a forecast needs 24"),
        (HISTORY[:54], "model=network", r"53 months are too short: the network \(lookback=20.* needs 54"),
        (HISTORY[:40], "level=98%", "an interval at level=0.98 needs 55"),
        (edited(HISTORY, "UK", lambda va: va / 1e4), None, "VA of UK .* looks like a decimal.*unit=decimal"),
        (edited(HISTORY, "UK", lambda va: va / 100), None, "VA of UK .* percentage"),
        (edited(HISTORY, "PL", lambda _: 0.0014, slice(89, 90)), None, "PL for 2025-12 is 0.0014"),
        (edited(HISTORY, "PL", lambda _: 0.14, slice(89, 90)), None, "PL for 2025-12 is 0.14"),
        (
            edited(edited(HISTORY, "UK", lambda va: va / 100), "UK", lambda _: 2.1, slice(5, 6)),
            None,
            "UK .* percentage",
        ),
        (HISTORY, "unit=decimal", "past the limit of 2,000"),
        ([*HISTORY[:-1], [dt.date(2025, 12, 1), *HISTORY[-1][1:]], HISTORY[-1]], None, "published monthly"),
        ([row[1:] for row in HISTORY], None, "no dates were found"),
        (market(601)[0], None, "past the limit of 600"),
        (HISTORY, "paths=given", "needs regressors"),
    ],
)
def test_bad_histories_are_refused_by_name(history, options, message):
    with pytest.raises(InputError, match=message):
        forecast(history, 3, options)


def test_unrounded_basis_points_are_taken_even_near_zero():
    history = edited(edited(keep(HISTORY, "UK"), "UK", lambda va: va + 0.25), "UK", lambda _: 0.3, slice(89, 90))
    assert forecast(history, 1, "model=no_change")[1][2] == 0.3


def test_a_carried_month_repeats_the_one_before():
    gap = edited(HISTORY, "UK", lambda _: None, slice(79, 80))
    filled = edited(HISTORY, "UK", lambda _: columns(HISTORY)["UK"][78].item(), slice(79, 80))
    assert forecast(gap, 3, "gaps=carry") == forecast(filled)
    assert "is used for 2025-02" in summary("VA_FORECAST", gap, 3, None, options="gaps=carry")["warning"]


@pytest.mark.parametrize(
    ("blank", "countries", "warning"),
    [(slice(50), 6, ""), (slice(70), 5, "24 months that a forecast needs: PL."), (slice(88, 90), 5, "PL is left out")],
)
def test_countries_that_start_later_or_end_sooner(blank, countries, warning):
    figures = summary("VA_FORECAST", edited(HISTORY, "PL", lambda _: None, blank), 3, None)
    assert figures["countries"] == countries
    assert warning in figures["warning"] if warning else not figures["warning"]


def test_eiopas_whole_history_is_forecast_from_its_file(reference_dir):
    table = columns(forecast(str(reference_dir / "data" / "eiopa_va_bp.csv"), 1))
    by_country = dict(zip(table["country"], table["va_bp"], strict=True))
    assert len(by_country) == 39
    assert {by_country[code] for code in ("AT", "BE", "DE", "ES", "FI", "FR", "IE", "NL", "SK")} == {by_country["EUR"]}
