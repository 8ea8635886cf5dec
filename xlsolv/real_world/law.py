"""The joint distribution of a year's changes: a distribution for each risk, and a copula that joins them.

A scenario starts as correlated scores, one for each factor. A risk's score becomes its change through its own
distribution, which passes through its three stated quantiles. The yields share three factors: a maturity's score is
their sum, weighted by its loadings and scaled back to the copula's distribution.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, suggest
from xlsolv.real_world import tails

RiskKind = Literal["yield", "index", "spread", "insurance"]

CURVE_FACTORS = ("level", "slope", "curvature")
_SHARES = ("mass_lapse", "catastrophe", "longevity")
"""Insurance risks whose change is a share of a whole, and so at most 1."""
_HIGH_YIELD = ("BB", "B", "CCC", "CC", "C", "D")
_EDGE = 1e-12


@dataclass(frozen=True)
class Risk:
    """A year's change: absolute for a yield or a spread, and relative for an index. All figures are decimals."""

    name: str
    kind: RiskKind
    down: float
    """The 0.5% quantile."""
    median: float
    up: float
    """The 99.5% quantile."""
    tail: float | None
    """Degrees of freedom of Student's t; None for the normal distribution."""
    source: str = ""
    maturity: float | None = None
    loadings: tuple[float, ...] = ()
    """Of a yield, on level, slope and curvature. Only their proportions count."""
    worst: tuple[float, float] | None = None
    """The history's largest fall and rise over a year. For comparison only."""
    level: float | None = None
    """A yield's last value, on which the standard formula's shock depends. For comparison only."""

    def __post_init__(self) -> None:
        if not self.down <= self.median <= self.up:
            raise InputError(
                f"the shocks of {self.name} are out of order. Make down <= median <= up: a fall is negative."
            )
        if (self.kind == "index" and self.down <= -1) or self.down < -1:
            raise InputError(f"{self.name} cannot fall by {-self.down:.0%}. Give a smaller fall.")
        if self.name in _SHARES and self.up > 1:
            raise InputError(f"{self.name} is a share, and cannot be {self.up:.0%}. Give at most 100%.")
        if self.tail is not None and not self.tail > 2:
            raise InputError(f"the tail of {self.name} is {self.tail:g}. Give more than 2, or none for a normal tail.")
        if self.kind == "yield" and not (self.maturity and len(self.loadings) == 3 and any(self.loadings)):
            raise InputError(f"{self.name} needs a maturity, and loadings under level, slope and curvature.")

    def changes(self, quantiles: FloatArray) -> FloatArray:
        """The changes at standardised ``quantiles``, where -1 gives down, 0 the median and 1 up."""
        if self.kind in ("yield", "spread") and self.up - self.median == self.median - self.down:
            return self.median + (self.up - self.median) * quantiles
        rise = (self.up - self.median) * np.maximum(quantiles, 0.0)
        if self.kind == "index":
            # Falls are in logarithms, so that none passes 100%. Rises are not: exp of a Student t has no mean.
            fall = np.log((1 + self.median) / (1 + self.down)) * np.minimum(quantiles, 0.0)
            return np.asarray((1 + self.median) * np.exp(fall) - 1 + rise)
        changes = self.median + rise + (self.median - self.down) * np.minimum(quantiles, 0.0)
        return changes.clip(-1.0, 1.0 if self.name in _SHARES else np.inf) if self.kind == "insurance" else changes


@dataclass(frozen=True, eq=False)
class RiskLaw:
    """``correlation`` is between the scores of ``factors``. A ``copula_tail`` of None is the Gaussian copula."""

    risks: tuple[Risk, ...]
    correlation: FloatArray
    copula_tail: float | None

    def __post_init__(self) -> None:
        names = [*CURVE_FACTORS, *(risk.name for risk in self.risks)]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"two factors are named {twice[0]}. Rename or remove one of them.")
        if len({risk.maturity for risk in self.yields}) < len(self.yields):
            raise InputError("two yields have the same maturity. Remove one of them.")
        if self.copula_tail is not None and not self.copula_tail > 2:
            raise InputError(
                f"the copula's tail is {self.copula_tail:g}. Give more than 2, or none for a Gaussian one."
            )
        matrix, size = self.correlation, len(self.factors)
        if matrix.shape != (size, size) or not np.allclose(matrix, matrix.T) or not np.allclose(np.diag(matrix), 1):
            raise InputError(f"the correlations must be a symmetric matrix of {size} factors, with 1 on its diagonal.")
        roots, axes = np.linalg.eigh(matrix)
        if size and roots[0] < 1e-9:
            culprits = ", ".join(self.factors[i] for i in np.argsort(-np.abs(axes[:, 0]))[:3])
            raise InputError(
                f"the correlations contradict each other, especially those of {culprits}: their matrix is not "
                "positive definite. Undo the last change, or multiply all correlations by "
                f"{0.999 / (1 - roots[0]) - 5e-4:.3f}."
            )

    @cached_property
    def yields(self) -> tuple[Risk, ...]:
        """By rising maturity."""
        return tuple(sorted((r for r in self.risks if r.kind == "yield"), key=lambda risk: risk.maturity or 0.0))

    @cached_property
    def factors(self) -> tuple[str, ...]:
        """The columns of a scenario: the curve's three if there are yields, then every other risk."""
        return factor_names(self.risks)

    @property
    def dimension(self) -> int:
        """The number of uniform coordinates that make a scenario. A Student copula takes the first for itself."""
        return len(self.factors) + (self.copula_tail is not None)

    def risk(self, name: str) -> Risk:
        by_name = {risk.name: risk for risk in self.risks}
        if name not in by_name:
            raise InputError(f"the risks have no factor {name}. {suggest(name, by_name)}")
        return by_name[name]

    def factor_for(self, family: str, member: str) -> str:
        """The factor of a rating, a government or a currency: its own, such as sovereign_IT, or else its family's."""
        high_yield = ["corporate_HY"] if family == "corporate" and member in _HIGH_YIELD else []
        return self.risk(next((n for n in (f"{family}_{member}", *high_yield) if n in self.factors), family)).name

    def only(self, factors: Iterable[str]) -> "RiskLaw":
        """The law of the factors that a book bears. Any of the curve's three keeps the whole curve."""
        names = set(factors)
        kept = {self.risk(name).name for name in names - set(CURVE_FACTORS)}
        has_curve = any(name in CURVE_FACTORS or self.risk(name).kind == "yield" for name in names)
        risks = tuple(risk for risk in self.risks if (has_curve if risk.kind == "yield" else risk.name in kept))
        places = [self.factors.index(name) for name in factor_names(risks)]
        return replace(self, risks=risks, correlation=self.correlation[np.ix_(places, places)])

    def joined(self, other: "RiskLaw") -> "RiskLaw":
        """With the risks of ``other``, which has no yields, uncorrelated with these."""
        from scipy.linalg import block_diag

        return replace(
            self, risks=self.risks + other.risks, correlation=block_diag(self.correlation, other.correlation)
        )

    def scores(self, points: FloatArray) -> FloatArray:
        """The copula's scores, scenarios by factors, at ``points`` of the unit cube: scenarios by ``dimension``."""
        if points.ndim != 2 or points.shape[1] != self.dimension:
            raise InputError(f"a scenario of these risks takes {self.dimension} uniform numbers. Give one row each.")
        from xlsolv.real_world.law_kernel import fill_scores

        # Factors by scenarios, so that each factor lies together in memory.
        scores, skipped = np.empty((len(self.factors), len(points))), self.dimension - len(self.factors)
        fill_scores(np.ascontiguousarray(points, np.float64), skipped, self._cholesky, scores)
        if self.copula_tail is not None:
            scores *= tails.mixing(points[:, 0].clip(_EDGE, 1 - _EDGE), self.copula_tail)
        return np.asarray(scores.T)

    def changes(self, scores: FloatArray) -> FloatArray:
        """Each factor's change at ``scores``. The curve's three stay scores, for :meth:`curve_changes`."""
        changes = np.array(scores, dtype=np.float64, order="F")
        for risk in self.risks:
            if risk.kind != "yield":
                column = changes[:, self.factors.index(risk.name)]
                column[:] = self._changes(risk, column)
        return changes

    def scenarios(self, points: FloatArray) -> FloatArray:
        """The changes, scenarios by factors, at ``points`` of the unit cube."""
        changes = np.empty((len(points), len(self.factors)), order="F")
        # Blocks that fit the processor's cache.
        for first in range(0, len(points), 8192):
            changes[first : first + 8192] = self.changes(self.scores(points[first : first + 8192]))
        return changes

    def sample(self, count: int, seed: int = 1) -> FloatArray:
        """The scenarios at the first ``count`` points of a scrambled Sobol sequence."""
        from scipy.stats import qmc

        sobol = qmc.Sobol(self.dimension, rng=np.random.default_rng(seed))
        return self.scenarios(sobol.random_base2((count - 1).bit_length())[:count])

    def curve_changes(self, scenarios: FloatArray, maturities: ArrayLike) -> FloatArray:
        """The change of the zero rates, scenarios by maturities: linear between the law's maturities, flat outside."""
        if not self.yields:
            raise InputError("the risks have no yields. Keep the rows of the curve in their table.")
        known, wanted = [risk.maturity or 0.0 for risk in self.yields], np.array(maturities, dtype=float, ndmin=1)
        weights = np.array([np.interp(wanted, known, row) for row in np.eye(len(known))])
        used = np.flatnonzero(weights.any(axis=1))
        return np.asarray(self.yield_changes(scenarios, [self.yields[i] for i in used]).T @ weights[used])

    def yield_changes(self, scenarios: FloatArray, yields: Sequence[Risk] = ()) -> FloatArray:
        """By yield and scenario, the changes of some of the law's yields; by default of all."""
        yields = yields or self.yields
        loadings = np.array([risk.loadings for risk in yields])
        loadings /= np.sqrt(np.einsum("mi,ij,mj->m", loadings, self.correlation[:3, :3], loadings))[:, None]
        changes: FloatArray = np.einsum("yf,fs->ys", loadings, np.ascontiguousarray(scenarios[:, :3].T))
        for risk, row in zip(yields, changes, strict=True):
            row[:] = self._changes(risk, row)
        return changes

    @cached_property
    def _cholesky(self) -> FloatArray:
        return np.ascontiguousarray(np.linalg.cholesky(self.correlation), np.float64)

    def _changes(self, risk: Risk, scores: FloatArray) -> FloatArray:
        return risk.changes(tails.relative_quantiles(scores, self.copula_tail, risk.tail))


def factor_names(risks: Iterable[Risk]) -> tuple[str, ...]:
    risks = list(risks)
    curve = CURVE_FACTORS if any(risk.kind == "yield" for risk in risks) else ()
    return *curve, *(risk.name for risk in risks if risk.kind != "yield")
