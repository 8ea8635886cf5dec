"""The two-factor Vasicek model by the Kalman filter: both measures from one history of curves."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, NumericalError
from xlsolv.models.base import MarketModel
from xlsolv.models.estimation.ascent import DEFAULT_ITERATIONS
from xlsolv.models.estimation.bands import WIDE_BAND, doubts_about_risk
from xlsolv.models.estimation.correction import Reversion, Speeds
from xlsolv.models.estimation.curve_fit import FilteredCurves
from xlsolv.models.estimation.fitting import Coordinate, Fit, Likelihood, sobol_points
from xlsolv.models.estimation.histories import CurveHistory, doubts_about_unit
from xlsolv.models.vasicek.model import PARAMETERS, Vasicek2, long_convexity

if TYPE_CHECKING:
    from xlsolv.models.vasicek.kernels import Observations

DEFAULT_STARTS = 800
WIDE_BAND_REMEDY = "Calibrate with the option robust=TRUE"
# Units in which a move of 1 is large but not absurd.
LEVEL_UNIT = 2.0**-4
_DRIFT = 2.0**-8
_SPEED = 2.0**-3
_FIRST_H = 0.005
"""Ample, since a start fits the curves badly."""


@dataclass(frozen=True)
class VasicekConstraints:
    """Lowest and highest rho, long-run mean short rate, yield at infinite maturity, and sigma of either factor."""

    rho: tuple[float, float] = (-0.97, 1.0)
    long_run_mean: tuple[float, float] = (-0.04, 0.04)
    y_infinity: tuple[float, float] = (-math.inf, math.inf)
    sigma: tuple[float, float] = (1e-6, 1.0)

    def __post_init__(self) -> None:
        for name, (low, high) in vars(self).items():
            if not high - low >= 1e-6:
                raise InputError(
                    f"the bounds on {name} are {low:g} and {high:g}. Put the lower at least 0.000001 below the upper."
                )


@dataclass(frozen=True)
class QuoteErrors:
    """What a robust fit allows each maturity: its own mean, and an error of h / weight."""

    mean_curve: FloatArray
    weights: FloatArray


def arrange(history: CurveHistory, errors: QuoteErrors | None = None) -> "Observations":
    """Group the dates by which maturities they quote, and reduce each group to what the likelihood needs."""
    from xlsolv.models.vasicek.kernels import Observations

    observed = ~np.isnan(history.quotes)
    weights = errors.weights if errors else np.ones(len(history.maturities))
    quotes = np.where(observed, history.quotes * weights, 0.0)
    run_ends = np.append(np.flatnonzero((observed[1:] != observed[:-1]).any(axis=1)) + 1, len(quotes))
    patterns, run_patterns = np.unique(observed[run_ends - 1], axis=0, return_inverse=True)
    pattern_of_date = np.repeat(run_patterns.ravel(), np.diff(run_ends, prepend=0))
    rows = np.column_stack([quotes, np.ones(len(quotes))])[np.argsort(pattern_of_date, kind="stable")]
    groups = np.split(rows, np.cumsum(np.bincount(pattern_of_date))[:-1])
    digests = [group if len(group) <= rows.shape[1] else np.linalg.qr(group, mode="r") for group in groups]
    return Observations(
        history.maturities,
        float(history.dt),
        np.ascontiguousarray(quotes.T),
        patterns.astype(np.float64),
        run_patterns.ravel().astype(np.int64),
        run_ends.astype(np.int64),
        np.ascontiguousarray(np.concatenate(digests)),
        np.cumsum([len(digest) for digest in digests], dtype=np.int64),
        history.observed_count,
        weights,
        errors.mean_curve if errors else np.empty(0),
    )


def log_weights(history: CurveHistory, errors: QuoteErrors | None) -> float:
    """What turns the log-likelihood of the weighted quotes into that of the quotes themselves."""
    return float(np.count_nonzero(~np.isnan(history.quotes), axis=0) @ np.log(errors.weights)) if errors else 0.0


def filter_vasicek(
    model: Vasicek2, history: CurveHistory, errors: QuoteErrors | None = None
) -> FilteredCurves[Vasicek2]:
    """The exact log-likelihood and the filtered factors, from the stationary distribution."""
    from xlsolv.models.vasicek.kernels import run_filter

    factors = np.empty((2, len(history.quotes)))
    log_likelihood = run_filter(model.parameters, arrange(history, errors), factors) + log_weights(history, errors)
    if not math.isfinite(log_likelihood):
        raise NumericalError(
            "the Kalman filter broke down at these parameters. Check their size, especially that of h."
        )
    x1, x2 = factors[:, -1].tolist()
    return FilteredCurves(replace(model, x1=x1, x2=x2), history, log_likelihood, factors.T)


class VasicekLikelihood(Likelihood[Vasicek2]):
    """The Kalman likelihood, with theta2_q = 0 and k1_q > k2_q: adding c to x1 and -c to x2 changes nothing.

    The three thetas that remain enter as the long-run mean, and as the offsets of theta1 and theta1_q from the values
    that best fit the mean curve. That straightens a narrow ridge, along which the thetas must follow the sigmas.
    If y_infinity is bounded, it takes the place of the second offset.
    """

    positive = ("k1", "k2", "k1_q", "k2_q", "sigma1", "sigma2", "h")
    levels = ("theta1", "theta2", "theta1_q", "long_run_mean", "y_infinity")
    fixed = ("theta2_q",)
    reverting: ClassVar = {f"k{i}": (f"theta{i}", "long_run_mean", "long_run_std_dev") for i in (1, 2)}

    def __init__(
        self,
        history: CurveHistory,
        constraints: VasicekConstraints | None = None,
        speeds: Speeds = "likelihood",
        errors: QuoteErrors | None = None,
    ) -> None:
        history.check_for_calibration("yields", least_maturities=3)
        self.history, self.data = history, arrange(history, errors)
        self.speeds, self.errors, self.log_weights = speeds, errors, log_weights(history, errors)
        self.constraints = constraints = constraints or VasicekConstraints()
        self.bounds_y_infinity = bool(np.isfinite(constraints.y_infinity).any())
        self.observations, self.years = history.observed_count, history.years
        self.doubts = doubts_about_unit(history.quotes, "yields")
        quoted = ~np.isnan(history.quotes).all(axis=0)
        self.mean_curve = history.maturities[quoted], np.nanmean(history.quotes[:, quoted], axis=0)
        rates, volatilities = np.log([1e-4, 100]), np.log(constraints.sigma)
        self.coordinates = (
            Coordinate("long_run_mean", *np.divide(constraints.long_run_mean, LEVEL_UNIT)),
            Coordinate("theta1"),
            Coordinate("y_infinity", *np.divide(constraints.y_infinity, LEVEL_UNIT)),
            Coordinate("k1", *rates),
            Coordinate("k2", *rates),
            Coordinate("k1_q", *rates),
            Coordinate("k2_q", 1e-4 / _SPEED, 10 / _SPEED),
            Coordinate("sigma1", *volatilities),
            Coordinate("sigma2", *volatilities),
            Coordinate("rho", *constraints.rho),
            Coordinate("h", *np.log([1e-7, 1])),
        )

    def _parameters(self, points: FloatArray) -> FloatArray:
        from xlsolv.models.vasicek.kernels import anchor_thetas

        mean, offset, long_end, _, _, _, slow, _, _, rho, _ = points.T
        k1, k2, gap, sigma1, sigma2, h = np.exp(points[:, [3, 4, 5, 7, 8, 10]]).T
        k2_q = slow * _SPEED
        k1_q = k2_q + gap
        if self.bounds_y_infinity:
            theta1_q = long_end * LEVEL_UNIT + long_convexity(sigma1 / k1_q, sigma2 / k2_q, rho)
        else:
            theta1_q = long_end * _DRIFT / k2_q
        theta1 = offset * LEVEL_UNIT
        columns = (
            theta1,
            mean * LEVEL_UNIT - theta1,
            k1,
            k2,
            theta1_q,
            np.zeros_like(h),
            k1_q,
            k2_q,
            sigma1,
            sigma2,
            rho,
            h,
        )
        parameters = np.column_stack(columns)
        anchor_thetas(parameters, *self.mean_curve, not self.bounds_y_infinity)
        return parameters

    def __call__(self, points: FloatArray) -> FloatArray:
        from xlsolv.models.vasicek.kernels import log_likelihoods

        return log_likelihoods(self._parameters(points), self.data) + self.log_weights

    def model(self, point: FloatArray) -> Vasicek2:
        return Vasicek2(*self._parameters(point[None])[0].tolist())

    def fitted_model(self, point: FloatArray) -> Vasicek2:
        return filter_vasicek(self.model(point), self.history, self.errors).model

    def reversions(self, model: MarketModel) -> tuple[dict[str, Reversion], float]:
        assert isinstance(model, Vasicek2)
        x1, x2 = filter_vasicek(model, self.history, self.errors).states.T
        return {"k1": Reversion("theta1", x1), "k2": Reversion("theta2", x2)}, self.history.dt

    def with_parameters(self, point: FloatArray, changes: dict[str, float]) -> Vasicek2:
        model = super().with_parameters(point, changes)
        mean = model.theta1 + model.theta2
        return replace(model, theta2=model.theta2 + float(np.clip(mean, *self.constraints.long_run_mean)) - mean)

    def alarms(self, model: MarketModel) -> list[str]:
        assert isinstance(model, Vasicek2)
        remedy = "Use RISK_CALIBRATE" if self.errors else WIDE_BAND_REMEDY
        return doubts_about_risk(model, self.history, model.theta1 + model.theta2, remedy)

    def point(self, figures: dict[str, float]) -> FloatArray:
        given = {name: figures[name] for name in PARAMETERS} | {"rho": float(np.clip(figures["rho"], -1, 1))}
        m = Vasicek2(**given).normalised()
        point = np.array([
            (m.theta1 + m.theta2) / LEVEL_UNIT,
            0.0,
            m.y_infinity / LEVEL_UNIT if self.bounds_y_infinity else 0.0,
            *np.log([m.k1, m.k2, max(m.k1_q - m.k2_q, 1e-4)]),
            m.k2_q / _SPEED,
            *np.log([m.sigma1, m.sigma2]),
            m.rho,
            math.log(m.h),
        ])  # fmt: skip
        if not self.bounds_y_infinity:
            point[2] = (m.theta1_q - self.model(point).theta1_q) * m.k2_q / _DRIFT
        point[1] = (m.theta1 - self.model(point).theta1) / LEVEL_UNIT
        return point

    def starts(self, count: int, seed: int) -> FloatArray:
        """Troiani's ranges for the long-run mean, y_infinity and the speeds; wider ones for rho and the sigmas.

        His sigmas of up to 2% all lead to one maximum on euro curves, and miss another with far larger ones.
        """
        rho_low, rho_high = self.constraints.rho
        low = [0, -0.01, 0, 0.01, 0.01, 0.01, 0.01, -3, -3, rho_low]
        high = [0.04, 0.01, 0.04, 1, 1, 1, 1, -0.7, -0.7, rho_high]
        draws = sobol_points(count, low, high, seed)
        mean, offset, y_infinity, k1, k2, speed1, speed2, exponent1, exponent2, rho = draws.T
        return np.column_stack([
            mean / LEVEL_UNIT,
            offset / LEVEL_UNIT,
            y_infinity / LEVEL_UNIT if self.bounds_y_infinity else np.zeros(count),
            *np.log([k1, k2, np.abs(speed1 - speed2) + 1e-4]),
            np.minimum(speed1, speed2) / _SPEED,
            exponent1 * math.log(10),
            exponent2 * math.log(10),
            rho,
            np.full(count, math.log(_FIRST_H)),
        ])  # fmt: skip


def calibrate_vasicek(
    history: CurveHistory,
    constraints: VasicekConstraints | None = None,
    *,
    starts: int = DEFAULT_STARTS,
    seed: int = 1,
    iterations: int = DEFAULT_ITERATIONS,
    speeds: Speeds = "likelihood",
) -> Fit[Vasicek2]:
    """Maximise the Kalman likelihood from ``starts`` Sobol points."""
    likelihood = VasicekLikelihood(history, constraints, speeds)
    fit = likelihood.fit(likelihood.starts(starts, seed), iterations)
    return replace(fit, warnings=(*fit.warnings, *doubts_about_volatility(volatility_ratio(fit.model, history))))


def filter_fit(
    fit: Fit[Vasicek2], history: CurveHistory, errors: QuoteErrors | None = None
) -> FilteredCurves[Vasicek2]:
    """The factors at the maximum of the likelihood, with the fit's model, whose speeds may have been corrected."""
    likeliest = replace(fit.model, **{name: fit.maxima[0].figures[name] for name in ("theta1", "theta2", "k1", "k2")})
    return replace(filter_vasicek(likeliest, history, errors), model=fit.model)


def step_moves(history: CurveHistory) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The maturities with enough changes over one step, the deviation of those changes, and their number."""
    changes = np.diff(history.quotes, axis=0)
    counts = np.count_nonzero(~np.isnan(changes), axis=0)
    seen = counts >= 20
    return history.maturities[seen], np.maximum(np.nanstd(changes[:, seen], axis=0), 1e-12), counts[seen]


def volatility_ratio(model: Vasicek2, history: CurveHistory) -> float | None:
    """The model's deviation of a yield's change over one step, over the history's: the median of the maturities."""
    maturities, deviations, _ = step_moves(history)
    return float(np.median(model.yield_law(maturities, history.dt).std_dev / deviations)) if len(maturities) else None


def doubts_about_volatility(ratio: float | None) -> list[str]:
    """The sigmas also bend the curve, and the likelihood may inflate them to fit its shape."""
    if ratio is None or ratio < WIDE_BAND:
        return []
    return [
        f"From one date to the next, the model is {ratio:.1f} times as volatile as its history. {WIDE_BAND_REMEDY}."
    ]
