import pytest

from tests.sample_insurer.calls import basic_curve, insurer, position, shocks
from xlsolv.balance_sheet import Assets, BalanceSheet, Curves, Discounting, Liabilities
from xlsolv.curves import LogLinearCurve
from xlsolv.esg import G2, Market, StepVol
from xlsolv.life import LifeModel, Simulation
from xlsolv.standard_formula.charges import LIFE_RISKS, risk_charges

MARKET = Market(G2(0.77, 0.0127, 0.0146, 0.0077, -0.85), equity_vol=StepVol((0.18,)), property_vol=0.11)
FLAT = Discounting({"EUR": Curves(LogLinearCurve.from_spots([1, 150], [0.03, 0.03]))})


def test_they_are_those_of_the_whole_position():
    sample, curves = insurer(), shocks(va=0.0)
    curve = basic_curve(curves)
    sheet = BalanceSheet(sample.assets, sample.liabilities, Discounting({"EUR": Curves(curve)}))
    model = LifeModel.of(sample.book, curve, MARKET, sample.assets)
    charges = risk_charges(sheet, model, Simulation(200), 0.079, "AA")
    summary, details = (position(sample.tables(), curves, output)[0] for output in ("summary", "details"))
    assert charges.scr == pytest.approx(summary["bscr"] + summary["lac_tp"], rel=1e-8)
    assert [charges.net[risk] for risk in LIFE_RISKS] == pytest.approx([details[f"life.{r}.net"] for r in LIFE_RISKS])
    assert all(charges.gross.values())
    assert not charges.warnings


def test_a_building_and_a_cash_flow_bear_the_law_s_shocks():
    charges = risk_charges(BalanceSheet(Assets.of("property", [100], "EUR"), Liabilities.of([10], [80]), FLAT), None)
    assert charges.net["property"] == pytest.approx(25)
    assert charges.net["interest"] == pytest.approx(80 * ((1 + 0.03 * 0.69) ** -10 - 1.03**-10))
    assert "single name" in charges.warnings[0]


def test_a_book_without_assets_is_shocked_on_those_that_its_model_assumes():
    charges = risk_charges(None, LifeModel.of(insurer().book, FLAT.curves["EUR"].curve(), MARKET), Simulation(200))
    policies = insurer().book.policies
    buildings = 0.03 * policies.policies @ (policies.fund * policies.is_in("with_profit"))
    # Lower bonuses bring more lapses, which add a little to the loss on the buildings themselves.
    assert 0.25 <= charges.gross["property"] / buildings < 0.3
    assert 0 < charges.net["equity"] < charges.gross["equity"]
