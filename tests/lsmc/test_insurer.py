"""The five functions with market, risks, assets and liabilities."""

import pytest

import xlsolv
from tests.sample_insurer.calls import MARKET, call, figures_of, insurer
from xlsolv.errors import InputError, NotAvailableError
from xlsolv.life import SAMPLE_MORTALITY, Portfolio
from xlsolv.real_world import shipped_law
from xlsolv_udfs.lsmc.capital import QUICK

CURVE = [["maturity", "spot"], [1, 0.03], [120, 0.03]]
SHARE = [["asset_class", "value", "currency"], ["equity_type1", 1000, "EUR"]]
PAYMENT = [["time", "amount"], [10, 1000]]
SMALL = "scenarios=32768; fitting_points=1024; revaluations=128; revaluation_pairs=16; base_pairs=1024"
LINKED = {"curve": CURVE, "market": MARKET}


def scr(output=None, options=QUICK, **arguments):
    return call("LSMC_SCR", output, options, **{"curve": CURVE} | arguments)


def records(table):
    return {row[0]: dict(zip(table[0], row, strict=True)) for row in table[1:]}


def scaled_risks(factor, only=None):
    header, *rows = xlsolv.call("RISK_CALIBRATE")
    ends = header.index("down"), header.index("up")
    return [header] + [
        [cell * factor if j in ends and cell != "" and only in (None, row[0]) else cell for j, cell in enumerate(row)]
        for row in rows
    ]


def whole_insurer():
    tables = insurer().tables()
    return LINKED | {name: tables[name] for name in ("assumptions", "model_points", "mortality", "assets")}


def test_one_share_needs_no_market_and_costs_the_laws_quantile():
    summary, fall = figures_of(scr("summary", assets=SHARE)), -1000 * shipped_law().risk("equity").down
    assert summary["scr"] == pytest.approx(fall, rel=0.005)
    assert (summary["ac0"], summary["assets"], summary["best_estimate"], summary["proxy_terms"]) == (1000, 1000, 0, 0)
    (alone,) = records(scr("risks", assets=SHARE)).values()
    assert (alone["scr"], alone["standard_formula"]) == pytest.approx((fall, 390), rel=0.005)
    assert records(scr("biting_moves", assets=SHARE))["equity"]["move"] == pytest.approx(-fall / 10, rel=0.005)
    assert call("NESTED_SCR", None, "scenarios=32768", curve=CURVE, assets=SHARE) == pytest.approx(fall, rel=0.005)
    assert call("LSMC_VALIDATE", "passed", QUICK, curve=CURVE, assets=SHARE) is True
    with pytest.raises(NotAvailableError, match="nothing is simulated"):
        scr("proxy", assets=SHARE)


def test_a_default_that_is_rarer_than_the_level_needs_no_capital():
    deposit = [["asset_class", "value", "currency", "rating", "issuer"], ["cash", 100, "EUR", "A", "Bank"]]
    summary = figures_of(scr("summary", assets=deposit))
    assert -0.1 < summary["scr"] <= 0 < summary["es"]
    assert "no capital is required" in summary["warning"]
    assert call("LSMC_VALIDATE", "passed", QUICK, curve=CURVE, assets=deposit) is True


def test_a_payment_alone_bears_the_fall_of_its_rate():
    summary, value = figures_of(scr("summary", liabilities=PAYMENT)), 1000 / 1.03**10
    assert summary["ac0"] == pytest.approx(-value)
    assert "the best estimates exceed the assets by 744" in summary["warning"]
    fall = shipped_law().risk("yield_10Y").down
    assert summary["scr"] == pytest.approx(1000 / (1.03 + fall) ** 10 - value, rel=0.06)


@pytest.mark.parametrize("cells", [[["equity"], [-0.3]], [["Equity (%)"], [-30]], [["equity", "lapse"], ["-30%", 0.5]]])
def test_shocks_go_by_their_names(cells):
    assert call("NESTED_PVFP", "pvfp", shocks=cells, curve=CURVE, assets=SHARE) == pytest.approx(700)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("NESTED_PVFP", {"shocks": [["equty"], [-0.3]], **LINKED}, "equty is not a risk factor.*equity"),
        ("NESTED_PVFP", {"shocks": [["rate_level"], [-0.3]], **LINKED}, "rate_level is not a risk factor"),
        ("NESTED_PVFP", {"shocks": [["equity"], [-30]], **LINKED}, "row 2: equity is -30"),
        ("NESTED_PVFP", {"shocks": [[0, 0, 0.5, 0]], **LINKED}, "head each column"),
        ("LSMC_SCR", {"market": MARKET}, "curve is missing"),
        ("LSMC_SCR", {"curve": CURVE, "risks": "shipped"}, "market is missing"),
        ("LSMC_SCR", {"options": "dynamic_va=TRUE"}, "dynamic_va has no effect without the argument market"),
        ("LSMC_CASH_FLOWS", {"curve": CURVE, "assets": SHARE}, "nothing is simulated"),
    ],
)
def test_refusals_say_what_to_do(function, arguments, message):
    risks = {"risks": scaled_risks(1)} if "risks" in arguments else {}
    with pytest.raises(InputError, match=message):
        call(function, **arguments | risks)


def test_an_assumption_of_the_papers_economy_is_never_dropped_in_silence():
    doubt = call("LSMC_CASH_FLOWS", "warning", assumptions="cir_lambda=0; lapse_sd=10%; lapse_rate=4%", **LINKED)
    assert "not used, since market describes the markets: cir_lambda, lapse_sd" in doubt


def test_empty_ranges_leave_the_released_model():
    empty = {"market": [[None, None]], "assets": [SHARE[0]], "liabilities": ""}
    assert call("LSMC_CASH_FLOWS", assumptions="cir_lambda=0", **empty) == call(
        "LSMC_CASH_FLOWS", assumptions="cir_lambda=0"
    )


def test_the_check_against_history_fails_for_mild_shocks():
    book = {"assets": SHARE, "liabilities": PAYMENT}
    assert scr("history_passed", **book) is True
    for risks in (scaled_risks(0.5), scaled_risks(0.5, "equity"), scaled_risks(0.5, "yield_10Y")):
        assert scr("history_passed", risks=risks, **book) is False
        assert "The shocks are too mild" in scr("warning", risks=risks, **book)
    assert call("LSMC_VALIDATE", "passed", QUICK, curve=CURVE, risks=risks, **book) is False
    without_equity = [row for row in scaled_risks(1) if row[0] != "equity"]
    assert scr("history_passed", risks=without_equity, **book) is False
    assert scr("history_passed", assumptions="rate_level_sd=0.08") is False


@pytest.mark.parametrize(
    ("line", "factor"),
    [(["corporate_bond", "B", None], "corporate_HY"), (["eea_government", None, "IT"], "sovereign_IT")],
)
def test_a_familys_shock_does_not_pass_for_a_riskier_member(line, factor):
    header = ["asset_class", "rating", "country", "value", "currency", "duration"]
    risks = [row for row in scaled_risks(1) if not row[0].startswith(("corporate_", "sovereign_"))]
    risky, safe = ([header, [*cells, 100, "EUR", 5]] for cells in (line, ["corporate_bond", "A", None]))
    assert scr("history_passed", assets=risky) is scr("history_passed", assets=safe, risks=risks) is True
    assert scr("history_passed", assets=risky, risks=risks) is False
    assert f"rise of {factor} is" in scr("warning", assets=risky, risks=risks)


def test_the_unit_linked_sample_is_explained():
    summary = figures_of(scr("summary", **LINKED))
    assert summary["martingale_passed"] is summary["history_passed"] is True
    overview = records(scr("overview", **LINKED))
    total = overview.pop("SCR")
    for column in ("scr", "standard_formula", "contribution"):
        assert sum(row[column] or 0 for row in overview.values()) == pytest.approx(total[column])
    assert total["scr"] == summary["scr"]
    # The insurance risks' quantiles are the standard formula's shocks, so the two must agree.
    assert overview["Mortality"]["scr"] == pytest.approx(overview["Mortality"]["standard_formula"], rel=0.25)
    assert overview["Expenses"]["scr"] == pytest.approx(overview["Expenses"]["standard_formula"], rel=0.05)
    assert records(scr("factors", **LINKED))["mass_lapse"]["scr"] == pytest.approx(0.4 * summary["ac0"], rel=0.15)

    biting = scr("biting_scenario", **LINKED)
    after = call("NESTED_PVFP", "pvfp", "pairs=4000", shocks=biting, **LINKED)
    assert summary["ac0"] - after == pytest.approx(summary["scr"], rel=0.15)
    paths = [call("LSMC_CASH_FLOWS", "pvfp", f"path={path}", shocks=biting, **LINKED) for path in (1, 2, 3, 4)]
    assert sum(paths) / 4 == pytest.approx(call("NESTED_PVFP", "pvfp", "pairs=2", shocks=biting, **LINKED))


@pytest.mark.slow
def test_the_whole_insurer_agrees_with_life_value_and_the_dynamic_va_relieves_it():
    inputs = whole_insurer()
    summary = figures_of(call("LSMC_SCR", "summary", f"{SMALL}; dynamic_va=TRUE", **inputs))
    life = figures_of(call("LIFE_VALUE", "summary", "paths=4000", **inputs))
    assert summary["best_estimate"] == pytest.approx(life["best_estimate"], rel=0.001)
    assert summary["static_va_scr"] == pytest.approx(call("LSMC_SCR", None, SMALL, **inputs), rel=0.06)
    assert -0.6 < summary["dynamic_va_effect"] / summary["static_va_scr"] < -0.05


def test_the_sample_gives_one_figure_whether_omitted_or_typed_and_it_is_life_values():
    sample, names = Portfolio().points, ["policies", "age", "term", "fund", "premium"]
    typed = {
        "model_points": [names, [float(getattr(sample, name)[0]) for name in names]],
        "mortality": [["age", "qx"], *map(list, enumerate(SAMPLE_MORTALITY.qx.tolist(), SAMPLE_MORTALITY.first_age))],
    }
    today = {"options": "pairs=20000", "shocks": [["equity"], [0]], **LINKED}
    value = call("NESTED_PVFP", "pvfp", **today)
    assert call("NESTED_PVFP", "pvfp", **today, **typed) == value
    life = call("LIFE_VALUE", "pvfp", assumptions="lapse_rate=5%", **LINKED, **typed)
    assert value == pytest.approx(life, rel=0.02)


def test_the_standard_formulas_charges_follow_the_regime():
    curves = xlsolv.call("SF_INTEREST_SHOCKS", [CURVE[0], [10, 0.03]], None, None, "regime=2027")
    down = dict(zip(curves[0], curves[1], strict=True))["down"]
    book = {"options": "scenarios=32768; regime=2027", "liabilities": PAYMENT}
    charge = records(scr("risks", **book))["interest"]["standard_formula"]
    assert charge == pytest.approx(1000 / (1 + down) ** 10 - 1000 / 1.03**10)
    assert "charge of 2027 is approximate" in scr("warning", **book)


def test_a_pegged_currency_is_not_shocked_like_the_dollar_in_silence():
    assert "Add a row currency_DKK" in scr("warning", assets=[SHARE[0], ["equity_type1", 1000, "DKK"]])
    assert "pegged" not in scr("warning", assets=[SHARE[0], ["equity_type1", 1000, "USD"]])
