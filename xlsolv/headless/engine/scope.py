"""Evaluation of a formula's tree at one cell."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeAlias

from xlsolv.headless import syntax
from xlsolv.headless.addresses import Area, Position
from xlsolv.headless.engine.blocks import Block, CellSource
from xlsolv.headless.engine.catalogue import BUILTINS, FORMS, Builtin, argument_kinds
from xlsolv.headless.engine.values import (
    Fault,
    FaultError,
    UnsupportedError,
    Value,
    caught,
    checked_array,
    fail,
    lifted,
    unsupported,
)
from xlsolv.headless.files.sheet import Scalar, Sheet
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.headless.syntax import Node
from xlsolv.inputs.cells import ErrorCell

_LONG = 50
"""From so many cells in a line, it pays to index a range or to remember what was found in it."""


@dataclass(frozen=True)
class Lambda:
    parameters: Sequence[str]
    body: Node
    scope: "Scope"

    def __call__(self, *arguments: "Operand") -> "Operand":
        if len(arguments) != len(self.parameters):
            raise fail("#VALUE!", f"the LAMBDA takes {len(self.parameters)} arguments, not {len(arguments)}.")
        return self.scope.binding(dict(zip(self.parameters, arguments, strict=True))).operand(self.body)


Operand: TypeAlias = Value | Reference | Lambda


class Source(CellSource, Protocol):
    """What a formula can ask of its workbook."""

    book: Workbook

    def spill(self, anchor: Reference) -> Reference: ...

    def call(self, name: str, arguments: Sequence[functools.partial[Value]]) -> Value: ...

    def note_intersection(self) -> None: ...


@dataclass(frozen=True)
class Scope:
    source: Source
    sheet: Sheet
    position: Position
    origin: Position
    """The cell to which relative references are relative."""
    as_array: bool = True
    """False in a formula without array marks, where a range in place of one value means its cell in this row."""
    variables: Mapping[str, Operand] = field(default_factory=dict)

    def binding(self, variables: Mapping[str, Operand]) -> "Scope":
        return replace(self, variables={**self.variables, **variables})

    def for_arrays(self) -> "Scope":
        return (
            self if self.as_array else Scope(self.source, self.sheet, self.position, self.origin, True, self.variables)
        )

    def operand(self, node: Node) -> Operand:
        """What ``node`` stands for, with references left unread."""
        try:
            match node:
                case syntax.Constant(value):
                    return value
                case syntax.Cells():
                    return self._cells(node)
                case syntax.Call():
                    return self._call(node)
                case syntax.Name():
                    return self._name(node)
                case syntax.TablePart():
                    return self._table_part(node)
            return [[item.value for item in row] for row in node.rows]
        except FaultError as error:
            return error.value

    def value(self, node: Node) -> Value:
        """``node`` where one value is expected."""
        return self.resolved(self.operand(node))

    def resolved(self, operand: Operand) -> Value:
        if not isinstance(operand, Reference):
            return self.contents(operand)
        top, left, bottom, right = operand.area
        if top == bottom and left == right:
            return self.source.read(operand)[0][0]
        if self.as_array:
            return self.contents(operand)
        self.source.note_intersection()
        return self.intersected(operand)

    def contents(self, operand: Operand) -> Value:
        """An operand where a range is expected."""
        if isinstance(operand, Lambda):
            return Fault("#CALC!", "a LAMBDA is never called.")
        return self.source.read(operand) if isinstance(operand, Reference) else operand

    def block(self, operand: Operand) -> Block:
        """An operand where a range is expected, of which only a part may be needed."""
        if not isinstance(operand, Reference):
            return Block(self.source, checked_array(self.contents(operand)))
        block: Block = self.source.remembered((Block, operand), lambda: Block(self.source, operand))
        return block

    def intersected(self, reference: Reference) -> Scalar:
        """The cell of a range that is in this formula's row or column."""
        sheet, area = reference
        cell = area.top if area.height == 1 else self.position[0], area.left if area.width == 1 else self.position[1]
        if not area.holds(cell):
            return Fault("#VALUE!", f"the range {reference} stands where one value is needed.")
        return self.source.read(Reference(sheet, Area.at(cell)))[0][0]

    def reference(self, node: Node) -> Reference:
        operand = self.operand(node)
        if isinstance(operand, ErrorCell):
            raise FaultError(operand)
        if not isinstance(operand, Reference):
            raise fail("#VALUE!", "a value stands where a range is needed.")
        return operand

    def _sheet(self, name: str | None) -> Sheet:
        if name is not None and "[" in name:
            raise UnsupportedError("the formula reads another workbook. Copy the cells in, or feed them by --set.")
        sheet = self.sheet if name is None else self.source.book.sheet(name)
        if sheet is None:
            raise fail("#REF!", f"there is no sheet '{name}'.")
        return sheet

    def _cells(self, node: syntax.Cells) -> Operand:
        area = node.seen_from(self.position, self.origin)
        if node.sheet and ":" in node.sheet and "[" not in node.sheet:
            # Only sums and their like take a run of sheets, so its areas can be stacked.
            sheets = self.source.book.sheets
            first, last = sorted(sheets.index(self._sheet(name)) for name in node.sheet.split(":", 1))
            return [row for sheet in sheets[first : last + 1] for row in self.source.read(Reference(sheet, area))]
        return Reference(self._sheet(node.sheet), area)

    def _name(self, node: syntax.Name) -> Operand:
        if node.sheet is None and (variable := syntax.bare_name(node.name)) in self.variables:
            return self.variables[variable]
        book = self.source.book
        sheet = None if node.sheet == "[0]" else self._sheet(node.sheet)
        if defined := book.defined_name(node.name, sheet):
            return Scope(self.source, self.sheet, self.position, (1, 1)).operand(syntax.parse(defined.formula))
        if book.table(node.name):
            return self._table_part(syntax.TablePart(node.name, ()))
        if node.name.lower().startswith("_xleta."):
            raise unsupported("a function passed by its name")
        raise fail("#NAME?", f"the name '{node.name}' is not defined. Check its spelling, or put text in quotes.")

    def _table_part(self, node: syntax.TablePart) -> Reference:
        book = self.source.book
        around = (table for table in book.tables if table.sheet is self.sheet and table.area.holds(self.position))
        table = book.table(node.table) if node.table else next(around, None)
        if table is None:
            raise fail("#NAME?", f"there is no table '{node.table}'.")
        top, left, bottom, right = table.area
        first, last = top + table.header_rows, bottom - table.totals_rows
        bands = {"#all": (top, bottom), "#data": (first, last), "#headers": (top, first - 1)}
        bands |= {
            "#totals": (last + 1, bottom),
            "#this row": (max(self.position[0], first), min(self.position[0], last)),
        }
        wanted = [item.casefold() for item in node.items]
        headers = [column.casefold() for column in table.columns]
        if unknown := [item for item in wanted if item not in bands and item not in headers]:
            raise fail("#REF!", f"the table {table.name} has no column '{unknown[0]}'.")
        rows = [bands[item] for item in wanted if item in bands] or [bands["#data"]]
        columns = [left + headers.index(item) for item in wanted if item not in bands] or [left, right]
        area = Area(min(rows)[0], min(columns), max(rows)[1], max(columns))
        if not area.on_grid:
            raise fail("#REF!", f"the table {table.name} has no such rows.")
        return Reference(table.sheet, area)

    def _call(self, node: syntax.Call) -> Operand:
        name, nodes = node.name, node.arguments
        if special := FORMS.get(name):
            _check_count(name, special, len(nodes) + 1)
            result: Operand = special(self, *nodes)
            return result
        if function := BUILTINS.get(name):
            return self._apply(name, function, nodes)
        if name in self.variables or self.source.book.defined_name(name, self.sheet):
            named = self._name(syntax.Name(None, name))
            if isinstance(named, Lambda):
                return named(*map(self.operand, nodes))
        scope = self.for_arrays()
        return self.source.call(name, [functools.partial(scope.value, argument) for argument in nodes])

    def _apply(self, name: str, function: Builtin, nodes: Sequence[Node]) -> Value:
        kinds = argument_kinds(function.signature, len(nodes))
        _check_count(name, function.compute, len(nodes) + function.dated, fits=len(kinds) == len(nodes))
        compute = functools.partial(function.compute, self.source.book.date1904) if function.dated else function.compute
        if not kinds.strip("v"):
            return lifted(compute, [self.value(node) for node in nodes])
        operands = [
            self.value(node) if kind == "v" else (self.for_arrays() if kind in "aA" else self).operand(node)
            for kind, node in zip(kinds, nodes, strict=True)
        ]
        reads_much = any(kind in "ran" and _is_long(operand) for kind, operand in zip(kinds, operands, strict=True))
        if not reads_much or any(isinstance(operand, list | ErrorCell | Lambda) for operand in operands):
            return self._over_ranges(compute, kinds, operands)
        # A formula that is filled down often holds the same STDEV or CORREL in every row.
        key: Any = name, *operands, *map(type, operands)
        result: Value = self.source.remembered(key, lambda: self._over_ranges(compute, kinds, operands))
        return result

    def _over_ranges(self, compute: Callable[..., Value], kinds: str, operands: Sequence[Any]) -> Value:
        arguments = [
            operand
            if kind == "v"
            else self.block(operand)
            if kind in "RA" or (kind in "ln" and _is_long(operand))
            else self.contents(operand)
            for kind, operand in zip(kinds, operands, strict=True)
        ]
        values = [argument for kind, argument in zip(kinds, operands, strict=True) if kind == "v"]
        if list not in map(type, values):
            return caught(compute, *arguments)

        def with_ranges(*scalars: Scalar) -> Value:
            given = iter(scalars)
            return compute(*(next(given) if k == "v" else a for k, a in zip(kinds, arguments, strict=True)))

        return lifted(with_ranges, values)


def _is_long(operand: Operand) -> bool:
    return isinstance(operand, Reference) and max(operand.area.height, operand.area.width) >= _LONG


def _check_count(name: str, function: Callable[..., Any], count: int, *, fits: bool = True) -> None:
    if not (fits and _takes(function, count)):
        raise unsupported(f"{name} with this number of arguments")


@functools.cache
def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    return True
