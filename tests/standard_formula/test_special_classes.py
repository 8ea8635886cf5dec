"""The special classes of asset, derivatives and losses given default."""

import datetime as dt
import math

import numpy as np
import pytest
from scipy.stats import norm

from tests.standard_formula import special_book as special
from tests.standard_formula.helpers import asset, bond, by_name, flat_curves, market, summary, table
from xlsolv import call
from xlsolv.balance_sheet import Assets, BalanceSheet, Curves, Discounting, Move
from xlsolv.curves import LogLinearCurve
from xlsolv.errors import InputError
from xlsolv.standard_formula import default_risk

FLAT = flat_curves(0.025, 0.035, 0.015)
BUNDS = asset("eea_government", 800, duration=5)
# From the package solvency2 0.5.0, run apart. It values nothing, so it was given prices from closed forms.
ORACLE = {
    "current": (335.226548558, 126.298241090, 47.585364696, 29.682720060),
    "2027": (325.295838922, 114.818241090, 47.011616467, 34.994312203),
}


def default(*lines, options=None, output="scr"):
    return call("SF_DEFAULT_SCR", table(*lines), output, options)


@pytest.mark.parametrize("regime", ORACLE)
def test_a_book_with_every_special_class_equals_another_implementation(regime):
    book, options = table(*special.BOOK), f"regime={regime}"
    curves, foreign, adjustment = special.CURVES, special.FOREIGN_CURVES, special.SYMMETRIC_ADJUSTMENT
    risk = summary("SF_MARKET_SCR", book, special.LIABILITIES, curves, adjustment, None, foreign, None, options=options)
    counterparty = call("SF_DEFAULT_SCR", book, None, options, None, curves, foreign, adjustment)
    assert (risk["scr"], risk["spread"], risk["concentration"], counterparty) == pytest.approx(ORACLE[regime], abs=1e-8)
    figures = f"mcr_floor=4; symmetric_adjustment={adjustment}"
    whole = summary(
        "SF_SOLVENCY", book, special.LIABILITIES, curves, figures, *[None] * 3, foreign, None, options=options
    )
    assert (whole["market"], whole["default"]) == pytest.approx((risk["scr"], counterparty))


@pytest.mark.parametrize(
    "terms",
    [
        {"duration": 0.2},
        {"duration": 0.2, "nominal": 100, "coupon": 0.035},
        {"duration": None, "interest_type": "floating"},
    ],
)
def test_a_floaters_spread_risk_follows_from_its_maturity(terms):
    times = np.arange(7) + 0.2
    flows = np.array([1.025**0.2 - 1, *[0.025] * 5, 1.025])
    duration = (times * flows) @ 1.025**-times / 1.025
    risk = market([bond(rating="BBB", maturity=6.2, **terms)], curves=FLAT)
    assert risk["spread"] == pytest.approx(12.5 + 1.5 * (duration - 5))
    assert risk["interest"] < 0.25


def test_a_floater_with_a_date_needs_the_valuation_date():
    with pytest.raises(InputError, match="Add the option valuation_date"):
        market([bond(duration=0.2, maturity=dt.date(2090, 1, 1))])


def test_cash_at_an_unrated_bank():
    line = asset("cash", issuer="Bank", rating="NR")
    assert default(line) == default(line | {"issuer_type": "bank"}) == pytest.approx(35.27, abs=0.005)
    assert "a bank that meets its capital requirements" in default(line, output="warning")
    assert default(line | {"issuer_type": "bank"}, output="warning") == ""
    assert default(line | {"issuer_type": "other"}) == 100


def test_a_term_deposit_at_an_unrated_bank_is_charged_at_a_solvency_ratio_of_100_percent():
    risk = market([BUNDS, bond(200, "NR", 1, asset_class="term_deposit")])
    assert risk["spread"] == pytest.approx(200 * (0.045 - 0.02 * 5 / 27))
    assert risk["concentration"] == pytest.approx(0.73 * (200 - 15))


def test_a_consolidated_subsidiary_is_outside_concentration_risk():
    subsidiary = asset("strategic_type2", 200, issuer="Own")
    assert market([BUNDS, subsidiary])["concentration"] == pytest.approx(135.05)
    risk = market([BUNDS, subsidiary | {"intragroup": True}])
    assert (risk["concentration"], risk["concentration_base"], risk["equity"]) == (0, 800, 44)


@pytest.mark.parametrize(
    "line", [{"asset_class": "regional_government"}, {"asset_class": "guaranteed_bond"}, {"cic": "DE13"}]
)
def test_listed_regions_and_guaranteed_debt_are_exempt(line):
    risk = market([BUNDS, bond(200, "AA", 8, asset_class=None) | line])
    assert (risk["spread"], risk["concentration"], risk["concentration_base"]) == (0, 0, 1000)


def test_a_negative_recoverable_is_taken():
    line = asset("reinsurance", -40, issuer="Re", rating="A", duration=5, risk_mitigation=100)
    assert default(line, output="total_lgd") == pytest.approx(0.5 * (-40 + 50))
    assert default(line | {"risk_mitigation": 0}) == 0
    cells = (table(BUNDS, line), [["time", "amount", "business"], [5, 500, "other"]], FLAT, "mcr_floor=4", *[None] * 5)
    assert call("SF_SOLVENCY", *cells, "assets") == 760
    risk = market([line])
    assert (risk["interest"], risk["interest_direction"]) == (pytest.approx(40 * ((1.02 / 1.01) ** 5.1 - 1)), "down")


def test_a_reinsurers_effect_is_shared_among_its_lines():
    assets = Assets.of("reinsurance", [30, 10, 50], "EUR", issuer=["Re", "RE", "Other"], rating="A")
    risk = default_risk(assets, mitigation={"re": 80})
    assert risk.lgd.tolist() == [0.5 * (40 + 40), 25]
    assert "asset 3: the risk-mitigating effect is taken as zero" in risk.warnings[0]


@pytest.mark.parametrize(("regime", "mortgage", "defaulted"), [("current", 0, 0), ("2027", 5, 36)])
def test_the_floors_of_2027(regime, mortgage, defaulted):
    lines = asset("mortgage", collateral=200), asset("defaulted_loan", collateral=90)
    assert default(*lines, options=f"regime={regime}") == pytest.approx(0.15 * mortgage + defaulted)


def test_a_forward_hedges_a_currency_and_each_leg_follows_its_own_rates():
    shares = asset("equity_type1", 100, "USD", issuer="B")
    forward = asset("currency_forward", 0, "USD", nominal=-104, maturity=1, issuer="Bank", rating="A")
    rows = market([shares, forward], curves=FLAT, foreign=special.FOREIGN_CURVES, output="currencies")
    assert rows["USD"]["currency_down"] == pytest.approx(0, abs=1e-12)
    assert rows["USD"]["interest_down"] == pytest.approx(104 / 1.025 - 100)
    assert rows["EUR"]["interest_up"] == pytest.approx(100 - 102.5 / 1.035)
    assert default(shares, forward, output="total_lgd") == pytest.approx(0.9 * 0.25 * 104)
    assert "only estimated. Give curves." in default(forward, output="warning")


def test_a_receiver_swap_is_a_bond_less_cash():
    terms = {"nominal": 100, "coupon": 0.025, "maturity": 10}
    swap, fixed = asset("interest_rate_swap", 0, issuer="Bank", rating="A", **terms), asset("eea_government", **terms)
    assert market([swap], curves=FLAT)["interest"] == pytest.approx(market([fixed], curves=FLAT)["interest"])
    assert market([fixed, swap | {"nominal": -100}], curves=FLAT)["interest"] == pytest.approx(0, abs=1e-9)
    with pytest.raises(InputError, match="needs the curves"):
        default(swap)


def test_options_obey_put_call_parity_under_the_shock_at_their_implied_volatility():
    d1 = math.log(1.025 / 0.9) / 0.25 + 0.125
    call_price = 100 * norm.cdf(d1) - 90 / 1.025 * norm.cdf(d1 - 0.25)
    terms = {"strike": 90, "underlying_price": 100, "maturity": 1}
    bought = asset("equity_call", call_price, nominal=100, **terms)
    sold = asset("equity_put", -(call_price - 100 + 90 / 1.025), nominal=-100, **terms)
    assert market([bought, sold], curves=FLAT)["equity"] == pytest.approx(39)
    assert market([bought], curves=FLAT) == pytest.approx(market([bought | {"implied_volatility": 0.25}], curves=FLAT))
    assert market([bought, sold, asset("equity_future", 0, nominal=-100)])["equity"] == pytest.approx(0, abs=0.5)
    with pytest.raises(InputError, match="no volatility gives this option its value"):
        market([bought | {"value": 1}], curves=FLAT)


def test_a_sold_bond_future_hedges_a_bond_of_its_duration():
    assert market([BUNDS, asset("bond_future", 0, nominal=-200, duration=5)])["interest"] == pytest.approx(
        0.75 * market([BUNDS])["interest"]
    )


def test_a_payer_less_a_receiver_swaption_is_a_forward_swap():
    annuity = sum(1.025**-year for year in range(6, 16))
    price = 100 * annuity * 0.008 * math.sqrt(5 / (2 * math.pi))
    terms = {"maturity": 5, "swap_tenor": 10, "coupon": 0.025}
    receiver = asset("receiver_swaption", price, nominal=100, **terms)
    payer = asset("payer_swaption", -price, nominal=-100, **terms)
    swap = 100 * (0.025 * sum(1.035**-year for year in range(6, 16)) + 1.035**-15 - 1.035**-5)
    assert market([receiver, payer], curves=FLAT)["interest"] == pytest.approx(-swap)
    stated = receiver | {"implied_volatility": 0.008}
    assert market([receiver], curves=FLAT) == pytest.approx(market([stated], curves=FLAT))


def test_a_linker_and_a_floater_under_any_move():
    types = ["inflation_linked", "fixed", "floating"]
    assets = Assets.of("eea_government", [100] * 3, "EUR", duration=[10, 10, 0], maturity=10, interest_type=types)
    valued = BalanceSheet(
        assets, discounting=Discounting({"EUR": Curves(LogLinearCurve.from_spots([1], [0.0]))})
    ).valued()
    assert valued.revalue(Move(inflation=0.01)).assets_after == pytest.approx([100 * math.exp(0.1), 100, 100])
    assert valued.revalue(Move(spreads=0.01)).assets_after == pytest.approx([100 * math.exp(-0.1)] * 3)


@pytest.mark.parametrize("currency", ["EUR", "USD", "GBP", "JPY", "SEK"])
def test_eiopas_file_gives_every_currencys_curves(reference_dir, currency):
    path = str(reference_dir / "data/original/EIOPA_RFR_20251231.zip")
    shocks = call("SF_INTEREST_SHOCKS", *(call("EIOPA_CURVE", path, currency, va) for va in (False, True)))
    lines = [bond(currency=currency, duration=None, nominal=100, coupon=0.03, maturity="2060-06-30")]
    flows = [["time", "amount", "currency"], [12, 90, currency]]
    typed = market(lines, flows, shocks, options=f"currency={currency}; valuation_date=2025-12-31")["interest"]
    assert market(lines, flows, path)["interest"] == pytest.approx(typed)
    assert (
        "the valuation date is 2026-01-31" in market(lines, flows, path, options="valuation_date=2026-01-31")["warning"]
    )


def test_the_curves_of_2027_from_eiopas_file_are_close_to_those_from_the_quotes(reference_dir):
    path = str(reference_dir / "data/original/EIOPA_RFR_20251231.zip")
    spots = [row[:2] for row in call("EIOPA_CURVE", path)[1:21]]
    quotes = [["tenor", "rate", "weight"], *([*row, float(row[0] == 20)] for row in spots)]
    exact = call("SF_FSP_SHOCKS", quotes, 0.033, 0, 0, None, "instrument=zero")
    lines = [asset("eea_government", duration=40)]
    risk = market(lines, curves=path, options="regime=2027")
    assert risk["interest"] == pytest.approx(market(lines, curves=exact, options="regime=2027")["interest"])
    assert "those of 2027 are approximate for EUR" in risk["warning"]
    for line, named in (
        (asset("equity_type1", currency="USD", issuer="X"), "EUR:"),
        (bond(currency="USD"), "EUR, USD:"),
    ):
        risk = market([*lines, line], curves=path, foreign=path, options="regime=2027")
        assert f"approximate for {named}" in risk["warning"]
    assert by_name(exact)[1]["up"] == pytest.approx(spots[0][1] * 1.61 + 0.0214)
