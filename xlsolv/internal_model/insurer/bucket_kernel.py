"""The value of the buckets, compiled. The inner loops run across scenarios, so that they become vector instructions."""

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.compiled import kernel
from xlsolv.esg.path_kernel import vector_exp

_LANES = 128


@kernel()
def add_buckets(
    moves: FloatArray,
    lines: tuple[FloatArray, IntArray, IntArray, FloatArray, int],
    buckets: tuple[IntArray, IntArray, IntArray, IntArray],
    terms: tuple[IntArray, FloatArray],
    values: FloatArray,
) -> None:
    """Add each bucket to its account's row of ``values``.

    A line is a constant plus multiples of some moves, and the first lines are the exponentials of that. A term is an
    amount times two lines. A bucket is a sum of terms, times some further lines.
    """
    constants, slope_starts, slope_moves, slopes, exponentials = lines
    accounts, term_starts, factor_starts, factors = buckets
    pairs, amounts = terms
    evaluated, total = np.empty((len(constants), _LANES)), np.empty(_LANES)
    for first in range(0, moves.shape[1], _LANES):
        used = min(_LANES, moves.shape[1] - first)
        for line in range(len(constants)):
            row, constant = evaluated[line], constants[line]
            for lane in range(used):
                row[lane] = constant
            for part in range(slope_starts[line], slope_starts[line + 1]):
                move, slope = moves[slope_moves[part], first:], slopes[part]
                for lane in range(used):
                    row[lane] += slope * move[lane]
            if line < exponentials:
                for lane in range(used):
                    row[lane] = vector_exp(row[lane])
        for bucket in range(len(accounts)):
            total[:] = 0.0
            for term in range(term_starts[bucket], term_starts[bucket + 1]):
                one, other, amount = evaluated[pairs[term, 0]], evaluated[pairs[term, 1]], amounts[term]
                for lane in range(used):
                    total[lane] += amount * one[lane] * other[lane]
            for factor in range(factor_starts[bucket], factor_starts[bucket + 1]):
                row = evaluated[factors[factor]]
                for lane in range(used):
                    total[lane] *= row[lane]
            account = values[accounts[bucket], first:]
            for lane in range(used):
                account[lane] += total[lane]
