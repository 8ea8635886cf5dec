"""Every template can be had without its sample."""

import csv
import re

import openpyxl
import pytest

from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.templates import templates
from xlsolv.inputs import ErrorCell

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=templates())
def pair(request, tmp_path_factory):
    template = templates()[request.param]
    return template.path, template.copy_to(tmp_path_factory.mktemp("blank"), blank=True)


def missing(values):
    return [name.removesuffix(".status") for name, value in values.items() if ".status" in name and value == "Missing"]


def test_it_shows_no_sample_and_no_error_and_says_what_is_missing(pair, tmp_path):
    sample, blank = map(named_values, pair)
    book = Workbook.open(pair[1])
    shown = [cell.value for sheet in book.sheets for cell in sheet.cells.values()]
    assert not [value for value in shown if isinstance(value, ErrorCell)]
    assert not {"Sample", "Partly sample"} & set(shown)
    headlines = [name for name in sample if name.startswith("headline_") and isinstance(sample[name], float)]
    assert [name for name in headlines if blank[name] == sample[name] != 0] == []
    assert not [part for part in book.package.charts() if re.search(r"<c:pt\b", book.package.text(part))]
    assert blank["check_sample"] == "CHECK"
    (error,) = run_workbook(pair[1], tmp_path).problem_lines()
    assert sorted(re.findall(r"\n  (\w+):", error)) == sorted(missing(blank)) != []
    assert ("--set eiopa_file=" in error) == ("eiopa_file" in blank and "valuation_date" in missing(blank))


def test_filled_with_the_samples_figures_it_gives_the_samples_results(pair, tmp_path):
    sample, settings = named_values(pair[0]), {}
    for name, _, _, kind in sample["input_groups"][1:]:
        is_given = kind != "setting" and sample[f"{name}.status"] not in ("Empty", "Not used")
        if is_given and (value := sample[name]) not in (None, ""):
            settings[name] = _as_file(name, pair[0], tmp_path) if isinstance(value, list) else value
    fed, filled = (run_workbook(path, tmp_path / f"{n}.xlsm", settings=settings) for n, path in enumerate(pair))
    assert filled.failures == []
    assert missing(named_values(filled.output)) == []
    assert [line.value for line in filled.headlines] == pytest.approx([line.value for line in fed.headlines])


def _as_file(name, template, folder):
    book = openpyxl.load_workbook(template, data_only=True, read_only=True)
    title, area = next(book.defined_names[name].destinations)
    rows = [[cell.value for cell in row] for row in book[title][area.replace("$", "")]]
    book.close()
    with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return folder / f"{name}.csv"
