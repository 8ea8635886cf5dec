"""Any number of fixed payments, revalued in a million scenarios through a few hundred sums.

A payment that is worth v today is worth v exp(change of ln P(t) - widening t) after a move, times factors such as
(1 + change of its currency). Between two maturities of the law that is a smooth function of t, and four terms give it
to about a millionth by Lagrange's formula. So each payment is shared out among four nodes, and payments that follow
the same factors are added up node by node.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.internal_model.insurer.curve_moves import Basis, CurveMoves

_KNOTS = (0.0, *range(5, 30, 5), *range(30, 150, 10), *range(150, 1001, 50))
_NODES = np.array([0.0, 0.25, 0.75, 1.0])
"""Within each piece of the time axis, at Chebyshev's extrema."""


class Linear(NamedTuple):
    """A constant plus multiples of named moves; or the exponential of that."""

    constant: float
    slopes: tuple[tuple[str, float], ...] = ()
    is_exponent: bool = False

    @classmethod
    def of(cls, move: str | None, slope: float = 1.0, constant: float = 1.0) -> "Linear":
        """1 + move, by default. A move of None is always zero."""
        return cls(constant, () if move is None else ((move, slope),))


ONE = Linear(1.0)


@dataclass(frozen=True, eq=False)
class Buckets:
    """What :class:`Ledger` has summed up, as plain arrays. The kernel's docstring gives their meaning."""

    moves: tuple[str, ...]
    accounts: int
    lines: tuple[FloatArray, IntArray, IntArray, FloatArray, int]
    buckets: tuple[IntArray, IntArray, IntArray, IntArray]
    terms: tuple[IntArray, FloatArray]

    def values(self, moves: FloatArray) -> FloatArray:
        """By account and scenario, from ``moves`` by name and scenario."""
        from xlsolv.internal_model.insurer.bucket_kernel import add_buckets

        values = np.zeros((self.accounts, moves.shape[1]))
        add_buckets(np.ascontiguousarray(moves), self.lines, self.buckets, self.terms, values)
        return values


class Ledger:
    """Collects payments into numbered accounts, such as the general assets or the bonds of one fund."""

    def __init__(self, curve: CurveMoves, accounts: int) -> None:
        self.curve, self.accounts = curve, accounts
        self._knots = np.unique([*_KNOTS, *curve.maturities, min(curve.last_liquid_point, _KNOTS[-1])])
        starts, lengths = self._knots[:-1, None], np.diff(self._knots)[:, None]
        self.nodes = np.append(starts + lengths * _NODES[:-1], self._knots[-1])
        self._discounts = {
            basis: [
                _exponential([(name, slope) for name, slope in zip(curve.names, row, strict=True) if slope])
                for row in curve.loadings(self.nodes, basis).tolist()
            ]
            for basis in ("market", "basic", "va")
        }
        self._buckets: dict[tuple[int, tuple[Linear, ...]], dict[tuple[Linear, Linear], float]] = {}

    def new_account(self) -> int:
        self.accounts += 1
        return self.accounts - 1

    def on_nodes(self, times: ArrayLike, values: ArrayLike) -> FloatArray:
        """The values at the nodes that move as ``values`` at ``times`` do."""
        nodes, shares = self._shares(np.ravel(times))
        return np.bincount(nodes.ravel(), (shares * np.ravel(values)).ravel(), len(self.nodes)).astype(float)

    def add(
        self,
        account: int,
        times: ArrayLike,
        values: ArrayLike,
        factors: Sequence[Linear] = (),
        *,
        basis: Basis = "market",
        spread: str | None = None,
    ) -> None:
        """Payments that are worth ``values`` today. What is due at time 0 follows its ``factors`` alone."""
        by_node = self.on_nodes(times, values)
        for node in np.flatnonzero(by_node).tolist():
            self._terms(account, factors)[self._discounts[basis][node], self._widening(spread, node)] += by_node[node]

    def add_floaters(
        self,
        account: int,
        times: tuple[FloatArray, FloatArray],
        values: FloatArray,
        factors: Sequence[Linear],
        spread: str | None,
    ) -> None:
        """Payments that bear interest rates until the first of their ``times``, and the spread until the second."""
        (rate_nodes, rate_shares), (spread_nodes, spread_shares) = map(self._shares, times)
        by_nodes = np.zeros((len(self.nodes), len(self.nodes)))
        np.add.at(by_nodes, (rate_nodes[:, None], spread_nodes), rate_shares[:, None] * spread_shares * values)
        for first, second in np.argwhere(by_nodes).tolist():
            term = self._discounts["market"][first], self._widening(spread, second)
            self._terms(account, factors)[term] += by_nodes[first, second]

    @property
    def moves(self) -> set[str]:
        """Those that some payment follows."""
        return {name for line in self._lines() for name, _ in line.slopes}

    def closed(self, moves: Sequence[str]) -> Buckets:
        """For scenarios that give these ``moves``, in this order."""
        lines = sorted(self._lines(), key=lambda line: not line.is_exponent)
        number = {line: i for i, line in enumerate(lines)}
        slopes = [slope for line in lines for slope in line.slopes]
        terms = [term for bucket in self._buckets.values() for term in bucket.items()]
        return Buckets(
            tuple(moves),
            self.accounts,
            (
                np.array([line.constant for line in lines], dtype=float),
                _starts([len(line.slopes) for line in lines]),
                np.array([moves.index(name) for name, _ in slopes], dtype=np.int64),
                np.array([slope for _, slope in slopes], dtype=float),
                sum(line.is_exponent for line in lines),
            ),
            (
                np.array([account for account, _ in self._buckets], dtype=np.int64),
                _starts([len(bucket) for bucket in self._buckets.values()]),
                _starts([len(factors) for _, factors in self._buckets]),
                np.array([number[line] for _, factors in self._buckets for line in factors], dtype=np.int64),
            ),
            (
                np.array([[number[line] for line in pair] for pair, _ in terms], dtype=np.int64).reshape(-1, 2),
                np.array([value for _, value in terms], dtype=float),
            ),
        )

    def _lines(self) -> list[Linear]:
        found = (itertools.chain(factors, *bucket) for (_, factors), bucket in self._buckets.items())
        return list(dict.fromkeys(itertools.chain(*found)))

    def _terms(self, account: int, factors: Sequence[Linear]) -> dict[tuple[Linear, Linear], float]:
        return self._buckets.setdefault((account, tuple(line for line in factors if line != ONE)), defaultdict(float))

    def _widening(self, spread: str | None, node: int) -> Linear:
        return _exponential([(spread, -float(self.nodes[node]))] if spread and node else [])

    def _shares(self, times: FloatArray) -> tuple[IntArray, FloatArray]:
        """The four nodes of each time, and Lagrange's weights; both are 4 by times."""
        piece = np.minimum(np.searchsorted(self._knots, times, side="right"), len(self._knots) - 1) - 1
        within = np.minimum((times - self._knots[piece]) / np.diff(self._knots)[piece], 1.0)
        shares = [np.prod([(within - x) / (node - x) for x in _NODES if x != node], axis=0) for node in _NODES]
        return 3 * piece + np.arange(4)[:, None], np.array(shares)


def _exponential(slopes: Sequence[tuple[str, float]]) -> Linear:
    return Linear(0.0, tuple(slopes), is_exponent=True) if slopes else ONE


def _starts(lengths: Sequence[int]) -> IntArray:
    return np.cumsum([0, *lengths], dtype=np.int64)
