"""The dynamic VA, against the law's formula on internal rates of return."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.life_cases import CURVE
from tests.internal_model.insurer.cases import NO_CREDIT, loss, model_of, row, small_model, zero_bond
from xlsolv.balance_sheet import Liabilities
from xlsolv.internal_model import DynamicVa
from xlsolv.internal_model.insurer.dynamic_va import EURO_PORTFOLIO
from xlsolv.lsmc.valuation import nested_pvfp
from xlsolv.ltg.volatility import ModelBonds, current_va, portfolio_spread, reformed_va, spread_based_correction

DYNAMIC = replace(NO_CREDIT, dynamic_va=DynamicVa())


def legal_va(regime, widening):
    family, _, weights, durations, spreads, ltas = map(np.array, zip(*EURO_PORTFOLIO, strict=True))
    state, spreads, risk_free = family == "sovereign", spreads + widening, CURVE.spot(durations)
    corrections = 0.3 * ltas if regime == "current" else spread_based_correction(spreads, ltas, state, regime)
    bonds = ModelBonds(state, weights, durations, risk_free + spreads, risk_free, corrections)
    return (current_va if regime == "current" else reformed_va)(portfolio_spread(bonds, regime).rcs).unrounded


@pytest.mark.parametrize("regime", ["current", "2027"])
def test_the_change_is_the_laws_to_a_basis_point_or_two(regime):
    crisis = np.array([0.009, 0.0215, -0.004, 0.015, 0.012, 0.01, 0.014, 0.022, 0.022, 0.029, 0.078])
    widenings = np.outer(crisis, [-0.5, 0.0, 0.3, 1.0])
    expected = [legal_va(regime, widening) - legal_va(regime, 0.0) for widening in widenings.T]
    assert DynamicVa(regime).change(widenings) == pytest.approx(expected, abs=2e-4)


def test_it_moves_the_liabilities_that_take_the_va_and_no_asset():
    bond, owed = zero_bond(10, country="IT"), Liabilities.of([10, 10], [70, 50], measure=["va", "basic"])
    model = model_of([bond], owed, choices=DYNAMIC)
    (change,) = (change for _, name, change, _ in model.describe(row(model, sovereign_IT=0.02)) if name == "va")
    relief = -70 * CURVE.discount(10) * np.expm1(-10 * change)
    assert change == pytest.approx(0.65 * 0.054 * 0.02)
    assert loss(model.with_static_va(), sovereign_IT=0.02) == pytest.approx(-100 * np.expm1(-0.2))
    assert loss(model, sovereign_IT=0.02) == pytest.approx(-100 * np.expm1(-0.2) - relief)


def test_it_is_said_to_be_idle_where_no_liability_takes_the_va():
    model = model_of([zero_bond(10, country="IT")], choices=DYNAMIC)
    assert "corporate" not in model.factors
    assert "no effect" in model.warnings[0]


def test_in_a_segregated_fund_it_relieves_a_part_of_the_loss_and_leaves_the_assets_alone():
    dynamic = small_model(DynamicVa())
    static = dynamic.with_static_va()
    crisis = row(dynamic, **dict.fromkeys((*dynamic.risk_groups["spread"], *dynamic.risk_groups["sovereign"]), 0.02))
    today, with_static = nested_pvfp(static, np.vstack([0 * crisis, crisis]), 256).value
    assert 0.2 < (nested_pvfp(dynamic, crisis, 256).value[0] - with_static) / (today - with_static) < 0.65
    column = dynamic.regressors.index("with_profit assets")
    assert dynamic.exact_parts(crisis)[1][0, column] == static.exact_parts(crisis)[1][0, column]
