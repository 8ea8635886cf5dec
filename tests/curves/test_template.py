import pytest

from tests.curves.support import SWAPS, WEIGHTED_SWAPS
from xlsolv import call
from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.templates import find_template

TEMPLATE = find_template("curves").path


def test_the_report_equals_independent_calls():
    values = named_values(TEMPLATE)
    liabilities = values["liabilities"]

    def best_estimate(function, quotes, va):
        discounts = {row[0]: row[3] for row in call(function, quotes, 0.033, 0.001, va)[1:]}
        return sum(amount * discounts[time] for time, amount in liabilities[1:])

    assert (values["alpha_current"], values["llfr"]) == (0.073632, pytest.approx(0.0322488712783039))
    assert values["va_2027"] == round(0.85 * values["cssr"] * values["rcs_2027"], 4)
    assert 0 < values["cssr"] < 1
    effects = values["effects"]
    for row, va, va_2027 in ((1, 0, 0), (3, 0.0014, values["va_2027"])):
        assert effects[row][3] == pytest.approx(best_estimate("SW_CURVE", SWAPS, va))
        assert effects[row][5] == pytest.approx(best_estimate("FSP_CURVE", WEIGHTED_SWAPS, va_2027))
    matched = call("MATCHING_ADJUSTMENT", values["curve_2027"], liabilities, values["assigned_assets"], None, "curve")
    assert effects[4][5] == pytest.approx(call("CASHFLOW_PV", matched, liabilities))
    assert effects[1][3] - effects[6][3] == pytest.approx(7 / 16 * 110_000)
    assert values["largest_gap"] <= 0.05


def test_all_rates_reconcile_with_eiopas_file_and_a_wrong_input_does_not(reference_dir, tmp_path):
    settings = {"eiopa_file": str(reference_dir / "data" / "original" / "EIOPA_RFR_20251231.zip")}
    outcome = run_workbook(TEMPLATE, tmp_path / "right.xlsm", settings=settings)
    values = named_values(tmp_path / "right.xlsm")
    assert outcome.ok
    assert "equal EIOPA's" not in " ".join(outcome.warnings)
    assert values["llfr"] == named_values(TEMPLATE)["llfr"]
    assert (values["rates_compared"], values["alpha_gap"]) == (300, 0)
    assert values["largest_gap"] <= 0.051
    outcome = run_workbook(TEMPLATE, tmp_path / "wrong.xlsm", settings=settings | {"cra": "11bp"})
    assert "equal EIOPA's" in " ".join(outcome.warnings)


def run(tmp_path, **settings):
    outcome = run_workbook(TEMPLATE, tmp_path / "out.xlsm", settings=settings)
    assert outcome.failures == []
    return named_values(outcome.output), " ".join(outcome.warnings)


def flows(tmp_path, amount, years):
    path = tmp_path / f"flows_{years}.csv"
    path.write_text("time,amount\n" + "".join(f"{year},{amount}\n" for year in range(1, years + 1)))
    return str(path)


UNUSED_MEASURES = dict.fromkeys(
    ("assigned_assets", "solvency1_rate", "solvency2_provisions", "solvency1_provisions"), ""
)


def test_no_va_of_2027_is_made_for_ones_own_liabilities_from_invented_figures(tmp_path):
    assert named_values(TEMPLATE)["va_2027_source"] == "It rests on invented figures."
    own = {"liabilities": flows(tmp_path, 1000, 40), **UNUSED_MEASURES}
    for more, lacking in (({}, "risk-corrected spread"), ({"rcs_2027": "50bp"}, "your fixed-income cash flows")):
        values, warnings = run(tmp_path, **own, **more)
        assert (values["va_2027"], values["va_2027_source"]) == (0.0014, "Today's VA stands in for it.")
        assert lacking in warnings

    # Bonds that equal the liabilities have a sensitivity ratio of 1.
    values, warnings = run(tmp_path, **own, rcs_2027="40bp", bond_flows=own["liabilities"])
    assert (values["va_2027"], values["va_2027_source"], warnings) == (0.0034, "It is your own.", "")
    assert [row[3] for row in values["effects"][4:]] == ["n/a"] * 3


@pytest.mark.parametrize(
    ("month", "ufr", "va", "swap_20"),
    [
        ("20151231", 0.042, 0.0022, 0.015646),
        ("20200331", 0.0375, 0.0046, 0.00222),
        ("20221231", 0.0345, 0.0019, 0.02927),
    ],
)
def test_eiopas_file_alone_moves_both_regimes_to_its_date(reference_dir, tmp_path, month, ufr, va, swap_20):
    file = reference_dir / "data" / "original" / f"EIOPA_RFR_{month}_Term_Structures.xlsx"
    assert "stands in" in run(tmp_path, eiopa_file=str(file))[1]
    values, warnings = run(tmp_path, eiopa_file=str(file), liabilities=flows(tmp_path, 1000, 40), **UNUSED_MEASURES)
    assert "does not hold" not in warnings
    assert (values["ufr"], values["va"], values["va_2027"], values["alpha_gap"]) == (ufr, va, va, 0)
    assert values["quotes_in_use"][-1] == [20, swap_20, 1]
    assert values["curve_2027"][10][1] == pytest.approx(call("EIOPA_CURVE", str(file))[10][1], abs=0.051e-4)
