import datetime as dt

import numpy as np
import pytest

from tests.curves.support import columns
from xlsolv import call
from xlsolv.curves import year_fraction
from xlsolv.curves.day_counts import add_months, rolled
from xlsolv.errors import InputError, NumericalError

# Mid quotes of swaps on the euro short-term rate, 7 January 2025, in percent (Bloomberg).
START = dt.date(2025, 1, 7)
TENORS = ["1D", "1W", "2W", *(f"{months}M" for months in (*range(1, 13), 18)), *(f"{years}Y" for years in range(2, 11))]
MIDS = [
    2.917, 2.916749954, 2.917500019, 2.880297184, 2.78730011, 2.668900013, 2.581250191, 2.510300159, 2.443349838,
    2.387549877, 2.34739995, 2.309499979, 2.275099993, 2.247499943, 2.222499847, 2.125999928, 2.104599953, 2.116000175,
    2.14620018, 2.176599979, 2.210000038, 2.24545002, 2.277100086, 2.310349941, 2.342700005,
]  # fmt: skip
OIS = [["tenor", "mid (%)"], *map(list, zip(TENORS, MIDS, strict=True))]


def test_zero_rates_from_government_bonds():
    bonds = [[0.25, 0, 97.5], [0.5, 0, 94.9], [1, 0, 90], [1.5, 0.08, 96]]
    table = columns(call("CURVE_BOOTSTRAP", bonds, None, None, "intensities", "instrument=bond; frequency=2"))
    assert table["spot_intensity"].round(5).tolist() == [0.10127, 0.10469, 0.10536, 0.10681]


def test_ois_curve_and_its_alphas():
    curve = call("CURVE_BOOTSTRAP", OIS, START, None, None, "instrument=ois")
    discounts = dict(zip(TENORS, columns(curve)["discount"], strict=True))
    assert discounts["6M"] == pytest.approx(1 / (1 + 0.02443349838 * 181 / 360))
    assert round(discounts["2Y"], 6) == 0.958675  # The 18-month quote is no coupon date of the longer swaps.
    options = "instrument=zero; convergence_point=60; kernel="
    # The gap is 1 bp at 0.0991755, so that the smallest six-decimal alpha within it is the next above.
    assert call("SW_CURVE", curve, 0.045, None, None, "alpha", options + "wilson") == 0.099176
    assert round(call("SW_CURVE", curve, 0.045, None, None, "alpha", options + "ou"), 4) == 0.1104


def test_dates_serials_and_tenors_agree():
    by_tenor = call("CURVE_BOOTSTRAP", [["6M", 0.02], ["2Y", 0.025]], START)
    assert call("CURVE_BOOTSTRAP", [[dt.date(2025, 7, 7), 0.02], ["2027-01-07", 0.025]], START) == by_tenor
    assert call("CURVE_BOOTSTRAP", [[45845, 0.02], [2, 0.025]], 45664) == by_tenor
    assert by_tenor[1][3] == pytest.approx(1 / 1.01)
    assert call("CURVE_BOOTSTRAP", [["6M", 0.02]], START, 0.001)[1][3] == pytest.approx(1 / 1.0095)


def test_a_clean_price_gains_accrued_interest():
    bond = [["maturity", "coupon", "price"], [dt.date(2025, 8, 15), 0.04, 101.0]]
    accrued = 0.04 * (START - dt.date(2024, 8, 15)).days / 365
    assert call("CURVE_BOOTSTRAP", bond, START, None, None, "instrument=bond")[1][3] == pytest.approx(
        (1.01 + accrued) / 1.04
    )
    dirty = call("CURVE_BOOTSTRAP", bond, START, None, None, "instrument=bond; price_basis=dirty")
    assert dirty[1][3] == pytest.approx(1.01 / 1.04)


@pytest.mark.parametrize("day_count", ["act/360", "act/365", "30/360", "30e/360", "act/act"])
def test_random_dated_curves_reprice(day_count):
    rng = np.random.default_rng(3)
    for roll in ("unadjusted", "following", "modified_following") * 3:
        start = START + dt.timedelta(days=int(rng.integers(0, 1500)))
        quotes = [[tenor, rng.uniform(-0.005, 0.005) + 0.001 * i] for i, tenor in enumerate(["1W", "1M", "18M", 5, 30])]
        options = f"day_count={day_count}; roll={roll}; frequency={rng.choice([1, 2, 4])}"
        table = columns(call("CURVE_BOOTSTRAP", quotes, start, None, "repricing", options))
        assert table["model_price"] == pytest.approx(1, abs=1e-12)
        assert roll == "unadjusted" or all(date.weekday() < 5 for date in table["date"])


def test_day_counts():
    # The examples of ISDA's memorandum on act/act (1998), and of its 2006 definitions.
    assert year_fraction(dt.date(2003, 11, 1), dt.date(2004, 5, 1), "act/act") == pytest.approx(61 / 365 + 121 / 366)
    assert year_fraction(dt.date(2007, 2, 28), dt.date(2007, 8, 31), "30/360") == 183 / 360
    assert year_fraction(dt.date(2007, 2, 28), dt.date(2007, 8, 31), "30e/360") == 182 / 360
    assert year_fraction(dt.date(2007, 1, 31), dt.date(2007, 3, 31), "30/360") == 60 / 360
    assert add_months(dt.date(2024, 1, 31), 1) == dt.date(2024, 2, 29)
    assert add_months(dt.date(2025, 2, 28), 1, end_of_month=True) == dt.date(2025, 3, 31)


def test_business_days_against_dateutil():
    easter = pytest.importorskip("dateutil.easter").easter
    for year in range(2002, 2200):
        good_friday = easter(year) - dt.timedelta(days=2)
        assert rolled(good_friday, "following", "target") == good_friday + dt.timedelta(days=4)
    assert rolled(dt.date(2025, 5, 31), "modified_following", "target") == dt.date(2025, 5, 30)
    assert rolled(dt.date(2025, 12, 25), "following", "weekends") == dt.date(2025, 12, 25)


@pytest.mark.parametrize(
    ("quotes", "date", "options", "message"),
    [
        ([["1Y", 5.25], ["2Y", 5.3]], START, None, "row 1.*If you mean 5.25%"),
        ([["1Y", 0.02], [dt.date(2024, 1, 1), 0.02]], START, None, "row 2.*after the valuation date"),
        ([[dt.date(2026, 1, 1), 0.02]], None, None, "valuation_date is missing"),
        ([["1Y", 0.02], [dt.date(2026, 1, 7), 0.02]], START, None, "two instruments mature at 1 years"),
        ([[1.37, 0.02]], START, None, "not a whole number of months or days"),
        ([[1, 0.02]], START, "frequency=13", "not 13"),
    ],
)
def test_bad_input(quotes, date, options, message):
    with pytest.raises(InputError, match=message):
        call("CURVE_BOOTSTRAP", quotes, date, None, None, options)


def test_a_quote_that_leaves_no_discount_factor_is_named():
    with pytest.raises(NumericalError, match="the quote at 30 years implies a discount factor"):
        call("CURVE_BOOTSTRAP", [[20, 0.01], [30, 0.08]])


@pytest.mark.parametrize("valuation_date", [None, dt.date(2025, 1, 7)])
@pytest.mark.parametrize(("header", "unit"), [("Maturity (months)", "M"), ("days", "D")])
def test_a_header_states_the_unit_of_bare_terms(header, unit, valuation_date):
    bare = call("CURVE_BOOTSTRAP", [[header, "rate"], [6, 0.02], [24, 0.022]], valuation_date)
    assert bare == call("CURVE_BOOTSTRAP", [[f"6{unit}", 0.02], [f"24{unit}", 0.022]], valuation_date)
    assert bare[-1][0] <= 2
