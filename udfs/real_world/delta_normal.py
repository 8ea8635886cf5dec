"""Delta-normal capital from a user's own sensitivities."""

from typing import Annotated

import numpy as np

from xlsolv.functions import DEFAULT_SEED, Estimate, Missing, Result, Table, worksheet_function
from xlsolv.inputs import Number, Seed
from xlsolv.real_world import shipped_law
from xlsolv.real_world.delta_normal import DeltaNormal, Match, delta_normal
from xlsolv.standard_formula.one_year import insurance_risks

from .sensitivities import Line, Sensitivities, read_sensitivities
from .table import Risks

_LEVEL = Number("a confidence level", above=0.5, high=0.9999, unit="decimal")
_MATERIAL = 0.1
_EXAMPLE = [["factor", "shock", "change"], ["10Y", "50bp", 40], ["equity", "-25%", -90], ["corporate", "50bp", -30]]


@worksheet_function(category="Internal model", default="scr", example=(_EXAMPLE,))
def delta_normal_scr(
    sensitivities: Sensitivities,
    risks: Risks | None = None,
    level: Annotated[float, _LEVEL] = 0.995,
    *,
    match: Match = "quantile",
    seed: Seed = DEFAULT_SEED,
) -> Result:
    """Delta-normal capital from your own sensitivities, and the same linear loss under the fat tails of the risks.

    The loss is taken as linear in the year's changes. It leaves out convexity, the cost of guarantees that matter only
    in large moves, and defaults.

    Parameters
    ----------
    sensitivities: A row for each factor, or key rate such as 10Y: its shock, such as 50bp or -25%, and the change in
        own funds. A rise and a fall take two rows, or the columns up and down.
    risks: The result of RISK_CALIBRATE. Default: the built-in calibration.
    level: The confidence level of the SCR.
    match: With quantile, each factor's normal distribution has the shock of the risks in the adverse direction. With
        variance, it has their means and covariances, and so thinner tails.
    seed: Scrambles the scenarios behind the simulated figures.

    Tables
    ------
    allocation: Each risk alone and its Euler share of the SCR, delta-normal and simulated. The curve is one risk.
    sensitivities: How your rows were read: the change in own funds for a rise of one basis point or one per cent, and
        the same as measured by the fall alone and by the rise alone.

    Columns
    -------
    risk [Risk; text], alone [Alone; amount], allocation [Share of the SCR; amount]
    diversification [Diversification; amount], simulated_alone [Alone, simulated; amount]
    simulated_allocation [Share of the SCR, simulated; amount]
    factor [Factor; text], per [For a rise of; text], slope [Change in own funds; small_amount]
    slope_down [Measured by the fall; small_amount], slope_up [Measured by the rise; small_amount]

    Summary
    -------
    scr [Delta-normal SCR; amount]: The quantile of the normal loss.
    undiversified [Sum of the risks alone; amount]
    diversification [Diversification; amount]: The sum of the risks alone, less the SCR.
    mean [Mean loss; amount], std_dev [Standard deviation of the loss; amount]: Those of the normal loss.
    simulated_scr [SCR of the same loss, simulated; amount]: The quantile of the linear loss under the risks' own
        distribution, with its fat and skewed tails and its copula.
    two_sided_scr [SCR with separate slopes up and down, simulated; amount]: The same, but a factor's rise and its fall
        each have their own slope.
    """
    law = risks or shipped_law().joined(insurance_risks())
    lines, doubts = read_sensitivities(sensitivities, law)
    capital = delta_normal([line.sensitivity for line in lines], law, level, match, seed)
    normal, simulated = capital.normal, capital.under_law
    bent = any(line.sensitivity.bend for line in lines)
    return Result(
        {
            "scr": normal.scr,
            "undiversified": normal.alone.sum(),
            "diversification": normal.alone.sum() - normal.scr,
            "mean": capital.mean,
            "std_dev": capital.std_dev,
            "simulated_scr": Estimate(simulated.scr, capital.law_std_error),
            "two_sided_scr": capital.two_sided if bent else Missing("no factor has different slopes up and down."),
        },
        {
            "allocation": Table(
                risk=capital.risks,
                alone=normal.alone,
                allocation=normal.allocation,
                diversification=normal.alone - normal.allocation,
                simulated_alone=simulated.alone,
                simulated_allocation=simulated.allocation,
            ),
            "sensitivities": Table.from_rows(
                ("factor", "risk", "per", "slope", "slope_down", "slope_up"), map(_as_read, lines)
            ),
        },
        [*doubts, *_shortcomings(capital)],
    )


def _as_read(line: Line) -> list[str | float | None]:
    sensitivity, (per, step) = line.sensitivity, ("1 bp", 1e-4) if line.is_absolute else ("1%", 0.01)
    down, up = sensitivity.two_sided(np.array([-step, step])).tolist()
    sides = [-down, up] if sensitivity.bend else [None, None]
    return [line.name, sensitivity.risk, per, sensitivity.slope * step, *sides]


def _shortcomings(capital: DeltaNormal) -> list[str]:
    normal, linear, two_sided = capital.normal.scr, capital.under_law.scr, capital.two_sided.value
    doubts = []
    if abs(linear - normal) > _MATERIAL * abs(normal):
        doubts.append(
            f"The normal distribution fits these risks poorly: under their own distribution, the SCR is {linear:,.2f} "
            f"(simulated_scr), not {normal:,.2f}."
        )
    if abs(two_sided - linear) > _MATERIAL * abs(linear):
        doubts.append(
            f"Own funds are far from linear: with separate slopes for rises and falls, the simulated SCR is "
            f"{two_sided:,.2f} (two_sided_scr), not {linear:,.2f}. Use a proxy, or LSMC_SCR."
        )
    return doubts
