"""The backtest of the one-year law."""

from typing import Annotated, Literal

from xlsolv.errors import InputError, listed
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.inputs import Integer
from xlsolv.models import samples
from xlsolv.real_world import Method, backtest
from xlsolv.real_world.backtest import METHODS, Verdict
from xlsolv.real_world.histories import LEAST_YEARS

from .arguments import Choices, Panels, risk_histories

_SIGNIFICANCE = 0.05
_MANY_BREACHES = 0.05


@worksheet_function(
    category="Market models",
    heavy=True,
    example=lambda _: (samples.yield_curves(), samples.equity_prices(), None, None, "methods=quick"),
)
def risk_backtest(
    panels: Panels,
    *,
    choices: Choices,
    methods: Literal["all", "quick"] = "all",
    first_years: Annotated[int, Integer(low=LEAST_YEARS, high=100)] = LEAST_YEARS,
) -> Result:
    """How often a year's change fell outside the 99% band that each method of RISK_CALIBRATE set a year before.

    A band is set at every month-end, from the history known then. A right one is breached 1% of the time. The
    summary is of the methods chosen in the options, and the tables set all methods side by side.

    Parameters
    ----------
    methods: With quick, the market models are left out unless they are chosen.
    first_years: Years of history before the first band.

    Tables
    ------
    methods: For each kind of risk and each method: the breaches, the mean width, the interval score and the test.
        The method plain_t is a benchmark: Student's t(5) on absolute changes or log returns, with no refinement.
    series: The same for each column given.
    bands: Each band as decimals, by the date on which it was set, with the change over the next year.

    Columns
    -------
    kind [Kind of risk; text], factor [History; text], method [Method; text], outcomes [Outcomes; count]
    breaches [Outside the band; percent], below [Below; percent], above [Above; percent]
    width [Mean width; rate], score [Interval score (lower is better); rate]
    p_value [Chance if the band is right; percent]
    down [Lower end; rate], up [Upper end; rate], outcome [Change over the next year; rate]

    Summary
    -------
    breaches [Share of outcomes outside the 99% band; percent]
    outcomes [Number of outcomes; count]: They overlap, so they are far from independent.
    score [Interval score; rate]: The mean width, plus 200 times the mean distance outside the band. Lower is better.
        Compare it only within one kind of risk.
    p_value [Chance of so many breaches if the band is right; percent]: By a binomial test in which each year counts
        once.
    first_origin [Date of the first band; date], last_origin [Date of the last band; date]
    """
    if not (columns := risk_histories(panels, choices)):
        raise InputError("there is no history to test. Give yields, indices or spreads.")
    method = Method(choices.rate_model, choices.equity_model, choices.spread_model)
    wanted = {"history", "plain_t", method.rates, method.equity, method.spreads}
    tried = [name for name in METHODS if methods == "all" or name in wanted]
    test = backtest([history for _, history in columns], tried, tail=choices.tail, first_years=first_years)
    if not (chosen := [band for band in test.bands if band.method == method.of(band.kind)]):
        raise InputError("the chosen model gave no band. Vasicek needs three maturities; check the histories.")
    verdict, headers = Verdict.of(chosen), {history.name: header for header, history in columns}
    by_kind, by_factor = test.verdicts("kind"), test.verdicts("factor")
    rejected = [kind for (kind, name), v in by_kind.items() if name == method.of(kind) and v.p_value < _SIGNIFICANCE]
    doubts = [
        f"The band was breached more often than chance explains for the kind {kind}: it is too narrow, so the shocks "
        "are too small. Compare the other methods in the output methods."
        for kind in rejected
    ]
    kinds = {history.name: history.kind for _, history in columns}
    often = [
        f"{headers[factor]} ({v.breaches:.1%})"
        for (factor, name), v in by_factor.items()
        if name == method.of(kinds[factor]) and kinds[factor] not in rejected and v.breaches > _MANY_BREACHES
    ]
    if often:
        doubts.append(
            f"The band was breached far more often than 1% for {listed(often)}. One bad year can cause that, so it "
            "does not prove the band wrong. Look at the output bands."
        )
    origins = [band.origin for band in chosen]
    bands = ((b.origin, headers[b.factor], b.method, b.down, b.up, b.outcome, b.kind) for b in test.bands)
    return Result(
        {name: getattr(verdict, name) for name in ("breaches", "outcomes", "score", "p_value")}
        | {"first_origin": min(origins), "last_origin": max(origins)},
        {
            "methods": Table.from_rows(
                ("kind", "method", *Verdict._fields), ((*key, *v) for key, v in by_kind.items())
            ),
            "series": Table.from_rows(
                ("factor", "method", *Verdict._fields, "kind"),
                ((headers[f], name, *v, kinds[f]) for (f, name), v in by_factor.items()),
            ),
            "bands": Table.from_rows(("date", "factor", "method", "down", "up", "outcome", "kind"), bands),
        },
        [*doubts, *test.warnings],
    )
