"""Where an SCR comes from: each risk alone, the linear approximation, an allocation and the biting scenario."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from xlsolv import progress
from xlsolv.arrays import FloatArray
from xlsolv.lsmc.allocation import allocate
from xlsolv.lsmc.capital import CapitalRun
from xlsolv.lsmc.groups import SingleRisk, risks_alone, typical_scenario
from xlsolv.lsmc.streams import Stream
from xlsolv.lsmc.valuation import value_scenarios
from xlsolv.results import Estimate
from xlsolv.risk import NormalLoss

_NODE_LEVELS = ndtr(np.linspace(-4, 4, 17))
_GRID = 20_000
_AT_QUANTILE = 8
_NEAR_SHARE = 0.05
"""Scenarios count as near the SCR within this share of the tail's size, in rank."""


@dataclass(frozen=True)
class Explanation:
    no_shock_loss: Estimate
    """The loss when nothing unexpected happens. It is part of every single risk's SCR and mean."""
    risks: tuple[SingleRisk, ...]
    """Each of the model's ``risk_groups`` or, if it has none, each factor."""
    correlation: FloatArray
    """For the square-root formula: of the groups' losses, or of the factors in their adverse directions."""
    delta_normal: NormalLoss
    """The loss distribution if the loss were linear in normal risk factors."""
    allocation: FloatArray
    """Each risk's part of the SCR. With ``no_shock_loss`` they add up to it."""
    biting_scenario: FloatArray
    """A likely scenario whose loss is the SCR by the proxy."""
    biting_loss: Estimate
    """Its loss by nested simulation."""
    factors: tuple[SingleRisk, ...] = ()
    """Each factor alone."""


def explain(run: CapitalRun) -> Explanation:
    """Explain a run. Only the allocation and the choice of the biting scenario rest on the proxy."""
    if run.model.risk_groups:
        return _explain_by_group(run)
    mean, covariance = run.scenarios.mean(axis=0), np.atleast_2d(np.cov(run.scenarios, rowvar=False))
    deviation = np.sqrt(covariance.diagonal())
    count = len(run.model.factors)
    no_shock = _mean_loss(run, np.zeros((1, count)), 0)
    risks = []
    for factor in range(count):
        with progress.stage(0.8 * factor / count, 0.8 * (factor + 1) / count):
            risks.append(_single_risk(run, factor, no_shock))

    scale = np.where(deviation > 0, deviation, 1.0)
    adverse = np.array([risk.adverse for risk in risks])
    correlation = covariance / np.outer(scale * adverse, scale * adverse) + 0.0
    np.fill_diagonal(correlation, 1.0)

    near = scenarios_near_scr(run)
    scores = (near - mean) / scale * adverse
    likeliest = near[np.argmin(np.einsum("ij,jk,ik->i", scores, np.linalg.pinv(correlation), scores))]
    # It tends to be the mildest of them, so stretch it until its loss is the quantile.
    stretched = np.outer(np.linspace(0.9, 1.1, 401), likeliest).clip(run.fitting.low, run.fitting.high)
    biting = stretched[np.argmin(np.abs(run.loss_of(run.proxy(stretched)) - run.proxy_scr.value))]
    with progress.stage(0.8, 1.0):
        gradient = _gradient(run, deviation)
        biting_loss = _mean_loss(run, biting[None], 1)
    return Explanation(
        no_shock_loss=no_shock,
        risks=tuple(risks),
        correlation=correlation,
        delta_normal=NormalLoss(no_shock.value + gradient @ mean, math.sqrt(gradient @ covariance @ gradient)),
        allocation=allocate(run, near, run.scr.value - no_shock.value),
        biting_scenario=biting,
        biting_loss=biting_loss,
        factors=tuple(risks),
    )


def _explain_by_group(run: CapitalRun) -> Explanation:
    """Nested valuations along every axis would cost more than the run, so the proxy says where they are needed."""
    count, sample = len(run.model.factors), run.scenarios[: len(run.scenarios) // 4]
    mean, covariance = sample.mean(axis=0), np.atleast_2d(np.cov(sample, rowvar=False))
    with progress.stage(0.0, 0.1):
        no_shock = Estimate(0.0, 0.0) if run.model.is_instantaneous else _mean_loss(run, np.zeros((1, count)), 0)
    with progress.stage(0.1, 0.8):
        alone = risks_alone(run, no_shock, max(_pairs(run, 32), 64))
    near = scenarios_near_scr(run)
    biting = typical_scenario(run, near, covariance)
    with progress.stage(0.8, 1.0):
        biting_loss = _mean_loss(run, biting[None], 1)
    steps = np.maximum(0.1 * np.sqrt(covariance.diagonal()), 1e-12)
    gradient = (run.loss_of(run.proxy(np.diag(steps))) - run.loss_of(run.proxy(-np.diag(steps)))) / (2 * steps)
    return Explanation(
        no_shock_loss=no_shock,
        risks=alone.groups,
        correlation=alone.correlation,
        delta_normal=NormalLoss(no_shock.value + gradient @ mean, math.sqrt(gradient @ covariance @ gradient)),
        allocation=allocate(run, near, run.scr.value - no_shock.value),
        biting_scenario=biting,
        biting_loss=biting_loss,
        factors=alone.factors,
    )


def scenarios_near_scr(run: CapitalRun) -> FloatArray:
    """The scenarios that the proxy ranks around the quantile, in their random order."""
    level = run.settings.level
    reach = _NEAR_SHARE * (1 - level)
    low, high = np.quantile(run.proxy_losses, [level - reach, level + reach])
    near: FloatArray = run.scenarios[(run.proxy_losses >= low) & (run.proxy_losses <= high)]
    return near[:2000]


def loss_histogram(run: CapitalRun, normal: NormalLoss, bins: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The middle of each bin of the loss, and its probability by the proxy and by ``normal``. The end bins are open."""
    low, high = np.quantile(run.proxy_losses, [0.0005, 1 - (1 - run.settings.level) / 4])
    edges = np.linspace(low, high, bins + 1)
    counts = np.bincount(np.searchsorted(edges[1:-1], run.proxy_losses), minlength=bins)
    below = ndtr((edges[1:-1] - normal.mean) / normal.std_dev) if normal.std_dev else edges[1:-1] >= normal.mean
    return (edges[:-1] + edges[1:]) / 2, counts / counts.sum(), np.diff(below, prepend=0.0, append=1.0)


def _pairs(run: CapitalRun, divisor: int) -> int:
    """The explanation's precision follows that of the run."""
    return max(run.settings.base_pairs // divisor, 2)


def _mean_loss(run: CapitalRun, shocks: FloatArray, part: int) -> Estimate:
    """The mean nested loss of some scenarios."""
    key = Stream.EXPLANATION.key(run.settings.seed, part)
    exact = value_scenarios(run.model, shocks, _pairs(run, 6 * len(shocks)), key)
    std_error = np.linalg.norm(run.loss_of.discounted(exact.std_error)) / len(shocks)
    return Estimate(float(run.loss_of(exact.value).mean()), float(std_error))


def _common_losses(run: CapitalRun, shocks: FloatArray, pairs: int) -> FloatArray:
    key = Stream.EXPLANATION.key(run.settings.seed, 2)
    return run.loss_of(value_scenarios(run.model, shocks, pairs, key, common=True).value)


def _single_risk(run: CapitalRun, factor: int, no_shock: Estimate) -> SingleRisk:
    """Interpolate rough nested losses along the factor's axis, then revalue precisely at their quantile."""
    from scipy.interpolate import PchipInterpolator

    ordered = np.sort(run.scenarios[:, factor])
    if ordered[0] == ordered[-1]:
        return SingleRisk(no_shock, no_shock.value, 0.0, 1)
    axis = np.eye(len(run.model.factors))[factor]
    nodes = np.unique([0.0, *ordered[(_NODE_LEVELS * len(ordered)).astype(int)]])
    rough = PchipInterpolator(nodes, _common_losses(run, np.outer(nodes, axis), _pairs(run, 128)))
    grid = ordered[((np.arange(_GRID) + 0.5) / _GRID * len(ordered)).astype(int)].clip(nodes[0], nodes[-1])
    losses = rough(grid)
    first = min(round(run.settings.level * _GRID) - _AT_QUANTILE // 2, _GRID - _AT_QUANTILE)
    ranked = np.argsort(losses, kind="stable")
    at_quantile, middle = ranked[first : first + _AT_QUANTILE], ranked[round(run.settings.level * _GRID) - 1]
    exact = _mean_loss(run, np.outer(grid[at_quantile], axis), 3 + factor)
    scr = float(np.quantile(losses, run.settings.level) + exact.value - losses[at_quantile].mean())
    mean = float(no_shock.value + losses.mean() - rough(0.0))
    adverse = 1 if ranked[-1] > _GRID // 2 else -1
    # Where a risk hardly matters, noise could leave its quantile below its mean.
    return SingleRisk(Estimate(max(scr, mean), exact.std_error), mean, float(grid[middle]), adverse)


def _gradient(run: CapitalRun, deviation: FloatArray) -> FloatArray:
    """Of the loss without a shock, by central differences on common random numbers."""
    steps = np.clip(0.1 * deviation, 1e-4, 0.1)
    losses = _common_losses(run, np.concatenate([np.diag(steps), -np.diag(steps)]), _pairs(run, 32))
    return (losses[: len(steps)] - losses[len(steps) :]) / (2 * steps)
