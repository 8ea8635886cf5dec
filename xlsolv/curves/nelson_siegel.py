"""The curves of Nelson and Siegel (1987) and Svensson (1994), fitted to zero rates by least squares.

    R(t) = beta0 + beta1 s(t / tau1) + beta2 h(t / tau1) + beta3 h(t / tau2),   s(x) = (1 - e^-x) / x,  h = s - e^-x

For given taus the betas are linear, so only the taus are searched: on a grid, and then by Levenberg-Marquardt from
the grid's best local minima. The taus are bounded and kept apart, because where two columns coincide the betas
explode while the fit hardly gains.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from xlsolv.arrays import FloatArray
from xlsolv.curves.base import Compounding, Curve, as_floats
from xlsolv.errors import InputError, NumericalError

MIN_TAU_RATIO = 1.25
_GRID_POINTS = 24
_STARTS = 10
_ITERATIONS = 60
# A beta of 10% costs as much as an error of 0.001 bp: it chooses among equally good fits and changes no other.
_RIDGE = 1e-6
_STEP = 1e-6


@dataclass(frozen=True)
class SvenssonCurve(Curve):
    """R(t) is the zero rate under ``compounding``. With ``beta3`` = 0 this is Nelson and Siegel's curve."""

    beta0: float
    beta1: float
    beta2: float
    tau1: float
    beta3: float = 0.0
    tau2: float = 1.0
    compounding: Compounding = "annual"

    def rate(self, terms: ArrayLike) -> FloatArray:
        """R(t)."""
        slope, hump = _loadings(as_floats(terms) / self.tau1)
        second_hump = _loadings(as_floats(terms) / self.tau2)[1]
        return self.beta0 + self.beta1 * slope + self.beta2 * hump + self.beta3 * second_hump

    def log_discount(self, terms: ArrayLike) -> FloatArray:
        rate = self.rate(terms)
        if self.compounding == "continuous":
            return -as_floats(terms) * rate
        if not (rate > -1).all():
            raise NumericalError(
                "the curve falls to -100% or below, where no positive discount factor exists. "
                "Check the parameters' units, or keep to the fitted maturities."
            )
        return -as_floats(terms) * np.log1p(rate)

    def instantaneous_forward(self, terms: ArrayLike) -> FloatArray:
        first, second = as_floats(terms) / self.tau1, as_floats(terms) / self.tau2
        # d(t R) / dt.
        marginal = (
            self.beta0 + (self.beta1 + self.beta2 * first) * np.exp(-first) + self.beta3 * second * np.exp(-second)
        )
        if self.compounding == "continuous":
            return as_floats(marginal)
        rate = self.rate(terms)
        return as_floats(np.log1p(rate) + (marginal - rate) / (1 + rate))


@dataclass(frozen=True, eq=False)
class SvenssonFit:
    """A fitted curve, its rates less the observed ones, and doubts about it."""

    curve: SvenssonCurve
    errors: FloatArray
    warnings: tuple[str, ...]

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


def fit_svensson(
    maturities: ArrayLike,
    rates: ArrayLike,
    humps: int = 2,
    compounding: Compounding = "annual",
    tau_min: float | None = None,
    tau_max: float | None = None,
) -> SvenssonFit:
    """Fit Svensson's curve, or with one hump Nelson and Siegel's. Maturities may be in any order and repeat.

    The taus lie from half the shortest maturity to the longest, unless told otherwise.
    """
    maturities, rates = as_floats(maturities), as_floats(rates)
    distinct = len(np.unique(maturities))
    if distinct < 2 + humps:
        raise InputError(f"this fit needs at least {2 + humps} different maturities, and has {distinct}. Add quotes.")
    low, high = tau_min or float(maturities.min()) / 2, tau_max or float(maturities.max())
    if high <= low * MIN_TAU_RATIO:
        raise InputError(f"tau_max ({high:g}) must be over {MIN_TAU_RATIO} times tau_min ({low:g}). Widen the range.")
    problem = _Problem(maturities, rates, low, high)
    position, swapped = problem.refine(*problem.starts(humps))
    taus = problem.taus(position[None], swapped[None])
    betas, taus = problem.solve(taus)[0][0].tolist(), taus[0].tolist()
    beta3, tau2 = (betas[3], taus[1]) if humps == 2 else (0.0, 1.0)
    curve = SvenssonCurve(betas[0], betas[1], betas[2], taus[0], beta3, tau2, compounding)
    doubts = []
    if distinct <= 2 + 2 * humps:
        doubts.append(
            f"{distinct} maturities cannot test {2 + 2 * humps} parameters: other curves fit equally well. Add more "
            "maturities."
        )
    if position.min() == 0 or position.max() == 1:
        doubts.append(
            "A tau is at its bound, or as near the other tau as is allowed. The parameters then have no economic "
            "meaning, so use only the curve's rates."
        )
    if max(map(abs, betas)) > 10 * np.abs(rates).max() + 0.01:
        doubts.append("The betas are large and offset each other: do not use the curve outside the fitted maturities.")
    return SvenssonFit(curve, curve.rate(maturities) - rates, tuple(doubts))


def _loadings(x: FloatArray) -> tuple[FloatArray, FloatArray]:
    safe = np.maximum(x, 1e-300)
    slope = -np.expm1(-safe) / safe
    return slope, slope - np.exp(-x)


@dataclass(frozen=True, eq=False)
class _Problem:
    """Least squares over many trial taus at once. A trial is a point of the unit interval or square."""

    maturities: FloatArray
    rates: FloatArray
    low: float
    high: float

    def taus(self, positions: FloatArray, swapped: FloatArray) -> FloatArray:
        """The first coordinate places the smaller tau, the second the larger in the room left above it."""
        low, high, apart = np.log([self.low, self.high, MIN_TAU_RATIO])
        if positions.shape[1] == 1:
            return as_floats(np.exp(low + positions * (high - low)))
        smaller = low + positions[:, 0] * (high - apart - low)
        larger = smaller + apart + positions[:, 1] * (high - apart - smaller)
        return as_floats(np.exp(np.where(swapped, [larger, smaller], [smaller, larger]).T))

    def solve(self, taus: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The best betas of each trial, and its residuals followed by its ridge terms."""
        count, columns = len(self.rates), 2 + taus.shape[1]
        slopes, humps = _loadings(self.maturities[:, None] / taus[:, None, :])
        design = np.empty((len(taus), count + columns, columns))
        design[:, :count, 0], design[:, :count, 1], design[:, :count, 2:] = 1.0, slopes[..., 0], humps
        design[:, count:] = _RIDGE * np.eye(columns)
        target = np.append(self.rates, np.zeros(columns))
        q, r = np.linalg.qr(design)
        betas = np.linalg.solve(r, (target @ q)[..., None])
        return as_floats(betas[..., 0]), (design @ betas)[..., 0] - target

    def residuals(self, positions: FloatArray, swapped: FloatArray) -> FloatArray:
        return self.solve(self.taus(positions, swapped))[1]

    def starts(self, humps: int) -> tuple[FloatArray, FloatArray]:
        """The best local minima of a grid."""
        axis = np.linspace(0.0, 1.0, _GRID_POINTS if humps == 2 else 4 * _GRID_POINTS)
        swapped, *axes = np.meshgrid(np.arange(float(humps)), *[axis] * humps, indexing="ij")
        positions = np.column_stack([coordinate.ravel() for coordinate in axes])
        losses = (self.residuals(positions, swapped.ravel()) ** 2).sum(axis=1).reshape(swapped.shape)
        padded = np.pad(losses, [(0, 0)] + [(1, 1)] * humps, constant_values=np.inf)
        nearby = sliding_window_view(padded, (1, *[3] * humps)).reshape(losses.size, -1).min(axis=1)
        minima = np.flatnonzero(losses.ravel() == nearby)
        # Where the smaller tau is at its upper bound, a whole edge of the square is one and the same trial.
        best = minima[np.unique(nearby[minima], return_index=True)[1][:_STARTS]]
        return positions[best], swapped.ravel()[best]

    def refine(self, positions: FloatArray, swapped: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Levenberg-Marquardt within the bounds, from every start together; the best end."""
        identity = np.eye(positions.shape[1])
        residuals, jacobians = self._linearise(positions, swapped)
        damping = np.full(len(positions), 1e-3)
        for _ in range(_ITERATIONS):
            gradients = (jacobians @ residuals[..., None])[..., 0]
            held = ((positions == 0) & (gradients > 0)) | ((positions == 1) & (gradients < 0))
            free = jacobians * ~held[..., None]
            curvature = free @ free.swapaxes(1, 2)
            scale = damping * np.trace(curvature, axis1=1, axis2=2) + 1e-40
            steps = np.linalg.solve(curvature + scale[:, None, None] * identity, (gradients * ~held)[..., None])[..., 0]
            if ((steps * gradients).sum(axis=1) <= 1e-9 * (residuals**2).sum(axis=1)).all():
                break
            trials = np.clip(positions - steps, 0.0, 1.0)
            new_residuals, new_jacobians = self._linearise(trials, swapped)
            better = (new_residuals**2).sum(axis=1) < (residuals**2).sum(axis=1)
            positions[better], residuals[better] = trials[better], new_residuals[better]
            jacobians[better] = new_jacobians[better]
            damping = np.where(better, np.maximum(damping / 5, 1e-12), damping * 8)
        best = (residuals**2).sum(axis=1).argmin()
        return positions[best], swapped[best]

    def _linearise(self, positions: FloatArray, swapped: FloatArray) -> tuple[FloatArray, FloatArray]:
        count, size = positions.shape
        shifted = positions[:, None, :] + _STEP * np.eye(size + 1, size, -1)
        residuals = self.residuals(shifted.reshape(-1, size), swapped.repeat(size + 1)).reshape(count, size + 1, -1)
        return residuals[:, 0], (residuals[:, 1:] - residuals[:, :1]) / _STEP
