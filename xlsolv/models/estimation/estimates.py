"""Asymptotic standard errors, and a plain statement of what the data do not determine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.models.estimation.differences import Objective, derivatives
from xlsolv.models.estimation.speeds import SpeedBootstrap

Status = Literal["estimated", "derived", "weakly identified", "not identified", "on a bound", "fixed"]

WIDE_LEVEL_INTERVAL = 0.04
"""A level of rates is weakly identified if its 95% interval is wider than this."""
_FLAT = 1e-7


@dataclass(frozen=True)
class ParameterEstimate:
    """A figure of a fitted model. One that is fixed, on a bound or not identified has no standard error."""

    value: float
    std_error: float | None
    status: Status
    bootstrap: SpeedBootstrap | None = None

    def interval(self, level: float = 0.95) -> tuple[float, float] | None:
        """The bootstrap's interval, or else the value give or take a normal quantile of standard errors."""
        if self.bootstrap:
            return self.bootstrap.interval(level)
        if self.std_error is None:
            return None
        reach = NormalDist().inv_cdf((1 + level) / 2) * self.std_error
        return self.value - reach, self.value + reach

    def overlaps(self, other: "ParameterEstimate", level: float) -> bool | None:
        """Whether two intervals have a value in common, if both exist."""
        mine, theirs = self.interval(level), other.interval(level)
        return None if mine is None or theirs is None else mine[0] <= theirs[1] and theirs[0] <= mine[1]

    def judged(
        self, *, parameter: bool, fixed: bool, unproven: bool, positive: bool, level_of_rates: bool
    ) -> "ParameterEstimate":
        """With the status that follows from what kind of figure this is."""
        if fixed:
            return ParameterEstimate(self.value, None, "fixed")
        if (interval := self.interval()) is None:
            return self
        low, high = interval
        weak = unproven or (positive and low <= 0) or (level_of_rates and high - low > WIDE_LEVEL_INTERVAL)
        return replace(self, status="weakly identified" if weak else "estimated" if parameter else "derived")


def asymptotic_estimates(
    objective: Objective,
    figures: Callable[[FloatArray], dict[str, float]],
    point: FloatArray,
    names: Sequence[str],
    low: FloatArray,
    high: FloatArray,
) -> dict[str, ParameterEstimate]:
    """Standard errors from the observed information, carried to ``figures`` by the delta method.

    Coordinates on a bound are held there. A figure that moves along a direction in which the likelihood
    does not fall is not identified.
    """
    free = (point > low) & (point < high)
    information = _information(objective, point, low, high)[np.ix_(free, free)]
    scales = np.sqrt(np.abs(np.diag(information)) + 1e-3)
    roots, axes = np.linalg.eigh(information / np.outer(scales, scales))
    curved = roots > _FLAT
    at_point = figures(point)
    values = np.array(list(at_point.values()))
    slopes = np.zeros((len(values), int(free.sum())))
    for column, k in enumerate(np.flatnonzero(free)):
        nudged = point.copy()
        nudged[k] += 1e-7 if point[k] + 1e-7 < high[k] else -1e-7
        moved = figures(nudged)
        slopes[:, column] = (np.array([moved.get(*item) for item in at_point.items()]) - values) / (nudged - point)[k]
    shares = (slopes / scales @ axes) ** 2
    std_errors = np.sqrt(shares[:, curved] @ (1 / roots[curved]))
    unidentified = shares[:, ~curved].sum(axis=1) > 1e-4 * shares.sum(axis=1)
    held = {name for name, moves in zip(names, free, strict=True) if not moves}
    estimates = {}
    for (name, value), flat, std_error in zip(at_point.items(), unidentified, std_errors, strict=True):
        if name in held:
            estimates[name] = ParameterEstimate(value, None, "on a bound")
        elif flat:
            estimates[name] = ParameterEstimate(value, None, "not identified")
        else:
            estimates[name] = ParameterEstimate(value, float(std_error), "estimated")
    return estimates


def _information(objective: Objective, point: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    _, hessians = derivatives(objective, point[None], objective(point[None]), low, high)
    information = -hessians[0]
    return np.where(np.isfinite(information).all(), information, 0.0)


_PHRASES = {
    "long_run": "long-run",
    "std_dev": "standard deviation",
    "feller": "Feller",
    "y_infinity": "limit of the yield",
    "_": " ",
}


def describe_doubts(estimates: dict[str, ParameterEstimate]) -> list[str]:
    """One sentence for each kind of doubt."""
    sentences = {
        "on a bound": "On a bound: {}. A limit of the search sets this value, not the history.",
        "not identified": "Not identified: {}. Other values fit the history equally well, so do not rely on these.",
        "weakly identified": "Weakly identified: {}. The history says little about these figures.",
    }
    named = {status: [name for name, e in estimates.items() if e.status == status] for status in sentences}
    return [sentences[status].format(", ".join(map(_in_words, names))) for status, names in named.items() if names]


def _in_words(name: str) -> str:
    """``k1_q`` is "risk-neutral k1", and ``long_run_std_dev`` "long-run standard deviation"."""
    words = name.removesuffix("_q")
    for part, phrase in _PHRASES.items():
        words = words.replace(part, phrase)
    return "risk-neutral " * name.endswith("_q") + words
