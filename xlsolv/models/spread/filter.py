"""The likelihood of a history of spreads, on a grid that is refined until it no longer matters."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import NumericalError
from xlsolv.models.estimation.curve_fit import FilteredCurves
from xlsolv.models.estimation.histories import CurveHistory
from xlsolv.models.spread.model import DuffieSingleton

TOLERANCE = 1e-3
"""Two grids in a row must agree on the log-likelihood within this."""


class Resolution(NamedTuple):
    spacing: float
    """Between nodes, in standard deviations of the narrowest thing to be integrated."""
    reach: float
    """Of a transition, in its standard deviations."""
    depth: float
    """Nodes with less than exp(-depth) of the probability are dropped."""


# Tails are widened with the spacing: when the data move faster than the model allows, the tails carry the likelihood.
RESOLUTIONS = (
    Resolution(1.0, 9.0, 45.0),
    Resolution(0.85, 13.0, 100.0),
    Resolution(0.7, 18.0, 200.0),
    Resolution(0.55, 25.0, 400.0),
    Resolution(0.45, 34.0, 620.0),
    Resolution(0.35, 37.0, 700.0),
)


@dataclass(frozen=True)
class FilteredSpreads(FilteredCurves[DuffieSingleton]):
    quadrature_error: float
    """How far the log-likelihood moved in the last refinement."""
    sufficient_level: int
    """The index in ``RESOLUTIONS`` of the grid before that refinement."""


def readings(model: DuffieSingleton, history: CurveHistory) -> tuple[FloatArray, FloatArray, float]:
    """What each date's quotes say about the intensity: see :func:`xlsolv.models.spread.kernels.condense`."""
    from xlsolv.models.spread.kernels import condense

    intercepts, (slopes,) = model.yield_coefficients(history.maturities)
    return condense(np.ascontiguousarray(history.quotes), intercepts, slopes, float(model.omega))


def filter_on_grid(model: DuffieSingleton, history: CurveHistory, level: int) -> tuple[float, FloatArray]:
    """The log-likelihood and the filtered intensities at one of the ``RESOLUTIONS``. NaN if the grid is too large."""
    from xlsolv.models.spread.kernels import run_filter

    centres, precisions, left_over = readings(model, history)
    dynamics = float(model.alpha), float(model.gamma), float(model.rho), float(history.dt)
    means = np.empty(len(centres))
    value = run_filter(dynamics, float(model.lambda0), centres, precisions, RESOLUTIONS[level], means)
    return value + left_over, means


def filter_spreads(model: DuffieSingleton, history: CurveHistory) -> FilteredSpreads:
    """The converged log-likelihood and filtered intensities. The first date is one step after ``lambda0``."""
    coarser, _ = filter_on_grid(model, history, 0)
    for level in range(1, len(RESOLUTIONS)):
        value, means = filter_on_grid(model, history, level)
        if math.isnan(value):
            raise NumericalError(
                "the filter's grid would be past its limit, because omega or rho is very small compared with the "
                "spreads. Raise them, and check that all are decimals."
            )
        if (error := abs(value - coarser)) < TOLERANCE:
            today = replace(model, intensity=float(means[-1]))
            return FilteredSpreads(today, history, value, means[:, None], error, level - 1)
        coarser = value
    raise NumericalError(
        "the likelihood does not converge, because these parameters make the history almost impossible: it needs "
        "moves of over 30 standard deviations. Raise rho or omega, check lambda0, and look for errors in the spreads."
    )
