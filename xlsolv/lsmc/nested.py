"""The SCR by full nested simulation, without any proxy: the benchmark for least-squares Monte Carlo."""

import math
from dataclasses import dataclass

import numpy as np

from xlsolv import progress
from xlsolv.arrays import FloatArray
from xlsolv.lsmc.capital import Losses, check_tail, tail_measures, with_interval
from xlsolv.lsmc.real_world import REPLICATES, real_world_scenarios
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.lsmc.streams import Stream
from xlsolv.lsmc.valuation import BASE_PAIRS, available_capital, value_scenarios
from xlsolv.results import Estimate
from xlsolv.risk import Interval, value_at_risk

_Plan = tuple[tuple[float, int], ...]
"""Rounds. Each values the worst scenarios, so many times the tail's size, on 1 / so many of the pairs."""
_QUICK_SCREENING: _Plan = ((math.inf, 64), (24.0, 8), (3.0, 1))
_WIDE_SCREENING: _Plan = ((math.inf, 16), (80.0, 4), (20.0, 1))
_NO_SCREENING: _Plan = ((math.inf, 1),)
_LATE_SHARE = 0.01


@dataclass(frozen=True)
class NestedRun:
    loss_of: Losses
    scenarios: FloatArray
    losses: FloatArray
    std_error: FloatArray
    """Of each loss."""
    scr: Interval
    es: Estimate
    total_pairs: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Screened:
    losses: FloatArray
    std_error: FloatArray
    doubtful: bool
    """Whether scenarios of the tail were nearly dropped on the way, so that others probably were."""


def nested_scr(
    model: RiskModel,
    *,
    level: float = 0.995,
    scenarios: int = 65_536,
    pairs: int = 512,
    screening: bool = True,
    base_pairs: int = BASE_PAIRS,
    seed: int = 1,
    pairs_option: str = "pairs",
) -> NestedRun:
    """Value every real-world scenario by simulation, and take the quantile of the losses.

    With ``screening``, only the scenarios that could reach the tail get all the ``pairs``. Each round has new
    paths, so the luck that kept a scenario in does not enter its value. A screening that proves too noisy is
    replaced by a wider one, of six times the work. Warnings call ``pairs`` by the name ``pairs_option``.
    """
    check_tail(scenarios, level)
    count = REPLICATES * math.ceil(scenarios / REPLICATES)
    plans = (_QUICK_SCREENING, _WIDE_SCREENING) if screening else (_NO_SCREENING,)
    attempts = [
        [(math.ceil(min(tails * (1 - level), 1) * count), max(pairs // divisor, 2)) for tails, divisor in plan]
        for plan in plans
    ]
    work = np.cumsum([base_pairs, *(sum(kept * inner for kept, inner in rounds) for rounds in attempts)])
    model.check_size(int(work[-1]))
    with progress.stage(0.0, 0.05, "Valuing today"):
        loss_of = Losses(available_capital(model, base_pairs, seed), model.one_year_rate)
    with progress.stage(0.05, 0.05, "Simulating the real-world year"):
        shocks = real_world_scenarios(model, count, seed).reshape(-1, len(model.factors))

    marks = np.linspace(0.05, 1.0, len(attempts) + 1)
    for attempt, rounds in enumerate(attempts):
        with progress.stage(marks[attempt], marks[attempt + 1], "Valuing the scenarios"):
            keys = [Stream.SCREENING.key(seed, attempt * len(rounds) + number) for number in range(len(rounds))]
            screened = _screen(model, loss_of, shocks, level, rounds, keys)
        if not screened.doubtful:
            break

    losses, std_error = screened.losses, screened.std_error
    quantile, shortfall = tail_measures(losses.reshape(REPLICATES, -1), level)
    doubts = []
    if screened.doubtful:
        doubts.append(
            f"The nested SCR may be too low: its screening is too noisy to find the whole tail. Raise {pairs_option}."
        )
    if np.median(std_error[losses >= quantile.value]) > 0.25 * (shortfall.value - quantile.value):
        doubts.append(
            f"The nested SCR may be too high: its valuations are too noisy to measure the tail. Raise {pairs_option}."
        )
    es = Estimate(shortfall.value, with_interval(shortfall.value, shortfall, loss_of.ac0).std_error)
    scr = with_interval(quantile.value, quantile, loss_of.ac0)
    return NestedRun(loss_of, shocks, losses, std_error, scr, es, int(work[attempt + 1]), tuple(doubts))


def _screen(
    model: RiskModel, loss_of: Losses, shocks: FloatArray, level: float, rounds: list[tuple[int, int]], keys: list[int]
) -> _Screened:
    """Value ever fewer of the worst scenarios on ever more pairs. A round is those two numbers."""
    count = len(shocks)
    losses, std_error, only_just_kept = np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool)
    chosen = np.arange(count)
    work = np.cumsum([0, *(kept * inner for kept, inner in rounds)])
    for number, (kept, inner) in enumerate(rounds):
        if kept < len(chosen):
            chosen = chosen[np.argsort(-losses[chosen])[:kept]]
            only_just_kept[chosen[3 * kept // 4 :]] = True
        with progress.stage(work[number] / work[-1], work[number + 1] / work[-1]):
            exact = value_scenarios(model, shocks[chosen], inner, keys[number])
        losses[chosen], std_error[chosen] = loss_of(exact.value), loss_of.discounted(exact.std_error)
    tail = losses >= value_at_risk(losses, level)
    return _Screened(losses, std_error, bool(only_just_kept[tail].mean() > _LATE_SHARE))
