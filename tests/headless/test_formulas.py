"""Excel's rules for formulas, with the results that its documentation gives."""

import datetime as dt

import pytest

import xlsolv
from tests.headless.books import QUOTES, Plain, rewrite, run_cells, saved, values, write_book
from xlsolv.headless import run_workbook

DATA = {"A1": [[3, "b", True], [1, "a", None], [2, "B", "x"]]}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=ISNUMBER(A1:B1)", [[True, False]]),
        ("=ROUND(A1:A2/3,1)", [[1], [0.3]]),
        ("=A1:A2*{1,10}", [[3, 30], [1, 10]]),
        ("=IFERROR(A1:A3+A1:A2,0)", [[6], [2], [0]]),
        ("=C1:C2", [[True], [0]]),
        ('=XLOOKUP({"a";"z"},B1:B3,A1:A3,"none")', [[1], ["none"]]),
        ('=XLOOKUP("b",B1:B3,A1:B3,,0,-1)', [[2, "B"]]),
        ("=XLOOKUP(2.5,A1:A3,B1:B3,,{0}+1)&XMATCH(2.5,A1:A3,-1)", [["b3"]]),
        ('=SUMIFS(A1:A3,B1:B3,{"a","b"})', [[1, 5]]),
        ("=INDEX(A1:B3,{3;1},{2,1})", [["B", 2], ["b", 3]]),
        ("=FILTER(A1:B3,A1:A3>1)", [[3, "b"], [2, "B"]]),
        ('=FILTER(A1:B3,A1:A3>9,"none")', [["none"]]),
        ("=SORT(A1:B3,1,-1)", [[3, "b"], [2, "B"], [1, "a"]]),
        ("=SORTBY(A1:A3,B1:B3,1,A1:A3,1)", [[1], [2], [3]]),
        ("=UNIQUE(B1:B3)", [["b"], ["a"]]),
        ("=UNIQUE(B1:B3,,TRUE)", [["a"]]),
        ("=TAKE(DROP(A1:C3,1,-1),-1)", [[2, "B"]]),
        ("=CHOOSECOLS(CHOOSEROWS(A1:C3,-1,1),2,1)", [["B", 2], ["b", 3]]),
        ('=IFNA(HSTACK(A1:A2,VSTACK(7,8,9)),"-")', [[3, 7], [1, 8], ["-", 9]]),
        ("=TOROW(B2:C3,1)", [["a", "B", "x"]]),
        ("=TRANSPOSE(SEQUENCE(2,2,0,5))", [[0, 10], [5, 15]]),
        ("=CHOOSE({1,2},A1:A2,B1:B2)", [[3, "b"], [1, "a"]]),
        ("=LET(x,A1:A3,n,ROWS(x),f,LAMBDA(y,y/n),f(SUM(x)))", [[2]]),
        ("=MAP(A1:A2,LAMBDA(x,MAX(x,2)))", [[3], [2]]),
        ("=BYROW(SEQUENCE(2,2),LAMBDA(r,SUM(r)))", [[3], [7]]),
        ("=BYCOL(SEQUENCE(2,2),LAMBDA(v,SUM(v)))", [[4, 6]]),
        ("=SCAN(0,A1:A3,LAMBDA(a,b,a+b))", [[3], [4], [6]]),
        ("=REDUCE(1,A1:A3,LAMBDA(a,b,a*b))", [[6]]),
        ("=MAKEARRAY(1,2,LAMBDA(i,j,i+j))", [[2, 3]]),
        ("=ROW(A2:A3)", [[2], [3]]),
        ('=SUM(A1:C3)&" "&SUM("4",TRUE)&" "&1E+21&" "&TRIM(" a  b ")', [["6 5 1E+21 a b"]]),
    ],
)
def test_dynamic_arrays(tmp_path, formula, expected):
    outcome, sheet = run_cells(tmp_path, DATA | {"E1": formula})
    assert outcome.failures == []
    assert [[v for v in row if v is not None] for row in values(sheet, "E1:H4") if row[0] is not None] == expected


def test_a_formula_without_array_marks_takes_the_cell_in_its_row(tmp_path):
    plain = {"E2": "=A1:A3*10", "F3": "=SUM(A1:A3*A1:A3)", "G2": "=SUMPRODUCT(A1:A3*A1:A3)", "H2": "=SUM(A1:B3 A2:C2)"}
    outcome, sheet = run_cells(tmp_path, DATA | {at: Plain(text) for at, text in (plain | {"E9": "=A1:A3"}).items()})
    assert [sheet[at].value for at in plain] == [10, 4, 14, 1]
    assert [(failure.cells, failure.code) for failure in outcome.failures] == [(("Sheet1!E9",), "#VALUE!")]


def test_legacy_arrays_keep_their_size_and_a_cut_table_is_said(tmp_path):
    cells = DATA | {"E1:F4": "=A1:A3*2", "H1": QUOTES, "K1:L3": "=SW_CURVE(H1:I5,0.033)", "N1": Plain("=F2")}
    outcome, sheet = run_cells(tmp_path, cells)
    assert values(sheet, "E1:F4") == [[6, 6], [2, 2], [4, 4], ["#N/A", "#N/A"]]
    assert sheet["N1"].value == 2
    assert [sheet["K3"].value, sheet["K4"].value] == [2, None]
    assert "151 rows by 4 columns, but only K1:L3 shows it" in outcome.warnings[0]


def test_shared_formulas_move_with_their_cell(tmp_path):
    path = write_book(tmp_path / "a.xlsx", DATA | {f"E{row}": Plain(f"={row}") for row in (1, 2, 3)})
    part = "xl/worksheets/sheet1.xml"
    rewrite(path, part, "<f>1</f>", '<f t="shared" ref="E1:E3" si="0">SUM(A$1:A1)+$A$1&amp;" A1"</f>')
    for row in (2, 3):
        rewrite(path, part, f"<f>{row}</f>", '<f t="shared" si="0"/>')
    assert values(saved(run_workbook(path).output), "E1:E3") == [["6 A1"], ["7 A1"], ["9 A1"]]


def test_names_tables_and_sheets(tmp_path):
    def add_table(book):
        columns = [{"header": "term"}, {"header": "rate [%]"}, {"header": "twice", "formula": "=[@term]*2"}]
        book.add_worksheet("T").add_table("A1:C3", {"name": "Rates", "columns": columns, "data": [[1, 2], [3, 4]]})

    names = {"k": "=Sheet1!$A$1", "Sheet1!k": "=100", "twice": "=LAMBDA(x,2*x)", "left": "=Sheet1!XFD1"}
    formulas = [
        "=k", "='It''s 2'!B1", "=twice(4)", "=left", "=SUM(Rates[rate '[%']])", "=ROWS(Rates[#All])",
        "=SUM(Rates[[term]:[twice]])", "=SUM('Sheet1:It''s 2'!A1)",
    ]  # fmt: skip
    cells = DATA | {"It's 2!A1": 5, "It's 2!B1": "=k", "D4": 7} | {f"E{i}": f for i, f in enumerate(formulas, 1)}
    outcome, sheet = run_cells(tmp_path, cells, names, finish=add_table)
    assert outcome.failures == []
    assert [value for (value,) in values(sheet, "E1:E8")] == [100, 3, 8, 7, 6, 3, 18, 8]


@pytest.mark.parametrize(
    "prefix", ["", "[1]!", "_xll.", "_xludf.", "xlsolv.xlam!", "'C:\\Add ins\\xlsolv.xlam'!", "[12]!_xludf."]
)
def test_a_function_is_found_however_excel_stored_it(tmp_path, prefix):
    _, sheet = run_cells(tmp_path, {"A1": QUOTES, "D1": Plain(f'={prefix}sw_curve(A1:B5,3.3%,,,"alpha")')})
    assert sheet["D1"].value == xlsolv.call("SW_CURVE", QUOTES, 0.033, None, None, "alpha")


def test_a_skipped_or_blank_argument_is_not_zero(tmp_path):
    outcome, _ = run_cells(tmp_path, {"A1": QUOTES, "D1": "=SW_CURVE(A1:B5,,0)", "J1": "=SW_CURVE(A1:B5,A9)"})
    (failure,) = outcome.failures
    assert failure.cells == ("Sheet1!D1", "Sheet1!J1")
    assert failure.message.startswith("SW_CURVE: ufr:")


@pytest.mark.parametrize("date1904", [False, True])
def test_dates_come_out_as_dates(tmp_path, date1904):
    (tmp_path / "days.csv").write_text("date,close\n2025-12-30,1.5\n2025-12-31,2.5\n")
    cells = {
        "A1": '=READ_FILE("days.csv")',
        "D1": '=YEAR(A3)&TEXT(EOMONTH(A3,2)," d mmm")',
        "D2": "=A3=DATE(2025,12,31)",
    }
    _, sheet = run_cells(tmp_path, cells, options={"date_1904": date1904})
    assert values(sheet, "A3:B3") == [[dt.datetime(2025, 12, 31), 2.5]]
    assert values(sheet, "D1:D2") == [["2025 28 Feb"], [True]]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("=IFERROR(BESSELJ(1,2),0)", "BESSELJ is neither a function of xlsolv nor"),
        ("=IFERROR(SW_CURV(1),0)", "Did you mean SW_CURVE?"),
        ("=IFERROR(INDEX(A1:B2,1,1,1),0)", "INDEX with this number of arguments"),
        ('=IFERROR(TEXT(1.5,"# ?/?"),0)', "TEXT with the format"),
        ('=IFERROR("03/04/2025"+1,0)', "regional settings"),
        ("=IFERROR([1]Rates!A1,0)", "reads another workbook"),
        ("=IFERROR(SUM((A1,A2)),0)", "cannot be read"),
        ("=IFERROR(ROWS(SEQUENCE(1E+9)),0)", "past the limit"),
        ("=IFERROR(E2,0)", "depends on itself"),
    ],
)
def test_what_cannot_be_calculated_is_never_hidden(tmp_path, formula, message):
    path = write_book(tmp_path / "a.xlsx", {"E1": Plain("=123"), "E2": Plain("=IF(ISERROR(E1),0,1)")})
    rewrite(path, "xl/worksheets/sheet1.xml", "<f>123", "<f>" + formula[1:])
    outcome = run_workbook(path)
    (failure,) = outcome.failures
    assert message in failure.message
    assert {*failure.cells, *failure.knock_on} == {"Sheet1!E1", "Sheet1!E2"}
    assert saved(outcome.output)["E2"].data_type == "e"


def test_a_result_that_excel_saved_is_kept_until_its_inputs_change(tmp_path):
    def as_excel_saves(book):
        book.calc_on_load = False
        book.worksheets()[0].write_formula("B1", "=BESSELJ(A2,1)", None, 0.44)
        book.worksheets()[0].write_formula("A2", "=A1/2", None, 1)

    cells, names = {"A1": 2, "C1": Plain("=B1*2")}, {"x": "=Sheet1!$A$1"}
    outcome, sheet = run_cells(tmp_path, cells, names, finish=as_excel_saves)
    assert sheet["C1"].value == 0.88
    assert "the result that Excel saved is kept" in outcome.warnings[0]
    outcome, sheet = run_cells(tmp_path, cells, names, finish=as_excel_saves, settings={"x": "4"})
    assert sheet["C1"].value == "#NAME?"
    assert not outcome.ok


def test_failures_are_listed_by_their_cause(tmp_path):
    cells = {"A1": QUOTES, "B3": Plain("=1/0"), "D1": "=SW_CURVE(A1:B5,0.033)", "J1": "=SUM(D1#)", "K1": "=NA()"}
    cells |= {"L1": "=CURVE_SPOT(D1#,5)", "M1": '=IFERROR(SW_CURVE(1,2),"none")'}
    outcome, sheet = run_cells(tmp_path, cells)
    division, curve = sorted(outcome.failures, key=lambda failure: failure.cells)
    assert (division.cells, division.code) == (("Sheet1!B3",), "#DIV/0!")
    assert (curve.cells, curve.knock_on) == (("Sheet1!D1",), ("Sheet1!J1", "Sheet1!L1"))
    assert "quotes, row 3" in curve.message
    assert [sheet[at].value for at in ("D1", "K1", "M1")] == ["#VALUE!", "#N/A", "none"]


def test_a_long_chain_needs_no_deep_stack(tmp_path):
    cells = {f"A{row}": Plain(f"=A{row + 1}+1") for row in range(1, 3000)}
    assert run_cells(tmp_path, cells)[1]["A1"].value == 2999


def test_an_output_that_does_not_exist_leaves_the_others_alone(tmp_path):
    call = '=IFERROR(CREDIT_VAR(A1:C2,,"{}","rho=0.2"),"none")'
    cells = {"A1": [["exposure", "pd", "lgd"], [100, 0.01, 0.4]], "E1": call.format("var_low")}
    _, sheet = run_cells(tmp_path, cells | {"E2": call.format("expected_loss")})
    assert values(sheet, "E1:E2") == [["none"], [pytest.approx(0.4)]]


def test_a_doubt_that_several_functions_raise_is_printed_once(tmp_path):
    table = [["maturity", "spot", "colour"], [1, 0.02, "red"], [5, 0.03, "blue"]]
    outcome, _ = run_cells(tmp_path, {"A1": table, "E1": "=CURVE_SPOT(A1:C3,2)", "E2": "=CURVE_FORWARD(A1:C3,1,2)"})
    (warning,) = outcome.warnings
    assert warning.startswith("Sheet1!E1: CURVE_SPOT: ")
    assert warning.endswith(" (Also in Sheet1!E2.)")
