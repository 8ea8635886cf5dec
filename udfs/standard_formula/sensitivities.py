"""The solvency position after each of a set of changes."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any

from xlsolv import progress
from xlsolv.curves import PUBLISHED_MATURITIES, bootstrap, extrapolate
from xlsolv.errors import InputError, NumericalError, XlsolvError
from xlsolv.functions import Group, Result, Table, worksheet_function
from xlsolv.inputs import Number, Parameters, Spread
from xlsolv.lsmc.valuation import BASE_PAIRS
from xlsolv.regime import Regime
from xlsolv.standard_formula import ShockedCurves, reextrapolated_shocks, shock_curves
from xlsolv.standard_formula.sensitivity import BASE, USUAL, Refit, Sensitivity, refit_gap
from xlsolv.standard_formula.what_if import LinkedRun, Outcome, WhatIf

from ..balance_sheet.assets import NO_FUNDS, AssetTable, Funds
from ..balance_sheet.columns import optional
from ..curves.fsp import Extrapolation, WeightedQuotes
from ..curves.quoting import Quoting
from ..curves.smith_wilson import SmithWilsonMethod, sw_curve
from ..curves.tables import Ufr
from ..esg.market import MarketTable
from ..life.assumptions import LifeAssumptions
from ..life.declarations import BookInputs, Run
from ..life.policies import PolicyTable
from ..lsmc.arguments import Assumptions, BasePairs, build_model, model_doubts
from ..lsmc.policies import ModelPointTable, MortalityTable
from . import examples as example
from .arguments import ROWS, Basis, MarketOptions, Supplements
from .insurer import Flows, InsurerFigures, Switches, to_insurer
from .life_book import to_book_run
from .move_table import MoveTable, to_sensitivities
from .segments import NO_SEGMENTS, Segments
from .shocks import sf_fsp_shocks
from .tables import (
    CATEGORY,
    EffectTable,
    ForeignShockTable,
    LifeLossTable,
    RunOffTable,
    ShockTable,
    pick,
    valuation_day,
)

_LARGEST_GAP = 0.0003
"""Two vendors' closing swap rates can differ by about this much."""
_CURVE_OPTIONS = {option.name: option.kind for option in (*sw_curve.own_options, *sf_fsp_shocks.own_options)}
CurveOptions = Annotated[
    dict[str, Any], Parameters(*(optional(name, kind) for name, kind in _CURVE_OPTIONS.items() if name != "maturities"))
]
VaShare = Annotated[float, Number("a share such as 20%", low=0.0, high=2.0, unit="decimal")]


class CurveSource(Group):
    """What the curves of the reporting currency were made from.

    Parameters
    ----------
    quotes: The market rates behind curves, as in SW_CURVE or, with regime=2027, SF_FSP_SHOCKS.
    ufr, cra, va: The ultimate forward rate, the credit risk adjustment and the volatility adjustment of curves.
    curve_options: The options with which they were fitted, such as "llp=20".
    """

    quotes: WeightedQuotes
    ufr: Ufr
    cra: Spread = 0.0
    va: Spread = 0.0
    curve_options: CurveOptions | None = None

    def refit(self, regime: Regime) -> Refit:
        options, quotes = self.curve_options or {}, self.quotes

        @cache
        def fitted(rates: float, ufr_change: float, va_change: float) -> ShockedCurves:
            # The CRA comes off every quote, so a lower one lifts them all.
            ufr, cra, va = self.ufr + ufr_change, self.cra - rates, self.va + va_change
            if regime == "2027":
                method = pick(Extrapolation, options)
                weights = method.weights(quotes, options.get("first_forward", "previous_tenor"))
                liquid = bootstrap(pick(Quoting, options).instruments(quotes, cra))
                return reextrapolated_shocks(extrapolate(liquid, weights, ufr, method.speed(), va))
            _, basic = pick(SmithWilsonMethod, options).fit(quotes, ufr, cra)
            spots = (fit.curve.spot(PUBLISHED_MATURITIES) for fit in (basic, basic.with_va(va)))
            return shock_curves(PUBLISHED_MATURITIES, next(spots), next(spots))

        return fitted


class Policies(Group):
    """The policies that are valued again in each row.

    Parameters
    ----------
    assumptions, model_points, mortality, market: The life book, as in SF_LIFE_BOOK.
    linked_assumptions, linked_model_points, linked_mortality: The portfolio of SF_UNIT_LINKED_LOSSES, which is valued
        without the VA. It is used only if linked_model_points is given.
    """

    assumptions: LifeAssumptions | None = None
    model_points: PolicyTable | None = None
    mortality: MortalityTable | None = None
    market: MarketTable | None = None
    linked_assumptions: Assumptions | None = None
    linked_model_points: ModelPointTable | None = None
    linked_mortality: MortalityTable | None = None

    def book_inputs(self) -> BookInputs | None:
        if self.model_points is None:
            return None
        if self.mortality is None:
            raise InputError("mortality is missing. Give the life table of model_points, as in SF_LIFE_BOOK.")
        return BookInputs(self.assumptions or {}, self.model_points, self.mortality)


_NO_POLICIES = Policies()
_QUOTES = [["maturity", "rate"], [5, 0.025], [10, 0.03]]
_EXAMPLE = (
    example.ASSETS, example.LIABILITIES, example.CURVES, "mcr_floor=4; symmetric_adjustment=2%", _QUOTES, 0.033, None,
    None, "instrument=zero", [["name", "rates", "equity"], ["Crisis", -0.005, -0.3]], example.LIFE_LOSSES,
)  # fmt: skip


@worksheet_function(category=CATEGORY, heavy=True, example=_EXAMPLE, shared=ROWS)
def sf_sensitivities(
    assets: AssetTable,
    flows: Flows,
    curves: ShockTable,
    figures: InsurerFigures,
    source: CurveSource,
    moves: MoveTable | None = None,
    life_losses: LifeLossTable | None = None,
    effects: EffectTable | None = None,
    run_off: RunOffTable | None = None,
    foreign_curves: ForeignShockTable | None = None,
    policies: Policies = _NO_POLICIES,
    segments: Segments = NO_SEGMENTS,
    funds: Funds = NO_FUNDS,
    *,
    basis: Basis,
    switches: Switches,
    offset_currencies: bool | None = None,
    run: Run,
    pairs: BasePairs = BASE_PAIRS,
    usual: bool = True,
    va_per_government_spread: VaShare = 0.0,
    va_per_corporate_spread: VaShare = 0.0,
) -> Result:
    """The position of SF_SOLVENCY after changes of rates, prices, spreads, the VA, the UFR and lapses.

    In each row everything is computed again: the curves from the moved quotes, the assets at unchanged spreads and
    book values, the policies, the symmetric adjustment, the risk margin, the SCR, taxes and tiers. Figures and losses
    that you entered cannot be, and the summary names them. The VA stays as it is when spreads move, unless you give
    the two options for it, or a change of the VA in your own row.

    Parameters
    ----------
    assets, liabilities, figures, life_losses, effects, run_off, foreign_curves: As in SF_SOLVENCY.
    {curves}
    moves: Your own sensitivities, one in each row, with a name. The columns rates, corporate_spread,
        government_spread (of one country, if named), va and ufr are added; equity, property, currency and lapses are
        relative changes.
    regime: The rules to apply. The curves must be those of the same regime.
    offset_currencies: As in SF_SOLVENCY.
    valuation_date: As in SF_SOLVENCY and SF_LIFE_BOOK.
    pairs: Antithetic pairs of paths, as in SF_UNIT_LINKED_LOSSES.
    usual: With FALSE, only the base and your own rows are computed.
    va_per_government_spread, va_per_corporate_spread: How much of a rise of all such spreads goes into the VA. Under
        the current rules it is 65% of those bonds' weight in EIOPA's reference portfolio.

    Tables
    ------
    sensitivities: The base, the eleven usual sensitivities, and your own.

    Columns
    -------
    name [Sensitivity; text], assets [Assets; amount], technical_provisions [Technical provisions; amount],
        own_funds [Eligible own funds; amount], scr [SCR; amount], sensitivities.scr_ratio [SCR ratio; percent],
        change [Change of the ratio; percent], note [Note; text]

    Summary
    -------
    scr_ratio [SCR ratio; percent]: Of the base, as in SF_SOLVENCY.
    lowest_ratio [Lowest SCR ratio; percent], worst [Sensitivity with the lowest ratio; text]: Of all rows.
    fixed [Not computed again; text]: A sentence on the inputs that are the same in every row.
    """
    changes = [BASE, *(USUAL if usual else ()), *(() if moves is None else to_sensitivities(moves))]
    book_inputs, linked = policies.book_inputs(), None
    if flows.liabilities is None and book_inputs is None:
        raise InputError("liabilities is missing or empty. Give the best-estimate cash flows, or model_points.")
    tables = (life_losses, effects, run_off, Supplements(foreign_curves), segments, funds)
    market_options = MarketOptions(offset_currencies, run.valuation_date)
    insurer, doubt = to_insurer(assets, flows, curves, figures, *tables, basis, switches, market_options)
    discounting, doubts, book = insurer.sheet.discounting, [doubt], None
    if (local := discounting.curves.get(basis.currency)) is None:
        raise InputError(f"curves: there is no curve for {basis.currency}. Give it, or set the option currency.")
    if book_inputs is not None:
        book, book_doubts = to_book_run(
            book_inputs, policies.market, run, valuation_day(run.valuation_date, discounting)[0]
        )
        doubts += book_doubts
    if policies.linked_model_points is not None:
        ranges = policies.linked_assumptions, policies.linked_model_points, policies.linked_mortality
        model = build_model(*ranges, local.curve())
        if model.product.years > local.last_maturity:
            raise InputError(f"curves: the policies run for {model.product.years} years, past the curves. Extend them.")
        linked, doubts = LinkedRun(model, pairs, run.seed), [*doubts, *model_doubts(model)]
    refit = source.refit(basis.regime)
    if (gap := refit_gap(local, refit)) > _LARGEST_GAP:
        doubts.append(
            f"quotes, ufr, cra and va give curves that are up to {1e4 * gap:.0f} bp from those in curves, so the "
            "changes of the curves are approximate. Give the figures and curve_options that the curves were made with."
        )
    shares = va_per_government_spread, va_per_corporate_spread
    what_if = WhatIf(
        insurer, refit, basis.regime, book, linked, switches.risk_margin_regime, offset_currencies, *shares
    )
    outcomes = list(_outcomes(what_if, changes))
    table, fixed = _table(changes, outcomes), ", ".join(what_if.fixed_inputs())
    ratios = table["scr_ratio"]
    return Result(
        {
            "scr_ratio": ratios[0],
            "lowest_ratio": min(ratios),
            "worst": changes[ratios.index(min(ratios))].name,
            "fixed": f"These inputs are taken as entered in every row: {fixed}." if fixed else "",
        },
        {"sensitivities": Table(table)},
        [*doubts, *outcomes[0].warnings],
    )


def _outcomes(what_if: WhatIf, changes: list[Sensitivity]) -> Iterator[Outcome]:
    for done, change in enumerate(changes):
        try:
            with progress.stage(done / len(changes), (done + 1) / len(changes), change.name):
                outcome = what_if.after(change)
        except XlsolvError as error:
            error.args = (f"in the sensitivity '{change.name}', {error}" if done else str(error),)
            raise
        yield outcome


def _table(changes: list[Sensitivity], outcomes: list[Outcome]) -> dict[str, list[Any]]:
    if not all(outcome.scr for outcome in outcomes):
        raise NumericalError("the SCR is zero, so there is no ratio. Check the inputs with SF_SOLVENCY.")
    ratios = [outcome.own_funds / outcome.scr for outcome in outcomes]
    amounts = ("assets", "technical_provisions", "own_funds", "scr")
    return {
        "name": [change.name for change in changes],
        **{name: [getattr(outcome, name) for outcome in outcomes] for name in amounts},
        "scr_ratio": ratios,
        "change": [ratio - ratios[0] for ratio in ratios],
        "note": [outcome.note for outcome in outcomes],
    }
