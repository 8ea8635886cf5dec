"""Premium and reserve risk of non-life insurance (Art. 115 to 117) and of non-SLT health (Art. 146 to 148).

SCR = 3 sqrt(sum of Corr(s, t) sigma_s V_s sigma_t V_t) over the segments s and t, where
V_s = (Vp + Vr)(0.75 + 0.25 DIV) and sigma_s = sqrt(sp^2 Vp^2 + sp Vp sr Vr + sr^2 Vr^2) / (Vp + Vr).
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from xlsolv.errors import InputError, suggest
from xlsolv.regime import Regime
from xlsolv.standard_formula import law
from xlsolv.standard_formula.aggregation import aggregate_by_law
from xlsolv.standard_formula.underwriting_tables import HEALTH_SEGMENTS, NON_LIFE_SEGMENTS, Segment

SEGMENTS = {"non_life": NON_LIFE_SEGMENTS, "health": HEALTH_SEGMENTS}


@dataclass(frozen=True)
class SegmentVolume:
    """Business of one segment, net of reinsurance. Rows of the same segment add up."""

    segment: str
    premiums: float = 0.0
    """To be earned in the next 12 months."""
    reserves: float = 0.0
    """The best estimate of claims outstanding."""
    premiums_last: float = 0.0
    """Earned in the last 12 months."""
    future_existing: float = 0.0
    future_new: float = 0.0
    """The present values FP(existing) and FP(future) of Art. 116(3)."""
    region: str | None = None
    non_proportional: bool | None = None
    """Whether non-proportional reinsurance covers the segment."""
    premium_sigma: float | None = None
    reserve_sigma: float | None = None
    """Undertaking-specific parameters. That for premiums is after any factor for reinsurance."""


class SegmentRisk(NamedTuple):
    segment: str
    premium_volume: float
    reserve_volume: float
    diversification: float
    volume: float
    premium_sigma: float
    reserve_sigma: float
    sigma: float


@dataclass(frozen=True)
class PremiumReserveRisk:
    scr: float
    volume: float
    sigma: float
    segments: tuple[SegmentRisk, ...]
    warnings: tuple[str, ...]


def premium_reserve_risk(
    volumes: Iterable[SegmentVolume], module: Literal["non_life", "health"], regime: Regime = "current"
) -> PremiumReserveRisk:
    """The charge of the segments that have business."""
    segments = {segment.name: segment for segment in SEGMENTS[module]}
    rows = defaultdict(list)
    for row in volumes:
        if row.segment not in segments:
            raise InputError(
                f"'{row.segment}' is not a segment of this module. {suggest(row.segment, tuple(segments))}"
            )
        rows[row.segment].append(row)
    risks = tuple(_segment_risk(segment, rows[name], regime) for name, segment in segments.items() if name in rows)
    deviations = dict.fromkeys(segments, 0.0) | {risk.segment: risk.sigma * risk.volume for risk in risks}
    deviation = aggregate_by_law("health_segments" if module == "health" else "non_life_segments", deviations).scr
    volume = sum(risk.volume for risk in risks)
    doubts = tuple(doubt for name in rows for doubt in _doubts(segments[name], rows[name], regime))
    scr = law.PREMIUM_RESERVE_MULTIPLE.under(regime) * deviation
    return PremiumReserveRisk(scr, volume, deviation / volume if volume else 0.0, risks, doubts)


def _measures(rows: Sequence[SegmentVolume]) -> tuple[float, float]:
    """The volume measures of premium risk and of reserve risk. Neither is negative."""
    earned = max(sum(row.premiums for row in rows), sum(row.premiums_last for row in rows))
    future = sum(row.future_existing + row.future_new for row in rows)
    return max(earned + future, 0.0), max(sum(row.reserves for row in rows), 0.0)


def _stated(rows: Sequence[SegmentVolume], column: str) -> Any:
    """What holds for a whole segment, on whichever of its rows it is entered."""
    entries = {getattr(row, column) for row in rows} - {None}
    if len(entries) > 1:
        raise InputError(f"the rows of {rows[0].segment} differ in {column}. Give one value for the segment.")
    return entries.pop() if entries else None


def _segment_risk(segment: Segment, rows: Sequence[SegmentVolume], regime: Regime) -> SegmentRisk:
    premiums, reserves = _measures(rows)
    own_premium, own_reserve, covered = (
        _stated(rows, column) for column in ("premium_sigma", "reserve_sigma", "non_proportional")
    )
    # Until 2027 the law grants the factor whether or not there is such reinsurance.
    covered = regime == "current" if covered is None else covered
    standard = segment.premium_sigma * (segment.non_proportional_factor if covered else 1.0)
    premium_sigma = standard if own_premium is None else own_premium
    reserve_sigma = segment.reserve_sigma if own_reserve is None else own_reserve
    diversifies = segment.diversifies and own_premium is None and own_reserve is None
    spread = _geographical_factor(rows) if diversifies else 1.0
    weight = law.GEOGRAPHICAL_WEIGHT.under(regime)
    on_premiums, on_reserves, total = premium_sigma * premiums, reserve_sigma * reserves, premiums + reserves
    sigma = math.sqrt(on_premiums**2 + on_premiums * on_reserves + on_reserves**2) / total if total else 0.0
    volume = total * (1 - weight + weight * spread)
    return SegmentRisk(segment.name, premiums, reserves, spread, volume, premium_sigma, reserve_sigma, sigma)


def _geographical_factor(rows: Sequence[SegmentVolume]) -> float:
    """DIV of Annex III: the sum of the regions' squared shares."""
    regions = {row.region for row in rows}
    if None in regions and len(regions) > 1:
        raise InputError(f"some rows of {rows[0].segment} have a region and some have none. Enter it on all, or none.")
    sizes = [sum(_measures([row for row in rows if row.region == region])) for region in sorted(regions, key=str)]
    return sum(size**2 for size in sizes) / sum(sizes) ** 2 if any(sizes) else 1.0


def _doubts(segment: Segment, rows: Sequence[SegmentVolume], regime: Regime) -> list[str]:
    unsettled = segment.non_proportional_factor < 1 and all(
        row.non_proportional is None and row.premium_sigma is None for row in rows
    )
    doubts = {
        f"The reserves of {segment.name} are negative, and count as zero.": sum(row.reserves for row in rows) < 0,
        f"The premiums of {segment.name} are negative, and count as zero.": (
            sum(row.premiums for row in rows) < 0 and not _measures(rows)[0]
        ),
        f"From 2027 {segment.name} gets the adjustment factor for non-proportional reinsurance only if it has such "
        "cover, and none is assumed. Enter yes or no in the column non_proportional.": (
            regime == "2027" and unsettled and _measures(rows)[0]
        ),
    }
    return [doubt for doubt, found in doubts.items() if found]
