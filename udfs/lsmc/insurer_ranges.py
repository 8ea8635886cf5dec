"""The options of the whole insurer's model, and its argument ``shocks``."""

from typing import Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import suggest
from xlsolv.functions import Group
from xlsolv.inputs import Date, Fraction, Number, RangeKind, Reading, Records, Spread
from xlsolv.inputs.date_options import chosen_dates
from xlsolv.inputs.grid import Grid
from xlsolv.inputs.headers import plain_name, without_unit
from xlsolv.inputs.records import HeaderOnlyError
from xlsolv.internal_model import CreditBasis
from xlsolv.life.cohorts import Grouping
from xlsolv.real_world import CURVE_FACTORS, RiskLaw
from xlsolv.regime import Regime

from ..balance_sheet.columns import Currency
from ..curves.tables import Point
from ..real_world.arguments import factor_name
from ..standard_formula.tables import SymmetricAdjustment
from .arguments import MAX_SHOCKS

_SHOCK = Number("a shock", unit="decimal")
_RESULTS = ("loss", "std_error", "nested", "proxy", "error", "allowed", "passed", "outside")
"""The further columns of the tables of scenarios that these functions give, which may be passed on whole."""


class InsurerOptions(Group):
    """What only the model with market, assets or liabilities takes.

    Parameters
    ----------
    regime: The rules of the dynamic VA, of the default insurance risks and of the standard formula's charges.
    currency: The reporting currency.
    valuation_date: Needed for dates in the assets or the policies, and for tables by generation or calendar year.
    grouping: As in LIFE_VALUE.
    ma: The matching adjustment, for cash flows with the measure ma.
    transitional_adjustment: The transitional adjustment to interest rates, for cash flows with a transitional measure.
    dynamic_va: With TRUE, the VA moves with spreads in each scenario. The run is then made twice, to show the effect.
    va_ratio: Your credit spread sensitivity ratio, for the dynamic VA of 2027.
    last_liquid_point: Past it, a moved curve is extrapolated and not moved directly. Default: 20 years for the euro.
    lgd: The loss given default on bonds and loans.
    default_correlation: Of the factor behind all defaults and downgrades with the corporate spreads.
    standard_formula: With FALSE, the standard formula's charges are left out, which saves time.
    symmetric_adjustment: The symmetric adjustment of the equity shock in those charges.
    """

    regime: Regime = "current"
    currency: Currency = "EUR"
    valuation_date: Date | None = None
    grouping: Grouping = "auto"
    ma: Spread | None = None
    transitional_adjustment: Spread | None = None
    dynamic_va: bool = False
    va_ratio: Fraction = 1.0
    last_liquid_point: Point | None = None
    lgd: Fraction = 0.7
    default_correlation: Fraction = CreditBasis.spread_correlation
    standard_formula: bool = True
    symmetric_adjustment: SymmetricAdjustment | None = None


class FactorColumns(RangeKind):
    """Shocks under the names of their factors. Which names exist is known only once the model is built."""

    def describe(self) -> str:
        return "a column for each risk factor that moves, under its name"

    def read(self, value: Any, argument: str, reading: Reading) -> Records:
        grid = chosen_dates(Grid.of(value, argument, reading))
        grid = grid.rows(grid.title_rows())
        header, body = grid.row(0), grid.rows(1)
        if not all(isinstance(cell, str) for cell in header):
            raise grid.error("head each column with its risk factor, as the output biting_scenario of LSMC_SCR does.")
        if not body.height:
            raise HeaderOnlyError(f"{argument}: there is a header but no data. Extend the range over the rows below.")
        if body.height > MAX_SHOCKS:
            raise body.error(f"{body.height:,} rows is past the limit of {MAX_SHOCKS:,}. Value fewer at a time.")
        columns = {}
        for j, label in enumerate(map(str, header)):
            if (name := factor_name(without_unit(label))) in columns:
                raise grid.error(f"two columns are headed {name}. Keep only one.")
            if plain_name(name) not in _RESULTS:
                columns[name] = body.parse(j, _SHOCK, name, unit=body.unit_in([label]), blank=0.0)
        return Records(columns, body)


def factor_array(shocks: Records, factors: tuple[str, ...], law: RiskLaw) -> FloatArray:
    """Rows of ``factors``, 0 where a column is left out. A factor that the book does not bear is skipped."""
    places = {plain_name(name): place for place, name in enumerate(factors)}
    rows = np.zeros((len(shocks), len(factors)))
    for name, column in shocks.columns.items():
        if (place := places.get(plain_name(name))) is not None:
            low, high = _bounds(factors[place], law)
            for i in np.flatnonzero((column < low) | (column > high))[:1]:
                raise shocks.error(
                    i, f"{name} is {column[i]:g}. Give a decimal from {low:g} to {high:g}, or add % or bp to it."
                )
            rows[:, place] = column
        elif column.any() and (name not in law.factors or any(f.startswith(f"{name}_") for f in factors)):
            raise shocks.source.error(f"{name} is not a risk factor of this book. {suggest(name, factors)}")
    return rows


def _bounds(name: str, law: RiskLaw) -> tuple[float, float]:
    if name in CURVE_FACTORS:
        return -1000.0, 1000.0
    if name in law.factors and law.risk(name).kind == "index":
        return -1.0, 100.0
    if name in ("mass_lapse", "catastrophe"):
        return 0.0, 1.0
    return -1.0, 3.0 if name in ("lapse", "mortality", "expenses") else 1.0
