"""A copy of a workbook that LibreOffice 7.4 can calculate, and in which no formula has a result.

Calc has no spills, so each formula becomes an array formula of the size that ``xlsolv run`` gave it. A second formula
far to the right measures the size that Calc finds.
"""

import re
import zipfile
from xml.etree import ElementTree

from openpyxl.utils import absolute_coordinate, quote_sheetname
from openpyxl.worksheet.cell_range import CellRange

from tests.libreoffice.array_functions import ARRAY_FUNCTIONS
from tests.libreoffice.reading import MAIN, addresses
from xlsolv.functions.registry import functions

_TOKEN = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'|\{(?:"[^"]*"|[^}])*\}|[\w.]+\(?|.""", re.DOTALL)
GAP = "<#N/A>"
_MOST_TOKENS = 8000
# Column 1,001 lies between two of the results that the kit hides, which start in every hundredth column.
_SIZES_COLUMN = "ALM"


def size_cell(number):
    """Where the size of a sheet's formula with this number, from 0, is measured."""
    return f"{_SIZES_COLUMN}{number + 1}"


def translate_workbook(source, target, areas, inputs):
    """Write the copy. ``areas`` has those of each sheet, and ``inputs`` are numbers to type into named cells."""
    with zipfile.ZipFile(source) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    book = ElementTree.fromstring(parts["xl/workbook.xml"])
    names = {name.get("name"): name for name in book.iter(f"{MAIN}definedName")}
    typed = {_place(names[name].text, None): number for name, number in inputs.items()}
    for name in names.values():
        name.text = translate(name.text, None, areas)
    parts["xl/workbook.xml"] = ElementTree.tostring(book)
    for number, title in enumerate(areas, 1):
        sheet = ElementTree.fromstring(parts[part := f"xl/worksheets/sheet{number}.xml"])
        _translate_sheet(sheet, title, areas, typed)
        parts[part] = ElementTree.tostring(sheet)
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return target


def _translate_sheet(sheet, title, areas, typed):
    cells = {cell.get("r"): cell for cell in sheet.iter(f"{MAIN}c")}
    for (sheet_name, at), number in typed.items():
        if sheet_name == title:
            # What is typed replaces a link too.
            cells[at].attrib.pop("cm", None)
            cells[at][:] = cells[at].findall(f"{MAIN}v")
            cells[at][0].text = repr(number)
    formulas = {at: formula for at, cell in cells.items() if (formula := cell.find(f"{MAIN}f")) is not None}
    assert list(formulas) == list(areas[title])
    data = sheet.find(f"{MAIN}sheetData")
    rows = {int(row.get("r")): row for row in data}
    for number, (at, formula) in enumerate(formulas.items()):
        for filled in addresses(CellRange(formula.get("ref", at))):
            if filled in cells:
                cells[filled].attrib.pop("t", None)
                cells[filled][:] = cells[filled].findall(f"{MAIN}f")
        formula.text = translate(formula.text, title, areas)
        formula.attrib = {"t": "array", "ref": areas[title][at].coord}
        row = rows.setdefault(number + 1, ElementTree.Element(f"{MAIN}row", r=str(number + 1)))
        cell = ElementTree.SubElement(row, f"{MAIN}c", r=size_cell(number))
        size = ElementTree.SubElement(cell, f"{MAIN}f", t="array", ref=size_cell(number))
        size.text = f'org.xlsolv.Relay.value("size",IFERROR({formula.text},0))'
    data[:] = [rows[number] for number in sorted(rows)]


def _place(reference, own_sheet):
    sheet, _, cell = reference.rpartition("!")
    return sheet.strip("'").replace("''", "'") or own_sheet, cell.replace("$", "")


def translate(formula, sheet, areas):
    """A stored formula of ``sheet`` in terms that Calc knows."""
    bare = {}

    def call(stored_name, arguments):
        name = stored_name.removeprefix("_xlfn.").removeprefix("_xlws.")
        if name == "ANCHORARRAY":
            title, at = _place(arguments[0], sheet)
            return f"{quote_sheetname(title)}!{absolute_coordinate(areas[title][at].coord)}"
        if name == "XMATCH" and len(arguments) == 2:
            return _written("MATCH", [*arguments, "0"])
        if name not in ARRAY_FUNCTIONS and name not in functions():
            return _written(stored_name, arguments)
        relayed = [f'"{name}"', *(_passable(bare.get(argument, argument)) for argument in arguments)]
        if name in functions() and _gives_one_value(functions()[name], arguments):
            return _written("org.xlsolv.Relay.value", relayed)
        # Calc's comparisons and look-ups miss text that an add-in has put into an array, until it is joined anew.
        table = _written("org.xlsolv.Relay.table", relayed)
        bare[joined := f'IF(ISTEXT({table}),{table}&"",{table})'] = table
        return joined

    text = _rewritten(_rewritten(formula, _without_let), call)
    # Joining triples a call, and arithmetic has no need of it.
    for joined, table in reversed(bare.items()):
        for sign in "+-*/^":
            text = text.replace(sign + joined, sign + table).replace(joined + sign, table + sign)
    assert len(_TOKEN.findall(text)) < _MOST_TOKENS, f"written out, this is too long for Calc: {formula}"
    return text


def _rewritten(formula, call):
    """The formula with each call and bracket, from the innermost, replaced by ``call(name, arguments)``."""
    tokens = iter(_TOKEN.findall(formula))

    def arguments():
        texts = [""]
        for token in tokens:
            if token == ")":
                break
            if token == ",":
                texts.append("")
            else:
                texts[-1] += call(token[:-1], arguments()) if token.endswith("(") else token
        return texts

    return ",".join(arguments())


def _written(name, arguments):
    """Brackets round a single call are dropped."""
    text = ",".join(arguments)
    return text if not name and _rewritten(text, lambda *_: "()") == "()" else f"{name}({text})"


def _without_let(name, arguments):
    if name != "_xlfn.LET":
        return _written(name, arguments)
    *pairs, body = arguments
    for variable, value in reversed(list(zip(pairs[::2], pairs[1::2], strict=True))):
        body = "".join(f"({value})" if token == variable.strip() else token for token in _TOKEN.findall(body))
    return f"({body})"


def _passable(argument):
    """Calc hands an add-in no array that holds an error, so the gaps in a chart's data travel as text."""
    return f'_xlfn.IFNA({argument},"{GAP}")' if "NA()" in argument else argument


def _gives_one_value(function, arguments):
    """An add-in must declare whether it returns an array, and Calc treats an array of one cell unlike a value."""
    given = dict(zip((argument.name for argument in function.arguments), arguments, strict=False))
    return (given.get("output", "").strip(' "').lower() or function.default_output) in function.summary
