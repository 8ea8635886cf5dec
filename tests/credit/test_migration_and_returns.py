import datetime as dt

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import xlsolv
from tests.credit.books import columns, summary
from xlsolv.credit import fit_student
from xlsolv.errors import InputError

MATRIX = [["from", "A", "B", "D"], ["A", 0.9, 0.08, 0.02], ["B", 0, 0.8, 0.2]]


def numbers(rows):
    return np.array([row[1:] for row in rows[1:]])


def test_powers_and_cumulative_default_against_the_closed_form():
    years = np.arange(1, 11)
    table = columns(xlsolv.call("MIGRATION_MATRIX", MATRIX, 10, "cumulative"))
    assert table["B"] == pytest.approx(1 - 0.8**years)
    assert table["A"] == pytest.approx(1 - 0.9**years - 0.8 * (0.9**years - 0.8**years))
    five = xlsolv.call("MIGRATION_MATRIX", MATRIX, 5)
    assert numbers(xlsolv.call("MIGRATION_MATRIX", five, 2))[:, -1] == pytest.approx(
        [table["A"][-1], table["B"][-1], 1]
    )


def test_pds_are_options_of_credit_var():
    pds = xlsolv.call("MIGRATION_MATRIX", MATRIX, 2, "pds")
    rows = [["exposure", "rating", "lgd", "rho"], [100, "B-", 0.5, 0.2]]
    assert xlsolv.call("CREDIT_VAR", rows, None, "expected_loss", pds) == pytest.approx(18)


def test_rounding_and_withdrawn_ratings_are_shared_out():
    published = [["Percent", "A", "CCC/C", "D", "NR"], ["A", 81.0, 7.2, 1.8, 10.1], ["CCC/C", 0, 40, 10, 50]]
    assert numbers(xlsolv.call("MIGRATION_MATRIX", published))[:2] == pytest.approx(numbers(MATRIX))
    assert xlsolv.call("MIGRATION_MATRIX", published, 1, "pds")[2] == ["pd_ccc", pytest.approx(0.2)]
    assert "rescaled" in xlsolv.call("MIGRATION_MATRIX", [[0.901, 0.08, 0.02], [0, 0.8, 0.2]], 1, "warning")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*MATRIX[:2], ["B", 0, 0.79, 0.2]], r"row 2 of the matrix \(B\) sums to 0.99"),
        ([*MATRIX[:2], ["B", 0.0001, 0.8009, 0.2]], "sums to 1.001"),
        ([*MATRIX, ["D", 0, 0.1, 0.9]], "names leave it"),
        ([MATRIX[0], MATRIX[2], MATRIX[1]], "row 1 of the matrix is 'B'"),
        ([MATRIX[0], ["A", 90, 8, 2], ["B", 0, 80, 20]], "row 2.*would be 9,000%"),
        (MATRIX[:2], "1 by 3"),
    ],
)
def test_bad_matrices(rows, message):
    with pytest.raises(InputError, match=message):
        xlsolv.call("MIGRATION_MATRIX", rows)


def test_estimate_recovers_a_simulated_chain():
    rng, true = np.random.default_rng(1), np.vstack([numbers(MATRIX), [0, 0, 1]])
    states, rows = rng.integers(2, size=1500), [["name", "date", "rating"]]
    before = np.full(1500, -1)
    for year in range(2015, 2021):
        rows += [[f"n{i}", dt.date(year, 6, 1), "ABD"[states[i]]] for i in np.flatnonzero(states != before)]
        before, states = states, (rng.random(1500)[:, None] > true.cumsum(axis=1)[states]).sum(axis=1)
    matrix, errors = (
        numbers(xlsolv.call("MIGRATION_ESTIMATE", rows, output, "last_date=2020-12-31"))
        for output in ("matrix", "std_errors")
    )
    assert (np.abs(matrix - true)[:2] <= 3 * errors).all()
    assert errors.max() < 0.01


def test_cohorts_count_a_default_within_the_year_and_leave_out_withdrawals():
    history = [
        ["name", "date", "rating"], ["x", "2020-03-01", "A+"], ["x", "2021-02-01", "D"], ["x", "2021-09-01", "B"],
        ["y", "2020-12-31", "A"], ["y", "2022-05-01", "NR"], ["z", "2021-01-01", "B"], ["z", "2022-12-31", "A-"],
    ]  # fmt: skip
    assert xlsolv.call("MIGRATION_ESTIMATE", history, "counts")[1:] == [["A", 1, 0, 1], ["B", 1, 1, 0]]
    assert xlsolv.call("MIGRATION_ESTIMATE", history, "withdrawn") == 1
    moves = [["from", "to", "count"], ["A", "A", 3], ["A", "D", 1], ["A", "NR", 5]]
    assert xlsolv.call("MIGRATION_ESTIMATE", moves)[1] == ["A", 0.75, 0.25]
    with pytest.raises(InputError, match="move to BB, but none starts"):
        xlsolv.call("MIGRATION_ESTIMATE", [*moves, ["A", "BB", 1]])
    with pytest.raises(InputError, match="row 9: the name has another rating"):
        xlsolv.call("MIGRATION_ESTIMATE", [*history, ["Z", "2021-01-01", "A"]])


def test_fits_of_euro_stoxx_returns_against_scipy(reference_dir):
    path = reference_dir / "data" / "eurostoxx50_daily.csv"
    returns = np.diff(np.log(np.loadtxt(path, delimiter=",", skiprows=1, usecols=1)))
    found, (dof, mean, scale) = summary("RETURN_FIT", str(path)), stats.t.fit(100 * returns)
    assert [found["mean"], found["std_dev"]] == pytest.approx(stats.norm.fit(returns))
    fitted = found["student_dof"], found["student_mean"], found["student_scale"]
    assert fitted == pytest.approx((dof, mean / 100, scale / 100), rel=2e-3)
    assert found["student_log_likelihood"] == pytest.approx(stats.t.logpdf(returns, *fitted).sum())
    assert found["student_log_likelihood"] >= stats.t.logpdf(returns, dof, mean / 100, scale / 100).sum() - 1e-9
    assert found["best"] == "student"


def test_student_standard_errors_match_the_spread_of_estimates():
    rng = np.random.default_rng(2)
    fits = [fit_student(0.01 * rng.standard_t(4, 2000)) for _ in range(50)]
    for name in ("mean", "scale", "dof"):
        estimates = [getattr(fit, name) for fit in fits]
        assert np.mean([e.std_error for e in estimates]) == pytest.approx(np.std([e.value for e in estimates]), rel=0.3)


def test_beta_on_common_days_against_statsmodels():
    rng = np.random.default_rng(3)
    market = rng.normal(0, 0.01, 200).cumsum()
    asset = 1.3 * market + rng.normal(0, 0.01, 200).cumsum()
    days = [dt.date(2024, 1, 1) + dt.timedelta(i) for i in range(200)]
    traded = np.flatnonzero(np.arange(200) % 7 != 3)
    ols = sm.OLS(np.diff(asset[traded]), sm.add_constant(np.diff(market[traded]))).fit()
    prices = [[days[i], np.exp(asset[i])] for i in traded[::-1]], list(zip(days, np.exp(market).tolist(), strict=True))
    rows = xlsolv.call("MARKET_BETA", *prices, "summary")
    assert np.array([rows[2][1:], rows[1][1:]]) == pytest.approx(np.column_stack([ols.params, ols.bse]))
    assert rows[3][1] == pytest.approx(ols.rsquared)


def test_bad_histories():
    returns = [[0.01 * (-1) ** i * i] for i in range(1, 20)]
    with pytest.raises(InputError, match=r"row 1: a price must be positive.*data=returns"):
        xlsolv.call("RETURN_FIT", returns)
    with pytest.raises(InputError, match="19 returns and the market 18"):
        xlsolv.call("MARKET_BETA", returns, returns[1:], None, "data=returns")
    with pytest.raises(InputError, match="blanks in different rows"):
        xlsolv.call("MARKET_BETA", [*returns[:3], [None], *returns[3:]], returns, None, "data=returns")
    assert "no Student t distribution" in xlsolv.call("RETURN_FIT", returns + [[0]] * 30, "warning", "data=returns")


def test_a_rating_is_never_taken_for_default():
    rows = [["from", "AAA", "AA", "A"], ["AAA", 0.9, 0.08, 0.02], ["AA", 0.05, 0.9, 0.05]]
    with pytest.raises(InputError, match="taken as default, but it is headed 'A'"):
        xlsolv.call("MIGRATION_MATRIX", rows)
