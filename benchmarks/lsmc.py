"""The speed and memory of the internal model, beside NumPy vectorised over paths."""

import itertools
import os
from functools import partial

import numpy as np

from benchmarks.harness import best_time, peak_memory_mb, show
from benchmarks.lsmc_cases import mixed_portfolio
from xlsolv.functions.arguments import prepare
from xlsolv.functions.calls import compute
from xlsolv.internal_model import Economy, Model
from xlsolv.internal_model.paths import simulate_years
from xlsolv.internal_model.paths_numpy import simulate_years_numpy
from xlsolv.life import UnitLinked
from xlsolv.lsmc.capital import lsmc_scr
from xlsolv.lsmc.explanation import explain
from xlsolv.lsmc.valuation import BLOCK_PAIRS, nested_pvfp
from xlsolv.parallel import map_blocks, thread_count

PAIRS, YEARS = 25_000, 20
ECONOMY = Economy()
START = ECONOMY.dynamics(risk_neutral=True), ECONOMY.first_rate, ECONOMY.pull, YEARS
NO_SHOCK = [0, 0, 0, 0]


def numpy_paths() -> None:
    random = np.random.default_rng(1)
    simulate_years_numpy(*START, PAIRS, (random.standard_normal((2, PAIRS)) for _ in itertools.count()))


def kernel_paths() -> None:
    blocks = np.split(np.arange(PAIRS), range(BLOCK_PAIRS, PAIRS, BLOCK_PAIRS))
    list(map_blocks(partial(simulate_years, *START, 1), blocks))


def mixed_model(points: int) -> Model:
    return Model(product=UnitLinked(mixed_portfolio(points)))


def default_run() -> None:
    compute(prepare("LSMC_SCR", []))


def calibrated_run() -> None:
    curve = [["maturity", "spot"], [1, 0.0208], [5, 0.0248], [10, 0.0286], [20, 0.0321], [60, 0.033]]
    market = "a=0.77; sigma=0.0127; b=0.0146; eta=0.0077; rho=-0.85; equity_vol=20%; property_vol=11%"
    compute(prepare("LSMC_SCR", [None, None, None, None, None, curve, market]))


def main() -> None:
    print(f"{thread_count()} threads")
    default_run()
    baseline = best_time(numpy_paths, 2)
    show("NumPy, 25,000 pairs of 20 years", baseline, "s")
    show("Path kernel, times as fast", baseline / best_time(kernel_paths), "x", at_least=10)
    whole = best_time(default_run, 3)
    show("Default LSMC_SCR, explanation included", whole, "s")
    show("  as a share of NumPy's time", whole / baseline, at_most=1)
    run = "from benchmarks.lsmc import *\n"
    show("  peak memory", peak_memory_mb(run + "default_run()"), "MB", at_most=1000)
    calibrated_run()
    calibrated = best_time(calibrated_run, 3)
    show("The same portfolio with market", calibrated, "s", at_most=1.5)
    show("  as a share of the default run's time", calibrated / whole)
    show("  peak memory", peak_memory_mb(run + "calibrated_run()"), "MB", at_most=1000)
    show(
        "1,000 model points, terms to 40 years",
        best_time(lambda: explain(lsmc_scr(mixed_model(1000))), 1),
        "s",
        at_most=60,
    )

    few, many = (best_time(partial(nested_pvfp, Model(), NO_SHOCK, pairs), 2) for pairs in (50_000, 500_000))
    show("Ten times the paths: time", many / few, "x", at_most=12)
    few, many = (peak_memory_mb(run + f"nested_pvfp(Model(), NO_SHOCK, {pairs})") for pairs in (50_000, 500_000))
    show("  memory", many / few, "x", at_most=1.2)
    few, many = (best_time(partial(nested_pvfp, mixed_model(points), NO_SHOCK), 2) for points in (1000, 10_000))
    show("Ten times the model points: time", many / few, "x", at_most=12)
    few, many = (peak_memory_mb(run + f"nested_pvfp(mixed_model({points}), NO_SHOCK)") for points in (1000, 10_000))
    show("  memory", many / few, "x", at_most=1.2)

    os.environ["XLSOLV_THREADS"] = "1"
    show("On one thread: path kernel, times as fast", baseline / best_time(kernel_paths), "x", at_least=10)
    show("  default LSMC_SCR as a share of NumPy's time", best_time(default_run, 2) / baseline)


if __name__ == "__main__":
    main()
