"""The counterparty default module (Art. 189 to 202)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.classes import DERIVATIVES, TYPE1_COUNTERPARTIES
from xlsolv.balance_sheet.findings import Finding, doubt
from xlsolv.balance_sheet.lines import TextArray, among, group_numbers, is_blank, single_name
from xlsolv.errors import InputError
from xlsolv.inputs.ratings import UNRATED_STEP, WORST_STEP
from xlsolv.regime import Regime
from xlsolv.standard_formula import asset_law, law
from xlsolv.standard_formula.aggregation import aggregate_pair
from xlsolv.standard_formula.issuers import below_mcr, by_ratio, solvency_ratios
from xlsolv.standard_formula.law_tables import DEFAULT_PROBABILITY
from xlsolv.standard_formula.loss_given_default import clearings, losses_given_default, mitigating_effects

MAX_DISTINCT_PROBABILITIES = 20_000
_CLEARING_HOUSE = "Clearing house"
_LONGEST_CASH = 0.25


@dataclass(frozen=True, eq=False)
class DefaultRisk:
    """The module's charge, its two parts, and the single names of type 1."""

    scr: float
    type1: float
    type2: float
    std_dev: float
    names: TextArray
    lgd: FloatArray
    pd: FloatArray
    warnings: tuple[str, ...]
    overdue_lgd: float = 0.0
    other_type2_lgd: float = 0.0
    defaulted_lgd: float = 0.0
    """The losses given default of type 2: overdue receivables, the rest, and from 2027 defaulted loans."""
    exposures: "Exposures | None" = None


@dataclass(frozen=True, eq=False)
class Exposures:
    """For each line: its counterparty, risk-mitigating effect, loss given default and probability of default."""

    counterparty: TextArray
    mitigation: FloatArray
    lgd: FloatArray
    pd: FloatArray
    findings: list[Finding]


def default_risk(
    assets: Assets,
    regime: Regime = "current",
    linked_loss_share: float = 0.0,
    lines: BoolArray | bool = True,
    *,
    mitigation: Mapping[str, float] | None = None,
    market_mitigation: FloatArray | None = None,
) -> DefaultRisk:
    """The charge for the ``lines`` of the assets that fall under this module.

    ``mitigation`` is the risk-mitigating effect of each reinsurer, under its :func:`single_name`, and
    ``market_mitigation`` that of each line's derivative, from the market module. A line's own entry wins over both.
    """
    share = np.where(assets.linked, linked_loss_share, 1.0) * lines
    found = exposures(assets, regime, share, mitigation, market_mitigation)
    warnings, lgd = assets.report([*assets.findings, *found.findings]), found.lgd
    overdue, other, defaulted = (
        float(lgd[assets.is_in(*names)].sum())
        for names in (["overdue_receivable"], ["receivable", "mortgage", "policy_loan"], ["defaulted_loan"])
    )
    type2 = law.DEFAULT_OVERDUE.under(regime) * overdue + law.DEFAULT_OTHER_TYPE2.under(regime) * other
    type2 += law.DEFAULT_DEFAULTED_LOAN.under(regime) * defaulted

    exposed = assets.is_in(*TYPE1_COUNTERPARTIES) & (lgd > 0)
    names = found.counterparty[exposed]
    groups, first = group_numbers(map(single_name, names.tolist()))
    name_lgd = np.bincount(groups, lgd[exposed]).astype(float)
    name_pd = np.bincount(groups, (lgd * found.pd)[exposed]) / name_lgd
    std_dev = math.sqrt(loss_variance(name_lgd, name_pd, regime))
    type1 = _type1_charge(std_dev, float(name_lgd.sum()), regime)
    scr = aggregate_pair(type1, type2, law.DEFAULT_CORRELATION.under(regime))
    details = (names[first], name_lgd, name_pd, warnings, overdue, other, defaulted, found)
    return DefaultRisk(scr, type1, type2, std_dev, *details)


def exposures(
    assets: Assets,
    regime: Regime,
    share: FloatArray | None = None,
    mitigation: Mapping[str, float] | None = None,
    market_mitigation: FloatArray | None = None,
) -> Exposures:
    """The ``share`` of each line that the insurer bears; by default, all of those that are not linked."""
    share = np.where(assets.linked, 0.0, 1.0) if share is None else share
    in_scope = (share > 0) & ~assets.bears_spread_risk(regime)
    effects, unknown_effects = mitigating_effects(assets, mitigation, market_mitigation)
    lgd = losses_given_default(assets, effects, regime) * share * in_scope
    exposed = assets.is_in(*TYPE1_COUNTERPARTIES) & (lgd > 0)

    clearing, cleared = clearings(assets), assets.is_in(*DERIVATIVES)
    cleared[cleared] = among(clearing[cleared], asset_law.CLEARED_DEFAULT_PROBABILITY)
    by_rating = exposed & np.isnan(assets.pd) & ~cleared
    unrated = by_rating & (assets.step == UNRATED_STEP) & np.isnan(assets.solvency_ratio)
    untyped, said_unrated = is_blank(assets.issuer_type), unrated & ~assets.lacks("rating", unrated, "").lines
    banks = unrated & untyped & assets.is_in("cash", *DERIVATIVES)
    pd = _probabilities(assets, banks)
    pd[cleared] = [asset_law.CLEARED_DEFAULT_PROBABILITY[name] for name in clearing[cleared]]
    loans = in_scope & assets.is_in("mortgage", "defaulted_loan") & np.isnan(assets.collateral)
    is_deposit = np.fmax(assets.maturity, assets.duration) > _LONGEST_CASH
    findings = [
        assets.lacks("lgd", loans, "Enter its collateral at the risk-adjusted value, or its lgd as an amount."),
        assets.lacks("issuer", exposed & ~cleared, "Enter the counterparty's group."),
        assets.lacks(
            "rating",
            by_rating & untyped & np.isnan(assets.solvency_ratio),
            "Enter it, or NR if no nominated agency rates it.",
        ),
        *(doubt(finding.lines & in_scope, finding.message) for finding in unknown_effects),
        doubt(
            banks & said_unrated,
            "this unrated counterparty is taken as a bank that meets its capital requirements, with a probability of "
            "default of 0.5% (Art. 199). Enter the issuer_type: bank to confirm this, or other, which gives 4.2%.",
        ),
        doubt(
            said_unrated & ~banks & among(assets.issuer_type, [None, "insurer"]),
            "this unrated insurer has the highest probability of default, 4.2%. Enter its solvency_ratio, or the "
            "issuer_type equivalent_insurer (Art. 199).",
        ),
        doubt(
            in_scope & assets.is_in("cash") & is_deposit,
            "only money that can be drawn at once counts as cash. Class a deposit with a term as term_deposit, which "
            "bears spread and concentration risk.",
        ),
        doubt(
            (assets.lgd > 0) & (assets.lgd <= 1) & (assets.lgd < assets.value / 10),
            lambda i: f"the lgd of {assets.lgd[i]:g} is taken as an amount, not as a share.",
        ),
    ]
    counterparty = assets.issuer.copy()
    counterparty[cleared] = [name or _CLEARING_HOUSE for name in counterparty[cleared]]
    return Exposures(counterparty, effects, lgd, np.where(np.isnan(assets.pd), pd, assets.pd), findings)


def _probabilities(assets: Assets, banks: BoolArray) -> FloatArray:
    """Art. 199: by the rating, or else by the solvency ratio."""
    ratios = solvency_ratios(assets, banks)
    by_step = np.array(DEFAULT_PROBABILITY)[np.where(below_mcr(assets), WORST_STEP, assets.step)]
    return np.where(np.isnan(ratios), by_step, by_ratio(ratios, asset_law.DEFAULT_PROBABILITY_BY_RATIO))


def loss_variance(lgd: FloatArray, pd: FloatArray, regime: Regime = "current") -> float:
    """V_inter + V_intra of Art. 201, from the loss given default and the probability of default of single names.

    V_inter = sum over j, k of p_j (1 - p_j) p_k (1 - p_k) / (1.25 (p_j + p_k) - p_j p_k) TLGD_j TLGD_k
    V_intra = sum over names of 1.5 p (1 - p) / (2.5 - p) LGD^2
    """
    shape = law.DEFAULT_VARIANCE_SHAPE.under(regime)
    lgd, pd = lgd[pd > 0], pd[pd > 0]
    intra = (1 + 2 * shape) * pd * (1 - pd) / (2 * (1 + shape) - pd) @ lgd**2
    distinct, groups = np.unique(pd.round(15), return_inverse=True)
    if len(distinct) > MAX_DISTINCT_PROBABILITIES:
        raise InputError(
            f"{len(distinct):,} different probabilities of default is past the limit of "
            f"{MAX_DISTINCT_PROBABILITIES:,}. Group the counterparties (Art. 110)."
        )
    weights = distinct * (1 - distinct) * np.bincount(groups, lgd)
    inter = sum(
        weight * (weights / ((1 + shape) * (p + distinct) - p * distinct)).sum()
        for weight, p in zip(weights, distinct, strict=True)
        if weight
    )
    return float(inter + intra)


def _type1_charge(std_dev: float, total_lgd: float, regime: Regime) -> float:
    if std_dev <= law.DEFAULT_LOW_DEVIATION.under(regime) * total_lgd:
        return law.DEFAULT_LOW_MULTIPLE.under(regime) * std_dev
    if std_dev <= law.DEFAULT_HIGH_DEVIATION.under(regime) * total_lgd:
        return law.DEFAULT_HIGH_MULTIPLE.under(regime) * std_dev
    return total_lgd
