"""Equal loans with two factors: F1 for the probability of default and F2 for the mean LGD (Gagliardini 2010).

Given both, a loan defaults with probability F1 and its LGD has a beta law with mean F2 and variance
gamma F2 (1 - F2). The source leaves the factors' law open. Here each is Phi of a line in a standard normal, as in the
firm-value model, and the two normals are correlated.

The plane of the normals is turned so that the mean loss m = F1 F2 rises along one axis, u. On each line of a
Gauss-Hermite rule across it the loss then has one factor, and the adjustment is an average over the lines.
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, owens_t

from xlsolv.arrays import FloatArray
from xlsolv.credit.equal_loans import MAX_EXACT_LOANS, Reference, check_loans, for_loans
from xlsolv.credit.firm_value import both_events, factor_quantile, probit_line
from xlsolv.credit.granular import Expansion, GranularLoss, infinitely_granular
from xlsolv.credit.portfolio import Portfolio
from xlsolv.credit.sampling import DEFAULT_PATHS, PairedSample, draw_factor
from xlsolv.errors import InputError, NumericalError
from xlsolv.results import Estimate
from xlsolv.risk.normal import normal_density

_ACROSS, _ACROSS_WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
_ACROSS_WEIGHTS /= _ACROSS_WEIGHTS.sum()
_ALONG, _ALONG_WEIGHTS = np.polynomial.legendre.leggauss(64)
_REACH = 8.5
_STEEPEST_CORRELATION = 0.95
# The mean of more LGDs than this is drawn at once, from the beta law with its mean and variance.
_SINGLE_DRAWS = 16


class StochasticLgdModel:
    """``lgd`` and ``lgd_std`` are the moments of one LGD; ``systematic`` is the share of its variance due to F2."""

    def __init__(
        self,
        pd: float,
        rho: float,
        lgd: float,
        level: float,
        *,
        lgd_std: float,
        systematic: float = 0.0,
        factor_correlation: float = 0.0,
        paths: int = DEFAULT_PATHS,
        seed: int = 1,
    ) -> None:
        self._loan = Portfolio.of(1.0, pd, lgd, rho, lgd_std)
        if not (0 <= systematic <= 1 and 0 <= factor_correlation <= 1 and lgd_std > 0):
            raise InputError(
                "this model needs an lgd_std above 0, and a share and a correlation from 0 to 1. Correct them."
            )
        self._level, self._quantile, self._paths, self._seed = level, factor_quantile(level), paths, seed
        self._pd, common = pd, systematic * lgd_std**2
        self._gamma = (lgd_std**2 - common) / (lgd * (1 - lgd) - common)
        self._rhos = np.array([rho, _probit_correlation(lgd, common)]) * [0 < pd < 1, 1]
        self._intercepts, slopes = probit_line(np.array([pd, lgd]), self._rhos)
        # F1 and F2 are the probabilities of two events in correlated normals, so E[F1 F2] is that of both.
        linked = np.array([factor_correlation**2 * self._rhos.prod()])
        self.expected_loss = float(both_events(np.array([pd]), lgd, linked)[0])
        # Each factor's slope along and across u, which points where log m rises fastest in a bad year.
        directions = np.array([[1.0, 0.0], [factor_correlation, math.sqrt(1 - factor_correlation**2)]])
        pull = np.minimum(slopes, 10.0) * _hazard(np.clip(self._intercepts + slopes * self._quantile, -8.0, 2.0))
        angle = math.atan2(*(pull @ directions)[::-1])
        turned = directions @ np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
        self._along, self._across = (slopes[:, None] * turned).T

    def infinite(self) -> tuple[float, float]:
        """The infinitely granular VaR and ES."""
        if not self._rhos[1]:
            return infinitely_granular(self._loan, self._level)
        return self._one_loan.var_infinite, self._one_loan.es_infinite

    def expansion(self, n: int) -> Expansion:
        return for_loans(self._one_loan, n)

    def strains(self, n: int) -> list[str]:
        return self.expansion(n).strains() + (self._without_common_lgd.lumps(n) if not self._rhos[1] else [])

    def reference(self, n: int) -> Reference:
        """The simulated VaR and ES, with importance sampling along u."""
        check_loans(n, MAX_EXACT_LOANS)
        generator = np.random.default_rng(self._seed)
        along, weights = draw_factor(self._paths, max(self._quantile, 0.0) * self._along.any(), generator)
        default, lgd = ndtr(self._probits(along, generator.standard_normal(len(along))))
        counts = generator.binomial(n, default)
        sample = PairedSample(self._summed_lgds(counts, np.clip(lgd, 1e-12, 1 - 1e-12), generator) / n, weights)
        var = sample.var(self._level)
        es = sample.es(self._level, var)
        return Estimate(var.value, var.std_error), Estimate(es.value, es.std_error)

    def _summed_lgds(self, counts: np.ndarray, mean: FloatArray, generator: np.random.Generator) -> FloatArray:
        if self._gamma < 1e-12:
            return np.asarray(counts * mean)

        def mean_of(draws: np.ndarray | int, paths: np.ndarray) -> FloatArray:
            concentration = draws / self._gamma - 1
            return np.asarray(generator.beta(mean[paths] * concentration, (1 - mean[paths]) * concentration))

        sums, many = np.zeros(len(counts)), counts > _SINGLE_DRAWS
        sums[many] = counts[many] * mean_of(counts[many], many)
        for drawn in range(_SINGLE_DRAWS):
            paths = ~many & (counts > drawn)
            sums[paths] += mean_of(1, paths)
        return sums

    def _probits(self, along: FloatArray, across: FloatArray) -> FloatArray:
        """Phi^-1 of F1 and of F2, on the first axis."""
        return np.array([self._intercepts[k] + self._along[k] * along + self._across[k] * across for k in (0, 1)])

    @cached_property
    def _without_common_lgd(self) -> GranularLoss:
        return GranularLoss(self._loan, self._level)

    @cached_property
    def _one_loan(self) -> Expansion:
        if not self._pd:
            return Expansion(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        if not self._rhos[1]:
            return self._without_common_lgd.expansion
        if self._rhos.max() > _STEEPEST_CORRELATION:
            raise NumericalError(
                f"with a common part in the LGD, rho can be at most {_STEEPEST_CORRELATION}, and that part cannot be "
                "nearly all or nothing. Lower rho or lgd_systematic."
            )
        var, u = self._contour()
        probits, along = self._probits(u, _ACROSS), self._along[:, None]
        (f1, f2), (d1, d2) = ndtr(probits), along * normal_density(probits)
        slope = d1 * f2 + f1 * d2
        curvature = 2 * d1 * d2 - along[0] * probits[0] * d1 * f2 - along[1] * probits[1] * d2 * f1
        square = self._gamma * f2 + (1 - self._gamma) * f2 * f2
        variance = f1 * square - var * var
        variance_slope = d1 * square + f1 * d2 * (self._gamma + 2 * (1 - self._gamma) * f2) - 2 * var * slope
        density = _ACROSS_WEIGHTS * normal_density(u) / slope
        adjustments = (u * variance - variance_slope + variance * curvature / slope) / (2 * slope)
        half_spans = (_REACH + 1 - u[:, None]) / 2
        beyond = u[:, None] + half_spans * (_ALONG + 1)
        losses = ndtr(self._probits(beyond, _ACROSS[:, None])).prod(axis=0) * normal_density(beyond)
        tail = 1 - self._level
        es = float(_ACROSS_WEIGHTS @ (losses * half_spans) @ _ALONG_WEIGHTS) / tail
        es_adjustment = float(density @ variance) / (2 * tail)
        return Expansion(var, float(density @ adjustments / density.sum()), es, es_adjustment, 0.0, 1.0)

    def _contour(self) -> tuple[float, FloatArray]:
        """The infinitely granular VaR, and the u at which each line reaches it, by Newton's method on both at once."""
        u = np.full(len(_ACROSS), self._quantile)
        for _ in range(200):
            probits = self._probits(u, _ACROSS)
            log_loss, rise = log_ndtr(probits).sum(axis=0), np.maximum(self._along @ _hazard(probits), 1e-200)
            density = _ACROSS_WEIGHTS * normal_density(u)
            surplus = _ACROSS_WEIGHTS @ ndtr(-u) - (1 - self._level)
            log_var = (surplus + density @ (log_loss / rise)) / (density @ (1 / rise))
            # Where the loss is nearly flat, a gap of mere rounding would send u to and fro for ever.
            gap = np.where(np.isclose(log_loss, log_var, rtol=1e-15, atol=0.0), 0.0, log_var - log_loss)
            moved = np.clip(u + np.clip(gap / rise, -1.0, 1.0), -_REACH, _REACH)
            if np.abs(moved - u).max() < 1e-9:
                return math.exp(log_var), moved
            u = moved
        raise NumericalError("the infinitely granular VaR was not found for these factors. Lower their correlations.")


def _hazard(probit: FloatArray) -> FloatArray:
    """The derivative of log Phi."""
    return np.asarray(np.exp(-0.5 * probit * probit - log_ndtr(probit)) / math.sqrt(2 * math.pi))


def _probit_correlation(mean: float, variance: float) -> float:
    """The rho at which Phi((Phi^-1(mean) + sqrt(rho) Y) / sqrt(1 - rho)) has this variance."""
    if not variance:
        return 0.0
    from scipy.optimize import brentq

    threshold = ndtri(mean)

    def excess(rho: float) -> float:
        return float(2 * (owens_t(threshold, 1.0) - owens_t(threshold, math.sqrt((1 - rho) / (1 + rho)))) - variance)

    return float(brentq(excess, 0.0, 1.0, xtol=1e-15))
