"""Capital from sensitivities: the loss is linear in the year's changes, and these are normal or follow the law.

With m the mean and C the covariance of the risks' losses, the capital is sum(m) + z sqrt(sum(C)). A risk alone needs
m_i + z sqrt(C_ii), and its Euler share is m_i + z sum_j(C_ij) / sqrt(sum(C)).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtri

from xlsolv.arrays import FloatArray
from xlsolv.real_world import tails
from xlsolv.real_world.law import CURVE_FACTORS, Risk, RiskLaw
from xlsolv.results import Estimate
from xlsolv.risk import value_at_risk

Match = Literal["quantile", "variance"]

CURVE = "interest_rates"
"""The one risk that all the key rates make."""
REPLICATES, REPLICATE_SIZE = 8, 2**15


@dataclass(frozen=True)
class Sensitivity:
    """The change in own funds for each unit of a factor's change, which is a decimal as in the law."""

    risk: str
    """A factor of the law, or ``CURVE`` for the zero rate of ``maturity``."""
    slope: float
    maturity: float | None = None
    bend: float = 0.0
    """Where both were measured: the slope for a rise less that for a fall."""
    rise_share: float = 0.5
    """The rise's part in the distance between the two shocks, over which ``slope`` is measured."""

    def two_sided(self, changes: FloatArray) -> FloatArray:
        """The change in own funds, with the slope for a rise or for a fall."""
        return (self.slope + self.bend * ((changes > 0) - self.rise_share)) * changes

    @classmethod
    def measured(cls, risk: str, results: Sequence[tuple[float, float]], maturity: float | None) -> "Sensitivity":
        """From pairs of a shock and the change in own funds: one pair, or a fall and a rise."""
        if len(results) == 1:
            return cls(risk, results[0][1] / results[0][0], maturity)
        (fall, down), (rise, up) = sorted(results)
        return cls(risk, (up - down) / (rise - fall), maturity, up / rise - down / fall, rise / (rise - fall))


@dataclass(frozen=True, eq=False)
class Capital:
    """A quantile of the loss, that of each risk alone, and each risk's Euler share."""

    scr: float
    alone: FloatArray
    allocation: FloatArray


@dataclass(frozen=True, eq=False)
class DeltaNormal:
    """The capital for a linear loss under a normal distribution and under the law itself."""

    risks: tuple[str, ...]
    normal: Capital
    mean: float
    std_dev: float
    under_law: Capital
    law_std_error: float
    two_sided: Estimate
    """The quantile under the law when each factor has one slope for a rise and another for a fall."""


def delta_normal(
    sensitivities: Sequence[Sensitivity], law: RiskLaw, level: float = 0.995, match: Match = "quantile", seed: int = 1
) -> DeltaNormal:
    """With ``quantile``, each factor's normal has the law's median and the law's shock on the side that hurts.

    With ``variance``, it has the law's means and covariances, and so thinner tails than the law.
    """
    risks = tuple(dict.fromkeys(sensitivity.risk for sensitivity in sensitivities))
    law = law.only(CURVE_FACTORS[0] if risk == CURVE else risk for risk in risks)
    parts, two_sided = _simulate(sensitivities, risks, law, seed)
    if match == "quantile":
        means, covariance = _matched_at_quantile(sensitivities, risks, law, level)
    else:
        means, covariance = parts.mean(axis=1), np.atleast_2d(np.cov(parts))
    z, std_dev = float(ndtri(level)), math.sqrt(max(covariance.sum(), 0.0))
    normal = Capital(
        float(means.sum()) + z * std_dev,
        means + z * np.sqrt(covariance.diagonal().clip(0.0)),
        means + z * covariance.sum(axis=1) / (std_dev or 1.0),
    )
    linear = _quantile(parts.sum(axis=0), level)
    alone = np.array([value_at_risk(part, level) for part in parts])
    under_law = Capital(linear.value, alone, _euler_shares(parts, linear.value, level))
    return DeltaNormal(
        risks, normal, float(means.sum()), std_dev, under_law, linear.std_error or 0.0, _quantile(two_sided, level)
    )


def _matched_at_quantile(
    sensitivities: Sequence[Sensitivity], risks: tuple[str, ...], law: RiskLaw, level: float
) -> tuple[FloatArray, FloatArray]:
    """The means and covariances of the risks' losses, with the correlations of the law's copula."""
    exposures = np.zeros((len(risks), len(law.risks)))
    for sensitivity in sensitivities:
        exposures[risks.index(sensitivity.risk)] -= sensitivity.slope * _weights(sensitivity, law)
    reaches = [tails.quantile(risk.tail, level) / tails.quantile(risk.tail) for risk in law.risks]
    down, median, up = np.transpose(
        [risk.changes(np.array([-reach, 0.0, reach])) for risk, reach in zip(law.risks, reaches, strict=True)]
    )
    # The curve takes one side for all its maturities, so that a hedge at another maturity still offsets.
    rise_hurts = exposures @ (up - down) >= 0
    deviations = np.where(rise_hurts[:, None], up - median, median - down) / ndtri(level)
    on_scores = (exposures * deviations) @ np.array([_loadings(risk, law) for risk in law.risks])
    return exposures @ median, on_scores @ law.correlation @ on_scores.T


def _weights(sensitivity: Sensitivity, law: RiskLaw) -> FloatArray:
    """The factor as a mix of the law's risks. A key rate lies between two yields, as in the law's own curve."""
    if sensitivity.risk != CURVE:
        return np.array([risk.name == sensitivity.risk for risk in law.risks], dtype=np.float64)
    known, wanted = [risk.maturity or 0.0 for risk in law.yields], sensitivity.maturity or 0.0
    return np.array([np.interp(wanted, known, [float(risk is other) for other in law.yields]) for risk in law.risks])


def _loadings(risk: Risk, law: RiskLaw) -> FloatArray:
    """A risk's score as a sum of the scores of the law's factors, with a variance of 1."""
    if risk.kind != "yield":
        return np.array([name == risk.name for name in law.factors], dtype=np.float64)
    loadings = np.pad(risk.loadings, (0, len(law.factors) - len(CURVE_FACTORS)))
    return np.asarray(loadings / math.sqrt(loadings @ law.correlation @ loadings))


def _simulate(
    sensitivities: Sequence[Sensitivity], risks: tuple[str, ...], law: RiskLaw, seed: int
) -> tuple[FloatArray, FloatArray]:
    """Each risk's linear loss in each scenario, and the whole loss with two slopes."""
    parts, two_sided = np.zeros((len(risks), REPLICATES, REPLICATE_SIZE)), np.zeros((REPLICATES, REPLICATE_SIZE))
    maturities = [sensitivity.maturity for sensitivity in sensitivities if sensitivity.risk == CURVE]
    for replicate in range(REPLICATES):
        scenarios = law.sample(REPLICATE_SIZE, seed * REPLICATES + replicate)
        key_rates = iter(law.curve_changes(scenarios, np.array(maturities)).T if maturities else ())
        for sensitivity in sensitivities:
            is_rate = sensitivity.risk == CURVE
            changes = next(key_rates) if is_rate else scenarios[:, law.factors.index(sensitivity.risk)]
            parts[risks.index(sensitivity.risk), replicate] -= sensitivity.slope * changes
            two_sided[replicate] -= sensitivity.two_sided(changes)
    return parts.reshape(len(risks), -1), two_sided.ravel()


def _quantile(losses: FloatArray, level: float) -> Estimate:
    """Of all the losses, with an error from the spread between the independent Sobol sequences."""
    each = [value_at_risk(replicate, level) for replicate in losses.reshape(REPLICATES, -1)]
    return Estimate(value_at_risk(losses, level), float(np.std(each, ddof=1)) / math.sqrt(REPLICATES))


def _euler_shares(parts: FloatArray, scr: float, level: float) -> FloatArray:
    """Each risk's mean loss in the scenarios ranked around the quantile, adjusted to add up to it."""
    losses = parts.sum(axis=0)
    low, high = np.quantile(losses, [level - (1 - level) / 2, level + (1 - level) / 2])
    shares = parts[:, (losses >= low) & (losses <= high)].mean(axis=1)
    return np.asarray(shares + (scr - shares.sum()) * np.abs(shares) / (np.abs(shares).sum() or 1.0))
