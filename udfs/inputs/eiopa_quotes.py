"""The market rates behind EIOPA's curve, and how they combine with the user's own."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.curves import SmithWilsonCurve
from xlsolv.curves.implied_quotes import curve_from_rounded, market_rates, quoted_tenors
from xlsolv.functions import Result, Table, with_gaps, worksheet_function
from xlsolv.inputs import Cell, Reading, Records, eiopa
from xlsolv.inputs.kinds import ExistingPath

from ..curves.tables import MATURITY, QUOTED_RATE, WEIGHT, QuoteColumns
from .eiopa import unrounded_curve
from .eiopa_example import example_publication

# Rates from rounded spots are this near the true ones. Those of any other day are further off.
_SAME_DAY = 2e-5


class _PathWithQb(ExistingPath):
    """The path, and the Qb_SW workbook beside it if it is a Term_Structures workbook. Both identify the call."""

    def convert(self, cell: Cell, reading: Reading) -> tuple[Path, ...]:  # type: ignore[override]
        path = super().convert(cell, reading)
        name, found = re.subn("term_structures", "qb_sw", path.name.lower())
        neighbours = sorted(path.parent.iterdir()) if found and path.is_file() else []
        beside = [file for file in neighbours if file.name.lower() == name]
        reading.files.extend(beside)
        return path, *beside


Quotes = Annotated[Records, QuoteColumns(MATURITY, QUOTED_RATE, WEIGHT)]


@dataclass(frozen=True)
class _Market:
    """One curve of a publication, as market rates before the CRA."""

    published: eiopa.PublishedCurve
    curve: SmithWilsonCurve
    tenors: FloatArray
    exact: bool

    @classmethod
    def read(cls, paths: tuple[Path, ...], country: str) -> "_Market":
        publications = [eiopa.open_publication(path) for path in paths]
        workbook = publications[0].workbook("Term_Structures")
        curves = eiopa.published_curves(workbook, False)
        published = curves[eiopa.find_country(country, curves, f"'{workbook.name}'")]
        for candidate in publications:
            if candidate.all_of("Qb_SW"):
                curve = unrounded_curve(candidate, published, country, False)
                return cls(published, curve, quoted_tenors(curve, published.frequency), True)
        years, spots = published.spots()
        liquid = years <= published.llp
        found = curve_from_rounded(years[liquid], spots[liquid], published.ufr, published.alpha, published.frequency)
        return cls(published, *found, False)

    def rates(self, tenors: FloatArray) -> FloatArray:
        # Quotes have at most seven decimals; the rest is noise from those of Qb.
        return (market_rates(self.curve, tenors, self.published.frequency) + self.published.cra).round(9)

    def largest_gap(self, tenors: FloatArray, rates: FloatArray) -> float:
        """Between these rates and EIOPA's, from one year to the last liquid point."""
        compared = (tenors >= 1) & (tenors <= self.published.llp)
        return float(np.abs(rates[compared] - self.rates(tenors[compared])).max()) if compared.any() else 0.0


@worksheet_function(category="EIOPA files", example=lambda folder: (str(example_publication(folder)),))
def eiopa_quotes(
    path: Annotated[tuple[Path, ...], _PathWithQb()],
    country: str = "EUR",
    quotes: Quotes | None = None,
    old_quotes: Quotes | None = None,
) -> Result:
    """The market rates behind EIOPA's curve, before the CRA, as SW_CURVE and FSP_CURVE take them.

    They are exact if the Qb_SW workbook is there; otherwise they come from the rounded spot rates. EIOPA's file has no
    rate past the last liquid point, so that point has the whole weight in the last liquid forward rate of 2027, as
    it has in law when no longer tenor is liquid. Your own quotes replace EIOPA's. If all of yours lie past the last
    liquid point, they are added to EIOPA's instead, and that point takes the weight that yours leave.

    Parameters
    ----------
    path: The zip file, the folder of one month, or the Term_Structures workbook, with Qb_SW beside it if you have it.
    country: A name, a country code or a currency code, such as Italy, IT or GBP.
    quotes: Your own maturities, rates before the CRA, and weights in the last liquid forward rate.
    old_quotes: What quotes held before, such as a sample. Unchanged rows are left out, unless they are of the file's
        date.

    Tables
    ------
    quotes: maturity, rate and weight.

    Columns
    -------
    rate [Rate before the CRA; rate], weight [Weight; percent]

    Summary
    -------
    source [Source of the liquid rates; text]: file or quotes: where the rates up to the last liquid point are from.
    longer_source [Source of the longer rates; text]: none, quotes, or old_quotes if those are of EIOPA's day.
    left_out [Old quotes left out; count]
    largest_gap [Largest gap between your quotes and EIOPA's; rate]: Yours are taken to be of EIOPA's instrument.
    instrument [EIOPA's instrument; text], frequency [Coupons a year; count]: The options that EIOPA's rates need.
    exact [EIOPA's rates are exact; flag]: FALSE without the Qb_SW workbook.
    """
    market = _Market.read(path, country)
    llp, frequency = market.published.llp, market.published.frequency
    tenors, rates, weights = _columns(quotes)
    old = _unchanged(tenors, rates, old_quotes)
    old_tenors, old_rates, _ = _columns(old_quotes)
    same_day = (old_tenors <= llp).any() and market.largest_gap(old_tenors, old_rates) <= _SAME_DAY
    left_out = 0 if same_day else int(old.sum())
    if left_out:
        tenors, rates, weights, old = tenors[~old], rates[~old], weights[~old], old[~old]
    liquid = tenors <= llp
    own = bool((liquid & ~old).any())
    summary = {
        "source": "quotes" if own else "file",
        "longer_source": "none" if liquid.all() else "old_quotes" if old[~liquid].all() else "quotes",
        "left_out": left_out,
        "largest_gap": market.largest_gap(tenors, rates),
        "instrument": "swap" if frequency else "zero",
        "frequency": frequency or 1,
        "exact": market.exact,
    }
    if not liquid.any():
        at_llp = np.full(len(market.tenors), np.nan)
        # Longer quotes without any weight would count for nothing. Left blank, FSP_CURVE asks for the weights.
        if not len(tenors) or np.nansum(weights):
            at_llp[-1] = max(round(1 - float(np.nansum(weights)), 12), 0.0)
        tenors, rates = np.append(market.tenors, tenors), np.append(market.rates(market.tenors), rates)
        weights = np.append(at_llp, weights)
    rounded = (
        "The rates behind EIOPA's curve come from its rounded spot rates, and their tenors are a guess. "
        "For the exact ones, give the month's zip file, or put the Qb_SW workbook beside this one."
    )
    return Result(
        summary,
        {"quotes": Table(maturity=tenors, rate=rates, weight=with_gaps(weights))},
        ["" if market.exact or liquid.any() else rounded],
    )


def _columns(quotes: Records | None) -> tuple[FloatArray, FloatArray, FloatArray]:
    if quotes is None:
        return np.empty(0), np.empty(0), np.empty(0)
    return quotes["maturity"], quotes["rate"], quotes["weight"] if "weight" in quotes else np.full(len(quotes), np.nan)


def _unchanged(tenors: FloatArray, rates: FloatArray, old_quotes: Records | None) -> BoolArray:
    """The rows that are also in ``old_quotes``. A single one among others is taken for a coincidence."""
    old_tenors, old_rates, _ = _columns(old_quotes)
    same: BoolArray = np.any((tenors[:, None] == old_tenors) & (np.abs(rates[:, None] - old_rates) < 1e-12), axis=1)
    return same if same.sum() > 1 or same.all() else np.zeros_like(same)
