"""The table of assets as it stands after a move, so that a whole calculation can start again from there."""

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet.assets import Assets
from xlsolv.balance_sheet.bond_terms import bond_terms, bullet_payments, in_batches, modified_durations
from xlsolv.balance_sheet.discounting import Curves, Discounting
from xlsolv.balance_sheet.move import Move
from xlsolv.balance_sheet.valuation import BalanceSheet, ValuedSheet
from xlsolv.curves import Curve


def moved_assets(valued: ValuedSheet, move: Move) -> Assets:
    """The lines at their new market values. Book values stay as they are.

    Nominals are in the reporting currency, so they follow the exchange rate, and an equity derivative's follows its
    index. A duration that is stated beside a bond's coupon and maturity changes as the computed one does.
    """
    assets, changes = valued.sheet.assets, move.by_asset_class()
    index, derivatives = np.ones(len(assets.value)), valued.derivatives.lines
    index[derivatives] += [changes.get(name, 0.0) for name in valued.derivatives.underlying[derivatives]]
    moved = assets.with_amounts(
        value=valued.revalue(move).assets_after,
        nominal=assets.nominal * index * (1 + assets.by_currency(move.currencies)),
        underlying_price=assets.underlying_price * index,
    )
    stated = ~np.isnan(assets.duration + assets.nominal + assets.coupon + assets.maturity) & (moved.value > 0)
    if not stated.any():
        return moved
    stated &= bond_terms(assets).bullet
    return moved.with_amounts(duration=assets.duration * _durations(moved, stated) / _durations(assets, stated))


def carried(assets: Assets, priced_on: Curve, curve: Curve, currency: str = "EUR") -> Assets:
    """The assets on ``curve``, each at the spread that its value implies on ``priced_on``.

    Both are basic curves of the reporting ``currency``, and lines in other currencies stay as they are. So do linked
    assets, since the model points state their value as units.
    """
    lines = assets.in_currency(currency) & ~assets.linked
    if not lines.any():
        return assets
    sheet = BalanceSheet(assets.take(lines), discounting=Discounting({currency: Curves(priced_on)}, currency))
    moved = moved_assets(sheet.valued(), Move(curves={currency: Curves(curve)}))
    value, duration = assets.value.copy(), assets.duration.copy()
    value[lines], duration[lines] = moved.value, moved.duration
    return assets.with_amounts(value=value, duration=duration)


def _durations(assets: Assets, bullets: BoolArray) -> FloatArray:
    """The modified duration of ``bullets``, and 1 for the other lines."""
    durations = np.ones(len(bullets))
    for batch in in_batches(bullets):
        durations[batch] = modified_durations(*bullet_payments(assets, batch))
    return durations
