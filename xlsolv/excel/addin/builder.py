"""Building ``xlsolv.xlam``. The same functions, templates and interpreter give the same bytes."""

import importlib.metadata
import io
import re
import sys
import tempfile
import zipfile
from importlib import resources
from pathlib import Path
from xml.sax.saxutils import quoteattr

from pyopenvba import ExcelFile

from xlsolv import __version__
from xlsolv.errors import InputError
from xlsolv.excel.addin.function_help import categories, with_wizard_help
from xlsolv.excel.addin.project import build_mark, module_source, vba_project, wrapper
from xlsolv.excel.server import held_ranges
from xlsolv.excel.worker import WORKER_ARGUMENTS
from xlsolv.functions.registry import functions
from xlsolv.headless.templates import templates

ENTRY_MODULE = "xlsolv.excel.server.entry"
# One command for every workbook, and so one server. The DLL replaces $(CLSID); -I is as for a worker.
SERVER_ARGUMENTS = f"-I -c \"import {ENTRY_MODULE} as entry; entry.serve('$(CLSID)')\""
MAX_RANGE_CELLS = 5_000_000
"""Of a range that is handed to Python. Each copy on the way takes up to 24 bytes a cell inside Excel."""

_SHEET_MODULE = "XlsolvWindows"
_MODULES = ("XlsolvBridge", "XlsolvRanges", "XlsolvOrders", "XlsolvFollowing", "XlsolvLinks", "XlsolvRibbon")
_BLANK_TIP = "The template with its settings, for your own figures."
_RIBBON_PART = "customUI/customUI.xml"
_RIBBON_TYPE = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"


def build_addin(python: str | None = None) -> bytes:
    """The add-in that starts the interpreter ``python``: by default this one, without a console."""
    parts = _empty_addin()
    parts["xl/vbaProject.bin"] = vba_project(
        _modules(python or own_python()), module_source("AddinWorkbook"), [_SHEET_MODULE]
    )
    _edit(parts, "xl/worksheets/sheet1.xml", 'codeName="Sheet1"', f'codeName="{_SHEET_MODULE}"')
    parts[_RIBBON_PART] = _ribbon().encode()
    relationship = f'<Relationship Id="ribbon" Type="{_RIBBON_TYPE}" Target="{_RIBBON_PART}"/>'
    _edit(parts, "_rels/.rels", "(?=</Relationships>)", relationship)
    _edit(parts, "xl/workbook.xml", "<extLst>.*</extLst>", "")
    parts["xl/workbook.xml"] = with_wizard_help(parts["xl/workbook.xml"].decode()).encode()
    # Excel's list of add-ins shows the title and the description.
    about = f"<dc:title>xlsolv</dc:title><dc:description>Solvency II functions, version {__version__}</dc:description>"
    _edit(parts, "docProps/core.xml", "<dc:creator>.*(?=</cp:coreProperties>)", about)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            # Stored, since versions of zlib compress differently.
            archive.writestr(entry, part, zipfile.ZIP_STORED)
    return content.getvalue()


def own_python() -> str:
    """This installation's interpreter; on Windows the one that opens no console."""
    windowless = Path(sys.executable).with_name("pythonw.exe")
    return str(windowless) if windowless.exists() else sys.executable


def _empty_addin() -> dict[str, bytes]:
    """The parts of an empty add-in as Excel saves it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "empty.xlam"
        ExcelFile.create_new(path).close()
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}


def _edit(parts: dict[str, bytes], name: str, pattern: str, text: str) -> None:
    edited, count = re.subn(pattern, lambda _: text, parts[name].decode(), count=1)
    assert count == 1, f"{name} has no {pattern}"
    parts[name] = edited.encode()


def _modules(python: str) -> dict[str, str]:
    wrappers = [wrapper(function, "XlsolvCall") for function in functions().values()]
    return {
        "XlsolvFunctions": "\n".join(["Option Explicit\n", *wrappers]),
        "XlsolvSettings": _settings(python),
        _SHEET_MODULE: module_source(_SHEET_MODULE).replace("{xlwings}", importlib.metadata.version("xlwings")),
        **{name: module_source(name) for name in _MODULES},
    }


def _settings(python: str) -> str:
    # A bare or relative name would be looked for in the current folder, which may be a workbook's.
    if not re.match(r"[A-Za-z]:[\\/]|\\\\|/|%\w+%", python) or re.search(r'"|\$\(|[\x00-\x1f]', python):
        raise InputError(f"'{python}' cannot be started by the add-in. Give the full path of pythonw.exe, unquoted.")
    texts = {
        "BUILD": build_mark(),
        "ENTRY_MODULE": ENTRY_MODULE,
        "SERVER_ARGUMENTS": SERVER_ARGUMENTS,
        "WORKER_ARGUMENTS": " ".join(WORKER_ARGUMENTS),
    }
    lines = ["Option Explicit", "Option Private Module", ""]
    lines += [
        f'Public Const XLSOLV_{name} As String = "{text.replace(chr(34), 2 * chr(34))}"' for name, text in texts.items()
    ]
    lines += [f"Public Const XLSOLV_MAX_CELLS As Long = {MAX_RANGE_CELLS}"]
    lines += [f"Public Const XLSOLV_HELD_CELLS As Long = {held_ranges.MOST_CELLS}", ""]
    lines += ["Public Function XlsolvPythonSetting() As String", "    Dim spelled As String"]
    lines += [f"    spelled = spelled & {piece}" for piece in _spelled(python)]
    return "\n".join([*lines, "    XlsolvPythonSetting = spelled", "End Function"])


def _spelled(path: str) -> list[str]:
    """VBA expressions in ASCII that join into ``path``, whatever letters a user's name has."""
    pieces: list[str] = []
    for ascii_text, letter in re.findall(r"([ -~]{1,200})|(.)", path if path[0] == "/" else path.replace("/", "\\")):
        units = memoryview(letter.encode("utf-16-le")).cast("H")
        pieces += [f'"{ascii_text}"'] if ascii_text else [f"ChrW({unit})" for unit in units]
    return pieces


def _ribbon() -> str:
    new = [
        _button(f"xlsolvNew{number}", template.title, template.name, template.description or template.title)
        for number, template in enumerate(templates().values(), 1)
    ]
    blank = [
        _button(f"xlsolvBlank{number}", f"{template.title}, blank", f"blank:{template.name}", _BLANK_TIP)
        for number, template in enumerate(templates().values(), 1)
    ]
    insert = []
    for number, category in enumerate(categories(), 1):
        members = [function for function in functions().values() if function.category == category]
        insert.append(f'<menu id="xlsolvCategory{number}" label={_label(category)}>')
        insert += [*(_button(f"xlsolvInsert_{f.name}", f.name, f.name, f.help) for f in members), "</menu>"]
    source = (resources.files(__package__) / "ribbon.xml").read_text("utf-8")
    for place, controls in (("{templates}", new), ("{blanks}", blank), ("{functions}", insert)):
        source = source.replace(place, "\n".join(controls))
    return source


def _button(identifier: str, label: str, tag: str, tip: str) -> str:
    texts = f"label={_label(label)} tag={quoteattr(tag)} supertip={quoteattr(tip)}"
    return f'<button id="{identifier}" {texts} onAction="XlsolvOnButton"/>'


def _label(text: str) -> str:
    """A single ampersand would mark a shortcut key."""
    return quoteattr(text.replace("&", "&&"))
