"""What was typed into cells, as opposed to what formulas put there."""

from dataclasses import dataclass
from typing import TypeAlias

from xlsolv.headless.addresses import Area, Position
from xlsolv.headless.files.sheet import Scalar, Sheet
from xlsolv.headless.resizing import shifted


@dataclass(frozen=True)
class TypedFormula:
    text: str
    spills: bool = False


Typed: TypeAlias = Scalar | TypedFormula


def typed_cells(sheet: Sheet, area: Area | None = None) -> dict[Position, Typed]:
    """The constants and formulas of ``area``, by row and column from its corner, or of the whole sheet."""
    cells: dict[Position, Typed] = {}
    if area is not None and area.size < len(sheet.cells) / 2:
        stored = {at: sheet.cells[at] for at in area.positions() if at in sheet.cells}
    else:
        stored = sheet.cells
    for position, cell in stored.items():
        if cell.formula:
            cells[position] = TypedFormula(shifted(cell.formula, position), cell.formula.kind != "plain")
        elif cell.value is not None and cell.value != "":
            cells[position] = cell.value
    for position, typed in [item for item in cells.items() if type(item[1]) is TypedFormula]:
        formula = stored[position].formula
        assert formula is not None
        for spilled in formula.area.positions():
            cells.pop(spilled, None)
        cells[position] = typed
    if area is None:
        return cells
    top, left, bottom, right = area
    return {(i - top, j - left): typed for (i, j), typed in cells.items() if top <= i <= bottom and left <= j <= right}
