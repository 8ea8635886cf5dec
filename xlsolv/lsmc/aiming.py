"""Scenarios aimed at the tail, each with the probability that it stands for (importance sampling).

Of equally likely scenarios only one in 200 says anything about the SCR. So the normal scores z behind a scenario are
shifted by m, their mean over the worst years of a pilot. A share s stays unshifted, which keeps every kind of bad year
in the sample. A scenario's weight is the true density over that of the mixture: 1 / (s + (1 - s) exp(m z - m m / 2)).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from xlsolv import progress
from xlsolv.arrays import FloatArray
from xlsolv.lsmc.real_world import REPLICATES, mean_with_error
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.lsmc.settings import MIN_TAIL_SCENARIOS
from xlsolv.lsmc.streams import Stream
from xlsolv.parallel import map_blocks
from xlsolv.results import Estimate

_UNSHIFTED = 0.25
_REMOTEST = 2e-4
"""Losses are capped where so little of the tail is left: at 99.5%, one year in a million. Aiming reaches years so
remote that a bond's price, the exponential of a Student variable, would swamp the expected shortfall."""
_ROWS = 8192
_EDGE = 1e-12

Assessment = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
"""For rows of shocks, the loss and the likely size of its error."""


@dataclass(frozen=True)
class AimedScenarios:
    """``REPLICATES`` independent sets, one after another. The weights add up to about 1."""

    shocks: FloatArray
    weight: FloatArray
    losses: FloatArray
    likely_error: FloatArray

    def tail_measures(self, level: float) -> tuple[Estimate, Estimate]:
        """The quantile and the expected shortfall, with errors from the spread between the sets."""
        sets = zip(self.losses.reshape(REPLICATES, -1), REPLICATES * self.weight.reshape(REPLICATES, -1), strict=True)
        by_set = np.array([weighted_tail(losses, weight, level) for losses, weight in sets]).T
        quantile, shortfall = (
            Estimate(value, mean_with_error(row).std_error)
            for value, row in zip(weighted_tail(self.losses, self.weight, level), by_set, strict=True)
        )
        return quantile, shortfall


def weighted_tail(losses: FloatArray, weight: FloatArray, level: float) -> tuple[float, float]:
    """The quantile and the expected shortfall. Only the tail's weights count: scaling all to 1 would add noise."""
    order = np.argsort(-losses)
    quantile = float(losses[order[min(int(np.searchsorted(np.cumsum(weight[order]), 1 - level)), len(order) - 1)]])
    return quantile, quantile + float((weight * np.maximum(losses - quantile, 0.0)).sum()) / (1 - level)


def aim_at_tail(model: RiskModel, assess: Assessment, count: int, level: float, seed: int) -> AimedScenarios:
    """About ``count`` scenarios. A poor ``assess`` makes them less precise, but never biased."""
    size, shift = math.ceil(count / REPLICATES), _shift(model, assess, level, seed)
    moved, unshifted = np.flatnonzero(shift), round(_UNSHIFTED * size)
    shocks, figures = np.empty((REPLICATES, size, len(model.factors))), np.empty((3, REPLICATES, size))

    def fill(replicate: int) -> None:
        key = Stream.AIMED.key(seed, replicate)
        points = _sobol_points(model.dimension, size, key)
        scores = ndtri(points[:, moved])
        scores[unshifted:] += shift[moved]
        points[:, moved] = ndtr(scores)
        density = np.exp(np.einsum("sd,d->s", scores, shift[moved]) - (shift**2).sum() / 2)
        figures[0, replicate] = 1 / (REPLICATES * (unshifted + (size - unshifted) * density))
        for rows in (slice(first, first + _ROWS) for first in range(0, size, _ROWS)):
            shocks[replicate, rows] = model.scenarios_at(points[rows], Stream.REAL_WORLD_YEAR.key(key, rows.start))
            figures[1:, replicate, rows] = assess(shocks[replicate, rows])

    list(map_blocks(fill, range(REPLICATES), local=True))
    weight, losses, likely_error = figures.reshape(3, -1)
    ceiling = weighted_tail(losses, weight, 1 - _REMOTEST * (1 - level))[0]
    return AimedScenarios(shocks.reshape(-1, len(model.factors)), weight, np.minimum(losses, ceiling), likely_error)


def _shift(model: RiskModel, assess: Assessment, level: float, seed: int) -> FloatArray:
    """The mean scores of a pilot's tail. One that could be mere noise is zero."""

    def worst(block: int) -> tuple[FloatArray, FloatArray]:
        key = Stream.AIMED.key(seed, REPLICATES + block)
        points = _sobol_points(model.dimension, _ROWS, key)
        losses = assess(model.scenarios_at(points, Stream.REAL_WORLD_YEAR.key(key)))[0]
        rows = np.argsort(-losses)[:MIN_TAIL_SCENARIOS]
        return losses[rows], points[rows]

    with progress.stage(0.0, 0.0):
        blocks = range(math.ceil(MIN_TAIL_SCENARIOS / (1 - level) / _ROWS))
        losses, points = map(np.concatenate, zip(*map_blocks(worst, blocks, local=True), strict=True))
    mean = ndtri(points[np.argsort(-losses)[:MIN_TAIL_SCENARIOS]]).mean(axis=0)
    return np.where(np.abs(mean) > 2.5 / math.sqrt(MIN_TAIL_SCENARIOS), mean, 0.0)


def _sobol_points(dimension: int, count: int, key: int) -> FloatArray:
    from scipy.stats import qmc

    return np.asarray(qmc.Sobol(dimension, rng=key).random_base2((count - 1).bit_length())[:count].clip(_EDGE))
