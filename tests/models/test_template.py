import datetime as dt
import math

import pytest

import xlsolv
from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.feeding.feed import feed
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.templates import find_template
from xlsolv.models import samples

TEMPLATE = find_template("calibration").path


def test_headline_figures_equal_independent_calls():
    shown = named_values(TEMPLATE)
    rates = xlsolv.call(
        "VASICEK2_CALIBRATE", samples.yield_curves(), None, None, "starts=2; robust=TRUE; speeds=bootstrap"
    )
    spreads = xlsolv.call("SPREAD_CALIBRATE", samples.spread_curves(), 0.4, None, None, "starts=1; speeds=bootstrap")
    assert shown["interest_scr_model"] == pytest.approx(xlsolv.call("MODEL_BONDS", rates, 10, None, "first_scr"), 1e-3)
    assert shown["spread_scr_model"] == pytest.approx(xlsolv.call("MODEL_BONDS", spreads, 10, None, "first_scr"), 1e-3)

    # Regulation 2015/35: ten-year rates rise by 42% (article 166); BBB loses 12.5% + 1.5% a year past 5 (176).
    price, credit = (xlsolv.call("MODEL_BONDS", table, 10, None, "first_price") for table in (rates, spreads))
    spot = price**-0.1 - 1
    assert shown["interest_scr_standard"] == pytest.approx(1 - (1 + 1.42 * spot) ** -10 / price, 1e-3)
    duration = 10 * math.pow(price * credit, 0.1)
    assert shown["spread_scr_standard"] == pytest.approx(0.125 + 0.015 * (duration - 5), 1e-3)


def test_the_report_shows_the_law_of_its_histories_and_their_dates():
    shown = named_values(TEMPLATE)
    histories = samples.yield_curves(), samples.equity_prices(), samples.spread_curves()
    shocks = xlsolv.call("RISK_CALIBRATE", *histories, "shocks")
    rises = [10_000 * shocks[6][2], 100 * shocks[10][2], 10_000 * shocks[13][2]]
    assert [row[2] for row in shown["risk_summary"][1:]] == pytest.approx(rises)
    # Article 176: BBB loses 2.5% for each year of duration, up to five.
    assert shown["risk_summary"][3][6] == pytest.approx(250)
    for row, history in zip(
        shown["history_dates"][1:], (samples.short_rates(), histories[1], histories[0], histories[2]), strict=True
    ):
        assert row[3:5] == [(history[i][0] - dt.date(1899, 12, 30)).days for i in (1, -1)]


@pytest.mark.slow
def test_histories_too_short_for_the_law_fail_no_cell(tmp_path):
    settings = {"vasicek_starts": "2", "spread_starts": "1", "validation_histories": "3", "scenario_paths": "200"}
    histories = {
        "zero_yields": samples.yield_curves(80),
        "equity_prices": samples.equity_prices(600),
        "credit_spreads": samples.spread_curves(80),
    }
    for name, rows in histories.items():
        settings[name] = str(tmp_path / f"{name}.csv")
        (tmp_path / f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    outcome = run_workbook(TEMPLATE, tmp_path / "out.xlsm", settings=settings)
    assert outcome.failures == []
    assert [row[-1] for row in named_values(outcome.output)["history_dates"][2:]] == ["too short"] * 3


@pytest.mark.slow
def test_it_runs_on_real_files_under_the_2027_rules_and_exports(reference_dir, tmp_path):
    data = reference_dir / "data"
    settings = {
        "short_rates": str(data / "euribor_3m_daily.csv"),
        "equity_prices": str(data / "original" / "EUStoxx50.csv"),
        "cir_shift": "1%",
        "regime": "2027",
        "scenario_model": "CIR",
        "scenario_paths": "200",
        "scenario_file": str(tmp_path / "set.csv"),
        "scenario_overwrite": "yes",
        "vasicek_starts": "2",
        "spread_starts": "1",
        "validation_histories": "3",
    }
    (tmp_path / "set.csv").write_text("an older set")
    outcome = run_workbook(TEMPLATE, tmp_path / "out.xlsm", settings=settings)
    assert outcome.failures == []
    shown = named_values(outcome.output)
    direct = xlsolv.call("CIR_CALIBRATE", settings["short_rates"], None, "sigma", "shift=1%; sampling=weekly")
    assert shown["cir_summary"][3][:2] == ["sigma", pytest.approx(direct)]
    assert len(shown["bond_scr"]) == 21
    assert len((tmp_path / "set.csv").read_text().splitlines()) == 1 + 200 * 31


@pytest.mark.slow
def test_eiopas_file_gives_the_curve_of_the_scenarios_and_shows_up_the_other_dates(reference_dir, tmp_path):
    file = str(reference_dir / "data" / "original" / "EIOPA_RFR_20221231_Term_Structures.xlsx")
    settings = {"vasicek_starts": "2", "spread_starts": "1", "validation_histories": "3", "eiopa_file": file}
    outcome = run_workbook(TEMPLATE, tmp_path / "out.xlsm", settings=settings)
    assert outcome.failures == []
    shown = named_values(outcome.output)
    assert shown["esg_curve"][30][1] == pytest.approx(
        xlsolv.call("EIOPA_CURVE", file, "EUR", True)[30][1], abs=0.051e-4
    )
    assert "Swaption volatilities (2025-09-30)" in " ".join(outcome.warnings)


@pytest.mark.parametrize(("name", "scale"), [("normal_vols_bp", 1), ("vols", 1), ("vols_pct", 0.01)])
def test_a_file_of_swaption_vols_fills_the_table_in_basis_points(tmp_path, name, scale):
    vols = [scale * vol for vol in (90, 95, 80, 85)]
    (file := tmp_path / f"{name}.csv").write_text("expiry,2Y,7Y\n6M,{},{}\n5Y,{},{}\n".format(*vols))
    book = Workbook.open(TEMPLATE)
    feed(book, [("esg_swaption_vols", file)])
    (out := tmp_path / "fed.xlsm").write_bytes(book.to_bytes())
    assert named_values(out)["esg_swaption_vols"] == [["expiry", "2Y", "7Y"], ["6M", 90, 95], ["5Y", 80, 85]]
