"""What the five functions ask of a model, beyond what the engine does."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from xlsolv.arrays import FloatArray
from xlsolv.esg.swaptions import BENCHMARKS
from xlsolv.functions import Estimate, Missing, Table
from xlsolv.inputs import Records
from xlsolv.internal_model import Repricing
from xlsolv.internal_model.history_check import ShockCheck, history_doubt
from xlsolv.lsmc.risk_model import RiskModel


class Subject(ABC):
    """A model as read from ranges."""

    model: RiskModel

    @property
    @abstractmethod
    def setting(self) -> str: ...

    @property
    @abstractmethod
    def doubts(self) -> list[str]:
        """Warnings about the inputs."""

    @abstractmethod
    def assumptions(self) -> Table | Missing:
        """As used, defaults included."""

    @abstractmethod
    def shock_array(self, shocks: Records) -> FloatArray:
        """The argument ``shocks`` as rows of the model's factors."""

    @abstractmethod
    def moves(self, shocks: FloatArray) -> list[tuple[str, float, str]]:
        """One scenario for a reader: what moves, by how much as a decimal, and whether bp or % suits it."""

    @abstractmethod
    def spot_moves(self, shocks: FloatArray, maturity: int) -> FloatArray:
        """What each scenario adds to a spot rate."""

    @abstractmethod
    def level_shock(self, scenarios: FloatArray) -> FloatArray:
        """The scenario in which only the level of rates moves, by one standard deviation."""

    @abstractmethod
    def against_history(self, scenarios: FloatArray) -> list[ShockCheck]: ...

    @abstractmethod
    def martingales(self, pairs: int, seed: int) -> dict[str, Repricing] | Missing: ...

    @abstractmethod
    def swaption_vols(self, seed: int) -> tuple[list[Estimate] | Missing, str]:
        """The normal vols of the benchmark swaptions in basis points, and a warning if they are implausibly low."""

    @abstractmethod
    def path_columns(self, shocks: FloatArray, path: int, seed: int) -> dict[str, Any]:
        """The yearly cash flows on one path after one scenario, with a column ``present_value``."""

    def vol_rows(self, seed: int) -> tuple[dict[str, Estimate | Missing], str]:
        """Those vols as rows of a summary, and the warning."""
        vols, doubt = self.swaption_vols(seed)
        names = (f"swaption_{expiry}x{tenor}_bp" for expiry, tenor in BENCHMARKS)
        return {name: vols if isinstance(vols, Missing) else vols[i] for i, name in enumerate(names)}, doubt

    def history_doubt(self, checks: list[ShockCheck]) -> str:
        """The paper's own setting is an example and claims nothing about today's markets, so it gets no warning."""
        return "" if self.setting == "paper" else history_doubt(checks)

    def result_doubts(self, ac0: float, scr: float, allocation: Mapping[str, float]) -> list[str]:
        """Warnings about what a reader of these results might miss."""
        return []

    def standard_charges(self, seed: int) -> tuple[dict[str, float], str]:
        """The standard formula's charge for each risk, their ``total``, and a warning."""
        return {}, ""

    @property
    def assets(self) -> float | None:
        """Their value today, if the model has a balance sheet."""
        return None

    def with_static_va(self) -> RiskModel | None:
        """The model with its volatility adjustment held, if that is dynamic."""
        return None
