"""The user's own credit assumptions in the whole insurer's model."""

import math

import pytest

from tests.lsmc.test_insurer import records, scr
from xlsolv.credit.migration_loss import ILLUSTRATIVE_TRANSITIONS
from xlsolv.errors import InputError

RATINGS = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
BOND = [
    ["asset_class", "value", "currency", "rating", "issuer", "nominal", "coupon", "maturity"],
    ["corporate_bond", 100, "EUR", "A", "Acme", 100 * 1.03**5, 0, 5],
]
SPREADS = "AAA=30bp; AA=40bp; A=60bp; BBB=160bp; BB=3%; B=5%; CCC=10%"


def matrix(row_of_a=ILLUSTRATIVE_TRANSITIONS[2], ratings=RATINGS):
    rows = [*ILLUSTRATIVE_TRANSITIONS[:2], row_of_a, *ILLUSTRATIVE_TRANSITIONS[3:]]
    return [["from", *ratings, "D"], *([rating, *row] for rating, row in zip(ratings, rows, strict=True))]


@pytest.mark.parametrize(
    ("row_of_a", "loss"),
    [((0, 0, 0.98, 0, 0, 0, 0, 0.02), 70), ((0, 0, 0.98, 0.02, 0, 0, 0, 0), -100 * math.expm1(-0.01 * 5 / 1.03))],
)
def test_a_default_or_a_downgrade_costs_what_the_users_figures_say(row_of_a, loss):
    own = {"assets": BOND, "transitions": matrix(row_of_a), "spreads": SPREADS}
    assert records(scr("risks", **own))["default"]["scr"] == pytest.approx(0.98 * loss, rel=0.002)
    assert "illustrative" not in scr("warning", **own)


def test_the_user_is_told_where_illustrative_figures_drive_the_scr():
    junk = [BOND[0], [*BOND[1][:3], "BB", *BOND[1][4:]]]
    assert "your own transitions and spreads." in scr("warning", assets=junk)
    assert "your own spreads." in scr("warning", assets=junk, transitions=matrix())
    shares = [*junk, ["equity_type1", 10_000, "EUR", None, "Index", None, None, None]]
    assert "illustrative" not in scr("warning", assets=shares)


def test_defaults_that_come_with_wider_spreads_cost_more():
    bonds = [BOND[0], *([*BOND[1][:3], "B", f"Issuer {i}", *BOND[1][5:]] for i in range(50))]
    low, high = (scr(None, f"scenarios=32768; default_correlation={rho}", assets=bonds) for rho in (0, 1))
    assert high > 1.1 * low


def test_the_dynamic_va_of_2027_takes_todays_spreads():
    book = {"liabilities": [["time", "amount"], [10, 1000]], "options": "scenarios=32768; dynamic_va=TRUE; regime=2027"}
    spreads = f"{SPREADS}; FR=1%; IT=2%; DE=0; ES=1.5%; BE=1%; other_governments=1%"
    assert "assumed for FR, IT" in scr("warning", **book)
    assert "assumed for" not in scr("warning", spreads=spreads, **book)
    assert scr("dynamic_va_effect", spreads=spreads, **book) != scr("dynamic_va_effect", **book)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"transitions": matrix(ratings=RATINGS[::-1])}, "seven ratings from AAA to CCC in that order"),
        ({"transitions": [["from", "A", "B", "D"], ["A", 0.9, 0.1, 0], ["B", 0.1, 0.8, 0.1]]}, "the states are A, B"),
        ({"spreads": "A=1%"}, "no value for AAA, AA, BBB"),
        ({"spreads": SPREADS.replace("B=5%", "B=2%")}, "B has a lower spread than BB"),
        ({"spreads": SPREADS, "assets": None}, "spreads has no effect without"),
    ],
)
def test_refusals_say_what_to_do(arguments, message):
    with pytest.raises(InputError, match=message):
        scr(**{"assets": BOND} | arguments)
