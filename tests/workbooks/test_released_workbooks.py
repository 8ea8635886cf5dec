"""A workbook that was made from a released template opens whole, runs, and shows the figures that it showed then."""

import io
import re
import subprocess
import zipfile
from pathlib import Path

import pytest

from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.findings import HEADLINE_PREFIX
from xlsolv.headless.templates import find_template

RELEASES = {"697acf6": ("calibration", "credit", "curves", "internal_model", "solvency", "va_forecast")}
# Networks are trained in single precision, and an optimiser stops a little differently on another processor.
TOLERANCES = {"va_forecast": 0.05, "calibration": 2e-3, "internal_model": 2e-3}
# The risk margin was too low (docs/upgrading.md). These own funds follow from the corrected one, and so do the ratios.
CORRECTED_OWN_FUNDS = 273_646
TEMPLATES = [(commit, name) for commit, names in RELEASES.items() for name in names]


def released(commit, name):
    shown = subprocess.run(
        ["git", "show", f"{commit}:workbooks/{name}.xlsm"], cwd=Path(__file__).parent, capture_output=True
    )
    if shown.returncode:
        pytest.skip("this copy of the project lacks the release's history")
    return shown.stdout


def defined_names(content):
    workbook = zipfile.ZipFile(io.BytesIO(content)).read("xl/workbook.xml").decode()
    return set(re.findall(r'<definedName name="([^"]+)"', workbook))


@pytest.mark.parametrize(("commit", "name"), TEMPLATES)
def test_todays_template_has_every_name_of_the_released_one(commit, name):
    assert defined_names(released(commit, name)) - defined_names(find_template(name).path.read_bytes()) == set()


@pytest.mark.slow
@pytest.mark.parametrize(("commit", "name"), TEMPLATES)
def test_a_released_template_gives_its_released_figures(commit, name, tmp_path):
    (book := tmp_path / f"{name}.xlsm").write_bytes(released(commit, name))
    outcome = run_workbook(book)
    assert outcome.failures == []
    then, now = (
        {key: value for key, value in named_values(path).items() if key.startswith(HEADLINE_PREFIX)}
        for path in (book, outcome.output)
    )
    assert then
    if name == "solvency":
        change = CORRECTED_OWN_FUNDS - then["headline_eligible_own_funds"]
        then = {
            "headline_eligible_own_funds": CORRECTED_OWN_FUNDS,
            "headline_scr": then["headline_scr"],
            "headline_scr_ratio": then["headline_scr_ratio"] + change / then["headline_scr"],
        }
        now = {key: now[key] for key in then}
    assert now == pytest.approx(then, rel=TOLERANCES.get(name, 1e-4))
    assert [warning for warning in outcome.warnings if "this check does not hold" in warning] == []
