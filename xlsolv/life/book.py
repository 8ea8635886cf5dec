"""A life book, and the rates at which its policies leave it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.life.mortality import CLOSING_AGE, MortalityBasis
from xlsolv.life.policies import MAX_TERM, Policies, Rules
from xlsolv.life.portfolio import Terms

_LONG_IN_FORCE = 200


def alike(*columns: NDArray[Any]) -> tuple[IntArray, IntArray]:
    """The group of each row, where rows that agree in every column share one; and the first row of each group."""
    groups = np.zeros(len(columns[0]), np.int64)
    for values in (values for values in columns if (values != values[0]).any()):
        distinct, numbers = np.unique(values, return_inverse=True)
        groups = np.unique(groups * len(distinct) + numbers, return_inverse=True)[1]
    return groups, np.unique(groups, return_index=True)[1]


def whole_steps(years: FloatArray, per_year: int) -> IntArray:
    """To the nearest step. Ties go down here and up for ages, so that the age at maturity stays as it is."""
    return np.asarray(np.ceil(np.minimum(years, _LONG_IN_FORCE) * per_year - 0.5), np.int64)


@dataclass(frozen=True, eq=False)
class Decrements:
    """Each policy's steps, and its yearly rates of death and lapse from the current policy year on."""

    steps: IntArray
    """Those that are left."""
    elapsed: IntArray
    """Those that have passed since issue."""
    age: IntArray
    """At which the table is read in the current policy year."""
    death_rates: FloatArray
    life: IntArray
    """Each policy's row of ``death_rates``, which is by kind of life and year."""
    mortality_factor: FloatArray
    lapse_rates: FloatArray
    lapsing: IntArray
    """Each policy's row of ``lapse_rates``."""

    def deaths(self, year: IntArray | int) -> FloatArray:
        """The table's rate times the policy's factor. The age that nobody outlives stays so."""
        rates = self.death_rates[self.life, year]
        return np.where(rates == 1, 1.0, np.minimum(rates * self.mortality_factor, 1.0))

    def lapses(self, year: IntArray | int) -> FloatArray:
        return np.asarray(self.lapse_rates[self.lapsing, year])


@dataclass(frozen=True, eq=False)
class Book:
    """The policies with all the assumptions about them."""

    policies: Policies
    mortality: Sequence[MortalityBasis]
    rules: Rules = field(default_factory=Rules)
    lapse_rates: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By product, the rates of the policy years from the first. The last holds for ever. Annuities do not lapse."""
    year: int | None = None
    """The calendar year in which most of the first projected year lies. Only some mortality bases need it."""

    def take(self, rows: IntArray) -> Self:
        return replace(self, policies=self.policies.take(rows))

    def decrements(self, per_year: int = 1) -> Decrements:
        """For a book of one product, in so many steps a year."""
        policies = self.policies
        known = ~np.isnan(policies.elapsed)
        elapsed = np.floor(np.where(known, policies.elapsed, _LONG_IN_FORCE) * per_year + 0.5).astype(np.int64)
        policy_year, phase = np.divmod(elapsed, per_year)
        age = np.floor(policies.age + policies.age_shift - phase / per_year + 0.5).astype(np.int64)
        last_age = np.array([basis.last_age for basis in self.mortality])[policies.basis]
        for_life = np.isnan(policies.term)
        ends = np.array([basis.last_age >= CLOSING_AGE or basis.tables[-1].qx[-1] == 1 for basis in self.mortality])
        policies.refuse(
            for_life & ~ends[policies.basis],
            lambda i: (
                f"this policy runs for life, but the mortality table stops at age {last_age[i]}. Give a table "
                "that goes on to the highest age, or give the policy a term."
            ),
        )
        term = np.where(for_life, np.minimum(last_age + 1 - age, MAX_TERM) - phase / per_year, policies.term)
        steps = np.maximum(whole_steps(term, per_year), 1)
        years = (phase + steps - 1) // per_year + 1
        deaths = self._death_rates(age, policy_year, years)
        return Decrements(
            steps, elapsed, age, *deaths, policies.mortality_factor, *self._lapse_rates(policy_year, int(years.max()))
        )

    def _death_rates(self, age: IntArray, policy_year: IntArray, years: IntArray) -> tuple[FloatArray, IntArray]:
        policies, first_year = self.policies, np.zeros_like(age)
        for number, basis in enumerate(self.mortality):
            if not basis.is_plain and (taken := policies.basis == number).any():
                born = policies.birth_year
                born = np.where(np.isnan(born), np.floor((self.year or np.nan) - policies.age - 0.5), born)
                figures, remedy = {
                    "policy_year": (
                        np.where(np.isnan(policies.elapsed), np.nan, np.minimum(policy_year, basis.starts[-1])),
                        "is a select table. Enter elapsed, the years in force, or issue_date",
                    ),
                    "birth_year": (born, "is by generation. Enter birth_date, or the option valuation_date"),
                    "calendar_year": (
                        np.full(len(age), self.year or np.nan),
                        "has several years. Give the option valuation_date, or choose one with the option column",
                    ),
                }[basis.by]
                policies.refuse(taken & np.isnan(figures), f"the mortality table {remedy}.")
                first_year[taken] = figures[taken]
        life, first = alike(policies.basis, age, first_year)
        rates = np.empty((len(first), years.max()))
        for number in np.unique(policies.basis).tolist():
            taken = policies.basis[first] == number
            rates[taken] = self.mortality[number].rates(age[first[taken]], first_year[first[taken]], rates.shape[1])
        covered = np.where(np.isnan(rates).any(axis=1), np.isnan(rates).argmax(axis=1), rates.shape[1])[life]

        def uncovered(row: int) -> str:
            basis = self.mortality[policies.basis[row]]
            whose = "" if basis.is_plain else f" ({basis.by} {first_year[row]})"
            return (
                f"these policies need the ages {age[row]} to {age[row] + years[row] - 1}, but the mortality table has "
                f"no death rate for age {age[row] + covered[row]}{whose}. Give a table that covers them."
            )

        policies.refuse(covered < years, uncovered)
        return np.nan_to_num(rates, nan=1.0), life

    def _lapse_rates(self, policy_year: IntArray, years: int) -> tuple[FloatArray, IntArray]:
        policies, product = self.policies, self.policies.product[0]
        if product == "annuity":
            return np.zeros((1, years)), np.zeros(len(policies), np.int64)
        by_year = np.array(self.lapse_rates.get(product, [Terms().lapse_rate]), dtype=float)
        own = np.nan_to_num(policies.lapse_rate, nan=-1.0)
        policies.refuse(
            (own < 0) & np.isnan(policies.elapsed) & (len(by_year) > 1),
            "the lapse rates go by policy year. Enter elapsed, the years in force, or issue_date.",
        )
        lapsing, first = alike(own, np.minimum(policy_year, len(by_year)))
        scheduled = by_year[np.minimum(policy_year[first, None] + np.arange(years), len(by_year) - 1)]
        return np.where(own[first, None] < 0, scheduled, own[first, None]), lapsing
