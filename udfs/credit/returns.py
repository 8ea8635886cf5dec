"""Normal and Student laws of returns, and the market beta."""

from typing import Annotated, Literal

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.credit import fit_normal, fit_student, regress_on_market
from xlsolv.errors import InputError, NumericalError
from xlsolv.functions import Missing, Result, worksheet_function
from xlsolv.inputs import History, Number, Series
from xlsolv.results import Figure

from .arguments import CATEGORY

Quotes = Annotated[History, Series(Number("a price or return", unit="decimal"))]
Data = Literal["prices", "returns"]

_ASSET = [[price] for price in (100, 102, 101, 101.5, 94, 95, 96.5, 96, 97, 103, 102.5, 103.5, 103)]
_MARKET = [[price] for price in (50, 50.6, 50.5, 50.4, 48, 48.6, 48.9, 48.9, 49.5, 51, 50.6, 51.1, 51.2)]
_STUDENT = ("student_mean", "student_scale", "student_dof", "student_std_dev", "student_log_likelihood")
_HUGE_RETURN = 1.0


@worksheet_function(category=CATEGORY, example=(_ASSET,))
def return_fit(history: Quotes, *, data: Data = "prices") -> Result:
    """The normal and Student t distributions of an asset's returns, by maximum likelihood, per period of the data.

    NORMAL_VAR and STUDENT_VAR take the figures, with the sign of the mean reversed.

    Parameters
    ----------
    history: Prices, with or without dates, of which log returns are taken.
    data: With returns, the history holds returns, which are used as they are.

    Summary
    -------
    mean [Mean return, normal; rate], std_dev [Standard deviation, normal; rate],
        log_likelihood [Log-likelihood, normal; small_amount]: For the normal distribution. The variance is divided by
            the number of returns.
    student_mean [Mean return, Student; rate], student_scale [Scale, Student; rate],
        student_dof [Degrees of freedom, Student; small_amount]: The return is mean + scale * T, where T has Student's t
            distribution.
    student_std_dev [Standard deviation, Student; rate], student_log_likelihood [Log-likelihood, Student; small_amount]
    skewness [Skewness of the sample; number], excess_kurtosis [Excess kurtosis of the sample; number]
    best [Better-fitting distribution; text]: normal or student, by Akaike's criterion.
    count [Number of returns; count]
    """
    returns = _returns(history, data, slice(None))
    normal, doubts = fit_normal(returns), [_size_doubt(returns)]
    figures: dict[str, Figure] = {**vars(normal), "count": len(returns), "best": "normal"}
    try:
        student = fit_student(returns)
    except NumericalError as error:
        figures |= dict.fromkeys(_STUDENT, Missing(str(error)))
        return Result(figures, {}, [*doubts, f"Only the normal distribution was fitted: {error}"])
    std_dev = student.std_dev if np.isfinite(student.std_dev) else Missing("it is infinite.")
    figures |= dict(
        zip(_STUDENT, (student.mean, student.scale, student.dof, std_dev, student.log_likelihood), strict=True)
    )
    if student.log_likelihood > normal.log_likelihood + 1:
        figures["best"] = "student"
    at_bound = "The degrees of freedom are at the end of their range, so a limit of the search sets them, not the data."
    return Result(figures, {}, [*doubts, at_bound * student.at_bound])


@worksheet_function(category=CATEGORY, default="beta", example=(_ASSET, _MARKET))
def market_beta(asset: Quotes, market: Quotes, *, data: Data = "prices") -> Result:
    """An asset's market beta: the least-squares slope of its returns on the market's.

    With dates, only the days that both have are used, and returns run from one such day to the next.

    Parameters
    ----------
    asset: The asset's prices, with or without dates, of which log returns are taken.
    market: The market's prices, in the same form.
    data: With returns, both hold returns, which are used as they are.

    Summary
    -------
    beta [Market beta; number]: The slope.
    alpha [Alpha, per period; rate]: The intercept, per period of the data.
    r_squared [Variance explained by the market (R²); percent]: The share of the asset's variance that the market
        explains: a common proxy for the asset correlation.
    correlation [Correlation with the market's returns; number]
    residual_std_dev [Specific volatility, per period; rate]: The standard deviation of the asset's own return.
    count [Number of returns; count]
    """
    rows: list[slice | np.ndarray] = [slice(None), slice(None)]
    if asset.dates is not None and market.dates is not None:
        rows[:] = np.intersect1d(asset.dates, market.dates, return_indices=True)[1:]
    elif asset.dates is not None or market.dates is not None:
        raise InputError("only one of asset and market has dates. Give the dates of both, or of neither.")
    elif any(step != other for step, other in zip(_row_steps(asset), _row_steps(market), strict=False)):
        raise InputError("asset and market have blanks in different rows. Give both with their dates.")
    own, common = _returns(asset, data, rows[0]), _returns(market, data, rows[1])
    fit = regress_on_market(own, common)
    figures: dict[str, Figure] = {"beta": fit.beta, "alpha": fit.alpha, "r_squared": fit.correlation**2}
    figures |= {"correlation": fit.correlation, "residual_std_dev": fit.residual_std, "count": len(own)}
    return Result(figures, {}, [_size_doubt(own), _size_doubt(common)])


def _returns(history: History, data: Data, rows: slice | np.ndarray) -> FloatArray:
    if data == "returns":
        return history.values[rows]
    for index in np.flatnonzero(history.values <= 0)[:1]:
        raise history.error(int(index), "a price must be positive. If these are returns, add the option data=returns.")
    return np.diff(np.log(history.values[rows]))


def _row_steps(history: History) -> list[int]:
    """The distance in the user's range from each observation to the next."""
    if history.places is None:
        return []
    grid, rows = history.places
    return [int(step) for step in np.diff([grid.row_numbers[row] for row in rows])]


def _size_doubt(returns: FloatArray) -> str:
    if np.abs(returns).max() <= _HUGE_RETURN:
        return ""
    return "A return is beyond 100%. Check for a wrong price, and whether the history holds prices or returns."
