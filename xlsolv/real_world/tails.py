"""Student's t distribution. Its degrees of freedom are called the tail, and a tail of None is the normal one."""

import functools

import numpy as np
from scipy.special import gammainccinv, ndtr, ndtri, stdtr, stdtrit

from xlsolv.arrays import FloatArray

LEVEL = 0.995
# Exact quantiles of a million points take a second for each factor. Tables on even grids agree to five digits.
_NODES = 8193
_NORMAL_REACH = 8.5
_SCORE_REACH = 8.0
"""In asinh of the score, which is about 1,500."""


def quantile(tail: float | None, probability: float = LEVEL) -> float:
    return float(ndtri(probability) if tail is None else stdtrit(tail, probability))


def deviations(tail: float | None, probability: float = LEVEL) -> float:
    """The quantile in standard deviations: at 99.5% it is 3.12 for a tail of 5, and 2.58 for the normal."""
    return quantile(tail, probability) * (1.0 if tail is None else ((tail - 2) / tail) ** 0.5)


def mixing(uniforms: FloatArray, tail: float) -> FloatArray:
    """sqrt(tail / chi-square), the common multiplier that turns normal scores into Student's."""
    return np.exp(_look_up(_mixing_table(tail), ndtri(uniforms), _NORMAL_REACH))


def relative_quantiles(scores: FloatArray, copula_tail: float | None, tail: float | None) -> FloatArray:
    """The quantiles under ``tail`` at the copula's ``scores``, as multiples of the 99.5% quantile."""
    if tail != copula_tail:
        scores = np.sinh(_look_up(_quantile_table(copula_tail, tail), np.arcsinh(scores), _SCORE_REACH))
    return scores / quantile(tail)


@functools.lru_cache(maxsize=32)
def _mixing_table(tail: float) -> FloatArray:
    chi_square = 2 * gammainccinv(
        tail / 2, ndtr(np.linspace(-_NORMAL_REACH, _NORMAL_REACH, _NODES)).clip(max=1 - 1e-16)
    )
    return np.asarray(np.log(tail / chi_square) / 2)


@functools.lru_cache(maxsize=32)
def _quantile_table(copula_tail: float | None, tail: float | None) -> FloatArray:
    scores = np.sinh(np.linspace(-_SCORE_REACH, _SCORE_REACH, _NODES))
    beyond = (ndtr(-np.abs(scores)) if copula_tail is None else stdtr(copula_tail, -np.abs(scores))).clip(1e-16)
    return np.asarray(np.arcsinh(-np.sign(scores) * (ndtri(beyond) if tail is None else stdtrit(tail, beyond))))


def _look_up(table: FloatArray, points: FloatArray, reach: float) -> FloatArray:
    places = (points.clip(-reach, reach) + reach) * ((_NODES - 1) / (2 * reach))
    below = np.minimum(places.astype(np.intp), _NODES - 2)
    lower = table[below]
    return np.asarray(lower + (places - below) * (table[1:][below] - lower))
