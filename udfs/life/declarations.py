"""The arguments and options that the functions of the life book share, and their example."""

import datetime as dt
from typing import Annotated, Any

from xlsolv.balance_sheet.asset_list import AssetList
from xlsolv.functions import DEFAULT_SEED, Group
from xlsolv.inputs import Date, Integer, Seed
from xlsolv.life import Book, LifeModel, Simulation
from xlsolv.life.cohorts import Grouping
from xlsolv.life.sample import sample_mortality
from xlsolv.life.valuation import DEFAULT_PATHS

from ..esg.market import SheetMarket
from ..lsmc.policies import MortalityTable
from .assumptions import LifeAssumptions
from .policies import PolicyTable, to_book

CATEGORY = "Life book"


class BookInputs(Group):
    """A life book.

    Parameters
    ----------
    assumptions: Names and values: management rules, lapses, expenses, and any term that model_points leaves blank.
        The output assumptions of LIFE_VALUE lists the rules as used.
    model_points: A row for each policy or model point: product (with_profit, unit_linked, term or annuity), age or
        birth_date, term or maturity_date, and the amounts of one policy: fund, premium, sum_assured or annuity.
    mortality: Ages with qx or lx: one table, or tables by sex and by policy year, generation or calendar year.
    """

    assumptions: LifeAssumptions
    model_points: PolicyTable
    mortality: MortalityTable

    def book(self, valuation_date: dt.date | None) -> tuple[Book, list[str]]:
        return to_book(self.assumptions or {}, self.model_points, self.mortality, valuation_date)


class Run(Group):
    """How a life book is simulated.

    Parameters
    ----------
    valuation_date: Needed for dates of birth, issue or maturity, and for tables by generation or calendar year.
    paths: How many risk-neutral paths. They are rounded up to fill at least ten equal batches.
    seed: Fixes the random numbers.
    grouping: Whether similar policies are projected together, which is faster. With auto, they are in a block of over
        1,000 rows.
    """

    valuation_date: Date | None = None
    paths: Annotated[int, Integer(low=20, high=10_000_000)] = DEFAULT_PATHS
    seed: Seed = DEFAULT_SEED
    grouping: Grouping = "auto"

    @property
    def simulation(self) -> Simulation:
        return Simulation(self.paths, self.seed)


def market_doubts(market: SheetMarket | None, model: LifeModel) -> list[str]:
    return market.doubts() if market and model.blocks else []


def funds_doubt(listed: AssetList, model: LifeModel) -> str:
    unopened = sum(listed.assets.value[block.fund.lines] @ listed.is_fund[block.fund.lines] for block in model.funds)
    doubt = (
        f"Investment funds worth {unopened:,.0f} back with-profit policies and are projected as equity, which makes "
        "the guarantees too expensive if they hold bonds. As assets, give the output of ASSET_LIST with their "
        "look_through."
    )
    return doubt if unopened else ""


EXAMPLE_ASSUMPTIONS = "lapse_rate=4%; policy_expense=30; administration=0.2%; fund_charge=1.5%; guarantee_rate=0"
EXAMPLE_POLICIES: list[list[Any]] = [
    ["product", "policies", "age", "term", "fund", "premium", "participation", "sum_assured", "annuity"],
    ["with_profit", 1000, 55, 15, 40000, None, 0.8, None, None],
    ["unit_linked", 400, 50, 10, 30000, None, None, None, None],
    ["term", 2000, 45, 20, None, 600, None, 100000, None],
    ["annuity", 100, 70, None, None, None, None, None, 6000],
]
EXAMPLE_MORTALITY: list[list[Any]] = [
    ["age", "qx"],
    *([age, round(rate, 5)] for age, rate in enumerate(sample_mortality()[0].tables[0].qx.tolist()) if age >= 45),
]
EXAMPLE_ASSETS: list[list[Any]] = [
    ["asset_class", "value", "currency", "book_value", "portfolio", "duration"],
    ["eea_government", 18e6, "EUR", 18e6, "segregated", 3],
    ["eea_government", 18e6, "EUR", 19e6, "segregated", 11],
    ["equity_type1", 4e6, "EUR", 3e6, "segregated", None],
    ["equity_type1", 2.4e6, "EUR", None, "linked", None],
    ["cash", 9.6e6, "EUR", None, "linked", None],
]
