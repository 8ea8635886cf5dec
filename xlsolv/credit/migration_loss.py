"""A year's loss from default and migration, simulated name by name (Gupton, Finger and Bhatia 1997).

The firm-value model that decides a name's default also decides its new rating: the worse its year, the lower it ends.
Given the factor, names move independently.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.credit.firm_value import probit_line

ILLUSTRATIVE_TRANSITIONS = (
    (0.9100, 0.0820, 0.0070, 0.0010, 0.0000, 0.0000, 0.0000, 0.0000),
    (0.0060, 0.9080, 0.0790, 0.0057, 0.0007, 0.0003, 0.0000, 0.0003),
    (0.0005, 0.0200, 0.9180, 0.0550, 0.0040, 0.0015, 0.0002, 0.0008),
    (0.0000, 0.0015, 0.0400, 0.9080, 0.0400, 0.0065, 0.0015, 0.0025),
    (0.0000, 0.0005, 0.0020, 0.0560, 0.8470, 0.0750, 0.0085, 0.0110),
    (0.0000, 0.0000, 0.0015, 0.0030, 0.0600, 0.8370, 0.0485, 0.0500),
    (0.0000, 0.0000, 0.0000, 0.0050, 0.0100, 0.1450, 0.5700, 0.2700),
)
"""One-year probabilities from each rating, AAA to CCC, to each rating and default. They are no agency's."""
DRAWN_NAMES = 200
"""So many of the riskiest names are drawn one by one. Given the factor, the sum of the others is taken as normal."""
_FACTORS = np.linspace(-6.0, 6.0, 1201)


def basel_correlation(pd: FloatArray) -> FloatArray:
    """The asset correlation of a corporate exposure: Art. 153(1) of Regulation 575/2013."""
    return np.asarray(0.24 - 0.12 * np.expm1(-50 * pd) / np.expm1(-50.0))


@dataclass(frozen=True, eq=False)
class MigrationLoss:
    """The loss of several portfolios that hold the same names. Make one with :meth:`of`."""

    thresholds: IntArray
    """By factor, grade and state: 2^32 times the probability of ending in that state or a worse one; then a zero."""
    drawn: IntArray
    """For each exposure that is drawn: its name, its grade and the state in which it most often ends."""
    losses: FloatArray
    """By drawn exposure, state and portfolio, beyond the loss in its usual state."""
    mean: FloatArray
    deviation: FloatArray
    """Both by factor and portfolio, of all that is not drawn."""
    expected: FloatArray
    """By portfolio."""

    @classmethod
    def of(cls, transitions: FloatArray, rho: FloatArray, name: IntArray, grade: IntArray, losses: FloatArray) -> Self:
        """``transitions`` are by grade and state, best first, and ``rho`` is by grade. The others are by exposure.

        ``losses`` are by exposure, state and portfolio. The exposures to one name share its luck.
        """
        chances, total = transitions[grade], losses.sum(axis=2)
        risks = np.bincount(name, np.sqrt(np.maximum((chances * total**2).sum(1) - (chances * total).sum(1) ** 2, 0)))
        is_drawn = np.isin(name, np.argsort(-risks, kind="stable")[:DRAWN_NAMES])
        or_worse = np.minimum(np.cumsum(transitions[:, ::-1], axis=1)[:, ::-1], 1.0)
        or_worse[:, 0] = 1.0
        intercept, slope = probit_line(or_worse, rho[:, None])
        given_factor = np.pad(ndtr(intercept + slope * _FACTORS[:, None, None]), ((0, 0), (0, 0), (0, 1)))
        mean, variance = np.zeros((2, len(_FACTORS), losses.shape[2]))
        for each in np.unique(grade[~is_drawn]).tolist():
            small, chance = losses[~is_drawn & (grade == each)], -np.diff(given_factor[:, each])
            products = np.einsum("esp,etp->stp", small, small)
            mean += np.einsum("fs,sp->fp", chance, small.sum(axis=0))
            variance += np.einsum("fs,ssp->fp", chance, products) - np.einsum("fs,ft,stp->fp", chance, chance, products)
        usual = chances[is_drawn].argmax(axis=1)
        usual_losses = losses[is_drawn][np.arange(len(usual)), usual]
        return cls(
            np.round(given_factor * 2**32).astype(np.int64),
            np.column_stack([np.unique(name[is_drawn], return_inverse=True)[1], grade[is_drawn], usual]),
            losses[is_drawn] - usual_losses[:, None],
            mean + usual_losses.sum(axis=0),
            np.sqrt(np.maximum(variance, 0.0)),
            np.einsum("es,esp->p", chances, losses),
        )

    def simulate(self, factor: FloatArray, others: FloatArray, key: int) -> FloatArray:
        """By scenario and portfolio. ``factor`` (high in a bad year) and ``others`` are standard normals.

        A name's own luck depends on the 64-bit ``key`` and the scenario's number alone.
        """
        from xlsolv.credit.migration_kernel import add_drawn_losses

        places = np.rint((factor - _FACTORS[0]) / (_FACTORS[1] - _FACTORS[0])).clip(0, len(_FACTORS) - 1)
        places = places.astype(np.int64)
        losses: FloatArray = self.mean[places] + self.deviation[places] * others[:, None]
        add_drawn_losses(np.uint64(key), places, self.thresholds, self.drawn, self.losses, losses)
        return losses
