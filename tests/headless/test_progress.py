"""The fractions that a run reports, from which the progress bar is drawn."""

import pytest

from tests.headless.books import write_book
from xlsolv import progress
from xlsolv.headless import run_folder, run_workbook

pytestmark = pytest.mark.usefixtures("long_calls")
CHAIN = {"A1": "=SLOW_SQUARE(2)", "A2": "=SLOW_SQUARE(A1)", "A3": "=SLOW_SQUARE(A2+1)", "B1": "=SLOW_SQUARE(5)"}


def reports_of(job):
    reports = []
    with progress.listening(lambda *report: reports.append(report)):
        job()
    fractions = [fraction for fraction, _ in reports]
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    return reports


def span(reports, cell):
    fractions = [fraction for fraction, activity in reports if activity.endswith(f"Sheet1!{cell}")]
    return fractions[-1] - fractions[0]


def test_long_calls_share_the_bar_equally_although_some_wait_for_others(tmp_path):
    others = {"C9": '=SLOW_SQUARE(A1,"square")', "C2": "=CURVE_SPOT({1,0.02;5,0.03},2)"}
    book = write_book(tmp_path / "a.xlsx", CHAIN | others | {f"D{row}": f"=A3+{row}" for row in range(1, 1000)})
    reports = reports_of(lambda: run_workbook(book))
    assert [span(reports, cell) for cell in CHAIN] == pytest.approx([0.21] * 4, abs=0.02)
    assert span(reports[len(reports) // 2 :], "C2") == 0  # The first half has it too, from the first pass.


def test_calls_that_come_to_light_late_still_move_it(tmp_path):
    hidden = {f"B{row}": f"=IF(A1>0,SLOW_SQUARE({row + 10}),0)" for row in range(1, 6)}
    reports = reports_of(lambda: run_workbook(write_book(tmp_path / "a.xlsx", {"A1": "=SLOW_SQUARE(2)"} | hidden)))
    assert min(span(reports, cell) for cell in hidden) > 0.01


def test_a_folder(tmp_path):
    for name in "ab":
        write_book(tmp_path / f"{name}.xlsx", CHAIN)
    reports = reports_of(lambda: run_folder(tmp_path))
    assert min(fraction for fraction, activity in reports if activity == "b.xlsx") == 0.5


def test_a_calculation_that_starts_counting_again_does_not_move_it_back():
    def twice():
        with progress.stage(0.0, 1.0):
            for fraction in (0.5, 0.1, 0.7, 1.2):
                progress.report(fraction)

    assert [fraction for fraction, _ in reports_of(twice)] == [0, 0.5, 0.5, 0.7, 1, 1]
