"""The whole insurer's SCR: its error over 20 seeds, its time and memory, and plain nested simulation to that error.

The first run also computes the nested reference, which takes about two minutes of processor time and is then kept.
"""

import math
import time

import numpy as np

from benchmarks.harness import best_time, peak_memory_mb, show
from benchmarks.insurer_cases import LEVEL, MARKET, nested_reference, whole_insurer
from benchmarks.life_cases import CURVE, curve_cells
from xlsolv.balance_sheet import BalanceSheet, Curves, Discounting, Move
from xlsolv.functions.arguments import prepare
from xlsolv.functions.calls import compute
from xlsolv.lsmc.capital import lsmc_scr
from xlsolv.lsmc.nested import nested_scr
from xlsolv.lsmc.settings import Settings
from xlsolv.lsmc.valuation import value_scenarios
from xlsolv.parallel import thread_count
from xlsolv.sample_insurer import sample_insurer

SEEDS = range(1, 21)


def whole_call():
    """LSMC_SCR from cells, with its explanation and the standard formula's charges."""
    tables = sample_insurer(CURVE, 2000).tables()
    book = (tables[name] for name in ("assumptions", "model_points", "mortality"))
    rest = curve_cells(CURVE), MARKET, None, tables["assets"], tables["liabilities"]
    compute(prepare("LSMC_SCR", [*book, None, None, *rest]))


def linked_call():
    compute(prepare("LSMC_SCR", [None] * 5 + [curve_cells(CURVE), MARKET]))


def plain_nested(model, reference, error):
    """The fewest seconds to this root mean square error with random scenarios: on our buckets, and line by line.

    Plain means no Sobol points, aiming or screening, but the same kernels, antithetic pairs and the best split.
    N scenarios of n pairs have the squared error p (1 - p) / (N density^2) + (bias / n)^2. The times are scaled up
    from a few thousand scenarios, and the revaluation of lines and policies is credited with all threads.
    """
    pairs = max(math.ceil(math.sqrt(3) * abs(reference["bias"]) / error), 2)
    count = LEVEL * (1 - LEVEL) / reference["density"] ** 2 / (error**2 - (reference["bias"] / pairs) ** 2)
    show(f"Plain nested simulation needs {pairs} pairs in each of so many scenarios", count / 1e6, "million")
    each = best_time(lambda: value_scenarios(model, model.scenarios(8192, 1, 0), pairs, 1), 2) / 8192
    insurer = sample_insurer(CURVE, 2000)
    sheet = BalanceSheet(insurer.assets, insurer.liabilities, Discounting({"EUR": Curves(CURVE)})).valued()
    move = Move(curves={"EUR": Curves(CURVE)}, spreads=0.01, indices={"equity": -0.1}, currencies={"USD": 0.1})

    def revalue():
        model.life.fund_values(sheet.revalue(move).assets_after)
        for policies in model.life.protection:
            policies.project(CURVE)

    lines = best_time(revalue, 20) / thread_count()
    return count * each, count * (each + lines)


def screened_nested(model, error):
    """The seconds that NESTED_SCR would take to this standard error, scaled up from a run of few pairs."""
    start = time.perf_counter()
    run = nested_scr(model, scenarios=2**17, pairs=64, base_pairs=4096)
    return (time.perf_counter() - start) * (run.scr.std_error / error) ** 2


def main():
    print(f"{thread_count()} threads")
    model = whole_insurer()
    reference = nested_reference(model)
    scr, seconds, runs = reference["scr"], [], []
    show(f"Nested SCR (standard error {reference['std_error'] / 1e6:.2f})", scr / 1e6, "million")
    show("  share of its tail that crossed from the edge of a screening", 100 * reference["late"], "%", at_most=0.5)
    for seed in SEEDS:
        start = time.perf_counter()
        runs.append(lsmc_scr(whole_insurer(), Settings(seed=seed)).scr)
        seconds.append(time.perf_counter() - start)
    values = np.array([run.value for run in runs])
    error = math.sqrt(np.mean((values - scr) ** 2))
    show("20 seeds: mean", values.mean() / 1e6, "million")
    show("  root mean square error", 100 * error / scr, "%", at_most=1)
    show("  mean quoted standard error", 100 * np.mean([run.std_error for run in runs]) / scr, "%")
    show("  intervals that cover", sum(run.low <= scr <= run.high for run in runs), at_least=17)
    show("  time, from the tables to the SCR", each := float(np.median(seconds)), "s", at_most=30)
    on_buckets, by_line = plain_nested(model, reference, error)
    show("  on the model's own buckets, it takes so many times as long", on_buckets / each, "x", at_least=100)
    show("  revaluing every line and policy instead", by_line / each, "x")
    show("NESTED_SCR, with its Sobol points and screening", screened_nested(model, error) / each, "x")
    show("LSMC_SCR from cells, with all its tables", best_time(whole_call, 2), "s", at_most=30)
    show("  peak memory", peak_memory_mb("from benchmarks.insurer import *\nwhole_call()"), "MB", at_most=1000)
    show("LSMC_SCR of the unit-linked sample with market", best_time(linked_call, 4), "s", at_most=1.5)


if __name__ == "__main__":
    main()
