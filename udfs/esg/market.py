"""The argument ``market``: the summary of ESG_CALIBRATE, or the same names typed by hand."""

import math
import re
from dataclasses import dataclass, replace
from typing import Annotated, Any

from xlsolv.errors import InputError
from xlsolv.esg import G2, Market, StepVol
from xlsolv.inputs import TEXT, Cell, CellError, Field, Kind, Number, Parameters, Reading, Term
from xlsolv.inputs.cells import quoted
from xlsolv.inputs.headers import plain_name
from xlsolv.inputs.numbers import number_text
from xlsolv.inputs.parameters import read_settings

_SPEED = Number("a speed of mean reversion", low=0.0, high=50.0, unit="decimal")
_RATE_VOL = Number("a volatility of rates, such as 0.01", low=0.0, high=1.0, unit="decimal", usual=(0.0, 0.25))
_RHO = Number("a correlation", low=-1.0, high=1.0, unit="decimal")
INDEX_VOL = Number("a volatility such as 20%", low=0.0, high=2.0, unit="decimal", usual=(0.0, 1.0))
INDEX_VOL_NAMES = "equity_vol", "property_vol"
INDEX_CORRELATION = Number("a correlation", above=-1.0, below=1.0, unit="decimal")
INCOME = Number("a yield such as 3%", low=0.0, high=0.5, unit="decimal", usual=(0.0, 0.2))


class _VolByPeriod(Kind):
    """One volatility, a list by year (``15% 16% 17%``), or periods with their ends (``1Y: 15%; later: 17%``)."""

    def describe(self) -> str:
        return "a volatility, a list of them by year, or periods with their ends such as '1Y: 15%; later: 17%'"

    def convert(self, cell: Cell, reading: Reading) -> StepVol:
        if not isinstance(cell, str) or number_text(cell):
            return StepVol((INDEX_VOL.convert(cell, reading),))
        text = re.sub(r"\s*:\s*", ":", re.sub(r"\s+%", "%", cell))
        items = [item.rpartition(":") for item in re.split(r"\s*[;|]\s*|,?\s+", text) if item]
        if len({colon for _, colon, _ in items}) != 1:
            raise self.refuse(cell)
        reading = replace(reading, decimal="point" if "." in text else "comma")
        labels = [end or year for year, (end, _, _) in enumerate(items, start=1)]
        ends = [math.inf if end == "later" else Term().convert(end, reading) for end in labels]
        if ends != sorted(set(ends)) or not ends[0]:
            raise CellError(f"the periods of {quoted(cell)} do not end at rising terms above 0. Sort them.")
        return StepVol(tuple(INDEX_VOL.convert(vol, reading) for *_, vol in items), tuple(map(float, ends[:-1])))


def vol_as_cell(vol: StepVol) -> float | str:
    """What ``market`` reads again."""
    if not vol.changes:
        return vol.vols[0]
    *earlier, last = (f"{100 * each:.4f}%" for each in vol.vols)
    return "; ".join(
        [*(f"{end:.6g}Y: {text}" for end, text in zip(vol.changes, earlier, strict=True)), f"later: {last}"]
    )


_RATE_FIELDS = (
    Field("a", _SPEED),
    Field("sigma", _RATE_VOL),
    Field("b", _SPEED, required=False),
    Field("eta", _RATE_VOL, required=False),
    Field("rho", _RHO, required=False),
)
_INDEX_FIELDS = (
    Field("equity_vol", _VolByPeriod(), ("equity_volatility",), required=False),
    Field("equity_correlation", INDEX_CORRELATION, required=False),
    Field("property_vol", _VolByPeriod(), ("property_volatility",), required=False),
    Field("dividend_yield", INCOME, required=False),
    Field("rental_yield", INCOME, required=False),
    Field("equity_property_correlation", INDEX_CORRELATION, required=False),
    Field("property_correlation", INDEX_CORRELATION, required=False),
)
_FIT_ROWS = ("rmse_bp", "max_error_bp", "swaptions", "model", "warning")
"""The rest of ESG_CALIBRATE's summary. Any other name is refused, so that a mistyped one cannot become a default."""


@dataclass(frozen=True)
class SheetMarket(Market):
    """A market read from a range."""

    assumed: tuple[str, ...] = ()
    """The volatilities of indices that were left out."""

    def doubts(self) -> list[str]:
        """A warning for any function that simulates the indices."""
        defaults = dict(zip(INDEX_VOL_NAMES, (vol.vols[0] for vol in self.index_vols), strict=True))
        taken = " and ".join(f"{name} {defaults[name]:.0%}" for name in self.assumed)
        return [f"These were not given, so defaults are assumed: {taken}."] if taken else []


class _MarketRange(Parameters):
    def __init__(self) -> None:
        super().__init__(*_RATE_FIELDS, *_INDEX_FIELDS, *(Field(name, TEXT, required=False) for name in _FIT_ROWS))

    def describe(self) -> str:
        optional = ", ".join(f"[{field.name}]" for field in (*_RATE_FIELDS[2:], *_INDEX_FIELDS))
        return f"the summary of ESG_CALIBRATE, or names and values: a, sigma, {optional}"

    def read(self, value: Any, argument: str, reading: Reading) -> Any:
        given = super().read(value, argument, reading)
        if given.get("eta") and "b" not in given:
            raise InputError(f"{argument}: eta is given without b. Add b, or leave eta out for Hull-White.")
        if "eta" not in given and (given.get("b") or given.get("rho")):
            reading.doubts.append(f"{argument}: without eta the model is Hull-White, and b and rho are not used.")
        if given.get("eta") and "rho" not in given:
            reading.doubts.append(f"{argument}: rho is not given, and so assumed to be 0.")
        used = _RATE_FIELDS if given.get("eta") else _RATE_FIELDS[:2]
        rates = G2(**{field.name: given[field.name] for field in used if field.name in given})
        indices = {field.name: given[field.name] for field in _INDEX_FIELDS if field.name in given}
        try:
            assumed = tuple(name for name in INDEX_VOL_NAMES if name not in given)
            return SheetMarket(rates, **indices, assumed=assumed)
        except InputError as error:
            # Each value is in its own range by now, so only the three correlations together can be wrong.
            settings = read_settings(value, argument, reading, set(self._by_name))
            places = (each.place for each in settings if plain_name(each.name) == "property_correlation")
            raise InputError(f"{next(places, argument)} (property_correlation): {error}") from None


MarketTable = Annotated[SheetMarket, _MarketRange()]
"""The summary of ESG_CALIBRATE, or names and values. Only ``a`` and ``sigma`` are needed."""
