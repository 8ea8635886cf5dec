"""Designing, fitting and comparing proxies for a cash-flow model that runs elsewhere."""

from collections.abc import Mapping
from typing import Annotated, Any

from xlsolv.functions import DEFAULT_SEED, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Integer, Positive, Seed
from xlsolv.proxies import (
    Method,
    ProxyFit,
    ProxyScore,
    compare_proxies,
    fit_proxy,
    proxy_table,
    sobol_design,
)
from xlsolv.proxies.basis import MAX_DEGREE, MAX_TERMS
from xlsolv.proxies.cross_validation import MAX_FOLDS
from xlsolv.proxies.residuals import ResidualBand, residual_bands
from xlsolv.proxies.table import covariance_table

from .arguments import Factors, Points, factor_columns, value_column
from .declarations import CATEGORY, PROXY_COLUMNS, WARNING_ROW, FittingData, Regression
from .diagnostics import base_error, todays_state

_GRID = [(rate / 100, equity / 10) for rate in (-1, 0, 1, 2) for equity in (-4, -2, 0, 2, 4)]
_POINTS = [["rate", "equity", "value"], *([r, e, round(100 + 400 * r + 30 * e - 20 * e * e, 6)] for r, e in _GRID)]


@worksheet_function(
    category=CATEGORY, example=([["factor", "low", "high"], ["rate", -0.02, 0.02], ["equity", -0.5, 0.5]], 8)
)
def proxy_design(
    factors: Factors, count: Annotated[int, Integer(low=1, high=2**20 - 1)], *, seed: Seed = DEFAULT_SEED
) -> Result:
    """Sobol points that cover the risk factors' ranges evenly, for your own model to value.

    Let each range reach beyond the real-world scenarios: a proxy is not to be trusted outside it. A longer design
    with the same seed begins with the shorter one, so points can be added later.

    Parameters
    ----------
    factors: The name, low and high of each risk factor.
    count: The number of points; a power of two is best balanced.
    seed: Scrambles the sequence. Another seed gives independent points, such as for validation.

    Tables
    ------
    points: A row for each point and a column for each factor.

    Columns
    -------
    points.* [Risk factor; number]

    Summary
    -------
    count [Fitting points; count]: The number of points.
    """
    design = sobol_design(count, factors["low"], factors["high"], seed)
    return Result({"count": count}, {"points": Table(dict(zip(factors["factor"], design.T, strict=True)))})


def _is_long_fit(inputs: Mapping[str, Any]) -> bool:
    rows, columns = inputs["points"].values.shape
    tuned = inputs.get("degree") is not None or inputs.get("max_terms") is not None
    repeated = bool(inputs.get("folds")) and rows > 1000
    return bool(
        inputs.get("method") == "gam" or repeated or columns > 12 or rows * columns > (20_000 if tuned else 200_000)
    )


@worksheet_function(
    category=CATEGORY,
    example=(_POINTS,),
    heavy=_is_long_fit,
    trailing=("base", "base_point"),
    shared={"proxy": PROXY_COLUMNS} | WARNING_ROW,
)
def proxy_fit(
    data: FittingData,
    base: float | None = None,
    base_point: Points | None = None,
    *,
    method: Method = "adaptive",
    regression: Regression,
    degree: Annotated[int, Integer(low=1, high=MAX_DEGREE)] | None = None,
    max_terms: Annotated[int, Integer(low=2, high=MAX_TERMS)] | None = None,
    smoothing: Positive | None = None,
    folds: Annotated[int, Integer(low=0, high=MAX_FOLDS)] | None = None,
) -> Result:
    """Fit a proxy function to your own model's values at its fitting points.

    The proxy is a table, which PROXY_VALUE and PROXY_SCR take. It is the sum of value times term, with each factor
    scaled to z = (2x - low - high) / (high - low). Lk is the Legendre polynomial of degree k in z times
    sqrt(2k + 1), Zk is z^k, and Bk/n is the k-th of n cubic B-splines. Outside the fitted range, each continues as a
    straight line.

    A column weight (such as the number of inner paths), variance or std_error beside the values states their noise.

    Parameters
    ----------
    base: Your model's accurate value at the base point, for the proxy's error there.
    base_point: Today's value of each factor, in a row under their names. Default: zero for all.
    method: adaptive grows an orthonormal polynomial, cp selects powers by Mallows' Cp, gam fits P-splines.
    degree: The highest total degree of a polynomial. Default: 8 for adaptive, or less if cross-validation finds that
        better; 4 for cp.
    max_terms: The most terms that the proxy may have. Default: 300 for adaptive, 600 for a GAM without a formula.
    smoothing: One penalty for all of a GAM's splines, as pyGAM's lam. Default: each is chosen by GCV.
    folds: The folds of the cross-validation; 0 for none. Default: 5 on a small sample, else 0.

    Tables
    ------
    proxy: The factors with their fitted range, and the terms with their coefficients.
    covariance: The covariance of the coefficients, valid under unequal noise.
    residuals: Value less proxy in bands of the fitted value. A mean far beyond its standard error is misfit.
    effects: A GAM's effects, with their effective number of terms and the smoothing parameter of each margin.

    Columns
    -------
    {proxy}
    term [Term; text], covariance.* [Covariance; scientific]
    residuals.low [Fitted value from; small_amount], residuals.high [Fitted value to; small_amount]
    points [Fitting points; count], mean_residual [Mean residual; number], std_dev [Standard deviation; number]
    effect [Effect; text], effective_terms [Effective terms; small_amount], smoothing [Smoothing parameters; text]

    Summary
    -------
    method [Method; text]: The method used.
    points [Fitting points; count]: The number of fitting points.
    factors [Risk factors; count]: The number of risk factors.
    terms [Terms; count]: The number of terms, the constant included.
    effective_terms [Effective terms; small_amount]: The degrees of freedom used; fewer than the terms in a GAM.
    candidates [Terms considered; count]: The number of terms considered.
    r_squared [Adjusted R squared; number]: Adjusted R squared. Noisy values keep it low however good the proxy.
    rmse [Standard deviation of the residuals; number]: The standard deviation of the residuals.
    gcv [Generalised cross-validation score; number]: The generalised cross-validation score, with the weights scaled to
        a mean of 1.
    mallows_cp [Mallows' Cp; small_amount]: Mallows' Cp of the chosen terms.
    weight_ratio [Largest weight over the smallest; small_amount]: The largest weight over the smallest; 1 if all points
        counted alike.
    {warning}
    cv_rmse [Cross-validated error; number]: The root mean square error at points held out of the fit, noise included.
    base_error [Error at the base point; number]: The proxy's value at the base point less base, with its fitting error.
    """
    columns = data.columns(regression.value)
    fit = fit_proxy(
        columns.points,
        columns.values,
        method=method,
        noise=regression.noise,
        degree=degree,
        max_terms=max_terms,
        terms=regression.terms,
        smoothing=smoothing,
        folds=folds,
        **columns.settings,
    )
    proxy = fit.proxy
    today, doubts = todays_state(proxy, base_point)
    return Result(
        {
            "method": method,
            "points": len(columns.values),
            "factors": len(proxy.basis.factors),
            "terms": len(proxy.basis.terms),
            "effective_terms": fit.effective_terms,
            "candidates": fit.candidates,
            "r_squared": fit.r_squared,
            "rmse": fit.rmse,
            "gcv": fit.gcv,
            "mallows_cp": Missing("it needs the option method=cp.") if fit.mallows_cp is None else fit.mallows_cp,
            "weight_ratio": fit.weights.max() / fit.weights.min(),
            "cv_rmse": Missing("add the option folds=5.") if fit.cv_rmse is None else fit.cv_rmse,
            "base_error": Missing("it needs the argument base.") if base is None else base_error(proxy, today, base),
        },
        {
            "proxy": proxy_table(proxy),
            "covariance": lambda: covariance_table(proxy),
            "residuals": Table.from_rows(
                ResidualBand._fields, residual_bands(columns.values - fit.residuals, fit.residuals)
            ),
            "effects": _effects_table(fit),
        },
        [*columns.doubts, *doubts, *fit.warnings],
    )


@worksheet_function(category=CATEGORY, example=(_POINTS,), heavy=True)
def proxy_compare(
    data: FittingData, validation: Points | None = None, *, regression: Regression, seed: Seed = DEFAULT_SEED
) -> Result:
    """Compare the adaptive, cp and gam proxies on points that they were not fitted to.

    Parameters
    ----------
    validation: Points with accurate values, factors and value under their names. Default: a random fifth of the
        fitting points is kept out of the fit.
    seed: Chooses the points kept out.

    Tables
    ------
    comparison: For each method, the errors of proxy less value, and its mean squared error in excess of the best.
        An excess within two standard errors is a tie.

    Columns
    -------
    method [Method; text], effective_terms [Effective terms; small_amount], rmse [Root mean square error; number]
    mean_error [Mean error; number], max_error [Largest error; number]
    excess_mse [Mean square error above the best; number], excess_std_error [Standard error of the excess; number]
    note [Note; text]

    Summary
    -------
    best [Best method; text]: The method with the least root mean squared error.
    rmse [Root mean square error; number]: That error, which includes the noise of the values.
    validation_points [Validation points; count]: The number of points compared on.
    """
    columns = data.columns(regression.value)
    names, held_out = columns.settings["factors"], None
    if validation is not None:
        position = value_column(validation, "validation", regression.value, names)
        held_out = factor_columns(validation, names, "validation")[0], validation.values[:, position]
    scores = compare_proxies(
        columns.points,
        columns.values,
        validation=held_out,
        noise=regression.noise,
        terms=regression.terms,
        seed=seed,
        **columns.settings,
    )
    fitted = [score for score in scores.values() if isinstance(score, ProxyScore)]
    best = min(fitted, key=lambda score: score.rmse)
    header = ["method", "effective_terms", "rmse", "mean_error", "max_error", "excess_mse", "excess_std_error", "note"]
    return Result(
        {"best": best.fit.method, "rmse": best.rmse, "validation_points": len(best.errors)},
        {"comparison": Table.from_rows(header, ([method, *_score_cells(score)] for method, score in scores.items()))},
        columns.doubts,
    )


def _score_cells(score: ProxyScore | str) -> list[Any]:
    if isinstance(score, str):
        return [*[None] * 6, f"Not fitted: {score}"]
    errors = [score.rmse, score.mean_error, score.max_error, score.excess_mse, score.excess_std_error]
    return [score.fit.effective_terms, *errors, " ".join(score.fit.warnings)]


def _effects_table(fit: ProxyFit) -> Table | Missing:
    if not fit.effects:
        return Missing("it needs the option method=gam.")
    rows = [
        (name, freedom, ", ".join(f"{parameter:.6g}" for parameter in smoothing))
        for name, (freedom, smoothing) in fit.effects.items()
    ]
    return Table.from_rows(["effect", "effective_terms", "smoothing"], rows)
