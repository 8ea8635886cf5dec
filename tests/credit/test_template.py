from pathlib import Path

import pytest

import xlsolv_workbooks
from tests.credit.books import summary
from xlsolv.headless import named_values, run_workbook
from xlsolv_workbooks.credit_samples import RATINGS, TRANSITIONS, simulated_bonds

TEMPLATE = Path(xlsolv_workbooks.__file__).with_name("credit.xlsm")
HEADLINES = ("var", "es", "expected_loss", "effective_names")


def test_headlines_equal_independent_calls():
    pds = {rating: row[-1] for rating, row in zip(RATINGS, TRANSITIONS, strict=True)}
    rows = [["obligor", "exposure", "pd", "lgd", "lgd_std", "rho"]]
    rows += [[name, exposure, pds[rating], *rest] for name, rating, exposure, _, *rest in simulated_bonds()]
    values, expected = named_values(TEMPLATE), summary("CREDIT_VAR", rows, 0.995, options="method=exact")
    assert [values[f"portfolio_{name}"] for name in HEADLINES] == pytest.approx([expected[name] for name in HEADLINES])


@pytest.mark.slow
def test_a_longer_horizon_takes_its_pds_from_the_matrix_and_warns_of_typed_ones(tmp_path):
    file, out = tmp_path / "book.csv", tmp_path / "out.xlsm"
    file.write_text("name,rating,exposure,pd,lgd,rho\na,BB,100,,0.5,0.2\nb,A,70,0.01,0.4,0.2")
    outcome = run_workbook(TEMPLATE, out, settings={"portfolio": str(file), "horizon": "2", "paths": "20000"})
    two_years = sum(move * row[-1] for move, row in zip(TRANSITIONS[4], (*TRANSITIONS, [1]), strict=True))
    assert named_values(out)["portfolio_expected_loss"] == pytest.approx(50 * two_years + 0.28)
    assert "taken as those of 2 years" in str(outcome.warnings)


@pytest.mark.slow
def test_a_small_book_of_ones_own(tmp_path):
    rows = [["name", "exposure", "pd", "lgd", "rho"], ["a", 100, 0.02, 0.5, 0.2], ["b", 70, 0.01, 0.4, 0.2]]
    file, out = tmp_path / "book.csv", tmp_path / "out.xlsm"
    file.write_text("\n".join(",".join(map(str, row)) for row in rows))
    outcome = run_workbook(TEMPLATE, out, settings={"portfolio": str(file), "method": "simulation", "paths": "20000"})
    assert outcome.ok, outcome.failures
    assert "illustrative matrix" not in str(outcome.warnings)  # Every row has its own PD.
    assert [row[0] for row in named_values(out)["by_name"]] == ["name", "a", "b"]
    expected = summary("CREDIT_VAR", rows, None, options="method=simulation; paths=20000")
    assert named_values(out)["portfolio_es"] == pytest.approx(expected["es"])
    file.write_text("name,exposure,rating,lgd,rho\na,100,BB,0.5,0.2\nb,70,BBB,0.4,0.2")
    assert "illustrative matrix" in str(run_workbook(TEMPLATE, out, settings={"portfolio": str(file)}).warnings)
