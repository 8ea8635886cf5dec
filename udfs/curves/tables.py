"""The tables that curve functions take and give: quotes, curves and cash flows."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.curves import (
    PUBLISHED_MATURITIES,
    Curve,
    Instruments,
    LogLinearCurve,
    coupon_bonds,
    lower_zero_rates,
    par_swaps,
    zero_bonds,
)
from xlsolv.curves.alpha import MAX_ALPHA
from xlsolv.curves.base import Compounding
from xlsolv.errors import InputError
from xlsolv.functions import Table
from xlsolv.inputs import (
    DATE,
    NON_NEGATIVE,
    NUMBER,
    POSITIVE,
    RATE,
    TERM,
    Cell,
    CellError,
    Columns,
    Field,
    Integer,
    Kind,
    Number,
    RangeKind,
    Reading,
    Records,
    Term,
    Vector,
)
from xlsolv.inputs.headers import is_continuous, plain_name
from xlsolv.inputs.kinds import MATURITY_DATE
from xlsolv.inputs.table_layout import TableLayout
from xlsolv.inputs.vocabulary import ZERO_RATES

from .doubts import forward_doubt

MAX_QUOTES = 500
MAX_CURVE_ROWS = 100_000
POSITIVE_TERM = Term(above=0.0, low=-np.inf)
MATURITY_NAMES = ("tenor", "term", "time", "year", "years", "t", "months", "days")
_ZERO_RATE_NAMES = ("spot", "spot_rate", "zero", "zero_rate")
_HEADED_ZERO, _HEADED_CONTINUOUS = "headed_zero", "headed_continuous"
# A smaller number is no date of Excel's: it may be a calendar year, or a term in days.
_FIRST_SERIAL = 10_000

MATURITY = Field("maturity", POSITIVE_TERM, MATURITY_NAMES, unique=True)
QUOTED_RATE = Field("rate", RATE, ("par_rate", "swap_rate", *_ZERO_RATE_NAMES, "yield", "coupon", "quote", "mid"))
PRICE = Field("price", NON_NEGATIVE, required=False)
WEIGHT = Field("weight", Number("a weight", low=0.0, unit="decimal"), ("llfr_weight",), False, follows_title=False)
TIME = Field("time", TERM, ("maturity", *MATURITY_NAMES))
AMOUNT = Field("amount", NUMBER, ("cash_flow", "cash_flows", "cashflow", "cf", "flow", "payment"))

EXAMPLE_CURVE = [["maturity", "spot"], [1, 0.02076], [5, 0.02479], [10, 0.02863], [20, 0.03209]]
EXAMPLE_CASH_FLOWS = [["time", "amount"], [1, 100], [5, 100], [15, 100]]

Instrument = Literal["swap", "zero", "bond"]
PriceBasis = Literal["dirty", "clean"]
Frequency = Annotated[int, Integer(low=1, high=52)]
Ufr = Annotated[float, Number("a rate", above=-1.0, high=1.0, unit="decimal", usual=(-0.05, 0.2))]
Alpha = Annotated[float, Number("a speed of convergence", low=0.001, high=MAX_ALPHA, unit="decimal")]
Point = Annotated[float, POSITIVE_TERM]
Terms = Annotated[FloatArray, Vector(TERM)]
CashFlows = Annotated[Records, Columns(TIME, AMOUNT)]
"""Columns ``time`` in years from the valuation date and ``amount``, in any order of time and with repeats."""


@dataclass(frozen=True)
class _DateOrTerm(Term):
    """A maturity date, or a term in years. As a :class:`Term`, it follows a header that says months or days."""

    dtype: ClassVar[Any] = object

    def describe(self) -> str:
        return "a maturity date, or a term such as 1W, 18M or 10Y"

    def settle(self, cells: Sequence[Cell], reading: Reading) -> Reading:
        return DATE.settle(cells, super().settle(cells, reading))

    def convert(self, cell: Cell, reading: Reading) -> Any:
        if isinstance(cell, dt.date) or (isinstance(cell, int | float) and cell >= _FIRST_SERIAL):
            return MATURITY_DATE.convert(cell, reading)
        try:
            return super().convert(cell, reading)
        except CellError:
            if isinstance(cell, str):
                return MATURITY_DATE.convert(cell, reading)
            raise

    def parse_column(self, cells: Sequence[Cell], reading: Reading, blank: Any = ...) -> NDArray[Any]:
        return Kind.parse_column(self, cells, reading, blank)


DATE_OR_TERM = _DateOrTerm(above=0.0, low=-np.inf)


class QuoteColumns(Columns):
    """Maturities and then rates, noting whether their header calls them zero rates, or continuously compounded."""

    def __init__(self, *fields: Field, max_rows: int = MAX_QUOTES) -> None:
        super().__init__(*fields, max_rows=max_rows)

    def _records(self, layout: TableLayout) -> Records:
        quotes, label = super()._records(layout), layout.label(self.fields[1])
        is_zero = plain_name(label) in (*_ZERO_RATE_NAMES, *ZERO_RATES.split())
        notes = [_HEADED_ZERO] * is_zero + [_HEADED_CONTINUOUS] * is_continuous(label)
        return replace(quotes, columns={**quotes.columns, **dict.fromkeys(notes, np.ones(len(quotes), dtype=bool))})


class _CurveRange(RangeKind):
    """Any table of maturities and spot rates, read into a :class:`LogLinearCurve`."""

    _columns = QuoteColumns(
        Field("maturity", TERM, MATURITY_NAMES, unique=True),
        Field("spot", RATE, ("rate", "base", *_ZERO_RATE_NAMES)),
        Field("forward", Number("a rate", unit="decimal"), required=False),
        Field("discount", POSITIVE, ("discount_factor",), required=False),
        max_rows=MAX_CURVE_ROWS,
    )

    def describe(self) -> str:
        return "a curve: columns maturity and spot (annually compounded), as SW_CURVE gives them"

    def read(self, value: Any, argument: str, reading: Reading) -> LogLinearCurve:
        table = self._columns.read(value, argument, reading)
        maturities, spots = table["maturity"], table["spot"]
        if _HEADED_CONTINUOUS in table:
            spots = np.expm1(spots)
        if "discount" in table:
            # Half a basis point covers rates and factors that were rounded for display.
            differs = np.abs(table["discount"] - (1 + spots) ** -maturities) > 5e-5 * (1 + maturities)
            if differs.any():
                reading.doubts.append(
                    f"{table.place(int(differs.argmax()))}: the discount factor does not follow from the spot rate "
                    "by annual compounding. Only the spot rates are used."
                )
        if not maturities.any():
            raise table.error(0, "a curve needs a maturity above 0. Add one.")
        curve = LogLinearCurve.from_spots(maturities[maturities > 0], spots[maturities > 0])
        if doubt := forward_doubt(curve, maturities, table):
            reading.doubts.append(doubt)
        return curve


CurveTable = Annotated[LogLinearCurve, _CurveRange()]
"""The output of SW_CURVE, FSP_CURVE or EIOPA_CURVE, or just maturities and spots."""


CURVE_ROWS = {
    "tables": """
        curve: maturity, spot, forward (from the row before) and discount, with annual compounding.
        intensities: maturity, and the continuously compounded spot_intensity and instantaneous forward_intensity.
    """,
    "columns": "spot_intensity [Spot intensity; rate], forward_intensity [Forward intensity; rate]",
    "given": """
        ufr [Ultimate forward rate; rate], cra [Credit risk adjustment; rate], va [Volatility adjustment; rate]:
            As given.
    """,
}
"""What the functions that fit a curve declare alike."""


def curve_table(curve: Curve, maturities: FloatArray = PUBLISHED_MATURITIES) -> Table:
    """``maturity, spot, forward, discount``; each forward rate runs from the row before."""
    log_discounts = curve.log_discount(maturities)
    growth = np.append(0.0, log_discounts[:-1]) - log_discounts
    return Table(
        maturity=maturities,
        spot=np.expm1(-log_discounts / maturities),
        forward=np.expm1(growth / (maturities - np.append(0.0, maturities[:-1]))),
        discount=np.exp(log_discounts),
    )


def intensity_table(curve: Curve, maturities: FloatArray) -> Table:
    """Continuously compounded spot rates and instantaneous forward rates."""
    return Table(
        maturity=maturities,
        spot_intensity=curve.continuous_forward(0.0, maturities),
        forward_intensity=curve.instantaneous_forward(maturities),
    )


def shifted_table(curve: LogLinearCurve, spread: float) -> Table:
    """The curve's own rows, with ``spread`` added to each spot rate."""
    shifted = LogLinearCurve.from_spots(curve.maturities, curve.spot(curve.maturities) + spread)
    return curve_table(shifted, curve.maturities)


def table_maturities(maturities: FloatArray | None) -> FloatArray:
    """The rows of a curve table: the user's own, else 1 to 150 years."""
    if maturities is None:
        return PUBLISHED_MATURITIES
    rising = np.diff(maturities, prepend=0.0) > 0
    if not rising.all():
        raise InputError(
            f"maturities: {maturities[rising.argmin()]:g} is out of place. Give positive maturities in rising order."
        )
    return maturities


def past_the_curve(curve: LogLinearCurve, terms: FloatArray | Sequence[float]) -> str:
    """A warning if a term lies past the curve table's last row; else empty."""
    last, longest = curve.maturities[-1], np.max(terms)
    if longest <= last:
        return ""
    return f"The curve ends at {last:g} years; its last forward rate was continued to {longest:g} years."


def quoted_instruments(
    quotes: Records,
    instrument: Instrument,
    frequency: int,
    cra: float,
    compounding: Compounding = "annual",
    price_basis: PriceBasis = "dirty",
    used: BoolArray | slice = slice(None),
) -> Instruments:
    """The instruments that the ``used`` rows of a table of quotes describe."""
    maturities, rates = quotes["maturity"][used], quotes["rate"][used]
    if compounding != "annual" and instrument != "zero":
        raise InputError("options: compounding applies to zero rates only. Add instrument=zero, or leave it out.")
    if instrument == "bond":
        bonds = coupon_bonds(maturities, rates, bond_prices(quotes)[used], frequency, price_basis == "clean")
        return lower_zero_rates(bonds, cra)
    refuse_prices(quotes)
    if instrument == "zero":
        return zero_bonds(maturities, np.expm1(rates) if compounding == "continuous" else rates, cra)
    return par_swaps(maturities, rates, frequency, cra)


def refuse_prices(quotes: Records) -> None:
    """Prices beside rates mean that bonds were meant, or that a column is misread."""
    if "price" in quotes and not np.isnan(quotes["price"]).all():
        raise InputError(
            "quotes: a further column is read as price, which only bonds have. Add the option instrument=bond, "
            "select only maturities and rates, or give the columns headers."
        )


def mislabelled_quotes(quotes: Records, instrument: Instrument, compounding: Compounding = "annual") -> str:
    """A warning if the rates are being read otherwise than their header says; else empty."""
    if compounding == "annual" and _HEADED_CONTINUOUS in quotes:
        return (
            "Their header or publisher says that the rates are continuously compounded, but they were not read that "
            "way. Add the options instrument=zero and compounding=continuous where the function has them, or convert "
            "them."
        )
    if instrument == "swap" and _HEADED_ZERO in quotes:
        return "The rates are headed as spot or zero rates, but were read as par rates. Check the option instrument."
    return ""


def bond_prices(quotes: Records) -> FloatArray:
    """Prices per 1 of nominal, from a column that is wholly per 1 or wholly per 100."""
    if "price" not in quotes:
        raise InputError("quotes: bonds need the columns maturity, coupon and price. Add the prices.")
    prices = quotes["price"]
    if not (prices > 0).all():
        raise quotes.error(int((prices > 0).argmin()), "the price is blank or zero. Enter the bond's price.")
    per_hundred = prices > 5
    if per_hundred.any() != per_hundred.all():
        odd = int((per_hundred != (per_hundred.mean() > 0.5)).argmax())
        raise quotes.error(
            odd, f"the price {prices[odd]:g} is in another unit than the rest. Give every price per 1 of nominal."
        )
    return prices / 100 if per_hundred.all() else prices
