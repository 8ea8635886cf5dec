"""The tables that the standard formula's functions take, and their way into the core."""

import dataclasses
import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, TypeVar, get_args

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.functions import Table
from xlsolv.inputs import (
    FRACTION,
    NON_NEGATIVE,
    NUMBER,
    RATE,
    TEXT,
    Choice,
    Columns,
    Field,
    Number,
    Parameters,
    Records,
)
from xlsolv.regime import Regime
from xlsolv.standard_formula import (
    LIFE_STRESSES,
    Aggregation,
    Effect,
    LifeLoss,
    ShockedCurves,
)
from xlsolv.standard_formula.interest import ShockedDiscounting, SpotRates
from xlsolv.standard_formula.run_off import RUN_OFF_RISKS
from xlsolv.standard_formula.scenario import EffectScenario
from xlsolv.standard_formula.sheet import SheetWithEffects
from xlsolv.standard_formula.stand_in_curves import with_stand_ins
from xlsolv.standard_formula.unit_linked import (
    LINKED_MARKET_SHOCKS,
    fund_mismatch,
    life_stresses,
    linked_life_losses,
    with_linked_effects,
)

from ..balance_sheet.assets import to_asset_list
from ..balance_sheet.columns import CURRENCY, optional, whole_column
from ..balance_sheet.liabilities import to_liabilities
from ..curves.tables import MATURITY, MAX_CURVE_ROWS, TIME
from .eiopa_curves import PUBLISHED_ON, ShockColumns

CATEGORY = "Standard formula"
MAX_ENTERED_LOSSES = 100_000
_Figures = TypeVar("_Figures")
_Row = TypeVar("_Row")

SYMMETRIC_ADJUSTMENT = Number("an adjustment", low=-1.0, high=1.0, unit="decimal", usual=(-0.4, 0.4))
SymmetricAdjustment = Annotated[float, SYMMETRIC_ADJUSTMENT]


_RATES = (
    *(Field(name, RATE) for name in SpotRates._fields),
    *(optional(f"{name}_va", RATE) for name in SpotRates._fields),
)
OneShockTable = Annotated[Records, Columns(MATURITY, *_RATES, max_rows=MAX_CURVE_ROWS)]
ShockTable = Annotated[Records, ShockColumns(MATURITY, *_RATES, max_rows=MAX_CURVE_ROWS)]
ForeignShockTable = Annotated[
    Records,
    ShockColumns(
        Field("currency", CURRENCY),
        dataclasses.replace(MATURITY, unique=False),
        *_RATES,
        optional("regime", Choice(get_args(Regime))),
        max_rows=MAX_CURVE_ROWS,
    ),
]
_ABSORBED = optional("absorbed", NON_NEGATIVE, default=0.0)
EffectTable = Annotated[
    Records,
    Columns(
        Field("scenario", Choice(get_args(EffectScenario))),
        Field("loss", NUMBER),
        _ABSORBED,
        optional("currency", CURRENCY),
        optional("note", TEXT),
        optional("ring_fence", TEXT, "ring_fenced_fund", "rff"),
        max_rows=MAX_ENTERED_LOSSES,
    ),
]
LifeLossTable = Annotated[
    Records,
    Columns(
        Field("risk", Choice(LIFE_STRESSES, {"lapse_mass": "mass_lapse", "cat": "catastrophe"}), ("stress",)),
        Field("loss", NUMBER, ("gross",)),
        optional("absorbed", NUMBER, default=0.0),
        optional("block", TEXT, "product", default=""),
        optional("reinsurer", TEXT),
        max_rows=MAX_ENTERED_LOSSES,
    ),
]
LinkedLosses = Annotated[
    dict[str, Any],
    Parameters(
        Field("pvfp", NUMBER),
        Field("fund", NON_NEGATIVE),
        Field("equity_share", FRACTION),
        *(Field(name, NUMBER) for name in (*life_stresses(), *LINKED_MARKET_SHOCKS)),
        optional("mean_term", NON_NEGATIVE),
        ignore_others=True,
    ),
]
"""The summary of SF_UNIT_LINKED_LOSSES."""
_YEAR = dataclasses.replace(TIME, unique=True)
ScrByYear = Annotated[Records, Columns(_YEAR, Field("scr", NON_NEGATIVE, ("share",)))]
RunOffTable = Annotated[
    Records,
    Columns(_YEAR, optional("scr", NON_NEGATIVE, "share"), *(optional(risk, NON_NEGATIVE) for risk in RUN_OFF_RISKS)),
]


def to_curves(
    local: Records | None, foreign: Records | None, currency: str, regime: Regime
) -> dict[str, ShockedCurves]:
    """The curves by currency. Those that are typed in win over those of EIOPA's file."""
    published: dict[str, ShockedCurves] = {}
    for table in (table for table in (local, foreign) if table is not None and PUBLISHED_ON in table):
        marks = {"is_approximate": regime == "2027", "published_on": table[PUBLISHED_ON][0]}
        found = {code: dataclasses.replace(curves, **marks) for code, curves in _by_currency(table, regime).items()}
        published = found | published
    typed = {} if local is None or PUBLISHED_ON in local else {currency: to_shocked_curves(local)}
    others = {} if foreign is None or PUBLISHED_ON in foreign else _by_currency(foreign, regime)
    if foreign is not None and typed and currency in others:
        row = int((foreign["currency"] == currency).argmax())
        raise foreign.error(row, f"{currency} is the reporting currency. Give it in curves only.")
    return published | others | typed


def _by_currency(table: Records, regime: Regime) -> dict[str, ShockedCurves]:
    """Of curves that are marked with a regime, those of ``regime`` are taken."""
    marked = whole_column(table, "regime")
    in_regime = np.ones(len(table), dtype=bool) if marked is None else marked == regime
    codes = table["currency"].astype(str)
    return {
        code: to_shocked_curves(table, in_regime & (codes == code)) for code in dict.fromkeys(codes[in_regime].tolist())
    }


def valuation_day(stated: dt.date | None, discounting: ShockedDiscounting) -> tuple[dt.date | None, str]:
    """The valuation date as stated, or else that of EIOPA's file, and a doubt if the two differ."""
    published = next((curves.published_on for curves in discounting.curves.values() if curves.published_on), None)
    if stated and published and stated != published:
        return stated, f"EIOPA's file is of {published}, but the valuation date is {stated}. Check both."
    return stated or published, ""


def to_shocked_curves(table: Records, selected: BoolArray | bool = True) -> ShockedCurves:
    """The curves in the ``selected`` rows of a table."""
    rows = np.broadcast_to(selected, len(table))

    def rates(name: str) -> FloatArray:
        return table[name][rows] if name in table else np.full(rows.sum(), np.nan)

    maturities = table["maturity"][rows]
    if len(np.unique(maturities)) < len(maturities):
        raise table.error(
            int(rows.argmax()), "this currency has a maturity twice. Keep one, or mark each row's regime."
        )
    basic = SpotRates(*map(rates, SpotRates._fields))
    with_va = SpotRates(*(rates(f"{name}_va") for name in SpotRates._fields))
    blank = np.isnan(with_va)
    if blank.any() and not blank.all():
        row = np.flatnonzero(rows)[blank.any(axis=0).argmax()]
        raise table.error(row, "a rate with VA is missing. Fill base_va, up_va and down_va, or leave all three out.")
    if (basic.up < basic.down).any():
        row = np.flatnonzero(rows)[(basic.up < basic.down).argmax()]
        raise table.error(row, "the rate after the rise is below that after the fall. Check the columns up and down.")
    return ShockedCurves(maturities, basic, basic if blank.all() else with_va)


def to_balance_sheet(
    assets: Records,
    liabilities: Records | None,
    discounting: ShockedDiscounting,
    effects: Records | None,
    unit_linked: Mapping[str, float] | None,
    linked_loss_share: float | None,
    valuation_date: dt.date | None,
    look_through: Records | None,
    regime: Regime,
    offset_currencies: bool | None,
) -> tuple[SheetWithEffects, str]:
    """The balance sheet, and the doubts about its dates, curves and funds, and the unit-linked model's assets."""
    valuation_date, date_doubt = valuation_day(valuation_date, discounting)
    listed = to_asset_list(assets, look_through, discounting.currency, valuation_date)
    held, owed = listed.assets, to_liabilities(liabilities)
    # A stand-in overstates gains as well as losses, so it must offset nothing.
    exact = {*owed.currency.tolist(), *(held.currency.tolist() if offset_currencies else ())}
    discounting, curve_doubt = with_stand_ins(discounting, held, regime, exact)
    doubts = [date_doubt, curve_doubt, *held.report(listed.date_findings), *listed.warnings]
    entered = [Effect(*row) for row in _rows(effects, Effect._fields)]
    sheet = SheetWithEffects(held, owed, discounting, entered, linked_loss_share)
    if unit_linked:
        sheet = with_linked_effects(sheet, unit_linked)
        doubts.append(fund_mismatch(held, unit_linked["fund"], unit_linked["equity_share"]))
    return sheet, " ".join(filter(None, doubts))


def to_life_losses(table: Records | None, unit_linked: Mapping[str, float] | None) -> list[LifeLoss]:
    losses = [LifeLoss(*row) for row in _rows(table, LifeLoss._fields)]
    return losses + (linked_life_losses(unit_linked) if unit_linked else [])


def _rows(table: Records | None, names: tuple[str, ...]) -> list[tuple[Any, ...]]:
    return [] if table is None else list(zip(*(table[name].tolist() for name in names if name in table), strict=True))


def rows_by(
    table: Records | None, column: str, rows: Sequence[_Row], key: Callable[[str], str] = str
) -> dict[str, list[_Row]]:
    """The ``rows`` made from a table, by what stands in one of its optional columns. Blanks are left out."""
    found: dict[str, list[_Row]] = {}
    if table is not None and column in table:
        for name, row in zip(table[column].tolist(), rows, strict=False):
            if name:
                found.setdefault(key(name), []).append(row)
    return found


def to_run_off(table: Records, column: str = "scr") -> FloatArray:
    """The figures of the years 0, 1, 2... A column may end before the others do."""
    order = np.argsort(table["time"])
    for year in np.flatnonzero(table["time"][order] != np.arange(len(table))):
        raise table.error(order[year], f"year {year} is missing. Give every whole year, from 0 for today.")
    figures = np.asarray(table[column][order])
    figures = figures[: np.flatnonzero(~np.isnan(figures)).max() + 1]
    for year in np.flatnonzero(np.isnan(figures)):
        raise table.error(order[year], f"{column} is blank, though a later year is given. Enter it.")
    return figures


def to_run_offs(table: Records | None) -> dict[str, FloatArray]:
    """The pattern in each column that has one."""
    if table is None:
        return {}
    filled = [name for name in ("scr", *RUN_OFF_RISKS) if name in table and not np.isnan(table[name]).all()]
    if not filled:
        raise table.error(0, "there is a time but no pattern. Add the column scr, or one named after a risk.")
    return {name: to_run_off(table, name) for name in filled}


def pick(kind: type[_Figures], figures: Mapping[str, Any], prefix: str = "") -> _Figures:
    """A dataclass of the core, from those of ``figures`` that bear the names of its fields."""
    names = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: figures[prefix + name] for name in names if prefix + name in figures})


def module_table(gross: Aggregation, net: Aggregation) -> Table:
    """The charges within a module, and their shares of its gross total."""
    return Table(risk=gross.names, gross=gross.charges, net=net.charges, allocation=gross.allocation)
