"""What holds for every template. After a change that these notice, run ``python -m xlsolv_workbooks``."""

import csv
import re

import pytest

from xlsolv.excel.addin.forwarders import template_vba_project
from xlsolv.functions.registry import functions
from xlsolv.headless import run_workbook
from xlsolv.headless.feeding.feed import feed
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.templates import templates
from xlsolv.inputs import ErrorCell
from xlsolv_workbooks.__main__ import builders

each_template = pytest.mark.parametrize("name", builders())
# Networks are trained in single precision, so their results differ visibly between processors.
TRAINED = {"va_forecast"}
# An optimiser stops, and a numerical Hessian rounds, a little differently there too: up to 2e-4 without AVX2.
OPTIMISED = {"calibration", "internal_model"}


def test_every_builder_has_its_file():
    assert sorted(templates()) == sorted(builders())


@each_template
def test_it_opens_with_results_and_forwards_every_function(name):
    book = Workbook.open(templates()[name].path)
    results = [sheet.value(position) for sheet in book.sheets for position in sheet.formulas()]
    assert results
    assert None not in results
    assert {result.code for result in results if isinstance(result, ErrorCell)} <= {"#N/A"}
    assert book.package.charts()
    code_names = [f"Sheet{number}" for number in range(1, len(book.sheets) + 1)]
    assert book.package.parts["xl/vbaProject.bin"] == template_vba_project(code_names)
    described = re.findall(r'<x14:definedName name="(\w+)"><x14:argumentDesc', book.package.text(book.part))
    assert described == list(functions())
    assert not {name.name for name in book.names} & set(described)


@pytest.mark.slow
@each_template
def test_it_runs_to_the_values_that_it_shows(name, tmp_path):
    path = templates()[name].path
    outcome = run_workbook(path, tmp_path)
    assert outcome.failures == []
    assert outcome.headlines
    # The calibrations warn, rightly, that the sample's histories are short.
    warnings = [text for text in outcome.warnings if not (name == "calibration" and "_CALIBRATE: " in text)]
    assert [warning.partition(": ")[2][:28] for warning in warnings] == ["The figures are the sample's"]
    fresh, shipped = Workbook.open(outcome.output), Workbook.open(path)
    # The output has the audit sheet too, which the lists of parts, sheets and styles take in.
    assert_same_values(fresh.sheets[:-1], shipped.sheets, name)
    assert_same_parts(fresh, shipped, [*(sheet.part for sheet in shipped.sheets), *shipped.package.charts()])


@pytest.mark.slow
@each_template
def test_it_is_what_its_builder_makes(name):
    fresh, shipped = Workbook(builders()[name]().to_bytes(), name), Workbook.open(templates()[name].path)
    assert_same_values(fresh.sheets, shipped.sheets, name)
    assert list(fresh.package.parts) == list(shipped.package.parts)
    assert_same_parts(fresh, shipped, shipped.package.parts)


def assert_same_parts(fresh, shipped, parts):
    for part in parts:
        assert without_values(fresh.package.parts[part]) == without_values(shipped.package.parts[part]), part


def assert_same_values(fresh, shipped, name):
    """Equal but for the last digits of results, which differ between processors."""
    tolerance = (0.05, 1.0) if name in TRAINED else (2e-3, 1e-5) if name in OPTIMISED else (1e-4, 1e-7)
    for new, old in zip(fresh, shipped, strict=True):
        assert new.cells.keys() == old.cells.keys(), old.name
        differing = {
            position: (cell.value, old.value(position))
            for position, cell in new.cells.items()
            if cell.value != old.value(position) and cell.value != pytest.approx(old.value(position), *tolerance)
        }
        assert differing == {}, old.name


def without_values(content):
    return re.sub(rb"<((?:c:)?v)\b[^>]*>[^<]*</\1>", b"", content)


@each_template
def test_each_input_table_takes_its_own_rows_from_a_file(name, tmp_path):
    book = Workbook.open(templates()[name].path)
    assert book.tables
    for table in book.tables:
        sheet, (top, left, bottom, right) = table.sheet, table.area
        area = table.area._replace(bottom=min(bottom, top + 12))
        rows = [[sheet.value((i, j)) for j in range(left, right + 1)] for i in range(top, area.bottom + 1)]
        if not any(rows[1]):
            continue
        with (tmp_path / "table.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        feed(book, [(table.name.removesuffix("_table"), tmp_path / "table.csv")])
        assert table.area == area, table.name
        assert [sheet.value(at) for at in area.positions()][area.width :] == [c for row in rows[1:] for c in row]
