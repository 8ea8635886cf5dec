"""The sheets that a user fills in."""

import numpy as np

from xlsolv.internal_model import MAX_YEARS, Economy
from xlsolv.life import SAMPLE_MORTALITY, Portfolio, Terms

from .. import kit
from ..kit import Between, Book, Column, Input, OneOf, Source
from . import paper

_TERMS = Terms()
_RATE, _SHARE, _AMOUNT = Between(-0.1, 0.5), Between(0, 1), Between(0, 1e15)


def add_portfolio(book: Book) -> None:
    sheet = book.sheet("Portfolio", "Portfolio", "Model points, with amounts per policy, and mortality", freeze="A9")
    columns = [
        Column("id", kit.TEXT, label="Name"),
        Column("policies", kit.AMOUNT, _AMOUNT, "Policies"),
        Column("age", kit.INTEGER, Between(0, 150, whole=True), "Age"),
        Column("term", kit.INTEGER, Between(1, MAX_YEARS, whole=True), "Years left"),
        Column("fund", kit.DECIMAL2, _AMOUNT, "Fund"),
        Column("premium", kit.DECIMAL2, _AMOUNT, "Premium"),
        Column("guarantee", kit.DECIMAL2, _AMOUNT, "Guaranteed so far"),
        Column("guarantee_rate", kit.PERCENT2, _RATE, "Guaranteed return"),
        Column("guarantee_share", kit.PERCENT0, Between(0, 2), "Share guaranteed"),
        Column("lapse_rate", kit.PERCENT2, _SHARE, "Lapses a year"),
    ]
    sample = Portfolio().points
    figures = [float(getattr(sample, column.header)[0]) for column in columns[1:7]]
    sheet.table("B8", "model_points", columns, [["Savings plan", *figures, None, None, None]], title="Model points")
    sheet.note(
        "B4",
        "The term is the years left; the next premium is due in a year. A blank guarantee is the fund; other blanks "
        "are as on Assumptions.",
    )
    columns = [
        Column("age", kit.INTEGER, Between(0, 150, whole=True), "Age"),
        Column("qx", kit.PERCENT3, _SHARE, "Death rate"),
    ]
    sheet.table("M8", "mortality", columns, _illustrative_mortality(), title="Mortality")
    source = "Ages 40 to 59 are from Shianti Larcher (2015). The others illustrate Gompertz's law."
    sheet.note("P7:R12", f'=IF(mortality.is_sample,"{source}","")')
    book.track("Policies", Source("model_points", label="Model points"), Source("mortality", dated=False))


def _illustrative_mortality() -> list[list[float]]:
    qx, first = SAMPLE_MORTALITY.qx, SAMPLE_MORTALITY.first_age
    ages = np.arange(18, 111)
    growth = (qx[-1] / qx[0]) ** (1 / (len(qx) - 1))
    rates = np.minimum(qx[0] * growth ** (ages - first), 1.0).round(5)
    rates[(ages >= first) & (ages <= SAMPLE_MORTALITY.last_age)] = qx
    return [[int(age), float(rate)] for age, rate in zip(ages, rates, strict=True)]


def add_assumptions(book: Book) -> None:
    sheet = book.sheet("Assumptions", "Assumptions", "The policy terms and the fund", widths={"B": 40, "D": 16})
    report = [
        Input("company", "Undertaking", "Sample Life"),
        Input("money_unit", "Unit of amounts", "EUR thousand", note="A label: nothing is converted"),
    ]
    sheet.inputs("B6", report, title="Report", span=2)
    percent, charge = kit.PERCENT2, Between(0, 0.1)
    terms = [
        Input("guarantee_rate", "Guaranteed return", _TERMS.guarantee_rate, percent, _RATE, "On death and at maturity"),
        Input("guarantee_share", "Share guaranteed", _TERMS.guarantee_share, percent, Between(0, 2), "0 for none"),
        Input("premium_loading", "Loading on premiums", _TERMS.premium_loading, percent, _SHARE),
        Input("fund_charge", "Fund charge a year", _TERMS.fund_charge, percent, charge),
        Input(
            "equity_share",
            "Equity in the fund",
            Economy().equity_share,
            percent,
            _SHARE,
            "The rest earns the short rate",
        ),
    ]
    experience = [
        Input("lapse_rate", "Lapses a year", _TERMS.lapse_rate, percent, _SHARE),
        Input(
            "dynamic_lapse",
            "Lapses fall as the guarantee gains value",
            False,
            valid=OneOf(True, False),
            note="The CIR and GARCH setting needs FALSE",
        ),
        Input("administration", "Expenses, as a share of the reserve", _TERMS.administration, percent, charge),
        Input("policy_expense", "Expenses per policy and year", _TERMS.policy_expense, kit.DECIMAL3, _AMOUNT),
        Input("expense_inflation", "Inflation of those expenses", _TERMS.expense_inflation, percent, _RATE),
    ]
    groups = {
        "Policy terms": terms,
        "Lapses and expenses": experience,
        "The paper's CIR and GARCH setting: any entry here switches to it": paper.ASSUMPTIONS,
    }
    sheet.grouped_parameters("B10", "assumptions", groups)
    book.track("Assumptions", *(Source(item.name, dated=False) for item in (*terms, *experience)))
    book.track("Assumptions", Source("dynamic_lapse", kit.SETTING))
