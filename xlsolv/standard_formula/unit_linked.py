"""The standard formula's shocks, applied to the unit-linked portfolio of the internal model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.balance_sheet.assets import Assets
from xlsolv.curves import Curve
from xlsolv.errors import InputError
from xlsolv.internal_model import Model, PointValues, value_under_stresses
from xlsolv.life import LifeStress, UnitLinked
from xlsolv.lsmc.valuation import BASE_PAIRS
from xlsolv.regime import Regime
from xlsolv.results import Estimate
from xlsolv.standard_formula import law
from xlsolv.standard_formula.equity import equity_shocks
from xlsolv.standard_formula.interest import ShockedCurves
from xlsolv.standard_formula.life import LifeLoss
from xlsolv.standard_formula.scenario import Effect, EffectScenario
from xlsolv.standard_formula.sheet import SheetWithEffects

LINKED_MARKET_SHOCKS: tuple[EffectScenario, ...] = ("interest_up", "interest_down", "equity_type1")


@dataclass(frozen=True, eq=False)
class LinkedValuation:
    """The present value of future profits (PVFP), and what it loses under each shock."""

    pvfp: Estimate
    fund: float
    losses: Mapping[str, float]
    mean_term: float = 0.0
    """The years until the charges are earned, on average over their present value."""


def life_stresses(regime: Regime = "current") -> dict[str, LifeStress]:
    """The stresses of Art. 137 to 143 that bear on a savings plan: it has no disability cover and no annuity."""
    return {
        "mortality": LifeStress(mortality_factor=1 + law.LIFE_MORTALITY.under(regime)),
        "longevity": LifeStress(mortality_factor=1 - law.LIFE_LONGEVITY.under(regime)),
        "expense": LifeStress(
            expense_factor=1 + law.LIFE_EXPENSE.under(regime),
            expense_inflation=law.LIFE_EXPENSE_INFLATION.under(regime),
        ),
        "lapse_up": LifeStress(lapse_factor=1 + law.LIFE_LAPSE_UP.under(regime)),
        "lapse_down": LifeStress(
            lapse_factor=1 - law.LIFE_LAPSE_DOWN.under(regime), lapse_fall_cap=law.LIFE_LAPSE_DOWN_LIMIT.under(regime)
        ),
        "mass_lapse": LifeStress(mass_lapse=law.LIFE_MASS_LAPSE.under(regime)),
        "catastrophe": LifeStress(first_year_mortality=law.LIFE_CATASTROPHE.under(regime)),
    }


def unit_linked_losses(
    model: Model,
    curves: ShockedCurves,
    symmetric_adjustment: float,
    regime: Regime = "current",
    *,
    use_va: bool = False,
    pairs: int = BASE_PAIRS,
    seed: int = 1,
) -> LinkedValuation:
    """Value the portfolio market-consistently under each life, interest and equity shock, on common random numbers.

    Every life stress but the expense one applies only to the model points that it harms. The fund is type 1 equity
    and money-market paper, so an interest rate shock leaves its value as it is.
    """

    def on(curve: Curve) -> Model:
        return replace(model, economy=replace(model.economy, curve=curve))

    def value(shocked: Model) -> PointValues:
        return value_under_stresses(shocked, {"base": LifeStress()}, pairs, seed)["base"]

    portfolio = model.product.portfolio
    fall = model.economy.equity_share * equity_shocks(symmetric_adjustment, regime)["equity_type1"]
    fallen = replace(portfolio, points=replace(portfolio.points, fund=portfolio.points.fund * (1 - fall)))
    today, stresses = on(curves.curve("base", use_va)), {"base": LifeStress(), **life_stresses(regime)}
    stressed = value_under_stresses(today, stresses, pairs, seed, {"equity_type1": UnitLinked(fallen)})
    base = stressed.pop("base")
    whole_portfolio = {
        "expense": stressed.pop("expense"),
        "interest_up": value(on(curves.curve("up", use_va))),
        "interest_down": value(on(curves.curve("down", use_va))),
        "equity_type1": stressed.pop("equity_type1"),
    }
    losses = {name: float(np.maximum(base.by_point - after.by_point, 0.0).sum()) for name, after in stressed.items()}
    losses |= {name: float((base.by_point - after.by_point).sum()) for name, after in whole_portfolio.items()}
    mean_term = _mean_term(UnitLinked(portfolio), curves.curve())
    return LinkedValuation(base.total, float(portfolio.points.policies @ portfolio.points.fund), losses, mean_term)


def _mean_term(product: UnitLinked, curve: Curve) -> float:
    """Charges follow the funds in force. In present value a fund changes only by its premiums and its charge."""
    points, terms = product.portfolio.points, product.portfolio.terms
    policies, fund, in_force = product.policies, points.fund, []
    for year, discount in enumerate(curve.discount(np.arange(product.years))):
        fund = (fund + (year > 0) * discount * points.premium * (1 - terms.premium_loading)) * (1 - terms.fund_charge)
        in_force.append(policies * (points.term > year) @ fund)
        deaths = product.qx[np.minimum(product.age_index + year, len(product.qx) - 1)]
        policies = policies * (1 - deaths) * (1 - product.lapse_rate)
    return float(np.average(np.arange(1, product.years + 1), weights=in_force)) if any(in_force) else 1.0


def level_run_off(mean_term: float, basic_curve: Curve) -> FloatArray:
    """The value at each year of charges that are level in present value and have this mean term."""
    term = max(2 * mean_term - 1, 1.0)
    years = np.arange(np.ceil(term))
    return np.asarray((1 - years / term) / basic_curve.discount(years))


def linked_life_losses(losses: Mapping[str, float]) -> list[LifeLoss]:
    return [LifeLoss(risk, losses[risk], block="unit-linked model") for risk in life_stresses()]


def with_linked_effects(sheet: SheetWithEffects, losses: Mapping[str, float]) -> SheetWithEffects:
    """The model's market losses among the effects. They hold the lost charges, so no share of those is assumed."""
    effects = [*sheet.effects, *(Effect(shock, losses[shock]) for shock in LINKED_MARKET_SHOCKS)]
    return replace(sheet, effects=effects, linked_loss_share=sheet.linked_loss_share or 0.0)


def fund_mismatch(assets: Assets, fund: float, equity_share: float) -> str:
    """A warning if the linked assets differ by over 1% from the fund that the model has shocked; else empty."""
    if fund and not assets.linked.any():
        raise InputError(
            "unit_linked is given, but no asset has the portfolio linked. Mark the fund's assets, or leave the "
            "unit-linked model out."
        )
    held = assets.value[assets.linked].sum()
    in_equity = assets.value[assets.linked & assets.is_in("equity_type1")].sum()
    if max(abs(held - fund), abs(in_equity - equity_share * fund)) <= 0.01 * fund:
        return ""
    return (
        f"The linked assets are {held:,.0f} with {in_equity:,.0f} in type 1 equity, but the unit-linked model's fund "
        f"is {fund:,.0f} with {equity_share * fund:,.0f}."
    )
