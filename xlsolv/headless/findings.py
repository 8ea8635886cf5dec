"""What a recalculated workbook has to say: its failed cells, its warnings and its headline figures.

A workbook marks cells for this by defined names: ``headline_...`` for a figure to print, ``check_...`` for a cell
that should read OK or TRUE, and ``warning_...`` for one that should be empty.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from xlsolv.errors import listed
from xlsolv.headless.addresses import Area, Position
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.files.sheet import Scalar, Sheet
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.headless.number_formats import displayed, is_date_format
from xlsolv.inputs.cells import ErrorCell

HEADLINE_PREFIX, CHECK_PREFIX, WARNING_PREFIX = "headline_", "check_", "warning_"
PASSED, NOT_APPLICABLE = "OK", "n/a"
_MOST_UNMARKED_FIGURES = 30
_MOST_PLACES = 5


@dataclass(frozen=True)
class Failure:
    """One cause of errors."""

    cells: tuple[str, ...]
    """Where it arises, as ``Curve!B5``."""
    code: str
    message: str
    knock_on: tuple[str, ...]
    """The cells that fail only because they read those."""


@dataclass(frozen=True)
class Headline:
    label: str
    value: Scalar
    text: str
    """The value in its cell's number format, but without digit groups, which half of Europe reads as decimals."""
    cell: str


def failures(calculation: Calculation) -> list[Failure]:
    roots: dict[tuple[str, str], list[str]] = defaultdict(list)
    causes: dict[str | None, tuple[str, str]] = {}
    failed = [(task.place, task.fault) for task in calculation.tasks if task.fault]
    for place, fault in failed:
        if fault.origin == place:
            causes[place] = fault.code, fault.message
            roots[causes[place]].append(place)
    knock_on: dict[tuple[str, str], list[str]] = defaultdict(list)
    for place, fault in failed:
        if fault.origin != place:
            (knock_on[causes[fault.origin]] if fault.origin in causes else roots[fault.code, fault.message]).append(
                place
            )
    return [Failure(tuple(cells), *cause, tuple(knock_on[cause])) for cause, cells in roots.items()]


def warnings(calculation: Calculation) -> list[str]:
    doubts = calculation.caller.warnings
    found = list(_each_once(doubts))
    places: dict[str, list[str]] = defaultdict(list)
    for place, note in calculation.notes:
        places[note].append(place)
    found += [f"{listed(cells, _MOST_PLACES)}: {note}" for note, cells in places.items()]
    for _, cell in marked_cells(calculation, WARNING_PREFIX):
        text = cell.sheet.value(cell.area.corner)
        # A cell that only repeats the functions' own warnings adds nothing.
        if isinstance(text, str) and text.strip() and not any(d.partition(": ")[2] in text for d in doubts):
            found.append(f"{cell}: {text}")
    found += _rows_left_out(calculation)
    for name, cell in marked_cells(calculation, CHECK_PREFIX):
        value = cell.sheet.value(cell.area.corner)
        if value is not True and value not in (PASSED, NOT_APPLICABLE, "") and not isinstance(value, ErrorCell):
            found.append(f"{cell}: this check does not hold: {label_of(cell.sheet, cell.area.corner) or name}")
    return found


def _each_once(doubts: dict[str, str]) -> Iterator[str]:
    """Every function that is given a table raises the same doubts about it."""
    raised: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for text, place in doubts.items():
        function, _, doubt = text.partition(": ")
        raised[doubt].append((function, place))
    for doubt, ((function, place), *others) in raised.items():
        also = f" (Also in {listed([cell for _, cell in others], _MOST_PLACES)}.)" if others else ""
        yield f"{place}: {function}: {doubt}{also}"


def _rows_left_out(calculation: Calculation) -> Iterator[str]:
    """A table that was typed on below the end of its name is cut short without any error."""
    for name in calculation.book.names:
        plain = not (name.hidden or name.name.startswith("_") or "(" in name.formula)
        found = calculation.find(name.formula, name.sheet) if plain else None
        if not isinstance(found, Reference) or min(found.area.height, found.area.width) < 2:
            continue
        sheet, (_, left, bottom, right) = found
        last, below = ([sheet.cells.get((row, j)) for j in range(left, right + 1)] for row in (bottom, bottom + 1))
        types = [[type(cell and cell.value) for cell in row] for row in (last, below)]
        typed = not any(cell and cell.formula for cell in below)
        if typed and types[0][:2] == types[1][:2] and float in types[1] and type(None) not in types[1][:2]:
            yield f"{found}: the name '{name.name}' ends above row {bottom + 1}, which looks like more of its data."


def headlines(calculation: Calculation) -> list[Headline]:
    """The marked figures. A workbook that marks none shows what its calls of xlsolv and its named formulas give."""
    book = calculation.book
    marked = [
        _headline(book, cell, label_of(cell.sheet, cell.area.corner) or name)
        for name, cell in marked_cells(calculation, HEADLINE_PREFIX)
    ]
    if marked:
        return marked
    names = {cell: name for name, cell in marked_cells(calculation, "") if not name.startswith("_")}
    found = []
    for task in calculation.tasks:
        assert task.area is not None
        cell = Reference(task.sheet, task.area)
        if task.fault or not (task.calls_xlsolv or cell in names):
            continue
        if task.area.size == 1:
            found.append(_headline(book, cell, label_of(task.sheet, task.position) or names.get(cell, task.place)))
        else:
            found += _table_headlines(book, cell)
    return [headline for headline in found if headline.value != ""][:_MOST_UNMARKED_FIGURES]


def _table_headlines(book: Workbook, table: Reference) -> Iterator[Headline]:
    """The rows of a summary, or the size of any other table."""
    sheet, (top, left, bottom, right) = table
    header = [str(sheet.value((top, column))) for column in range(left, right + 1)]
    if header[:2] != ["name", "value"]:
        text = f"{bottom - top:,} rows of {', '.join(header[:6])}{', ...' * (len(header) > 6)}"
        yield Headline(str(table), text, text, str(table))
        return
    for row in range(top + 1, bottom + 1):
        if (name := str(sheet.value((row, left)))) != "warning":
            yield _headline(book, Reference(sheet, Area.at((row, left + 1))), name)


def marked_cells(calculation: Calculation, prefix: str) -> list[tuple[str, Reference]]:
    """The cells of the names that begin with ``prefix``, in reading order, each with the rest of its name."""
    book = calculation.book
    cells = [
        (name.name[len(prefix) :], Reference(found.sheet, Area.at(position)))
        for name in book.names
        if name.name.lower().startswith(prefix)
        and not name.hidden
        and "(" not in name.formula.replace("ANCHORARRAY(", "")
        if isinstance(found := calculation.find(name.formula, name.sheet), Reference)
        if found.area.size <= (100 if prefix else 1)
        for position in found.area.positions()
    ]
    return sorted(cells, key=lambda pair: (book.sheets.index(pair[1].sheet), pair[1].area))


def label_of(sheet: Sheet, position: Position) -> str | None:
    """The typed text that is nearest on the left of a cell or, failing that, above it."""
    row, column = position
    beside = [(row, left) for left in range(column - 1, max(column - 9, 0), -1)]
    for places in (beside, [(row - 1, column)]):
        cell = next((sheet.cells[place] for place in places if sheet.value(place) is not None), None)
        if cell and isinstance(cell.value, str) and not cell.formula:
            return cell.value.strip().rstrip(":")
    return None


def shown(book: Workbook, sheet: Sheet, position: Position, *, exact: bool = False) -> str:
    """A cell in its number format, without digit groups. If ``exact``, no digit is lost to the format."""
    value = sheet.value(position)
    if not isinstance(value, float):
        return str(value).upper() if isinstance(value, bool) else str(value or "")
    code = book.styles.number_format(sheet.style(position))
    if is_date_format(code):
        return displayed(value, code, book.date1904)
    if exact:
        return f"{value * 100:.12g}%" if code.endswith("%") else f"{value:.15g}"
    return displayed(value, code.replace("#,#", "#"))


def _headline(book: Workbook, cell: Reference, label: str) -> Headline:
    return Headline(label, cell.sheet.value(cell.area.corner), shown(book, cell.sheet, cell.area.corner), str(cell))
