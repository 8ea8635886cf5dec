"""Validation of the calibrations: recovery of known parameters, and the tables of a sensitivity study."""

from typing import Annotated, Any, Literal

from xlsolv.arrays import FloatArray
from xlsolv.functions import DEFAULT_SEED, Group, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Integer, Level, Seed, Vector
from xlsolv.models import HestonNandi, StudyDesign, samples, study_recovery, zero_bond_capital
from xlsolv.models.estimation.correction import Speeds
from xlsolv.models.estimation.histories import MAX_DATES, MIN_DATES
from xlsolv.models.estimation.sensitivity import SensitivityCase
from xlsolv.models.recovery_study import DEFAULT_MATURITIES, Recovery
from xlsolv.models.scenarios import maturity_label

from .arguments import MATURITY, AnyModel, Maturities, Step, distinct_maturities
from .rows import MODEL_ROWS

_SCR_MATURITIES = (1, 5, 10, 20, 30)

SENSITIVITY_ROWS = MODEL_ROWS | {
    "sensitivity_tables": """
        estimates: One row for each case, with its log-likelihood and figures.
        scr: One row for each case, with the SCR of zero bonds of 1, 5, 10, 20 and 30 years.
        intervals: Each figure of each case with its interval, and whether that overlaps the one from all dates.
    """,
    "sensitivity_columns": f"""
        case [Case; text], dates [Number of dates; count], converged [Converged; flag]
        scr.* [SCR of a zero bond; percent], compatible [Overlaps the interval from all dates; flag]
        {MODEL_ROWS["step"]}
        {MODEL_ROWS["fit_columns"]}
    """,
    "sensitivity": """
        cases [Number of calibrations; count]
        converged [All calibrations converged; flag]
        compatible_share [Share of intervals that overlap the one from all dates; percent]
    """,
}


class Cases(Group):
    """The parts of a history to which a sensitivity study calibrates.

    Parameters
    ----------
    steps: Calibrate to every n-th date for each n listed, as in "steps=5 10", which is the default.
    years: Calibrate to the last so many years. Default: those of 1, 2, 3, 5, 10 and 15 that shorten the history.
    """

    steps: Annotated[FloatArray, Vector(Integer(low=2, high=1000))] | None = None
    years: Annotated[FloatArray, Vector(MATURITY)] | None = None


@worksheet_function(
    category="Market models",
    heavy=True,
    example=(samples.parameter_rows(samples.YIELD_MODEL), 260, 1 / 52, None, "histories=10"),
)
def model_recovery_test(
    parameters: AnyModel,
    length: Annotated[int, Integer(low=MIN_DATES, high=MAX_DATES)] = 1260,
    dt: Step | None = None,
    *,
    histories: Annotated[int, Integer(low=1, high=20_000)] = 100,
    start: Literal["nearby", "sobol"] = "nearby",
    starts: Annotated[int, Integer(low=1, high=20_000)] | None = None,
    maturities: Maturities | None = None,
    confidence: Level = 0.95,
    seed: Seed = DEFAULT_SEED,
    speeds: Speeds = "likelihood",
) -> Result:
    """Simulates histories from known parameters and calibrates to each, to show the bias and the intervals' coverage.

    Expect speeds of mean reversion to come out too high, by about 4 / years of history: that is a property of
    maximum likelihood, and more frequent dates do not cure it. The option speeds=bootstrap does.

    Parameters
    ----------
    parameters: The true parameters: the summary of any of the four calibrations, or names and values.
    length: Dates in each history. Default: 1,260, which is five years of days.
    dt: Years between dates. Default: 1/252, or the GARCH model's own step.
    histories: Number of histories.
    start: Where the optimiser starts: nearby, which is about 10% off the truth, or at Sobol points.
    starts: Starts for each history. Default: 1 nearby, or 16 Sobol points.
    maturities: The maturities of the simulated curves. Default: 1, 2, 3, 5, 7, 10, 15, 20 and 30 years.
    confidence: Level of the intervals whose coverage is counted.
    seed: Seed of the random numbers.
    speeds: With bootstrap, each calibration corrects its speeds of mean reversion and their intervals.

    Tables
    ------
    recovery: For each figure: the truth; the mean, median and deviation of its estimates; their mean standard error;
        the bias in deviations; and the number and coverage of its intervals.
    estimates: The log-likelihood and figures of each history, with how many starts reached its maximum.

    Columns
    -------
    true [True value; general], mean [Mean estimate; general], median [Median estimate; general]
    std_dev [Standard deviation of the estimates; general], mean_std_error [Mean standard error; general]
    bias_ratio [Bias in standard deviations; small_amount], intervals [Number of intervals; count]
    coverage [Coverage of the intervals; percent]
    history [History; count], converged [Converged; flag], log_likelihood [Log-likelihood; small_amount]
    starts_at_best [Starts that reached the best maximum; count], estimates.* [Estimate; general]

    Summary
    -------
    histories [Number of histories; count]
    converged_share [Share of fits that converged; percent]: The share of histories whose fit converged. Only those
        count in the table recovery.
    largest_bias_ratio [Largest bias, in standard deviations; small_amount]: The largest bias of a figure, in standard
        deviations of its estimates.
    median_coverage [Median coverage of the intervals; percent], lowest_coverage [Lowest coverage; percent]: The median
        and the lowest coverage, over the figures.
    """
    design = StudyDesign(
        histories,
        length,
        dt or (parameters.dt if isinstance(parameters, HestonNandi) else 1 / 252),
        distinct_maturities(maturities, DEFAULT_MATURITIES),
        start,
        starts or (1 if start == "nearby" else 16),
        seed,
        speeds,
    )
    study = study_recovery(parameters, design)
    figures = study.overview(confidence)
    rows = [
        (number, fit.converged, fit.log_likelihood, fit.maxima[0].starts, *map(fit.maxima[0].figures.get, study.truth))
        for number, fit in enumerate(study.fits, start=1)
        if fit is not None
    ]
    doubts = []
    if failed := histories - len(study.converged):
        doubts.append(f"{failed} of the fits did not converge, and are left out.")
    if narrow := study.undercovered(confidence):
        doubts.append(
            "On histories of this length, the confidence intervals too often miss the true value of: "
            f"{', '.join(narrow)}. Do not rely on those intervals."
        )
    return Result(
        {"histories": histories}
        | {name: Missing("too few fits converged.") if value is None else value for name, value in figures.items()},
        {
            "recovery": Table.from_rows(Recovery._fields, study.recoveries(confidence)),
            "estimates": Table.from_rows(
                ("history", "converged", "log_likelihood", "starts_at_best", *study.truth), rows
            ),
        },
        doubts,
    )


def sensitivity_result(cases: list[SensitivityCase], confidence: float, doubts: list[str]) -> Result:
    """The tables ``estimates, scr, intervals``, with their summary."""
    base = cases[0].fit
    estimates, capital = [], []
    intervals: list[tuple[Any, ...]] = []
    for case in cases:
        fit, history = case.fit, case.history
        values = [estimate.value for estimate in fit.estimates.values()]
        estimates.append((case.name, len(history.quotes), history.dt, fit.converged, fit.log_likelihood, *values))
        capital.append((case.name, *zero_bond_capital(fit.model, _SCR_MATURITIES).scr))
        for name, estimate in fit.estimates.items():
            overlaps = None if fit is base else estimate.overlaps(base.estimates[name], confidence)
            low, high = estimate.interval(confidence) or (None, None)
            intervals.append(
                (case.name, name, estimate.value, estimate.std_error, low, high, estimate.status, overlaps)
            )
    verdicts = [overlaps for *_, overlaps in intervals if overlaps is not None]
    unfinished = [case.name for case in cases if not case.fit.converged]
    return Result(
        {
            "cases": len(cases),
            "converged": not unfinished,
            "compatible_share": sum(verdicts) / len(verdicts) if verdicts else Missing("no intervals can be compared."),
        },
        {
            "estimates": Table.from_rows(
                ("case", "dates", "dt", "converged", "log_likelihood", *base.estimates), estimates
            ),
            "scr": Table.from_rows(("case", *map(maturity_label, _SCR_MATURITIES)), capital),
            "intervals": Table.from_rows(
                ("case", "name", "value", "std_error", "low", "high", "status", "compatible"), intervals
            ),
        },
        [f"The fit did not converge for: {', '.join(unfinished)}." if unfinished else "", *doubts],
    )
