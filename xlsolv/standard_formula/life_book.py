"""The standard formula's market and life shocks, run through the model of a life book.

A gross loss holds the value of future discretionary benefits fixed (Art. 83(1)(c)), and what is absorbed is the fall
of that value (Art. 206(2)). Only the liabilities' side is given here: the balance sheet revalues the assets itself.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet import Assets, BalanceSheet, Move, ValuedSheet
from xlsolv.balance_sheet.classes import INFRASTRUCTURE_EQUITIES, TYPE1_EQUITIES, TYPE2_EQUITIES
from xlsolv.curves import Curve
from xlsolv.life import LifeModel, LifeStress, Shock, Simulation, ValuedBook, value_book
from xlsolv.life.blocks import SavingsBlock
from xlsolv.life.valuation import BlockValue, harmed_cohorts, leak_doubt, leak_share, simulate
from xlsolv.life.yearly import run_offs, yearly_volumes
from xlsolv.regime import Regime
from xlsolv.standard_formula import moves
from xlsolv.standard_formula.interest import ShockedDiscounting
from xlsolv.standard_formula.unit_linked import life_stresses


class BookLoss(NamedTuple):
    """What one shock does to the best estimate of one block."""

    block: str
    risk: str
    currency: str | None
    loss: float
    absorbed: float = 0.0
    recovered: float = 0.0
    """The rise of the reinsurers' share."""
    std_error: float = 0.0
    """Of the loss less what is absorbed."""
    leak_share: float = 0.0


class BlockFigures(NamedTuple):
    """What the solvency position needs of a block, beside its losses."""

    best_estimates: Mapping[str, float]
    """By business. That of linked policies is without the units that linked assets cover."""
    recoverable: float
    capital_at_risk: float
    run_off: Mapping[str, FloatArray]
    volumes: Mapping[str, float]
    """Of operational risk, as projected for a year."""


@dataclass(frozen=True, eq=False)
class ShockedBook:
    """A book's results on one curve: with the VA, or without."""

    blocks: Mapping[str, BlockFigures]
    losses: tuple[BookLoss, ...]
    warnings: tuple[str, ...] = ()


def shock_book(
    model: LifeModel,
    assets: Assets,
    discounting: ShockedDiscounting,
    symmetric_adjustment: float | None,
    regime: Regime,
    simulation: Simulation,
    markets: bool = True,
) -> ShockedBook:
    """Value the book under every shock, on common random numbers. ``assets`` are those of its funds and units.

    Without ``markets``, only the life stresses are run.
    """
    valued, stresses = value_book(model, simulation), life_stresses(regime)
    selective = {risk: stress for risk, stress in stresses.items() if risk != "expense"}
    exposed: dict[str, dict[str, BoolArray]] = {risk: {} for risk in stresses}
    at_risk = {}
    for block in (block for block in model.blocks if isinstance(block, SavingsBlock)):
        values, harmed = harmed_cohorts(model, block, selective, simulation)
        at_risk[block.name] = float(np.maximum(block.cohorts.rule.death_benefit - values, 0.0).sum())
        for risk, cohorts in harmed.items():
            exposed[risk][block.name] = cohorts
    shocks: dict[tuple[str, str | None], Shock] = {
        (risk, None): Shock(life=stress, exposed=exposed[risk]) for risk, stress in stresses.items()
    }
    for risk, currency, after, curve in (
        _moved_assets(assets, discounting, symmetric_adjustment, regime) if markets else ()
    ):
        if curve is not None or not np.array_equal(after, assets.value):
            units = after[assets.linked].sum() / assets.value[assets.linked].sum() if assets.linked.any() else 1.0
            shocks[risk, currency] = Shock(curve=curve, funds=model.fund_values(after), units=units)
    runs, losses = simulate(model, list(shocks.values()), simulation), []
    # The balance sheet owes the policyholders the linked assets. Units beyond these are owed too.
    uncovered = max(1 - float(assets.value[assets.linked].sum()) / model.units, 0.0) if model.units else 0.0
    for ((risk, currency), shock), run in zip(shocks.items(), runs, strict=True):
        rise = uncovered * (float(np.mean(shock.units)) - 1)
        losses += [_simulated_loss(risk, currency, valued.simulated[name], value, rise) for name, value in run.items()]
        if risk in stresses or shock.curve is not None:
            curve = shock.curve if isinstance(shock.curve, Curve) else model.curve
            losses += _fixed_losses(valued, risk, currency, curve, shock.life, is_selective=risk in selective)
    at_risk |= {name: policies.capital_at_risk(projection) for name, (policies, projection) in valued.fixed.items()}
    blocks = {name: _figures(valued, name, at_risk[name], uncovered) for name in valued.names}
    warnings = (*model.warnings, model.units_doubt(assets), leak_doubt([valued.simulated, *runs]))
    return ShockedBook(blocks, tuple(losses), warnings)


def _moved_assets(
    assets: Assets, discounting: ShockedDiscounting, symmetric_adjustment: float | None, regime: Regime
) -> Iterator[tuple[str, str | None, FloatArray, Curve | None]]:
    sheet = BalanceSheet(assets, discounting=discounting).valued()
    for risk, currency, move, curve in _market_moves(sheet, discounting, symmetric_adjustment, regime):
        yield risk, currency, sheet.revalue(move).assets_after, curve


def _market_moves(
    sheet: ValuedSheet, discounting: ShockedDiscounting, symmetric_adjustment: float | None, regime: Regime
) -> Iterator[tuple[str, str | None, Move, Curve | None]]:
    """Each shock's name and currency, its move of the assets, and the liabilities' curve if that moves too."""
    local, *foreign = sheet.sheet.currencies()
    for direction in moves.DIRECTIONS:
        after = discounting.after(direction)
        yield (
            f"interest_{direction}",
            None,
            Move(curves={local: after[local]}),
            after[local].curve(va=discounting.use_va),
        )
        for code in foreign:
            yield f"currency_{direction}", code, moves.currency_move([code], local, direction, regime), None
            if code in after:
                yield f"interest_{direction}", code, Move(curves={code: after[code]}), None
    falls = moves.equity_move(sheet.sheet.assets, symmetric_adjustment, regime).indices
    scenarios = {"equity_type1": TYPE1_EQUITIES, "equity_type2": TYPE2_EQUITIES}
    for risk, classes in (scenarios | {name: (name,) for name in INFRASTRUCTURE_EQUITIES}).items():
        yield risk, None, Move(indices={name: falls[name] for name in classes}), None
    yield "property", None, moves.property_move(regime), None
    yield "spread", None, moves.spread_move(sheet, regime), None


def _simulated_loss(risk: str, currency: str | None, before: BlockValue, after: BlockValue, rise: float) -> BookLoss:
    """The units follow their assets in the balance sheet, so linked policies lose what their profits do.

    To that comes the ``rise`` of the units that no asset covers, as a share of all units.
    """
    is_linked = before.block.product == "unit_linked"
    linked_loss = before.pvfp - after.pvfp + rise * before.block.reserve
    net = linked_loss if is_linked else after.best_estimate - before.best_estimate
    absorbed, error = (before.discretionary - after.discretionary).mean(), net.std(ddof=1) / np.sqrt(len(net))
    figures = net.mean() + absorbed, absorbed, 0.0, error, leak_share({risk: after})
    return BookLoss(before.block.name, risk, currency, *map(float, figures))


def _fixed_losses(
    valued: ValuedBook, risk: str, currency: str | None, curve: Curve, stress: LifeStress, is_selective: bool
) -> Iterator[BookLoss]:
    """A selective stress applies to each policy whose best estimate it raises, and to that policy's reinsurance."""
    for name, (policies, before) in valued.fixed.items():
        after = policies.project(curve, stress)
        rise, recovered = after.best_estimates - before.best_estimates, after.recoverables - before.recoverables
        hit = (rise > 0) | (not is_selective)
        yield BookLoss(name, risk, currency, float(rise[hit].sum()), recovered=float(recovered[hit].sum()))


def _figures(valued: ValuedBook, block: str, capital_at_risk: float, uncovered: float) -> BlockFigures:
    figures = {name: valued.figure(name, block).value for name in ("guaranteed", "discretionary", "reserve")}
    product = valued.simulated[block].block.product if block in valued.simulated else block
    best_estimates = {
        "with_profit": {business: figures[business] for business in ("guaranteed", "discretionary")},
        "unit_linked": {"linked": figures["guaranteed"] - (1 - uncovered) * figures["reserve"]},
    }.get(product, {"other": figures["guaranteed"]})
    recoverable = valued.figure("recoverable", block).value
    return BlockFigures(
        best_estimates, recoverable, capital_at_risk, run_offs(valued, block), yearly_volumes(valued, block)
    )
