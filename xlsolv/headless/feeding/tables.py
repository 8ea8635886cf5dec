"""A file's table, arranged for the range that it is to fill.

Columns go under the range's headers of the same meaning, so that formulas which take a column by its place stay
right. A column that matches none keeps its own header, so that no function ever takes it for another.
"""

import datetime as dt
import difflib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlsolv.errors import InputError
from xlsolv.headless.feeding.targets import Target
from xlsolv.inputs import Cell, Columns, History, Matrix, NumericColumns, Panel, RangeKind, Reading, Series
from xlsolv.inputs.cells import Rows, quoted
from xlsolv.inputs.grid import is_data
from xlsolv.inputs.headers import plain_name, stated_period, stated_units, without_unit
from xlsolv.inputs.importing import clean_table
from xlsolv.inputs.life_tables import LifeTableRange

Column = tuple[str | None, Sequence[Cell]]
"""A header, if there is one, and the cells below it."""


def arranged(file: str, target: Target, reading: Reading) -> tuple[list[str] | None, Rows]:
    """The header to write into the range, if any, and the rows."""
    readers = _history, _life_tables, _by_its_kind, _table
    columns = next(filter(None, (read(file, target, reading) for read in readers)))
    rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    if not rows:
        raise InputError("the file has a header but no data. Check that it is the right file.")
    header = [label or f"column_{j}" for j, (label, _) in enumerate(columns, 1)]
    # A function names such a cell itself, but SUM and AVERAGE pass over it.
    for label, (_, cells) in zip(header, columns, strict=True) if not target.kinds else ():
        texts = [cell for cell in cells if isinstance(cell, str)]
        if texts and sum(isinstance(cell, float) for cell in cells) > len(texts):
            reading.doubts.append(f"the column {quoted(label)} has text among its numbers, such as {quoted(texts[0])}.")
    for old, new in zip(target.headers or (), header, strict=False):
        if stated_units(old) - {"decimal"} and not stated_units(new):
            reading.doubts.append(
                f"the column {quoted(old)} now holds decimals. Check any formula of yours that converts its unit."
            )
    if target.has_header or (target.table and target.table.header_rows):
        return header, rows
    # A range without a header gains one only where its function could not otherwise tell the columns apart.
    known = [target.field_name(label) for label in _slots(target) or ()]
    as_expected = [target.field_name(label) for label in header] == known[: len(header)]
    as_expected = as_expected and not any(map(_says_more, header))
    told_by_header = any(isinstance(kind, Columns | Panel | NumericColumns) for kind in target.kinds)
    return header if told_by_header and not as_expected and all(label for label, _ in columns) else None, rows


def _says_more(label: str) -> bool:
    return "(" in label or "[" in label or stated_period(label) is not None


def _history(file: str, target: Target, reading: Reading) -> list[Column]:
    """The file as the function that takes the range would read it, if that function takes a history."""
    kinds: list[Panel | Series] = [kind for kind in target.kinds if isinstance(kind, Panel)]
    kinds += [kind for kind in target.kinds if isinstance(kind, Series) and target.area.width <= 2]
    if not kinds:
        return []
    history: History = kinds[0].read(file, "file", reading)
    old = target.headers or ["date", "value"]
    labels = [_term_label(label) for label in history.labels] or [without_unit(old[-1])]
    suffix = " (bp)" if kinds[0].kind.unit == "bp" else ""
    series = history.values.reshape(len(history.values), -1).T.tolist()
    columns: list[Column] = [
        (label + suffix, _with_blanks(values)) for label, values in zip(labels, series, strict=True)
    ]
    if history.dates is None and not target.is_dated:
        return columns
    dates = [None] * len(history.values) if history.dates is None else history.dates.tolist()
    return [(without_unit(old[0]) if target.is_dated else "date", dates), *columns]


def _life_tables(file: str, target: Target, reading: Reading) -> list[Column]:
    """Ages and a column of death rates for each of the file's tables, if the range takes life tables."""
    kind = next((kind for kind in target.kinds if isinstance(kind, LifeTableRange)), None)
    if kind is None:
        return []
    tables = kind.read(file, "file", reading).tables
    if any(table.by_entry_age for table in tables):
        return []
    rates = [dict(enumerate(table.qx.tolist(), table.first_age)) for table in tables]
    ages = sorted({age for by_age in rates for age in by_age})
    labels = ["qx" if len(tables) == 1 else f"qx {table.label}" for table in tables]
    return [("age", ages), *zip(labels, ([by_age.get(age) for age in ages] for by_age in rates), strict=True)]


def _by_its_kind(file: str, target: Target, reading: Reading) -> list[Column]:
    kind = next((kind for kind in target.kinds if isinstance(kind, RangeKind)), None)
    columns = kind and kind.as_columns(file, reading)
    return [(header, list(cells)) for header, cells in (columns or {}).items()]


def _term_label(label: Any) -> str:
    if isinstance(label, str):
        return label
    months = 12 * label
    return f"{months:g}M" if months.is_integer() and not label.is_integer() else f"{label!r}".removesuffix(".0") + "Y"


def _table(file: str, target: Target, reading: Reading) -> list[Column]:
    in_bp = any("bp" in stated_units(label) for label in target.headers or ())
    kind = next((kind for kind in target.kinds if isinstance(kind, Columns)), None)
    one_series = target.is_dated and target.area.width == 2
    rows = clean_table(file, reading, keep_bp=in_bp, one_series=one_series, fields=kind.fields if kind else ())
    header: list[Cell] = [None] * len(rows[0])
    if _starts_with_header(rows):
        header, *rows = rows
    # Of a history, a function's options may pick a few dates.
    if kind and len(rows) > kind.max_rows and not any(isinstance(cell, dt.date) for cell in rows[0]):
        raise InputError(f"{len(rows):,} rows is past the limit of {kind.max_rows:,}. Group similar rows.")
    cells = list(zip(*rows, strict=True)) or [()] * len(header)
    columns: list[Column] = [(None if h is None else str(h), c) for h, c in zip(header, cells, strict=True)]
    if target.area.height == 1 < target.area.width and len(columns) == 1:
        return [(None, [cell]) for cell in columns[0][1]]
    slots = _slots(target)
    is_block = any(isinstance(kind, Matrix | NumericColumns) for kind in target.kinds) or (
        target.is_dated and target.area.width > 2
    )
    if slots is None or (is_block and any(header)):
        return columns
    if kind and len(columns) > len(slots):
        # The function knows best whether such a table runs across, or what is wrong with it.
        records = kind.read(file, "file", replace(reading, doubts=[]))
        if records.source.across:
            columns = [(name, _with_blanks(values.tolist())) for name, values in records.columns.items()]
    return _aligned(columns, slots, target, reading)


def _with_blanks(values: Sequence[Any]) -> list[Cell]:
    return [None if isinstance(value, float) and math.isnan(value) else value for value in values]


def _starts_with_header(rows: Rows) -> bool:
    """Cleaning has turned all data into numbers and dates, so what is still text over them is a header."""
    first = [cell for cell in rows[0] if cell is not None]
    if not all(isinstance(cell, str) for cell in first):
        return False
    below_is_text = len(rows) > 1 and all(isinstance(cell, str) for cell in rows[1] if cell is not None)
    return not (below_is_text and all(map(is_data, first)))


def _slots(target: Target) -> list[str] | None:
    """What the range's columns hold: by its headers, else by the order in which its function takes them."""
    if target.has_header or target.table:
        return target.headers
    fields = next((kind.fields for kind in target.kinds if isinstance(kind, Columns)), None)
    return [field.name for field in fields[: target.area.width]] if fields else target.headers


def _aligned(columns: list[Column], slots: list[str], target: Target, reading: Reading) -> list[Column]:
    kinds = [kind for kind in target.kinds if isinstance(kind, Columns)]
    placed: dict[int, Column] = {}
    others: list[Column] = []
    names = [target.field_name(slot) for slot in slots]
    for label, cells in columns:
        name = target.field_name(label or "")
        if label and name in names and names.index(name) not in placed:
            slot = slots[names.index(name)]
            # What follows a name, as in "qx (‰)" or "Tenor (M)", may be a unit, which the function must see.
            same_unit = stated_units(slot) == stated_units(label) and not _says_more(label)
            placed[names.index(name)] = slot if same_unit else label, cells
        else:
            others.append((label, cells))
    free = [j for j in range(len(slots)) if j not in placed]
    required = {plain_name(field.name) for kind in kinds for field in kind.fields if field.required}
    if kinds and placed and required <= {names[j] for j in placed}:
        others = _without_unknown(others, kinds, reading)
    if not any(label for label, _ in columns) and len(others) > len(free):
        raise InputError(
            f"the file has {len(columns)} columns without a header, for a range of {len(slots)}. Add headers."
        )
    for j, (label, cells) in zip(free, others, strict=False):
        placed[j] = label or without_unit(slots[j]), cells
    blank = [None] * len(columns[0][1])
    return [placed.get(j, (slot, blank)) for j, slot in enumerate(slots)] + others[len(free) :]


def _without_unknown(columns: list[Column], kinds: list[Columns], reading: Reading) -> list[Column]:
    """The columns that may be a field, under a synonym or a longer or misspelt header too."""
    fields = {plain_name(field.name) for kind in kinds for field in kind.fields}
    kept: list[Column] = []
    for label, cells in columns:
        plain = plain_name(label or "")
        is_synonym = any(kind.knows(label or "") for kind in kinds)
        if is_synonym or fields & set(plain.split("_")) or difflib.get_close_matches(plain, fields, cutoff=0.8):
            kept.append((label, cells))
        else:
            reading.doubts.append(f"the column {quoted(label)} is not used, and was left out.")
    return kept
