"""Where the model is valued roughly, and the proxy that is fitted to those values."""

import math
from dataclasses import dataclass

import numpy as np

from xlsolv import progress
from xlsolv.arrays import BoolArray, FloatArray, IntArray
from xlsolv.lsmc.real_world import REPLICATES
from xlsolv.lsmc.revaluation import sample_tail
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.lsmc.settings import MIN_TAIL_SCENARIOS, Settings
from xlsolv.lsmc.streams import Stream
from xlsolv.lsmc.valuation import by_chunks, value_scenarios
from xlsolv.proxies import Method, Proxy, fit_proxy, sobol_design

_FAR_SHARE, _USUAL_SHARE = 0.125, 0.25
_FITTING_SPREAD = 0.8
_UNFITTED_TAIL = 5e-5
"""Of a fat-tailed regressor. The few scenarios further out would stretch the fitted range several times over."""
_COLLINEAR = 1e-5
_ROUGH, _FINE, _FINE_IN_MANY, _MANY = (3, 60), (6, 150), (4, 100), 8
"""The degree and the most terms of a polynomial in aggregates. Higher powers would swing in the empty corners."""


@dataclass(frozen=True)
class FittingPoints:
    """Scenarios with their rough valuations."""

    shocks: FloatArray
    value: FloatArray
    std_error: FloatArray
    low: FloatArray
    high: FloatArray
    """The range of each risk factor over the real-world scenarios."""

    @property
    def varying(self) -> BoolArray:
        return self.low < self.high

    def outside(self, shocks: FloatArray) -> BoolArray:
        return np.asarray(((shocks < self.low) | (shocks > self.high)).any(axis=1))


@dataclass(frozen=True)
class ValueProxy:
    """The available capital at t = 1 as a function of the shocks: its exact part, plus a proxy for the rest."""

    proxy: Proxy | None
    """``None`` where the rest is a ``constant``."""
    varying: BoolArray
    """Which of the model's regressors the proxy knows."""
    warnings: tuple[str, ...]
    model: RiskModel
    constant: float = 0.0

    def __call__(self, shocks: FloatArray, only: BoolArray | None = None) -> FloatArray:
        """With ``only``, the factors that it does not flag have no shock."""
        return by_chunks(self._values if only is None else lambda rows: self._values(rows * only), shocks)

    @property
    def terms(self) -> int:
        return len(self.proxy.coefficients) if self.proxy else 0

    def outside(self, shocks: FloatArray) -> BoolArray:
        """Whether each scenario has a regressor outside the fitted range."""
        if self.proxy is None:
            return np.zeros(len(shocks), dtype=bool)
        return self.proxy.outside(regressor_values(self.model, shocks)[:, self.varying])

    def _values(self, shocks: FloatArray) -> FloatArray:
        return self.of_parts(*self.model.exact_parts(shocks))

    def of_parts(self, exact: FloatArray, regressors: FloatArray) -> FloatArray:
        if self.proxy is None:
            return exact + self.constant
        return exact + self.proxy.predict(regressors if self.varying.all() else regressors[:, self.varying])


def regressor_values(model: RiskModel, shocks: FloatArray) -> FloatArray:
    return by_chunks(lambda rows: model.exact_parts(rows)[1], shocks)


def fit_value_proxy(model: RiskModel, fitting: FittingPoints, method: Method, *, rough: bool = False) -> ValueProxy:
    """A ``rough`` one only has to find the scenarios near the quantile."""
    if not model.regressors:
        return ValueProxy(None, np.zeros(0, dtype=bool), (), model)
    points = regressor_values(model, fitting.shocks)
    values = fitting.value - by_chunks(model.exact_value, fitting.shocks)
    varying = _independent(points) if model.risk_groups else fitting.varying
    if not varying.any():
        return ValueProxy(None, varying, (), model, float(values.mean()))
    points, names = points[:, varying], [name for name, kept in zip(model.regressors, varying, strict=True) if kept]
    if not model.risk_groups:
        bounds = fitting.low[varying], fitting.high[varying]
        fit = fit_proxy(points, values, factors=names, method=method, bounds=bounds, folds=0)
        return ValueProxy(fit.proxy, varying, fit.warnings, model)
    degree, terms = _ROUGH if rough else _FINE if len(names) < _MANY else _FINE_IN_MANY
    if method == "cp":
        # It starts from the full polynomial, which must stay small.
        degree = max(
            d for d in range(1, degree + 1) if d == 1 or math.comb(len(names) + d, d) <= min(len(points) // 4, 400)
        )
    weights = _weights(points, values, rough=rough)
    limit = None if method == "gam" else terms
    fit = fit_proxy(
        points,
        values,
        factors=names,
        method=method,
        weights=weights,
        noise="equal",
        degree=degree,
        max_terms=limit,
        folds=0,
    )
    # The regression's doubts concern these choices, which are not the user's. The exact revaluations judge the result.
    return ValueProxy(fit.proxy, varying, (), model)


def _weights(points: FloatArray, values: FloatArray, *, rough: bool) -> FloatArray:
    """Less for remote points and for extreme values, a few of which would otherwise bend the whole polynomial."""
    scores = (points - np.median(points, axis=0)) / points.std(axis=0)
    precision = np.linalg.inv(np.atleast_2d(np.cov(scores, rowvar=False)))
    distance = np.einsum("ij,ij->i", np.einsum("ij,jk->ik", scores, precision), scores) / points.shape[1]
    weights = 1 / (1 + (distance / 1.5) ** 2)
    if rough:
        return np.asarray(weights)
    # By a first fit, since weights that follow the values' own noise would bias the proxy.
    pilot = fit_proxy(points, values, weights=weights, noise="equal", degree=2, max_terms=_ROUGH[1], folds=0).proxy
    moves = np.abs(pilot.predict(points) - pilot.predict(np.median(points, axis=0)[None]))
    return np.asarray(np.sqrt(weights / (1 + (moves / (np.quantile(moves, 0.9) or 1.0)) ** 2)))


def _independent(points: FloatArray) -> BoolArray:
    """The columns that vary, and are not a linear function of those before them."""
    kept = np.ptp(points, axis=0) > 1e-12 * np.abs(points).max(axis=0)
    for column in np.flatnonzero(kept):
        columns = points[:, np.flatnonzero(kept[: column + 1])]
        kept[column] = np.linalg.eigvalsh(np.atleast_2d(np.corrcoef(columns, rowvar=False)))[0] > _COLLINEAR
    return np.asarray(kept)


def fitting_points(model: RiskModel, scenarios: FloatArray, settings: Settings) -> FittingPoints:
    """Points far out and where scenarios are likely; then, by a first proxy, around the quantile."""
    seed, count = settings.seed, settings.fitting_points
    low, high = _ends(scenarios)
    if not model.regressors:
        return FittingPoints(scenarios[:0], np.zeros(0), np.zeros(0), low, high)
    candidates = scenarios[-max(len(scenarios) // 8, round(MIN_TAIL_SCENARIOS / (1 - settings.level))) :]
    far_count, usual = int(count * _FAR_SHARE), scenarios[: int(count * _USUAL_SHARE)]
    fitted = np.ones(len(candidates), dtype=bool)
    if model.risk_groups:
        regressors = regressor_values(model, candidates)
        ends = np.quantile(regressors, [_UNFITTED_TAIL, 1 - _UNFITTED_TAIL], axis=0)
        fitted, is_usual = (
            ((rows >= ends[0]) & (rows <= ends[1])).all(axis=1) for rows in (regressors, regressor_values(model, usual))
        )
        far = candidates[fitted][_far_out(regressors[fitted], far_count, Stream.DESIGN.key(seed))]
        usual = usual[is_usual]
    else:
        far = low + (high - low) * sobol_design(
            far_count, np.zeros(len(low)), np.ones(len(low)), Stream.DESIGN.key(seed)
        )
    wide = np.concatenate([far, usual])
    with progress.stage(0.0, 0.35):
        first = value_scenarios(model, wide, settings.fitting_pairs, Stream.WIDE_FIT.key(seed))
    with progress.stage(0.35, 0.45):
        so_far = FittingPoints(wide, first.value, first.std_error, low, high)
        first_proxy = fit_value_proxy(model, so_far, "adaptive", rough=True)
    sample = sample_tail(
        -first_proxy(candidates), settings.level, count - len(wide), _FITTING_SPREAD, Stream.DESIGN.key(seed, 1)
    )
    tail = candidates[sample.index[fitted[sample.index]]]
    with progress.stage(0.45, 1.0):
        second = value_scenarios(model, tail, settings.fitting_pairs, Stream.TAIL_FIT.key(seed))
    return FittingPoints(
        np.concatenate([wide, tail]),
        np.concatenate([first.value, second.value]),
        np.concatenate([first.std_error, second.std_error]),
        low,
        high,
    )


def _ends(scenarios: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each factor's least and greatest value. NumPy is several times faster on long rows than on short ones."""
    long = scenarios.reshape(-1, REPLICATES * scenarios.shape[1])
    return long.min(axis=0).reshape(REPLICATES, -1).min(axis=0), long.max(axis=0).reshape(REPLICATES, -1).max(axis=0)


def _far_out(regressors: FloatArray, count: int, key: int) -> IntArray:
    """Rows drawn with a chance in proportion to the fourth power of their largest standardised regressor.

    A box over fat-tailed factors would consist of scenarios that never occur. These occur, and fill the thin ends.
    """
    deviation = regressors.std(axis=0)
    scores = np.abs(regressors - regressors.mean(axis=0)) / np.where(deviation > 0, deviation, 1.0)
    chance = 1e-9 + np.minimum(scores.max(axis=1), 8.0) ** 4
    return np.random.default_rng(key).choice(len(chance), min(count, len(chance)), False, chance / chance.sum())
