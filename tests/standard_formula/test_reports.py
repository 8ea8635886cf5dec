"""The template's reports against EIOPA's validation rules and cells, on the sample and on a composite."""

import csv
import re

import pytest

from tests.standard_formula import composite
from tests.standard_formula.helpers import by_name
from tests.standard_formula.test_template import TEMPLATE, checks, recalculated, written
from tests.standard_formula.validation_rules import outcomes, report_cells
from xlsolv import call
from xlsolv.headless import named_values, run_workbook

VERSIONS = ("2_8_2_hotfix", "2_10_0")
# Faults of the rules themselves. The first two multiply two impacts, and are gone from 2.10.0. The other two add the
# amount C0012 where their twin for the other rows adds its impact, C0014.
FAULTY = {
    "2_8_2_hotfix": {("BV2159-1", "C0100"), ("BV2160-1", "C0100")},
    "2_10_0": {("BV855-1", "R0100"), ("BV855-1", "R0110")},
}
# It expects the transitional deduction to lower the MCR. A linear MCR within its bounds does not move while the
# deduction is below the risk margin (EIOPA's guidelines on the long-term guarantee measures, guideline 9).
MCR_MOVES = ("BV1043-2", "")
# Both rule sets have today's correlation of interest and spread risk, which the law lowers in 2027.
TODAYS_CORRELATION = ("BV1013_1-1-6", "")


def broken(reference_dir, version, cells, at_least):
    found = outcomes(reference_dir, version, cells)
    assert len({code for code, _ in found}) >= at_least
    return {rule for rule, holds in found.items() if not holds} - FAULTY[version]


@pytest.fixture(scope="module")
def sample():
    return named_values(TEMPLATE)


@pytest.fixture(scope="module")
def mixed(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("composite")
    dates = dict.fromkeys(("assets_date", "liabilities_date", "figures_date"), "2025-12-31")
    settings = composite.settings(sample, folder) | dates | {"transitional_deduction": "0"}
    outcome = run_workbook(TEMPLATE, folder / "out.xlsm", settings=settings)
    assert outcome.ok, outcome.failures
    # The composite is the sample with more business, and nothing else deserves a warning.
    assert [warning for warning in outcome.warnings if "ample figures" not in warning] == []
    return named_values(outcome.output)


@pytest.mark.parametrize("version", VERSIONS)
def test_the_sample_meets_the_rules(reference_dir, sample, version):
    assert broken(reference_dir, version, report_cells(sample), at_least=280) == {MCR_MOVES}


@pytest.mark.parametrize("version", VERSIONS)
def test_a_composite_with_funds_and_derivatives_meets_the_rules(reference_dir, mixed, version):
    assert broken(reference_dir, version, report_cells(mixed), at_least=310) == set()


@pytest.mark.slow
def test_ring_fenced_funds_under_the_rules_of_2027(reference_dir, sample, tmp_path):
    book, warnings = recalculated(tmp_path, **composite.settings(sample, tmp_path, "Annuities"), regime="2027")
    cells = report_cells(book)
    assert broken(reference_dir, "2_10_0", cells, at_least=310) == {TODAYS_CORRELATION}
    assert cells["25.01", "R0120", "C0100"] > 0
    assert cells["23.01", "R0740", "C0060"] > 0
    assert cells["25.01", "R0410", "C0100"] + cells["25.01", "R0420", "C0100"] == pytest.approx(book["scr"])
    assert "cross-checks" not in warnings


@pytest.mark.parametrize(
    "cell",
    [
        *(("02.01", "R0680", "C0010"), ("12.01", "R0100", "C0020"), ("23.01", "R0540", "C0040")),
        *(("26.02", "R0100", "C0080"), ("26.03", "R0200", "C0070"), ("26.04", "R1400", "C0240")),
        *(("26.05", "R0100", "C0060"), ("26.06", "R0250", "C0020"), ("28.02", "R0540", "C0150")),
    ],
)
def test_a_planted_fault_is_found(reference_dir, mixed, cell):
    cells = report_cells(mixed)
    assert broken(reference_dir, "2_10_0", cells | {cell: cells[cell] + 1}, at_least=310)


def test_every_filled_cell_is_in_the_taxonomy(reference_dir, sample, mixed):
    known = set()
    for version in VERSIONS:
        with (reference_dir / f"regulation/reporting/dpm_{version}_cells.csv").open(encoding="utf-8") as file:
            codes = (re.match(r"\{S\.(\d\d\.\d\d)\.01\.\d\d,(R\d+),(C\d+)", row[0]) for row in csv.reader(file))
            known |= {code.groups() for code in codes if code}
    # S.22.01 holds the rows and columns of both versions, and S.26.01 the way to the concentration charge.
    beyond = {("22.01", "R0120"), ("22.01", "R0130"), ("26.01", "R0500")}
    assert {cell[:2] for cell in {*report_cells(sample), *report_cells(mixed)} - known} == beyond


def test_the_composites_reports_show_its_inputs(mixed):
    cells = report_cells(mixed)
    non_life = call("SF_NON_LIFE_SCR", composite.NON_LIFE_VOLUMES, None, None, composite.NON_LIFE_LOSSES)
    health = call("SF_HEALTH_SCR", composite.HEALTH_VOLUMES, None, None, composite.HEALTH_LOSSES)
    expected = {
        ("02.01", "R0180", "C0010"): 90_000,
        ("02.01", "R0190", "C0010"): 900,
        ("02.01", "R0790", "C0010"): 400,
        ("02.01", "R0290", "C0010"): 8_000,
        ("26.04", "R1700", "C0280"): health,
        ("26.05", "R0100", "C0060"): 52_000,
        ("26.05", "R0700", "C0160"): non_life,
        ("28.02", "R0010", "C0020"): 0.047 * 14_000,
        ("28.02", "R0050", "C0030"): 70_000,
        ("28.02", "R0200", "C0070"): 0.021 * 2_000,
    }
    assert {cell: cells[cell] for cell in expected} == pytest.approx(expected)
    assert "28.01" not in {report for report, _, _ in cells}
    assert set(checks(mixed)) == {"OK", "n/a"}


def test_the_relief_from_taxes_is_computed_again_without_the_transitional(sample):
    impact = by_name(sample["s22_01"])["R0090"]["C0030"]
    assert impact == pytest.approx(sample["tax_rate"] * sample["transitional_deduction"])


def test_a_list_in_the_form_of_s06_02_runs_unedited(reference_dir, tmp_path):
    path = str(reference_dir / "cases/assets_s0602.csv")
    book, warnings = recalculated(tmp_path, assets=path, use_linked_model="FALSE")
    arguments = (book["liabilities"], book["shocks_today"], book["symmetric_adjustment"], book["effects"])
    direct = call("SF_MARKET_SCR", path, *arguments, book["dollar_curves"], None, None, "valuation_date=2025-12-31")
    assert by_name(book["modules"])["market"]["gross"] == pytest.approx(direct)
    assert book["total_assets"] == pytest.approx(call("ASSET_LIST", path, None, "list_total"))
    assert "Check that all tables are in the same unit" in warnings


@pytest.mark.slow
def test_an_insurer_with_no_life_business(reference_dir, sample, tmp_path):
    tables = {
        "assets": [row for row in sample["assets"] if row[7] != "linked"],
        "liabilities": [["time", "amount", "business"], [1, 700_000, "non_life"], [3, 500_000, "non_life"]],
        "non_life_volumes": [["segment", "premiums", "reserves"], ["fire", 500_000, 1_140_000]],
        "non_life_losses": [["risk", "loss"], ["flood", 40_000]],
        "mcr_volumes": [["segment", "best_estimate", "premiums"], ["fire", 1_140_000, 500_000]],
    }
    cleared = ("health", "life_premiums", "linked_expenses", "capital_at_risk", "ceded_other", "transitional_deduction")
    book, _ = recalculated(
        tmp_path,
        **{name: written(tmp_path / f"{name}.csv", rows) for name, rows in tables.items()},
        **dict.fromkeys(cleared, "0"),
        **dict.fromkeys(("non_life_premiums", "non_life_premiums_previous"), "520000"),
        life_losses="",
        effects="",
        ceded_non_life="12000",
        use_linked_model="FALSE",
    )
    cells = report_cells(book)
    assert cells["28.01", "R0010", "C0010"] == pytest.approx(0.094 * 1_140_000 + 0.075 * 500_000)
    assert cells["02.01", "R0550", "C0010"] == pytest.approx(book["risk_margin"])
    assert set(checks(book)) == {"OK", "n/a"}
    assert broken(reference_dir, "2_8_2_hotfix", cells, at_least=280) == set()
