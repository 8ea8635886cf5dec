"""The names' own luck in a year's migration, compiled."""

import numpy as np
from numpy import int64, uint64

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.compiled import kernel

_GOLDEN = uint64(0x9E3779B97F4A7C15)


@kernel()
def add_drawn_losses(
    key: uint64, places: IntArray, thresholds: IntArray, drawn: IntArray, losses: FloatArray, totals: FloatArray
) -> None:
    """Add to ``totals``, by scenario and portfolio. A name's luck is 32 bits of SplitMix64; low bits are bad luck."""
    names = drawn[:, 0].max() + 1
    luck, moved = np.empty(names, int64), np.empty(len(drawn) + 1, int64)
    for scenario in range(len(places)):
        for name in range(names):
            bits = key + uint64(scenario * names + name + 1) * _GOLDEN
            bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
            luck[name] = int64(((bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)) >> uint64(32))
        # The few that move are listed without a branch, which the processor could not foresee.
        limits, count = thresholds[places[scenario]], 0
        for exposure in range(len(drawn)):
            own, grade, usual = luck[uint64(drawn[exposure, 0])], uint64(drawn[exposure, 1]), drawn[exposure, 2]
            moved[uint64(count)] = exposure
            count += (own >= limits[grade, uint64(usual)]) | (own < limits[grade, uint64(usual + 1)])
        for position in range(count):
            exposure, state = moved[position], 0
            own, grade = luck[drawn[exposure, 0]], uint64(drawn[exposure, 1])
            for worse in range(1, losses.shape[1]):
                state += own < limits[grade, worse]
            for portfolio in range(totals.shape[1]):
                totals[scenario, portfolio] += losses[exposure, state, portfolio]
