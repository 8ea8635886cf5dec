"""The correction of a proxy's quantile by exact revaluation of scenarios around it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.results import Estimate
from xlsolv.risk.normal import normal_density

_NEAR, _BEYOND, _ELSEWHERE = 0.7, 0.15, 0.15
"""Shares of a sample: around the quantile, evenly over the worse scenarios, and thinning out over the better ones."""
_TINY = 1e-100
_WINDOW = 0.2
"""The smoothing reaches over the losses whose tail probability is within about this share of 1 - level."""


@dataclass(frozen=True)
class TailSample:
    """Scenarios drawn with unequal chances, worst first, and the probability that each stands for."""

    index: IntArray
    weight: FloatArray

    @classmethod
    def drawn(cls, order: IntArray, chance: FloatArray, weight: FloatArray, count: int, key: int) -> "TailSample":
        """One from each of ``count`` equal slices of ``chance``. It and ``weight`` are by rank in ``order``."""
        ranks = _stratified(chance, count, key)
        return cls(order[ranks], weight[ranks] / (count * chance[ranks]))


def sample_tail(losses: FloatArray, level: float, count: int, spread: float, key: int) -> TailSample:
    """Draw most scenarios with a tail probability within a factor exp(``spread``) of 1 - level.

    Every scenario has some chance, so that a proxy which ranks a bad scenario as harmless can be found out.
    """
    tail = (np.arange(len(losses)) + 0.5) / len(losses)
    distance = np.log(tail / (1 - level))
    near = np.exp(-0.5 * (distance / spread) ** 2) / tail
    beyond, elsewhere = distance < 0, (distance >= 0) / tail
    chance = _NEAR * near / near.sum() + _BEYOND * beyond / beyond.sum() + _ELSEWHERE * elsewhere / elsewhere.sum()
    ranks = _stratified(chance, count, key)
    return TailSample(np.argsort(-losses)[ranks], 1 / (len(losses) * count * chance[ranks]))


def _stratified(chance: FloatArray, count: int, key: int) -> IntArray:
    steps = (np.arange(count) + np.random.default_rng(key).random(count)) / count
    return np.asarray(np.minimum(np.searchsorted(np.cumsum(chance), steps), len(chance) - 1))


def smoothing_width(losses: FloatArray, level: float) -> float:
    """A difference of losses that is small beside the spread of the tail."""
    low, high = np.quantile(losses, 1 - (1 - level) * np.exp([_WINDOW, -_WINDOW]))
    return float(high - low) / 2


@dataclass(frozen=True)
class Revaluation:
    """The losses of a :class:`TailSample` by the proxy and by nested simulation."""

    sample: TailSample
    proxy_loss: FloatArray
    nested_loss: FloatArray
    std_error: FloatArray

    @property
    def errors(self) -> FloatArray:
        return self.nested_loss - self.proxy_loss

    @property
    def proxy_error(self) -> float:
        return net_error(self.errors, self.std_error)

    def corrections(self, proxy_quantile: float, width: float, level: float) -> tuple[Estimate, Estimate]:
        """What to add to the proxy's quantile and to its expected shortfall.

        Each is the proxy's mean error there, plus the effect of errors that cancel on average but put scenarios in the
        wrong order. Inner noise would mimic the latter, so the errors are first shrunk towards their mean until only
        the variance of the proxy's misfit is left. That variance is an estimate, whose own error counts too.
        """
        distance = self.proxy_loss - proxy_quantile
        nearest = np.argsort(np.abs(distance))[: len(distance) // 2]
        squares = (self.errors[nearest] - self.errors[nearest].mean()) ** 2
        excess = squares - self.std_error[nearest] ** 2
        misfit, misfit_error = max(float(excess.mean()), 0.0), float(excess.std()) / math.sqrt(len(excess))
        # Never much narrower than the misfit or the sample, or a few scenarios would decide everything.
        width = max(width, math.sqrt(misfit) / 2, float(np.abs(distance[nearest]).max()) / 2, _TINY)

        def with_misfit(variance: float) -> tuple[Estimate, Estimate]:
            kept = math.sqrt(min(variance / max(float(squares.mean()), _TINY), 1.0))
            return self._corrections(distance, width, kept, level)

        quantile, shortfall = (
            Estimate(best.value, math.hypot(best.std_error or 0.0, higher.value - best.value))
            for best, higher in zip(with_misfit(misfit), with_misfit(misfit + misfit_error), strict=True)
        )
        return quantile, shortfall

    def _corrections(self, distance: FloatArray, width: float, kept: float, level: float) -> tuple[Estimate, Estimate]:
        """With x the proxy's loss less its quantile and e the shrunk error, the quantile's correction d solves

            sum w Phi((x + e - d) / width) = sum w Phi(x / width).

        Both sides are smoothed probabilities of a loss past the quantile, on the same scenarios, so their sampling
        error and their smoothing bias cancel.
        """
        from scipy.optimize import brentq

        weight = self.sample.weight
        mean, mean_terms = _weighted_mean(self.errors, weight * normal_density(distance / width))
        # What is too large to be noise stays whole.
        limit = 3 * np.maximum(self.std_error, root_mean_square(self.std_error))
        exact = distance + self.errors - (1 - kept) * np.clip(self.errors - mean, -limit, limit)

        def gaps(correction: float) -> FloatArray:
            return np.asarray(weight * (ndtr((exact - correction) / width) - ndtr(distance / width)))

        reach = float(np.abs(exact).max()) + 10 * width
        correction = brentq(lambda trial: gaps(trial).sum(), -reach, reach, xtol=1e-6 * width)
        density = float((weight * normal_density((exact - correction) / width)).sum()) / width
        quantile = Estimate(correction, std_error_of_sum(gaps(correction) / density + (1 - kept) * mean_terms))

        tail_mean, tail_terms = _weighted_mean(self.errors, weight * (distance >= 0))
        misranked = weight * np.abs(exact - correction) * ((exact >= correction) != (distance >= 0)) / (1 - level)
        return quantile, Estimate(tail_mean + float(misranked.sum()), std_error_of_sum(tail_terms + misranked))


def net_error(errors: FloatArray, std_error: FloatArray) -> float:
    """The root mean square of ``errors`` that their own Monte Carlo noise does not account for."""
    return math.sqrt(max(root_mean_square(errors) ** 2 - root_mean_square(std_error) ** 2, 0.0))


def root_mean_square(values: FloatArray) -> float:
    return math.sqrt(float(np.mean(values**2)))


def std_error_of_sum(terms: FloatArray) -> float:
    """From differences of neighbours in rank, because the sample is stratified by rank."""
    return math.sqrt(float(np.sum(np.diff(terms) ** 2)) / 2)


def _weighted_mean(values: FloatArray, weights: FloatArray) -> tuple[float, FloatArray]:
    """The mean, and each value's part in its error."""
    shares = weights / weights.sum()
    mean = float((shares * values).sum())
    return mean, shares * (values - mean)
