"""The template internal_model against calls that share none of its formulas."""

import zipfile
from pathlib import Path

import pytest

import xlsolv
import xlsolv_workbooks
from xlsolv.headless import named_values, run_workbook
from xlsolv.internal_model import Economy
from xlsolv.life import SAMPLE_MORTALITY
from xlsolv_udfs.lsmc.capital import QUICK
from xlsolv_workbooks import calibration_samples
from xlsolv_workbooks.market_data import CRA, LIQUID_SWAP_RATES, UFR

TEMPLATE = Path(xlsolv_workbooks.__file__).parent / "internal_model.xlsm"
HEADLINES = {"available_capital": "ac0", "scr": "scr", "scr_low": "scr_low", "scr_high": "scr_high", "es": "es"}


SMALL = dict(option.split("=") for option in QUICK.split("; ")) | {
    "level": "0.95", "nested_scenarios": "3200", "pairs": "100",
}  # fmt: skip
SMALL_OPTIONS = f"{QUICK}; level=0.95; fitting_pairs=16"


def assert_headlines(cells, quotes, assumptions, points, options, *calibration):
    curve = xlsolv.call("SW_CURVE", list(map(list, quotes.items())), UFR, CRA)
    mortality = [[40 + k, float(q)] for k, q in enumerate(SAMPLE_MORTALITY.qx)]
    for cell, output in HEADLINES.items():
        expected = xlsolv.call("LSMC_SCR", assumptions, points, mortality, output, options, curve, *calibration)
        assert cells[cell] == pytest.approx(expected, rel=1e-6)


def run(tmp_path, template=TEMPLATE, **settings):
    outcome = run_workbook(template, tmp_path / "out.xlsm", settings=SMALL | settings)
    assert outcome.ok
    return named_values(tmp_path / "out.xlsm"), " ".join(outcome.warnings)


@pytest.mark.slow
def test_the_shipped_figures_are_calibrated():
    cells = named_values(TEMPLATE)
    assert cells["alpha"] == 0.073632  # EIOPA's, for the euro on 31 December 2025.
    assert {cells[name] for name in cells if name.startswith("check_")} == {"OK", "n/a"}
    assert_headlines(cells, LIQUID_SWAP_RATES, "dynamic_lapse=FALSE", None, "fitting_pairs=16", cells["market"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cir_lambda", "chosen_garch_gamma", "short_rates"])
def test_any_input_of_the_papers_setting_switches_to_it_even_at_its_usual_value(tmp_path, name):
    (tmp_path / "rates.csv").write_text("\n".join(f"{day},{rate}" for day, rate in calibration_samples.short_rates()))
    value = {"cir_lambda": Economy().rates.lambda_, "chosen_garch_gamma": 140, "short_rates": tmp_path / "rates.csv"}
    # The last liquid point is the longest quote's, as released.
    quotes = LIQUID_SWAP_RATES | {30: 0.032}
    (tmp_path / "quotes.csv").write_text("\n".join(f"{tenor},{rate}" for tenor, rate in quotes.items()))
    cells, warnings = run(tmp_path, quotes=str(tmp_path / "quotes.csv"), **{name: str(value[name])})
    assert_headlines(cells, quotes, "rate_level_sd=0.08", None, SMALL_OPTIONS)
    assert cells["check_history"] == cells["check_rate_vol"] == "CHECK"
    assert "_CALIBRATE:" not in warnings


@pytest.mark.slow
@pytest.mark.parametrize("source", ["typed", "formula"])
def test_the_report_states_the_va_that_the_curve_has(tmp_path, source):
    template, settings = TEMPLATE, {"va": "0.0025"}
    if source == "formula":
        template, settings = tmp_path / "own.xlsm", {}
        with zipfile.ZipFile(TEMPLATE) as shipped, zipfile.ZipFile(template, "w") as own:
            for part in shipped.namelist():
                own.writestr(part, shipped.read(part).replace(b'cra,va,"curve"', b'cra,0.0025,"curve"'))
    cells, _ = run(tmp_path, template, **settings)
    assert " 25 bp" in cells["basis"]
    assert " 0 bp" not in cells["basis"]
    assert "No volatility adjustment" not in cells["basis"]


@pytest.mark.slow
def test_a_users_quotes_and_policies_on_fitted_parameters(tmp_path):
    quotes = LIQUID_SWAP_RATES | {20: 0.031}
    points = [["policies", "age", "term", "fund", "premium"], [500, 45, 10, 100, 5], [300, 52, 5, 80, 0]]
    (tmp_path / "quotes.csv").write_text("\n".join(f"{tenor},{rate}" for tenor, rate in quotes.items()))
    (tmp_path / "points.csv").write_text("\n".join(",".join(map(str, row)) for row in points))
    files = {"quotes": str(tmp_path / "quotes.csv"), "model_points": str(tmp_path / "points.csv")}
    cells, _ = run(tmp_path, parameters="fitted", **files)
    assert cells["check_sample"] == "CHECK"

    rates, prices = calibration_samples.short_rates(), calibration_samples.equity_prices()
    assumptions = [
        ["rate_level_sd", 0.08],
        *([f"cir_{name}", xlsolv.call("CIR_CALIBRATE", rates, None, name)] for name in ("a", "b", "sigma", "r0")),
        *(
            [f"garch_{name}", xlsolv.call("HN_GARCH_CALIBRATE", prices, 0.04, name)]
            for name in ("lambda", "omega", "alpha", "beta", "gamma")
        ),
    ]
    assert_headlines(cells, quotes, assumptions, points, SMALL_OPTIONS)
