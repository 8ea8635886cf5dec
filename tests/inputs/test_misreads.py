"""Layouts that could give a plausible wrong figure. Each is read rightly, or refused, or at least doubted."""

import datetime as dt

import numpy as np
import pytest
import xlsxwriter

import xlsolv
from xlsolv.errors import InputError
from xlsolv.functions.arguments import prepare
from xlsolv.inputs import FRACTION, NUMBER, RATE, TERM, TEXT, Columns, Field, Panel, Parameters, Reading, Series
from xlsolv.inputs.importing import clean_table

YEARS, RATES = [1, 2, 5, 10], [0.021, 0.022, 0.025, 0.029]
QUOTES = [list(pair) for pair in zip(YEARS, RATES, strict=True)]
IN_MONTHS = [[12 * years, rate] for years, rate in QUOTES]
IN_PERCENT = [[1, 2.1], [2, 2.2], [5, 2.5], [10, 2.9]]
DAYS = [day for i in range(90) if (day := dt.date(2024, 1, 1) + dt.timedelta(i)).weekday() < 5]
PRICES = [100.5 + i + i % 3 for i in range(len(DAYS))]
HISTORY = [list(pair) for pair in zip(DAYS, PRICES, strict=True)]
LOANS = Columns(Field("exposure", NUMBER), Field("lgd", FRACTION), Field("name", TEXT, required=False))
IN_MONTHS_TABLES = [
    *([[header, "rate"], *IN_MONTHS] for header in ("Tenor (M)", "term_m", "Month", "Laufzeit (Monate)")),
    [["Maturities in months", None], ["maturity", "rate"], *IN_MONTHS],
    [["Maturities in months", None], *IN_MONTHS],
    [["maturity", "rate"], ["in months", "decimal"], *IN_MONTHS],
]


def read_quotes(cells, options=None):
    return prepare("SW_CURVE", [cells, 0.033, None, None, None, options])


@pytest.mark.parametrize(
    "cells",
    [
        *IN_MONTHS_TABLES,
        [["months", "%"], ["maturity", "rate"], *[[12 * years, rate] for years, rate in IN_PERCENT]],
        [["Swaps against 6 months Euribor", None], ["Tenor (against 6M)", "rate"], *QUOTES],
        [["m", "rate"], *QUOTES],
        [["UFR (%)", 3.3], ["CRA (bp)", 10], ["maturity", "rate"], *QUOTES],
        [["Swap rates in %", 46022], ["maturity", "rate"], *IN_PERCENT],
        [["maturity", "rate"], ["years", "% p.a."], *IN_PERCENT],
        [["Laufzeit", "Zins in Prozent"], *IN_PERCENT],
    ],
)
def test_quotes_come_out_in_years_and_decimals(cells):
    quotes = read_quotes(cells).values["quotes"]
    assert (quotes["maturity"].tolist(), quotes["rate"].tolist()) == (YEARS, RATES)


@pytest.mark.parametrize("cells", IN_MONTHS_TABLES)
def test_months_survive_an_import(cells):
    assert read_quotes(clean_table(cells, Reading())).values["quotes"]["maturity"].tolist() == YEARS


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([["maturity", "rate (%)"], *QUOTES], "says %, but the rates would then all be below 0.1%"),
        ([["CRA (bp)", 10], ["maturity", "rate"], *IN_PERCENT], r"row 3 \(rate\): 2.1 would be 210%"),
        ([*QUOTES[:2], ["maturity", "rate"], *QUOTES[2:]], "row 1: there are numbers above the header in row 3"),
        ([["one year", "2.1.%"], *QUOTES[1:]], r"row 1 \(maturity\): 'one year'"),
        ([["Tenor", "Last", "Rate change"], *[[*quote, 0.0001] for quote in QUOTES]], "there is no column 'rate'"),
    ],
)
def test_quotes_that_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        read_quotes(cells)


def test_very_small_percentages_can_be_confirmed():
    quotes = read_quotes([["maturity", "rate (%)"], *QUOTES], "unit=pct").values["quotes"]
    assert quotes["rate"] == pytest.approx(np.array(RATES) / 100)


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        ([["maturity", "fixing"], *QUOTES], "unknown header 'fixing' as rate"),
        ([["1 Yx", "n/a"], *QUOTES[1:]], "unknown header '1 Yx' as maturity"),
        ([["Swaps before CRA (bp)", None], ["maturity", "rate"], *IN_PERCENT], "read in bp reach only 0.00029"),
    ],
)
def test_quotes_that_are_doubted(cells, doubt):
    assert doubt in xlsolv.call("SW_CURVE", cells, 0.033, None, None, "warning")


def test_percent_format_under_a_percent_header_in_a_file_is_divided_once(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "loans.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["exposure", "LGD (%)"])
        formats = ("0%", "0.000%", '0.0"%"', "General")
        for row, (code, lgd) in enumerate(zip(formats, (0.45, 0.02176, 60, 75), strict=True), start=1):
            sheet.write(row, 0, 100)
            sheet.write(row, 1, lgd, book.add_format({"num_format": code}))
    assert LOANS.read("loans.xlsx", "loans", Reading(tmp_path))["lgd"].tolist() == [0.45, 0.02176, 0.6, 0.75]


def test_fractions_that_may_have_been_divided_twice_are_doubted():
    reading = Reading()
    LOANS.read([["exposure", "LGD (%)"], [100, 0.45]], "loans", reading)
    assert "already hold decimals" in reading.doubts[0]


def test_a_portfolio_in_percent_format_under_percent_headers_is_refused():
    header = ["exposure", "PD (%)", "LGD (%)", "rho"]
    with pytest.raises(InputError, match="pd and lgd are said to be in %, but none would then pass 1%"):
        prepare("CREDIT_VAR", [[header, [100, 0.02, 0.45, 0.2], [50, 0.26, 1.0, 0.2]]])
    portfolio = prepare("CREDIT_VAR", [[header, [100, 0.02, 45, 0.2]]]).values["portfolio"]
    assert (portfolio["pd"][0], portfolio["lgd"][0]) == (0.0002, 0.45)


@pytest.mark.parametrize(
    ("rows", "row"),
    [
        ([[300, 0.4, "Total"], [100, 0.4, "A"], [200, 0.4, "B"]], 1),
        ([[100, 0.4, "A"], [200, 0.4, "B"], [300, 0.4, "Subtotal banks"], [50, 0.4, "C"]], 3),
        ([[100, 0.4, "A"], [200, 0.4, "B"], [150, 0.4, "Average"]], 3),
    ],
)
def test_a_total_is_refused_wherever_it_stands(rows, row):
    with pytest.raises(InputError, match=f"row {row}: this is a total"):
        LOANS.read(rows, "loans", Reading())


def test_an_issuer_called_total_is_no_total():
    assert len(LOANS.read([[100, 0.4, "A"], [200, 0.4, "B"], [70, 0.4, "Total SA"]], "loans", Reading())) == 3


@pytest.mark.parametrize("header", ["exposure (months)", "exposure (‰)", "exposure per 1000"])
def test_a_unit_that_is_not_converted_is_refused(header):
    with pytest.raises(InputError, match="has a unit that is not converted"):
        LOANS.read([[header, "lgd"], [1, 0.4]], "loans", Reading())


def newest_first(code):
    return [["Date", "Close"], *[[day.strftime(code), price] for day, price in reversed(HISTORY)]]


@pytest.mark.parametrize("code", ["%A, %d %B %Y", "%a %d/%m/%Y", "%d/%m/%Y 17:30 CET"])
def test_dates_with_a_weekday_or_a_time_zone(code):
    assert Series().read(newest_first(code), "prices", Reading()).values.tolist() == PRICES


def test_quarters_are_dates():
    history = Series().read([["2025Q1", 2.0], ["Q4 2024", 1.0]], "prices", Reading())
    assert history.dates.tolist() == [dt.date(2024, 12, 31), dt.date(2025, 3, 31)]


HALF_CONVERTED = [[dt.date(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}", p] for d, p in HISTORY]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        *((newest_first(code), "order of the rows is unknown") for code in ("%d%m%Y", "%d-%b", "%y%m%d", "%d.%m.")),
        ([["year", "price"], [2025, 3.0], [2024, 2.0]], "order of the rows is unknown"),
        (HALF_CONVERTED, "probably swapped their day and month"),
        ([["date"], [45000], [45001]], "the dates would be read as values"),
        ([["1O0.5"], [101.0], [102.0]], "row 1: '1O0.5' is not a number"),
        ([[None, 1.0], [None, 3.0], ["Average", 2.0]], "row 3: this is a total or an average"),
    ],
)
def test_series_that_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        Series().read(cells, "prices", Reading())


@pytest.mark.parametrize(
    "cells",
    [
        [["year", "price"], [2024, 1.0], [2025, 2.0]],
        [["day 9", 1.0], ["day 10", 2.0]],
        [["SX5E", 1.0], ["SX5E", 2.0]],
        [["10Y"], [1.0], [2.0]],
    ],
)
def test_series_without_dates_that_are_in_order(cells):
    assert Series().read(cells, "prices", Reading()).values.tolist() == [1.0, 2.0]


def test_large_prices_under_a_header_that_mentions_time_are_no_dates():
    levels = [20000.5, 19900.25, 20100.75, 20050.5, 20200.25]
    cells = [["n", "End of day"], *[[i, level] for i, level in enumerate(levels)]]
    assert Series().read(cells, "prices", Reading(column="End of day")).values.tolist() == levels


def test_series_side_by_side_must_share_their_dates():
    def pasted(lag):
        return [["date", "1Y", "date", "5Y"], *[[day, 0.02, day + dt.timedelta(lag), 0.03] for day in DAYS]]

    assert Panel(RATE, TERM).read(pasted(0), "yields", Reading()).labels == (1, 5)
    assert Series().read(pasted(7), "yields", Reading(column="1Y")).dates[0] == DAYS[0]
    for kind in (Panel(RATE, TERM), Series()):
        with pytest.raises(InputError, match="row 2: one column of dates has 2024-01-01 and another 2024-01-08"):
            kind.read(pasted(7), "yields", Reading(column="5Y"))


def test_a_long_gap_is_doubted_and_an_odd_frequency_needs_dt():
    reading = Reading()
    Series().read([[dt.date(2022, 12, 30), 90.0], *HISTORY], "prices", reading)
    assert "nothing between 2022-12-30 and 2024-01-01" in reading.doubts[0]
    twice_weekly = Series().read([row for row in HISTORY if row[0].weekday() in (0, 3)], "prices", Reading())
    with pytest.raises(InputError, match="no usual frequency"):
        twice_weekly.time_step(None)


@pytest.mark.parametrize("top", [[["Maturity (months)", 3, 60]], [["Maturities in months"], ["date", 3, 60]]])
def test_a_panel_with_maturities_in_months(top):
    cells = [*top, *[[day, 0.02, 0.03] for day in DAYS]]
    for table in (cells, clean_table(cells, Reading())):
        assert Panel(RATE, TERM).read(table, "yields", Reading()).labels == (0.25, 5)


def test_rates_beside_a_term_are_no_header_of_maturities():
    with pytest.raises(InputError, match="a column has no maturity"):
        Panel(RATE, TERM).read([["1Y", 0.02, 0.021], ["2Y", 0.03, 0.031], ["5Y", 0.04, 0.041]], "yields", Reading())


def test_a_panel_says_which_series_it_could_not_read():
    reading = Reading()
    Panel(RATE, TERM).read([["date", 1, 5], *[[day, 0.02, "3.1 pc"] for day in DAYS]], "yields", reading)
    assert reading.doubts == ["yields: the column '5' was left out: '3.1 pc' is not a number."]


@pytest.mark.parametrize(
    "layout",
    [
        lambda value: [["lapse", value, "%"], ["age", 40, "years"]],
        lambda value: [["name", "value (%)"], ["lapse", value], ["age", 40]],
        lambda value: [["Rates in %", None], ["lapse", value], ["age", 40]],
    ],
)
def test_a_unit_beside_or_above_a_parameter(layout):
    kind = Parameters(Field("lapse", FRACTION), Field("age", NUMBER))
    assert kind.read(layout(4), "assumptions", Reading()) == {"lapse": 0.04, "age": 40}
    assert kind.read(layout("0.5%"), "assumptions", Reading())["lapse"] == 0.005
    with pytest.raises(InputError, match=r"can mean 0\.5% or 50%"):
        kind.read(layout(0.5), "assumptions", Reading())
