import numpy as np
import pytest

import xlsolv
from tests.models.cells import summary
from xlsolv.errors import InputError
from xlsolv.models import samples

RATES, PRICES = samples.short_rates(300), samples.equity_prices(600)
YIELDS, SPREADS = samples.yield_curves(60), samples.spread_curves(60)
HISTORIES = {
    "CIR_CALIBRATE": RATES,
    "HN_GARCH_CALIBRATE": PRICES,
    "VASICEK2_CALIBRATE": YIELDS,
    "SPREAD_CALIBRATE": SPREADS,
}
CIR, GARCH, VASICEK, SPREAD = map(
    samples.parameter_rows, (samples.SHORT_RATE_MODEL, samples.EQUITY_MODEL, samples.YIELD_MODEL, samples.SPREAD_MODEL)
)
RETURNS = np.diff(np.log([price for _, price in PRICES[1:]]))[:, None]
MISTYPED = [*PRICES[:9], [PRICES[9][0], 10 * PRICES[9][1]], *PRICES[10:]]


def changed(rows, change):
    return [rows[0], *([day, *map(change, values)] for day, *values in rows[1:])]


def calibrate(name, rows, options=""):
    blanks = [None] * (3 if name == "SPREAD_CALIBRATE" else 2)
    return summary(name, rows, *blanks, options + ("; starts=1" if len(rows[0]) > 2 else ""))


@pytest.mark.parametrize("name", HISTORIES)
class TestEveryCalibration:
    def test_a_constant_history(self, name):
        with pytest.raises(InputError, match="are constant"):
            calibrate(name, changed(HISTORIES[name], lambda _: 0.02))

    def test_a_history_that_moves_by_rounding_alone(self, name):
        with pytest.raises(InputError, match="are constant"):
            calibrate(name, changed(HISTORIES[name], lambda value: (0.02 + value) - value))

    def test_a_short_history(self, name):
        with pytest.raises(InputError, match="too short: it has 10 dates"):
            calibrate(name, HISTORIES[name][:11])

    def test_a_repeated_date(self, name):
        with pytest.raises(InputError, match="is repeated"):
            calibrate(name, [*HISTORIES[name], HISTORIES[name][-1]])

    def test_unsorted_dates(self, name):
        header, *rows = HISTORIES[name]
        found = calibrate(name, [header, *rows[20:], *rows[:20]])
        assert found["log_likelihood"] == calibrate(name, HISTORIES[name])["log_likelihood"]
        assert "out of order" in found["warning"]

    def test_a_fit_that_did_not_converge_says_so(self, name):
        found = calibrate(name, HISTORIES[name], "iterations=1")
        assert found["converged"] is False
        assert "did not converge" in found["warning"]


@pytest.mark.parametrize("name", ["CIR_CALIBRATE", "VASICEK2_CALIBRATE", "SPREAD_CALIBRATE"])
def test_percent_is_refused_until_it_is_declared(name):
    rows = changed(HISTORIES[name], lambda value: round(100 * value, 4))
    with pytest.raises(InputError, match="unit=pct"):
        calibrate(name, rows)
    assert calibrate(name, rows, "unit=pct")["log_likelihood"] == pytest.approx(
        calibrate(name, HISTORIES[name])["log_likelihood"]
    )


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("CIR_CALIBRATE", [changed(RATES, lambda rate: rate - 0.04)], r"rates, row 2: the rate is -0.400%.*shift=0.0"),
        ("CIR_CALIBRATE", [RATES, 252], "dt: 252 is not a step in years"),
        ("CIR_CALIBRATE", [[row[1:] for row in RATES]], "no dates to take the time step from"),
        ("CIR_CALIBRATE", [RATES, None, None, "shift=1"], "never guesses a unit"),
        ("HN_GARCH_CALIBRATE", [RETURNS.tolist()], "look like returns"),
        ("HN_GARCH_CALIBRATE", [(100 * RETURNS).tolist()], "look like returns"),
        ("HN_GARCH_CALIBRATE", [(1 + RETURNS).tolist()], "look like returns"),
        ("HN_GARCH_CALIBRATE", [(100 + 100 * RETURNS).tolist()], "look like returns"),
        ("HN_GARCH_CALIBRATE", [[*PRICES[:9], [PRICES[9][0], 0], *PRICES[10:]]], "row 10: 0 is not a price"),
        ("HN_GARCH_CALIBRATE", [[[100 * 1.001**day] for day in range(99)]], "grow at a constant rate"),
        ("HN_GARCH_CALIBRATE", [PRICES, 4], "never guesses a unit"),
        ("VASICEK2_CALIBRATE", [[row[:3] for row in YIELDS]], "at most 2 maturities.*at least 3"),
        ("VASICEK2_CALIBRATE", [YIELDS, None, None, "rho_min=0.5; rho_max=0"], "bounds on rho"),
        ("VASICEK2_CALIBRATE", [YIELDS, None, None, "starts=1000000"], "at most 20,000"),
        ("VASICEK2_FILTER", [VASICEK[:-1], YIELDS], "no value for h"),
        ("VASICEK2_FILTER", [SPREAD, YIELDS], "belong to the Duffie-Singleton spread model"),
        ("SPREAD_CALIBRATE", [SPREADS, 1], "leaves no spread"),
        ("SPREAD_CALIBRATE", [[row[:2] for row in SPREADS]], "at least 2"),
        ("SPREAD_PARTICLE_FILTER", [SPREAD, SPREADS, None, None, None, "particles=2e6; runs=200"], "past the limit"),
        ("MODEL_BONDS", [GARCH], "belong to the Heston-Nandi GARCH model"),
        ("MODEL_BONDS", [[["speed", 1], ["mean", 2]]], "no parameter of a market model"),
        ("MODEL_BONDS", ["a=0.1; b=-0.01; sigma=0.02; r0=0"], "give a larger shift"),
        ("MODEL_BONDS", [CIR, None, 0.005], "such as 99.5%"),
        ("MODEL_SCENARIOS", [CIR, 100, None, "paths=1000000"], "past the limit of 10,000,000"),
        ("MODEL_SCENARIOS", [CIR, 1.5], "not a whole number of steps"),
        ("MODEL_SCENARIOS", [GARCH, 1, None, "steps_per_year=52"], "moves 252 times a year"),
        ("MODEL_RECOVERY_TEST", [GARCH, 500, 1 / 52], "own step"),
        ("MODEL_RECOVERY_TEST", [VASICEK, 50, None, None, "histories=2; maturities=1 2"], "at least 3"),
        ("MODEL_RECOVERY_TEST", [CIR, 100_000, None, None, "histories=20000"], "past the limit"),
    ],
)
def test_refusals_name_the_cause(name, arguments, message):
    with pytest.raises(InputError, match=message):
        xlsolv.call(name, *arguments)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("CIR_CALIBRATE", [changed(RATES, lambda rate: 10 * rate), None], "If they are in percent"),
        ("CIR_CALIBRATE", [changed(RATES, lambda rate: 3.5 * rate), None], "If they are in percent"),
        ("HN_GARCH_CALIBRATE", [changed(MISTYPED, lambda price: price / 100), None], "typing error"),
        ("MODEL_BONDS", [[*CIR, ["a_q", 0.1]], None, None], "a_q is not read. It follows from a and lambda, as 0.4"),
        ("MODEL_BONDS", [[*VASICEK, ["short_rate", 0.05]], None, None], "short_rate is not read"),
        ("MODEL_BONDS", [[*VASICEK, ["volatility_ratio", 3.3]], None, None], "3.3 times as volatile"),
        ("MODEL_SCENARIOS", [[*GARCH, ["volatility", 0.5]], 1], "volatility is not read"),
        ("CIR_CALIBRATE", [RATES, 1 / 12], "each step counts as 0.08333 years"),
        ("CIR_CALIBRATE", [RATES[:100] + RATES[140:], None], "nothing between 2025-03-25 and 2025-05-21"),
        ("HN_GARCH_CALIBRATE", [PRICES[:101], None], "99 returns are few"),
        ("HN_GARCH_CALIBRATE", [PRICES[:300] + changed(PRICES[299:], lambda price: price / 2)[1:], None], "split"),
        ("MODEL_BONDS", [[*CIR, ["shfit", 0.01]], None, None], "not used by the CIR model: shfit"),
        ("MODEL_BONDS", [[*CIR, ["converged", False]], None, None], "did not converge"),
        ("MODEL_BONDS", [VASICEK, None, None], "without x1 and x2"),
    ],
)
def test_doubts_reach_the_cells(name, arguments, message):
    assert message in xlsolv.call(name, *arguments, "warning")


@pytest.mark.parametrize(("name", "rows"), [("CIR_CALIBRATE", RATES), ("HN_GARCH_CALIBRATE", PRICES)])
def test_a_whole_summary_raises_no_doubt_downstream(name, rows):
    assert xlsolv.call("MODEL_SCENARIOS", xlsolv.call(name, rows), 1, "warning", "paths=500") == ""
