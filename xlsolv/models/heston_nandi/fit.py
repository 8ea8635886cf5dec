"""The Heston-Nandi model by maximum likelihood."""

import itertools
import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.models.estimation.ascent import DEFAULT_ITERATIONS
from xlsolv.models.estimation.fitting import Coordinate, Fit, Likelihood, sobol_points
from xlsolv.models.estimation.histories import ObservationError, check_step, checked_series
from xlsolv.models.heston_nandi.model import HestonNandi

MIN_PRICES = 50
AMPLE_PRICES = 500
_SUSPICIOUS_LOG_RETURN = 0.4


class HestonNandiLikelihood(Likelihood[HestonNandi]):
    """The Gaussian likelihood of the log returns, from the stationary variance.

    With v the variance of the returns, the coordinates are 10 lambda sqrt(v), 10 omega / v, log(alpha / v), beta
    and gamma sqrt(alpha / (1 - beta)). The last lies between -1 and 1 exactly when the model is stationary.
    """

    positive = ("alpha", "beta")
    coordinates = (
        Coordinate("lambda"),
        Coordinate("omega", 0.0),
        Coordinate("alpha", math.log(1e-6), math.log(10)),
        Coordinate("beta", 0.0, 0.9999),
        Coordinate("persistence", -0.99999, 0.99999),
    )

    def __init__(self, prices: ArrayLike, rate: float = 0.0, dt: float = 1 / 252) -> None:
        check_step(dt)
        returns = _log_returns(checked_series(prices, "prices", MIN_PRICES))
        self.excess_returns = returns - rate * dt
        self.rate, self.dt, self.variance = rate, dt, float(returns.var())
        self.observations, self.years = len(returns), len(returns) * dt
        if len(returns) < AMPLE_PRICES:
            self.doubts += (f"{len(returns)} returns are few for a GARCH model: give {AMPLE_PRICES} or more.",)
        if abs(jump := returns[np.abs(returns).argmax()]) > max(_SUSPICIOUS_LOG_RETURN, 6 * returns.std()):
            self.doubts += (f"One price moves by {math.expm1(jump):.0%}. Check for a split or a typing error.",)

    def _parameters(self, points: FloatArray) -> FloatArray:
        premium, floor, log_alpha, beta, leverage = points.T
        alpha = self.variance * np.exp(log_alpha)
        lambda_ = premium / (10 * math.sqrt(self.variance))
        return np.array([lambda_, floor * self.variance / 10, alpha, beta, leverage * np.sqrt((1 - beta) / alpha)])

    def __call__(self, points: FloatArray) -> FloatArray:
        from xlsolv.models.heston_nandi.kernels import log_likelihoods

        _, omega, alpha, beta, gamma = parameters = self._parameters(points)
        return log_likelihoods(parameters, (omega + alpha) / (1 - beta - alpha * gamma**2), self.excess_returns)

    def model(self, point: FloatArray) -> HestonNandi:
        lambda_, omega, alpha, beta, gamma = self._parameters(point[None])[:, 0].tolist()
        return HestonNandi(lambda_, omega, alpha, beta, gamma, self.rate, self.dt)

    def fitted_model(self, point: FloatArray) -> HestonNandi:
        model = self.model(point)
        return replace(model, h0=float(_variances(model, self.excess_returns)[-1]))

    def point(self, figures: dict[str, float]) -> FloatArray:
        alpha, beta = figures["alpha"], figures["beta"]
        # A start on the very edge of stationarity would have an enormous first variance, and be led astray by it.
        if (persistence := beta + alpha * figures["gamma"] ** 2) > 0.995:
            alpha, beta = alpha * 0.99 / persistence, beta * 0.99 / persistence
        return np.array([
            10 * figures["lambda"] * math.sqrt(self.variance),
            10 * figures["omega"] / self.variance,
            math.log(max(alpha / self.variance, 1e-6)),
            beta,
            figures["gamma"] * math.sqrt(alpha / (1 - beta)),
        ])  # fmt: skip

    def first_guesses(self) -> FloatArray:
        """Short and long memory, with and without leverage, all at the variance of the returns."""
        guesses = itertools.product((0.3, 0.7, 0.93), (-0.3, 0.3, 0.85))
        return np.array([[0, 0, math.log((1 - beta) * (1 - tilt**2)), beta, tilt] for beta, tilt in guesses])

    def starts(self, count: int, seed: int) -> FloatArray:
        return sobol_points(count, [-1, 0, -5, 0.3, -0.5], [1, 0.5, -1, 0.97, 0.95], seed)


def _log_returns(prices: FloatArray) -> FloatArray:
    remedy = "Give the prices or index levels themselves."
    # Prices stay near their last value, while returns, also as 1 + return or 100 + percent, forget it. Medians keep
    # one mistyped price from deciding: the ratio of the two is sqrt(2) for independent normal returns.
    step, spread = np.median(np.abs(np.diff(prices))), np.median(np.abs(prices - np.median(prices)))
    if step > spread > 0:
        raise InputError(f"the values look like returns, not prices. {remedy}")
    for index in np.flatnonzero(prices <= 0)[:1]:
        raise ObservationError(int(index), f"{prices[index]:g} is not a price, and may be a return. {remedy}")
    returns = np.diff(np.log(prices))
    if returns.std() < 1e-7:
        raise InputError("the prices grow at a constant rate, so they show no volatility to estimate. Check the range.")
    return returns


def _variances(model: HestonNandi, excess_returns: FloatArray) -> FloatArray:
    from xlsolv.models.heston_nandi.kernels import filter_variances

    parameters = np.array([model.lambda_, model.omega, model.alpha, model.beta, model.gamma], dtype=np.float64)
    return filter_variances(parameters, model.stationary_variance, excess_returns)


def with_last_variance(model: HestonNandi, prices: FloatArray) -> HestonNandi:
    """The model with the variance of the step after the last of ``prices``."""
    return replace(model, h0=float(_variances(model, np.diff(np.log(prices)) - model.rate * model.dt)[-1]))


def filter_volatility(model: HestonNandi, prices: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each log return, the annual volatility expected for it the step before, and its standardised residual z."""
    returns = np.diff(np.log(np.asarray(prices, dtype=np.float64)))
    excess = returns - model.rate * model.dt
    variances = _variances(model, excess)[:-1]
    return returns, np.sqrt(variances / model.dt), (excess - model.lambda_ * variances) / np.sqrt(variances)


def calibrate_heston_nandi(
    prices: ArrayLike, rate: float = 0.0, dt: float = 1 / 252, *, iterations: int = DEFAULT_ITERATIONS
) -> Fit[HestonNandi]:
    """Fit the five parameters to prices ``dt`` years apart, at an annual risk-free ``rate``."""
    likelihood = HestonNandiLikelihood(prices, rate, dt)
    return likelihood.fit(likelihood.first_guesses(), iterations)
