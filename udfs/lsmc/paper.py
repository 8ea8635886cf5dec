"""The released model as read from ranges: unit-linked policies in a CIR and GARCH economy."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.esg.swaptions import low_vol_doubt
from xlsolv.functions import Estimate, Missing, Table
from xlsolv.inputs import Records
from xlsolv.internal_model import Repricing, martingale_tests, one_path
from xlsolv.internal_model.history_check import ShockCheck, check_economy
from xlsolv.internal_model.setting import RATE_LEVEL
from xlsolv.internal_model.swaption_vols import implied_swaption_vols

from .arguments import SheetModel, assumptions_table, model_doubts, shock_array
from .subject import Subject


@dataclass(frozen=True)
class PaperSubject(Subject):
    model: SheetModel
    given: dict[str, Any] | None

    @property
    def setting(self) -> str:
        return self.model.economy.setting.name

    @property
    def doubts(self) -> list[str]:
        return model_doubts(self.model)

    def assumptions(self) -> Table:
        return assumptions_table(self.given)

    def shock_array(self, shocks: Records) -> FloatArray:
        return shock_array(shocks, self.model.economy)

    def moves(self, shocks: FloatArray) -> list[tuple[str, float, str]]:
        rates = [(f"yield_{t}Y", float(self.spot_moves(shocks[None], t)[0]), "bp") for t in (1, 5, 10, 20)]
        return [*rates, *((name, float(shock), "%") for name, shock in zip(self.model.factors, shocks, strict=True))]

    def spot_moves(self, shocks: FloatArray, maturity: int) -> FloatArray:
        return self.model.economy.spot_move(shocks, maturity)

    def level_shock(self, scenarios: FloatArray) -> FloatArray:
        return np.asarray(self.model.economy.rate_level_sd * np.eye(len(self.model.factors))[RATE_LEVEL])

    def against_history(self, scenarios: FloatArray) -> list[ShockCheck]:
        return check_economy(self.model.economy, scenarios)

    def martingales(self, pairs: int, seed: int) -> dict[str, Repricing] | Missing:
        return NO_CURVE if self.model.economy.curve is None else martingale_tests(self.model, pairs, seed)

    def swaption_vols(self, seed: int) -> tuple[list[Estimate] | Missing, str]:
        economy = self.model.economy
        if economy.curve is None:
            return NO_CURVE, ""
        vols, errors = implied_swaption_vols(economy, economy.curve, seed)
        doubt = low_vol_doubt(vols)
        return (
            [Estimate(1e4 * vol, 1e4 * error) for vol, error in zip(vols, errors, strict=True)],
            doubt and f"{doubt} The CIR model is fitted to the curve alone, so AC0 is probably too high.",
        )

    def path_columns(self, shocks: FloatArray, path: int, seed: int) -> dict[str, Any]:
        paths = one_path(self.model, shocks, path, seed)
        flows = {name: figures[:, 0] for name, figures in self.model.product.checked_cash_flows(paths).items()}
        discount, net_flow = paths.discount[:, 0], flows.pop("net_flow")
        return {
            "year": np.arange(1, len(discount) + 1),
            "fund_return": paths.fund_return[:, 0],
            "discount": discount,
            "net_flow": net_flow,
            "present_value": discount * net_flow,
        } | flows


NO_CURVE = Missing("the paper's setting reprices no curve. Give the argument curve.")
