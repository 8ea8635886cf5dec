"""LibreOffice Calc recalculates each template against the Python functions, and gets what ``xlsolv run`` gets.

Calc parses the formulas, resolves names, orders the calculation and computes operators and built-in functions. What
version 7.4 lacks is supplied: LET and spill references are written out, and TAKE, VSTACK, FILTER and the like come from
``array_functions``. Both sides share the run store, so a heavy call with exactly equal inputs is computed once.
"""

import pytest

from tests.libreoffice import host
from tests.libreoffice.reading import addresses, read_sheets
from tests.libreoffice.translation import size_cell, translate_workbook
from xlsolv.functions.calls import evaluate
from xlsolv.headless import named_values, run_workbook
from xlsolv.headless.templates import templates

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def calc(tmp_path_factory):
    return host.Calc(tmp_path_factory.mktemp("libreoffice"))


def differences(calc, template, folder, **inputs):
    """Each cell that a formula fills, and each size of a result, on which Calc and ``xlsolv run`` disagree."""
    outcome = run_workbook(template, folder, settings=inputs)
    assert outcome.failures == []
    ours = read_sheets(outcome.output)
    areas = {title: ours[title].areas for title in read_sheets(template)}
    copy = translate_workbook(template, folder / template.name, areas, inputs)
    theirs = read_sheets(calc.recalculated(copy))
    assert calc.called
    found = []
    for title, formulas in areas.items():
        for number, (anchor, area) in enumerate(formulas.items()):
            size, their_size = "{rows} x {columns}".format(**area.size), theirs[title].values.get(size_cell(number))
            if their_size != size:
                found.append(f"{title}!{anchor}: {size} cells, in Calc {their_size}")
            for at in addresses(area):
                mine, other = ours[title].values.get(at, ""), theirs[title].values.get(at, "")
                if other != (mine if isinstance(mine, str) else pytest.approx(mine, rel=1e-9, abs=1e-12)):
                    found.append(f"{title}!{at} (formula in {anchor}): {mine!r}, in Calc {other!r}")
    return found


@pytest.mark.parametrize("name", templates())
def test_calc_gets_the_figures_of_xlsolv_run(calc, name, tmp_path):
    found = differences(calc, templates()[name].path, tmp_path)
    assert not found, "\n".join([f"{len(found)} differences", *found[:40]])


def test_calc_follows_a_changed_input(calc, tmp_path):
    """Calc's copy is made from the template, whose saved results are those of another UFR."""
    template = templates()["curves"].path
    assert differences(calc, template, tmp_path, ufr=0.0415) == []
    before, after = named_values(template), named_values(tmp_path / "curves_results.xlsm")
    assert after["best_estimate_current"] != pytest.approx(before["best_estimate_current"], rel=1e-4)


def test_a_wrong_figure_or_size_would_be_found(calc, tmp_path, monkeypatch):
    def slightly_wrong(call):
        shown = evaluate(call)
        if isinstance(shown, list):
            return [*shown, [151.0, *shown[-1][1:]]] if call.function.name == "FSP_CURVE" else shown
        return shown * (1 + 1e-8) if call.function.name == "CASHFLOW_PV" and call.output == "pv" else shown

    monkeypatch.setattr(host, "evaluate", slightly_wrong)
    found = differences(calc, templates()["curves"].path, tmp_path)
    assert any(line.endswith("151 x 4 cells, in Calc 152 x 4") for line in found)
    assert any(line.startswith("Report!D6 (formula in D6)") and "#" not in line for line in found)
