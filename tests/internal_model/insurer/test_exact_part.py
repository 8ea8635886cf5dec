"""Assets and fixed cash flows: against the law's own quantiles, and against the balance sheet's revaluation."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.insurer_cases import LAW
from benchmarks.life_cases import CURVE
from tests.internal_model.insurer.cases import NO_CREDIT, assets_of, loss, model_of, move_of, row, scr_of, zero_bond
from xlsolv.balance_sheet import BalanceSheet, Curves, Discounting, Liabilities, Move
from xlsolv.balance_sheet.derivatives import _model_values
from xlsolv.curves import LogLinearCurve, fit_smith_wilson
from xlsolv.curves.instruments import zero_bonds
from xlsolv.errors import InputError
from xlsolv.internal_model import Choices
from xlsolv.standard_formula.one_year import insurance_risks

YIELDS = LAW.only(["level"])
CURVES = {"EUR": CURVE, "USD": LogLinearCurve.from_spots([1, 30], [0.04, 0.045])}
MARKETS = Discounting({code: Curves(curve) for code, curve in CURVES.items()})
CASH = {"asset_class": "cash", "value": 100.0}


def bond(asset_class, maturity, **more):
    return {"asset_class": asset_class, "value": 95.0, "nominal": 100.0, "coupon": 0.03, "maturity": maturity, **more}


def derivative(asset_class, value, nominal, **more):
    return {"asset_class": asset_class, "value": value, "nominal": nominal, **more}


LINES = [
    (bond("eea_government", 27.3, country="IT"), "sovereign_IT"),
    (bond("eea_government", 48.6, country="AT"), "sovereign_AT"),
    (bond("eea_government", 0.1, country="RO"), "sovereign"),
    (bond("other_government", 8.2, rating="AA", currency="USD", country="US"), "sovereign"),
    (bond("other_government", 8.2, rating="BB", currency="USD"), "corporate_HY"),
    (bond("corporate_bond", 6.7, rating="A-"), "corporate"),
    (bond("corporate_bond", 3.1, rating="NR"), "corporate_BBB"),
    (bond("covered_bond", 12.4, rating="AAA"), "corporate_AAA"),
    (bond("corporate_bond", 7.6, rating="B", interest_type="floating"), "corporate_HY"),
    ({"asset_class": "mortgage", "value": 80.0, "duration": 9.0, "rating": "A"}, "corporate"),
    ({"asset_class": "reinsurance", "value": 80.0, "duration": 6.0, "rating": "A"}, ""),
    ({"asset_class": "equity_type2", "value": 50.0, "currency": "USD"}, ""),
    ({"asset_class": "property", "value": 50.0}, ""),
    ({"asset_class": "payable", "value": -50.0, "currency": "USD"}, ""),
    (derivative("currency_forward", 1.0, -100.0, maturity=0.7, currency="USD"), ""),
    (derivative("currency_forward", 1.0, -100.0, currency="USD"), ""),
    (derivative("interest_rate_swap", -2.0, 100.0, maturity=17.5, coupon=0.025), ""),
    (derivative("bond_future", 0.0, -100.0, duration=8.0), ""),
    (derivative("equity_future", 0.5, -100.0, currency="USD"), ""),
    (derivative("equity_put", 6.0, 100.0, maturity=1.5, strike=90.0, underlying_price=100.0), ""),
    (derivative("equity_call", -9.0, -100.0, maturity=2.0, strike=110.0, underlying_price=100.0, currency="USD"), ""),
    (derivative("payer_swaption", 4.0, 100.0, maturity=5.0, swap_tenor=10.0, coupon=0.035), ""),
    (derivative("receiver_swaption", 2.0, 100.0, maturity=2.5, swap_tenor=7.5, coupon=0.04, currency="USD"), ""),
    (derivative("other_derivative", 3.0, None, currency="USD"), ""),
]
FLOWS = Liabilities.of([0.0, 0.4, 7.7, 19.2, 33.3], [9, -20, 50, 80, 40], currency=[None] * 4 + ["USD"])


@pytest.mark.parametrize(
    ("line", "factor"),
    [
        ({"asset_class": "equity_type1", "value": 100.0}, "equity"),
        ({"asset_class": "property", "value": 100.0}, "property"),
        (CASH | {"currency": "USD"}, "currency"),
    ],
)
def test_the_scr_of_a_single_asset_is_the_laws_own_quantile(line, factor):
    model = model_of([line], choices=Choices())
    assert (model.factors, model.regressors, model.warnings) == ((factor,), (), ())
    assert scr_of(model) == pytest.approx(-100 * LAW.risk(factor).down, rel=0.005)


@pytest.mark.parametrize("maturity", [2, 10, 30])
def test_the_scr_of_a_zero_bond_is_its_yields_quantile(maturity):
    model = model_of([zero_bond(maturity)], law=YIELDS)
    assert scr_of(model) == pytest.approx(-100 * np.expm1(-maturity * LAW.risk(f"yield_{maturity}Y").up), rel=0.01)
    assert model.unshocked == ("sovereign",)
    assert "no row for sovereign" in model.warnings[0]


def test_a_matched_bond_and_liability_cancel_but_for_the_spread():
    bond = zero_bond(12.3, country="IT")
    owed = Liabilities.of([12.3], [bond["nominal"]])
    assert abs(scr_of(model_of([bond], owed, law=YIELDS))) < 1e-9
    spread_alone = -100 * np.expm1(-12.3 * LAW.risk("sovereign_IT").up)
    assert scr_of(model_of([bond], owed)) == pytest.approx(spread_alone, rel=0.1)


@pytest.mark.parametrize(("line", "spread"), LINES, ids=lambda each: each["asset_class"] if "value" in each else "")
def test_the_buckets_give_what_the_balance_sheet_gives(line, spread):
    """To a hundred-thousandth of the nominal, in ordinary years and in those at the quantiles."""
    model, sheet = model_of([line], FLOWS, curve=MARKETS), BalanceSheet(assets_of([line]), FLOWS, MARKETS).valued()
    today, shocks = line["value"] - sheet.liability_values.sum(), model.scenarios(2000, 1, 0)
    shocks[:, [name.endswith("_vol") for name in model.factors]] = 0.0
    shocks = shocks[np.argsort(np.abs(shocks[:, 0]))[[0, 1000, 1900, 1980, 1985, 1990]]]
    moves = (move_of(dict(zip(model.factors, each, strict=True)), CURVES, [spread]) for each in shocks)
    assert model.value_today(2, 1).value == pytest.approx(today, abs=1e-10)
    assert today - model.exact_value(shocks) == pytest.approx([sheet.revalue(move).loss for move in moves], abs=1e-3)


@pytest.mark.parametrize(("number", "factor"), [(19, "equity_vol"), (21, "rate_vol")])
def test_an_option_follows_its_volatility(number, factor):
    line = LINES[number][0] | {"volatility": 0.2 if factor == "equity_vol" else 0.007}
    prices = [
        _model_values(assets_of([line | {"volatility": k * line["volatility"]}]), MARKETS, np.ones(1)) for k in (1, 1.4)
    ]
    assert loss(model_of([line]), **{factor: 0.4}) == pytest.approx(prices[0][0] - prices[1][0], rel=1e-9)


@pytest.mark.parametrize("level", [-4.0, 4.0])
@pytest.mark.parametrize("term", [30, 60])
def test_beyond_the_last_liquid_point_a_liability_moves_as_smith_wilson_extrapolates(term, level):
    years = np.arange(1.0, 21)
    today = fit_smith_wilson(zero_bonds(years, CURVE.spot(years)), 0.033).curve
    model = model_of([CASH], Liabilities.of([term], [100.0]), curve=today)
    spots = (1 + today.spot(years)) * np.exp(LAW.curve_changes(row(model, level=level), years)[0]) - 1
    moved = fit_smith_wilson(zero_bonds(years, spots), 0.033).curve
    change = np.log1p(loss(model, level=level) / (100 * today.discount(term)))
    assert change == pytest.approx(moved.log_discount(term) - today.log_discount(term), rel=0.08)


def test_stressed_cash_flows_follow_their_factors_in_proportion():
    stressed = {"mortality": [103.0], "lapse_up": [104.0], "lapse_down": [102.0], "revision": [101.0]}
    owed, law = Liabilities.of([0.0], [100.0], business="other", stressed=stressed), LAW.only(["lapse", "mortality"])
    milder = replace(law, risks=tuple(replace(risk, up=risk.up / 2) for risk in law.risks))
    model = model_of([CASH], owed, choices=replace(NO_CREDIT, standard=insurance_risks()), law=milder)
    losses = [
        loss(model, mortality=0.15),
        loss(model, mortality=-0.05),
        loss(model, lapse=0.25),
        loss(model, lapse=-0.5),
    ]
    assert losses == pytest.approx([3, -1, 2, 2])
    assert "no revision risk" in model.warnings[0]
    assert "bear no insurance risk" in model_of([CASH], Liabilities.of([5], [90])).warnings[0]


def test_linked_assets_without_policies_are_matched_by_their_units():
    lines = [{"asset_class": "equity_type1", "value": 70.0, "portfolio": "linked"}, LINES[12][0]]
    model = model_of(lines)
    assert model.factors == ("property",)
    move = Move(indices={"equity": -0.3, "property": -0.1})
    assert loss(model, property=-0.1) == pytest.approx(BalanceSheet(assets_of(lines)).valued().revalue(move).loss)
    assert (model.assets, model.value_today(2, 1).value) == (120, 50)


def test_what_cannot_be_revalued_is_refused_or_named():
    with pytest.raises(InputError, match="USD interest rates, for which there is no curve"):
        model_of([CASH], FLOWS)
    with pytest.raises(InputError, match="nothing on this balance sheet bears a risk"):
        model_of([CASH])
    with pytest.raises(InputError, match="501 options are past the limit"):
        model_of([LINES[19][0]] * 501)
    lines = [LINES[2][0], LINES[3][0], LINES[-1][0], {"asset_class": "intangible", "value": 1.0, "ring_fence": "A"}]
    warnings = " ".join(model_of(lines, Liabilities.of([1], [1], business="non_life"), choices=Choices()).warnings)
    for words in (
        "takes the row sovereign",
        "not revalued",
        "intangible",
        "non-life",
        "ring-fenced",
        "derivative's counterparty",
    ):
        assert words in warnings
    assert "no curve for USD" in warnings
