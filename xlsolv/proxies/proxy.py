"""A fitted proxy function."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.errors import InputError, NotAvailableError
from xlsolv.proxies.basis import Basis
from xlsolv.proxies.chunks import MATRIX_ROWS, over_chunks
from xlsolv.proxies.data import as_points


@dataclass(frozen=True, eq=False)
class Proxy:
    """The sum of coefficient times term. Points have a column for each of ``basis.factors``, in that order.

    ``covariance`` is that of the coefficients. It measures what the noise of the fitting values leaves
    uncertain, the choice of terms included; it cannot see a shape that the candidates all miss.
    """

    basis: Basis
    coefficients: FloatArray
    covariance: FloatArray | None = None

    def predict(self, points: ArrayLike) -> FloatArray:
        return self.basis.combine(self._points(points), self.coefficients)

    def outside(self, points: ArrayLike) -> BoolArray:
        """Whether each point has a factor outside the fitted range."""
        return np.asarray(self.outside_by_factor(points).any(axis=1))

    def outside_by_factor(self, points: ArrayLike) -> BoolArray:
        """Whether each factor of each point is outside its fitted range, by more than a cell's rounding."""
        rows, slack = self._points(points), 1e-12 * (self.basis.high - self.basis.low)
        return (rows < self.basis.low - slack) | (rows > self.basis.high + slack)

    def distance_outside(self, points: ArrayLike) -> FloatArray:
        """How far each factor of each point is outside its fitted range, as a share of that range's width."""
        rows, low, high = self._points(points), self.basis.low, self.basis.high
        return np.where(self.outside_by_factor(rows), np.maximum(low - rows, rows - high) / (high - low), 0.0)

    def std_error(self, points: ArrayLike) -> FloatArray:
        """The fitting error of the value at each point."""
        rows, covariance = self._points(points), self.known_covariance()

        def variances(chunk: slice) -> FloatArray:
            columns = self.basis.columns(rows[chunk])
            return np.asarray(np.einsum("ij,ij->j", covariance @ columns, columns))

        return np.asarray(np.sqrt(np.concatenate(list(over_chunks(variances, len(rows), MATRIX_ROWS))).clip(0.0)))

    def std_error_of_mean(self, points: ArrayLike) -> float:
        """The fitting error of the mean value over the points, in which errors of opposite sign cancel."""
        rows = self._points(points)
        ones = np.ones(len(rows))
        gradient = self.basis.project(rows, ones, ones)[0] / len(rows)
        return math.sqrt(max(float(np.einsum("i,ij,j->", gradient, self.known_covariance(), gradient)), 0.0))

    def known_covariance(self) -> FloatArray:
        if self.covariance is None:
            raise NotAvailableError("the fitting error needs the covariance of the proxy's coefficients. Pass it too.")
        return self.covariance

    def _points(self, points: ArrayLike) -> FloatArray:
        factors = self.basis.factors
        rows = as_points(np.atleast_2d(np.asarray(points)) if len(factors) > 1 else points)
        if rows.shape[1] != len(factors):
            raise InputError(
                f"the points have {rows.shape[1]} columns, but the proxy has the factors {', '.join(factors)}. "
                "Give one column for each."
            )
        return rows
