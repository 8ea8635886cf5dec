"""Market risk concentration (Art. 182 to 187)."""

from dataclasses import dataclass

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray, IntArray
from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.assets import once_a_table
from xlsolv.balance_sheet.classes import EQUITIES, EXEMPT_BONDS
from xlsolv.balance_sheet.findings import Finding
from xlsolv.balance_sheet.lines import TextArray, group_numbers, single_name
from xlsolv.inputs.ratings import UNRATED_STEP, WORST_STEP
from xlsolv.regime import Regime
from xlsolv.standard_formula import asset_law, law
from xlsolv.standard_formula import law_tables as tables
from xlsolv.standard_formula.issuers import below_mcr, by_ratio, solvency_ratios


@dataclass(frozen=True, eq=False)
class Concentration:
    """The single names with their charges, and the assets against which their thresholds are set."""

    base: float
    names: TextArray
    treatment: TextArray
    exposure: FloatArray
    step: IntArray
    threshold: FloatArray
    factor: FloatArray

    @property
    def excess(self) -> FloatArray:
        return np.maximum(self.exposure - self.threshold * self.base, 0.0)

    @property
    def charges(self) -> FloatArray:
        return self.factor * self.excess

    @property
    def scr(self) -> float:
        return float(np.linalg.norm(self.charges))


@once_a_table
def concentration_risk(assets: Assets, regime: Regime = "current") -> Concentration:
    """The root of the sum over single names of (g max(0, exposure - threshold * base))^2.

    The base leaves out linked assets, intangibles, exposures within the group (Art. 184(2)(b)) and what falls under
    counterparty default. An issuer's covered bonds stand apart from its other debt whatever their step (Art. 187(1),
    EIOPA's Q&A 1506), and those of steps 0 and 1 have the higher threshold. Exempt public issuers are in the base but
    bear no charge.
    """
    in_base, charged = _scope(assets, regime)
    assets.report([lacks_issuer(assets, regime)])
    preferred = assets.is_in("covered_bond") & (assets.step < len(tables.SPREAD_PREFERRED_COVERED))
    treatment = np.full(len(charged), "standard", dtype=object)
    treatment[assets.is_in("covered_bond")] = "other_covered_bond"
    treatment[preferred] = "covered_bond"
    treatment[assets.is_in("property")] = "property"
    treatment[assets.is_in("other_government")] = "other_government"
    treatment[assets.is_in("other_regional_government")] = "regional_government"

    issuers, treatment, value = assets.issuer[charged], treatment[charged], assets.value[charged]
    groups, first = group_numbers(zip(map(single_name, issuers.tolist()), treatment.tolist(), strict=True))
    exposure = np.bincount(groups, value).astype(float)
    steps = _steps(assets, regime)[charged]
    # Rounded first, so that an average of exactly 3 is not lifted to 4 by the last binary digit.
    step = np.ceil((np.bincount(groups, value * steps) / exposure).round(9)).astype(np.int64)

    treatment = treatment[first]
    threshold = np.array(tables.CONCENTRATION_THRESHOLD)[step]
    threshold[treatment == "covered_bond"] = law.CONCENTRATION_COVERED_THRESHOLD.under(regime)
    threshold[treatment == "property"] = law.CONCENTRATION_PROPERTY_THRESHOLD.under(regime)
    factor = np.where(
        treatment == "other_government",
        np.array(tables.CONCENTRATION_FACTOR_OTHER_GOVERNMENT)[step],
        np.array(tables.CONCENTRATION_FACTOR)[step],
    )
    factor[treatment == "property"] = law.CONCENTRATION_PROPERTY_FACTOR.under(regime)
    if regime == "current":
        authority = tables.CONCENTRATION_FACTOR_OTHER_GOVERNMENT[asset_law.UNLISTED_AUTHORITY_STEP]
        factor[treatment == "regional_government"] = authority
    base = float(assets.value[in_base].sum())
    return Concentration(base, issuers[first], treatment, exposure, step, threshold, factor)


def lacks_issuer(assets: Assets, regime: Regime) -> Finding:
    remedy = "Concentration risk needs the issuer's group, or a name for the building."
    return assets.lacks("issuer", _scope(assets, regime)[1], remedy)


def _scope(assets: Assets, regime: Regime) -> tuple[BoolArray, BoolArray]:
    """The lines in the base, and those of them that can bear a charge."""
    market = assets.bears_spread_risk(regime) | assets.is_in(*EQUITIES, "property")
    in_base = market & ~assets.linked & ~assets.intragroup
    return in_base, in_base & ~assets.is_in(*EXEMPT_BONDS) & (assets.value > 0)


def _steps(assets: Assets, regime: Regime) -> FloatArray:
    """The credit quality of each line, which for an unrated bank or insurer need not be whole (Art. 182)."""
    unrated, ratios = assets.step == UNRATED_STEP, solvency_ratios(assets)
    steps = np.where(unrated, law.CONCENTRATION_UNRATED_STEP.under(regime), assets.step).astype(float)
    steps = np.where(np.isnan(ratios), steps, by_ratio(ratios, asset_law.CONCENTRATION_STEP_BY_RATIO))
    steps[unrated & below_mcr(assets)] = WORST_STEP
    if regime == "2027":
        steps[assets.is_in("other_regional_government")] = asset_law.UNLISTED_AUTHORITY_STEP_2027
    return steps
