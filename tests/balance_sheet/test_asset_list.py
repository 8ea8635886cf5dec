"""Lists of assets as insurers keep them."""

import csv
import datetime as dt
from pathlib import Path

import pytest

from tests.standard_formula.helpers import asset, bond, by_name, flat_curves, market, summary, table
from tests.standard_formula.special_book import BOOK, CURVES, FOREIGN_CURVES
from xlsolv import call
from xlsolv.errors import InputError

CASES = Path(__file__).with_name("cases")
S0602 = str(CASES / "assets_s0602.csv")
DATED = "valuation_date=2025-12-31"
LIABILITIES = [["time", "amount", "business"], [8, 5e9, "other"]]
FIGURES = "mcr_floor=4000000; symmetric_adjustment=5%"


def charges(assets, look_through=None, options=DATED):
    """The market and default charges."""
    market = call(
        "SF_MARKET_SCR", assets, None, CURVES, 0.05, None, FOREIGN_CURVES, None, "summary", options, look_through
    )
    default = call("SF_DEFAULT_SCR", assets, "summary", options, look_through, CURVES, FOREIGN_CURVES, 0.05)
    return [row[1] for row in (*market, *default) if isinstance(row[1], float)]


def listed(*lines, output="holdings", look_through=None, options=DATED):
    header, *rows = call("ASSET_LIST", table(*lines), look_through, output, options)
    return [dict(zip(header, row, strict=True)) for row in rows]


def coded(cic, value=100, currency="EUR", **more):
    return {"cic": cic, "value": value, "currency": currency, **more}


def mapped_by_hand():
    classes = {
        "IT11": "eea_government", "FR11": "eea_government", "XL21": "corporate_bond", "US21": "corporate_bond",
        "IT21": "corporate_bond", "IT26": "covered_bond", "IT31": "equity_type1", "IE31": "equity_type1",
        "XL47": "equity_type2", "LU42": "equity_type2", "IT64": "securitisation", "XTE2": "currency_forward",
        "XT93": "property", "XT72": "cash",
    }  # fmt: skip

    def number(text):
        return float(text.rstrip("%").replace(".", "").replace(",", ".")) if text else None

    with Path(S0602).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    return table(
        *(
            asset(
                classes[row["CIC"]],
                number(row["Total Solvency II amount"]),
                row["Currency"],
                issuer=row["Issuer Name"],
                rating=row["External rating"] or None,
                duration=number(row["Duration"]),
                portfolio="linked" if row["Fund number"] == "UL" else "general",
                nominal=number(row["Par amount"]),
                coupon=number(row["Coupon"]) / 100 if row["Coupon"] else None,
                maturity=dt.date(*map(int, row["Maturity date"].split("/")[::-1])) if row["Maturity date"] else None,
                interest_type="floating" if "FRN" in row["Item Title"] else None,
            )
            for row in rows
        )
    )


def test_s0602_runs_unedited_and_equals_the_list_mapped_by_hand():
    def position(assets):
        cells = (assets, LIABILITIES, CURVES, FIGURES, None, None, None, FOREIGN_CURVES, None)
        return call("SF_SOLVENCY", *cells, "scr_ratio", DATED)

    assert charges(S0602) == pytest.approx(charges(mapped_by_hand()), rel=1e-12)
    assert position(S0602) == pytest.approx(position(mapped_by_hand()), rel=1e-12)
    assert call("SF_DEFAULT_SCR", S0602) == pytest.approx(3 * 85e6 * (0.0024 * 0.9976) ** 0.5)


def test_s0602_reconciles_and_shows_all_its_doubts_at_once():
    figures = summary("ASSET_LIST", S0602, None, options=DATED)
    assert figures["total"] == pytest.approx(sum(row[1] for row in mapped_by_hand()[1:]), abs=0.005)
    assert (figures["difference"], figures["faults"], figures["not_looked_through"]) == (0, 0, 230e6)
    assert "type 2 equity" in figures["warning"]
    assert "230,000,000.00" in figures["warning"]
    assert list(by_name(call("ASSET_LIST", S0602, None, "doubts", DATED))) == [18, 19, 20, 52, 54, 63, 64, 65, 66]
    items = by_name(call("ASSET_LIST", S0602, None, "items"))
    assert [items[row]["value"] for row in ("R0060", "R0180", "R0220", "R0790")] == [90e6, 230e6, 900e6, -4e5]


@pytest.mark.parametrize("assets", [S0602, table(*BOOK)], ids=["s0602", "special"])
def test_the_listing_can_be_given_as_the_assets(assets):
    holdings = call("ASSET_LIST", assets, None, None, DATED)
    assert charges(holdings) == charges(assets)
    assert "not used" not in call("ASSET_LIST", holdings, None, "warning")


def test_the_solvency_ii_amount_is_the_value_and_a_book_value_never_is():
    assert (
        call("SF_MARKET_SCR", str(CASES / "assets_s0602_acquisition.csv"), None, CURVES, 0, *[None] * 3, "equity")
        == 117
    )
    with pytest.raises(InputError, match="'Book value' is not the market value"):
        call("ASSET_LIST", str(CASES / "assets_book_value.csv"))
    lines = listed(asset("property", issuer="A", book_value=70), asset("property", issuer="B"))
    assert [(line["value"], line["book_value"]) for line in lines] == [(100, 70), (100, 100)]


@pytest.mark.parametrize(
    ("cic", "currency", "country", "asset_class"),
    [
        ("LU11", "EUR", "IT", "eea_government"),
        ("LU11", "EUR", "Italia", "eea_government"),
        ("LU11", "EUR", "Chad", "corporate_bond"),
        ("LU11", "EUR", "PL", "corporate_bond"),
        ("PL15", "PLN", None, "eea_government"),
        ("IT11", "USD", None, "corporate_bond"),
        ("GB11", "GBP", None, "other_government"),
        ("XL11", "EUR", "Mexico", "corporate_bond"),
        ("XL11", "EUR", None, "corporate_bond"),
        ("LU12", "USD", "XA", "supranational"),
        ("DE13", "EUR", "DE", "regional_government"),
        ("IT13", "EUR", "IT", "other_regional_government"),
        ("PT14", "EUR", "PT", "other_regional_government"),
        ("CA13", "CAD", "CA", "corporate_bond"),
        ("DE27", "EUR", None, "covered_bond"),
        ("JP31", "JPY", None, "equity_type1"),
        ("HK31", "HKD", "GB", "equity_type2"),
        ("XL31", "EUR", "IT", "equity_type2"),
        ("XT74", "EUR", None, "corporate_bond"),
        ("XT75", "EUR", None, "cedant_deposit"),
        ("XT86", "EUR", None, "policy_loan"),
        ("XT09", "EUR", None, "equity_type2"),
    ],
)
def test_the_class_follows_from_cic_country_and_currency(cic, currency, country, asset_class):
    (line,) = listed(coded(cic, currency=currency, country=country))
    assert (line["asset_class"], line["classed_by"][:8]) == (asset_class, f"CIC {cic}")
    assert listed(coded(cic, asset_class="property"))[0]["asset_class"] == "property"


def test_a_stated_class_keeps_the_row_of_its_cic_and_a_misspelt_one_is_shown():
    fund, misspelt = listed(coded("LU47", asset_class="equity_type1"), coded("IT64", asset_class="sts_senoir"))
    assert (fund["asset_class"], fund["balance_sheet_item"]) == ("equity_type1", "R0180")
    assert "'sts_senoir' is not known" in misspelt["doubts"]


def test_all_faults_come_at_once_and_stop_only_a_calculation():
    lines = [coded("XTF1"), coded("IT21", issuer="A"), coded("IT51"), coded("nonsense"), bond(rating=None), coded(None)]
    faults = [row for row in listed(*lines, output="doubts") if row["kind"] == "fault"]
    assert [row["source_row"] for row in faults] == [2, 3, 4, 5, 6, 7]
    assert "Credit derivatives are not revalued" in faults[0]["message"]
    with pytest.raises(InputError, match=r"row 2: credit derivatives.*more lines cannot be charged either"):
        market(lines)


LABELS = [
    "Asset ID Code", "Portfolio", "Fund number", "Asset held in unit-linked and index-linked contracts",
    "Acquisition value", "Total Solvency II amount", "Accrued interest", "Issuer Name", "Issuer Sector", "Issuer Group",
    "Issuer Group Code", "Currency", "CIC", "Holdings in related undertakings, including participations",
    "External rating", "Credit quality step", "Duration",
]  # fmt: skip
CODES = [f"C0{code:03d}" for code in (40, 60, 70, 90, 160, 170, 180, 200, 230, 240, 250, 280, 290, 310, 320, 340, 360)]
ROWS = [
    ["A", "1 - Life", "GS1", "2 - No", 1, 100, 2, "Sub", "K64.1.9", "Top", "L1", "EUR", "IT21", 1, "A-1+", "9.0", 4],
    ["B", "3 - Ring fenced funds", "F", 2, 1, 50, 1, "Top", "C10", None, None, "EUR", "IT21", 1, "AA", "2a", 6],
    ["C", 5, None, 2, 1, 30, 0, "Own", None, None, None, "EUR", "XL31", "2 - Is a participation", None, None, None],
    ["D", "1.0", "UL", "1.0", 1, 20, 0, "Any", None, None, None, "EUR", "IT31", 1, None, None, None],
]  # fmt: skip


@pytest.mark.parametrize(
    "header",
    [[LABELS], [CODES], [LABELS, CODES], [CODES, LABELS], [[f"{c} - {n}" for c, n in zip(CODES, LABELS, strict=True)]]],
)
def test_s0602_by_its_labels_or_codes(header):
    cells = [["S.06.02.01"], *header, *ROWS, ["Total", *[None] * 4, 200]]
    names = (
        "value",
        "issuer",
        "rating",
        "issuer_type",
        "portfolio",
        "segregated_fund",
        "ring_fence",
        "balance_sheet_item",
    )
    assert [[line[name] for name in names] for line in by_name(call("ASSET_LIST", cells)).values()] == [
        [100, "Top", "NR", "bank", "segregated", "GS1", "", "R0150"],
        [50, "Top", "A", "", "segregated", "F", "F", "R0150"],
        [30, "Own", "", "", "general", "", "", "R0090"],
        [20, "Any", "", "", "linked", "", "", "R0220"],
    ]
    assert "not used" not in call("ASSET_LIST", cells, None, "warning")
    with pytest.raises(InputError, match=r"the total is 260\.00, but the lines above it add up to 200\.00"):
        call("ASSET_LIST", [*cells[:-1], ["Total", *[None] * 4, 260]])


def test_maturities_and_durations_as_lists_have_them():
    def spread(**terms):
        return market([bond(**terms)], options=DATED)["spread"]

    assert spread(maturity="31/12/9999") == spread(maturity=2958465) == spread(maturity="Perpetual") == spread()
    assert spread(duration=-0.02, maturity=6) == spread(duration=0, maturity=6) > spread(duration=0)
    assert spread(duration=0.2, maturity=dt.date(1955, 3, 1)) == spread(duration=0.2, maturity=dt.date(2055, 3, 1))
    with pytest.raises(InputError, match="the duration is negative"):
        spread(duration=-3)
    undated = summary("ASSET_LIST", table(bond(duration=0.2, maturity=dt.date(2040, 1, 1))), None)
    assert undated["faults"] == 0
    assert "Add the option valuation_date" in undated["warning"]


def test_a_custodians_list_in_italian():
    cells = [
        ["Codice ISIN", "Descrizione", "Tipo strumento", "Divisa", "Controvalore", "Rateo", "Emittente", "Duration"],
        ["IT0005000001", "BTP", "Titoli di Stato", "EUR", "1.000,50", "3,2", "Tesoro", "4,5"],
        ["US0005000002", "Beta", "Azioni", "USD", "200,00", None, "Beta", None],
        ["LU0005000003", "Gamma", "OICR", "EUR", "50,00", None, "Gamma", None],
    ]
    found = [row[1:3] for row in call("ASSET_LIST", cells)[1:]]
    assert found == [["eea_government", 1000.5], ["equity_type1", 200], ["equity_type2", 50]]
    assert "'Controvalore' is taken to include 'Rateo'" in call("ASSET_LIST", cells, None, "warning")


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        (coded("IT21", issuer="A", duration=3), "taken as unrated"),
        (coded("IT31", name="Shares"), "single name by itself"),
        (coded("XL31", issuer="A", infrastructure="19 - Qualifying: other"), "taken as a corporate"),
        (coded("XT72", -5), "taken as a payable"),
        (coded("XT84", duration=5), "taken as unsecured"),
        (coded("IT21", issuer="A", rating="A", duration=3, nominal=100, coupon=0.05, maturity=30), "as for a callable"),
        (bond(duration=3, maturity=30), "short for the maturity"),
        (bond(duration=0.2, maturity="9999-12-31"), "perpetual bond has a short duration"),
        (bond(duration=0.2, name="Alpha FRN 2032"), "name suggests a floating-rate bond"),
        (bond(asset_class="eea_government", country="Poland"), "not that of the country"),
        (asset("cash", issuer="B", rating="A", maturity=2), "term_deposit"),
        (asset("reinsurance", issuer="Re", rating="A", duration=3), "risk-mitigating effect is taken as zero"),
        (asset("interest_rate_swap", 0), "no nominal"),
    ],
)
def test_what_is_left_out_and_could_lower_a_charge_is_doubted(line, doubt):
    assert doubt in listed(line)[0]["doubts"]
    cells = (table(line), LIABILITIES, flat_curves(), FIGURES, None, None, None, None, None)
    assert doubt in call("SF_SOLVENCY", *cells, "warning")
