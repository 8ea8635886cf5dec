"""The standard formula's shocks on a life book, and their way into SF_SOLVENCY."""

from functools import cache

import numpy as np
import pytest

import xlsolv
from benchmarks.life_accuracy import BOOK_YIELDS
from benchmarks.life_cases import CURVE, cells, curve_cells, eiopa_curve, sample_cells, solvency
from tests.life.books import flat
from xlsolv.curves import LogLinearCurve
from xlsolv.errors import InputError

*BOOK, ASSETS = sample_cells()
WITH_VA = LogLinearCurve.from_spots(np.arange(1, 121), CURVE.spot(np.arange(1, 121)) + 0.002)
LEVEL_DEATHS = [["age", "qx"], *([age, 0.01] for age in range(40, 70))]
STILL = "a=0.1; sigma=0; equity_vol=0; property_vol=0"


@cache
def curves(regime="current"):
    return xlsolv.call(
        "SF_INTEREST_SHOCKS", curve_cells(CURVE), curve_cells(WITH_VA), None, f"regime={regime}; fsp=120"
    )


def shocked(output=None, regime="current", book=BOOK, assets=ASSETS, market=None, on=None, foreign=None):
    ranges = *book, on or curves(regime), market, assets, 0.0, foreign, None
    return xlsolv.call("SF_LIFE_BOOK", *ranges, output, f"regime={regime}; paths=400")


def losses(**inputs):
    header, *rows = shocked("losses", **inputs)
    return {(row[0], row[1]): dict(zip(header, row, strict=True)) for row in rows}


def life_value(output, curve=WITH_VA):
    return xlsolv.call("LIFE_VALUE", *BOOK, curve_cells(curve), None, ASSETS, output, "paths=400")


@pytest.mark.parametrize("regime", ["current", "2027"])
@pytest.mark.parametrize("use_va", [True, False])
def test_the_position_has_the_books_provisions_and_reinsurance(regime, use_va):
    position = solvency(ASSETS, curves(regime), 0.0, shocked(regime=regime), f"regime={regime}; use_va={use_va}")
    curve = WITH_VA if use_va else CURVE
    provisions = position["technical_provisions"] - position["risk_margin"]
    assert provisions == pytest.approx(life_value("best_estimate", curve), rel=1e-9)
    assert position["be_discretionary"] == pytest.approx(life_value("discretionary", curve), rel=1e-9)
    assert position["assets"] == pytest.approx(sum(row[1] for row in ASSETS[1:]) + life_value("recoverable", curve))
    assert 0 < -position["lac_tp"] <= position["be_discretionary"]
    assert not any(word in position["warning"] for word in ("capital_at_risk", "run_off", "ceded", "mitigating"))


def test_units_that_the_linked_assets_do_not_cover_are_still_owed():
    header, *lines = ASSETS
    portfolio = header.index("portfolio")
    short = [header, *([row[0], row[1] * (0.9 if row[portfolio] == "linked" else 1), *row[2:]] for row in lines)]
    position = solvency(short, curves(), 0.0, shocked(assets=short))
    provisions = position["technical_provisions"] - position["risk_margin"]
    assert provisions == pytest.approx(life_value("best_estimate"), rel=1e-9)
    # When shares fall, the insurer is spared the fall of the units that it does not hold.
    equity = sum(row[1] for row in lines if row[portfolio] == "linked" and row[0] == "equity_type1")
    covered, uncovered = (losses(assets=each)["unit_linked", "equity_type1"]["gross"] for each in (ASSETS, short))
    assert covered - uncovered == pytest.approx(0.1 * 0.39 * equity)


@pytest.mark.parametrize("use_va", [True, False])
def test_the_modules_alone_equal_those_of_the_position(use_va):
    options = f"use_va={use_va}"
    position = solvency(ASSETS, curves(), 0.0, shocked(), options)
    market = xlsolv.call("SF_MARKET_SCR", ASSETS, None, curves(), 0.0, *[None] * 4, options, None, shocked())
    life = xlsolv.call("SF_LIFE_SCR", *[None] * 6, options, shocked())
    assert [market, life] == pytest.approx([position["market"], position["life"]], rel=1e-12)


def test_the_risk_margin_does_not_depend_on_the_va():
    with_va, without = (solvency(ASSETS, curves(), 0.0, shocked(), f"use_va={use}") for use in (True, False))
    assert with_va["risk_margin"] == pytest.approx(without["risk_margin"], rel=0.01)
    assert with_va["scr_ratio"] > without["scr_ratio"]


@pytest.mark.parametrize(
    ("equity", "fall"),
    [
        ("equity_type1", 0.39),
        ("strategic_type2", 0.22),
        ("infrastructure_equity", 0.3),
        ("infrastructure_corporate_equity", 0.36),
    ],
)
def test_an_assets_loss_counts_once_and_bonuses_absorb_their_share(equity, fall):
    """One year, no interest, all realised: the policies get 80% of what is left of a gain of 100."""
    assumptions = "realisation=100%; lapse_rate=0; administration=0"
    points = [["product", "age", "term", "fund", "participation"], ["with_profit", 50, 1, 100, 0.8]]
    assets = [["asset_class", "value", "book_value", "currency", "portfolio", "issuer"]]
    assets += [[equity, 2, 1, "EUR", "segregated", f"Issuer {number}"] for number in range(100)]
    zero = [["maturity", "base", "up", "down"], [1, 0, 0, 0], [50, 0, 0, 0]]
    book = shocked(book=(assumptions, points, LEVEL_DEATHS), assets=assets, market=STILL, on=zero)
    position = solvency(assets, zero, 0.0, book)
    assert (position["be_guaranteed"], position["be_discretionary"]) == pytest.approx((100, 80))
    assert position["market"] == pytest.approx(fall * 200)
    assert position["life"] == pytest.approx(0, abs=1e-9)
    assert position["lac_tp"] == pytest.approx(-0.8 * fall * 200)


def test_the_units_loss_is_the_policyholders_but_for_the_charges():
    assumptions = "equity_share=100%; fund_charge=2%; guarantee_share=0; lapse_rate=0; administration=0"
    points, assets = [["age", "term", "fund"], [50, 1, 100]], [["asset_class", "value", "currency", "portfolio"]]
    assets.append(["equity_type1", 100, "USD", "linked"])
    book = shocked(book=(assumptions, points, [["age", "qx"], [50, 0], [51, 0]]), assets=assets, market=STILL)
    position = solvency(assets, curves(), 0.0, book)
    assert position["be_linked"] == pytest.approx(98)
    assert position["market"] == pytest.approx(2 * np.sqrt(0.39**2 + 0.25**2 + 2 * 0.25 * 0.39 * 0.25))
    with pytest.raises(InputError, match="would count twice"):
        solvency(assets, curves(), 0.0, book, figures="linked_loss_share=2%")


FUND_BOOK = (
    "lapse_rate=4%",
    [["product", "age", "term", "fund", "participation"], ["with_profit", 50, 15, 1000, 0.8]],
    LEVEL_DEATHS,
)
WITH_A_FUND = [
    ["id", "asset_class", "value", "book_value", "currency", "portfolio", "duration", "rating", "issuer"],
    ["G", "eea_government", 800, 830, "EUR", "segregated", 7, "A", "Italy"],
    ["F", "fund", 220, 170, "EUR", "segregated", None, None, None],
]
DOLLAR_BONDS = [
    ["fund", "asset_class", "value", "currency", "duration", "rating"],
    ["F", "corporate_bond", 1, "USD", 5, "A"],
]


def position_with_a_fund(regime, in_book, in_position, foreign=None):
    options, on = f"regime={regime}", curves(regime)
    book = xlsolv.call(
        "SF_LIFE_BOOK", *FUND_BOOK, on, STILL, WITH_A_FUND, 0.0, None, in_book, None, f"{options}; paths=20"
    )
    ranges = (
        WITH_A_FUND,
        None,
        on,
        "mcr_floor=1; symmetric_adjustment=0",
        None,
        None,
        None,
        foreign,
        None,
        None,
        options,
    )
    return {name: figure for name, figure, _ in xlsolv.call("SF_SOLVENCY", *ranges, *[None] * 5, in_position, book)}


@pytest.mark.parametrize("regime", ["current", "2027"])
def test_a_funds_foreign_bonds_take_the_stand_in_curve_and_the_value_of_life_value(regime):
    position = position_with_a_fund(regime, DOLLAR_BONDS, DOLLAR_BONDS)

    def summary(assets):
        rows = xlsolv.call("LIFE_VALUE", *FUND_BOOK, curve_cells(WITH_VA), STILL, assets, "summary", "paths=20")
        return {name: figure for name, figure, _ in rows}

    opened = summary(xlsolv.call("ASSET_LIST", WITH_A_FUND, DOLLAR_BONDS))
    assert position["excess_of_assets"] + position["risk_margin"] == pytest.approx(opened["pvfp"])
    assert "no curve for USD" in position["warning"]
    assert "projected as equity" not in opened["warning"]
    assert "funds worth 220 back with-profit policies" in summary(WITH_A_FUND)["warning"]


def test_a_look_through_or_a_foreign_curve_that_only_one_function_has_is_refused():
    with pytest.raises(InputError, match="for the segregated equity the book was valued with 220"):
        position_with_a_fund("current", None, DOLLAR_BONDS)
    header, *rows = curves()
    dollars = [["currency", *header], *(["USD", *row] for row in rows)]
    with pytest.raises(InputError, match="for the ten-year rate of USD"):
        position_with_a_fund("current", DOLLAR_BONDS, DOLLAR_BONDS, dollars)


def test_operational_risk_takes_the_books_first_year_until_last_years_is_given():
    points = cells({"product": ["term", "unit_linked"], "age": [50, 50], "term": [10, 10]})
    points = [
        row + more
        for row, more in zip(
            points, (["sum_assured", "premium", "fund"], [1e5, 2000, None], [None, None, 100]), strict=True
        )
    ]
    assets = [["asset_class", "value", "currency", "portfolio"], ["cash", 100, "EUR", "linked"]]
    book = shocked(
        book=("policy_expense=8; administration=0; equity_share=0", points, LEVEL_DEATHS), assets=assets, market=STILL
    )
    assumed = solvency(assets, curves(), 0.0, book)
    assert assumed["operational"] == pytest.approx(0.04 * 2000 + 0.25 * 8)
    assert "life_premiums of 2,000.00" in assumed["warning"]
    given = solvency(assets, curves(), 0.0, book, figures="life_premiums=0; linked_expenses=4")
    assert given["operational"] == pytest.approx(1)
    assert "first projected year" not in given["warning"]


def test_a_life_stress_spares_the_policies_that_it_would_relieve():
    zero = xlsolv.call("SF_INTEREST_SHOCKS", curve_cells(flat(0.0)))
    points = cells({"age": [50, 50], "term": [1, 1], "sum_assured": [1000, 1000], "premium": [30, 5]})
    inputs = {"book": ("product=term; quota_share=50%; lapse_rate=0", points, LEVEL_DEATHS), "assets": None, "on": zero}
    found = losses(**inputs)
    assert found["term", "mass_lapse"]["gross"] == pytest.approx(0.4 * (30 - 10))
    assert found["term", "mortality"]["gross"] == pytest.approx(2 * 1.5)
    assert found["term", "catastrophe"]["recovered"] == pytest.approx(1.5)
    assert found["term", "longevity"]["gross"] == 0
    assert shocked("capital_at_risk", **inputs) == pytest.approx((1000 + 20 + 1000 - 5) / 2)


def test_no_selective_stress_lowers_a_blocks_provisions():
    for (_, risk), row in losses().items():
        if risk in ("mortality", "longevity", "lapse_up", "lapse_down", "mass_lapse", "catastrophe"):
            assert row["net"] > -4 * row["std_error"] - 1e-6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"options": "regime=2027"}, "under the regime current"),
        ({"symmetric_adjustment": 0.05}, "for the symmetric_adjustment the book was valued with 0"),
        ({"assets": [ASSETS[0], *ASSETS[2:]]}, "for the segregated assets the book was valued with"),
        ({"rows": 40}, "rows are missing"),
    ],
)
def test_a_book_from_other_inputs_is_refused(change, message):
    inputs = {"assets": ASSETS, "curves": curves(), "symmetric_adjustment": 0.0} | change
    book = shocked()[: inputs.pop("rows", None)]
    with pytest.raises(InputError, match=message):
        solvency(**inputs, life_book=book)


@pytest.mark.parametrize("date", [pytest.param(date, marks=pytest.mark.slow) for date in BOOK_YIELDS])
def test_nothing_leaks_under_any_shock_on_eiopas_curves(reference_dir, date):
    basic, with_va = (eiopa_curve(reference_dir, date, kind) for kind in ("no_VA", "with_VA"))
    *book, assets = sample_cells(60, basic, BOOK_YIELDS[date])
    shocks = xlsolv.call("SF_INTEREST_SHOCKS", curve_cells(basic), curve_cells(with_va))
    assert abs(xlsolv.call("SF_LIFE_BOOK", *book, shocks, None, assets, 0.0, None, None, "leak_share")) < 0.001
