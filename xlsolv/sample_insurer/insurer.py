"""The sample insurer as the core's objects, and as the tables that a user would paste."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlsolv.balance_sheet import Assets, Liabilities
from xlsolv.curves import Curve
from xlsolv.errors import InputError
from xlsolv.life import Book
from xlsolv.life.sample import SAMPLE_LAPSES, sample_book, sample_columns
from xlsolv.sample_insurer.holdings import HEADERS, LEAST_LINES, Line, investments, linked_funds

Rows = list[list[Any]]
NAME = "Esempio Vita (fictitious)"
REINSURER = "Quercia Re", "AA"
FIGURES = {
    "mcr_floor": 4e6,
    "symmetric_adjustment": 0.079,
    "tax_rate": 0.3082,
    "tax_basis_net_assets": 190e6,
    "deferred_tax_asset_limit": 20e6,
    "future_profits": 10e6,
    "tier2": 40e6,
    "other_liabilities": 45e6,
    "foreseeable_dividends": 12e6,
    "life_premiums": 290e6,
    "life_premiums_previous": 270e6,
    "linked_expenses": 7e6,
}
"""The ``figures`` of SF_SOLVENCY. The tax rate is IRES with the insurers' IRAP."""
_FIXED_FLOWS = ((0.25, 18e6, "claims to be paid"), *((year, 8e6, "capital redemption") for year in range(1, 7)))
_FUND_COVER = 1.01
"""The segregated fund's book value over its reserves."""
_GENERAL_ASSETS = 430e6
_RULES = ("equity_share", "bond_duration", "expense_inflation", "reinsurance_commission")


@dataclass(frozen=True, eq=False)
class SampleInsurer:
    """The objects and the tables describe the same insurer."""

    book: Book
    policy_columns: Mapping[str, Any]
    lines: list[Line]

    @cached_property
    def assets(self) -> Assets:
        columns: dict[str, Any] = {name: [line.get(name) for line in self.lines] for name in HEADERS}
        return Assets.of(**columns)

    @property
    def liabilities(self) -> Liabilities:
        """The cash flows that are not in the book."""
        times, amounts, blocks = zip(*_FIXED_FLOWS, strict=True)
        return Liabilities.of(times, amounts, block=blocks, business="other")

    def tables(self) -> dict[str, Rows]:
        """By the name of the functions' argument, each with its headers. A blank is ``None``."""
        columns = {
            "sex" if name == "basis" else name: np.array(["M", "F"])[values] if name == "basis" else values
            for name, values in self.policy_columns.items()
        }
        policies = zip(*(values.tolist() for values in columns.values()), strict=True)
        men, women = (basis.tables[0].qx.tolist() for basis in self.book.mortality)
        assumptions: dict[str, Any] = {name: getattr(self.book.rules, name) for name in _RULES}
        for product, rates in SAMPLE_LAPSES.items():
            assumptions[f"{product}_lapse_rate"] = " ".join(f"{100 * rate:g}%" for rate in rates)
        assumptions["reinsurer"], assumptions["reinsurer_rating"] = REINSURER
        return {
            "assets": [list(HEADERS), *([line.get(name) for name in HEADERS] for line in self.lines)],
            "liabilities": [["time", "amount", "block", "business"], *([*flow, "other"] for flow in _FIXED_FLOWS)],
            "model_points": [list(columns), *([_cell(value) for value in row] for row in policies)],
            "mortality": [["age", "male_qx", "female_qx"], *map(list, zip(range(len(men)), men, women, strict=True))],
            "assumptions": [["name", "value"], *map(list, assumptions.items())],
            "figures": [["name", "value"], *map(list, FIGURES.items())],
        }


def sample_insurer(curve: Curve, asset_lines: int = 300, model_points: int = 200, seed: int = 1) -> SampleInsurer:
    """The insurer with its bonds priced on the basic ``curve``. Maturities are in years, so it serves any date.

    It has 100,000 policies: with-profit ones on one segregated fund, unit-linked ones, term assurance and annuities.
    Its dollar assets are shares and cash, so that it needs no second curve.
    """
    if asset_lines < LEAST_LINES:
        raise InputError(f"the sample insurer needs {LEAST_LINES} asset lines or more. Ask for that many.")
    book = sample_book(model_points, seed)
    policies, rules = book.policies, book.rules
    reserves, units = (
        float(policies.policies * policies.is_in(product) @ policies.fund) for product in ("with_profit", "unit_linked")
    )
    linked = linked_funds(units, rules.equity_share, rules.bond_duration)
    book_values = {"segregated": _FUND_COVER * reserves, "general": _GENERAL_ASSETS}
    held = investments(asset_lines - len(linked), book_values, curve, np.random.default_rng([seed, 1]))
    return SampleInsurer(book, sample_columns(model_points, seed), [*held, *linked])


def _cell(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
