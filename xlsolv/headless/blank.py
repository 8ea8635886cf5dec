"""A template without its sample, and what is still to be entered in one.

A template lists its inputs in the range ``input_groups``: name, group, label and kind. Its formulas give each input's
status in the cell ``NAME.status``.
"""

from collections.abc import Sequence

from xlsolv.errors import InputError
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.feeding.placing import place, put
from xlsolv.headless.feeding.targets import Target
from xlsolv.headless.files import charts
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.headless.findings import Failure
from xlsolv.headless.recalculation import recalculate
from xlsolv.inputs import ErrorCell

GROUPS, SAMPLE_COPY, WITH_SAMPLE = "input_groups", "sample_copy", "with_sample"
"""Defined names. Any range whose name begins with ``sample_copy`` is emptied with the inputs."""
INVENTED, MARKET, SETTING = "invented", "market", "setting"
"""The kinds of input."""
MISSING, STATUS_SHEET = "Missing", "Input status"


def remove_sample(book: Workbook) -> None:
    """Clear every input but the settings, and every result that came from them."""
    switch = book.defined_name(WITH_SAMPLE, None)
    if switch is None:
        raise InputError(f"'{book.name}' does not say which of its inputs are samples. Copy it without --blank.")
    names = Calculation(book)
    copies, inputs = (
        [
            Target(book, name, *cells, book.defined_name(name, None))
            for name in listed
            if isinstance(cells := names.find(name), Reference)
        ]
        for listed in ([each.name for each in book.names if each.name.startswith(SAMPLE_COPY)], _data_inputs(names))
    )
    for target in inputs:
        _clear(target)
    for copy in copies:
        for position in list(filter(copy.area.holds, copy.sheet.cells)):
            put(copy, position, None)
    book.redefine(switch, "FALSE")
    calculation = recalculate(book)
    # What cannot be calculated yet is shown empty. Excel calculates it when its inputs are entered.
    for task in calculation.tasks:
        for position in task.area.positions() if task.area else ():
            if task.fault or isinstance(task.sheet.value(position), ErrorCell):
                task.sheet.set_result(position, "")
    charts.refresh_caches(book.package, lambda _: [])


def _clear(target: Target) -> None:
    sheet, area = target.sheet, target.area
    if target.table and area.height > 2:
        place(target, target.headers, [[None] * area.width])
        return
    # Links and zeros stay, and so do the header and the row labels of a table that cannot grow.
    for position in (area if area.size == 1 else area._replace(top=area.top + 1)).positions():
        value = sheet.value(position)
        is_sample = bool(value) if area.size == 1 else isinstance(value, float) or (target.table and value is not None)
        if is_sample and not sheet.cells[position].formula:
            put(target, position, None)


def _data_inputs(calculation: Calculation) -> dict[str, str]:
    """The label of each input that is not a setting."""
    found = calculation.find(GROUPS) if calculation.book.defined_name(GROUPS, None) else None
    if not isinstance(found, Reference):
        return {}
    sheet, (top, left, bottom, _) = found
    rows = ([str(sheet.value((row, left + j))) for j in range(4)] for row in range(top + 1, bottom + 1))
    return {name: label for name, _, label, kind in rows if kind in (INVENTED, MARKET)}


def waiting_for_inputs(calculation: Calculation, failures: Sequence[Failure]) -> Failure | None:
    """One failure in place of all, if cells fail while inputs of a blank template are still to be entered."""
    missing = {
        name: f"\n  {name}: {label}"
        for name, label in (_data_inputs(calculation) if failures else {}).items()
        if isinstance(status := calculation.find(f"{name}.status"), Reference)
        and status.sheet.value(status.area.corner) == MISSING
    }
    if not missing:
        return None
    message = (
        "inputs. Enter each in Excel, or with --set NAME=VALUE_OR_FILE. If you have nothing to enter for one, "
        "give --set NAME_confirmed=yes."
    )
    if "valuation_date" in missing and calculation.book.defined_name("eiopa_file", None):
        message += (
            " EIOPA's monthly zip file, as --set eiopa_file=FILE, gives the date, the rates and their parameters."
        )
    return Failure((STATUS_SHEET,), MISSING, message + "".join(missing.values()), ())
