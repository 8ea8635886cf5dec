"""The value today of each model point under the life stresses."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.internal_model.model import Model
from xlsolv.internal_model.today import replicate_means
from xlsolv.life import LifeStress, Paths, UnitLinked
from xlsolv.lsmc.real_world import mean_with_error
from xlsolv.lsmc.valuation import BASE_PAIRS, BLOCK_PAIRS
from xlsolv.results import Estimate

_BLOCK_VALUES = 2_000_000


@dataclass(frozen=True)
class PointValues:
    """The present value of future profits at t = 0. The best estimate is the policies' funds less this."""

    by_point: FloatArray
    total: Estimate


def value_under_stresses(
    model: Model,
    stresses: Mapping[str, LifeStress],
    pairs: int = BASE_PAIRS,
    seed: int = 1,
    variants: Mapping[str, UnitLinked] | None = None,
) -> dict[str, PointValues]:
    """The value today of each model point under each stress. Without a stress, it adds up to AC0.

    Random numbers depend on ``pairs`` and ``seed`` alone, so they are also common to calls with other curves or funds.
    ``variants`` of the portfolio, such as one with a fallen fund, are valued on the same paths.
    """
    if type(model.product) is not UnitLinked:
        raise InputError("the life stresses are only defined for the product unit_linked. Choose that product.")
    model.check_size(pairs * len(stresses))
    portfolio = model.product.portfolio
    named = {name: UnitLinked(portfolio, stress) for name, stress in stresses.items()} | dict(variants or {})
    products = list(named.values())
    block_pairs = min(max(_BLOCK_VALUES // len(portfolio.points), 64), BLOCK_PAIRS)
    means = replicate_means(model.economy, portfolio.years, partial(_by_point, products), pairs, seed, block_pairs)
    return {
        name: PointValues(means[:, row].mean(axis=0), mean_with_error(means[:, row].sum(axis=1)))
        for row, name in enumerate(named)
    }


def _by_point(products: list[UnitLinked], paths: Paths) -> FloatArray:
    return np.array([product.present_value_by_point(paths).mean(axis=1) for product in products])
