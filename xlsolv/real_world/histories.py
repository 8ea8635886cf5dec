"""One risk's history, and its values at the ends of months, where histories of any frequency meet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlsolv.arrays import DateArray, FloatArray, IntArray
from xlsolv.errors import InputError
from xlsolv.real_world.law import RiskKind

LEAST_YEARS = 3
MOST_YEARS = 200


@dataclass(frozen=True, eq=False)
class RiskHistory:
    """Yields or spreads as decimals, or the levels of an index, oldest first and without gaps."""

    name: str
    kind: RiskKind
    dates: DateArray
    values: FloatArray
    maturity: float | None = None
    """Of a yield, or of a spread that is one of a curve."""
    unsmooth: bool = True
    """Whether to unsmooth an index that looks smoothed."""

    @cached_property
    def months(self) -> IntArray:
        """Each date's month, counted from January 1970."""
        return self.dates.astype("datetime64[M]").astype(np.int64)

    @cached_property
    def monthly(self) -> FloatArray:
        """The last value in each month from the first, or NaN. A last month that has hardly begun is left out."""
        path = np.full(self.months[-1] - self.months[0] + 1, np.nan)
        last = np.append(np.diff(self.months) > 0, True)
        path[self.months[last] - self.months[0]] = self.values[last]
        day = (self.dates[-1] - self.dates[-1].astype("datetime64[M]")).astype(int) + 1
        several_a_month = np.count_nonzero(self.months == self.months[-1] - 1) > 2
        return path[:-1] if several_a_month and day < 20 else path

    @property
    def step(self) -> int:
        """The usual number of months between values: 1, or 3 for a quarterly history."""
        return int(np.median(np.diff(np.flatnonzero(~np.isnan(self.monthly)))))

    @property
    def years(self) -> float:
        """Years with observations: long gaps do not count."""
        count = np.count_nonzero(~np.isnan(self.monthly))
        return count * self.step / 12 if count > 1 else 0.0

    @property
    def period(self) -> str:
        return f"{self.dates[0]} to {self.dates[-1]}"

    def one_year_changes(self) -> FloatArray:
        """From each month but the last twelve: relative for an index, and absolute otherwise."""
        before, after = self.monthly[:-12], self.monthly[12:]
        return after / before - 1 if self.kind == "index" else after - before

    def until(self, month: int) -> "RiskHistory":
        """What was known at the end of ``month``."""
        known = np.searchsorted(self.months, month, side="right")
        return replace(self, dates=self.dates[:known], values=self.values[:known])

    def check(self) -> None:
        if len(self.values) and self.months[-1] - self.months[0] > 12 * MOST_YEARS:
            raise InputError(
                f"{self.name} runs from {self.period}, past the limit of {MOST_YEARS} years. Check its dates."
            )
        if not len(self.values) or self.years < LEAST_YEARS:
            found = f"{self.years:.1f} years of" if len(self.values) else "no"
            raise InputError(f"{self.name} has {found} history. Give at least {LEAST_YEARS} years, or leave it out.")
        if self.step > 3:
            raise InputError(f"{self.name} has a value every {self.step} months. Give at least one a quarter.")
        if np.count_nonzero(~np.isnan(self.one_year_changes())) < 6:
            raise InputError(f"{self.name} has too few values that lie a year apart. Fill its gaps, or leave it out.")
        if np.nanmax(self.monthly) - np.nanmin(self.monthly) < 1e-12:
            raise InputError(f"{self.name} is constant, so it shows no risk. Check the range, or leave it out.")
        if self.kind == "index" and self.values.min() <= 0:
            raise InputError(
                f"{self.name} is {self.values.min():g} on {self.dates[self.values.argmin()]}, which cannot be the "
                "level of an index. Give prices or levels, not returns."
            )


def side_by_side(histories: Sequence[RiskHistory]) -> FloatArray:
    """Months by histories, from the earliest month of any to the latest."""
    first = min(int(history.months[0]) for history in histories)
    last = max(int(history.months[0]) + len(history.monthly) for history in histories)
    if last - first > 24 * MOST_YEARS:
        raise InputError("the histories lie centuries apart. Check their dates.")
    panel = np.full((last - first, len(histories)), np.nan)
    for column, history in zip(panel.T, histories, strict=True):
        column[history.months[0] - first :][: len(history.monthly)] = history.monthly
    return panel
