"""The buttons other than Run and Cancel, from the ribbon's callback to what the user sees."""

import datetime as dt
import re
from pathlib import Path

import openpyxl
import pytest

from tests.excel.simulated_excel import LOCAL_APP_DATA, NA, OMITTED, VALUE, ErrorCell
from tests.excel.vba_values import Thing, shown
from tests.headless.books import write_book
from xlsolv.errors import InputError
from xlsolv.excel.addin.project import build_mark
from xlsolv.excel.server import self_test, sheets
from xlsolv.excel.server.examples import example_sheet
from xlsolv.functions.arguments import prepare
from xlsolv.functions.registry import functions
from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.templates import templates
from xlsolv.runs.jobs import Job


def active_sheet(excel):
    return excel.application.active_book.active_sheet


def contents(excel):
    return excel.value(active_sheet(excel).vba_get("UsedRange").vba_get("Address"), active_sheet(excel))


def test_explain_gives_the_cause_the_doubt_or_the_source(excel):
    assert excel.enter("A1", "ECHO", "many") == VALUE
    assert excel.explain("A1").startswith("ECHO: values")
    excel.enter("A2", "ECHO", 1.0, 13.0)
    assert excel.explain("A2") == "This cell has no error.\n\nA doubt."
    excel.put("B1", [[VALUE], [ErrorCell("#NAME?")], [ErrorCell("#SPILL!")]])
    assert re.search(r"comes from another cell.*\[Book1]Sheet1!A1: ECHO: values", excel.explain("B1"), re.DOTALL)
    assert "press Relink" in excel.explain("B2")
    assert "cells in its way" in excel.explain("B3")
    excel.enter("A1", "ECHO", 1.0)
    assert "A1" not in excel.explain("B1")


def test_a_cell_behind_a_waiting_one_waits_too(excel):
    excel.enter("A1", "SLOW_SQUARE", 3.0)
    assert excel.enter("A2", "ECHO", excel.range("A1"), OMITTED) == NA
    assert "a calculation that is waiting: press Run workbook" in excel.explain("A2")
    excel.press("Runs")
    assert contents(excel)[1][2:8] == ["waiting", None, None, None, "Press Run.", "[Book1]Sheet1!A1"]


def test_import_writes_a_new_sheet_in_which_text_stays_text(excel, tmp_path):
    file = tmp_path / "Bestand [März].csv"
    file.write_text(
        "id;name;rate (%);start\n007;=1+1;2,5;31.12.2025\n010;'t Hart;3;01.02.2024\n011;@SUM(A1);;\n", "utf-8-sig"
    )
    excel.put("A1", [["mine"]])
    assert excel.press("Import file", str(file)) == ""
    assert active_sheet(excel).name == "Bestand  März"
    assert contents(excel) == [
        ["id", "name", "rate", "start"],
        ["007", "=1+1", 0.025, 46022],
        ["010", "'t Hart", 0.03, 45323],
        ["011", "@SUM(A1)", None, None],
    ]
    assert excel.range("D2:D3", active_sheet(excel)).vba_get("NumberFormat") == "yyyy-mm-dd"
    assert excel.value("A1") == "mine"

    excel.book.vba_set("Date1904", True)
    assert excel.press("Import file", str(file)) == ""
    assert (active_sheet(excel).name, contents(excel)[1][3]) == ("Sheet3", 46022 - 1462)
    assert excel.press("Import file", False) == ""


def test_import_asks_where_the_file_is_ambiguous(excel, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["maturity", "other"])
    for row in (["maturity", "rate"], [1, 2.5]):
        (book["Swaps"] if "Swaps" in book else book.create_sheet("Swaps")).append(row)
    book.save(file := tmp_path / "market.xlsx")
    excel.vba.answers += ["shet=Swaps", "sheet=Swaps; unit=pct"]
    questions = excel.press("Import file", str(file))
    assert "several sheets: Sheet, Swaps" in questions
    assert "Did you mean 'sheet'?" in questions
    assert contents(excel) == [["maturity", "rate"], [1, 0.025]]


def test_import_shows_its_doubts_and_can_be_repeated_with_options(excel, tmp_path):
    (file := tmp_path / "cities.csv").write_text("city,amount\nŁódź,1\n", "cp1250")
    excel.vba.answers.append("encoding=cp1250")
    assert "is not UTF-8" in excel.press("Import file", str(file))
    assert contents(excel)[1] == ["Łódź", 1]


def test_a_long_table_crosses_in_blocks_and_one_past_the_sheet_is_refused(monkeypatch):
    monkeypatch.setattr(sheets, "BLOCK_CELLS", 4)
    writer = sheets.SheetWriter()
    rows = [["a", dt.date(1899, 1, 1)], [1, dt.date(2025, 12, 31)], [True, 5.5], [NA, dt.date(2026, 1, 1)], [None]]
    orders = writer.fill(rows)
    assert [order.first for order in orders] == ["B1:B2", "B4", "A1:B2", "A3:B4", "A5:B5"]
    written = [row for order in orders[2:] for row in writer.block(int(order.other))]
    assert written == [["'a", "'1899-01-01"], [1, 46022], [True, 5.5], ["#N/A", 46023], ["", ""]]
    with pytest.raises(InputError, match="1,048,577 rows by 1 columns do not fit on a sheet"):
        writer.fill([[1]] * 1_048_577)


@pytest.mark.parametrize("name", sorted(templates(), key=lambda name: templates()[name].path.stat().st_size)[:1])
def test_new_from_template_saves_a_copy_and_never_overwrites(excel, tmp_path, name):
    template = templates()[name]
    target = tmp_path / "Solvabilité 2025.xlsm"
    assert excel.press(name, str(target)) == ""
    assert target.read_bytes() == template.path.read_bytes()
    assert excel.application.active_book.name == target.name
    assert "exists already" in excel.press(name, str(target))
    assert "is online" in excel.press(name, "https://example.invalid/a.xlsm")
    assert excel.press(name, False) == ""


def test_new_blank_saves_a_template_without_its_sample(excel, tmp_path):
    target = tmp_path / "mine.xlsm"
    assert excel.press("blank:credit", str(target)) == ""
    assert excel.application.active_book.name == target.name
    blank, sample = named_values(target), named_values(templates()["credit"].path)
    assert [row for row in blank["portfolio"] if any(row)] == sample["portfolio"][:1]
    assert blank["level"] == sample["level"]


def test_batch_run_recalculates_a_folder_in_the_background(excel, tmp_path):
    (folder := tmp_path / "Quartal 4").mkdir()
    for name, formula in (("good", "=SLOW_SQUARE(3)"), ("bad", "=SLOW_SQUARE(-3)")):
        book = openpyxl.Workbook()
        book.active["A1"] = formula
        book.save(folder / f"{name}.xlsx")
    assert excel.press("Batch run", str(folder)) == ""
    message = excel.finish()
    (target,) = folder.glob("xlsolv results *")
    assert message.startswith("1 of 2 workbooks ran without an error.")
    assert "bad.xlsx" in message
    assert excel.browsed == [str(target)]
    assert openpyxl.load_workbook(target / "good_results.xlsx", data_only=True).active["A1"].value == 9
    assert "Audit" in openpyxl.load_workbook(target / "good_results.xlsx").sheetnames
    assert "x is negative" in (target / "report.txt").read_text("utf-8")
    assert excel.press("Batch run", "") == ""


def squaring_book(path, x):
    cells = {"A1": [["Side", x], ["Area"]], "B2": "=SLOW_SQUARE(side)"}
    return str(write_book(path, cells, {"side": "=Sheet1!$B$1", "headline_area": "=Sheet1!$B$2"}))


def test_compare_walks_in_the_background_and_opens_the_result(excel, tmp_path):
    old, new = squaring_book(tmp_path / "Q3.xlsx", 3), squaring_book(tmp_path / "Q4 é.xlsx", 4)
    assert excel.press("Compare", False) + excel.press("Compare", old, False) == ""
    assert excel.press("Compare", old, new) == ""
    assert "saved without results" in excel.finish()
    (target,) = tmp_path.glob("Q4 é *_change.xlsx")
    assert excel.application.active_book.name == target.name
    assert named_values(target)["walk"][1:] == [["Q3.xlsx", 9], ["1. Sheet1", 7], ["Q4 é.xlsx", 16]]
    assert (
        "values copy" in excel.press("Compare", old, str(write_book(tmp_path / "v.xlsx", {"A1": 1}))) + excel.finish()
    )


def test_values_copy_takes_the_saved_workbook_and_refuses_unsaved_changes(excel, tmp_path):
    excel.book.path = ""
    assert excel.press("Values copy") == "Save the workbook first."
    source = squaring_book(tmp_path / "Q4.xlsx", 4)
    book = excel.application.vba_get("Workbooks").vba_get("Open", [source])
    book.vba_set("Saved", False)
    assert "Q4.xlsx has changes that are not saved" in excel.press("Values copy")
    assert "Q4.xlsx has changes that are not saved" in excel.press("Compare", source, source)
    book.vba_set("Saved", True)
    assert excel.press("Values copy") + excel.finish() == ""
    copy = openpyxl.load_workbook(tmp_path / excel.application.active_book.name)
    assert (copy.sheetnames, copy["Sheet1"]["B2"].value) == (["Sheet1", "Audit"], 16)


def test_relink_changes_only_links_to_another_copy(excel):
    own = rf"{LOCAL_APP_DATA}\xlsolv\xlsolv.xlam"
    assert excel.press("Relink") == "This workbook has no link to another copy of the add-in."
    excel.links += [r"C:\Users\colleague\XLSOLV.XLAM", r"S:\data\market.xlsx", own.upper()]
    assert excel.press("Relink").startswith("Changed 1 link")
    assert excel.links == [own, r"S:\data\market.xlsx", own.upper()]


def test_help_describes_every_function(excel):
    assert excel.press("Help") == ""
    page = Path(excel.browsed[0]).read_text("utf-8")
    for name, function in functions().items():
        assert f'<a href="#{name.lower()}">' in page
        assert f'<h2 id="{name.lower()}">{name}</h2>\n<p><code>={function.signature}</code>' in page


def test_relink_offers_to_mend_the_formulas_of_a_sheet_copied_from_a_template(excel, monkeypatch):
    excel.links.append(r"C:\Users\O'Neil\curves.xlsm")
    link = r"'C:\Users\O''Neil\curves.xlsm'!"
    kept = [f"={link}OWN_CURVE(1)", '="curves.xlsm!SW_CURVE("']
    formulas = [f"=2*{link}CURVE_SPOT({link}quotes,curves.xlsm!curve_spot(F1:G4,1))", *kept]
    holders = [Thing(RefersTo=formula) for formula in formulas]
    excel.book.vba_get("Names").vba_iterate = lambda: iter(holders)
    # pyOpenVBA's cells refuse a call into another workbook, so this one's text is kept beside it.
    excel.range("B2").vba_set("Formula", "=1")
    texts, spec = ["=1+curves.xlsm!CURVE_SPOT(F1:G4,5)"], excel.range("B2")._vba_members["formula2"]
    monkeypatch.setattr(spec, "getter", lambda cell: texts[-1])
    monkeypatch.setattr(spec, "setter", lambda cell, text: texts.append(text))
    excel.vba.answers += [7, 6]  # No, then Yes.
    assert "Formulas here call CURVE_SPOT in curves.xlsm." in excel.press("Relink")
    assert [holder.vba_get("RefersTo") for holder in holders] == formulas
    assert excel.press("Relink").endswith("Changed 2 formulas.")
    assert texts[1:] == ["=1+CURVE_SPOT(F1:G4,5)"]
    assert [holder.vba_get("RefersTo") for holder in holders] == [
        f"=2*CURVE_SPOT({link}quotes,curve_spot(F1:G4,1))",
        *kept,
    ]


def test_insert_function_writes_a_new_sheet_whose_inputs_can_be_typed_over(excel):
    excel.put("A1", [["mine"]])
    assert excel.press("CURVE_FORWARD") == ""
    (formula,) = excel.formulas
    assert (formula.sheet.name, excel.value("A1")) == ("CURVE_FORWARD", "mine")
    assert shown(formula.value) == pytest.approx((1.02863**10 / 1.02479**5) ** 0.2 - 1)
    formula.arguments[1].vba_set("Value2", 0.0)
    excel.calculate_sheet(formula.sheet)
    assert shown(formula.value) == pytest.approx(0.02863)


@pytest.mark.parametrize("name", functions())
def test_every_inserted_formula_is_the_functions_example_with_a_label_over_each_input(name, tmp_path, monkeypatch):
    monkeypatch.setenv("XLSOLV_CACHE", str(tmp_path))
    function, writer = functions()[name], sheets.SheetWriter()
    orders = example_sheet(function, writer, date1904=False)
    written = [row for order in orders if order.verb == "values" for row in writer.block(int(order.other))]
    rows = [[cell[1:] or None if isinstance(cell, str) else cell for cell in row] for row in written]
    (formula,) = (order for order in orders if order.verb == "formula")
    labels = {int(order.first[1:]) for order in orders if order.verb == "bold" and order.first[0] == "A"}
    cells, references = [], formula.other[len(name) + 2 : -1].split(",")
    for argument, reference in zip(function.arguments, references, strict=True):
        left, top, right, bottom = openpyxl.utils.range_boundaries(reference)
        assert rows[max(row for row in labels if row < top) - 1][0] == argument.name
        assert right < openpyxl.utils.range_boundaries(formula.first)[0]
        cells.append([row[left - 1 : right] for row in rows[top - 1 : bottom]])
    inserted = prepare(name, cells)
    # A file that an example writes may hold the time of writing.
    if not inserted.reading.files:
        assert inserted.key == prepare(name, function.example_arguments(tmp_path / "examples" / name)).key


def test_insert_function_makes_a_workbook_if_none_is_open(excel):
    excel.book.vba_get("Close", [False])
    assert excel.press("CURVE_SPOT") == ""
    assert active_sheet(excel).name == "CURVE_SPOT"


@pytest.mark.slow
def test_the_self_test_tries_a_template_a_crash_and_a_worker_and_notices_an_old_addin(excel):
    excel.list_addin()
    excel.enter("A1", "ECHO", 1.0)
    first_server = excel.server
    assert excel.press("Self-test") + excel.finish() == ""
    assert first_server.process.poll() == 1
    assert active_sheet(excel).name == "Self-test"
    results = dict(excel.value("A3:B7", active_sheet(excel)))
    # The server has the test pack, which this add-in was built without.
    assert results.pop("The add-in has Python's functions") == "FAILED"
    assert list(results.values()) == ["ok"] * 4
    assert len(shown(excel.formulas[-1].value)) == self_test.LONG == 70_000


def test_the_self_test_fails_without_a_templates_figure_or_a_new_server():
    writer = sheets.SheetWriter()
    host = self_test.Host(build_mark(), r"C:\xlsolv.xlam", "16.0", "Windows", -2146826259, self_test.THIS_SERVER)
    self_test.report(host, Job("a", "Self-test", 0.0, "done"), writer)
    assert [row[1] for row in writer.block(1)[2:7]] == ["'ok", "'ok", "'FAILED", "'FAILED", "'ok"]


@pytest.mark.slow
def test_the_self_tests_formulas_pass_in_another_spreadsheet_engine(tmp_path):
    import xlsxwriter

    writer = sheets.SheetWriter()
    host = self_test.Host(build_mark(), r"C:\xlsolv.xlam", "16.0", "Windows", 0.025, "another server")
    orders = self_test.report(host, Job("a", "Self-test", 0.0, "done"), writer)
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(writer.block(1)):
            for j, cell in enumerate(row):
                if cell != "":
                    (sheet.write_string if isinstance(cell, str) else sheet.write)(
                        i, j, cell[1:] if isinstance(cell, str) else cell
                    )
        sheet.write_column("P1", [term for (term,) in writer.block(2)])
        for verb, address, formula in orders:
            # A reference to two areas is Excel's alone; the add-in's side of it is tested with the cells.
            if verb == "formula":
                sheet.write_dynamic_array_formula(address, '="ok"' if "(F1:G3,F4:G4)" in formula else formula)
        book.define_name("checks", "=Sheet1!$A$2:$B$18")
    run_workbook(tmp_path / "in.xlsx", tmp_path / "out.xlsx")
    checks = dict(named_values(tmp_path / "out.xlsx")["checks"])
    assert checks == dict.fromkeys(checks, "ok")
    assert len(checks) == 17
