"""A range or file without its empty rows and columns, which remembers where each cell came from."""

import datetime as dt
import functools
import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from xlsolv.errors import InputError
from xlsolv.inputs.cells import Cell, Reading, Unit, as_rows, quoted, tidy
from xlsolv.inputs.dates import date_text
from xlsolv.inputs.files import named_file, read_file
from xlsolv.inputs.headers import stated_units
from xlsolv.inputs.kinds import CellError, Kind
from xlsolv.inputs.limits import check_size
from xlsolv.inputs.numbers import decimal_mark, number_text
from xlsolv.inputs.quantities import TERM, Number
from xlsolv.inputs.unit_checks import SMALL_RATE, is_too_small_for_rates, unit_doubt

MAX_TITLE_ROWS = 30
_SAMPLE, _REPETITIVE = 10_000, 7_000
"""A column repeats itself if so many of its first cells hold fewer than so many different texts."""
_MISTYPED_NUMBER = re.compile(r"[-+]?(?=.*[.,])[\d.,]*[A-Za-z ]?[\d.,]+%?")
_FOOTNOTE = re.compile(
    r"(sources?|not[ae]s?|n\.?b\.?|quelle|font[ei]|fuente)\s*:|\*|# |##end|©|\(c\)|disclaimer|copyright"
    r"|(\(\w\)|\[\w\]|\d\)) \w+ \w",
    re.I,
)


@dataclass(frozen=True)
class Grid:
    """Tidy cells, column by column."""

    argument: str
    columns: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    reading: Reading
    across: bool = False
    """Whether this is the transpose of what the user sees."""
    file_name: str = ""

    @classmethod
    def of(cls, value: Any, argument: str, reading: Reading) -> "Grid":
        """The grid of a range, or of the file that a single cell names."""
        try:
            rows, file_name = as_rows(value), ""
            if file := named_file(rows, reading):
                rows, mark = read_file(file.path, reading, file.sheet)
                # The calling workbook's date system says nothing about serial numbers in another file.
                reading = replace(reading, decimal=reading.decimal or mark, date1904=False)
                file_name = file.path.stem
            check_size(len(rows), max(map(len, rows), default=0))
            columns = [_tidy_column(column) for column in _columns_of(rows)]
        except InputError as error:
            raise InputError(f"{argument}: {error}") from None
        used = [j for j, column in enumerate(columns) if column.count(None) < len(column)]
        if not used:
            raise InputError(f"{argument}: the range is empty. Select the cells that hold the data.")
        kept, numbers = [columns[j] for j in used], [j + 1 for j in used]
        grid = cls(argument, kept, range(1, len(rows) + 1), numbers, reading, file_name=file_name)
        if all(None in column for column in kept):
            grid = grid.only([row.count(None) < len(row) for row in zip(*kept, strict=True)])
        return grid._without_prophet_marks()._without_eurostat_bp()._without_footnotes()

    @property
    def height(self) -> int:
        return len(self.row_numbers)

    @property
    def width(self) -> int:
        return len(self.columns)

    def row(self, i: int) -> list[Cell]:
        return [column[i] for column in self.columns]

    def rows(self, start: int, stop: int | None = None) -> "Grid":
        """The rows from ``start`` up to ``stop``."""
        columns = [column[start:stop] for column in self.columns]
        return replace(self, columns=columns, row_numbers=self.row_numbers[start:stop])

    def only(self, keep: Sequence[bool]) -> "Grid":
        """The rows for which ``keep`` is true."""
        columns = [list(itertools.compress(column, keep)) for column in self.columns]
        return replace(self, columns=columns, row_numbers=list(itertools.compress(self.row_numbers, keep)))

    def transposed(self) -> "Grid":
        columns = list(zip(*self.columns, strict=True))
        return replace(
            self,
            columns=columns,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            across=not self.across,
        )

    def texts(self, stop: int) -> list[str]:
        """The text in the rows above ``stop`` that may speak of the table."""
        return [text for i in range(stop) for text in title_texts(self.row(i))]

    def title_rows(self) -> int:
        """How many rows at the top hold one cell of text and nothing else, in a grid of several columns."""
        for i in range(min(self.height, MAX_TITLE_ROWS) if self.width > 1 else 0):
            filled = [cell for cell in self.row(i) if cell is not None]
            if len(filled) > 1 or is_data(filled[0]):
                return i
        return 0

    def label_rows(self) -> int:
        """How many rows at the top hold no number, term or date: titles and headers."""
        rows = range(min(self.height, MAX_TITLE_ROWS))
        return next((i for i in rows if any(map(_is_meant_as_data, self.row(i)))), min(self.height, 1))

    def line(self, i: int) -> str:
        """What the user calls row ``i``: ``'row 5'``, counted from the top of the range or file."""
        return f"{'column' if self.across else 'row'} {self.row_numbers[i]}"

    def place(self, i: int) -> str:
        """Where row ``i`` is, for a message: ``'quotes, row 5'``."""
        return f"{self.argument}, {self.line(i)}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.argument}: {message}")

    def unit_in(self, texts: Sequence[str]) -> Unit | None:
        """The unit that ``texts`` state, if any."""
        units = frozenset().union(*map(stated_units, texts))
        if len(units) > 1:
            raise self.error(
                f"'{' '.join(texts)[:80]}' names more than one unit. Put the one that applies in each column's header."
            )
        return next(iter(units), None)

    def common_unit(self, titles: Sequence[str]) -> Unit | None:
        """The unit of columns whose header states none: from the option, else a title, else the file's name."""
        return self.reading.unit or self.unit_in(titles) or self.unit_in([self.file_name])

    def parse(self, j: int, kind: Kind, name: str = "", unit: Unit | None = None, blank: Any = ...) -> NDArray[Any]:
        """Column ``j`` as values of ``kind``, whose cells are in ``unit``."""
        reading, cells = self.reading, self.columns[j]
        if unit != reading.unit:
            reading = replace(reading, unit=unit)
        if isinstance(kind, Number) and reading.decimal is None and str in map(type, cells):
            reading = replace(reading, decimal=decimal_mark(c for column in self.columns for c in column[:500]))
        try:
            values = kind.parse_column(cells, reading, blank)
        except CellError as error:
            raise InputError(f"{self.place(error.index)}{f' ({name})' if name else ''}: {error}") from None
        if isinstance(kind, Number) and kind.unit == "decimal" and (doubt := unit_doubt(values, kind, unit)):
            self.reading.doubts.append(f"{self.argument}: {name or 'the values'} {doubt}")
        return values

    def check_divided_once(self, columns: Sequence[int], kind: Kind, values: NDArray[Any]) -> None:
        """Refuse rates that were read as percentages from cells which probably hold decimals.

        Excel's % format shows 0.025 as 2.5%, so people write % in the header, and a function cannot see formats.
        """
        if self.reading.unit == "pct" or not is_too_small_for_rates(values, kind):
            return
        if any(type(cell) is float for j in columns for cell in self.columns[j]):
            raise self.error(
                f"a header or title says %, but the rates would then all be below {SMALL_RATE:.1%}. If the cells "
                "hold decimals, as Excel's % format does, take the % out of that text. If the rates are so small, "
                "enter them as decimals or add the option unit=pct."
            )

    def _without_prophet_marks(self) -> "Grid":
        """In Prophet's files, ``!`` starts the header and ``*`` each record; other lines describe the file."""
        marks = self.columns[0]
        top = next((i for i, mark in enumerate(marks[:MAX_TITLE_ROWS]) if type(mark) is str and mark[0] == "!"), None)
        if top is None or self.width < 2 or "*" not in marks[top + 1 : top + 3]:
            return self
        for i in range(top + 1, self.height):
            if marks[i] != "*" and any(map(is_number, self.row(i))):
                raise InputError(f"{self.place(i)}: the line does not start with *, as the other records do. Add it.")
        table = self.only([i == top or (i > top and mark == "*") for i, mark in enumerate(marks)])
        stated = next((self.columns[1][i] for i in range(top) if marks[i] == "NUMLINES"), None)
        if stated is not None and str(stated).removesuffix(".0") != str(table.height - 1):
            self.reading.doubts.append(
                f"{self.argument}: NUMLINES is {quoted(stated)}, but there are {table.height - 1} records. "
                "Check that the file is complete."
            )
        return replace(table, columns=table.columns[1:], column_numbers=table.column_numbers[1:])

    def _without_eurostat_bp(self) -> "Grid":
        """In Eurostat's tables, "bp" after a value flags it as provisional and after a break. It is no unit."""
        if not any(isinstance(column[0], str) and "\\time" in column[0].lower() for column in self.columns[:10]):
            return self
        columns = [[c.removesuffix(" bp") if isinstance(c, str) else c for c in column] for column in self.columns]
        return replace(self, columns=columns)

    def _without_footnotes(self) -> "Grid":
        stop = self.height
        while stop > 1:
            first, *others = self.row(stop - 1)
            if not isinstance(first, str) or any(map(is_data, others)):
                break
            stands_apart = first.endswith(".") or self.row_numbers[stop - 1] > self.row_numbers[stop - 2] + 1
            is_sentence = len(first.split()) > 3 and "=" not in first and stands_apart and not any(others)
            if not (is_sentence or _FOOTNOTE.match(first)):
                break
            stop -= 1
        return self if stop == self.height else self.rows(0, stop)


def title_texts(row: Sequence[Cell]) -> list[str]:
    """The text in a row above a table, less the labels of single figures: ``CRA (bp)`` beside 10 is no title."""

    def is_figure(cell: Cell) -> bool:
        is_year_or_serial = isinstance(cell, int | float) and cell >= 1900
        return is_number(cell) and not is_year_or_serial and not re.fullmatch(r"\d{4,}", str(cell))

    filled = [cell for cell in row if cell is not None]
    return [
        cell
        for cell, beside, further in itertools.zip_longest(filled, filled[1:], filled[2:])
        if isinstance(cell, str) and (not is_figure(beside) or is_number(further))
    ]


def _is_meant_as_data(cell: Cell) -> bool:
    """A mistyped number such as ``1O0.5`` must be refused, not dropped as a header."""
    return is_data(cell) or (isinstance(cell, str) and _MISTYPED_NUMBER.fullmatch(cell) is not None)


def is_data(cell: Cell) -> bool:
    """Whether a cell holds a number, term, date or error, as opposed to a label."""
    if not isinstance(cell, str):
        return cell is not None
    return bool(number_text(cell) or date_text(cell) or (cell[:1].isdigit() and is_term(cell)))


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, be it stored as text."""
    return number_text(cell) is not None if isinstance(cell, str) else type(cell) in (int, float)


def is_label(cell: Any) -> bool:
    """Whether a cell, tidy or not, holds text that is no number."""
    text = tidy(cell)
    return isinstance(text, str) and number_text(text) is None


def is_term(cell: Cell) -> bool:
    """Whether a cell can be read as a maturity."""
    try:
        TERM.parse(cell, Reading(decimal="point"))
    except CellError:
        return False
    return True


def is_date(cell: Cell) -> bool:
    """Whether a cell is plainly a date. Serial numbers are not: they could be prices."""
    return isinstance(cell, dt.date) or (isinstance(cell, str) and date_text(cell) is not None)


def _columns_of(rows: Sequence[Sequence[Any]]) -> Iterable[Sequence[Any]]:
    widths = set(map(len, rows))
    if len(widths) != 1:
        return itertools.zip_longest(*rows)
    # Four times as fast on a long table as zip, which makes an iterator for every row.
    cells, width = list(itertools.chain.from_iterable(rows)), widths.pop()
    return [cells[j::width] for j in range(width)]


def _tidy_column(column: Sequence[Any]) -> list[Cell]:
    """As :func:`tidy` for each cell, without a call for the commonest: a blank, a number and tidy text."""
    sample = column[:_SAMPLE]
    if len(column) > _SAMPLE and all(map(isinstance, column, itertools.repeat(str))) and len(set(sample)) < _REPETITIVE:
        # Repeated text is tidied once. It also becomes one object, which speeds up every later pass.
        return list(map(functools.cache(tidy), column))
    # Text that sorts after "$" begins with neither a space nor the # of an error.
    return [
        cell
        if cell is None
        or (type(cell) is float and cell == cell)
        or (type(cell) is str and cell > "$" and cell.isascii() and cell[-1] > " ")
        else tidy(cell)
        for cell in column
    ]
