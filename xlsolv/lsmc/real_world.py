"""Real-world scenarios of the first year, in independent sets."""

import math

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.parallel import map_blocks
from xlsolv.results import Estimate

REPLICATES = 16
"""Sobol points are not independent, so a sampling error is measured between independent sets of them."""
MAX_SHOCKS = 2**28


def check_memory(model: RiskModel, count: int) -> None:
    if (cells := count * len(model.factors)) > MAX_SHOCKS:
        raise InputError(
            f"options (scenarios): {count:,} scenarios of {len(model.factors)} risk factors would take "
            f"{8e-9 * cells:.1f} GB of memory. Use at most {MAX_SHOCKS // len(model.factors):,}."
        )


def real_world_scenarios(model: RiskModel, count: int, seed: int) -> FloatArray:
    """About ``count`` scenarios, as an array of ``REPLICATES`` by scenarios by risk factors."""
    check_memory(model, count)
    size = math.ceil(count / REPLICATES)
    scenarios = np.empty((REPLICATES, size, len(model.factors)))

    def fill(replicate: int) -> None:
        scenarios[replicate] = model.scenarios(size, seed, replicate)

    list(map_blocks(fill, range(REPLICATES), local=True))
    return scenarios


def mean_with_error(replicates: FloatArray) -> Estimate:
    return Estimate(float(replicates.mean()), float(replicates.std(ddof=1)) / math.sqrt(len(replicates)))
