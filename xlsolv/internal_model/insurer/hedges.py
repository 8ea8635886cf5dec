"""The derivatives. Swaps, forwards and futures are payments in the ledger; an option is a function of two accounts."""

from dataclasses import dataclass

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.balance_sheet import ValuedSheet
from xlsolv.balance_sheet.bonds import zero_maturities
from xlsolv.balance_sheet.classes import OPTIONS, REVALUED_DERIVATIVES, SWAPTIONS
from xlsolv.balance_sheet.derivatives import bachelier, black
from xlsolv.curves import coupon_schedule
from xlsolv.errors import InputError
from xlsolv.internal_model.insurer.buckets import Ledger, Linear
from xlsolv.internal_model.insurer.factors import Factors
from xlsolv.internal_model.insurer.holdings import Followed

MAX_OPTIONS = 500
"""Each is priced in every scenario, which takes about a tenth of a second for a million."""


@dataclass(frozen=True)
class Option:
    """Its legs are the shares and the strike, or a swap's floating leg and its annuity."""

    account: int
    legs: tuple[int, int]
    """Their accounts, for a nominal of 1."""
    nominal: float
    sign: float
    """1 for a call or a payer swaption, and else -1."""
    deviation: float
    """The volatility times the root of the time to expiry."""
    vol_factor: str | None
    fixed_rate: float | None = None
    """Of a swaption."""

    def value(
        self, first: FloatArray | float, second: FloatArray | float, vol_change: FloatArray | float
    ) -> FloatArray:
        deviation = self.deviation * (1 + vol_change)
        if self.fixed_rate is None:
            return self.nominal * black(self.sign, first, second, deviation)
        return self.nominal * second * bachelier(self.sign * (first / second - self.fixed_rate), deviation)


def enter_derivatives(
    ledger: Ledger, sheet: ValuedSheet, accounts: IntArray, followed: Followed, factors: Factors
) -> tuple[Option, ...]:
    """By the formulas of :mod:`xlsolv.balance_sheet.derivatives`. What these leave of a line's value is cash."""
    held, lines = sheet.derivatives.held, np.flatnonzero(sheet.derivatives.lines)
    revalued = held.is_in(*REVALUED_DERIVATIVES) & (np.abs(held.nominal) > 0)
    if (count := (revalued & held.is_in(*OPTIONS, *SWAPTIONS) & (accounts[lines] >= 0)).sum()) > MAX_OPTIONS:
        raise InputError(f"assets: {count:,} options are past the limit of {MAX_OPTIONS}. Add up similar ones.")
    options = []
    for row in np.flatnonzero(accounts[lines] >= 0).tolist():
        line, rest = lines[row], float(held.value[row])
        currency, price = Linear.of(followed.currency[line]), Linear.of(followed.price[line])
        contract = _Contract(ledger, sheet, row, int(accounts[line]), currency, price)
        if revalued[row] and held.asset_class[row] in (*OPTIONS, *SWAPTIONS):
            option, value = contract.enter_option(factors)
            options.append(option)
            rest -= value
        elif revalued[row]:
            rest -= contract.enter_payments()
        ledger.add(contract.account, 0.0, rest, [currency])
    return tuple(options)


@dataclass(frozen=True)
class _Contract:
    """One derivative with a nominal. Each method gives the value today of what it enters."""

    ledger: Ledger
    sheet: ValuedSheet
    row: int
    account: int
    currency: Linear
    price: Linear

    def enter_payments(self) -> float:
        held, row = self.sheet.derivatives.held, self.row
        kind, nominal, maturity = held.asset_class[row], float(held.nominal[row]), held.maturity[[row]]
        if kind == "equity_future":
            self.ledger.add(self.account, 0.0, nominal, [self.currency, self.price])
            return nominal
        if kind == "bond_future":
            curve = self.sheet.sheet.discounting.curves[held.currency[row]].curve()
            self.ledger.add(self.account, zero_maturities(curve, held.duration[[row]]), nominal, [self.currency])
            return nominal
        if kind == "interest_rate_swap":
            _, times, final = coupon_schedule(maturity, 1)
            return self._pay(self.account, times, nominal * (held.coupon[row] + final))
        foreign_leg = self._pay(self.account, np.nan_to_num(maturity), nominal)
        self.ledger.add(self.account, np.nan_to_num(maturity), held.value[row] - foreign_leg)
        return float(held.value[row])

    def enter_option(self, factors: Factors) -> tuple[Option, float]:
        held, row, legs = self.sheet.derivatives.held, self.row, (self.ledger.new_account(), self.ledger.new_account())
        kind, expiry, tenor = held.asset_class[row], held.maturity[[row]], held.swap_tenor[[row]]
        sign = 1.0 if kind in ("equity_call", "payer_swaption") else -1.0
        terms = self.account, legs, float(held.nominal[row]), sign, float(held.volatility[row] * np.sqrt(expiry[0]))
        if kind in OPTIONS:
            self.ledger.add(legs[0], 0.0, 1.0, [self.currency, self.price])
            today = 1.0, self._pay(legs[1], expiry, held.strike[row] / held.underlying_price[row])
            option = Option(*terms, factors.find("equity_vol"))
        else:
            _, times, _ = coupon_schedule(tenor, 1)
            floating = self._pay(legs[0], np.append(expiry, expiry + tenor), np.array([1.0, -1.0]))
            today = floating, self._pay(legs[1], expiry + times, np.minimum(times, 1.0))
            option = Option(*terms, factors.find("rate_vol"), float(held.coupon[row]))
        return option, float(option.value(*today, 0.0))

    def _pay(self, account: int, times: FloatArray, amounts: FloatArray | float) -> float:
        values = amounts * np.ones(len(times))
        if times.any():
            currency = self.sheet.derivatives.held.currency[self.row]
            values *= self.sheet.sheet.discounting.curves[currency].curve().discount(times)
        self.ledger.add(account, times, values, [self.currency])
        return float(values.sum())
