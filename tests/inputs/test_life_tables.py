"""Life tables as they are published, and the model points that take them."""

from pathlib import Path

import numpy as np
import pytest

import xlsolv
from xlsolv.errors import InputError
from xlsolv.inputs import Reading
from xlsolv.inputs.life_tables import LifeTableRange

CASES = Path(__file__).parent / "cases"
AGES = range(40, 100)


def q(age, factor=1.0):
    return round(factor * 0.004 * 1.1 ** (age - 60), 8)


PLAIN = [["age", "qx"], *([age, q(age)] for age in AGES)]
FEMALE = [["age", "qx"], *([age, q(age, 0.5)] for age in AGES)]
BY_SEX = [["age", "qx male", "qx female"], *([age, q(age), q(age, 0.5)] for age in AGES)]


def read(cells, **options):
    return LifeTableRange().read(cells, "mortality", Reading(**options)).tables


def at_60(table):
    return table.qx[60 - table.first_age]


def pvfp(points, mortality=PLAIN, options=None, output=None):
    result = xlsolv.call("NESTED_PVFP", [[0, 0, 0, 0]], None, points, mortality, output, options)
    return result if output else result[1][result[0].index("pvfp")]


@pytest.mark.parametrize(("name", "last_age"), [("mortality_istat.csv", 75), ("mortality_hmd.csv", 74)])
def test_the_tables_of_istat_and_of_the_human_mortality_database(name, last_age):
    (table,) = read(CASES / name)
    # The 1 beside "75+" is the probability of dying some day, not within the year.
    assert (at_60(table), table.first_age + len(table.qx) - 1) == (0.004, last_age)


def test_the_human_mortality_databases_text_file_holds_a_table_for_each_year(tmp_path):
    lines = ["Nowhere, Life tables (period 1x1), Females\tLast modified: 01 Jan 2024;  Methods Protocol: v6 (2017)", ""]
    lines += ["  Year          Age         mx       qx    ax      lx      dx      Lx       Tx     ex"]
    for year, factor in ((2019, 2), (2020, 1)):
        rows = [*((age, min(q(age, factor), 0.9)) for age in range(110)), ("110+", 1)]
        lines += [
            f"  {year}  {age:>10}      0.1  {rate:.5f}  0.50  100000     248   99876  2000000  20.00"
            for age, rate in rows
        ]
    (path := tmp_path / "fltper_1x1.txt").write_text("\n".join(lines))
    assert [(t.year, t.sex, at_60(t), len(t.qx)) for t in read(path)] == [
        (2019, "female", 0.008, 111), (2020, "female", 0.004, 111)
    ]  # fmt: skip
    assert at_60(*read(path, column="2020")) == 0.004


def survivors(factor):
    return dict(zip(AGES, 1e5 * np.cumprod([1, *(1 - q(age, factor) for age in AGES)]), strict=False))


MEN, WOMEN = survivors(1), survivors(0.5)


@pytest.mark.parametrize(
    "cells",
    [
        BY_SEX,
        [list(row) for row in zip(*BY_SEX, strict=True)],
        [["Età", "Maschi", "Femmine"], *BY_SEX[1:]],
        [["x", "SIM92", "SIF92"], *([age, MEN[age], WOMEN[age]] for age in AGES)],
        [["Age", "lx_m", "Lx_m", "lx_f", "Lx_f"], *([age, MEN[age], 1, WOMEN[age], 1] for age in AGES)],
        [["Probabilità di morte per mille"], ["Età", "M", "F"], *([a, q(a, 1000), q(a, 500)] for a in AGES)],
        [["Age", "1000 qx males", "1000 qx females"], *([f"{a} years", q(a, 1000), q(a, 500)] for a in AGES)],
        [
            ["Males", None, None, None, "Females", None, None], ["age", "mx", "qx", None, "age", "mx", "qx"],
            *([age, 0.1, q(age), None, age, 0.1, q(age, 0.5)] for age in AGES),
        ],
        [
            ["Exact age", "Male", None, "Female", None], [None, *["Death probability", "Life expectancy"] * 2],
            *([age, q(age), 20, q(age, 0.5), 25] for age in AGES),
        ],
        [
            ["Regione", "Sesso", "Età", "Probabilità di morte (per mille)"],
            *(["Italia", sex, age, q(age, f)] for age in AGES for sex, f in (("Maschi", 1000), ("Femmine", 500))),
        ],
        [["Males"], *PLAIN, ["Females"], *FEMALE, ["Source: invented"]],
    ],
)  # fmt: skip
def test_tables_by_sex(cells):
    assert {table.sex: at_60(table) for table in read(cells)} == pytest.approx({"male": 0.004, "female": 0.002})
    assert at_60(*read(cells, column="F")) == pytest.approx(0.002)


def test_select_and_generation_tables():
    select = [["Age", "Duration 0", "Duration 1", "Durations 2+"], *([a, q(a, 0.5), q(a, 0.8), q(a)] for a in AGES)]
    assert [(table.duration, at_60(table)) for table in read(select)] == [(0, 0.002), (1, 0.0032), (2, 0.004)]
    soa = [["Table Name:", "Invented"], ["Table #", 1], ["Row\\Column", 1, 2], *([a, q(a, 0.5), q(a)] for a in AGES)]
    assert [(table.duration, table.by_entry_age) for table in read(soa)] == [(1, True), (2, True)]
    with pytest.raises(InputError, match="by age at entry"):
        pvfp(None, soa, "column=2")
    ultimate = read([*soa, ["Table #", 2], ["Row\\Column", 1], *PLAIN[1:]])[-1]
    assert (at_60(ultimate), ultimate.by_entry_age) == (0.004, False)
    generations = [
        ["qx by year of birth"],
        ["age", 1960, 1970],
        *([a, q(a), q(a, 0.5) if a > 49 else None] for a in AGES),
    ]
    assert [(table.cohort, table.first_age) for table in read(generations)] == [(1960, 40), (1970, 50)]


@pytest.mark.parametrize("last", ["100+", "100 and over", "100 e oltre", "Y_GE100"])
def test_an_open_last_age_closes_the_table(last):
    assert read([*PLAIN, [last, 1]])[0].qx[-2:].tolist() == [q(99), 1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([["age", "mx"], *PLAIN[1:]], "'mx' cannot be used"),
        ([["age", "px"], *PLAIN[1:]], "'px' cannot be used"),
        ([["age", "qx"], [0, 0.003], ["1-4", 0.001], ["5-9", 0.001]], "'1-4' is not an age"),
        ([*PLAIN, *PLAIN[1:]], "the age 40 is repeated"),
        ([["age at entry", "qx"], *PLAIN[1:]], "not the age attained"),
        ([PLAIN[0], [None, 0.0005], *PLAIN[1:]], r"row 2 \(age\): the cell is blank"),
        ([*PLAIN, ["Total", 0.5]], "'Total' is not an age"),
    ],
)
def test_what_is_no_table_of_yearly_death_rates(cells, message):
    with pytest.raises(InputError, match=message):
        read(cells)


def test_each_model_point_takes_the_table_of_its_sex():
    header, man, woman = ["policies", "age", "term", "fund", "sex"], [100, 60, 10, 100, "M"], [50, 70, 5, 200, "F"]
    apart = pvfp([header, man], PLAIN), pvfp([header, woman], FEMALE)
    assert (pvfp([header, man], BY_SEX), pvfp([header, woman], BY_SEX)) == apart
    woman[2] = 10
    together = pvfp([header, man], PLAIN) + pvfp([header, woman], FEMALE)
    assert pvfp([header, man, woman], BY_SEX) == pytest.approx(together, rel=1e-9)
    assert pvfp([header, man, woman], PLAIN) != pytest.approx(together, rel=1e-3)
    assert "is for females, but 1 of" in pvfp([header, man, woman], BY_SEX, "column=female", "warning")
    with pytest.raises(InputError, match="row 2: the sex '1' fits no table"):
        pvfp([header, [*man[:4], 1]], BY_SEX)


def test_among_several_tables_none_is_guessed():
    with pytest.raises(InputError, match=r"2 tables: male, female\. Choose with an option such as column=female"):
        pvfp(None, BY_SEX)
    assert pvfp(None, BY_SEX, "column=female") == pvfp(None, FEMALE)
    beside = [["age", "qx", "qx stressed"], *BY_SEX[1:]]
    assert pvfp(None, beside) == pvfp(None, PLAIN)
    assert "only qx is used" in pvfp(None, beside, None, "warning")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["age_at_entry", "policy_term", "duration_mth"], [50, 20, 120]),
        (["Issue age", "Original term (months)", "Years in force"], [50, 240, 10]),
        (["Età all'ingresso", "Durata contrattuale", "Antidurata"], [50, 20, 10]),
        (["Age (at entry)", "Remaining term", "Duration"], [50, 10, 10]),
        (["age", "entry_age", "policy_term"], [60, 50, 20]),
        (["Age at entry", "Attained age", "term"], [50, 60, 10]),
        (["Age at start of projection", "Remaining policy term"], [60, 10]),
        (["Età", "Durata residua", "Antidurata"], [60, 10, 10]),
        (["age_at_entry", "policy_term", "duration_mth"], [50, 20, 124]),
    ],
)
def test_ages_and_terms_at_entry_become_todays(header, row):
    rest = {"fund": 100, "premium": 0, "guarantee": 100, "guarantee_rate": 0.01, "lapse_rate": 0.03}
    points = [["policy_count", *header, *rest], [1000, *row, *rest.values()]]
    assert pvfp(points) == pytest.approx(1487, abs=0.5)
    assert ("rounded to whole years" in pvfp(points, output="warning")) == (124 in row)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (["age_at_entry", "policy_term", "issue year"], [50, 20, 2015], "Add a column elapsed"),
        (["Age at commencement", "remaining_term"], [50, 10], "Add a column elapsed"),
        (["age_at_entry", "term", "elapsed"], [50, 20, 10], "original term or the years left"),
        (["age_at_entry", "policy_term", "duration"], [50, 20, 120], "if a column is in months"),
        (["age at maturity", "term"], [70, 10], "not the age at the valuation date"),
        (["age", "premium term"], [60, 10], "not the years that are left"),
    ],
)
def test_ages_and_terms_that_cannot_be_made_todays(header, row, message):
    with pytest.raises(InputError, match=message):
        pvfp([["policies", *header, "fund"], [1000, *row, 100]])


def test_a_model_point_file_of_prophet(tmp_path):
    plain = [["policies", "age", "term", "fund"], [1000, 60, 10, 100], [10, 50, 15, 100]]
    assert pvfp(str(CASES / "prophet.rpt")) == pvfp(plain)
    lines = (CASES / "prophet.rpt").read_text().splitlines()
    (path := tmp_path / "bare.PRO").write_text("\n".join(lines[3:-1]))
    assert pvfp(str(path)) == pvfp([line.split(",") for line in lines]) == pvfp(plain)
    path.write_text("\n".join(lines[:-2]))
    assert "NUMLINES is '2', but there are 1" in pvfp(str(path), output="warning")


@pytest.mark.parametrize("header", [["age_at_entry", "policy_term"], ["Età", "Durata"]])
def test_policies_without_a_time_in_force_are_new(header):
    points = [["policies", "fund", *header], [10, 100, 50, 20]]
    assert pvfp(points) == pvfp([["policies", "fund", "age", "term"], [10, 100, 50, 20]])
    assert "read as new" in pvfp(points, output="warning")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["Âge x", "Quotient de mortalité pour 100 000"], lambda age: [age, 1e5 * q(age)]),
        (["Vollendetes Alter", "Sterbewahrscheinlichkeit [q(x)]"], lambda age: [f"{age} Jahre", q(age)]),
        (["Leeftijd", "Sterftekans"], lambda age: [f"{age} jaar", q(age)]),
        (["Age last birthday", "1000qx"], lambda age: [age, 1000 * q(age)]),
        (["Age", "qx", "m.e.(qx)"], lambda age: [f"{age} years", q(age), 0.0001]),
    ],
)
def test_other_offices(header, row):
    (table,) = read([header, *map(row, AGES)])
    assert at_60(table) == pytest.approx(0.004)


def test_of_eurostats_indicators_only_the_probability_of_dying_is_read():
    header = ["indic_de", "sex", "age", "OBS_VALUE"]
    surviving = [["PROBSURV", "F", f"Y{age}", 1 - q(age)] for age in AGES]
    (table,) = read([header, *surviving, *(["PROBDEATH", "F", f"Y{age}", q(age)] for age in AGES)])
    assert (at_60(table), table.sex) == (0.004, "female")
    with pytest.raises(InputError, match="as probabilities of survival do"):
        read([header, *surviving])
