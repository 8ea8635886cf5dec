"""The spread model by maximum likelihood: both measures from one history of curves."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from xlsolv import progress
from xlsolv.arrays import FloatArray
from xlsolv.errors import NumericalError
from xlsolv.models.base import MarketModel
from xlsolv.models.estimation.ascent import DEFAULT_ITERATIONS, Summits
from xlsolv.models.estimation.bands import doubts_about_risk
from xlsolv.models.estimation.correction import Reversion, Speeds
from xlsolv.models.estimation.fitting import Coordinate, Fit, Likelihood, climb_from, describe, sobol_points
from xlsolv.models.estimation.histories import CurveHistory, doubts_about_unit
from xlsolv.models.spread.filter import RESOLUTIONS, filter_on_grid, filter_spreads
from xlsolv.models.spread.model import DuffieSingleton, check_recovery

DEFAULT_STARTS = 8
SMALLEST_OMEGA = 1e-5
_SLOWEST = 1e-3
_SPEED_Q = 2.0**-2


class SpreadLikelihood(Likelihood[DuffieSingleton]):
    """The quadrature likelihood at one resolution, whose grid follows the parameters.

    Each mean enters through its drift at zero, such as alpha gamma, which the data fix even where the speed is
    near zero. Drifts and lambda0 are in units of the history's typical intensity.
    """

    starts_per_block = 1
    positive = ("alpha", "gamma", "rho", "alpha_q", "gamma_q", "omega")
    reverting: ClassVar = {"alpha": ("gamma", "feller_ratio")}

    def __init__(
        self, history: CurveHistory, recovery: float = 0.0, level: int = 0, speeds: Speeds = "likelihood"
    ) -> None:
        history.check_for_calibration("spreads", least_maturities=2)
        check_recovery(recovery)
        self.history, self.recovery, self.level, self.speeds = history, recovery, level, speeds
        self.typical = float(np.nanmean(np.abs(history.quotes))) / (1 - recovery)
        self.observations, self.years = history.observed_count, history.years
        self.doubts = doubts_about_unit(history.quotes, "spreads")
        if (negative := np.count_nonzero(history.quotes < 0) / self.observations) > 0.1:
            self.doubts += (
                f"{negative:.0%} of the spreads are negative, but the model has no negative spreads, and treats them "
                "as errors in the quotes. Check them.",
            )
        self.coordinates = (
            Coordinate("alpha", _SLOWEST, 50),
            Coordinate("gamma", 1e-5, 100),
            Coordinate("rho", math.log(1e-3), math.log(3)),
            Coordinate("alpha_q", _SLOWEST / _SPEED_Q, 10 / _SPEED_Q),
            Coordinate("gamma_q", 1e-5, 100),
            Coordinate("omega", math.log(SMALLEST_OMEGA), 0),
            Coordinate("lambda0", 0),
        )

    def __call__(self, points: FloatArray) -> FloatArray:
        values = np.array([filter_on_grid(self.model(point), self.history, self.level)[0] for point in points])
        return np.where(np.isnan(values), -np.inf, values)

    def model(self, point: FloatArray) -> DuffieSingleton:
        alpha, drift, log_rho, speed_q, drift_q, log_omega, start = point.tolist()
        return DuffieSingleton(
            alpha=alpha,
            gamma=self.typical * drift / alpha,
            rho=math.exp(log_rho),
            alpha_q=speed_q * _SPEED_Q,
            gamma_q=self.typical * drift_q / speed_q,
            omega=math.exp(log_omega),
            lambda0=self.typical * start,
            recovery=self.recovery,
        )

    def fitted_model(self, point: FloatArray) -> DuffieSingleton:
        return filter_spreads(self.model(point), self.history).model

    def reversions(self, model: MarketModel) -> tuple[dict[str, Reversion], float]:
        assert isinstance(model, DuffieSingleton)
        return {"alpha": Reversion("gamma", filter_spreads(model, self.history).states[:, 0])}, self.history.dt

    def alarms(self, model: MarketModel) -> list[str]:
        assert isinstance(model, DuffieSingleton)
        return doubts_about_risk(model, self.history, model.gamma * (1 - model.recovery))

    def point(self, figures: dict[str, float]) -> FloatArray:
        speed_q = figures["alpha_q"] / _SPEED_Q
        return np.array([
            figures["alpha"],
            figures["alpha"] * figures["gamma"] / self.typical,
            math.log(figures["rho"]),
            speed_q,
            speed_q * figures["gamma_q"] / self.typical,
            math.log(figures["omega"]),
            figures["lambda0"] / self.typical,
        ])  # fmt: skip

    def starts(self, count: int, seed: int) -> FloatArray:
        """With ample volatility and errors, so that no start finds the history all but impossible."""
        quotes = self.history.quotes
        first_curve = quotes[~np.isnan(quotes).all(axis=1)][0]
        start = max(float(np.nanmean(first_curve)), 0.0) / (1 - self.recovery) / self.typical
        log_rho, log_omega = math.log(self.typical) / 2, math.log(np.nanstd(quotes))
        low = [0.1, 0.1, log_rho - 0.5, 0.05, 0.05, log_omega - 0.5, 0.3 * start]
        high = [2.0, 2.0, log_rho + 0.5, 2.0, 2.0, log_omega, start]
        return sobol_points(count, low, high, seed)

    def fit(self, starts: FloatArray, iterations: int = DEFAULT_ITERATIONS) -> Fit[DuffieSingleton]:
        """Climb on this grid, and again on a finer one for as long as the best point needs it."""
        with progress.stage(0.0, 0.8):
            summits = climb_from(self, starts, iterations)
        if (needed := self._level_needed(summits)) > self.level:
            with progress.stage(0.8, 1.0, "Refining the grid"):
                return SpreadLikelihood(self.history, self.recovery, needed, self.speeds).fit(
                    summits.points, iterations
                )
        fit = describe(self, summits)
        return replace(fit, log_likelihood=filter_spreads(likeliest(fit), self.history).log_likelihood)

    def _level_needed(self, summits: Summits) -> int:
        try:
            return filter_spreads(self.model(summits.points[summits.values.argmax()]), self.history).sufficient_level
        except NumericalError:
            # A coarse grid can lead to a point that no grid resolves; a finer one leads elsewhere.
            return min(self.level + 1, len(RESOLUTIONS) - 2)


def likeliest(fit: Fit[DuffieSingleton]) -> DuffieSingleton:
    """The model at the maximum of the likelihood, before any correction of its speed."""
    figures = fit.maxima[0].figures
    return replace(fit.model, alpha=figures["alpha"], gamma=figures["gamma"])


def calibrate_spreads(
    history: CurveHistory,
    recovery: float = 0.0,
    *,
    starts: int = DEFAULT_STARTS,
    seed: int = 1,
    iterations: int = DEFAULT_ITERATIONS,
    speeds: Speeds = "likelihood",
) -> Fit[DuffieSingleton]:
    """Maximise the converged likelihood from ``starts`` Sobol points. Spreads cannot identify ``recovery``."""
    likelihood = SpreadLikelihood(history, recovery, speeds=speeds)
    return likelihood.fit(likelihood.starts(starts, seed), iterations)
