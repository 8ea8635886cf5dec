"""Warnings of figures that are far from what the other inputs of a long-term guarantee suggest."""

import numpy as np

from xlsolv.inputs import Records
from xlsolv.ltg import ModelBonds

_LONGEST_DURATION = 60.0
_LARGE_MULTIPLE = 20
_USUAL_SPREADS = -0.03, 0.25
LARGE_CORRECTION = 0.1
"""Of a fundamental or long-term average spread, but for the worst ratings."""


def sensitivity_doubts(assets: float, of_assets: float, best_estimate: float, of_liabilities: float) -> list[str]:
    """``of_assets`` and ``of_liabilities`` are the falls in value per unit of VA."""
    doubts = []
    if of_assets <= 0:
        doubts.append("The assets do not fall as the VA rises: check the order of assets and assets_with_va.")
    if of_liabilities <= 0:
        doubts.append("The best estimate does not fall as the VA rises: check its sign.")
    for name, value, fall in (("assets", assets, of_assets), ("best estimate", best_estimate, of_liabilities)):
        if value > 0 and fall > _LONGEST_DURATION * value:
            doubts.append(
                f"The two values of the {name} imply a duration of {fall / value:.0f} years. Check them, and "
                "notional_va: 43 bp is 0.0043."
            )
    return [*doubts, scale_doubt("assets", assets, "best_estimate", best_estimate)]


def scale_doubt(name: str, amount: float, other_name: str, other: float, multiple: float = _LARGE_MULTIPLE) -> str:
    """A warning if two amounts that should be of one size are not."""
    small, large = sorted((abs(amount), abs(other)))
    if not 0 < multiple * small < large:
        return ""
    return f"{name} and {other_name} differ by a factor of {large / small:,.0f}. Check that they are in one unit."


def bond_doubts(records: Records, bonds: ModelBonds) -> list[str]:
    """Warnings of the first model bond with an implausible spread, and of the first with such a duration."""
    spreads = bonds.yields - bonds.risk_free
    odd_spreads = np.flatnonzero((spreads < _USUAL_SPREADS[0]) | (spreads > _USUAL_SPREADS[1]))
    odd_corrections = np.flatnonzero(bonds.risk_corrections > np.maximum(3 * spreads, LARGE_CORRECTION / 2))
    return [
        *(
            f"{records.place(i)}: a spread of {spreads[i]:.1%} is implausible. Check the yield and the risk-free rate."
            for i in odd_spreads[:1]
        ),
        *(
            f"{records.place(i)}: the risk correction, {bonds.risk_corrections[i]:.1%}, is far larger than the "
            "spread. Check it."
            for i in odd_corrections[:1]
        ),
        *(
            f"{records.place(i)}: a duration of {bonds.durations[i]:g} years is implausible. Give it in years."
            for i in np.flatnonzero(bonds.durations > _LONGEST_DURATION)[:1]
        ),
    ]
