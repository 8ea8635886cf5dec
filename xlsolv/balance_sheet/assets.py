"""The table of assets."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from xlsolv.arrays import BoolArray, FloatArray, IntArray
from xlsolv.balance_sheet import classes
from xlsolv.balance_sheet.findings import Finding, any_line, fault
from xlsolv.balance_sheet.lines import Lines, TextArray, among, column, compact, group_numbers, is_blank, single_name
from xlsolv.errors import InputError
from xlsolv.inputs.ratings import credit_quality_steps, letter_grade
from xlsolv.regime import Regime

MAX_ASSETS = 1_000_000

# Columns that may be left out, or given as one value for all lines.
_TEXT = {"blank": None, "dtype": object}
_NUMBER = {"blank": np.nan, "dtype": float}
_FLAG = {"blank": False, "dtype": bool}
_LEFT_OUT: Any = None
_P = ParamSpec("_P")
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Assets(Lines):
    """A line for each holding, with amounts in the reporting currency. A blank is NaN or ``None``."""

    asset_class: TextArray
    value: FloatArray
    """Market value with accrued interest."""
    currency: TextArray
    """For a currency forward, the foreign one."""
    issuer: TextArray
    """The group of the issuer or counterparty; for property, the building."""
    rating: TextArray
    duration: FloatArray
    """Modified duration in years."""
    portfolio: TextArray
    spread_duration: FloatArray
    nominal: FloatArray
    """For a derivative, the signed amount of its underlying: negative if sold, or if a swap pays the fixed rate."""
    coupon: FloatArray
    maturity: FloatArray
    """In years."""
    lgd: FloatArray
    """Loss given default, as an amount."""
    pd: FloatArray
    _: KW_ONLY
    name: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    cic: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    item: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    """The row of S.02.01, before look-through. A blank takes that of the class."""
    book_value: FloatArray = field(default=_LEFT_OUT, metadata=_NUMBER)
    """In the insurer's own accounts. A blank takes the market value; no shock reads it."""
    segregated_fund: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    ring_fence: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    interest_type: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    issuer_type: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    solvency_ratio: FloatArray = field(default=_LEFT_OUT, metadata=_NUMBER)
    intragroup: BoolArray = field(default=_LEFT_OUT, metadata=_FLAG)
    """Whether the counterparty meets the conditions of Art. 184(2)(b)."""
    collateral: FloatArray = field(default=_LEFT_OUT, metadata=_NUMBER)
    """Its risk-adjusted value (Art. 197, 198)."""
    risk_mitigation: FloatArray = field(default=_LEFT_OUT, metadata=_NUMBER)
    encumbered: BoolArray = field(default=_LEFT_OUT, metadata=_FLAG)
    """Whether 60% or more of a reinsurer's assets are pledged."""
    netting_set: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    clearing: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    underlying: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    """The class of equity that a derivative follows; a blank is type 1."""
    strike: FloatArray = field(default=_LEFT_OUT, metadata=_NUMBER)
    underlying_price: FloatArray = field(default=_LEFT_OUT, metadata=_NUMBER)
    volatility: FloatArray = field(default=_LEFT_OUT, metadata=_NUMBER)
    """Of an option; for a swaption, the normal volatility of the swap rate."""
    swap_tenor: FloatArray = field(default=_LEFT_OUT, metadata=_NUMBER)
    """The years that a swaption's swap runs, from the swaption's maturity."""
    country: TextArray = field(default=_LEFT_OUT, metadata=_TEXT)
    """The issuer's, as a code such as IT."""
    findings: Sequence[Finding] = field(default=(), repr=False)
    """What was found when the lines were classed."""
    strict: bool = True
    """Whether a fault is raised at once. If not, the table serves only to list its faults."""

    @classmethod
    def of(
        cls,
        asset_class: ArrayLike,
        value: ArrayLike,
        currency: ArrayLike,
        *,
        issuer: ArrayLike | None = None,
        rating: ArrayLike | None = None,
        duration: ArrayLike | None = None,
        portfolio: ArrayLike | None = None,
        spread_duration: ArrayLike | None = None,
        nominal: ArrayLike | None = None,
        coupon: ArrayLike | None = None,
        maturity: ArrayLike | None = None,
        lgd: ArrayLike | None = None,
        pd: ArrayLike | None = None,
        place: Callable[[int], str] = lambda index: f"asset {index + 1}",
        **more: Any,
    ) -> Self:
        """The table from its columns. One value stands for a whole column, and a column left out is blank."""
        count = np.size(value)
        numbers = (spread_duration, nominal, coupon, maturity, lgd, pd)
        return cls(
            column(asset_class, count, None),
            column(value, count, np.nan, float),
            column(currency, count, None),
            column(issuer, count, None),
            column(rating, count, None),
            column(duration, count, np.nan, float),
            column(portfolio, count, "general"),
            *(column(values, count, np.nan, float) for values in numbers),
            place=place,
            **more,
        )

    def __post_init__(self) -> None:
        for optional in (entry for entry in fields(self) if entry.metadata):
            values = column(getattr(self, optional.name), len(self.value), **optional.metadata)
            object.__setattr__(self, optional.name, compact(values) if values.dtype == object else values)
        object.__setattr__(self, "book_value", np.where(np.isnan(self.book_value), self.value, self.book_value))
        if is_blank(self.item).any():
            object.__setattr__(self, "item", np.where(is_blank(self.item), self._usual_items(), self.item))
        if self.strict:
            self.report(self.line_findings())

    def line_findings(self) -> list[Finding]:
        """What was found when the lines were classed, and the faults that no calculation can pass over."""
        choices = {
            "portfolio": classes.PORTFOLIOS,
            "interest_type": (*classes.INTEREST_TYPES, None),
            "issuer_type": (*classes.ISSUER_TYPES, None),
            "clearing": (*classes.CLEARINGS, None),
            "underlying": (*classes.EQUITIES, None),
        }
        found = list(self.findings)
        refused = any_line((finding for finding in found if finding.is_fault), len(self.value))
        known = self.is_in(*classes.ASSET_CLASSES)
        return [
            *found,
            fault(~known & ~refused, lambda i: classes.not_covered(self.asset_class[i])),
            *(
                fault(~among(getattr(self, name), allowed), f"the {name} is not one of {_listed(allowed)}.")
                for name, allowed in choices.items()
            ),
            fault(
                np.isnan(self.value) | (self.value < 0) & known & ~self.is_in(*classes.MAY_BE_NEGATIVE),
                "the value is negative or blank. Class an overdraft or an amount owed as payable. Short positions in "
                "securities are not covered.",
            ),
            fault(self.duration < 0, "the duration is negative. Correct it."),
            fault(self.is_in("payable") & (self.value > 0), "a payable is owed by the insurer. Enter it as negative."),
            fault(is_blank(self.currency), "the currency is blank. Enter its code, such as EUR."),
            fault(
                self.is_in("eea_government", "regional_government") & ~among(self.currency, classes.EEA_CURRENCIES),
                "only a state's debt in its own currency is exempt. Class this one as corporate_bond, with its rating.",
            ),
        ]

    def report(self, findings: Iterable[Finding]) -> tuple[str, ...]:
        """Raise the first fault. If there is none, give a warning for each kind of doubt, with its amount."""
        found = [finding for finding in findings if finding.lines.any()]
        faults = [finding for finding in found if finding.is_fault]
        if faults:
            first = int(faults[0].lines.argmax())
            others = int(any_line(faults, len(self.value)).sum()) - 1
            more = f' {_lines(others)} cannot be charged either. ASSET_LIST lists them all in its output "doubts".' * (
                others > 0
            )
            raise InputError(f"{self.place(first)}: {faults[0].about(first)}{more}")
        return tuple(map(self._warning, found))

    def _warning(self, finding: Finding) -> str:
        first, others = int(finding.lines.argmax()), int(finding.lines.sum()) - 1
        place = self.place(first) + f" and {_lines(others)}" * (others > 0)
        return f"{place}: {finding.about(first)} Value concerned: {self.value[finding.lines].sum():,.2f}."

    def take(self, lines: BoolArray) -> Self:
        """The table of some of the lines."""
        kept = np.flatnonzero(lines)
        columns = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        taken: dict[str, Any] = {name: part[kept] for name, part in columns.items() if isinstance(part, np.ndarray)}
        findings = [finding.take(kept) for finding in self.findings]
        return replace(self, **taken, findings=findings, place=lambda index: self.place(int(kept[index])))

    def with_amounts(self, **columns: FloatArray) -> Self:
        """The same lines with other figures, which are not checked again. What is known of their texts is kept."""
        table = copy.copy(self)
        vars(table).update(columns, _answers={})
        return table

    def extended(self, other: "Assets") -> Self:
        """The table with the lines of another below it."""
        count = len(self.value)
        names = (entry.name for entry in fields(self) if isinstance(getattr(self, entry.name), np.ndarray))
        columns: dict[str, Any] = {name: np.append(getattr(self, name), getattr(other, name)) for name in names}
        findings = [replace(finding, lines=np.pad(finding.lines, (0, len(other.value)))) for finding in self.findings]

        def place(index: int) -> str:
            return self.place(index) if index < count else other.place(index - count)

        return replace(self, **columns, findings=findings, place=place)

    def is_in(self, *names: str) -> BoolArray:
        """Which lines are of one of these classes."""
        groups, first = self._class_groups
        found = among(self.asset_class[first], names)
        return found[groups] if found.any() else np.zeros(len(groups), dtype=bool)

    def in_portfolio(self, *names: str) -> BoolArray:
        groups, first = self._portfolio_groups
        return among(self.portfolio[first], names)[groups]

    def by_class(self, figures: Mapping[str, float]) -> FloatArray:
        """For each line the figure of its class, or zero."""
        groups, first = self._class_groups
        return np.array([figures.get(name, 0.0) for name in self.asset_class[first]], dtype=float)[groups]

    def by_currency(self, figures: Mapping[str, float]) -> FloatArray:
        """For each line the figure of its currency, or zero."""
        groups, first = self._currency_groups
        return np.array([figures.get(code, 0.0) for code in self.currency[first]], dtype=float)[groups]

    def in_currency(self, currency: str) -> BoolArray:
        return self.by_currency({currency: 1.0}) > 0

    def by_item(self) -> dict[str, float]:
        """The value in each row of S.02.01. Derivatives and payables that are liabilities are negative."""
        groups, first = group_numbers(self.item.tolist())
        return dict(sorted(zip(map(str, self.item[first]), np.bincount(groups, self.value).tolist(), strict=True)))

    def total(self, *names: str) -> float:
        return float(self.value[self.is_in(*names)].sum())

    def bears_spread_risk(self, regime: Regime) -> BoolArray:
        """Bonds and loans. Defaulted and forborne loans move to the counterparty default module in 2027."""
        return self.is_in(*classes.BONDS, *(["defaulted_loan"] if regime == "current" else []))

    def lacks(self, name: str, needed: BoolArray, remedy: str) -> Finding:
        """The fault of a blank in the column ``name`` on the lines where it is ``needed``."""
        blank = needed.copy()
        blank[needed] = is_blank(getattr(self, name)[needed])
        return fault(blank, lambda i: f"this {self.asset_class[i]} has no {name}. {remedy}")

    def require(self, name: str, needed: BoolArray, remedy: str) -> None:
        """Refuse a blank in the column ``name`` on the lines where it is ``needed``."""
        self.report([self.lacks(name, needed, remedy)])

    def netting_sets(self, lines: BoolArray) -> IntArray:
        """A number for each of ``lines``, shared by those of one netting set with one counterparty."""
        terms = zip(self.netting_set[lines], self.issuer[lines], self.linked[lines].tolist(), strict=True)
        return group_numbers(
            (name, single_name(issuer or ""), linked) if name else line
            for line, (name, issuer, linked) in enumerate(terms)
        )[0]

    @cached_property
    def linked(self) -> BoolArray:
        """Which lines back unit-linked or index-linked policies."""
        return self.in_portfolio("linked")

    @cached_property
    def currencies(self) -> list[str]:
        """Each that occurs, in the order of the lines."""
        return list(self.currency[self._currency_groups[1]])

    @cached_property
    def step(self) -> IntArray:
        """Credit quality steps; a blank rating counts as none."""
        groups, first = group_numbers(self.rating.tolist())
        grades = ["NR" if rating is None else letter_grade(str(rating)) for rating in self.rating[first]]
        unknown = np.array([grade is None for grade in grades], dtype=bool)[groups]
        self.refuse(unknown, lambda i: f"'{self.rating[i]}' is not a rating. Enter one such as AA-, Baa2 or NR.")
        return credit_quality_steps(grades)[groups]

    def _usual_items(self) -> TextArray:
        groups, first = self._class_groups
        items = np.array([classes.ITEMS.get(name) for name in self.asset_class[first]], dtype=object)[groups]
        items[self.is_in(*classes.DERIVATIVES) & (self.value < 0)] = classes.DERIVATIVE_LIABILITY_ITEM
        items[self.linked] = classes.LINKED_ITEM
        return items

    @cached_property
    def _class_groups(self) -> tuple[IntArray, IntArray]:
        return group_numbers(self.asset_class.tolist())

    @cached_property
    def _portfolio_groups(self) -> tuple[IntArray, IntArray]:
        return group_numbers(self.portfolio.tolist())

    @cached_property
    def _currency_groups(self) -> tuple[IntArray, IntArray]:
        return group_numbers(self.currency.tolist())


def once_a_table(function: Callable[Concatenate[Assets, _P], _T]) -> Callable[Concatenate[Assets, _P], _T]:
    """Keep a function's answers with the table, since a report asks the same of one list on many curves."""

    @wraps(function)
    def remembered(assets: Assets, /, *arguments: _P.args, **options: _P.kwargs) -> _T:
        answers: dict[Any, _T] = vars(assets).setdefault("_answers", {})
        key = function.__name__, arguments, *options.items()
        if key not in answers:
            answers[key] = function(assets, *arguments, **options)
        return answers[key]

    return remembered


def _listed(choices: Iterable[str | None]) -> str:
    return ", ".join(filter(None, choices))


def _lines(count: int) -> str:
    return f"{count:,} more line{'s' * (count > 1)}"
