"""A fictitious life book, with plain assets for valuing it alone. ``xlsolv.sample_insurer`` is the whole insurer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from xlsolv.balance_sheet import Assets
from xlsolv.curves import Curve
from xlsolv.life.book import Book
from xlsolv.life.mortality import MortalityBasis
from xlsolv.life.policies import Policies, Rules
from xlsolv.life.portfolio import Mortality

SAMPLE_RULES = Rules(equity_share=0.4, bond_duration=5.0, expense_inflation=0.02, reinsurance_commission=0.3)
SAMPLE_LAPSES = {"with_profit": (0.03, 0.05, 0.07), "unit_linked": (0.05, 0.07, 0.09), "term": (0.08, 0.06, 0.04)}
_SHARES = {"with_profit": 0.5, "unit_linked": 0.25, "term": 0.15, "annuity": 0.1}
_SAVINGS = ("with_profit", "unit_linked")
_POLICIES = 100_000
_BONDS = {"eea_government": (0.62, 0.007, 20), "corporate_bond": (0.28, 0.009, 10)}
"""The share of the book value, the spread and the longest maturity."""
_OTHER_ASSETS = {"equity_type1": (0.04, 1.1), "equity_type2": (0.02, 1), "property": (0.02, 1.05), "cash": (0.02, 1)}
"""The share of the book value, and the market value of 1 of it."""


def sample_mortality() -> tuple[MortalityBasis, MortalityBasis]:
    """For men and women: Makeham's law, with lives of about 81 and 85 years."""
    ages = np.arange(111)
    rates = (np.append(-np.expm1(-0.0002 - level * 1.115 ** ages[:-1]), 1.0) for level in (7.5e-6, 4.8e-6))
    men, women = (MortalityBasis((Mortality(0, qx),)) for qx in rates)
    return men, women


def sample_columns(rows: int = 200, seed: int = 1) -> dict[str, Any]:
    """100,000 policies of all four products in so many rows, in euro. A blank is NaN."""
    random = np.random.default_rng(seed)
    product = np.array(list(_SHARES), dtype=object)[
        np.searchsorted(np.cumsum(list(_SHARES.values())), (np.arange(rows) + 0.5) / rows)
    ]
    with_profit, linked, term, annuity = (product == name for name in _SHARES)
    size, elapsed = np.exp(random.normal(-0.125, 0.5, rows)), random.integers(0, 21, rows)
    age = np.where(annuity, random.integers(55, 86, rows), random.integers(30, np.where(term, 56, 71)))
    left = np.where(annuity, np.nan, random.integers(1, np.where(with_profit, 31, 21)))
    regular, fund = random.random(rows) < 0.2, np.where(with_profit | linked, np.round(40_000 * size), np.nan)
    guaranteed = linked & (random.random(rows) < 0.3)
    sum_assured = np.where(term, np.round(120_000 * size, -3), np.nan)
    risk_premium = np.round(60 + sum_assured * (0.0004 + 1.1e-5 * 1.115 ** (age + left / 2)))
    return {
        "product": product,
        "policies": np.full(rows, _POLICIES / rows),
        "basis": random.integers(0, 2, rows),
        "age": age.astype(float),
        "term": left,
        "elapsed": elapsed.astype(float),
        "fund": fund,
        "premium": np.select([term, regular & ~annuity], [risk_premium, np.round(2_000 * size)], 0.0),
        "sum_assured": sum_assured,
        "annuity": np.where(annuity, np.round(1_500 * size), np.nan),
        "deferral": np.where(annuity, np.maximum(65 - age, 0), np.nan),
        "participation": np.where(with_profit, np.where(elapsed > 15, 0.85, 1.0), np.nan),
        "retained": np.where(with_profit, np.where(elapsed > 10, 0.01, 0.013), np.nan),
        "minimum_rate": np.where(with_profit, np.select([elapsed > 17, elapsed > 13], [0.02, 0.01], 0.0), np.nan),
        "guarantee": np.where(guaranteed, np.round(fund * random.uniform(0.7, 1.05, rows)), np.nan),
        "guarantee_rate": np.where(linked, 0.0, np.nan),
        "guarantee_share": np.where(linked, guaranteed, np.nan),
        "fund_charge": np.where(linked, 0.013, np.nan),
        "premium_loading": np.full(rows, 0.03),
        "commission": np.where(term, 0.1, 0.02),
        "administration": np.where(linked, 0.005, 0.003),
        "policy_expense": np.full(rows, 40.0),
        "quota_share": np.where(term, 0.3, np.nan),
    }


def sample_book(rows: int = 200, seed: int = 1) -> Book:
    return Book(Policies.of(**sample_columns(rows, seed)), sample_mortality(), SAMPLE_RULES, SAMPLE_LAPSES)


def sample_assets(book: Book, curve: Curve, book_yield: float = 0.03) -> Assets:
    """The segregated fund, the units and a general portfolio, priced on ``curve``.

    The bonds were bought at par with coupons around ``book_yield``, so the curve decides their unrealised gain.
    """
    policies = book.policies
    reserves, units = (float(policies.policies * policies.is_in(name) @ policies.fund) for name in _SAVINGS)
    lines = [
        *_investments("segregated", 1.01 * reserves, curve, book_yield),
        *_investments("general", 0.19 * reserves, curve, book_yield),
    ]
    in_equity, duration = book.rules.equity_share * units, book.rules.bond_duration
    lines.append({"asset_class": "equity_type1", "value": in_equity, "portfolio": "linked"})
    lines.append(
        {"asset_class": "eea_government", "value": units - in_equity, "portfolio": "linked", "duration": duration}
    )
    names = dict.fromkeys(name for line in lines for name in line)
    columns: dict[str, Any] = {name: [line.get(name, np.nan) for line in lines] for name in names}
    issuers = [f"Sample issuer {number + 1}" for number in range(len(lines))]
    return Assets.of(**columns, currency="EUR", issuer=issuers, rating=np.resize(["A", "BBB"], len(lines)))


def _investments(portfolio: str, book_value: float, curve: Curve, book_yield: float) -> Iterator[dict[str, Any]]:
    for asset_class, (share, spread, years) in _BONDS.items():
        for year in range(1, years + 1):
            nominal, coupon = book_value * share / years, book_yield + 0.0005 * (year - 8)
            times = np.arange(1.0, year + 1)
            prices = curve.discount(times) * np.exp(-spread * times)
            terms = {"nominal": nominal, "coupon": coupon, "maturity": year, "book_value": nominal}
            value = nominal * (coupon * prices.sum() + prices[-1])
            yield {"asset_class": asset_class, "value": value, "portfolio": portfolio, **terms}
    for asset_class, (share, price) in _OTHER_ASSETS.items():
        cost = book_value * share / 4
        yield from [{"asset_class": asset_class, "value": price * cost, "portfolio": portfolio, "book_value": cost}] * 4
