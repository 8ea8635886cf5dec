"""What any calibrated model gives: bond prices and SCRs, and scenario sets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from xlsolv.errors import InputError
from xlsolv.functions import DEFAULT_SEED, Group, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Cell, Integer, Level, Reading, Seed, Term
from xlsolv.inputs.kinds import Text, resolve_path
from xlsolv.models import HestonNandi, ScenarioDesign, export_scenarios, generate_scenarios, samples, zero_bond_capital
from xlsolv.models.base import Scheme
from xlsolv.models.scenarios import MartingaleTest, Measure, ScenarioSet, critical_z
from xlsolv.results import Figure

from .arguments import CurveModelToday, Maturities, ModelToday, distinct_maturities
from .results import BOND_MATURITIES, SCR_LEVEL, model_curve, risk_tables
from .rows import MODEL_ROWS, PERCENTILE_NAMES, percentile_columns

Horizon = Annotated[float, Term(above=0.0, high=150.0)]
SHOWN_PATHS = 10
_MATURITIES = (1.0, 10.0, 30.0)
_EXAMPLE = samples.parameter_rows(samples.SHORT_RATE_MODEL)
_ROWS = MODEL_ROWS | {
    "horizon": "horizon: Years to simulate. Default: 30.",
    "percentiles": percentile_columns("number"),
}


@dataclass(frozen=True)
class FileToWrite(Text):
    """A path relative to the workbook. It stays text, since a ``Path`` would identify a call by the file's content."""

    def describe(self) -> str:
        return "the path of a .csv or .parquet file"

    def convert(self, cell: Cell, reading: Reading) -> str:
        return str(resolve_path(super().convert(cell, reading), reading))


@worksheet_function(category="Market models", example=(_EXAMPLE, [[1, 5, 10, 30]]), shared=_ROWS)
def model_bonds(parameters: CurveModelToday, maturities: Maturities | None = None, level: Level = SCR_LEVEL) -> Result:
    """Zero bonds under a CIR, Vasicek or spread model: their one-year SCR, their prices, and their yields in a year.

    The SCR is the share of today's price that is lost if the yield of the same maturity stands at its real-world
    quantile in one year. As under the standard formula, the bond neither ages nor earns interest. For the spread
    model, yields are spreads and prices discount for credit alone.

    Parameters
    ----------
    {model}
    maturities: Terms in years. Default: 1 to 50.
    level: Confidence level of the SCR. Default: 99.5%.

    Tables
    ------
    scr: The holder's loss when yields rise; scr_down, the debtor's when they fall; scr_unexpected, the holder's
        counted from the expected yield; and today's price.
    curve: Today's maturity, spot, forward and discount, with annual compounding.
    distribution: The continuous yield today, and its mean, deviation and percentiles in one year.

    Columns
    -------
    {risk_columns}

    Summary
    -------
    first_scr [SCR at the first maturity; percent], first_price [Price at the first maturity; precise]
    """
    years = distinct_maturities(maturities, BOND_MATURITIES)
    if level <= 0.5:
        raise InputError(f"the level is {level:.1%}, but it is a confidence level. Give one such as 99.5%.")
    first = zero_bond_capital(parameters, years[:1], level)
    return Result(
        {"first_scr": first.scr[0], "first_price": first.prices[0]},
        {**risk_tables(parameters, years, level), "curve": model_curve(parameters, years)},
        parameters.doubts(),
    )


class Simulation(Group):
    """How a set of scenarios is drawn.

    Parameters
    ----------
    paths: Number of scenarios.
    measure: Risk-neutral for valuation, real-world for risk.
    steps_per_year: Dates reported each year. The models take finer steps of their own where they need them.
    maturities: The maturities of the yields or spreads reported, as in "maturities=1 10 30", which is the default.
    scheme: For CIR and spreads: exact transitions, or daily Euler steps with full truncation.
    seed: Seed of the random numbers.
    """

    paths: Annotated[int, Integer(low=2, high=5_000_000)] = 10_000
    measure: Measure = "risk_neutral"
    steps_per_year: Annotated[int, Integer(low=1, high=365)] = 1
    maturities: Maturities | None = None
    scheme: Scheme = "exact"
    seed: Seed = DEFAULT_SEED

    def design(self, horizon: float) -> ScenarioDesign:
        steps = round(horizon * self.steps_per_year)
        if not math.isclose(steps, horizon * self.steps_per_year):
            raise InputError(
                f"a horizon of {horizon:g} years is not a whole number of steps. Change it or steps_per_year."
            )
        years = distinct_maturities(self.maturities, _MATURITIES)
        return ScenarioDesign(steps, 1 / self.steps_per_year, self.paths, self.measure, self.scheme, years, self.seed)


def _is_large(values: Mapping[str, Any]) -> bool:
    daily = isinstance(values["parameters"], HestonNandi) or values["scheme"] == "euler"
    reported = values["steps_per_year"] * (4 + (3 if values["maturities"] is None else len(values["maturities"])))
    return bool((values["paths"] + 1000) * values["horizon"] * (reported + (63 if daily else 12)) > 2e7)


@worksheet_function(
    category="Market models", heavy=_is_large, example=(_EXAMPLE, 5, None, "paths=2000; maturities=10"), shared=_ROWS
)
def model_scenarios(
    parameters: ModelToday,
    horizon: Horizon = 30.0,
    *,
    simulation: Simulation,
) -> Result:
    """Simulates scenarios from any of the four market models, and gives their percentile fans and martingale tests.

    The variables are short_rate (with x1 and x2 for Vasicek), or intensity, or index and volatility; the deflator;
    and the continuous yields or spreads. MODEL_EXPORT writes the same set to a file.

    Parameters
    ----------
    {model}
    {horizon}

    Tables
    ------
    fan: Mean and percentiles over time of the first variable: the short rate, the intensity or the index.
    fans: The same for every variable, one below the other.
    martingale: For each time and asset, today's price, the mean deflated value, its standard error, and their gap z.
    sample: Every variable of the first ten paths.

    Columns
    -------
    variable [Variable; text], mean [Mean; number]
    {percentiles}
    asset [Asset; text], price [Price today; precise], simulated [Mean deflated value; precise]
    std_error [Standard error; precise], z [Gap in standard errors; small_amount]
    path [Scenario; count], short_rate [Short rate; rate], x1 [First factor; rate], x2 [Second factor; rate]
    intensity [Default intensity; rate], index [Equity index; number], volatility [Volatility; percent]
    deflator [Deflator; precise], sample.* [Yield or spread; rate]

    Summary
    -------
    paths [Number of scenarios; count], steps [Number of time steps; count], measure [Probability measure; text]
    martingale_passed [Martingale test passed; flag]: Whether every gap is within the bound. A sound set fails at most
        one time in a hundred.
    largest_z [Largest gap, in standard errors; small_amount]
    critical_z [Largest gap allowed, in standard errors; small_amount]
    """
    design = simulation.design(horizon)
    with np.errstate(over="ignore", invalid="ignore"):
        scenarios = generate_scenarios(parameters, design)
        fans = scenarios.fans()
        verdict, martingale = _martingale(scenarios)
    header = ("time", "mean", *PERCENTILE_NAMES)
    rows = {name: np.vstack([design.times, fan]).T.tolist() for name, fan in fans.items()}
    failed = "The martingale test fails. Use more paths; if it still fails, the deflator is too skewed to simulate."
    return Result(
        {"paths": design.paths, "steps": design.steps, "measure": design.measure, **verdict},
        {
            "fan": Table.from_rows(header, next(iter(rows.values()))),
            "fans": Table.from_rows(("variable", *header), ((name, *row) for name in rows for row in rows[name])),
            "martingale": martingale,
            "sample": Table(scenarios.first_paths(SHOWN_PATHS).records()),
        },
        [failed if verdict["martingale_passed"] is False else "", *parameters.doubts()],
    )


def _martingale(scenarios: ScenarioSet) -> tuple[dict[str, Figure], Table | Missing]:
    if scenarios.design.measure == "real_world":
        missing = Missing("only risk-neutral scenarios are martingales. Add the option measure=risk_neutral.")
        return dict.fromkeys(("martingale_passed", "largest_z", "critical_z"), missing), missing
    tests = scenarios.martingale_tests()
    largest, bound = float(max(abs(test.z) for test in tests)), critical_z(len(tests))
    table = Table.from_rows((*MartingaleTest._fields, "z"), ((*test, test.z) for test in tests))
    return {"martingale_passed": largest <= bound, "largest_z": largest, "critical_z": bound}, table


@worksheet_function(
    category="Market models",
    default="file",
    volatile=True,
    example=lambda folder: (_EXAMPLE, str(folder / "scenarios.csv"), 5, "rows", "paths=100"),
    shared=_ROWS,
)
def model_export(
    parameters: ModelToday,
    path: Annotated[str, FileToWrite()],
    horizon: Horizon = 30.0,
    *,
    simulation: Simulation,
    overwrite: bool = False,
) -> Result:
    """Writes the whole scenario set of MODEL_SCENARIOS to a CSV or Parquet file, one row for each path and time.

    The file appears whole or not at all. One that already holds this set is left as it is; one that holds
    anything else is an error, unless overwrite is TRUE and the file is not read-only. Excel waits while the file
    is written.

    Parameters
    ----------
    {model}
    path: A name that ends in .csv or .parquet. A relative one starts at the workbook's folder.
    {horizon}
    overwrite: Whether a file with other content may be replaced.

    Summary
    -------
    file [Full path of the file; text], rows [Rows below the header; count], bytes [Size of the file (bytes); count]
    """
    design = simulation.design(horizon)
    export_scenarios(parameters, design, Path(path), overwrite=overwrite)
    rows = design.paths * (design.steps + 1)
    figures: dict[str, Figure] = {"file": path, "rows": rows, "bytes": Path(path).stat().st_size}
    return Result(figures, warnings=parameters.doubts())
