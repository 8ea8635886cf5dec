"""What the engine needs to know of a model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.results import Estimate


class RiskModel(ABC):
    """Named risk factors, their distribution over one year, and the available capital (AC) before and after it.

    A scenario is a row of ``shocks``, with a column for each factor. Shocks are decimals, and a row of zeros is the
    year without surprise. AC1, the available capital at t = 1, is :meth:`exact_value` plus the mean of
    :meth:`simulated_values`; only the second goes through the proxy. The engine assumes no distribution: it measures
    the factors' ranges, correlations and adverse directions on the scenarios.

    Several threads call one instance at once, and a cluster gets a pickled copy. So a result must depend on the
    arguments alone.
    """

    is_instantaneous: ClassVar[bool] = False
    """Whether the year's shocks strike today's balance sheet, so that a row of zeros is known to give AC0."""

    @property
    @abstractmethod
    def factors(self) -> tuple[str, ...]:
        """The names of the risk factors, in the order of their columns. One that never varies is not fitted."""

    @property
    @abstractmethod
    def one_year_rate(self) -> float:
        """The risk-free rate i, annually compounded, in the loss AC0 - AC1 / (1 + i)."""

    @abstractmethod
    def scenarios(self, count: int, seed: int, replicate: int) -> FloatArray:
        """``count`` equally likely real-world scenarios, independent of those of any other seed or replicate.

        Map scrambled Sobol points (``sobol_design`` with a key of ``Stream.REAL_WORLD_SHOCKS``) to the factors, and
        keep their order: the engine takes any run of consecutive rows as a fair sample.
        """

    @property
    def dimension(self) -> int:
        """How many uniform numbers :meth:`scenarios_at` takes. With none, the default, no scenario is aimed."""
        return 0

    def scenarios_at(self, points: FloatArray, key: int) -> FloatArray:
        """The scenarios at ``points`` of the unit cube, a row each. Any further random numbers follow from ``key``."""
        raise NotImplementedError

    @abstractmethod
    def value_today(self, pairs: int, seed: int) -> Estimate:
        """AC0, on about ``pairs`` antithetic pairs of risk-neutral paths, with its standard error."""

    @abstractmethod
    def simulated_values(self, shocks: FloatArray, key: int, pair_numbers: IntArray) -> FloatArray:
        """For each row of ``shocks``, the simulated part of AC1 as the mean over one antithetic pair of paths.

        The random numbers of a row depend on ``key`` and its pair's number alone, so that scenarios can share them.
        """

    def exact_value(self, shocks: FloatArray) -> FloatArray:
        """The part of AC1 that needs no simulation; by default none. It is asked of every real-world scenario."""
        return np.zeros(len(shocks))

    @property
    def regressors(self) -> tuple[str, ...]:
        """The names of the figures that the proxy regresses on; by default the factors.

        A model with many factors names the few aggregates through which they reach the simulated part, such as a
        fund's market value, and gives them in :meth:`exact_parts`. With none, nothing is simulated.
        """
        return self.factors

    def exact_parts(self, shocks: FloatArray) -> tuple[FloatArray, FloatArray]:
        """:meth:`exact_value` and the regressors, a column each, in one call because they share their work.

        It gets some thousand rows at a time. Rows with equal regressors must have equal simulated parts.
        """
        return self.exact_value(shocks), shocks

    @property
    def risk_groups(self) -> Mapping[str, tuple[str, ...]]:
        """Each risk's factors, such as the three of a curve, with every factor in one risk; by default no groups.

        Groups also mark a model as large and fat-tailed: the engine then fits where scenarios are, not over their
        whole box, and explains the SCR by group.
        """
        return {}

    @abstractmethod
    def check_size(self, pairs: int) -> None:
        """Raise an ``InputError`` if a job of ``pairs`` antithetic pairs in all would take too long."""
