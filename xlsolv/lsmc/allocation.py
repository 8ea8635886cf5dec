"""The SCR shared out among the risks."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.lsmc.capital import CapitalRun
from xlsolv.lsmc.groups import group_members
from xlsolv.lsmc.streams import Stream

_MAX_ENUMERATED = 8
"""The most factors whose subsets are all valued: each further one doubles the work."""
_ORDERS = 16

_SubsetLosses = Callable[[BoolArray], FloatArray]
"""For each row of flags, the loss when only the flagged risks have their shocks."""


def allocate(run: CapitalRun, near: FloatArray, total: float) -> FloatArray:
    """Shapley values of the mean loss in the scenarios ``near``, in which factors share their joint effects equally.

    For a loss that is a sum over the factors this is the Euler allocation. What the proxy misses of ``total`` is
    spread in proportion to the parts' sizes.
    """

    def mean_loss(shocked: BoolArray) -> FloatArray:
        shocks = (near * (shocked @ members)[:, None]).reshape(-1, near.shape[1])
        return np.asarray(run.loss_of(run.proxy(shocks)).reshape(len(shocked), -1).mean(axis=1))

    members = group_members(run.model)
    count, varying = len(members), members @ run.fitting.varying
    if count <= _MAX_ENUMERATED:
        parts = _over_all_subsets(mean_loss, count)
    else:
        parts = _over_random_orders(mean_loss, count, Stream.ALLOCATION.key(run.settings.seed))
    parts[~varying] = 0.0
    sizes = np.abs(parts) if parts.any() else varying.astype(np.float64)
    return np.asarray(parts + (total - parts.sum()) * sizes / (sizes.sum() or 1.0))


def _over_all_subsets(loss_of: _SubsetLosses, count: int) -> FloatArray:
    parts = np.zeros(count)
    subsets = list(itertools.product((False, True), repeat=count))
    for shocked, loss in zip(subsets, loss_of(np.array(subsets)).tolist(), strict=True):
        for factor in range(count):
            others = sum(shocked) - shocked[factor]
            parts[factor] += (1 if shocked[factor] else -1) * loss / (count * math.comb(count - 1, others))
    return parts


def _over_random_orders(loss_of: _SubsetLosses, count: int, key: int) -> FloatArray:
    """What each factor adds to the loss when the factors are shocked one after another, averaged over some orders.

    Each order is also reversed, so that only joint effects of three or more factors have a sampling error.
    """
    random, parts = np.random.default_rng(key), np.zeros(count)
    for _ in range(_ORDERS):
        order = random.permutation(count)
        for turn in (order, count - 1 - order):
            parts += np.diff(loss_of(turn < np.arange(count + 1)[:, None]))[turn]
    return parts / (2 * _ORDERS)
