import numpy as np
import pytest

import xlsolv
from benchmarks import forecast_data as data
from tests.forecast.ranges import TINY, columns, keep, market, summary
from xlsolv.forecast import Shock, monthly_regressors, va_history
from xlsolv.forecast.quick import QuickModels
from xlsolv.forecast.spread_shocks import SpreadResponse, spread_headers

HISTORY, _ALL = market(60)
REGRESSORS = keep(_ALL, "credit_spread", "equity_volatility")
DATES = columns(HISTORY)["date"].astype("datetime64[D]")
VA, SPREAD = columns(HISTORY)["EUR"], columns(REGRESSORS)["credit_spread"]
SLOPE = np.diff(VA) @ np.diff(SPREAD) / np.sum(np.diff(SPREAD) ** 2)


def test_a_shock_to_a_spread_is_answered_by_the_link_and_any_other_by_the_network():
    shocks = [
        ["scenario", "regressor", "shift", "months"],
        ["spread", "credit_spread", 40, 2],
        ["equity", "equity_volatility", 10, 3],
        ["both", "credit_spread", 40, 3],
        ["both", "equity_volatility", 10, 3],
    ]
    table, network = (
        columns(xlsolv.call("VA_DYNAMIC", HISTORY, REGRESSORS, shocks, 3, None, TINY + more))
        for more in ("", "; spreads=none")
    )
    euro = table["country"] == "EUR"
    changes = table["change_bp"][euro].reshape(3, 3)
    assert changes[[0, 2]] == pytest.approx(40 * SLOPE * np.array([[1, 1, 0], [1, 1, 1]]))
    assert changes[1].tolist() == network["change_bp"][euro][3:6].tolist()
    assert table["network_change_bp"].tolist() == network["change_bp"].tolist()
    assert table["method"][euro][::3].tolist() == ["link", "network", "link"]
    warning = xlsolv.call("VA_DYNAMIC", HISTORY, REGRESSORS, shocks, 3, "warning", TINY)
    assert "No spread is shocked in 'equity'" in warning
    assert "equity_volatility changes only the network's answer" in warning


def test_the_user_can_name_a_spread():
    renamed = [["date", "x", "y"], *REGRESSORS[1:]]
    figures = summary("VA_DYNAMIC", HISTORY, renamed, [["x", -10]], 1, options=f"{TINY}; spreads=X")
    assert (figures["method"], figures["change_bp"]) == ("link", pytest.approx(-10 * SLOPE))


def test_headers_tell_what_is_a_credit_spread():
    spreads = [
        "credit_spread",
        "CreditSpread",
        "IG OAS",
        "BBB",
        "iTraxx Main",
        "BTP-Bund",
        "spread:IT",
        "long term spread",
    ]
    others = ["term_spread", "yield curve spread", "aaa_5y", "BBB yield", "vstoxx", "bid-ask spread", "spread_vol"]
    regressors = monthly_regressors(DATES, spreads + others, np.ones((60, 15)), ["EUR", "IT"])
    assert spread_headers(regressors, None) == set(spreads)


def test_a_network_with_the_opposite_sign_and_a_shift_in_the_wrong_unit_are_reported():
    regressors = monthly_regressors(DATES, ["spread"], SPREAD[:, None], ["EUR"])
    response = SpreadResponse.of(va_history(DATES, ["EUR"], VA[:, None]), regressors, [Shock("spread", 40)], {"spread"})
    assert "opposite sign for EUR" in response.warnings(np.array([[7.0]]), np.array([[-1.9]]))[0]
    assert response.warnings(np.array([[7.0]]), np.array([[1.9]])) == []
    assert "own unit" in response.warnings(np.array([[700.0]]), np.array([[1.9]]))[0]


def test_on_real_data_spreads_40_bp_wider_raise_the_va(reference_dir):
    history, spreads = keep(data.va_rows(reference_dir), "DE"), data.spread_rows(reference_dir)
    shocks = [["corporate_spread", 40], ["italy_spread", 40]]
    # If every spread in EIOPA's portfolio widened, the formula would give 65% x about 70% in bonds x 40 = 18 bp.
    assert 6 < xlsolv.call("VA_DYNAMIC", history, spreads, shocks, 1, "change_bp", TINY) < 18


def test_surprises_move_the_quick_forecast_and_fade():
    quick = QuickModels.fit(VA[:, None].astype(float))
    assert quick.surprises()[-1] == pytest.approx(VA[-1] - QuickModels.fit(quick.va[:-1]).forecast("combination", 1)[0])
    effect = quick.after(np.array([[0.0], [4.0], [0.0]])) - quick.forecast("combination", 3)
    assert effect[:, 0] == pytest.approx([0, 4, 4 * (1 - quick.speeds[-1] / 2)])


def test_the_variant_changes_learns_from_changes_and_stays_near_the_quick_forecast():
    history, regressors = market(200)
    options = "variant=changes; trials=1; epochs=60; lookback=2; validation=30"
    models = columns(xlsolv.call("VA_FORECAST", history, 1, regressors, "models", options))
    assert models["boosted"] == pytest.approx(models["combination"], abs=1.5)
    shocks = [["credit_spread", 20]]
    figures = summary("VA_DYNAMIC", history, regressors, shocks, 1, options=options)
    assert figures["network_change_bp"] == pytest.approx(20 * 0.16, rel=0.35)
