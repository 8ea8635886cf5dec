"""Maximum likelihood from many starts: the harness of every calibration, and its result."""

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import NumericalError
from xlsolv.models.base import MarketModel
from xlsolv.models.estimation.ascent import DEFAULT_ITERATIONS, Summits, climb
from xlsolv.models.estimation.correction import Reversion, Speeds, corrected_estimates, corrected_parameters
from xlsolv.models.estimation.estimates import ParameterEstimate, asymptotic_estimates, describe_doubts
from xlsolv.parallel import map_blocks

Model = TypeVar("Model", bound=MarketModel, covariant=True)

SAME_MAXIMUM = 0.01
"""Starts whose log-likelihoods end this close count as having reached the same maximum."""
RANDOM_WALK = 14.1
"""One random walk in twenty shows a higher speed of mean reversion times years of history (Dickey-Fuller)."""
SPEED_BIAS = 4.0
"""Maximum likelihood overstates a speed of mean reversion by about this over the years of history."""


class Coordinate(NamedTuple):
    """A direction in which the optimiser moves, named for the figure that its bounds hold back."""

    name: str
    low: float = -np.inf
    high: float = np.inf


class Likelihood(ABC, Generic[Model]):
    """A model's log-likelihood on one history, in coordinates where every constraint is a plain bound."""

    starts_per_block: ClassVar[int] = 32
    positive: ClassVar[tuple[str, ...]] = ()
    """Parameters that are weakly identified if their interval reaches zero."""
    levels: ClassVar[tuple[str, ...]] = ()
    """Levels of rates, which are weakly identified if their interval spans many percentage points."""
    fixed: ClassVar[tuple[str, ...]] = ()
    """Figures that are given, not estimated."""
    reverting: ClassVar[dict[str, tuple[str, ...]]] = {}
    """Each real-world speed with the figures that rest on it: all are weak if the history may be a random walk."""
    coordinates: tuple[Coordinate, ...]
    observations: int
    years: float
    doubts: tuple[str, ...] = ()
    """About the history itself."""
    speeds: Speeds = "likelihood"

    @abstractmethod
    def __call__(self, points: FloatArray) -> FloatArray:
        """The log-likelihood at each row of coordinates; minus infinity where there is none."""

    @abstractmethod
    def model(self, point: FloatArray) -> Model:
        """The parameters at a point."""

    @abstractmethod
    def point(self, figures: dict[str, float]) -> FloatArray:
        """The coordinates of a model's figures."""

    @abstractmethod
    def starts(self, count: int, seed: int) -> FloatArray:
        """Points spread over the plausible parameters."""

    def fitted_model(self, point: FloatArray) -> Model:
        """The parameters at a point, with the state at the end of the history."""
        return self.model(point)

    def reversions(self, model: MarketModel) -> tuple[dict[str, Reversion], float]:
        """The factor behind each real-world speed, and the step of their paths in years."""
        return {}, 1.0

    def with_parameters(self, point: FloatArray, changes: dict[str, float]) -> Model:
        """The fitted model with corrected speeds and means."""
        return replace(self.fitted_model(point), **changes)  # type: ignore[type-var]

    def alarms(self, model: MarketModel) -> list[str]:
        """What makes the fitted model unfit for an SCR. A summary says this first."""
        return []

    def fit(self, starts: FloatArray, iterations: int = DEFAULT_ITERATIONS) -> "Fit[Model]":
        """Climb from each start, and describe the highest point reached."""
        return describe(self, climb_from(self, starts, iterations))

    @property
    def bounds(self) -> tuple[FloatArray, FloatArray]:
        return np.array([c.low for c in self.coordinates]), np.array([c.high for c in self.coordinates])


@dataclass(frozen=True)
class LocalMaximum:
    """The best point of a group of starts that ended at the same height."""

    log_likelihood: float
    starts: int
    converged: bool
    figures: dict[str, float]


@dataclass(frozen=True)
class Fit(Generic[Model]):
    """A calibration. ``model`` holds the estimates, and the state at the end of the history."""

    model: Model
    log_likelihood: float
    converged: bool
    estimates: dict[str, ParameterEstimate]
    maxima: tuple[LocalMaximum, ...]
    """Best first. Starts that did not converge share one entry."""
    observations: int
    warnings: tuple[str, ...]


def climb_from(likelihood: Likelihood[Model], starts: FloatArray, iterations: int) -> Summits:
    """Climb from each start, in blocks that go to threads or to a cluster."""
    size = likelihood.starts_per_block
    blocks = [starts[first : first + size] for first in range(0, len(starts), size)]
    job = functools.partial(climb, likelihood, *likelihood.bounds, iterations=iterations)
    parts = list(map_blocks(job, blocks))
    return Summits(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.values for part in parts]),
        np.concatenate([part.converged for part in parts]),
    )


def describe(likelihood: Likelihood[Model], summits: Summits) -> Fit[Model]:
    """The fit at the highest of ``summits``."""
    if not np.isfinite(summits.values).any():
        raise NumericalError(
            "the likelihood has no finite value at any start of the search. Check the history's units and dt."
        )
    groups = _groups(summits)
    best = groups[0][0]
    point, converged = summits.points[best], bool(summits.converged[best])
    names = [coordinate.name for coordinate in likelihood.coordinates]

    def figures(at: FloatArray) -> dict[str, float]:
        return likelihood.model(at).figures()

    estimates = asymptotic_estimates(likelihood, figures, point, names, *likelihood.bounds)
    model = likelihood.fitted_model(point)
    slow = [speed for speed in likelihood.reverting if _may_be_a_random_walk(estimates[speed], likelihood.years)]
    unproven = {name for speed in slow for name in (speed, *likelihood.reverting[speed])}
    for name, estimate in estimates.items():
        estimates[name] = estimate.judged(
            parameter=name in model.values(),
            fixed=name in likelihood.fixed,
            unproven=name in unproven,
            positive=name in likelihood.positive,
            level_of_rates=name in likelihood.levels,
        )
    if likelihood.speeds == "bootstrap":
        changes, bootstraps = corrected_parameters(*likelihood.reversions(model))
        model = likelihood.with_parameters(point, changes)
        estimates = corrected_estimates(estimates, model.figures(), bootstraps)
        slow = [speed for speed in slow if speed not in bootstraps]
    warnings = [*likelihood.alarms(model), *likelihood.doubts]
    if not converged:
        warnings.append(
            "The fit did not converge, so do not rely on these figures. Allow more iterations or starts, "
            "and check the history for errors."
        )
    maxima = tuple(
        LocalMaximum(
            float(summits.values[top]), 1 + len(rest), bool(summits.converged[top]), figures(summits.points[top])
        )
        for top, *rest in groups
    )
    warnings += describe_doubts(estimates)
    if slow:
        warnings.append(
            f"{likelihood.years:.2g} years of data are too few to estimate mean reversion ({', '.join(slow)}). The "
            f"estimate is usually about {SPEED_BIAS / likelihood.years:.2g} too high, which makes the SCR too low. "
            "Use the option speeds=bootstrap, a longer history, or RISK_CALIBRATE."
        )
    warnings += model.doubts()
    return Fit(model, maxima[0].log_likelihood, converged, estimates, maxima, likelihood.observations, tuple(warnings))


def _may_be_a_random_walk(speed: ParameterEstimate, years: float) -> bool:
    """Judged at the low end of the interval: the estimates that are most overstated would pass by themselves."""
    lowest, _ = speed.interval() or (speed.value, None)
    return lowest * years < RANDOM_WALK


def _groups(summits: Summits) -> list[list[int]]:
    """The starts of each maximum, best first."""
    values = summits.values
    order = np.argsort(-values, kind="stable")
    groups: list[list[int]] = []
    for start in order[summits.converged[order]]:
        if not groups or values[groups[-1][0]] - values[start] > SAME_MAXIMUM:
            groups.append([])
        groups[-1].append(int(start))
    unfinished = [int(start) for start in order[~summits.converged[order]]]
    if unfinished and np.isfinite(highest := values[unfinished[0]]):
        groups.insert(sum(values[group[0]] + SAME_MAXIMUM >= highest for group in groups), unfinished)
    return groups


def sobol_points(count: int, low: list[float], high: list[float], seed: int) -> FloatArray:
    """The first ``count`` points of a scrambled Sobol sequence over a box."""
    from scipy.stats import qmc

    cube = qmc.Sobol(len(low), rng=np.random.default_rng(seed)).random_base2((count - 1).bit_length())[:count]
    return np.asarray(low + cube * np.subtract(high, low))
