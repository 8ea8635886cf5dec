"""Books of n equal loans, per unit of exposure, in the linear and the firm-value model (Gagliardini 2010)."""

import bisect
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.special import betainc

from xlsolv.arrays import FloatArray
from xlsolv.credit.firm_value import factor_quantile
from xlsolv.credit.granular import Expansion, GranularLoss, NoAdjustmentError, infinitely_granular
from xlsolv.credit.portfolio import Portfolio
from xlsolv.credit.quadrature import factor_nodes
from xlsolv.errors import InputError
from xlsolv.results import Estimate
from xlsolv.risk import NormalLoss
from xlsolv.risk.normal import normal_density

MAX_LOANS = 10**12
MAX_EXACT_LOANS = 10**7

Reference: TypeAlias = tuple[Estimate, Estimate]
"""The true VaR and ES, with standard errors if they are simulated."""


def check_loans(n: int, most: int = MAX_LOANS) -> None:
    if not 1 <= n <= most:
        raise InputError(f"these figures are computed for 1 to {most:,} loans, not {n:,}. Change the number.")


def for_loans(one_loan: Expansion, n: int) -> Expansion:
    """The expansion of n equal loans: the adjustments of one, divided by n."""
    check_loans(n)
    return replace(one_loan, var_adjustment=one_loan.var_adjustment / n, es_adjustment=one_loan.es_adjustment / n)


def _certain(value: float) -> Estimate:
    return Estimate(float(value), None)


@dataclass(frozen=True)
class LinearModel:
    """Each loan loses F + u, both normal. The loss has ``mean`` and ``std_dev``, and two losses correlate by ``rho``.

    So F has the deviation eta = std_dev * sqrt(rho) and u has sigma = std_dev * sqrt(1 - rho).
    """

    mean: float
    std_dev: float
    rho: float
    level: float

    @classmethod
    def like_loans(
        cls, pd: float, rho: float, lgd: float, level: float, mean: float | None = None, std_dev: float | None = None
    ) -> "LinearModel":
        """A moment that is not given is that of a loan which loses ``lgd`` with probability ``pd``."""
        std_dev = lgd * math.sqrt(pd * (1 - pd)) if std_dev is None else std_dev
        return cls(pd * lgd if mean is None else mean, std_dev, rho, level)

    @property
    def expected_loss(self) -> float:
        return self.mean

    def __post_init__(self) -> None:
        if not (0 <= self.rho <= 1 and self.std_dev >= 0):
            raise InputError("the linear model needs a correlation from 0 to 1 and a standard deviation of 0 or more.")

    def infinite(self) -> tuple[float, float]:
        """The infinitely granular VaR and ES."""
        law = self._law(math.inf)
        return law.value_at_risk(self.level), law.expected_shortfall(self.level)

    def expansion(self, n: int) -> Expansion:
        """The adjustment is sigma^2 / (2 eta n) times the standard normal's VaR or ES."""
        if self.std_dev and not self.rho:
            raise NoAdjustmentError
        z = factor_quantile(self.level)
        scale = self.std_dev * (1 - self.rho) / (2 * math.sqrt(self.rho)) if self.std_dev else 0.0
        es_adjustment = scale * float(normal_density(z)) / (1 - self.level)
        var, es = self.infinite()
        return for_loans(Expansion(var, scale * z, es, es_adjustment), n)

    def strains(self, n: int) -> list[str]:
        return ["the specific risk of the loans is larger than their systematic risk"] * (
            self.std_dev > 0 and 1 - self.rho > n * self.rho
        )

    def reference(self, n: int) -> Reference:
        """The exact VaR and ES: the mean loss is normal with variance eta^2 + sigma^2 / n."""
        law = self._law(n)
        return _certain(law.value_at_risk(self.level)), _certain(law.expected_shortfall(self.level))

    def _law(self, n: float) -> NormalLoss:
        return NormalLoss(self.mean, self.std_dev * math.sqrt(self.rho + (1 - self.rho) / n))


class FirmValueModel:
    """Loans that default as in :mod:`xlsolv.credit.firm_value`, each losing a fixed LGD."""

    def __init__(self, pd: float, rho: float, lgd: float, level: float) -> None:
        self._loan, self._lgd, self._level = Portfolio.of(1.0, pd, lgd, rho), lgd, level
        self.expected_loss = pd * lgd

    def infinite(self) -> tuple[float, float]:
        return infinitely_granular(self._loan, self._level)

    @cached_property
    def _granular(self) -> GranularLoss:
        return GranularLoss(self._loan, self._level)

    def expansion(self, n: int) -> Expansion:
        return for_loans(self._granular.expansion, n)

    def strains(self, n: int) -> list[str]:
        return self.expansion(n).strains() + self._granular.lumps(n)

    def reference(self, n: int) -> Reference:
        """The exact VaR and ES: given the factor, the number of defaults is binomial."""
        check_loans(n, MAX_EXACT_LOANS)
        nodes, tail = factor_nodes(self._loan, n), 1 - self._level
        default = nodes.default_probabilities(self._loan)[:, 0]

        def more_than(count: int, loans: int) -> FloatArray:
            if not 0 <= count < loans:
                return np.full_like(default, count < 0)
            return np.asarray(betainc(count + 1, loans - count, default))

        def is_enough(count: int) -> bool:
            return bool((nodes.weights * more_than(count, n)).sum() <= tail * (1 + 1e-8))

        count = bisect.bisect_left(range(n), True, key=is_enough)
        excess = (nodes.weights * (n * default * more_than(count - 1, n - 1) - count * more_than(count, n))).sum()
        return _certain(self._lgd * count / n), _certain(self._lgd * min((count + max(excess, 0.0) / tail) / n, 1.0))
