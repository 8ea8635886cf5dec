"""A workbook in memory: sheets, defined names and tables, over the package that they came from."""

import itertools
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from xlsolv.errors import InputError
from xlsolv.headless.addresses import Area, qualified
from xlsolv.headless.files import markup
from xlsolv.headless.files.markup import (
    element_pattern,
    elements,
    first_element,
    is_true,
    with_attribute,
    with_content,
)
from xlsolv.headless.files.package import CONTENT_TYPES, RELATIONSHIPS, Package
from xlsolv.headless.files.sheet import Sheet, rich_text
from xlsolv.headless.files.styles import Styles
from xlsolv.inputs.files import check_file

MAX_WORKBOOK_CELLS = 5_000_000
"""Cells of a workbook, read or calculated. Each takes about 400 bytes."""
_WORKBOOK_TYPE = re.compile(r"application/vnd\.[\w.-]+\.(?:sheet|template|addin)(?:\.macroEnabled)?\.main\+xml")
_MACRO_WORKBOOK = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_PLAIN_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"


class Reference(NamedTuple):
    """An area of a sheet."""

    sheet: Sheet
    area: Area

    def __str__(self) -> str:
        return qualified(self.sheet.name, self.area.text())


@dataclass
class DefinedName:
    name: str
    formula: str
    sheet: Sheet | None
    """The sheet to which the name is local."""
    hidden: bool


@dataclass
class Table:
    """An Excel table. ``area`` includes its header and totals."""

    name: str
    sheet: Sheet
    part: str
    area: Area
    columns: list[str]
    header_rows: int
    totals_rows: int


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self.tables: list[Table] = []
        self.package = Package(content, name)
        try:
            self._read()
        except InputError:
            raise
        except (LookupError, ValueError, expat.ExpatError):
            raise InputError(
                f"'{name}' is not an xlsx or xlsm workbook, or is damaged. Open it in Excel and save it as xlsx."
            ) from None

    @classmethod
    def open(cls, path: Path) -> "Workbook":
        check_file(path)
        return cls(path.read_bytes(), path.name)

    def sheet(self, name: str) -> Sheet | None:
        return self._sheets_by_name.get(name.casefold())

    def defined_name(self, name: str, sheet: Sheet | None) -> DefinedName | None:
        """What ``name`` means on ``sheet``: its own name, else the workbook's."""
        return self._names.get((name.casefold(), sheet)) or self._names.get((name.casefold(), None))

    def table(self, name: str) -> Table | None:
        return next((table for table in self.tables if table.name.casefold() == name.casefold()), None)

    def redefine(self, name: DefinedName, formula: str) -> None:
        if formula != name.formula:
            xml = self.package.text(self.part)
            match = list(element_pattern("definedName").finditer(xml))[self.names.index(name)]
            element = with_content(match, markup.escape(formula))
            self.package.set_text(self.part, xml[: match.start()] + element + xml[match.end() :])
            name.formula = formula

    def resize_table(self, table: Table, area: Area, header: Sequence[str] | None) -> None:
        """Give a table another area and, with ``header``, other columns."""
        xml = element_pattern("sortState").sub("", self.package.text(table.part))
        for element, rows in (("autoFilter", area.height - table.totals_rows), ("table", area.height)):
            ref = Area.at(area.corner, rows, area.width).text()
            xml = element_pattern(element).sub(lambda match, ref=ref: with_attribute(match[0], "ref", ref), xml)  # type: ignore[misc]
        if header and list(header) != table.columns:
            xml = element_pattern("tableColumns").sub(lambda match: _with_columns(match, header), xml)
            table.columns = list(header)
        self.package.set_text(table.part, xml)
        table.area = area

    def add_sheet(self, name: str, xml: str) -> None:
        """Add a worksheet after all others, so that their numbers stay."""
        package, folder = self.package, posixpath.dirname(self.part)
        parts = (posixpath.join(folder, f"worksheets/sheet{n}.xml") for n in itertools.count(len(self.tabs) + 1))
        part = next(part for part in parts if part not in package.parts)
        link = package.attach(self.part, "worksheet", part, _WORKSHEET, xml)

        def extended(tabs: re.Match[str]) -> str:
            number = max(int(tag.get("sheetId", 0)) for tag, _ in elements(tabs[2], "sheet")) + 1
            tag = f'name="{markup.escape(name)}" sheetId="{number}" xmlns:r="{RELATIONSHIPS}" r:id="{link}"'
            return with_content(tabs, f"{tabs[2]}<{markup.prefix_of(tabs[0])}sheet {package.in_own_dialect(tag)}/>")

        package.set_text(self.part, element_pattern("sheets").sub(extended, package.text(self.part), count=1))
        sheet = self._sheets_by_name[name.casefold()] = Sheet(name, part, package.text(part), (), self.date1904)
        self.tabs.append(sheet)
        self.sheets.append(sheet)

    def replace_sheet(self, old: Sheet, xml: str) -> None:
        """Give a worksheet another content, without the comments, drawings and tables that it had."""
        self.package.detach(old.part, *(link.kind for link in self.package.relationships(old.part)))
        xml = self.package.in_own_dialect(xml)
        self.package.parts[old.part] = xml.encode()
        new = self._sheets_by_name[old.name.casefold()] = Sheet(old.name, old.part, xml, (), self.date1904)
        self.tabs[self.tabs.index(old)] = self.sheets[self.sheets.index(old)] = new
        self.tables = [table for table in self.tables if table.sheet is not old]
        if old.formulas():
            self.package.detach(self.part, "calcChain")

    def allow_macros(self, allowed: bool) -> None:
        """Make this an xlsm or an xlsx workbook. Excel opens no file whose name says the other."""
        if not allowed:
            self.package.detach(self.part, "vbaProject", "attachedToolbars")
        types = _WORKBOOK_TYPE.sub(_MACRO_WORKBOOK if allowed else _PLAIN_WORKBOOK, self.package.text(CONTENT_TYPES))
        types = element_pattern("Default").sub(
            lambda match: match[0] * (allowed or "vbaProject" not in match[1]), types
        )
        self.package.set_text(CONTENT_TYPES, types)
        self.has_macros = allowed

    def to_bytes(self) -> bytes:
        if any(sheet.edited for sheet in self.sheets):
            # Excel's order of calculation may list a formula that is gone. It makes a new one when there is none.
            self.package.detach(self.part, "calcChain")
        for sheet in self.sheets:
            self.package.set_text(sheet.part, sheet.to_xml())
        return self.package.to_bytes()

    def _read(self) -> None:
        package = self.package
        self.part = package.related("", "officeDocument")[0]
        xml = self._well_formed(self.part)
        self.date1904 = is_true(first_element(xml, "workbookPr")[0].get("date1904"))
        self.calculation_settings = first_element(xml, "calcPr")[0]
        self.has_macros = "macroEnabled.main" in package.text(CONTENT_TYPES)
        self.styles = Styles(package, next(iter(package.related(self.part, "styles")), None))
        self.tabs = self._read_sheets(xml)
        self.sheets = [sheet for sheet in self.tabs if sheet]
        if not self.sheets:
            raise ValueError("no worksheets")
        self._check_size(sum(formula.area.size for sheet in self.sheets for formula in sheet.formulas().values()))
        self._sheets_by_name = {sheet.name.casefold(): sheet for sheet in self.sheets}
        self.names = [
            DefinedName(
                tag["name"],
                markup.unescape(formula),
                self.tabs[int(tag["localSheetId"])] if "localSheetId" in tag else None,
                is_true(tag.get("hidden")),
            )
            # The extensions hold the help on VBA functions in elements of the same name.
            for tag, formula in elements(element_pattern("extLst").sub("", xml), "definedName")
        ]
        self._names = {(name.name.casefold(), name.sheet): name for name in self.names}
        self.tables = [
            _read_table(sheet, part, package.text(part))
            for sheet in self.sheets
            for part in package.related(sheet.part, "table")
        ]

    def _read_sheets(self, xml: str) -> list[Sheet | None]:
        """Every tab in order; ``None`` for one that is no worksheet, such as a chart."""
        package = self.package
        parts = {link.id: link.target for link in package.relationships(self.part, "worksheet")}
        tags = b"<c ", b"<c>", b":c "
        self._check_size(sum(package.parts[part].count(tag) for part in parts.values() for tag in tags))
        strings = [
            rich_text(item)
            for part in package.related(self.part, "sharedStrings")
            for _, item in elements(self._well_formed(part), "si")
        ]
        tabs: list[Sheet | None] = []
        for tag, _ in elements(first_element(xml, "sheets")[1], "sheet"):
            part = next((parts.get(value) for key, value in tag.items() if key.endswith(":id")), None)
            tabs.append(Sheet(tag["name"], part, self._well_formed(part), strings, self.date1904) if part else None)
        return tabs

    def _check_size(self, count: int) -> None:
        if count > MAX_WORKBOOK_CELLS:
            raise InputError(
                f"'{self.name}' has {count:,} cells, past the limit of {MAX_WORKBOOK_CELLS:,}. "
                "Keep large tables in CSV or Parquet files, and give the functions their paths."
            )

    def _well_formed(self, part: str) -> str:
        """A part's text. Patterns would pass over a broken cell in silence, so a parser sees it first."""
        text = self.package.text(part)
        if "<!DOCTYPE" in text:
            raise ValueError("a workbook declares no document type")
        expat.ParserCreate().Parse(self.package.parts[part], True)
        return text


def _read_table(sheet: Sheet, part: str, xml: str) -> Table:
    tag, content = first_element(xml, "table")
    columns = [markup.read_text(markup.escape(column["name"])) for column, _ in elements(content, "tableColumn")]
    rows = int(tag.get("headerRowCount", 1)), int(tag.get("totalsRowCount", 0))
    return Table(tag["displayName"], sheet, part, Area.parse(tag["ref"]), columns, *rows)


def _with_columns(columns: re.Match[str], header: Sequence[str]) -> str:
    old = [match[0] for match in element_pattern("tableColumn").finditer(columns[2])]
    last_id = max(int(tag["id"]) for tag, _ in elements(columns[2], "tableColumn"))
    added = [f'<{markup.prefix_of(columns[0])}tableColumn id="{last_id + n + 1}"/>' for n in range(len(header))]
    named = (
        with_attribute(column, "name", markup.coded(label).replace("\n", "_x000a_"))
        for column, label in zip(old + added, header, strict=False)
    )
    return with_attribute(with_content(columns, "".join(named)), "count", str(len(header)))
