"""The arguments that the market models share: histories, tables of parameters, and settings of the optimiser."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.errors import InputError
from xlsolv.functions import Group
from xlsolv.inputs import (
    CORRELATION,
    FRACTION,
    NON_NEGATIVE,
    NUMBER,
    POSITIVE,
    RATE,
    TERM,
    Cell,
    Field,
    History,
    Integer,
    Level,
    Number,
    Panel,
    Parameters,
    RangeKind,
    Reading,
    Term,
    Vector,
)
from xlsolv.inputs.headers import plain_name
from xlsolv.inputs.parameters import read_settings
from xlsolv.models import Cir, CurveHistory, DuffieSingleton, HestonNandi, MarketModel, TermStructureModel, Vasicek2
from xlsolv.models.estimation.ascent import DEFAULT_ITERATIONS
from xlsolv.models.estimation.bands import alarms_in
from xlsolv.models.estimation.correction import Speeds
from xlsolv.models.estimation.histories import MAX_MATURITIES, ObservationError, period_ends
from xlsolv.models.vasicek.fit import doubts_about_volatility

MATURITY = Term(above=0.0)
STEP = Term("a step in years such as 1/252", above=0.0, high=1.0)
SHIFT = Number("a shift", low=0.0, high=1.0, unit="decimal", usual=(0.0, 0.1))
_DECIMAL = Number(unit="decimal")
_POSITIVE_DECIMAL = Number(above=0.0, unit="decimal")
_ERROR = Number("a standard deviation of errors", above=0.0, high=1.0, unit="decimal", usual=(0.0, 0.1))
_INTENSITY = Number("an intensity", low=0.0, unit="decimal")

Step = Annotated[float, STEP]
Curves = Annotated[History, Panel(RATE, TERM, keep_gaps=True)]
Maturities = Annotated[FloatArray, Vector(MATURITY)]


class Fitting(Group):
    """The options of every calibration.

    Parameters
    ----------
    confidence: Level of the intervals.
    iterations: The most steps that the optimiser may take from each start.
    """

    confidence: Level = 0.95
    iterations: Annotated[int, Integer(low=1, high=10_000)] = DEFAULT_ITERATIONS


class Sampling(Group):
    """Which dates of a history a fit uses.

    Parameters
    ----------
    sampling: With weekly or monthly, only the last date of each week or month is used. That leaves out the noise of
        daily quotes.
    """

    sampling: Literal["all", "weekly", "monthly"] = "all"

    def of(self, history: History, dt: float | None, undated: float | None = None) -> tuple[History, float]:
        """The history as sampled, and its step in years. One that is no finer than that stays as it is."""
        step, wanted = history.time_step(dt, undated), 1 / 52 if self.sampling == "weekly" else 1 / 12
        if self.sampling == "all" or step > 0.7 * wanted:
            return history, step
        if history.dates is None:
            every = round(wanted / step)
            rows, wanted = np.arange(len(history.values))[::-every][::-1], every * step
        else:
            rows = _quoted_period_ends(history, self.sampling)
        places = history.places and (history.places[0], tuple(history.places[1][row] for row in rows))
        dates = None if history.dates is None else history.dates[rows]
        return replace(history, values=history.values[rows], dates=dates, places=places), wanted


class Reverting(Sampling):
    """How a model with mean reversion is fitted.

    Parameters
    ----------
    speeds: With bootstrap, the real-world speeds of mean reversion are corrected for their bias and get intervals that
        hold on short histories. The long-run means are then the history's averages.
    """

    speeds: Speeds = "likelihood"


def _quoted_period_ends(history: History, sampling: Literal["weekly", "monthly"]) -> IntArray:
    """The last row of each period that has a quote, or its last row if none has."""
    assert history.dates is not None
    ends = period_ends(history.dates, sampling)
    quoted = ~np.isnan(history.values.reshape(len(history.dates), -1)).all(axis=1)
    latest = np.maximum.accumulate(np.where(quoted, np.arange(len(history.dates)), -1))[ends]
    return np.where(latest > np.append(-1, ends[:-1]), latest, ends)


@dataclass(frozen=True)
class ShiftOrAuto(Number):
    """A shift, or the word auto, which is read as infinity."""

    def describe(self) -> str:
        return f"{self.noun}, or auto"

    def convert(self, cell: Cell, reading: Reading) -> float:
        return math.inf if isinstance(cell, str) and cell.casefold() == "auto" else super().convert(cell, reading)


def _fields(kind: Number, names: str, *, required: bool = True) -> list[Field]:
    return [Field(name, kind, required=required) for name in names.split()]


_FIELDS: dict[type[MarketModel], list[Field]] = {
    Cir: [
        Field("a", POSITIVE),
        Field("b", _DECIMAL),
        Field("sigma", _POSITIVE_DECIMAL),
        Field("r0", RATE),
        Field("lambda", NUMBER, required=False),
        Field("shift", SHIFT, required=False),
    ],
    HestonNandi: [
        Field("lambda", NUMBER),
        *_fields(NON_NEGATIVE, "omega alpha beta"),
        Field("gamma", NUMBER),
        Field("rate", RATE, required=False),
        Field("dt", STEP, required=False),
        Field("h0", POSITIVE, required=False),
    ],
    Vasicek2: [
        *_fields(_DECIMAL, "theta1 theta2"),
        *_fields(POSITIVE, "k1 k2"),
        *_fields(_DECIMAL, "theta1_q theta2_q"),
        *_fields(POSITIVE, "k1_q k2_q"),
        *_fields(_POSITIVE_DECIMAL, "sigma1 sigma2"),
        Field("rho", CORRELATION),
        Field("h", _ERROR),
        *_fields(_DECIMAL, "x1 x2", required=False),
    ],
    DuffieSingleton: [
        Field("alpha", POSITIVE),
        *_fields(_POSITIVE_DECIMAL, "gamma rho"),
        Field("alpha_q", POSITIVE),
        Field("gamma_q", _POSITIVE_DECIMAL),
        Field("omega", _ERROR),
        Field("lambda0", _INTENSITY),
        Field("recovery", FRACTION, required=False),
        Field("intensity", _INTENSITY, required=False),
    ],
}
_NAMES = {field.name for fields in _FIELDS.values() for field in fields}
# The rows of a summary that describe the fit or follow from the parameters. Any other name may be a typing error.
_REPORTED = {
    "log_likelihood", "converged", "observations", "dt", "warning", "a_q", "b_q", "feller", "feller_ratio",
    "feller_ratio_q", "persistence", "persistence_q", "long_run_volatility", "volatility", "gamma_q", "long_run_mean",
    "long_run_std_dev", "y_infinity", "short_rate", "rmse", "r_squared", "starts", "starts_at_best", "quadrature_error",
    "volatility_ratio",
}  # fmt: skip


class ModelTable(RangeKind):
    """Names and values, such as a whole calibration summary, read into whichever of ``models`` they describe."""

    def __init__(self, *models: type[MarketModel], needs_state: bool = False) -> None:
        self.models, self.needs_state = models, needs_state

    def describe(self) -> str:
        lists = (f"{model.name} {Parameters(*_FIELDS[model]).describe()}" for model in self.models)
        return "a calibration's summary, or " + "; or ".join(lists)

    def read(self, value: Any, argument: str, reading: Reading) -> MarketModel:
        given = {plain_name(s.name): s.value for s in read_settings(value, argument, reading, _NAMES)}

        def share_given(model: type[MarketModel]) -> float:
            return float(np.mean([field.name in given for field in _FIELDS[model] if field.required]))

        model = max(_FIELDS, key=share_given)
        if not share_given(model):
            raise InputError(f"{argument}: no parameter of a market model is named. Give {self.describe()}.")
        if model not in self.models:
            wanted = " or ".join(model.name for model in self.models)
            raise InputError(f"{argument}: these belong to the {model.name} model. Give those of the {wanted} model.")
        values = Parameters(*_FIELDS[model], ignore_others=True).read(value, argument, reading)
        if unknown := sorted(given.keys() - {field.name for field in _FIELDS[model]} - _REPORTED):
            reading.doubts.append(f"{argument}: not used by the {model.name} model: {', '.join(unknown)}.")
        if given.get("converged") is False:
            reading.doubts.append(
                f"{argument}: these come from a fit that did not converge, so do not rely on the result."
            )
        if self.needs_state:
            reading.doubts.extend(f"{argument}: {doubt}" for doubt in _doubts_of_the_fit(given))
        if self.needs_state and model is Vasicek2 and not {"x1", "x2"} <= values.keys():
            reading.doubts.append(f"{argument}: without x1 and x2, today's factors are their long-run means.")
        if self.needs_state and model is DuffieSingleton and "intensity" not in values:
            reading.doubts.append(f"{argument}: without intensity, today's intensity is lambda0.")
        built = model(**{"lambda_" if name == "lambda" else name: number for name, number in values.items()})
        for name, (used, source) in _look_like_inputs(built).items():
            if isinstance(typed := given.get(name), int | float) and not math.isclose(typed, used, rel_tol=0.01):
                reading.doubts.append(f"{argument}: {name} is not read. It follows from {source}, as {used:.4g}.")
        return built


def _look_like_inputs(model: MarketModel) -> dict[str, tuple[float, str]]:
    """The derived rows that a user may well type over, each with its value and the rows that set it."""
    match model:
        case Cir() if model.a + model.lambda_ > 0:
            neutral = model.risk_neutral()
            return {"a_q": (neutral.a, "a and lambda"), "b_q": (neutral.b, "a, b and lambda")}
        case HestonNandi():
            gamma_q = model.risk_neutral().gamma
            return {"gamma_q": (gamma_q, "gamma and lambda"), "volatility": (model.first_volatility, "h0")}
        case Vasicek2():
            return {"short_rate": (model.short_rate, "x1 and x2")}
    return {}


AnyModel = Annotated[MarketModel, ModelTable(*_FIELDS)]
ModelToday = Annotated[MarketModel, ModelTable(*_FIELDS, needs_state=True)]
CurveModelToday = Annotated[TermStructureModel, ModelTable(Cir, Vasicek2, DuffieSingleton, needs_state=True)]


def _doubts_of_the_fit(given: dict[str, Any]) -> list[str]:
    ratio = given.get("volatility_ratio")
    alarms = alarms_in(str(given.get("warning", "")))
    return alarms + doubts_about_volatility(ratio if isinstance(ratio, int | float) else None)


def curve_history(history: History, dt: float | None) -> CurveHistory:
    return CurveHistory(history.values, np.array(history.labels), history.time_step(dt))


def distinct_maturities(maturities: FloatArray | None, default: tuple[float, ...]) -> tuple[float, ...]:
    """In the order given, each once."""
    if maturities is None:
        return default
    if len(maturities) > MAX_MATURITIES:
        raise InputError(f"{len(maturities):,} maturities are past the limit of {MAX_MATURITIES}. List fewer.")
    return tuple(dict.fromkeys(maturities.tolist()))


def doubts_about_dates(history: History, dt: float) -> list[str]:
    """Every row counts as one step of ``dt``. Say so where the dates tell otherwise."""
    if history.dates is None or len(history.dates) < 3:
        return []
    days = np.diff(history.dates).astype(int).mean()
    if 0.6 < dt / (days / 365.25) < 1.6:
        return []
    return [f"The dates are {days:.3g} days apart on average, but each step counts as {dt:.4g} years. Check dt."]


@contextmanager
def naming_rows(history: History) -> Iterator[None]:
    """Give a faulty observation the row that it has in the user's range."""
    try:
        yield
    except ObservationError as error:
        raise history.error(error.index, error.cause) from None
