import csv
import shutil
import zipfile

import numpy as np
import pytest

from tests.curves.support import WEIGHTED_SWAPS, columns, summary
from xlsolv import call
from xlsolv.errors import InputError
from xlsolv_udfs.inputs.eiopa_example import example_publication


@pytest.fixture(scope="module")
def original(reference_dir):
    return reference_dir / "data" / "original"


def workbooks(original, month):
    return [original / f"EIOPA_RFR_{month}_{subject}.xlsx" for subject in ("Term_Structures", "Qb_SW")]


def true_quotes(reference_dir, month):
    with (reference_dir / "data" / "eiopa_eur_swap_inputs_recovered.csv").open() as file:
        rows = [row for row in csv.reader(file) if row[0].replace("-", "") == month]
    return np.array([row[1:3] for row in rows], dtype=float)


def rates(table):
    return np.array([row[:2] for row in table[1:]])


@pytest.mark.parametrize("month", ["20151231", "20200331", "20221231"])
def test_the_swaps_are_recovered_however_the_month_is_kept(reference_dir, original, tmp_path, month):
    expected, (curves, qb) = true_quotes(reference_dir, month), workbooks(original, month)
    alone = str(shutil.copy(curves, tmp_path))
    assert rates(call("EIOPA_QUOTES", alone)) == pytest.approx(expected, abs=0.1e-4)
    assert "rounded spot rates" in call("EIOPA_QUOTES", alone, None, None, None, "warning")

    # The same path must not be answered from memory once Qb lies beside it.
    shutil.copy(qb, tmp_path)
    with zipfile.ZipFile(archive := tmp_path / "month.zip", "w") as zipped:
        for file in (curves, qb):
            zipped.write(file, f"unpacked/{file.name}")
    for path in (alone, tmp_path, archive):
        assert rates(call("EIOPA_QUOTES", str(path))) == pytest.approx(expected, abs=1e-9)
        assert call("EIOPA_QUOTES", str(path), None, None, None, "exact") is True


def test_a_qb_of_another_month_is_refused(original, tmp_path):
    curves = shutil.copy(workbooks(original, "20221231")[0], tmp_path)
    shutil.copy(workbooks(original, "20200331")[1], tmp_path / "EIOPA_RFR_20221231_Qb_SW.xlsx")
    with pytest.raises(InputError, match="of the same month"):
        call("EIOPA_QUOTES", str(curves))


def test_every_countrys_rates_give_back_its_published_curve(original):
    path = str(original / "EIOPA_RFR_20251231.zip")
    for code, *_ in call("EIOPA_PARAMETERS", path)[1:]:
        given, found = summary("EIOPA_CURVE", path, code, False), summary("EIOPA_QUOTES", path, code, None, None)
        options = [[name, found[name]] for name in ("instrument", "frequency")]
        options += [[name, given[name]] for name in ("llp", "convergence_period")]
        fitted = call("SW_CURVE", call("EIOPA_QUOTES", path, code), given["ufr"], given["cra"], 0, None, options)
        assert columns(fitted)["spot"] == pytest.approx(columns(call("EIOPA_CURVE", path, code))["spot"], abs=0.051e-4)


FILE = [[1, 0.02, ""], [5, 0.025, ""], [10, 0.028, ""], [20, 0.03, 1]]
OWN = [[2, 0.01, ""], [20, 0.02, 0.5], [30, 0.02, 0.5]]
LONG = [[30, 0.031, 0.5], [50, 0.029, 0.1]]
OLD = WEIGHTED_SWAPS


@pytest.mark.parametrize(
    ("quotes", "expected", "sources"),
    [
        (None, FILE, ("file", "none", 0)),
        (OLD, FILE, ("file", "none", 19)),
        (OWN, OWN, ("quotes", "quotes", 0)),
        (LONG, [*FILE[:3], [20, 0.03, 0.4], *LONG], ("file", "quotes", 0)),
        # Pasted over the top of the old table, whose last rows were left.
        ([*OWN[:2], *OLD[-4:]], OWN[:2], ("quotes", "none", 4)),
        # One equal rate is a coincidence.
        ([*OWN[:2], [25, 0.0325, 0.5]], [*OWN[:2], [25, 0.0325, 0.5]], ("quotes", "quotes", 0)),
    ],
)
def test_own_quotes_win_over_the_file_and_old_ones_never_do(tmp_path, quotes, expected, sources):
    arguments = str(example_publication(tmp_path)), "EUR", quotes, OLD
    assert call("EIOPA_QUOTES", *arguments)[1:] == expected
    found = summary("EIOPA_QUOTES", *arguments)
    assert (found["source"], found["longer_source"], found["left_out"]) == sources


def test_old_quotes_of_the_files_own_day_supply_the_longer_rates(tmp_path):
    old = [[1, 0.02, 0], [20, 0.03, 0.4], *LONG]
    found = summary("EIOPA_QUOTES", str(example_publication(tmp_path)), "EUR", old, old)
    assert (found["source"], found["longer_source"], found["left_out"]) == ("file", "old_quotes", 0)


def test_longer_quotes_without_weights_are_not_silently_ignored(tmp_path):
    quotes = call("EIOPA_QUOTES", str(example_publication(tmp_path)), "EUR", [[30, 0.031], [50, 0.029]])
    with pytest.raises(InputError, match="needs weights"):
        call("FSP_CURVE", quotes, 0.033, 0.001, 0, None, "fsp=20")
