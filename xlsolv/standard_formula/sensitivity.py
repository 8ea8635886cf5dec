"""A sensitivity: a change of markets and lapses, and what it makes of each input of a solvency position."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.balance_sheet import Assets, Liabilities, Move
from xlsolv.balance_sheet.cic import country_of
from xlsolv.balance_sheet.classes import EXEMPT_BONDS
from xlsolv.balance_sheet.lines import among
from xlsolv.errors import InputError
from xlsolv.regime import Regime
from xlsolv.standard_formula import law
from xlsolv.standard_formula.equity import unbounded_symmetric_adjustment
from xlsolv.standard_formula.interest import ShockedCurves, ShockedDiscounting, SpotRates, shock_curves

PUBLIC_DEBT = (*EXEMPT_BONDS, "other_government", "other_regional_government")
Refit = Callable[[float, float, float], ShockedCurves]
"""The reporting currency's shocked curves, fitted again after a change of all quotes, of the UFR and of the VA."""


@dataclass(frozen=True)
class Sensitivity:
    """All changes come together. Rates, spreads, the VA and the UFR change by so much, and the rest by this share."""

    name: str
    rates: float = 0.0
    equity: float = 0.0
    property: float = 0.0
    currency: float = 0.0
    """The price of every foreign currency."""
    corporate_spread: float = 0.0
    government_spread: float = 0.0
    country: str | None = None
    """The one country whose government spread changes; by default, all do."""
    va: float = 0.0
    ufr: float = 0.0
    lapses: float = 0.0

    def move(self, assets: Assets, discounting: ShockedDiscounting) -> Move:
        """The move of the assets onto the curves of ``discounting``."""
        public = assets.is_in(*PUBLIC_DEBT)
        widened = public if self.country is None else public & among(assets.country, [country_of(self.country) or ""])
        if self.country is not None and not (self.government_spread and widened.any()):
            raise InputError(
                f"no government bond has the country {self.country}. Check it, or give the assets a column country."
                if self.government_spread
                else "a country is named, but only a government_spread can apply to one country. Enter one, or clear "
                "the country."
            )
        foreign = set(assets.currencies) - {discounting.currency}
        return Move(
            curves=discounting.curves if self.rates else {},
            spreads=np.where(public, self.government_spread * widened, self.corporate_spread),
            indices={"equity": self.equity, "property": self.property},
            currencies=dict.fromkeys(foreign, self.currency),
        )

    def symmetric_adjustment(self, today: float | None, regime: Regime) -> float | None:
        """Before the corridor. The index moves with equity, and its average over 36 months stays (Art. 172)."""
        if today is None or not self.equity:
            return today
        level = 1 + law.SYMMETRIC_ADJUSTMENT_TREND.under(regime) + today / law.SYMMETRIC_ADJUSTMENT_WEIGHT.under(regime)
        return unbounded_symmetric_adjustment(level * (1 + self.equity), 1.0, regime)

    def liabilities(self, flows: Liabilities, currency: str, regime: Regime) -> Liabilities:
        """The cash flows at the new exchange rates, and with the new lapses where their stressed flows tell how."""
        if not (self.currency or self.lapses):
            return flows
        exchange = 1 + self.currency * (flows.currencies(currency) != currency)
        rise, fall = law.LIFE_LAPSE_UP.under(regime), law.LIFE_LAPSE_DOWN.under(regime)
        change_at = _lapse_parabola(flows, rise, fall)
        change = change_at(self.lapses)
        changes = {
            "lapse_up": change_at((1 + self.lapses) * (1 + rise) - 1) - change_at(rise),
            "lapse_down": change_at((1 + self.lapses) * (1 - fall) - 1) - change_at(-fall),
            "mass_lapse": (1 - law.LIFE_MASS_LAPSE.under(regime)) * change,
        }
        stressed = {risk: exchange * (amounts + changes.get(risk, change)) for risk, amounts in flows.stressed.items()}
        return replace(flows, amount=exchange * (flows.amount + change), stressed=stressed)


def _lapse_parabola(flows: Liabilities, rise: float, fall: float) -> Callable[[float], FloatArray]:
    """The change of each cash flow for a relative change of lapses, through the flows of the two lapse stresses.

    With only one of them it is a line, and with neither it is zero.
    """
    blank = np.full(len(flows.time), np.nan)
    up, down = (flows.stressed.get(risk, blank) - flows.amount for risk in ("lapse_up", "lapse_down"))
    above = np.nan_to_num(np.where(np.isnan(up), -down / fall, up / rise))
    below = np.where(np.isnan(down), above, -down / fall)
    return lambda change: change * (below + (above - below) * (change + fall) / (rise + fall))


BASE = Sensitivity("Base")
USUAL = (
    Sensitivity("Interest rates up 50 bp", rates=0.005),
    Sensitivity("Interest rates down 50 bp", rates=-0.005),
    Sensitivity("Equities up 25%", equity=0.25),
    Sensitivity("Equities down 25%", equity=-0.25),
    Sensitivity("Property down 25%", property=-0.25),
    Sensitivity("Corporate spreads up 50 bp", corporate_spread=0.005),
    Sensitivity("Government spreads up 50 bp", government_spread=0.005),
    Sensitivity("Volatility adjustment down 10 bp", va=-0.001),
    Sensitivity("Ultimate forward rate down 15 bp", ufr=-0.0015),
    Sensitivity("Lapse rates up by a tenth", lapses=0.1),
    Sensitivity("Lapse rates down by a tenth", lapses=-0.1),
)


def moved_curves(
    today: ShockedDiscounting, refit: Refit, regime: Regime, rates: float, ufr: float = 0.0, va: float = 0.0
) -> ShockedDiscounting:
    """Each curve changes as its refitted twin does, so that a published, rounded curve stays the starting point.

    The other currencies have no quotes here: their spot rates move in parallel, and are shocked again.
    """
    curves = dict(today.curves)
    for currency, given in today.curves.items():
        if currency == today.currency and (rates or ufr or va):
            curves[currency] = _changed(given, refit(0.0, 0.0, 0.0), refit(rates, ufr, va))
        elif currency != today.currency and rates:
            before, after = (
                shock_curves(given.maturities, given.basic.base + shift, given.with_va.base + shift, regime)
                for shift in (0.0, rates)
            )
            curves[currency] = _changed(given, before, after)
    return replace(today, curves=curves)


def refit_gap(given: ShockedCurves, refit: Refit) -> float:
    """How far the curves, without and with the VA, are at most from those that the quotes give."""
    fitted = refit(0.0, 0.0, 0.0)
    pairs = (given.basic.base, fitted.curve()), (given.with_va.base, fitted.curve(va=True))
    return max(float(np.abs(rates - curve.spot(given.maturities)).max()) for rates, curve in pairs)


def _changed(given: ShockedCurves, before: ShockedCurves, after: ShockedCurves) -> ShockedCurves:
    def changed(basis: str) -> SpotRates:
        rates = zip(*(getattr(curves, basis) for curves in (given, before, after)), strict=True)
        return SpotRates(*(own + np.interp(given.maturities, before.maturities, new - old) for own, old, new in rates))

    return replace(given, basic=changed("basic"), with_va=changed("with_va"))
