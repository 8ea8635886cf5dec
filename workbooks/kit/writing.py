"""Hands a sheet's entries to XlsxWriter, which counts rows and columns from 0."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

from xlsolv.headless.addresses import Area, Position

from . import style
from .canvas import Canvas, Entry
from .formulas import stored
from .style import Style

_A4 = 9
_CHART_INSET_PIXELS = 2


class SheetWriter:
    def __init__(self, workbook: Any, canvas: Canvas, formats: dict[str, Any]) -> None:
        self._workbook, self._canvas, self._formats = workbook, canvas, formats
        self._widths: Mapping[int, float] = {}
        self.worksheet = workbook.add_worksheet(canvas.name)

    def write_cells(self, entries: Mapping[Position, Entry]) -> None:
        canvas, worksheet = self._canvas, self.worksheet
        for area in canvas.merged:
            worksheet.merge_range(*_from_zero(area), "", self._format(entries[area.corner].style))
        for name, area in canvas.tables.items():
            columns = [
                {"header": entries[area.top, j].content, "format": self._format(entries[area.bottom, j].style)}
                for j in range(area.left, area.right + 1)
            ]
            options = {"name": f"{name}_table", "columns": columns, "style": None, "autofilter": False}
            worksheet.add_table(*_from_zero(area), options | {"banded_rows": False})
        for position, entry in entries.items():
            self._write(position, entry)
        for area, rule in canvas.validations:
            worksheet.data_validation(*_from_zero(area), dict(rule))
        for area, rule, look in canvas.conditions:
            worksheet.conditional_format(*_from_zero(area), rule | {"format": self._workbook.add_format(look)})

    def set_view(self, widths: Mapping[int, float], freeze: str | None) -> None:
        worksheet, self._widths = self.worksheet, widths
        worksheet.hide_gridlines(2)
        worksheet.set_default_row(style.ROW_POINTS)
        for column, width in widths.items():
            worksheet.set_column(column - 1, column - 1, width, None, {"hidden": not width})
        for row, points in self._canvas.row_points.items():
            worksheet.set_row(row - 1, points)
        if freeze:
            worksheet.freeze_panes(freeze)
        if any(entry.style.get("locked") is False for entry in self._canvas.entries.values()):
            worksheet.set_tab_color(style.AMBER)

    def insert_chart(self, chart: Any, area: Area, description: str) -> None:
        width = sum(int(7 * self._widths[column] + 0.5) + 5 for column in range(area.left, area.right + 1))
        points = sum(self._canvas.row_points.get(row, style.ROW_POINTS) for row in range(area.top, area.bottom + 1))
        inset = _CHART_INSET_PIXELS
        chart.set_size({"width": width - 2 * inset, "height": round(points * 4 / 3) - 2 * inset})
        options = {
            "x_offset": inset,
            "y_offset": inset,
            "description": "Chart" if description[:1] == "=" else description,
        }
        self.worksheet.insert_chart(area.top - 1, area.left - 1, chart, options)

    def set_page(self, title: str, *, landscape: bool, one_page: Area | None) -> None:
        worksheet = self.worksheet
        worksheet.set_paper(_A4)
        worksheet.set_margins(0.5, 0.5, 0.5, 0.7)
        worksheet.set_footer(f"&L&8{title.replace('&', '&&')}: &A&C&8&F&R&8Page &P of &N")
        worksheet.fit_to_pages(1, 1 if one_page else 0)
        if landscape:
            worksheet.set_landscape()
        if one_page:
            worksheet.print_area(*_from_zero(one_page))
            worksheet.center_horizontally()
            worksheet.set_tab_color(style.NAVY)

    def _write(self, position: Position, entry: Entry) -> None:
        worksheet, content, look = self.worksheet, entry.content, entry.style
        row, column = position[0] - 1, position[1] - 1
        if isinstance(content, dt.date) and look.get("num_format", style.GENERAL) == style.GENERAL:
            look = look | {"num_format": style.DATE}
        if isinstance(content, bool):
            look = look | {"num_format": style.FLAG}
        if entry.link:
            worksheet.write_url(row, column, entry.link, self._format(look), content)
        elif not isinstance(content, str) or not content:
            worksheet.write(row, column, content, self._format(look))
        elif entry.literal or not content.startswith("="):
            worksheet.write_string(row, column, content, self._format(look))
        elif any(area.corner == position for area in self._canvas.merged):
            # Excel allows no array formula in merged cells, and XlsxWriter would make one of any that calls FILTER.
            worksheet.write_formula(row, column, "=0", self._format(look))
            cells = worksheet.table[row]
            cells[column] = cells[column]._replace(formula=stored(content)[1:])
        else:
            look = look | {"num_format": style.GENERAL} if look.get("num_format") == style.TEXT else look
            worksheet.write_dynamic_array_formula(row, column, row, column, stored(content), self._format(look))

    def _format(self, look: Style) -> Any:
        key = repr(sorted(look.items()))
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(style.BODY | look)
        return self._formats[key]


def _from_zero(area: Area) -> list[int]:
    return [edge - 1 for edge in area]
