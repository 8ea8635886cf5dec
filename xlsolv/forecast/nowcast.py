"""The VA of a day since EIOPA's last publication, from spreads already known, and the record of that method.

    VA(day) = last published VA + sum of coefficient x (spread(day) - spread(last month-end))

The interval's half-width is a multiple of

    scale² = 1/6 + months x (residual variance - 1/6) + (change / 3)² + (what stale spreads may have moved it)²

where 1/6 bp² is the rounding of two VAs, which no nearness removes, and the third term allows for coefficients
that are a third off. The multiple is the quantile of |error| / scale over the earlier one-month nowcasts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from xlsolv.arrays import DateArray, FloatArray
from xlsolv.errors import InputError, listed
from xlsolv.forecast.backtest import MAX_FORECASTS, Backtest
from xlsolv.forecast.forecasts import DEFAULT_LEVEL, new_rules_warning
from xlsolv.forecast.history import VaHistory, month_ends
from xlsolv.forecast.link import ABSURD_DEVIATIONS, MIN_CHANGES, WEAK_SHARE, Link, fit_link
from xlsolv.forecast.quick import ROUNDING_BP, WINDOW
from xlsolv.forecast.spreads import Quotes, Spreads

STALE_DAYS = 7
FAR_MONTHS = 3
_DAYS_A_MONTH = 365.25 / 12
_ROUNDING_VARIANCE = 2 / 12
_COEFFICIENT_ERROR = 1 / 3
_FEWEST_ERRORS = 12
_FROZEN_ROWS = 5


@dataclass(frozen=True)
class Nowcast:
    """``values`` and ``half_widths`` are dates by countries, in basis points."""

    history: VaHistory
    dates: DateArray
    """The dates of the spreads after the history's end. There may be none."""
    values: FloatArray
    half_widths: FloatArray
    links: tuple[Link, ...]
    """One for each country."""
    moves: FloatArray
    """Each spread's change from the history's end to the last date."""
    backtest: Backtest | None
    """Of the models no_change and nowcast. None if the history leaves no month to score."""
    warnings: tuple[str, ...]


class _Origin(NamedTuple):
    """A month-end, with all that a nowcast of one VA takes from it."""

    day: np.datetime64
    link: Link
    base: Quotes
    usual_ages: FloatArray
    """How old each spread is at a month-end, as a rule. The residuals already hold the error of that."""

    def change(self, days: DateArray, quotes: Quotes) -> tuple[FloatArray, FloatArray]:
        """The VA's change up to each of ``days``, and the scale of its error."""
        active = self.link.coefficients > 0
        coefficients, usual = self.link.coefficients[active], self.usual_ages[active]
        ages, base_ages = quotes.ages[:, active], self.base.ages[active]
        change = (quotes.values[:, active] - self.base.values[active]) @ coefficients
        # Monthly spreads dated the 1st have moved for a whole month by the day after a publication.
        elapsed = (days - self.day) / np.timedelta64(1, "D") + (base_ages - ages).max(axis=1, initial=0.0)
        unseen = np.maximum(ages - usual, 0) + np.maximum(base_ages - usual, 0)
        stale = np.sqrt(unseen / _DAYS_A_MONTH) @ (coefficients * self.link.spread_deviations[active])
        drift = elapsed / _DAYS_A_MONTH * max(self.link.residual_variance - _ROUNDING_VARIANCE, 0.0)
        return change, np.sqrt(_ROUNDING_VARIANCE + drift + (_COEFFICIENT_ERROR * change) ** 2 + stale**2)


def nowcast_va(history: VaHistory, spreads: Spreads, *, level: float = DEFAULT_LEVEL, ahead: int = 1) -> Nowcast:
    """Nowcast each date of ``spreads`` after the history, and backtest ``ahead`` months from every earlier origin."""
    history = history.with_at_least(MIN_CHANGES + 1, "a nowcast")
    ends = month_ends(history.months)
    dates = spreads.dates[spreads.dates > ends[-1]]
    if len(dates) * len(history.countries) > MAX_FORECASTS:
        raise InputError(f"dates x countries is past the limit of {MAX_FORECASTS:,}. Leave out dates or countries.")
    monthly, latest = spreads.at_month_ends(ends), spreads.on(dates)
    # A spread that has stopped would hold weight that the others can take over.
    running = np.isfinite(spreads.values[spreads.dates > ends[-1]]).any(axis=0) | (len(dates) == 0)
    monthly.values[:, ~(running & np.isfinite(monthly.values[-1]))] = np.nan
    usual_ages = _usual_ages(monthly.ages)
    va, series_of = history.distinct()
    values, widths = np.empty((2, len(dates), va.shape[1]))
    past_values, past_widths = np.full((2, *va.shape), np.nan)
    links = []
    for k, series in enumerate(va.T):
        origins = list(_origins(series, ends, monthly, usual_ages))
        if (last := origins[-1]) is None:
            raise _too_little(history, spreads, history.countries[int(np.argmax(series_of == k))])
        changes, scales = _past_changes(origins, ends, monthly, 1)
        multiples = _multiples(np.abs(np.diff(series) - changes[:-1]) / scales[:-1], level)
        changes, scales = (changes, scales) if ahead == 1 else _past_changes(origins, ends, monthly, ahead)
        past_values[:, k], past_widths[:, k] = series + changes, np.maximum(multiples * scales, ROUNDING_BP)
        change, scale = last.change(dates, latest)
        values[:, k], widths[:, k] = series[-1] + change, np.maximum(multiples[-1] * scale, ROUNDING_BP)
        links.append(last.link)
    backtest = _backtest(history, past_values[:, series_of], past_widths[:, series_of], ahead)
    by_country = tuple(links[k] for k in series_of)
    moves = spreads.on(spreads.dates[-1:]).values[0] - monthly.values[-1] if len(dates) else monthly.values[-1] * 0
    warnings = (
        *_weak_links(history, by_country, backtest),
        *_doubts_on_spreads(spreads, ends[-1], by_country, usual_ages[-1]),
        *history.warnings,
        *(new_rules_warning(dates.astype("datetime64[M]")) if len(dates) else ()),
    )
    return Nowcast(history, dates, values[:, series_of], widths[:, series_of], by_country, moves, backtest, warnings)


def _usual_ages(ages: FloatArray) -> FloatArray:
    """Months by spreads: the mean age at the month-ends so far."""
    return np.asarray(np.nancumsum(ages, axis=0) / np.maximum(np.isfinite(ages).cumsum(axis=0), 1))


def _origins(va: FloatArray, ends: DateArray, monthly: Quotes, usual_ages: FloatArray) -> Iterator[_Origin | None]:
    """Each month-end, with the link fitted to the changes up to it."""
    va_changes, spread_changes = np.diff(va), np.diff(monthly.values, axis=0)
    for t, day in enumerate(ends):
        link = fit_link(va_changes[:t], spread_changes[:t], np.isfinite(monthly.values[t]))
        yield _Origin(day, link, Quotes(monthly.values[t], monthly.ages[t]), usual_ages[t]) if link else None


def _past_changes(origins: list[_Origin | None], ends: DateArray, monthly: Quotes, ahead: int) -> FloatArray:
    """Two rows, by origin: the change nowcast for the month-end ``ahead`` months later, and its scale. Else NaN."""
    made = np.full((2, len(ends)), np.nan)
    for t, origin in enumerate(origins[:-ahead]):
        if origin is not None:
            then = slice(t + ahead, t + ahead + 1)
            made[:, t] = np.ravel(origin.change(ends[then], Quotes(monthly.values[then], monthly.ages[then])))
    return made


def _multiples(scaled_errors: FloatArray, level: float) -> FloatArray:
    """For each origin, the quantile of the scaled errors known by then; Student's t while they are too few."""
    multiples = np.full(len(scaled_errors) + 1, stdtrit(MIN_CHANGES - 1, (1 + level) / 2))
    for t in range(len(multiples)):
        known = np.sort(scaled_errors[:t][np.isfinite(scaled_errors[:t])][-WINDOW:])
        rank = int(np.ceil((len(known) + 1) * level - 1e-9))
        if len(known) >= max(rank, _FEWEST_ERRORS):
            multiples[t] = known[rank - 1]
    return multiples


def _backtest(history: VaHistory, values: FloatArray, widths: FloatArray, ahead: int) -> Backtest | None:
    rows = np.flatnonzero(np.isfinite(values).any(axis=1))
    if not len(rows):
        return None
    unchanged = np.where(np.isfinite(values), history.values, np.nan)
    models = {"no_change": unchanged[rows, None], "nowcast": values[rows, None]}
    actual = history.values[rows + ahead, None]
    return Backtest(history, history.months[rows], actual, models, {"nowcast": widths[rows, None]}, 0, ())


def _too_little(history: VaHistory, spreads: Spreads, country: str) -> InputError:
    return InputError(
        f"spreads: for {country}, no column has a value in {history.months[-1]}, the history's last month, one after "
        f"it, and {MIN_CHANGES} monthly changes in common with the history. The spreads run from {spreads.dates[0]} to "
        f"{spreads.dates[-1]}. Bring them up to date or add earlier months, with at least one value in each month."
    )


def _weak_links(history: VaHistory, links: tuple[Link, ...], backtest: Backtest | None) -> Iterator[str]:
    explained = np.array([link.explained for link in links])
    scored = np.zeros(len(links))
    if backtest is not None:
        errors, changes = ((backtest.values[model] - backtest.actual)[:, 0] for model in ("nowcast", "no_change"))
        scored = np.isfinite(errors).sum(axis=0)
        ratios = np.nansum(errors**2, axis=0) / np.maximum(np.nansum(changes**2, axis=0), 1e-12)
        explained = np.where(scored >= _FEWEST_ERRORS, 1 - ratios, explained)
    names = np.array(history.countries)
    if (weak := explained < WEAK_SHARE).any():
        yield (
            "The spreads explain little (less than half) of the monthly changes in the VA of "
            f"{listed(list(names[weak]), 20)}. "
            "Use government and corporate spreads of that currency, observed at the end of the month."
        )
    if (untested := scored < _FEWEST_ERRORS).any():
        yield (
            f"The backtest has fewer than {_FEWEST_ERRORS} months for {listed(list(names[untested]), 20)}, "
            "so the interval is untested. Add earlier months."
        )


def _doubts_on_spreads(
    spreads: Spreads, published: np.datetime64, links: tuple[Link, ...], usual_ages: FloatArray
) -> Iterator[str]:
    later = spreads.dates > published
    if not later.any():
        yield (
            f"The spreads end on {spreads.dates[-1]} and the history on {published}, so there is no day to nowcast. "
            "Add later spreads."
        )
    elif (months := (spreads.dates[-1] - published) / np.timedelta64(1, "D") / _DAYS_A_MONTH) > FAR_MONTHS + 0.1:
        yield f"The history is stale: it ends {months:.0f} months before the spreads. Add EIOPA's later publications."
    base, latest = spreads.on(np.array([published])), spreads.on(spreads.dates[-1:])
    for j, name in enumerate(spreads.names):
        since = spreads.values[later, j][np.isfinite(spreads.values[later, j])]
        seen = spreads.dates[np.isfinite(spreads.values[:, j])]
        if not any(link.used[j] for link in links):
            span = f"it runs from {seen[0]} to {seen[-1]}" if len(seen) else "it is empty"
            yield f"'{name}' is left out, because it is out of date or too short: {span}."
        if not any(link.coefficients[j] for link in links):
            continue
        if np.is_busday(seen, weekmask="Sun").all():
            yield (
                f"'{name}' is dated on Sundays. If a row holds the close of the week that follows, date it by that "
                "Friday; otherwise the nowcast and its backtest see the future."
            )
        if usual_ages[j] > STALE_DAYS:
            yield (
                f"'{name}' is dated about {usual_ages[j]:.0f} days before each month's end, and the VA is that of the "
                "last day. Use month-end or daily values, not monthly averages."
            )
        elif base.ages[0, j] > STALE_DAYS:
            yield (
                f"'{name}' is stale: on {published} its last value was {base.ages[0, j]:.0f} days old. Add a value "
                "for that day."
            )
        if later.any() and latest.ages[0, j] > STALE_DAYS:
            yield f"'{name}' is stale: its last value is {latest.ages[0, j]:.0f} days old. The interval allows for it."
        if len(since) >= _FROZEN_ROWS and np.ptp(since[-2 * _FROZEN_ROWS :]) == 0:
            yield (
                f"'{name}' may be stale: its last {min(len(since), 2 * _FROZEN_ROWS)} values are all the same. Check "
                "that the series is still updated."
            )
        usual_move = max(link.spread_deviations[j] for link in links)
        if (np.abs(since - base.values[0, j]) > ABSURD_DEVIATIONS * usual_move).any():
            yield (
                f"Since {published}, '{name}' has moved over {ABSURD_DEVIATIONS} times as much as in a usual month. "
                "Check its latest values and their unit."
            )
