"""From a formula to the cells that its result fills."""

import functools
import math
from dataclasses import replace

from xlsolv.headless import syntax
from xlsolv.headless.addresses import Area
from xlsolv.headless.engine.grid import Grid, Task
from xlsolv.headless.engine.scope import Scope
from xlsolv.headless.engine.text import MAX_TEXT_LENGTH
from xlsolv.headless.engine.values import DELIBERATE, Array, Fault, Value, as_array, stretched
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.files.workbook import MAX_WORKBOOK_CELLS
from xlsolv.inputs.cells import ErrorCell

PADDING = Fault("#N/A", "the formula reads cells past the end of an array formula's result. Read fewer rows.")
"""What fills an array formula's area beyond its result. As in Excel that is usual, until a formula reads it."""


def result_of(task: Task, scope: Scope) -> Value:
    tree = _tree(task.original.text)
    value = scope.value(tree)
    # A plain formula that is to spill becomes an array formula, and Excel will calculate it as one.
    if task.spills and not scope.as_array and isinstance(value, list) and len(value) * len(value[0]) > 1:
        return scope.for_arrays().value(tree)
    return value


@functools.lru_cache(maxsize=4096)
def _tree(text: str) -> syntax.Node:
    """Excel drops the rounding error of a last sum or difference, but not if it stands in brackets."""
    tree = syntax.parse(text)
    if isinstance(tree, syntax.Call) and tree.name in ("+", "-") and not tree.bracketed:
        return syntax.Call(f"LAST{tree.name}", tree.arguments)
    return tree


def placed(task: Task, result: Value, grid: Grid, filled_cells: int) -> tuple[Area, Array, str | None]:
    """The cells that a result fills, their values, and any remark."""
    rows = [
        [item if type(item) is float and math.isfinite(item) else _stored(item, task) for item in row]
        for row in as_array(result)
    ]
    fixed = task.formula.area
    if len(rows) == len(rows[0]) == fixed.size == 1:
        return fixed, rows, None
    wanted = Area.at(task.position, len(rows), len(rows[0]))
    size = f"{wanted.height:,} rows by {wanted.width:,} columns"
    if not task.spills:
        cut = task.calls_xlsolv and (wanted.height > fixed.height or wanted.width > fixed.width)
        remark = f"the result has {size}, but only {fixed.text()} shows it."
        remark += " Enter the formula again in Excel, so that it spills."
        return fixed, stretched(rows, fixed.height, fixed.width, PADDING), remark if cut else None
    if wanted.size == 1:
        return wanted, rows, None
    if not wanted.on_grid:
        problem = "runs past the edge of Excel's grid. Ask for less, or call the function from Python."
    elif filled_cells + wanted.size > MAX_WORKBOOK_CELLS:
        problem = f"takes the workbook past {MAX_WORKBOOK_CELLS:,} calculated cells. Ask for less."
    elif obstacle := grid.obstacle(wanted):
        problem = f"cannot spill over {obstacle}. Move that, or the formula."
    else:
        return wanted, rows, None
    return Area.at(task.position), [[Fault("#SPILL!", f"the result of {size} {problem}", task.place)]], None


def _stored(item: Scalar, task: Task) -> Scalar:
    """A result as its cell holds it: a blank is zero, and an error knows where it arose."""
    if isinstance(item, float):
        item = Fault("#NUM!", "the result is too large.")
    elif isinstance(item, str) and len(item) > MAX_TEXT_LENGTH:
        item = Fault("#VALUE!", "the text is longer than a cell can hold.")
    if not isinstance(item, ErrorCell) or item is DELIBERATE:
        return 0.0 if item is None else item
    if not isinstance(item, Fault):
        return Fault(
            item.code, f"the formula, or a cell that it reads, holds {item.code}. Correct that error.", task.place
        )
    return item if item.origin else replace(item, origin=task.place)
