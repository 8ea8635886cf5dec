"""A segregated fund's asset lines, summed up as four classes and a ladder of bond payments by year."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.balance_sheet import Assets, Curves, Discounting
from xlsolv.balance_sheet.bond_terms import LONGEST_RESET, solve_spreads
from xlsolv.balance_sheet.bonds import Bonds, price_bonds
from xlsolv.balance_sheet.classes import BONDS_AND_LOANS, EQUITIES
from xlsolv.curves import Curve
from xlsolv.errors import NumericalError

CLASSES = ("bonds", "equity", "property", "cash")
BONDS, EQUITY, PROPERTY, CASH = range(len(CLASSES))
_NEWTON_STEPS = 50


class Opening(NamedTuple):
    """The assets that back the reserves at time 0. The last axis is by path, or of length 1."""

    values: FloatArray
    """Market values, by class."""
    book_values: FloatArray
    payments: FloatArray
    amortised: FloatArray
    """By year from 0: what the bonds pay, and their book value after it."""
    mix: FloatArray
    """The share of each class towards which the fund trades."""
    surplus: FloatArray
    """The market value of the assets that the reserves do not need. It is the shareholders'."""


@dataclass(frozen=True, eq=False)
class SegregatedFund:
    """Each bond's payments are those that are worth its market value on the curve: net of defaults, as priced."""

    lines: IntArray
    """Its rows of the table of assets."""
    classes: IntArray
    values: FloatArray
    book_values: FloatArray
    payments: FloatArray
    amortised: FloatArray

    @classmethod
    def of(cls, assets: Assets, lines: IntArray, curve: Curve) -> "SegregatedFund":
        """Floaters, and whatever is no bond, equity or property, earn the one-year rate and so count as cash."""
        held = assets.take(np.isin(np.arange(len(assets.value)), lines))
        bonds = price_bonds(held, Discounting(dict.fromkeys(held.currency.tolist(), Curves(curve))))
        floating = ~np.isnan(bonds.spread_duration) & (bonds.duration <= LONGEST_RESET)
        fixed = bonds.sensitive & held.is_in(*BONDS_AND_LOANS) & ~floating
        held.refuse(
            fixed & ~((held.book_value > held.value / 20) & (held.book_value < 20 * held.value)),
            "the book_value is out of all proportion to the value. Give both for the whole holding, in one unit.",
        )
        classes = np.select([fixed, held.is_in(*EQUITIES), held.is_in("property")], [BONDS, EQUITY, PROPERTY], CASH)
        values, book_values = (np.bincount(classes, each, len(CLASSES)) for each in (held.value, held.book_value))
        payments = _yearly_values(bonds)[fixed]
        payments /= curve.discount(np.arange(payments.shape[1]))
        amortised = _amortised_cost(payments, held.book_value[fixed])
        return cls(lines, classes, values.astype(float), book_values.astype(float), payments.sum(axis=0), amortised)

    def class_values(self, line_values: FloatArray) -> FloatArray:
        """By class, from the value of every line of the table of assets, as after a move."""
        return np.bincount(self.classes, line_values[self.lines], len(CLASSES)).astype(float)

    def opening(self, reserve: float, log_discounts: FloatArray, values: FloatArray | None = None) -> Opening:
        """The fund on a curve (by year and path) and with market values (by class and path) that may have moved.

        What the curve does not explain of the bonds' value is a further yearly rate of default, which is booked as
        it happens. The share of every line that the reserves do not need, at book value, is set aside.
        """
        values = (self.values if values is None else values).reshape(len(CLASSES), -1)
        years = np.arange(len(self.payments))[:, None]
        worth = self.payments[:, None] * np.exp(log_discounts[: len(years)])
        surviving = np.exp(-_default_rate(worth, values[BONDS]) * years)
        needed = reserve / self.book_values.sum()
        return Opening(
            needed * values,
            needed * self.book_values[:, None],
            needed * self.payments[:, None] * surviving,
            needed * self.amortised[:, None] * surviving,
            self.values / self.values.sum(),
            (1 - needed) * values.sum(axis=0),
        )


def _yearly_values(bonds: Bonds) -> FloatArray:
    """By line and year, the value today of what is paid. A payment is shared between the two nearest years from 1."""
    batches = [batch for currency in bonds.payments.values() for batch in currency if len(batch.times)]
    last = max([1.0, *(batch.times.max() for batch in batches)])
    shares = np.zeros((len(bonds.sensitive), int(last) + 2))
    for batch in batches:
        year, late = np.divmod(np.maximum(batch.times, 1.0), 1.0)
        np.add.at(shares, (batch.lines[batch.owners], year.astype(int)), batch.shares * (1 - late))
        np.add.at(shares, (batch.lines[batch.owners], year.astype(int) + 1), batch.shares * late)
    return shares * bonds.assets.value[:, None]


def _amortised_cost(payments: FloatArray, book_values: FloatArray) -> FloatArray:
    """By year, the value of the later payments at each bond's effective yield, which gives its book value today."""
    amortised = np.zeros(payments.shape[1])
    if len(payments):
        owners, years = np.nonzero(payments)
        yields, _ = solve_spreads(owners, years.astype(float), payments[owners, years] / book_values[owners])
        held = np.zeros(len(payments))
        for year in range(payments.shape[1] - 1, 0, -1):
            held = (held + payments[:, year]) * np.exp(-yields)
            amortised[year - 1] = held.sum()
    return amortised


def _default_rate(worth: FloatArray, value: FloatArray) -> FloatArray:
    """By path, the d at which the sum of worth(t) exp(-d t) is ``value``."""
    rate, years = np.zeros(np.broadcast_shapes(worth.shape[1:], value.shape)), np.arange(len(worth))[:, None]
    if not worth.any():
        return rate
    value = np.maximum(value, 1e-12 * worth.sum(axis=0))
    for _ in range(_NEWTON_STEPS):
        surviving = worth * np.exp(-rate * years)
        price = surviving.sum(axis=0)
        gap = np.log(price / value)
        if np.abs(gap).max() < 1e-12:
            return rate
        # A path that has converged stays put, so that its result does not depend on the paths beside it.
        rate = rate + np.where(np.abs(gap) < 1e-12, 0.0, gap * price / (surviving * years).sum(axis=0))
    raise NumericalError(
        "no yield gives the value of a segregated fund's bonds after the shock. Check the size of the shock."
    )
