"""The balance sheet, and its value after a move: ``sheet.valued().revalue(move)``.

The parts of a move compound. Each asset line is worth

    value * (price after the move of curve and spread / price before) * (1 + index) * (1 - write-down) * (1 + currency)

A derivative is priced again on the moved markets. Each liability cash flow is discounted on the moved curve, and
multiplied by (1 + currency).
"""

from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet.assets import Assets
from xlsolv.balance_sheet.bonds import Bonds, price_bonds
from xlsolv.balance_sheet.classes import DERIVATIVES
from xlsolv.balance_sheet.derivatives import Derivatives, price_derivatives
from xlsolv.balance_sheet.discounting import Discounting
from xlsolv.balance_sheet.liabilities import Liabilities
from xlsolv.balance_sheet.lines import column
from xlsolv.balance_sheet.move import Move
from xlsolv.errors import InputError


@dataclass(frozen=True, eq=False)
class BalanceSheet:
    """Holdings and fixed cash flows. The units of linked policies are a liability equal to the linked assets."""

    assets: Assets
    liabilities: Liabilities = field(default_factory=Liabilities.of)
    discounting: Discounting = field(default_factory=lambda: Discounting({}))

    def currencies(self) -> list[str]:
        """Every currency that occurs, the reporting currency first."""
        local = self.discounting.currency
        named = {*self.assets.currencies, *self.liabilities.currency.tolist()}
        return [local, *sorted(code for code in named - {local} if code)]

    def valued(self) -> "ValuedSheet":
        """Do the work that all moves share: find each bond's spread, and discount the liabilities."""
        assets, today = self.assets, self.discounting
        bonds, derivatives = price_bonds(assets, today), price_derivatives(assets, today)
        return ValuedSheet(self, bonds, self.liabilities.values(today), derivatives)


@dataclass(frozen=True, eq=False)
class Revaluation:
    """Each asset line and each liability cash flow before and after a move, in the reporting currency."""

    assets_before: FloatArray
    falls: FloatArray
    """The share of its value that each asset loses; negative for a gain. Zero for a derivative."""
    linked: BoolArray
    """The assets whose loss falls on the units of linked policies."""
    liabilities_before: FloatArray
    liabilities_after: FloatArray
    derivative_losses: FloatArray
    """As amounts, since a derivative that is worth nothing today can lose much."""
    local_leg_losses: FloatArray
    """The part of a currency forward's loss that arises on its leg in the reporting currency."""

    @property
    def asset_losses(self) -> FloatArray:
        return self.assets_before * self.falls + self.derivative_losses

    @property
    def assets_after(self) -> FloatArray:
        return self.assets_before - self.asset_losses

    @property
    def loss(self) -> float:
        """The fall of assets less liabilities, the units among them; negative for a gain."""
        return float(self.asset_losses[~self.linked].sum() + (self.liabilities_after - self.liabilities_before).sum())


@dataclass(frozen=True, eq=False)
class ValuedSheet:
    """A balance sheet on today's markets, ready for any number of moves."""

    sheet: BalanceSheet
    bonds: Bonds
    liability_values: FloatArray
    derivatives: Derivatives

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts about the asset lines, and what was assumed."""
        return self.sheet.assets.report([*self.sheet.assets.findings, *self.bonds.findings, *self.derivatives.findings])

    def revalue(self, move: Move) -> Revaluation:
        """The assets and liabilities before and after ``move``."""
        assets, today = self.sheet.assets, self.sheet.discounting
        if move.currencies.get(today.currency):
            raise InputError(f"{today.currency} is the reporting currency, and cannot move. Move the foreign ones.")
        moved = replace(today, curves={**today.curves, **move.curves}, ma=today.ma and today.ma + move.ma)
        falls = np.where(assets.is_in(*DERIVATIVES), 0.0, self._asset_falls(move, moved))
        liabilities = self.liability_values, self._liabilities(move, moved)
        return Revaluation(assets.value, falls, assets.linked, *liabilities, *self.derivatives.losses(move, moved))

    def _asset_falls(self, move: Move, moved: Discounting) -> FloatArray:
        assets = self.sheet.assets
        count = len(assets.value)
        parts = (
            self.bonds.falls(moved, column(move.spreads, count, 0.0, float), move.inflation),
            -assets.by_class(move.by_asset_class()),
            column(move.write_downs, count, 0.0, float),
            -assets.by_currency(move.currencies),
        )
        # This is 1 - (1 - a)(1 - b), written so that a small fall keeps its digits.
        return reduce(lambda a, b: a + b - a * b, parts)

    def _liabilities(self, move: Move, moved: Discounting) -> FloatArray:
        liabilities = self.sheet.liabilities
        values = liabilities.values(moved) if move.curves or move.ma else self.liability_values
        if not move.currencies:
            return values
        changes = [move.currencies.get(code, 0.0) for code in liabilities.currencies(moved.currency).tolist()]
        return np.asarray((1 + np.array(changes)) * values)
