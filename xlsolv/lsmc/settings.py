"""The sizes of a run."""

from dataclasses import dataclass

from xlsolv.lsmc.real_world import REPLICATES
from xlsolv.lsmc.valuation import BASE_PAIRS
from xlsolv.proxies import Method

MIN_TAIL_SCENARIOS = 10 * REPLICATES


@dataclass(frozen=True)
class Settings:
    """The sizes of a run. Pairs are antithetic pairs of risk-neutral paths."""

    level: float = 0.995
    proxy: Method = "adaptive"
    scenarios: int = 2**20
    fitting_points: int = 8192
    fitting_pairs: int = 8
    revaluations: int = 1024
    revaluation_pairs: int = 64
    base_pairs: int = BASE_PAIRS
    seed: int = 1

    @property
    def total_pairs(self) -> int:
        return self.fitting_points * self.fitting_pairs + self.revaluations * self.revaluation_pairs + self.base_pairs
