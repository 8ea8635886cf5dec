"""Small workbooks for tests, and ways to look into them that share no code with the engine."""

import shutil
import subprocess
import zipfile

import openpyxl
import pytest
import xlsxwriter

from xlsolv.headless import run_workbook
from xlsolv_workbooks.kit.formulas import stored

QUOTES = [[1, 0.021], [2, 0.022], [5, 0.025], [10, 0.029], [20, 0.032]]


class Plain(str):
    """A formula without array marks, written exactly as given."""


def write_book(path, cells, names=None, options=None, finish=None):
    """``cells`` maps an address such as ``B2`` or ``Data!B2`` to a value, rows, or a dynamic formula.

    An address such as ``B2:B4`` takes a legacy array formula.
    """
    book = xlsxwriter.Workbook(path, options or {})
    book.add_worksheet("Sheet1")
    for address, content in cells.items():
        sheet_name, _, cell = address.rpartition("!")
        sheet = book.get_worksheet_by_name(sheet_name or "Sheet1") or book.add_worksheet(sheet_name)
        if isinstance(content, list):
            top, left = xlsxwriter.utility.xl_cell_to_rowcol(cell)
            for i, row in enumerate(content):
                sheet.write_row(top + i, left, row)
        elif ":" in cell:
            sheet.write_array_formula(cell, stored(content))
        elif isinstance(content, str) and content.startswith("=") and not isinstance(content, Plain):
            sheet.write_dynamic_array_formula(f"{cell}:{cell}", stored(content))
        else:
            sheet.write(cell, str(content) if isinstance(content, Plain) else content)
    for name, formula in (names or {}).items():
        book.define_name(name, stored(formula))
    if finish:
        finish(book)
    book.close()
    return path


def run_cells(folder, cells, names=None, options=None, finish=None, **run):
    """The outcome of running such a workbook, and the values of its first sheet."""
    outcome = run_workbook(write_book(folder / "book.xlsx", cells, names, options, finish), **run)
    return outcome, saved(outcome.output)


def saved(path, sheet=None):
    book = openpyxl.load_workbook(path, data_only=True)
    return book[sheet] if sheet else book.worksheets[0]


def values(sheet, area):
    return [[cell.value for cell in row] for row in sheet[area]]


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def parts_but_the_audit(path):
    return {name: content for name, content in parts(path).items() if b"Audit trail from xlsolv" not in content}


def rewrite(path, part, old, new):
    contents = parts(path)
    assert old.encode() in contents[part]
    contents[part] = contents[part].replace(old.encode(), new.encode())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)


def through_libreoffice(path, folder):
    """The workbook as LibreOffice saves it, having calculated every formula that had no result."""
    if shutil.which("soffice") is None:
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "libreoffice", path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return folder / "libreoffice" / f"{path.stem}.xlsx"
