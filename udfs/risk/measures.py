"""Value at risk, expected shortfall and distortion measures of a sample, or of a discrete, normal or Student law."""

import math
from dataclasses import astuple
from typing import Annotated, Literal

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError, NumericalError
from xlsolv.functions import Estimate, Missing, Result, Table, worksheet_function
from xlsolv.inputs import (
    FRACTION,
    NON_NEGATIVE,
    NUMBER,
    Columns,
    Field,
    Level,
    NonNegative,
    Number,
    Records,
)
from xlsolv.inputs.headers import mentions
from xlsolv.inputs.table_layout import TableLayout
from xlsolv.results import Figure
from xlsolv.risk import (
    DiscreteLoss,
    Distortion,
    Interval,
    Loss,
    NormalLoss,
    StudentLoss,
    distortion_interval,
    es_interval,
    var_interval,
)

from .declarations import ROWS, Distorting, Tail

CATEGORY = "Risk measures"

_LOSS = Field("loss", NUMBER, aliases=("losses", "value"), required=False)
_PROFITS = ("profits", "pnl", "p_l", "p_and_l", "gain", "gains", "return", "returns")
_PROFITS_AND_LOSSES = ("profit_and_loss", "profits_and_losses", "profit_loss", "gain_loss", "gains_and_losses")
_GOOD_IF_HIGH = ("profit", *_PROFITS, "result", "results", "earnings", "income", "surplus", "own_funds", "nav", "pvfp")


class LossColumns(Columns):
    """Losses or profits. The header decides which tail is the risk, so it must not leave that open."""

    def __init__(self) -> None:
        super().__init__(
            _LOSS,
            Field("probability", FRACTION, aliases=("prob", "probabilities"), required=False),
            Field("weight", NON_NEGATIVE, aliases=("weights", "count", "frequency"), required=False),
            Field("profit", NUMBER, aliases=(*_PROFITS, *_PROFITS_AND_LOSSES), required=False),
        )

    def _records(self, layout: TableLayout) -> Records:
        if _LOSS.name in layout.positions and (header := layout.label(_LOSS)):
            remedy = "Head the column 'loss' if high values are bad, or 'profit' if they are good."
            if any(mentions(header, word) for word in _GOOD_IF_HIGH):
                raise layout.grid.error(
                    f"the header '{header}' does not say whether high values are losses or profits. {remedy}"
                )
            if not any(mentions(header, word) for word in ("loss", "losses", "perdita", "perdite")):
                layout.grid.reading.doubts.append(f"The values under '{header}' are taken as losses. {remedy}")
        return super()._records(layout)


Losses = Annotated[Records, LossColumns()]

_LEVELS = (0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
_THIN_TAIL = 20
_NO_AVERSION = Missing("it needs the option aversion.")


@worksheet_function(
    category=CATEGORY,
    default="var",
    shared=ROWS,
    example=([["loss", "probability"], [0, 0.9], [10, 0.097], [100, 0.003]], 0.995),
)
def sample_var(losses: Losses, tail: Tail, *, confidence: Level = 0.95, distorting: Distorting) -> Result:
    """Value at risk, expected shortfall and a distortion measure of a sample of losses, or a discrete distribution.

    The VaR is the smallest loss that is exceeded with probability at most 1 - level. Unlike PERCENTILE it does not
    interpolate. The expected shortfall counts only the part of a tie at the VaR that lies beyond the level.

    Parameters
    ----------
    losses: A column of losses, gains being negative; under the header profit, pnl or return the sign is reversed.
        A column probability or weight makes it a discrete distribution.
    confidence: The confidence of the intervals, which take the losses as independent draws.

    Tables
    ------
    {levels}

    Columns
    -------
    {level_columns}

    Summary
    -------
    {var}
    var_low [Value at risk, lower bound; small_amount],
        var_high [Value at risk, upper bound; small_amount]: Its interval.
    {es}
    {es_interval}
    {distortion_measure}
    distortion_measure_low [Distortion measure, lower bound; small_amount],
        distortion_measure_high [Distortion measure, upper bound; small_amount]: Its interval.
    {moments}
    std_dev [Standard deviation; small_amount]: The standard deviation of the losses as they stand, over the horizon.
    count [Number of losses; count]: The number of losses.
    """
    law = DiscreteLoss(_loss_column(losses), _probabilities(losses)).over(tail.horizon)
    level, curve = tail.level, distorting.curve()
    figures = _figures(law, level, curve)
    names = [f"{name}_{side}" for name in ("var", "es", "distortion_measure") for side in ("low", "high")]
    doubts = [_level_doubt(tail.level), _scaling_doubt(tail.horizon)]
    if law.probabilities is None:
        figures |= dict.fromkeys(names, _NO_AVERSION)
        figures |= interval_figures("var", var_interval(law.losses, level, confidence=confidence))
        figures |= interval_figures("es", es_interval(law.losses, level, confidence=confidence))
        if curve is not None:
            figures |= interval_figures(
                "distortion_measure", distortion_interval(law.losses, curve, confidence=confidence)
            )
        doubts.append(thin_tail(len(losses), level))
    else:
        figures |= dict.fromkeys(names, Missing("a discrete distribution has no sampling error."))
    return Result(figures | {"count": len(losses)}, {"levels": lambda: levels_table(law)}, doubts)


@worksheet_function(category=CATEGORY, default="var", shared=ROWS, example=(-0.06, 2.03, 0.99, 10))
def normal_var(mean: float, std_dev: NonNegative, tail: Tail, *, distorting: Distorting) -> Result:
    """Value at risk, expected shortfall and a distortion measure of a normal loss.

    Parameters
    ----------
    mean: The mean loss in one period; an expected gain is negative.
    std_dev: The standard deviation in one period.
    horizon: The number of independent periods whose losses add up.

    Tables
    ------
    {levels}

    Columns
    -------
    {level_columns}

    Summary
    -------
    {var}
    {es}
    {distortion_measure}
    {moments}
    """
    law = NormalLoss(mean, std_dev).over(tail.horizon)
    doubts = [_level_doubt(tail.level)]
    return Result(_figures(law, tail.level, distorting.curve()), {"levels": lambda: levels_table(law)}, doubts)


@worksheet_function(category=CATEGORY, default="var", shared=ROWS, example=(-0.06, 2.03, 4, 0.99))
def student_var(
    mean: float,
    std_dev: NonNegative,
    dof: Annotated[float, Number("a number of degrees of freedom", above=1.0)],
    tail: Tail,
    *,
    dispersion: Literal["std_dev", "scale"] = "std_dev",
    distorting: Distorting,
) -> Result:
    """Value at risk, expected shortfall and a distortion measure of a loss with Student's t distribution.

    Parameters
    ----------
    mean: The mean loss in one period; an expected gain is negative.
    std_dev: The standard deviation in one period, which is the distribution's scale times sqrt(dof / (dof - 2)).
    dof: The degrees of freedom.
    dispersion: With scale, the second argument is the distribution's scale, and dof may be 2 or less.

    Tables
    ------
    {levels}

    Columns
    -------
    {level_columns}

    Summary
    -------
    {var}
    {es}
    {distortion_measure}
    {moments}
    """
    law = (StudentLoss if dispersion == "scale" else StudentLoss.from_std_dev)(mean, std_dev, dof).over(tail.horizon)
    doubts = [_level_doubt(tail.level), _scaling_doubt(tail.horizon)]
    return Result(_figures(law, tail.level, distorting.curve()), {"levels": lambda: levels_table(law)}, doubts)


def interval_figures(name: str, interval: Interval) -> dict[str, Figure]:
    """The summary rows ``name``, ``name_low`` and ``name_high``."""
    value, low, high, std_error = astuple(interval)
    unbounded = Missing("too few draws lie beyond the level to give an interval. Use more draws, or a lower level.")
    return {
        name: Estimate(value, std_error),
        f"{name}_low": low if math.isfinite(low) else unbounded,
        f"{name}_high": high if math.isfinite(high) else unbounded,
    }


def thin_tail(count: int, level: float) -> str:
    """A doubt if few of ``count`` draws lie beyond the level."""
    expected = round(count * (1 - level), 6)
    if expected >= _THIN_TAIL:
        return ""
    return (
        f"Only {expected:.3g} of the {count:,} draws are expected beyond the level, so the tail is poorly known. Use "
        "more draws."
    )


def levels_table(law: Loss) -> Table:
    return Table(level=_LEVELS, var=map(law.value_at_risk, _LEVELS), es=map(law.expected_shortfall, _LEVELS))


def _figures(law: Loss, level: float, distortion: Distortion | None) -> dict[str, Figure]:
    measure: Figure = _NO_AVERSION
    if distortion is not None:
        try:
            measure = law.distortion_measure(distortion)
        except NumericalError as error:
            measure = Missing(str(error))
    return {
        "var": law.value_at_risk(level),
        "es": law.expected_shortfall(level),
        "distortion_measure": measure,
        "mean": law.mean,
        "std_dev": law.std_dev if math.isfinite(law.std_dev) else Missing("it is infinite."),
    }


def _level_doubt(level: float) -> str:
    if level >= 0.5:
        return ""
    return f"A level of {100 * level:g}% lies among the best outcomes. For the worst, give {100 * (1 - level):g}%."


def _scaling_doubt(horizon: float) -> str:
    return "" if horizon == 1 else "The square-root-of-time rule is exact only for independent normal losses."


def _one_of(losses: Records, first: str, second: str) -> str | None:
    """Which of two columns that exclude each other is there. It may have no blanks."""
    present = [name for name in (first, second) if name in losses]
    if len(present) > 1:
        raise InputError(f"losses: there is both a column {first} and a column {second}. Keep only one of them.")
    for name in present:
        for row in np.flatnonzero(np.isnan(losses[name])).tolist():
            raise losses.error(row, f"the {name} is blank. Enter it, or remove the row.")
    return next(iter(present), None)


def _loss_column(losses: Records) -> FloatArray:
    name = _one_of(losses, "loss", "profit")
    if name is None:
        raise InputError("losses: there is no column 'loss' or 'profit'. Add it, or rename its header.")
    return losses[name] if name == "loss" else 0.0 - losses[name]


def _probabilities(losses: Records) -> FloatArray | None:
    name = _one_of(losses, "probability", "weight")
    if name is None:
        return None
    total = float(losses[name].sum())
    if total == 0 or (name == "probability" and abs(total - 1) > 1e-6):
        remedy = "Correct them, or head the column 'weight' to have them rescaled." if total else "Correct them."
        raise InputError(f"losses: the values of {name} add up to {total:.9g}, not 1. {remedy}")
    return np.asarray(losses[name] / total)
