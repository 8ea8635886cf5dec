"""The policies of a life book, and the rules by which it is run. Amounts are per policy; rates are yearly decimals."""

# ruff: noqa: RUF009 (_column makes a dataclass field)

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray, IntArray
from xlsolv.balance_sheet.lines import Lines, TextArray, among, column
from xlsolv.errors import InputError
from xlsolv.life.portfolio import Terms

PRODUCTS = ("with_profit", "unit_linked", "term", "annuity")
MAX_TERM = 120
_RELEASED = Terms()


def _column(blank: Any = np.nan, dtype: type = float) -> Any:
    return field(default=None, metadata={"blank": blank, "dtype": dtype})


@dataclass(frozen=True, eq=False, kw_only=True)
class Policies(Lines):
    """A row for each policy or model point. One value stands for a whole column, and NaN takes the default."""

    age: FloatArray
    """At the valuation date. Ages and times may hold fractions: they are rounded to the projection's steps."""
    product: TextArray = _column("unit_linked", object)
    policies: FloatArray = _column(1.0)
    term: FloatArray = _column()
    """The years left; by default, for life."""
    elapsed: FloatArray = _column()
    """The years in force; by default, so many that nothing depends on them."""
    fund: FloatArray = _column()
    """The units, or the reserve."""
    premium: FloatArray = _column(0.0)
    premium_term: FloatArray = _column(np.inf)
    """The years for which premiums are still due."""
    sum_assured: FloatArray = _column()
    annuity: FloatArray = _column()
    deferral: FloatArray = _column(0.0)
    guarantee: FloatArray = _column()
    """Of a unit-linked policy, as accrued so far; by default its fund."""
    guarantee_rate: FloatArray = _column(_RELEASED.guarantee_rate)
    guarantee_share: FloatArray = _column(_RELEASED.guarantee_share)
    fund_charge: FloatArray = _column(_RELEASED.fund_charge)
    participation: FloatArray = _column()
    retained: FloatArray = _column()
    minimum_rate: FloatArray = _column(0.0)
    technical_rate: FloatArray = _column(0.0)
    surrender_charge: FloatArray = _column(0.0)
    segregated_fund: TextArray = _column(None, object)
    lapse_rate: FloatArray = _column()
    """By default, the product's rates by policy year."""
    mortality_factor: FloatArray = _column(1.0)
    age_shift: FloatArray = _column(0.0)
    """Added to the age at which the table is read."""
    birth_year: FloatArray = _column()
    basis: IntArray = _column(0, int)
    """Which of the book's mortality bases applies."""
    premium_loading: FloatArray = _column(_RELEASED.premium_loading)
    administration: FloatArray = _column(_RELEASED.administration)
    policy_expense: FloatArray = _column(_RELEASED.policy_expense)
    acquisition_expense: FloatArray = _column(0.0)
    commission: FloatArray = _column(0.0)
    initial_commission: FloatArray = _column()
    """The share of the premiums of the first policy year; by default ``commission``."""
    quota_share: FloatArray = _column(0.0)

    @classmethod
    def of(cls, place: Callable[[int], str] = lambda index: f"model point {index + 1}", **given: Any) -> Self:
        """The table from its columns, refused if a product lacks one that it needs."""
        count = max(np.size(values) for values in given.values())
        columns = {"age": column(given.pop("age"), count, np.nan, float)}
        for entry in (entry for entry in fields(cls) if entry.metadata):
            values = column(given.pop(entry.name, None), count, **entry.metadata)
            is_number = entry.metadata["dtype"] is float
            columns[entry.name] = np.where(np.isnan(values), entry.metadata["blank"], values) if is_number else values
        table = cls(place=place, **columns, **given)
        table._check()
        usual = {"fund": 0.0, "sum_assured": 0.0, "annuity": 0.0, "participation": 1.0, "retained": 0.0}
        blanks = usual | {"guarantee": np.nan_to_num(table.fund), "initial_commission": table.commission}
        filled: dict[str, Any] = {
            name: np.where(np.isnan(columns[name]), blank, columns[name]) for name, blank in blanks.items()
        }
        return replace(table, **filled)

    def _check(self) -> None:
        term, annuity, with_profit = (self.is_in(name) for name in ("term", "annuity", "with_profit"))
        savings = ~term & ~annuity
        needs = (
            (np.isnan(self.age), "age", "the age today, or birth_date"),
            (savings & np.isnan(self.fund), "fund", "the reserve or the units of one policy"),
            (term & np.isnan(self.sum_assured), "sum_assured", "what one policy pays on death"),
            (~annuity & ~with_profit & np.isnan(self.term), "term", "the years left, or maturity_date"),
            (annuity & np.isnan(self.annuity), "annuity", "the yearly amount of one policy"),
            (
                with_profit & np.isnan(self.participation) & np.isnan(self.retained),
                "participation",
                "its share of the fund's return, or the return that is retained. An assumption will do",
            ),
        )
        for lacking, name, meaning in needs:
            if lacking.any():
                product = self.product[lacking.argmax()]
                self.refuse(lacking, f"this {product} policy has no {name}. Enter {meaning}.")
        self.refuse(
            savings & (self.quota_share > 0), "only term assurance and annuities can have a quota_share. Clear it."
        )
        self.refuse(self.term <= 0, "the policy has matured. Remove the row, or correct its term.")
        self.refuse(self.term > MAX_TERM, f"the term is past the limit of {MAX_TERM} years. Leave it blank for life.")
        self.refuse(self.elapsed < 0, "the policy starts after the valuation date. Remove the row, or correct it.")
        self.refuse(annuity & (self.deferral >= self.term), "the annuity ends before it starts. Count term from today.")
        self.refuse(
            annuity & (self.premium > 0) & (self.deferral == 0),
            "an annuity in payment has no premium to come. Clear the premium, or enter the deferral.",
        )

    def __len__(self) -> int:
        return len(self.age)

    def is_in(self, product: str) -> BoolArray:
        return among(self.product, [product])

    @classmethod
    def names(cls) -> list[str]:
        return [entry.name for entry in fields(cls) if entry.name != "place"]

    def columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.names()}

    def take(self, rows: IntArray) -> Self:
        taken = {name: values[rows] for name, values in self.columns().items()}
        return replace(self, **taken, place=lambda index: self.place(int(rows[index])))

    @property
    def guaranteed_rate(self) -> FloatArray:
        """The least that a with-profit reserve is credited: the minimum rate, or a technical rate that is higher."""
        floor = np.where(self.technical_rate != 0, self.technical_rate, -np.inf)
        return np.maximum(self.minimum_rate, floor)


@dataclass(frozen=True)
class Rules:
    """What holds for the whole book: management rules, policyholders' behaviour and the timing of payments."""

    realisation: float = 0.25
    """The share of the unrealised gains and losses on equity and property that is booked each year."""
    reinvestment_term: int = 10
    """Of the par bonds that a segregated fund buys. Their yield is also the market's rate for lapses."""
    dynamic_lapse: bool = True
    lapse_tolerance: float = 0.01
    """The gap between the market's rate and the credited one to which policyholders do not react."""
    lapse_sensitivity: float = 0.25
    """The relative change of lapses for each further percentage point of that gap."""
    guarantee_sensitivity: float = 1.0
    """Unit-linked lapses are multiplied by 1 + this * (1 - guarantee / fund)."""
    lapse_floor: float = 0.5
    lapse_cap: float = 2.0
    """The corridor of the factor on the lapse rates."""
    equity_share: float = 0.2
    bond_duration: float = 0.0
    """The unit-linked fund holds equity, and zero bonds of this term in years; 0 is money-market paper."""
    expense_inflation: float = 0.0
    reinsurance_commission: float = 0.0
    """The share of the ceded premiums that the reinsurer gives back."""
    step: Literal["year", "month"] = "year"
    claim_timing: Literal["start", "middle", "end"] = "end"
    annuity_timing: Literal["advance", "arrears"] = "arrears"
    """These three apply to term assurance and annuities."""

    def __post_init__(self) -> None:
        if not self.lapse_floor <= 1 <= self.lapse_cap:
            raise InputError(
                "lapse_floor and lapse_cap multiply the lapse rates. Give a lapse_floor of at most 1, and a lapse_cap "
                "of at least 1."
            )

    @property
    def steps_per_year(self) -> int:
        return 12 if self.step == "month" else 1

    @property
    def lapse_corridor(self) -> tuple[float, float]:
        return (float(self.lapse_floor), float(self.lapse_cap)) if self.dynamic_lapse else (1.0, 1.0)
