"""LIFE_VALUE on ranges as people keep them."""

import datetime as dt
from importlib.metadata import EntryPoint

import numpy as np
import pytest

import xlsolv
from benchmarks.life_cases import CURVE, cells, curve_cells, sample_cells
from tests.life.books import flat, sample_model
from xlsolv.errors import InputError
from xlsolv.life import Simulation, value_book

AGES = np.arange(30, 111)
TABLE = cells({"age": AGES, "qx": np.append(0.0005 * 1.09 ** (AGES[:-1] - 30), 1)})
ZERO = curve_cells(flat(0.0))


def table(rows):
    return {name: np.array(column) for name, *column in zip(*rows, strict=True)}


def life_value(points, assumptions="lapse_rate=0", mortality=TABLE, output=None, options=None):
    return xlsolv.call("LIFE_VALUE", assumptions, points, mortality, ZERO, None, None, output, options)


def test_the_sample_from_cells_equals_the_core_and_its_outputs_agree():
    assumptions, points, mortality, assets = sample_cells()

    def output(name):
        ranges = assumptions, points, mortality, curve_cells(CURVE), None, assets
        return xlsolv.call("LIFE_VALUE", *ranges, name, "paths=2000; path=207")

    summary = {name: figure for name, figure, _ in output("summary")[1:]}
    best_estimate = value_book(sample_model()[0], Simulation(2000)).figure("best_estimate").value
    assert output(None) == pytest.approx(best_estimate, rel=1e-10)
    assert summary["guaranteed"] + summary["discretionary"] == pytest.approx(best_estimate)
    assert summary["assets"] - best_estimate - summary["pvfp"] == pytest.approx(summary["leak"], abs=1e-3)
    assert "No market is given" in summary["warning"]
    assert table(output("products"))["best_estimate"].sum() == pytest.approx(best_estimate)
    for flows in ("cash_flows", "block_cash_flows"):
        assert table(output(flows))["present_value"].sum() == pytest.approx(best_estimate)
    path = table(output("path"))
    fund = {name: column[path["block"] == "with_profit"] for name, column in path.items()}
    paid = sum(fund[name] for name in ("deaths", "lapses", "maturities"))[1:]
    assert np.diff(fund["reserve"]) == pytest.approx(fund["credited"][1:] + 0.97 * fund["premiums"][1:] - paid)
    again = xlsolv.call(
        "LIFE_VALUE", output("assumptions"), points, mortality, curve_cells(CURVE), None, assets, None, "paths=2000"
    )
    assert again == pytest.approx(best_estimate)


@pytest.mark.parametrize("step", ["year", "month"])
def test_a_policy_file_with_dates_equals_its_model_points(step):
    dated = [
        ["Numero polizza", "Prodotto", "Data di nascita", "Decorrenza", "Data di scadenza", "Capitale assicurato"],
        *([number, "TCM", "20/12/1975", "31/12/2023", dt.date(2035, 12, 31), 1000] for number in (1, 2)),
    ]
    points = [["product", "policies", "age", "elapsed", "term", "sum_assured"], ["term", 2, 50, 2, 10, 1000]]
    assumptions = f"lapse_rate=10% 8% 6% 4%; step={step}"
    assert life_value(dated, assumptions, options="valuation_date=2025-12-31") == life_value(points, assumptions)


def deaths(mortality, assumptions="lapse_rate=0", options=None, **columns):
    """The death rates of the first three years."""
    points = cells(
        {name: [cell] for name, cell in ({"product": "term", "age": 50, "term": 3, "sum_assured": 1} | columns).items()}
    )
    died = table(life_value(points, assumptions, mortality, "cash_flows", options))["deaths"]
    return died / (1 - np.append(0, np.cumsum(died)[:-1]))


def by_age(first, *headers):
    """The rate is the age in thousandths, plus a tenth for each column to the left."""
    return cells({first: AGES} | {header: AGES / 1000 + number / 10 for number, header in enumerate(headers)})


def test_mortality_by_sex_by_name_and_as_a_share_of_the_table():
    tables = by_age("age", "qx SIM male", "qx SIM female", "qx A62 male", "qx A62 female")
    assert deaths(tables, "term_mortality_table=A62; lapse_rate=0", sex="F") == pytest.approx([0.35, 0.351, 0.352])
    found = deaths(by_age("age", "qx male", "qx female"), "mortality_factor=50%; lapse_rate=0", sex="M", age_shift=-2)
    assert found == pytest.approx([0.024, 0.0245, 0.025])


def test_select_mortality_by_attained_age_and_by_age_at_entry():
    assert deaths(by_age("age", "1", "2", "3"), elapsed=1) == pytest.approx([0.15, 0.251, 0.252])
    assert deaths(by_age("issue_age", "1", "2", "3"), elapsed=1) == pytest.approx([0.149, 0.249, 0.25])


def test_mortality_by_generation_and_by_calendar_year():
    today = "valuation_date=2025-12-31"
    generations = by_age("age", "cohort 1960", "cohort 1970", "cohort 1980")
    assert deaths(generations, options=today) == pytest.approx([0.15, 0.151, 0.152])
    assert deaths(by_age("age", "qx 2025", "qx 2026", "qx 2027"), options=today) == pytest.approx([0.15, 0.251, 0.252])


def test_the_released_model_points_are_unit_linked_with_or_without_headers():
    named = [["policies", "age", "term", "fund", "premium"], [1000, 40, 20, 250, 25]]
    options = "paths=200"
    assert life_value(named[1:], options=options) == life_value(named, "lapse_rate=0; cir_a=0.3", options=options)
    assert "fund_charge 0.2%" in life_value(named, output="warning", options=options)


def test_a_large_file_is_grouped_and_shows_the_error():
    random = np.random.default_rng(1)
    columns = {"age": random.integers(30, 80, 1500), "term": random.integers(1, 9, 1500), "fund": random.random(1500)}
    points, assumptions = cells(columns), "product=with_profit; participation=80%"
    error = life_value(points, assumptions, output="grouping_error", options="paths=200")
    grouped, exact = (life_value(points, assumptions, options=f"paths=200; grouping={g}") for g in ("auto", "never"))
    assert error == pytest.approx(grouped - exact, rel=0.5)
    assert 0 < abs(error) < 1e-5 * exact


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"product": "term", "sum_assured": None}, "this term policy has no sum_assured. Enter"),
        ({"product": "annuity"}, "this annuity policy has no annuity. Enter"),
        ({"product": "with_profit"}, "this with_profit policy has no fund. Enter"),
        ({"product": "with_profit", "fund": 9}, "has no participation. Enter"),
        ({"product": "unit_linked", "fund": 9, "term": None}, "has no term. Enter"),
        ({"product": "endowment"}, "no product 'endowment' is installed"),
        ({"product": None}, "no product is given"),
        ({"age": 20}, "need the ages 20 to 29, but the mortality table has no death rate for age 20. Give a table"),
        ({"age": 120}, "no death rate for age 120"),
        ({"term": 0}, "has matured"),
        ({"issue_date": "2020-01-31"}, "issue_date needs the option valuation_date"),
        ({"term": None, "policy_term": 10}, "is not today's"),
        ({"premium": 100, "monthly_premium": 100}, "not twelve times"),
    ],
)
def test_bad_policies_name_the_row_and_the_remedy(columns, message):
    good = {"product": "term", "age": 50, "term": 10, "sum_assured": 1000}
    bad = good | columns
    with pytest.raises(InputError, match=f"model_points, row 3.*{message}"):
        life_value([list(bad), [good.get(name) for name in bad], list(bad.values())])


@pytest.mark.parametrize(
    ("mortality", "assumptions", "message"),
    [
        (TABLE[:22], "lapse_rate=0", "no death rate for age 51"),
        (TABLE, "lapse_rate=9% 5%", "go by policy year. Enter elapsed"),
        (by_age("age", "0", "1"), "lapse_rate=0", "is a select table. Enter elapsed"),
        (by_age("age", "qx male", "qx female"), "lapse_rate=0", "the sex is blank"),
        (by_age("age", "qx A", "qx B"), "lapse_rate=0", "Name one in mortality_table"),
        (TABLE, "realisaton=10%", "realisation"),
    ],
)
def test_assumptions_that_do_not_fit_the_policies_are_refused(mortality, assumptions, message):
    with pytest.raises(InputError, match=message):
        deaths(mortality, assumptions)


def test_an_installed_product_is_chosen_by_the_column_product(monkeypatch):
    entry = EntryPoint("Mine", "xlsolv.life:UnitLinked", "xlsolv.products")
    monkeypatch.setattr("xlsolv.life.installed.entry_points", lambda group: [entry])
    points = [["product", "age", "term", "fund"], ["mine", 40, 5, 100], ["unit_linked", 40, 5, 100]]
    own, built_in = table(life_value(points, "dynamic_lapse=FALSE", output="products", options="paths=200"))["pvfp"]
    assert own == pytest.approx(built_in)


@pytest.mark.parametrize("header", ["duration_mth", "Duration (months)"])
def test_the_time_in_force_may_be_in_months(header):
    def points(name, elapsed):
        return [["product", "age_at_entry", "policy_term", name, "sum_assured"], ["term", 40, 20, elapsed, 100]]

    assert life_value(points(header, 18), "step=month") == life_value(points("elapsed", 1.5), "step=month")
