"""Kinds of cell: how one cell, or a column of them, becomes a date, flag, text or path."""

import contextlib
import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from xlsolv.errors import InputError, suggest
from xlsolv.inputs.cells import Cell, ErrorCell, Reading, is_missing, quoted
from xlsolv.inputs.dates import date_orders, date_text, from_serial, has_short_year
from xlsolv.inputs.headers import plain_name

_LONG = 200


class CellError(InputError):
    """A problem with the cell at ``index`` of a column. Whoever knows the column's place adds it."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


class Kind:
    """How a tidy cell is read. A new kind overrides :meth:`convert` and :meth:`describe`."""

    dtype: ClassVar[Any] = object
    gap: ClassVar[Any] = None

    def convert(self, cell: Cell, reading: Reading) -> Any:
        """The value of a cell that is neither blank nor an error. Raises :class:`CellError`."""
        raise NotImplementedError

    def describe(self) -> str:
        """What the cell should hold, for messages and the reference: ``'a whole number from 1 to 12'``."""
        raise NotImplementedError

    def is_blank(self, cell: Cell) -> bool:
        """Whether the cell holds no value of this kind."""
        return is_missing(cell)

    def settle(self, cells: Sequence[Cell], reading: Reading) -> Reading:
        """``reading``, completed by what a whole column proves about its notation."""
        return reading

    def parse(self, cell: Cell, reading: Reading) -> Any:
        """The value of one cell, which must not be blank."""
        if isinstance(cell, ErrorCell):
            raise CellError(f"the cell shows the error {cell}. Correct the formula or value that causes it.")
        if cell is None:
            raise CellError(f"the cell is blank. Enter {self.describe()}.")
        return self.convert(cell, reading)

    def parse_column(self, cells: Sequence[Cell], reading: Reading, blank: Any = ...) -> NDArray[Any]:
        """The values of a column. Blank cells become ``blank``; without one they are refused."""
        reading = self.settle(cells, reading)
        if len(cells) > _LONG and set(map(type, cells)) <= {str, type(None)}:
            # A cell that is refused is left to the loop below, which knows its row.
            with contextlib.suppress(CellError):
                read = {
                    cell: blank if blank is not ... and self.is_blank(cell) else self.parse(cell, reading)
                    for cell in dict.fromkeys(cells)
                }
                return np.array(list(map(read.__getitem__, cells)), dtype=self.dtype)
        values: list[Any] = []
        # Columns repeat themselves (ratings, currencies), so each distinct text is read once.
        seen: dict[str, Any] = {}
        try:
            for cell in cells:
                if isinstance(cell, str) and cell in seen:
                    values.append(seen[cell])
                    continue
                values.append(blank if blank is not ... and self.is_blank(cell) else self.parse(cell, reading))
                if isinstance(cell, str):
                    seen[cell] = values[-1]
        except CellError as error:
            raise CellError(str(error), len(values)) from None
        return np.array(values, dtype=self.dtype)

    def refuse(self, cell: Cell) -> CellError:
        """The error for a cell that is not of this kind."""
        return CellError(f"{quoted(cell)} is not {self.describe()}. Correct the cell.")


@dataclass(frozen=True)
class Day(Kind):
    """A date: a real one, a serial number or text. One cell gives a ``date``, a column ``datetime64[D]``."""

    dtype: ClassVar[Any] = "datetime64[D]"

    def describe(self) -> str:
        return "a date such as 2025-12-31"

    def settle(self, cells: Sequence[Cell], reading: Reading) -> Reading:
        orders = date_orders(cells)
        if len(orders) > 1:
            index = next(i for i, cell in enumerate(cells) if date_orders([cell]) == {"mdy"})
            raise CellError(
                f"{quoted(cells[index])} has the month first, but other dates have the day first. "
                "Write them all one way, best as 2025-12-31.",
                index,
            )
        return replace(reading, dates=reading.dates or next(iter(orders), None))

    def convert(self, cell: Cell, reading: Reading) -> dt.date:
        date = None
        if isinstance(cell, dt.date):
            date = cell
        elif isinstance(cell, str) and (text := date_text(cell)):
            if reading.dates:
                date = text.dmy if reading.dates == "dmy" else text.mdy
                if date is None:
                    raise CellError(
                        f"{quoted(cell)} is not a valid date with dates={reading.dates}. Change one of them."
                    )
            elif text.dmy and text.mdy and text.dmy != text.mdy:
                raise CellError(
                    f"{quoted(cell)} can mean {text.dmy:%d %B %Y} or {text.mdy:%d %B %Y}. "
                    "Add the option dates=dmy or dates=mdy."
                )
            date = date or text.dmy or text.mdy
        elif isinstance(cell, int | float) or (isinstance(cell, str) and re.fullmatch(r"\d+(\.\d+)?", cell)):
            date = from_serial(float(cell), reading.date1904)
        if date is None:
            raise self.refuse(cell)
        return date


@dataclass(frozen=True)
class MaturityDay(Day):
    """A date that lies ahead, so that ``01-Mar-55`` is in 2055. Only the 1990s are left for old valuations."""

    def convert(self, cell: Cell, reading: Reading) -> dt.date:
        date = super().convert(cell, reading)
        return date.replace(year=date.year + 100) if date.year < 1990 and has_short_year(cell) else date


@dataclass(frozen=True)
class Text(Kind):
    """Any text, kept as typed. A number such as a policy's identifier becomes its digits."""

    def describe(self) -> str:
        return "text"

    def is_blank(self, cell: Cell) -> bool:
        return cell is None

    def convert(self, cell: Cell, reading: Reading) -> str:
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)

    def parse_column(self, cells: Sequence[Cell], reading: Reading, blank: Any = ...) -> NDArray[Any]:
        # A kind that is derived from this one converts its text.
        if type(self) is Text and set(map(type, cells)) == {str}:
            return np.array(cells, dtype=object)
        return super().parse_column(cells, reading, blank)


@dataclass(frozen=True)
class Flag(Kind):
    """TRUE or FALSE, also as yes, no, 1 or 0, or in another of Excel's languages."""

    def describe(self) -> str:
        return "TRUE or FALSE"

    def convert(self, cell: Cell, reading: Reading) -> bool:
        word = Text().convert(cell, reading).lower()
        if word in ("true", "1", "yes", "y", "on", "wahr", "vrai", "vero", "verdadero", "waar"):
            return True
        if word in ("false", "0", "no", "n", "off", "falsch", "faux", "falso", "onwaar"):
            return False
        raise self.refuse(cell)


@dataclass(frozen=True)
class Choice(Text):
    """One of ``choices``, in any letter case and with spaces for underscores, or one of their ``aliases``."""

    choices: tuple[str, ...]
    aliases: Mapping[str, str] = field(default_factory=dict)

    def describe(self) -> str:
        return "one of " + ", ".join(self.choices)

    def convert(self, cell: Cell, reading: Reading) -> str:
        text = super().convert(cell, reading)
        if text in self.choices:
            return text
        spellings = {**self.aliases, **{choice: choice for choice in self.choices}}
        for simplify in (str.lower, plain_name):
            meant = {choice for spelling, choice in spellings.items() if simplify(spelling) == simplify(text)}
            if len(meant) == 1:
                return meant.pop()
        raise CellError(f"{quoted(text)} is not known. {suggest(text, self.choices)}")


@dataclass(frozen=True)
class ExistingPath(Text):
    """A file or folder to read, relative to the workbook. Its content is part of what identifies a call."""

    def describe(self) -> str:
        return "the path of a file or folder"

    def convert(self, cell: Cell, reading: Reading) -> Path:  # type: ignore[override]
        path = resolve_path(super().convert(cell, reading), reading)
        try:
            path.stat()
        except (OSError, ValueError):
            raise CellError(
                f"there is no file or folder '{path}'. Check the path: a relative one starts at the workbook's folder."
            ) from None
        reading.files.append(path)
        return path


def resolve_path(text: str, reading: Reading) -> Path:
    """The absolute form of a path as typed, or as pasted with quotes by Windows' "Copy as path"."""
    return (reading.folder or Path.cwd()).absolute() / text.strip('"')


DATE = Day()
MATURITY_DATE = MaturityDay()
TEXT = Text()
FLAG = Flag()
PATH = ExistingPath()
