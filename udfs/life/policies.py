"""The argument ``model_points``: model points or a policy file, and their way into the core."""

import datetime as dt
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.balance_sheet.lines import among, is_blank
from xlsolv.inputs import DATE, FRACTION, NON_NEGATIVE, TERM, TEXT, Columns, Number, Records
from xlsolv.inputs.cells import quoted
from xlsolv.inputs.grid import MAX_TITLE_ROWS, Grid
from xlsolv.inputs.header_matching import HeaderMatcher
from xlsolv.inputs.kinds import MATURITY_DATE
from xlsolv.inputs.life_tables import LifeTables
from xlsolv.life import Book, Policies, Terms

from ..balance_sheet.columns import optional
from .assumptions import POLICY_TERMS, assumed, to_rules
from .mortality import to_mortality

MAX_POLICIES = 1_000_000
_DAYS = 365.25
_AGE = Number("an age in years", low=0.0, high=150.0)
_TERMS = {field.name: field for field in POLICY_TERMS}
# The released columns come first and in their order, so that a table without headers reads as it always did.
_FIELDS = (
    optional("policies", NON_NEGATIVE, "count", "number", "policy_count"),
    optional("age", _AGE),
    optional("term", TERM, "remaining_term", "years"),
    optional(
        "fund", NON_NEGATIVE, "fund_value", "account_value", "initial_payment", "reserve", "mathematical_reserve",
        "riserva", "riserva_matematica",
    ),
    optional("premium", NON_NEGATIVE, "annual_premium"),
    optional("guarantee", NON_NEGATIVE, "guaranteed_amount"),
    _TERMS.pop("guarantee_rate"),
    _TERMS.pop("guarantee_share"),
    optional("lapse_rate", FRACTION),
    optional("id", TEXT, "name", "model_point", "policy"),
    optional("sex", TEXT),
    *_TERMS.values(),
    optional("monthly_premium", NON_NEGATIVE, "premium_monthly", "premio_mensile"),
    optional("premium_term", TERM, "remaining_premium_term"),
    optional("sum_assured", NON_NEGATIVE, "sum_insured", "death_benefit", "face_amount", "capitale_assicurato"),
    optional("annuity", NON_NEGATIVE, "annual_annuity", "annuity_amount", "pension", "rendita", "rendita_annua"),
    optional("deferral", TERM, "deferment", "deferral_period", "differimento"),
    optional("segregated_fund", TEXT, "fund_name", "gestione_separata", "gestione"),
    optional("entry_age", _AGE),
    optional("policy_term", TERM),
    optional("birth_date", DATE, "date_of_birth", "dob", "born", "data_di_nascita"),
    optional(
        "issue_date", DATE, "date_of_issue", "inception_date", "start_date", "commencement_date", "entry_date",
        "decorrenza", "data_di_decorrenza", "data_di_emissione",
    ),
    optional("maturity_date", MATURITY_DATE, "date_of_maturity", "expiry_date", "end_date", "data_di_scadenza"),
    optional("annuity_date", MATURITY_DATE, "annuity_start_date", "vesting_date", "retirement_date"),
)  # fmt: skip
_PAPER = Terms()
_PAPERS_OWN = {
    "lapse_rate": ("with_profit", "unit_linked", "term"),
    "premium_loading": ("with_profit", "unit_linked"),
    "administration": ("with_profit", "unit_linked"),
    "fund_charge": ("unit_linked",),
    "guarantee_rate": ("unit_linked",),
    "guarantee_share": ("unit_linked",),
}
"""The terms whose default is the paper's and not zero, and the products that they bear on."""


class _PolicyColumns(Columns):
    """The age is the one column that every product needs, and it has three forms."""

    def __init__(self) -> None:
        super().__init__(*_FIELDS)
        self._matcher = HeaderMatcher(_FIELDS)

    def read_grid(self, grid: Grid) -> Records:
        header = max((grid.row(i) for i in range(min(grid.height, MAX_TITLE_ROWS))), key=self._matcher.known_count)
        named = {name: header[j] for name, j in self._matcher.match(grid, header).positions.items()}
        form, *others = [name for name in ("age", "birth_date", "entry_age") if name in named] or ["age"]
        from_issue = form == "entry_age" or (form == "birth_date" and "issue_date" in named)
        if from_issue and "policy_term" not in named and str(named.get("term")).casefold() in ("term", "years"):
            raise grid.error(
                f"the table has an age or date at entry, so {quoted(named['term'])} can be the original term or the "
                "years left. Rename it policy_term or remaining_term."
            )
        fields = [replace(field, required=field.name == form and not others) for field in _FIELDS]
        return Columns(*(fields if named else fields[:9]), max_rows=MAX_POLICIES, least_unnamed=4).read_grid(grid)


POLICY_COLUMNS = _PolicyColumns()
PolicyTable = Annotated[Records, POLICY_COLUMNS]


def to_book(
    given: dict[str, Any], table: Records, mortality: LifeTables, valuation_date: dt.date | None
) -> tuple[Book, list[str]]:
    """The book, and what is doubtful or was assumed about it."""
    columns = _with_assumptions(table, given)
    columns |= _as_of_today(table, columns, valuation_date)
    if "monthly_premium" in columns:
        yearly, monthly = columns.get("premium", np.nan), 12 * columns["monthly_premium"]
        for row in np.flatnonzero(np.abs(yearly - monthly) > 0.1 * monthly + 1e-9)[:1]:
            raise table.error(row, "premium is not twelve times monthly_premium. Keep only one of the two.")
        columns["premium"] = np.where(np.isnan(yearly), monthly, yearly)
    bases, columns["basis"], doubt = to_mortality(mortality, table, columns)
    policies = Policies.of(table.place, **{name: columns[name] for name in Policies.names() if name in columns})
    schedules = {product: assumed(given, product, "lapse_rate") for product in set(columns["product"].tolist())}
    lapse_rates = {product: rates for product, rates in schedules.items() if rates}
    year = (valuation_date + dt.timedelta(days=183)).year if valuation_date else None
    doubts = [doubt, _defaults_taken(policies, columns, lapse_rates)]
    if "premium" not in columns and policies.is_in("term").any():
        doubts.append(
            "There is no column premium, so the term policies are taken to be paid up. Add the column if premiums are "
            "still due."
        )
    return Book(policies, bases, to_rules(given), lapse_rates, year), doubts


def _with_assumptions(table: Records, given: dict[str, Any]) -> dict[str, Any]:
    """The columns, with the assumptions in their blanks."""
    columns, count = dict(table.columns), len(table)
    product = columns.get("product", np.full(count, None))
    if "product" not in given:
        is_other = [~np.isnan(columns[name]) for name in ("sum_assured", "annuity", "participation") if name in table]
        for row in np.flatnonzero(is_blank(product) & np.any(is_other, axis=0))[:1]:
            raise table.error(
                row, "no product is given, but the terms are not unit-linked. Enter it in a column product."
            )
    usual = np.array(given.get("product", "unit_linked"), dtype=object)
    product = columns["product"] = np.where(is_blank(product), usual, product)
    for name in dict.fromkeys(product.tolist()):
        rows = among(product, [name])
        for field in POLICY_TERMS[1:]:
            value = assumed(given, name, field.name)
            if value is not None and (field.name != "quota_share" or name in ("term", "annuity")):
                own = columns.get(field.name, np.full(count, None if field.kind is TEXT else np.nan))
                columns[field.name] = np.where(rows & is_blank(own), value, own)
    return columns


def _as_of_today(table: Records, columns: dict[str, Any], today: dt.date | None) -> dict[str, FloatArray]:
    """Ages and times at the valuation date: as given, else from dates, else from the age and term at entry."""
    blank = np.full(len(table), np.nan)

    def years_until(name: str) -> FloatArray:
        if name not in table or np.isnat(table[name]).all():
            return blank
        if today is None:
            raise table.error(int(np.isnat(table[name]).argmin()), f"{name} needs the option valuation_date. Give it.")
        return np.asarray((table[name] - np.datetime64(today)) / np.timedelta64(1, "D") / _DAYS)

    def first(*choices: FloatArray) -> FloatArray:
        found = blank
        for choice in choices:
            found = np.where(np.isnan(found), choice, found)
        return found

    age, term, entry_age, policy_term = (
        columns.get(name, blank) for name in ("age", "term", "entry_age", "policy_term")
    )
    by_birth, by_issue = -years_until("birth_date"), -years_until("issue_date")
    for row in np.flatnonzero((by_birth < 0) | (by_birth < by_issue))[:1]:
        raise table.error(row, "the birth_date is after the issue or valuation date. Write its year in four digits.")
    for row in np.flatnonzero(np.abs(age - by_birth) > 1.01)[:1]:
        raise table.error(row, f"the age is {age[row]:g}, but birth_date gives {by_birth[row]:.1f}. Correct one.")
    age, term = first(age, by_birth), first(years_until("maturity_date"), term)
    stated = table.columns.get("elapsed", blank)
    elapsed = first(stated, by_issue, age - entry_age, policy_term - term, columns.get("elapsed", blank))
    at_entry_only = (np.isnan(age) & ~np.isnan(entry_age)) | (np.isnan(term) & ~np.isnan(policy_term))
    for row in np.flatnonzero(at_entry_only & np.isnan(elapsed))[:1]:
        raise table.error(
            row,
            "an age at entry or an original term is not today's age or term. Enter issue_date, or elapsed, the years "
            "in force, as a column or an assumption: 0 for new policies.",
        )
    born = blank if "birth_date" not in table else table["birth_date"].astype("datetime64[Y]").astype(float) + 1970
    return {
        "age": first(age, entry_age + elapsed),
        "term": first(term, policy_term - elapsed),
        "elapsed": elapsed,
        "deferral": first(columns.get("deferral", blank), np.maximum(years_until("annuity_date"), 0.0)),
        "birth_year": np.where(np.isnan(by_birth), np.nan, born),
    }


def _defaults_taken(policies: Policies, columns: dict[str, Any], lapse_rates: dict[str, Any]) -> str:
    taken = []
    for name, products in _PAPERS_OWN.items():
        rows = among(policies.product, set(products) - set(lapse_rates if name == "lapse_rate" else ()))
        rows &= {"premium_loading": policies.premium > 0, "guarantee_rate": policies.guarantee_share > 0}.get(
            name, True
        )
        if (rows & np.isnan(columns.get(name, np.nan))).any():
            taken.append(f"{name} {100 * getattr(_PAPER, name):g}%")
    return f"These were not given for some policies, so defaults are assumed: {', '.join(taken)}." if taken else ""
