"""The one-year law of the risks."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from xlsolv.errors import InputError
from xlsolv.functions import Group, Missing, Result, Table, worksheet_function
from xlsolv.models import Cir, DuffieSingleton, HestonNandi, MarketModel, Vasicek2, samples
from xlsolv.real_world import Method, calibrate_risks, shipped_law
from xlsolv.real_world.methods import DEFAULT_TAIL
from xlsolv.regime import Regime
from xlsolv.standard_formula.one_year import insurance_risks

from ..models.arguments import ModelTable
from .arguments import TAIL, Choices, Panels, doubts_about_names, risk_histories
from .table import law_table

_SpreadTable = Annotated[MarketModel, ModelTable(DuffieSingleton, needs_state=True)]


class GivenModels(Group):
    """Market models that are already calibrated.

    Parameters
    ----------
    rate_parameters, equity_parameters, corporate_parameters, sovereign_parameters: Your own calibration, which then
        sets these shocks: a file with its summary, or its parameters as text such as "a=0.4; b=0.03" in a range of
        options.
    """

    rate_parameters: Annotated[MarketModel, ModelTable(Vasicek2, Cir, needs_state=True)] | None = None
    equity_parameters: Annotated[MarketModel, ModelTable(HestonNandi)] | None = None
    corporate_parameters: _SpreadTable | None = None
    sovereign_parameters: _SpreadTable | None = None

    def by_factor(self) -> tuple[tuple[str, MarketModel], ...]:
        pairs = zip(("yields", "equity", "corporate", "sovereign"), vars(self).values(), strict=True)
        return tuple((factor, model) for factor, model in pairs if model)


def _fits_a_model(values: Mapping[str, Any]) -> bool:
    return any(values[f"{name}_model"] != "history" for name in ("rate", "equity", "spread"))


@worksheet_function(
    category="Market models", heavy=_fits_a_model, example=lambda _: (samples.yield_curves(), samples.equity_prices())
)
def risk_calibrate(
    panels: Panels,
    *,
    choices: Choices,
    copula: Literal["student", "gaussian"] = "student",
    copula_tail: Annotated[float, TAIL] = DEFAULT_TAIL,
    given: GivenModels,
    regime: Regime = "current",
) -> Result:
    """The joint distribution of a year's changes in yields, indices, spreads and insurance risks, from history.

    The result is one table that you can copy and type over. Factors of which you give no history come from the built-in
    calibration, and the column source says which is which. Test the method on your histories with RISK_BACKTEST.

    Parameters
    ----------
    copula: With student, extreme moves tend to come together.
    copula_tail: Degrees of freedom of the Student copula.
    regime: The rules of the standard formula, whose shocks are shown and set the insurance risks.

    Tables
    ------
    risks: Each factor's 0.5%, 50% and 99.5% change in basis points or per cent, and its tail; history's worst years,
        the standard formula's shocks and the source; then the correlations, and the loadings of the yields.
    shocks: For each column given, the 0.5% and 99.5% change as decimals: relative for an index, else absolute. With
        no history, those of every factor.
    histories: For each column given, its factor, its first and last date, and its length.

    Columns
    -------
    factor [Factor; text], kind [Kind; text], unit [Unit; text], source [Source; text]
    risks.down [1-in-200 fall; small_amount], risks.median [Median; small_amount]
    risks.up [1-in-200 rise; small_amount]
    tail [Degrees of freedom; general], worst_down [Largest fall in a year; small_amount]
    worst_up [Largest rise in a year; small_amount], standard_down [Standard formula, fall; small_amount]
    standard_up [Standard formula, rise; small_amount], risks.* [Correlation or loading; small_amount]
    shocks.down [1-in-200 fall; rate], shocks.up [1-in-200 rise; rate]
    column [Column; text], first [First date; date], last [Last date; date], observations [Observations; count]
    years [Years; small_amount]

    Summary
    -------
    factors [Number of factors; count]: The curve counts as three.
    own_histories [Number of your own histories; count]
    curve_explained [Variance of the yields that three factors explain; percent]
    """
    columns = risk_histories(panels, choices)
    histories = [history for _, history in columns]
    method = Method(
        choices.rate_model,
        choices.equity_model,
        choices.spread_model,
        choices.tail,
        copula_tail if copula == "student" else None,
        given.by_factor(),
    )
    insurance = insurance_risks(regime)
    if clash := {history.name for history in histories} & {*insurance.factors, "copula"}:
        raise InputError(f"a column cannot be named {clash.pop()}, as another row of the result is. Change its header.")
    calibration = calibrate_risks(histories, method, shipped_law())
    law = calibration.law.joined(insurance)
    shocks = [(header, *calibration.shocks[h.name]) for header, h in columns]
    periods = [(header, h.name, h.dates[0], h.dates[-1], len(h.dates), h.years) for header, h in columns]
    return Result(
        {
            "factors": len(law.factors),
            "own_histories": len(histories),
            "curve_explained": calibration.curve_explained or Missing("give at least three maturities of yields."),
        },
        {
            "risks": law_table(law, regime),
            "shocks": Table.from_rows(("factor", "down", "up"), shocks or [(r.name, r.down, r.up) for r in law.risks]),
            "histories": Table.from_rows(("column", "factor", "first", "last", "observations", "years"), periods),
        },
        [*calibration.warnings, *doubts_about_names(histories)],
    )
