"""Writing a table into a named range, which grows or shrinks with it. Nothing else is ever overwritten."""

import datetime as dt
import re
from collections.abc import Sequence

from xlsolv.errors import InputError
from xlsolv.headless import syntax
from xlsolv.headless.addresses import LAST_ROW, Area, Position, address, qualified
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.feeding.targets import Target
from xlsolv.headless.files import charts
from xlsolv.headless.files.markup import element_pattern, with_attribute
from xlsolv.headless.files.workbook import MAX_WORKBOOK_CELLS, Reference
from xlsolv.headless.resizing import Resize, follow_in_formula, shifted
from xlsolv.inputs import Cell
from xlsolv.inputs.cells import Rows
from xlsolv.inputs.dates import to_serial

_LEAST_COLUMN_WIDTH = 11.0


def put(target: Target, position: Position, value: Cell) -> None:
    """Set one cell, in a style that suits the value. Text is stored as text, whatever it begins with."""
    sheet, book, area = target.sheet, target.book, target.area
    if (cell := sheet.cells.get(position)) and cell.formula:
        sheet.unshare(cell.formula, shifted)
        for spilled in cell.formula.area.positions():
            sheet.set_constant(spilled, None)
    if isinstance(value, dt.date):
        cell = sheet.set_constant(position, float(to_serial(value, book.date1904)))
        cell.style = book.styles.fitted(cell.style, date=True)
        return
    cell = sheet.set_constant(position, float(value) if type(value) is int else value)
    # A lone number in a date's cell is a serial number; in a table, the column may now hold something else.
    if isinstance(cell.value, float) and (area.top != area.bottom or area.left != area.right):
        cell.style = book.styles.fitted(cell.style, date=False)


def place(target: Target, header: Sequence[str] | None, rows: Rows) -> list[str]:
    """Replace the range's contents, make all that covered it follow, and return any doubts."""
    sheet, table = target.sheet, target.table
    named = _used_part(target) if target.area.bottom == LAST_ROW else target.area
    # An Excel table's header is rewritten even where the name covers only its rows.
    old = named._replace(top=table.area.top) if table and header else named
    header = _distinct(header) if table and header else header
    block: Rows = [[*header], *rows] if header else rows
    new = Area.at(old.corner, len(block), len(block[0]))
    _check_room(target, old, new)
    resizes = [Resize(sheet, area, new) for area in dict.fromkeys([old, _used_part(target).hull(Area.at(old.corner))])]
    doubts = _follow_in_formulas(target, resizes)
    resizes[0].extend_formats()
    for position in old.positions():
        if not new.holds(position) and position in sheet.cells:
            put(target, position, None)
            sheet.edit(position).style = 0
    for row, values in enumerate(block, new.top):
        for column, value in enumerate(values, new.left):
            # Most cells of a long table are new and blank, and stay so.
            if value is not None or row <= old.bottom:
                put(target, (row, column), value)
    for column in range(old.right + 1, new.right + 1):
        sheet.widen(column, _LEAST_COLUMN_WIDTH)
    if table:
        target.book.resize_table(table, table.area._replace(bottom=new.bottom, right=new.right), header)
    charts.rewrite_ranges(target.book.package, lambda text: follow_in_formula(text, None, resizes, in_chart=True))
    _follow_in_rules(target, resizes[0])
    _follow_in_names(target, resizes, new._replace(top=named.top))
    return doubts


def _used_part(target: Target) -> Area:
    area = target.area
    filled = [at[0] for at, cell in target.sheet.cells.items() if cell.value is not None and area.holds(at)]
    return area._replace(bottom=max(filled, default=area.top))


def _distinct(header: Sequence[str]) -> list[str]:
    """Excel takes no table whose headers repeat."""
    lower = [label.casefold() for label in header]
    return [label if lower.index(lower[j]) == j else f"{label} {j + 1}" for j, label in enumerate(header)]


def _check_room(target: Target, old: Area, new: Area) -> None:
    sheet, book, size = target.sheet, target.book, f"{new.height:,} rows by {new.width:,} columns"
    if not new.on_grid or new.size + sum(len(other.cells) for other in book.sheets) > MAX_WORKBOOK_CELLS:
        raise InputError(
            f"{size} are more than Excel's grid or the limit of {MAX_WORKBOOK_CELLS:,} cells can hold. "
            "Put the file's path in a cell instead: every function takes a path in place of a range."
        )
    if target.table and target.table.totals_rows and new != old:
        raise InputError(f"the table {target.table.name} has a total row, which cannot move. Switch it off in Excel.")
    taken = [Area.at(at) for at, cell in sheet.cells.items() if cell.value is not None or cell.formula]
    taken += [
        *sheet.merged,
        *(table.area for table in book.tables if table.sheet is sheet and table is not target.table),
    ]
    for area in taken:
        if (common := area.overlap(new)) and (common.overlap(old) != common or area.size > 1):
            advice = "Keep fewer columns with --read column=..., or move" if common.right > old.right else "Move"
            where = qualified(sheet.name, address(common.corner))
            raise InputError(f"{size} would overwrite {where}. {advice} what is there to make room.")


def _follow_in_formulas(target: Target, resizes: Sequence[Resize]) -> list[str]:
    """Formulas over whole columns of the table follow it. One for each row cannot, and that is a doubt."""
    used, new = resizes[-1].old, resizes[-1].new
    if all(resize.old == new for resize in resizes):
        return []
    last_row = used._replace(top=used.bottom)
    row_by_row = []
    for sheet in target.book.sheets:
        for position, formula in sheet.formulas().items():
            if sheet is not target.sheet and "!" not in formula.text:
                continue
            text = shifted(formula, position)
            if (followed := follow_in_formula(text, sheet, resizes)) != text:
                sheet.unshare(formula, shifted)
                sheet.set_formula(position, followed)
            elif used.bottom != new.bottom and _reads(text, sheet is target.sheet, target.sheet.name, last_row):
                row_by_row.append(qualified(sheet.name, address(position)))
    if not row_by_row:
        return []
    return [
        f"the table now ends in row {new.bottom}, not {used.bottom}, but formulas that take its rows one by one, "
        f"such as {row_by_row[0]}, were left as they are. Fill them in Excel, or write them over the whole table."
    ]


def _reads(formula: str, at_home: bool, sheet_name: str, last_row: Area) -> bool:
    """Whether a formula has a reference that ends in the table's last row."""
    try:
        found = [node for node in syntax.walk(syntax.parse(formula)) if isinstance(node, syntax.Cells)]
    except syntax.FormulaSyntaxError:
        return False
    on_sheet = [node for node in found if (node.sheet.casefold() == sheet_name.casefold() if node.sheet else at_home)]
    return any(node.area.bottom == last_row.bottom and node.area.overlap(last_row) for node in on_sheet)


def _follow_in_rules(target: Target, resize: Resize) -> None:
    """Data validations and conditional formats cover the new rows too."""

    def followed(match: re.Match[str]) -> str:
        ranges = re.search(r'\bsqref="([^"]*)"', match[1])
        new = ranges and " ".join(follow_in_formula(text, target.sheet, [resize]) for text in ranges[1].split())
        return with_attribute(match[0], "sqref", new) if new else match[0]

    for element in ("dataValidation", "conditionalFormatting"):
        target.sheet.tail = element_pattern(element).sub(followed, target.sheet.tail)


def _follow_in_names(target: Target, resizes: Sequence[Resize], wanted: Area) -> None:
    book = target.book
    for name in book.names:
        book.redefine(name, follow_in_formula(name.formula, name.sheet, resizes))
    # A name that sizes itself, as by OFFSET and COUNTA, stays if it comes out right; so does a whole column.
    if defined := target.defined:
        found = Calculation(book).find(defined.formula, defined.sheet)
        if found not in (Reference(target.sheet, wanted), Reference(target.sheet, wanted._replace(bottom=LAST_ROW))):
            book.redefine(defined, qualified(target.sheet.name, wanted.text(absolute=True)))
