"""The terms of a proxy. Each is a product of functions of single risk factors, scaled to z in [-1, 1].

Outside that range every such function continues along its tangent: a high power would soon swamp all else.
"""

import functools
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np

from xlsolv import progress
from xlsolv.arrays import FloatArray, IntArray
from xlsolv.proxies.chunks import STREAM_ROWS, over_chunks, sum_over_chunks

MAX_FACTORS = 100
MAX_TERMS = 1500
MAX_DEGREE = 20
MAX_SPLINES = 100


class Family(IntEnum):
    LEGENDRE = 0
    """sqrt(2k + 1) P_k(z), orthonormal on a uniform design."""
    POWER = 1
    """z^k."""
    SPLINE = 2
    """The k-th of ``size`` cubic B-splines on equally spaced knots."""


class Piece(NamedTuple):
    """Function ``number`` of a family, applied to the factor at position ``factor``."""

    factor: int
    family: Family
    number: int
    size: int = 0


Term: TypeAlias = tuple[Piece, ...]
CONSTANT: Term = ()


@dataclass(frozen=True, eq=False)
class Basis:
    """Terms over named factors, whose fitted range is ``low`` to ``high``. Points are contiguous rows."""

    factors: tuple[str, ...]
    low: FloatArray
    high: FloatArray
    terms: tuple[Term, ...] = (CONSTANT,)

    def with_terms(self, terms: list[Term]) -> "Basis":
        return replace(self, terms=tuple(terms))

    def columns(self, points: FloatArray, scale: FloatArray | None = None) -> FloatArray:
        """The transposed design matrix of a chunk of points, each point's terms multiplied by its ``scale``."""
        from xlsolv.proxies import kernels

        out = np.empty((len(self.terms), len(points)))
        kernels.columns(points, *self._encoded, np.ones(len(points)) if scale is None else scale, out)
        return out

    def combine(self, points: FloatArray, coefficients: FloatArray) -> FloatArray:
        """The sum of coefficient times term at each point."""
        from xlsolv.proxies import kernels

        def values(rows: slice) -> FloatArray:
            out = np.zeros(rows.stop - rows.start)
            kernels.combine(points[rows], *self._encoded, coefficients, out)
            return out

        with progress.stage(0.0, 0.0):
            return np.concatenate([np.empty(0), *over_chunks(values, len(points), STREAM_ROWS)])

    def project(self, points: FloatArray, scale: FloatArray, target: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each term's column c, multiplied by ``scale``: the products c'target and c'c."""
        from xlsolv.proxies import kernels

        def sums(rows: slice) -> FloatArray:
            out = np.zeros((2, len(self.terms)))
            kernels.project(points[rows], *self._encoded, scale[rows], target[rows], out)
            return out

        products, squares = sum_over_chunks(sums, len(points), STREAM_ROWS)
        return products, squares

    @functools.cached_property
    def _encoded(self) -> tuple[FloatArray, FloatArray, IntArray, IntArray]:
        """The basis as the kernels take it."""
        pieces = [Piece(0, Family.POWER, 0), *sorted({piece for term in self.terms for piece in term})]
        row_of = {piece: row for row, piece in enumerate(pieces)}
        width = max(1, *map(len, self.terms))
        products = [[0] * (width - len(term)) + [row_of[piece] for piece in term] for term in self.terms]
        order = sorted(range(len(products)), key=products.__getitem__)
        terms = np.array([[position, *products[position]] for position in order], dtype=np.int64)
        return np.array(self.low), np.array(self.high), np.array(pieces, dtype=np.int64), terms
