import numpy as np
import pytest

from tests.sample_insurer.calls import MARKET, basic_curve, call, figures_of, insurer, position, shocks
from tests.standard_formula.helpers import read_oracle
from xlsolv.esg import G2, Market, StepVol
from xlsolv.life import LifeModel, Simulation, value_book
from xlsolv.sample_insurer import sample_insurer


@pytest.mark.parametrize("lines", [100, 301, 2000])
def test_it_has_the_lines_asked_for_and_none_is_in_doubt(lines):
    sample = insurer(lines)
    listed = figures_of(call("ASSET_LIST", "summary", assets=sample.tables()["assets"]))
    assert (listed["lines"], listed["doubtful"], listed["warning"]) == (lines, 0, "")
    assets = sample.assets
    assert assets.value[assets.issuer == "Italy"].sum() / assets.value[~assets.linked].sum() > 0.4
    assert len(set(zip(assets.issuer, assets.rating, strict=True))) == len({*assets.issuer}) + 1


def test_the_tables_and_the_objects_are_the_same_insurer():
    sample, curves = insurer(), shocks()
    tables = {name: sample.tables()[name] for name in ("assumptions", "model_points", "mortality", "assets")}
    by_tables = call("LIFE_VALUE", None, "paths=200", curve=[row[:2] for row in curves[1:]], market=MARKET, **tables)
    market = Market(G2(0.77, 0.0127, 0.0146, 0.0077, -0.85), equity_vol=StepVol((0.18,)), property_vol=0.11)
    model = LifeModel.of(sample.book, basic_curve(curves), market, sample.assets)
    assert by_tables == pytest.approx(value_book(model, Simulation(200)).figure("best_estimate").value, rel=1e-9)


def test_only_market_values_depend_on_the_curve():
    low, high = (sample_insurer(basic_curve(shocks(shift)), 100, 20).assets for shift in (0.0, 0.01))
    for name in ("book_value", "nominal", "coupon", "maturity"):
        np.testing.assert_array_equal(getattr(low, name)[~low.linked], getattr(high, name)[~low.linked])
    assert 0.04 < 1 - high.value[~low.linked].sum() / low.value[~low.linked].sum() < 0.08


def test_its_position_is_that_of_an_italian_life_insurer():
    tables = insurer(300, 200).tables()
    figures, book_warning = position(tables, shocks(), paths=1000)
    assert (figures["warning"], book_warning) == ("", "")
    assert 1.8 < figures["scr_ratio"] < 2.5
    assert 0.05 < figures["eligible_scr"] / figures["technical_provisions"] < 0.12
    details, _ = position(tables, shocks(), "details", paths=1000)
    assert details["life.lapse.gross"] > 0.8 * details["life.total.gross"]


def proportions(figures):
    """What does not depend on an insurer's size."""
    best_estimate = sum(figures[f"be_{name}"] for name in ("guaranteed", "discretionary", "linked", "other"))
    return [
        figures["eligible_scr"] / figures["scr"],
        figures["eligible_scr"] / best_estimate,
        figures["scr"] / best_estimate,
        figures["life"] / figures["market"],
        figures["be_discretionary"] / (figures["be_guaranteed"] + figures["be_discretionary"]),
        -figures["lac_tp"] / figures["bscr"],
        -figures["lac_dt"] / (figures["scr"] - figures["lac_dt"]),
    ]


def test_its_proportions_lie_among_those_that_italian_life_insurers_published(reference_dir):
    rows = [row for row in read_oracle(reference_dir, "reporting/published_sfcr_2024") if row["non_life"] == "0"]
    texts = ("insurer", "source", "pages")
    published = np.array([proportions({k: float(cell) for k, cell in row.items() if k not in texts}) for row in rows])
    sample = proportions(position(insurer(300, 200).tables(), shocks(), paths=1000)[0])
    print(*np.round([published.min(axis=0), sample, published.max(axis=0)], 3), sep="\n")
    assert len(published) == 8
    assert (published.min(axis=0) < sample).all()
    assert (sample < published.max(axis=0)).all()


@pytest.mark.parametrize("day", ["20200331", "20221231"])
def test_it_can_be_carried_to_eiopa_s_curves_without_a_warning(reference_dir, day):
    file = str(reference_dir / "data" / "original" / f"EIOPA_RFR_{day}_Term_Structures.xlsx")
    basic, with_va = (call("EIOPA_CURVE", path=file, with_va=flag) for flag in (False, True))
    tables, priced_on = insurer(300, 200).tables(), [row[:2] for row in shocks()[1:]]
    held = call("ASSET_LIST", assets=tables["assets"], priced_on=priced_on, curve=basic)
    curves = call("SF_INTEREST_SHOCKS", curve=basic, curve_with_va=with_va)
    figures, book_warning = position(tables | {"assets": held}, curves, paths=1000)
    print(figures["scr_ratio"])
    assert (figures["warning"], book_warning) == ("", "")
    assert 0.05 < figures["eligible_scr"] / figures["technical_provisions"] < 0.12


def test_a_state_s_debt_takes_its_country_from_its_name_isin_or_cic():
    assets = [
        ["isin", "cic", "country", "value", "currency", "duration"],
        ["FR0000000001", "LU11", "Italy", 1, "EUR", 5],
        ["ES0000000001", "ES11", None, 1, "EUR", 5],
        [None, "DE11", None, 1, "EUR", 5],
        ["IT0000000001", "IT21", None, 1, "EUR", 5],
    ]
    header, *rows = call("ASSET_LIST", assets=assets)
    assert [row[header.index("country")] for row in rows] == ["IT", "ES", "DE", ""]
