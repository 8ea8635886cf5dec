"""A run's proxy held against nested simulation on paths that it has never seen."""

import math
import typing
from dataclasses import dataclass

import numpy as np

from xlsolv import progress
from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.lsmc.capital import CapitalRun
from xlsolv.lsmc.fitting import fit_value_proxy, regressor_values
from xlsolv.lsmc.nested import NestedRun
from xlsolv.lsmc.revaluation import net_error, root_mean_square
from xlsolv.lsmc.streams import Stream
from xlsolv.lsmc.valuation import Valuation, value_scenarios
from xlsolv.proxies import Method
from xlsolv.results import Estimate
from xlsolv.risk import value_at_risk

STANDARD_ERRORS = 3.0
_BANDS = 10
_GROSS = 2.0
"""No standard point within the fitted range may miss by more than so many times what is allowed."""


@dataclass(frozen=True)
class PointCheck:
    """The available capital at t = 1 in some scenarios, by nested simulation and by the proxy."""

    shocks: FloatArray
    nested: Valuation
    proxy: FloatArray
    tolerance: float
    """An amount. A point passes if its error is within this plus three of its standard errors."""

    @property
    def error(self) -> FloatArray:
        return self.proxy - self.nested.value

    @property
    def allowed(self) -> FloatArray:
        return self.tolerance + STANDARD_ERRORS * self.nested.std_error

    @property
    def passed(self) -> BoolArray:
        return np.abs(self.error) <= self.allowed

    def accepts(self, error: Estimate) -> bool:
        """Whether another error passes by the same rule."""
        return abs(error.value) <= self.tolerance + STANDARD_ERRORS * (error.std_error or 0.0)


@dataclass(frozen=True)
class ResidualBand:
    """The residuals (value less proxy) of the tenth of the fitting points between ``low`` and ``high``."""

    by: str
    low: float
    high: float
    points: int
    mean: float
    std_error: float
    rms: float
    noise: float
    """What ``rms`` would be for a perfect proxy."""


@dataclass(frozen=True)
class MethodScore:
    """One kind of proxy out of sample. Its errors are root mean squares, net of the noise of the valuations."""

    method: Method
    terms: int
    error: float
    """Over real-world scenarios."""
    tail_error: float
    """Over scenarios around the quantile."""
    proxy_scr: float
    """Without the correction by exact revaluation."""


def check_points(run: CapitalRun, shocks: FloatArray, pairs: int, tolerance: float, part: int = 0) -> PointCheck:
    """Check the proxy at ``shocks``; ``tolerance`` is a share of the SCR. Another ``part`` has other paths."""
    nested = value_scenarios(run.model, shocks, pairs, Stream.VALIDATION.key(run.settings.seed, 1 + part))
    return PointCheck(shocks, nested, run.proxy(shocks), tolerance * abs(run.scr.value))


def points_pass(run: CapitalRun, chosen: PointCheck, near: PointCheck, *, are_own: bool = False) -> bool:
    """Every point must pass. With fat tails a few may fail, but none of ``chosen`` if they ``are_own``, the user's.

    Some scenarios near such a model's SCR are remote ones in which large gains and losses offset each other. No
    polynomial follows those, and the exact revaluations measure what that does to the SCR.
    """
    if not run.model.risk_groups:
        return bool(chosen.passed.all() and near.passed.all())
    is_gross = (np.abs(chosen.error) > _GROSS * chosen.allowed) & ~run.outside(chosen.shocks)
    chosen_pass = chosen.passed.all() if are_own else chosen.passed.mean() >= 0.9 and not is_gross.any()
    return bool(chosen_pass and near.passed.mean() >= 0.75 and near.accepts(_gap_to_near(run, near)))


def _gap_to_near(run: CapitalRun, near: PointCheck) -> Estimate:
    """The correction less the median error near the SCR: it shows a wrong correction, which no single point does."""
    errors, noise = run.loss_of.discounted(near.error), root_mean_square(near.nested.std_error)
    return Estimate(run.correction.value - float(np.median(errors)), noise * math.sqrt(math.pi / 2 / len(errors)))


def standard_points(run: CapitalRun) -> FloatArray:
    """No shock; each factor alone at its two quantiles of the run's level; all together at 10% and at 90%."""
    level = run.settings.level
    low, high, *together = np.quantile(run.scenarios, [1 - level, level, 0.1, 0.9], axis=0)
    alone = [axis * end + 0.0 for axis in np.eye(len(low))[run.fitting.varying] for end in (low, high) if axis @ end]
    return np.array([np.zeros_like(low), *alone, *together])


def residual_bands(run: CapitalRun) -> list[ResidualBand]:
    """Residuals by tenths of the fitted value and of each regressor. A pattern shows a shape that is missed."""
    fitting = run.fitting
    fitted = run.proxy(fitting.shocks)
    residuals = fitting.value - fitted
    regressors = regressor_values(run.model, fitting.shocks)
    orders = {"proxy": fitted} | {run.model.regressors[j]: regressors[:, j] for j in np.flatnonzero(run.proxy.varying)}
    return [
        ResidualBand(
            by=name,
            low=float(order[band[0]]),
            high=float(order[band[-1]]),
            points=len(band),
            mean=float(residuals[band].mean()),
            std_error=root_mean_square(fitting.std_error[band]) / math.sqrt(len(band)),
            rms=root_mean_square(residuals[band]),
            noise=root_mean_square(fitting.std_error[band]),
        )
        for name, order in orders.items()
        for band in np.array_split(np.argsort(order, kind="stable"), _BANDS)
    ]


def compare_methods(run: CapitalRun) -> list[MethodScore]:
    """Fit every kind of proxy to the run's fitting points, and score each on valuations that none has seen."""
    settings = run.settings
    # From the middle: the first scenarios are fitting points, and the last were candidates for them.
    usual = run.scenarios[len(run.scenarios) // 2 :][: settings.revaluations]
    if run.model.risk_groups:
        usual = usual[~run.proxy.outside(usual)]
    with progress.stage(0.0, 0.3):
        nested = value_scenarios(run.model, usual, settings.revaluation_pairs, Stream.VALIDATION.key(settings.seed))
    usual_losses, usual_noise = run.loss_of(nested.value), run.loss_of.discounted(nested.std_error)
    methods, scores = typing.get_args(Method), []
    for number, method in enumerate(methods):
        with progress.stage(0.3 + 0.7 * number / len(methods), 0.3 + 0.7 * (number + 1) / len(methods)):
            proxy = run.proxy if method == settings.proxy else fit_value_proxy(run.model, run.fitting, method)
            losses = run.loss_of(proxy(run.scenarios))
        scores.append(
            MethodScore(
                method=method,
                terms=proxy.terms,
                error=net_error(run.loss_of(proxy(usual)) - usual_losses, usual_noise),
                tail_error=run.error_near_scr(run.loss_of(proxy(run.revalued))),
                proxy_scr=value_at_risk(losses, settings.level),
            )
        )
    return scores


def gap_to_nested(run: CapitalRun, nested: NestedRun) -> Estimate:
    """The run's SCR less the nested one, both on the nested run's scenarios so that their sampling error cancels."""
    level = run.settings.level
    by_proxy = nested.loss_of(run.proxy(nested.scenarios)) + run.correction.value
    quantile = value_at_risk(by_proxy, level)
    # Each scenario that only one method puts in the tail moves the gap by one rank, up or down at random.
    disputed = np.count_nonzero((by_proxy >= quantile) != (nested.losses >= nested.scr.value))
    ranks = math.sqrt(disputed + 1) / len(by_proxy)
    low, high = np.quantile(run.proxy_losses, [level - ranks, level + ranks])
    return Estimate(quantile - nested.scr.value, math.hypot((high - low) / 2, run.correction.std_error or 0.0))
