"""What depends on calculated values: the styles of spilled cells, and the widths of columns."""

import dataclasses
import textwrap
from collections.abc import Mapping, Sequence

from xlsolv.headless.addresses import Area, Position, address
from xlsolv.headless.engine.grid import Grid
from xlsolv.headless.engine.values import transposed
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.number_formats import displayed

from . import style
from .canvas import Canvas, Entry, Spill
from .style import Style

SPARE_ROWS = 100
"""Rows below a result that are formatted ahead, for when it grows in Excel."""
MARGIN_WIDTH, GUTTER_WIDTH, PLAIN_WIDTH, WIDEST = 2.0, 3.0, 10.0, 70.0
_HEADER_WIDTH, _HEADER_LINES = 12, 3


def with_spills(canvas: Canvas, grid: Grid, charts: Sequence[Area]) -> dict[Position, Entry]:
    """The entries of a sheet, with one for each spilled cell."""
    entries = dict(canvas.entries)
    areas = [grid.tasks[spill.position].area or Area.at(spill.position) for spill in canvas.spills]
    for spill, area in zip(canvas.spills, areas, strict=True):
        for position, look in _styles(spill, area, grid, canvas.row_points.get(area.top) == 0).items():
            entries[position] = dataclasses.replace(canvas.entries.get(position, Entry(None, {})), style=look)
    for chart in charts:
        if covered := next((position for position in chart.positions() if position in entries), None):
            raise ValueError(f"{canvas.name}: the chart at {chart.text()} covers {address(covered)}")
    for name, table in canvas.tables.items():
        if any(row > table.bottom and table.left <= column <= table.right for row, column in entries):
            raise ValueError(f"{canvas.name}: the table '{name}' cannot grow, since a block is below it")
    for area in areas:
        spare = Area(area.bottom + 1, area.left, area.bottom + SPARE_ROWS, area.right)
        if area.height > 1 and not any(position in entries for position in spare.positions()):
            for row, column in spare.positions():
                look = entries[area.bottom, column].style
                entries[row, column] = Entry(None, {k: look[k] for k in look if k not in style.LINE}, fits=False)
    return entries


def _styles(spill: Spill, area: Area, grid: Grid, header_hidden: bool) -> dict[Position, Style]:
    rows, dates = grid.block(area), grid.tasks[spill.position].dates
    header, body = (rows[0], rows[1:]) if spill.header else ([""] * area.width, rows)
    given: Mapping[str, str] = {} if isinstance(spill.formats, str) else spill.formats
    if unknown := given.keys() - {*header, *(row[0] for row in body)}:
        raise ValueError(f"{grid.tasks[spill.position].place} has no column or row {sorted(unknown)}: it has {header}")
    styles = {}
    for j, cells in enumerate(transposed(body) or [[]] * area.width):
        is_text = any(cells) and all(isinstance(cell, str) for cell in cells)
        align = style.RIGHT if not is_text else style.INDENTED if j else style.LEFT
        if spill.header:
            look = style.CODE | {"bg_color": style.PALE} if "*" in spill.code or header_hidden else style.HEADER
            styles[area.top, area.left + j] = look | align
        if is_text and ("*" in spill.code or header[j] in spill.code):
            align = align | style.CODE
        of_column = given.get(str(header[j])) or _guess(cells, dates)
        if (
            isinstance(spill.formats, str)
            and of_column != style.DATE
            and not is_text
            and (j or area.width == 1 or not spill.header)
        ):
            of_column = spill.formats
        for i, (row, cell) in enumerate(zip(body, cells, strict=True), area.top + spill.header):
            # The rows of a summary are unlike each other.
            own = _guess([cell], dates) if header[:2] == ["name", "value"] and header[j] not in given else of_column
            number_format = given.get(str(row[0]), own) if j else own
            number_format = style.FLAG if isinstance(cell, bool) else number_format
            styles[i, area.left + j] = style.LINE | align | {"num_format": number_format}
    return styles


def _guess(cells: Sequence[Scalar], dates: set[float]) -> str:
    numbers = [cell for cell in cells if isinstance(cell, float)]
    if not numbers:
        return style.GENERAL
    if dates.issuperset(numbers):
        return style.DATE
    largest = max(map(abs, numbers))
    if all(number.is_integer() for number in numbers):
        return style.AMOUNT if largest >= 10_000 else style.GENERAL
    thresholds = (1000, style.AMOUNT), (10, style.DECIMAL2), (0.01, style.DECIMAL4), (0.0001, style.DECIMAL6)
    return next((number_format for least, number_format in thresholds if largest >= least), style.SCIENTIFIC)


def column_widths(
    canvas: Canvas, entries: Mapping[Position, Entry], grid: Grid, charts: Sequence[Area], least: float | None
) -> dict[int, float]:
    """A width for every column up to the last in use. With ``least``, as on a report, none is narrower than that."""
    used = {column for row, column in entries if row > 3}
    used |= {column for chart in charts for column in range(chart.left, chart.right + 1)}
    widths = {
        column: least or (PLAIN_WIDTH if column in used else GUTTER_WIDTH)
        for column in range(2, max(used, default=1) + 1)
    }
    for position, entry in entries.items():
        value = grid.values.get(position)
        if entry.fits and value is not None and position[1] > 1:
            number_format = entry.style.get("num_format", style.GENERAL)
            text = displayed(value, number_format) if isinstance(value, float) else str(value)
            if _is_header(entry):
                text = max(_header_lines(text), key=len)
            # A long text among figures is a warning, which no width would show.
            if not (len(text) > 30 and entry.style.get("align") == "right"):
                per_character = 1.0 if isinstance(value, float) or entry.style.get("bold") or len(text) < 16 else 0.84
                needed = round(len(text) * per_character) + 2 + entry.style.get("indent", 0)
                widths[position[1]] = max(widths[position[1]], min(needed, WIDEST))
    return {1: MARGIN_WIDTH} | widths | canvas.widths


def wrap_headers(canvas: Canvas, entries: dict[Position, Entry], grid: Grid, widths: Mapping[int, float]) -> None:
    """Let each header that is wider than its column wrap, and make its row high enough."""
    for (row, column), entry in entries.items():
        if _is_header(entry) and entry.fits:
            room = int(widths[column]) - 2 - entry.style.get("indent", 0)
            lines = textwrap.wrap(str(grid.values.get((row, column)) or ""), max(room, 1), break_long_words=False)
            if len(lines) > 1:
                entries[row, column] = dataclasses.replace(entry, style=entry.style | {"text_wrap": True})
                canvas.row_points[row] = max(canvas.row_points.get(row, 0), style.points_for(len(lines)))


def _is_header(entry: Entry) -> bool:
    return entry.style.get("bg_color") == style.NAVY


def _header_lines(text: str) -> list[str]:
    """A header in the narrowest column that shows it in a few lines."""
    wrappings = (textwrap.wrap(text, width, break_long_words=False) for width in range(_HEADER_WIDTH, 1000))
    return next(lines for lines in wrappings if len(lines) <= _HEADER_LINES) or [""]
