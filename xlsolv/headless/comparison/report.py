"""A walk as a workbook: the table, a waterfall chart for each headline, and the list of what changed."""

import io
import itertools
import math
from collections.abc import Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range, xl_range_abs

from xlsolv.headless.comparison.printing import Amounts, amounts_of, row_labels, states_of
from xlsolv.headless.comparison.walk import Walk
from xlsolv.headless.number_formats import displayed

_NAVY, _TEAL, _AMBER, _GREY, _RULE, _PALE = "#1F3864", "#2A8C96", "#D9892B", "#66707D", "#D5DAE1", "#EEF2F7"
_BODY = {"font_name": "Calibri", "font_size": 10, "font_color": "#222B35", "valign": "vcenter"}
_TITLE = {"font_size": 18, "bold": True, "font_color": _NAVY}
_NOTE = {"font_color": _GREY}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": _NAVY, "text_wrap": True}
_LINE = {"bottom": 1, "bottom_color": _RULE, "text_wrap": True}
_TOTAL = {"bold": True, "bg_color": _PALE, "text_wrap": True}
_RIGHT = {"align": "right"}
_METHOD = (
    "Each step changes one group of inputs and keeps the steps above it, so its effect depends on the order. "
    "The effect on a ratio is in percentage points."
)
_HEADER_ROW, _LABEL_WIDTH, _FIGURE_WIDTH, _ROW_POINTS = 4, 44, 16, 15
_CHART_ROWS, _CHART_PIXELS = 16, 500
_LONGEST_CATEGORY = 36
_BARS = ("Hidden", None), ("Level", _NAVY), ("Rise", _TEAL), ("Fall", _AMBER)


def walk_workbook(walk: Walk) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        report = _Report(book, walk)
        first_free = report.write_table()
        report.write_changes()
        report.draw_charts(first_free)
    return buffer.getvalue()


class _Report:
    def __init__(self, book: xlsxwriter.Workbook, walk: Walk) -> None:
        self._book, self._walk, self._labels = book, walk, row_labels(walk)
        book.set_properties({"title": "Analysis of change", "author": "xlsolv"})
        self._sheet = self._page("Walk", "Analysis of change", f"From {walk.old} to {walk.new}. {_METHOD}")

    def write_table(self) -> int:
        """Returns the first free row."""
        sheet, walk, top = self._sheet, self._walk, _HEADER_ROW
        last = top + len(self._labels)
        sheet.set_column(1, 1, _LABEL_WIDTH)
        sheet.set_column(2, max(len(walk.headlines), 6) + 1, _FIGURE_WIDTH)
        self._texts(sheet, top, ["Step"], [_LABEL_WIDTH], _HEADER)
        sheet.set_row(top, _height(max(len(cell.label) for cell in walk.headlines.values()), _FIGURE_WIDTH - 3))
        looks = [_TOTAL, *[_LINE] * len(walk.steps), _TOTAL]
        for row, (label, look) in enumerate(
            zip([*self._labels, "Whole change"], [*looks, _LINE], strict=True), top + 1
        ):
            self._texts(sheet, row, [label], [_LABEL_WIDTH], look)
        for column, (key, headline) in enumerate(walk.headlines.items(), 2):
            sheet.write_string(top, column, headline.label, self._format(_HEADER, _RIGHT))
            if (amounts := amounts_of(walk, key)) is None:
                for row, (text, look) in enumerate(zip(states_of(walk, key), looks, strict=True), top + 1):
                    sheet.write_string(row, column, text, self._format(look, _RIGHT))
                continue
            values = amounts.levels[0], *amounts.effects, amounts.levels[-1]
            for row, (value, look) in enumerate(zip(values, looks, strict=True), top + 1):
                code = amounts.number_format(signed=look is _LINE)
                sheet.write_number(row, column, value, self._format(look, _RIGHT, {"num_format": code}))
            total = f"=SUM({xl_range(top + 2, column, last - 1, column)})" if walk.steps else "=0"
            signed = self._format(_LINE, _RIGHT, {"num_format": amounts.number_format(signed=True)})
            sheet.write_formula(last + 1, column, total, signed, math.fsum(amounts.effects))
        self._book.define_name("walk", f"=Walk!{xl_range_abs(top, 1, last, len(walk.headlines) + 1)}")
        notes = [f"Unchanged: {', '.join(walk.unchanged)}."] * bool(walk.unchanged)
        notes += ["A step is merged or has a warning: see the sheet Changes."] * any(
            step.remarks for step in walk.steps
        )
        notes += [f"Warning: {warning}" for warning in walk.warnings]
        for row, note in enumerate(notes, last + 3):
            sheet.write_string(row, 1, note, self._format(_NOTE))
        return last + len(notes) + 4

    def write_changes(self) -> None:
        sheet = self._page("Changes", "What changed", "The inputs, formulas and files that differ, step by step.")
        widths = 30, 52, 36, 36
        for column, width in enumerate(widths, 1):
            sheet.set_column(column, column, width)
        self._texts(sheet, _HEADER_ROW, ["Step", "What", "Before", "After"], widths, _HEADER)
        rows = (
            ["" if number else label, *change]
            for label, step in zip(self._labels[1:-1], self._walk.steps, strict=True)
            for number, change in enumerate([*((remark, "", "") for remark in step.remarks), *step.changes])
        )
        for row, texts in enumerate(rows, _HEADER_ROW + 1):
            self._texts(sheet, row, texts, widths, _LINE)

    def draw_charts(self, top: int) -> None:
        walk, data = self._walk, self._book.add_worksheet("Chart data")
        data.hide()
        for row, label in enumerate(self._labels, 1):
            data.write_string(row, 0, label if len(label) <= _LONGEST_CATEGORY else f"{label[:_LONGEST_CATEGORY]}...")
        drawn = [(cell.label, amounts) for key, cell in walk.headlines.items() if (amounts := amounts_of(walk, key))]
        across = 2 if len(self._labels) <= 7 else 1
        for number, (title, amounts) in enumerate(drawn):
            chart = self._waterfall(data, 1 + number * (2 * len(_BARS) + 1), amounts)
            chart.set_title({"name": title.lstrip("="), "name_font": {"size": 11, "color": _NAVY}})
            chart.set_size({"width": _CHART_PIXELS * 2 // across - 10, "height": _CHART_ROWS * 20 - 10})
            place = {"x_offset": number % across * _CHART_PIXELS, "description": title}
            self._sheet.insert_chart(top + number // across * _CHART_ROWS, 1, chart, place)

    def _waterfall(self, data: Any, left: int, amounts: Amounts) -> Any:
        """Stacked columns, each standing on a hidden one. What lies below zero needs series of its own."""
        levels, count = amounts.levels, len(self._labels)
        spans = [(0.0, levels[0]), *itertools.pairwise(levels), (0.0, levels[-1])]
        chart = self._book.add_chart({"type": "column", "subtype": "stacked"})
        columns = itertools.count(left)

        def series(name: str, values: list[float]) -> dict[str, Any]:
            column = next(columns)
            data.write_column(0, column, [name, *values])
            cells = [data.name, 1, column, count, column]
            return {"name": name, "categories": [data.name, 1, 0, count, 0], "values": cells}

        kinds = ["Level", *("Rise" if effect > 0 else "Fall" for effect in amounts.effects), "Level"]
        for side, (name, colour) in itertools.product((max, min), _BARS):
            parts = [sorted((side(start, 0.0), side(end, 0.0)), key=abs) for start, end in spans]
            heights = [
                near if colour is None else (far - near) * (kind == name)
                for (near, far), kind in zip(parts, kinds, strict=True)
            ]
            if any(heights) or (side is max and name == "Level"):
                fill = {"color": colour} if colour else {"none": True}
                chart.add_series(series(name, heights) | {"fill": fill, "border": {"none": True}, "gap": 50})
        tops = self._book.add_chart({"type": "line"})
        effects = [displayed(effect, amounts.number_format(signed=True)) for effect in amounts.effects]
        first, last = (displayed(level, amounts.number_format()) for level in (levels[0], levels[-1]))
        texts = [{"value": text} for text in (first, *effects, last)]
        labels = {"value": True, "position": "above", "custom": texts, "font": {"size": 9}}
        tops.add_series(series("Top", list(map(max, spans))) | {"line": {"none": True}, "data_labels": labels})
        chart.combine(tops)
        font, rule = {"size": 9, "color": _GREY}, {"color": _RULE}
        chart.set_x_axis({"num_font": font | {"rotation": 360}, "line": rule, "label_position": "low"})
        axis = {"num_font": font, "num_format": amounts.number_format(), "line": {"none": True}}
        chart.set_y_axis(axis | {"major_gridlines": {"visible": True, "line": rule}} | _cut_axis(levels))
        chart.set_legend({"none": True})
        chart.set_chartarea({"border": rule})
        return chart

    def _page(self, name: str, title: str, note: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_column(0, 0, 2)
        sheet.set_row(1, 28)
        sheet.write_string(1, 1, title, self._format(_TITLE))
        sheet.write_string(2, 1, note, self._format(_NOTE))
        return sheet

    def _texts(self, sheet: Any, row: int, texts: list[str], widths: Sequence[int], look: dict[str, Any]) -> None:
        sheet.set_row(row, max(_height(len(text), width) for text, width in zip(texts, widths, strict=True)))
        for column, text in enumerate(texts, 1):
            sheet.write_string(row, column, text, self._format(look))

    def _format(self, *looks: dict[str, Any]) -> Any:
        return self._book.add_format({name: value for look in (_BODY, *looks) for name, value in look.items()})


def _height(characters: int, width: int) -> float:
    return min(_ROW_POINTS * max(math.ceil(characters / width), 1) + 2, 400)


def _cut_axis(levels: Sequence[float]) -> dict[str, float]:
    """Steps that are small beside their level can be seen only if the axis does not start at zero."""
    nearest, spread = min(map(abs, levels)), max(levels) - min(levels)
    if not 1e-9 * nearest < spread < nearest / 2:
        return {"min": 0} if min(levels) >= 0 else {"max": 0} if max(levels) <= 0 else {}
    unit = 10 ** math.floor(math.log10(spread))
    start = math.floor((nearest - spread / 2) / unit) * unit
    return {"min": start} if levels[0] > 0 else {"max": -start}
