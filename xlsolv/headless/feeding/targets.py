"""The range that a name stands for, and what the workbook shows about the values that belong there."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from xlsolv.errors import InputError, suggest
from xlsolv.functions import registry
from xlsolv.headless import syntax
from xlsolv.headless.addresses import Area, Position
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.files.sheet import Formula, Sheet
from xlsolv.headless.files.workbook import DefinedName, Reference, Table, Workbook
from xlsolv.headless.number_formats import is_date_format
from xlsolv.inputs import Columns, Kind, Parameters, RangeKind
from xlsolv.inputs.grid import is_data
from xlsolv.inputs.headers import plain_name


@dataclass(frozen=True)
class Target:
    book: Workbook
    name: str
    sheet: Sheet
    area: Area
    defined: DefinedName | None
    """``None`` for the name of an Excel table."""

    @cached_property
    def table(self) -> Table | None:
        """The Excel table whose rows the name covers."""
        for table in self.book.tables:
            top, left, bottom, right = table.area
            spans = (self.area.left, self.area.right, self.area.bottom) == (left, right, bottom - table.totals_rows)
            if table.sheet is self.sheet and spans and top <= self.area.top <= top + table.header_rows:
                return table
        return None

    @cached_property
    def has_header(self) -> bool:
        """Whether the range's own first row is a header."""
        if self.table:
            return bool(self.table.header_rows) and self.area.top == self.table.area.top
        first, second = self._row(self.area.top), self._row(self.area.top + 1)
        labelled = all(isinstance(cell, str) and not is_data(cell) for cell in first) or (
            isinstance(first[0], str) and self.is_dated
        )
        return self.area.height > 1 and labelled and not all(isinstance(cell, str) for cell in second)

    @cached_property
    def headers(self) -> list[str] | None:
        """The names of the columns: in the range's first row, or in the row above it."""
        row = self._row(self.area.top - (not self.has_header))
        return [str(cell) for cell in row] if self.has_header or all(isinstance(c, str) for c in row) else None

    @property
    def is_dated(self) -> bool:
        position = min(self.area.top + 1, self.area.bottom), self.area.left
        is_number = isinstance(self.sheet.value(self.area.corner), float) and self.area.height > 1
        return is_date_format(self.number_format(self.area.corner if is_number else position))

    @cached_property
    def kinds(self) -> list[Kind | RangeKind]:
        """How the worksheet functions that are given this very name read it."""
        formulas = {formula.text for sheet in self.book.sheets for formula in sheet.formulas().values()}
        formulas |= {name.formula for name in self.book.names}
        name = self.name.casefold()
        return [kind for text in sorted(formulas) if name in text.casefold() for kind in _kinds_in(text, name)]

    def field_name(self, label: str) -> str:
        """One spelling for a header or a parameter's name, and for the others that its function takes for it."""
        plain = plain_name(label)
        fields = (field for kind in self.kinds if isinstance(kind, Columns | Parameters) for field in kind.fields)
        return next((plain_name(field.name) for field in fields if plain in map(plain_name, field.names)), plain)

    def number_format(self, position: Position) -> str:
        return self.book.styles.number_format(self.sheet.style(position))

    def at(self, position: Position) -> "Target":
        """One cell of the range."""
        return Target(self.book, self.name, self.sheet, Area.at(position), None)

    def _row(self, row: int) -> list[float | bool | str | None]:
        cells = (self.sheet.value((row, column)) for column in range(self.area.left, self.area.right + 1))
        return [cell if isinstance(cell, float | str | bool) else None for cell in cells]


def find_target(book: Workbook, name: str) -> Target:
    """The range called ``name``, or ``Sheet!name`` if several sheets have one."""
    sheet_name, _, bare = name.strip().rpartition("!")
    local = [defined for defined in book.names if defined.name.casefold() == bare.casefold()]
    defined = book.defined_name(bare, book.sheet(sheet_name.strip("'")))
    if defined is None and len(local) > 1:
        raise InputError(
            f"several sheets have this name. Say which, as in {local[0].sheet and local[0].sheet.name}!{bare}."
        )
    defined = defined or next(iter(local), None)
    if sheet_name and book.sheet(sheet_name.strip("'")) is None:
        raise InputError(f"there is no sheet '{sheet_name}'. {suggest(sheet_name, (s.name for s in book.sheets))}")
    if defined is None and book.table(bare) is None:
        known = input_names(book)
        remedy = suggest(bare, known) if known else "Name the input cells in Excel (Formulas, Define Name)."
        raise InputError(f"'{book.name}' has no input of this name. {remedy}")
    found = Calculation(book).find(defined.formula if defined else bare, defined.sheet if defined else None)
    if not isinstance(found, Reference):
        raise InputError("this name stands for a result or a formula, not for input cells. Set an input instead.")
    return Target(book, bare, found.sheet, found.area, defined)


def input_names(book: Workbook) -> list[str]:
    """The names of plain ranges that can be fed, and of tables that have no such name."""
    calculation, found = Calculation(book), {}
    for defined in book.names:
        if not (defined.hidden or defined.name.startswith("_") or "(" in defined.formula):
            cells = calculation.find(defined.formula, defined.sheet)
            if isinstance(cells, Reference) and calculated_cell(book, cells) is None:
                found[defined.name] = cells
    return [*found, *(table.name for table in book.tables if (table.sheet, table.area) not in found.values())]


def calculated_cell(book: Workbook, cells: Reference) -> Position | None:
    """A cell of the range that holds a result. A formula counts as an input if it is unlocked or reads nothing."""
    sheet, area = cells
    for position, formula in sheet.formulas().items():
        if common := formula.area.overlap(area):
            typed_over = area.holds(position) and (book.styles.is_unlocked(sheet.style(position)) or _is_sum(formula))
            if not typed_over:
                return common.corner
    return None


def _is_sum(formula: Formula) -> bool:
    try:
        return all(token.kind in ("number", "symbol") for token in syntax.tokens(formula.text))
    except syntax.FormulaSyntaxError:
        return False


def _kinds_in(formula: str, name: str) -> Iterator[Kind | RangeKind]:
    try:
        calls = [node for node in syntax.walk(syntax.parse(formula)) if isinstance(node, syntax.Call)]
    except syntax.FormulaSyntaxError:
        return
    for call in calls:
        function = registry.functions().get(call.name)
        pairs = zip(call.arguments, function.arguments if function else (), strict=False)
        named = [(node.name.casefold(), argument) for node, argument in pairs if isinstance(node, syntax.Name)]
        given = {argument.name for _, argument in named}
        for argument in (argument for passed, argument in named if passed == name):
            kind = argument.kind.in_call(given.__contains__) if isinstance(argument.kind, RangeKind) else argument.kind
            yield Parameters() if argument.name == "options" else kind
