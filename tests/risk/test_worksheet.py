import math

import numpy as np
import pytest
from scipy import stats

from xlsolv import call
from xlsolv.errors import InputError, NotAvailableError

LOSSES = [float(loss) for loss in range(1, 10_001)]


def test_sample_summary():
    summary = {name: value for name, value, _ in call("SAMPLE_VAR", LOSSES, None, None, "summary")}
    assert (summary["var"], summary["es"], summary["count"], summary["warning"]) == (
        9950,
        pytest.approx(9975.5),
        10_000,
        "",
    )
    assert summary["var_low"] < 9950 < summary["var_high"]
    assert summary["es_low"] < 9975.5 < summary["es_high"]
    assert [0.99, 9900, pytest.approx(9950.5)] in call("SAMPLE_VAR", LOSSES, None, None, "levels")


def test_distortion_of_a_sample():
    value = call("SAMPLE_VAR", [0, 0, 0, 16, 0], 0.5, 1, "distortion_measure", "distortion=dual power; aversion=2")
    assert value == pytest.approx(16 * (1 - 0.8**2))
    with pytest.raises(NotAvailableError, match="option aversion"):
        call("SAMPLE_VAR", LOSSES, 0.5, 1, "distortion_measure")


@pytest.mark.parametrize(
    "header", ["profit", "P&L", "Return (%)", "PnL", "Daily return", "Net profit", "Profit and loss", "Gain/loss"]
)
def test_profits_change_sign(header):
    assert call("SAMPLE_VAR", [header, *LOSSES], 0.9) == -1001


@pytest.mark.parametrize(
    "table",
    [
        [[0, 0.9], [10, 0.097], [100, 0.003]],
        [["Probability (%)", "Loss"], [90, 0], [9.7, 10], [0.3, 100]],
        [["loss", "weight"], [100, 3], [0, 900], [10, 97]],
    ],
)
def test_discrete_law(table):
    assert call("SAMPLE_VAR", table, "99.5%", None, "es") == pytest.approx(64)
    with pytest.raises(NotAvailableError, match="no sampling error"):
        call("SAMPLE_VAR", table, 0.995, None, "var_low")


def test_a_thin_tail_is_doubted_and_not_bounded():
    assert "Only 0.5 of the 100 draws" in call("SAMPLE_VAR", LOSSES[:100], None, None, "warning")
    with pytest.raises(NotAvailableError, match="too few draws"):
        call("SAMPLE_VAR", LOSSES[:100], None, None, "var_high")


def test_real_returns_equal_numpy(reference_dir):
    closes = np.loadtxt(reference_dir / "data" / "eurostoxx50_daily.csv", delimiter=",", skiprows=1, usecols=1)
    returns = np.diff(np.log(closes))
    expected = np.quantile(-returns, 0.99, method="inverted_cdf")
    assert call("SAMPLE_VAR", ["return", *returns.tolist()], 0.99) == expected


def test_normal_over_ten_days():
    # The daily mean and deviation of 100 dollars in IBM, from Gagliardini (2010).
    expected = stats.norm(-0.6, 2.03 * math.sqrt(10))
    assert call("NORMAL_VAR", -0.06, 2.03, 0.99, 10) == pytest.approx(expected.ppf(0.99))
    assert call("NORMAL_VAR", 0, 1, 0.975, None, "es") == pytest.approx(2.3378, abs=5e-5)


def test_student_by_deviation_or_by_scale():
    assert call("STUDENT_VAR", 0, math.sqrt(2), 4, 0.99) == pytest.approx(3.747, abs=5e-4)
    assert call("STUDENT_VAR", 0, 1, 2, 0.99, 1, "var", "dispersion=scale") == pytest.approx(6.965, abs=5e-4)
    assert "square-root" in call("STUDENT_VAR", 0, 1, 4, 0.99, 10, "warning")
    with pytest.raises(NotAvailableError, match="infinite"):
        call("STUDENT_VAR", 0, 1, 3, None, None, "distortion_measure", "distortion=proportional_hazard; aversion=4")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ((LOSSES[:9], 99.5), "enter 0.995"),
        (([[1, 0.5], [2, 0.4]],), "add up to 0.9, not 1"),
        (([["loss", "weight"], [1, 1], [2, None]],), "row 3: the weight is blank"),
        (([["loss", "weight"], [1, 0], [2, 0]],), "add up to 0"),
        (([["loss", "profit"], [1, -1], [2, -2]],), "both a column loss and a column profit"),
        (([["size", "weight"], [1, 1], [2, 1]],), "no column 'loss'"),
        (([1, 2, "#N/A", 4],), "row 3"),
    ],
)
def test_bad_input(cells, message):
    with pytest.raises(InputError, match=message):
        call("SAMPLE_VAR", *cells)


@pytest.mark.parametrize("header", ["Daily profit and loss", "Net result", "Own funds", "Earnings"])
def test_a_header_that_leaves_the_sign_open_is_refused(header):
    with pytest.raises(InputError, match="does not say whether high values are losses or profits"):
        call("SAMPLE_VAR", [header, *LOSSES])


@pytest.mark.parametrize(("header", "doubted"), [("value", True), ("Motor", True), ("Annual loss (EUR)", False)])
def test_other_headers_are_taken_as_losses(header, doubted):
    assert call("SAMPLE_VAR", [header, *LOSSES]) == 9950
    assert ("taken as losses" in call("SAMPLE_VAR", [header, *LOSSES], None, None, "warning")) is doubted


@pytest.mark.parametrize("cells", [("SAMPLE_VAR", LOSSES), ("NORMAL_VAR", 0, 1), ("STUDENT_VAR", 0, 1, 4)])
def test_a_tail_probability_given_as_the_level_is_doubted(cells):
    assert "For the worst, give 99.5%" in call(*cells, 0.005, None, "warning")
