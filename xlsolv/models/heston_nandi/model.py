"""The GARCH(1, 1) model of Heston and Nandi (1997) for an equity index."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.models.base import MarketModel, Scheme


@dataclass(frozen=True)
class HestonNandi(MarketModel):
    """log return = rate dt + lambda h + sqrt(h) z, and next h = omega + beta h + alpha (z - gamma sqrt(h))².

    The variance h and the five parameters are per step of ``dt`` years; ``rate`` is annual and continuous.
    ``h0`` is the variance of the first step, by default the stationary one.
    """

    name = "Heston-Nandi GARCH"

    lambda_: float
    omega: float
    alpha: float
    beta: float
    gamma: float
    rate: float = 0.0
    dt: float = 1 / 252
    h0: float | None = None

    def __post_init__(self) -> None:
        if not (min(self.omega, self.alpha, self.beta) >= 0 and self.omega + self.alpha > 0):
            raise InputError(
                f"the GARCH model has omega = {self.omega:g}, alpha = {self.alpha:g} and beta = {self.beta:g}. "
                "None may be negative, and omega or alpha must be positive."
            )

    @property
    def persistence(self) -> float:
        """beta + alpha gamma²: the share of a shock to the variance that is left one step later."""
        return self.beta + self.alpha * self.gamma**2

    @property
    def stationary_variance(self) -> float:
        """(omega + alpha) / (1 - persistence), per step."""
        if self.persistence >= 1:
            raise InputError(
                f"the GARCH model has beta + alpha*gamma^2 = {self.persistence:.6g}, so its variance grows without "
                "limit. Lower beta, alpha or gamma until this is below 1."
            )
        return (self.omega + self.alpha) / (1 - self.persistence)

    @property
    def first_variance(self) -> float:
        return self.stationary_variance if self.h0 is None else self.h0

    @property
    def first_volatility(self) -> float:
        """The volatility of the first step, a year."""
        return math.sqrt(self.first_variance / self.dt)

    def figures(self) -> dict[str, float]:
        neutral = self.risk_neutral()
        return {
            "lambda": self.lambda_,
            "omega": self.omega,
            "alpha": self.alpha,
            "beta": self.beta,
            "gamma": self.gamma,
            "persistence": self.persistence,
            "long_run_volatility": math.sqrt(self.stationary_variance / self.dt),
            "gamma_q": neutral.gamma,
            "persistence_q": neutral.persistence,
        }

    def doubts(self) -> list[str]:
        if self.risk_neutral().persistence < 1:
            return []
        return [
            "The risk-neutral persistence is 1 or more, so that variance grows without limit over long terms. Do not "
            "use this fit for long options."
        ]

    def risk_neutral(self) -> "HestonNandi":
        """The model under Q: lambda* = -1/2 and gamma* = gamma + lambda + 1/2. The first variance stays as it is."""
        return replace(self, lambda_=-0.5, gamma=self.gamma + self.lambda_ + 0.5, h0=self.first_variance)

    def steps_in(self, years: float) -> int:
        """The number of the model's own steps in ``years``, which must be a whole one."""
        steps = round(years / self.dt)
        if steps < 1 or abs(steps * self.dt - years) > 1e-6 * years:
            raise InputError(
                f"the GARCH model moves {1 / self.dt:g} times a year, which does not give steps of {years:.6g} "
                "years. Choose a number of steps a year that divides the model's."
            )
        return steps

    def simulate(
        self, steps: int, dt: float, paths: int, rng: np.random.Generator, scheme: Scheme = "exact"
    ) -> dict[str, FloatArray]:
        """The ``index`` from 1, and the annual ``volatility`` of the next step. A discrete model has one scheme."""
        from xlsolv.models.heston_nandi import kernels

        parameters = np.array([self.lambda_, self.omega, self.alpha, self.beta, self.gamma], dtype=np.float64)
        excess, variances = kernels.simulate(
            parameters, float(self.first_variance), steps, self.steps_in(dt), paths, rng
        )
        growth = self.rate * dt * np.arange(steps + 1)[:, None]
        return {
            "index": np.exp(excess + growth),
            "volatility": np.sqrt(variances / self.dt),
            "deflator": np.repeat(np.exp(-growth), paths, axis=1),
        }
