"""Loops over the terms of a basis, for blocks of points small enough to stay in the processor's cache.

``pieces`` has a row (factor, family, number, size) for each function of one factor. ``terms`` has a row for each
term: its position in the basis, then the pieces that it multiplies, padded in front with a piece that is always 1.
Rows are sorted, so that neighbours share the product of all their pieces but the last.
"""

import math

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.compiled import kernel

_BLOCK = 256
_LEGENDRE, _POWER = 0, 1
_EDGE = 1 + 1e-12
"""Rounding alone puts no point outside the fitted range."""


@kernel()
def _continue_linearly(z: FloatArray, family: int, degree: int, piece: FloatArray) -> None:
    """Outside [-1, 1], replace a polynomial by its tangent at the nearer end."""
    value = math.sqrt(2 * degree + 1) if family == _LEGENDRE else 1.0
    slope = value * degree * (degree + 1) / 2 if family == _LEGENDRE else float(degree)
    for i in range(len(z)):
        if abs(z[i]) > _EDGE:
            tangent = value + slope * (abs(z[i]) - 1)
            piece[i] = -tangent if z[i] < 0 and degree % 2 else tangent


@kernel()
def _fill_pieces(points: FloatArray, low: FloatArray, high: FloatArray, pieces: IntArray, out: FloatArray) -> None:
    count = len(points)
    z, previous = np.empty(count), np.empty(count)
    scaled_factor, outside = -1, 0
    for row in range(len(pieces)):
        factor, family, number, size = pieces[row, 0], pieces[row, 1], pieces[row, 2], pieces[row, 3]
        if factor != scaled_factor:
            middle, radius = (low[factor] + high[factor]) / 2, (high[factor] - low[factor]) / 2
            outside = 0
            for i in range(count):
                z[i] = (points[i, factor] - middle) / radius
                outside += abs(z[i]) > _EDGE
            scaled_factor = factor
        piece = out[row]
        for i in range(count):
            piece[i], previous[i] = 1.0, 0.0
        if family == _LEGENDRE:
            for k in range(number):
                # The three-term recurrence of the polynomials scaled to mean square 1.
                ahead = math.sqrt((2 * k + 1) * (2 * k + 3)) / (k + 1)
                behind = k / math.sqrt(abs(4 * k * k - 1))
                for i in range(count):
                    piece[i], previous[i] = ahead * (z[i] * piece[i] - behind * previous[i]), piece[i]
        elif family == _POWER:
            for _ in range(number):
                for i in range(count):
                    piece[i] *= z[i]
        else:
            knots_per_unit = (size - 3) / 2
            for i in range(count):
                inside = min(max(z[i], -1.0), 1.0)
                from_peak = (inside + 1) * knots_per_unit - (number - 2)
                outer, inner = max(2 - abs(from_peak), 0.0), max(1 - abs(from_peak), 0.0)
                slope = math.copysign(outer * outer / 2 - 2 * inner * inner, -from_peak) * knots_per_unit
                piece[i] = (outer * outer * outer - 4 * inner * inner * inner) * (1 / 6) + slope * (z[i] - inside)
        if outside and number > 1 and family in (_LEGENDRE, _POWER):
            _continue_linearly(z, family, number, piece)


@kernel()
def _update_head(terms: IntArray, row: int, values: FloatArray, scale: FloatArray, head: FloatArray) -> None:
    """Make ``head`` the product of ``scale`` and all the term's pieces but the last, unless it already is."""
    last = terms.shape[1] - 1
    same = row > 0
    for j in range(1, last):
        same = same and terms[row, j] == terms[row - 1, j]
    if same:
        return
    for i in range(len(scale)):
        head[i] = scale[i]
    for j in range(1, last):
        if terms[row, j]:
            piece = values[terms[row, j]]
            for i in range(len(scale)):
                head[i] *= piece[i]


@kernel()
def columns(
    points: FloatArray,
    low: FloatArray,
    high: FloatArray,
    pieces: IntArray,
    terms: IntArray,
    scale: FloatArray,
    out: FloatArray,
) -> None:
    """out[term, point] = scale[point] * term(point)."""
    values, head = np.empty((len(pieces), _BLOCK)), np.empty(_BLOCK)
    for start in range(0, len(points), _BLOCK):
        stop = min(start + _BLOCK, len(points))
        _fill_pieces(points[start:stop], low, high, pieces, values)
        block_scale = scale[start:stop]
        for row in range(len(terms)):
            _update_head(terms, row, values, block_scale, head)
            last, target = values[terms[row, -1]], out[terms[row, 0], start:stop]
            for i in range(stop - start):
                target[i] = head[i] * last[i]


@kernel()
def combine(
    points: FloatArray,
    low: FloatArray,
    high: FloatArray,
    pieces: IntArray,
    terms: IntArray,
    coefficients: FloatArray,
    out: FloatArray,
) -> None:
    """out[point] += the sum of coefficient * term(point). A point's value does not depend on its neighbours."""
    values, head, ones = np.empty((len(pieces), _BLOCK)), np.empty(_BLOCK), np.ones(_BLOCK)
    for start in range(0, len(points), _BLOCK):
        stop = min(start + _BLOCK, len(points))
        _fill_pieces(points[start:stop], low, high, pieces, values)
        block_ones, total = ones[: stop - start], out[start:stop]
        for row in range(len(terms)):
            _update_head(terms, row, values, block_ones, head)
            last, coefficient = values[terms[row, -1]], coefficients[terms[row, 0]]
            for i in range(stop - start):
                total[i] += coefficient * head[i] * last[i]


@kernel(fastmath={"reassoc", "contract"})
def project(
    points: FloatArray,
    low: FloatArray,
    high: FloatArray,
    pieces: IntArray,
    terms: IntArray,
    scale: FloatArray,
    target: FloatArray,
    out: FloatArray,
) -> None:
    """With c = scale * term(point), add the sum of c * target to out[0, term] and that of c * c to out[1, term]."""
    values, head = np.empty((len(pieces), _BLOCK)), np.empty(_BLOCK)
    for start in range(0, len(points), _BLOCK):
        stop = min(start + _BLOCK, len(points))
        _fill_pieces(points[start:stop], low, high, pieces, values)
        block_scale, block_target = scale[start:stop], target[start:stop]
        for row in range(len(terms)):
            _update_head(terms, row, values, block_scale, head)
            last, product, square = values[terms[row, -1]], 0.0, 0.0
            for i in range(stop - start):
                column = head[i] * last[i]
                product += column * block_target[i]
                square += column * column
            out[0, terms[row, 0]] += product
            out[1, terms[row, 0]] += square
