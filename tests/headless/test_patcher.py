"""Seeded edits of workbooks saved by Excel, LibreOffice and XlsxWriter, read back by other libraries."""

import random
import re
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from tests.headless.books import (
    QUOTES,
    Plain,
    parts,
    parts_but_the_audit,
    rewrite,
    saved,
    through_libreoffice,
    write_book,
)
from xlsolv.errors import InputError
from xlsolv.headless import run_workbook
from xlsolv.headless.files import workbook
from xlsolv.headless.files.workbook import Workbook

TEXTS = [
    "=1+1", "+cmd|' /C calc'!A0", "-2", "@SUM(A1)", '"quoted"', "it's", "</t></is></c><c><f>1</f></c>", "&amp; & <b>",
    "]]>", " padded ", "two\nlines", "tab\t", "Zürich €  東京 🙂", "\\1 \\g<0>", "_x0041_", "bell\x07",
]  # fmt: skip


def dressed_book(path):
    def dress(book):
        sheet, chart = book.worksheets()[0], book.add_chart({"type": "scatter"})
        chart.add_series({"categories": "=Sheet1!$A$1:$A$5", "values": "=Sheet1!$B$1:$B$5"})
        sheet.insert_chart("H1", chart)
        sheet.write_comment("A1", "Checked")
        sheet.insert_textbox("H20", "A note")
        sheet.add_sparkline("F1", {"range": "B1:B5"})
        sheet.conditional_format("B1:B5", {"type": "data_bar"})
        sheet.write_rich_string("F3", "in ", book.add_format({"bold": True}), "bold")
        sheet.set_row(9, 30, book.add_format({"italic": True}))
        book.add_chartsheet("Picture").set_chart(chart := book.add_chart({"type": "line"}))
        chart.add_series({"values": "=Sheet1!$B$1:$B$5"})

    cells = {"A1": QUOTES, "D1": Plain("=SUM(B1:B5)"), "D2": Plain('="a"&"<b"'), "Other!C3": "text"}
    return write_book(path, cells, {"quotes": "=Sheet1!$A$1:$B$5"}, finish=dress)


def cells_of(path, sheet):
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    return {(i, j): cell for i, row in enumerate(rows, 1) for j, cell in enumerate(row, 1) if cell != ""}


def check_random_edits(path, folder, seed):
    rng, book, before = random.Random(seed), Workbook.open(path), parts(path)
    sheet = rng.choice([sheet for sheet in book.sheets if sheet.cells])
    expected = cells_of(path, sheet.name)
    used, formulas = sorted(sheet.cells), sheet.formulas()
    for _ in range(60):
        position = rng.choice([rng.choice(used), (rng.randint(1, 400), rng.randint(1, 90))])
        if position in formulas:
            continue
        value = rng.choice([rng.choice(TEXTS), rng.uniform(-1, 1) * 10 ** rng.randint(-300, 300), True, None])
        sheet.set_constant(position, value)
        sheet.edit(position).style = 0
        expected[position] = value
    (folder / "edited.xlsx").write_bytes(book.to_bytes())
    after = parts(folder / "edited.xlsx")
    assert cells_of(folder / "edited.xlsx", sheet.name) == {at: v for at, v in expected.items() if v is not None}
    bookkeeping = {"xl/calcChain.xml", "[Content_Types].xml", "xl/_rels/workbook.xml.rels"}
    changed = {part for part in before if before[part] != after.get(part)}
    assert changed == {sheet.part} | (bookkeeping if "xl/calcChain.xml" in before else set())
    old, new = (ElementTree.fromstring(contents[sheet.part]) for contents in (before, after))
    assert [f.text for f in old.iterfind(".//{*}c/{*}f")] == [f.text for f in new.iterfind(".//{*}c/{*}f")]
    assert before[sheet.part].partition(b"</sheetData>")[2] == after[sheet.part].partition(b"</sheetData>")[2]
    # Excel refuses rows or cells that are out of order.
    addresses = [re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r")).groups() for cell in new.iterfind(".//{*}row/{*}c")]
    order = [(int(row), len(column), column) for column, row in addresses]
    assert order == sorted(set(order))


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        *[("03_eusa.xlsx", seed) for seed in range(3)],
        *[("EIOPA_RFR_20151231_VA_portfolios.xlsx", seed) for seed in range(2)],
        pytest.param("EIOPA_RFR_20221231_Qb_SW.xlsx", 0, marks=pytest.mark.slow),
        pytest.param("EIOPA_RFR_20221231_Term_Structures.xlsx", 0, marks=pytest.mark.slow),
    ],
)
def test_edits_of_workbooks_saved_by_excel(reference_dir, tmp_path, name, seed):
    check_random_edits(reference_dir / "data" / "original" / name, tmp_path, seed)


@pytest.mark.parametrize("seed", range(10))
def test_edits_of_a_workbook_with_drawings(tmp_path, seed):
    check_random_edits(dressed_book(tmp_path / "a.xlsx"), tmp_path, seed)


@pytest.mark.slow
def test_a_workbook_saved_by_libreoffice(tmp_path):
    path = through_libreoffice(dressed_book(tmp_path / "a.xlsx"), tmp_path)
    for seed in range(20):
        check_random_edits(path, tmp_path, seed)
    (tmp_path / "q.csv").write_text("1,1%\n2,2%\n")
    assert saved(run_workbook(path, settings={"quotes": tmp_path / "q.csv"}).output)["D1"].value == 0.03


def test_a_run_changes_only_what_it_calculates_and_a_second_run_nothing(tmp_path):
    path = dressed_book(tmp_path / "a.xlsx")
    original = path.read_bytes()
    first = run_workbook(path).output
    assert path.read_bytes() == original
    kept = parts_but_the_audit(first)
    assert list(kept) == list(parts(path))
    naming_the_audit = {"[Content_Types].xml", "xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml"}
    changed = {part for part, content in kept.items() if content != parts(path)[part]}
    assert changed == {"xl/worksheets/sheet1.xml", *naming_the_audit}
    assert parts_but_the_audit(run_workbook(first).output) == kept


def test_prefixes_and_cells_without_addresses(tmp_path):
    path = write_book(tmp_path / "a.xlsx", {"A1": 1}, {"x": "=Sheet1!$A$1"})
    xml = """<x:worksheet xmlns:x='http://schemas.openxmlformats.org/spreadsheetml/2006/main'><x:sheetData>
        <x:row><x:c><x:v>1</x:v></x:c> <x:c t='inlineStr'><x:is><x:t>a&#38;b</x:t></x:is></x:c></x:row>
        <x:row><x:c/><x:c><x:f>B1&amp;A1</x:f></x:c></x:row></x:sheetData></x:worksheet>"""
    rewrite(path, "xl/worksheets/sheet1.xml", parts(path)["xl/worksheets/sheet1.xml"].decode(), xml)
    assert saved(run_workbook(path, settings={"x": "7"}).output)["B2"].value == "a&b7"


@pytest.mark.parametrize("seed", range(25))
def test_a_damaged_file_is_refused_or_read_whole(tmp_path, seed):
    rng, path = random.Random(seed), dressed_book(tmp_path / "a.xlsx")
    if seed % 2:
        content = bytearray(path.read_bytes())
        content[rng.randrange(len(content))] ^= 0xFF
        path.write_bytes(content[: rng.choice([len(content), rng.randrange(len(content))])])
    else:
        part = rng.choice(["xl/workbook.xml", "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"])
        xml = parts(path)[part].decode()
        rewrite(path, part, xml, xml[: rng.randrange(len(xml))])
    try:
        output = run_workbook(path).output
    except InputError as error:
        message, output = str(error), None
    assert saved(output)["D1"].value == 0.129 if output else "damaged" in message
    assert len(list(tmp_path.iterdir())) == 1 + bool(output)


def test_too_many_cells_are_refused_before_they_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_CELLS", 9)
    with pytest.raises(InputError, match="has 10 cells, past the limit of 9"):
        run_workbook(write_book(tmp_path / "a.xlsx", {"A1": QUOTES}))


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        ("xl/worksheets/sheet1.xml", 'ref="A1:A2">', 'ref="A1:XFD1048576">', "past the limit"),
        ("xl/workbook.xml", "<calcPr ", '<calcPr fullPrecision="0" ', "precision as displayed"),
        ("xl/workbook.xml", "<workbook ", '<!DOCTYPE w [<!ENTITY a "b">]><workbook ', "damaged"),
    ],
)
def test_workbooks_that_are_refused(tmp_path, part, old, new, message):
    path = write_book(tmp_path / "a.xlsx", {"A1:A2": "=1"})
    rewrite(path, part, old, new)
    with pytest.raises(InputError, match=message):
        run_workbook(path)
