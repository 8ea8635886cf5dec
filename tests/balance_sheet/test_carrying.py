import numpy as np
import pytest

from tests.sample_insurer.calls import basic_curve, call, figures_of, insurer, position, shocks
from xlsolv.balance_sheet import Assets, BalanceSheet, Curves, Discounting, Move
from xlsolv.balance_sheet.carrying import moved_assets
from xlsolv.curves import LogLinearCurve
from xlsolv.errors import InputError
from xlsolv.sample_insurer import sample_insurer


def spots(table):
    return [row[:2] for row in table[1:]]


def flat(rate):
    return [[1, rate], [100, rate]]


def column(table, name):
    return np.array([row[table[0].index(name)] for row in table[1:]])


@pytest.mark.parametrize("shift", [0.005, -0.03])
def test_the_carried_sample_is_the_sample_priced_on_the_other_curve(shift):
    tables, moved = insurer().tables(), shocks(shift)
    held = call("ASSET_LIST", assets=tables["assets"], priced_on=spots(shocks()), curve=spots(moved))
    priced = sample_insurer(basic_curve(moved), 100, 20)
    np.testing.assert_allclose(column(held, "value"), priced.assets.value, atol=2)
    np.testing.assert_array_equal(column(held, "book_value"), priced.assets.book_value)
    by_carrying, by_pricing = (position(each, moved)[0] for each in (tables | {"assets": held}, priced.tables()))
    assert by_carrying["scr_ratio"] == pytest.approx(by_pricing["scr_ratio"], rel=1e-5)


def test_a_bond_at_par_takes_the_price_and_duration_of_its_new_yield():
    header = ["asset_class", "value", "currency", "nominal", "coupon", "maturity", "duration"]
    assets = [header, ["eea_government", 100, "EUR", 100, 0.04, 30, (1 - 1.04**-30) / 0.04]]
    assets.append(["other_government", 50, "USD", None, None, None, 7])
    arguments = {"assets": assets, "priced_on": flat(0.04), "curve": flat(0.0)}
    held = call("ASSET_LIST", **arguments)
    assert column(held, "value") == pytest.approx([220, 50])
    assert column(held, "duration") == pytest.approx([(4 * 465 + 3000) / 220, 7])
    summary = figures_of(call("ASSET_LIST", "summary", **arguments))
    assert (summary["carried"], summary["difference"]) == pytest.approx((120, 0))


def test_one_curve_alone_is_refused():
    with pytest.raises(InputError, match="Give both"):
        call("ASSET_LIST", assets=insurer().tables()["assets"], curve=flat(0.02))


def test_two_moves_in_turn_are_the_one_move_that_compounds_them():
    nan, curves = np.nan, Curves(LogLinearCurve.from_spots([1, 50], [0.02, 0.03]))
    assets = Assets.of(
        ["equity_put", "equity_future", "corporate_bond", "currency_forward"],
        [6, 0, 98, 1],
        ["EUR", "EUR", "USD", "USD"],
        nominal=[100, -50, 100, -80],
        coupon=[nan, nan, 0.03, nan],
        maturity=[2, nan, 8, 1],
        strike=[90, nan, nan, nan],
        underlying_price=[100, nan, nan, nan],
    )

    def after(held, equity, dollar, spread):
        valued = BalanceSheet(held, discounting=Discounting({"EUR": curves, "USD": curves})).valued()
        return moved_assets(valued, Move(indices={"equity": equity}, currencies={"USD": dollar}, spreads=spread))

    in_turn = after(after(assets, -0.2, 0.1, 0.01), -0.25, -0.5, 0.02)
    np.testing.assert_allclose(in_turn.value, after(assets, -0.4, -0.45, 0.03).value, rtol=1e-9)
