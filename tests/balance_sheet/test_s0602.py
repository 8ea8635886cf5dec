"""S.06.02 as it is filed, and with no more beside it than the curves of the reporting currency."""

import csv
import datetime as dt
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.balance_sheet.test_asset_list import DATED, FIGURES, LIABILITIES, S0602, coded, listed
from tests.standard_formula.helpers import bond, flat_curves, market, summary, table
from xlsolv import call
from xlsolv.errors import InputError

FLAT = call("SF_INTEREST_SHOCKS", [[year, 0.025] for year in range(1, 151)])
# Art. 166 and 176(3), and Art. 185 and 186 by credit quality step.
RISES = [70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26]
SPREAD = {"A": (1.4, 0.7), "BBB": (2.5, 1.5), "BB": (4.5, 2.5), "NR": (3.0, 1.7), "AA": (0.9, 0.5)}
CONCENTRATION = {"A": (0.03, 0.21), "BBB": (0.015, 0.27), "AA": (0.15, 0.12)}


def case_lines():
    def number(text):
        return float(text.rstrip("%").replace(".", "").replace(",", ".")) if text else None

    grades = {"Baa2": "BBB", "A2": "A", "Aa3": "AA"}
    with Path(S0602).open(encoding="utf-8-sig") as file:
        for row in (row for row in csv.DictReader(file, delimiter=";") if row["Fund number"] != "UL"):
            day, month, year = map(int, (row["Maturity date"] or "0/0/0").split("/"))
            yield {
                "kind": row["CIC"][2:] if row["CIC"][2] != "4" else "fund",
                "value": number(row["Total Solvency II amount"]),
                "duration": number(row["Duration"]),
                "coupon": number(row["Coupon"]),
                "nominal": number(row["Par amount"]),
                "term": (dt.date(year, month, day) - dt.date(2025, 12, 31)).days / 365.25 if year else None,
                "grade": grades.get(row["External rating"], row["External rating"].rstrip("+-")),
                "rate": 0.05 if row["Currency"] == "USD" else 0.025,
                "floats": "FRN" in row["Item Title"],
            }


def loss_when_rates_rise(line):
    rate = line["rate"]
    if line["floats"] or not line["term"]:
        times, flows = np.array([line["duration"] * (1 + rate)]), np.array([line["value"]])
    else:
        times = np.arange(line["term"], 0, -1)
        flows = line["nominal"] * (line["coupon"] / 100 + (times == line["term"]))
    spread = brentq(lambda z: flows @ ((1 + rate) ** -times * np.exp(-z * times)) - line["value"], -1, 1)
    years = np.arange(51)
    risen = rate + np.maximum(rate * np.interp(years, [*range(1, 21), 90], [*RISES, 20]) / 100, 0.01)
    return line["value"] - flows @ np.exp(-np.interp(times, years, years * np.log1p(risen)) - spread * times)


def spread_loss(line):
    duration = line["duration"]
    if line["floats"]:
        times = np.arange(line["term"], 0, -1)
        flows = 1.025 ** np.minimum(times, 1) - 1 + (times == line["term"])
        duration = (times * flows) @ 1.025**-times / 1.025
    first, second = (13.4, 13.4) if line["kind"] == "64" else SPREAD[line["grade"]]
    return line["value"] * (first * np.clip(duration, 1, 5) + second * max(duration - 5, 0)) / 100


def test_the_case_equals_the_law_line_by_line_with_nothing_but_euro_curves():
    lines = list(case_lines())

    def of(*kinds):
        return [line for line in lines if line["kind"] in kinds]

    def total(*kinds):
        return sum(line["value"] for line in of(*kinds))

    base, type1, type2 = total("11", "21", "26", "64", "31", "fund", "93"), 0.44 * total("31"), 0.54 * total("fund")
    limits = [
        (line["value"], *CONCENTRATION.get(line["grade"], (0.015, 0.73))) for line in of("21", "26", "31", "fund")
    ]
    charges = {
        "interest": sum(map(loss_when_rates_rise, of("11", "21", "26", "64"))),
        "equity": np.sqrt(type1**2 + 1.5 * type1 * type2 + type2**2),
        "property": 0.25 * total("93"),
        "spread": sum(map(spread_loss, of("21", "26", "64"))),
        "concentration": np.linalg.norm([factor * max(value - limit * base, 0) for value, limit, factor in limits]),
        "currency": 0.25 * 40_826_120.82,
    }
    correlations = np.eye(6)
    correlations[1, 2:4], correlations[2, 3], correlations[:4, 5] = 0.75, 0.5, 0.25
    vector = np.array(list(charges.values()))
    charges["scr"] = np.sqrt(vector @ (correlations + correlations.T - np.eye(6)) @ vector)
    risk = summary("SF_MARKET_SCR", S0602, None, FLAT, 0.05, None, None, None)
    # The rest is the day count.
    assert {name: risk[name] for name in charges} == pytest.approx(charges, rel=2e-4)
    assert "The valuation date is taken as 2025-12-31" in risk["warning"]
    assert "no curve for USD, so the interest rate risk on assets worth 40,826,120.82" in risk["warning"]


@pytest.mark.parametrize("regime", ["current", "2027"])
def test_the_case_runs_to_a_position_under_either_regime(regime):
    curves = FLAT if regime == "current" else call("SF_FSP_SHOCKS", [[1, 0.02, 0], [20, 0.03, 1]], 0.033)
    dated, undated = (
        summary("SF_SOLVENCY", S0602, LIABILITIES, curves, FIGURES, *[None] * 5, options=f"regime={regime}{date}")
        for date in (f"; {DATED}", "")
    )
    assert undated["scr"] == dated["scr"]
    assert "is taken as 2025-12-31" not in dated["warning"]
    assert "though the regime" not in dated["warning"]


def test_a_stand_in_curve_serves_neither_liabilities_nor_an_offset():
    lines = [coded("IT11", duration=3), coded("US21", currency="USD", issuer="A", rating="A", duration=4)]
    flows = [["time", "amount", "currency"], [5, 50, "USD"]]
    for arguments in ({"liabilities": flows}, {"options": "offset_currencies=true"}):
        with pytest.raises(InputError, match="this depends on USD interest rates"):
            market(lines, **arguments)
    forward = table(coded("XTE2", 1, "USD", issuer="B", nominal=-100, maturity=0.5))
    assert "no curve for USD" in call("SF_DEFAULT_SCR", forward, "warning", None, None, flat_curves())


def test_only_fixed_bonds_that_agree_give_a_valuation_date():
    def warning(*terms):
        lines = [bond(duration=duration, maturity=maturity) for maturity, duration in terms]
        return call("ASSET_LIST", table(*lines), None, "warning")

    # At negative yields, a duration is a little longer than the time to maturity.
    fixed = [("2020-12-30", 0.51), ("2021-06-30", 1.01), ("2022-03-31", 1.74)]
    floaters = [("2028-03-01", 0.05), ("2028-05-01", 0.2), ("2028-09-01", 0.5)]
    assert "taken as 2020-06-30" in warning(*fixed, *floaters)
    assert "date is taken" not in warning(*fixed[:2])
    assert "date is taken" not in warning(*floaters, ("2030-01-01", 7))


def test_without_a_date_a_reported_bond_is_valued_from_its_duration():
    line = coded("IT21", issuer="A", rating="A", duration=4)
    risk = market([line | {"nominal": 100, "coupon": 0.03, "maturity": "2030-06-15"}])
    assert risk["scr"] == market([line])["scr"]
    assert "from its duration alone" in risk["warning"]
    assert "too low if this is a floating-rate bond" in market([bond(duration=0.2, maturity="2028-06-30")])["warning"]
    with pytest.raises(InputError, match="Add the option valuation_date"):
        market([bond(duration=0.2, maturity="2028-07-01")])


POSITION_HEADERS = [
    ["Asset ID Code", "Asset held in unit-linked and index-linked contracts", "Total Solvency II amount"],
    ["C0040", "C0090", "C0170"],
    ["Codice ID dell'attività", "Attività detenute in contratti collegati a quote", "Importo totale solvibilità II"],
]
ASSET_HEADERS = [
    ["Asset ID Code", "Issuer Name", "Issuer Country", "Currency", "CIC", "Credit quality step", "Duration"],
    ["C0040", "C0200", "C0270", "C0280", "C0290", "C0340", "C0360"],
    ["Codice ID dell'attività", "Nome dell'emittente", "Paese dell'emittente", "Valuta", "CIC", "CQS", "Durata"],
]
POSITIONS = [["A", "Neither unit-linked nor index-linked", 10], ["B", 2, 20], ["A", "Collegato a quote", 30]]
ASSETS = [["B", "CIC", "FR", "EUR", "LU21", "No rating available", 2], ["A", "Italy", "IT", "EUR", "LU11", 3, 5]]


@pytest.mark.parametrize("rows", [[0], [1], [2], [0, 1], [1, 0]])
def test_the_two_tables_are_joined(rows, tmp_path):
    positions = [["S.06.02.01.01"], *(POSITION_HEADERS[i] for i in rows), *POSITIONS]
    assets = [["S.06.02.01.02"], *(ASSET_HEADERS[i] for i in rows), *ASSETS]
    for name, cells in {"a.csv": assets, "b.csv": positions}.items():
        with (tmp_path / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(cells)
    for given in ([*positions, [None], *assets], [[str(tmp_path / "b.csv")], [str(tmp_path / "a.csv")]], str(tmp_path)):
        assert [[*row[1:3], *row[4:7], row[11]] for row in call("ASSET_LIST", given)[1:]] == [
            ["eea_government", 10, "Italy", "BBB", 5, "general"],
            ["corporate_bond", 20, "CIC", "NR", 2, "general"],
            ["eea_government", 30, "Italy", "BBB", 5, "linked"],
        ]
    with pytest.raises(InputError, match="'A' is not in the table of assets"):
        call("ASSET_LIST", [*positions, *assets[:-1]])
    with pytest.raises(InputError, match="the cell is blank"):
        call("ASSET_LIST", [*positions, ["B", 2, None], *assets])
    with pytest.raises(InputError, match="has 'A' twice"):
        call("ASSET_LIST", [*positions, *assets, [*ASSETS[1][:-1], 6]])


def test_the_template_of_derivatives_is_refused_by_name():
    with pytest.raises(InputError, match=r"S\.08\.01"):
        call("ASSET_LIST", [["C0040", "C0131", "C0170", "C0240", "C0290"], ["X", 100, 5, -1, "AA"]])


def test_a_custodians_columns_lower_no_charge_in_silence():
    share = {"cic": "JP31", "Local Currency": "JPY", "issuer": "A", "Market Value (local)": 16_000}
    assert listed(share | {"Market Value Base": 100})[0]["value"] == 100
    with pytest.raises(InputError, match="is not the market value"):
        listed(share)
    assert listed(coded("IT45", **{"Tipo strumento": "Immobili"}))[0]["asset_class"] == "equity_type2"
    assert "overrules the CIC" in listed(coded("XT74", **{"Asset type": "Cash"}))[0]["doubts"]
    assert "not covered" in listed(bond(asset_class="Guaranteed"))[0]["doubts"]
    assert listed(coded("LU11", isin="XS0000000001"))[0]["asset_class"] == "corporate_bond"
    assert "only if Art. 180(2) lists it" in listed(coded("LU12", rating="BBB", duration=3))[0]["doubts"]
    ratings = {"Rating S&P": "A", "Rating Moody's": "Baa1", "Fitch": "BB"}
    lines = listed(coded("IT21", **ratings), coded("IT21", **{"Internal rating": "AAA"}))
    assert [line["rating"] for line in lines] == ["BBB", "NR"]


def test_a_column_for_the_side_gives_the_nominal_its_sign():
    sides = [("DEA1", "2 - Seller"), ("DEA1", "Long"), ("XTD1", "FX-FL"), ("XTD1", "Buyer"), ("IT31", "Short")]
    lines = listed(*(coded(cic, nominal=100, **{"Buyer/Seller": side}) for cic, side in sides))
    assert [line["nominal"] for line in lines[:3]] == [-100, 100, -100]
    assert "payer or receiver" in lines[3]["doubts"]
    assert "Short positions" in lines[4]["doubts"]


def test_a_tripartite_template_gives_its_date_and_its_securitisations():
    header = [
        "1_Portfolio", "6_Valuation_date", "12_CIC", "21_Currency", "24_Market_valuation", "39_Maturity", "46_Issuer",
        "56_Securitisation", "59_Credit_quality_step", "90_Modified_duration", "asset_class",
    ]  # fmt: skip
    kinds = [("IE64", "b", None), ("IE64", "d", None), ("IE64", "a", None), ("XTF1", None, "other_derivative")]
    rows = [["F", "2025-06-30", cic, "EUR", 25, "2031-06-30", "X", kind, 1, 0.2, own] for cic, kind, own in kinds]
    fund, template = coded("LU42", name="F"), [header, *rows]
    lines = listed(fund, look_through=template)
    classes = ["sts_senior", "resecuritisation", "securitisation", "other_derivative"]
    assert [line["asset_class"] for line in lines] == classes
    assert "as of 2025-06-30, but the valuation date is 2025-12-31" in lines[0]["doubts"]
    assert "taken as 2025-06-30" in call("ASSET_LIST", table(fund), template, "warning")
