import datetime as dt

import numpy as np
import pytest

from tests.curves.support import columns, summary
from xlsolv import call
from xlsolv.curves.ufr import expected_inflation
from xlsolv.errors import InputError

DAYS = [day for day in (dt.date(2024, 1, 1) + dt.timedelta(days=n) for n in range(731)) if day.weekday() < 5]
OIS = [[day, 0.02] for day in DAYS]


@pytest.mark.parametrize(("gap", "cra"), [(0.0005, 0.001), (0.0042, 0.0021), (0.0049, 0.0025), (0.02, 0.0035)])
def test_half_of_the_last_years_gap_within_the_corridor(gap, cra):
    rates = [[day, 0.02 + (gap if day.year == 2025 else 0.05)] for day in DAYS]
    figures = summary("CRA_FROM_OIS", rates, OIS, None)
    assert (figures["cra"], figures["days"], figures["warning"]) == (cra, 261, "")
    assert call("CRA_FROM_OIS", rates, OIS, dt.date(2024, 12, 31), "mean_spread") == pytest.approx(0.05)


def test_missing_days_are_interpolated_up_to_a_fifth():
    rates = [[day, 0.02 + 1e-5 * (day - DAYS[0]).days] for day in DAYS]
    complete = call("CRA_FROM_OIS", rates, OIS, None, "unrounded")
    assert call("CRA_FROM_OIS", rates[:-100] + rates[-50:], OIS, None, "unrounded") == pytest.approx(complete)
    with pytest.raises(InputError, match=r"missing on 23% of the year's days.*CRA_BY_CURRENCY"):
        call("CRA_FROM_OIS", rates[:-110] + rates[-50:], OIS)
    with pytest.raises(InputError, match="histories end on 2025-12-31"):
        call("CRA_FROM_OIS", rates, OIS, dt.date(2026, 1, 31))
    assert "Only 5 days" in call("CRA_FROM_OIS", rates[-5:], OIS[-5:], None, "warning")


def test_second_and_third_situations():
    rates = [
        ["maturity", "EUR", "AAA", "BBB", "CCC", "DDD"],
        [1, -0.01, -0.005, 0.01, 0.03, None],
        [5, 0.01, -0.005, 0.03, 0.05, 0.15],
    ]
    table = columns(call("CRA_BY_CURRENCY", rates, "12bp", "NOK"))
    assert table["currency"].tolist() == ["NOK", "AAA", "BBB", "CCC", "DDD"]
    assert table["situation"].tolist() == [2, 3, 3, 3, 3]
    # Less theta = -1%, the factors are 0.5, 3, 5 and 8, and their lower quartile is 2.375.
    assert table["unrounded"][1:] == pytest.approx(0.0035 * np.array([0.5, 3, 5, 8]) / 2.375)
    assert table["cra"].tolist() == [0.0012, 0.001, 0.0035, 0.0035, 0.0035]
    with pytest.raises(InputError, match="one of them EUR"):
        call("CRA_BY_CURRENCY", [row[:1] + row[2:] for row in rates])
    with pytest.raises(InputError, match="euro_cra is missing"):
        call("CRA_BY_CURRENCY", None, None, "NOK")


def test_the_ufr_moves_by_fifteen_basis_points_or_not_at_all():
    def ufr(real_rate, previous):
        return call("UFR_DERIVE", [[1961, real_rate], [1962, real_rate]], None, 0.02, previous)

    assert ufr(0.0165, None) == 0.0365  # EIOPA's calculation for 2018,
    assert ufr(0.0165, 0.042) == 0.0405  # and the UFR that applied in it.
    assert [ufr(real, 0.0345) for real in (0.013, 0.0135, 0.0155, 0.016)] == [0.033, 0.0345, 0.0345, 0.036]


def test_real_rates_buckets_and_rounding():
    nominal = [["year", "DE", "FR"], [1961, 0.05, 0.07], [1962, 0.04, 0.03]]
    inflation = [["year", "FR", "DE"], [1961, 0.05, 0.02], [1962, 0.04, 0.01]]
    mean = (0.03 / 1.02 + 0.02 / 1.05 + 0.03 / 1.01 - 0.01 / 1.04) / 4
    figures = summary("UFR_DERIVE", nominal, inflation, 0.02, None, options="target_high=4%")
    assert (figures["ufr"], figures["warning"]) == (pytest.approx(mean + 0.03), "")
    for previous, rounded in ((0.02, 0.0175), (0.01, 0.017)):
        options = f"previous_real_rate={previous}"
        assert call("UFR_DERIVE", nominal, inflation, None, None, "expected_real_rate", options) == rounded
    targets = [None, 0.01, 0.011, 0.029, 0.03, 0.039, 0.04]
    assert list(map(expected_inflation, targets)) == [0.02, 0.01, 0.02, 0.02, 0.03, 0.03, 0.04]
    assert "every year from 1961" in call("UFR_DERIVE", [[1990, 0.01], [1991, 0.01]], None, None, None, "warning")
    with pytest.raises(InputError, match="differ in their years"):
        call("UFR_DERIVE", nominal, inflation[:2])
    with pytest.raises(InputError, match="is not a year"):
        call("UFR_DERIVE", [[0.01, 0.02], [0.02, 0.03]])
