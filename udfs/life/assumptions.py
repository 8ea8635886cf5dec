"""The argument ``assumptions``: the book's rules, and what stands in for a column of the policies."""

import dataclasses
import re
from dataclasses import dataclass, replace
from typing import Annotated, Any

from xlsolv.errors import InputError
from xlsolv.functions import Table
from xlsolv.inputs import (
    FLAG,
    FRACTION,
    NON_NEGATIVE,
    TERM,
    TEXT,
    Cell,
    CellError,
    Choice,
    Integer,
    Kind,
    Number,
    Parameters,
    Reading,
    Term,
)
from xlsolv.inputs.headers import plain_name
from xlsolv.inputs.kinds import Text
from xlsolv.inputs.numbers import number_text
from xlsolv.life import PRODUCTS, Book, Rules, find_product
from xlsolv.runs.keys import code_version

from ..balance_sheet.columns import optional
from ..lsmc.arguments import ASSUMPTIONS as LSMC_ASSUMPTIONS
from ..lsmc.policies import GUARANTEE_SHARE, YEARLY_RATE

_SPELLINGS = {
    "with_profit": "with_profits participating gestione_separata rivalutabile rivalutabili ramo_i",
    "unit_linked": "linked ramo_iii",
    "term": "term_assurance term_insurance term_life tcm temporanea_caso_morte",
    "annuity": "annuities immediate_annuity deferred_annuity rendita rendite",
}
_PRODUCT_OF = {
    name.replace("_", ""): product for product, names in _SPELLINGS.items() for name in (product, *names.split())
}
_CHARGE = Number("a charge", low=0.0, below=1.0, unit="decimal", usual=(0.0, 0.1))
_SHARE = Number("a share such as 80%", low=0.0, high=5.0, unit="decimal")


class OwnProduct(str):
    """The name of an installed product. A run's key also holds a digest of its package's source."""

    def __repr__(self) -> str:
        return f"{super().__repr__()}@{code_version(find_product(self).__module__)}"


class _Product(Text):
    def describe(self) -> str:
        return f"one of {', '.join(PRODUCTS)}, or the name of an installed product"

    def convert(self, cell: Cell, reading: Reading) -> str:
        text = super().convert(cell, reading)
        if built_in := _PRODUCT_OF.get(plain_name(text).replace("_", "")):
            return built_in
        try:
            find_product(text, PRODUCTS)
        except InputError as error:
            raise CellError(str(error)) from None
        return OwnProduct(text.lower())


@dataclass(frozen=True)
class _RatesByYear(Kind):
    """One rate, or a list by policy year such as ``10% 8% 6%``."""

    def describe(self) -> str:
        return "a yearly rate, or a list of them by policy year such as 10% 8% 6%"

    def convert(self, cell: Cell, reading: Reading) -> tuple[float, ...]:
        if not isinstance(cell, str) or number_text(cell):
            return (FRACTION.convert(cell, reading),)
        items = filter(None, re.split(r"\s*[;|]\s*|,?\s+|(?<=%),", re.sub(r"\s+%", "%", cell)))
        reading = replace(reading, decimal="point" if "." in cell else "comma")
        return tuple(FRACTION.convert(item, reading) for item in items)


_BY_PRODUCT = (
    optional("mortality_table", TEXT),
    optional("mortality_factor", Number("a share of the table such as 90%", low=0.0, high=10.0, unit="decimal")),
    optional("age_shift", Integer("a whole number of years", low=-30, high=30)),
    optional("premium_loading", FRACTION),
    optional("administration", _CHARGE),
    optional("policy_expense", NON_NEGATIVE),
    optional("acquisition_expense", NON_NEGATIVE),
    optional("commission", FRACTION, "renewal_commission"),
    optional("initial_commission", _SHARE),
    optional("quota_share", FRACTION),
)
POLICY_TERMS = (
    optional("product", _Product(), "product_type", "prodotto", "tipo_prodotto"),
    optional("elapsed", TERM),
    optional("guarantee_rate", YEARLY_RATE),
    optional("guarantee_share", GUARANTEE_SHARE),
    optional("fund_charge", _CHARGE),
    optional("participation", FRACTION, "participation_rate", "aliquota_di_retrocessione", "retrocessione"),
    optional("retained", _CHARGE, "retained_return", "rendimento_trattenuto", "minimo_trattenuto"),
    optional("minimum_rate", YEARLY_RATE, "minimum_guaranteed_rate", "tasso_minimo", "minimo_garantito"),
    optional("technical_rate", YEARLY_RATE, "tasso_tecnico"),
    optional("surrender_charge", FRACTION, "surrender_penalty", "penale_di_riscatto"),
    *_BY_PRODUCT,
)
"""Each is a column of the policies, and an assumption for the rows that leave it blank."""

_LAPSE_RATE = optional("lapse_rate", _RatesByYear(), "lapse_rates")
_RULES = (
    optional("realisation", FRACTION, "realization"),
    optional("reinvestment_term", Integer("a term in whole years", low=1, high=50)),
    optional("dynamic_lapse", FLAG),
    optional("lapse_tolerance", _CHARGE),
    optional("lapse_sensitivity", _SHARE),
    optional("guarantee_sensitivity", Number(low=0.0, high=20.0, unit="decimal")),
    optional("lapse_floor", FRACTION),
    optional("lapse_cap", Number("a factor such as 200%", low=1.0, high=20.0, unit="decimal")),
    optional("equity_share", FRACTION),
    optional("bond_duration", Term(high=50.0), "fund_duration"),
    optional("expense_inflation", YEARLY_RATE),
    optional("reinsurance_commission", FRACTION),
    optional("step", Choice(("year", "month"), {"yearly": "year", "annual": "year", "monthly": "month"}), "steps"),
    optional("claim_timing", Choice(("start", "middle", "end"), {"mid": "middle"})),
    optional("annuity_timing", Choice(("advance", "arrears"))),
)
_FIELDS = (
    *_RULES,
    *POLICY_TERMS,
    _LAPSE_RATE,
    *(
        optional(f"{product}_{field.name}", field.kind)
        for product in PRODUCTS
        for field in (*_BY_PRODUCT, _LAPSE_RATE)
        if (product, field.name) != ("annuity", "lapse_rate")
        and (field.name != "quota_share" or product in ("term", "annuity"))
    ),
    optional("reinsurer", TEXT),
    optional("reinsurer_rating", TEXT),
)
_OF_LSMC = tuple(
    replace(field, default=None) for field in LSMC_ASSUMPTIONS if field.name not in {own.name for own in _FIELDS}
)


class _Assumptions(Parameters):
    """The range of LSMC_SCR may be passed as it is: its markets are left out with a warning."""

    def __init__(self) -> None:
        super().__init__(*_FIELDS, *_OF_LSMC)

    def describe(self) -> str:
        names = ", ".join(f"[{field.name}]" for field in (*_RULES, *POLICY_TERMS, _LAPSE_RATE, *_FIELDS[-2:]))
        return f"names and values: {names}; rates and costs also by product, as in term_lapse_rate"

    def read(self, value: Any, argument: str, reading: Reading) -> dict[str, Any]:
        given = super().read(value, argument, reading)
        if unused := [field.name for field in _OF_LSMC if given.pop(field.name, None) is not None]:
            reading.doubts.append(f"{argument}: not used, since market describes the markets: {', '.join(unused)}.")
        return given


LIFE_ASSUMPTIONS = _Assumptions()
LifeAssumptions = Annotated[dict[str, Any], LIFE_ASSUMPTIONS]


def to_rules(given: dict[str, Any]) -> Rules:
    return Rules(**{field.name: given[field.name] for field in dataclasses.fields(Rules) if field.name in given})


def assumed(given: dict[str, Any], product: str, name: str) -> Any:
    """The product's own assumption, else the general one, else ``None``."""
    return given.get(f"{product}_{name}", given.get(name))


def assumptions_as_used(book: Book, given: dict[str, Any]) -> Table:
    """As the argument reads them again."""
    used = dataclasses.asdict(book.rules) | given
    for name, rates in used.items():
        if isinstance(rates, tuple):
            used[name] = " ".join(f"{100 * rate:.10g}%" for rate in rates) if len(rates) > 1 else rates[0]
    return Table(name=list(used), value=list(used.values()))
