"""The sample insurer under the internal model, and its SCR by nested simulation without any proxy."""

import hashlib
import json
import math
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.life_cases import CURVE
from xlsolv.internal_model import Choices, InsurerModel
from xlsolv.life.defaults import DEFAULT_MARKET
from xlsolv.parallel import map_blocks
from xlsolv.real_world import shipped_law
from xlsolv.sample_insurer import sample_insurer
from xlsolv.standard_formula.one_year import insurance_risks

LAW = shipped_law().joined(insurance_risks())
LEVEL = 0.995
MARKET = "a=0.77; sigma=0.0127; b=0.0146; eta=0.0077; rho=-0.85; equity_vol=20%; property_vol=11%"
_SETS, _SCENARIOS, _SEED = 64, 2**16, 1000
_ROUNDS = ((1.0, 1), (0.05, 4), (0.012, 32))
"""The share of the scenarios, the worst so far, that each round values, and on how many new pairs."""


def whole_insurer(curve=CURVE, asset_lines=2000, model_points=200, choices=None):
    insurer = sample_insurer(curve, asset_lines, model_points)
    tables = insurer.assets, insurer.liabilities, insurer.book
    return InsurerModel.of(curve, DEFAULT_MARKET, LAW, *tables, choices or Choices())


def _nested_set(model, replicate):
    """By round, minus AC1 of each scenario; and the share of the tail that a round only just kept."""
    shocks, chosen = model.scenarios(_SCENARIOS, _SEED, replicate), np.arange(_SCENARIOS)
    exact, losses, places = model.exact_value(shocks), np.zeros((len(_ROUNDS), _SCENARIOS)), []
    for number, (share, pairs) in enumerate(_ROUNDS):
        if number:
            chosen = chosen[np.argsort(-losses[number - 1, chosen])[: round(share * _SCENARIOS)]]
            losses[number] = losses[number - 1]
            places.append(np.zeros(_SCENARIOS))
            places[-1][chosen] = np.arange(len(chosen)) / len(chosen)
        rows, key = np.repeat(shocks[chosen], pairs, axis=0), len(_ROUNDS) * replicate + number
        key = int(np.random.SeedSequence([_SEED, key]).generate_state(1, np.uint64)[0])
        simulated = model.simulated_values(rows, key, np.arange(len(rows))).reshape(-1, pairs).mean(axis=1)
        losses[number, chosen] = -exact[chosen] - simulated
    in_tail = losses[-1] > np.quantile(losses[-1], LEVEL)
    return losses, float((np.max(places, axis=0)[in_tail] > 0.75).mean())


def nested_reference(model):
    """The SCR on four million scenarios. It is kept in the temporary folder for as long as the model gives the same.

    Also its standard error, the bias of a nested SCR on one pair, the loss's density at the SCR, and the share of the
    tail that was in the last quarter of those kept by some round, which bounds what the screening may have lost.
    """
    shocks = model.scenarios(64, 1, 0)
    values = model.exact_value(shocks) + model.simulated_values(shocks, 1, np.arange(64))
    digest = hashlib.sha256(repr((np.round(values, -2).tolist(), _SETS, _SCENARIOS, _ROUNDS)).encode()).hexdigest()
    file = Path(tempfile.gettempdir()) / f"xlsolv-nested-reference-{digest[:12]}.json"
    if not file.exists():
        today = model.value_today(2**16, _SEED)
        sets, late = zip(*map_blocks(partial(_nested_set, model), range(_SETS)), strict=True)
        losses = today.value + np.array(sets)
        scr, rough = (float(np.quantile(losses[:, number], LEVEL)) for number in (2, 1))
        spread = np.quantile(losses[:, -1], LEVEL, axis=1).std(ddof=1) / math.sqrt(_SETS)
        reference = {
            "scr": scr,
            "std_error": math.hypot(spread, today.std_error),
            "bias": (rough - scr) / (1 / _ROUNDS[1][1] - 1 / _ROUNDS[2][1]),
            "density": float((np.abs(losses[:, -1] / scr - 1) < 0.02).mean() / (0.04 * scr)),
            "late": float(np.mean(late)),
        }
        file.write_text(json.dumps(reference))
    return json.loads(file.read_text())
