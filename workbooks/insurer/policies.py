"""The policies, their assumptions and their life tables."""

from dataclasses import replace

from xlsolv.life import PRODUCTS, Rules

from ..kit import (
    AMOUNT,
    DECIMAL1,
    DECIMAL2,
    GENERAL,
    INTEGER,
    PERCENT0,
    PERCENT1,
    PERCENT2,
    PERCENT3,
    TEXT,
    Between,
    Book,
    Column,
    Input,
    OneOf,
    Source,
)
from ..solvency.inputs import Sample

_SHARE, _RATE = Between(0, 1), Between(-0.1, 0.2)
_COLUMNS = (
    Column("product", TEXT, OneOf(*PRODUCTS)),
    Column("policies", AMOUNT),
    Column("sex", TEXT),
    *(Column(header, GENERAL) for header in ("age", "term", "elapsed")),
    *(Column(header, AMOUNT) for header in ("fund", "premium", "sum_assured", "annuity")),
    Column("deferral", GENERAL),
    Column("participation", PERCENT0),
    *(Column(header, PERCENT2) for header in ("retained", "minimum_rate")),
    Column("guarantee", AMOUNT),
    Column("guarantee_rate", PERCENT2),
    Column("guarantee_share", PERCENT0),
    *(Column(header, PERCENT2) for header in ("fund_charge", "premium_loading", "commission", "administration")),
    Column("policy_expense", AMOUNT),
    Column("quota_share", PERCENT0),
    Column("segregated_fund", TEXT),
)
_BY_YEAR = "One rate, or a list by policy year"
_ASSUMPTIONS = {
    "Lapses": (
        Input("with_profit_lapse_rate", "Yearly lapses of with-profit policies", None, PERCENT1, note=_BY_YEAR),
        Input("unit_linked_lapse_rate", "Yearly lapses of unit-linked policies", None, PERCENT1),
        Input("term_lapse_rate", "Yearly lapses of term assurance", None, PERCENT1),
        Input("dynamic_lapse", "Lapses follow the market's rate", Rules.dynamic_lapse, valid=OneOf(True, False)),
        Input(
            "lapse_tolerance", "Gap to the market's rate before lapses react", Rules.lapse_tolerance, PERCENT2, _SHARE
        ),
        Input(
            "lapse_sensitivity",
            "Further lapses for each point beyond it",
            Rules.lapse_sensitivity,
            DECIMAL2,
            Between(0, 5),
        ),
    ),
    "Mortality and expenses": (
        Input("mortality_factor", "Mortality as a share of the table", 1, PERCENT0, Between(0, 10)),
        Input("expense_inflation", "Inflation of expenses", None, PERCENT2, _RATE),
    ),
    "Segregated funds": (
        Input("realisation", "Share of unrealised gains booked each year", Rules.realisation, PERCENT0, _SHARE),
        Input(
            "reinvestment_term",
            "Term of the bonds that are bought (years)",
            Rules.reinvestment_term,
            INTEGER,
            Between(1, 50),
        ),
    ),
    "Linked funds": (
        Input("equity_share", "Share of equity", None, PERCENT0, _SHARE, "As in the linked lines of Assets"),
        Input("bond_duration", "Duration of their bonds (years)", None, DECIMAL1, Between(0, 50)),
    ),
    "Quota share": (
        Input("reinsurer", "Reinsurer", None),
        Input("reinsurer_rating", "Its rating", None),
        Input("reinsurance_commission", "Commission on the ceded premiums", None, PERCENT0, _SHARE),
    ),
}


def add(book: Book, sample: Sample) -> None:
    subtitle = "Model points or single policies, with the amounts of one policy. You can also paste your own headers."
    sheet = book.sheet("Policies", "Policies", subtitle, freeze="C6")
    sample.table(sheet, "B5", "model_points", _COLUMNS)
    book.define("has_policies", "=AND(use_policies,COUNT(model_points)>0)")

    subtitle = "For any other assumption of LIFE_VALUE, insert a row with its name and value"
    sheet = book.sheet("Assumptions", "Assumptions", subtitle, widths={"D": 14})
    given = {str(name): value for name, value in sample.tables["assumptions"][1:]}
    groups = {
        title: [replace(item, value=given.get(item.name, item.value)) for item in inputs]
        for title, inputs in _ASSUMPTIONS.items()
    }
    sheet.grouped_parameters("B6", "assumptions", groups)
    columns = [Column("age", INTEGER), *(Column(sex, PERCENT3, _SHARE) for sex in ("male_qx", "female_qx"))]
    sample.table(sheet, "G6", "mortality", columns, "Yearly mortality")

    book.track("Policies", Source("model_points", label="Model points", used="use_policies"))
    # The others are the model's own defaults, which a user may well keep.
    invented = (Source(name, dated=False, used="has_policies") for name in given)
    book.track("Assumptions", Source("mortality", label="Mortality", dated=False, used="has_policies"), *invented)
