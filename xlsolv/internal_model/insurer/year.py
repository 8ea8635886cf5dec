"""The real-world year: its scenarios, and the moves of markets and assumptions that each scenario stands for."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtri

from xlsolv.arrays import FloatArray
from xlsolv.internal_model.insurer.curve_moves import VA, CurveMoves
from xlsolv.internal_model.insurer.defaults import DefaultRisk
from xlsolv.internal_model.insurer.dynamic_va import DynamicVa
from xlsolv.internal_model.insurer.factors import Factors, risk_of
from xlsolv.internal_model.insurer.obligations import LAPSE_RISE
from xlsolv.lsmc.streams import Stream
from xlsolv.real_world import CURVE_FACTORS, RiskLaw, tails

_ROWS = 8192
_ALMOST_ALL = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Year:
    """A scenario has a column for each factor of ``law``, and then one for the defaults of each portfolio."""

    law: RiskLaw
    sampled: RiskLaw
    """The same, with the spread that the defaults are joined to even if no asset follows it."""
    curve: CurveMoves
    default: DefaultRisk | None
    default_spread: str | None
    dynamic_va: DynamicVa | None
    reference_factors: tuple[str | None, ...]
    """Of each bond behind the dynamic VA."""

    @classmethod
    def of(
        cls,
        followed: Collection[str],
        factors: Factors,
        curve: CurveMoves,
        default: DefaultRisk | None,
        dynamic_va: DynamicVa | None,
    ) -> Self:
        """With only the factors behind the moves that are ``followed``."""
        dynamic_va = dynamic_va if VA in followed else None
        reference = tuple(factors.find(bond.family, bond.member) for bond in dynamic_va.portfolio) if dynamic_va else ()
        wanted = {*followed, *reference, *["lapse"] * (LAPSE_RISE in followed)}
        borne = [risk.name for risk in factors.law.risks if risk.name in wanted]
        spread = Factors(factors.law).find("corporate", "BBB") if default else None
        sampled = factors.law.only([*borne, spread] if spread else borne)
        return cls(sampled.only(borne), sampled, curve, default, spread, dynamic_va, reference)

    @property
    def factors(self) -> tuple[str, ...]:
        return *self.law.factors, *(self.default.factors if self.default else ())

    @property
    def move_names(self) -> tuple[str, ...]:
        return *self.factors, LAPSE_RISE, *self.curve.names

    @property
    def dimension(self) -> int:
        return self.sampled.dimension + 2 * (self.default is not None)

    def scenarios(self, count: int, seed: int, replicate: int) -> FloatArray:
        from scipy.stats import qmc

        key = Stream.REAL_WORLD_SHOCKS.key(seed, replicate)
        sequence, shocks = qmc.Sobol(self.dimension, rng=key), np.empty((count, len(self.factors)))
        for first in range(0, count, _ROWS):
            points = sequence.random(_ROWS)[: count - first]
            shocks[first : first + _ROWS] = self.scenarios_at(points, Stream.REAL_WORLD_YEAR.key(key, first))
        return shocks

    def scenarios_at(self, points: FloatArray, key: int) -> FloatArray:
        """The last two coordinates of a point are for the defaults. The names' own luck is pseudo-random."""
        law, own = self.sampled, len(self.law.factors)
        shocks, scores = np.empty((len(points), len(self.factors))), law.scores(points[:, : law.dimension])
        shocks[:, :own] = law.changes(scores)[:, [law.factors.index(name) for name in self.law.factors]]
        if self.default:
            spreads = None
            if self.default_spread:
                score = scores[:, law.factors.index(self.default_spread)]
                spreads = tails.relative_quantiles(score, law.copula_tail, None) * tails.quantile(None)
            normals = ndtri(points[:, law.dimension :].clip(1 - _ALMOST_ALL, _ALMOST_ALL))
            shocks[:, own:] = self.default.shocks(spreads, normals, key)
        return shocks

    def moves(self, shocks: FloatArray) -> FloatArray:
        """By ``move_names`` and scenario. No price falls below zero, and no share passes 1."""
        names = self.move_names
        moves = np.zeros((len(names), len(shocks)))
        np.clip(shocks.T, *self._bounds, out=moves[: shocks.shape[1]])
        if "lapse" in names:
            moves[names.index(LAPSE_RISE)] = np.maximum(moves[names.index("lapse")], 0.0)
        if self.law.yields:
            moves[-len(self.curve.names) : -1] = self.law.yield_changes(shocks)
        if self.dynamic_va:
            # A bond whose factor the law lacks takes the VA's row, which is still zero.
            moves[-1] = self.dynamic_va.change(moves[[names.index(name or VA) for name in self.reference_factors]])
        return moves

    def describe(self, shocks: FloatArray) -> list[tuple[str, str, float, str]]:
        """The moves in one row of ``shocks``: the risk, the name, the change as a decimal, and its usual unit."""
        moves = dict(zip(self.move_names, self.moves(np.atleast_2d(shocks))[:, 0].tolist(), strict=True))
        rows = [("interest", risk.name, moves[risk.name], "bp") for risk in self.law.yields]
        for name in (name for name in self.factors if name not in CURVE_FACTORS):
            unit = "bp" if risk_of(name) in ("spread", "sovereign", "catastrophe") else "%"
            rows.append((risk_of(name), name, moves[name], unit))
        return rows + [("spread", VA, moves[VA], "bp")] * (self.dynamic_va is not None)

    @cached_property
    def _bounds(self) -> tuple[FloatArray, FloatArray]:
        bounds = np.tile([-np.inf, np.inf], (len(self.factors), 1))
        for name, row in zip(self.factors, bounds, strict=True):
            if risk_of(name) == "default" or name in ("mass_lapse", "catastrophe", "longevity"):
                row[:] = -1.0, _ALMOST_ALL
            elif risk_of(name) not in ("interest", "spread", "sovereign"):
                row[0] = -_ALMOST_ALL
        return bounds[:, :1], bounds[:, 1:]
