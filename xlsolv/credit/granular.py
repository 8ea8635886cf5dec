"""The infinitely granular VaR and expected shortfall of a book, and their granularity adjustments (Gordy 2004).

With m(x) and v(x) the mean and variance of the loss given the factor, and z the factor's quantile:

    VaR = m(z) + (z v - v' + v m'' / m') / (2 m')
    ES  = E[m(X) | X > z] + phi(z) v / (2 m' (1 - level))
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from xlsolv.arrays import FloatArray
from xlsolv.credit.firm_value import factor_quantile, tail_default
from xlsolv.credit.portfolio import Contributions, Portfolio, scaled_to
from xlsolv.errors import NumericalError
from xlsolv.risk import DiscreteLoss
from xlsolv.risk.normal import normal_density

_LARGEST_ADJUSTMENT = 0.10
# Names that can lose more than the first share of the VaR count as too large once they add the second to it.
_LARGEST_NAME, _PART_OF_LARGE_NAMES = 0.25, 0.01
_STEEP_CORRELATION = 0.8
_FACTOR_REACH = 5.0


class NoAdjustmentError(NumericalError):
    """The loss varies, but not with the factor, so the expansion has nothing to start from."""

    def __init__(self) -> None:
        super().__init__(
            "the loss does not move smoothly with the factor, as when every correlation is 0 or 1 or every PD is 1, "
            "so the granularity adjustment does not exist."
        )


@dataclass(frozen=True)
class Expansion:
    """The figures of an infinitely granular book, and what a finite one adds to them."""

    var_infinite: float
    var_adjustment: float
    es_infinite: float
    es_adjustment: float
    least_loss: float = -math.inf
    worst_loss: float = math.inf

    @property
    def var(self) -> float:
        """The adjusted VaR, kept within what the book can lose."""
        return min(max(self.var_infinite + self.var_adjustment, self.least_loss), self.worst_loss)

    @property
    def es(self) -> float:
        return min(max(self.es_infinite + self.es_adjustment, self.var), self.worst_loss)

    @property
    def uncertain_var(self) -> float:
        """The infinitely granular VaR less any certain loss, which would hide how concentrated the rest is."""
        return self.var_infinite - max(self.least_loss, 0.0)

    def strains(self) -> list[str]:
        """Signs that the terms left out of the expansion matter."""
        if not math.isclose(self.var, self.var_infinite + self.var_adjustment):
            return ["the adjusted VaR lay outside what the book can lose, and has been cut off there"]
        if self.var_adjustment and abs(self.var_adjustment) > _LARGEST_ADJUSTMENT * self.uncertain_var:
            return [f"the adjustment is over {_LARGEST_ADJUSTMENT:.0%} of the infinitely granular VaR"]
        return []


class _Moments:
    """Each name's terms of m, m', m'', v and v' at one value of the factor."""

    def __init__(self, portfolio: Portfolio, factor: float) -> None:
        intercept, slope = portfolio.probit
        probit, loss = intercept + slope * factor, portfolio.default_loss
        default = ndtr(probit)
        rise = slope * normal_density(probit)
        lgd_variance = np.square(portfolio.exposure * portfolio.lgd_std)
        self.factor = factor
        self.mean = loss * default
        self.slope = loss * rise
        self.curvature = -self.slope * slope * probit
        self.variance = default * (lgd_variance + loss * loss * (1 - default))
        self.variance_slope = rise * (lgd_variance + loss * loss * (1 - 2 * default))
        self.total_slope, self.total_variance = float(self.slope.sum()), float(self.variance.sum())
        self.is_certain = self.total_variance == 0
        self.is_flat = self.total_slope <= 1e-100 * self.total_variance**0.5

    def var_adjustments(self) -> FloatArray:
        """Exposure times the derivative of the adjustment by exposure (Euler), in which v counts twice."""
        if self.is_certain or self.is_flat:
            return np.zeros(len(self.mean))
        slope, variance = self.total_slope, self.total_variance
        bend = float(self.curvature.sum()) / slope
        own = (self.factor + bend) * self.variance - self.variance_slope
        through_slope = (own.sum() + variance * bend) * self.slope / slope
        return np.asarray((2 * own + variance * self.curvature / slope - through_slope) / (2 * slope))

    def es_adjustments(self, level: float) -> FloatArray:
        if self.is_certain:
            return np.zeros(len(self.mean))
        parts = (2 * self.variance - self.total_variance * self.slope / self.total_slope) / self.total_slope
        return np.asarray(parts * normal_density(self.factor) / (2 * (1 - level)))


def infinitely_granular(portfolio: Portfolio, level: float) -> tuple[float, float]:
    """The VaR and ES of the loss expected given the factor. They exist even where the adjustment does not."""
    var = _Moments(portfolio, factor_quantile(level)).mean.sum()
    return float(var), float((portfolio.default_loss * tail_default(portfolio.pd, portfolio.rho, level)).sum())


class GranularLoss:
    """A book's loss by the granularity adjustment, in the unit of its exposures."""

    def __init__(self, portfolio: Portfolio, level: float) -> None:
        self._portfolio = portfolio
        self._moments = moments = _Moments(portfolio, factor_quantile(level))
        if moments.is_flat and not moments.is_certain:
            raise NoAdjustmentError
        self._var_terms = moments.mean, moments.var_adjustments()
        in_the_tail = portfolio.default_loss * tail_default(portfolio.pd, portfolio.rho, level)
        self._es_terms = in_the_tail, moments.es_adjustments(level)
        sums = [float(terms.sum()) for terms in (*self._var_terms, *self._es_terms)]
        limits = [portfolio.least_loss, float(portfolio.worst_losses.sum())]
        self.expansion = Expansion(*sums, *limits)
        self.var, self.es = self.expansion.var, self.expansion.es

    @cached_property
    def contributions(self) -> Contributions:
        return Contributions(scaled_to(self.var, np.add(*self._var_terms)), scaled_to(self.es, np.add(*self._es_terms)))

    def strains(self) -> list[str]:
        """Why the adjustment is not to be trusted for this book, if it is not."""
        return self.expansion.strains() + self.lumps()

    def lumps(self, loans_per_name: int = 1) -> list[str]:
        """Signs that the loss given the factor is too coarse or too wide, each name being cut into equal loans."""
        moments, book = self._moments, self._portfolio
        if moments.is_certain:
            return []
        found = []
        terms = self.expansion
        large = book.worst_losses / loans_per_name > _LARGEST_NAME * terms.uncertain_var
        their_part = abs(terms.var_adjustment) / loans_per_name * moments.variance[large].sum() / moments.total_variance
        if their_part > _PART_OF_LARGE_NAMES * terms.uncertain_var:
            found.append(f"a single name can lose over {_LARGEST_NAME:.0%} of the infinitely granular VaR")
        if moments.total_variance / loans_per_name > moments.total_slope**2:
            found.append("the specific risk of the names is larger than their systematic risk")
        if (book.at_risk & (book.rho > _STEEP_CORRELATION)).any():
            found.append(f"with a correlation above {_STEEP_CORRELATION:.0%} losses come in steps")
        return found

    def law(self) -> DiscreteLoss:
        """The law whose quantile at every level is the adjusted VaR, made to rise with the level."""
        book = self._portfolio
        knots = np.linspace(-_FACTOR_REACH, _FACTOR_REACH, int(np.clip(4e6 / len(book), 51, 501)))
        quantiles = []
        for factor in knots:
            moments = _Moments(book, factor)
            quantiles.append(moments.mean.sum() + moments.var_adjustments().sum())
        # The expansion is at its best around the level, so the other quantiles give way to that one.
        rising = np.clip(quantiles, self.expansion.least_loss, self.expansion.worst_loss)
        below = knots < self._moments.factor
        rising[below] = np.minimum.accumulate(np.minimum(rising[below], self.var)[::-1])[::-1]
        rising[~below] = np.maximum.accumulate(np.maximum(rising[~below], self.var))
        edges = np.linspace(-_FACTOR_REACH, _FACTOR_REACH, 50_001)
        masses = np.diff(ndtr(edges))
        return DiscreteLoss(np.interp((edges[1:] + edges[:-1]) / 2, knots, rising), masses / masses.sum())
