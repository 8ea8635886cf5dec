"""The template's figures against calls made here, on its sample and on an insurer that uses every measure."""

import csv

import pytest

from tests.standard_formula.helpers import by_name, summary
from xlsolv import call
from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.templates import find_template

TEMPLATE = find_template("solvency").path
MEASURES = ("use_transitional_deduction", "use_transitional_adjustment", "use_va", "use_ma")


def position(book, regime, measures_off=0, phase_in=None):
    """The position from a workbook's inputs, without any of its formulas."""
    market = (book["quotes"], book["ufr"], book["cra"])
    if regime == "current":
        curves = call("SF_INTEREST_SHOCKS", *(call("SW_CURVE", *market, va, None, "llp=20") for va in (0, book["va"])))
    else:
        curves = call("SF_FSP_SHOCKS", *market, book["va_2027"], None, f"phase_in={phase_in or ''}")
    linked = None
    if book["use_linked_model"]:
        policies = (book["symmetric_adjustment"], book["assumptions"], book["model_points"], book["mortality"])
        linked = call("SF_UNIT_LINKED_LOSSES", curves, *policies, None, f"regime={regime}; pairs={book['pairs']}")
    tables = (book["assets"], book["liabilities"], curves, book["figures"], book["life_losses"], book["effects"])
    options = "; ".join(
        [f"regime={regime}; valuation_date=2025-12-31", *(f"{measure}=false" for measure in MEASURES[:measures_off])]
    )
    return summary("SF_SOLVENCY", *tables, None, None, linked, options=options)


def checks(book):
    """Those of the calculation. A test's inputs mix with the sample's, which ``check_sample`` is there to find."""
    return [value for name, value in book.items() if name.startswith("check_") and name != "check_sample"]


def recalculated(tmp_path, **settings):
    outcome = run_workbook(TEMPLATE, tmp_path / "out.xlsm", settings=settings)
    assert outcome.ok, outcome.failures
    return named_values(tmp_path / "out.xlsm"), " ".join(outcome.warnings)


def written(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return str(path)


def test_the_sample_equals_independent_calls():
    book = named_values(TEMPLATE)
    today, bare, amended = position(book, "current"), position(book, "current", 4), position(book, "2027")
    assert [book[name] for name in ("scr", "scr_ratio", "mcr_ratio")] == pytest.approx(
        [today[name] for name in ("scr", "scr_ratio", "mcr_ratio")]
    )
    assert book["scr_ratio_without_measures"] == pytest.approx(bare["scr_ratio"])
    assert book["scr_ratio_2027"] == pytest.approx(amended["scr_ratio"])
    assert set(checks(book)) == {"OK", "n/a"}
    assert today["warning"] == ""
    *steps, end = (row[-1] for row in book["bridge"][1:])
    assert sum(steps) == pytest.approx(end)
    assert all(steps)


def test_every_column_of_s22_01_is_a_recalculation(tmp_path):
    sample = named_values(TEMPLATE)
    flows, assets = sample["liabilities"], sample["assets"]
    for row in flows[1:]:
        row[4] = {"annuities": "ma", "savings": "va_transitional"}.get(row[3], "va")
    for row in assets[1:]:
        row[7] = "matching" if row[1] == "corporate_bond" else row[7]
    book, warnings = recalculated(
        tmp_path,
        liabilities=written(tmp_path / "flows.csv", flows),
        assets=written(tmp_path / "assets.csv", assets),
        regime="2027",
        phase_in_year="2027",
        ma="0.6%",
        transitional_adjustment="0.2%",
        transitional_deduction="0",
        use_linked_model="FALSE",
        linked_loss_share="5%",
    )
    report = by_name(book["s22_01"])
    bases = {"C0010": (0, 2027), "C0012": (0, None), "C0040": (2, None), "C0060": (3, None), "C0080": (4, None)}
    for column, basis in bases.items():
        expected = position(book, "2027", *basis)
        for row, name in {"R0010": "technical_provisions", "R0050": "eligible_scr", "R0090": "scr"}.items():
            assert report[row][column] == pytest.approx(expected[name]), (row, column)
    assert all(report["R0090"][column] for column in ("C0014", "C0050", "C0070", "C0090"))
    assert set(checks(book)) == {"OK", "n/a"}, warnings


def test_the_cross_checks_can_fail(tmp_path):
    _, warnings = recalculated(tmp_path, lac_tp="79000", lac_dt="90000", use_linked_model="FALSE")
    for check in ("R0140 keeps to the gap", "R0150 is all that was entered", "cross-checks of the reports"):
        assert check in warnings


def test_the_reports_use_the_codes_of_the_taxonomy(reference_dir):
    book = named_values(TEMPLATE)
    with (reference_dir / "regulation/qrt_codes.csv").open() as file:
        codes = {(row["table"][:10], row["code"]) for row in csv.DictReader(file)}
    for name in ("s22_01", "s22_01_ratios", "s25_01", "s25_01_steps", "s26_01"):
        header, *rows = book[name]
        assert {(f"S.{name[1:3]}.01.01", code) for code in (*header[2:], *(row[0] for row in rows))} <= codes


@pytest.mark.slow
def test_eiopas_file_gives_the_position_of_its_swap_rates(reference_dir, tmp_path):
    book, _ = recalculated(tmp_path, eiopa_file=str(reference_dir / "data/original/EIOPA_RFR_20251231.zip"))
    assert book["shocks_today"][20][1] == pytest.approx(0.03209, abs=1e-12)
    assert book["scr_ratio"] == pytest.approx(named_values(TEMPLATE)["scr_ratio"], rel=5e-4)
    assert set(checks(book)) == {"OK", "n/a"}
    assert book["check_26"] == "OK"


@pytest.mark.slow
def test_a_file_of_another_month_than_the_date_entered_is_noticed(reference_dir, tmp_path):
    stale = reference_dir / "data/original/EIOPA_RFR_20221231_Term_Structures.xlsx"
    _, warnings = recalculated(tmp_path, eiopa_file=str(stale), valuation_date="2025-12-31", use_linked_model="FALSE")
    assert "The market data are of the valuation date" in warnings


def higher_quotes(sample, folder):
    header, *rows = sample["quotes"]
    return written(folder / "quotes.csv", [header, *([tenor, rate + 0.005, weight] for tenor, rate, weight in rows)])


def own_assets(folder):
    header = ["name", "asset_class", "value", "currency", "duration"]
    bonds = [[f"Bond {years}", "supranational", 700_123, "EUR", years] for years in (5, 9, 14)]
    return written(folder / "assets.csv", [header, *bonds])


@pytest.mark.slow
def test_the_samples_figures_under_ones_own_books_are_not_green(tmp_path):
    flows = [["time", "amount", "business"], *([year, 90_000, "other"] for year in range(1, 25))]
    book, warnings = recalculated(
        tmp_path,
        assets=own_assets(tmp_path),
        liabilities=written(tmp_path / "flows.csv", flows),
        use_linked_model="FALSE",
    )
    assert book["check_sample"] == "CHECK"
    for left in ("Transitional deduction", "Net assets on the tax basis", "Subordinated liabilities of tier 2"):
        assert left in warnings


@pytest.mark.slow
def test_the_2027_side_has_the_swaps_of_eiopas_file(reference_dir, tmp_path):
    file = reference_dir / "data/original/EIOPA_RFR_20221231_Term_Structures.xlsx"
    book, _ = recalculated(tmp_path, eiopa_file=str(file), use_linked_model="FALSE")
    # EIOPA's rates of one and ten years on that day. Those of 2025 are 2.076% and 2.863%.
    assert [book["shocks_2027"][year][1] for year in (1, 10)] == pytest.approx([0.03176, 0.03092], abs=1e-5)
    assert book["check_dates"] == "CHECK"


@pytest.mark.slow
def test_the_samples_bonds_follow_the_quotes(tmp_path):
    sample = named_values(TEMPLATE)
    book, _ = recalculated(tmp_path, quotes=higher_quotes(sample, tmp_path))
    expected = by_name(sample["sensitivities"])["Interest rates up 50 bp"]
    assert book["total_assets"] < 0.97 * sample["total_assets"]
    assert book["scr_ratio"] == pytest.approx(expected["scr_ratio"], abs=0.01)


@pytest.mark.slow
def test_ones_own_values_on_other_rates_fail_a_check_until_their_rates_are_given(tmp_path):
    sample = named_values(TEMPLATE)
    inputs = {"assets": own_assets(tmp_path), "quotes": higher_quotes(sample, tmp_path)}
    inputs |= {"use_linked_model": "FALSE", "usual_sensitivities": "FALSE"}
    kept, warnings = recalculated(tmp_path, **inputs)
    assert kept["check_asset_values"] == "CHECK"
    assert "your assets keep their values" in warnings
    rates = written(tmp_path / "rates.csv", [row[:2] for row in sample["quotes"]])
    carried, _ = recalculated(tmp_path, asset_quotes=rates, **inputs)
    assert carried["check_asset_values"] == "OK"
    assert carried["total_assets"] < 0.97 * kept["total_assets"]


@pytest.mark.slow
def test_undated_assets_do_not_count_as_of_the_valuation_date(tmp_path):
    inputs = {"assets": own_assets(tmp_path), "use_linked_model": "FALSE", "usual_sensitivities": "FALSE"}
    book, warnings = recalculated(tmp_path, **inputs)
    assert book["check_dates"] == "n/a"
    assert "or as: assets_date." in warnings
    book, warnings = recalculated(tmp_path, assets_date="2025-12-31", **inputs)
    assert book["check_dates"] == "OK"
    assert "have no date" not in warnings


@pytest.mark.slow
def test_todays_va_under_the_rules_of_2027_is_pointed_out(reference_dir, tmp_path):
    file = reference_dir / "data/original/EIOPA_RFR_20221231_Term_Structures.xlsx"
    inputs = {"regime": "2027", "use_linked_model": "FALSE", "usual_sensitivities": "FALSE"}
    assert "Enter your own VA of 2027" in recalculated(tmp_path, eiopa_file=str(file), **inputs)[1]
