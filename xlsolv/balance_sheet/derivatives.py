"""Currency forwards, swaps, futures, and European options and swaptions, priced again after a move.

With N the signed nominal, P the basic discount factor of the line's currency and T the maturity:

    currency forward    N P(T), and a leg in the reporting currency that makes up the value
    swap                N (coupon * sum of accrual * P(t) + P(T) - 1), with the floating leg at par
    bond future         N * the relative price of the zero-coupon bond of the line's duration
    equity future       N * index
    equity option       N * Black-Scholes(index, strike / price, P(T), volatility), without dividends
    swaption            N * annuity * Bachelier(forward swap rate, coupon, T, volatility)

A line's value changes by the change of its model price, so that a move of nothing changes nothing.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet.assets import Assets
from xlsolv.balance_sheet.bonds import zero_maturities
from xlsolv.balance_sheet.classes import DERIVATIVES, EQUITY_DERIVATIVES, OPTIONS, REVALUED_DERIVATIVES, SWAPTIONS
from xlsolv.balance_sheet.discounting import Discounting
from xlsolv.balance_sheet.findings import Finding, doubt, fault
from xlsolv.balance_sheet.lines import TextArray, is_blank
from xlsolv.balance_sheet.move import Move
from xlsolv.curves import Curve, coupon_schedule

_VOLATILITIES = (0.01, 2.0)
_NORMAL_VOLATILITIES = (0.0001, 0.05)
_MONEYNESS = (0.05, 20.0)
_BISECTIONS = 50
_Figures = FloatArray | float


@dataclass(frozen=True, eq=False)
class Derivatives:
    """The derivatives among the assets, on today's markets."""

    lines: BoolArray
    """Which of the assets they are."""
    held: Assets
    """Those lines, each option with its volatility."""
    discounting: Discounting
    findings: list[Finding]

    @property
    def underlying(self) -> TextArray:
        """For every asset, the class of equity that it follows as a derivative, or ``None``."""
        followed = np.full(len(self.lines), None, dtype=object)
        followed[self.lines] = _underlying(self.held)
        return followed

    def losses(self, move: Move, moved: Discounting) -> tuple[FloatArray, FloatArray]:
        """For every asset its loss as a derivative, and the part of it on a forward's leg in the reporting currency."""
        losses, local_losses = np.zeros(len(self.lines)), np.zeros(len(self.lines))
        held, today = self.held, self.discounting
        if not len(held.value):
            return losses, local_losses
        changes = move.by_asset_class()
        index = 1 + np.array([changes.get(name, 0.0) for name in _underlying(held)])
        before, after = _model_values(held, today, np.ones(len(index))), _model_values(held, moved, index)
        after += _bond_future_gains(held, today, moved)

        forwards = held.is_in("currency_forward") & ~np.isnan(held.nominal)
        local_leg = np.where(forwards, held.value - before, 0.0)
        local_factor = _local_discounts(held, moved, forwards) / _local_discounts(held, today, forwards)
        in_own_currency = (held.value - local_leg + after - before) * (1 + held.by_currency(move.currencies))
        losses[self.lines] = held.value - in_own_currency - local_leg * local_factor
        local_losses[self.lines] = local_leg * (1 - local_factor)
        return losses, local_losses


def price_derivatives(assets: Assets, discounting: Discounting) -> Derivatives:
    """Check the derivatives' terms, and find the volatility at which each option is worth its value."""
    findings = derivative_findings(assets, discounting.currency)
    assets.report(findings)
    lines = assets.is_in(*DERIVATIVES)
    held = assets.take(lines)
    return Derivatives(lines, replace(held, volatility=_volatilities(held, discounting)), discounting, findings)


def derivative_findings(assets: Assets, reporting_currency: str) -> list[Finding]:
    """The terms that derivatives lack."""
    revalued, has_terms = assets.is_in(*REVALUED_DERIVATIVES), np.abs(assets.nominal) > 0
    options, swaps = assets.is_in(*OPTIONS) & has_terms, assets.is_in("interest_rate_swap") & has_terms
    forwards, moneyness = assets.is_in("currency_forward") & has_terms, assets.strike / assets.underlying_price
    swaptions = assets.is_in(*SWAPTIONS) & has_terms
    alone = is_blank(assets.netting_set)
    return [
        assets.lacks("maturity", options | swaps | swaptions, "Enter it."),
        assets.lacks("coupon", swaps | swaptions, "Enter the fixed rate."),
        assets.lacks("swap_tenor", swaptions, "Enter the years that the swap would run."),
        assets.lacks("duration", assets.is_in("bond_future") & has_terms, "Enter that of the bond to be delivered."),
        fault(
            swaptions & ((assets.volatility > _NORMAL_VOLATILITIES[1]) | (assets.swap_tenor == 0)),
            "a swaption needs a swap_tenor above zero, and its volatility is a normal one, such as 0.8%. Correct them.",
        ),
        assets.lacks("strike", options, "Enter it, in the unit of the underlying_price."),
        assets.lacks("underlying_price", options, "Enter today's price of the share or index."),
        fault(
            options & ((moneyness < _MONEYNESS[0]) | (moneyness > _MONEYNESS[1])),
            "the strike is out of all proportion to the underlying_price. Give both in one unit.",
        ),
        fault(
            (options | swaptions) & (assets.value * assets.nominal < 0),
            "an option that is bought has a positive value and nominal, and one that is sold a negative value and "
            "nominal. Correct one of them.",
        ),
        doubt(
            revalued & np.isnan(assets.nominal),
            "this derivative has no nominal, so it is not revalued: neither its hedge nor its risk is in the SCR. "
            "Enter its terms; a currency forward needs its foreign currency and its signed nominal.",
        ),
        doubt(
            forwards & alone & assets.in_currency(reporting_currency) & ~np.isclose(assets.value, assets.nominal, 0.2),
            "this forward is in the reporting currency, so it has no currency risk. Enter its foreign currency.",
        ),
        doubt(
            assets.is_in("other_derivative"),
            "an other_derivative is not revalued. Enter its loss or gain under each shock in the table of effects.",
        ),
    ]


def _underlying(held: Assets) -> TextArray:
    followed = np.where(is_blank(held.underlying), "equity_type1", held.underlying)
    followed[~held.is_in(*EQUITY_DERIVATIVES)] = None
    return followed


def _curves(held: Assets, discounting: Discounting, lines: BoolArray) -> Iterator[tuple[BoolArray, Curve]]:
    """Those of ``lines`` that have a nominal and a maturity, currency by currency, with the basic curve."""
    lines = lines & (np.abs(held.nominal) > 0) & ~np.isnan(held.maturity)
    for currency in dict.fromkeys(held.currency[lines].tolist()):
        part = lines & held.in_currency(currency)
        yield part, discounting.curves_for(currency, held, part, held.maturity + np.nan_to_num(held.swap_tenor)).curve()


def _discounts(held: Assets, discounting: Discounting, lines: BoolArray) -> FloatArray:
    discounts = np.ones(len(lines))
    for part, curve in _curves(held, discounting, lines):
        discounts[part] = curve.discount(held.maturity[part])
    return discounts


def _local_discounts(held: Assets, discounting: Discounting, lines: BoolArray) -> FloatArray:
    discounts, dated = np.ones(len(lines)), lines & ~np.isnan(held.maturity)
    if dated.any():
        curve = discounting.curves_for(discounting.currency, held, dated, held.maturity).curve()
        discounts[dated] = curve.discount(held.maturity[dated])
    return discounts


def _model_values(held: Assets, discounting: Discounting, index: FloatArray) -> FloatArray:
    """The formulas above, for a forward without its local leg. A line with no nominal has none."""
    forwards, options = held.is_in("currency_forward"), held.is_in(*OPTIONS) & (np.abs(held.nominal) > 0)
    discounts = _discounts(held, discounting, forwards | options)
    prices = np.select([forwards, held.is_in("equity_future")], [discounts, index], 0.0)
    prices[options] = _option_prices(held, options, index[options], discounts[options], held.volatility[options])
    for swaps, curve in _curves(held, discounting, held.is_in("interest_rate_swap")):
        owners, times, final = coupon_schedule(held.maturity[swaps], 1)
        prices[swaps] = np.bincount(owners, (held.coupon[swaps][owners] + final) * curve.discount(times)) - 1
    for swaptions, curve in _curves(held, discounting, held.is_in(*SWAPTIONS)):
        prices[swaptions] = _swaption_pricer(held, swaptions, curve)(held.volatility[swaptions])
    return np.asarray(np.nan_to_num(held.nominal) * prices)


def _bond_future_gains(held: Assets, today: Discounting, moved: Discounting) -> FloatArray:
    gains, futures = np.zeros(len(held.value)), held.is_in("bond_future") & (np.abs(held.nominal) > 0)
    for currency in dict.fromkeys(held.currency[futures].tolist()):
        part = futures & held.in_currency(currency)
        before, after = (markets.curves_for(currency, held, part, held.duration).curve() for markets in (today, moved))
        times = zero_maturities(before, held.duration[part])
        gains[part] = held.nominal[part] * np.expm1(after.log_discount(times) - before.log_discount(times))
    return gains


def _swaption_pricer(held: Assets, lines: BoolArray, curve: Curve) -> Callable[[FloatArray], FloatArray]:
    """Bachelier's price for a nominal of 1, as a function of the volatility. The fixed leg pays once a year."""
    expiry, tenor = held.maturity[lines], held.swap_tenor[lines]
    owners, times, _ = coupon_schedule(tenor, 1)
    annuity = np.bincount(owners, np.minimum(times, 1.0) * curve.discount(expiry[owners] + times))
    forward = (curve.discount(expiry) - curve.discount(expiry + tenor)) / annuity
    moneyness = np.where(held.is_in("payer_swaption")[lines], 1.0, -1.0) * (forward - held.coupon[lines])

    def prices(volatility: FloatArray) -> FloatArray:
        return np.asarray(annuity * bachelier(moneyness, volatility * np.sqrt(expiry)))

    return prices


def bachelier(moneyness: _Figures, deviation: _Figures) -> FloatArray:
    """The mean of max(x, 0) for a normal x with the mean ``moneyness``."""
    from scipy.special import ndtr

    d = moneyness / deviation
    return np.asarray(deviation * (d * ndtr(d) + np.exp(-d * d / 2) / np.sqrt(2 * np.pi)))


def black(sign: _Figures, price: _Figures, strike: _Figures, deviation: _Figures) -> FloatArray:
    """Black and Scholes (1973) for a call (``sign`` 1) or a put (-1), from the value today of the strike."""
    from scipy.special import ndtr

    d1 = np.log(np.maximum(price, 1e-300) / strike) / deviation + deviation / 2
    return np.asarray(sign * (price * ndtr(sign * d1) - strike * ndtr(sign * (d1 - deviation))))


def _option_prices(
    held: Assets, lines: BoolArray, index: FloatArray | float, discount: FloatArray, volatility: FloatArray
) -> FloatArray:
    """For an underlying that is worth 1 today."""
    sign = np.where(held.is_in("equity_call")[lines], 1.0, -1.0)
    strike = (held.strike / held.underlying_price)[lines] * discount
    return black(sign, index, strike, volatility * np.sqrt(held.maturity[lines]))


def _volatilities(held: Assets, discounting: Discounting) -> FloatArray:
    """Each option's volatility as given, or else as its value implies."""
    volatility = held.volatility.copy()
    unknown = (np.abs(held.nominal) > 0) & np.isnan(volatility)
    if (options := unknown & held.is_in(*OPTIONS)).any():
        pricer = partial(_option_prices, held, options, 1.0, _discounts(held, discounting, options)[options])
        volatility[options] = _implied(held, options, pricer, _VOLATILITIES)
    for swaptions, curve in _curves(held, discounting, unknown & held.is_in(*SWAPTIONS)):
        pricer_on_curve = _swaption_pricer(held, swaptions, curve)
        volatility[swaptions] = _implied(held, swaptions, pricer_on_curve, _NORMAL_VOLATILITIES)
    return volatility


def _implied(
    held: Assets, lines: BoolArray, pricer: Callable[[FloatArray], FloatArray], bounds: tuple[float, float]
) -> FloatArray:
    price = held.value[lines] / held.nominal[lines]
    low, high = (np.full(len(price), bound) for bound in bounds)
    impossible = lines.copy()
    impossible[lines] = (price <= 0) | (price < pricer(low) - 1e-12) | (price > pricer(high))
    held.refuse(
        impossible,
        "no volatility gives this option its value. Check its terms, or enter the implied_volatility. The nominal of "
        "an equity option is the number of shares times today's price.",
    )
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        too_dear = pricer(middle) > price
        low, high = np.where(too_dear, low, middle), np.where(too_dear, middle, high)
    return np.asarray((low + high) / 2)
