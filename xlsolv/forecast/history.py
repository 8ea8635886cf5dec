"""A monthly history of volatility adjustments (VA), in basis points, and the rules that make one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.arrays import DateArray, FloatArray, IntArray
from xlsolv.errors import InputError

MIN_MONTHS = 24
MAX_MONTHS = 600
MAX_COUNTRIES = 100
MAX_HORIZON = 60
MAX_CARRIED_MONTHS = 3
"""The longest run of missing months that the last known value may fill."""
LARGEST_VA_BP = 2000


@dataclass(frozen=True)
class VaHistory:
    """``values`` is months by countries. Months are consecutive; NaN stands only before a country's first month."""

    months: DateArray
    countries: tuple[str, ...]
    values: FloatArray
    warnings: tuple[str, ...] = ()

    def first(self, count: int) -> "VaHistory":
        """What was known after ``count`` months."""
        return replace(self, months=self.months[:count], values=self.values[:count])

    def lengths(self) -> IntArray:
        """The number of months that each country has."""
        return np.asarray(np.isfinite(self.values).sum(axis=0))

    def with_at_least(self, months: int, purpose: str) -> "VaHistory":
        """Only the countries that have ``months`` of history. If none has, the history is refused."""
        long_enough = self.lengths() >= months
        if not long_enough.any():
            raise InputError(
                f"history: {self.lengths().max()} months are too short: {purpose} needs {months}. Add earlier months."
            )
        if long_enough.all():
            return self
        names = np.array(self.countries, dtype=object)
        warning = f"Left out, having fewer than the {months} months that {purpose} needs: "
        warning += f"{', '.join(names[~long_enough])}."
        return VaHistory(self.months, tuple(names[long_enough]), self.values[:, long_enough], (*self.warnings, warning))

    def distinct(self) -> tuple[FloatArray, IntArray]:
        """The different series in the history, and for each country the index of its own among them.

        Most euro countries share one VA. Models see it once, so that it neither outweighs the other currencies nor
        gets a different forecast for each name. Series are sorted by value: the order of columns changes nothing.
        """
        comparable = np.nan_to_num(self.values, nan=np.inf)
        _, first, series_of = np.unique(comparable, axis=1, return_index=True, return_inverse=True)
        return self.values[:, first], series_of.ravel()

    def next_months(self, horizon: int) -> DateArray:
        """The ``horizon`` months after the last."""
        if not 1 <= horizon <= MAX_HORIZON:
            raise InputError(f"horizon: {horizon} is not from 1 to {MAX_HORIZON} months. Choose one within that range.")
        return np.asarray(self.months[-1] + np.arange(1, horizon + 1))


def va_history(dates: DateArray, countries: Sequence[str], va_bp: FloatArray, carry_gaps: bool = False) -> VaHistory:
    """Check observations (dates by countries, oldest first, NaN for none) and put them on a monthly grid.

    A date stands for its calendar month. A country may start later than the others; one that ends sooner is left
    out. A missing month is refused, unless ``carry_gaps`` lets the month before stand in for it.
    """
    observed = dates.astype("datetime64[M]")
    months = np.arange(observed[0], observed[-1] + 1)
    if len(months) > MAX_MONTHS or len(countries) > MAX_COUNTRIES:
        raise InputError(
            f"history: {len(months):,} months by {len(countries):,} countries is past the limit of {MAX_MONTHS} by "
            f"{MAX_COUNTRIES}. Leave out the oldest months or the countries that are not needed."
        )
    for i in np.flatnonzero(observed[1:] <= observed[:-1]):
        raise InputError(
            f"history: {dates[i]} and {dates[i + 1]} are not in successive months, and the VA is published monthly. "
            "Keep only the month-ends, oldest first."
        )
    values = np.full((len(months), len(countries)), np.nan)
    values[(observed - months[0]).astype(int)] = va_bp
    kept, warnings = [], []
    for j, country in enumerate(countries):
        if np.isnan(values[-1, j]):
            warnings.append(f"{country} is left out: it has no VA for {months[-1]}, the last month.")
            continue
        _check_unit(values[:, j], months, country)
        values[:, j], missing = carry_forward(values[:, j], months, f"history: {country}")
        if missing and not carry_gaps:
            raise InputError(
                f"history: {country} has no VA for {missing}. Enter it, or add the option gaps=carry to repeat the "
                "month before."
            )
        if missing:
            warnings.append(f"{country}: the VA of the month before is used for {missing}.")
        kept.append(j)
    return VaHistory(months, tuple(countries[j] for j in kept), values[:, kept], tuple(warnings))


def carry_forward(
    values: FloatArray, months: DateArray, subject: str, remedy: str = "leave the column out"
) -> tuple[FloatArray, str]:
    """Fill gaps with the last known value, and name the months filled. Interpolating would let the future in."""
    positions = np.arange(len(values))
    known = np.maximum.accumulate(np.where(np.isnan(values), -1, positions))
    age = np.where(known < 0, 0, positions - known)
    if age.max() > MAX_CARRIED_MONTHS:
        end = int(age.argmax())
        raise InputError(
            f"{subject} has no value from {months[known[end] + 1]} to {months[end]}, and at most {MAX_CARRIED_MONTHS} "
            f"missing months in a row can be filled. Enter them, or {remedy}."
        )
    filled = [str(month) for month in months[age > 0]]
    return values[np.maximum(known, 0)], ", ".join(filled[:6]) + (" and more" if len(filled) > 6 else "")


def month_ends(months: DateArray) -> DateArray:
    """The last day of each month."""
    return np.asarray((months + 1).astype("datetime64[D]") - 1)


def _check_unit(values: FloatArray, months: DateArray, country: str) -> None:
    """EIOPA publishes whole basis points, so fractions that are small are decimals or percentages, even one alone."""
    size = np.abs(values)
    fractional = np.abs(values - np.round(values)) > 1e-6
    # A VA in percent may pass 2 in a crisis. An unrounded one in basis points has large fractional values too.
    misread = fractional.any() and (size[fractional].max() < 2 or np.median(size[fractional]) < 1)
    for i in np.flatnonzero(fractional & misread):
        raise InputError(
            f"history: the VA of {country} for {months[i]} is {values[i]:.6g}, which looks like a decimal or a "
            "percentage, not basis points. Enter 14 for 14 bp, or add the option unit=decimal or unit=pct."
        )
    for i in np.flatnonzero(size > LARGEST_VA_BP):
        raise InputError(
            f"history: the VA of {country} for {months[i]} is {values[i]:,.6g} bp, past the limit of "
            f"{LARGEST_VA_BP:,}. Check the cell, and any unit in the header or the options."
        )
