"""Each row against a full run on inputs that the test moves itself."""

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.sample_insurer.calls import MARKET, basic_curve, call, figures_of, insurer, position, quotes, shocks
from tests.standard_formula import special_book
from tests.standard_formula.helpers import table
from xlsolv.errors import InputError
from xlsolv.sample_insurer.insurer import FIGURES
from xlsolv.standard_formula.sensitivity import USUAL

SOURCE = {"quotes": quotes(), "ufr": 0.033, "cra": 0.001, "va": 0.0014, "curve_options": "llp=20"}
COMPARED = ("assets", "technical_provisions", "eligible_scr", "scr", "scr_ratio")


def records(cells):
    return [dict(zip(cells[0], row, strict=True)) for row in cells[1:]]


def table_of(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def own_row(move, options="", regime="current", **arguments):
    given = {"curves": shocks(regime=regime), "moves": table_of([move]), **SOURCE} | arguments
    return call("SF_SENSITIVITIES", None, f"usual=no; regime={regime}; {options}", **given)[2]


def price(bond, curve, spread):
    times = np.arange(bond["maturity"], 1e-9, -1.0)
    amounts = bond["nominal"] * (bond["coupon"] + (times == bond["maturity"]))
    return amounts @ (curve.discount(times) * np.exp(-spread * times))


def moved_value(line, before, after, move):

    is_state = line["asset_class"] == "eea_government"
    widening = move.get("government_spread" if is_state else "corporate_spread", 0)
    widening *= not is_state or move.get("country", line.get("country")) == line.get("country")
    if line.get("maturity"):
        return price(
            line, after, brentq(lambda z: price(line, before, z) - line["value"], -0.1, 0.1, xtol=1e-15) + widening
        )
    if line.get("duration"):
        term = brentq(lambda t: t / (1 + before.spot(t)) - line["duration"], 0.01, 50)
        return float(line["value"] * after.discount(term) / before.discount(term) * np.exp(-widening * term))
    index = 1 + move.get(line["asset_class"].split("_")[0], 0)
    return line["value"] * index * (1 + move.get("currency", 0) * (line["currency"] != "EUR"))


def by_hand(assets, move, regime):
    """The moved assets and curves, the change of the units, and the symmetric adjustment."""
    rates, lines = move.get("rates", 0), records(assets)
    before, after = (basic_curve(shocks(shift, regime=regime)) for shift in (0, rates))
    moved = [line | {"value": moved_value(line, before, after, move)} for line in lines]
    units = [sum(line["value"] for line in each if line["portfolio"] == "linked") for each in (lines, moved)]
    curves = shocks(rates, 0.0014 + move.get("va", 0), 0.033 + move.get("ufr", 0), regime)
    return table_of(moved), curves, units[1] / units[0], ((1.08 + 2 * 0.079) * (1 + move.get("equity", 0)) - 1.08) / 2


EVERYTHING = {
    "rates": -0.004, "equity": -0.3, "property": -0.1, "currency": 0.15, "corporate_spread": 0.007,
    "government_spread": 0.01, "country": "IT", "va": 0.002, "ufr": -0.003, "lapses": 0.2,
}  # fmt: skip
SINGLE_MOVES = [{name: size for name, size in vars(each).items() if size and name != "name"} for each in USUAL]


@pytest.mark.parametrize(
    ("move", "regime"),
    [
        (EVERYTHING, "current"),
        (EVERYTHING, "2027"),
        *(pytest.param(move, "current", marks=pytest.mark.slow) for move in SINGLE_MOVES),
    ],
)
def test_a_row_of_a_life_book_is_a_full_run_on_moved_inputs(move, regime):
    tables = insurer().tables()
    assets, curves, units, adjustment = by_hand(tables["assets"], move, regime)
    policies = records(tables["model_points"])
    for policy in (policy for policy in policies if policy["product"] == "unit_linked"):
        policy |= {"fund": units * policy["fund"], "guarantee": policy["guarantee"] or policy["fund"]}

    def lapses(text):
        return " ".join(f"{float(rate[:-1]) * (1 + move.get('lapses', 0)):.9f}%" for rate in text.split())

    moved = tables | {
        "assets": assets,
        "model_points": table_of(policies),
        "assumptions": [[name, lapses(cell) if "lapse" in name else cell] for name, cell in tables["assumptions"]],
        "figures": [["name", "value"], *map(list, (FIGURES | {"symmetric_adjustment": adjustment}).items())],
    }
    expected, _ = position(moved, curves, regime=regime)
    row = own_row(move, "paths=200", regime, market=MARKET, **tables)
    assert row[1:6] == pytest.approx([expected[name] for name in COMPARED], rel=1e-7)


@pytest.mark.parametrize("regime", ["current", "2027"])
def test_the_base_is_the_reported_position_even_on_a_rounded_curve(regime):
    header, *rows = shocks(regime=regime)
    tables, rounded = insurer().tables(), [header, *np.round(rows, 5).tolist()]
    given = {
        "curves": rounded,
        "market": MARKET,
        "options": f"paths=200; usual=no; regime={regime}",
        **SOURCE,
        **tables,
    }
    expected, _ = position(tables, rounded, regime=regime)
    assert call("SF_SENSITIVITIES", **given)[1][1:6] == pytest.approx([expected[name] for name in COMPARED], rel=1e-10)
    assert call("SF_SENSITIVITIES", "warning", **given) == expected["warning"]


def annuities(lapse_rate):
    """Yearly payments to those who stay, with the flows under the two lapse stresses."""
    rows = ([year, *(60 * (1 - lapse_rate * k) ** year for k in (1, 1.5, 0.5)), "other"] for year in range(1, 31))
    return [["time", "amount", "lapse_up", "lapse_down", "business"], *rows]


ASSETS = [
    ["asset_class", "value", "currency", "issuer", "rating", "duration", "portfolio"],
    ["eea_government", 600, "EUR", "Italy", "BBB", 12, "general"],
    ["corporate_bond", 200, "EUR", "Alpha Bank", "A", 5, "general"],
    ["equity_type1", 80, "USD", "Beta Inc", "NR", None, "general"],
    ["equity_type1", 20, "EUR", None, None, None, "linked"],
    ["eea_government", 80, "EUR", "Germany", "AAA", 0.25, "linked"],
]
FLOWS = {"assets": ASSETS, "liabilities": annuities(0.04), "figures": "mcr_floor=4; symmetric_adjustment=7.9%"}


def test_a_row_of_cash_flows_and_the_linked_model_is_a_full_run_on_moved_inputs():
    move = {name: size for name, size in EVERYTHING.items() if name not in ("lapses", "country")}
    assets, curves, units, adjustment = by_hand(ASSETS, move, "current")

    def points(fund):
        return [["policies", "age", "term", "fund", "premium", "guarantee"], [1, 45, 12, fund, 5, 100]]

    given = {"curves": curves, "symmetric_adjustment": adjustment, "model_points": points(100 * units)}
    linked = call("SF_UNIT_LINKED_LOSSES", None, "pairs=256", **given)
    moved = FLOWS | {"assets": assets, "figures": f"mcr_floor=4; symmetric_adjustment={adjustment}"}
    expected = figures_of(call("SF_SOLVENCY", curves=curves, unit_linked=linked, **moved))
    row = own_row(move, "pairs=256", linked_model_points=points(100), **FLOWS)
    assert row[1:6] == pytest.approx([expected[name] for name in COMPARED], rel=1e-7)


def test_no_row_depends_on_the_rows_before_it():
    given = FLOWS | {"linked_model_points": [["policies", "age", "term", "fund", "premium"], [1, 45, 12, 100, 5]]}
    usual = call("SF_SENSITIVITIES", None, "pairs=64", curves=shocks(), **SOURCE, **given)[2:]
    assert [row[1:] for row in usual] == [own_row(move, "pairs=64", **given)[1:] for move in SINGLE_MOVES]


def test_cash_flows_follow_the_lapses_between_their_stresses():
    def provisions(lapse_rate):
        return call(
            "SF_SOLVENCY", "technical_provisions", curves=shocks(), **FLOWS | {"liabilities": annuities(lapse_rate)}
        )

    row = own_row({"lapses": 0.1}, **FLOWS)
    assert row[2] - provisions(0.04) == pytest.approx(provisions(0.044) - provisions(0.04), rel=0.03)
    assert "interpolated" in row[-1]


def test_the_va_follows_spreads_only_when_asked_to():
    held, following = (own_row({"government_spread": 0.01}, o, **FLOWS) for o in ("", "va_per_government_spread=20%"))
    assert (held[-1], following[-1]) == ("The VA does not move.", "The VA moves by +20 bp.")
    assert following[1:6] == pytest.approx(own_row({"government_spread": 0.01, "va": 0.002}, **FLOWS)[1:6])
    assert held[2] > following[2]
    assert own_row({"va": 0.001}, "use_va=no", **FLOWS)[-2:] == [0, "No VA is in use."]


def test_the_ufr_moves_no_market_value():
    long_bond = FLOWS | {"assets": [*ASSETS, ["eea_government", 100, "EUR", "France", "A", 40, "general"]]}
    row = own_row({"ufr": -0.005}, **long_bond)
    assert row[1] == pytest.approx(1080)
    assert row[6] < 0


def test_what_was_entered_is_named():
    given = FLOWS | {"figures": "mcr_floor=4; symmetric_adjustment=0; transitional_deduction=5; tier2=0"}
    given |= {"curves": shocks(), "life_losses": [["risk", "loss"], ["longevity", 30]], **SOURCE}
    assert call("SF_SENSITIVITIES", "fixed", "usual=no", **given).endswith(
        "flows, life_losses, transitional_deduction."
    )


def test_quotes_that_are_not_those_of_the_curves_are_doubted():
    assert "from those in curves" in call(
        "SF_SENSITIVITIES", "warning", "usual=no", curves=shocks(0.002), **SOURCE, **FLOWS
    )


@pytest.mark.parametrize(
    ("move", "message"),
    [
        ({"name": "Nothing", "rates": 0}, "changes nothing"),
        ({"government_spread": 0.01, "country": "ES"}, "no government bond has the country ES"),
        ({"equity": -0.1, "country": "IT"}, "only a government_spread can apply to one country"),
        ({"rates": 50}, "rates"),
        ({"rates": 0.5}, "rates"),
        ({"equity": -25}, "equity"),
        ({"equity": -0.1, "volatility": 0.25}, "'volatility' is not a known change"),
        ({"equity": -0.1, "mortality": "15%"}, "'mortality' is not a known change"),
        ({"equity": -0.1, "spreads": "50bp"}, "spreads"),
    ],
)
def test_a_move_that_cannot_be_meant_is_refused(move, message):
    with pytest.raises(InputError, match=message):
        own_row(move, **FLOWS)


def test_moves_may_be_typed_with_their_units():
    typed = own_row({"Sensitivity": "Mine", "Interest rates": "-50bp", "Equities": "-25%"}, **FLOWS)
    assert typed == own_row({"name": "Mine", "rates": -0.005, "equity": -0.25}, **FLOWS)


def test_a_book_with_every_special_class_and_derivative_can_be_moved():
    given = {"assets": table(*special_book.BOOK), "foreign_curves": special_book.FOREIGN_CURVES, "curves": shocks()}
    given |= {"liabilities": special_book.LIABILITIES, "figures": "mcr_floor=4; symmetric_adjustment=0"}
    moves = [["property", "currency", "equity"], [-0.25, 0, 0], [0, 0.01, 0], [0, -0.01, 0]]
    rows = call("SF_SENSITIVITIES", moves=moves, **SOURCE, **given)
    base, (buildings, up, down) = rows[1], rows[-3:]
    assert len({row[1] for row in rows[1:9]}) == 8
    assert base[1] - buildings[1] == pytest.approx(
        0.25 * sum(line["value"] for line in special_book.BOOK if line["asset_class"] == "property")
    )
    assert up[1] - base[1] == pytest.approx(base[1] - down[1])


def test_the_curves_of_other_currencies_move_in_parallel():
    bond = ["other_government", 100, "USD", "United States", "AA", 10 / 1.04, "general"]
    given = FLOWS | {"assets": [ASSETS[0], bond], "foreign_curves": special_book.FOREIGN_CURVES}
    assert own_row({"rates": 0.01}, **given)[1] == pytest.approx(100 * (1.04 / 1.05) ** 10)
