"""The non-life linear MCR (Art. 250), and the notional MCRs of a composite (Art. 252)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlsolv.errors import InputError, suggest
from xlsolv.regime import Regime
from xlsolv.standard_formula import law
from xlsolv.standard_formula.capital import BestEstimates, MinimumCapital, minimum_capital
from xlsolv.standard_formula.underwriting_tables import HEALTH_SEGMENTS, MCR_FACTORS
from xlsolv.standard_formula.wording import shown

ACTIVITIES = ("non_life", "life")


class McrVolume(NamedTuple):
    """A segment of Annex XIX, net of reinsurance."""

    segment: str
    best_estimate: float = 0.0
    premiums: float = 0.0
    """Written in the last 12 months."""
    activity: str = "non_life"
    """``life`` for accident and sickness cover that is written under the life licence."""

    def linear(self, regime: Regime) -> float:
        on_provisions, on_premiums = MCR_FACTORS[self.segment][regime]
        return on_provisions * self.best_estimate + on_premiums * self.premiums


@dataclass(frozen=True)
class McrFigures:
    """What the MCR needs besides the SCR and the best estimates."""

    mcr_floor: float
    capital_at_risk: float = 0.0
    mcr_non_life: float | None = None
    """The linear non-life MCR, where it is computed elsewhere."""
    mcr_floor_life: float | None = None
    mcr_floor_non_life: float | None = None
    """The absolute floors of a composite's two activities."""
    non_life_annuities: float = 0.0
    """The part of the net life best estimate that stems from non-life contracts."""


@dataclass(frozen=True, eq=False)
class MinimumRequirements:
    """The MCR, its linear non-life part, and what a composite reports for each activity."""

    whole: MinimumCapital
    non_life: float
    segments: tuple[McrVolume, ...]
    by_activity: tuple[McrVolume, ...]
    """The volumes of each segment, as a whole and within each activity."""
    notional: dict[str, MinimumCapital]
    """Empty unless the activities' floors are given."""
    warnings: tuple[str, ...]


def minimum_requirements(
    scr: float,
    retained: BestEstimates,
    figures: McrFigures,
    volumes: Sequence[McrVolume] = (),
    regime: Regime = "current",
) -> MinimumRequirements:
    """The MCR, from best estimates net of reinsurance. The activities share the SCR as they share the linear MCR."""
    by_activity = _added_up(volumes)
    segments = _added_up(row._replace(activity="non_life") for row in volumes)
    if figures.mcr_non_life and volumes:
        raise InputError(
            "mcr_non_life is entered as a figure, and its segments are filled in too. Clear one of the two."
        )
    non_life = sum(row.linear(regime) for row in segments) if volumes else figures.mcr_non_life
    whole = minimum_capital(scr, retained, figures.mcr_floor, figures.capital_at_risk, non_life, regime)
    notional = {}
    if (figures.mcr_floor_life is None) != (figures.mcr_floor_non_life is None):
        raise InputError("only one of mcr_floor_life and mcr_floor_non_life is given. Enter both, or neither.")
    if figures.mcr_floor_life is not None and figures.mcr_floor_non_life is not None:
        under_life = sum(row.linear(regime) for row in by_activity if row.activity == "life")
        under_non_life = sum(row.linear(regime) for row in by_activity if row.activity == "non_life")
        under_non_life += figures.mcr_non_life or 0.0
        annuities = law.MCR_OTHER.under(regime) * figures.non_life_annuities
        linear = {
            "non_life": under_non_life + annuities,
            "life": under_life + whole.linear - (non_life or 0.0) - annuities,
        }
        total = sum(linear.values())
        for activity, floor in {"non_life": figures.mcr_floor_non_life, "life": figures.mcr_floor_life}.items():
            share = linear[activity] / total if total else 0.0
            notional[activity] = MinimumCapital(linear[activity], share * whole.lower, share * whole.upper, floor)
    doubts = _doubts(scr, retained, figures, volumes)
    return MinimumRequirements(whole, non_life or 0.0, segments, by_activity, notional, doubts)


def net_of_reinsurance(provisions: BestEstimates, ceded: BestEstimates) -> BestEstimates:
    return replace(provisions, **{name: getattr(provisions, name) - part for name, part in vars(ceded).items()})


def revalued(volumes: Sequence[McrVolume], before: BestEstimates, after: BestEstimates) -> list[McrVolume]:
    """The segments, with best estimates that move in proportion to the net provisions of their business."""
    health = [segment.name for segment in HEALTH_SEGMENTS]

    def factor(segment: str) -> float:
        business = "non_life_health" if segment in health and before.non_life_health else "non_life"
        old, new = getattr(before, business), getattr(after, business)
        return float(new / old) if old > 0 else 1.0

    return [row._replace(best_estimate=row.best_estimate * factor(row.segment)) for row in volumes]


def _added_up(volumes: Iterable[McrVolume]) -> tuple[McrVolume, ...]:
    """One row for each segment and activity. The floor of zero applies to the totals."""
    totals: dict[tuple[str, str], tuple[float, float]] = {}
    for row in volumes:
        if row.segment not in MCR_FACTORS:
            raise InputError(
                f"'{row.segment}' is not a segment of Annex XIX. {suggest(row.segment, tuple(MCR_FACTORS))}"
            )
        provisions, premiums = totals.get((row.segment, row.activity), (0.0, 0.0))
        totals[row.segment, row.activity] = (provisions + row.best_estimate, premiums + row.premiums)
    return tuple(
        McrVolume(segment, max(provisions, 0.0), max(premiums, 0.0), activity)
        for (segment, activity), (provisions, premiums) in totals.items()
    )


def _doubts(scr: float, retained: BestEstimates, figures: McrFigures, volumes: Sequence[McrVolume]) -> tuple[str, ...]:
    listed, held = sum(row.best_estimate for row in volumes), retained.all_non_life
    doubts = {
        f"The segments of the MCR have a best estimate of {shown(listed)}, but the non-life provisions net of "
        f"reinsurance are {shown(held)}. Check the segments, and what is ceded.": (
            volumes and held and abs(listed - held) > 0.05 * abs(held)
        ),
        f"mcr_floor is {shown(figures.mcr_floor)}, above the SCR of {shown(scr)}. That is right only for a very small "
        "insurer: check its unit.": figures.mcr_floor > scr > 0,
    }
    return tuple(doubt for doubt, found in doubts.items() if found)
