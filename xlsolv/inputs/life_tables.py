"""Life tables as statistical offices and actuarial societies publish them: one or many to a range or file.

Tables may stand side by side, one below another, or in a long list with columns such as sex and year.
"""

import dataclasses
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.inputs import life_table_headers as headers
from xlsolv.inputs.cells import Cell, Reading, is_missing, quoted
from xlsolv.inputs.grid import Grid, is_number
from xlsolv.inputs.headers import mentions, plain_name
from xlsolv.inputs.kinds import TEXT
from xlsolv.inputs.life_table_headers import Measure, Sex
from xlsolv.inputs.life_table_layout import Block, find_blocks
from xlsolv.inputs.numbers import shift_decimal
from xlsolv.inputs.quantities import FRACTION, NON_NEGATIVE, Integer
from xlsolv.inputs.records import Field, RangeKind
from xlsolv.inputs.tables import Columns

AGE = Integer("an age in whole years", low=0, high=150)
MAX_TABLES = 5_000
_QX = dataclasses.replace(FRACTION, noun="a death rate; survivors need the header lx")
_PLAIN = Columns(
    Field("age", AGE, ("x",), unique=True),
    Field("qx", _QX, ("q",), required=False),
    Field("lx", NON_NEGATIVE, ("survivors",), required=False),
)
# From this age on, certain death within the year is a fair end to a table. Below it, "85+" only means "some day".
_CLOSING_AGE = 100
_MOST_LISTED = 12


@dataclass(frozen=True)
class LifeTable:
    """Probabilities of dying within a year, for consecutive ages from ``first_age``, and whose they are."""

    first_age: int
    qx: FloatArray
    label: str = ""
    """The words that tell it from the others of its range, such as ``female 2020``."""
    sex: Sex | None = None
    year: int | None = None
    """The calendar year of a period table."""
    cohort: int | None = None
    """The year of birth of a generation table."""
    duration: int | None = None
    """The column of a select table, numbered as its publisher does: from 0 or from 1."""
    by_entry_age: bool = False
    """Whether the ages of a select table are those at entry, and not those attained."""


@dataclass(frozen=True)
class LifeTables:
    """The tables of a range that the option ``column`` allows."""

    tables: tuple[LifeTable, ...]

    def labels(self) -> str:
        """The tables' labels, for a message."""
        labels = [table.label for table in self.tables]
        return ", ".join(labels if len(labels) <= _MOST_LISTED else [*labels[: _MOST_LISTED - 1], "...", labels[-1]])


class LifeTableRange(RangeKind):
    """Ages with death rates or survivors, read into :class:`LifeTables`."""

    takes_column = True

    def describe(self) -> str:
        return "columns age and qx (death rates), or age and lx (survivors)"

    def read(self, value: Any, argument: str, reading: Reading) -> LifeTables:
        grid = Grid.of(value, argument, reading)
        blocks = find_blocks(grid) or (find_blocks(grid.transposed()) if grid.height <= MAX_TABLES else [])
        tables = [table for block in blocks for table in _tables(block, is_alone=len(blocks) == 1)]
        found = LifeTables(tuple(tables or [_plain_table(grid)]))
        if reading.column is None:
            return found
        wanted = headers.telling_words(reading.column)
        fitting = [table for table in found.tables if set(wanted) <= {*table.label.split(), table.sex}]
        if not fitting or not wanted:
            choices = (
                f"Choose among: {found.labels()}." if len(found.tables) > 1 else "There is only one: leave it out."
            )
            raise grid.error(f"the option column={reading.column} fits no table. {choices}")
        exact = [table for table in fitting if set(wanted) == set(table.label.split())]
        return LifeTables(tuple(exact or fitting))


def _tables(block: Block, is_alone: bool) -> Iterator[LifeTable]:
    block = _death_rates_only(block)
    body, labels = block.body, block.labels
    groups, keys = _groups(block)
    columns = _value_columns(block, keys)
    if len(groups) * len(columns) > MAX_TABLES:
        raise body.error(f"there are more than {MAX_TABLES:,} tables. Keep those that you need.")
    for j, measure in columns.items():
        at = max((k for k in block.age_columns if k < j), default=block.age_columns[0])
        plain = replace(body, columns=[[headers.plain_age(cell) for cell in body.columns[at]]])
        ages = plain.parse(0, AGE, "age", blank=math.nan if len(block.age_columns) > 1 else ...)
        figures = _figures(block, j, measure)
        for key, rows in groups.items():
            first_age, qx = _rates(body, rows, ages, figures, measure, body.columns[at], len(groups) * len(columns) > 1)
            own = labels[j] if len(columns) > 1 else ""
            named = {plain_name(labels[k]): TEXT.convert(cell, body.reading) for k, cell in zip(keys, key, strict=True)}
            words = headers.telling_words(" ".join([own, *named.values()]))
            if not is_alone:
                words += [word for word in headers.telling_words(block.title) if word not in words][-6:]
            sex = headers.sex_in(" ".join([labels[j], *named.values()])) or _sex_in_title(block.title)
            numbers = _numbers(own, named, f"{block.title} {labels[at]}")
            is_select = headers.is_entry_age_header(labels[at]) and numbers.get("duration") is not None
            if headers.is_entry_age_header(labels[at]) and not is_select and plain_name(labels[at]) != "row_column":
                raise body.error(f"{quoted(labels[at])} is not the age attained. Head the ages 'age' if they are.")
            label = " ".join(words) or plain_name(own)
            year, cohort, duration = (numbers.get(name) for name in ("year", "cohort", "duration"))
            yield LifeTable(first_age, qx, label, sex, year, cohort, duration, is_select)


def _death_rates_only(block: Block) -> Block:
    """Of a long list with a column of indicators, as Eurostat's, the rows that hold the probability of dying."""
    for column in block.body.columns:
        names = {cell for cell in set(column) if isinstance(cell, str) and headers.measure_in(cell) == "qx"}
        if names and not any(is_missing(cell) or is_number(cell) for cell in column):
            body = block.body.only([cell in names for cell in column])
            return block._replace(body=body, title=f"{block.title} qx")
    return block


def _sex_in_title(title: str) -> Sex | None:
    """In a title, a single letter or the word total may mean anything."""
    return headers.sex_in(re.sub(r"(?i)\b(\w|totale?|both)\b", " ", title))


def _numbers(header: str, keys: dict[str, str], context: str) -> dict[str, int]:
    """The year, cohort or duration of a table: from its key columns, or from a number in its header."""
    numbers = {
        kind: int(found[0])
        for kind, names in headers.KEY_HEADERS.items()
        for name in names
        if (found := re.match(r"\d+", keys.get(name, "")))
    }
    by_birth = any(mentions(f"{header} {context}", name) for name in headers.KEY_HEADERS["cohort"])
    if found := re.search(r"(?<![^\W_])(18|19|20|21)\d\d(?!\d)", header):
        numbers["year"] = int(found[0])
    elif found := re.fullmatch(r"(?i)(?:(?:dur\w*|antidurata|select|qx?)[ _])*(\d\d?)\+?", header):
        numbers["duration"] = int(found[1])
    if by_birth and "year" in numbers and "cohort" not in numbers:
        numbers["cohort"] = numbers.pop("year")
    return numbers


def _groups(block: Block) -> tuple[dict[tuple[Cell, ...], list[int]], list[int]]:
    """The rows of each table of a long list, by the cells of its key columns; and those columns."""
    body, ages = block.body, block.body.columns[block.age_columns[0]]
    key_names = {name for names in headers.KEY_HEADERS.values() for name in names} | {"sex", "sesso", "gender"}
    keys = [
        j
        for j, column in enumerate(body.columns)
        if j not in block.age_columns
        and not any(map(is_missing, column))
        and (plain_name(block.labels[j]) in key_names or not any(map(is_number, column)))
        # What changes with the age, as a calendar year does along one generation, tells no tables apart.
        and len(set(column)) <= max(len(ages) // 2, 1)
        and (len(set(ages)) < len(ages) or len(set(column)) == 1)
    ]
    groups: dict[tuple[Cell, ...], list[int]] = {}
    for i in range(body.height):
        groups.setdefault(tuple(body.columns[j][i] for j in keys), []).append(i)
    return groups, keys


def _value_columns(block: Block, keys: list[int]) -> dict[int, Measure]:
    """The columns of death rates; failing these, of survivors; failing these, of unnamed figures."""
    body, labels = block.body, block.labels
    filled = [
        j
        for j, column in enumerate(body.columns)
        if j not in (*block.age_columns, *keys) and not all(map(is_missing, column))
    ]
    measures = {j: headers.measure_in(labels[j]) for j in filled}
    if any(re.search(r"\bl_?x", label) for label in labels):
        measures |= {j: "other" for j in filled if re.search(r"\bL_?x", labels[j])}
    for wanted in ("qx", "lx"):
        if named := [j for j in filled if measures[j] == wanted]:
            return dict.fromkeys(named, wanted)
    unnamed = [j for j in filled if measures[j] is None and any(map(is_number, body.columns[j]))]
    if not unnamed:
        others = ", ".join(quoted(labels[j]) for j in filled if measures[j])
        note = f" {others} cannot be used: convert to the probability of dying within the year." if others else ""
        raise body.error(f"there is no column 'qx' or 'lx'. Give one column one of these headers.{note}")
    found: dict[int, Measure] = {}
    for j in unnamed:
        figures = body.parse(j, NON_NEGATIVE, labels[j], None, math.nan)
        figures = figures[~np.isnan(figures)]
        # Survivors start from a round radix or near it, and fall.
        found[j] = "lx" if figures[0] > 1000 and figures[0] == figures[:2].max() else "qx"
        if figures.max() <= 1 and figures[0] > 0.5 and figures[-1] < figures[0]:
            raise body.error(
                f"{quoted(labels[j])} falls from {figures[0]:g}, as probabilities of survival do. Give death rates "
                "under the header qx, or survivors under lx."
            )
    if headers.measure_in(block.title) != found[unnamed[0]]:
        meaning = "survivors, lx" if found[unnamed[0]] == "lx" else "death rates, qx"
        body.reading.doubts.append(
            f"{body.argument}: {quoted(labels[unnamed[0]])} was read as {meaning}. Say so in the header to make sure."
        )
    return found


def _figures(block: Block, j: int, measure: Measure) -> FloatArray:
    body, label = block.body, block.labels[j]
    if measure == "lx":
        return body.parse(j, NON_NEGATIVE, "lx", None, math.nan)
    unit = body.unit_in([label])
    # A title's "per 100,000" may be the radix of the survivors, so it counts only for figures that need it.
    places = headers.scale_in(label)
    if not (places or unit) and (in_title := headers.scale_in(block.title)):
        places = in_title if np.nanmax(body.parse(j, NON_NEGATIVE, "qx", None, math.nan)) > 1 or in_title == -3 else 0
    if not places:
        return body.parse(j, _QX, "qx", unit or body.common_unit([block.title]), math.nan)
    stated = replace(NON_NEGATIVE, noun=f"a death rate per {10**-places:,}", high=10.0**-places)
    figures = body.parse(j, stated, "qx", None, math.nan)
    if np.nanmax(figures) <= 1:
        body.reading.doubts.append(
            f"{body.argument}: the rates are said to be per {10**-places:,}, but none is above 1. If they are "
            "probabilities already, take that out of the header or title."
        )
    return np.asarray(shift_decimal(figures, places))


def _rates(
    body: Grid,
    rows: Sequence[int],
    ages: FloatArray,
    figures: FloatArray,
    measure: Measure,
    age_cells: Sequence[Cell] = (),
    is_ragged: bool = False,
) -> tuple[int, FloatArray]:
    """The first age and the death rates in ``rows``. Among several, a table may start late and end early."""

    def error(position: int | np.integer, message: str) -> InputError:
        return InputError(f"{body.place(int(order[position]))}: {message}")

    order = np.array(rows)[np.argsort(ages[rows], kind="stable")]
    order = order[~np.isnan(ages[order])]
    given = np.flatnonzero(~np.isnan(figures[order]))
    if is_ragged and len(given):
        order = order[given[0] : given[-1] + 1]
    ages, figures = ages[order], figures[order]
    for i in np.flatnonzero(np.diff(ages) == 0):
        raise error(
            i + 1,
            f"the age {ages[i]:g} is repeated from {body.line(int(order[i]))}. Keep only one of the two, or tell the "
            "tables apart by a column sex or year.",
        )
    for i in np.flatnonzero(np.diff(ages) > 1):
        raise error(i + 1, f"the age {ages[i] + 1:g} is missing before this one. Give every age.")
    for i in np.flatnonzero(np.isnan(figures)):
        raise error(i, f"{measure} is blank at age {ages[i]:g}. Fill it in, or end the table before it.")
    if measure == "qx":
        is_open = bool(age_cells) and headers.is_open_age(age_cells[order[-1]])
        is_band = is_open and figures[-1] == 1 and ages[-1] < _CLOSING_AGE and len(ages) > 1
        return int(ages[0]), figures[:-1] if is_band else figures
    for i in np.flatnonzero(np.diff(figures) > 0):
        raise error(i + 1, f"lx rises at age {ages[i + 1]:g}. If these are death rates, name them qx.")
    if len(ages) < 2 or figures[0] == 0:
        raise error(0, "lx needs survivors at the first age, and two ages at least. Add them.")
    alive = np.count_nonzero(figures[:-1] > 0)
    return int(ages[0]), 1 - figures[1 : alive + 1] / figures[:alive]


def _plain_table(grid: Grid) -> LifeTable:
    """A table without a header, or with an unusual one."""
    table = _PLAIN.read_grid(grid)
    for measure in ("qx", "lx"):
        if measure in table and not np.isnan(table[measure]).all():
            return LifeTable(*_rates(table.source, range(len(table)), table["age"], table[measure], measure))
    raise grid.error("there is no column 'qx' or 'lx'. Give one column one of these headers.")
