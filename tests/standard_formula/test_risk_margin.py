"""The risk margin: two reference undertakings, a driver for each risk, and loss absorption. Curves are flat at 2.5%."""

import numpy as np
import pytest

from tests.standard_formula.helpers import asset, position, table
from xlsolv.errors import InputError
from xlsolv.standard_formula import (
    Assets,
    BalanceSheet,
    BestEstimates,
    Discounting,
    Figures,
    Insurer,
    LifeLoss,
    ModelledBusiness,
    shock_curves,
    solvency_position,
)

V = 1 / 1.025
FLOWS = ["time", "amount", "business", "block"]
CHARGES = [[year, -30, "linked", "linked"] for year in range(1, 16)]
# The mean term of 15 level payments, less the discount of the first year: 7.356.
CHARGE_YEARS = V * sum(t * V**t for t in range(1, 16)) / sum(V**t for t in range(1, 16))


def margin(flows, losses=None, figures=(), **more):
    return position([FLOWS, *flows], losses, figures, **more)["risk_margin"]


def test_a_composite_has_two_reference_undertakings():
    flows = [[20, 900, "other", "annuities"], [1, 200, "non_life", "motor"]]
    life, non_life = 50 + 0.0045 * 900 * V**20, 100 + 0.03 * 200 * V
    found = margin(flows, [["longevity", 50]], {"non_life": 100, "mcr_non_life": 20})
    assert found == pytest.approx(0.06 * V * (20 * life + non_life))
    assert found == pytest.approx(67.6, abs=0.05)
    steps = position(
        [FLOWS, *flows], [["longevity", 50]], {"non_life": 100, "mcr_non_life": 20}, output="reference_scr"
    )
    assert [steps["scr"][name] for name in ("value", "life", "non_life")] == pytest.approx(
        [life + non_life, life, non_life]
    )


def test_slt_health_is_life_and_other_health_is_non_life():
    flows = [[10, 100, "health", "care"], [1, 100, "non_life_health", "medical"]]
    tables = {"health_volumes": [[1, 0, 100]], "health_losses": [["income_protection", 20]]}
    expected = 10 * (20 + 0.45 * V**10) + 3 * 5.7 + 3 * V
    assert margin(flows, None, {"mcr_non_life": 5}, **tables) == pytest.approx(0.06 * V * expected)


@pytest.mark.parametrize("payment", [5, 5000])
def test_lapse_risk_runs_off_with_the_charges_that_it_would_cost(payment):
    found = margin([*CHARGES, [1, payment, "other", "due"]], [["mass_lapse", 150]])
    assert found == pytest.approx(0.06 * (150 * CHARGE_YEARS + 0.0045 * payment * V**2))
    assert payment > 5 or found == pytest.approx(66.2, abs=0.05)


def test_stressed_cash_flows_run_off_with_their_own_block():
    flows = [[*FLOWS, "mass_lapse"], *([*row, -18] for row in CHARGES), [40, 900, "other", "annuities", None]]
    loss = 12 * sum(V**t for t in range(1, 16))
    expected = 0.06 * (loss * CHARGE_YEARS + 0.0045 * 900 * V**40 * 40 * V)
    assert position(flows)["risk_margin"] == pytest.approx(expected)


def test_risks_of_different_terms_are_aggregated_year_by_year():
    flows = [[2, 100, "linked", "term"], [4, 100, "linked", "annuities"]]
    losses = [["risk", "loss", "block"], ["mortality", 30, "Term"], ["longevity", 40, "annuities"]]
    both = (30**2 + 40**2 - 0.5 * 30 * 40) ** 0.5
    assert margin(flows, losses) == pytest.approx(0.06 * V * (2 * both + 2 * 40))


def test_a_risk_takes_its_own_column_of_run_off_and_the_rest_that_of_the_scr():
    run_off = [["time", "scr", "lapse"], [0, 2, 10], [1, 1, 10], [2, None, 5]]
    losses = [["mortality", 30], ["mass_lapse", 40]]
    yearly = [50, (15**2 + 40**2) ** 0.5, 20]
    expected = 0.06 * sum(scr * V**year for year, scr in enumerate(yearly, 1))
    assert margin([[9, 100, "linked", "a"]], losses, run_off=run_off) == pytest.approx(expected)
    with pytest.raises(InputError, match="lapse is blank, though a later year"):
        margin([[9, 100, "linked", "a"]], losses, run_off=[["time", "lapse"], [0, 1], [1, None], [2, 1]])


def test_the_unit_linked_model_runs_off_with_its_mean_term():
    stresses = ("mortality", "longevity", "expense", "lapse_up", "lapse_down", "catastrophe")
    model = dict.fromkeys((*stresses, "interest_up", "interest_down", "equity_type1", "fund", "equity_share"), 0)
    model |= {"pvfp": 375, "mass_lapse": 150, "mean_term": 8}
    assert margin([[1, 5, "linked", "due"]], unit_linked=model) == pytest.approx(0.06 * 150 * 8 * V)
    without_term = position([FLOWS, [1, 5, "linked", "due"]], unit_linked=model | {"mean_term": None})
    assert "no run-off of their own" in without_term["warning"]


def test_a_model_brings_its_provisions_losses_capital_at_risk_and_run_offs():
    losses = [LifeLoss("mortality", 30, block="model"), LifeLoss("mass_lapse", 80, 40, "model")]
    patterns = {"mortality": np.ones(1), "mass_lapse": np.ones(3), "provisions": np.ones(2)}
    model = ModelledBusiness(BestEstimates(guaranteed=900, discretionary=100), losses, 1e4, patterns)
    sheet = BalanceSheet(Assets.of("eea_government", [1200], "EUR", duration=0), discounting=CURVES)
    found = solvency_position(Insurer(sheet, Figures(0), models=[model]))
    assert found.risk_margin.scr == pytest.approx([50 + 4.5, 40 + 4.5, 40])
    assert found.minimum.linear == pytest.approx(0.037 * 900 - 0.052 * 100 + 7)


CURVES = Discounting({"EUR": shock_curves([1, 150], [0.025, 0.025])})
WITH_PROFIT = [[10, 800, "guaranteed", "savings"], [10, 200, "discretionary", "savings"]]


def test_an_entered_lac_tp_reaches_the_risk_margin():
    # No interest rate risk, so that the mass lapse is all that can be absorbed.
    curves = [["maturity", "base", "up", "down"], [150, 0.025, 0.025, 0.025]]
    entered = margin(WITH_PROFIT, [["mass_lapse", 80]], {"lac_tp": 40}, curves=curves)
    assert entered == pytest.approx(margin(WITH_PROFIT, [["mass_lapse", 80, 40]], curves=curves))
    assert entered == pytest.approx(0.06 * 10 * V * (40 + 0.0045 * 1000 * V**10))
    assert margin(WITH_PROFIT, [["mass_lapse", 80, 60]], {"lac_tp": 40}, curves=curves) == pytest.approx(entered)
    assert margin(WITH_PROFIT, [["mass_lapse", 80, 60]], {"lac_tp": 0}, curves=curves) > entered


def test_lac_tp_is_shared_with_market_risk_and_a_warning_says_so():
    assets = table(asset("equity_type1", 1000, issuer="X"))
    found = position([FLOWS, *WITH_PROFIT], [["mass_lapse", 80]], {"lac_tp": 40}, assets=assets)
    assert margin(WITH_PROFIT, [["mass_lapse", 80, 40]]) < found["risk_margin"]
    assert found["risk_margin"] < margin(WITH_PROFIT, [["mass_lapse", 80]])
    assert "lac_tp is entered as one total" in found["warning"]


def test_default_and_health_can_be_net():
    arguments = ([FLOWS, *WITH_PROFIT], None, {"health": 30, "health_absorbed": 10, "default_absorbed": 5})
    assets = table(asset("receivable", 100))
    modules = position(*arguments, assets=assets, output="modules")
    assert [modules[name]["net"] for name in ("default", "health")] == pytest.approx([10, 20])
    reference = position(*arguments, assets=assets, output="reference_scr")
    assert reference["lac_tp"]["value"] == pytest.approx((1 - 1.5) * (10**2 + 20**2 + 0.5 * 200) ** 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_the_businesses_share_the_whole_risk_margin(seed):
    rng = np.random.default_rng(seed)
    businesses = ["guaranteed", "linked", "other", "health", "non_life", "non_life_health"] * 5
    flows = [FLOWS, *([rng.uniform(0, 30), rng.normal(30, 30), name, f"b{rng.integers(3)}"] for name in businesses)]
    losses = [[risk, rng.exponential(20), 0, f"b{rng.integers(4)}"] for risk in ("longevity", "expense", "lapse_up")]
    arguments = (flows, losses, {"health": 10, "non_life": 20, "mcr_non_life": 5})
    details = position(*arguments, output="details")
    shares = [row["value"] for name, row in details.items() if name.endswith(".risk_margin") and name[:5] != "life."]
    assert min(shares) >= 0
    assert sum(shares) == pytest.approx(position(*arguments)["risk_margin"])


@pytest.mark.parametrize("age", [60, 68, 80])
def test_longevity_of_annuities_is_that_of_a_full_projection(age):
    deaths = 2e-5 * np.exp(0.095 * np.arange(age + 1, 109))

    def payments(start, factor):
        return 100 * np.prod(1 - deaths[:start]) * np.cumprod(1 - factor * deaths[start:])

    years = np.arange(1, len(deaths) + 1)
    charges = [(payments(t, 0.8) - payments(t, 1)) @ V ** years[: len(years) - t] for t in years - 1]
    rows = zip(years.tolist(), payments(0, 1).tolist(), payments(0, 0.8).tolist(), strict=True)
    flows = [[*FLOWS, "longevity"], *([t, base, "linked", "annuities", stressed] for t, base, stressed in rows)]
    assert position(flows)["risk_margin"] == pytest.approx(0.06 * V**years @ charges, rel=0.005)


def test_a_longevity_stress_entered_as_one_factor_runs_off_with_the_payments():
    flows = [[*FLOWS, "longevity"], *([t, 30, "linked", "annuities", 33] for t in range(1, 16))]
    loss = 3 * sum(V**t for t in range(1, 16))
    assert position(flows)["risk_margin"] == pytest.approx(0.06 * loss * CHARGE_YEARS)
