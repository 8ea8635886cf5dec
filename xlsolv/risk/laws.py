"""Risk measures of a discrete, a normal or a Student loss, behind one set of methods."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import betaln, ndtr, ndtri, stdtr, stdtrit

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, NumericalError
from xlsolv.risk.discrete import check_level, distortion_measure, expected_shortfall, value_at_risk
from xlsolv.risk.distortions import Distortion
from xlsolv.risk.horizon import scale_to_horizon


@dataclass(frozen=True, eq=False)
class DiscreteLoss:
    """Losses with their probabilities, which add up to 1; without them, a sample of equally likely ones."""

    losses: FloatArray
    probabilities: FloatArray | None = None

    @property
    def mean(self) -> float:
        return float(np.average(self.losses, weights=self.probabilities))

    @property
    def std_dev(self) -> float:
        return math.sqrt(np.average((self.losses - self.mean) ** 2, weights=self.probabilities))

    def over(self, periods: float) -> "DiscreteLoss":
        """The loss over several periods, by the square-root-of-time rule."""
        return DiscreteLoss(scale_to_horizon(self.losses, self.mean, periods), self.probabilities)

    def value_at_risk(self, level: float) -> float:
        return value_at_risk(self.losses, level, self.probabilities)

    def expected_shortfall(self, level: float) -> float:
        return expected_shortfall(self.losses, level, self.probabilities)

    def distortion_measure(self, distortion: Distortion) -> float:
        return distortion_measure(self.losses, distortion, self.probabilities)


@dataclass(frozen=True)
class NormalLoss:
    """A normal loss with the given mean and standard deviation."""

    mean: float
    std_dev: float

    def __post_init__(self) -> None:
        _check_spread(self.std_dev, "standard deviation")

    def over(self, periods: float) -> "NormalLoss":
        """The sum of the losses of several independent periods."""
        return NormalLoss(scale_to_horizon(self.mean, self.mean, periods), scale_to_horizon(self.std_dev, 0, periods))

    def value_at_risk(self, level: float) -> float:
        check_level(level)
        return self.mean + self.std_dev * float(ndtri(level))

    def expected_shortfall(self, level: float) -> float:
        """mean + std_dev * phi(z) / (1 - level), with z the standard normal quantile."""
        check_level(level)
        density = math.exp(-0.5 * float(ndtri(level)) ** 2) / math.sqrt(2 * math.pi)
        return self.mean + self.std_dev * density / (1 - level)

    def distortion_measure(self, distortion: Distortion) -> float:
        return self.mean + self.std_dev * _distorted_mean(lambda x: ndtr(-x), distortion)


@dataclass(frozen=True)
class StudentLoss:
    """The loss mean + scale * T, where T is Student's t with ``dof`` degrees of freedom."""

    mean: float
    scale: float
    dof: float

    def __post_init__(self) -> None:
        _check_spread(self.scale, "scale")
        if not 1 < self.dof < math.inf:
            raise InputError(
                f"a Student t distribution with {self.dof:g} degrees of freedom has no mean. Use more than 1."
            )

    @classmethod
    def from_std_dev(cls, mean: float, std_dev: float, dof: float) -> "StudentLoss":
        """The law with this standard deviation, which is scale * sqrt(dof / (dof - 2))."""
        if not dof > 2:
            raise InputError(
                f"a Student t distribution with {dof:g} degrees of freedom has no standard deviation. Use more than 2."
            )
        return cls(mean, std_dev * math.sqrt((dof - 2) / dof), dof)

    @property
    def std_dev(self) -> float:
        return self.scale * math.sqrt(self.dof / (self.dof - 2)) if self.dof > 2 else math.inf

    def over(self, periods: float) -> "StudentLoss":
        """The loss over several periods, by the square-root-of-time rule."""
        mean, scale = scale_to_horizon(self.mean, self.mean, periods), scale_to_horizon(self.scale, 0, periods)
        return StudentLoss(mean, scale, self.dof)

    def value_at_risk(self, level: float) -> float:
        check_level(level)
        return self.mean + self.scale * float(stdtrit(self.dof, level))

    def expected_shortfall(self, level: float) -> float:
        """mean + scale * f(t) (dof + t^2) / ((dof - 1) (1 - level)), with t the quantile and f the density of T."""
        check_level(level)
        dof, t = self.dof, float(stdtrit(self.dof, level))
        density = math.exp(-(dof + 1) / 2 * math.log1p(t * t / dof) - betaln(0.5, dof / 2)) / math.sqrt(dof)
        return self.mean + self.scale * density * (dof + t * t) / ((dof - 1) * (1 - level))

    def distortion_measure(self, distortion: Distortion) -> float:
        return self.mean + self.scale * _distorted_mean(lambda x: stdtr(self.dof, -x), distortion)


Loss: TypeAlias = DiscreteLoss | NormalLoss | StudentLoss


def _check_spread(spread: float, name: str) -> None:
    if not 0 <= spread < math.inf:
        raise InputError(f"the {name} is {spread:g}. Give zero or a positive number.")


def _distorted_mean(exceedance: Callable[[FloatArray], FloatArray], distortion: Distortion) -> float:
    """The integral over x > 0 of g(S(x)) - (1 - g(1 - S(x))), for a law symmetric about 0 with exceedance S.

    In log x the integrand is smooth and dies out at both ends, even for a power tail, so equal steps converge fast.
    """
    step = 1 / 256
    x = np.exp(np.arange(-36, 300, step))
    tail = exceedance(x)
    x, tail = x[tail > 1e-300], tail[tail > 1e-300]
    # Where 1 - S rounds to 1, the lower tail of a concave distortion has no more weight than S itself.
    integrand = x * (distortion(tail) - np.minimum(1 - distortion(1 - tail), tail))
    total = float(integrand.sum()) * step
    if integrand[-1] > 1e-9 * max(total, 1.0):
        raise NumericalError(
            f"the {distortion.family} distortion with aversion {distortion.aversion:g} gives the tail of this "
            "distribution so much weight that the measure is infinite or beyond calculation. Lower the aversion."
        )
    return total
