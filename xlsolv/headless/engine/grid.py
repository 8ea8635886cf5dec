"""The state of one sheet during a recalculation: its values so far, and the formulas that are still to come."""

import bisect
import functools
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat
from operator import itemgetter

import numpy as np

from xlsolv.functions import registry
from xlsolv.headless import syntax
from xlsolv.headless.addresses import LAST_COLUMN, LAST_ROW, Area, Position, address, qualified
from xlsolv.headless.engine.filled_down import originals
from xlsolv.headless.engine.lines import Line
from xlsolv.headless.engine.values import Array, Fault, unsupported
from xlsolv.headless.files.sheet import Formula, Scalar, Sheet

_FUNCTION = re.compile(r"([\w.]+)\(")
_SUBTOTAL = re.compile(r"(?:SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)
_CROWD = 100


@dataclass(eq=False)
class Task:
    """A formula to calculate."""

    sheet: Sheet
    position: Position
    formula: Formula
    original: Formula
    """The formula whose text and origin are evaluated: this one, or that from which it was filled down."""
    area: Area | None = None
    """The cells that it fills, once calculated."""
    fault: Fault | None = None
    """The first error among its results."""
    dates: set[float] = field(default_factory=set)
    """Those of its results that a worksheet function gave as dates."""
    calls_xlsolv: bool = False
    intersects: bool = False
    """Whether it took one cell of a range, for want of array marks."""
    spills: bool = False
    """Whether its result may take as many cells as it needs."""
    watched: bool = True
    """Whether the readers of cells that it might spill to wait for it."""
    held_back: bool = False
    """Whether it needs a long calculation that has not started, so that the size of its result is still unknown."""

    @property
    def place(self) -> str:
        return qualified(self.sheet.name, address(self.position))


def _may_spill(formula: Formula, original: Formula) -> bool:
    """A dynamic array may, and so may any formula of one cell that calls xlsolv.

    Programs such as openpyxl cannot mark a formula as an array, and a table's top left cell is only its header.
    """
    return formula.kind == "dynamic" or (formula.area.size == 1 and _calls_xlsolv(original.text))


@functools.lru_cache(maxsize=4096)
def _calls_xlsolv(text: str) -> bool:
    return any(syntax.bare_name(name) in registry.functions() for name in _FUNCTION.findall(text))


def _by_column(positions: Iterable[Position]) -> dict[int, list[int]]:
    rows: dict[int, list[int]] = defaultdict(list)
    for row, column in sorted(positions):
        rows[column].append(row)
    return rows


def _spans(by_column: dict[int, list[int]], area: Area) -> list[tuple[int, list[int], int, int]]:
    """For each column that has rows in ``area``: its number, all its rows, and the slice of those inside."""
    top, left, bottom, right = area
    found = []
    for column in range(left, right + 1) if right - left < len(by_column) else by_column:
        if left <= column <= right and (rows := by_column.get(column)):
            start, stop = bisect.bisect_left(rows, top), bisect.bisect_right(rows, bottom)
            if start < stop:
                found.append((column, rows, start, stop))
    return found


class Grid:
    def __init__(self, sheet: Sheet, obstacles: list[Area], spilling: Container[Position] | None = None) -> None:
        """A formula that is filled far down is taken not to spill, unless its origin is in ``spilling``, or that is
        ``None``. Waiting for each of its copies as a precaution would take quadratic time.
        """
        self._sheet = sheet
        formulas = sheet.formulas()
        self.tasks = {
            position: Task(
                sheet, position, formulas[position], original, spills=_may_spill(formulas[position], original)
            )
            for position, original in originals(formulas).items()
        }
        self._obstacles = obstacles
        self._owners = dict(self.tasks)
        for task in self.tasks.values():
            for position in () if task.spills else task.formula.area.positions():
                self._owners.setdefault(position, task)
        self._pending = _by_column(self._owners)
        copies = Counter(task.original.origin for task in self.tasks.values() if task.spills)
        for task in self.tasks.values() if spilling is not None else ():
            task.watched = copies[task.original.origin] < _CROWD or task.original.origin in (spilling or ())
        self._anchors = [task for task in self.tasks.values() if task.spills and task.watched]
        self._lines: tuple[dict[int, Line], dict[int, Line]] = {}, {}
        """The columns and the rows that have been searched."""
        self._reach = np.empty((0, 4), dtype=np.int64)
        """How far each of the anchors has room. It is measured when the values are gathered."""

    @functools.cached_property
    def values(self) -> dict[Position, Scalar]:
        """Gathered when first needed, which it never is to find the range of a name."""
        values: dict[Position, Scalar] = {at: c.value for at, c in self._sheet.cells.items() if c.value is not None}
        for task in self.tasks.values():
            for position in task.formula.area.positions():
                values.pop(position, None)
        self._reach = np.array(self._reaches(values), dtype=np.int64).reshape(-1, 4)
        return values

    def block(self, area: Area) -> Array:
        get, columns = self.values.get, range(area.left, area.right + 1)
        return [[get((row, column)) for column in columns] for row in range(area.top, area.bottom + 1)]

    @functools.cached_property
    def extent(self) -> list[int]:
        """The last row and the last column that hold anything."""
        return [max(map(itemgetter(axis), chain(self.values, self._owners)), default=1) for axis in (0, 1)]

    def line(self, number: int, *, across: bool) -> Line:
        """A whole row or column, as far as it is calculated."""
        if number not in self._lines[across]:
            others = range(1, self.extent[across] + 1)
            positions = zip(repeat(number), others) if across else zip(others, repeat(number))
            self._lines[across][number] = Line(list(map(self.values.get, positions)))
        return self._lines[across][number]

    def pending(self, area: Area, only: Sequence[Position] | None = None) -> list[Task]:
        """The formulas in ``area``, or at ``only`` these of its cells, that are not calculated yet."""
        if only is not None:
            return [task for task in map(self._owners.get, only) if task and task.area is None]
        spans = _spans(self._pending, area)
        return [self._owners[row, column] for column, rows, start, stop in spans for row in rows[start:stop]]

    def has_pending(self, area: Area) -> bool:
        return bool(_spans(self._pending, area))

    def subtotals_in(self, area: Area) -> set[Position]:
        return {
            (row, column) for column, rows, start, stop in _spans(self._subtotals, area) for row in rows[start:stop]
        }

    def hides_rows(self, area: Area) -> bool:
        return bisect.bisect_left(self._hidden_rows, area.top) < bisect.bisect_right(self._hidden_rows, area.bottom)

    def might_spill_into(self, area: Area) -> list[Task]:
        """The dynamic arrays, not calculated yet, that have room to reach ``area``."""
        # Asked first, since it gathers the values.
        if not self._anchors or (self.is_taken(area.corner) and area.size == 1):
            return []
        top, left, bottom, right = self._reach.T
        near = (top <= area.bottom) & (bottom >= area.top) & (left <= area.right) & (right >= area.left)
        anchors = (self._anchors[i] for i in np.flatnonzero(near))
        return [
            task
            for task in anchors
            if (task.area is None or task.held_back)
            and not self.is_taken((max(task.position[0], area.top), max(task.position[1], area.left)))
        ]

    def is_taken(self, position: Position) -> bool:
        return position in self.values or position in self._owners

    def obstacle(self, area: Area) -> str | None:
        """What keeps a result from spilling over ``area``."""
        for other in self._obstacles:
            if area.size > 1 and area.overlap(other):
                return f"the merged cells or table at {other.text()}"
        taken = (position for position in area.positions() if position != area.corner and self.is_taken(position))
        return next((f"the content of {address(position)}" for position in taken), None)

    def finish(self, task: Task, area: Area, values: list[Scalar]) -> None:
        task.area = area
        self.values.update(zip(area.positions(), values, strict=True))
        columns, rows_searched = self._lines
        if area.size > 1 and "extent" in vars(self):
            self.extent = [max(self.extent[0], area.bottom), max(self.extent[1], area.right)]
        for (row, column), value in zip(area.positions(), values, strict=True) if columns or rows_searched else ():
            if column in columns:
                columns[column].put(row - 1, value)
            if row in rows_searched:
                rows_searched[row].put(column - 1, value)
        for row, column in [task.position] if task.spills else area.positions():
            rows = self._pending[column]
            if self._owners[row, column] is task:
                del rows[bisect.bisect_left(rows, row)]

    def replace(self, position: Position, value: Scalar) -> None:
        """Put a value in place of a cell's own, or of its formula, before anything is calculated."""
        if (owner := self._owners.get(position)) and owner.area is None:
            if owner.formula.area.size > 1:
                raise unsupported("a data table whose input cell is part of an array")
            self.finish(owner, Area.at(position), [value])
        self.values[position] = value
        vars(self).pop("extent", None)

    def undo(self, tasks: Iterable[Task]) -> None:
        """Make finished formulas pending again."""
        self._lines = {}, {}
        for task in tasks:
            assert task.area is not None
            for position in task.area.positions():
                del self.values[position]
                if self._owners.get(position) is task:
                    bisect.insort(self._pending[position[1]], position[0])
            task.area, task.fault, task.held_back = None, None, False

    @functools.cached_property
    def _subtotals(self) -> dict[int, list[int]]:
        return _by_column(position for position, task in self.tasks.items() if _SUBTOTAL.search(task.formula.text))

    @functools.cached_property
    def _hidden_rows(self) -> list[int]:
        return self._sheet.hidden_rows()

    def _reaches(self, values: Iterable[Position]) -> list[Area]:
        """For each dynamic array, the area up to the first filled cell below it and the first to its right."""
        rows_in: dict[int, list[int]] = defaultdict(list)
        columns_in: dict[int, list[int]] = defaultdict(list)
        rows, columns = ({task.position[axis] for task in self._anchors} for axis in (0, 1))
        filled = chain(values, self._owners) if self._anchors else ()
        for row, column in sorted(at for at in filled if at[1] in columns or at[0] in rows):
            rows_in[column].append(row)
            columns_in[row].append(column)

        def before_next(numbers: list[int], start: int, last: int) -> int:
            index = bisect.bisect_right(numbers, start)
            return numbers[index] - 1 if index < len(numbers) else last

        return [
            Area(row, col, before_next(rows_in[col], row, LAST_ROW), before_next(columns_in[row], col, LAST_COLUMN))
            for row, col in (task.position for task in self._anchors)
        ]
