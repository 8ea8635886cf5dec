"""Business that the tables leave out, and figures that would be too low or too high in silence."""

import pytest

from tests.standard_formula.helpers import position, summary
from xlsolv import call
from xlsolv.errors import InputError

CLAIMS, ANNUITY = [1, 1000, "non_life"], [10, 900, "other"]
MCR = {"mcr_non_life": 5}
TAX = {"tax_rate": 0.25, "tax_basis_net_assets": 1000}


@pytest.mark.parametrize(
    ("flows", "figures", "tables", "words", "remedy"),
    [
        ([ANNUITY], TAX, {}, "absorbs no loss", {"future_profits": 0}),
        ([ANNUITY], TAX, {}, "absorbs no loss", {"lac_dt": 0}),
        ([ANNUITY, [1, -10, "non_life"]], {"non_life": 100}, {}, "no mcr_volumes", MCR),
        ([ANNUITY], {"transitional_deduction": 90}, {}, "exceeds the risk margin", {"transitional_deduction": 1}),
        ([ANNUITY], {"linked_non_unit": -375}, {}, "linked_non_unit has no term", {"linked_non_unit": 0}),
        ([CLAIMS], MCR, {"non_life_losses": [["flood", 9]]}, "in non_life_volumes add", {"ceded_non_life": 990}),
        ([CLAIMS], MCR, {"non_life_volumes": [[7, 0.9, 1]]}, "in non_life_volumes add", {"ceded_non_life": 975}),
        (
            [[1, 100, "non_life_health"]],
            MCR,
            {"health_losses": [["expense", 9]]},
            "in health_volumes add",
            {"ceded_non_life_health": 100},
        ),
    ],
)
def test_a_warning_names_what_is_missing_until_it_is_settled(flows, figures, tables, words, remedy):
    losses = [["mass_lapse", 50]]
    assert words in position(flows, losses, figures, **tables)["warning"]
    assert words not in position(flows, losses, figures | remedy, **tables)["warning"]


def test_slt_health_provisions_need_a_loss():
    arguments, volumes = ([[9, 900, "health"]], None, MCR), [[1, 0, 100]]
    assert "no SLT loss" in position(*arguments, health_volumes=volumes)["warning"]
    assert "no SLT loss" not in position(*arguments, health_volumes=volumes, health_losses=[["expense", 0]])["warning"]


def test_the_scr_from_modules_says_that_a_tax_liability_is_not_used():
    assert "absorbs no loss" in summary("SF_SCR", [["market", 100]], "deferred_tax=20; tax_rate=25%")["warning"]


@pytest.mark.parametrize(
    ("name", "volumes", "losses", "words"),
    [
        ("SF_NON_LIFE_SCR", [[1, 9, 9], [4, 9, 9], [5, 9, 9]], [["motor", 5]], "no loss is entered: fire, liability."),
        ("SF_NON_LIFE_SCR", [[4, 9, 9]], [["fire", -5]], "under fire is negative"),
        ("SF_NON_LIFE_SCR", [[7, -9, 9]], None, "premiums of legal_expenses are negative"),
        ("SF_HEALTH_SCR", [[1, 9, 9]], [["pandemic", -5]], "under pandemic is negative"),
    ],
)
def test_a_peril_left_out_or_a_wrong_sign_is_pointed_out(name, volumes, losses, words):
    assert words in call(name, volumes, "warning", None, losses)


@pytest.mark.parametrize("name", ["Property", "Health", "Motor"])
def test_no_wrong_segment_is_suggested(name):
    with pytest.raises(InputError, match="Choose from: 1 medical_expense") as raised:
        call("SF_MCR", 300, "mcr_floor=4", None, None, [["segment", "best_estimate", "premiums"], [name, 1, 1]])
    assert "Did you mean" not in str(raised.value)


def test_the_segments_of_the_mcr_move_with_the_va():
    header = ["maturity", "base", "up", "down", "base_va", "up_va", "down_va"]
    curves = [header, [150, 0.025, 0.035, 0.015, 0.03, 0.04, 0.02]]
    flows = [["time", "amount", "business", "measure"], [5, 1000, "non_life", "va"]]
    tables = {"curves": curves, "mcr_volumes": [["fire", 1000 / 1.03**5 - 100, 500]]}
    for options, rate in ((None, 1.03), ("use_va=no", 1.025)):
        found = position(flows, None, {"non_life": 100, "ceded_non_life": 100}, "details", options, **tables)
        assert found["mcr.whole.non_life"]["value"] == pytest.approx(0.094 * (1000 / rate**5 - 100) + 0.075 * 500)
