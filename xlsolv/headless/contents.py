"""What was typed into cells, as opposed to what formulas put there."""

from dataclasses import dataclass
from typing import TypeAlias

from xlsolv.headless.addresses import LAST_COLUMN, LAST_ROW, Area, Position
from xlsolv.headless.files.sheet import Scalar, Sheet
from xlsolv.headless.resizing import shifted


@dataclass(frozen=True)
class TypedFormula:
    text: str
    spills: bool = False


Typed: TypeAlias = Scalar | TypedFormula


def typed_cells(sheet: Sheet, area: Area | None = None) -> dict[Position, Typed]:
    """The constants and formulas of ``area``, by row and column from its corner, or of the whole sheet."""
    top, left, bottom, right = area or Area(1, 1, LAST_ROW, LAST_COLUMN)
    down, across = (top, left) if area else (0, 0)
    stored = sheet.cells
    if area and area.size < len(stored) / 2:
        stored = {at: stored[at] for at in area.positions() if at in stored}
    cells: dict[Position, Typed] = {
        (i - down, j - across): cell.value
        for (i, j), cell in stored.items()
        if cell.value is not None and cell.value != "" and top <= i <= bottom and left <= j <= right
    }
    for (row, column), formula in [(at, cell.formula) for at, cell in stored.items() if cell.formula]:
        for i, j in formula.area.positions():
            cells.pop((i - down, j - across), None)
        if top <= row <= bottom and left <= column <= right:
            cells[row - down, column - across] = TypedFormula(shifted(formula, (row, column)), formula.kind != "plain")
    return cells
