"""Correlated normal scores from uniform numbers, compiled.

The normal quantile is Acklam's rational approximation, whose relative error is about 1e-9. No BLAS is used, whose
threads would compete with those that call this.
"""

import math

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.compiled import kernel

_LANES = 128
_EDGE, _TAIL = 1e-12, 0.02425
# The numerators and denominators, highest power first.
_A = (
    -39.69683028665376,
    220.9460984245205,
    -275.9285104469687,
    138.3577518672690,
    -30.66479806614716,
    2.506628277459239,
)
_B = (-54.47609879822406, 161.5858368580409, -155.6989798598866, 66.80131188771972, -13.28068155288572, 1.0)
_C = (
    -0.007784894002430293, -0.3223964580411365, -2.400758277161838, -2.549732539343734, 4.374664141464968,
    2.938163982698783,
)  # fmt: skip
_D = (0.0, 0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1.0)


@kernel(forceinline=True)
def _polynomial(c: tuple[float, ...], x: float) -> float:
    return ((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]


@kernel()
def fill_scores(points: FloatArray, skipped: int, cholesky: FloatArray, scores: FloatArray) -> None:
    """Fill ``scores``, by factor and scenario, from the columns of ``points`` after the ``skipped`` ones."""
    uniforms, normals = np.empty(_LANES), np.empty((len(cholesky), _LANES))
    for first in range(0, len(points), _LANES):
        used = min(_LANES, len(points) - first)
        for factor in range(len(cholesky)):
            normal, score = normals[factor], scores[factor, first:]
            for lane in range(used):
                uniforms[lane] = points[first + lane, skipped + factor]
            for lane in range(used):
                gap = uniforms[lane] - 0.5
                normal[lane] = gap * _polynomial(_A, gap * gap) / _polynomial(_B, gap * gap)
                score[lane] = 0.0
            for lane in range(used):
                if abs(uniforms[lane] - 0.5) > 0.5 - _TAIL:
                    root = math.sqrt(-2 * math.log(max(min(uniforms[lane], 1 - uniforms[lane]), _EDGE)))
                    normal[lane] = math.copysign(_polynomial(_C, root) / _polynomial(_D, root), uniforms[lane] - 0.5)
            for earlier in range(factor + 1):
                weight, row = cholesky[factor, earlier], normals[earlier]
                if weight:
                    for lane in range(used):
                        score[lane] += weight * row[lane]
