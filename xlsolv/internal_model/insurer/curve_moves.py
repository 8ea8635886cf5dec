"""How the changes of a few yields move a whole curve.

The change d(t) of the continuous zero rate is linear between the law's maturities and flat outside, and ln P(t)
changes by -t d(t). Assets follow that at every term. Liabilities follow it up to the last liquid point L. Beyond it
the ultimate forward rate stays where it is, so the change of the forward rate from 3L/4 to L fades as
exp(-alpha (t - L)).
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.curves import Curve

Basis = Literal["market", "basic", "va"]
"""The assets' curve, and the liabilities' without and with the volatility adjustment."""
VA = "va"
_ALPHA = 0.11
"""The speed of convergence of the extrapolation of 2027. Smith-Wilson's alpha for the euro has been close to it."""
_LAST_FORWARD_START = 0.75


@dataclass(frozen=True)
class CurveMoves:
    """A curve's moves are the changes of the law's yields, and then that of the VA."""

    yields: tuple[str, ...]
    maturities: tuple[float, ...]
    last_liquid_point: float

    @property
    def names(self) -> tuple[str, ...]:
        return *self.yields, VA

    def loadings(self, terms: ArrayLike, basis: Basis) -> FloatArray:
        """By term and move, the change of ln P for a move of 1."""
        terms, last = np.asarray(terms, dtype=float), self.last_liquid_point
        if basis == "market" or terms.max() <= last:
            return self._liquid(terms, basis)
        start, end = self._liquid(np.array([_LAST_FORWARD_START * last, last]), basis)
        fading = -np.expm1(-_ALPHA * np.maximum(terms - last, 0.0)) / _ALPHA
        forward = (end - start) / ((1 - _LAST_FORWARD_START) * last)
        return np.asarray(self._liquid(np.minimum(terms, last), basis) + np.outer(fading, forward))

    def summary(self, changes: FloatArray) -> dict[str, FloatArray]:
        """Three figures that tell the change of the liabilities' curve, from ``changes`` by move and scenario."""
        short, middle, long = np.einsum("tm,ms->ts", self._summary_loadings, changes)
        return {"10-year rate": middle, "2 less 10-year rate": short - middle, "20 less 10-year rate": long - middle}

    @cached_property
    def _summary_loadings(self) -> FloatArray:
        terms = np.array([2.0, 10.0, 20.0])
        return np.asarray(self.loadings(terms, "va") / -terms[:, None])

    def _liquid(self, terms: FloatArray, basis: Basis) -> FloatArray:
        shares = [np.interp(terms, self.maturities, row) for row in np.eye(len(self.maturities))]
        return np.asarray(-terms[:, None] * np.column_stack([*shares, np.full(len(terms), float(basis == "va"))]))


@dataclass(frozen=True, eq=False)
class MovedCurves:
    """A curve for each path."""

    today: Curve
    moves: CurveMoves
    changes: FloatArray
    """By move and scenario."""
    scenario: IntArray
    """That of each path."""

    def log_discount(self, terms: FloatArray) -> FloatArray:
        today, loadings = _on_terms(self.today, self.moves, tuple(terms.tolist()))
        return np.asarray(np.take(today + np.einsum("tm,ms->ts", loadings, self.changes), self.scenario, axis=1))


@lru_cache(maxsize=32)
def _on_terms(today: Curve, moves: CurveMoves, terms: tuple[float, ...]) -> tuple[FloatArray, FloatArray]:
    """Every block of paths asks for the same few lists of terms."""
    return today.log_discount(terms)[:, None], moves.loadings(terms, "va")
