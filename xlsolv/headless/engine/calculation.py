"""Recalculation of a whole workbook, on demand: a formula that reads an uncalculated cell waits for it.

So the order is right even for ``OFFSET`` and ``INDIRECT``, and no heavy call ever starts on stale inputs. The size of
a spill is not known in advance, so a formula also waits for any array that has room to reach its cells, unless that
array needs the formula itself. If such an array does reach them after all, the calculation starts again.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

from xlsolv.errors import InputError
from xlsolv.headless import syntax
from xlsolv.headless.addresses import Area, Position
from xlsolv.headless.engine import functions
from xlsolv.headless.engine.addin import PAST_A_LIMIT, Caller
from xlsolv.headless.engine.data_tables import data_table
from xlsolv.headless.engine.grid import Grid, Task
from xlsolv.headless.engine.pace import Pace
from xlsolv.headless.engine.results import PADDING, placed, result_of
from xlsolv.headless.engine.saved import saved_result, was_calculated
from xlsolv.headless.engine.scope import Operand, Scope
from xlsolv.headless.engine.values import (
    DELIBERATE,
    Array,
    Fault,
    FaultError,
    UnsupportedError,
    Value,
    check_size,
    fail,
    items,
    unsupported,
)
from xlsolv.headless.files.sheet import Scalar, Sheet
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.inputs.cells import ErrorCell

FUNCTION_MODULES = functions.MODULES
_LONG_RANGE = 100_000
_CACHED_CELLS = 3_000_000
_ENTRY_CELLS = 40
"""Whatever is remembered takes the memory of about so many cells, besides its own."""
_MANY_FORMULAS = 64
_INTERSECTION_NOTE = (
    "this is not an array formula, but it has a range where one value is expected. As in Excel, only the cell in its "
    "own row or column is used. If it is meant for every cell, write it as an array formula or with SUMPRODUCT."
)


class _WaitError(Exception):
    """The formula needs others first; ``surely`` is false for arrays that only might reach its cells."""

    def __init__(self, tasks: list[Task], *, surely: bool) -> None:
        self.tasks, self.surely = tasks, surely


class _RestartError(Exception):
    pass


class Calculation:
    """The values of a workbook's formulas. The workbook itself is not changed."""

    def __init__(self, book: Workbook, folder: Path | None = None) -> None:
        self.book = book
        self._folder = folder
        self._needs: set[tuple[str, str]] = set()
        self._spilling: dict[Sheet, set[Position]] | None = defaultdict(set)
        """The formulas that are filled far down and were seen to spill."""
        self.caller = Caller(folder, book.date1904, Pace())
        self._reset()

    def run(self, only: Sequence[Reference] | None = None) -> None:
        """Calculate every formula, or those that ``only`` these cells need.

        Long calculations start only after a pass without them has met no input that is past a limit.
        """
        self.caller.holds_back = True
        self._pass(only)
        if self.caller.held_back:
            for task in self.tasks:
                if task.fault and task.fault.ours and PAST_A_LIMIT.search(task.fault.message):
                    raise InputError(f"{task.fault.origin}: {task.fault.message} No long calculation was started.")
            self._call_anew(holds_back=False)
            self._pass(only)

    def take_saved_values(self) -> None:
        """In place of :meth:`run`: take each formula's result as the file has it."""
        for task in self.tasks:
            area = task.formula.area
            self.grids[task.sheet].finish(task, area, [task.sheet.value(position) for position in area.positions()])

    def find(self, formula: str, sheet: Sheet | None = None) -> Operand:
        """What a defined name or a chart's series refers to; an error, if that needs a result still to come."""
        try:
            return Scope(self, sheet or self.book.sheets[0], (1, 1), (1, 1)).operand(syntax.parse(formula))
        except (syntax.FormulaSyntaxError, UnsupportedError, RecursionError, _WaitError):
            return ErrorCell("#REF!")

    def read(self, reference: Reference) -> Array:
        grid, area = self.grids[reference.sheet], reference.area
        if area.top == area.bottom and area.left == area.right and not self._any_fatal and area.corner in grid.values:
            return [[grid.values[area.corner]]]
        if area.height > _LONG_RANGE and area.bottom > self._last_row:
            # A whole column ends one row below the lowest cell of any sheet, so that all have the same length.
            shortened = Reference(reference.sheet, area._replace(bottom=max(self._last_row + 1, area.top)))
        else:
            shortened = reference
        rows: Array | None = self._memo.get(shortened)
        if rows is not None and shortened is reference:
            return rows
        settled = self._wait_for(grid, area)
        if rows is None:
            check_size(shortened.area.height, area.width)
            rows = grid.block(shortened.area)
        for item in items(rows) if self._any_fatal else ():
            if isinstance(item, Fault) and item.fatal:
                raise UnsupportedError(item)
        if settled and area.size > 1:
            self._remember(shortened, rows)
        return rows

    def settle(self, reference: Reference, only: Sequence[Position] | None = None) -> None:
        """Wait for the cells of ``reference``, or for ``only`` these of them, without reading them."""
        grid = self.grids[reference.sheet]
        if only is None:
            self._wait_for(grid, reference.area)
        elif pending := grid.pending(reference.area, only):
            raise _WaitError(pending, surely=True)
        for position in only or ():
            if not grid.is_taken(position):
                self._wait_for(grid, Area.at(position))

    def remembered(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        """``compute``, which reads only cells that ``key`` names. Should a spill reach them, all starts again."""
        key = key, self._last_row
        if (found := self._memo.get(key)) is None:
            self._remember(key, found := compute())
        return found

    def spill(self, anchor: Reference) -> Reference:
        task = self.grids[anchor.sheet].tasks.get(anchor.area.corner)
        if task is None:
            raise fail("#REF!", f"{anchor} holds no formula that spills.")
        first = self.read(Reference(anchor.sheet, Area.at(task.position)))[0][0]
        assert task.area is not None
        if isinstance(first, ErrorCell) and task.area.size == 1:
            raise FaultError(first)
        return Reference(anchor.sheet, task.area)

    def call(self, name: str, arguments: Sequence[functools.partial[Value]]) -> Value:
        if self._task is None:
            raise unsupported("a worksheet function outside a cell")
        result = self.caller.call(name, arguments, self._task.place)
        self._task.dates |= self.caller.dates
        self._task.calls_xlsolv = True
        return result

    def note_intersection(self) -> None:
        # In Excel the author saw the @ and its result. A program that wrote the formula probably meant an array.
        if self._task and not was_calculated(self.book):
            self._task.intersects = True

    def _pass(self, only: Sequence[Reference] | None) -> None:
        while True:
            try:
                for task in self.tasks if only is None else [task for cells in only for task in self._fillers(cells)]:
                    self._complete(task)
                return
            except _RestartError:
                self._call_anew(holds_back=self.caller.holds_back)

    def _fillers(self, cells: Reference) -> list[Task]:
        grid = self.grids[cells.sheet]
        return [*grid.pending(cells.area), *grid.might_spill_into(cells.area)]

    def _call_anew(self, *, holds_back: bool) -> None:
        self.caller = Caller(self._folder, self.book.date1904, self.caller.pace, holds_back=holds_back)
        self._reset()

    def _reset(self) -> None:
        book, self.grids = self.book, {}
        for sheet in book.sheets:
            obstacles = [*sheet.merged, *(table.area for table in book.tables if table.sheet is sheet)]
            self.grids[sheet] = Grid(sheet, obstacles, None if self._spilling is None else self._spilling[sheet])
        self.tasks = [task for grid in self.grids.values() for task in grid.tasks.values()]
        self._last_row = max(max(sheet.cells, default=(1, 1))[0] for sheet in book.sheets)
        self._twin: _WhatIf | None = None
        self._forget()

    def _forget(self) -> None:
        self.notes: list[tuple[str, str]] = []
        """Places and remarks about formulas that did not fail."""
        self._task: Task | None = None
        self._active: dict[Task, int] = {}
        self._not_awaited: dict[Task, set[Task]] = defaultdict(set)
        self._read_early: dict[Task, list[tuple[Task, Area]]] = defaultdict(list)
        self._memo: dict[Hashable, Any] = {}
        self._finished: list[Task] = []
        self._memo_cells = self._filled_cells = 0
        self._any_fatal = False

    def _remember(self, key: Hashable, value: Any) -> None:
        size = _ENTRY_CELLS
        if isinstance(value, list) and value:
            size += len(value) * (len(value[0]) if isinstance(value[0], list) else 1)
        self._memo_cells += size
        if self._memo_cells > _CACHED_CELLS:
            self._memo, self._memo_cells = {}, size
        self._memo[key] = value

    def _wait_for(self, grid: Grid, area: Area) -> bool:
        """Wait for whatever may change ``area``, and say whether nothing can do so any more."""
        if grid.has_pending(area):
            pending = grid.pending(area)
            # A reserve that sums the rows below it needs them from the last one up, or each would wait for all.
            upwards = len(pending) > _MANY_FORMULAS and self._task and self._task.position[0] < area.top
            raise _WaitError(pending[::-1] if upwards else pending, surely=True)
        reader, anchors = self._task, grid.might_spill_into(area)
        if reader is None or not anchors:
            return True
        if held := next((anchor.fault for anchor in anchors if anchor.held_back), None):
            raise UnsupportedError(held)
        if needed := [anchor for anchor in anchors if (reader.place, anchor.place) in self._needs]:
            raise _WaitError(needed, surely=True)
        if awaited := [a for a in anchors if a not in self._active and a not in self._not_awaited[reader]]:
            raise _WaitError(awaited, surely=False)
        for anchor in anchors:
            self._read_early[anchor].append((reader, area))
        return False

    def _complete(self, first: Task) -> None:
        """Depth first, with a stack of our own: a column of formulas is a chain too long for Python's."""
        stack = [(first, True)]
        while stack:
            task = stack[-1][0]
            if task.area is not None:
                if self._active.get(task) == len(stack) - 1:
                    del self._active[task]
                stack.pop()
                continue
            self._task, self._active[task] = task, len(stack) - 1
            try:
                self._finish(task, self._evaluate(task))
            except _WaitError as wait:
                looped = next((other for other in wait.tasks if other in self._active), None)
                if looped is None:
                    stack += [(other, wait.surely) for other in reversed(wait.tasks)]
                else:
                    self._break_loop(stack, looped)
        self._task = None

    def _break_loop(self, stack: list[tuple[Task, bool]], looped: Task) -> None:
        """Give up the last wait in the loop that was only a precaution. If there is none, it is circular."""
        chain = [task for task, level in self._active.items() if level >= self._active[looped]]
        for index in range(len(chain) - 1, 0, -1):
            level = self._active[chain[index]]
            if not stack[level][1]:
                self._not_awaited[chain[index - 1]].add(chain[index])
                del stack[level:]
                for task in chain[index:]:
                    del self._active[task]
                return
        path = " > ".join(task.place for task in [chain[-1], *chain[:8]])
        self._finish(
            chain[-1],
            Fault("#REF!", f"the formula depends on itself ({path}). Remove the circular reference.", fatal=True),
        )

    def _evaluate(self, task: Task) -> Value:
        formula = task.formula
        scope = Scope(self, task.sheet, task.position, task.original.origin, as_array=formula.kind != "plain")
        try:
            try:
                if formula.kind == "dataTable":
                    return self._data_table(task)
                return result_of(task, scope)
            except syntax.FormulaSyntaxError as error:
                raise UnsupportedError(f"the formula cannot be read: {error}. Write it another way.") from None
            except RecursionError:
                raise unsupported("a name or LAMBDA that calls itself so deeply") from None
            except OverflowError:
                return Fault("#NUM!", "the result is too large.")
        except UnsupportedError as error:
            if error.fault.origin or (saved := saved_result(task, scope)) is None:
                return error.fault
            cause = error.fault.message.partition(". ")[0]
            kept = "The cells that it reads are unchanged, so the result that Excel saved is kept"
            self.notes.append((task.place, f"{cause}. {kept}, but it may be out of date."))
            return saved

    def _data_table(self, task: Task) -> Value:
        self._twin = self._twin or _WhatIf(self)
        return data_table(task, self, functools.partial(self._twin.values, task))

    def _finish(self, task: Task, result: Value) -> None:
        area, rows, remark = placed(task, result, self.grids[task.sheet], self._filled_cells)
        if not task.watched and area.size > 1 and self._spilling is not None:
            self._spilling[task.sheet].add(task.original.origin)
            raise _RestartError
        values = list(items(rows))
        faults = [item for item in values if isinstance(item, Fault) and item is not DELIBERATE and item is not PADDING]
        task.fault = faults[0] if faults else None
        self._any_fatal |= any(fault.fatal for fault in faults)
        task.held_back = self.caller.held_back and task.fault is not None and task.fault.fatal
        early = {(reader.place, task.place) for reader, read in self._read_early.pop(task, ()) if read.overlap(area)}
        if early - self._needs:
            self._needs |= early
            raise _RestartError
        if remark := remark or (_INTERSECTION_NOTE if task.intersects and area.size == 1 else None):
            self.notes.append((task.place, remark))
        self.grids[task.sheet].finish(task, area, values)
        self._last_row = max(self._last_row, area.bottom)
        self._filled_cells += len(values)
        self._finished.append(task)
        if len(self._finished) % 200 == 0:
            self.caller.pace.formulas(len(self._finished) / len(self.tasks))


class _WhatIf(Calculation):
    """The workbook with other values in some cells. Only what the cells asked for need is calculated."""

    def __init__(self, parent: Calculation) -> None:
        self.book, self._folder, self.caller = parent.book, parent._folder, parent.caller
        self._needs, self._spilling, self._parent = set(parent._needs), None, parent
        self._table: Task | None = None
        self._inputs: dict[tuple[Sheet, Position], Scalar] = {}
        self._reset()

    def values(self, table: Task, inputs: Mapping[Position, Scalar], wanted: Sequence[Position]) -> list[Scalar]:
        outer = self._parent._inputs if isinstance(self._parent, _WhatIf) else {}
        inputs_now = outer | {(table.sheet, position): value for position, value in inputs.items()}
        if self._table is not table or inputs_now.keys() != self._inputs.keys():
            self._reset()
        self._table, self._inputs = table, inputs_now
        while True:
            try:
                self._start_again()
                return [self._value(table.sheet, position) for position in wanted]
            except _RestartError:
                self._reset()

    def _start_again(self) -> None:
        for sheet, grid in self.grids.items():
            grid.undo([task for task in self._finished if task.sheet is sheet])
        self._forget()
        for (sheet, position), value in self._inputs.items():
            self.grids[sheet].replace(position, value)

    def _value(self, sheet: Sheet, position: Position) -> Scalar:
        for task in self._fillers(Reference(sheet, Area.at(position))):
            self._complete(task)
        value = self.grids[sheet].values.get(position)
        if isinstance(value, Fault) and value.fatal:
            raise UnsupportedError(f"in a case of the data table, {value.origin} fails: {value.message}", value.code)
        return value

    def _data_table(self, task: Task) -> Value:
        outer: Calculation = self
        while isinstance(outer, _WhatIf):
            if outer._table and outer._table.place == task.place:
                return Fault("#REF!", "the data table depends on itself. Remove the circular reference.", fatal=True)
            outer = outer._parent
        return super()._data_table(task)
