"""Whether a model's 1-in-200 shocks are far below history's. No test of the simulation can see that.

The yardstick is the law that ships, which is fitted to the markets' history, and for the insurance risks the standard
formula. It does not depend on the user's inputs, so no input can lower it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.internal_model.economy import Economy
from xlsolv.internal_model.setting import EQUITY
from xlsolv.real_world import Risk, RiskLaw, shipped_law

LEAST_SHARE = 0.6
"""Of the yardstick. A calibration to a calm decade stays above it; one that is halved does not."""
_MATURITIES = (1, 5, 10, 20)
_BOTH_WAYS = ("currency", "lapse")


@dataclass(frozen=True)
class ShockCheck:
    """One factor's 1-in-200 change in one direction, as decimals."""

    factor: str
    direction: str
    model: float
    yardstick: float
    worst_year: float | None
    unit: str

    @property
    def share(self) -> float:
        return self.model / self.yardstick + 0.0

    @property
    def passed(self) -> bool:
        return self.share >= LEAST_SHARE


def check_law(law: RiskLaw, standard: RiskLaw, unshocked: Iterable[str] = ()) -> list[ShockCheck]:
    """The factors of ``law``, and those that a book bears although the law lacks them.

    ``standard`` holds the standard formula's insurance risks.
    """
    checks, left_out = [], set(unshocked)
    if law.yields or "yields" in left_out:
        known = [risk.maturity or 0.0 for risk in law.yields] or [0.0]
        for maturity in _MATURITIES:
            ends = np.array([(risk.down, risk.up) for risk in law.yields] or [(0.0, 0.0)])
            down, up = (float(np.interp(maturity, known, end)) for end in ends.T)
            checks += _compared(f"yield_{maturity}Y", down, up)
    for risk in law.risks:
        if risk.kind != "yield":
            checks += _compared(risk.name, risk.down, risk.up, standard.risks)
    return checks + [check for name in sorted(left_out) for check in _compared(name, 0.0, 0.0, standard.risks)]


def check_members(law: RiskLaw, members: Iterable[tuple[str, str]]) -> list[ShockCheck]:
    """The ratings and governments that have a history of their own, but take another row in ``law``.

    A row corporate that is fitted to investment grade passes for itself, and is far too mild for a B bond.
    """
    taken = {
        shipped_law().factor_for(family, member): law.risk(law.factor_for(family, member))
        for family, member in members
        if family in ("corporate", "sovereign")
    }
    return [
        check
        for name, risk in taken.items()
        if name not in law.factors and "_" in name
        for check in _compared(name, risk.down, risk.up)
    ]


def check_economy(economy: Economy, scenarios: FloatArray) -> list[ShockCheck]:
    """The spot rates of the CIR setting, from their mean; with a curve, also the fall of the fund's equity."""
    checks = []
    for maturity in _MATURITIES:
        moves = economy.spot_move(scenarios[: 2**17], maturity)
        checks += _compared(f"yield_{maturity}Y", *np.quantile(moves - moves.mean(), [0.005, 0.995]))
    if economy.market_consistent and economy.equity_share:
        checks += _compared("equity", *np.quantile(scenarios[: 2**17, EQUITY], [0.005, 0.995]) / economy.equity_share)
    return checks


def history_doubt(checks: Sequence[ShockCheck]) -> str:
    """A warning with the mildest of the shocks that fail; empty if none does."""
    failed = [check for check in checks if not check.passed]
    if not failed:
        return ""
    worst = min(failed, key=lambda check: check.share)
    model, yardstick = (
        f"{1e4 * abs(shock):.0f} bp" if worst.unit == "bp" else f"{abs(shock):.1%}"
        for shock in (worst.model, worst.yardstick)
    )
    source = "history" if worst.worst_year is not None else "the standard formula"
    return (
        f"The shocks are too mild, so the SCR is probably too low: the 1-in-200 {worst.direction} of {worst.factor} "
        f"is {model}, where {source} gives {yardstick}. See the output history, in which {len(failed)} of "
        f"{len(checks)} shocks fail. RISK_CALIBRATE gives risks that fit history."
    )


def _compared(name: str, down: float, up: float, insurance: Sequence[Risk] = ()) -> list[ShockCheck]:
    """In each direction in which the factor usually hurts an insurer."""
    known = {risk.name: risk for risk in (*shipped_law().risks, *insurance)}
    if (usual := known.get(name) or known.get(name.partition("_")[0])) is None:
        return []
    both = usual.kind == "yield" or usual.name in _BOTH_WAYS
    falls = usual.name in ("equity", "property")
    unit = "bp" if usual.kind in ("yield", "spread") or usual.name == "catastrophe" else "%"
    worst = usual.worst or (None, None)
    sides = [("fall", down, usual.down, worst[0])] * (both or falls) + [("rise", up, usual.up, worst[1])] * (not falls)
    return [ShockCheck(name, side, float(own), yardstick, year, unit) for side, own, yardstick, year in sides]
