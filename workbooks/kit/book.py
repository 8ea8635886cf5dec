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
from xlsolv.headless.blank import STATUS_SHEET
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.findings import failures
from xlsolv.headless.recalculation import recalculate
from xlsolv.inputs.spreadsheets import column_number

from . import layout, status, style
from .blocks import Block
from .canvas import Canvas, Entry, Names
from .drawing import Draughtsman
from .formulas import stored
from .guide import write_guide
from .sheet import Sheet
from .sources import Source
from .writing import SheetWriter

# Fixed, so that building twice gives the same bytes.
_CREATED = dt.datetime(2026, 1, 1)
_SAMPLE_DATE = dt.date(2025, 12, 31)
_EXCEL_365_CALCULATION = 191_029
_REPORT_COLUMN_WIDTH = 12.0
_RESULTS, _RESULT_WIDTH = "Hidden results", 100


@dataclass(frozen=True)
class _Page:
    sheet: Sheet
    purpose: str
    report_columns: int = 0
    landscape: bool = True
    freeze: str | None = None
    tab: str | None = None
    hidden: bool = False


class Book:
    """``purpose`` is one sentence, also shown in the list of templates. ``steps`` and ``notes`` go on the guide."""

    def __init__(self, title: str, purpose: str, *, steps: Sequence[str] = (), notes: Sequence[str] = ()) -> None:
        self._title, self._purpose, self._steps, self._notes = title, purpose, steps, notes
        self._names, self._workings = Names(), Canvas("Chart data")
        self._pages: list[_Page] = []
        self._hidden: list[Canvas] = []
        self._tracked: dict[str, tuple[str, Source]] = {}
        self.reference_date = ""
        """A formula for the date that the inputs must be of. By default ``valuation_date``, else their latest."""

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

    def hidden_sheet(self, name: str = "Workings") -> Sheet:
        """For results that formulas read by their raw headers, and that readers see labelled elsewhere."""
        self._hidden.append(Canvas(name))
        return Sheet(self._hidden[-1], self._names, self._workings)

    def arrange(self, groups: Mapping[str, Sequence[str]]) -> None:
        """Put these sheets in this order after any others, and give the tabs of each group its colour."""
        pages = {page.sheet.canvas.name: page for page in self._pages}
        placed = [replace(pages.pop(name), tab=colour) for colour, names in groups.items() for name in names]
        self._pages = [*pages.values(), *placed]

    def define(self, name: str, formula: str) -> str:
        """A named formula, such as the options that several calls share."""
        self._names.define(name, formula)
        return name

    def hidden(self, name: str, formula: str) -> Block:
        """A result of up to 100 columns that only formulas read. Unlike a named formula, it is calculated once."""
        canvas = next((each for each in self._hidden if each.name == _RESULTS), None)
        canvas = canvas or self.hidden_sheet(_RESULTS).canvas
        column = 2 + _RESULT_WIDTH * len(canvas.entries) // 2
        canvas.put((4, column), Entry(name, style.HEADING))
        canvas.put((5, column), Entry(formula, {}))
        self._names.define(name, f"={canvas.reference(Area.at((5, column)))}#")
        return Block(name, self._names.formulas)

    def inputs_on(self, sheet: Sheet) -> list[str]:
        """The names of the inputs that a sheet has so far."""
        return [name for name, where, _ in self._names.inputs if where == sheet.canvas.name]

    def track(self, group: str, *inputs: str | Source) -> None:
        """Put inputs in a group, and watch whether they hold the sample and what date they are of.

        A plain name is an invented figure or table. That of a range of names and values stands for all its rows.
        Groups keep the order of their first calls. An input that is never tracked is a setting.
        """
        for item in inputs:
            source = Source(item) if isinstance(item, str) else item
            self._tracked[source.name] = group, source

    def to_bytes(self) -> bytes:
        """The finished ``.xlsm`` file."""
        if clashes := [name for name in self._names.formulas if name.upper() in registry.functions()]:
            raise ValueError(f"a defined name may not be a function's: {clashes}")
        hidden = [canvas for canvas in (*self._hidden, self._workings) if canvas.entries]
        if self._tracked:
            hidden.append(self._add_status())
        guide = self._new_sheet("Guide", self._title, self._purpose, None)
        sheets = [(page.sheet.canvas.name, page.purpose) for page in self._pages]
        write_guide(guide.canvas, self._steps, self._notes, sheets, self._names.inputs)
        pages = [_Page(guide, "", landscape=False), *self._pages]
        pages += [_Page(Sheet(canvas, self._names, self._workings), "", hidden=True) for canvas in hidden]
        draft = _calculated(self._write(pages, None))
        book = _calculated(self._write(pages, draft)).book
        book.package.set_text(book.part, with_wizard_help(book.package.text(book.part)))
        return book.to_bytes()

    def _add_status(self) -> Canvas:
        """Add the sheet on the inputs after the first, and what the others show of it. Returns its workings."""
        tracked = {}
        for group, source in self._tracked.values():
            for name in self._names.members.get(source.name, [source.name]):
                if name not in self._names.samples:
                    raise ValueError(f"'{name}' is tracked, but is no input")
                tracked[name] = self._tracked.get(name, (group, replace(source, name=name)))
        filled = [name for name, held in self._names.samples.items() if held.rows and any(held.rows[1])]
        if "check_sample" in self._names.formulas and (forgotten := [name for name in filled if name not in tracked]):
            raise ValueError(f"track these tables, as settings if they are no samples: {', '.join(forgotten)}")
        sheet = self._new_sheet(STATUS_SHEET, STATUS_SHEET, status.SUBTITLE, None)
        writer = status.Status(sheet.canvas, self._names, tracked)
        writer.write(_SAMPLE_DATE, self.reference_date)
        for page in self._pages:
            status.show_on(page.sheet.canvas, writer.groups)
        self._pages.insert(1, _Page(sheet, status.SUBTITLE))
        return writer.workings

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
            if page.hidden:
                writer.write_cells(cells)
                writer.worksheet.hide()
                continue
            widths = layout.column_widths(canvas, cells, grid, areas, least)
            layout.wrap_headers(canvas, cells, grid, widths)
            writer.write_cells(cells)
            writer.set_view(widths, page.freeze)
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
