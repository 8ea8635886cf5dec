"""The models that the engine runs: a life product in a CIR and GARCH economy, and a whole insurer."""

from xlsolv.internal_model.economy import Economy
from xlsolv.internal_model.insurer.assembly import Choices
from xlsolv.internal_model.insurer.defaults import CreditBasis
from xlsolv.internal_model.insurer.dynamic_va import DynamicVa
from xlsolv.internal_model.insurer.model import InsurerModel
from xlsolv.internal_model.martingale import Repricing, martingale_tests
from xlsolv.internal_model.model import Model, one_path
from xlsolv.internal_model.setting import MAX_YEARS
from xlsolv.internal_model.stresses import PointValues, value_under_stresses

__all__ = [
    "MAX_YEARS", "Choices", "CreditBasis", "DynamicVa", "Economy", "InsurerModel", "Model", "PointValues", "Repricing",
    "martingale_tests", "one_path", "value_under_stresses",
]  # fmt: skip
