"""The market rates behind a published Smith-Wilson curve.

The curve reprices its inputs exactly, so each is the curve's own par rate (or zero rate) plus the CRA. What has to be
found is which tenors were quoted: the extrapolation of 2027 depends on them, since it joins them by flat forwards.
"""

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.curves.base import Curve, as_floats
from xlsolv.curves.instruments import coupon_schedule, par_swaps, zero_bonds
from xlsolv.curves.smith_wilson import Convergence, SmithWilsonCurve, fit_smith_wilson

_USUAL_TENORS = (*range(1, 11), 12, 15, 20, 25, 30, 40, 50)
_NO_WEIGHT = 1e-7
# Twice what rounding to five decimals can do to one rate.
_MISFIT = 1e-5


def market_rates(curve: Curve, tenors: FloatArray, frequency: int) -> FloatArray:
    """Par rates with ``frequency`` coupons a year, or for 0 the annually compounded zero rates."""
    if not frequency:
        return curve.spot(tenors)
    owners, times, _ = coupon_schedule(tenors, frequency)
    annuities = np.bincount(owners, curve.discount(times) * np.minimum(times, 1 / frequency))
    return as_floats((1 - curve.discount(tenors)) / annuities)


def quoted_tenors(curve: SmithWilsonCurve, frequency: int) -> FloatArray:
    """The tenors with a weight b in Qb = diag(exp(-omega u)) C b, where C holds an instrument for every date u."""
    # EIOPA's dates have few decimals, so that thirteenths of a year would not fall on a swap's coupon dates.
    times = np.round(curve.times * frequency) / frequency if frequency else curve.times
    flows = np.eye(len(times))
    if frequency:
        flows += np.triu(np.ones_like(flows)) * market_rates(curve, times, frequency) / frequency
    weights = np.linalg.solve(flows, curve.qb * (1 + curve.ufr) ** times)
    return as_floats(times[np.abs(weights) > _NO_WEIGHT])


def curve_from_rounded(
    years: FloatArray, spots: FloatArray, ufr: float, alpha: float, frequency: int
) -> tuple[SmithWilsonCurve, FloatArray]:
    """Without Qb: the curve through the rounded liquid ``spots``, and its likely tenors.

    These are the usual ones, and one by one those further years without which a refit misses the published rates.
    """
    fixed = Convergence(alpha=alpha)
    curve = fit_smith_wilson(zero_bonds(years, spots), ufr, fixed).curve
    rates = market_rates(curve, years, frequency)
    quoted = np.isin(years, (*_USUAL_TENORS, years[-1]))
    while not quoted.all():
        tenors = years[quoted]
        instruments = par_swaps(tenors, rates[quoted], frequency) if frequency else zero_bonds(tenors, rates[quoted])
        misfits = np.abs(fit_smith_wilson(instruments, ufr, fixed).curve.spot(years) - spots) * ~quoted
        if misfits.max() <= _MISFIT:
            break
        quoted[misfits.argmax()] = True
    return curve, years[quoted]
