"""The risk-neutral market: G2++ rates, and total return indices of equity and property that grow at the short rate.

    dS / S = r dt + vol(t) dW

The innovations of the short rate, of equity and of property have a constant correlation matrix.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.esg.rates import G2

PROPERTY_VOL = 0.11


@dataclass(frozen=True)
class StepVol:
    """A volatility that is constant by period. ``vols[i]`` holds until ``changes[i]``, and the last one for ever."""

    vols: tuple[float, ...]
    changes: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if len(self.vols) != len(self.changes) + 1 or not (np.diff(self.changes, prepend=0.0) > 0).all():
            raise InputError("the periods of a volatility must end at rising times above 0. Sort them.")
        if not all(0 <= vol < math.inf for vol in self.vols):
            raise InputError("a volatility is negative or not a number. Give one of at least 0.")

    def at(self, times: ArrayLike) -> FloatArray:
        """At a change, that of the period which ends there."""
        return np.array(self.vols)[np.searchsorted(self.changes, np.asarray(times))]

    def scaled(self, factor: float) -> Self:
        return replace(self, vols=tuple(factor * vol for vol in self.vols))

    def periods(self, times: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """The starts and ends of the periods (last axis), cut off at each of ``times``."""
        edges = np.minimum([0.0, *self.changes, math.inf], np.asarray(times, dtype=np.float64)[..., None])
        return edges[..., :-1], edges[..., 1:]

    def variance(self, times: ArrayLike) -> FloatArray:
        """The integral of vol² from 0."""
        starts, ends = self.periods(times)
        variance: FloatArray = ((ends - starts) * np.square(self.vols)).sum(axis=-1)
        return variance


@dataclass(frozen=True)
class Market:
    """Volatilities of the indices are those of the return over the short rate.

    The defaults are assumptions, not prices. The two volatilities put the standard formula's falls of 39% and 25%
    near the 99.5% quantile, and the correlation of equity with property is that of its Art. 164.
    """

    rates: G2
    equity_vol: StepVol = StepVol((0.20,))
    equity_correlation: float = 0.0
    """With the short rate's innovations."""
    property_vol: StepVol | float = PROPERTY_VOL
    dividend_yield: float = 0.025
    """Continuous, and part of the total return: the price index is the total return index times exp(-yield t)."""
    rental_yield: float = 0.035
    """The same for property."""
    equity_property_correlation: float = 0.75
    property_correlation: float | None = None
    """With the short rate's innovations. By default the product of the other two, which is always consistent."""

    def __post_init__(self) -> None:
        if not isinstance(self.property_vol, StepVol) and not 0 <= self.property_vol < math.inf:
            raise InputError(f"property_vol is {self.property_vol:g}. Give a volatility of at least 0.")
        for name in ("equity_correlation", "equity_property_correlation"):
            if not -1 < getattr(self, name) < 1:
                raise InputError(f"{name} is {getattr(self, name):g}. Give a correlation above -1 and below 1.")
        centre = self.equity_correlation * self.equity_property_correlation
        room = math.sqrt((1 - self.equity_correlation**2) * (1 - self.equity_property_correlation**2))
        if not abs(self.correlations[0, 2] - centre) < room * (1 - 1e-9):
            raise InputError(
                "the correlations of the short rate, equity and property contradict each other: their matrix is not "
                f"positive definite. With equity_correlation {self.equity_correlation:g} and "
                f"equity_property_correlation {self.equity_property_correlation:g}, give a property_correlation "
                f"between {centre - room:.3f} and {centre + room:.3f}, or leave it out."
            )

    @property
    def index_vols(self) -> tuple[StepVol, StepVol]:
        """Of equity and of property."""
        estate = self.property_vol
        return self.equity_vol, estate if isinstance(estate, StepVol) else StepVol((estate,))

    @property
    def correlations(self) -> FloatArray:
        """Of the innovations of the short rate, equity and property."""
        equity, between = self.equity_correlation, self.equity_property_correlation
        estate = equity * between if self.property_correlation is None else self.property_correlation
        return np.array([[1.0, equity, estate], [equity, 1.0, between], [estate, between, 1.0]])

    def scaled(self, *, rates: float = 1.0, equity: float = 1.0, estate: float = 1.0) -> Self:
        """With the volatilities of rates, equity and property multiplied."""
        return replace(
            self,
            rates=replace(self.rates, sigma=rates * self.rates.sigma, eta=rates * self.rates.eta),
            equity_vol=self.equity_vol.scaled(equity),
            property_vol=self.index_vols[1].scaled(estate),
        )
