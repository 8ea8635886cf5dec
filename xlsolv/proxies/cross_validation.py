"""The error at points that a fit has not seen. On a small sample the residuals understate it several times over."""

from collections.abc import Callable, Sequence

import numpy as np

from xlsolv import progress
from xlsolv.arrays import FloatArray
from xlsolv.proxies.data import FittingData
from xlsolv.proxies.regression import RSS_FLOOR, Regression

FOLDS = 5
MAX_FOLDS = 20
_POINTS_PER_FACTOR = 200
_SMALL_SAMPLE = (1000, 4000)


def is_small_sample(count: int, factors: int) -> bool:
    """Up to 200 points for each factor; always up to 1,000 points, and never past 4,000."""
    return bool(count <= np.clip(_POINTS_PER_FACTOR * factors, *_SMALL_SAMPLE))


def held_out_errors(data: FittingData, regress: Callable[[FittingData], Regression], folds: int) -> FloatArray:
    """Each value less a proxy that was made, choice of terms and all, without the fold in which its point lies."""
    # Folds follow the points' own order, so that sorting the rows of a sheet changes nothing.
    fold_of = np.empty(data.count, dtype=np.int64)
    fold_of[np.lexsort([data.values, *data.points.T])] = np.random.default_rng(0).permutation(data.count) % folds
    errors = np.empty(data.count)
    for fold in range(min(folds, data.count)):
        with progress.stage(0.0, 0.0):
            errors[fold_of == fold] = regress(data.rows(fold_of != fold)).residuals(data.rows(fold_of == fold))
    return errors


def best_degree(data: FittingData, errors_of: Callable[[int], FloatArray], degrees: Sequence[int]) -> int:
    """The degree with the least weighted squared error; of those that tie but for rounding, the first."""
    scores = np.array([data.weights @ errors_of(degree) ** 2 for degree in degrees])
    rounding = RSS_FLOOR * (data.weights @ (data.values - data.mean) ** 2)
    return degrees[int(np.argmax(scores <= scores.min() * (1 + 1e-9) + rounding))]
