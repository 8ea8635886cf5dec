"""The correction of a proxy's quantile on aimed scenarios, where misfit and noise differ widely between scenarios.

In a year with many extreme factors the proxy can be wrong by half the SCR. So a scenario's chance of being revalued
follows its likely error as well as its distance from the quantile.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.lsmc.aiming import AimedScenarios
from xlsolv.lsmc.fitting import FittingPoints, ValueProxy, regressor_values
from xlsolv.lsmc.revaluation import TailSample, std_error_of_sum
from xlsolv.results import Estimate
from xlsolv.risk.normal import normal_density

_DOUBTFUL, _BEYOND, _ELSEWHERE = 0.85, 0.1, 0.05
"""Shares of a sample: what may be on the wrong side of the quantile, the worse scenarios, and the better ones."""
_BIAS_LEFT = 0.2
"""So much of the bias that the jackknife removes is counted as an error, for its terms of higher order."""
_REMOTE = 5.0
"""In standard deviations of a regressor over the fitting points."""
TINY = 1e-100


def likely_errors(proxy: ValueProxy, fitting: FittingPoints) -> Callable[[FloatArray], FloatArray]:
    """The size of misfit and noise as a function of the regressors, from its logarithm at the fitting points."""
    if proxy.proxy is None:
        return lambda regressors: np.full(len(regressors), TINY)
    points = regressor_values(proxy.model, fitting.shocks)[:, proxy.varying]
    middle, spread = np.median(points, axis=0), points.std(axis=0)

    def features(regressors: FloatArray) -> FloatArray:
        scores = (regressors - middle) / spread
        remoteness = np.log1p(np.einsum("sr,sr->s", scores, scores) / len(middle))
        return np.column_stack([np.ones(len(scores)), remoteness, scores, np.abs(scores)])

    sizes = np.hypot(fitting.value - proxy(fitting.shocks), fitting.std_error)
    logs, design = np.log(sizes + 0.01 * sizes.mean() + TINY), features(points)
    # Without BLAS, whose threads would change the last digits.
    products = np.einsum("si,sj->ij", design, design) + np.diag(np.arange(design.shape[1]) > 0)
    slopes = np.linalg.solve(products, np.einsum("si,s->i", design, logs))

    least, most = np.quantile(logs, [0.05, 1.0])

    def likely(regressors: FloatArray) -> FloatArray:
        rows = features(regressors[:, proxy.varying])
        # Far out, the fit passes close to its few points, so their residuals understate its error.
        remote = np.hypot(1, (rows[:, -len(middle) :].max(axis=1) / _REMOTE) ** 2)
        return np.asarray(remote * np.exp(np.einsum("si,i->s", rows, slopes).clip(least, most)))

    return likely


def sample_doubtful(aimed: AimedScenarios, quantile: float, width: float, count: int, key: int) -> TailSample:
    """Every scenario has some chance, so that a proxy which is wrong where it seems sure can be found out."""
    order = np.argsort(-aimed.losses)
    weight, error, distance = aimed.weight[order], aimed.likely_error[order], aimed.losses[order] - quantile
    doubtful = weight * error / (error + width) * (np.hypot(1, distance / (width + 2 * error)).clip(max=1e50)) ** -3
    beyond, elsewhere = (
        weight * error * (distance >= 0),
        weight / np.maximum(np.cumsum(weight), weight[distance >= 0].sum()),
    )
    chance = sum(
        share * part / part.sum() for share, part in ((_DOUBTFUL, doubtful), (_BEYOND, beyond), (_ELSEWHERE, elsewhere))
    )
    return TailSample.drawn(order, np.asarray(chance), weight, count, key)


def decisive(weight: FloatArray, distance: FloatArray, halves: FloatArray, width: float) -> IntArray:
    """The few scenarios that each make over a quarter of the correction's variance, perhaps by one wild path."""
    squares = (weight * (ndtr(halves / width) - ndtr(distance / width))) ** 2
    return np.flatnonzero(squares.sum(axis=0) > squares.sum() / 4)


def jackknife_corrections(
    weight: FloatArray, distance: FloatArray, halves: FloatArray, width: float, level: float
) -> tuple[Estimate, Estimate]:
    """What to add to the proxy's quantile and to its expected shortfall.

    ``distance`` is the proxy's loss x, and ``halves`` are two independent nested losses y, all less the proxy's
    quantile. The quantile's correction d solves sum w Phi((y - d) / width) = sum w Phi(x / width). Inner noise raises
    a tail in proportion to its variance, so twice the figure on all pairs less that on half of them is free of it
    (Gordy and Juneja 2010).
    """
    from scipy.optimize import brentq

    whole, by_proxy = halves.mean(axis=0), ndtr(distance / width)
    reach = float(np.abs(halves).max()) + 40 * width

    def solved(losses: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Both corrections, and each scenario's part in their errors."""

        def gaps(correction: float) -> FloatArray:
            return np.asarray(weight * (ndtr((losses - correction) / width).mean(axis=0) - by_proxy))

        correction = brentq(lambda trial: gaps(trial).sum(), -reach, reach, xtol=1e-6 * width)
        density = float((weight * normal_density((losses - correction) / width).mean(axis=0)).sum()) / width
        excess = weight * (np.maximum(losses - correction, 0.0).mean(axis=0) - np.maximum(distance, 0.0)) / (1 - level)
        return np.array([correction, correction + excess.sum()]), np.array([gaps(correction) / (density or 1), excess])

    (fine, fine_terms), (rough, rough_terms) = solved(whole[None]), solved(halves)
    quantile, shortfall = (
        Estimate(float(value - bias), math.hypot(std_error_of_sum(terms), _BIAS_LEFT * bias))
        for value, bias, terms in zip(fine, rough - fine, 2 * fine_terms - rough_terms, strict=True)
    )
    return quantile, shortfall
