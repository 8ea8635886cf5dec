"""The capital requirement that a proxy gives on real-world scenarios."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.proxies.correction import Correction, nested_correction
from xlsolv.proxies.data import as_points
from xlsolv.proxies.proxy import Proxy
from xlsolv.results import Estimate
from xlsolv.risk import Interval, es_interval, var_interval


@dataclass(frozen=True, eq=False)
class ProxyCapital:
    """Risk measures of the loss, whose intervals hold the sampling error and, if it is known, the fitting error."""

    losses: FloatArray
    scr: Interval
    es: Interval
    sampling_error: float
    """The SCR's standard error from the number of scenarios, taken as independent."""
    fitting_error: float | None
    """The SCR's standard error from the noise of the fitting values; ``None`` without the proxy's covariance."""
    outside_share: float
    """The share of scenarios outside the fitted range."""
    tail_outside_share: float
    """The same among those whose loss reaches the SCR."""
    biting_scenario: FloatArray
    """The mean of the scenarios ranked around the quantile."""
    quantile_index: int
    """The position of the scenario whose loss is the SCR."""
    correction: Correction | None = None
    """From nested values. It is part of ``scr`` and ``es``, where its error takes the place of the fitting error."""


def proxy_capital(
    proxy: Proxy,
    scenarios: ArrayLike,
    base: float,
    discount: float = 1.0,
    level: float = 0.995,
    confidence: float = 0.95,
    nested: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
) -> ProxyCapital:
    """The quantile of the loss ``base - discount * proxy(scenario)``, with ``base`` today's own funds.

    A small change of the coefficients moves a quantile by the mean change of the scenarios at it, and the
    expected shortfall by that of the scenarios beyond it. This gives their fitting errors.

    ``nested`` holds points near the quantile that took no part in the fit, their accurate values, and the standard
    errors of these values, or 0.
    """
    points = as_points(scenarios)
    losses = base - discount * proxy.predict(points)
    scr, es = var_interval(losses, level, confidence=confidence), es_interval(losses, level, confidence=confidence)
    sampling_error, fitting_error = scr.std_error, None
    rank = int(np.count_nonzero(losses < scr.value))
    reach = min(max((len(losses) - rank) // 5, 2), len(losses) - 1 - rank, rank)
    ends = np.partition(losses, [rank - reach, rank + reach])[[rank - reach, rank + reach]]
    near, tail = points[(losses >= ends[0]) & (losses <= ends[1])], losses >= scr.value
    quantile_index, correction = int(np.argmax(losses == scr.value)), None
    if proxy.covariance is not None:
        fitting_error = abs(discount) * proxy.std_error_of_mean(near)
    if nested is not None:
        by_proxy, (values, noise) = proxy.predict(nested[0]), (np.ravel(part).astype(float) for part in nested[1:])
        if len(values) != len(by_proxy) or len(noise) not in (1, len(values)) or not np.isfinite(values + noise).all():
            raise InputError(f"nested: there are {len(by_proxy):,} points. Give a finite value for each.")
        noise = np.broadcast_to(discount * noise, values.shape)
        correction = nested_correction(losses, level, base - discount * by_proxy, base - discount * values, noise)
        multiple = float(stdtrit(correction.freedom, (1 + confidence) / 2))
        scr, es = _moved(scr, correction.scr, multiple), _moved(es, correction.es, multiple)
    elif fitting_error is not None:
        multiple = float(ndtri((1 + confidence) / 2))
        scr = _moved(scr, Estimate(0.0, fitting_error), multiple)
        es = _moved(es, Estimate(0.0, abs(discount) * proxy.std_error_of_mean(points[tail])), multiple)
    outside = proxy.outside(points)
    return ProxyCapital(
        losses,
        scr,
        es,
        sampling_error,
        fitting_error,
        outside_share=float(outside.mean()),
        tail_outside_share=float(outside[tail].mean()),
        biting_scenario=near.mean(axis=0),
        quantile_index=quantile_index,
        correction=correction,
    )


def _moved(interval: Interval, shift: Estimate, multiple: float) -> Interval:
    """The interval plus an independent ``shift``, of whose error a ``multiple`` joins each side in quadrature."""
    std_error, value = shift.std_error or 0.0, interval.value + shift.value
    below, above = (math.hypot(end - interval.value, multiple * std_error) for end in (interval.low, interval.high))
    return Interval(value, value - below, value + above, math.hypot(interval.std_error, std_error))
