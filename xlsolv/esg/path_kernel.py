"""The normals, the exact steps and the prices, compiled. ``paths_numpy`` is the readable twin of the steps.

The innermost loops run across paths, so that they compile to vector instructions. There is no fast-math: a path has
the same bits whatever its neighbours, its thread and the processor.
"""

import math
from typing import Any

import numpy as np
from numpy import float32, float64, int64
from numpy.typing import NDArray

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.compiled import kernel
from xlsolv.esg.normal_kernel import LANES, draw_normals, seed_lanes
from xlsolv.esg.steps import DRIVERS, INTEGRAL, X, Y

_ROUNDER = 1.5 * 2**52
"""Adding this rounds a number to a whole one, which is then in the lowest bits."""
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_SERIES = tuple(1 / math.factorial(power) for power in range(14))


@kernel()
def fill_normals(key: np.uint64, pair_numbers: IntArray, normals: NDArray[float32]) -> None:
    """Fill ``normals``, a column for each pair. More rows leave the first ones as they were."""
    generators, drawn = np.zeros(4 * LANES, np.uint32), np.zeros(2 * LANES, float32)
    for first in range(0, len(pair_numbers), LANES):
        used = min(LANES, len(pair_numbers) - first)
        seed_lanes(generators, key, pair_numbers[first : first + used])
        for row in range(len(normals)):
            if row % 2 == 0:
                draw_normals(generators, drawn)
            source, target = drawn[row % 2 * LANES :], normals[row, first : first + used]
            for lane in range(used):
                target[lane] = source[lane]


@kernel()
def step_pairs(transitions: FloatArray, loadings: FloatArray, normals: NDArray[float32], drivers: FloatArray) -> None:
    """Fill ``drivers`` (5 by times by twice the pairs) from ``normals`` (steps by 5 by pairs)."""
    pairs = normals.shape[2]
    drivers[:, 0] = 0.0
    for step in range(len(normals)):
        z0, z1, z2, z3, z4 = normals[step, 0], normals[step, 1], normals[step, 2], normals[step, 3], normals[step, 4]
        x, y = drivers[X, step], drivers[Y, step]
        for driver in range(DRIVERS):
            l0, l1, l2, l3, l4 = loadings[step, driver]
            on_itself = transitions[step, driver, driver]
            on_x = transitions[step, driver, X] if driver == INTEGRAL else 0.0
            on_y = transitions[step, driver, Y] if driver == INTEGRAL else 0.0
            before, after, twins = drivers[driver, step], drivers[driver, step + 1], drivers[driver, step + 1, pairs:]
            for pair in range(pairs):
                noise = l0 * z0[pair] + l1 * z1[pair] + l2 * z2[pair] + l3 * z3[pair] + l4 * z4[pair]
                after[pair] = on_itself * before[pair] + on_x * x[pair] + on_y * y[pair] + noise
            for pair in range(pairs):
                twins[pair] = -after[pair]


@kernel(forceinline=True)
def vector_exp(exponent: Any) -> Any:
    """2^k exp(r), with a series for the small r. A call of the library would stop vectorisation."""
    exponent = -708.0 if exponent < -708.0 else 710.0 if exponent > 710.0 else exponent
    rounded = float64(exponent * (1 / math.log(2)) + _ROUNDER)
    k = rounded - _ROUNDER
    r, c = exponent - k * _LN2_HIGH - k * _LN2_LOW, _SERIES
    r2 = r * r
    r4 = r2 * r2
    tail = (c[2] + c[3] * r) + r2 * (c[4] + c[5] * r) + r4 * ((c[6] + c[7] * r) + r2 * (c[8] + c[9] * r))
    tail += r4 * r4 * ((c[10] + c[11] * r) + r2 * (c[12] + c[13] * r))
    return (1.0 + (r + r2 * tail)) * int64((rounded.view(int64) + 1023) << 52).view(float64)


@kernel()
def exp_of_sum(
    level: FloatArray, weight: float, integral: FloatArray, noise: FloatArray | None, prices: FloatArray
) -> None:
    """Fill ``prices`` with exp(level + weight integral + noise), by time and path. ``level`` may have one column."""
    levels = np.empty(prices.shape[1])
    for time in range(len(prices)):
        if level.shape[1] == 1:
            levels[:] = level[time, 0]
        else:
            levels[:] = level[time]
        for path in range(len(levels)):
            exponent = levels[path] + weight * integral[time, path]
            prices[time, path] = vector_exp(exponent if noise is None else exponent + noise[time, path])
