"""Warnings of curves, and of their parameters, that are far from what markets show."""

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.curves import Curve, LogLinearCurve
from xlsolv.curves.plausibility import implausible_forwards
from xlsolv.inputs import Records

_MOST_NAMED = 3
_USUAL_UFR = 0.01, 0.08
_LARGEST_CRA = 0.0035
_LARGEST_USUAL_VA = 0.02


def forward_doubt(curve: Curve, terms: FloatArray, quotes: Records | None = None) -> str:
    """A warning of implausible forward rates between ``terms``, else of any over a whole year up to the last.

    ``quotes`` are the rows from which the curve was built, if they are known: one at each of the terms.
    """
    knots = np.unique(terms[terms > 0])
    odd = implausible_forwards(curve, knots)
    # A smooth curve can swing between quotes that are over a year apart.
    if not odd and not isinstance(curve, LogLinearCurve) and (knots[1:] - knots[:-1] > 1).any():
        odd = implausible_forwards(curve, np.arange(1.0, knots[-1] + 1e-9))
    if not odd:
        return ""
    periods = []
    for forward in odd[:_MOST_NAMED]:
        period = f"{forward.rate:.1%} from {forward.start:.5g} to {forward.end:.5g} years"
        if quotes is not None:
            around = knots[knots <= forward.start].max(initial=knots[0]), knots[knots >= forward.end - 1e-9][0]
            rows = dict.fromkeys(int(np.argmax(terms == term)) for term in around)
            period += f" ({' and '.join(_quote(quotes, row) for row in rows)})"
        periods.append(period)
    more = f"; and {len(odd) - _MOST_NAMED} more" if len(odd) > _MOST_NAMED else ""
    remedy = (
        "Check what the curve was built from."
        if quotes is None
        else "Check these quotes, and keep only one of two that mature close together."
    )
    return (
        f"{'' if quotes is None else quotes.source.argument + ': '}Implausible forward rate beside a spot rate of "
        f"{odd[0].spot:.1%}: {'; '.join(periods)}{more}. {remedy}"
    )


def _quote(quotes: Records, row: int) -> str:
    maturity = quotes["maturity"][row]
    return f"{quotes.source.line(row)}, maturity {maturity:{'.5g' if isinstance(maturity, float) else ''}}"


def parameter_doubts(ufr: float | None = None, cra: float = 0.0, va: float = 0.0) -> list[str]:
    """Warnings of parameters that look like a slip of the decimal point or of the sign."""
    doubts = []
    if ufr is not None and not _USUAL_UFR[0] <= ufr <= _USUAL_UFR[1]:
        doubts.append(f"A UFR of {ufr:.2%} is far from any that EIOPA has set. Check it: 3.3% is 0.033.")
    if not 0 <= cra <= _LARGEST_CRA + 1e-12:
        doubts.append(
            f"A CRA of {cra * 1e4:.4g} bp is outside the legal range of 10 to 35 bp. Check it: it is taken off the "
            "quotes, and 10 bp is 0.001."
        )
    if abs(va) > _LARGEST_USUAL_VA:
        doubts.append(f"A VA of {va * 1e4:.4g} bp is unusually large. Check it: 14 bp is 0.0014.")
    return doubts
