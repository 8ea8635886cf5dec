"""The loss given default of each line (Art. 192), and the risk-mitigating effect of derivatives (Art. 111, 196)."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet import Assets, Revaluation
from xlsolv.balance_sheet.classes import DERIVATIVES, TYPE1_COUNTERPARTIES, TYPE2_COUNTERPARTIES
from xlsolv.balance_sheet.findings import Finding, doubt
from xlsolv.balance_sheet.lines import TextArray, group_numbers, is_blank, single_name
from xlsolv.regime import Regime
from xlsolv.standard_formula import asset_law as law


def clearings(assets: Assets) -> TextArray:
    """How each derivative is cleared. Unless its line says otherwise, a future is cleared and any other bilateral."""
    lines, clearing = assets.is_in(*DERIVATIVES), np.full(len(assets.value), None)
    usual = np.where(assets.is_in("equity_future", "bond_future")[lines], "cleared", "bilateral").astype(object)
    clearing[lines] = np.where(is_blank(assets.clearing[lines]), usual, assets.clearing[lines])
    return clearing


def losses_given_default(assets: Assets, mitigation: FloatArray, regime: Regime) -> FloatArray:
    """The loss on each line if its counterparty defaults: as entered, or from its value, mitigation and collateral.

    The lines of a netting set are added up before the floor of zero, and its loss stands on the first of them.
    """
    factors = np.tile(law.LGD_OTHER, (len(assets.value), 1))
    factors[assets.is_in("mortgage")] = law.LGD_MORTGAGE
    factors[assets.is_in("reinsurance")] = law.LGD_REINSURANCE
    factors[assets.is_in("reinsurance") & assets.encumbered] = law.LGD_ENCUMBERED_REINSURER[regime]
    derivatives = np.flatnonzero(assets.is_in(*DERIVATIVES))
    factors[derivatives] = np.reshape([law.LGD_DERIVATIVES[name] for name in clearings(assets)[derivatives]], (-1, 3))
    loss, mitigated, secured = factors.T
    lgd = loss * (assets.value + mitigated * mitigation) - secured * np.nan_to_num(assets.collateral)

    netted = assets.is_in(*TYPE1_COUNTERPARTIES) & ~is_blank(assets.netting_set) & np.isnan(assets.lgd)
    sets = assets.netting_sets(netted)
    totals, first = np.bincount(sets, lgd[netted]), np.flatnonzero(netted)[np.unique(sets, return_index=True)[1]]
    lgd[netted] = 0.0
    lgd[first] = totals
    floor = assets.by_class({name: share.under(regime) for name, share in law.LGD_FLOORS.items()}) * assets.value
    lgd = np.maximum(np.where(np.isnan(assets.lgd), lgd, assets.lgd), floor)
    return np.where(assets.is_in(*TYPE1_COUNTERPARTIES, *TYPE2_COUNTERPARTIES, "defaulted_loan"), lgd + 0.0, 0.0)


def mitigating_effects(
    assets: Assets, by_reinsurer: Mapping[str, float] | None, market_mitigation: FloatArray | None
) -> tuple[FloatArray, list[Finding]]:
    """Each line's risk-mitigating effect: its own entry, or else the one that was computed, or else zero."""
    effects = assets.risk_mitigation.copy()
    open_lines = np.isnan(effects) & np.isnan(assets.lgd)
    if market_mitigation is not None:
        revalued = open_lines & assets.is_in(*DERIVATIVES) & ~assets.is_in("other_derivative")
        effects[revalued] = market_mitigation[revalued]
    reinsurance = np.flatnonzero(open_lines & assets.is_in("reinsurance"))
    names = np.array([single_name(issuer or "") for issuer in assets.issuer[reinsurance]], dtype=object)
    for name, effect in (by_reinsurer or {}).items():
        lines = reinsurance[names == name]
        sizes = np.abs(assets.value[lines])
        effects[lines] = effect * (sizes / sizes.sum() if sizes.any() else 1 / max(len(lines), 1))
    unknown = open_lines & np.isnan(effects) & assets.is_in("reinsurance", *DERIVATIVES)
    remedy = (
        "the risk-mitigating effect is taken as zero, which makes the loss given default too low. Enter as "
        "risk_mitigation how much higher the {} SCR would be without this contract (Art. 196)."
    )
    findings = [
        doubt(unknown & assets.is_in("reinsurance"), remedy.format("underwriting")),
        doubt(unknown & assets.is_in(*DERIVATIVES), remedy.format("market")),
    ]
    return np.nan_to_num(effects), findings


def derivative_gains(
    assets: Assets, interest: Sequence[Revaluation], equity: Revaluation, currency: Sequence[Revaluation]
) -> FloatArray:
    """The risk-mitigating effect of each derivative: the sum over sub-modules of its gain in the better scenario.

    That is the simplification of Art. 111 for a derivative that hedges an exposure at least as large, and more than it
    for any other. The gains of a netting set in one currency are added up first, and stand on its first line.
    """
    lines: BoolArray = assets.is_in(*DERIVATIVES)
    groups, first = group_numbers(zip(assets.netting_sets(lines).tolist(), assets.currency[lines], strict=True))

    def gains(scenarios: Sequence[Revaluation], counted: BoolArray) -> FloatArray:
        totals = [np.bincount(groups, (-scenario.derivative_losses * counted)[lines]) for scenario in scenarios]
        return np.asarray(np.max(totals, axis=0, initial=0.0))

    effects = np.zeros(len(lines))
    total = gains(interest, lines) + gains([equity], lines) + gains(currency, assets.is_in("currency_forward"))
    effects[np.flatnonzero(lines)[first]] = total
    return effects
