"""The keys of the random numbers of a run, for the engine and its models."""

from enum import IntEnum, unique

import numpy as np


@unique
class Stream(IntEnum):
    """The uses of random numbers in a run. Each has its own, so that their errors are independent."""

    NESTED = 1
    BASE_FIRST_YEAR = 2
    BASE = 3
    BASE_SHOCKS = 4
    REAL_WORLD_YEAR = 5
    REAL_WORLD_SHOCKS = 6
    DESIGN = 7
    WIDE_FIT = 8
    TAIL_FIT = 9
    REVALUATION = 10
    EXPLANATION = 11
    VALIDATION = 12
    SCREENING = 13
    ALLOCATION = 14
    SWAPTIONS = 15
    AIMED = 16

    def key(self, seed: int, part: int = 0) -> int:
        """64 well-mixed bits for this use of ``seed``."""
        return int(np.random.SeedSequence([seed, int(self), part]).generate_state(1, np.uint64)[0])
