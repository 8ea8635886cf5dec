"""Small balance sheets, and the one way to revalue them, which the model's buckets are held to."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.insurer_cases import LAW
from benchmarks.life_cases import CURVE
from xlsolv.balance_sheet import Curves, Move
from xlsolv.curves import Curve
from xlsolv.internal_model import Choices, InsurerModel
from xlsolv.life.defaults import DEFAULT_MARKET, as_assets
from xlsolv.lsmc.capital import lsmc_scr
from xlsolv.lsmc.settings import Settings
from xlsolv.sample_insurer import sample_insurer

NO_CREDIT = Choices(credit=None)


def model_of(lines=None, liabilities=None, book=None, choices=NO_CREDIT, law=LAW, curve=CURVE):
    return InsurerModel.of(curve, DEFAULT_MARKET, law, lines and assets_of(lines), liabilities, book, choices)


def assets_of(lines):
    assets = as_assets([{"portfolio": "general"} | {k: v for k, v in x.items() if k != "currency"} for x in lines])
    return replace(assets, currency=np.array([line.get("currency", "EUR") for line in lines], dtype=object))


def zero_bond(maturity, value=100.0, asset_class="eea_government", **more):
    terms = {"nominal": value / float(CURVE.discount(maturity)), "coupon": 0.0, "maturity": maturity}
    return {"asset_class": asset_class, "value": value, **terms, **more}


def scr_of(model, scenarios=2**17):
    return lsmc_scr(model, Settings(scenarios=scenarios)).scr.value


def row(model, **changes):
    assert changes.keys() <= set(model.factors)
    return np.array([[changes.get(name, 0.0) for name in model.factors]])


def loss(model, **changes):
    """Of the exact part."""
    return float(model.exact_value(row(model))[0] - model.exact_value(row(model, **changes))[0])


@functools.cache
def small_insurer():
    return sample_insurer(CURVE, 100, 20)


@functools.cache
def small_model(dynamic_va=None):
    insurer = small_insurer()
    tables = insurer.assets, insurer.liabilities, insurer.book
    return InsurerModel.of(CURVE, DEFAULT_MARKET, LAW, *tables, Choices(dynamic_va=dynamic_va))


@dataclass(frozen=True)
class Shifted(Curve):
    """A curve whose zero rates have changed as the law says."""

    today: Curve
    scores: tuple

    def log_discount(self, terms):
        terms = np.asarray(terms, dtype=float)
        changes = LAW.curve_changes(np.array([self.scores]), terms.ravel())[0] if terms.size else terms
        return self.today.log_discount(terms) - terms * changes.reshape(terms.shape)

    def instantaneous_forward(self, terms):
        return (self.log_discount(terms) - self.log_discount(np.asarray(terms) + 1e-6)) / 1e-6


def move_of(changes, curves, spread_factors):
    """The move of a scenario. ``spread_factors`` names that of each asset line, or is blank."""
    scores = tuple(changes[name] for name in ("level", "slope", "curvature"))
    return Move(
        curves={code: Curves(Shifted(curve, scores)) for code, curve in curves.items()},
        spreads=np.array([changes[name] if name else 0.0 for name in spread_factors]),
        indices={name: changes.get(name, 0.0) for name in ("equity", "property")},
        currencies={code: changes.get("currency", 0.0) for code in curves if code != "EUR"},
    )
