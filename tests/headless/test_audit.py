"""The audit sheet, read by openpyxl and checked against hashes taken here."""

import datetime as dt
import hashlib
import zipfile

import openpyxl
import pytest

import xlsolv
from tests.headless.books import QUOTES, parts, write_book
from xlsolv.errors import InputError
from xlsolv.functions import calls
from xlsolv.headless import named_values, run_folder, run_workbook
from xlsolv.headless.audit.trail import file_records
from xlsolv.runs.store import RunStore

CELLS = {"A1": [["maturity", "rate"], *QUOTES], "E1": 0.033, "F1": '=SW_CURVE(quotes,ufr,,,"alpha")'}
NAMES = {"quotes": "=Sheet1!$A$1:$B$6", "ufr": "=Sheet1!$E$1"}


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def audit(path, sheet="Audit"):
    return [[cell for cell in row if cell] for row in openpyxl.load_workbook(path)[sheet].values]


def row_of(rows, first):
    (row,) = (row for row in rows if row[:1] == [first])
    return row[1:]


@pytest.fixture
def swaps(tmp_path):
    (tmp_path / "swaps é.csv").write_text("maturity,rate\n1,0.02\n5,0.025\n20,0.03\n")
    return tmp_path / "swaps é.csv"


@pytest.mark.parametrize("values", [False, True])
def test_it_holds_the_version_the_time_the_files_and_what_was_set(tmp_path, swaps, values):
    (tmp_path / "spots.csv").write_text("maturity,spot\n1,0.02\n5,0.04\n")
    book = write_book(tmp_path / "a.xlsx", CELLS | {"G1": '=CURVE_SPOT("spots.csv",5)'}, NAMES)
    out = run_workbook(book, settings={"quotes": swaps, "ufr": "3.45%"}, values=values).output
    rows = audit(out)
    assert openpyxl.load_workbook(out).sheetnames == ["Sheet1", "Audit"]
    assert named_values(out).keys() == NAMES.keys()
    assert row_of(rows, "xlsolv version") == [xlsolv.__version__]
    time = dt.datetime.fromisoformat(row_of(rows, "Time of the run")[0].replace(" UTC", "Z"))
    assert abs(dt.datetime.now(dt.UTC) - time) < dt.timedelta(minutes=5)
    assert row_of(rows, "The workbook that was run") == ["a.xlsx", sha256(book), str(book)]
    assert row_of(rows, "Fed into quotes") == [swaps.name, sha256(swaps), str(swaps)]
    assert row_of(rows, "Read by a function")[:2] == ["spots.csv", sha256(tmp_path / "spots.csv")]
    assert (row_of(rows, "ufr")[1], row_of(rows, "quotes")[1]) == ("0.0345", f"3 rows from {swaps}")


def test_it_holds_the_key_of_each_long_calculation_whether_computed_or_found(tmp_path, long_calls):
    write_book(tmp_path / "a.xlsx", {"A1": "=SLOW_SQUARE(3)", "A2": "=SLOW_SQUARE(A1)", "A3": "=SLOW_SQUARE(3)"})
    for _ in range(2):
        rows = [row for row in audit(run_folder(tmp_path)[0].output) if row[:1] == ["SLOW_SQUARE"]]
        assert [row[1] for row in rows] == ["Sheet1!A1", "Sheet1!A2"]
        assert sorted(row[2] for row in rows) == sorted(RunStore().run_keys())


def test_a_later_run_keeps_where_a_table_came_from_until_it_is_edited(tmp_path, swaps):
    book, fed = write_book(tmp_path / "a.xlsx", CELLS, NAMES), sha256(swaps)
    first = run_workbook(book, settings={"quotes": swaps, "ufr": 0.04}).output
    swaps.write_text("since overwritten")
    saved_elsewhere = openpyxl.load_workbook(first)
    saved_elsewhere.save(first)
    second = run_workbook(run_workbook(first, settings={"UFR": 0.05}).output).output
    assert openpyxl.load_workbook(second).sheetnames == ["Sheet1", "Audit"]
    assert row_of(audit(second), "Fed into quotes")[:2] == [swaps.name, fed]
    assert [row[2] for row in audit(second) if row[:1] in (["ufr"], ["UFR"])] == ["0.05"]

    edited = openpyxl.load_workbook(second)
    edited["Sheet1"]["B3"] = 0.0251
    edited.save(second)
    for _ in range(2):
        second = run_workbook(second).output
        assert row_of(audit(second), "quotes")[1] == "Edited since it was set"
        assert "swaps" not in str(audit(second))
        assert fed not in str(audit(second))


def test_a_file_that_a_cell_points_at_has_its_present_hash(tmp_path):
    (spots := tmp_path / "spots.csv").write_text("maturity,spot\n1,0.02\n5,0.04\n")
    book = write_book(tmp_path / "a.xlsx", {"A1": "old.csv", "B1": "=CURVE_SPOT(file,5)"}, {"file": "=Sheet1!$A$1"})
    first = run_workbook(book, settings={"file": spots}).output
    spots.write_text("maturity,spot\n1,0.02\n5,0.05\n")
    assert [row[2] for row in audit(run_workbook(first).output) if "spots.csv" in row] == [sha256(spots)]


def test_a_file_that_changes_during_the_run_stops_it(tmp_path, monkeypatch):
    (spots := tmp_path / "spots.csv").write_text("maturity,spot\n1,0.02\n5,0.04\n")
    cells_of = calls.cells_of
    monkeypatch.setattr(calls, "cells_of", lambda *given: spots.write_text("changed") and cells_of(*given))
    with pytest.raises(InputError, match="changed during the run"):
        run_workbook(write_book(tmp_path / "a.xlsx", {"B1": '=CURVE_SPOT("spots.csv",5)'}))


def test_a_folder_is_hashed_by_its_content(tmp_path):
    (tmp_path / "sub").mkdir()
    files = [tmp_path / "a.txt", tmp_path / "sub" / "b.txt"]
    for file in files:
        file.write_text(file.name)
    folder, *members = file_records("Read", tmp_path)
    listing = f"{sha256(files[0])}  a.txt\n{sha256(files[1])}  sub/b.txt\n"
    assert folder.sha256 == hashlib.sha256(listing.encode()).hexdigest()
    assert [member.sha256 for member in members] == list(map(sha256, files))


def test_the_users_own_sheets_of_that_name_are_left_alone(tmp_path):
    def with_chart_tab(book):
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=AUDIT!$A$2:$A$3"})
        book.add_chartsheet("Audit 2").set_chart(chart)

    book = write_book(tmp_path / "a.xlsx", {"AUDIT!A1": [["Signed off"], [1], [2]]}, finish=with_chart_tab)
    out = run_workbook(run_workbook(book).output).output
    assert openpyxl.load_workbook(out).sheetnames == ["Sheet1", "AUDIT", "Audit 2", "Audit 3"]
    assert parts(out)["xl/worksheets/sheet2.xml"] == parts(book)["xl/worksheets/sheet2.xml"]


def test_a_renamed_trail_is_kept_and_still_tells_the_next_run(tmp_path, swaps):
    first = run_workbook(write_book(tmp_path / "a.xlsx", CELLS, NAMES), settings={"quotes": swaps}).output
    book = openpyxl.load_workbook(first)
    book["Audit"].title = "Audit Q3"
    book.save(first)
    second = run_workbook(first).output
    assert audit(second, "Audit Q3") == audit(first, "Audit Q3")
    assert row_of(audit(second), "Fed into quotes")[1] == sha256(swaps)


def test_text_that_was_set_stays_text(tmp_path):
    book = write_book(tmp_path / "a.xlsx", {"A1": "x"}, {"company": "=Sheet1!$A$1"})
    sheet = openpyxl.load_workbook(run_workbook(book, settings={"company": "=1+1 <&>"}).output)["Audit"]
    assert [cell.data_type for row in sheet for cell in row if cell.value == "=1+1 <&>"] == ["s"]


def test_a_strict_workbook_gets_a_strict_sheet(tmp_path):
    with zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as archive:
        for name, content in parts(write_book(tmp_path / "a.xlsx", {"A1": 1})).items():
            for kind, last in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")):
                usual = b"schemas.openxmlformats.org/%s/2006/%s" % (kind, last)
                content = content.replace(usual, b"purl.oclc.org/ooxml/%s/%s" % (kind, last))
            archive.writestr(name, content)
    written = b"".join(parts(run_workbook(tmp_path / "strict.xlsx").output).values())
    assert b"Audit trail" in written
    assert b"2006/main" not in written.replace(b"drawingml/2006/main", b"")
    assert b"officeDocument/2006/relationships" not in written
