"""Overnight-indexed swaps, swaps and bonds with calendar dates, as cash flows in years from the valuation date.

Swaps start on the valuation date. One curve both projects and discounts, so the floating leg with its nominal is worth
par, and a swap is a par bond that pays the fixed rate. Time on the curve is act/365, whatever the day count.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from xlsolv.curves.day_counts import DayCount, Holidays, Roll, add_months, rolled, year_fraction
from xlsolv.curves.instruments import Instruments, from_payments
from xlsolv.errors import InputError

Maturity = dt.date | float
"""A date, or a tenor in years that is a whole number of months or of days."""


@dataclass(frozen=True)
class Conventions:
    """How the fixed payments of an instrument are dated and sized. For bonds, act/act is ICMA's."""

    day_count: DayCount
    frequency: int = 1
    roll: Roll = "unadjusted"
    holidays: Holidays = "target"
    end_of_month: bool = False

    def __post_init__(self) -> None:
        if 12 % self.frequency:
            raise InputError(f"dated instruments pay 1, 2, 3, 4, 6 or 12 times a year, not {self.frequency}.")


def dated_swaps(
    start: dt.date, maturities: Sequence[Maturity], rates: Sequence[float], conventions: Conventions, cra: float = 0.0
) -> Instruments:
    """Par swaps whose coupon dates count back from maturity, so that an odd period comes first."""
    payments = []
    for owner, (maturity, rate) in enumerate(zip(maturities, rates, strict=True)):
        due = _schedule(start, maturity, conventions)[1:]
        paid = [rolled(date, conventions.roll, conventions.holidays) for date in due]
        # Rolling back must not end a swap of a day or two on its own start.
        paid[-1] = paid[-1] if paid[-1] > start else rolled(due[-1], "following", conventions.holidays)
        for begin, end in pairwise([start, *(date for date in paid if date > start)]):
            payments.append(
                (owner, (end - start).days, (rate - cra) * year_fraction(begin, end, conventions.day_count))
            )
        payments.append((owner, (paid[-1] - start).days, 1.0))
    return _instruments(payments, [1.0] * len(rates))


def dated_bonds(
    settlement: dt.date,
    maturities: Sequence[Maturity],
    coupons: Sequence[float],
    prices: Sequence[float],
    conventions: Conventions,
    clean: bool = True,
) -> Instruments:
    """Bonds with regular coupons and prices per 1 of nominal, to which ``clean`` adds accrued interest."""
    payments, full_prices = [], []
    for owner, (maturity, coupon, price) in enumerate(zip(maturities, coupons, prices, strict=True)):
        dates = _schedule(settlement, maturity, conventions)
        for begin, end in pairwise(dates):
            paid = rolled(end, conventions.roll, conventions.holidays)
            amount = coupon * _accrual(begin, end, end, conventions) + (end == dates[-1])
            payments.append((owner, max((paid - settlement).days, 1), amount))
        full_prices.append(price + coupon * _accrual(dates[0], settlement, dates[1], conventions) if clean else price)
    return _instruments(payments, full_prices)


def _accrual(begin: dt.date, until: dt.date, end: dt.date, conventions: Conventions) -> float:
    if conventions.day_count == "act/act":
        return (until - begin).days / (end - begin).days / conventions.frequency
    return year_fraction(begin, until, conventions.day_count)


def _schedule(start: dt.date, maturity: Maturity, conventions: Conventions) -> list[dt.date]:
    """The regular coupon dates, from the last one on or before ``start`` to maturity."""
    anchor, months = _anchor(start, maturity)
    dates = [_months_on(anchor, months, conventions.end_of_month)]
    if dates[0] <= start:
        raise InputError(f"the maturity {dates[0]} is not after the valuation date {start}. Correct one of them.")
    while dates[-1] > start:
        months -= 12 // conventions.frequency
        dates.append(_months_on(anchor, months, conventions.end_of_month))
    return dates[::-1]


# The swaps of one curve share most of their dates.
_months_on = lru_cache(maxsize=4096)(add_months)


def _anchor(start: dt.date, maturity: Maturity) -> tuple[dt.date, int]:
    """The date whose day of the month the coupons keep, and the months from it to maturity."""
    if isinstance(maturity, dt.date):
        # A swap from 29 February that ends on a 28 February has no odd first day.
        months = 12 * (maturity.year - start.year) + maturity.month - start.month
        return (start, months) if add_months(start, months) == maturity else (maturity, 0)
    if abs(maturity * 12 - round(maturity * 12)) < 1e-3:
        return start, round(maturity * 12)
    if abs(maturity * 365 - round(maturity * 365)) < 1e-3:
        return start + dt.timedelta(days=round(maturity * 365)), 0
    raise InputError(f"the tenor {maturity:.6g} years is not a whole number of months or days. Give its maturity date.")


def _instruments(payments: list[tuple[int, int, float]], prices: list[float]) -> Instruments:
    owners, days, amounts = np.array(payments).T
    return from_payments(owners.astype(np.int64), days / 365, amounts, np.array(prices))
