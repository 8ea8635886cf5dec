"""The life underwriting module (Art. 136 to 143), from the losses under its nine stresses."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsolv.balance_sheet import Discounting, Liabilities
from xlsolv.balance_sheet.lines import among, group_numbers, single_name
from xlsolv.errors import InputError, suggest
from xlsolv.regime import Regime
from xlsolv.standard_formula.aggregation import Aggregation, aggregate_by_law
from xlsolv.standard_formula.scenario import Scenario, worst
from xlsolv.standard_formula.wording import shown

LAPSE_STRESSES = ("lapse_up", "lapse_down", "mass_lapse")
LIFE_STRESSES = ("mortality", "longevity", "disability", "expense", "revision", *LAPSE_STRESSES, "catastrophe")
# These apply only to the policies whose provisions they raise, so no block's gain offsets another's loss.
_SELECTIVE = ("mortality", "longevity", *LAPSE_STRESSES, "catastrophe")
_REINSURANCE = re.compile("reins|riass|ceded|ceduto|treaty|quota.share|surplus|recover", re.IGNORECASE)


class LifeLoss(NamedTuple):
    """The loss of basic own funds on a block of policies under one stress; negative for a gain."""

    risk: str
    loss: float = 0.0
    absorbed: float = 0.0
    """The fall in the value of future discretionary benefits, which ``loss`` leaves out; negative for a rise."""
    block: str = ""


@dataclass(frozen=True, eq=False)
class LifeRisk:
    """The life SCR gross and net of loss absorption by technical provisions."""

    gross: Aggregation
    net: Aggregation
    stresses: dict[str, Scenario]
    lapse_scenario: str


def life_risk(losses: Iterable[LifeLoss], regime: Regime = "current") -> LifeRisk:
    """Add up the blocks, take the worst of the three lapse stresses on the net basis, and aggregate."""
    stresses = stress_scenarios(losses, LIFE_STRESSES, _SELECTIVE)
    lapse = worst({risk: stresses[risk] for risk in LAPSE_STRESSES})
    charged = stresses | {"lapse": stresses[lapse]}
    return LifeRisk(
        aggregate_by_law("life", {risk: stress.gross for risk, stress in charged.items()}, regime),
        aggregate_by_law("life", {risk: stress.net for risk, stress in charged.items()}, regime),
        stresses,
        lapse,
    )


def stress_scenarios(
    losses: Iterable[LifeLoss], stresses: Sequence[str], selective: Collection[str]
) -> dict[str, Scenario]:
    """The loss of all blocks under each of ``stresses``."""
    gross, absorbed = dict.fromkeys(stresses, 0.0), dict.fromkeys(stresses, 0.0)
    for row in counted_losses(losses, selective):
        if row.risk not in gross:
            raise InputError(f"'{row.risk}' is not a stress of this module. {suggest(row.risk, stresses)}")
        gross[row.risk] += row.loss
        absorbed[row.risk] += row.absorbed
    return {risk: Scenario(liability_rise=gross[risk], absorbed=absorbed[risk]) for risk in stresses}


def counted_losses(losses: Iterable[LifeLoss], selective: Collection[str] = _SELECTIVE) -> list[LifeLoss]:
    """Each block's loss under each stress, of which a ``selective`` one spares the blocks that gain."""
    return [
        row._replace(loss=0.0, absorbed=min(row.absorbed - row.loss, 0.0))
        if row.risk in selective and row.loss < 0
        else row
        for row in _by_block(losses)
    ]


def _by_block(losses: Iterable[LifeLoss]) -> list[LifeLoss]:
    """The rows of a block added up, so that its reinsurance counts (Art. 83(4)). A row without a block is one."""
    totals: dict[tuple[str, str | int], LifeLoss] = {}
    for number, row in enumerate(losses):
        key = (row.risk, single_name(row.block) or number)
        known = totals.get(key)
        totals[key] = (
            known._replace(loss=known.loss + row.loss, absorbed=known.absorbed + row.absorbed) if known else row
        )
    return list(totals.values())


def offset_doubts(losses: Iterable[LifeLoss], selective: Collection[str] = _SELECTIVE) -> tuple[str, ...]:
    """A warning for a gain that relieves nothing, though it looks like reinsurance or belongs to no block."""
    rows = [row for row in _by_block(losses) if row.risk in selective]
    harmful = {row.risk for row in rows if row.loss > 0}
    for row in rows:
        if row.loss < 0 and row.risk in harmful and (not row.block or _REINSURANCE.search(row.block)):
            return (
                f"The gain of {shown(-row.loss)} under {row.risk} offsets no loss. If it is reinsurance, give it the "
                "block of the policies that it covers; if not, name its own block.",
            )
    return ()


def cash_flow_losses(liabilities: Liabilities, discounting: Discounting) -> list[LifeLoss]:
    """The rise of each block's best estimate under each stress for which it has stressed cash flows.

    Discretionary benefits keep their value in the gross loss (Art. 83(1)(c)): their fall is what is absorbed.
    """
    if not liabilities.stressed:
        return []
    factors = liabilities.discount_factors(discounting)
    groups, first = group_numbers(liabilities.block.tolist())
    losses = []
    for risk, amounts in liabilities.stressed.items():
        given = ~np.isnan(amounts)
        affected = np.bincount(groups, given) > 0
        liabilities.refuse(
            affected[groups] & ~given,
            f"the cash flow under {risk} is blank, though others of its block are given. Enter it, and repeat the "
            "amount where the stress changes nothing.",
        )
        liabilities.refuse(
            given & (amounts != liabilities.amount) & among(liabilities.business, ("health", "non_life_health")),
            f"health business has no life stress. Leave {risk} blank, and enter the loss among the health losses.",
        )
        rises = np.where(given, amounts - liabilities.amount, 0.0) * factors
        gross = np.bincount(groups, rises * ~liabilities.discretionary).astype(float)
        absorbed = 0.0 - np.bincount(groups, rises * liabilities.discretionary)
        if risk in _SELECTIVE:
            absorbed = np.minimum(absorbed, np.maximum(gross, 0.0))
        blocks = zip(
            gross[affected].tolist(), absorbed[affected].tolist(), liabilities.block[first][affected], strict=True
        )
        losses += [LifeLoss(risk, *block) for block in blocks]
    return losses
