"""The volatility adjustment as a function of the spreads, by the formulas of :mod:`xlsolv.ltg.volatility`.

The spread of each class of bonds, which the law takes from an internal rate of return, is here its mean weighted by
duration. The country's add-on is left out, and the VA is not rounded.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.ltg.volatility import APPLICATION_RATIOS, spread_based_correction
from xlsolv.regime import Regime


class ReferenceBond(NamedTuple):
    family: str
    """sovereign (of the EEA) or corporate."""
    member: str
    """Its country or rating."""
    weight: float
    """Its share of all the reference assets."""
    duration: float
    spread: float
    ltas: float
    """The long-term average spread."""


EURO_PORTFOLIO = (
    ReferenceBond("sovereign", "FR", 0.083, 9.0, 0.0065, 0.0015),
    ReferenceBond("sovereign", "IT", 0.054, 9.0, 0.0065, 0.0125),
    ReferenceBond("sovereign", "DE", 0.037, 9.0, 0.0, 0.0),
    ReferenceBond("sovereign", "ES", 0.024, 9.0, 0.004, 0.009),
    ReferenceBond("sovereign", "BE", 0.022, 9.0, 0.0045, 0.0025),
    ReferenceBond("sovereign", "", 0.024, 9.0, 0.003, 0.004),
    ReferenceBond("corporate", "AAA", 0.069, 7.6, 0.004, 0.0025),
    ReferenceBond("corporate", "AA", 0.061, 6.0, 0.0055, 0.0055),
    ReferenceBond("corporate", "A", 0.145, 5.0, 0.008, 0.0105),
    ReferenceBond("corporate", "BBB", 0.100, 4.4, 0.0115, 0.0175),
    ReferenceBond("corporate", "BB", 0.008, 3.4, 0.022, 0.04),
)
"""Weights and durations are condensed from EIOPA's portfolio in use at the end of 2025. The spreads are assumed: they
matter only for the floor at zero, and for the risk correction of 2027."""


@dataclass(frozen=True)
class DynamicVa:
    """Lets the VA in the liabilities' curve change with the spreads of a reference portfolio."""

    regime: Regime = "current"
    own_ratio: float = 1.0
    """The credit spread sensitivity ratio of 2027, or any share of the change that is to count."""
    portfolio: Sequence[ReferenceBond] = EURO_PORTFOLIO

    def __post_init__(self) -> None:
        if not 0 <= self.own_ratio <= 1.05:
            raise InputError(f"the VA's own ratio is {self.own_ratio:g}. Give a share from 0 to 105%.")

    def change(self, widening: FloatArray) -> FloatArray:
        """By scenario, from the ``widening`` by reference bond and scenario."""
        today = np.array([[bond.spread] for bond in self.portfolio])
        rise = self._corrected_spread(today + widening) - self._corrected_spread(today)
        return APPLICATION_RATIOS[self.regime] * self.own_ratio * rise

    def _corrected_spread(self, spreads: FloatArray) -> FloatArray:
        """Under the current rules without the risk correction, which does not move."""
        total = np.zeros(spreads.shape[1])
        for family in {bond.family: None for bond in self.portfolio}:
            held = [(bond, row) for bond, row in zip(self.portfolio, spreads, strict=True) if bond.family == family]
            weight, mean = sum(bond.weight for bond, _ in held), np.zeros(len(total))
            for bond, spread in held:
                net = spread
                if self.regime == "2027":
                    is_state = np.array([family == "sovereign"])
                    net = spread - spread_based_correction(spread, np.array([bond.ltas]), is_state, "2027")
                mean += bond.weight * bond.duration / sum(each.weight * each.duration for each, _ in held) * net
            total += weight * (np.maximum(mean, 0.0) if self.regime == "current" else mean)
        return total if self.regime == "current" else total / sum(bond.weight for bond in self.portfolio)
