"""The available capital by risk-neutral simulation: today, and at t = 1 in given scenarios."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from xlsolv import progress
from xlsolv.arrays import FloatArray
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.lsmc.streams import Stream
from xlsolv.parallel import map_blocks
from xlsolv.results import Estimate

BASE_PAIRS = 32_768
BLOCK_PAIRS = 2048
_CHUNK_ROWS = 8192


@dataclass(frozen=True)
class Valuation:
    """A value for each scenario, with its Monte Carlo standard error."""

    value: FloatArray
    std_error: FloatArray


@dataclass(frozen=True)
class _Block:
    """Some scenarios, each with the same run of its pairs."""

    first_scenario: int
    shocks: FloatArray
    pairs: range


def available_capital(model: RiskModel, pairs: int = BASE_PAIRS, seed: int = 1) -> Estimate:
    """AC0: the available capital today."""
    model.check_size(pairs)
    return model.value_today(pairs, seed)


def nested_pvfp(model: RiskModel, shocks: ArrayLike, pairs: int = 10_000, seed: int = 1) -> Valuation:
    """AC1: the available capital at t = 1 after each row of ``shocks``.

    All rows share their random numbers, so a difference between two rows is far more precise than either.
    """
    return value_scenarios(model, np.atleast_2d(np.asarray(shocks, np.float64)), pairs, Stream.NESTED.key(seed), True)


def value_scenarios(model: RiskModel, shocks: FloatArray, pairs: int, key: int, common: bool = False) -> Valuation:
    """Value each scenario on ``pairs`` (at least 2) antithetic pairs: its own, or ``common`` ones."""
    if not model.regressors:
        return Valuation(by_chunks(model.exact_value, shocks), np.zeros(len(shocks)))
    model.check_size(len(shocks) * pairs)
    together = max(BLOCK_PAIRS // pairs, 1)
    blocks = [
        _Block(first, shocks[first : first + together], range(start, min(start + BLOCK_PAIRS, pairs)))
        for first in range(0, len(shocks), together)
        for start in range(0, pairs, BLOCK_PAIRS)
    ]
    mean, squares = np.zeros(len(shocks)), np.zeros(len(shocks))
    results = map_blocks(partial(_value_block, model, key, 0 if common else pairs), blocks)
    for block, (block_mean, block_squares) in zip(blocks, results, strict=True):
        # Pool the means and squared deviations: plain sums of squares would cancel where the noise is small.
        rows = slice(block.first_scenario, block.first_scenario + together)
        gap, weight = block_mean - mean[rows], len(block.pairs) / block.pairs.stop
        mean[rows] += gap * weight
        squares[rows] += block_squares + gap**2 * block.pairs.start * weight
    return Valuation(mean + by_chunks(model.exact_value, shocks), np.sqrt(squares / (pairs - 1) / pairs))


def by_chunks(function: Callable[[FloatArray], FloatArray], shocks: FloatArray) -> FloatArray:
    """``function`` of some thousand scenarios at a time, on threads, so that its memory does not grow with them."""
    chunks = [shocks[first : first + _CHUNK_ROWS] for first in range(0, len(shocks), _CHUNK_ROWS)]
    with progress.stage(0.0, 0.0):
        return np.concatenate(list(map_blocks(function, chunks, local=True)))


def _value_block(model: RiskModel, key: int, stride: int, block: _Block) -> tuple[FloatArray, FloatArray]:
    scenarios = block.first_scenario + np.arange(len(block.shocks))
    numbers = (scenarios[:, None] * stride + np.arange(block.pairs.start, block.pairs.stop)).ravel()
    shocks = np.repeat(block.shocks, len(block.pairs), axis=0)
    values = model.simulated_values(shocks, key, numbers).reshape(len(scenarios), -1)
    mean = values.mean(axis=1)
    return mean, ((values - mean[:, None]) ** 2).sum(axis=1)
