"""Fitting points, checked before any regression is tried on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.errors import InputError
from xlsolv.proxies.basis import MAX_FACTORS, Basis
from xlsolv.proxies.chunks import STREAM_ROWS, sum_over_chunks

POINTS_PER_TERM = 3
"""The fewest fitting points for each coefficient. With fewer, the residuals say too little of the noise."""
PRODUCT_SIGN = " * "
"""Stands between the pieces in a term's name, so no factor's name may hold it."""

# Smallest eigenvalues of the factors' correlation matrix.
_COLLINEAR = 1e-7
_NEARLY_COLLINEAR = 1e-3


@dataclass(frozen=True, eq=False)
class FittingData:
    """Points, their noisy values, and weights in inverse proportion to the variance of that noise."""

    box: Basis
    """The factors and their range."""
    points: FloatArray
    values: FloatArray
    weights: FloatArray

    @property
    def count(self) -> int:
        return len(self.values)

    @property
    def mean(self) -> float:
        """The weighted mean value. Regressions take it out first, to keep their sums of squares accurate."""
        return float(np.average(self.values, weights=self.weights))

    def rows(self, chosen: BoolArray) -> "FittingData":
        return FittingData(self.box, self.points[chosen], self.values[chosen], self.weights[chosen])

    def require_points(self, terms: int, model: str, remedy: str) -> None:
        if self.count < POINTS_PER_TERM * terms:
            raise InputError(
                f"{self.count:,} fitting points are too few for {model}: its {terms:,} coefficients need at least "
                f"{POINTS_PER_TERM * terms:,}. {remedy}"
            )


def as_points(points: ArrayLike) -> FloatArray:
    """Points as contiguous rows of finite numbers. A flat array holds the values of a single factor."""
    rows = np.require(points, np.float64, ["C", "W"])
    if rows.ndim < 2:
        rows = rows.reshape(-1, 1)
    if rows.ndim != 2 or not rows.size:
        raise InputError("there are no points. Give a row for each point and a column for each risk factor.")
    if not np.isfinite(rows).all():
        row = np.argmin(np.isfinite(rows).all(axis=1)) + 1
        raise InputError(f"point {row:,} holds something other than a finite number. Correct or remove it.")
    return rows


def fitting_data(
    points: ArrayLike,
    values: ArrayLike,
    factors: Sequence[str] | None,
    weights: ArrayLike | None,
    variances: ArrayLike | None,
    bounds: tuple[ArrayLike, ArrayLike] | None,
) -> FittingData:
    rows = as_points(points)
    count, width = rows.shape
    names = tuple(factors or (f"x{j + 1}" for j in range(width)))
    _check_names(names, width)
    if weights is not None and variances is not None:
        raise InputError("both weights and variances are given. A weight is 1 / variance, so keep only one of them.")
    if variances is not None:
        precision = 1 / _per_point(variances, count, "variance", positive=True)
    else:
        precision = np.ones(count) if weights is None else _per_point(weights, count, "weight", positive=True)
    lowest, highest = rows.min(axis=0), rows.max(axis=0)
    low, high = (lowest, highest) if bounds is None else (np.full(width, b, dtype=np.float64) for b in bounds)
    data = FittingData(Basis(names, low, high), rows, _per_point(values, count, "value"), precision)
    data.require_points(width + 1, f"even a linear proxy in {width} factors", "Run more points.")
    for j, name in enumerate(names):
        if lowest[j] == highest[j]:
            raise InputError(f"the factor '{name}' is {lowest[j]:g} at every fitting point. Vary it, or leave it out.")
        slack = 1e-12 * (highest[j] - lowest[j])
        if not (np.isfinite(high[j] - low[j]) and low[j] - slack <= lowest[j] and highest[j] <= high[j] + slack):
            raise InputError(
                f"the factor '{name}' runs from {lowest[j]:g} to {highest[j]:g}, beyond its bounds of {low[j]:g} "
                f"to {high[j]:g}. Widen the bounds."
            )
    return data


def check_collinearity(data: FittingData) -> list[str]:
    """Refuse factors of which one is a linear function of the others. Returns a doubt if one nearly is."""
    centre, span = data.points.mean(axis=0), data.box.high - data.box.low

    def cross_products(rows: slice) -> FloatArray:
        centred = (data.points[rows] - centre) / span
        return np.asarray(centred.T @ centred)

    products = sum_over_chunks(cross_products, data.count, STREAM_ROWS)
    lengths = np.sqrt(np.diag(products))
    eigenvalues, vectors = np.linalg.eigh(products / np.outer(lengths, lengths))
    if eigenvalues[0] >= _NEARLY_COLLINEAR:
        return []
    exact = eigenvalues[0] < _COLLINEAR
    loadings = np.linalg.norm(vectors[:, eigenvalues < (_COLLINEAR if exact else _NEARLY_COLLINEAR)], axis=1)
    involved = np.flatnonzero(loadings > (0.001 if exact else 0.05))
    names = ", ".join(f"'{data.box.factors[j]}'" for j in involved)
    if exact:
        raise InputError(
            f"the factors {names} are collinear: one is a linear function of the others, so their effects cannot "
            "be told apart. Leave one out, or vary them independently."
        )
    return [
        f"The factors {names} are nearly collinear: the proxy is valid only where they move together. Vary them "
        "independently, or leave one out."
    ]


def _check_names(names: tuple[str, ...], width: int) -> None:
    if width > MAX_FACTORS:
        raise InputError(
            f"{width:,} risk factors is past the limit of {MAX_FACTORS}. Give a row for each point and a column "
            "for each factor, and leave out the factors that do not matter."
        )
    if len(names) != width or len({name.casefold() for name in names}) != width:
        raise InputError(f"the {width} risk factors need {width} different names. Give each column its own.")
    for name in (name for name in names if PRODUCT_SIGN in name):
        raise InputError(f"the factor '{name}' has '{PRODUCT_SIGN}' in its name, which marks a product. Rename it.")


def _per_point(column: ArrayLike, count: int, noun: str, positive: bool = False) -> FloatArray:
    numbers = np.array(column, dtype=np.float64).ravel()
    if numbers.size != count:
        raise InputError(f"there are {count:,} fitting points but {numbers.size:,} {noun}s. Give one for each point.")
    valid = np.isfinite(numbers) & ((numbers > 0) | (not positive))
    if not valid.all():
        first = int(np.argmin(valid))
        raise InputError(
            f"the {noun} of fitting point {first + 1:,} is {numbers[first]:g}. "
            f"Give a {'positive' if positive else 'finite'} number, or remove the point."
        )
    return numbers
