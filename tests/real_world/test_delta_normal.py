from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from xlsolv import call
from xlsolv.errors import InputError
from xlsolv.functions.registry import find
from xlsolv.real_world import Risk, RiskLaw, shipped_law
from xlsolv.real_world.delta_normal import CURVE, Sensitivity, delta_normal

HEADER = ["factor", "shock", "change"]
BOOK = [HEADER, ["10Y", "+50bp", 40], ["equity", "-25%", -90], ["corporate_BBB", "50 bp", -30], ["lapse", "10%", -8]]
SHIPPED = shipped_law()


def _result(rows, output="scr", options=None, risks=None, level=None):
    return call("DELTA_NORMAL_SCR", rows, risks, level, output, options)


def _two_spreads(tail):
    risks = Risk("a", "spread", -0.02, 0.0, 0.02, tail), Risk("b", "spread", -0.009, 0.001, 0.011, tail)
    return [Sensitivity("a", -1500.0), Sensitivity("b", 4000.0)], RiskLaw(risks, np.array([[1, -0.5], [-0.5, 1]]), tail)


@pytest.mark.parametrize("tail", [None, 5.0])
@pytest.mark.parametrize("level", [0.995, 0.95])
def test_an_elliptical_law_has_the_square_root_formula_and_the_simulation_agrees(tail, level):
    margin = stats.norm() if tail is None else stats.t(tail)
    scale, total = margin.ppf(level) / margin.ppf(0.995), np.sqrt(30**2 + 40**2 + 30 * 40)
    capital = delta_normal(*_two_spreads(tail), level)
    for figures, tolerance in ((capital.normal, 1e-9), (capital.under_law, 0.03)):
        assert figures.alone == pytest.approx([30 * scale, 40 * scale - 4], rel=tolerance)
        assert figures.allocation == pytest.approx([1500 / total * scale, 2200 / total * scale - 4], rel=tolerance)
        assert figures.allocation.sum() == pytest.approx(figures.scr)
    assert capital.under_law.scr == pytest.approx(total * scale - 4, abs=4 * capital.law_std_error)
    assert capital.law_std_error < 0.01 * total


def test_matching_the_variance_loses_the_fat_tail():
    deviation = np.sqrt(3700) / stats.t.ppf(0.995, 5) * stats.t.std(5)
    capital = delta_normal(*_two_spreads(5.0), match="variance")
    assert (capital.mean, capital.std_dev) == pytest.approx((-4, deviation), rel=0.01)
    assert capital.normal.scr < 0.85 * capital.under_law.scr


def test_a_single_factor_needs_the_laws_shock_on_the_side_that_hurts():
    equity = SHIPPED.risk("equity")
    assert _result([HEADER, ["equity", "-25%", -25]]) == pytest.approx(-100 * equity.down)
    assert _result([HEADER, ["equity", "-25%", 25]]) == pytest.approx(100 * equity.up)
    assert _result([HEADER, ["equity", "-25%", -25]], "simulated_scr") == pytest.approx(-100 * equity.down, rel=0.01)
    assert _result([HEADER, ["10Y", "1bp", -1]]) == pytest.approx(1e4 * SHIPPED.risk("yield_10Y").up)
    assert _result([HEADER, ["mass lapse", "20%", -50]]) == pytest.approx(100)
    assert _result([HEADER, ["mass lapse", "20%", 50]]) == 0
    assert _result([HEADER, ["equity", "-25%", 0]], "simulated_scr") == 0


def test_key_rates_between_and_beyond_the_laws_maturities_agree_with_its_own_curves():
    law = replace(SHIPPED, risks=SHIPPED.risks[::-1]).only(["level"])
    slopes = {0.1: 300.0, 4.0: -2000.0, 12.5: 1500.0, 50.0: 700.0}
    capital = delta_normal([Sensitivity(CURVE, slope, maturity) for maturity, slope in slopes.items()], law)
    losses = -law.curve_changes(law.sample(2**19, seed=99), list(slopes)) @ list(slopes.values())
    assert capital.normal.scr == pytest.approx(np.quantile(losses, 0.995), rel=0.015)


def test_the_allocation_is_the_derivative_of_the_capital():
    larger = [HEADER, *([name, shock, change * (1 + 1e-6 * (name == "equity"))] for name, shock, change in BOOK[1:])]
    header, *rows = _result(BOOK, "allocation")
    assert rows[1][header.index("allocation")] == pytest.approx((_result(larger) - _result(BOOK)) / 1e-6, rel=1e-4)
    assert _result(BOOK, "diversification") == pytest.approx(sum(row[1] for row in rows) - _result(BOOK))


def test_the_users_own_risks_count():
    table = call("RISK_CALIBRATE")
    assert _result(BOOK, risks=table) == pytest.approx(_result(BOOK))
    edited = [[*row[:3], -30, *row[4:]] if row[0] == "equity" else row for row in table]
    assert _result([HEADER, BOOK[2]], risks=edited) == pytest.approx(108)


@pytest.mark.parametrize(
    "rows",
    [
        BOOK[1:],
        [
            ["Risk", "Bump", "Change in own funds (EUR m)"],
            [10, 0.005, 40],
            ["Equities", -0.25, -90],
            ["Corporate BBB", 0.005, -30],
            ["Lapse up", 0.1, -8],
        ],
        [
            ["factor", "tenor", "shock", "unit", "loss"],
            ["Interest rates", 10, 50, "bp", -40],
            ["equity", None, -25, "%", 90],
            ["corporate_BBB", None, 0.5, "%", 30],
            ["lapse", None, 10, "%", 8],
        ],
        [
            ["factor", "shock (%)", "up", "down"],
            ["key rate 10 years", 0.5, 35, -45],
            ["equity", 25, None, -90],
            ["corporate_BBB", "50bp", -30, 30],
            ["lapse", 10, -8, None],
        ],
        [HEADER, ["yield_10Y", "100bp", 70], ["120M", "-50bp", -50], *BOOK[2:]],
    ],
)
def test_every_way_to_keep_the_sensitivities_gives_one_capital(rows):
    assert _result(rows) == pytest.approx(_result(BOOK))


def test_key_rates_alone_need_no_column_of_factors():
    rates = [["maturity", "shift (bp)", "change"], [5, 1, -2], [20, 1, 3]]
    assert _result(rates) == pytest.approx(_result([HEADER, ["5Y", "1bp", -2], ["20Y", "1bp", 3]]))


def test_a_loss_on_both_sides_is_not_netted_away_in_silence():
    rows = [HEADER, ["lapse", "50%", -100], ["lapse", "-25%", -50]]
    assert _result(rows, "sensitivities")[1] == ["lapse", "lapse", "1%", *map(pytest.approx, (-2 / 3, 2, -2))]
    folded = 100 * stats.norm.ppf(0.9975) / stats.norm.ppf(0.995)
    assert _result(rows, "two_sided_scr") == pytest.approx(folded, rel=0.01)
    assert "far from linear" in _result(rows, "warning")


@pytest.mark.parametrize(
    ("row", "doubt"),
    [
        (["Interest rates", "50bp", 5], "move with the 10-year rate"),
        (["equity", "25%", -5], "check the signs"),
        (["equity vol", "5%", -5], "taken as relative"),
        (["corporate_BB", "50bp", -5], "move as corporate_HY"),
    ],
)
def test_an_assumption_is_said(row, doubt):
    assert doubt in _result([HEADER, row], "warning")


def test_a_poor_normal_is_said_and_a_good_one_is_not():
    assert "fits these risks poorly" in _result(BOOK, "warning", "match=variance")
    assert _result(BOOK, "warning") == ""


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, ["10Y", 50, 1]], "row 2: the shock of 50 could be in basis points"),
        ([HEADER, ["10Y", 0.5, 1]], "could be in basis points"),
        ([HEADER, ["equity", -25, 1]], "could be in basis points"),
        ([HEADER, ["catastrophe", 0.15, -1]], "could be in basis points"),
        ([["factor", "shock (%)", "change"], ["equity", -0.25, 1]], "may hold a decimal"),
        ([["factor", "shock (bp)", "change"], ["10Y", 0.005, 1]], "may hold a decimal"),
        ([HEADER, ["rate_vol", "10bp", 1]], "in proportion to its level"),
        ([HEADER, ["corporate", "25%", 1]], "too large for corporate"),
        ([HEADER, ["equity", 0, 1]], "the shock is 0"),
        ([HEADER, ["equity", "large", 1]], "is not a shock"),
        ([HEADER, ["equity", "-25%", None], BOOK[1]], "is blank"),
        ([HEADER, ["equty", "-25%", 1]], "Did you mean 'equity'"),
        ([HEADER, ["equity down", "25%", -1]], "the name says down"),
        ([HEADER, ["longevity", "-20%", -1]], r"longevity shock of \+20%"),
        ([HEADER, ["level", "50bp", 1]], "by key rate"),
        ([*BOOK, ["10", "100bp", 1]], "row 6: the 10-year rate is shocked twice"),
        ([*BOOK, ["parallel", "50bp", 1]], "counts the curve twice"),
        ([[*HEADER, "maturity"], ["corporate", "50bp", 1, 5]], "only a key rate"),
        ([["factor", "shock", "own funds"], ["equity", "-25%", 900]], "in one way"),
        ([["factor", "shock", "Change in BEL"], ["equity", "-25%", 9]], "in one way"),
    ],
)
def test_what_is_ambiguous_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        _result(rows)


@pytest.mark.slow
def test_a_linear_book_has_the_scr_of_the_internal_model():
    assets = [
        ["id", "asset_class", "value", "currency"],
        ["shares", "equity_type1", 400, "EUR"],
        ["offices", "property", 600, "EUR"],
    ]
    curve = [["maturity", "spot"], *([maturity, 0.0] for maturity in range(1, 31))]
    cells = {"curve": curve, "assets": assets, "output": "scr"}
    full = call("LSMC_SCR", *(cells.get(argument.name) for argument in find("LSMC_SCR").arguments))
    sensitivities = [HEADER, ["equity", "-25%", -100], ["property", "-10%", -60]]
    assert _result(sensitivities, "simulated_scr") == pytest.approx(full, rel=0.01)
    assert _result(sensitivities) == pytest.approx(full, rel=0.01)
