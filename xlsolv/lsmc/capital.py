"""The SCR by least-squares Monte Carlo: a proxy on many scenarios, corrected by exact revaluation at the quantile."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from xlsolv import progress
from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.errors import InputError
from xlsolv.lsmc.aimed_revaluation import TINY, decisive, jackknife_corrections, likely_errors, sample_doubtful
from xlsolv.lsmc.aiming import aim_at_tail
from xlsolv.lsmc.fitting import FittingPoints, ValueProxy, fit_value_proxy, fitting_points
from xlsolv.lsmc.real_world import REPLICATES, check_memory, mean_with_error, real_world_scenarios
from xlsolv.lsmc.revaluation import Revaluation, net_error, sample_tail, smoothing_width
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.lsmc.settings import MIN_TAIL_SCENARIOS
from xlsolv.lsmc.settings import Settings as Settings
from xlsolv.lsmc.streams import Stream
from xlsolv.lsmc.valuation import available_capital, value_scenarios
from xlsolv.results import Estimate
from xlsolv.risk import Interval, expected_shortfall, value_at_risk

_WIDE_MARGIN = 0.05
_FEW_SCENARIOS = 2**16
_MOST_AIMED_PAIRS = 12
_CONFIRMING = 16
"""A scenario that decides the correction is valued again, with so many times the pairs in each half."""
_NARROWER = 0.7
"""Of the smoothing on aimed scenarios, whose smaller error would otherwise show its bias."""
_REVALUATION_SPREAD = 0.25
_WANTED_NOISE, _LEAST_PAIRS, _MOST_SPREAD = 0.03, 6, 8
"""The noise of a revaluation as a share of the SCR, and the limits to trading its pairs for more scenarios."""


@dataclass(frozen=True)
class Losses:
    """The one-year loss AC0 - AC1 / (1 + i), as a function of AC1."""

    ac0: Estimate
    one_year_rate: float

    def __call__(self, ac1: FloatArray) -> FloatArray:
        return self.ac0.value - self.discounted(ac1)

    def discounted(self, amounts: FloatArray) -> FloatArray:
        return amounts / (1 + self.one_year_rate)


@dataclass(frozen=True)
class CapitalRun:
    """A whole run, from which its explanation and validation follow."""

    model: RiskModel
    settings: Settings
    loss_of: Losses
    fitting: FittingPoints
    proxy: ValueProxy
    scenarios: FloatArray
    """Equally likely ones. Where the model allows it, the SCR comes from others that are aimed at the tail."""
    proxy_losses: FloatArray
    proxy_scr: Estimate
    """The quantile of the proxy's loss, with the standard error from the number of scenarios."""
    revaluation: Revaluation
    correction: Estimate
    """From the proxy's SCR to the SCR. It removes the fitting error, and leaves its own."""
    scr: Interval
    es: Estimate
    aimed: FloatArray | None = None
    """The scenarios of ``revaluation``, if they were aimed at the tail and so are not among ``scenarios``."""

    @property
    def revalued(self) -> FloatArray:
        """The scenarios of ``revaluation``."""
        return self.scenarios[self.revaluation.sample.index] if self.aimed is None else self.aimed

    @property
    def proxy_error(self) -> float:
        return (
            self.error_near_scr(self.revaluation.proxy_loss) if self.model.risk_groups else self.revaluation.proxy_error
        )

    def error_near_scr(self, losses: FloatArray) -> float:
        """The root mean square error, net of noise, of a proxy's ``losses`` in the revalued scenarios.

        With fat tails, only the half nearest to the quantile count: one error far beyond it would be all there is.
        """
        exact, distance = self.revaluation, np.abs(self.revaluation.proxy_loss - self.proxy_scr.value)
        counted = distance <= (np.median(distance) if self.model.risk_groups else np.inf)
        # Aimed revaluations seek out the large errors, so each counts by its probability.
        weight = exact.sample.weight[counted] if self.model.dimension else np.ones(1)
        scale = np.sqrt(weight / weight.mean())
        return net_error(scale * (exact.nested_loss - losses)[counted], scale * exact.std_error[counted])

    def outside(self, shocks: FloatArray) -> BoolArray:
        """Whether each scenario lies beyond the real-world scenarios, or beyond what the proxy was fitted to."""
        return self.fitting.outside(shocks) | self.proxy.outside(shocks)

    @property
    def warnings(self) -> list[str]:
        doubts = list(self.proxy.warnings)
        if self.scr.value <= 0:
            doubts.append("The quantile of the loss is a gain: no capital is required, and the figure is not floored.")
        elif (margin := self.scr.high / self.scr.value - 1) > _WIDE_MARGIN:
            doubts.append(
                f"The interval is {margin:.0%} of the SCR to either side. Use more scenarios, revaluations or "
                "base_pairs, as the standard errors of proxy_scr, correction and ac0 suggest."
            )
        if abs(self.correction.value) > _WIDE_MARGIN * abs(self.scr.value) + 3 * (self.correction.std_error or 0.0):
            doubts.append(
                "The proxy is poor at the quantile that gives the SCR. Use another proxy, or more fitting_points."
            )
        return doubts


@dataclass(frozen=True)
class _Tail:
    """The quantile and the expected shortfall by the proxy, and what the exact revaluations add to each."""

    by_proxy: tuple[Estimate, Estimate]
    corrections: tuple[Estimate, Estimate]
    revaluation: Revaluation
    aimed: FloatArray | None = None


_NO_CORRECTIONS = Estimate(0.0, 0.0), Estimate(0.0, 0.0)


def lsmc_scr(model: RiskModel, settings: Settings | None = None) -> CapitalRun:
    """The quantile of the one-year loss, with its interval and all that led to it."""
    settings = settings or Settings()
    level, seed = settings.level, settings.seed
    check_tail(settings.scenarios, level)
    check_memory(model, settings.scenarios)
    model.check_size(settings.total_pairs)
    with progress.stage(0.0, 0.1, "Valuing today"):
        loss_of = Losses(available_capital(model, settings.base_pairs, seed), model.one_year_rate)
    with progress.stage(0.1, 0.25, "Simulating the real-world year"):
        replicates = real_world_scenarios(
            model, _share_of(settings, 2) if model.dimension else settings.scenarios, seed
        )
    scenarios = replicates.reshape(-1, len(model.factors))
    with progress.stage(0.25, 0.6, "Valuing the fitting points"):
        fitting = fitting_points(model, scenarios, settings)
    with progress.stage(0.6, 0.75, "Fitting the proxy"):
        proxy = fit_value_proxy(model, fitting, settings.proxy)
        losses = loss_of(proxy(scenarios))
    with progress.stage(0.75, 1.0, "Revaluing scenarios near the quantile"):
        pairs = _revaluation_sizes(model, settings, fitting, losses)[1]
        # Aiming needs many revaluations, and so few pairs in each. With few it is less exact than the plain way.
        if model.dimension and (pairs <= _MOST_AIMED_PAIRS or not model.regressors):
            tail = _aimed_tail(proxy, settings, loss_of, fitting, losses)
        else:
            tail = _plain_tail(model, settings, loss_of, fitting, scenarios, losses)
    (proxy_scr, proxy_es), (correction, es_correction) = tail.by_proxy, tail.corrections
    scr = with_interval(proxy_scr.value + correction.value, proxy_scr, correction, loss_of.ac0)
    es = with_interval(proxy_es.value + es_correction.value, proxy_es, es_correction, loss_of.ac0)
    return CapitalRun(
        model=model,
        settings=settings,
        loss_of=loss_of,
        fitting=fitting,
        proxy=proxy,
        scenarios=scenarios,
        proxy_losses=losses,
        proxy_scr=proxy_scr,
        revaluation=tail.revaluation,
        correction=correction,
        scr=scr,
        # Where noise dwarfs the tail, the two corrections could cross.
        es=Estimate(max(es.value, scr.value), es.std_error),
        aimed=tail.aimed,
    )


def _plain_tail(
    model: RiskModel,
    settings: Settings,
    loss_of: Losses,
    fitting: FittingPoints,
    scenarios: FloatArray,
    losses: FloatArray,
) -> _Tail:
    level, seed, (count, pairs) = settings.level, settings.seed, _revaluation_sizes(model, settings, fitting, losses)
    sample = sample_tail(losses, level, count, _REVALUATION_SPREAD, Stream.DESIGN.key(seed, 2))
    exact = value_scenarios(model, scenarios[sample.index], pairs, Stream.REVALUATION.key(seed))
    revaluation = Revaluation(sample, losses[sample.index], loss_of(exact.value), loss_of.discounted(exact.std_error))
    by_proxy, corrections = tail_measures(losses.reshape(REPLICATES, -1), level), _NO_CORRECTIONS
    if model.regressors:
        corrections = revaluation.corrections(by_proxy[0].value, smoothing_width(losses, level), level)
    return _Tail(by_proxy, corrections, revaluation)


def _aimed_tail(
    proxy: ValueProxy, settings: Settings, loss_of: Losses, fitting: FittingPoints, losses: FloatArray
) -> _Tail:
    """The equally likely ``losses`` only set the sizes."""
    model, level, seed, likely_error = proxy.model, settings.level, settings.seed, likely_errors(proxy, fitting)

    def assess(shocks: FloatArray) -> tuple[FloatArray, FloatArray]:
        exact, regressors = model.exact_parts(shocks)
        return loss_of(proxy.of_parts(exact, regressors)), loss_of.discounted(likely_error(regressors))

    with progress.stage(0.0, 1.0):
        aimed = aim_at_tail(model, assess, _share_of(settings, 4), level, seed)
    by_proxy, (count, pairs) = aimed.tail_measures(level), _revaluation_sizes(model, settings, fitting, losses)
    quantile = by_proxy[0].value
    width = max(
        _NARROWER * smoothing_width(losses, level), float(np.median(aimed.likely_error)), 1e-9 * abs(quantile), TINY
    )
    sample = sample_doubtful(aimed, quantile, width, count, Stream.DESIGN.key(seed, 2))
    revalued, proxy_loss = aimed.shocks[sample.index], aimed.losses[sample.index]
    # Capped like the proxy's losses, but never so near the quantile that it would cut the noise there.
    ceiling = max(aimed.losses.max(), quantile + 20 * width)

    def in_halves(shocks: FloatArray, each: int, parts: tuple[int, int]) -> tuple[FloatArray, FloatArray]:
        one, other = (value_scenarios(model, shocks, each, Stream.REVALUATION.key(seed, part)) for part in parts)
        error = loss_of.discounted(np.hypot(one.std_error, other.std_error) / 2)
        return np.minimum(loss_of(np.array([one.value, other.value])), ceiling), error

    with progress.stage(1.0, 1.0):
        nested, noise = in_halves(revalued, max(pairs // 2, 2), (0, 1))
        if len(again := decisive(sample.weight, proxy_loss - quantile, nested - quantile, width)):
            nested[:, again], noise[again] = in_halves(revalued[again], _CONFIRMING * pairs, (2, 3))
    revaluation = Revaluation(sample, proxy_loss, nested.mean(axis=0), noise)
    corrections = _NO_CORRECTIONS
    if model.regressors:
        corrections = jackknife_corrections(sample.weight, proxy_loss - quantile, nested - quantile, width, level)
    return _Tail(by_proxy, corrections, revaluation, revalued)


def _share_of(settings: Settings, divisor: int) -> int:
    """Aimed scenarios are so much more telling that fewer do. A small run keeps its size."""
    least = max(_FEW_SCENARIOS, math.ceil(MIN_TAIL_SCENARIOS / (1 - settings.level)))
    return max(settings.scenarios // divisor, min(settings.scenarios, least))


def _revaluation_sizes(
    model: RiskModel, settings: Settings, fitting: FittingPoints, losses: FloatArray
) -> tuple[int, int]:
    """How many scenarios are revalued, and on how many pairs each.

    With many factors, the proxy's misfit can dwarf the paths' noise. More scenarios on fewer pairs then do better.
    """
    count, pairs = settings.revaluations, settings.revaluation_pairs
    if not (model.risk_groups and model.regressors):
        return count, pairs
    noise = float(np.median(fitting.std_error[len(fitting.std_error) // 2 :])) * math.sqrt(settings.fitting_pairs)
    wanted = _WANTED_NOISE * abs(value_at_risk(losses, settings.level))
    needed = min(max(math.ceil((noise / wanted) ** 2), _LEAST_PAIRS), pairs) if wanted else pairs
    return count * min(pairs // needed, _MOST_SPREAD), needed


def check_tail(scenarios: int, level: float, option: str = "scenarios") -> None:
    """Refuse a run with too few scenarios past the quantile to measure its error."""
    if (needed := math.ceil(round(MIN_TAIL_SCENARIOS / (1 - level), 6))) > scenarios:
        raise InputError(f"options ({option}): {scenarios:,} is too few for the level {level:g}. Use {needed:,}.")


def tail_measures(losses: FloatArray, level: float) -> tuple[Estimate, Estimate]:
    """The quantile and the expected shortfall of all ``losses``, with errors from the spread between their rows."""
    quantile, shortfall = (
        Estimate(
            measure(losses.ravel(), level), mean_with_error(np.array([measure(row, level) for row in losses])).std_error
        )
        for measure in (value_at_risk, expected_shortfall)
    )
    return quantile, shortfall


def with_interval(value: float, *sources: Estimate) -> Interval:
    """The 95% interval from independent errors, by Student's t because some are measured on few replicates."""
    std_error = math.hypot(*(source.std_error or 0.0 for source in sources))
    margin = float(stdtrit(REPLICATES - 1, 0.975)) * std_error
    return Interval(value, value - margin, value + margin, std_error)
