"""Default and migration of the assets' issuers, as a factor for each portfolio.

The spread factors are those of a constant rating, so a change of rating is a further risk and is not counted twice.
A downgraded bond is revalued at the difference of today's spreads between the two ratings.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray, IntArray
from xlsolv.balance_sheet import Assets, classes
from xlsolv.balance_sheet.bonds import Bonds
from xlsolv.balance_sheet.findings import Finding, doubt
from xlsolv.balance_sheet.lines import group_numbers, is_blank, single_name
from xlsolv.credit import Migration
from xlsolv.credit.migration_loss import ILLUSTRATIVE_TRANSITIONS, MigrationLoss, basel_correlation
from xlsolv.errors import InputError
from xlsolv.internal_model.insurer.holdings import is_sovereign, steps
from xlsolv.ltg.fundamental_spread import RECOVERY, STEPS

_COUNTERPARTIES = ("cash", "reinsurance", "cedant_deposit", "receivable", "overdue_receivable")
_OWN_LGDS = {"covered_bond": 0.1125, "reinsurance": 0.5}
"""Art. 161(1)(d) of Regulation 575/2013, and Art. 192(2) of Delegated Regulation 2015/35."""


@dataclass(frozen=True)
class CreditBasis:
    """The assumptions on default and migration. None of the defaults is calibrated."""

    transitions: Sequence[Sequence[float]] = ILLUSTRATIVE_TRANSITIONS
    """From each rating, AAA to CCC, to each rating and default."""
    spreads: Sequence[float] = (0.004, 0.0055, 0.008, 0.0115, 0.022, 0.036, 0.09)
    """Today's, by rating."""
    lgd: float = 1 - RECOVERY
    """The share lost in a default, where a line has no lgd. By default that of the fundamental spread (Art. 54(2))."""
    spread_correlation: float = 0.5
    """Of the factor behind all defaults with the corporate spreads."""

    def __post_init__(self) -> None:
        if Migration.of(self.transitions).matrix.shape[1] != STEPS + 1 or len(self.spreads) != STEPS:
            raise InputError("the transitions and spreads must be those of the seven ratings AAA to CCC. Give these.")
        if not (0 <= self.lgd <= 1 and -1 <= self.spread_correlation <= 1):
            raise InputError("lgd must be from 0 to 100%, and spread_correlation from -100% to 100%. Correct them.")


def may_default(assets: Assets) -> BoolArray:
    """Bonds and loans other than sovereign ones, and the counterparties that have a rating or a pd."""
    assessed = ~is_blank(assets.rating) | ~np.isnan(assets.pd) | assets.is_in("overdue_receivable")
    exposed = assets.is_in(*classes.BONDS_AND_LOANS) & ~is_sovereign(assets) | assets.is_in(*_COUNTERPARTIES) & assessed
    return np.asarray(exposed & (assets.value > 0) & (assets.pd != 0))


def default_doubts(assets: Assets, borne: BoolArray) -> list[Finding]:
    held = borne & (assets.value > np.nan_to_num(assets.collateral)) & (assets.pd != 0)
    return [
        doubt(
            held & assets.is_in(*_COUNTERPARTIES) & ~may_default(assets) & ~is_blank(assets.issuer),
            "this counterparty has neither a rating nor a pd, so its default is not modelled. Enter one of them.",
        ),
        doubt(held & assets.is_in(*classes.DERIVATIVES), "the default of a derivative's counterparty is not modelled."),
    ]


@dataclass(frozen=True, eq=False)
class DefaultRisk:
    """Each factor is the year's loss less its mean, as a share of the value of one portfolio's exposed lines.

    The mean is left out because the year's income from spreads, which pays for it, is left out too.
    """

    factors: tuple[str, ...]
    loss: MigrationLoss
    exposure: FloatArray
    spread_correlation: float

    @classmethod
    def of(cls, bonds: Bonds, factors: Sequence[str | None], basis: CreditBasis) -> Self:
        """``factors`` names that of each asset line, or is None for a line that cannot default."""
        assets, named = bonds.assets, np.array(factors, dtype=object)
        lines = np.flatnonzero(~is_blank(named))
        portfolio, first = group_numbers(named[lines].tolist())
        transitions, grade = _grades(steps(assets)[lines], assets.pd[lines], basis)
        issuers = enumerate(assets.issuer[lines].tolist())
        name, _ = group_numbers(single_name(issuer) if issuer else line for line, issuer in issuers)
        exposure, firsts = group_numbers(zip(name.tolist(), grade.tolist(), strict=True))
        losses = np.zeros((len(firsts), len(first), STEPS + 1))
        np.add.at(losses, (exposure, portfolio), _losses_by_state(bonds, basis)[lines])
        rho, by_state = basel_correlation(transitions[:, -1]), np.ascontiguousarray(losses.swapaxes(1, 2))
        loss = MigrationLoss.of(transitions, rho, name[firsts], grade[firsts], by_state)
        values = np.bincount(portfolio, assets.value[lines]).astype(float)
        return cls(tuple(named[lines][first]), loss, values, basis.spread_correlation)

    def shocks(self, spreads: FloatArray | None, normals: FloatArray, key: int) -> FloatArray:
        """By scenario and factor, from the normal score of the ``spreads`` and two further columns of normals."""
        factor = normals[:, 0]
        if spreads is not None:
            factor = self.spread_correlation * spreads + math.sqrt(1 - self.spread_correlation**2) * factor
        return np.asarray((self.loss.simulate(factor, normals[:, 1], key) - self.loss.expected) / self.exposure)


def _grades(step: IntArray, pd: FloatArray, basis: CreditBasis) -> tuple[FloatArray, IntArray]:
    """The rows of transitions in use, and each line's. A line's own pd, to two digits, replaces its rating's."""
    matrix = Migration.of(basis.transitions).matrix
    own = [None if math.isnan(chance) else float(f"{chance:.2g}") for chance in pd.tolist()]
    grade, first = group_numbers(zip(step.tolist(), own, strict=True))
    rows = matrix[step[first]]
    for row, chance in zip(rows, (own[line] for line in first), strict=True):
        if chance is not None:
            row[:] = np.append(row[:-1] / row[:-1].sum() * (1 - chance), chance)
    return rows, grade


def _losses_by_state(bonds: Bonds, basis: CreditBasis) -> FloatArray:
    """By asset line, the loss if it ends the year in each rating, and then in default."""
    assets, spreads = bonds.assets, np.array(basis.spreads)
    duration = np.where(np.isnan(bonds.spread_duration), bonds.duration, bonds.spread_duration)
    duration = np.where(bonds.sensitive & assets.is_in(*classes.BONDS_AND_LOANS), duration, 0.0)
    migration = -assets.value[:, None] * np.expm1((spreads[steps(assets), None] - spreads) * duration[:, None])
    share = np.where(assets.is_in(*_OWN_LGDS), np.minimum(assets.by_class(_OWN_LGDS), basis.lgd), basis.lgd)
    unsecured = np.maximum(assets.value - np.nan_to_num(assets.collateral), 0.0)
    default = np.where(np.isnan(assets.lgd), share * unsecured, np.minimum(assets.lgd, assets.value))
    # No downgrade costs more than a default.
    return np.column_stack([np.minimum(migration, default[:, None]), default])
