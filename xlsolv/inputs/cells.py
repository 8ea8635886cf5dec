"""What a cell can hold, and the settings under which cells are read."""

import datetime as dt
import decimal
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from xlsolv.errors import InputError

# Excel's numbers for its errors, as in VBA's CVErr.
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}
# COM hands an error over as this offset plus its number.
_COM_ERROR_OFFSET = -2146828288
_ERRORS_BY_COM_CODE = {_COM_ERROR_OFFSET + number: code for code, number in ERROR_NUMBERS.items()}

# How publishers write "no observation". Bloomberg's "#N/A N/A" is text, unlike Excel's own #N/A.
_NO_OBSERVATION = re.compile(r"#n/a \w.*|n\.?/?a\.?|nan|null|n\.?d\.?|\.{1,3}|:( ?[a-z]{1,3})?|[-\u2013\u2014]+", re.I)
_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F]) | dict.fromkeys([0xA0, 0x2007, 0x2009, 0x202F], " ")


@dataclass(frozen=True)
class ErrorCell:
    """A cell that shows an Excel error such as ``#N/A``."""

    code: str

    def __str__(self) -> str:
        return self.code


Cell: TypeAlias = float | int | bool | str | dt.date | ErrorCell | None
Rows: TypeAlias = list[list[Cell]]
DecimalMark: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["dmy", "mdy"]
Unit: TypeAlias = Literal["decimal", "pct", "bp"]


@dataclass(frozen=True)
class Reading:
    """What settles the meaning of cells and files where they do not settle it themselves."""

    folder: Path | None = None
    """Where relative paths start: the workbook's folder, else the working directory."""
    date1904: bool = False
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    unit: Unit | None = None
    column: str | None = None
    encoding: str | None = None
    since: dt.date | None = None
    until: dt.date | None = None
    on: dt.date | None = None
    doubts: list[str] = field(default_factory=list, compare=False)
    """Filled while reading; they reach the user in the summary's ``warning``."""
    files: list[Path] = field(default_factory=list, compare=False)
    """Filled while reading: every file or folder that an input named."""

    def for_other_ranges(self) -> "Reading":
        """Without the settings that speak of a call's first range alone."""
        if not (self.unit or self.column or self.since or self.until or self.on):
            return self
        return replace(self, unit=None, column=None, since=None, until=None, on=None)


def tidy(value: Any) -> Cell:
    """One cell in its plain form: trimmed text, ``None`` for a blank, :class:`ErrorCell` for an error."""
    if isinstance(value, str):
        text = value.strip() if value.isascii() else unicodedata.normalize("NFC", value.translate(_INVISIBLE)).strip()
        return ErrorCell(text) if text in ERROR_NUMBERS else text or None
    if value is None or isinstance(value, bool | ErrorCell):
        return value
    if isinstance(value, float | decimal.Decimal):
        return None if value != value else float(value)
    if isinstance(value, int):
        return ErrorCell(_ERRORS_BY_COM_CODE[value]) if value in _ERRORS_BY_COM_CODE else value
    if isinstance(value, dt.date):
        return None if value != value else dt.date(value.year, value.month, value.day)
    if isinstance(value, np.datetime64):
        return tidy(value.astype("datetime64[D]").item())
    if isinstance(value, np.generic):
        return tidy(value.item())
    if isinstance(value, Path | dt.time | dt.timedelta):
        return str(value)
    raise InputError(f"a {type(value).__name__} cannot be held in a cell. Pass numbers, text, dates or rows of them.")


def as_rows(value: Any) -> Sequence[Sequence[Any]]:
    """An argument as rows of cells. A flat list is a column, and a mapping is a list of names and values."""
    if isinstance(value, Mapping):
        return list(value.items())
    if hasattr(value, "to_numpy"):
        return _pandas_rows(value)
    if isinstance(value, np.ndarray):
        value = (value.astype("datetime64[D]") if value.dtype.kind == "M" else value).tolist()
    if not isinstance(value, list | tuple | range):
        return [[value]]
    if set(map(type, value)) <= {list, tuple}:
        return list(value)  # type: ignore[arg-type]
    return [list(item) if isinstance(item, list | tuple | np.ndarray) else [item] for item in value]


def _pandas_rows(table: Any) -> list[list[Any]]:
    labelled = table.index.dtype.kind not in "iu" or table.index.name is not None
    frame = table.reset_index() if labelled else table.to_frame() if table.ndim == 1 else table
    body: list[list[Any]] = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if not any(isinstance(name, str) for name in frame.columns):
        return body
    return [[str(name) for name in frame.columns], *body]


def is_missing(cell: Cell) -> bool:
    """Whether a tidy cell is blank, or holds a publisher's mark for a missing observation."""
    return cell is None or (isinstance(cell, str) and _NO_OBSERVATION.fullmatch(cell) is not None)


def quoted(cell: Cell) -> str:
    """A cell as it appears in a message."""
    if isinstance(cell, str):
        return f"'{cell}'" if len(cell) <= 60 else f"'{cell[:57]}...'"
    if isinstance(cell, bool):
        return str(cell).upper()
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)
