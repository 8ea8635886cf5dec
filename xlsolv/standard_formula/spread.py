"""Spread risk on bonds, loans and securitisations (Art. 176 to 181)."""

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.classes import BONDS, EXEMPT_BONDS, INFRASTRUCTURE_BONDS, BondClass
from xlsolv.balance_sheet.findings import Finding, doubt
from xlsolv.balance_sheet.lines import among
from xlsolv.errors import InputError, suggest
from xlsolv.inputs.ratings import UNRATED_STEP, WORST_STEP
from xlsolv.ltg.matching import MATCHING_REDUCTION
from xlsolv.regime import Regime
from xlsolv.standard_formula import asset_law, law
from xlsolv.standard_formula import law_tables as tables
from xlsolv.standard_formula.issuers import below_mcr, solvency_ratios

_STEPS = UNRATED_STEP + 1
_LAST_INFRASTRUCTURE_STEP = 3
_PREFERRED_STEPS = len(tables.SPREAD_PREFERRED_COVERED)
_SCALES: dict[str, tuple[tables.SpreadScale, ...]] = {
    "corporate_bond": tables.SPREAD_BONDS,
    "covered_bond": tables.SPREAD_PREFERRED_COVERED + tables.SPREAD_BONDS[_PREFERRED_STEPS:],
    "other_government": tables.SPREAD_OTHER_GOVERNMENT + tables.SPREAD_BONDS[UNRATED_STEP:],
    "other_regional_government": (tables.SPREAD_OTHER_GOVERNMENT[asset_law.UNLISTED_AUTHORITY_STEP],) * _STEPS,
    "infrastructure_bond": asset_law.SPREAD_INFRASTRUCTURE,
    "infrastructure_corporate_bond": asset_law.SPREAD_INFRASTRUCTURE_CORPORATE,
    **dict.fromkeys(EXEMPT_BONDS, (tables.NO_SPREAD_STRESS,) * _STEPS),
    **asset_law.SPREAD_SECURITISATIONS,
}


def spread_stress(
    duration: ArrayLike, step: ArrayLike, bond_class: BondClass = "corporate_bond", regime: Regime = "current"
) -> FloatArray:
    """The share of its value that a bond loses, by modified duration in years and credit quality step.

    ``step`` is 0 to 6, or ``UNRATED_STEP``. Durations below one year count as one, and no bond loses more than all.
    """
    if bond_class not in _SCALES:
        raise InputError(f"'{bond_class}' is not a class of bond. {suggest(bond_class, _SCALES)}")
    durations, steps = np.broadcast_arrays(np.asarray(duration, dtype=float), np.asarray(step))
    if not (durations >= 0).all() or not np.isin(steps, range(UNRATED_STEP + 1)).all():
        raise InputError("a duration is negative or missing, or a credit quality step is not 0 to 6. Correct it.")
    durations = np.maximum(durations, law.SPREAD_MINIMUM_DURATION.under(regime))
    percent = np.zeros(durations.shape)
    scales = _SCALES | asset_law.SPREAD_SECURITISATIONS_2027 if regime == "2027" else _SCALES
    for scale_step, scale in enumerate(scales[bond_class]):
        above, start, slope = map(np.array, scale)
        band = np.searchsorted(above, durations, side="left") - 1
        percent = np.where(steps == scale_step, start[band] + slope[band] * (durations - above[band]), percent)
    return np.minimum(percent / 100, 1.0)


def spread_findings(assets: Assets, regime: Regime) -> list[Finding]:
    """What the lines that bear spread risk lack."""
    rated = assets.bears_spread_risk(regime) & (assets.value > 0)
    rated &= ~assets.is_in(*EXEMPT_BONDS, "other_regional_government")
    insurers = rated & among(assets.issuer_type, ["insurer"]) & (assets.step == UNRATED_STEP)
    return [
        assets.lacks("rating", rated, "Enter it, or NR if no nominated agency rates it."),
        doubt(
            insurers & np.isnan(assets.solvency_ratio),
            "this unrated insurer is charged as any unrated bond, which may be too low. Enter its solvency_ratio.",
        ),
        doubt(
            rated & assets.is_in("sts_non_senior") & (assets.step == UNRATED_STEP),
            "as Art. 178(6) is worded, an unrated non-senior STS position takes step 5 of the senior table. Its "
            "charge is then lower than if it were rated BB. To use step 5 of the non-senior table, enter the rating B.",
        ),
    ]


def line_stresses(assets: Assets, duration: FloatArray, regime: Regime) -> FloatArray:
    """The share of its value that each line loses, by its class, rating, issuer, collateral and spread ``duration``."""
    bonds, step = assets.bears_spread_risk(regime) & (assets.value > 0), assets.step
    # In a matching portfolio, the best infrastructure debt is an ordinary bond: Art. 180(12)(b).
    matched = assets.is_in(*INFRASTRUCTURE_BONDS) & assets.in_portfolio("matching")
    ordinary = assets.is_in("corporate_bond", "defaulted_loan") | (matched & (step < _LAST_INFRASTRUCTURE_STEP))
    stress = np.zeros(len(bonds))
    for bond_class in BONDS:
        lines = bonds & (ordinary if bond_class == "corporate_bond" else assets.is_in(bond_class) & ~ordinary)
        if lines.any():
            stress[lines] = spread_stress(duration[lines], step[lines], bond_class, regime)

    plain, ratios = bonds & (ordinary | assets.is_in("covered_bond")), solvency_ratios(assets)
    financial, failing = plain & ~np.isnan(ratios), plain & below_mcr(assets)
    stress[financial] = _stress_by_ratio(duration[financial], ratios[financial], regime)
    stress[failing] = spread_stress(duration[failing], WORST_STEP, regime=regime)
    # Art. 176(5): the mean of the stress, and of the loss that is left after the collateral.
    secured = plain & (step == UNRATED_STEP) & ~financial & ~failing & (assets.collateral > 0)
    uncovered = np.clip(1 - assets.collateral[secured] / assets.value[secured], 0.0, stress[secured])
    stress[secured] = (stress[secured] + uncovered) / 2
    return stress


def _stress_by_ratio(duration: FloatArray, ratios: FloatArray, regime: Regime) -> FloatArray:
    """Art. 180(4): linear between the stresses of the two steps whose solvency ratios are nearest."""
    table, stress = asset_law.SPREAD_STEP_BY_RATIO, np.zeros(len(ratios))
    for step, corner in zip(table.values(), np.eye(len(table)), strict=True):
        stress += np.interp(ratios, list(table), corner) * spread_stress(duration, step, regime=regime)
    return stress


def matching_adjustment_rise(
    value: FloatArray, duration: FloatArray, stress: FloatArray, step: IntArray, regime: Regime
) -> float:
    """The rise of the matching adjustment when the spreads of the assigned bonds widen (Art. 181).

    Each spread widens by stress / duration, of which the reduction factor goes to the fundamental spread. The rest
    raises the portfolio's yield, to first order by its mean weighted with value times duration.
    """
    weight = value @ np.maximum(duration, law.SPREAD_MINIMUM_DURATION.under(regime))
    passed_on = 1 - np.array(MATCHING_REDUCTION)[step]
    return float(value @ (stress * passed_on) / weight) if weight else 0.0
