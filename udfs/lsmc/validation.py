"""The validation of a least-squares Monte Carlo run against nested simulation."""

import dataclasses
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from xlsolv import progress
from xlsolv.functions import Estimate, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Fraction, Integer
from xlsolv.lsmc.capital import CapitalRun, check_tail, lsmc_scr
from xlsolv.lsmc.explanation import scenarios_near_scr
from xlsolv.lsmc.nested import nested_scr
from xlsolv.lsmc.validation import (
    MethodScore,
    PointCheck,
    ResidualBand,
    check_points,
    compare_methods,
    gap_to_nested,
    points_pass,
    residual_bands,
    standard_points,
)

from .arguments import Pairs, shock_columns
from .capital import QUICK
from .declarations import CATEGORY, ROWS, SAMPLE, TRAILING, ModelInputs, Projection, ProxyRun, Shocks
from .insurer_ranges import InsurerOptions
from .tables import point_labels

_NEAR_POINTS = 12


@worksheet_function(
    category=CATEGORY,
    default="summary",
    heavy=True,
    trailing=TRAILING,
    shared=ROWS,
    example=(None, None, None, None, "summary", f"{QUICK}; pairs=500; nested_scenarios=0"),
)
def lsmc_validate(
    shocks: Shocks | None = None,
    inputs: ModelInputs = SAMPLE,
    *,
    sizes: ProxyRun,
    projection: Projection,
    tolerance: Fraction = 0.05,
    pairs: Pairs = 2500,
    nested_scenarios: Annotated[int, Integer(low=0, high=2**23)] = 32_768,
    nested_pairs: Pairs = 256,
    insurer: InsurerOptions,
) -> Result:
    """The validation of LSMC_SCR: its proxy against nested simulation, its residuals, and a full nested SCR.

    With the same inputs and options it validates exactly the run of LSMC_SCR. A point passes if the proxy is within
    the tolerance plus three standard errors of the nested value.

    Parameters
    ----------
    shocks: The points to check, as in NESTED_PVFP. Default: no shock, each risk alone at its two quantiles of the
        level, and all risks together at their 10% and 90% quantiles.
    tolerance: The error allowed at a point, as a share of the SCR.
    pairs: Antithetic pairs of paths for the nested value of each point.
    nested_scenarios: The scenarios of the full nested SCR; 0 leaves it out.
    nested_pairs: Its pairs, as in NESTED_SCR.

    Tables
    ------
    points: The shocks, AC1 by nested simulation with its std_error and by the proxy, the error, what is allowed,
        whether the point passed, and whether it is outside the fitted range.
    near_scr: The same for 12 scenarios that the proxy ranks at the quantile.
    residuals: For each tenth of the fitting points, by fitted value and by each regressor: its range and points, the
        mean residual with its std_error, the rms, and the noise that a perfect proxy would leave.
    proxies: Each method on the same fitting points: its terms, its error on unseen real-world scenarios and its
        tail_error near the quantile (root mean squares net of noise), and its uncorrected proxy_scr.
    overview: For a report: the tables near_scr and points in one, with a label in place of the shocks.

    Columns
    -------
    {factors}
    points.* [Shock; number], near_scr.* [Shock; number]
    nested [Value by nested simulation; amount], std_error [Standard error; amount], proxy [Value by the proxy; amount]
    error [Error of the proxy; amount], allowed [Error allowed; amount], passed [Passed; flag]
    outside [Outside the fitted range; flag]
    label [Scenario; text]
    by [Ordered by; text], low [From; number], high [To; number], points [Fitting points; count]
    mean [Mean residual; amount], rms [Root mean square residual; amount], noise [Noise of the valuations; amount]
    method [Method; text], terms [Terms; count], tail_error [Error near the SCR; amount]
    proxy_scr [SCR by the proxy alone; amount]

    Summary
    -------
    scr [SCR; amount]: As LSMC_SCR gives it.
    passed [Validation passed; flag]: Whether points_passed holds, and the gap is within the tolerance plus three
        standard errors. With market, history_passed must hold too.
    tolerance [Tolerance; amount]: The tolerance as an amount.
    points_checked [Points checked; count], points_failed [Points failed; count]: Over the tables points and near_scr.
    largest_error [Largest error; amount]: The largest absolute error among them.
    nested_scr [SCR by nested simulation; amount]: The SCR by full nested simulation, on far fewer scenarios.
    gap [Gap to nested simulation; amount]: The SCR less the nested SCR, both on the nested run's scenarios so that
        their sampling error cancels.
    warning [Warnings; text]: Warnings about the inputs or the result; empty if there are none.
    {history}
    points_passed [Points passed; flag]: Whether every point passed. With market: all your own points, or nine in ten
        standard ones with none far off; and three in four near the SCR, whose median error confirms the correction.
    """
    subject, settings = inputs.read(projection.product, insurer), sizes.settings(projection.seed)
    model, chosen = subject.model, None if shocks is None else subject.shock_array(shocks)
    model.check_size(pairs * (_NEAR_POINTS if chosen is None else len(chosen)))
    check_tail(settings.scenarios, settings.level)
    nested = None
    if nested_scenarios:
        check_tail(nested_scenarios, settings.level, "nested_scenarios")
        with progress.stage(0.0, 0.45):
            nested = nested_scr(
                model,
                level=settings.level,
                scenarios=nested_scenarios,
                pairs=nested_pairs,
                base_pairs=settings.base_pairs,
                seed=settings.seed,
                pairs_option="nested_pairs",
            )
    with progress.stage(0.45, 0.7):
        run = lsmc_scr(model, settings)
    with progress.stage(0.7, 0.75, "Checking the chosen points"):
        points = check_points(run, standard_points(run) if chosen is None else chosen, pairs, tolerance)
    with progress.stage(0.75, 0.8, "Checking points near the SCR"):
        near = check_points(run, scenarios_near_scr(run)[:_NEAR_POINTS], pairs, tolerance, part=1)
    with progress.stage(0.8, 1.0, "Comparing the proxies"):
        scores = compare_methods(run) if run.proxy.proxy else []

    checks = subject.against_history(run.scenarios)
    believable = all(check.passed for check in checks)
    left_out = Missing("the option nested_scenarios is 0.")
    gap = gap_to_nested(run, nested) if nested else None
    accurate = points_pass(run, points, near, are_own=chosen is not None)
    failed = int(np.count_nonzero(~points.passed) + np.count_nonzero(~near.passed))
    return Result(
        {
            "scr": Estimate(run.scr.value, run.scr.std_error),
            "passed": accurate and (gap is None or points.accepts(gap)) and (believable or not model.risk_groups),
            "tolerance": points.tolerance,
            "points_checked": len(points.shocks) + len(near.shocks),
            "points_failed": failed,
            "largest_error": max(np.abs(points.error).max(), np.abs(near.error).max()),
            "nested_scr": Estimate(nested.scr.value, nested.scr.std_error) if nested else left_out,
            "gap": gap or left_out,
            "history_passed": believable,
            "points_passed": accurate,
        },
        {
            "points": _point_table(run, points),
            "near_scr": _point_table(run, near),
            "residuals": _record_table(ResidualBand, residual_bands(run) if run.proxy.proxy else []),
            "proxies": _record_table(MethodScore, scores),
            "overview": Table(
                _check_columns(run, near, points),
                label=[
                    *(f"Near the SCR, {k + 1}" for k in range(len(near.shocks))),
                    *point_labels(model, points.shocks),
                ],
            ),
        },
        [
            *subject.doubts,
            *run.warnings,
            subject.swaption_vols(projection.seed)[1],
            subject.history_doubt(checks),
            *(nested.warnings if nested else ()),
        ],
    )


def _point_table(run: CapitalRun, check: PointCheck) -> Table:
    return Table(shock_columns(check.shocks, run.model) | _check_columns(run, check))


def _check_columns(run: CapitalRun, *checks: PointCheck) -> dict[str, Any]:
    names = ("nested", "std_error", "proxy", "error", "allowed", "passed", "outside")
    parts = ((*vars(c.nested).values(), c.proxy, c.error, c.allowed, c.passed, run.outside(c.shocks)) for c in checks)
    return dict(zip(names, map(np.concatenate, zip(*parts, strict=True)), strict=True))


def _record_table(kind: Any, records: Sequence[Any]) -> Table:
    return Table.from_rows([field.name for field in dataclasses.fields(kind)], map(dataclasses.astuple, records))
