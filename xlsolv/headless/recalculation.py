"""Recalculate a workbook in memory, and store the results in it as Excel would."""

from collections.abc import Sequence
from pathlib import Path

from xlsolv.errors import InputError
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.engine.grid import Task
from xlsolv.headless.engine.values import UnsupportedError, items
from xlsolv.headless.files import charts
from xlsolv.headless.files.dynamic_arrays import dynamic_array_record
from xlsolv.headless.files.markup import is_true
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.headless.resizing import Resize, follow_in_formula, shifted
from xlsolv.headless.stale import stale_parts


def calculate(book: Workbook, folder: Path | None, only: Sequence[Reference] | None = None) -> Calculation:
    """Calculate all formulas, or those that ``only`` these cells need, and leave the workbook as it is."""
    if not is_true(book.calculation_settings.get("fullPrecision", "1")):
        raise InputError(
            f"'{book.name}' rounds every result to its number format ('Set precision as displayed'), which only "
            "Excel can do. Switch that off under File, Options, Advanced."
        )
    calculation = Calculation(book, folder)
    calculation.run(only)
    return calculation


def recalculate(book: Workbook, folder: Path | None = None) -> Calculation:
    """Update every formula's cached value and extent, and the charts. Relative paths start at ``folder``."""
    fed = any(sheet.edited for sheet in book.sheets)
    calculation = calculate(book, folder)
    calculation.notes += stale_parts(calculation, fed=fed)
    spills = [
        (task, Resize(task.sheet, task.formula.area, task.area)) for task in calculation.tasks if task.area is not None
    ]
    # All are cleared before any is written: one spill may move into the cells that another has left.
    for _, (sheet, old, new) in spills:
        for position in old.positions() if old != new else ():
            if not new.holds(position) and position not in calculation.grids[sheet].tasks:
                sheet.set_result(position, None)
    for task, resize in spills:
        _store(calculation, task, resize)
    resized = [
        resize for task, resize in spills if resize.old != resize.new and not (task.fault and resize.new.size == 1)
    ]
    if resized:
        charts.rewrite_ranges(book.package, lambda formula: follow_in_formula(formula, None, resized, in_chart=True))
    charts.refresh_caches(book.package, lambda formula: _plotted(calculation, formula))
    return calculation


def _store(calculation: Calculation, task: Task, resize: Resize) -> None:
    sheet, styles = task.sheet, calculation.book.styles
    values = calculation.grids[sheet].values
    resize.extend_formats()
    if task.formula.kind != "dynamic" and resize.new != resize.old:
        book = calculation.book
        sheet.unshare(task.formula, shifted)
        sheet.make_array(task.position, dynamic_array_record(book.package, book.part))
    sheet.set_extent(task.formula, resize.new)
    for position in resize.new.positions():
        sheet.set_result(position, value := values[position])
        if task.dates and value in task.dates and styles.number_format(sheet.style(position)) == "General":
            sheet.edit(position).style = styles.fitted(sheet.style(position), date=True)


def _plotted(calculation: Calculation, formula: str) -> list[Scalar] | None:
    found = calculation.find(formula)
    if not isinstance(found, Reference | list):
        return None
    try:
        return list(items(calculation.read(found) if isinstance(found, Reference) else found))
    except UnsupportedError:
        return []
