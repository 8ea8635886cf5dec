"""Functions that take or give references."""

import datetime as dt
import functools

from xlsolv.headless import syntax
from xlsolv.headless.addresses import Area, column_letters, qualified
from xlsolv.headless.engine.catalogue import builtin, form
from xlsolv.headless.engine.scope import Operand, Scope
from xlsolv.headless.engine.values import (
    Value,
    as_array,
    checked_array,
    fail,
    lifted,
    to_flag,
    to_integer,
    to_text,
    top_left,
    unsupported,
)
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.files.workbook import Reference
from xlsolv.headless.syntax import SKIPPED, Node
from xlsolv.inputs.dates import to_serial


def shape(scope: Scope, operand: Operand) -> tuple[int, int]:
    if isinstance(operand, Reference):
        return operand.area.height, operand.area.width
    rows = checked_array(scope.contents(operand))
    return len(rows), len(rows[0])


def part_of(scope: Scope, operand: Operand, row: int, column: int) -> Operand:
    """One cell of a range or array; or for 0, a whole row or column."""
    height, width = shape(scope, operand)
    if min(row, column) < 0:
        raise fail("#VALUE!", "INDEX takes no negative position.")
    if row > height or column > width:
        raise fail("#REF!", f"row {row}, column {column} is outside a range of {height} by {width}.")
    top, bottom = (row, row) if row else (1, height)
    left, right = (column, column) if column else (1, width)
    if isinstance(operand, Reference):
        i, j = operand.area.top - 1, operand.area.left - 1
        return Reference(operand.sheet, Area(i + top, j + left, i + bottom, j + right))
    rows = [cells[left - 1 : right] for cells in as_array(scope.contents(operand))[top - 1 : bottom]]
    return rows[0][0] if (top, left) == (bottom, right) else rows


@form("INDEX")
def _index(scope: Scope, array: Node, row: Node, column: Node | None = None) -> Operand:
    operand = scope.for_arrays().operand(array)
    across = column is None and shape(scope, operand)[0] == 1

    def part(i: Scalar, j: Scalar) -> Operand:
        return part_of(scope, operand, *((1, to_integer(i)) if across else (to_integer(i), to_integer(j))))

    rows, columns = scope.value(row), scope.value(column or SKIPPED)
    if isinstance(rows, list) or isinstance(columns, list):
        return lifted(lambda i, j: top_left(scope.contents(part(i, j))), [rows, columns])
    return part(rows, columns)


def one_value(scope: Scope, node: Node, function: str) -> Scalar:
    value = as_array(scope.value(node))
    if len(value) * len(value[0]) > 1:
        raise unsupported(f"{function} of an array")
    return value[0][0]


@form("OFFSET")
def _offset(scope: Scope, start: Node, down: Node, across: Node, high: Node = SKIPPED, wide: Node = SKIPPED) -> Operand:
    sheet, area = scope.reference(start)
    rows, columns, height, width = (
        default if node is SKIPPED else to_integer(one_value(scope, node, "OFFSET"))
        for node, default in ((down, 0), (across, 0), (high, area.height), (wide, area.width))
    )
    if min(height, width) < 0:
        raise unsupported("OFFSET with a negative size")
    moved = Area.at((area.top + rows, area.left + columns), height, width)
    if not moved.on_grid:
        raise fail("#REF!", "OFFSET leaves the sheet, or has no cells.")
    return Reference(sheet, moved)


@form("INDIRECT")
def _indirect(scope: Scope, text: Node, a1: Node = SKIPPED) -> Operand:
    if a1 is not SKIPPED and not to_flag(one_value(scope, a1, "INDIRECT")):
        raise unsupported("INDIRECT in R1C1 notation")
    wanted = to_text(one_value(scope, text, "INDIRECT"))
    try:
        node = syntax.parse(wanted)
    except syntax.FormulaSyntaxError:
        node = SKIPPED
    names_cells = not isinstance(node, syntax.Call) or node.name in (":", "ANCHORARRAY")
    operand = Scope(scope.source, scope.sheet, scope.position, scope.position).operand(node) if names_cells else None
    if not isinstance(operand, Reference):
        raise fail("#REF!", f"INDIRECT: '{wanted}' names no range.")
    return operand


@form(":")
def _span(scope: Scope, first: Node, last: Node) -> Reference:
    start, end = scope.reference(first), scope.reference(last)
    if start.sheet is not end.sheet:
        raise fail("#VALUE!", "the ends of a range are on different sheets.")
    return Reference(start.sheet, start.area.hull(end.area))


@form("INTERSECT")
def _intersect(scope: Scope, first: Node, second: Node) -> Reference:
    one, other = scope.reference(first), scope.reference(second)
    if one.sheet is not other.sheet or (common := one.area.overlap(other.area)) is None:
        raise fail("#NULL!", f"{one} and {other} have no cell in common.")
    return Reference(one.sheet, common)


@form("ANCHORARRAY")
def _spill(scope: Scope, anchor: Node) -> Reference:
    return scope.source.spill(scope.reference(anchor))


@form("SINGLE")
def _single(scope: Scope, node: Node) -> Scalar:
    operand = scope.operand(node)
    return scope.intersected(operand) if isinstance(operand, Reference) else top_left(scope.contents(operand))


def _numbers(axis: int, scope: Scope, node: Node = SKIPPED) -> Value:
    if node is SKIPPED:
        formula = scope.sheet.cells[scope.position].formula if scope.position in scope.sheet.cells else None
        area = formula.area if formula and formula.kind == "array" else Area.at(scope.position)
    else:
        area = scope.reference(node).area
    first, last = area[axis], area[axis + 2]
    if first == last:
        return float(first)
    numbers: list[Scalar] = [float(number) for number in range(first, last + 1)]
    return [numbers] if axis else [[number] for number in numbers]


form("ROW")(functools.partial(_numbers, 0))
form("COLUMN")(functools.partial(_numbers, 1))
form("ROWS")(lambda scope, node: float(shape(scope, scope.for_arrays().operand(node))[0]))
form("COLUMNS")(lambda scope, node: float(shape(scope, scope.for_arrays().operand(node))[1]))
form("ISREF")(lambda scope, node: isinstance(scope.operand(node), Reference))
form("TODAY")(lambda scope: float(to_serial(dt.date.today(), scope.source.book.date1904)))


@form("ISFORMULA")
def _is_formula(scope: Scope, node: Node) -> bool:
    sheet, area = scope.reference(node)
    if area.size > 1:
        raise unsupported("ISFORMULA of several cells")
    cell = sheet.cells.get(area.corner)
    return cell is not None and (cell.formula is not None or cell.computed)


@form("NOW")
def _now(scope: Scope) -> float:
    now = dt.datetime.now()
    return to_serial(now, scope.source.book.date1904) + (now.hour * 3600 + now.minute * 60 + now.second) / 86_400


@builtin("ADDRESS", "vvvvv")
def _address(row: Scalar, column: Scalar, fixed: Scalar = None, a1: Scalar = None, sheet: Scalar = None) -> str:
    if a1 is not None and not to_flag(a1):
        raise unsupported("ADDRESS in R1C1 notation")
    cell, kind = Area.at((to_integer(row), to_integer(column))), to_integer(fixed, 1)
    if not (cell.on_grid and 1 <= kind <= 4):
        raise fail("#VALUE!", "ADDRESS takes a cell of the grid, and a kind of reference from 1 to 4.")
    text = f"{'$' * (kind % 2)}{column_letters(cell.left)}{'$' * (kind < 3)}{cell.top}"
    return text if sheet is None else qualified(to_text(sheet), text)
