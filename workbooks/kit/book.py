"""A template, and how it becomes a file.

The file is written twice. Calculating a draft shows how far each result spills, which settles styles, widths and the
ranges of charts. The final file is then recalculated as ``xlsolv run`` would, which gives it its cached values.
"""

import datetime as dt
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import xlsxwriter

from xlsolv.excel.addin.forwarders import template_vba_project
from xlsolv.excel.addin.function_help import with_wizard_help
from xlsolv.functions import registry
from xlsolv.headless.addresses import Area
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.findings import failures
from xlsolv.headless.recalculation import recalculate
from xlsolv.inputs.spreadsheets import column_number

from . import layout, style
from .canvas import Canvas, Entry, Names
from .drawing import Draughtsman
from .formulas import stored
from .guide import write_guide
from .sheet import Sheet
from .writing import SheetWriter

# Fixed, so that building twice gives the same bytes.
_CREATED = dt.datetime(2026, 1, 1)
_EXCEL_365_CALCULATION = 191_029
_REPORT_COLUMN_WIDTH = 12.0


@dataclass(frozen=True)
class _Page:
    sheet: Sheet
    purpose: str
    report_columns: int = 0
    landscape: bool = True
    freeze: str | None = None
    tab: str | None = None


class Book:
    """``purpose`` is one sentence, also shown in the list of templates. ``steps`` and ``notes`` go on the guide."""

    def __init__(self, title: str, purpose: str, *, steps: Sequence[str] = (), notes: Sequence[str] = ()) -> None:
        self._title, self._purpose, self._steps, self._notes = title, purpose, steps, notes
        self._names, self._workings = Names(), Canvas("Chart data")
        self._pages: list[_Page] = []

    def sheet(
        self,
        name: str,
        title: str,
        subtitle: str,
        *,
        widths: Mapping[str, float] | None = None,
        freeze: str | None = None,
    ) -> Sheet:
        """The next sheet. ``freeze`` is the first cell that scrolls."""
        self._pages.append(_Page(self._new_sheet(name, title, subtitle, widths), subtitle, freeze=freeze))
        return self._pages[-1].sheet

    def report(
        self,
        name: str,
        title: str,
        subtitle: str,
        *,
        columns: int = 8,
        landscape: bool = False,
        widths: Mapping[str, float] | None = None,
    ) -> Sheet:
        """A sheet of equal columns from B, printed on one A4 page: about 50 rows of 8 columns, or 34 of 12."""
        sheet = self._new_sheet(name, title, subtitle, widths, columns)
        self._pages.append(_Page(sheet, "The results on one page, ready to print.", columns, landscape))
        return sheet

    def move_to_end(self, *names: str) -> None:
        """Put these sheets last, in this order."""
        self._pages.sort(key=lambda page: names.index(name) if (name := page.sheet.canvas.name) in names else -1)

    def arrange(self, groups: Mapping[str, Sequence[str]]) -> None:
        """Put all sheets in this order, and give the tabs of each group its colour."""
        pages = {page.sheet.canvas.name: page for page in self._pages}
        self._pages = [replace(pages.pop(name), tab=colour) for colour, names in groups.items() for name in names]
        if pages:
            raise ValueError(f"these sheets have no place: {', '.join(pages)}")

    def define(self, name: str, formula: str) -> str:
        """A named formula, such as the options that several calls share."""
        self._names.define(name, formula)
        return name

    def to_bytes(self) -> bytes:
        """The finished ``.xlsm`` file."""
        if clashes := [name for name in self._names.formulas if name.upper() in registry.functions()]:
            raise ValueError(f"a defined name may not be a function's: {clashes}")
        guide = self._new_sheet("Guide", self._title, self._purpose, None)
        sheets = [(page.sheet.canvas.name, page.purpose) for page in self._pages]
        write_guide(guide.canvas, self._steps, self._notes, sheets, self._names.inputs)
        pages = [_Page(guide, "", landscape=False), *self._pages]
        if self._workings.entries:
            pages.append(_Page(Sheet(self._workings, self._names, self._workings), ""))
        draft = _calculated(self._write(pages, None))
        book = _calculated(self._write(pages, draft)).book
        book.package.set_text(book.part, with_wizard_help(book.package.text(book.part)))
        return book.to_bytes()

    def _new_sheet(
        self, name: str, title: str, subtitle: str, widths: Mapping[str, float] | None, ruled_span: int = 0
    ) -> Sheet:
        if name.lower() == "history":
            raise ValueError("Excel reserves the sheet name History")
        canvas = Canvas(name, widths={column_number(letters): width for letters, width in (widths or {}).items()})
        canvas.row_points |= {1: 8, 2: 28}
        canvas.put((2, 2), Entry(title, style.TITLE, fits=False))
        look = style.NOTE | (style.UNDERLINED | {"valign": "top"} if ruled_span else {})
        canvas.put_across((3, 2), ruled_span or 1, Entry(subtitle, look, fits=False))
        return Sheet(canvas, self._names, self._workings)

    def _write(self, pages: Sequence[_Page], draft: Calculation | None) -> bytes:
        buffer = io.BytesIO()
        workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
        workbook.set_properties(
            {"title": self._title, "subject": self._purpose, "author": "xlsolv", "created": _CREATED}
        )
        # Excel is to show the cached values, and not to recalculate before the add-in is there.
        workbook.set_calc_mode("auto", _EXCEL_365_CALCULATION)
        workbook.calc_on_load = False
        workbook.set_size(2200, 1300)
        formats: dict[str, object] = {}
        writers = [SheetWriter(workbook, page.sheet.canvas, formats) for page in pages]
        for name, formula in self._names.formulas.items():
            workbook.define_name(name, stored(formula))
        if draft is None:
            for writer, page in zip(writers, pages, strict=True):
                writer.write_cells(page.sheet.canvas.entries)
        else:
            self._finish(workbook, pages, writers, draft)
        workbook.close()
        return buffer.getvalue()

    def _finish(
        self, workbook: xlsxwriter.Workbook, pages: Sequence[_Page], writers: Sequence[SheetWriter], draft: Calculation
    ) -> None:
        grids = list(draft.grids.values())
        covered = [[chart.area for chart in page.sheet.charts] for page in pages]
        entries = list(map(layout.with_spills, (page.sheet.canvas for page in pages), grids, covered))
        number_formats = {
            page.sheet.canvas.name: {at: entry.style.get("num_format", style.GENERAL) for at, entry in cells.items()}
            for page, cells in zip(pages, entries, strict=True)
        }
        for page, writer, grid, areas, cells in zip(pages, writers, grids, covered, entries, strict=True):
            canvas = page.sheet.canvas
            least = _REPORT_COLUMN_WIDTH if page.report_columns else None
            writer.write_cells(cells)
            if canvas is self._workings:
                writer.worksheet.hide()
                continue
            writer.set_view(layout.column_widths(canvas, cells, grid, areas, least), page.freeze)
            draughtsman = Draughtsman(workbook, draft, canvas.name, number_formats)
            for chart in page.sheet.charts:
                writer.insert_chart(draughtsman.draw(chart), chart.area, chart.title)
            last_row = max([*(row for row, _ in (*canvas.entries, *grid.values)), *(area.bottom for area in areas)])
            one_page = Area(1, 1, last_row + 1, page.report_columns + 1) if page.report_columns else None
            writer.set_page(self._title, landscape=page.landscape, one_page=one_page)
            if page.tab:
                writer.worksheet.set_tab_color(page.tab)
        code_names = [f"Sheet{number}" for number in range(1, len(pages) + 1)]
        for writer, code_name in zip(writers, code_names, strict=True):
            writer.worksheet.set_vba_name(code_name)
        workbook.set_vba_name("ThisWorkbook")
        workbook.add_vba_project(io.BytesIO(template_vba_project(code_names)), is_stream=True)


def _calculated(content: bytes) -> Calculation:
    calculation = recalculate(Workbook(content, "template"))
    problems = [
        f"{', '.join(failure.cells[:4])}: {failure.code} {failure.message}" for failure in failures(calculation)
    ]
    problems += [f"{place}: {note}" for place, note in calculation.notes]
    if problems:
        raise ValueError("formulas fail:\n" + "\n".join(problems))
    return calculation
