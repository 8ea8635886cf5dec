"""Term assurance and annuities. Their cash flows do not depend on the markets, so they need no simulation.

:meth:`Protection.flows_numpy` is the specification that the kernel is held to.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlsolv.arrays import FloatArray, IntArray
from xlsolv.curves import Curve
from xlsolv.life.book import Book, Decrements, whole_steps
from xlsolv.life.policies import Rules
from xlsolv.life.shock import expense_index, stressed_deaths, stressed_lapses
from xlsolv.life.unit_linked import NO_STRESS, LifeStress


class Flows(NamedTuple):
    """By step, for all policies."""

    premiums: FloatArray
    commission: FloatArray
    expenses: FloatArray
    deaths: FloatArray
    annuities: FloatArray
    sum_at_risk: FloatArray
    """The death benefits in force at the step's start."""

    @property
    def outgo(self) -> FloatArray:
        return self.deaths + self.annuities + self.expenses + self.commission - self.premiums


class Projection(NamedTuple):
    flows: Flows
    discounted: Flows
    best_estimates: FloatArray
    recoverables: FloatArray
    """Both by row of the book. The reinsurer has its quota of benefits and premiums, and pays its commission."""


class _Amounts(NamedTuple):
    """By row: the count, and what one policy pays or costs in a step."""

    policies: FloatArray
    premium: FloatArray
    sum_assured: FloatArray
    annuity: FloatArray
    expense: FloatArray
    acquisition: FloatArray
    initial_commission: FloatArray
    commission: FloatArray
    quota_share: FloatArray


def rate_per_step(yearly: FloatArray, per_year: int) -> FloatArray:
    """1 - (1 - q) ** (1 / steps a year)."""
    return np.asarray(1 - (1 - yearly) ** (1 / per_year))


@dataclass(frozen=True, eq=False)
class Protection:
    """The policies of one of the two products. Premiums and expenses fall at a step's start; deaths come first."""

    product: str
    rules: Rules
    decrements: Decrements
    amounts: _Amounts
    premium_steps: IntArray
    waiting_steps: IntArray
    """Until the annuity starts and the cover on death ends."""
    reserve: float

    @classmethod
    def of(cls, book: Book) -> "Protection":
        policies, per_year = book.policies, book.rules.steps_per_year
        product, decrements = policies.product[0], book.decrements(per_year)
        policies.refuse(
            np.isnan(policies.elapsed) & (policies.premium * (policies.initial_commission - policies.commission) != 0),
            "initial_commission applies in the first policy year. Enter elapsed, the years in force, or issue_date.",
        )
        amounts = _Amounts(
            policies.policies,
            policies.premium / per_year,
            policies.sum_assured,
            policies.annuity / per_year,
            policies.policy_expense / per_year,
            policies.acquisition_expense * (policies.elapsed == 0),
            policies.initial_commission,
            policies.commission,
            policies.quota_share,
        )
        waiting = whole_steps(policies.deferral, per_year) if product == "annuity" else decrements.steps
        paying = np.minimum(whole_steps(policies.premium_term, per_year), waiting)
        return cls(product, book.rules, decrements, amounts, paying, waiting, float(policies.policies @ policies.fund))

    @property
    def times(self) -> FloatArray:
        """The start of each step."""
        return np.arange(self.decrements.steps.max()) / self.rules.steps_per_year

    def payment_times(self) -> Flows:
        """When each of a step's flows is paid."""
        start, step = self.times, 1 / self.rules.steps_per_year
        claims = start + step * {"start": 0.0, "middle": 0.5, "end": 1.0}[self.rules.claim_timing]
        return Flows(start, start, start, claims, start + step * (self.rules.annuity_timing == "arrears"), start)

    def project(self, curve: Curve, stress: LifeStress = NO_STRESS) -> Projection:
        from xlsolv.life.protection_kernel import project_policies

        rules, decrements, stress = self.rules, self.decrements, self._bearable(stress)
        discounts = np.array([curve.discount(times) for times in self.payment_times()])
        flows, values = np.zeros((len(self.times), len(discounts))), np.empty((2, len(decrements.steps)))
        factors = (stress.mortality_factor, stress.first_year_mortality, stress.lapse_factor, stress.lapse_fall_cap)
        project_policies(
            np.column_stack([*self.amounts, decrements.mortality_factor]),
            np.column_stack([decrements.steps, decrements.elapsed, self.premium_steps, self.waiting_steps]),
            (decrements.death_rates, decrements.life, decrements.lapse_rates, decrements.lapsing),
            np.array([*factors, stress.mass_lapse], dtype=float),
            np.column_stack([*discounts[[0, 3, 4]], expense_index(stress, rules.expense_inflation, self.times)]),
            (rules.steps_per_year, rules.annuity_timing == "arrears", float(rules.reinsurance_commission)),
            flows,
            values,
        )
        return Projection(Flows(*flows.T), Flows(*(flows.T * discounts)), *values)

    def flows_numpy(self, stress: LifeStress = NO_STRESS) -> Flows:
        rules, decrements, amounts, stress = self.rules, self.decrements, self.amounts, self._bearable(stress)
        per_year, inflated = rules.steps_per_year, expense_index(stress, rules.expense_inflation, self.times)
        in_force, by_step = amounts.policies * (1 - stress.mass_lapse), []
        for step in range(len(self.times)):
            in_force = in_force * (step < decrements.steps)
            year = np.minimum(decrements.elapsed % per_year + step, decrements.death_rates.shape[1] * per_year - 1)
            year //= per_year
            deaths = in_force * rate_per_step(
                stressed_deaths(decrements.deaths(year), stress, step < per_year), per_year
            )
            lapses = (in_force - deaths) * rate_per_step(stressed_lapses(decrements.lapses(year), stress), per_year)
            premiums = in_force * amounts.premium * (step < self.premium_steps)
            is_first_year = decrements.elapsed + step < per_year
            commission = premiums * np.where(is_first_year, amounts.initial_commission, amounts.commission)
            expenses = in_force * (amounts.expense + amounts.acquisition * (step == 0)) * inflated[step]
            cover = amounts.sum_assured * (step < self.waiting_steps)
            annuitants = (in_force - deaths * (rules.annuity_timing == "arrears")) * (step >= self.waiting_steps)
            flows = premiums, commission, expenses, deaths * cover, annuitants * amounts.annuity, in_force * cover
            by_step.append([flow.sum() for flow in flows])
            in_force = in_force - deaths - lapses
        return Flows(*np.array(by_step).T)

    def backing(self, projection: Projection) -> float:
        """No assets are projected for these policies: they are the reserves if given, and else just enough."""
        return self.reserve or max(float(projection.best_estimates.sum()), 0.0)

    def capital_at_risk(self, projection: Projection) -> float:
        """What deaths today would cost beyond each policy's best estimate, net of reinsurance (Art. 251(1)(e))."""
        amounts = self.amounts
        on_death = amounts.policies * amounts.sum_assured * (self.waiting_steps > 0) * (1 - amounts.quota_share)
        at_risk = np.maximum(on_death - projection.best_estimates + projection.recoverables, 0.0)
        return float(at_risk.sum())

    def _bearable(self, stress: LifeStress) -> LifeStress:
        return replace(stress, mass_lapse=0.0) if self.product == "annuity" else stress
