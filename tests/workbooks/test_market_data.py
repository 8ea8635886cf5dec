"""The market-data sheet that the templates share, in a workbook of its own and on an invented file of EIOPA's."""

import datetime as dt
import zipfile

import pytest

from xlsolv import call
from xlsolv.headless import named_values, run_workbook
from xlsolv_udfs.inputs.eiopa_example import example_workbooks, workbook_bytes
from xlsolv_workbooks import market_data
from xlsolv_workbooks.kit import Book

DATE = dt.date(2026, 3, 31)
OWN_QUOTES = "maturity,rate,weight\n1,0.025,\n5,0.03,\n10,0.033,\n20,0.035,1\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    with zipfile.ZipFile(folder / "eiopa.zip", "w") as archive:
        for subject, sheets in example_workbooks(DATE, va_bp=20).items():
            archive.writestr(f"{subject}.xlsx", workbook_bytes(sheets))
    (folder / "quotes.csv").write_text(OWN_QUOTES)
    book = Book("Market", "A test.")
    market = market_data.add_sheet(book, currency=None, va_2027=0.003, file_first=True)
    sheet = book.sheet("Results", "Results", "Curves")
    sheet.checks("B5", market.checks)
    sheet.result("E5", "=" + market.current_curve(False), name="basic")
    sheet.result("J5", "=" + market.current_curve(True), name="adjusted")
    sheet.result("O5", "=" + market.reformed_curve(), name="reformed")
    (folder / "book.xlsm").write_bytes(book.to_bytes())
    return folder


@pytest.fixture
def run(folder, tmp_path):
    def run(file=True, **settings):
        settings |= {"eiopa_file": str(folder / "eiopa.zip")} if file else {}
        outcome = run_workbook(folder / "book.xlsm", tmp_path / "out.xlsm", settings=settings)
        assert outcome.failures == []
        return named_values(outcome.output), " ".join(outcome.warnings)

    return run


def spot(curve, years=10):
    return curve[years][1]


def test_the_file_alone_gives_every_figure_and_nothing_of_the_samples_date(run, folder):
    shown, warnings = run()
    assert "check" not in warnings
    assert (shown["valuation_date"], shown["va"]) == ((DATE - dt.date(1899, 12, 30)).days, 0.002)
    assert {shown[f"{name}_source"] for name in ("valuation_date", "ufr", "cra", "va", "quotes")} == {"EIOPA's file"}
    assert shown["adjusted"] == call("EIOPA_CURVE", str(folder / "eiopa.zip"), "EUR", True)
    swaps = [[1, 0.02], [5, 0.025], [10, 0.028], [20, 0.03]]
    assert spot(shown["reformed"], 60) == pytest.approx(
        spot(call("FSP_CURVE", swaps, 0.033, 0.001, 0, None, "fsp=20"), 60)
    )
    assert (shown["va_2027"], shown["va_2027_source"]) == (0.002, "Today's VA stands in")
    assert "no rate past the last liquid point" in shown["quotes_remark"]


def test_an_entered_figure_wins_even_where_it_equals_the_samples(run):
    published = run()[0]
    shown, warnings = run(va="14bp", va_2027="30bp")
    assert (shown["va"], shown["va_source"], shown["va_2027"]) == (0.0014, "Entered", 0.003)
    assert spot(shown["adjusted"]) == pytest.approx(spot(published["basic"]) + 0.0014, abs=1e-5)
    assert "parameters in use" in warnings

    shown, warnings = run(va="0")
    assert shown["adjusted"] == published["basic"]
    assert "parameters in use" not in warnings


@pytest.mark.parametrize(("source", "moves"), [("file", False), ("quotes", True)])
def test_entered_quotes_win_and_are_compared_with_the_files(run, folder, source, moves):
    published = run()[0]
    shown, warnings = run(quotes=str(folder / "quotes.csv"), curve_source=source)
    assert shown["quotes_source"] == "Entered"
    assert spot(shown["reformed"]) - spot(published["reformed"]) == pytest.approx(0.005, abs=2e-4)
    assert spot(shown["basic"]) - spot(published["basic"]) == pytest.approx(0.005 * moves, abs=2e-4)
    assert "within 3 bp" in warnings


def test_a_date_that_is_not_the_markets_fails_a_check(run, folder):
    assert "of the valuation date" in run(valuation_date="2025-12-31")[1]
    assert "of the valuation date" in run(file=False, valuation_date="2026-03-31")[1]
    own = {"quotes": str(folder / "quotes.csv"), "ufr": "3.3%", "cra": "10bp", "va": "14bp"}
    assert "market data are" not in run(file=False, valuation_date="2026-03-31", **own)[1]
