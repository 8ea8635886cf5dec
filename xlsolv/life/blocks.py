"""The blocks of a book that need simulation: a segregated fund, the unit-linked policies, a user's own product."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import lru_cache

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.errors import InputError
from xlsolv.esg import G2, Scenarios
from xlsolv.life.accounts import LINES, Accounts
from xlsolv.life.book import Book, alike
from xlsolv.life.cohorts import Cohorts
from xlsolv.life.linked import fund_paths
from xlsolv.life.policies import Rules
from xlsolv.life.portfolio import ModelPoints, Mortality, Portfolio, Terms
from xlsolv.life.product import Product
from xlsolv.life.segregated import Opening, SegregatedFund
from xlsolv.life.shock import Shock, decrement_rows, expense_index
from xlsolv.life.unit_linked import NO_STRESS

_NO_VALUES = np.empty(0)


@dataclass(frozen=True, eq=False)
class Block(ABC):
    """Policies that are projected together. Several threads use one at once, and a cluster gets a pickled copy."""

    name: str
    product: str
    rules: Rules
    reserve: float
    years: int

    def assets(self, shock: Shock) -> FloatArray | float:
        """The market value of what backs the policies, after the shock."""
        return self.reserve * shock.units

    @abstractmethod
    def project(self, paths: Scenarios, shock: Shock) -> FloatArray:
        """The :class:`Accounts`, by line, year and path, on paths that carry the shock's curve and volatilities."""

    def shocked(self, paths: Scenarios, shock: Shock) -> FloatArray:
        """As :meth:`project`, but what the block cannot bear of the shock is passed over and not refused."""
        return self.project(paths, shock)

    def discounted(self, accounts: FloatArray, paths: Scenarios) -> FloatArray:
        """By line and year, the mean of the accounts times the deflator."""
        deflator = paths.deflator[: self.years + 1]
        return np.asarray(np.einsum("ltp,tp->lt", accounts, deflator) / deflator.shape[1])


@dataclass(frozen=True, eq=False)
class SavingsBlock(Block):
    """A block of cohorts."""

    cohorts: Cohorts

    def project(self, paths: Scenarios, shock: Shock) -> FloatArray:
        return self._run(paths, shock, _NO_VALUES)

    def cohort_values(self, paths: Scenarios, shock: Shock) -> FloatArray:
        """Each cohort's best estimate on these paths."""
        values = np.zeros(len(self.cohorts))
        self._run(paths, shock, values)
        return values / float(paths.deflator.shape[1])

    def _run(self, paths: Scenarios, shock: Shock, values: FloatArray) -> FloatArray:
        cohorts, count, times = self.cohorts, paths.deflator.shape[1], np.arange(self.years + 1.0)
        shock.check_paths(count)
        exposed = np.ones(len(cohorts)) * shock.exposed.get(self.name, True)
        expenses = (expense_index(shock.life, inflation, times) for inflation in (self.rules.expense_inflation, 0.0))
        inputs = _Inputs(
            (cohorts.rules, cohorts.table, cohorts.starts, exposed),
            (paths.deflator, next(expenses), next(expenses)),
            decrement_rows(shock.life, count),
        )
        accounts = np.empty((LINES, self.years + 1, count))
        self._fill(paths, shock, inputs, accounts, values)
        return accounts

    @abstractmethod
    def _fill(
        self, paths: Scenarios, shock: Shock, inputs: "_Inputs", accounts: FloatArray, values: FloatArray
    ) -> None:
        """Call the kernel."""


@dataclass(frozen=True)
class _Inputs:
    """What both kernels take."""

    cohorts: tuple[FloatArray, FloatArray, IntArray, FloatArray]
    indices: tuple[FloatArray, FloatArray, FloatArray]
    stress: FloatArray


@dataclass(frozen=True, eq=False)
class WithProfitBlock(SavingsBlock):
    fund: SegregatedFund

    def assets(self, shock: Shock) -> FloatArray | float:
        return np.asarray(shock.funds.get(self.name, self.fund.values).sum(axis=0))

    def opening(self, paths: Scenarios, shock: Shock) -> tuple[Opening, FloatArray]:
        """The fund after the shock, and ln P by year and path for as long as it holds bonds."""
        years = np.arange(max(len(self.fund.payments), self.years + self.rules.reinvestment_term + 1), dtype=float)
        log_discounts = np.ascontiguousarray(paths.curve.log_discount(years).reshape(len(years), -1))
        return self.fund.opening(self.reserve, log_discounts, shock.funds.get(self.name)), log_discounts

    def _fill(self, paths: Scenarios, shock: Shock, inputs: _Inputs, accounts: FloatArray, values: FloatArray) -> None:
        from xlsolv.life.with_profit_kernel import project_fund

        rules, drivers, market = self.rules, paths.drivers, paths.drivers.market
        opening, log_discounts = self.opening(paths, shock)
        longest = max(len(opening.payments) - 1, rules.reinvestment_term)
        equity, estate = (index[1:] / index[:-1] for index in (paths.equity, paths.estate))
        project_fund(
            inputs.cohorts,
            tuple(map(np.ascontiguousarray, opening)),  # type: ignore[arg-type]
            (log_discounts, drivers.x, drivers.y, np.atleast_1d(np.square(drivers.rate_scale, dtype=float))),
            _bond_terms(market.rates, self.years, longest),
            (equity, estate, float(np.exp(-market.dividend_yield)), float(np.exp(-market.rental_yield))),
            inputs.indices,
            inputs.stress,
            (float(rules.lapse_tolerance), 100.0 * rules.lapse_sensitivity, *rules.lapse_corridor),
            float(rules.realisation),
            rules.reinvestment_term,
            accounts,
            values,
        )


@lru_cache(maxsize=16)
def _bond_terms(rates: G2, years: int, longest: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    convexity, on_x, on_y = rates.bond_terms(np.arange(years + 1.0), np.arange(1.0, longest + 1))
    return convexity, on_x, on_y


@dataclass(frozen=True, eq=False)
class LinkedBlock(SavingsBlock):
    def discounted(self, accounts: FloatArray, paths: Scenarios) -> FloatArray:
        """The benefits are scaled to leave out what the fund's equity gained over cash in this sample.

        That gain has a mean of zero, so it is a control variate. It is measured on the index, and not on the fund's
        return, so that an error in that return still shows in the leak.
        """
        means, deflator = super().discounted(accounts, paths), paths.deflator[: self.years + 1]
        index = deflator * paths.equity[: self.years + 1]
        held = self.rules.equity_share * Accounts(*accounts).reserve[:-1] * deflator[:-1]
        gain, lines = (held * (index[1:] / index[:-1] - 1)).sum(axis=0).mean(), Accounts(*means)
        if benefits := lines.benefits.sum():
            for line in (lines.deaths, lines.lapses, lines.maturities):
                line *= 1 - gain / benefits
        return means

    def _fill(self, paths: Scenarios, shock: Shock, inputs: _Inputs, accounts: FloatArray, values: FloatArray) -> None:
        from xlsolv.life.linked_kernel import project_linked

        fund = fund_paths(paths, self.rules, self.years)
        units, returns = np.array(shock.units, dtype=float, ndmin=1), (fund.fund_return, fund.cash_return)
        lapsing = float(self.rules.guarantee_sensitivity), *self.rules.lapse_corridor
        project_linked(inputs.cohorts, units, returns, inputs.indices, inputs.stress, lapsing, accounts, values)


@dataclass(frozen=True, eq=False)
class OwnBlock(Block):
    """An installed product. It gives only its profits, so its best estimate is its funds less their value."""

    products: tuple[Product, ...]

    @classmethod
    def of(cls, book: Book, build: type[Product]) -> "OwnBlock":
        """One portfolio for each life table and set of charges, since a product takes one of each."""
        policies, decrements = book.policies, book.decrements()
        plain = np.array([basis.is_plain for basis in book.mortality])[policies.basis]
        name, lapses = str(policies.product[0]), decrements.lapse_rates
        policies.refuse(
            ~plain | (np.ptp(lapses, axis=1) > 0)[decrements.lapsing],
            f"the product {name} takes death rates by age alone and one lapse rate. Give a mortality table by age, "
            "and a single lapse rate.",
        )
        charges = ("premium_loading", "fund_charge", "administration", "policy_expense")
        groups, firsts = alike(policies.basis, policies.mortality_factor, *(getattr(policies, n) for n in charges))
        columns = policies.columns() | {"age": decrements.age, "term": decrements.steps}
        columns["lapse_rate"] = decrements.lapses(0)
        products = []
        for group, first in enumerate(firsts):
            terms = Terms(**{n: float(columns[n][first]) for n in charges})
            terms = replace(terms, expense_inflation=book.rules.expense_inflation)
            points = ModelPoints(**{f.name: columns[f.name][groups == group] for f in fields(ModelPoints)})
            table = book.mortality[policies.basis[first]].tables[0]
            rates = np.where(table.qx == 1, 1.0, np.minimum(table.qx * policies.mortality_factor[first], 1.0))
            products.append(build(Portfolio(points, Mortality(table.first_age, rates), terms)))
        reserve, years = float(policies.policies @ policies.fund), max(product.years for product in products)
        return cls(name, name, book.rules, reserve, years, tuple(products))

    def project(self, paths: Scenarios, shock: Shock) -> FloatArray:
        if shock.life is not NO_STRESS or np.any(shock.units != 1):
            raise InputError(
                f"the product {self.name} is your own, and cannot be shocked here. Leave its policies out, and give "
                "their results to SF_SOLVENCY as liabilities, life_losses and effects."
            )
        return self.shocked(paths, shock)

    def shocked(self, paths: Scenarios, shock: Shock) -> FloatArray:
        """The product sees only its paths: the units' move is in their first return, and lapses in their factor.

        A mass lapse takes its share of the profits away. Mortality and expenses stay as they are.
        """
        accounts = np.zeros((LINES, self.years + 1, paths.deflator.shape[1]))
        for product in self.products:
            fund = fund_paths(paths, self.rules, product.years)
            fund.fund_return[0] += (1 + fund.fund_return[0]) * (shock.units - 1)
            flows = product.checked_cash_flows(replace(fund, lapse_factor=fund.lapse_factor * shock.life.lapse_factor))
            Accounts(*accounts).profit[1 : product.years + 1] += flows["net_flow"] * (1 - shock.life.mass_lapse)
        return accounts
