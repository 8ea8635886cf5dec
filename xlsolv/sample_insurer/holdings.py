"""The sample insurer's investments. Their terms, spreads and book values are the same on every curve."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.curves import Curve, coupon_schedule

HEADERS = (
    "name", "asset_class", "value", "currency", "issuer", "country", "rating", "duration", "portfolio", "nominal",
    "coupon", "maturity", "book_value",
)  # fmt: skip
LEAST_LINES = 100
Line = dict[str, Any]


class _Sleeve(NamedTuple):
    """One kind of holding."""

    label: str
    asset_class: str
    segregated: float
    general: float
    """Its share of the book value of each portfolio."""
    rating: str | None = None
    country: str | None = None
    spread: float = 0.0
    """Of a ten-year bond over the basic curve."""
    longest: float = 0.0
    """The longest maturity; zero if it is no bond."""
    price: float = 1.0
    """What 1 of book value is worth, if it is no bond."""
    currency: str = "EUR"


_SLEEVES = (
    _Sleeve("BTP", "eea_government", 0.43, 0.45, "BBB", "IT", 0.0065, 24),
    _Sleeve("OAT", "eea_government", 0.06, 0.06, "A", "FR", 0.007, 24),
    _Sleeve("Bono", "eea_government", 0.05, 0.05, "A", "ES", 0.0045, 20),
    _Sleeve("Bund", "eea_government", 0.03, 0.07, "AAA", "DE", 0.0, 20),
    _Sleeve("covered", "covered_bond", 0.02, 0.02, "AAA", None, 0.0035, 10),
    _Sleeve("senior", "corporate_bond", 0.03, 0.03, "AA", None, 0.0055, 14),
    _Sleeve("senior", "corporate_bond", 0.11, 0.09, "A", None, 0.008, 14),
    _Sleeve("senior", "corporate_bond", 0.16, 0.11, "BBB", None, 0.012, 12),
    _Sleeve("high yield", "corporate_bond", 0.025, 0.01, "BB", None, 0.025, 8),
    _Sleeve("shares", "equity_type1", 0.02, 0.01, "NR", price=1.15),
    _Sleeve("shares", "equity_type1", 0.01, 0.01, "NR", "US", price=1.2, currency="USD"),
    _Sleeve("private equity", "equity_type2", 0.01, 0.0, "NR", price=1.05),
    _Sleeve("building", "property", 0.03, 0.03, None, "IT", price=1.05),
    _Sleeve("account", "cash", 0.015, 0.05, "A", "IT"),
    _Sleeve("dollar account", "cash", 0.0, 0.01, "AA", "US", currency="USD"),
)
_FEW_LINES = {"property": 4, "cash": 2}
_STATES = {"IT": "Italy", "FR": "France", "ES": "Spain", "DE": "Germany"}
_TREES = (
    "Acero", "Betulla", "Cedro", "Faggio", "Gelso", "Larice", "Mirto", "Noce", "Olmo", "Pioppo", "Rovere", "Salice",
    "Tiglio", "Ontano", "Cerro", "Leccio", "Sorbo", "Ginepro", "Carpino", "Frassino",
)  # fmt: skip
_TRADES = (
    "Bank", "Power", "Telecom", "Motors", "Foods", "Pharma", "Rail", "Water", "Retail", "Chemicals", "Software",
    "Ports", "Steel", "Media", "Gas", "Paper", "Hotels", "Textiles", "Cement", "Shipping",
)  # fmt: skip
_COMPANIES = [f"{tree} {trade}" for trade, tree in product(_TRADES, _TREES)]
_NAMES_A_SLEEVE = 24
_LARGEST_NAME = 0.14
"""The share of the first issuer of each kind of bond, which for BBB is above the law's threshold of concentration."""
_PAST_RATE = 0.024
"""The mean risk-free rate at which the bonds were bought."""
_GOLDEN = (5**0.5 - 1) / 2


def investments(lines: int, book_values: dict[str, float], curve: Curve, random: np.random.Generator) -> list[Line]:
    """So many lines for the portfolios segregated and general, which have these book values."""
    parts = [
        (number, portfolio, total * getattr(sleeve, portfolio))
        for portfolio, total in book_values.items()
        for number, sleeve in enumerate(_SLEEVES)
        if getattr(sleeve, portfolio)
    ]
    least = np.array([_FEW_LINES.get(_SLEEVES[number].asset_class, 2) for number, *_ in parts])
    weights = np.sqrt([amount * (_SLEEVES[number].asset_class not in _FEW_LINES) for number, _, amount in parts])
    counts = least + np.diff(np.round(np.cumsum(weights) / weights.sum() * (lines - least.sum())), prepend=0)
    return [
        line
        for part, count in zip(parts, counts.astype(int).tolist(), strict=True)
        for line in _sleeve_lines(*part, count, curve, random)
    ]


def linked_funds(units: float, equity_share: float, duration: float) -> list[Line]:
    """What the internal funds of the unit-linked policies hold, by kind."""
    equity, bonds = units * equity_share, units * (1 - equity_share)
    kinds = (
        ("European shares", "equity_type1", 0.6 * equity, "EUR", None, None, None, None),
        ("American shares", "equity_type1", 0.4 * equity, "USD", None, "US", None, None),
        ("BTPs", "eea_government", 0.35 * bonds, "EUR", "Italy", "IT", "BBB", duration),
        ("Bunds", "eea_government", 0.25 * bonds, "EUR", "Germany", "DE", "AAA", duration),
        ("corporate bonds", "corporate_bond", 0.4 * bonds, "EUR", None, None, "A", duration),
    )
    return [
        dict(zip(HEADERS, (f"Linked funds: {name}", kind, round(value), *rest, "linked"), strict=False))
        for name, kind, value, *rest in kinds
    ]


def _sleeve_lines(
    number: int, portfolio: str, book_value: float, count: int, curve: Curve, random: np.random.Generator
) -> Iterator[Line]:
    sleeve, (issuers, shares) = _SLEEVES[number], _issuers(number, count, random)
    costs = np.round(book_value * shares)
    terms = _bonds(sleeve, costs, curve, random) if sleeve.longest else {"value": np.round(costs * sleeve.price)}
    for index, issuer in enumerate(issuers.tolist()):
        line = {name: float(values[index]) for name, values in terms.items()}
        if sleeve.asset_class == "eea_government":
            owner, name = _STATES[str(sleeve.country)], sleeve.label
        elif sleeve.asset_class == "property":
            owner = name = f"Palazzo {_TREES[issuer + 10 * (portfolio == 'general')]}"
        else:
            owner = _company(number, issuer)
            name = f"{owner} {sleeve.label}"
        yield line | {
            "name": f"{name} {line['coupon']:.2%} {line['maturity']:.1f}y" if sleeve.longest else name,
            "asset_class": sleeve.asset_class,
            "currency": sleeve.currency,
            "issuer": owner,
            "country": sleeve.country or ("IT", "FR", "DE", "NL", "ES")[issuer % 5],
            "rating": sleeve.rating,
            "portfolio": portfolio,
            "book_value": float(costs[index]),
        }


def _company(sleeve: int, issuer: int) -> str:
    """An invented name that no other kind of holding has, so that each issuer has one rating."""
    kind = _SLEEVES[sleeve]
    if kind.asset_class in ("cash", "covered_bond"):
        trade = "Mortgage Bank" if kind.longest else "Bank" if kind.currency == "EUR" else "Trust"
        return f"{_TREES[issuer % len(_TREES)]} {trade}"
    return _COMPANIES[len(_TREES) + (issuer * len(_SLEEVES) + sleeve) * 7 % (len(_COMPANIES) - len(_TREES))]


def _issuers(sleeve: int, count: int, random: np.random.Generator) -> tuple[IntArray, FloatArray]:
    """Each line's issuer, and its share of the holding."""
    issuers, shares = np.arange(count) % _NAMES_A_SLEEVE, random.uniform(0.6, 1.4, count)
    shares /= shares.sum()
    first = issuers == 0
    if _SLEEVES[sleeve].asset_class == "corporate_bond" and shares[first].sum() < _LARGEST_NAME:
        shares[first] *= _LARGEST_NAME / shares[first].sum()
        shares[~first] *= (1 - _LARGEST_NAME) / shares[~first].sum()
    return issuers, shares


def _bonds(sleeve: _Sleeve, costs: FloatArray, curve: Curve, random: np.random.Generator) -> dict[str, FloatArray]:
    """Bonds that were bought at par, and are held at that cost with the accrued coupon.

    Maturities and coupons are spread evenly, so that the portfolio is much the same in any number of lines.
    """
    count = len(costs)
    ranks = np.argsort(np.argsort((0.5 + np.arange(count) * _GOLDEN) % 1))
    quantiles = (ranks + random.uniform(0.3, 0.7, count)) / count
    maturity = np.round(0.5 + (sleeve.longest - 0.5) * quantiles**1.3, 2)
    spread = sleeve.spread * np.minimum(0.3 + 0.07 * maturity, 1.7)
    vintage = 0.012 * (2 * (np.arange(count) * 2**0.5 % 1) - 1)
    coupon = np.round(2000 * (_PAST_RATE + spread + vintage - vintage @ costs / costs.sum())) / 2000
    nominal = np.round(costs / (1 + coupon * (-maturity % 1)))
    owners, times, final = coupon_schedule(maturity, 1)
    prices = np.bincount(owners, (coupon[owners] + final) * curve.discount(times) * np.exp(-spread[owners] * times))
    return {"value": np.round(nominal * prices), "nominal": nominal, "coupon": coupon, "maturity": maturity}
