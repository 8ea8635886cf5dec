"""What kind of bond a line describes, as far as that can be told without a curve."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray, IntArray
from xlsolv.balance_sheet.assets import Assets, once_a_table
from xlsolv.balance_sheet.classes import BONDS_AND_LOANS, EXEMPT_BONDS, RATE_SENSITIVE, SENSITIVE_WITH_DURATION
from xlsolv.balance_sheet.findings import Finding, doubt, fault
from xlsolv.balance_sheet.lines import among, is_blank
from xlsolv.curves import coupon_schedule
from xlsolv.errors import NumericalError

LONGEST_RESET = 1.05
"""A floater's rate is reset at least once a year, so its duration is no longer than this."""
_USUAL_RESET = 0.25
_HIGH_YIELD = 0.10
_BONDS_AT_A_TIME = 10_000
_NEWTON_STEPS = 50
_PLAUSIBLE_PRICES = (0.02, 5.0)
_FLOATER_NAME = re.compile(r"\b(frn|float\w*|cct\w*|tv|var|variabile|euribor)\b", re.I)


@dataclass(frozen=True, eq=False)
class BondTerms:
    """Each array has an entry for every asset."""

    sensitive: BoolArray
    """The lines that depend on interest rates."""
    bullet: BoolArray
    """Those that are valued from nominal, coupon and maturity. The others are valued from their duration."""
    floating: BoolArray
    duration: FloatArray
    findings: list[Finding]


@once_a_table
def bond_terms(assets: Assets) -> BondTerms:
    """Tell bullets from floaters, and hold each given duration against the bond's other terms.

    Where the two disagree the line is refused, unless it has a CIC or an interest type that explains it: a reporting
    list has many callable bonds, and its duration is then the better guide.
    """
    given, maturity = assets.duration, assets.maturity
    bearing = assets.is_in(*RATE_SENSITIVE) | (assets.is_in(*SENSITIVE_WITH_DURATION) & (given > 0))
    sensitive, has_duration = bearing & (assets.value != 0), ~np.isnan(given)
    debt, untyped = sensitive & assets.is_in(*BONDS_AND_LOANS), is_blank(assets.interest_type)
    resets = debt & untyped & (given <= LONGEST_RESET) & (maturity > 1.25 * given + 0.5)
    floating = resets | (debt & among(assets.interest_type, ["floating"]))
    irregular = among(assets.interest_type, ["callable", "inflation_linked"]) & has_duration
    described = sensitive & ~floating & ~irregular & ~np.isnan(assets.nominal + assets.coupon + maturity)

    low, high = _PLAUSIBLE_PRICES
    mispriced = described & ((assets.value < low * assets.nominal) | (assets.value > high * assets.nominal))
    mispriced |= described & (assets.value < 0)
    computed = np.full(len(given), np.nan)
    for batch in in_batches(described & ~mispriced):
        computed[batch] = modified_durations(*bullet_payments(assets, batch))
    at_odds = np.abs(given - computed) > 0.5 + 0.15 * computed
    reported = has_duration & ~is_blank(assets.cic)
    bullet = described & ~mispriced & ~at_odds
    duration = np.where(has_duration, given, np.where(floating, _USUAL_RESET, computed))

    def disagreement(line: int) -> str:
        return f"the duration is {given[line]:.3g}, but nominal, coupon and maturity give {computed[line]:.3g}."

    findings = [
        assets.lacks(
            "duration",
            sensitive & ~described & ~floating,
            "Enter its modified duration, or nominal, coupon and maturity. For a floating-rate bond, enter its "
            "maturity and the interest_type floating.",
        ),
        assets.lacks("maturity", floating & np.isnan(assets.spread_duration), "Enter it, or its spread_duration."),
        fault(
            mispriced & ~reported,
            "the value is out of all proportion to the nominal. Give both in the reporting currency and in one unit.",
        ),
        fault(
            at_odds & ~reported,
            lambda i: f"{disagreement(i)} Correct one of them, or enter the interest_type: floating or callable.",
        ),
        doubt(
            mispriced & reported,
            "the value is out of all proportion to the nominal, so only the duration is used. Give both in the "
            "reporting currency and in one unit.",
        ),
        doubt(at_odds & reported, lambda i: f"{disagreement(i)} The first is used, as for a callable bond."),
        *_spread_doubts(assets, debt & untyped & ~described, resets),
    ]
    return BondTerms(sensitive, bullet, floating, duration, findings)


def _spread_doubts(assets: Assets, by_duration: BoolArray, resets: BoolArray) -> list[Finding]:
    """Lines whose spread duration may be much longer than their duration."""
    charged = by_duration & np.isnan(assets.spread_duration) & ~assets.is_in(*EXEMPT_BONDS)
    least = 0.85 * (1 - (1 + _HIGH_YIELD) ** -assets.maturity) / _HIGH_YIELD - 0.5
    named = charged & np.isnan(assets.maturity) & (assets.duration <= LONGEST_RESET)
    named[named] = [bool(_FLOATER_NAME.search(name or "")) for name in assets.name[named]]
    return [
        doubt(
            charged & resets,
            "the duration is far below the maturity, so this is taken as a floating-rate bond, and its spread risk "
            "follows from its maturity (Art. 176(2)). Enter its interest_type to confirm or correct this.",
        ),
        doubt(
            charged & ~resets & (assets.duration < least),
            "the duration is short for the maturity, and is used for spread risk too. Spread risk is then too low if "
            "the coupon is variable. Enter the interest_type, or the spread_duration.",
        ),
        doubt(
            named,
            "the name suggests a floating-rate bond, whose spread risk is too low without its maturity. Enter the "
            "maturity, or the spread_duration.",
        ),
    ]


def in_batches(lines: BoolArray) -> Iterator[IntArray]:
    """The numbers of ``lines``, so few at a time that their payments need little memory."""
    numbers = np.flatnonzero(lines)
    return (numbers[start : start + _BONDS_AT_A_TIME] for start in range(0, len(numbers), _BONDS_AT_A_TIME))


def bullet_payments(assets: Assets, lines: IntArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """The owner, time and amount of each payment of bullet bonds, for a value of 1."""
    owners, times, final = coupon_schedule(assets.maturity[lines], 1)
    return owners, times, (assets.coupon[lines][owners] + final) * (assets.nominal[lines] / assets.value[lines])[owners]


def modified_durations(owners: IntArray, times: FloatArray, amounts: FloatArray) -> FloatArray:
    """Of each bond, at the yield at which its amounts are worth 1."""
    yields, shares = solve_spreads(owners, times, amounts)
    return np.asarray(np.bincount(owners, shares * times) * np.exp(-yields))


def solve_spreads(owners: IntArray, times: FloatArray, amounts: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each bond's continuous rate z at which its amounts are worth 1, and the amounts discounted at it.

    The logarithm of the value is convex and falling in z, so Newton's method converges from any start.
    """
    spreads = np.zeros(owners[-1] + 1)
    for _ in range(_NEWTON_STEPS):
        values = amounts * np.exp(-spreads[owners] * times)
        prices = np.bincount(owners, values)
        if np.abs(prices - 1).max() < 1e-12:
            return spreads, values
        spreads += np.log(prices) * prices / np.bincount(owners, values * times)
    raise NumericalError(
        "no yield gives the value of one of the bonds. Check the values against nominals, coupons and maturities."
    )
