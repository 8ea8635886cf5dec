"""The manual stays true: its reference is current, its examples run and its links lead somewhere."""

import re
from pathlib import Path

import openpyxl
import pytest

import xlsolv
from xlsolv.functions import reference
from xlsolv.functions.registry import functions
from xlsolv.headless import run_workbook

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_function_reference_is_current():
    committed = {page.name: page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "functions").glob("*.md")}
    assert committed == reference.pages(), "run: python -m xlsolv.functions.reference docs/functions"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_function_names_exist(page):
    text = page.read_text(encoding="utf-8")
    links = [link for link in re.findall(r"\]\(([^)#\s]+)[^)]*\)", text) if link.endswith((".md", ".png", ".py", "/"))]
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert set(re.findall(r"=([A-Z]+(?:[0-9]?_[A-Z0-9]+)+)\(", text)) - {"FLAT_PV"} <= set(functions())


def test_the_readme_example():
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    names = {}
    exec(code, names)
    assert names["curve"][0] == ["maturity", "spot", "forward", "discount"]
    assert names["alpha"] == xlsolv.call("SW_CURVE", names["quotes"], 0.033, 0.001, None, "alpha")


def test_the_formulas_of_the_first_hour(tmp_path):
    page = (ROOT / "docs" / "first-hour.md").read_text(encoding="utf-8")
    book = openpyxl.Workbook()
    book.active.append(["maturity", "rate"])
    for term, percent in re.findall(r"\| (\d+Y) \| ([\d.]+)% \|", page):
        book.active.append([term, float(percent) / 100])
    for formula, address in re.findall(r"`(=[^`]+)` in ([A-Z]\d)", page):
        book.active[address] = formula
    book.save(tmp_path / "hour.xlsx")
    outcome = run_workbook(tmp_path / "hour.xlsx", tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(outcome.output, data_only=True).active
    assert (sheet["E2"].value, sheet["D151"].value, sheet["I2"].value) == (pytest.approx(0.02076), 150, "alpha")
    assert sheet["E2"].value < sheet["M1"].value < sheet["E3"].value
    assert [(failure.code, "330%" in failure.message) for failure in outcome.failures] == [("#VALUE!", True)]


def test_the_python_of_the_command_line_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["outcome"].ok
    assert names["figures"]["ufr"] == 0.0345
