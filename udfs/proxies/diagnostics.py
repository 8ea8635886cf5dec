"""Where a proxy is not to be trusted: outside its fitted range, and at today's state if it misses that."""

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.functions import Estimate, Missing, Table
from xlsolv.inputs import Frame
from xlsolv.proxies import Proxy

from .arguments import factor_columns


def ranges_table(proxy: Proxy, points: FloatArray) -> Table:
    lowest, highest = points.min(axis=0), points.max(axis=0)
    return Table(
        factor=proxy.basis.factors,
        low=proxy.basis.low,
        high=proxy.basis.high,
        minimum=lowest,
        maximum=highest,
        outside_share=proxy.outside_by_factor(points).mean(axis=0),
        furthest_outside=proxy.distance_outside([lowest, highest]).max(axis=0),
    )


def extrapolation(proxy: Proxy, points: FloatArray, share: float, ranges: Table) -> str:
    """A doubt that names the factor which is most often outside its range, and the one which is furthest outside."""
    if not share:
        return ""
    basis = proxy.basis
    often, far = (int(np.argmax(np.array(ranges.columns[name]))) for name in ("outside_share", "furthest_outside"))
    row = int(np.argmax(np.abs(points[:, far] - (basis.low[far] + basis.high[far]) / 2)))
    return (
        f"{100 * share:.3g}% of the scenarios are outside the fitted range, most often in '{basis.factors[often]}'. "
        f"Furthest outside is '{basis.factors[far]}': it is {points[row, far]:.4g} in scenario {row + 1:,}, and was "
        f"fitted from {basis.low[far]:.4g} to {basis.high[far]:.4g}. The proxy continues there as a straight line."
    )


def todays_state(proxy: Proxy, base_point: Frame | None) -> tuple[FloatArray, list[str]]:
    """The base point as one row, and any doubt. Unless it is given, every factor is zero."""
    if base_point is None:
        return np.zeros((1, len(proxy.basis.factors))), []
    if len(base_point.values) != 1:
        raise InputError(
            f"base_point: there are {len(base_point.values):,} rows. Give the factors' names in one row, and today's "
            "values in the row below."
        )
    return factor_columns(base_point, proxy.basis.factors, "base_point")


def base_error(proxy: Proxy, point: FloatArray, base: float, discount: float = 1.0) -> Estimate | Missing:
    """The proxy's discounted value at the base point less ``base``, with its fitting error."""
    if proxy.outside(point)[0]:
        return Missing("the base point is outside the fitted range. Give today's value of each factor as base_point.")
    std_error = None if proxy.covariance is None else discount * proxy.std_error_of_mean(point)
    return Estimate(discount * float(proxy.predict(point)[0]) - base, std_error)
