"""Workbooks as openpyxl and XlsxWriter write them: no array marks, no shared formulas, no stored results."""

import openpyxl
import pytest

import xlsolv
from tests.headless.books import (
    QUOTES,
    Plain,
    parts,
    parts_but_the_audit,
    run_cells,
    saved,
    through_libreoffice,
    values,
)
from xlsolv.headless import run_workbook

CURVE = xlsolv.call("SW_CURVE", QUOTES, 0.033)


def run_plain(folder, cells):
    book = openpyxl.Workbook()
    for quote in QUOTES:
        book.active.append(quote)
    for address, content in cells.items():
        book.active[address] = content
    book.save(folder / "book.xlsx")
    outcome = run_workbook(folder / "book.xlsx")
    return outcome, saved(outcome.output)


def test_a_plain_call_that_gives_a_table_spills(tmp_path):
    cells = {
        "C1": "=VLOOKUP(30,D2:G151,2,FALSE)",
        "C2": "=INDEX(SW_CURVE(A1:B5,0.033),31,2)",
        "C3": '=SW_CURVE(A1:B5,0.033,,,"alpha")',
        "D1": "=SW_CURVE(A1:B5,0.033)",
        "I1": '=IFERROR(INDEX(SW_CURVE(A1:B5,0.033),0,2),"")',
    }
    outcome, sheet = run_plain(tmp_path, cells)
    assert (outcome.ok, outcome.warnings) == (True, [])
    assert values(sheet, "D1:G151") == CURVE
    assert sheet["C1"].value == sheet["C2"].value == sheet["I31"].value == CURVE[30][1]
    formulas = openpyxl.load_workbook(outcome.output).active
    assert (formulas["D1"].value.ref, formulas["C3"].value) == ("D1:G151", cells["C3"])
    again = run_workbook(outcome.output, tmp_path / "again.xlsx")
    assert parts_but_the_audit(again.output) == parts_but_the_audit(outcome.output)


def test_the_marks_of_the_spill_are_those_that_xlsxwriter_copies_from_excel(tmp_path):
    outcome, _ = run_plain(tmp_path, {"D1": "=SW_CURVE(A1:B5,0.033)"})
    ours = parts(outcome.output)
    (tmp_path / "other").mkdir()
    mixed, sheet = run_cells(
        tmp_path / "other", {"A1": QUOTES, "C1": "=SEQUENCE(2)", "D1": Plain("=SW_CURVE(A1:B5,0.033)")}
    )
    theirs = parts(mixed.output)
    assert values(sheet, "D1:G151") == CURVE
    assert ours["xl/metadata.xml"] == theirs["xl/metadata.xml"].replace(b"\r\n", b"\n")
    for package in (ours, theirs):
        assert b'<c r="D1" t="str" cm="1"><f t="array" ref="D1:G151">' in package["xl/worksheets/sheet1.xml"]
        assert package["[Content_Types].xml"].count(b"sheetMetadata+xml") == 1
        assert package["xl/_rels/workbook.xml.rels"].count(b'relationships/sheetMetadata" Target="metadata.xml"') == 1


def test_a_plain_call_without_room_fails_and_overwrites_nothing(tmp_path):
    outcome, sheet = run_plain(tmp_path, {"D1": "=SW_CURVE(A1:B5,0.033)", "E9": "mine"})
    (failure,) = outcome.failures
    assert (failure.code, sheet["E9"].value) == ("#SPILL!", "mine")
    assert "cannot spill over the content of E9" in failure.message


def test_an_array_formula_with_rows_to_spare_fails_only_where_they_are_read(tmp_path):
    cells = {"A1": QUOTES, "D1:G160": "=SW_CURVE(A1:B5,0.033)", "I1": Plain("=SUM(E1:E151)")}
    outcome, sheet = run_cells(tmp_path, cells)
    assert (outcome.ok, sheet["D152"].value) == (True, "#N/A")
    outcome, _ = run_cells(tmp_path, cells | {"I1": Plain("=SUM(E1:E160)")})
    assert [failure.cells for failure in outcome.failures] == [("Sheet1!I1",)]


def test_a_product_of_ranges_without_array_marks_is_as_in_excel_and_warns(tmp_path):
    outcome, sheet = run_plain(tmp_path, {"D2": "=SUM(A1:A5*B1:B5)", "E2": "=SUMPRODUCT(A1:A5*B1:B5)"})
    assert sheet["D2"].value == 2 * 0.022
    assert [warning.partition(",")[0] for warning in outcome.warnings] == ["Sheet!D2: this is not an array formula"]


def test_formulas_that_only_look_filled_down_keep_their_own_meaning(tmp_path):
    columns = {
        "D": ["=A1+A$1", "=A2+A$1", "=A3+A$2", "=A3+A$2"],
        "E": ["=A1*1", "=A2*2", "=A3*2", "=A5*2"],
        "F": ['=A1&"A1"', '=A2&"A2"', '=A3&"A2"', '=A4&"A2"'],
        "G": ["=SUM($A$1:A1)", "=SUM($A$1:A2)", "=SUM($A$1:A3)", "=SUM($A$2:A4)"],
    }
    cells = {f"{column}{row}": text for column, texts in columns.items() for row, text in enumerate(texts, 1)}
    _, sheet = run_plain(tmp_path, cells)
    assert values(sheet, "D1:G4") == [[2, 1, "1A1", 1], [3, 4, "2A2", 3], [7, 10, "5A2", 8], [7, 40, "10A2", 17]]


ROW_FORMULAS = (
    "=ROW()-10",
    "=IF(A{r}<=20,VLOOKUP(A{r},$A$1:$B$5,2),INDEX($B$1:$B$5,MATCH(MAX($A$1:$A$5),$A$1:$A$5,0)))",
    "=(1+B{r})^-A{r}",
    "=MIN(1,0.0005+0.00003*EXP(0.1*(40+A{r})))",
    "=PRODUCT(1-D{r},IF(A{r}=1,1,E{p}))",
    "=ROUND(1000*E{r}*1.02^INT((A{r}-1)/5),2)-IF(MOD(A{r},10)=0,250,0)",
    "=SUMPRODUCT(F{r}:F$50,C{r}:C$50)/C{r}",
    '=SUMIFS($F$11:$F$50,$A$11:$A$50,">"&A{r},$D$11:$D$50,"<0.05")+COUNTIF($F$11:$F$50,">="&F{r})',
    "=NPV(B{r},F{r}:F$50)+AVERAGE(OFFSET($F$11,0,0,A{r}))-PERCENTILE($F$11:$F$50,1-D{r})",
    "=IFERROR(LOOKUP(A{r}-3,$A$1:$A$5,$B$1:$B$5),-1)+YEARFRAC(DATE(2025,12,31),EOMONTH(DATE(2025,12,31),A{r}),1)",
    '=TEXT(B{r},"0.00%")&" "&CHOOSE(1+MOD(A{r},3),"a","b","c")&ROUND(C{r},4)',
)


@pytest.mark.slow
def test_a_cash_flow_model_agrees_with_libreoffice(tmp_path):
    cells = {
        f"{column}{row}": formula.format(r=row, p=row - 1)
        for column, formula in zip("ABCDEFGHIJK", ROW_FORMULAS, strict=True)
        for row in range(11, 51)
    }
    outcome, ours = run_plain(tmp_path, cells)
    theirs = saved(through_libreoffice(tmp_path / "book.xlsx", tmp_path))
    assert (outcome.ok, outcome.warnings) == (True, [])
    for address in cells:
        expected = theirs[address].value
        assert ours[address].value == (expected if isinstance(expected, str) else pytest.approx(expected, rel=1e-11))
