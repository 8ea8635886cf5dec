"""The sample insurer under the internal model, and its SCR by nested simulation without any proxy."""

import hashlib
import json
import math
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.life_cases import CURVE
from xlsolv.internal_model import Choices, InsurerModel
from xlsolv.life.defaults import DEFAULT_MARKET
from xlsolv.lsmc.aiming import aim_at_tail, weighted_tail
from xlsolv.lsmc.valuation import value_scenarios
from xlsolv.real_world import shipped_law
from xlsolv.sample_insurer import sample_insurer
from xlsolv.standard_formula.one_year import insurance_risks

LAW = shipped_law().joined(insurance_risks())
LEVEL = 0.995
MARKET = "a=0.77; sigma=0.0127; b=0.0146; eta=0.0077; rho=-0.85; equity_vol=20%; property_vol=11%"
_SCENARIOS, _SEED, _FIRST_PAIRS = 2**20, 1000, 2
_ROUNDS = ((0.3, 4), (0.07, 20))
"""Each values again, on so many new pairs, what is within this share of the SCR plus five of its standard errors."""


def whole_insurer(curve=CURVE, asset_lines=2000, model_points=200, choices=None):
    insurer = sample_insurer(curve, asset_lines, model_points)
    tables = insurer.assets, insurer.liabilities, insurer.book
    return InsurerModel.of(curve, DEFAULT_MARKET, LAW, *tables, choices or Choices())


def _nested_losses(model, seed):
    """Minus AC1 by nested simulation, and its standard error, on paths that follow from the scenarios alone."""

    def assess(shocks, pairs=_FIRST_PAIRS):
        key = int.from_bytes(hashlib.sha256(repr((seed, pairs)).encode() + shocks[:64].tobytes()).digest()[:8])
        found = value_scenarios(model, shocks, pairs, key)
        return -found.value, found.std_error

    return assess


def _nested_figures(model):
    today, assess = model.value_today(2**15, _SEED), _nested_losses(model, _SEED)
    aimed = aim_at_tail(model, assess, _SCENARIOS, LEVEL, _SEED)
    losses, noise, quantiles, late = today.value + aimed.losses, aimed.likely_error, [], 0.0
    for share, pairs in _ROUNDS:
        quantiles.append(weighted_tail(losses, aimed.weight, LEVEL)[0])
        place = (losses - quantiles[-1]) / (share * quantiles[-1] + 5 * noise)
        kept = np.flatnonzero(np.abs(place) < 1)
        again, noise[kept] = assess(aimed.shocks[kept], pairs)
        losses[kept] = today.value + again
        crossed = ((losses - quantiles[-1]) * place < 0) & (np.abs(place) > 0.75)
        late += aimed.weight[crossed].sum() / (1 - LEVEL)
    last = replace(aimed, losses=losses).tail_measures(LEVEL)[0]
    bias = (quantiles[-1] - last.value) / (1 / _ROUNDS[-2][1] - 1 / _ROUNDS[-1][1])
    return {
        "scr": last.value - bias / _ROUNDS[-1][1],
        "std_error": math.hypot(last.std_error, today.std_error),
        "bias": bias,
        "density": float(aimed.weight[np.abs(losses / last.value - 1) < 0.02].sum() / (0.04 * last.value)),
        "late": float(late),
    }


def nested_reference(model):
    """The SCR on a million aimed scenarios. It is kept in the temporary folder for as long as the model gives the same.

    Also its standard error, the bias of a nested SCR on one pair, the loss's density at the SCR, and the share of the
    tail that crossed the quantile from the outer quarter of some round's window, which shows what screening may lose.
    """
    shocks = model.scenarios(64, 1, 0)
    values = model.exact_value(shocks) + model.simulated_values(shocks, 1, np.arange(64))
    digest = hashlib.sha256(repr((np.round(values, -2).tolist(), _SCENARIOS, _ROUNDS)).encode()).hexdigest()
    file = Path(tempfile.gettempdir()) / f"xlsolv-nested-reference-{digest[:12]}.json"
    if not file.exists():
        file.write_text(json.dumps(_nested_figures(model)))
    return json.loads(file.read_text())
