"""The analysis of change, on workbooks small enough to work out by hand."""

import random
import shutil

import openpyxl
import pytest

from tests.headless.books import Plain, parts, rewrite, write_book
from tests.headless.test_progress import reports_of
from xlsolv.cli.main import main
from xlsolv.errors import InputError
from xlsolv.headless import compare_workbooks, named_values, run_workbook
from xlsolv.headless.comparison.printing import Amounts
from xlsolv.headless.templates import find_template
from xlsolv.runs.store import RunStore

GROUPS = [["name", "group"], ["price", "Market"], ["holdings", "Assets"], ["debt", "Figures"], ["scr", "Figures"]]


@pytest.fixture
def closing(tmp_path):
    """Own funds are price * sum of holdings - debt. Returns the output of a run, or with ``run=False`` the input."""

    def make(name, price=2, holdings=(10, 20), debt=5, scr=50, *, cells=(), groups=GROUPS, run=True, finish=None):
        last = len(holdings) + 1
        content = {
            "A1": [["Own funds"], ["Ratio"], ["Verdict"]],
            "B1": Plain(f"=price*SUM(Holdings!A2:A{last})-debt+Other!B1"),
            "B2": Plain("=B1/scr"),
            "B3": Plain('=IF(B2>1.5,"strong","weak")'),
            "Other!A1": [["Adjustment", 0], [price], [debt], [scr]],
            "Holdings!A1": [["units"], *([units] for units in holdings)],
        }
        names = {"price": "=Other!$A$2", "debt": "=Other!$A$3", "scr": "=Other!$A$4"}
        names |= {f"headline_{key}": f"=Sheet1!$B${row}" for row, key in enumerate(["funds", "ratio", "verdict"], 1)}
        names["holdings"] = f"=Holdings!$A$1:$A${last}"
        if groups:
            content["Groups!A1"], names["input_groups"] = groups, f"=Groups!$A$1:$B${len(groups)}"
        (path := tmp_path / f"{name}.xlsx").parent.mkdir(exist_ok=True)
        source = write_book(path.with_stem("source") if run else path, content | dict(cells), names, finish=finish)
        return run_workbook(source, path).output if run else source

    return make


def steps(old, new):
    """Each step's effect on the own funds."""
    walk = compare_workbooks(old, new).walk
    effects = Amounts(walk.levels("funds"), 0, "").effects
    return dict(zip((step.name for step in walk.steps), effects, strict=True))


def text(old, new):
    return "\n".join(compare_workbooks(old, new).lines())


def test_the_command_prints_the_walk_and_writes_its_table_and_charts(closing, capsys):
    old, new = closing("q3"), closing("q4", price=3, holdings=(10, 20, 4), scr=40)
    before = old.read_bytes(), new.read_bytes()
    assert main(["compare", str(old), str(new)]) == 0
    assert (old.read_bytes(), new.read_bytes()) == before
    printed = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert printed[2:8] == [
        "Own funds",
        "q3.xlsx 55",
        "1. Market +30",
        "2. Assets +12",
        "3. Figures 0",
        "q4.xlsx 97",
    ]
    assert {"price: 2 -> 3", "scr: 50 -> 40", "holdings: 2 rows -> 3 rows"} <= set(printed)
    out = new.with_name("q4_change.xlsx")
    header, *rows = named_values(out)["walk"]
    assert header == ["Step", "Own funds", "Ratio", "Verdict"]
    assert [row[2] for row in rows] == pytest.approx([1.1, 0.6, 0.24, 97 / 40 - 97 / 50, 97 / 40])
    assert [row[3] for row in rows] == ["weak", "becomes strong", "-", "-", "strong"]
    assert openpyxl.load_workbook(out).sheetnames == ["Walk", "Changes", "Chart data", "Audit"]
    assert sum("charts/chart" in part for part in parts(out)) == 2


@pytest.mark.parametrize("seed", range(6))
def test_each_step_is_the_formula_with_the_inputs_so_far_and_the_bars_span_it(closing, seed):
    rng = random.Random(seed)
    a, b = ([rng.uniform(-2, 3), rng.sample(range(50), rng.randint(1, 6)), rng.uniform(0, 90)] for _ in "ab")
    levels = [price * sum(units) - debt for price, units, debt in (b[:n] + a[n:] for n in range(4))]
    comparison = compare_workbooks(closing("old", *a), closing("new", *b))
    assert comparison.walk.levels("funds") == pytest.approx(levels)
    header, *rows = openpyxl.load_workbook(comparison.output)["Chart data"].values
    for row, ends in zip(rows, zip([0, *levels[:-1], 0], [*levels, levels[-1]], strict=True), strict=True):
        stacked, seen = {True: 0.0, False: 0.0}, []
        for name, height in zip(header[1 : header.index("Top")], row[1:], strict=False):
            if height:
                seen += [stacked[height > 0], stacked[height > 0] + height] * (name != "Hidden")
                stacked[height > 0] += height
        assert (min(seen), max(seen)) == pytest.approx(sorted(ends))


def test_the_printed_effects_add_up_to_the_last_digit():
    assert Amounts([1.004, 1.008, 1.012, 1.016], 0, "%").texts() == ["100%", "+1%", "0", "+1%", "102%"]


def test_equal_workbooks_have_no_step(closing):
    assert "Nothing differs" in text(closing("old"), closing("new"))


def test_unchanged_groups_and_stored_runs_cost_nothing_and_the_bar_moves_forward(closing, long_calls):
    cells = {"B1": Plain("=SLOW_SQUARE(price)+SLOW_SQUARE(debt+price)"), "D1": Plain("=SLOW_SQUARE(100*price+debt)")}
    old, new = closing("old", cells=cells), closing("new", price=3, debt=6, cells=cells)
    stored = set(RunStore().run_keys())
    reports_of(lambda: compare_workbooks(old, new))
    assert len(set(RunStore().run_keys()) - stored) == 1  # The square of 8. No headline needs D1.
    assert steps(old, new) == {"Market": 9 + 64 - 4 - 49, "Figures": 81 - 64}
    assert "Unchanged: Assets" in text(old, new)


@pytest.mark.parametrize("otherwise", ["1/0", '"dates disagree"'])
def test_a_step_that_cannot_be_calculated_is_merged_with_the_next(closing, otherwise):
    cells = {"B1": Plain(f"=IF(COUNT(holdings)=price,price*SUM(holdings)-debt,{otherwise})")}
    old, new = closing("old", cells=cells), closing("new", 3, (1, 2, 3), 7, cells=cells)
    assert steps(old, new) == {"Market + Assets": 18 - 60, "Figures": -2}
    assert "'Market' cannot be calculated alone" in text(old, new)


def test_so_is_one_whose_error_the_workbook_hides(closing):
    cells = {"D1": Plain("=1/(COUNT(holdings)=price)"), "B1": Plain("=IFERROR(D1*price,0)")}
    assert steps(closing("old", cells=cells), closing("new", 3, (1, 2, 3), cells=cells)) == {"Market + Assets": 1}


def test_a_warning_that_only_a_step_raises_is_shown_with_it(closing):
    table = [["maturity", "spot", "colour"], [1, 0.02, "red"], [5, 0.03, "blue"]]
    cells = {"F1": table, "B1": "=price+CURVE_SPOT(IF(price*debt=15,F1:H3,F1:G3),2)"}
    first, second = compare_workbooks(closing("old", cells=cells), closing("new", 3, debt=6, cells=cells)).walk.steps
    assert "colour" in first.remarks[0]
    assert not second.remarks


def test_an_edited_formula_and_a_cell_without_a_name_are_steps(closing):
    old = closing("old")
    new = closing("new", price=3, cells={"B1": Plain("=price*SUM(Holdings!A2:A3)-2*debt+Other!B1"), "Other!B1": 7})
    assert steps(old, new) == {"Formulas and layout": -5, "Market": 30, "Other cells on Other": 7}
    assert "Sheet1!B1 (Own funds): =price*SUM(Holdings!A2:A3)-debt+Other!B1 -> =price" in text(old, new)
    assert "Other!B1 (Adjustment): 0 -> 7" in text(old, new)
    assert steps(old, closing("typed over", cells={"B1": 60})) == {"Formulas and layout": 5}


def test_a_difference_in_no_cell_is_a_step_too(closing):
    cells = {"B1": Plain("=price*SUM(First:Last!A1)")}
    old = closing("old", cells=cells | {"First!A1": 1, "Last!A1": 2, "Extra!A1": 10})
    new = closing("new", price=3, cells=cells | {"First!A1": 1, "Extra!A1": 10, "Last!A1": 2})
    assert steps(old, new) == {"Other differences between the workbooks": 20, "Market": 13}


def test_without_recorded_groups_the_sheets_are_the_groups(closing):
    old, new = closing("old", groups=None), closing("new", 3, [3, 4], 6, groups=None)
    assert steps(old, new) == {"Other": 29, "Holdings": -69}


def test_a_table_with_a_formula_in_each_row_changes_together_with_them(closing):
    def with_rows(name, holdings, price):
        rows = {f"Holdings!C{row}": Plain(f"=A{row}*price") for row in range(2, len(holdings) + 2)}
        return closing(name, price, holdings, cells=rows | {"B1": Plain("=SUM(Holdings!C:C)")})

    old, new = with_rows("old", [1, 2, 30], 2), with_rows("new", [4, 5], 3)
    assert steps(old, new) == {"Formulas and layout + Assets": 18 - 66, "Market": 9}


def test_an_input_that_holds_a_formula(closing):
    old, new = closing("old", cells={"Other!A2": Plain("=1+1")}), closing("new", price=3, debt=6)
    assert steps(old, new) == {"Market": 30, "Figures": -1}
    assert steps(new, old) == {"Market": -30, "Figures": 1}


def write_spots(folder, spot):
    folder.mkdir(exist_ok=True)
    (folder / "spots.csv").write_text(f"maturity,spot\n1,0.01\n5,{spot}\n")


READS_A_FILE = {"B1": Plain('=1000*CURVE_SPOT("spots.csv",5)-debt')}


def test_a_file_that_was_overwritten_or_is_gone(closing, tmp_path):
    write_spots(tmp_path, 0.02)
    old = closing("old", cells=READS_A_FILE)
    write_spots(tmp_path, 0.03)
    new = closing("new", debt=6, cells=READS_A_FILE)
    assert steps(old, new) == pytest.approx({"old.xlsx calculated again: a file has changed": 10, "Figures": -1})
    assert "File spots.csv: SHA-256" in text(old, new)
    (tmp_path / "moved").mkdir()
    moved = old.rename(tmp_path / "moved" / old.name)
    assert steps(moved, new) == pytest.approx({"old.xlsx calculated again: it fails today": 10, "Figures": -1})
    with pytest.raises(InputError, match=r"'old\.xlsx' cannot be calculated.*no file"):
        steps(new, moved)


@pytest.mark.parametrize(
    ("cells", "step"),
    [
        (READS_A_FILE, "Files that formulas read"),
        ({"B1": Plain("=1000*CURVE_SPOT(price,5)-debt"), "Other!A2": "spots.csv"}, "Market"),
    ],
)
def test_each_quarters_folder_has_its_own_file_of_one_name(closing, tmp_path, cells, step):
    write_spots(tmp_path / "q3", 0.02)
    write_spots(tmp_path / "q4", 0.03)
    old, new = closing("q3/book", cells=cells), closing("q4/book", debt=6, cells=cells)
    assert steps(old, new) == pytest.approx({step: 10, "Figures": -1})
    assert text(old, new).startswith("q3/book.xlsx to q4/book.xlsx")


def test_an_input_that_follows_a_file_is_listed_with_it(closing, tmp_path):
    write_spots(tmp_path / "q3", 0.02)
    write_spots(tmp_path / "q4", 0.03)

    def unlocked_link(book):
        book.worksheets()[1].write_formula("A3", "=ROUND(CURVE_SPOT(price,5),4)", book.add_format({"locked": False}))

    cells = {"B1": Plain("=debt"), "Other!A2": "spots.csv"}
    old, new = (closing(f"{q}/book", cells=cells, groups=None, finish=unlocked_link) for q in ("q3", "q4"))
    assert "debt (by its formula): 0.02 -> 0.03" in text(old, new)


def test_saved_results_that_are_out_of_date(closing):
    fresh, stale = closing("fresh", price=4), closing("stale")
    rewrite(stale, "xl/worksheets/sheet2.xml", "<v>2</v>", "<v>3</v>")
    assert steps(stale, fresh) == {"stale.xlsx calculated again: its saved results are out of date": 30, "Market": 30}
    assert steps(fresh, stale) == {"Market": -30, "stale.xlsx as it was saved: its saved results are out of date": -30}
    assert "warning: 'stale.xlsx' shows other figures than its inputs give" in text(fresh, stale)


def test_results_of_another_version(closing):
    old = closing("old")
    code = openpyxl.load_workbook(old)["Audit"]["B6"].value
    rewrite(old, "xl/worksheets/sheet5.xml", code, "0" * 32)
    assert steps(old, closing("new")) == {}
    rewrite(old, "xl/worksheets/sheet1.xml", "<v>55</v>", "<v>54</v>")
    assert steps(old, closing("new")) == {"old.xlsx calculated again: another version of xlsolv": 1}


def test_workbooks_that_were_never_calculated(closing):
    assert steps(closing("old", run=False), closing("new", price=3, run=False)) == {"Market": 30}


def test_workbooks_that_mark_no_headline_and_an_excel_table_of_another_length(tmp_path):
    def book(name, spots):
        def finish(book):
            columns = [{"header": "maturity"}, {"header": "spot"}]
            book.add_worksheet("Data").add_table(
                0, 0, len(spots), 1, {"name": "spots", "columns": columns, "data": spots}
            )

        cells = {"A1": [["Term", 2 + len(spots)], ["Spot"]], "B2": Plain("=CURVE_SPOT(spots[#All],B1)")}
        return write_book(tmp_path / name, cells, finish=finish)

    old, new = book("old.xlsx", [[4, 0.02], [5, 0.03]]), book("new.xlsx", [[4, 0.04], [5, 0.05], [6, 0.06]])
    walk = compare_workbooks(old, new).walk
    assert [step.name for step in walk.steps] == ["Data", "Other cells on Sheet1"]
    assert walk.levels("Spot") == pytest.approx([0.02, 0.04, 0.05])
    assert compare_workbooks(new, old).walk.levels("Spot") == pytest.approx([0.05, 0.03, 0.02])


def test_a_headline_that_fails_is_left_out_and_said_to_be(closing):
    report = text(closing("old"), closing("new", price=3, scr=0))
    assert "+30" in report
    assert "warning: Ratio, Verdict cannot be calculated in 'new.xlsx'" in report


def test_what_cannot_be_compared_is_refused(closing, tmp_path):
    old, curves = closing("old"), shutil.copy(find_template("curves").path, tmp_path / "curves.xlsm")
    for arguments, message in [
        ((old, run_workbook(old, values=True).output), "values copy, which was made from old.xlsx"),
        ((find_template("credit").path, curves), "template credit, and 'curves.xlsm' from curves"),
        ((old, curves), "do not have the same headline figures"),
        ((old, tmp_path / "missing.xlsx"), "is not a file"),
        ((old, closing("new"), old), "inputs are never changed"),
        ((old, old, tmp_path / "walk.xlsm"), "is an .xlsx file"),
    ]:
        with pytest.raises(InputError, match=message):
            compare_workbooks(*arguments)
    assert not list(tmp_path.glob("*_change.xlsx"))


def test_on_a_template_each_step_is_what_a_run_with_those_inputs_gives(tmp_path):
    (flows := tmp_path / "flows.csv").write_text("time,amount\n5,400\n30,900\n45,300\n")
    settings = [("ufr", "3.6%"), ("liabilities", flows)]
    runs = [run_workbook(find_template("curves").path, tmp_path / f"{n}.xlsm", settings=settings[:n]) for n in range(3)]
    walk = compare_workbooks(runs[0].output, runs[2].output).walk
    assert [[change.what for change in step.changes] for step in walk.steps] == [["ufr"], ["liabilities"]]
    for figures, run in zip([walk.opening, *(step.figures for step in walk.steps)], runs, strict=True):
        assert list(figures.values()) == [headline.value for headline in run.headlines]
