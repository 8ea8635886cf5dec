"""Histories that could be read, but into the wrong order, onto the wrong dates or with a wild value."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from xlsolv.arrays import DateArray, FloatArray, IntArray
from xlsolv.errors import InputError
from xlsolv.inputs.cells import Cell, is_missing, quoted
from xlsolv.inputs.dates import has_short_year
from xlsolv.inputs.grid import Grid, is_date, is_number
from xlsolv.inputs.headers import plain_name
from xlsolv.inputs.history_layout import DATE_HEADERS, HistoryLayout
from xlsolv.inputs.kinds import DATE
from xlsolv.inputs.totals import refuse_last_total

_TIME_HEADERS = (*DATE_HEADERS, "timestamp", "year", "week", "quarter", "t")
_SAMPLE_ROWS = 200
_LEAST_FOR_OUTLIERS = 5
_CENTURY_DAYS = 36_525


def check_undated(layout: HistoryLayout, chosen: Sequence[int]) -> None:
    """Rows without dates are taken as oldest first, so dates that were not understood must not be passed over."""
    body = layout.body
    refuse_last_total(body)
    for j, column in enumerate(body.columns):
        name = plain_name(layout.label(j))
        if j in chosen and name in ("date", "dates"):
            raise body.error("the dates would be read as values. Select the dates and the values beside them.")
        cells = [cell for cell in column if cell is not None]
        if j in chosen or len(cells) < 2 or not (name in _TIME_HEADERS or _are_numbered_labels(cells)):
            continue
        if not _counts_up(cells):
            raise InputError(
                f"{body.place(column.index(cells[0]))}: {quoted(cells[0])} is not a date such as 2025-12-31, so the "
                "order of the rows is unknown. Correct the dates, or select the values alone, oldest first."
            )
        return


def check_own_dates(layout: HistoryLayout, chosen: Sequence[int], dates: DateArray) -> None:
    """Series pasted side by side each bring a column of dates, and these need not agree."""
    body, first = layout.body, layout.date_column
    assert first is not None
    for j in range(first + 2, max(chosen)):
        headed_alike = bool(layout.label(j)) and layout.label(j) == layout.label(first)
        follows_values = any(first < k < j for k in layout.value_columns)
        if follows_values and (headed_alike or _mostly_dates(body.columns[j])):
            other = body.parse(j, DATE, "date", blank=None)
            if len(differing := np.flatnonzero((other != dates) & ~np.isnat(other))):
                i = differing[0]
                raise InputError(
                    f"{body.place(i)}: one column of dates has {dates[i]} and another {other[i]}. "
                    "Select one series with its own dates, or put all series against one column of dates."
                )


def check_unsorted(body: Grid, date_column: int, dates: DateArray) -> None:
    """Excel under other regional settings swaps day and month where it can, and leaves the other dates as text."""
    is_text = np.array([isinstance(cell, str) for cell in body.columns[date_column]])
    day = (dates - dates.astype("datetime64[M]")).astype(int) + 1
    converted = ~is_text & ~np.isnat(dates)
    if is_text.any() and converted.any() and (day[converted] <= 12).all() and (day[is_text] > 12).all():
        raise InputError(
            f"{body.place(int(converted.argmax()))}: dates up to the 12th are real dates and all later ones are text, "
            "so Excel has probably swapped their day and month. Import the file again, or give its path."
        )
    body.reading.doubts.append(f"{body.argument}: the dates were out of order, and have been sorted.")


def doubt_long_gap(body: Grid, dates: DateArray) -> None:
    """Models take each row as one step of time, however far it is from the row before."""
    days = np.diff(dates).astype(int)
    if len(days) and days.max() > 3.5 * (usual := np.median(days)) + 10:
        i = days.argmax()
        body.reading.doubts.append(
            f"{body.argument}: there is nothing between {dates[i]} and {dates[i + 1]}, though rows are usually "
            f"{usual:g} day{'s' * int(usual != 1)} apart. Check for missing rows or a change of frequency."
        )


def in_one_run(body: Grid, date_column: int, dates: DateArray) -> DateArray:
    """Two-digit years are read as 1950 to 2049, so a history from before 1950 jumps by a century. That is undone."""
    jumps = np.flatnonzero(np.abs(np.diff(dates).astype(float)) > 0.98 * _CENTURY_DAYS)
    if len(jumps) != 1 or np.isnat(dates).any() or not has_short_year(body.columns[date_column][jumps[0]]):
        return dates
    up_to_jump = np.arange(len(dates)) <= jumps[0]
    too_late = up_to_jump if dates[jumps[0]] > dates[jumps[0] + 1] else ~up_to_jump
    months = dates.astype("datetime64[M]")
    return np.where(too_late, (months - 1200).astype("datetime64[D]") + (dates - months), dates)


def doubt_outliers(
    layout: HistoryLayout, columns: Sequence[int], values: FloatArray, rows: IntArray, dates: DateArray | None = None
) -> None:
    """A slip of the decimal point, a code for no observation or a change of unit would dominate any estimate."""
    for j, series in zip(columns, values.T, strict=True):
        observed = np.flatnonzero(~np.isnan(series))
        if len(observed) >= _LEAST_FOR_OUTLIERS and (found := _outlier(series[observed])):
            odd, beside = observed[list(found)]
            name = f" of {quoted(layout.label(j))}" if layout.label(j) else ""
            day = "" if dates is None else f" on {dates[odd]}"
            layout.body.reading.doubts.append(
                f"{layout.body.place(int(rows[odd]))}: the value {series[odd]:.6g}{name}{day} is far from the "
                f"{series[beside]:.6g} next to it, for a series that moves so little. Check it, and its unit."
            )
            return


def _outlier(series: FloatArray) -> tuple[int, int] | None:
    """The two ends of a step that is out of all proportion to the others, the less usual end first."""
    sizes, steps = np.abs(series), np.abs(np.diff(series))
    level, larger, smaller = np.median(sizes), np.maximum(sizes[1:], sizes[:-1]), np.minimum(sizes[1:], sizes[:-1])
    large = steps > np.maximum(level / 2, smaller)
    if not large.any():
        return None
    moves = steps[steps > 0]
    # The upper quartile, but for the two steps that an outlier itself makes.
    usual = np.sort(moves)[max(min(3 * len(moves) // 4, len(moves) - 3), 0)]
    is_steady = usual < 0.1 * level and np.mean(series > 0) > 0.75 and np.quantile(sizes, 0.25) > 0.3 * level
    wild = (steps > 40 * usual) | (is_steady & (larger > 8 * smaller) & (steps > 8 * usual))
    wild |= (level > 0) & (larger > 100 * np.quantile(sizes, 0.75, method="lower"))
    if not (large & wild).any():
        return None
    i = int(np.argmax(steps * (large & wild)))
    middle = np.median(series)
    return (i, i + 1) if abs(series[i] - middle) > abs(series[i + 1] - middle) else (i + 1, i)


def doubt_unread_columns(layout: HistoryLayout) -> None:
    """A series whose every figure is written in an unknown way must not just vanish from a panel."""
    body = layout.body
    for j, column in enumerate(body.columns):
        if j == layout.date_column or j in layout.value_columns or _mostly_dates(column):
            continue
        cells = [cell for cell in column[:_SAMPLE_ROWS] if not is_missing(cell)]
        if j > min(layout.value_columns) and _are_numbered_labels(cells):
            body.reading.doubts.append(
                f"{body.argument}: the column {quoted(layout.label(j))} was left out: {quoted(cells[0])} is not a "
                "number."
            )


def _mostly_dates(column: Sequence[Cell]) -> bool:
    cells = [cell for cell in column[:_SAMPLE_ROWS] if cell is not None]
    return 2 * sum(map(is_date, cells)) > len(cells)


def _are_numbered_labels(cells: Sequence[Cell]) -> bool:
    """Whether most cells are text with digits in it, other than one repeated ticker."""
    sample = cells[:_SAMPLE_ROWS]
    labels = [cell for cell in sample if isinstance(cell, str) and not is_number(cell) and re.search(r"\d", cell)]
    return 2 * len(labels) > len(sample) and (len(set(labels)) > 1 or labels[0][0].isdigit())


def _counts_up(cells: Sequence[Cell]) -> bool:
    """Whether each cell has one number in it, as ``2019`` and ``day 7`` have, and these rise."""
    numbers = [re.findall(r"(?:^-)?\d+(?:[.,]\d+)?(?:e-\d+)?", str(cell)) for cell in cells]
    if any(len(found) != 1 for found in numbers):
        return False
    return all(a < b for a, b in itertools.pairwise(float(found[0].replace(",", ".")) for found in numbers))
