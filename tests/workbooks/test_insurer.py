"""The template ``insurer`` against calls made here, and on other dates and inputs than the sample's."""

import csv
import datetime as dt

import pytest

from tests.standard_formula.helpers import by_name
from xlsolv import call
from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.templates import find_template

QUICK = {"use_internal_model": "FALSE", "usual_sensitivities": "FALSE", "paths": "400"}


def sample():
    return named_values(find_template("insurer").path)


def recalculated(folder, **settings):
    outcome = run_workbook(find_template("insurer").path, folder / "out.xlsm", settings=QUICK | settings)
    assert outcome.failures == []
    return named_values(outcome.output), " ".join(outcome.warnings)


def failing(book):
    return {name for name, value in book.items() if name.startswith("check_") and value == "CHECK"}


def written(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return str(path)


@pytest.mark.slow
def test_the_sample_equals_independent_calls():
    book = sample()
    basic, with_va = (call("SW_CURVE", book["quotes"], 0.033, 0.001, va, None, "llp=20") for va in (0, 0.0014))
    curves = call("SF_INTEREST_SHOCKS", basic, with_va)
    market = call("ESG_CALIBRATE", basic, book["swaption_vols"], book["equity_vols"])
    policies = book["assumptions"], book["model_points"], book["mortality"]
    life = call("SF_LIFE_BOOK", *policies, curves, market, book["assets"], 0.079, None, None, None, "paths=2000")
    tables = book["assets"], book["liabilities"], curves, book["figures"]
    ratio = call("SF_SOLVENCY", *tables, *[None] * 5, "scr_ratio", *[None] * 7, life)
    assert book["scr_ratio"] == pytest.approx(ratio, rel=1e-4)
    assert failing(book) == set()


def test_both_columns_of_the_comparison_add_up():
    book = sample()
    *steps, (_, internal, standard) = book["im_steps"][1:]
    assert standard == pytest.approx(book["scr"])
    assert internal == pytest.approx(sum(row[1] for row in steps)) == book["scr_internal_model"]
    # The sample has no risk outside the model, so the model's own standard formula must meet the reported one.
    assert abs(steps[1][2]) < 0.01 * standard
    assert book["scr_ratio_internal_model"] == pytest.approx(book["eligible_own_funds"] / internal)


@pytest.mark.slow
def test_cash_flows_alone_are_served_with_a_sensitivity_of_ones_own(tmp_path):
    assets = [["asset_class", "value", "currency", "duration"], ["supranational", 1300e6, "EUR", 5]]
    flows = [["time", "amount", "business"], *([year, 110e6, "other"] for year in range(1, 13))]
    book, _ = recalculated(
        tmp_path,
        use_policies="FALSE",
        use_internal_model="TRUE",
        assets=written(tmp_path / "assets.csv", assets),
        liabilities=written(tmp_path / "flows.csv", flows),
        own_sensitivities=written(tmp_path / "moves.csv", [["name", "rates"], ["Fall", "-1%"]]),
    )
    discounted = sum(110e6 / (1 + row[4]) ** row[0] for row in book["shocks_today"][1:13])
    assert book["best_estimate"] == pytest.approx(discounted)
    assert book["scr_internal_model"] > 0
    rows = by_name(book["sensitivities"])
    assert list(rows) == ["Base", "Fall"]
    assert rows["Fall"]["assets"] == pytest.approx(1300e6 * 1.05, rel=0.005)
    assert failing(book) == {"check_sample"}


@pytest.mark.slow
def test_higher_quotes_move_the_samples_bonds_as_the_sensitivity_does(tmp_path):
    before = sample()
    header, *rows = before["quotes"]
    quotes = [header, *([tenor, rate + 0.005, weight] for tenor, rate, weight in rows)]
    book, _ = recalculated(tmp_path, quotes=written(tmp_path / "quotes.csv", quotes), paths="2000")
    expected = by_name(before["sensitivities"])["Interest rates up 50 bp"]
    assert book["scr_ratio"] == pytest.approx(expected["scr_ratio"], abs=0.03)
    assert book["scr_ratio"] < before["scr_ratio"] - 0.2


@pytest.mark.slow
@pytest.mark.parametrize("day", ["20200331", "20221231"])
def test_eiopas_file_alone_takes_it_to_another_date(day, reference_dir, tmp_path):
    file = reference_dir / f"data/original/EIOPA_RFR_{day}_Term_Structures.xlsx"
    book, warnings = recalculated(tmp_path, eiopa_file=str(file))
    assert f"{dt.date(1899, 12, 30) + dt.timedelta(book['valuation_date']):%Y%m%d}" == day
    assert book["shocks_2027"][10][1] == pytest.approx(book["shocks_today"][10][1], abs=1e-5)
    assert book["scr_ratio_internal_model"] == "Off"
    assert 1.5 < book["scr_ratio"] < 4.5
    assert failing(book) == {"check_sample", "check_dates"}
    assert "Swaption vols (2025-12-31)" in warnings


@pytest.mark.slow
def test_anothers_assets_under_the_samples_policies_run_and_are_not_green(reference_dir, tmp_path):
    book, warnings = recalculated(tmp_path, assets=str(reference_dir / "cases/assets_s0602.csv"))
    assert failing(book) == {"check_sample"}
    assert "Check that no policies are missing" in warnings
