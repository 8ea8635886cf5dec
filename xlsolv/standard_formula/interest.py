"""The shocked risk-free curves (Art. 166 and 167). Rates are annually compounded spot rates, as decimals."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet import Curves, Discounting
from xlsolv.curves import PUBLISHED_MATURITIES, FspCurve, LogLinearCurve, extrapolate
from xlsolv.regime import Regime
from xlsolv.standard_formula import law
from xlsolv.standard_formula import law_tables as tables

Shock = Literal["base", "up", "down"]


class SpotRates(NamedTuple):
    """One curve's spot rates before the shock, after the rise and after the fall."""

    base: FloatArray
    up: FloatArray
    down: FloatArray


@dataclass(frozen=True, eq=False)
class ShockedCurves:
    """A currency's curves without and with the volatility adjustment. Where there is no VA the two are equal."""

    maturities: FloatArray
    basic: SpotRates
    with_va: SpotRates
    is_approximate: bool = False
    """Whether these are curves of 2027 that were made from EIOPA's curves of the current rules."""
    published_on: dt.date | None = None
    """The reference date, for curves from EIOPA's file."""

    @property
    def last_maturity(self) -> float:
        return float(self.maturities.max())

    @property
    def has_va(self) -> bool:
        return not np.array_equal(self.basic, self.with_va)

    @property
    def has_current_shocks(self) -> bool:
        """Whether the shocks are those of the current rules, to the five decimals that EIOPA publishes."""
        return bool(self._follow("current").all())

    @property
    def has_2027_shocks(self) -> bool:
        """Whether the shocks are those of 2027, as the shortest maturity shows: long ones are extrapolated again."""
        return bool(self._follow("2027")[:, self.maturities.argmin()].all())

    def _follow(self, regime: Regime) -> BoolArray:
        shocked = shock_spot_rates(self.maturities, self.basic.base, regime)
        return np.asarray(np.abs(np.array(shocked) - self.basic[1:]) < 2e-5)

    def curve(self, shock: Shock = "base", va: bool = False) -> LogLinearCurve:
        """One of the six curves, with a constant forward rate between its maturities."""
        return LogLinearCurve.from_spots(self.maturities, getattr(self.with_va if va else self.basic, shock))


@dataclass(frozen=True, eq=False)
class ShockedDiscounting(Discounting):
    """Discounting on curves that carry the law's rise and fall."""

    curves: Mapping[str, ShockedCurves]

    def after(self, shock: Shock) -> dict[str, Curves]:
        """Each currency's curves after the shock."""
        return {
            currency: Curves(curves.curve(shock), curves.curve(shock, va=True), curves.last_maturity)
            for currency, curves in self.curves.items()
        }


def shock_spot_rates(
    maturities: ArrayLike, spot: ArrayLike, regime: Regime = "current"
) -> tuple[FloatArray, FloatArray]:
    """The basic spot rates after the rise and after the fall, maturity by maturity.

    Current: up = r + max(1 point, s |r|), and down = r (1 - s) unless r is negative.
    2027: up = r (1 + s) + b, and down = max(r (1 - s) - b, floor). That holds up to the first smoothing point;
    beyond it the law extrapolates again, as :func:`reextrapolated_shocks` does.
    """
    rates = np.asarray(spot, dtype=float)
    if regime == "2027":
        up, down = _shock_2027(maturities, rates)
        return up, np.maximum(down, tables.INTEREST_FLOOR_2027.at(maturities))
    rise = np.maximum(tables.INTEREST_UP.at(maturities) * np.abs(rates), law.INTEREST_MINIMUM_RISE.current)
    return rates + rise, rates - tables.INTEREST_DOWN.at(maturities) * np.maximum(rates, 0.0)


def _shock_2027(maturities: ArrayLike, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The 2027 shocks before the floor."""
    up = rates * (1 + tables.INTEREST_UP_2027.at(maturities)) + tables.INTEREST_UP_SHIFT_2027.at(maturities)
    down = rates * (1 - tables.INTEREST_DOWN_2027.at(maturities)) - tables.INTEREST_DOWN_SHIFT_2027.at(maturities)
    return up, down


def shock_curves(
    maturities: ArrayLike, spot: ArrayLike, spot_with_va: ArrayLike | None = None, regime: Regime = "current"
) -> ShockedCurves:
    """Shock a basic curve maturity by maturity, and put the unshocked VA back on top.

    Under the current rules the VA is the difference of the two spot rates. In 2027 it is the ratio of their
    accumulation factors, and the floor applies after it.
    """
    terms, base = np.asarray(maturities, dtype=float), np.asarray(spot, dtype=float)
    base_va = base if spot_with_va is None else np.asarray(spot_with_va, dtype=float)
    up, down = shock_spot_rates(terms, base, regime)
    if regime == "current":
        with_va = SpotRates(base_va, up + (base_va - base), down + (base_va - base))
    else:
        va = (1 + base_va) / (1 + base) - 1
        up_va, down_va = (rates + va * (1 + rates) for rates in _shock_2027(terms, base))
        with_va = SpotRates(base_va, up_va, np.maximum(down_va, tables.INTEREST_FLOOR_2027.at(terms)))
    return ShockedCurves(terms, SpotRates(base, up, down), with_va)


def reextrapolated_curves(curve: FspCurve) -> tuple[FspCurve, FspCurve]:
    """The 2027 curves after the rise and the fall, before the floor.

    The bootstrapped rates are shocked at every year up to the longest liquid tenor. The last liquid forward rate is
    taken from them with unchanged weights, and the curve is extrapolated again towards the shifted UFR.
    """
    weights = curve.weights
    years = np.union1d(np.arange(1.0, weights.ends[-1]), np.append(weights.starts[weights.starts > 0], weights.ends))
    up, down = (LogLinearCurve.from_spots(years, rates) for rates in _shock_2027(years, curve.liquid.spot(years)))
    shift = law.INTEREST_UFR_SHIFT.under("2027")
    return (
        extrapolate(up, weights, curve.ufr + shift, curve.alpha, curve.va),
        extrapolate(down, weights, curve.ufr - shift, curve.alpha, curve.va),
    )


def reextrapolated_shocks(curve: FspCurve) -> ShockedCurves:
    """The 2027 shocks at 1 to 150 years, without and with the VA that ``curve`` carries. Nothing is rounded."""
    years = PUBLISHED_MATURITIES

    def spot_rates(base: FspCurve) -> SpotRates:
        up, down = reextrapolated_curves(base)
        floor = tables.INTEREST_FLOOR_2027.at(years)
        return SpotRates(base.spot(years), up.spot(years), np.maximum(down.spot(years), floor))

    return ShockedCurves(years, spot_rates(replace(curve, va=0.0)), spot_rates(curve))
