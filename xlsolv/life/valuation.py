"""The value of a life book, today and under shocks, on common random numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.errors import InputError, NumericalError
from xlsolv.esg import Drivers, simulate_pairs
from xlsolv.esg.sampling import BATCH_PAIRS, simulate_batch
from xlsolv.life.accounts import Accounts
from xlsolv.life.blocks import Block, OwnBlock, SavingsBlock
from xlsolv.life.cohorts import SHADOW
from xlsolv.life.model import LifeModel
from xlsolv.life.protection import Projection, Protection
from xlsolv.life.shock import NO_SHOCK, Shock
from xlsolv.life.unit_linked import LifeStress
from xlsolv.parallel import map_blocks
from xlsolv.results import Estimate

DEFAULT_PATHS = 10_000
LEAK_LIMIT = 0.001
MAX_COHORT_YEARS = 2 * 10**12
"""Of paths times shocks times the years of all cohorts: about half an hour on one core."""
FIGURES = ("best_estimate", "guaranteed", "discretionary", "tvog", "pvfp", "leak", "assets", "reserve", "recoverable")
_LEAST_BATCHES = 10
_GROUPING_PAIRS = 64


@dataclass(frozen=True)
class Simulation:
    """The paths come in independent batches, whose spread gives the standard errors."""

    paths: int = DEFAULT_PATHS
    seed: int = 1

    @property
    def batches(self) -> int:
        return max(self.paths // (2 * BATCH_PAIRS), _LEAST_BATCHES)

    @property
    def pairs(self) -> int:
        """In a batch."""
        return math.ceil(self.paths / 2 / self.batches)

    def drivers(self, model: LifeModel, batch: int, pairs: int | None = None) -> Drivers:
        key = int(np.random.SeedSequence([self.seed]).generate_state(1, np.uint64)[0])
        return simulate_batch(model.market, model.times, key, batch, pairs or self.pairs)


DEFAULT_SIMULATION = Simulation()


@dataclass(frozen=True, eq=False)
class BlockValue:
    """A simulated block under one shock."""

    block: Block
    assets: float
    mean: Accounts
    """By year."""
    discounted: Accounts
    """By batch and year: the mean of each line times the deflator."""

    @property
    def pvfp(self) -> FloatArray:
        """By batch, as are the next two."""
        return np.asarray(self.discounted.profit.sum(axis=1))

    @property
    def best_estimate(self) -> FloatArray:
        """From the policies' cash flows, and not from the profits: so the leak is a check of both."""
        return self.assets - self.pvfp if isinstance(self.block, OwnBlock) else self.discounted.outgo.sum(axis=1)

    @property
    def discretionary(self) -> FloatArray:
        return np.asarray(self.discounted.bonuses.sum(axis=1))

    @property
    def leak(self) -> FloatArray:
        return self.assets - self.best_estimate - self.pvfp


def simulate(model: LifeModel, shocks: Sequence[Shock], simulation: Simulation) -> list[dict[str, BlockValue]]:
    """For each shock, the value of each simulated block. All shocks see the same random numbers."""
    if not model.blocks:
        return [{} for _ in shocks]
    cohort_years = model.cohort_years
    if cohort_years * len(shocks) * simulation.paths > MAX_COHORT_YEARS:
        raise InputError(
            f"{len(shocks) * simulation.paths:,} paths for {cohort_years:,} years of cohorts is past the limit of "
            f"{MAX_COHORT_YEARS:.0e} for their product. Use fewer paths, or fewer different crediting rules."
        )
    batches = list(map_blocks(partial(_batch, model, shocks, simulation), range(simulation.batches)))
    return [
        {
            block.name: _block_value(block, shock, np.array([batch[row][column] for batch in batches]))
            for column, block in enumerate(model.blocks)
        }
        for row, shock in enumerate(shocks)
    ]


def _batch(model: LifeModel, shocks: Sequence[Shock], simulation: Simulation, batch: int) -> list[list[FloatArray]]:
    return _means(model, shocks, simulation.drivers(model, batch))


def _means(model: LifeModel, shocks: Sequence[Shock], drivers: Drivers) -> list[list[FloatArray]]:
    """By shock and block: the mean accounts, and the mean discounted accounts."""
    today, means = model.scenarios(drivers), []
    for shock in shocks:
        same = shock.curve is None and np.all(shock.rate_vol == 1) and np.all(shock.equity_vol == 1)
        paths, row = today if same else model.scenarios(drivers, shock), []
        for block in model.blocks:
            accounts = block.project(paths, shock)
            row.append(
                np.array([np.einsum("ltp->lt", accounts) / accounts.shape[2], block.discounted(accounts, paths)])
            )
        means.append(row)
    return means


def _block_value(block: Block, shock: Shock, means: FloatArray) -> BlockValue:
    if not np.isfinite(means).all():
        raise NumericalError(f"some paths of {block.name} are not finite. Check the size of rates and volatilities.")
    mean, discounted = Accounts(*means[:, 0].mean(axis=0)), Accounts(*means[:, 1].swapaxes(0, 1))
    return BlockValue(block, float(np.mean(block.assets(shock))), mean, discounted)


def _on_drivers(model: LifeModel, drivers: Drivers) -> dict[str, BlockValue]:
    means = zip(model.blocks, _means(model, [NO_SHOCK], drivers)[0], strict=True)
    return {block.name: _block_value(block, NO_SHOCK, mean[None]) for block, mean in means}


@dataclass(frozen=True, eq=False)
class ValuedBook:
    """A book's value today."""

    model: LifeModel
    simulated: Mapping[str, BlockValue]
    certain: Mapping[str, BlockValue]
    """On the one path without volatility, on which every asset earns the forward rates."""
    fixed: Mapping[str, tuple[Protection, Projection]]

    @property
    def names(self) -> list[str]:
        return [*self.simulated, *self.fixed]

    def figure(self, name: str, block: str | None = None) -> Estimate:
        """One of ``FIGURES``, for a block or for the whole book."""
        parts = [self._by_batch(each)[name] for each in ([block] if block else self.names)]
        total = np.atleast_1d(sum(parts))
        error = total.std(ddof=1) / math.sqrt(len(total)) if len(total) > 1 else 0.0
        return Estimate(float(total.mean()), float(error))

    def _by_batch(self, block: str) -> dict[str, FloatArray | float]:
        if block in self.simulated:
            value = self.simulated[block]
            best, bonuses, tvog = value.best_estimate, value.discretionary, self.certain[block].pvfp - value.pvfp
            figures = (
                best,
                best - bonuses,
                bonuses,
                tvog,
                value.pvfp,
                value.leak,
                value.assets,
                value.block.reserve,
                0.0,
            )
            return dict(zip(FIGURES, figures, strict=True))
        policies, projection = self.fixed[block]
        fixed = float(projection.best_estimates.sum())
        assets, recoverable = policies.backing(projection), float(projection.recoverables.sum())
        amounts = fixed, fixed, 0.0, 0.0, assets - fixed, 0.0, assets, policies.reserve, recoverable
        return dict(zip(FIGURES, amounts, strict=True))

    @property
    def warnings(self) -> tuple[str, ...]:
        return *self.model.warnings, leak_doubt([self.simulated])


def leak_share(values: Mapping[str, BlockValue]) -> float:
    """The leak over the assets of the simulated blocks, or over the value of their premiums if that is larger."""
    assets = sum(value.assets for value in values.values())
    size = max(assets, sum(value.discounted.premiums.sum(axis=1).mean() for value in values.values()))
    return float(sum(value.leak.mean() for value in values.values()) / size) if size else 0.0


def leak_doubt(runs: Sequence[Mapping[str, BlockValue]]) -> str:
    worst = max(abs(leak_share(values)) for values in runs)
    return (
        f"The leak is {worst:.2%} of the assets, above {LEAK_LIMIT:.1%}: the best estimate and the future profits do "
        "not add up to the assets. Use more paths." * (worst > LEAK_LIMIT)
    )


def value_book(model: LifeModel, simulation: Simulation = DEFAULT_SIMULATION) -> ValuedBook:
    """The best estimate and future profits of each block."""
    still = model.market.scaled(rates=0.0, equity=0.0, estate=0.0)
    certain = _on_drivers(model, simulate_pairs(still, model.times, 0, [0])) if model.blocks else {}
    fixed = {policies.product: (policies, policies.project(model.curve)) for policies in model.protection}
    return ValuedBook(model, simulate(model, [NO_SHOCK], simulation)[0], certain, fixed)


def grouping_error(grouped: LifeModel, ungrouped: LifeModel, simulation: Simulation = DEFAULT_SIMULATION) -> float:
    """The best estimate of the cohorts less that of the single policies, on a few common paths."""
    drivers = simulation.drivers(grouped, 0, _GROUPING_PAIRS)
    first, second = (_on_drivers(model, drivers).values() for model in (grouped, ungrouped))
    return float(sum(value.best_estimate[0] for value in first) - sum(value.best_estimate[0] for value in second))


def one_path(model: LifeModel, number: int, simulation: Simulation) -> tuple[FloatArray, dict[str, Accounts]]:
    """The deflator and each block's accounts on one of the valuation's paths, counted from 1."""
    batch, path = divmod(number - 1, 2 * simulation.pairs)
    paths = model.scenarios(simulation.drivers(model, batch))
    accounts = {block.name: Accounts(*block.project(paths, NO_SHOCK)[..., path]) for block in model.blocks}
    return paths.deflator[:, path], accounts


def harmed_cohorts(
    model: LifeModel, block: SavingsBlock, stresses: Mapping[str, LifeStress], simulation: Simulation
) -> tuple[FloatArray, dict[str, BoolArray]]:
    """Each cohort's best estimate, and for each stress the cohorts whose best estimate it raises.

    A shadow of each cohort is stressed beside the unstressed book, so that the fund's returns stay as they are.
    One batch of paths settles the signs.
    """
    paths = model.scenarios(simulation.drivers(model, 0, BATCH_PAIRS))
    shadowed, base = replace(block, cohorts=block.cohorts.with_shadows()), block.cohort_values(paths, NO_SHOCK)
    exposed = {block.name: np.tile([False, True], len(block.cohorts))}

    def is_harmed(stress: LifeStress) -> BoolArray:
        values = shadowed.cohort_values(paths, Shock(life=stress, exposed=exposed))
        return np.asarray(values[1::2] / SHADOW > values[::2])

    return base, dict(zip(stresses, map_blocks(is_harmed, list(stresses.values()), local=True), strict=True))
