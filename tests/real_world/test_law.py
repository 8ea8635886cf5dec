from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.shipped_law import fit_shipped_law
from tests.real_world.panels import calibrate, read, typed_over
from xlsolv.errors import InputError
from xlsolv.inputs import Reading
from xlsolv.real_world import Risk, RiskLaw, shipped_law, tails
from xlsolv_udfs.real_world.table import RiskTable

QUANTILES = (0.005, 0.5, 0.995)


@pytest.fixture(scope="module")
def table():
    return calibrate()


@pytest.mark.parametrize("copula_tail", [None, 3.0, 5.0])
def test_scenarios_have_the_stated_quantiles_under_any_copula(table, copula_tail):
    law = read(table).only(["level", "equity", "corporate_BBB", "mass_lapse", "longevity"])
    law = replace(law, copula_tail=copula_tail)
    scenarios = law.sample(2**17)
    columns = dict(zip(law.factors[3:], scenarios[:, 3:].T, strict=True))
    columns |= {risk.name: law.curve_changes(scenarios, risk.maturity)[:, 0] for risk in law.yields}
    for name, changes in columns.items():
        risk = law.risk(name)
        assert np.quantile(changes, QUANTILES) == pytest.approx([risk.down, 0, risk.up], abs=0.02 * risk.up), name
    assert columns["equity"].min() > -1
    assert 0 <= columns["mass_lapse"].min() <= columns["mass_lapse"].max() <= 1


def test_the_tables_of_quantiles_equal_scipy():
    p = np.array([1e-7, 0.001, 0.3, 0.5, 0.9, 0.995, 1 - 1e-7])
    found = tails.relative_quantiles(stats.t(5).ppf(p), 5.0, None) * stats.norm.ppf(0.995)
    assert found == pytest.approx(stats.norm.ppf(p), abs=2e-5)
    found = tails.relative_quantiles(stats.norm.ppf(p), None, 3.0) * stats.t(3).ppf(0.995)
    assert found == pytest.approx(stats.t(3).ppf(p), rel=2e-5, abs=1e-8)
    assert tails.mixing(p, 5.0) == pytest.approx(np.sqrt(5 / stats.chi2(5).isf(p)), rel=2e-5)


@pytest.mark.parametrize("tail", [None, 4.0])
def test_joint_falls_are_as_frequent_as_scipy_says(tail):
    matrix = np.array([[1, 0.4], [0.4, 1]])
    law = RiskLaw(tuple(Risk(name, "index", -0.4, 0, 0.6, 5.0) for name in "ab"), matrix, tail)
    joint = stats.multivariate_t(shape=matrix, df=tail or 1e6, seed=1)
    expected = joint.cdf([tails.quantile(tail, 0.005)] * 2, maxpts=200_000)
    assert (law.sample(2**19) < -0.4).all(axis=1).mean() == pytest.approx(expected, rel=0.08)


def test_the_curve_is_linear_between_maturities_and_flat_beyond():
    law = shipped_law()
    at = dict(zip((10, 12, 15, 30, 90), law.curve_changes(law.sample(64), (10, 12, 15, 30, 90)).T, strict=True))
    assert at[12] == pytest.approx(0.6 * at[10] + 0.4 * at[15])
    assert at[90] == pytest.approx(at[30])


def test_a_rating_or_government_without_a_factor_takes_its_family():
    asked = [("corporate", "BBB"), ("corporate", "A"), ("corporate", "B"), ("sovereign", "IT"), ("sovereign", "PL")]
    found = [shipped_law().factor_for(*pair) for pair in asked]
    assert found == ["corporate_BBB", "corporate", "corporate_HY", "sovereign_IT", "sovereign"]


def test_the_table_gives_back_the_law(table):
    law, shipped = read(table), shipped_law()
    points = np.random.default_rng(1).random((50, shipped.dimension))
    scenarios = law.only(shipped.factors).scenarios(points)
    assert scenarios == pytest.approx(shipped.scenarios(points), rel=1e-10)
    assert law.curve_changes(scenarios, (1, 8)) == pytest.approx(shipped.curve_changes(scenarios, (1, 8)), rel=1e-10)
    legal = {
        "lapse": 0.5,
        "mass_lapse": 0.4,
        "mortality": 0.15,
        "longevity": 0.2,
        "catastrophe": 0.0015,
        "expenses": 0.1,
    }
    assert {name: law.risk(name).up for name in legal} == pytest.approx(legal)
    assert all("standard formula" in law.risk(name).source for name in legal)


@pytest.mark.parametrize(("fall", "rise"), [(-30, 400), ("-30%", "4%"), ("-30", "400 bp")])
def test_a_typed_shock_changes_the_law(table, fall, rise):
    law = read(typed_over(typed_over(table, "equity", "down", fall), "yield_10Y", "up", rise)).only(["level", "equity"])
    scenarios = law.sample(2**16)
    assert np.quantile(scenarios[:, 3], 0.005) == pytest.approx(-0.3, rel=0.02)
    assert np.quantile(law.curve_changes(scenarios, 10), 0.995) == pytest.approx(0.04, rel=0.02)


def test_rows_may_be_sorted_or_deleted_and_the_copula_changed(table):
    edited = typed_over(typed_over(table, "property", "equity", 0.2), "copula", "tail", None)
    law = read([[header.upper() for header in edited[0]], *(row for row in edited[:0:-1] if row[0] != "currency")])
    assert "currency" not in law.factors
    assert law.correlation[law.factors.index("equity"), law.factors.index("property")] == 0.2
    assert law.copula_tail is None


@pytest.mark.parametrize(
    ("factor", "column", "value", "message"),
    [
        ("equity", "down", -0.45, "type -45 without the % sign"),
        ("yield_5Y", "up", 0.02, "type 200 without"),
        ("equity", "down", 45, "a fall is negative"),
        ("equity", "down", -100, "cannot fall by 100%"),
        ("equity", "up", None, r"\(up\)"),
        ("mass_lapse", "up", 140, "at most 100%"),
        ("level", "up", 200, "on the rows of the yields"),
        ("equity", "tail", 1, "degrees of freedom"),
        ("equity", "equity", 0.5, "with itself"),
        ("equity", "property", 0.7, "Clear one of the two"),
        ("property", "equity", None, "Type 0"),
        ("property", "factor", "houses", "both a row and a column"),
        ("lapse", "factor", "lapses", "not an insurance risk"),
        ("yield_2Y", "factor", "yield_12M", "same maturity"),
    ],
)
def test_a_faulty_edit_is_named(table, factor, column, value, message):
    with pytest.raises(InputError, match=message):
        read(typed_over(table, factor, column, value))


def test_a_rise_typed_with_a_percent_sign_draws_a_doubt(table):
    reading = Reading()
    RiskTable().read(typed_over(table, "equity_vol", "up", 1.5), "risks", reading)
    assert "Check the unit" in reading.doubts[0]


def test_the_remedy_for_contradicting_correlations_works(table):
    edited = typed_over(table, "corporate_BBB", "corporate", -0.9)
    with pytest.raises(InputError, match=r"corporate_BBB.*not positive definite") as caught:
        read(edited)
    shrink, first = float(str(caught.value).split()[-1].rstrip(".")), table[0].index("level")
    for row in edited[1:]:
        row[first:] = [cell if cell in ("", 1) else cell * shrink for cell in row[first:]]
    assert np.linalg.eigvalsh(read(edited).correlation)[0] > 0


def test_the_shipped_law_is_current(reference_dir):
    """If not, run ``python -m benchmarks.shipped_law FOLDER``."""
    fitted = fit_shipped_law(reference_dir / "data")
    assert fitted.risks == shipped_law().risks
    assert fitted.correlation == pytest.approx(shipped_law().correlation, abs=1.1e-3)


def test_no_stand_in_makes_the_shipped_law_milder_than_the_standard_formula_unannounced():
    law = shipped_law()
    assert law.risk("property").down == -0.25
    assert law.correlation[law.factors.index("property"), law.factors.index("equity")] == 0.75
    assert law.risk("corporate_BBB").source.endswith("milder than its worst year")
    assert "milder" not in law.risk("equity").source
    # The euro's 5 x 10 swaption went from 54 to 88 bp between November 2020 and January 2023.
    assert law.risk("rate_vol").up == pytest.approx(88 / 54 - 1, abs=0.15)
