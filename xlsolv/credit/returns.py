"""The law of an asset's returns, and its regression on the market's. All figures are per period of the data."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaln, polygamma

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, NumericalError
from xlsolv.models.estimation.histories import checked_series
from xlsolv.results import Estimate
from xlsolv.risk import StudentLoss

LEAST_RETURNS = 10
DOF_BOUNDS = 1.01, 1000.0


@dataclass(frozen=True)
class NormalFit:
    mean: Estimate
    std_dev: Estimate
    log_likelihood: float
    skewness: float
    excess_kurtosis: float


@dataclass(frozen=True)
class StudentFit:
    """The return is mean + scale * T, where T is Student's t with ``dof`` degrees of freedom."""

    mean: Estimate
    scale: Estimate
    dof: Estimate
    log_likelihood: float

    @property
    def std_dev(self) -> float:
        return StudentLoss(-self.mean.value, self.scale.value, self.dof.value).std_dev

    @property
    def at_bound(self) -> bool:
        return not DOF_BOUNDS[0] * 1.001 < self.dof.value < DOF_BOUNDS[1] / 1.001


@dataclass(frozen=True)
class MarketRegression:
    alpha: Estimate
    beta: Estimate
    residual_std: float
    correlation: float


def fit_normal(returns: ArrayLike) -> NormalFit:
    """Maximum likelihood, so the variance is divided by the number of returns."""
    values = checked_series(returns, "returns", LEAST_RETURNS)
    count, mean, std = len(values), float(values.mean()), float(values.std())
    standard = (values - mean) / std
    return NormalFit(
        Estimate(mean, std / math.sqrt(count)),
        Estimate(std, std / math.sqrt(2 * count)),
        -count * (math.log(2 * math.pi * std * std) + 1) / 2,
        float(np.mean(standard**3)),
        float(np.mean(standard**4)) - 3,
    )


def fit_student(returns: ArrayLike) -> StudentFit:
    """Maximum likelihood: a search over the degrees of freedom, with mean and scale by reweighted least squares."""
    from scipy.optimize import minimize_scalar

    values = checked_series(returns, "returns", LEAST_RETURNS)
    count = len(values)
    if np.unique(values, return_counts=True)[1].max() >= 0.45 * count:
        raise NumericalError(
            "about half the returns or more are equal, so no Student t distribution fits. Remove stale prices."
        )

    def fitted(dof: float) -> tuple[float, float, float]:
        mean, scale = float(np.median(values)), float(values.std())
        for _ in range(2000):
            weights = 1 / (dof + np.square((values - mean) / scale))
            previous = mean, scale
            mean = float(np.average(values, weights=weights))
            scale = math.sqrt(np.average(np.square(values - mean), weights=weights))
            if math.dist(previous, (mean, scale)) < 1e-11 * scale:
                break
        kernel = float(np.log1p(np.square((values - mean) / scale) / dof).sum())
        return mean, scale, -count * (math.log(scale * math.sqrt(dof)) + betaln(0.5, dof / 2)) - (dof + 1) / 2 * kernel

    search = minimize_scalar(
        lambda log_dof: -fitted(math.exp(log_dof))[2], bounds=np.log(DOF_BOUNDS), options={"xatol": 1e-7}
    )
    dof = math.exp(search.x)
    mean, scale, log_likelihood = fitted(dof)
    errors = np.sqrt(np.diag(np.linalg.inv(count * _student_information(dof)))) * [scale, scale, 1.0]
    return StudentFit(Estimate(mean, errors[0]), Estimate(scale, errors[1]), Estimate(dof, errors[2]), log_likelihood)


def _student_information(dof: float) -> FloatArray:
    """The Fisher information of one return about mean, scale and degrees of freedom, at a scale of 1."""
    cross = -2 / ((dof + 1) * (dof + 3))
    shape = (polygamma(1, dof / 2) - polygamma(1, (dof + 1) / 2)) / 4 - (dof + 5) / (2 * dof * (dof + 1) * (dof + 3))
    return np.array([[(dof + 1) / (dof + 3), 0, 0], [0, 2 * dof / (dof + 3), cross], [0, cross, shape]])


def regress_on_market(asset: ArrayLike, market: ArrayLike) -> MarketRegression:
    """Least squares of asset = alpha + beta * market + error, with the classical standard errors."""
    y = checked_series(asset, "asset's returns", LEAST_RETURNS)
    x = checked_series(market, "market's returns", LEAST_RETURNS)
    if len(x) != len(y):
        raise InputError(f"the asset has {len(y):,} returns and the market {len(x):,}. Give both with their dates.")
    dx, dy = x - x.mean(), y - y.mean()
    spread = float((dx * dx).sum())
    beta = float((dx * dy).sum()) / spread
    residual_std = math.sqrt(np.square(dy - beta * dx).sum() / (len(x) - 2))
    return MarketRegression(
        Estimate(float(y.mean() - beta * x.mean()), residual_std * math.sqrt(1 / len(x) + x.mean() ** 2 / spread)),
        Estimate(beta, residual_std / math.sqrt(spread)),
        residual_std,
        float(np.clip(beta * math.sqrt(spread / (dy * dy).sum()), -1.0, 1.0)),
    )
