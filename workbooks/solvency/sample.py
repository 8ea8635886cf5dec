"""The sample of ``solvency``: a fictitious life insurer, in thousands of euro."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.life import LifeStress
from xlsolv.standard_formula.unit_linked import life_stresses

from ..kit.blocks import Content
from .inputs import STRESSES, Sample

Rows = list[list[Content]]

# Name, class, issuer, rating, nominal, price, coupon and maturity.
_BONDS = (
    ("Bund 2032", "eea_government", "Germany", "AAA", 215_000, 0.985, 0.023, "2032-08-15"),
    ("Bund 2048", "eea_government", "Germany", "AAA", 150_000, 0.880, 0.025, "2048-08-15"),
    ("OAT 2035", "eea_government", "France", "A+", 190_000, 0.975, 0.032, "2035-05-15"),
    ("OAT 2055", "eea_government", "France", "A+", 90_000, 0.840, 0.0325, "2055-05-15"),
    ("BTP 2038", "eea_government", "Italy", "BBB+", 160_000, 1.020, 0.039, "2038-09-15"),
    ("Bono 2041", "eea_government", "Spain", "A", 110_000, 0.985, 0.035, "2041-02-15"),
    ("Development bank 2040", "supranational", "Development bank", "AAA", 80_000, 0.970, 0.030, "2040-04-15"),
    ("Alder covered 2031", "covered_bond", "Alder Bank", "Aaa", 85_000, 1.005, 0.029, "2031-07-15"),
    ("Birch covered 2036", "covered_bond", "Birch Bank", "AA+", 70_000, 0.990, 0.031, "2036-03-15"),
    ("Alder senior 2030", "corporate_bond", "Alder Bank", "A2", 72_000, 1.015, 0.035, "2030-05-15"),
    ("Birch senior 2033", "corporate_bond", "Birch Bank", "A-", 55_000, 1.000, 0.037, "2033-04-15"),
    ("Cedar Power 2037", "corporate_bond", "Cedar Power", "A", 58_000, 0.990, 0.038, "2037-07-15"),
    ("Dogwood Pharma 2034", "corporate_bond", "Dogwood Pharma", "AA-", 60_000, 0.985, 0.032, "2034-03-15"),
    ("Elm Rail 2045", "corporate_bond", "Elm Rail", "Aa3", 56_000, 0.950, 0.037, "2045-08-15"),
    ("Fir Telecom 2032", "corporate_bond", "Fir Telecom", "Baa2", 44_000, 1.010, 0.039, "2032-10-15"),
    ("Ginkgo Motors 2029", "corporate_bond", "Ginkgo Motors", "BBB", 30_000, 1.020, 0.037, "2029-07-15"),
    ("Hazel Foods 2035", "corporate_bond", "Hazel Foods", "BBB+", 31_000, 0.995, 0.040, "2035-02-15"),
    ("Ivy Retail 2030", "corporate_bond", "Ivy Retail", "BB+", 18_000, 1.000, 0.052, "2030-03-15"),
    ("Juniper loan 2031", "corporate_bond", "Juniper Logistics", "NR", 22_000, 1.000, 0.048, "2030-12-31"),
)
# Name, class, value, currency, issuer, rating, duration, portfolio and loss given default.
_OTHER_ASSETS = (
    ("Cedar Power shares", "equity_type1", 22_000, "EUR", "Cedar Power", "A", None, "general", None),
    ("Larch Industries shares", "equity_type1", 30_000, "EUR", "Larch Industries", "NR", None, "general", None),
    ("Maple Software shares", "equity_type1", 28_000, "USD", "Maple Software", "AA", None, "general", None),
    ("Nutmeg Mining shares", "equity_type1", 14_000, "GBP", "Nutmeg Mining", "BBB", None, "general", None),
    ("Oak Ventures", "equity_type2", 20_000, "EUR", "Oak Ventures", "NR", None, "general", None),
    ("Pine wind farm", "infrastructure_equity", 24_000, "EUR", "Pine Wind", "NR", None, "general", None),
    ("Service company", "strategic_type2", 9_000, "EUR", "Service company", "NR", None, "general", None),
    ("Head office", "property", 45_000, "EUR", "Head office", None, None, "general", None),
    ("Harbour flats", "property", 70_000, "EUR", "Harbour flats", None, None, "general", None),
    ("Current account", "cash", 38_000, "EUR", "Alder Bank", "A2", None, "general", None),
    ("Dollar account", "cash", 4_000, "USD", "Quince Trust", "AA-", None, "general", None),
    ("Quota share", "reinsurance", 12_000, "EUR", "Rowan Re", "AA-", 6.0, "general", 9_500),
    ("Premiums due", "receivable", 7_000, "EUR", None, None, None, "general", None),
    ("Brokers, over 3 months", "overdue_receivable", 900, "EUR", None, None, None, "general", None),
    ("Software", "intangible", 1_500, "EUR", None, None, None, "general", None),
    ("Linked fund: bills", "eea_government", 200_000, "EUR", "Germany", "AAA", 0.25, "linked", None),
    ("Linked fund: shares", "equity_type1", 50_000, "EUR", None, None, None, "linked", None),
)
MODEL_POINTS: Rows = [[400, 40, 20, 200, 20, 200], [350, 45, 15, 280, 15, 270], [250, 50, 10, 288, 0, 300]]


def _assets() -> Rows:
    bonds: Rows = []
    for name, kind, issuer, rating, nominal, price, coupon, maturity in _BONDS:
        terms: list[Content] = [nominal, coupon, dt.date.fromisoformat(maturity)]
        bonds.append([name, kind, round(nominal * price), "EUR", issuer, rating, None, "general", *terms, None])
    return bonds + [[*line[:-1], None, None, None, line[-1]] for line in _OTHER_ASSETS]


@dataclass(frozen=True)
class _Block:
    """Policies of one age. Their benefits are per year for the whole block, and grow at ``growth``."""

    name: str
    business: str
    age: int
    years: int
    lapse_rate: float = 0.0
    on_survival: float = 0.0
    on_death: float = 0.0
    on_surrender: float = 0.0
    """Also paid at maturity."""
    expenses: float = 0.0
    growth: float = 0.0

    def cash_flows(self, stress: LifeStress) -> FloatArray:
        """Net payments at the times 0, 1, 2..., under Gompertz mortality."""
        year = np.arange(1, self.years + 1)
        deaths = 2e-5 * np.exp(0.095 * (self.age + year)) * stress.mortality_factor
        deaths[0] += stress.first_year_mortality
        lapses = self.lapse_rate * stress.lapse_factor
        at_once = stress.mass_lapse if self.lapse_rate else 0.0
        closing = (1 - at_once) * np.cumprod((1 - deaths) * (1 - lapses))
        opening = np.append(1 - at_once, closing[:-1])
        leaving = opening * (1 - deaths) * lapses + closing * (year == self.years)
        benefits = closing * self.on_survival + opening * deaths * self.on_death + leaving * self.on_surrender
        expenses = opening * self.expenses * stress.expense_factor * (1.02 + stress.expense_inflation) ** year
        return np.append(at_once * self.on_surrender, benefits * (1 + self.growth) ** year + expenses)


_SAVINGS = _Block("savings", "guaranteed", 50, 20, 0.05, 0, 900_000, 900_000, 2_600, 0.015)
_BLOCKS = (
    _Block("annuities", "other", 68, 40, on_survival=52_000, expenses=900),
    _SAVINGS,
    _Block("term assurance", "other", 45, 15, 0.06, on_survival=-11_000, on_death=3_000_000, expenses=1_100),
)


def _liabilities() -> Rows:
    stresses = (LifeStress(), *life_stresses().values())
    rows: Rows = []
    for block in _BLOCKS:
        flows = {block.business: np.array([block.cash_flows(stress) for stress in stresses])}
        if block is _SAVINGS:
            with_bonus = replace(block, growth=block.growth + 0.009)
            flows["discretionary"] = np.array([with_bonus.cash_flows(s) for s in stresses]) - flows["guaranteed"]
        for business, amounts in flows.items():
            for time, (base, *stressed) in enumerate(amounts.T.round().tolist()):
                if base or any(stressed):
                    rows.append([time, base, business, block.name, "va", "EUR", *stressed])
    return rows


_LIFE_LOSSES: Rows = [
    ["disability", 2_400, 0, "waiver of premium"],
    ["revision", 600, 0, "accident annuities"],
    ["expense", 0, 2_500, "savings"],
]
_EFFECTS: Rows = [
    ["interest_down", 9_000, 4_000, None, "Guarantees of the savings policies"],
    ["equity_type1", 0, 11_000, None, "Lower bonuses"],
    ["property", 0, 7_000, None, "Lower bonuses"],
    ["spread", 0, 14_000, None, "Lower bonuses"],
]
_FIGURES: dict[str, Content] = {
    "company": "Sample Life (fictitious)",
    "amounts_in": "thousands",
    "symmetric_adjustment": 0.079,
    "transitional_deduction": 30_000,
    "health": 6_500,
    "life_premiums": 96_000,
    "life_premiums_previous": 91_000,
    "linked_expenses": 1_400,
    "tax_rate": 0.25,
    "tax_basis_net_assets": 215_000,
    "ceded_other": 12_000,
    "mcr_floor": 4_000,
    "capital_at_risk": 2_400_000,
    "other_liabilities": 38_000,
    "foreseeable_dividends": 15_000,
    "tier1_restricted": 20_000,
    "tier2": 60_000,
    "share_capital": 50_000,
    "share_premium": 25_000,
    "linked_with_guarantees": 1,
}


def sample() -> Sample:
    tables: dict[str, tuple[str, Rows]] = {
        "assets": (
            "name asset_class value currency issuer rating duration portfolio nominal coupon maturity lgd",
            _assets(),
        ),
        "liabilities": (f"time amount business block measure currency {' '.join(STRESSES)}", _liabilities()),
        "life_losses": ("risk loss absorbed block", _LIFE_LOSSES),
        "effects": ("scenario loss absorbed currency note", _EFFECTS),
    }
    return Sample(_FIGURES, {name: [headers.split(), *rows] for name, (headers, rows) in tables.items()})
