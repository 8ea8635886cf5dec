"""The maturity dates of a list as years, and the valuation date that a list implies."""

import datetime as dt
import functools
from typing import Any

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet import classes
from xlsolv.balance_sheet.bond_terms import LONGEST_RESET
from xlsolv.balance_sheet.findings import Finding, doubt, fault
from xlsolv.balance_sheet.lines import among, is_blank
from xlsolv.balance_sheet.look_through import Columns
from xlsolv.curves.day_counts import years_to_maturity

_PERPETUAL_YEAR = 2200
_LAST_SHORT_MATURITY = dt.date(2028, 6, 30)
"""Without a valuation date, a short duration is refused with a later maturity, and only doubted with an earlier one,
as workbooks of 2026 may have it. The day is fixed, so that no result depends on the clock."""
_SHORT_DAYS = 770
_WITNESSES = 3
_AGREEMENT_DAYS = 75
_LEAST_SPAN_DAYS = 150
_ROUNDING_DAYS = 7
_STALE_DAYS = 93


def implied_valuation_date(columns: Columns) -> tuple[dt.date | None, str]:
    """The date on which a list was valued, if that can be told, and a warning that says how."""
    by_bonds = _date_of_durations(columns)
    date = by_bonds or max(filter(None, set(columns["valued_on"].tolist())), default=None)
    source = "the durations of the short bonds imply" if by_bonds else "the latest tripartite template has"
    warning = f"The valuation date is taken as {date}, which {source}. State it with the option valuation_date."
    return date, warning if date else ""


def _date_of_durations(columns: Columns) -> dt.date | None:
    """The month's end on which three short bonds agree, if no other bond speaks for an earlier one.

    A short fixed bond's duration is a little less than its time to maturity, so its maturity less its duration falls
    just after the valuation date. The three must differ in maturity: floaters that end together would agree too.
    """
    debt = among(columns["asset_class"], classes.BONDS) & (columns["duration"] > 0)
    bonds = {
        (maturity.toordinal() - 365.25 * duration, maturity.toordinal())
        for maturity, duration in zip(columns["maturity"][debt], columns["duration"][debt].tolist(), strict=True)
        if isinstance(maturity, dt.date) and maturity.year < _PERPETUAL_YEAR
    }
    earliest = min(bonds, default=(0.0,))[0]
    witnesses = {end for start, end in bonds if start <= earliest + _AGREEMENT_DAYS and end - start <= _SHORT_DAYS}
    if len(witnesses) < _WITNESSES or max(witnesses) - min(witnesses) < _LEAST_SPAN_DAYS:
        return None
    return dt.date.fromordinal(int(earliest) + _ROUNDING_DAYS + 1).replace(day=1) - dt.timedelta(days=1)


def stale_holdings(columns: Columns, valuation_date: dt.date | None) -> Finding:
    """The holdings from a tripartite template of another quarter."""
    dates = columns["valued_on"]
    stated = set(dates[: 1 if dates.strides == (0,) else None].tolist()) - {None}
    stale = [date for date in stated if valuation_date and abs((date - valuation_date).days) > _STALE_DAYS]
    return doubt(
        among(dates, stale) if stale else np.zeros(len(dates), dtype=bool),
        lambda i: (
            f"this holding is as of {dates[i]}, but the valuation date is {valuation_date}. Give that day's file."
        ),
    )


def in_years(columns: Columns, valuation_date: dt.date | None) -> tuple[FloatArray, list[Finding]]:
    """Each maturity in years; NaN for a perpetual, and for a date that cannot be used."""
    given = columns["maturity"]

    @functools.cache
    def one(maturity: Any) -> float:
        if not isinstance(maturity, dt.date):
            return np.nan if maturity is None else float(maturity)
        if valuation_date is None or maturity <= valuation_date or maturity.year >= _PERPETUAL_YEAR:
            return np.nan
        return years_to_maturity(valuation_date, maturity)

    years = np.array(list(map(one, given.tolist())), dtype=float)
    unknown = np.isnan(years) & ~is_blank(given)
    if not unknown.any():
        return years, []
    debt = unknown & among(columns["asset_class"], classes.RATE_SENSITIVE) & (columns["value"] > 0)
    with_terms = among(columns["asset_class"], classes.REVALUED_DERIVATIVES) & ~is_blank(columns["nominal"])
    no_duration, described = is_blank(columns["duration"]), ~is_blank(columns["nominal"] + columns["coupon"])
    needed = (unknown & with_terms) | debt & (described | no_duration)
    perpetual = unknown.copy()
    perpetual[unknown] = [maturity.year >= _PERPETUAL_YEAR for maturity in given[unknown]]
    resets = doubt(
        perpetual & debt & (columns["duration"] <= LONGEST_RESET) & is_blank(columns["spread_duration"]),
        "this perpetual bond has a short duration, which is used for spread risk too. Enter its spread_duration.",
    )
    if valuation_date is None:
        reported = needed & debt & ~perpetual & ~no_duration & ~is_blank(columns["cic"])
        alone = doubt(reported, "this bond is valued from its duration alone. Add the option valuation_date.")
        return years, [*_undated(columns, needed & ~perpetual & ~reported, debt & ~perpetual), alone, resets]
    past = unknown.copy()
    past[unknown] = [maturity <= valuation_date for maturity in given[unknown]]
    matured = past & needed & (with_terms | no_duration | is_blank(columns["cic"]))

    def message(line: int) -> str:
        return (
            f"the maturity, {given[line]}, is not after the valuation date, {valuation_date}. Correct one of them, "
            "or class a redemption that is due as a receivable."
        )

    return years, [fault(matured, message), doubt(past & debt & ~matured, message), resets]


def _undated(columns: Columns, needed: BoolArray, debt: BoolArray) -> list[Finding]:
    """Maturity dates without a valuation date. A short duration may then hide a floater."""
    charged = debt & is_blank(columns["spread_duration"]) & ~among(columns["asset_class"], classes.EXEMPT_BONDS)
    short = charged & (columns["duration"] <= LONGEST_RESET)
    floaters = short.copy()
    floaters[short] = [maturity > _LAST_SHORT_MATURITY for maturity in columns["maturity"][short]]
    floaters |= charged & among(columns["interest_type"], ["floating"])
    return [
        fault(needed | floaters, "the maturity is a date. Add the option valuation_date, or enter it in years."),
        doubt(
            short & ~needed & ~floaters,
            "the spread risk is too low if this is a floating-rate bond. Add the option valuation_date, so that its "
            "maturity can be used.",
        ),
    ]
