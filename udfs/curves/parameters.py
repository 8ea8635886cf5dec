"""The credit risk adjustment and the ultimate forward rate, derived from market history."""

import datetime as dt
import re
from dataclasses import asdict
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from xlsolv.arrays import DateArray, FloatArray
from xlsolv.curves import cra_from_ois as cra_of_spreads
from xlsolv.curves import derive_ufr, real_rates, scaled_cras
from xlsolv.curves.cra import MAX_CRA, MAX_MISSING_SHARE, MIN_CRA
from xlsolv.curves.day_counts import add_months
from xlsolv.errors import InputError
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.inputs import RATE, TEXT, Date, History, LabelledMatrix, Matrix, Number, Panel, Rate, Vector
from xlsolv.inputs.headers import plain_name

from .tables import Ufr

RateHistory = Annotated[History, Panel(RATE, keep_gaps=True)]
RatesByCurrency = Annotated[LabelledMatrix, Matrix(RATE, gaps=True, row_labels=True)]
RatesByYear = Annotated[LabelledMatrix, Matrix(RATE, row_labels=True)]
EuroCra = Annotated[float, Number("a CRA", low=MIN_CRA, high=MAX_CRA, unit="decimal")]
Currencies = Annotated[NDArray[np.object_], Vector(TEXT)]
_WEEKDAYS_A_YEAR = 261
_FIRST_REAL_RATE_YEAR = 1961

_USUAL_OIS_GAP = -0.001, 0.025
_LARGE_REAL_RATE = 0.15
_LARGE_UFR_GAP = 0.02
_DAYS = [dt.date(2025, 12, day) for day in (29, 30, 31)]
_REAL_RATES = [["year", "DE", "FR"], [1961, 0.018, 0.022], [1962, 0.009, 0.011], [1963, 0.002, 0.004]]
_LEVELS = [
    ["maturity", "EUR", "BRL", "CNY", "ISK"], [1, 0.022, 0.14, 0.015, 0.075], [5, 0.026, 0.13, 0.016, 0.07],
    [10, 0.029, 0.135, 0.018, None],
]  # fmt: skip


@worksheet_function(
    category="Curves", default="cra", example=([[day, 0.0235] for day in _DAYS], [[day, 0.0193] for day in _DAYS])
)
def cra_from_ois(rates: RateHistory, ois_rates: RateHistory, valuation_date: Date | None = None) -> Result:
    """The credit risk adjustment of a currency with a liquid OIS market: EIOPA's first situation.

    It is half the mean gap between the two rates over the year to the valuation date, held within 10 to 35 bp and
    rounded to whole basis points. Missing days are interpolated; more than 20% of them is an error.

    Parameters
    ----------
    rates: Daily history of the swaps' floating rate, such as Euribor. Several tenors may stand side by side.
    ois_rates: Daily history of the OIS rate of the same tenor or tenors.
    valuation_date: The year's last day. Default: the last date that both histories reach.

    Summary
    -------
    cra [Credit risk adjustment; rate]
    unrounded [Before the corridor and rounding; rate]: Half the mean gap, before the corridor and rounding.
    mean_spread [Mean gap to the OIS rate; rate]
    days [Business days used; count]
    """
    own, ois = rates.values, ois_rates.values
    if own.shape[1] != ois.shape[1] or (own.shape[1] > 1 and rates.labels != ois_rates.labels):
        raise InputError("rates and ois_rates have different columns. Give the same tenors under the same headers.")
    if rates.dates is not None and ois_rates.dates is not None:
        end = valuation_date or min(rates.dates[-1], ois_rates.dates[-1]).item()
        # A day on which neither was quoted is a holiday.
        quoted = rates.dates[~np.isnan(own).all(axis=1)], ois_rates.dates[~np.isnan(ois).all(axis=1)]
        dates = np.union1d(*quoted)
        dates = dates[(dates > np.datetime64(add_months(end, -12))) & (dates <= np.datetime64(end))]
        if not len(dates):
            raise InputError(f"the histories have no day in the year to {end}. Check valuation_date.")
        if (end - dates[-1].item()).days > 7:
            raise InputError(f"the histories end on {dates[-1]}, before {end}. Extend them, or change valuation_date.")
        days, own, ois = dates.astype(np.float64), _on(dates, rates.dates, own), _on(dates, ois_rates.dates, ois)
    elif len(own) == len(ois) <= 366 and valuation_date is None:
        days = np.arange(float(len(own)))
    else:
        raise InputError("without dates, rates and ois_rates must be the same days of one year. Include the dates.")
    cra = cra_of_spreads(days, own, ois)
    short = len(days) < (1 - MAX_MISSING_SHARE) * _WEEKDAYS_A_YEAR
    return Result(
        {"cra": cra.value, "unrounded": cra.unrounded, "mean_spread": cra.basis, "days": len(days)},
        {},
        [
            f"Only {len(days)} days were used; the CRA is a mean over every business day of a year." if short else "",
            f"The rates lie {cra.basis * 1e4:.0f} bp above the OIS rates on average, which is implausible. Check the "
            "order of the two arguments, and their units."
            if not _USUAL_OIS_GAP[0] <= cra.basis <= _USUAL_OIS_GAP[1]
            else "",
        ],
    )


@worksheet_function(category="Curves", example=(_LEVELS, "10bp", "NOK"))
def cra_by_currency(
    rates: RatesByCurrency | None = None, euro_cra: EuroCra | None = None, as_euro: Currencies | None = None
) -> Result:
    """The credit risk adjustments of currencies without a liquid OIS market: EIOPA's second and third situations.

    In the second, a currency takes the euro's CRA. In the third, its rates are compared with the euro's, and the
    currency at the lower quartile of that ratio gets 35 bp. Give every currency of the third situation together.

    Parameters
    ----------
    rates: Maturities down, and across EUR and each currency of the third situation. Leave illiquid maturities blank.
    euro_cra: The euro's CRA, for the second situation.
    as_euro: The currencies of the second situation, such as NOK.

    Tables
    ------
    cra: currency, situation, scaling_factor, the unrounded CRA and the cra within 10 to 35 bp.

    Columns
    -------
    currency [Currency; text], situation [EIOPA's situation; count], scaling_factor [Scaling factor; number]
    unrounded [Before the corridor and rounding; rate], cra [Credit risk adjustment; rate]
    """
    followers = [] if as_euro is None else [str(currency).upper() for currency in as_euro]
    if followers and euro_cra is None:
        raise InputError("euro_cra is missing, and the currencies of as_euro take it. Give it, such as 10bp.")
    rows: list[tuple[object, ...]] = [(currency, 2, None, euro_cra, euro_cra) for currency in followers]
    if rates is not None:
        labels = _codes(rates)
        if "EUR" not in labels or len(set(labels)) < len(labels):
            raise InputError("rates: the header must name each currency once, and one of them EUR. Correct it.")
        columns = dict(zip(labels, rates.values.T, strict=True))
        others = {label: column for label, column in columns.items() if label not in ("EUR", *followers)}
        cras = scaled_cras(columns["EUR"], others) if others else {}
        rows += [(currency, 3, cra.basis, cra.unrounded, cra.value) for currency, cra in cras.items()]
    if not rows:
        raise InputError("there is no currency but the euro. Give rates for others, or name them in as_euro.")
    return Result({}, {"cra": Table.from_rows(("currency", "situation", "scaling_factor", "unrounded", "cra"), rows)})


@worksheet_function(category="Curves", default="ufr", example=(_REAL_RATES, None, 0.02, 0.033))
def ufr_derive(
    rates: RatesByYear,
    inflation: RatesByYear | None = None,
    target: Rate | None = None,
    previous_ufr: Ufr | None = None,
    *,
    target_high: Rate | None = None,
    previous_real_rate: Rate | None = None,
) -> Result:
    """The ultimate forward rate by EIOPA's method: the mean real rate since 1961 plus expected inflation.

    EIOPA averages Belgium, Germany, France, Italy, the Netherlands, the United Kingdom and the United States.

    Parameters
    ----------
    rates: Years in the first column and countries across: real rates or, with inflation, short-term nominal rates.
    inflation: Inflation rates for the same years and countries.
    target: The central bank's inflation target, or the lower end of its corridor. Without one, inflation is 2%.
    previous_ufr: Last year's UFR, from which the new one moves by 15 bp or not at all.
    target_high: The upper end of the corridor.
    previous_real_rate: Last year's expected real rate, towards which the mean is rounded to 5 bp.

    Tables
    ------
    real_rates: year and real_rate, the mean over the countries.

    Columns
    -------
    year [Year; general], real_rate [Real rate; rate]

    Summary
    -------
    ufr [Applicable ultimate forward rate; rate]
    calculated_ufr [Calculated ultimate forward rate; rate]: Expected real rate plus expected inflation.
    expected_real_rate [Expected real rate; rate]: The mean real rate, rounded if previous_real_rate is given.
    mean_real_rate [Mean real rate over all years; rate]
    expected_inflation [Expected inflation; percent]: 1%, 2%, 3% or 4%, by the target.
    """
    years = _years(rates)
    real = rates.values if inflation is None else real_rates(rates.values, _matching(inflation, rates))
    if target_high is not None:
        if target is None or target > target_high:
            raise InputError("options (target_high): give the corridor's lower end as the argument target.")
        target = (target + target_high) / 2
    yearly = real.mean(axis=1)
    complete = sorted(years) == list(range(_FIRST_REAL_RATE_YEAR, max(years) + 1))
    derived = derive_ufr(yearly, target, previous_ufr, previous_real_rate)
    doubts = ["" if complete else "EIOPA uses every year from 1961, once. These years differ: check the first column."]
    if abs(yearly[worst := int(np.abs(yearly).argmax())]) > _LARGE_REAL_RATE:
        doubts.append(f"The mean real rate of {years[worst]} is {yearly[worst]:.0%}. Check that year's rates.")
    if previous_ufr is not None and abs(previous_ufr - derived.calculated_ufr) > _LARGE_UFR_GAP:
        doubts.append(
            f"The calculated UFR, {derived.calculated_ufr:.2%}, is far from last year's {previous_ufr:.2%}. Check "
            "previous_ufr, and that the rates are real ones or come with their inflation."
        )
    return Result(
        asdict(derived),
        {"real_rates": Table(year=years, real_rate=yearly)},
        doubts,
    )


def _on(wanted: DateArray, dates: DateArray, values: FloatArray) -> FloatArray:
    rows = np.minimum(np.searchsorted(dates, wanted), len(dates) - 1)
    return np.where((dates[rows] == wanted)[:, None], values[rows], np.nan)


def _years(rates: LabelledMatrix) -> list[int]:
    labels = rates.row_labels or ()
    if odd := [label for label in labels if not re.match(r"(19|20)\d\d(-|$)", label)]:
        raise InputError(f"rates: '{odd[0]}' is not a year. Put the years, such as 1961, in the first column.")
    return [int(label[:4]) for label in labels]


def _matching(inflation: LabelledMatrix, rates: LabelledMatrix) -> FloatArray:
    """The inflation rates in the rates' order of countries."""
    if inflation.row_labels != rates.row_labels or inflation.values.shape != rates.values.shape:
        raise InputError("rates and inflation differ in their years or countries. Give both the same rows and columns.")
    own, wanted = _codes(inflation), _codes(rates)
    if len(own) < 2 or not wanted or own == wanted:
        return inflation.values
    if sorted(own) != sorted(wanted):
        raise InputError("rates and inflation name different countries. Give both the same headers.")
    return inflation.values[:, [own.index(code) for code in wanted]]


def _codes(table: LabelledMatrix) -> list[str]:
    return [plain_name(label).upper() for label in table.column_labels or ()]
