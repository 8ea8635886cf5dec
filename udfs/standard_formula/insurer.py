"""The inputs of a whole solvency position, and their way into the core."""

from dataclasses import replace
from typing import Annotated, Any

from xlsolv.balance_sheet.lines import single_name
from xlsolv.functions import Group
from xlsolv.inputs import FRACTION, NON_NEGATIVE, NUMBER, SPREAD, Parameters, Records
from xlsolv.regime import Regime
from xlsolv.standard_formula import (
    Figures,
    Insurer,
    Volumes,
)
from xlsolv.standard_formula.insurer import CEDED_BUSINESSES, with_segments_revalued
from xlsolv.standard_formula.unit_linked import fund_mismatch
from xlsolv.standard_formula.with_life_book import with_linked_model

from ..balance_sheet.assets import Funds
from ..balance_sheet.columns import optional
from ..balance_sheet.liabilities import LiabilityTable
from .arguments import Basis, MarketOptions, Measures, Supplements
from .capital import ADJUSTMENT_FIELDS, TIER_FIELDS, VOLUME_FIELDS, to_adjustments
from .minimum import MCR_FIELDS
from .segments import Segments, to_mcr_volumes, to_underwriting
from .tables import (
    SYMMETRIC_ADJUSTMENT,
    pick,
    rows_by,
    to_balance_sheet,
    to_life_losses,
    to_run_offs,
)

_AMOUNTS = (
    "health", "non_life", "transitional_deduction", "other_liabilities", "deferred_tax_asset_limit",
    "foreseeable_dividends", "restricted_own_funds", "default_absorbed", "health_absorbed",
)  # fmt: skip
_SIGNED_AMOUNTS = ("linked_non_unit", "tax_basis_net_assets", *(f"ceded_{name}" for name in CEDED_BUSINESSES))
InsurerFigures = Annotated[
    dict[str, Any],
    Parameters(
        *MCR_FIELDS,
        optional("symmetric_adjustment", SYMMETRIC_ADJUSTMENT),
        optional("ma", SPREAD),
        optional("transitional_adjustment", SPREAD),
        optional("linked_loss_share", FRACTION),
        *(optional(name, NON_NEGATIVE) for name in _AMOUNTS),
        *(optional(name, NUMBER) for name in _SIGNED_AMOUNTS),
        *VOLUME_FIELDS,
        *ADJUSTMENT_FIELDS,
        *TIER_FIELDS,
    ),
]


class Flows(Group):
    """In a group, the cash flows can be optional although required arguments follow them."""

    liabilities: LiabilityTable | None = None


class Switches(Group):
    """What S.22.01 and a bridge between the regimes change.

    Parameters
    ----------
    use_ma, use_transitional_adjustment, use_transitional_deduction: With FALSE, that measure is set to zero.
    risk_margin_regime: The rules for the risk margin's formula alone, for a bridge between the regimes.
    """

    use_ma: bool = True
    use_transitional_adjustment: bool = True
    use_transitional_deduction: bool = True
    risk_margin_regime: Regime | None = None


def to_insurer(
    assets: Records,
    flows: Flows,
    curves: Records,
    figures: dict[str, Any],
    life_losses: Records | None,
    effects: Records | None,
    run_off: Records | None,
    supplements: Supplements,
    segments: Segments,
    funds: Funds,
    basis: Basis,
    switches: Switches,
    market_options: MarketOptions,
) -> tuple[Insurer, str]:
    """The insurer without a life book, and the doubts about its balance sheet."""
    used = {
        "ma": switches.use_ma,
        "transitional_adjustment": switches.use_transitional_adjustment,
        "transitional_deduction": switches.use_transitional_deduction,
    }
    with_measures = {name: figures.get(name, 0.0) for name in ("ma", "transitional_adjustment")}
    figures = figures | {name: 0.0 for name, use in used.items() if not use}
    measures = Measures(figures.get("ma"), figures.get("transitional_adjustment"))
    discounting = basis.discounting(curves, supplements.foreign_curves, measures)
    unit_linked, share = supplements.unit_linked, figures.get("linked_loss_share")
    sheet, doubt = to_balance_sheet(
        assets,
        flows.liabilities,
        discounting,
        effects,
        None,
        share,
        market_options.valuation_date,
        funds.look_through,
        basis.regime,
        market_options.offset_currencies,
    )
    losses, patterns = to_life_losses(life_losses, None), to_run_offs(run_off)
    insurer = Insurer(
        sheet,
        pick(Figures, figures),
        pick(Volumes, figures),
        to_adjustments(figures),
        losses,
        run_off=patterns.pop("scr", None),
        risk_run_offs=patterns,
        non_life=to_underwriting(segments.non_life_volumes, segments.non_life_losses),
        health=to_underwriting(segments.health_volumes, segments.health_losses),
        mcr_volumes=to_mcr_volumes(segments.mcr_volumes),
        recoveries=rows_by(life_losses, "reinsurer", losses, single_name),
        fund_effects=rows_by(effects, "ring_fence", sheet.effects),
        stated=set(figures),
    )
    if insurer.mcr_volumes:
        insurer = with_segments_revalued(insurer, replace(sheet.discounting, use_va=True, **with_measures))
    if unit_linked:
        doubt = f"{doubt} {fund_mismatch(sheet.assets, unit_linked['fund'], unit_linked['equity_share'])}".strip()
        insurer = with_linked_model(insurer, unit_linked["pvfp"], unit_linked, unit_linked.get("mean_term"))
    return insurer, doubt
