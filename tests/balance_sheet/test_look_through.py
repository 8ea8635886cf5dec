"""A fund gives the result of its holdings entered directly."""

import csv

import pytest

from tests.balance_sheet.test_asset_list import DATED, charges, coded, listed
from tests.standard_formula.helpers import asset, bond, summary, table
from tests.standard_formula.special_book import BOOK
from xlsolv import call
from xlsolv.errors import InputError

AMOUNTS = ("value", "nominal", "collateral", "risk_mitigation")
OTHER = bond(500, issuer="Alpha")


def scaled(lines, factor, **more):
    return [line | {name: line[name] * factor for name in AMOUNTS if name in line} | more for line in lines]


def test_a_fund_equals_its_holdings_entered_directly():
    fund = asset("fund", 0.1 * sum(line["value"] for line in BOOK), name="All")
    direct = charges(table(OTHER, *scaled(BOOK, 0.1)))
    holdings = table(*scaled(BOOK, 7, fund="all"))
    assert charges(table(OTHER, fund), holdings) == pytest.approx(direct, rel=1e-10)
    assert charges(call("ASSET_LIST", table(OTHER, fund), holdings), holdings) == pytest.approx(direct, rel=1e-10)


def test_nested_funds_keep_their_portfolio_and_row_of_the_balance_sheet():
    holdings = table(
        coded("FR31", 30, fund="LU0000000001", issuer="A"),
        coded("LU41", 70, fund="LU0000000001", id="IE0000000002"),
        coded("US31", 3, "USD", fund="IE0000000002", issuer="B"),
        coded("LU42", 1, fund="IE0000000002", id="Unknown", issuer="C"),
    )
    fund = coded("LU44", 200, id="ISIN/LU0000000001", book_value=100, segregated_fund="GS")
    lines = listed(fund, fund | {"portfolio": "linked"}, look_through=holdings)
    assert [line["value"] for line in lines] == pytest.approx([60, 105, 35] * 2)
    assert [line["book_value"] for line in lines[:3]] == pytest.approx([30, 52.5, 17.5])
    assert [line["asset_class"] for line in lines[:3]] == ["equity_type1", "equity_type1", "equity_type2"]
    found = [(line["balance_sheet_item"], line["portfolio"], line["segregated_fund"]) for line in lines]
    assert found == [("R0180", "segregated", "GS")] * 3 + [("R0220", "linked", "")] * 3


def test_a_target_allocation_leaves_its_rest_as_type_2_equity():
    targets = [["fund", "asset_class", "weight", "rating", "duration"], ["F", "corporate_bond", "60%", "A", 4]]
    targets += [["F", "equity_type1", "30%", None, None], ["Unused", "cash", 1, "A", None]]
    assets = table(OTHER, asset("fund", 200, name="F"))
    direct = [
        bond(120, duration=4, issuer="F"),
        asset("equity_type1", 60, issuer="F"),
        asset("equity_type2", 20, issuer="F"),
    ]
    assert charges(assets, targets) == pytest.approx(charges(table(OTHER, *direct)))
    figures = summary("ASSET_LIST", assets, targets)
    assert (figures["looked_through"], figures["not_looked_through"]) == pytest.approx((180, 20))
    assert "over the 20% of the assets that Art. 84(3) allows" in figures["warning"]
    assert "its fund is taken as the single name" in figures["warning"]
    assert "of these funds: Unused" in figures["warning"]


@pytest.mark.parametrize(
    ("holdings", "message"),
    [
        ([asset("fund", fund="F", name="G"), asset("fund", fund="G", name="F")], "holds itself"),
        ([asset("cash", fund="F", weight=1)] * 2, r"add up to 200\.0% of the fund"),
        ([asset("cash", None, fund="F")], "a value, or every one a weight"),
        (
            [asset("equity_type1", 9, fund="F"), asset("equity_type1", -1, fund="F")],
            "through look_through, row 3: .*Short",
        ),
    ],
)
def test_holdings_that_make_no_fund_are_refused(holdings, message):
    with pytest.raises(InputError, match=message):
        charges(table(asset("fund", name="F")), table(*holdings))


def test_a_funds_holding_joins_the_single_name_of_its_issuer():
    own = table(bond(issuer="Alpha Bank SpA", issuer_group="Alpha"), asset("fund", 50, name="F"))
    holdings = table(bond(issuer="ALPHA BANK S.P.A.", fund="F"))
    assert charges(own, holdings) == pytest.approx(charges(table(bond(150))))
    apart = [table(bond(issuer=first), bond(issuer=second)) for first, second in (("Lot 1.1", "Lot 11"), ("A", "B"))]
    assert charges(apart[0]) == charges(apart[1])


TPT = [
    "1_Portfolio_identifying_data", "4_Portfolio_currency_(B)", "12_CIC_code_of_the_instrument",
    "16_Grouping_code_for_multiple_leg_instruments", "19_Nominal_amount", "21_Quotation_currency_(A)",
    "22_Market_valuation_in_quotation_currency_(A)", "24_Market_valuation_in_portfolio_currency_(B)",
    "28_Market_exposure_amount_in_portfolio_currency_(B)", "32_Interest_rate_type", "33_Coupon_rate",
    "39_Maturity_date", "46_Issuer_name", "59_Credit_quality_step",
]  # fmt: skip


def test_tripartite_templates_in_a_folder(tmp_path):
    rows = [
        ["F", "EUR", "US21", None, 1200, "USD", 1140, 950, 950, "Fixed", 4.5, "2031-12-31", "Corp", 2],
        ["F", "EUR", "XTE2", "fx", -1080, "USD", -1080, -900, -900, None, None, "2026-06-30", "Bank", 1],
        ["F", "EUR", "XTE2", "fx", 910, "EUR", 910, 910, 910, None, None, "2026-06-30", "Bank", 1],
        ["F", "EUR", "DEA1", None, None, "EUR", 0, 0, 300, None, None, None, None, None],
        ["F", "EUR", "XT72", None, None, "EUR", 40, 40, 40, None, None, None, "Bank", 1],
    ]
    for name, part in {"f.csv": rows, "g.csv": [["G", *rows[-1][1:]]]}.items():
        with (tmp_path / name).open("w", newline="") as file:
            csv.writer(file).writerows([TPT, *part])
    leg = {"maturity": "2026-06-30", "issuer": "Bank", "rating": 1, "netting_set": "fx"}
    direct = table(
        bond(95, 2, None, "Corp", currency="USD", nominal=100, coupon=0.045, maturity="2031-12-31"),
        asset("currency_forward", -90, "USD", nominal=-90, **leg),
        asset("currency_forward", 91, nominal=91, **leg),
        asset("equity_future", 0, nominal=30),
        asset("cash", 4 + 10, issuer="Bank", rating=1),
    )
    funds = table(coded("LU42", id="F"), coded("LU43", 10, id="G"))
    assert charges(funds, str(tmp_path)) == pytest.approx(charges(direct))
    assert charges(funds, [[str(file)] for file in tmp_path.iterdir()]) == pytest.approx(charges(direct))
    with pytest.raises(InputError, match="the amounts are in EUR, but the reporting currency is CHF"):
        call("ASSET_LIST", str(tmp_path / "f.csv"), None, None, "currency=CHF")


def test_a_validators_sample_of_three_funds(reference_dir):
    sample = str(reference_dir / "data/field/tpt_synthetic_12_multi_fund_clean.xlsx")
    lines = listed(coded("DE41", 10, name="Demo Equity Fund DE"), look_through=sample)
    assert [(line["value"], line["coupon"]) for line in lines] == [(5, 0.015), (3, ""), (2, "")]
    assert call("ASSET_LIST", sample, None, "total", DATED) == 30e6
