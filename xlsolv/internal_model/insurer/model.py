"""The whole insurer as a model for the capital engine.

The year is an instantaneous shock to today's balance sheet. Available capital is assets less best estimates. Its exact
part is the general assets less the fixed cash flows, term assurance and annuities. Its simulated part is the present
value of the future profits of the segregated funds and the linked policies.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import ClassVar, Self

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.balance_sheet import Assets, Curves, Discounting, Liabilities
from xlsolv.curves import Curve
from xlsolv.errors import InputError, NumericalError
from xlsolv.esg import Market, simulate_pairs
from xlsolv.internal_model.insurer.assembly import GENERAL, LINKED, Choices, assemble, fund_accounts
from xlsolv.internal_model.insurer.buckets import Buckets
from xlsolv.internal_model.insurer.curve_moves import VA, MovedCurves
from xlsolv.internal_model.insurer.factors import RISKS, risk_of
from xlsolv.internal_model.insurer.hedges import Option
from xlsolv.internal_model.insurer.obligations import life_stress
from xlsolv.internal_model.insurer.year import Year
from xlsolv.life import Book, LifeModel, Shock, Simulation
from xlsolv.life.accounts import Accounts
from xlsolv.life.segregated import CLASSES
from xlsolv.life.valuation import MAX_COHORT_YEARS
from xlsolv.lsmc.real_world import mean_with_error
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.lsmc.streams import Stream
from xlsolv.parallel import map_blocks
from xlsolv.real_world import RiskLaw
from xlsolv.results import Estimate

_PAIRS_AT_A_TIME = 512
_PROBES = 1024


@dataclass(frozen=True, eq=False)
class InsurerModel(RiskModel):
    """Make one with :meth:`of`. It holds plain arrays only, so that it can be sent to a cluster."""

    is_instantaneous: ClassVar[bool] = True

    year: Year
    buckets: Buckets
    options: tuple[Option, ...]
    life: LifeModel | None
    stresses: tuple[str, ...]
    assets: float
    """Their value today, with the reinsurers' share of the life book. The best estimates are this less AC0."""
    warnings: tuple[str, ...]
    unshocked: tuple[str, ...]
    """The factors that the balance sheet bears and the law lacks."""
    members: tuple[tuple[str, str], ...]
    """The ratings, governments and currencies that it holds, each after its family."""
    scales: Mapping[str, float] = field(default_factory=dict)
    """The regressors, each with the size beyond which it is compressed."""

    @classmethod
    def of(
        cls,
        curve: Curve | Discounting,
        market: Market | None,
        risks: RiskLaw,
        assets: Assets | None = None,
        liabilities: Liabilities | None = None,
        book: Book | None = None,
        choices: Choices | None = None,
    ) -> Self:
        """A single ``curve`` is the euro's. Without ``assets``, a book is backed by assumed ones."""
        discounting = curve if isinstance(curve, Discounting) else Discounting({"EUR": Curves(curve)})
        model = cls(*assemble(discounting, market, risks, (assets, liabilities, book), choices or Choices()))
        if not (model.life and model.life.blocks):
            return model
        moves = model.year.moves(model.scenarios(_PROBES, 0, 0))
        probes = model._aggregates(moves, model._accounts(moves))
        return replace(model, scales={name: 2 * float(probes[name].std()) for name in _independent(probes)})

    @property
    def factors(self) -> tuple[str, ...]:
        return self.year.factors

    @property
    def law(self) -> RiskLaw:
        """Of the factors that the balance sheet bears, but for default and migration."""
        return self.year.law

    @property
    def one_year_rate(self) -> float:
        return 0.0

    @property
    def regressors(self) -> tuple[str, ...]:
        return tuple(self.scales)

    @property
    def risk_groups(self) -> Mapping[str, tuple[str, ...]]:
        groups = {risk: tuple(name for name in self.factors if risk_of(name) == risk) for risk in RISKS}
        return {risk: names for risk, names in groups.items() if names}

    def describe(self, shocks: FloatArray) -> list[tuple[str, str, float, str]]:
        """The moves in one row of ``shocks``: the risk, the name, the change as a decimal, and its usual unit."""
        return self.year.describe(shocks)

    def with_static_va(self) -> Self:
        """The same factors, scenarios and regressors, with the VA held where it is today."""
        return replace(self, year=replace(self.year, dynamic_va=None))

    def scenarios(self, count: int, seed: int, replicate: int) -> FloatArray:
        return self.year.scenarios(count, seed, replicate)

    @property
    def dimension(self) -> int:
        return self.year.dimension

    def scenarios_at(self, points: FloatArray, key: int) -> FloatArray:
        return self.year.scenarios_at(points, key)

    def exact_value(self, shocks: FloatArray) -> FloatArray:
        return self.exact_parts(shocks)[0]

    def exact_parts(self, shocks: FloatArray) -> tuple[FloatArray, FloatArray]:
        moves = self.year.moves(shocks)
        accounts = self._accounts(moves)
        exact = accounts[GENERAL].copy()
        if self.life and self.life.units:
            # Linked assets beyond the units are the shareholders'.
            exact += accounts[LINKED] * (1 - self.life.units / self._today[LINKED])
        aggregates, regressors = self._aggregates(moves, accounts), np.empty((len(self.scales), len(shocks)))
        for row, (name, scale) in zip(regressors, self.scales.items(), strict=True):
            # Far out, profits are nearly linear in the aggregates. A polynomial in these would explode there.
            row[:] = scale * np.arcsinh(aggregates[name] / scale)
        return exact, regressors.T

    def value_today(self, pairs: int, seed: int) -> Estimate:
        exact = float(self.exact_value(np.zeros((1, len(self.factors))))[0])
        if not (self.life and self.life.blocks):
            return Estimate(exact, 0.0)
        simulation = Simulation(2 * pairs, seed)
        means = map_blocks(partial(_mean_profit, self.life, simulation), range(simulation.batches))
        return mean_with_error(exact + np.array(list(means)))

    def simulated_values(self, shocks: FloatArray, key: int, pair_numbers: IntArray) -> FloatArray:
        values, life = np.zeros(len(shocks)), self.life
        if not (life and life.blocks):
            return values
        is_new = np.append(True, (shocks[1:] != shocks[:-1]).any(axis=1))
        scenario, moves = np.cumsum(is_new) - 1, self.year.moves(shocks[is_new])
        accounts = self._accounts(moves)
        for rows in (slice(first, first + _PAIRS_AT_A_TIME) for first in range(0, len(shocks), _PAIRS_AT_A_TIME)):
            drivers = simulate_pairs(life.market, life.times, key, pair_numbers[rows])
            profits = life.path_profits(drivers, self._shock(life, moves, accounts, np.tile(scenario[rows], 2)))
            values[rows] = profits.reshape(2, -1).mean(axis=0)
        if not np.isfinite(values).all():
            raise NumericalError("the profits of some paths are not finite. Check the size of shocks and volatilities.")
        return values

    def one_path(self, shocks: FloatArray, path: int = 1, seed: int = 1) -> tuple[FloatArray, dict[str, Accounts]]:
        """The deflator and each simulated block's accounts by year, on one of the paths of ``nested_pvfp``."""
        if not (life := self.life) or not life.blocks:
            raise InputError("no policy here is simulated, so there is no path. Give with-profit or linked policies.")
        (number, side), moves = divmod(path - 1, 2), self.year.moves(np.atleast_2d(shocks))
        shock = self._shock(life, moves, self._accounts(moves), np.zeros(1, np.int64))
        paths = life.scenarios(simulate_pairs(life.market, life.times, Stream.NESTED.key(seed), [number]), shock)
        accounts = {block.name: Accounts(*block.shocked(paths, shock)[..., side]) for block in life.blocks}
        return paths.deflator[:, side], accounts

    def check_size(self, pairs: int) -> None:
        if self.life and 2 * pairs * self.life.cohort_years > MAX_COHORT_YEARS:
            raise InputError(
                f"{2 * pairs:,} paths for {self.life.cohort_years:,} years of cohorts is past the limit of "
                f"{MAX_COHORT_YEARS:.0e} for their product. Use fewer pairs, or fewer different crediting rules."
            )

    @cached_property
    def _today(self) -> FloatArray:
        return self._accounts(np.zeros((len(self.buckets.moves), 1)))[:, 0]

    def _accounts(self, moves: FloatArray) -> FloatArray:
        accounts = self.buckets.values(moves)
        for option in self.options:
            vol_change = moves[self.buckets.moves.index(option.vol_factor)] if option.vol_factor else 0.0
            accounts[option.account] += option.value(accounts[option.legs[0]], accounts[option.legs[1]], vol_change)
        return accounts

    def _aggregates(self, moves: FloatArray, accounts: FloatArray) -> dict[str, FloatArray]:
        """All that the simulated part depends on. Each is zero without a shock."""
        names, life = self.buckets.moves, self.life
        found = self.year.curve.summary(moves[-len(self.year.curve.names) :])
        found |= {name: moves[names.index(name)] for name in (VA, *self.stresses)}
        if life and life.units:
            found["units"] = accounts[LINKED] / self._today[LINKED] - 1
        for number, block in enumerate(life.funds if life else ()):
            rows = fund_accounts(number)
            changes = (accounts[rows] - self._today[rows, None]) / block.fund.values.sum()
            found[f"{block.name} assets"] = changes.sum(axis=0)
            found |= {f"{block.name} {name}": row for name, row in zip(CLASSES[1:], changes[1:], strict=True)}
        return found

    def _shock(self, life: LifeModel, moves: FloatArray, accounts: FloatArray, scenario: IntArray) -> Shock:
        """``scenario`` is each path's column of ``moves`` and ``accounts``, which rise from the first to the last."""
        first, last = int(scenario[0]), int(scenario[-1])
        scenario = scenario[:1] if first == last else scenario
        changes = {name: moves[self.buckets.moves.index(name), scenario] for name in self.stresses}
        curve = self.year.curve
        return Shock(
            curve=MovedCurves(life.curve, curve, moves[-len(curve.names) :, first : last + 1], scenario - first),
            rate_vol=1 + changes.get("rate_vol", 0.0),
            equity_vol=1 + changes.get("equity_vol", 0.0),
            funds={block.name: accounts[fund_accounts(number), scenario] for number, block in enumerate(life.funds)},
            units=np.maximum(accounts[LINKED, scenario] / self._today[LINKED], 0.0) if life.units else 1.0,
            life=life_stress(changes),
        )


def _mean_profit(life: LifeModel, simulation: Simulation, batch: int) -> float:
    return float(life.path_profits(simulation.drivers(life, batch)).mean())


def _independent(columns: Mapping[str, FloatArray]) -> tuple[str, ...]:
    """The names of the columns that vary, and are no linear function of earlier ones."""
    basis: dict[str, FloatArray] = {}
    for name, column in columns.items():
        rest = column - column.mean()
        for earlier in basis.values():
            rest = rest - earlier * (earlier * rest).sum()
        if rest.std() > 1e-7 * column.std() + 1e-12:
            basis[name] = rest / np.linalg.norm(rest)
    return tuple(basis)
