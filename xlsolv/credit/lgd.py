"""The loss given default (LGD) as a beta law with a given mean and standard deviation."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.errors import InputError

LEAST_STD = 1e-6
"""An LGD with a smaller standard deviation is taken as fixed."""


def too_dispersed(mean: FloatArray | float, std: FloatArray | float) -> BoolArray:
    """Where no beta distribution has these moments: its variance is below mean * (1 - mean)."""
    return np.asarray((std > 0) & (std * std >= mean * (1 - mean) * (1 - 1e-9)))


def dispersion_fault(mean: float, std: float) -> str:
    return (
        f"an LGD with mean {mean:g} cannot have a standard deviation of {std:g}: "
        f"it must be below {np.sqrt(mean * (1 - mean)):.4g}. Lower it, or make it 0."
    )


def beta_shapes(mean: ArrayLike, std: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """alpha = mean * k and beta = (1 - mean) * k, with k = mean * (1 - mean) / variance - 1."""
    means, stds = np.broadcast_arrays(np.asarray(mean, dtype=float), np.asarray(std, dtype=float))
    if not (stds > 0).all():
        raise InputError("an LGD without variance has no beta distribution. Give a standard deviation above 0.")
    for i in np.flatnonzero(too_dispersed(means, stds))[:1]:
        raise InputError(dispersion_fault(means.flat[i], stds.flat[i]))
    concentration = means * (1 - means) / stds**2 - 1
    return means * concentration, (1 - means) * concentration


def beta_put(alpha: FloatArray, beta: FloatArray, strike: FloatArray) -> FloatArray:
    """E[max(strike - LGD, 0)], for strikes from 0 to 1. Unlike the stop-loss premium, it keeps its digits near 0."""
    mean = alpha / (alpha + beta)
    return np.asarray(strike * betainc(alpha, beta, strike) - mean * betainc(alpha + 1, beta, strike))
