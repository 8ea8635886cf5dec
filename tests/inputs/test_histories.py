import datetime as dt

import numpy as np
import pandas as pd
import pytest

from xlsolv.errors import InputError
from xlsolv.inputs import BASIS_POINTS, POSITIVE, RATE, TERM, Panel, Reading, Series
from xlsolv.inputs.dates import to_serial

DAYS = [dt.date(2025, 1, day) for day in (9, 10, 13, 14)]
PRICES = [41917.5, 41871.25, 41986.0, 41954.75]
DATED = [list(pair) for pair in zip(DAYS, PRICES, strict=True)]


def series(cells, **settings):
    return Series(POSITIVE).read(cells, "prices", Reading(**settings))


@pytest.mark.parametrize(
    "cells",
    [
        DATED,
        DATED[::-1],
        [row[::-1] for row in DATED],
        pd.Series(PRICES, index=pd.to_datetime(DAYS), name="close"),
        [["Date", *DAYS], ["Close", *PRICES]],
        [[float(to_serial(day)), price] for day, price in DATED],
        [[to_serial(day) for day in DAYS], PRICES],
        [["An index"], ["As of", dt.date(2025, 1, 31)], ["Date", "Close"], *DATED, [None, None]],
        [
            ["Date", "Open", "Close"],
            *([f"{day:%d/%m/%Y}", 1.0, f"{price:.2f}".replace(".", ",")] for day, price in DATED),
        ],
        [["Date", "PX_LAST"], [dt.date(2025, 1, 1), "#N/A N/A"], [dt.date(2025, 1, 2), "."], *DATED],
    ],
)
def test_a_dated_series_as_people_keep_it(cells):
    history = series(cells)
    assert (history.dates.tolist(), history.values.tolist()) == (DAYS, PRICES)
    assert history.time_step(None) == 1 / 252


@pytest.mark.parametrize("cells", [PRICES, [PRICES], ["Close", *PRICES, None], [["Close", *PRICES]]])
def test_a_series_without_dates(cells):
    history = series(cells)
    assert (history.dates, history.values.tolist()) == (None, PRICES)
    assert history.time_step(0.25) == 0.25
    with pytest.raises(InputError, match="Give dt"):
        history.time_step(None)


@pytest.mark.parametrize(("days", "step"), [(7, 1 / 52), (30, 1 / 12), (91, 1 / 4), (365, 1)])
def test_the_time_step_follows_the_dates(days, step):
    assert series([[DAYS[0] + dt.timedelta(days * i), 1.0] for i in range(5)]).time_step(None) == step


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([*DATED, [DAYS[1], 5.0]], "row 5: the date 2025-01-10 is repeated from row 2"),
        ([*DATED, [None, 5.0]], "row 5: there is a value but no date"),
        ([*DATED, [dt.date(2025, 2, 1), "#N/A"]], "row 5.*shows the error #N/A"),
        ([["Date", "Close"], ["32/01/2025", 5.0], *DATED], r"row 2 \(date\): '32/01/2025' is not a date"),
        ([["Date", "Close"], [DAYS[0], "closed"], *DATED[1:]], "row 2.*'closed' is not a number"),
        ([["Date", "A", "B"], *([*row, 1.0] for row in DATED)], "column= with one of: A, B"),
        ([["01/02/2025", 1.0], ["01/03/2025", 1.0]], "dates=dmy or dates=mdy"),
    ],
)
def test_bad_series(cells, message):
    with pytest.raises(InputError, match=message):
        series(cells)


def test_unsorted_dates_are_sorted_with_a_warning():
    reading = Reading()
    history = Series().read([DATED[i] for i in (2, 0, 3, 1)], "prices", reading)
    assert history.values.tolist() == PRICES
    assert "out of order" in reading.doubts[0]
    assert "row 2" in str(history.error(0, "too low"))


def test_a_window_of_dates():
    assert series(DATED, since=DAYS[1], until=DAYS[2]).values.tolist() == PRICES[1:3]


@pytest.mark.parametrize(
    "cells",
    [
        [["date", "6M", "10Y"], [DAYS[0], 0.02, 0.03], [DAYS[1], None, 0.031]],
        [["Yields (%)", 10, 0.5], [DAYS[1], 3.1, "n/a"], [DAYS[0], 3, 2]],
        [[None, 0.5, 10], [to_serial(DAYS[0]), 0.02, 0.03], [to_serial(DAYS[1]), "", 0.031]],
        [["Yields in bp"], [None, *DAYS[:2]], ["6M", 200, None], ["10Y", 300, 310]],
        [["date", "6M", "10Y"], [None, "%", "%"], [DAYS[0], 2, 3], [DAYS[1], None, 3.1]],
        [[0.5, 10], [0.02, 0.03], [None, 0.031]],
    ],
)
def test_a_panel_of_yields(cells):
    history = Panel(RATE, TERM).read(cells, "yields", Reading())
    assert history.labels == (0.5, 10)
    np.testing.assert_array_equal(history.values, [[0.02, 0.03], [np.nan, 0.031]])


def test_a_panel_needs_its_maturities():
    with pytest.raises(InputError, match="Include a header row"):
        Panel(RATE, TERM).read([[day, 0.02, 0.03] for day in DAYS], "yields", Reading())


def test_a_panel_of_names_loses_their_units():
    history = Panel(BASIS_POINTS).read([["date", "NO (bp)", "IT (%)"], [DAYS[0], 14, 0.2]], "history", Reading())
    assert (history.labels, history.values.tolist()) == (("NO", "IT"), [[14, 20]])


def test_a_panel_can_keep_the_days_without_any_observation():
    cells = [
        ["date", "1Y", "2Y"],
        [DAYS[0], None, None],
        [DAYS[1], 0.02, 0.03],
        [DAYS[2], "n/a", None],
        [DAYS[3], 0.02, 0.03],
    ]
    assert Panel(RATE, TERM).read(cells, "yields", Reading()).dates.tolist() == DAYS[1::2]
    assert Panel(RATE, TERM, keep_gaps=True).read(cells, "yields", Reading()).dates.tolist() == DAYS[1:]


def test_a_currency_can_be_a_name_above_its_unit():
    cells = [["date", "EUR", "UK"], [None, "bp", "%"], [DAYS[0], 14, 0.2]]
    history = Panel(BASIS_POINTS).read(cells, "history", Reading())
    assert (history.labels, history.values.tolist()) == (("EUR", "UK"), [[14, 20]])


def test_bp_after_a_space_is_a_unit_but_in_eurostats_tables_a_flag():
    assert RATE.parse("20 bp", Reading()) == 0.002
    assert RATE.parse("0.01 bp", Reading()) == pytest.approx(1e-6)
    rows = [["freq,geo\\TIME_PERIOD", "2025-01", "2025-02", "2025-03"], ["M,IT", "3.5 p", "3.6 bp", "3.7"]]
    assert Series(RATE).read(rows, "rates", Reading(unit="pct")).values == pytest.approx([0.035, 0.036, 0.037])
