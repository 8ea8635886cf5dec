"""Scenarios aimed at the tail, and their correction, against closed forms."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtri

from xlsolv.lsmc.aimed_revaluation import decisive, jackknife_corrections, sample_doubtful
from xlsolv.lsmc.aiming import aim_at_tail
from xlsolv.lsmc.capital import lsmc_scr

from .test_engine import LEVEL, SMALL, Heavy, Linear


@dataclass(frozen=True)
class Aimed(Heavy):
    dimension = 31

    def scenarios_at(self, points, key):
        return ndtri(points[:, 1:]) * np.sqrt(6 / stats.gamma.ppf(points[:, :1], 3, scale=2))


@dataclass(frozen=True)
class Normals(Linear):
    dimension = 10

    def scenarios_at(self, points, key):
        return ndtri(points)


def aimed(loss, seed=1, error=lambda shocks: np.full(len(shocks), 0.1)):
    return aim_at_tail(Normals(10), lambda shocks: (loss(shocks), error(shocks)), 2**15, 0.995, seed)


def total(shocks):
    return shocks.sum(axis=1) / math.sqrt(10)


def test_aiming_gives_the_normal_quantile_and_shortfall_with_a_fraction_of_the_error():
    quantile, shortfall = aimed(total).tail_measures(0.995)
    density = stats.norm.pdf(ndtri(0.995))
    assert abs(quantile.value - ndtri(0.995)) < 3 * quantile.std_error
    assert abs(shortfall.value - density / 0.005) < 3 * shortfall.std_error
    assert quantile.std_error < math.sqrt(0.995 * 0.005 / 2**15) / density / 4


def test_losses_on_the_side_that_is_not_aimed_at_still_count():
    def either_side(shocks):
        return np.maximum(total(shocks), -total(shocks) - 0.3)

    quantile = aimed(either_side).tail_measures(0.995)[0]
    beyond = stats.norm.sf(quantile.value) + stats.norm.sf(quantile.value + 0.3)
    assert beyond == pytest.approx(0.005, rel=0.1)


def test_a_loss_without_a_mean_has_a_bounded_shortfall():
    scenarios = aimed(lambda shocks: np.exp(np.maximum(total(shocks), 0) ** 2))
    assert scenarios.losses.max() == pytest.approx(math.exp(ndtri(1e-6) ** 2), rel=0.5)


def test_the_correction_finds_the_misfit_and_leaves_out_the_inner_noise():
    """The true loss is the proxy's, plus 0.05, plus an independent misfit. Noise alone would add 0.12."""
    errors, scores, exact = [], [], 0.05 + (math.hypot(1, 0.2) - 1) * ndtri(0.995)
    for seed in range(12):
        scenarios, random = aimed(total, seed, lambda shocks: np.full(len(shocks), 0.3)), np.random.default_rng(seed)
        quantile = scenarios.tail_measures(0.995)[0].value
        sample = sample_doubtful(scenarios, quantile, 0.1, 8192, seed)
        distance = scenarios.losses[sample.index] - quantile
        halves = distance + random.normal(0.05, 0.2, 8192) + random.normal(0, 0.3 * math.sqrt(2), (2, 8192))
        correction = jackknife_corrections(sample.weight, distance, halves, 0.1, 0.995)[0]
        errors.append(correction.value - exact)
        scores.append(errors[-1] / correction.std_error)
    assert abs(np.mean(errors)) < 0.02
    assert np.abs(scores).max() < 3


def test_one_wild_path_in_a_scenario_of_great_weight_is_picked_out():
    distance, weight = np.linspace(-5, 5, 1001), np.append(100.0, np.ones(1000))
    halves = distance + np.random.default_rng(1).normal(0, 0.3, (2, 1001))
    assert not len(decisive(weight, distance, halves, 0.2))
    halves[1, 0] = 3.0
    assert decisive(weight, distance, halves, 0.2).tolist() == [0]


def test_a_whole_aimed_run_agrees_with_the_exact_loss_on_many_plain_scenarios():
    model = Aimed()
    run, shocks = (
        lsmc_scr(model, replace(SMALL, scenarios=2**14, revaluations=1024, revaluation_pairs=12)),
        model.scenarios(2**17, 5, 0),
    )
    losses = model.guarantee(shocks) - model.guarantee(np.zeros((1, 30))) - model.exact_value(shocks)
    exact = np.quantile(losses, LEVEL)
    assert run.scr.value == pytest.approx(exact, rel=0.02)
    assert run.es.value == pytest.approx(losses[losses > exact].mean(), rel=0.02)
    assert run.scr.std_error < 0.006 * exact
