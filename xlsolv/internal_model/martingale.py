"""Whether the risk-neutral paths of the market-consistent setting reprice what they should."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.curves import Curve
from xlsolv.errors import InputError
from xlsolv.esg import Market
from xlsolv.esg.sampling import simulate_batch
from xlsolv.internal_model.model import Model
from xlsolv.internal_model.today import replicate_means
from xlsolv.life import Paths
from xlsolv.lsmc.real_world import REPLICATES
from xlsolv.lsmc.streams import Stream
from xlsolv.parallel import map_blocks

_BATCHES = 64
STANDARD_ERRORS = 4.0
YEARLY_TOLERANCE = 1e-5
"""A price passes within so many standard errors, plus a tenth of a basis point for each year of its term."""


@dataclass(frozen=True)
class Repricing:
    """The price today of a payment at each of 1, 2, ... years: what it should be, and what the paths give."""

    target: FloatArray
    simulated: FloatArray
    std_error: FloatArray

    @property
    def passed(self) -> BoolArray:
        allowance = YEARLY_TOLERANCE * np.arange(1, len(self.target) + 1) * self.target
        return np.abs(self.simulated - self.target) <= STANDARD_ERRORS * self.std_error + allowance


def martingale_tests(model: Model, pairs: int, seed: int) -> dict[str, Repricing]:
    """Zero bonds against the curve; one unit of the equity and of the fund, before charges, against 1."""
    curve = model.economy.curve
    if curve is None:
        raise InputError("only the market-consistent setting reprices a curve. Give one.")
    all_equity = replace(model, economy=replace(model.economy, equity_share=1.0))
    (bond, fund), (_, equity) = (_prices(each, pairs, seed) for each in (model, all_equity))
    years = np.arange(1, model.product.years + 1)
    return {
        "bond": Repricing(curve.discount(years), *bond),
        "equity": Repricing(np.ones(len(years)), *equity),
        "fund": Repricing(np.ones(len(years)), *fund),
    }


def market_martingales(curve: Curve, market: Market, times: FloatArray, pairs: int, seed: int) -> dict[str, Repricing]:
    """Zero bonds, equity and property on the paths of ``market``, which run over ``times``: 0, 1, 2, ... years."""
    size, key = max(pairs // (4 * _BATCHES), 16), Stream.SWAPTIONS.key(seed)

    def means(batch: int) -> FloatArray:
        paths = simulate_batch(market, times, key, batch, size, "antithetic").on(curve)
        return np.array([(paths.deflator * index)[1:].mean(axis=1) for index in (1.0, paths.equity, paths.estate)])

    batches = np.array(list(map_blocks(means, range(_BATCHES), local=True)))
    prices, errors = batches.mean(axis=0), batches.std(axis=0, ddof=1) / math.sqrt(_BATCHES)
    targets = {
        "bond": curve.discount(times[1:]),
        "equity": np.ones(len(times) - 1),
        "property": np.ones(len(times) - 1),
    }
    return {asset: Repricing(target, prices[i], errors[i]) for i, (asset, target) in enumerate(targets.items())}


def _prices(model: Model, pairs: int, seed: int) -> FloatArray:
    """For the bond and the fund, the mean and its standard error by year."""
    model.check_size(pairs)
    mean, square = replicate_means(model.economy, model.product.years, _moments, pairs, seed).mean(axis=0)
    return np.stack([mean, np.sqrt(np.maximum(square - mean**2, 0.0) / max(pairs, REPLICATES))], axis=1)


def _moments(paths: Paths) -> FloatArray:
    discounted = np.array([paths.discount, paths.discount * np.cumprod(1 + paths.fund_return, axis=0)])
    of_pairs = discounted.reshape(2, len(paths.discount), 2, -1).mean(axis=2)
    return np.array([of_pairs.mean(axis=2), (of_pairs**2).mean(axis=2)])
