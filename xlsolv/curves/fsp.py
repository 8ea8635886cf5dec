"""The extrapolation from a first smoothing point (FSP), the law from 30 January 2027.

Source: Article 77a of Directive 2009/138/EC, and EIOPA's technical documentation EIOPA-BoS-26/198.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import FloatArray
from xlsolv.curves.base import Curve, as_floats
from xlsolv.errors import InputError

FirstForward = Literal["one_year", "previous_tenor"]
"""Where the LLFR's forward rate into the FSP starts: a year before it, or at the liquid tenor before it."""

_PHASE_IN_YEARS = (2027, 2032)
_ALPHAS = {"SEK": (0.70, 0.40)}
_USUAL_ALPHAS = (0.20, 0.11)


def fsp_alpha(currency: str = "EUR", phase_in_year: int | None = None) -> float:
    """The speed of convergence: 11%, or 40% for SEK. Phased in, it falls linearly from 20% (70%) in 2027 to 2032."""
    if not (len(currency) == 3 and currency.isalpha()):
        raise InputError(f"the currency '{currency}' is not a code of three letters. Write it like EUR or SEK.")
    first, final = _ALPHAS.get(currency.upper(), _USUAL_ALPHAS)
    if phase_in_year is None:
        return final
    if phase_in_year < _PHASE_IN_YEARS[0]:
        raise InputError(f"the phase-in starts in 2027, not {phase_in_year}. Give the valuation's calendar year.")
    return round(float(np.interp(phase_in_year, _PHASE_IN_YEARS, (first, final))), 6)


@dataclass(frozen=True, eq=False)
class LlfrWeights:
    """The forward rates that make up the last liquid forward rate (LLFR): their periods, and weights that sum to 1."""

    fsp: float
    starts: FloatArray
    ends: FloatArray
    weights: FloatArray

    @property
    def at_fsp(self) -> float:
        """The weight of the forward rate that ends at the FSP."""
        return float(self.weights[0])

    def forwards(self, curve: Curve) -> FloatArray:
        """The continuously compounded forward rates."""
        return curve.continuous_forward(self.starts, self.ends)

    def llfr(self, curve: Curve) -> float:
        """w_F f(F - 1, F) + the sum of w_k f(F, t_k) over the liquid tenors past F."""
        return float(self.weights @ self.forwards(curve))


def llfr_weights(
    tenors: ArrayLike, weights: ArrayLike, fsp: float | None = None, first_forward: FirstForward = "one_year"
) -> LlfrWeights:
    """The LLFR's terms, from all liquid ``tenors`` and their weights, which are rescaled to sum to 1.

    ``fsp`` defaults to the shortest tenor with a weight.
    """
    order = np.argsort(as_floats(tenors))
    tenors, weights = as_floats(tenors)[order], as_floats(weights)[order]
    if (weights < 0).any() or not weights.sum() > 0:
        raise InputError(
            "the last liquid forward rate needs a positive weight at the first smoothing point or past it, and no "
            "weight may be negative. Correct the weights."
        )
    fsp = float(tenors[weights > 0][0]) if fsp is None else fsp
    if fsp not in tenors:
        raise InputError(f"there is no quote at the first smoothing point, {fsp:g} years. Add it, or change fsp.")
    before = tenors < fsp
    if weights[before].any():
        raise InputError(
            f"the tenor {tenors[weights > 0][0]:g} has a weight but lies before the first smoothing point, "
            f"{fsp:g} years. Clear that weight, or change fsp."
        )
    ends = tenors[~before]
    starts = np.full(len(ends), fsp)
    starts[0] = max(fsp - 1.0, 0.0) if first_forward == "one_year" else tenors[before].max(initial=0.0)
    return LlfrWeights(fsp, starts, ends, weights[~before] / weights.sum())


@dataclass(frozen=True, eq=False)
class FspCurve(Curve):
    """``liquid`` up to the FSP, F. Past it, the mean forward intensity over the next h years is

    f(F, F + h) = omega + (LLFR - omega) (1 - exp(-alpha h)) / (alpha h),    omega = ln(1 + UFR).

    A volatility adjustment adds v = ln(1 + VA) to every forward intensity up to F, and w_F v to the LLFR.
    """

    liquid: Curve
    weights: LlfrWeights
    basic_llfr: float
    ufr: float
    alpha: float
    va: float = 0.0

    @property
    def llfr(self) -> float:
        """The LLFR, continuously compounded, with the VA if there is one."""
        return self.basic_llfr + self.weights.at_fsp * float(np.log1p(self.va))

    def log_discount(self, terms: ArrayLike) -> FloatArray:
        liquid_terms = np.minimum(as_floats(terms), self.weights.fsp)
        beyond, omega = as_floats(terms) - liquid_terms, np.log1p(self.ufr)
        extrapolated = omega * beyond - (self.llfr - omega) * np.expm1(-self.alpha * beyond) / self.alpha
        return as_floats(self.liquid.log_discount(liquid_terms) - np.log1p(self.va) * liquid_terms - extrapolated)

    def instantaneous_forward(self, terms: ArrayLike) -> FloatArray:
        liquid_terms = np.minimum(as_floats(terms), self.weights.fsp)
        beyond, omega = as_floats(terms) - liquid_terms, np.log1p(self.ufr)
        extrapolated = omega + (self.llfr - omega) * np.exp(-self.alpha * beyond)
        liquid = self.liquid.instantaneous_forward(liquid_terms) + np.log1p(self.va)
        return as_floats(np.where(beyond > 0, extrapolated, liquid))


def extrapolate(liquid: Curve, weights: LlfrWeights, ufr: float, alpha: float, va: float = 0.0) -> FspCurve:
    """Extend a bootstrapped curve, shocked or not, from its first smoothing point."""
    return FspCurve(liquid, weights, weights.llfr(liquid), ufr, alpha, va)
