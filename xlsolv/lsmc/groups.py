"""A model of many factors explained by groups of them: each risk alone, and a biting scenario that a reader can use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.lsmc.capital import CapitalRun
from xlsolv.lsmc.real_world import REPLICATES
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.lsmc.streams import Stream
from xlsolv.parallel import map_blocks
from xlsolv.results import Estimate

_AT_QUANTILE = 32
_GRID = 2000
_CORRELATED = 8192
_STRETCHES = np.linspace(0.5, 3.0, 51)


@dataclass(frozen=True)
class SingleRisk:
    """The loss when one risk varies and the others have no shock."""

    scr: Estimate
    mean: float
    shock: float
    """The shock at which the loss is ``scr``; NaN for a risk of several factors."""
    adverse: int
    """1 if the worst losses come with a rise of the factor, -1 if with a fall."""


@dataclass(frozen=True)
class Alone:
    """Each factor alone, each group alone, and the rank correlation of the groups' losses."""

    factors: tuple[SingleRisk, ...]
    groups: tuple[SingleRisk, ...]
    correlation: FloatArray


@dataclass(frozen=True)
class _Ranked:
    """A risk by the proxy. Losses are counted from that without a shock."""

    shocks: FloatArray
    """Scenarios at the quantile."""
    excess: float
    """The quantile less their mean loss."""
    sampling_error: float
    mean: float
    shock: float = math.nan


def group_members(model: RiskModel) -> BoolArray:
    """Whether each factor, across, belongs to each risk, down. Without groups, each factor is a risk."""
    groups = model.risk_groups.values() or [(name,) for name in model.factors]
    return np.array([[name in group for name in model.factors] for group in groups], dtype=bool)


def risks_alone(run: CapitalRun, no_shock: Estimate, pairs: int) -> Alone:
    """The proxy finds each risk's scenarios at the quantile, and these are revalued on the paths of no shock."""
    members, count = group_members(run.model), len(run.model.factors)
    base = float(run.loss_of(run.proxy(np.zeros((1, count))))[0])
    axes = list(map_blocks(partial(_along_axis, run, base), range(count), local=True))
    sample = run.scenarios[: max(run.settings.scenarios // REPLICATES, round(200 / (1 - run.settings.level)))]
    joint, ranks = {}, []
    for number, member in enumerate(members):
        losses = _losses_of(run, sample if member.sum() > 1 else sample[:_CORRELATED], member) - base
        ranks.append(losses[:_CORRELATED].argsort().argsort() * (np.ptp(losses) > 0))
        if member.sum() > 1:
            joint[number] = [_of_sample(sample, member, losses, run.settings.level)]

    candidates, key = [*axes, *joint.values()], Stream.EXPLANATION.key(run.settings.seed, 2)
    changes = iter(value_changes(run.model, [each.shocks for tried in candidates for each in tried], pairs, key))
    risks = [
        max((_revalued(run, each, next(changes), no_shock) for each in tried), key=lambda risk: risk.scr.value)
        for tried in candidates
    ]
    of_groups = dict(zip(joint, risks[count:], strict=True))
    groups = tuple(of_groups.get(number) or risks[int(member.argmax())] for number, member in enumerate(members))
    return Alone(tuple(risks[:count]), groups, _correlation(np.array(ranks)))


def _revalued(run: CapitalRun, risk: _Ranked, change: Estimate, no_shock: Estimate) -> SingleRisk:
    gain, error = run.loss_of.discounted(np.array([change.value, change.std_error]))
    loss = float(risk.excess - gain)
    scr = Estimate(no_shock.value + loss, math.hypot(error, risk.sampling_error, no_shock.std_error or 0.0))
    # Where a risk hardly matters, the proxy's error could put its mean above its quantile.
    mean = no_shock.value + min(risk.mean, loss)
    return SingleRisk(scr, mean, risk.shock if loss or math.isnan(risk.shock) else 0.0, -1 if risk.shock < 0 else 1)


def _losses_of(run: CapitalRun, scenarios: FloatArray, member: BoolArray) -> FloatArray:
    return run.loss_of(run.proxy(scenarios, only=member))


def _along_axis(run: CapitalRun, base: float, factor: int) -> list[_Ranked]:
    """The factor's two quantiles, of which the worse gives the SCR if the loss only rises or only falls.

    If the proxy shows losses on both sides, its quantile on a grid of the factor is a third candidate.
    """
    level, ordered = run.settings.level, np.sort(run.scenarios[:, factor])
    size = max(_GRID, round(10 / (1 - level)))
    shares = np.append((np.arange(size) + 0.5) / size, [level, 1 - level])
    shocks = np.zeros((size + 2, len(run.model.factors)))
    shocks[:, factor] = ordered[(shares * len(ordered)).astype(int)]
    losses = run.loss_of(run.proxy(shocks)) - base
    tried = [(size, 0.0), (size + 1, 0.0)]
    if losses[size:].min() > 0.25 * losses[size:].max() > 0:
        quantile = float(np.quantile(losses[:size], level, method="hazen"))
        nearest = int(np.abs(losses - quantile).argmin())
        tried.append((nearest, quantile - float(losses[nearest])))
    mean = float(losses[:size].mean())
    return [_Ranked(shocks[[row]], excess, 0.0, mean, float(shocks[row, factor])) for row, excess in tried]


def _of_sample(sample: FloatArray, member: BoolArray, losses: FloatArray, level: float) -> _Ranked:
    count = len(losses)
    rank, reach = math.ceil(level * count) - 1, math.ceil(math.sqrt(count * level * (1 - level)))
    order = np.argsort(losses)
    near = order[rank - _AT_QUANTILE // 2 :][:_AT_QUANTILE]
    # As for independent scenarios, which overstates the error of Sobol points.
    error = float(losses[order[min(rank + reach, count - 1)]] - losses[order[rank - reach]]) / 2
    return _Ranked(sample[near] * member, float(losses[order[rank]] - losses[near].mean()), error, float(losses.mean()))


def _correlation(ranks: FloatArray) -> FloatArray:
    """Of normal variables with the same rank correlation: 2 sin(pi rho / 6). A risk without losses has none."""
    covariance = np.atleast_2d(np.cov(ranks))
    scale = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1.0))
    matrix = 2 * np.sin(np.pi / 6 * covariance / np.outer(scale, scale))
    np.fill_diagonal(matrix, 1.0)
    return np.asarray((matrix + matrix.T) / 2)


def value_changes(model: RiskModel, scenario_sets: Sequence[FloatArray], pairs: int, key: int) -> list[Estimate]:
    """For each set of scenarios, its mean AC1 less that without a shock, on the same ``pairs`` of paths.

    A set that leaves the regressors as they are is not simulated.
    """
    zero = np.zeros((1, len(model.factors)))
    base_exact, base_regressors = model.exact_parts(zero)
    parts = [model.exact_parts(shocks) for shocks in scenario_sets]
    changes = [Estimate(float(exact.mean() - base_exact[0]), 0.0) for exact, _ in parts]
    moved = [i for i, (_, regressors) in enumerate(parts) if (regressors != base_regressors).any()]
    if moved:
        count = _AT_QUANTILE * math.ceil(pairs / _AT_QUANTILE)
        base, *others = map_blocks(partial(_shared_out, model, count, key), [zero, *(scenario_sets[i] for i in moved)])
        for i, values in zip(moved, others, strict=True):
            gaps = (values - base).reshape(len(scenario_sets[i]), -1)
            error = math.sqrt(float(gaps.var(axis=1, ddof=1).mean()) / count)
            changes[i] = Estimate(changes[i].value + float(gaps.mean()), error)
    return changes


def _shared_out(model: RiskModel, pairs: int, key: int, shocks: FloatArray) -> FloatArray:
    return model.simulated_values(np.repeat(shocks, pairs // len(shocks), axis=0), key, np.arange(pairs))


def typical_scenario(run: CapitalRun, near: FloatArray, covariance: FloatArray) -> FloatArray:
    """The mean of the scenarios ``near`` the SCR, stretched until its loss is the quantile.

    Any single one is mostly noise in the factors that do not matter. Where losses come from both a rise and a fall
    of a factor, the mean of one side is likelier than that of all, so each side is tried too.
    """
    sides = [side for column in near.T for side in (column > 0, column < 0) if side.mean() >= 0.25]
    target, precision = run.proxy_scr.value, np.linalg.pinv(covariance, hermitian=True, rcond=1e-14)
    found = []
    for number, mean in enumerate([near.mean(axis=0), *(near[side].mean(axis=0) for side in sides)]):
        line = np.outer(_STRETCHES, mean).clip(run.fitting.low, run.fitting.high)
        losses = run.loss_of(run.proxy(line))
        if (past := int((losses >= target).argmax())) > 0:
            share = (target - losses[past - 1]) / (losses[past] - losses[past - 1])
            scenario = line[past - 1] + share * (line[past] - line[past - 1])
            # One side must be clearly likelier, since the best of many tries is partly luck.
            found.append(((1.25 if number else 1.0) * scenario @ precision @ scenario, number, scenario))
    return np.asarray(min(found)[2] if found else near[0])
