"""Regressors as users keep them, and the rules that line them up with a VA history."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlsolv.arrays import DateArray, FloatArray
from xlsolv.errors import InputError, suggest
from xlsolv.forecast.history import MAX_MONTHS, VaHistory, carry_forward
from xlsolv.forecast.settings import MIN_TRAINING_MONTHS, NetworkSettings
from xlsolv.inputs.eiopa.countries import country_code

MAX_REGRESSORS = 30
MAX_COLUMNS = 1000
_UNNAMED = "regressor"


class Column(NamedTuple):
    """A header, the regressor that it belongs to, and its country unless it serves all."""

    header: str
    regressor: str
    country: str | None


@dataclass(frozen=True)
class Regressors:
    """``values`` is consecutive months by columns, with NaN where a month has no observation."""

    months: DateArray
    columns: tuple[Column, ...]
    values: FloatArray

    def between(self, first: np.datetime64, last: np.datetime64) -> FloatArray:
        """The rows of these months, NaN for those outside the table."""
        rows = (np.arange(first, last + 1) - self.months[0]).astype(int)
        inside = (rows >= 0) & (rows < len(self.months))
        return np.where(inside[:, None], self.values[np.where(inside, rows, 0)], np.nan)


@dataclass(frozen=True)
class Driver:
    """A regressor up to the origin of a forecast, as the network sees it."""

    name: str
    series: FloatArray
    """Months by series, NaN before the start: one series if common to all, else one for each distinct VA."""
    by_country: bool
    headers: tuple[str, ...]
    latest: FloatArray
    """The value of each of its columns at the origin."""
    shares: FloatArray
    """Columns by series: countries that share a VA share the mean of their columns."""

    def earlier(self, months: int) -> "Driver":
        """Without the last ``months``, for validation."""
        return replace(self, series=self.series[: len(self.series) - months])


def monthly_regressors(
    dates: DateArray, headers: Sequence[str], values: FloatArray, countries: Sequence[str], exclude: Iterable[str] = ()
) -> Regressors:
    """Take the last observation of each calendar month, and tell from the headers what differs by country."""
    if len(headers) > MAX_COLUMNS:
        raise InputError(f"regressors: {len(headers):,} columns is past the limit of {MAX_COLUMNS:,}. Leave some out.")
    columns = _read_headers(headers, countries)
    known = [name for column in columns for name in (column.regressor, column.header)]
    excluded = {find_name(name, known, "exclude") for name in exclude}
    kept = [j for j, column in enumerate(columns) if not excluded & {column.regressor, column.header}]
    count = len({columns[j].regressor for j in kept})
    if not 1 <= count <= MAX_REGRESSORS:
        raise InputError(
            f"regressors: there are {count} regressors, and from 1 to {MAX_REGRESSORS} are taken. Change the range or "
            "the option exclude. Head the columns of one that differs by country as in yield_10y:IT."
        )
    months, monthly = last_of_each_month(dates, values[:, kept])
    return Regressors(months, tuple(columns[j] for j in kept), monthly)


def last_of_each_month(dates: DateArray, values: FloatArray) -> tuple[DateArray, FloatArray]:
    """Consecutive months, and each column's last observation in them. ``dates`` are oldest first."""
    observed = dates.astype("datetime64[M]")
    months = np.arange(observed[0], observed[-1] + 1)
    monthly = np.full((len(months), values.shape[1]), np.nan)
    for j, column in enumerate(values.T):
        rows = np.flatnonzero(np.isfinite(column))
        positions, from_end = np.unique((observed[rows] - months[0]).astype(int)[::-1], return_index=True)
        monthly[positions, j] = column[rows[::-1][from_end]]
    return months, monthly


def align(regressors: Regressors, history: VaHistory, settings: NetworkSettings) -> tuple[list[Driver], list[str]]:
    """The regressors as known in the history's last month, and what had to be assumed. Later rows are not read."""
    origin = history.months[-1]
    months = np.arange(origin - MAX_MONTHS + 1, origin + 1)
    table = regressors.between(months[0], origin)
    drivers, warnings = [], []
    for name in dict.fromkeys(column.regressor for column in regressors.columns):
        own = {column.country: j for j, column in enumerate(regressors.columns) if column.regressor == name}
        by_country = own.keys() != {None}
        members = _columns_of_each_series(name, own, history) if by_country else [[own[None]]]
        used = sorted({j for indices in members for j in indices})
        # The networks read only the history's own months; an ARMA model can use earlier ones too.
        start = MAX_MONTHS - len(history.months)
        needed = settings.months_needed if by_country else MIN_TRAINING_MONTHS + settings.validation
        remedy = f"leave it out with the option exclude={'_'.join(_words(name))}"
        for j in used:
            header = regressors.columns[j].header
            table[start:, j], filled = carry_forward(
                table[start:, j], months[start:], f"regressors: '{header}'", remedy
            )
            if (count := int(np.isfinite(table[start:, j]).sum())) < needed:
                raise InputError(
                    f"regressors: '{header}' has {count} of the history's months up to {origin}, and the network needs "
                    f"{needed}. Add the months that it lacks, or {remedy}."
                )
            if filled:
                warnings.append(f"'{header}': the last known value is used for {filled}.")
        series = np.column_stack([table[:, indices].mean(axis=1) for indices in members])
        gaps = np.flatnonzero(np.isnan(series).any(axis=1))
        complete_from = gaps[-1] + 1 if len(gaps) else 0
        if complete_from > start + settings.lookback:
            warnings.append(
                f"'{name}' starts in {months[complete_from]}, so the network is not trained on earlier months."
            )
        shares = np.array([[(j in indices) / len(indices) for indices in members] for j in used])
        headers = tuple(regressors.columns[j].header for j in used)
        first = start if by_country else complete_from
        drivers.append(Driver(name, series[first:], by_country, headers, table[-1, used], shares))
    return drivers, warnings


def find_name(name: str, known: Sequence[str], argument: str) -> str:
    """The one of ``known`` that a user means, in any letter case and with underscores for spaces and signs."""
    meant = {name} & set(known) or {other for other in known if _words(other) == _words(name)}
    if len(meant) != 1:
        raise InputError(f"{argument}: '{name}' is not one of the regressors. {suggest(name, known)}")
    return meant.pop()


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _country_key(name: str) -> str:
    # EA is Eurostat's code for the euro area.
    return "EUR" if name == "EA" else country_code(name)


def _read_headers(headers: Sequence[str], countries: Sequence[str]) -> list[Column]:
    """``yield:IT`` is Italy's yield. So is ``yield_IT``, if another country has one too: ``usd_per_eur`` is not."""
    keys = {_country_key(country) for country in countries}
    endings = [re.fullmatch(r"(?:(.*?)[ _]+)?\(?([^\W_]+)\)?", header) for header in headers]
    stems = Counter(ending[1] for ending in endings if ending and _country_key(ending[2]) in keys)
    columns: dict[tuple[str, str | None], Column] = {}
    for header, ending in zip(headers, endings, strict=True):
        name, colon, country = (part.strip() for part in header.rpartition(":"))
        if colon and (_country_key(country) in keys or re.fullmatch("[A-Z]{2,3}", country)):
            column = Column(header, name or _UNNAMED, _country_key(country))
        elif (
            ending and stems[ending[1]] > 1 and (_country_key(ending[2]) in keys or re.fullmatch("[A-Z]{2}", ending[2]))
        ):
            column = Column(header, ending[1] or _UNNAMED, _country_key(ending[2]))
        else:
            column = Column(header, header, None)
        if (twin := columns.setdefault(column[1:], column)) is not column:
            raise InputError(f"regressors: the headers '{twin.header}' and '{header}' mean the same. Keep only one.")
    return list(columns.values())


def _columns_of_each_series(name: str, own: dict[str | None, int], history: VaHistory) -> list[list[int]]:
    """For each distinct VA, the columns of the countries that have it; failing those, the one without a country."""
    series_of = history.distinct()[1]
    members = []
    for series in range(series_of.max() + 1):
        countries = [country for country, index in zip(history.countries, series_of, strict=True) if index == series]
        indices = sorted({own[key] for key in map(_country_key, countries) if key in own})
        if not indices and None not in own:
            raise InputError(
                f"regressors: '{name}' differs by country but has no column for {countries[0]}. Add "
                f"'{name}:{countries[0]}', or a column '{name}' for all countries that lack their own, or leave "
                "the country out of the history."
            )
        members.append(indices or [own[None]])
    return members
