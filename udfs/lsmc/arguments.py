"""The ranges that describe the internal model: assumptions, shocks and the product."""

import dataclasses
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.curves import LogLinearCurve
from xlsolv.errors import InputError
from xlsolv.functions import Table
from xlsolv.inputs import (
    FRACTION,
    NON_NEGATIVE,
    RATE,
    Cell,
    CellError,
    Columns,
    Field,
    Integer,
    Kind,
    Number,
    Parameters,
    Reading,
    Records,
)
from xlsolv.inputs.life_tables import LifeTables
from xlsolv.internal_model import Economy, Model
from xlsolv.life import Product, Terms, UnitLinked, find_product
from xlsolv.lsmc.risk_model import RiskModel
from xlsolv.models import Cir, HestonNandi
from xlsolv.runs.keys import code_version

from ..balance_sheet.columns import optional
from ..curves.tables import past_the_curve
from .policies import GUARANTEE_SHARE, YEARLY_RATE, build_portfolio

MAX_SHOCKS = 1_000_000

_SHOCK_SD = Number("a standard deviation", low=0.0, high=1.0, unit="decimal")
_CORRELATION = Number("a correlation", low=-0.95, high=0.95, unit="decimal")
_CHARGE = Number("a charge", low=0.0, below=1.0, unit="decimal", usual=(0.0, 0.1))


_ECONOMY, _TERMS = Economy(), Terms()
ASSUMPTIONS = (
    optional("cir_a", Number("a speed", above=0.0, high=25.0), "a", default=_ECONOMY.rates.a),
    optional("cir_b", RATE, "b", default=_ECONOMY.rates.b),
    optional(
        "cir_sigma", Number("a volatility", above=0.0, high=1.0, unit="decimal"), "sigma", default=_ECONOMY.rates.sigma
    ),
    optional("cir_r0", RATE, "r0", default=_ECONOMY.rates.r0),
    optional("cir_lambda", Number(low=-25.0, high=25.0), default=_ECONOMY.rates.lambda_),
    optional("cir_shift", Number("a shift", low=0.0, high=0.2, unit="decimal"), "shift", default=_ECONOMY.rates.shift),
    optional("garch_lambda", Number(low=-100.0, high=100.0), default=_ECONOMY.equity.lambda_),
    optional("garch_omega", Number("a daily variance", low=0.0, high=0.01), "omega", default=_ECONOMY.equity.omega),
    optional("garch_alpha", Number("a daily variance", low=0.0, high=0.01), "alpha", default=_ECONOMY.equity.alpha),
    optional("garch_beta", Number(low=0.0, below=1.0), "beta", default=_ECONOMY.equity.beta),
    optional("garch_gamma", Number(), "gamma", default=_ECONOMY.equity.gamma),
    optional("garch_dt", Number("a step in years", above=0.0), "dt", default=_ECONOMY.equity.dt),
    optional("equity_drift", YEARLY_RATE, default=_ECONOMY.equity.rate),
    optional("correlation", _CORRELATION, default=_ECONOMY.correlation),
    optional("equity_share", FRACTION, default=_ECONOMY.equity_share),
    optional("rate_level_sd", _SHOCK_SD, default=_ECONOMY.rate_level_sd),
    optional("equity_drift_sd", _SHOCK_SD, default=_ECONOMY.equity_drift_sd),
    optional("lapse_sd", _SHOCK_SD, default=_ECONOMY.lapse_sd),
    optional("shock_correlation", _CORRELATION, default=_ECONOMY.shock_correlation),
    optional("guarantee_rate", YEARLY_RATE, default=_TERMS.guarantee_rate),
    optional("guarantee_share", GUARANTEE_SHARE, default=_TERMS.guarantee_share),
    optional("lapse_rate", FRACTION, default=_TERMS.lapse_rate),
    optional("premium_loading", FRACTION, default=_TERMS.premium_loading),
    optional("fund_charge", _CHARGE, default=_TERMS.fund_charge),
    optional("administration", _CHARGE, default=_TERMS.administration),
    optional("policy_expense", NON_NEGATIVE, default=_TERMS.policy_expense),
    optional("expense_inflation", YEARLY_RATE, default=_TERMS.expense_inflation),
)
_RATE_PARAMETERS = "cir_a", "cir_b", "cir_sigma", "cir_r0", "cir_lambda", "cir_shift"
_EQUITY_PARAMETERS = (
    "garch_lambda",
    "garch_omega",
    "garch_alpha",
    "garch_beta",
    "garch_gamma",
    "equity_drift",
    "garch_dt",
)
_SAMPLE_ASSUMPTIONS = {field.name: field.default for field in ASSUMPTIONS}


@dataclass(frozen=True)
class InstalledProduct:
    """A product's class, identified in a run's key by its name and a digest of its package's source."""

    name: str
    code: str
    build: type[Product] = dataclasses.field(compare=False, repr=False)


class _ProductName(Kind):
    def describe(self) -> str:
        return "the name of an installed product"

    def convert(self, cell: Cell, reading: Reading) -> InstalledProduct:
        try:
            product = find_product(str(cell))
        except InputError as error:
            raise CellError(str(error)) from None
        return InstalledProduct(str(cell).lower(), code_version(product.__module__), product)


def _shock(name: str, high: float, low: float = -1.0) -> Field:
    return Field(name, Number("a shock", low=low, high=high, unit="decimal"), required=False, default=0.0)


Assumptions = Annotated[dict[str, Any], Parameters(*ASSUMPTIONS)]
"""Names and values; what is left out is the paper's."""
PAPER_SHOCKS = Columns(
    _shock("rate_level", 3.0),
    _shock("equity_drift", 3.0, low=-3.0),
    _shock("lapse", 3.0),
    Field("short_rate", Number("a shock", low=-1.0, unit="decimal"), required=False, default=0.0),
    _shock("excess_return", 3.0),
    max_rows=MAX_SHOCKS,
    least_unnamed=4,
)
ProductName = Annotated[InstalledProduct, _ProductName()]
Pairs = Annotated[int, Integer(low=2, high=100_000_000)]
BasePairs = Annotated[int, Integer(low=64, high=10_000_000)]


@dataclass(frozen=True)
class SheetModel(Model):
    """A model read from ranges."""

    sampled: tuple[str, ...] = ()
    """The ranges for which the sample stands in, beside others that are the user's."""
    mortality_doubt: str = ""


def build_model(
    assumptions: dict[str, Any] | None,
    model_points: Records | None,
    mortality: LifeTables | None,
    curve: LogLinearCurve | None,
    product: InstalledProduct | None = None,
) -> SheetModel:
    """The model that the ranges describe. A range that is left out is the paper's."""
    given = assumptions or _SAMPLE_ASSUMPTIONS
    try:
        economy = Economy(
            Cir(*(given[name] for name in _RATE_PARAMETERS)),
            HestonNandi(*(given[name] for name in _EQUITY_PARAMETERS)),
            **{field.name: given[field.name] for field in dataclasses.fields(Economy) if field.name in given},
            curve=curve,
        )
    except InputError as error:
        raise InputError(f"assumptions: {error}") from None
    terms = Terms(**{field.name: given[field.name] for field in dataclasses.fields(Terms)})
    portfolio, mortality_doubt = build_portfolio(model_points, mortality, terms)
    ranges = {"assumptions": assumptions, "model_points": model_points, "mortality": mortality}
    empty = [name for name, cells in ranges.items() if cells is None]
    # A range that was emptied by mistake must not turn into the sample unnoticed.
    sampled = () if len(empty) == len(ranges) and curve is None else tuple(empty)
    build = product.build if product else UnitLinked
    if portfolio.tables and build is not UnitLinked:
        raise InputError(
            "mortality: this product takes one table, but the model points are of both sexes. Value each sex by "
            "itself, or choose one table with the option column."
        )
    return SheetModel(economy, build(portfolio), sampled, mortality_doubt)


def model_doubts(model: SheetModel) -> list[str]:
    """Warnings about the inputs, for the summary of any function that takes them."""
    curve = model.economy.curve
    return [
        f"Empty or left out, and so taken from the paper's sample: {', '.join(model.sampled)}."
        if model.sampled
        else "",
        model.mortality_doubt,
        past_the_curve(curve, [model.product.years]) if isinstance(curve, LogLinearCurve) else "",
    ]


def assumptions_table(assumptions: dict[str, Any] | None) -> Table:
    """Every assumption as used, defaults included."""
    given = assumptions or _SAMPLE_ASSUMPTIONS
    return Table(name=list(_SAMPLE_ASSUMPTIONS), value=[given[name] for name in _SAMPLE_ASSUMPTIONS])


def shock_array(shocks: Records, economy: Economy) -> FloatArray:
    """Rows of the four risk factors of this setting."""
    if economy.market_consistent:
        unused = "equity_drift"
        remedy = "given a curve, equity grows at the short rate. Shock the first year in a column excess_return."
    else:
        unused, remedy = "excess_return", "without a curve, policies start at t = 1. Give the argument curve."
    for i in np.flatnonzero(shocks[unused]):
        raise shocks.error(int(i), f"{unused} must be 0: {remedy}")
    for i in np.flatnonzero(shocks["excess_return"] + economy.one_year_rate <= -1):
        raise shocks.error(int(i), "with this excess_return the fund would lose more than it holds. Raise it.")
    for i in np.flatnonzero((1 + shocks["short_rate"]) * economy.central_rate > 1):
        raise shocks.error(int(i), "this short_rate shock takes the rate above 100%. Give 0.5 for a rise by half.")
    return np.column_stack([shocks[name] for name in economy.factors])


def shock_columns(shocks: FloatArray, model: RiskModel) -> dict[str, FloatArray]:
    """The columns of a table of scenarios, as the argument ``shocks`` reads them again."""
    return dict(zip(model.factors, shocks.T, strict=True))
