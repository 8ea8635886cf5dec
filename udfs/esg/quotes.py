"""From the cells of option quotes to checked volatilities: their unit, their kind, and their place on the curve."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.curves import LogLinearCurve
from xlsolv.errors import InputError
from xlsolv.esg import G2, StepVol, SwaptionQuotes, Swaptions, fit_vol
from xlsolv.esg.index_options import UnreachableVolError
from xlsolv.functions import Group, Table
from xlsolv.inputs import Columns, Field, Reading, Records
from xlsolv.inputs.cells import Unit, as_rows, tidy
from xlsolv.inputs.grid import is_number
from xlsolv.results import with_gaps

from ..curves.tables import DATE_OR_TERM, MATURITY_NAMES
from .market import INDEX_VOL
from .swaption_range import SwaptionCells

_UNITS = {"decimal": 1.0, "pct": 1e-2, "bp": 1e-4}
_NORMAL_VOLS = 0.0003, 0.03
"""No market's median normal vol lies outside, so these also tell decimals from basis points."""
_USUAL_VOLS = 0.003, 0.015
_LEAST_YEARLY_VOL = 0.001
_FLAT_EXPIRIES = range(1, 11)


class VolUnit(Group):
    """How the swaption vols are written.

    Parameters
    ----------
    unit: The unit of the swaption vols, where the range states none: bp, pct or decimal. Default: bp or decimal, by
        their size.
    """

    unit: Unit | None = None

    def quotes(self, cells: SwaptionCells, curve: LogLinearCurve) -> tuple[SwaptionQuotes, str]:
        """Normal vols as decimals, and a warning if they look lognormal."""
        refuse_past_the_curve(curve, cells.expiries, cells.tenors, cells.places)
        if not cells.weights.any():
            raise InputError("swaption_vols: every weight is 0. Give some quotes a weight.")
        swaptions, bare = Swaptions.on(curve, cells.expiries, cells.tenors), np.logical_not(cells.unit_stated)
        guessed_bp = not self.unit and bare.any() and np.median(cells.values[bare]) >= _NORMAL_VOLS[0] * 1e4
        vols = cells.values * np.where(bare, _UNITS[self.unit or ("bp" if guessed_bp else "decimal")], 1.0)
        median, doubt = float(np.median(vols)), ""
        for i in np.flatnonzero((vols > 8 * median) | (vols < median / 20)):
            raise InputError(
                f"{cells.places[i]}: this vol is {vols[i] / median:.2g} times the median of the others. Give every vol "
                "in one unit, or leave the cell blank."
            )
        if median < _NORMAL_VOLS[0]:
            raise InputError(
                f"swaption_vols: the vols would be about {median * 1e4:.2g} bp a year, which is too small. Check the "
                "unit in the title, the headers and the option unit: 65 bp is 0.65%, or 0.0065 as a decimal."
            )
        if median > _NORMAL_VOLS[1]:
            vols, doubt = _from_lognormal(swaptions, vols)
        elif cells.called_lognormal:
            raise InputError(
                "swaption_vols: the range calls its vols lognormal or Black, but they have the size of normal vols. "
                "Give normal (Bachelier) vols, and say so in the title. If 25 means 25%, add the option unit=pct."
            )
        elif median < _LEAST_YEARLY_VOL:
            doubt = (
                f"The swaption vols were read as about {median * 1e4:.1f} bp a year, which is implausibly low. If they "
                "are bp a day, multiply them by 15.87, the square root of 252 trading days."
            )
        elif guessed_bp and median < 0.005 and _is_usual(swaptions, swaptions.from_lognormal(100 * vols)):
            doubt = (
                f"The swaption vols were read as normal vols of about {median * 1e4:.0f} bp, but they look like "
                "lognormal (Black) vols in per cent. If they are, add the option unit=pct; if not, unit=bp."
            )
        return SwaptionQuotes(swaptions, vols, cells.weights), doubt


def _is_usual(swaptions: Swaptions, vols: FloatArray) -> bool:
    return bool((swaptions.forward > 0).all() and _USUAL_VOLS[0] < np.median(vols) < _USUAL_VOLS[1])


def _from_lognormal(swaptions: Swaptions, vols: FloatArray) -> tuple[FloatArray, str]:
    normal = swaptions.from_lognormal(vols)
    looks = f"vols of about {np.median(vols):.0%} look lognormal (Black), not normal"
    if not _is_usual(swaptions, normal):
        raise InputError(
            f"swaption_vols: {looks}, and on this curve they give no believable prices. Give normal (Bachelier) vols. "
            "If 0.65 means 65 bp, add the option unit=pct."
        )
    return normal, (
        f"Swaption {looks}. They were converted on this curve, without a shift, to about "
        f"{np.median(normal) * 1e4:.0f} bp. Normal quotes are safer. If 0.65 means 65 bp, add the option unit=pct."
    )


def refuse_past_the_curve(
    curve: LogLinearCurve, expiries: FloatArray, tenors: FloatArray, places: Sequence[str]
) -> None:
    last = curve.maturities[-1]
    for i in np.flatnonzero(expiries + tenors > last + 1e-9).tolist():
        raise InputError(
            f"{places[i]}: the expiry {expiries[i]:g} plus the tenor {tenors[i]:g} is beyond the curve, which ends at "
            f"{last:g} years. Extend the curve to {(expiries + tenors).max():g} years, as SW_CURVE does, or leave "
            "such swaptions out."
        )


def as_matrix(swaptions: Swaptions, values: FloatArray) -> Table:
    """Expiries down and tenors across, blank where there is no quote."""
    (expiries, rows), (tenors, columns) = (
        np.unique(terms, return_inverse=True) for terms in (swaptions.expiries, swaptions.tenors)
    )
    matrix = np.full((len(tenors), len(expiries)), np.nan)
    matrix[columns, rows] = values
    return Table({"expiry": expiries, **{f"{n:.6g}Y": with_gaps(row) for n, row in zip(tenors, matrix, strict=True)}})


class _EquityVolRange(Columns):
    def __init__(self) -> None:
        vol_names = "implied_vol", "volatility", "implied_volatility", "equity_vol", "atm", "atm_vol", "k100"
        super().__init__(
            Field("expiry", DATE_OR_TERM, ("maturity", *MATURITY_NAMES), unique=True),
            Field("vol", INDEX_VOL, vol_names),
            Field("property_vol", INDEX_VOL, ("property", "property_implied_vol"), required=False),
            max_rows=200,
        )

    def read(self, value: Any, argument: str, reading: Reading) -> Records:
        cells = [cell for row in as_rows(value) for raw in row if (cell := tidy(raw)) is not None]
        if len(cells) == 1 and is_number(cells[0]):
            value = [["expiry", "vol"], *([expiry, cells[0]] for expiry in _FLAT_EXPIRIES)]
        return super().read(value, argument, reading)


EquityVols = Annotated[Records, _EquityVolRange()]


def fitted_vol(
    rates: G2, correlation: float, quotes: Records, name: str, today: dt.date | None
) -> tuple[StepVol, FloatArray, FloatArray]:
    """The volatility that meets the quotes of equity or of property, and their expiries and vols in rising order."""
    expiries = np.empty(len(quotes))
    for i, expiry in enumerate(quotes["expiry"]):
        if isinstance(expiry, dt.date):
            if today is None:
                raise quotes.error(i, "the expiry is a date. Add the option valuation_date, or give terms in years.")
            expiry = (expiry - today).days / 365
        if expiry <= 0 or expiry in expiries[:i]:
            raise quotes.error(i, "this expiry has passed, or is repeated. Leave it out.")
        expiries[i] = expiry
    implied = np.asarray(quotes["vol" if name == "equity" else f"{name}_vol"], dtype=np.float64)
    order = [i for i in np.argsort(expiries).tolist() if not np.isnan(implied[i])]
    try:
        return fit_vol(rates, correlation, expiries[order], implied[order], name), expiries[order], implied[order]
    except UnreachableVolError as error:
        raise quotes.error(order[error.index], str(error)) from None
