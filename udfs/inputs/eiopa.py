"""EIOPA's own files: curves, parameters, spreads, portfolios and the history of the volatility adjustment."""

from itertools import pairwise

import numpy as np

from xlsolv import progress
from xlsolv.curves import LogLinearCurve, SmithWilsonCurve
from xlsolv.errors import InputError
from xlsolv.functions import Missing, Result, Table, with_gaps, worksheet_function
from xlsolv.functions.declaration import Example
from xlsolv.inputs import InputPath, eiopa
from xlsolv.inputs.eiopa.spreads import Sector

from ..curves.doubts import forward_doubt
from ..curves.tables import curve_table
from ..ltg.matching import SPREAD_ROWS, spread_table
from .eiopa_example import example_publication

_CATEGORY = "EIOPA files"
_FILES_IN_A_SECOND = 12
# Half of the last published decimal, with room for the file's floating-point noise.
_ROUNDING = 5.1e-6
_ROWS = SPREAD_ROWS | {
    "path": "path: The zip file as downloaded, the workbook, or the folder into which one month was unpacked.",
    "country": "country: A name, a country code or a currency code, such as Italy, IT or GBP.",
    "parameters": """
        alpha [Speed of convergence (alpha); precise]: The speed of convergence of the curve shown.
        ufr [Ultimate forward rate; rate], cra [Credit risk adjustment; rate]: The ultimate forward rate and the credit
            risk adjustment, as decimals.
        va [Published volatility adjustment; rate]: The volatility adjustment that EIOPA publishes for the country,
            whichever curve is shown.
        va_in_curve [Volatility adjustment in the curve; rate]: How much of it the curve shown contains: 0 unless
            with_va.
        llp [Last liquid point (years); general], convergence_period [Convergence period (years); general]: The last
            liquid point, and the years from it to the convergence point.
        frequency [Coupons a year; count]: Coupons a year of the swaps; 0 for a curve from government zero rates.
        date [Reference date; date]: The reference date, read from the file's content.
        country [Country; text], curve_id [Identifier of the curve; text]: EIOPA's name and identifier of the curve.
    """,
}


def _example(*arguments: object) -> Example:
    return lambda folder: (str(example_publication(folder)), *arguments)


def unrounded_curve(
    publication: eiopa.Publication, published: eiopa.PublishedCurve, country: str, with_va: bool
) -> SmithWilsonCurve:
    """A published curve rebuilt from the calibration vector in ``publication``, which must be of the same month."""
    rebuilt = SmithWilsonCurve(*eiopa.calibration_vector(publication, country, with_va), published.ufr, published.alpha)
    maturities, spots = published.spots()
    if np.abs(rebuilt.spot(maturities) - spots).max() > _ROUNDING:
        raise InputError("the Qb_SW workbook does not give the published rates. Check that it is of the same month.")
    return rebuilt


@worksheet_function(category=_CATEGORY, example=_example("Euro", True), shared=_ROWS)
def eiopa_curve(path: InputPath, country: str = "EUR", with_va: bool = False) -> Result:
    """A risk-free curve as EIOPA publishes it, from the month's zip file or its Term_Structures workbook.

    Forward rates and discount factors follow from the published spot rates, which have five decimals.

    Parameters
    ----------
    {path}
    {country}
    with_va: TRUE for the curve with the volatility adjustment.

    Tables
    ------
    curve: maturity, spot, forward (from the row before) and discount, with annual compounding.
    unrounded: The same table rebuilt from the calibration vector, if the Qb_SW workbook is there too.

    Summary
    -------
    {parameters}
    """
    publication = eiopa.open_publication(path)
    workbook = publication.workbook("Term_Structures")

    def published(with_va: bool) -> eiopa.PublishedCurve:
        curves = eiopa.published_curves(workbook, with_va)
        return curves[eiopa.find_country(country, curves, f"'{workbook.name}'")]

    curve = published(with_va)
    maturities, spots = curve.spots()
    no_va = f"EIOPA publishes no volatility adjustment for {curve.name}."

    def published_va() -> float | Missing:
        va = (curve if with_va else published(True)).va
        return Missing(no_va) if va is None else va

    def unrounded() -> Table | Missing:
        if not publication.all_of("Qb_SW"):
            return Missing("it needs the Qb_SW workbook too. Give the month's zip file or folder.")
        return curve_table(unrounded_curve(publication, curve, country, with_va), maturities)

    rounded = LogLinearCurve.from_spots(maturities, spots)
    table = curve_table(rounded, maturities)
    return Result(
        {
            "alpha": curve.alpha,
            "ufr": curve.ufr,
            "cra": curve.cra,
            "va": published_va,
            "va_in_curve": curve.va or 0.0,
            "llp": curve.llp,
            "convergence_period": curve.convergence_period,
            "frequency": curve.frequency,
            "date": curve.date,
            "country": curve.name,
            "curve_id": curve.curve_id,
        },
        # The spot rates are the file's own numbers, not ones that have been through a logarithm and back.
        {"curve": Table({**table.columns, "spot": spots}), "unrounded": unrounded},
        [
            f"{no_va} This is the basic curve." if with_va and curve.va is None else "",
            forward_doubt(rounded, maturities),
        ],
    )


@worksheet_function(category=_CATEGORY, example=_example(True), shared=_ROWS)
def eiopa_parameters(path: InputPath, with_va: bool = False) -> Result:
    """The parameters of every curve in EIOPA's zip file or Term_Structures workbook.

    Parameters
    ----------
    {path}
    with_va: TRUE for those of the curves with the volatility adjustment.

    Tables
    ------
    parameters: code, name, date, frequency, llp, convergence_period, ufr, alpha, cra, va, va_in_curve and curve_id,
        as in EIOPA_CURVE. Rates are decimals, and va is blank where EIOPA publishes none.

    Columns
    -------
    code [Country code; text], name [Country; text]
    {parameters}
    """
    workbook = eiopa.open_publication(path).workbook("Term_Structures")
    curves = eiopa.published_curves(workbook, with_va)
    adjusted = curves if with_va else eiopa.published_curves(workbook, True)
    names = ("code", "name", "date", "frequency", "llp", "convergence_period", "ufr", "alpha", "cra")
    columns = {name: [getattr(curve, name) for curve in curves.values()] for name in names}
    columns["va"] = [adjusted[code].va if code in adjusted else None for code in curves]
    columns["va_in_curve"] = [curve.va or 0.0 for curve in curves.values()]
    columns["curve_id"] = [curve.curve_id for curve in curves.values()]
    return Result({}, {"parameters": Table(columns)})


@worksheet_function(category=_CATEGORY, example=_example("EUR"), shared=_ROWS)
def eiopa_qb(path: InputPath, country: str = "EUR", with_va: bool = False) -> Result:
    """A curve's Smith-Wilson calibration vector, from EIOPA's zip file or Qb_SW workbook, for SW_FROM_QB.

    Parameters
    ----------
    {path}
    {country}
    with_va: TRUE for the vector of the curve with the volatility adjustment.

    Tables
    ------
    qb: maturity and qb.

    Columns
    -------
    qb [Calibration vector; precise]
    """
    times, qb = eiopa.calibration_vector(eiopa.open_publication(path), country, with_va)
    return Result({}, {"qb": Table(maturity=times, qb=qb)})


@worksheet_function(category=_CATEGORY, example=_example("EUR", "financial"), shared=_ROWS)
def eiopa_corporate_spreads(path: InputPath, currency: str = "EUR", sector: Sector = "financial") -> Result:
    """EIOPA's fundamental spreads of corporate bonds, with their parts, from the zip file or PD_CoD workbook.

    Parameters
    ----------
    {path}
    currency: The bonds' currency.
    sector: financial or non_financial.

    Tables
    ------
    spreads: For 1 to 30 years and each step, as decimals: maturity, step, pd (a probability), pd_spread, cod, ltas
        (published for EUR, GBP and USD only), fs and residual_fs.

    Columns
    -------
    {spread_columns}

    Summary
    -------
    currency [Currency; text]: The currency that was read.
    """
    found = eiopa.corporate_spreads(eiopa.open_publication(path), currency, sector)
    table = spread_table(found.pd, found.pd_spread, found.cod, found.ltas, found.fs)
    return Result({"currency": found.currency}, {"spreads": table})


@worksheet_function(category=_CATEGORY, example=_example("Italy"), shared=_ROWS)
def eiopa_government_spreads(path: InputPath, country: str = "EUR") -> Result:
    """EIOPA's long-term average and fundamental spreads of a government, from the zip file or PD_CoD workbook.

    Parameters
    ----------
    {path}
    {country}

    Tables
    ------
    spreads: maturity, ltas and fs, as decimals. Early workbooks publish no fs, which is then blank.

    Columns
    -------
    {spread_columns}
    """
    found = eiopa.government_spreads(eiopa.open_publication(path), country)
    years = np.arange(1, len(found.ltas) + 1)
    table = Table(maturity=years, ltas=found.ltas, fs=[None] * len(years) if found.fs is None else found.fs)
    doubt = "This workbook has no fundamental spreads of governments: apply GOVERNMENT_FS to ltas."
    return Result({}, {"spreads": table}, [doubt if found.fs is None else ""])


@worksheet_function(category=_CATEGORY, example=_example("EUR"), shared=_ROWS)
def eiopa_va_portfolio(path: InputPath, country: str = "EUR", national: bool = False) -> Result:
    """EIOPA's representative portfolio for the volatility adjustment, from the zip file or VA_portfolios workbook.

    EIOPA does not publish the bonds' yields: add them, and ltas or fs, beside the table for VOLATILITY_ADJUSTMENT.

    Parameters
    ----------
    {path}
    {country}
    national: TRUE for the country's own portfolio instead of its currency's.

    Tables
    ------
    portfolio: issuer, class, weight (a share of all reference assets) and duration of each model bond.

    Columns
    -------
    issuer [Issuer; text], class [Asset class; text], weight [Weight; percent]
    duration [Duration (years); small_amount]
    """
    holdings = eiopa.representative_portfolio(eiopa.open_publication(path), country, national)
    rows = [(bond.issuer, bond.bond_class, bond.weight, bond.duration) for bond in holdings]
    return Result({}, {"portfolio": Table.from_rows(("issuer", "class", "weight", "duration"), rows)})


@worksheet_function(
    category=_CATEGORY,
    example=lambda folder: (str(example_publication(folder).parent),),
    heavy=lambda values: len(eiopa.candidate_files(values["folder"])) > _FILES_IN_A_SECOND,
)
def eiopa_va_history(folder: InputPath) -> Result:
    """The published volatility adjustments of every month in a folder of EIOPA's files, for VA_FORECAST.

    Zip files and Term_Structures workbooks may be mixed, and lie in subfolders. Over twelve files make it a long
    calculation.

    Parameters
    ----------
    folder: The folder.

    Tables
    ------
    history: Dates down, oldest first, and countries across, in basis points; blank where EIOPA gives none.

    Columns
    -------
    history.* [Volatility adjustment; bp]

    Summary
    -------
    dates [Number of dates found; count], first_date [Oldest date; date], last_date [Newest date; date]
    """
    history = eiopa.va_history(folder, lambda share: progress.report(share, "Reading EIOPA's files"))
    dates = history.dates
    columns = {f"{code} (bp)": with_gaps(vas) for code, vas in zip(history.codes, history.basis_points.T, strict=True)}
    gaps = [f"{before} and {after}" for before, after in pairwise(dates) if (after - before).days > 31]
    return Result(
        {"dates": len(dates), "first_date": dates[0], "last_date": dates[-1]},
        {"history": Table({"date": dates, **columns})},
        [
            f"Months are missing between {'; '.join(gaps[:5])}." if gaps else "",
            f"These files do not hold EIOPA's curves, and are left out: {', '.join(history.skipped[:5])}."
            if history.skipped
            else "",
        ],
    )
