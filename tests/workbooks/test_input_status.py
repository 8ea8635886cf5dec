"""Each input knows whether it holds the sample and what date it is of, however it was changed."""

import datetime as dt

import numpy as np
import openpyxl
import pytest

from xlsolv.errors import InputError
from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.templates import Template
from xlsolv_workbooks import kit
from xlsolv_workbooks.kit import Book, Check, Column, Figure, Input, Series, Source

END = dt.date(2025, 12, 31)
BONDS = [[f"Bond {i}", 1000 + 37 * i, "AA", 1.5 + i / 8] for i in range(30)]
PRICES = [[END - dt.timedelta(days), 100 + (7 * days) % 31] for days in range(60)]
HEADER = ["name", "value", "rating", "duration"]
OWN_FIGURES = {"tax": 0.3, "debt": 0}


def small_book():
    book = Book("Title", "Purpose")
    report = book.report("Report", "Report", "Subtitle")
    sheet = book.sheet("Inputs", "Inputs", "Subtitle")
    single = [Input("valuation_date", "Date", END, kit.DATE), Input("seed", "Seed", 1), Input("rate", "Rate", 0.02)]
    sheet.inputs("B6", [*single, Input("with_prices", "Use the prices", "no")])
    figures = [Input("tax", "Tax rate", 0.25), Input("debt", "Debt", 500), Input("add_on", "Add-on", 0)]
    sheet.parameters("B12", "figures", figures)
    bonds = book.sheet("Bonds", "Bonds", "Subtitle").table("B6", "bonds", list(map(Column, HEADER)), BONDS)
    book.sheet("Prices", "Prices", "Subtitle").table(
        "B6", "prices", [Column("date", kit.DATE), Column("close")], PRICES
    )
    book.track("Market data", Source("rate", kit.MARKET), Source("prices", history=True, used='with_prices="yes"'))
    book.track("Assets", "bonds")
    book.track("Figures", "figures")
    net = f"=(AVERAGE({bonds['value']})-debt)*(1-tax)/(1+rate)"
    report.tiles("B5", [Figure("Net", net, name="net", headline=True)])
    report.checks("B10", [*kit.INPUT_CHECKS, Check("Net is positive", "=net>0")], span=6)
    report.input_status("B15")
    report.column_chart("B22:I35", "Values", [Series("Value", bonds["value"], bonds["name"])])
    return book


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "small.xlsm"
    path.write_bytes(small_book().to_bytes())
    return path


@pytest.fixture
def run(template, tmp_path):
    def run(source=template, **settings):
        for name, rows in settings.items():
            if isinstance(rows, list):
                settings[name] = tmp_path / f"{name}.csv"
                settings[name].write_text("\n".join(",".join(map(str, row)) for row in rows))
        outcome = run_workbook(source, tmp_path / "out.xlsm", settings=settings)
        return outcome, named_values(outcome.output)

    return run


def own_bonds(count=5):
    return [HEADER, *([f"Loan {i}", 2000 + i, "A", 3] for i in range(count))]


def test_the_untouched_sample_gives_one_warning_and_green_checks(run):
    outcome, values = run(seed=7)
    assert len(outcome.warnings) == 1
    assert "The figures are the sample's" in outcome.warnings[0]
    assert values["check_sample"] == values["check_dates"] == values["check_1"] == "OK"
    assert "Assets: sample, 2025-12-31." in values["inputs_line"]


def test_the_figures_that_are_left_are_named(run):
    outcome, values = run(bonds=own_bonds(), figures="tax=30%")
    assert values["check_sample"] == "CHECK"
    assert outcome.warnings[0].endswith("Input status: Debt.")
    assert "Figures: partly sample" in values["inputs_line"]


@pytest.mark.parametrize("figures", [OWN_FIGURES, {"debt": "", "tax_confirmed": "yes"}])
def test_real_market_data_zeros_and_unused_or_confirmed_inputs_are_no_mixture(run, figures):
    outcome, values = run(bonds=own_bonds(), **figures)
    assert outcome.warnings == []
    assert "Assets: yours, date not stated." in values["inputs_line"]


def test_an_input_counts_once_it_is_switched_on(run):
    assert run(bonds=own_bonds(), with_prices="yes", **OWN_FIGURES)[1]["check_sample"] == "CHECK"


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ([HEADER, *BONDS], "Sample"),
        ([HEADER, *BONDS, *own_bonds()[1:]], "Partly sample"),
        ([*own_bonds(), *BONDS[-3:]], "Partly sample"),
        ([HEADER, *BONDS[::-1]], "Partly sample"),
        ([HEADER, *([f"Renamed {name}", *rest] for name, *rest in BONDS)], "Partly sample"),
        ([HEADER, *([name, value + 1, rating, duration] for name, value, rating, duration in BONDS)], "Partly sample"),
        (
            [HEADER, *([name, value, "A", 3] for (name, *_), (_, value, *_) in zip(BONDS, BONDS[::-1], strict=True))],
            "Yours",
        ),
        ([["name", "value"], ["Bond 1", 5]], "Yours"),
        (own_bonds(30), "Yours"),
    ],
)
def test_what_is_left_of_a_sample_table_is_found(run, rows, status):
    assert run(bonds=rows)[1]["bonds.status"] == status


def test_one_cell_typed_over_is_seen(run, template, tmp_path):
    book = openpyxl.load_workbook(template, keep_vba=True)
    book["Bonds"]["D9"] = "BB"
    book.save(tmp_path / "typed.xlsm")
    values = run(tmp_path / "typed.xlsm")[1]
    assert (values["bonds.status"], values["check_sample"]) == ("Partly sample", "CHECK")


def test_an_own_history_of_the_same_days_is_not_taken_for_the_sample(run):
    closes = np.random.default_rng(1).integers(100, 131, len(PRICES))
    rows = [["date", "close"], *([day, close] for (day, _), close in zip(PRICES, closes, strict=True))]
    assert run(prices=rows, with_prices="yes")[1]["prices.status"] == "Yours"


def test_the_samples_market_data_are_stale_at_another_date(run):
    outcome, values = run(bonds=own_bonds(), valuation_date="2026-03-31", **OWN_FIGURES)
    assert (values["check_sample"], values["check_dates"]) == ("OK", "CHECK")
    assert "2026-03-31. Update them, or correct the date: Rate (2025-12-31)." in outcome.warnings[0]


@pytest.mark.parametrize(("date", "result"), [("2025-12-31", "OK"), ("2025-09-30", "CHECK")])
def test_a_date_is_typed_for_the_group_or_taken_from_the_list(run, date, result):
    assert run(bonds=own_bonds(), assets_date=date)[1]["check_dates"] == result
    dated = [[*row, date if i else "Reporting date"] for i, row in enumerate(own_bonds())]
    assert run(bonds=dated, assets_date="2025-12-31")[1]["check_dates"] == result


@pytest.mark.parametrize(("late", "result"), [(-31, "CHECK"), (-30, "OK"), (7, "OK"), (8, "CHECK")])
def test_a_history_may_end_a_little_before_or_after_the_date(run, late, result):
    rows = [["date", "close"], *([END + dt.timedelta(late - days), 50.5 + days] for days in range(5))]
    assert run(prices=rows, with_prices="yes")[1]["check_dates"] == result


def test_the_groups_are_recorded_in_order_with_the_settings_last(template):
    groups = [row[1] for row in named_values(template)["input_groups"][1:]]
    assert list(dict.fromkeys(groups)) == ["Market data", "Assets", "Figures", "Settings"]


def test_a_blank_template_says_what_is_missing_and_then_gives_the_same_figures(run, template, tmp_path):
    blank = Template("small", template).copy_to(tmp_path / "blank.xlsm", blank=True)
    values = named_values(blank)
    assert (values["seed"], values["add_on"], values["tax"], values["net"]) == (1, 0, None, "")
    assert values["bonds"] == [HEADER, [None] * 4]
    (error,) = run(blank)[0].problem_lines()
    assert [line.split(":")[0].strip() for line in error.splitlines()[1:]] == ["rate", "bonds", "tax", "debt"]

    outcome, values = run(blank, bonds=own_bonds(), rate=0.02, debt=500)
    assert values["check_sample"] == "CHECK"
    assert "Still to enter: Tax rate." in outcome.warnings[0]
    outcome, values = run(blank, bonds=own_bonds(), rate=0.02, debt=500, tax=0.25)
    assert outcome.warnings == []
    assert values["net"] == run(bonds=own_bonds())[1]["net"] == pytest.approx(1502 * 0.75 / 1.02)


def test_a_workbook_that_lists_no_samples_cannot_be_blanked(tmp_path):
    (path := tmp_path / "plain.xlsm").write_bytes(Book("Title", "Purpose").to_bytes())
    with pytest.raises(InputError, match="without --blank"):
        Template("plain", path).copy_to(tmp_path / "blank.xlsm", blank=True)
    assert not (tmp_path / "blank.xlsm").exists()


def test_a_sample_table_that_is_not_tracked_stops_the_build():
    book = small_book()
    book.sheet("More", "More", "Subtitle").table("B6", "more", [Column("value")], [[1]])
    with pytest.raises(ValueError, match="more"):
        book.to_bytes()
