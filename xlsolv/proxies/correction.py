"""The correction of a proxy's SCR by accurate valuations near it, which the user chose and made elsewhere."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.results import Estimate
from xlsolv.risk import NormalLoss, expected_shortfall, value_at_risk

_REACH = 20
"""Points count as near down to the loss that is this many times as likely to be passed as the SCR, and as far above."""
_FEWEST_POINTS, _POINTS_FOR_SLOPE = 3, 10


@dataclass(frozen=True, eq=False)
class Correction:
    """What to add to the proxy's SCR and expected shortfall, and the losses at the nested points behind it."""

    scr: Estimate
    es: Estimate
    freedom: float
    """The degrees of freedom of the standard errors."""
    proxy_loss: FloatArray
    nested_loss: FloatArray
    weights: FloatArray
    """Each point's share, which is zero far from the SCR."""

    @property
    def mean_absolute_error(self) -> float:
        return float(np.abs(self.nested_loss - self.proxy_loss).mean())


def nested_correction(
    losses: FloatArray, level: float, proxy_loss: FloatArray, nested_loss: FloatArray, noise: FloatArray
) -> Correction:
    """Correct the tail of the proxy's ``losses`` by nested losses, whose standard errors are ``noise``.

    The proxy's errors are regressed on its loss, with weights that fall with the distance from the SCR. The line is
    read at the SCR and at the expected shortfall. Nobody knows the chance with which a point was chosen, and a
    regression does not need it.

    The scatter s about the line, net of the noise, puts scenarios in the wrong order, which raises a quantile. For a
    tail like that of a normal loss with deviation d, it does so by z (sqrt(d^2 + s^2) - d). Half of this approximate
    part counts as a further error.
    """
    scr, lower_level = value_at_risk(losses, level), max(1 - _REACH * (1 - level), level / 2)
    reach = scr - value_at_risk(losses, lower_level)
    distance = (proxy_loss - scr) / reach if reach else np.full(len(proxy_loss), np.inf)
    near = np.abs(distance) < 1
    if near.sum() < _FEWEST_POINTS:
        raise InputError(
            f"nested: a correction needs at least {_FEWEST_POINTS} points whose loss by the proxy is near the SCR, "
            f"between {scr - reach:.6g} and {scr + reach:.6g}, but there are {near.sum()}. Value the scenarios that "
            "the output to_revalue lists in a call without nested."
        )
    weights = np.zeros(len(near))
    weights[near] = (1 - distance[near] ** 2) ** 2
    weights /= weights.sum()
    x, shares, errors = distance[near], weights[near], (nested_loss - proxy_loss)[near]
    effective_points, centre = 1 / float(shares @ shares), float(shares @ x)
    spread = float(shares @ (x - centre) ** 2)
    # A slope needs enough points, and would be read far outside them if they all had much the same loss.
    has_slope = effective_points >= _POINTS_FOR_SLOPE and math.sqrt(spread) > max(abs(centre) / 4, 0.01)
    slope_shares = shares * (x - centre) / spread if has_slope else np.zeros(len(x))
    slope = float(slope_shares @ errors)
    freedom = max(effective_points - 1 - has_slope, 1.0)
    squares = (errors - shares @ errors - slope * (x - centre)) ** 2 * max(effective_points / freedom, 1.0)

    deviation = abs(reach + slope) / float(ndtri(level) - ndtri(lower_level))
    misfit = max(float(shares @ (squares - noise[near] ** 2)), 0.0)
    widening = NormalLoss(0.0, math.sqrt(deviation**2 + misfit) - deviation)

    def at(loss: float, misranking: float) -> Estimate:
        influence = shares + slope_shares * ((loss - scr) / reach - centre)
        return Estimate(float(influence @ errors) + misranking, math.sqrt(influence**2 @ squares + misranking**2 / 4))

    es = expected_shortfall(losses, level)
    of_scr, of_es = at(scr, widening.value_at_risk(level)), at(es, widening.expected_shortfall(level))
    return Correction(
        of_scr,
        # Noisy values can give a line so steep that it would put the expected shortfall below the SCR.
        Estimate(max(of_es.value, scr + of_scr.value - es), of_es.std_error),
        freedom,
        proxy_loss,
        nested_loss,
        weights,
    )
