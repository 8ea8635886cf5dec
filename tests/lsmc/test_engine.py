"""The engine on models that know no insurance, with any number of factors and a closed-form SCR."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtri

from xlsolv.lsmc.capital import Settings, lsmc_scr
from xlsolv.lsmc.explanation import explain
from xlsolv.lsmc.nested import nested_scr
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.lsmc.streams import Stream
from xlsolv.lsmc.validation import check_points, compare_methods, gap_to_nested, residual_bands, standard_points
from xlsolv.proxies import sobol_design
from xlsolv.results import Estimate

LEVEL, DEVIATION, CORRELATION = 0.98, 0.1, 0.3
SMALL = Settings(LEVEL, scenarios=32_768, fitting_points=1024, revaluations=256, revaluation_pairs=16, base_pairs=4096)


@dataclass(frozen=True)
class Linear(RiskModel):
    """The loss is linear in equally correlated normal factors. Every second factor hurts when it falls."""

    count: int
    one_year_rate = 0.02

    @property
    def factors(self):
        return tuple(f"risk_{number}" for number in range(self.count))

    @property
    def exposures(self):
        return np.linspace(100, 200, self.count) * (-1) ** np.arange(self.count)

    @property
    def covariance(self):
        signs = np.sign(self.exposures)
        return DEVIATION**2 * (CORRELATION * np.outer(signs, signs) + (1 - CORRELATION) * np.eye(self.count))

    def scenarios(self, count, seed, replicate):
        key = Stream.REAL_WORLD_SHOCKS.key(seed, replicate)
        uniform = sobol_design(count, np.full(self.count, 1e-12), np.ones(self.count), key)
        return ndtri(uniform) @ np.linalg.cholesky(self.covariance).T

    def value_today(self, pairs, seed):
        return Estimate(1000.0, 0.0)

    def simulated_values(self, shocks, key, pair_numbers):
        noise = np.random.default_rng(key).standard_normal(pair_numbers.max() + 1)[pair_numbers]
        return 1.02 * (1000 - shocks @ self.exposures) + noise

    def check_size(self, pairs):
        pass


@pytest.mark.parametrize("count", [1, 2, 7, 25])
def test_the_scr_and_its_explanation_have_their_closed_forms(count):
    model = Linear(count)
    covariances = model.exposures * (model.covariance @ model.exposures)
    scr = ndtri(LEVEL) * math.sqrt(covariances.sum())
    run = lsmc_scr(model, SMALL)
    assert abs(run.scr.value - scr) < 3 * run.scr.std_error < 0.03 * scr

    explanation = explain(run)
    alone = ndtri(LEVEL) * DEVIATION * np.abs(model.exposures)
    assert [risk.scr.value for risk in explanation.risks] == pytest.approx(alone, rel=0.03)
    assert [risk.adverse for risk in explanation.risks] == list(np.sign(model.exposures))
    assert explanation.correlation == pytest.approx(CORRELATION + (1 - CORRELATION) * np.eye(count), abs=0.01)
    assert explanation.delta_normal.value_at_risk(LEVEL) == pytest.approx(scr, rel=0.01)
    assert explanation.biting_loss.value == pytest.approx(scr, rel=0.03)
    # Euler's allocation, up to the sampling error of the 65 scenarios at the quantile.
    sampling_error = DEVIATION * np.abs(model.exposures) / math.sqrt(65)
    assert (np.abs(explanation.allocation - scr * covariances / covariances.sum()) < 4 * sampling_error).all()


@pytest.mark.parametrize("count", [2, 7])
def test_nested_simulation_and_the_validation_agree(count):
    model = Linear(count)
    scr = ndtri(LEVEL) * math.sqrt(model.exposures @ model.covariance @ model.exposures)
    run, nested = lsmc_scr(model, SMALL), nested_scr(model, level=LEVEL, scenarios=8192, pairs=64)
    assert abs(nested.scr.value - scr) < 3 * nested.scr.std_error < 0.06 * scr
    assert abs(gap_to_nested(run, nested).value) < 0.01 * scr
    points = standard_points(run)
    assert points.shape == (2 * count + 3, count)
    assert check_points(run, points, 256, tolerance=0.005).passed.all()
    assert {band.by for band in residual_bands(run)} == {"proxy", *model.factors}
    assert [score.proxy_scr for score in compare_methods(run)] == pytest.approx([scr] * 3, rel=0.02)


class Cliff(Linear):
    """Also loses 500 exactly if the first factor rises by over a deviation: a step that no polynomial follows."""

    def exact_value(self, shocks):
        return -1.02 * 500 * (shocks[:, 0] > DEVIATION)


def test_the_exact_part_does_not_go_through_the_proxy():
    run = lsmc_scr(Cliff(1), SMALL)
    assert run.scr.value == pytest.approx(500 + stats.norm.ppf(LEVEL, scale=100 * DEVIATION), abs=0.2)
    assert np.abs(check_points(run, np.array([[0.099], [0.101]]), 1024, tolerance=0).error).max() < 0.2


@dataclass(frozen=True)
class Heavy(RiskModel):
    """Thirty Student factors. Twenty cost a linear loss exactly; the other ten move a fund with a guarantee."""

    simulated: bool = True
    one_year_rate, is_instantaneous = 0.0, True
    factors = tuple(f"risk_{number}" for number in range(30))

    @property
    def risk_groups(self):
        return {"first": self.factors[:1], "exact": self.factors[1:20], "fund": self.factors[20:]}

    @property
    def regressors(self):
        return ("fund", "twice", "constant") if self.simulated else ()

    def scenarios(self, count, seed, replicate):
        uniform = sobol_design(count, np.full(31, 1e-12), np.ones(31), Stream.REAL_WORLD_SHOCKS.key(seed, replicate))
        return ndtri(uniform[:, 1:]) * np.sqrt(6 / stats.gamma.ppf(uniform[:, :1], 3, scale=2))

    def exact_value(self, shocks):
        return -shocks[:, :20].sum(axis=1)

    def exact_parts(self, shocks):
        fund = shocks[:, 20:].sum(axis=1)
        return self.exact_value(shocks), np.column_stack([fund, 2 * fund, fund * 0])[:, : len(self.regressors)]

    def guarantee(self, shocks):
        """The mean of max(fund + 4 Z, 0), by Bachelier's formula."""
        fund = shocks[:, 20:].sum(axis=1)
        return fund * stats.norm.cdf(fund / 4) + 4 * stats.norm.pdf(fund / 4)

    def value_today(self, pairs, seed):
        return Estimate(-self.guarantee(np.zeros((1, 30)))[0] * self.simulated, 0.0)

    def simulated_values(self, shocks, key, pair_numbers):
        assert self.simulated
        noise = 4 * np.random.default_rng(key).standard_normal(pair_numbers.max() + 1)[pair_numbers]
        return -np.maximum(shocks[:, 20:].sum(axis=1) + np.array([noise, -noise]), 0).mean(axis=0)

    def check_size(self, pairs):
        pass


def test_a_model_without_a_simulated_part_has_students_quantile_and_no_proxy():
    run = lsmc_scr(Heavy(simulated=False), SMALL)
    one = stats.t.ppf(LEVEL, 6)
    assert abs(run.scr.value - math.sqrt(20) * one) < 3 * run.scr.std_error < 0.06 * run.scr.value
    assert (run.proxy.terms, run.correction.value) == (0, 0)
    explanation = explain(run)
    assert [risk.scr.value for risk in explanation.risks] == pytest.approx([one, math.sqrt(19) * one, 0], rel=0.05)
    assert [risk.shock for risk in explanation.factors] == pytest.approx([one] * 20 + [0] * 10, rel=0.05)
    assert explanation.allocation.sum() == pytest.approx(run.scr.value)
    assert explanation.allocation[2] == 0
    assert explanation.biting_loss.value == pytest.approx(run.scr.value)


def test_many_fat_tailed_factors_are_fitted_on_their_aggregate():
    model = Heavy()
    run = lsmc_scr(model, SMALL)
    assert run.proxy.proxy.basis.factors == ("fund",)
    today = model.guarantee(np.zeros((1, 30)))[0]
    exact = np.quantile(model.guarantee(run.scenarios) - today - model.exact_value(run.scenarios), LEVEL)
    assert abs(run.scr.value - exact) < 3 * run.correction.std_error < 0.02 * exact
    assert run.proxy_scr.value == pytest.approx(exact, rel=0.02)

    explanation = explain(run)
    worst_fund = np.eye(30)[[20]] * math.sqrt(10) * stats.t.ppf(LEVEL, 6)
    assert explanation.risks[2].scr.value == pytest.approx(model.guarantee(worst_fund)[0] - today, rel=0.06)
    assert explanation.biting_loss.value == pytest.approx(run.scr.value, rel=0.03)
    assert check_points(run, standard_points(run)[:-2], 512, tolerance=0.02).passed.all()
    assert {band.by for band in residual_bands(run)} == {"proxy", "fund"}
