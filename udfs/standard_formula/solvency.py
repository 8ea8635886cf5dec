"""An insurer's whole solvency position in one call."""

from typing import Any

from xlsolv.errors import InputError
from xlsolv.functions import Result, worksheet_function
from xlsolv.standard_formula import (
    Insurer,
    Position,
    solvency_position,
)

from ..balance_sheet.assets import NO_FUNDS, AssetTable, Funds
from . import examples as example
from .arguments import NO_SUPPLEMENTS, ROWS, Basis, MarketOptions, Supplements
from .capital import cover_figures, tier_table
from .details import detail_table
from .insurer import Flows, InsurerFigures, Switches, to_insurer
from .life_book_table import LifeBookTable, add_life_book
from .segments import NO_SEGMENTS, SEGMENT_TABLES, Segments
from .tables import (
    CATEGORY,
    EffectTable,
    LifeLossTable,
    RunOffTable,
    ShockTable,
    module_table,
)
from .workings import fund_table, margin_years, reference_table

_EXAMPLE_FIGURES = "mcr_floor=4; symmetric_adjustment=2%; tier2=40"


@worksheet_function(
    category=CATEGORY,
    default="summary",
    example=(example.ASSETS, example.LIABILITIES, example.CURVES, _EXAMPLE_FIGURES, example.LIFE_LOSSES),
    trailing=(*SEGMENT_TABLES, "look_through", "life_book"),
    shared=ROWS,
)
def sf_solvency(
    assets: AssetTable,
    flows: Flows,
    curves: ShockTable,
    figures: InsurerFigures,
    life_losses: LifeLossTable | None = None,
    effects: EffectTable | None = None,
    run_off: RunOffTable | None = None,
    supplements: Supplements = NO_SUPPLEMENTS,
    segments: Segments = NO_SEGMENTS,
    funds: Funds = NO_FUNDS,
    life_book: LifeBookTable | None = None,
    *,
    basis: Basis,
    switches: Switches,
    market_options: MarketOptions,
) -> Result:
    """The whole solvency position: technical provisions, every module, SCR, MCR, own funds and ratios.

    Switching a measure off or changing the regime computes everything again, as S.22.01 requires.

    The figures are those of SF_MARKET_SCR, SF_SCR, SF_MCR and SF_OWN_FUNDS that do not follow from the tables, and:
    the charges health and non_life, if you give no tables for them; default_absorbed and health_absorbed, what lower
    bonuses absorb of these modules; linked_non_unit, the linked provisions outside units and cash flows; the
    transitional_deduction from technical provisions; other_liabilities, without subordinated debt and deferred tax;
    tax_basis_net_assets, which with tax_rate gives the deferred tax; deferred_tax_asset_limit, the largest such asset
    that can be recovered; foreseeable_dividends; and the reinsurers' share of each business, such as ceded_other.
    tier1_restricted, tier2 and tier3 are subordinated liabilities.

    With future_profits (or 0) and no lac_dt, the loss absorption by deferred taxes is computed. With a column
    ring_fence in the assets, liabilities and effects, so are ring_fencing and restricted_own_funds.

    Parameters
    ----------
    assets: Every asset but deferred tax, as in SF_MARKET_SCR and SF_DEFAULT_SCR.
    liabilities: Cash flows as in SF_MARKET_SCR and SF_LIFE_SCR, with their business: guaranteed, discretionary,
        linked, other, health (SLT), non_life or non_life_health. The units of linked policies are the linked assets.
    {curves}
    {effects}
    figures: Names and values of everything else. Only mcr_floor is always needed.
    life_losses: Losses under the life stresses, as in SF_LIFE_SCR, besides those of the stressed cash flows.
        A column reinsurer marks its payments, for their risk-mitigating effect.
    unit_linked: The summary of SF_UNIT_LINKED_LOSSES. Its PVFP lowers the linked provisions, and its losses count.
    life_book: The output of SF_LIFE_BOOK. Its provisions, losses, reinsurance, capital at risk and run-offs are added
        to the other inputs, so leave its policies out of these.
    run_off: time, and in any unit how the risk margin's SCR runs off: a column scr for all risks, or one for a single
        risk, such as lapse. Default: each risk follows the cash flows of the business that bears it.
    regime: The rules to apply. The curves must be those of the same regime.
    use_va: With FALSE, that measure is set to zero.

    Tables
    ------
    {modules}
    tiers: For each tier what is available, and what is eligible for the SCR and the MCR.
    risk_margin_years: time, scr, weight, discount and cost of each year of the risk margin.
    reference_scr: name and value: the steps to the SCR on which the risk margin is charged in year 0, and those of
        its non-life and life parts.
    ring_fenced: The notional SCR of each ring-fenced fund and of the remaining part.
    details: name and value of the further figures that the reports need, such as life.mortality.gross.

    Columns
    -------
    {module_columns}
    {tier_columns}
    {margin_columns}
    reference_scr.value [Amount; amount], reference_scr.non_life [Non-life; amount], reference_scr.life [Life; amount],
        scr_non_life [of which non-life; amount], scr_life [of which life; amount],
        notional_scr [Notional SCR; amount], details.value [Value; general]

    Summary
    -------
    {ratios}
    scr [Solvency capital requirement; amount], mcr [Minimum capital requirement; amount]: The capital requirements.
    eligible_scr [Eligible own funds for the SCR; amount], eligible_mcr [Eligible own funds for the MCR; amount]:
        The own funds that are eligible to cover them.
    eligible_tier1 [Eligible tier 1; amount], eligible_tier2 [Eligible tier 2; amount],
        eligible_tier3 [Eligible tier 3; amount]: Those for the SCR, by tier.
    basic_own_funds [Basic own funds; amount]: The excess of assets with subordinated liabilities, less dividends and
        restricted own funds.
    excess_of_assets [Excess of assets over liabilities; amount]: Assets less all liabilities, subordinated ones
        included.
    assets [Assets; amount]: Without any deferred tax asset.
    technical_provisions [Technical provisions; amount]: Best estimate and risk margin, less the transitional deduction.
    be_guaranteed [Best estimate of guaranteed benefits; amount],
        be_discretionary [Best estimate of future discretionary benefits; amount],
        be_linked [Best estimate of linked business; amount], be_other [Best estimate of other life business; amount],
        be_non_life [Best estimate of non-life business; amount]: The best estimate of each kind of business.
    risk_margin [Risk margin; amount]: Computed without long-term guarantee measures.
    transitional_deduction [Transitional deduction from technical provisions; amount]: As applied.
    deferred_tax [Net deferred tax liability; amount]: The liability; negative for an asset.
    market [Market risk; amount], default [Counterparty default risk; amount], life [Life underwriting risk; amount],
        health [Health underwriting risk; amount], non_life [Non-life underwriting risk; amount]: The gross modules.
    diversification [Diversification; amount]: Their aggregate less their sum.
    {intangibles}
    bscr [Basic SCR; amount]: As in SF_SCR.
    {ring_fencing}
    {operational}
    {loss_absorption}
    {add_on}
    interest_direction [Interest rate shock that binds; text]: The interest rate shock that binds: up or down.
    {warning}
    be_health [Best estimate of SLT health business; amount],
        be_non_life_health [Best estimate of non-SLT health business; amount]: These are not in be_other and
        be_non_life.
    restricted_own_funds [Own funds restricted to ring-fenced funds; amount]: What is taken from tier 1 for them.
    """
    if flows.liabilities is None and life_book is None:
        raise InputError("liabilities is missing or empty. Give the best-estimate cash flows, or life_book.")
    tables = (life_losses, effects, run_off, supplements, segments, funds)
    insurer, doubt = to_insurer(assets, flows, curves, figures, *tables, basis, switches, market_options)
    insurer, book_doubt = (insurer, "") if life_book is None else add_life_book(insurer, life_book, basis.regime)
    position = solvency_position(insurer, basis.regime, switches.risk_margin_regime, market_options.offset_currencies)
    return Result(
        _summary(insurer, position),
        {
            "modules": module_table(position.capital.gross, position.capital.net),
            "tiers": tier_table(position.tiers, position.scr_cover, position.mcr_cover),
            "risk_margin_years": margin_years(position),
            "reference_scr": reference_table(position),
            "ring_fenced": fund_table(insurer, position),
            "details": lambda: detail_table(insurer, position, basis.regime),
        },
        [*position.warnings, doubt, book_doubt],
    )


def _summary(insurer: Insurer, position: Position) -> dict[str, Any]:
    capital = position.capital
    return {
        **cover_figures(position.tiers, position.scr_cover, position.mcr_cover),
        "scr": capital.scr,
        "mcr": position.minimum.mcr,
        **{f"eligible_{tier}": getattr(position.scr_cover, tier) for tier in ("tier1", "tier2", "tier3")},
        "excess_of_assets": position.excess_of_assets,
        "assets": insurer.sheet.assets.value.sum(),
        "technical_provisions": position.technical_provisions,
        **{f"be_{business}": value for business, value in vars(position.best_estimates).items()},
        "risk_margin": position.risk_margin.value,
        "transitional_deduction": insurer.figures.transitional_deduction,
        "deferred_tax": position.deferred_tax,
        **dict(zip(capital.gross.names, capital.gross.charges, strict=True)),
        "diversification": capital.gross.diversification,
        "operational": capital.operational.scr,
        **{
            name: getattr(capital, name)
            for name in ("intangibles", "bscr", "ring_fencing", "lac_tp", "lac_dt", "add_on")
        },
        "interest_direction": position.market.interest_direction,
        "restricted_own_funds": position.restricted_own_funds,
    }
