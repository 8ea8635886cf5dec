"""Bootstrapping from dated quotes."""

import datetime as dt
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.curves import Conventions, Instruments, bootstrap, dated_bonds, dated_swaps, lower_zero_rates
from xlsolv.curves.day_counts import DayCount, Holidays, Roll
from xlsolv.errors import InputError
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.inputs import Date, Field, Records, Spread
from xlsolv.inputs.dates import maturity_ahead

from .doubts import forward_doubt, parameter_doubts
from .tables import (
    CURVE_ROWS,
    DATE_OR_TERM,
    MATURITY_NAMES,
    POSITIVE_TERM,
    PRICE,
    QUOTED_RATE,
    Frequency,
    PriceBasis,
    QuoteColumns,
    bond_prices,
    curve_table,
    intensity_table,
    mislabelled_quotes,
    quoted_instruments,
    refuse_prices,
)

DatedInstrument = Literal["swap", "ois", "bond"]
_USUAL_DAY_COUNTS: dict[DatedInstrument, DayCount] = {"ois": "act/360", "swap": "30/360", "bond": "act/act"}


_MATURITY = Field("maturity", DATE_OR_TERM, (*MATURITY_NAMES, "date", "maturity_date"), unique=True)
DatedQuotes = Annotated[Records, QuoteColumns(_MATURITY, QUOTED_RATE, PRICE)]

_OIS = [["maturity", "rate"], ["1W", "2.917%"], ["6M", "2.443%"], ["1Y", "2.222%"], ["18M", "2.126%"], ["2Y", "2.105%"]]


@worksheet_function(
    category="Curves", example=(_OIS, dt.date(2025, 1, 7), None, None, "instrument=ois"), shared=CURVE_ROWS
)
def curve_bootstrap(
    quotes: DatedQuotes,
    valuation_date: Date | None = None,
    cra: Spread = 0.0,
    *,
    instrument: DatedInstrument = "swap",
    frequency: Frequency = 1,
    day_count: DayCount | None = None,
    roll: Roll = "unadjusted",
    holidays: Holidays = "target",
    end_of_month: bool = False,
    price_basis: PriceBasis | None = None,
) -> Result:
    """Zero rates from OIS, swap or government bond quotes, with calendar dates and day counts.

    Each quote is priced exactly, with a constant forward rate back to the quote before. Coupon dates count back from
    each instrument's own maturity, and time on the curve is act/365. Without a valuation date, maturities are exact
    years and no calendar is used. The table is input for SW_CURVE with instrument=zero, or for SVENSSON_FIT.

    Parameters
    ----------
    quotes: Maturities, as dates or terms, and rates. Bonds: maturity, coupon rate and price, per 100 or per 1.
    valuation_date: The day on which the swaps start and the bonds settle.
    cra: The credit risk adjustment: taken off swap rates, or off the bonds' zero rates.
    instrument: What is quoted.
    frequency: Fixed payments a year.
    day_count: The day count of the fixed payments. Default: act/360 for OIS, 30/360 for swaps, act/act (ICMA) for
        bonds.
    roll: What happens to a payment date that is not a business day.
    holidays: Which days are not business days: the holidays of the euro's payment system, or weekends only.
    end_of_month: Whether dates that count from a month's last day stay on the last day.
    price_basis: Whether bond prices include accrued interest (dirty). Default: clean with dates, dirty without.

    Tables
    ------
    curve: maturity, spot, forward (from the row before) and discount at each quote, with annual compounding.
    intensities: maturity, and the continuously compounded spot_intensity and forward_intensity.
    repricing: maturity, date, price (with accrued interest, after the CRA) and model_price of each instrument.

    Columns
    -------
    {columns}
    price [Market price; precise], model_price [Price on the curve; precise]
    """
    century_doubt = ""
    if valuation_date is not None:
        quotes, century_doubt = _ahead(quotes, valuation_date)
        conventions = Conventions(day_count or _USUAL_DAY_COUNTS[instrument], frequency, roll, holidays, end_of_month)
        instruments = _dated(quotes, valuation_date, instrument, conventions, cra, price_basis or "clean")
    elif day_count or roll != "unadjusted" or any(isinstance(maturity, dt.date) for maturity in quotes["maturity"]):
        raise InputError("valuation_date is missing, and maturity dates, a day count or a roll need it. Give it.")
    else:
        in_years = replace(quotes, columns={**quotes.columns, "maturity": quotes["maturity"].astype(float)})
        kind: Literal["bond", "swap"] = "bond" if instrument == "bond" else "swap"
        instruments = quoted_instruments(in_years, kind, frequency, cra, price_basis=price_basis or "dirty")
    curve = bootstrap(instruments)
    years = instruments.maturities
    return Result(
        {},
        {
            "curve": curve_table(curve, years),
            "intensities": lambda: intensity_table(curve, years),
            "repricing": lambda: Table(
                maturity=years,
                date=[valuation_date and valuation_date + dt.timedelta(days=round(365 * t)) for t in years],
                price=instruments.prices,
                model_price=instruments.values(curve),
            ),
        },
        [
            mislabelled_quotes(quotes, "swap") if instrument != "bond" else "",
            "EIOPA applies no CRA to overnight-indexed swaps. Set cra to 0 to follow EIOPA."
            if cra and instrument == "ois"
            else "",
            century_doubt,
            forward_doubt(curve, _terms_by_row(quotes, valuation_date, years), quotes),
            *parameter_doubts(cra=cra),
        ],
    )


def _ahead(quotes: Records, start: dt.date) -> tuple[Records, str]:
    """The quotes with the maturities that Excel has put a century too early moved on, and a warning of it."""
    given = quotes["maturity"].tolist()
    ahead = [maturity_ahead(cell, start) if isinstance(cell, dt.date) else cell for cell in given]
    if ahead == given:
        return quotes, ""
    row = next(row for row, cell in enumerate(given) if cell != ahead[row])
    doubt = (
        f"{quotes.place(row)}: {given[row]} was read as {ahead[row]}, since a maturity lies ahead. Write four digits."
    )
    return replace(quotes, columns={**quotes.columns, "maturity": np.array(ahead, dtype=object)}), doubt


def _terms_by_row(quotes: Records, start: dt.date | None, rising: FloatArray) -> FloatArray:
    """The instruments' ``rising`` maturities, in the order of the user's rows."""
    rough = [(cell - start).days / 365 if start and isinstance(cell, dt.date) else cell for cell in quotes["maturity"]]
    return rising[np.argsort(np.argsort(rough))]


def _dated(
    quotes: Records,
    start: dt.date,
    instrument: DatedInstrument,
    conventions: Conventions,
    cra: float,
    basis: PriceBasis,
) -> Instruments:
    maturities, rates = quotes["maturity"].tolist(), quotes["rate"].tolist()
    for row, maturity in enumerate(maturities):
        if isinstance(maturity, dt.date) and not 0 < (maturity - start).days <= 365 * POSITIVE_TERM.high:
            raise quotes.error(
                row, f"{maturity} is not within 200 years after the valuation date, {start}. Correct one of them."
            )
    if instrument == "bond":
        prices = bond_prices(quotes).tolist()
        return lower_zero_rates(dated_bonds(start, maturities, rates, prices, conventions, basis == "clean"), cra)
    refuse_prices(quotes)
    return dated_swaps(start, maturities, rates, conventions, cra)
