"""A workbook's named inputs and their groups, and how an input is put into another workbook."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

from xlsolv.errors import InputError
from xlsolv.headless.addresses import LAST_ROW, Area, Position
from xlsolv.headless.audit.trail import file_records
from xlsolv.headless.blank import GROUPS, SAMPLE_COPY
from xlsolv.headless.contents import Typed, TypedFormula, typed_cells
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.feeding.placing import place, put
from xlsolv.headless.feeding.targets import Target, calculated_cell
from xlsolv.headless.files.sheet import Formula, Scalar
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.headless.templates import template_of
from xlsolv.inputs.cells import Rows

_MOST_CELLS_WITH_PATHS = 200


@dataclass(frozen=True)
class FilePointer:
    """A cell that holds a path. Two are the same input if their files have the same content, wherever they lie."""

    path: str = field(compare=False)
    sha256: str
    sheet: str


Content: TypeAlias = Typed | FilePointer


@dataclass(frozen=True)
class Input:
    target: Target
    """With the header of its Excel table, if it has one."""
    group: str = ""

    def cells(self, folder: Path, files_read: set[Path]) -> dict[Position, Content]:
        cells = typed_cells(self.target.sheet, self.target.area)
        if len(cells) > _MOST_CELLS_WITH_PATHS:
            return dict(cells)
        return {at: _pointer(cell, folder, files_read) or cell for at, cell in cells.items()}


def named_inputs(book: Workbook) -> dict[str, Input]:
    """Each input by its name in small letters, in the order of the walk. No two share a cell."""
    recorded, targets = _recorded_groups(book), _targets(book)
    if not recorded and (template := template_of(book)):
        recorded = _recorded_groups(Workbook.open(template.path))
    # An input that is in no group goes with its neighbours, or makes a group with the others of its sheet.
    neighbours = Counter((target.sheet, recorded[key]) for key, target in targets.items() if key in recorded)
    usual = {sheet: group for (sheet, group), _ in reversed(neighbours.most_common())}
    groups = {key: recorded.get(key) or usual.get(target.sheet, target.sheet.name) for key, target in targets.items()}
    order = list(dict.fromkeys([*recorded.values(), *(sheet.name for sheet in book.sheets)]))
    keys = sorted(targets, key=lambda key: (order.index(groups[key]), targets[key].area))
    return {key: Input(targets[key], groups[key]) for key in keys}


def transplant(book: Workbook, name: str, source: Target, cells: Mapping[Position, Content]) -> None:
    """Give the input ``name`` of ``book`` the size and the cells that it has as ``source`` in another workbook."""
    target = _target(book, Calculation(book), name)
    assert target is not None
    height, width = source.area.height, source.area.width
    if source.area.bottom == LAST_ROW:
        height = max((row for row, _ in cells), default=0) + 1
    if target.table or (target.area.height, target.area.width) != (height, width):
        rows: Rows = [[_constant(cells.get((i, j))) for j in range(width)] for i in range(height)]
        header = [str(label) for label in rows.pop(0)] if target.table and target.table.header_rows else None
        named = Calculation(book).find(target.defined.formula, target.defined.sheet) if target.defined else None
        if place(replace(target, area=named.area) if isinstance(named, Reference) else target, header, rows):
            raise InputError(
                f"Formulas take the rows of {target.name} one by one, so its number of rows cannot change without them."
            )
        cells = {at: cell for at, cell in cells.items() if isinstance(cell, TypedFormula)}
    else:
        cells = dict.fromkeys(typed_cells(target.sheet, target.area)) | dict(cells)
    for (i, j), cell in cells.items():
        position = target.area.top + i, target.area.left + j
        put(target, position, _constant(cell))
        if isinstance(cell, TypedFormula):
            # The copy is only calculated and never saved, so the formula needs no XML.
            formula = Formula(cell.text, "dynamic" if cell.spills else "plain", Area.at(position), position, "<f></f>")
            target.sheet.edit(position).formula = formula


def _constant(cell: Content) -> Scalar:
    return cell.path if isinstance(cell, FilePointer) else None if isinstance(cell, TypedFormula) else cell


def _pointer(cell: Typed, folder: Path, files_read: set[Path]) -> FilePointer | None:
    if not isinstance(cell, str):
        return None
    text = cell.strip().strip('"')
    for name, sheet in ((text, ""), text.rpartition("#")[::2]):
        path = folder / name.strip('"')
        try:
            found = name and (path in files_read or (re.search(r"\.\w{3,7}$", name) and path.is_file()))
        except (OSError, ValueError):
            continue
        if found:
            return FilePointer(f"{path}#{sheet}" if sheet else str(path), next(file_records("", path)).sha256, sheet)
    return None


def _recorded_groups(book: Workbook) -> dict[str, str]:
    """From the range ``input_groups``, whose first row heads the columns ``name`` and ``group``."""
    found = Calculation(book).find(GROUPS) if book.defined_name(GROUPS, None) else None
    if not isinstance(found, Reference):
        return {}
    cells = typed_cells(*found)
    columns = {str(cell).strip().casefold(): j for (i, j), cell in cells.items() if i == 0}
    name, group = columns.get("name", 0), columns.get("group", 1)
    rows = sorted(i for i, j in cells if j == name and (i, group) in cells and (i or "name" not in columns))
    return {str(cells[i, name]).strip().casefold(): str(cells[i, group]).strip() for i in rows}


def _target(book: Workbook, calculation: Calculation, key: str) -> Target | None:
    sheet_name, _, name = key.rpartition("!")
    defined = book.defined_name(name, book.sheet(sheet_name))
    found = calculation.find(defined.formula if defined else name, defined.sheet if defined else None)
    if not isinstance(found, Reference):
        return None
    target = Target(book, defined.name if defined else name, found.sheet, found.area, defined)
    if target.table:
        return replace(target, area=found.area._replace(top=target.table.area.top))
    return target


def _targets(book: Workbook) -> dict[str, Target]:
    plain = (name for name in book.names if not (name.hidden or name.name.startswith("_") or "(" in name.formula))
    plain = (name for name in plain if name.name != GROUPS and not name.name.startswith(SAMPLE_COPY))
    keys = [f"{name.sheet.name}!{name.name}" if name.sheet else name.name for name in plain]
    calculation, found = Calculation(book), {}
    for key in (*keys, *(table.name for table in book.tables)):
        target = _target(book, calculation, key)
        if target and calculated_cell(book, Reference(target.sheet, target.area)) is None:
            found[key.casefold()] = target

    def overlapping(target: Target, others: Mapping[str, Target]) -> list[Target]:
        return [other for other in others.values() if other.sheet is target.sheet and other.area.overlap(target.area)]

    # A block of settings counts by its named cells, and a table as a whole, whatever parts of it have names.
    kept: dict[str, Target] = {}
    for key, target in sorted(found.items(), key=lambda item: -item[1].area.size):
        named_cells = {other.area for other in overlapping(target, found) if other.area.size == 1}
        if not (target.area.width == 2 and len(named_cells) > 1) and not overlapping(target, kept):
            kept[key] = target
    return kept
