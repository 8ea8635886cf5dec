"""From fitting points to a proxy, by any method."""

import functools
import math
import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from xlsolv import progress
from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, suggest
from xlsolv.proxies.basis import MAX_DEGREE, MAX_TERMS
from xlsolv.proxies.cross_validation import FOLDS, MAX_FOLDS, best_degree, held_out_errors, is_small_sample
from xlsolv.proxies.data import FittingData, check_collinearity, fitting_data
from xlsolv.proxies.effects import Effect, read_formula, suggest_effects
from xlsolv.proxies.noise import relative_variances
from xlsolv.proxies.polynomials import check_full_polynomial, select_adaptively, select_by_cp
from xlsolv.proxies.proxy import Proxy
from xlsolv.proxies.regression import Regression

Method = Literal["adaptive", "cp", "gam"]
Noise = Literal["estimate", "equal"]

ADAPTIVE_DEGREE = 8
ADAPTIVE_TERMS = 300
CP_DEGREE = 4
_TRIED_DEGREES = (ADAPTIVE_DEGREE, 5, 4, 3, 2, 1)
_FLATTERING = 1.5
"""A cross-validated error of more than this many times the residuals' deviation is worth a warning."""


@dataclass(frozen=True, eq=False)
class ProxyFit:
    """A proxy, and how it fits the points that it was made from."""

    proxy: Proxy
    method: Method
    residuals: FloatArray
    """Value less proxy, at each fitting point."""
    weights: FloatArray
    """The weights that were used: those given, divided by any estimated standard deviations."""
    effective_terms: float
    candidates: int
    r_squared: float
    """Unweighted and adjusted for the effective terms. The noise of the values keeps it below 1 for any proxy."""
    rmse: float
    """The unweighted deviation of the residuals: noise and misfit together."""
    gcv: float
    """n RSS / (n - effective terms)^2, with the weights scaled to a mean of 1."""
    mallows_cp: float | None
    effects: Mapping[str, tuple[float, tuple[float, ...]]]
    """A GAM's effects by name, each with its effective number of terms and its smoothing parameters."""
    warnings: tuple[str, ...]
    cv_rmse: float | None = None
    """As ``rmse``, but at points held out of the fit and of the choice of terms; ``None`` without cross-validation."""


def fit_proxy(
    points: ArrayLike,
    values: ArrayLike,
    *,
    factors: Sequence[str] | None = None,
    method: Method = "adaptive",
    weights: ArrayLike | None = None,
    variances: ArrayLike | None = None,
    noise: Noise | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    degree: int | None = None,
    max_terms: int | None = None,
    terms: str | None = None,
    smoothing: float | Sequence[float] | None = None,
    folds: int | None = None,
) -> ProxyFit:
    """Regress noisy ``values`` on ``points``, which have a row each and a column for each of ``factors``.

    Parameters
    ----------
    method: ``adaptive`` grows an orthonormal polynomial, ``cp`` selects powers by Mallows' Cp, ``gam`` fits P-splines.
    weights, variances: What is known of each value's noise: its precision up to a common factor, such as its
        number of inner paths, or its variance.
    noise: With ``estimate``, the default unless variances are given, the weights are also divided by a smooth
        estimate of the noise's standard deviation. With ``equal``, they are used as they are.
    bounds: The low and high of each factor. Default: the range of the points.
    degree: The highest total degree of a polynomial. Default: 8 for ``adaptive``, 4 for ``cp``.
    max_terms: The most terms that the proxy may have.
    terms: A GAM's formula, such as ``s(a, 12) + b + ti(a, b) + a:b:c``. Default: what an adaptive polynomial suggests.
    smoothing: A GAM's penalties, as pyGAM's ``lam``. Default: chosen by GCV.
    folds: The folds of a cross-validation, which gives ``cv_rmse`` and chooses the degree of an adaptive polynomial
        unless that is given. With 0 there is none. Default: 5 on a small sample, else 0.
    """
    noise = noise or ("estimate" if variances is None else "equal")
    _check_settings(method, noise, degree, max_terms, terms is not None or smoothing is not None)
    if folds and not 2 <= folds <= MAX_FOLDS:
        raise InputError(f"folds is {folds}. Give a whole number from 2 to {MAX_FOLDS}, or 0 for no cross-validation.")
    data = fitting_data(points, values, factors, weights, variances, bounds)
    effects = [] if terms is None else read_formula(terms, data.box.factors)
    if method == "gam":
        from xlsolv.proxies import gam

        gam.check_size(data, effects, max_terms)
    elif method == "cp":
        check_full_polynomial(data, degree or CP_DEGREE)
    penalties = None if smoothing is None else tuple(np.ravel(smoothing).tolist())
    recipe = _Recipe(method, noise, degree, max_terms, tuple(effects), penalties)
    # Chunks are shared among our own threads; BLAS's would make the last digits depend on the computer's cores.
    with threadpool_limits(1, "blas"):
        doubts = check_collinearity(data)
        errors = None
        with progress.stage(0.0, 0.0, "Cross-validating"):
            if folds := (FOLDS * is_small_sample(*data.points.shape) if folds is None else folds):
                recipe, errors = _cross_validate(data, recipe, folds)
        data, regression = recipe.regress(data)
        with progress.stage(0.9, 1.0, "Measuring the fitting error"):
            fit = _summarise(data, regression, method, doubts)
    return fit if errors is None else _with_held_out_errors(fit, errors, float(np.std(data.values)))


@dataclass(frozen=True)
class _Recipe:
    """All that decides a fit, but for its data."""

    method: Method
    noise: Noise
    degree: int | None
    max_terms: int | None
    effects: tuple[Effect, ...]
    smoothing: tuple[float, ...] | None

    def regress(self, data: FittingData) -> tuple[FittingData, Regression]:
        """The data with the weights that were used, and the regression."""
        degree, effects = self.degree or ADAPTIVE_DEGREE, list(self.effects)
        with progress.stage(0.0, 0.7, "Selecting a polynomial"):
            if self.method == "adaptive":
                return _adaptive(data, self.noise, degree, self.max_terms or ADAPTIVE_TERMS)
            if self.method == "gam" and not effects:
                data, polynomial = _adaptive(data, self.noise, degree, ADAPTIVE_TERMS)
                effects = suggest_effects(data, polynomial, self.max_terms)
            elif self.noise == "estimate":
                data = _pilot(data, ADAPTIVE_DEGREE, ADAPTIVE_TERMS)[0]
        with progress.stage(0.7, 0.9, "Fitting the proxy"):
            if self.method == "cp":
                return data, select_by_cp(data, self.degree or CP_DEGREE, self.max_terms or MAX_TERMS)
            from xlsolv.proxies.gam import fit_gam

            return data, fit_gam(data, effects, self.smoothing)


def _cross_validate(data: FittingData, recipe: _Recipe, folds: int) -> tuple[_Recipe, FloatArray]:
    """The recipe, with the best degree for an adaptive polynomial if it had none, and its held-out errors.

    Among few points, some term of high degree always fits a few of them by chance, and is wild elsewhere.
    """

    @functools.cache
    def errors_of(trial: _Recipe) -> FloatArray:
        return held_out_errors(data, lambda part: trial.regress(part)[1], folds)

    if recipe.degree is None and recipe.method != "cp" and not recipe.effects:
        polynomial = replace(recipe, method="adaptive")
        degree = best_degree(data, lambda degree: errors_of(replace(polynomial, degree=degree)), _TRIED_DEGREES)
        recipe = replace(recipe, degree=degree)
    return recipe, errors_of(recipe)


def _with_held_out_errors(fit: ProxyFit, errors: FloatArray, deviation: float) -> ProxyFit:
    cv_rmse, doubts = math.sqrt(float(np.mean(errors**2))), fit.warnings
    if cv_rmse > _FLATTERING * fit.rmse + 1e-6 * deviation and deviation:
        doubts += (
            f"The proxy's error is {cv_rmse:.4g} at points that it was not fitted to, although its residuals show "
            f"only {fit.rmse:.4g}. Judge it by cv_rmse, and run more fitting points.",
        )
    return replace(fit, cv_rmse=cv_rmse, warnings=doubts)


def _check_settings(method: str, noise: str, degree: int | None, max_terms: int | None, gam_settings: bool) -> None:
    for name, value, choices in (("method", method, typing.get_args(Method)), ("noise", noise, typing.get_args(Noise))):
        if value not in choices:
            raise InputError(f"{name}: '{value}' is not known. {suggest(value, choices)}")
    for name, number, low, high in (("degree", degree, 1, MAX_DEGREE), ("max_terms", max_terms, 2, MAX_TERMS)):
        if number is not None and not low <= number <= high:
            raise InputError(f"{name} is {number:,}. Give a whole number from {low} to {high:,}.")
    if gam_settings and method != "gam":
        raise InputError(f"terms and smoothing describe a GAM, but the method is {method}. Add method=gam.")


def _pilot(data: FittingData, degree: int, max_terms: int) -> tuple[FittingData, Regression]:
    """A first polynomial, and the data weighted by the noise that its residuals show (unchanged if it is even)."""
    with progress.stage(0.0, 0.5):
        regression = select_adaptively(data, degree, max_terms)
    with progress.stage(0.5, 0.5):
        variances = relative_variances(data, regression.residuals(data))
    if variances is None:
        return data, regression
    # Dividing by the variance is best only for a model without misfit. It pushes any misfit to where the noise is
    # largest, which is where guarantees bite and the SCR lies. The square root keeps most of the gain without that.
    return replace(data, weights=data.weights / np.sqrt(variances)), regression


def _adaptive(data: FittingData, noise: Noise, degree: int, max_terms: int) -> tuple[FittingData, Regression]:
    if noise == "equal":
        return data, select_adaptively(data, degree, max_terms)
    weighted, pilot = _pilot(data, degree, max_terms)
    if weighted is data:
        return data, pilot
    with progress.stage(0.5, 1.0):
        return weighted, select_adaptively(weighted, degree, max_terms, start=pilot.basis.terms)


def _summarise(data: FittingData, regression: Regression, method: Method, doubts: list[str]) -> ProxyFit:
    residuals = regression.residuals(data)
    proxy = Proxy(regression.basis, regression.coefficients, regression.covariance(data, residuals))
    freedom = data.count - regression.effective_terms
    variance, total_variance = float(residuals @ residuals) / freedom, float(np.var(data.values, ddof=1))
    if len(proxy.basis.terms) == 1:
        doubts.append("No risk factor explains the values. Check that points and values are in the same order.")
    drift = float(residuals.mean())
    if abs(drift) > 4 * math.sqrt(variance / data.count) + 1e-6 * math.sqrt(total_variance) and np.ptp(data.values):
        doubts.append(
            f"The values lie {abs(drift):.4g} {'above' if drift > 0 else 'below'} the proxy on average: it misses "
            "the shape where the weights are low, or the weights depend on the values' own noise. Try equal weights."
        )
    return ProxyFit(
        proxy,
        method,
        residuals,
        data.weights,
        regression.effective_terms,
        regression.candidates,
        r_squared=1 - variance / total_variance if np.ptp(data.values) else 0.0,
        rmse=math.sqrt(variance),
        gcv=float(np.average(residuals**2, weights=data.weights)) * (data.count / freedom) ** 2,
        mallows_cp=regression.mallows_cp,
        effects=regression.effects,
        warnings=(*doubts, *regression.warnings),
    )
