"""The non-life underwriting module (Art. 114 to 135). Lapse and catastrophe losses are entered."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from xlsolv.errors import InputError
from xlsolv.regime import Regime
from xlsolv.standard_formula.aggregation import Aggregation, aggregate_by_law
from xlsolv.standard_formula.life import LifeLoss, stress_scenarios
from xlsolv.standard_formula.premium_reserve import PremiumReserveRisk, SegmentVolume, premium_reserve_risk

NATURAL_PERILS = ("windstorm", "earthquake", "flood", "hail", "subsidence")
MAN_MADE_PERILS = ("motor", "marine", "aviation", "fire", "liability", "credit")
PERILS = (*NATURAL_PERILS, "np_property", *MAN_MADE_PERILS, "other_catastrophe")
NON_LIFE_LOSSES = ("lapse", *PERILS, "catastrophe")
"""``catastrophe`` is the whole sub-module, for those who aggregate the perils elsewhere."""
_WITHOUT_CATASTROPHE = ("legal_expenses", "assistance")
# The peril that every insurer of a segment has, wherever its risks lie (Art. 127, 129, 132, 133, 134).
_OWN_PERIL = {
    "motor_liability": "motor",
    "fire": "fire",
    "general_liability": "liability",
    "credit_suretyship": "credit",
    "np_property": "np_property",
}


@dataclass(frozen=True, eq=False)
class Underwriting:
    """What the non-life module or the health module is computed from."""

    volumes: Sequence[SegmentVolume] = ()
    losses: Sequence[LifeLoss] = ()


@dataclass(frozen=True, eq=False)
class NonLifeRisk:
    total: Aggregation
    premium_reserve: PremiumReserveRisk
    perils: dict[str, float]
    natural: float
    man_made: float
    warnings: tuple[str, ...]


def non_life_risk(business: Underwriting, regime: Regime = "current") -> NonLifeRisk:
    """Aggregate premium and reserve, catastrophe and lapse risk.

    The perils are independent, but that non-proportional property reinsurance is added to the natural catastrophes:
    catastrophe = sqrt((natural + np_property)^2 + man_made^2 + other^2) (Art. 119, 120, 128).
    """
    entered = {row.risk for row in business.losses}
    check_catastrophes(entered, PERILS)
    charges = {risk: stress.gross for risk, stress in stress_scenarios(business.losses, NON_LIFE_LOSSES, ()).items()}
    natural, man_made = (math.hypot(*(charges[peril] for peril in kind)) for kind in (NATURAL_PERILS, MAN_MADE_PERILS))
    by_peril = math.hypot(natural + charges["np_property"], man_made, charges["other_catastrophe"])
    volume_risk = premium_reserve_risk(business.volumes, "non_life", regime)
    parts = {"premium_reserve": volume_risk.scr, "catastrophe": charges["catastrophe"] + by_peril}
    total = aggregate_by_law("non_life", parts | {"lapse": charges["lapse"]})
    exposed = [s.segment for s in volume_risk.segments if s.premium_volume and s.segment not in _WITHOUT_CATASTROPHE]
    missing = missing_catastrophes(exposed, entered, PERILS) or _missing_perils(exposed, entered)
    doubts = (*volume_risk.warnings, *missing, *negative_losses(business.losses, NON_LIFE_LOSSES))
    return NonLifeRisk(total, volume_risk, {peril: charges[peril] for peril in PERILS}, natural, man_made, doubts)


def _missing_perils(exposed: Sequence[str], entered: Collection[str]) -> tuple[str, ...]:
    perils = [peril for segment, peril in _OWN_PERIL.items() if segment in exposed and peril not in entered]
    if not perils or "catastrophe" in entered:
        return ()
    return (
        f"The segments are exposed to perils for which no loss is entered: {', '.join(perils)}. Enter the loss of "
        "each, or 0 if there is none.",
    )


def negative_losses(losses: Sequence[LifeLoss], risks: Iterable[str]) -> tuple[str, ...]:
    """A warning for those ``risks``, from which no insurer gains, whose losses add up to less than zero."""
    gains = [risk for risk in risks if sum(row.loss for row in losses if row.risk == risk) < 0]
    if not gains:
        return ()
    return (f"The loss under {', '.join(gains)} is negative, and counts as zero. Enter a loss as a positive amount.",)


def check_catastrophes(entered: set[str], perils: Iterable[str]) -> None:
    if "catastrophe" in entered and (twice := entered.intersection(perils)):
        raise InputError(f"catastrophe is the total of all perils, but {min(twice)} is given too. Keep one of the two.")


def missing_catastrophes(exposed: Sequence[str], entered: Collection[str], perils: Iterable[str]) -> tuple[str, ...]:
    """A warning where segments that catastrophes can strike have premiums, and no such loss is entered."""
    if not exposed or any(risk in entered for risk in (*perils, "catastrophe")):
        return ()
    return (f"There are premiums of {exposed[0]} but no catastrophe loss. Enter the loss of each peril.",)
