"""Telling a history's titles, headers, dates and values apart."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import suggest
from xlsolv.inputs.cells import Cell, ErrorCell, Reading, Unit
from xlsolv.inputs.grid import MAX_TITLE_ROWS, Grid, is_data, is_date, is_number, is_term, title_texts
from xlsolv.inputs.headers import is_unit_label, mentions, period_in_titles, plain_name, stated_period
from xlsolv.inputs.kinds import DATE, TEXT
from xlsolv.inputs.quantities import TERM, Number

DATE_HEADERS = ("date", "dates", "datum", "data", "fecha", "day", "month", "time", "period")
CLOSE_HEADERS = (
    "close",
    "close_last",
    "last",
    "px_last",
    "price",
    "ultimo",
    "zuletzt",
    "dernier",
    "value",
    "obs_value",
    "chiusura",
    "prezzo",
    "valore",
)
_TYPED = Reading(decimal="point")


@dataclass(frozen=True)
class HistoryLayout:
    """The rows of data, and what was found above and beside them."""

    body: Grid
    date_column: int | None
    value_columns: list[int]
    headers: list[list[Cell]]
    titles: list[str]

    def labels(self, j: int) -> list[str]:
        return [TEXT.convert(row[j], _TYPED) for row in self.headers if row[j] is not None]

    def label(self, j: int) -> str:
        """What column ``j`` is called: by its lowest header, or by all where it shares that, as ``Close ABC``."""
        label = self._lowest_label(j)
        if label in self._shared_labels:
            return " ".join(name for name in self.labels(j) if not is_unit_label(name))
        return label

    @cached_property
    def _shared_labels(self) -> set[str]:
        """The lowest headers that stand over several columns, where those above tell the columns apart."""
        if len(self.headers) < 2 or len({tuple(self.labels(j)) for j in self.value_columns}) < len(self.value_columns):
            return set()
        counts = Counter(map(self._lowest_label, self.value_columns))
        return {label for label, count in counts.items() if count > 1 and not is_unit_label(label)}

    def _lowest_label(self, j: int) -> str:
        """The lowest header of column ``j`` that is more than a unit. Eurostat's ``M,MCBY,AT`` is ``AT``."""
        labels = self.labels(j)
        names = [label for label in labels if not is_unit_label(label)]
        label = names[-1] if names else next(iter(labels), "")
        if is_number(label) and (period := self._period(j)):
            return label + period[0].upper()
        return label.rpartition(",")[2] if re.fullmatch(r"[A-Z](,\w+)+", label) else label

    def _period(self, j: int) -> str | None:
        """The unit of bare maturities: by the corner of their row, as the Bank of England's ``months:``, or a title."""
        row = next(row for row in reversed(self.headers) if is_number(row[j]))
        corner = "" if self.date_column is None else str(row[self.date_column])
        names_terms = corner.endswith(":") or mentions(corner, "maturity") or mentions(corner, "tenor")
        return (stated_period(corner) if names_terms else None) or period_in_titles(self.titles)

    def parse(self, j: int, kind: Number) -> FloatArray:
        """Column ``j`` as numbers, with NaN where there is no observation."""
        return self.body.parse(j, kind, self.label(j)[:30], self.unit(j) if kind.unit else None, math.nan)

    def unit(self, j: int) -> Unit | None:
        return self.body.unit_in(self.labels(j)) or self.body.common_unit(self.titles)

    def main_column(self, names: Sequence[str] = ()) -> int:
        """The one series meant: by the option ``column``, else by ``names``, else the closing price."""
        if (wanted := self.body.reading.column) is not None:
            return self._named_column(wanted)
        if len(self.value_columns) == 1:
            return self.value_columns[0]
        for name in (*names, *CLOSE_HEADERS):
            if len(found := [j for j in self.value_columns if plain_name(self.label(j)) == name]) == 1:
                return found[0]
        labels = ", ".join(filter(None, map(self.label, self.value_columns[:40])))
        raise self.body.error(
            f"there are {len(self.value_columns)} columns of numbers. Select the dates and one of them"
            + (f", or add the option column= with one of: {labels}." if labels else ".")
        )

    def named_columns(self, wanted: str) -> list[int]:
        """The columns that ``wanted`` lists, between commas or spaces."""
        names = [wanted] if self._matches(wanted) else re.split(r"\s*,\s*" if "," in wanted else r"\s+", wanted)
        return [self._named_column(name) for name in names]

    def _named_column(self, wanted: str) -> int:
        if len(found := self._matches(wanted)) == 1:
            return found[0]
        labels = filter(None, map(self.label, self.value_columns))
        raise self.body.error(f"the option column={wanted} fits no single header. {suggest(wanted, labels)}")

    def _matches(self, wanted: str) -> list[int]:
        def same_term(label: str) -> bool:
            return is_term(label) and is_term(wanted) and TERM.parse(label, _TYPED) == TERM.parse(wanted, _TYPED)

        for fits in (
            lambda label: label.casefold() == wanted.casefold(),
            lambda label: plain_name(label) == plain_name(wanted),
            same_term,
        ):
            if found := [j for j in self.value_columns if any(map(fits, [self.label(j), *self.labels(j)]))]:
                return found
        return []


def find_layout(
    grid: Grid, *, one_series: bool = False, term_header: bool = False, any_table: bool = False
) -> HistoryLayout:
    """The layout of a history, turned if it runs across. ``any_table`` also admits tables that are none."""
    top = grid.title_rows()
    titles, grid = grid.texts(top), grid.rows(top)
    down = _dates_down(grid, any_table)
    if down is None and grid.width > 1:
        rows = range(min(grid.height, 5) if grid.height <= 1000 else 0)
        if any(sum(map(_may_be_date, grid.row(i))) > 1 for i in rows):
            down = _dates_down(grid.transposed(), any_table)
        if down is not None or (one_series and grid.height == 1):
            grid = grid.transposed()
    date_column, start = down or (None, grid.label_rows())
    if any_table and not any(is_data(cell) for i in range(start, min(start + 2, grid.height)) for cell in grid.row(i)):
        start = min(start, 1)
    if down is None and start < grid.height - 1:
        first = grid.row(start)
        # Over one series, 10Y is its name and 10 its first value.
        if (term_header or (one_series and not any(map(is_number, first)))) and _is_term_header(first):
            start += 1
    body = grid.rows(start, _end_of_data(grid, start, date_column))
    value_columns = [j for j, column in enumerate(body.columns) if j != date_column and _holds_numbers(column)]
    if not body.height or not (value_columns or any_table):
        raise grid.error("no column of numbers was found. Select the values, with their dates if you have them.")
    headers = [grid.row(i) for i in range(start)]
    # Above a header that fills every column, rows with gaps are notes such as "Unit: percent".
    while len(headers) > 1 and any(headers[0][j] is None for j in value_columns) and None not in headers[-1][1:]:
        titles += title_texts(headers.pop(0))
    if date_column is not None:
        headers = _names_lowest(headers, value_columns)
        # The corner above the dates speaks for the whole table, as in "Yields (%)".
        titles += [text for row in headers for text in title_texts(row) if text == row[date_column]]
    return HistoryLayout(_within_dates(body, date_column), date_column, value_columns, headers, titles)


def _end_of_data(grid: Grid, start: int, date_column: int | None) -> int:
    """Below the last date, rows of text without an observation are footnotes."""
    stop = grid.height
    while date_column is not None and stop > start + 1:
        others = grid.row(stop - 1)
        first = others.pop(date_column)
        if _may_be_date(first) or any(isinstance(cell, ErrorCell) for cell in (first, *others)):
            break
        # A comma splits "As of March 3, 2024" into text and a number.
        is_sentence = isinstance(first, str) and len(first.split()) > 2
        if any(is_number(cell) and not (is_sentence and re.fullmatch(r"(19|20)\d\d\.?", str(cell))) for cell in others):
            break
        stop -= 1
    return stop


def _names_lowest(headers: list[list[Cell]], value_columns: list[int]) -> list[list[Cell]]:
    """A row that says the same of every column, as ``Refresh`` or ``PX_LAST``, names none: it moves to the top."""

    def is_uniform(row: list[Cell]) -> bool:
        cells = {row[j] for j in value_columns} - {None}
        is_stray = len(cells) == 1 and str(next(iter(cells))).casefold() == "refresh"
        return is_stray or (len(value_columns) > 1 and len(cells) == 1 and None not in (row[j] for j in value_columns))

    rows: list[list[Cell]] = [[None if isinstance(cell, ErrorCell) else cell for cell in row] for row in headers]
    if all(is_uniform(row) or not any(row[j] is not None for j in value_columns) for row in rows):
        return headers
    return sorted(rows, key=lambda row: not is_uniform(row))


def _within_dates(body: Grid, date_column: int | None) -> Grid:
    since, until = body.reading.on or body.reading.since, body.reading.on or body.reading.until
    if not (since or until):
        return body
    if date_column is None:
        raise body.error("the options since, until and on need dates. Put them in the range's first column.")
    dates = body.parse(date_column, DATE, "date", blank=None)
    outside = (dates < np.datetime64(since or "NaT", "D")) | (dates > np.datetime64(until or "NaT", "D"))
    if (outside | np.isnat(dates)).all():
        known = dates[~np.isnat(dates)]
        nearest = known[np.argmin(np.abs(known - np.datetime64(since or until, "D")))]
        raise body.error(f"no row has a date that the options since, until or on allow. The nearest is {nearest}.")
    return body.only((~outside).tolist())


def _dates_down(grid: Grid, any_table: bool) -> tuple[int, int] | None:
    """The column of dates and the row where the data start."""
    for j, column in enumerate(grid.columns[: 1 if any_table else 12] if grid.width > 1 else ()):
        for start, cell in enumerate(column[:MAX_TITLE_ROWS]):
            if not _may_be_date(cell):
                continue
            sample = [cell for cell in column[start : start + 200] if cell is not None]
            dates_in_row = sum(map(is_date, grid.row(start)))
            if 2 * sum(map(is_date, sample)) > len(sample) and (len(sample) > 1 or dates_in_row == 1):
                # A date in a title ("As of", 31 December) is followed by the header, not by more data.
                if start + 2 < grid.height and not _may_be_date(column[start + 1]) and _is_header(grid.row(start + 1)):
                    continue
                return j, _first_data_row(grid, j, start)
            above = [cell for cell in column[:start] if isinstance(cell, str)]
            headed = any(mentions(label, header) for label in above for header in DATE_HEADERS)
            if (headed or (j == 0 and not any_table)) and not dates_in_row and _are_serials(sample, headed):
                return j, _first_data_row(grid, j, start)
            break
    return None


def _is_header(row: Sequence[Cell]) -> bool:
    return not any(is_number(cell) or isinstance(cell, ErrorCell) for cell in row)


def _first_data_row(grid: Grid, date_column: int, first_date: int) -> int:
    """Rows between the header and the first good date count as data, so that they are refused and not lost."""
    # A stray row without numbers, such as a link that failed to refresh, may stand under the maturities.
    stray = first_date > 1 and not any(is_number(cell) or is_term(cell) for cell in grid.row(first_date - 1))
    if first_date:
        above = grid.row(first_date - 1 - stray)
        corner = above.pop(date_column)
        plain_corner = corner is None or (isinstance(corner, str) and not corner[0].isdigit())
        if plain_corner and grid.width > 2 and _is_term_header(above):
            return first_date
    return next((i + 1 for i in reversed(range(first_date)) if _is_header(grid.row(i))), 0)


def _may_be_date(cell: Cell) -> bool:
    return is_date(cell) or _serial(cell) is not None


def _serial(cell: Cell) -> float | None:
    if isinstance(cell, str) and re.fullmatch(r"[0-9]{5}([.,]0+)?", cell):
        cell = int(cell[:5])
    if isinstance(cell, int | float) and (10_000 <= cell < 80_000 or 19_000_101 <= cell <= 22_001_231):
        return float(cell)
    return None


def _are_serials(cells: Sequence[Cell], headed: bool) -> bool:
    serials = [serial for cell in cells if (serial := _serial(cell)) is not None]
    if 2 * len(serials) <= len(cells):
        return False
    # Prices can be as large as serial numbers, but are not whole numbers that nearly always move one way.
    steps = np.sign(np.diff(serials))
    whole = all(serial.is_integer() for serial in serials)
    one_way = bool(abs(steps.sum()) >= 0.6 * len(steps))
    return (whole or one_way) if headed else (whole and one_way and len(steps) > 0)


def _holds_numbers(column: Sequence[Cell]) -> bool:
    """A column with any number or error in it is data, so that stray text there is reported, not skipped."""
    filled = (cell for cell in column if cell is not None)
    return any(isinstance(cell, ErrorCell) or (is_number(cell) and not is_date(cell)) for cell in filled)


def _is_term_header(row: Sequence[Cell]) -> bool:
    """Maturities differ from a row of rates by a letter (``10Y``) or by being whole months that reach a year."""
    cells = [cell for cell in row if cell is not None]
    if not cells or not all(map(is_term, cells)):
        return False
    terms = [TERM.parse(cell, _TYPED) for cell in cells]
    bare = [term for term, cell in zip(terms, cells, strict=True) if is_number(cell)]
    if any(abs(12 * term - round(12 * term)) >= 0.01 for term in bare):
        return False
    return len(bare) < len(terms) or (max(terms) >= 1 and len(set(terms)) == len(terms))
