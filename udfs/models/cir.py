"""The CIR short rate."""

import math
from typing import Annotated

from xlsolv.functions import Missing, Result, worksheet_function
from xlsolv.inputs import RATE, History, Series
from xlsolv.models import calibrate_cir, samples
from xlsolv.models.cir.fit import as_curves

from .arguments import SHIFT, Fitting, Reverting, ShiftOrAuto, Step, doubts_about_dates, naming_rows
from .results import band_table, fit_figures, intervals_table, model_curve, risk_tables
from .rows import MODEL_ROWS


@worksheet_function(
    category="Market models", default="summary", example=lambda _: (samples.short_rates(),), shared=MODEL_ROWS
)
def cir_calibrate(
    rates: Annotated[History, Series(RATE, names=("rate",))],
    dt: Step | None = None,
    *,
    shift: Annotated[float, ShiftOrAuto(**vars(SHIFT))] = 0.0,
    lambda_: float = 0.0,
    fitting: Fitting,
    reverting: Reverting,
) -> Result:
    """Fits the Cox-Ingersoll-Ross model to a history of short rates, by exact maximum likelihood.

    The model is dr = a (b - r) dt + sigma sqrt(r + shift) dW. The summary is the input of MODEL_BONDS and
    MODEL_SCENARIOS.

    Parameters
    ----------
    rates: Short rates, such as three-month Euribor, with their dates or oldest first.
    {dt}
    shift: Lets rates be negative, down to minus this amount. A history with zero or negative rates needs one. With
        auto, a few shifts that leave room below the lowest rate are tried, and the best fit is kept.
    lambda: The market price of risk, which one series cannot show. A negative one gives long bonds a premium.

    Tables
    ------
    {intervals}
    curve: Bond prices at the last rate, as maturity, spot, forward and discount with annual compounding.
    {risk_tables}
    {band}

    Columns
    -------
    {band_columns}
    {fit_columns}
    {risk_columns}

    Summary
    -------
    a [Speed of mean reversion, a year; number]
    b [Long-run mean; rate]: Long-run mean of the rate itself, without the shift.
    sigma [Volatility; number]
    log_likelihood [Log-likelihood; small_amount]: The log-likelihood, given the first rate.
    {converged}
    r0 [Last short rate; rate]
    lambda [Market price of risk; number], shift [Shift; rate]: As given, or as chosen.
    a_q [Risk-neutral speed of mean reversion; number]: Risk-neutral speed, a + lambda.
    b_q [Risk-neutral long-run mean; rate]
    feller_ratio [Feller ratio; number]: 2 a (b + shift) / sigma².
    feller [Feller condition met; flag]: Whether that ratio is at least 1, so that the rate never reaches its floor.
    observations [Number of rates; count]
    {step}
    """
    rates, step = reverting.of(rates, dt)
    with naming_rows(rates):
        fit = calibrate_cir(
            rates.values,
            step,
            shift=None if math.isinf(shift) else shift,
            lambda_=lambda_,
            iterations=fitting.iterations,
            speeds=reverting.speeds,
        )
    no_reversion = dict.fromkeys(("a_q", "b_q"), Missing("a + lambda is not positive. Choose a higher lambda."))
    return Result(
        {**no_reversion, **fit_figures(fit), "feller": fit.model.process.feller_ratio >= 1, "dt": step},
        {
            "intervals": intervals_table(fit, fitting.confidence),
            "curve": model_curve(fit.model),
            **risk_tables(fit.model),
            "band": band_table(*as_curves(fit.model, rates.values, step)),
        },
        [*fit.warnings, *doubts_about_dates(rates, step)],
    )
