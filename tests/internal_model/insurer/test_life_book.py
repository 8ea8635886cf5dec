"""The life book in the internal model, against its own valuation under the same shocks."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.insurer_cases import LAW
from benchmarks.life_cases import CURVE
from tests.internal_model.insurer.cases import Shifted, loss, model_of, move_of, row, small_insurer, small_model
from tests.internal_model.test_replica import replica  # noqa: F401
from xlsolv.balance_sheet import BalanceSheet, Curves, Discounting
from xlsolv.errors import InputError
from xlsolv.esg import simulate_pairs
from xlsolv.internal_model import Choices, InsurerModel
from xlsolv.internal_model.insurer.holdings import is_sovereign
from xlsolv.life import (
    SAMPLE_MORTALITY,
    Book,
    LifeModel,
    LifeStress,
    MortalityBasis,
    Policies,
    Rules,
    Shock,
    Simulation,
    UnitLinked,
    value_book,
)
from xlsolv.life.defaults import DEFAULT_MARKET
from xlsolv.life.linked import fund_paths
from xlsolv.life.portfolio import Portfolio
from xlsolv.life.sample import sample_book
from xlsolv.lsmc.capital import lsmc_scr
from xlsolv.lsmc.settings import Settings
from xlsolv.lsmc.valuation import nested_pvfp
from xlsolv.runs.cluster import configured_cluster

LIQUID = Choices(last_liquid_point=150.0)
QUICK = Settings(
    scenarios=2**15, fitting_points=512, fitting_pairs=2, revaluations=128, revaluation_pairs=4, base_pairs=500
)


def only(product, **rules):
    book = sample_book(40)
    return replace(book.take(np.flatnonzero(book.policies.is_in(product))), rules=replace(book.rules, **rules))


def papers_book(product):
    policies = Policies.of(product=product, policies=[1000.0], age=40.0, term=20.0, fund=250.0, premium=25.0)
    return Book(policies, [MortalityBasis((SAMPLE_MORTALITY,))], Rules(dynamic_lapse=False))


def simulated(model, shocks, pairs=64):
    return model.simulated_values(np.repeat(shocks, pairs, axis=0), 7, np.arange(pairs))


def test_ac0_is_the_assets_less_the_best_estimates_of_the_life_valuation():
    model, insurer = small_model(), small_insurer()
    valued = value_book(LifeModel.of(insurer.book, CURVE, DEFAULT_MARKET, insurer.assets), Simulation(2000, 3))
    best, leak, ceded = (valued.figure(name).value for name in ("best_estimate", "leak", "recoverable"))
    fixed = insurer.liabilities.amount @ CURVE.discount(insurer.liabilities.time)
    today = model.value_today(1000, 3)
    assert model.assets == pytest.approx(insurer.assets.value.sum() + ceded)
    assert today.value == pytest.approx(model.assets - best - leak - fixed, rel=1e-9)
    unshocked = nested_pvfp(model, row(model), 2000)
    assert unshocked.value[0] == pytest.approx(today.value, abs=3 * np.hypot(unshocked.std_error[0], today.std_error))


def test_without_assets_ac0_is_the_books_future_profits():
    book = sample_book(20)
    valued, model = value_book(LifeModel.of(book, CURVE, DEFAULT_MARKET), Simulation(400)), model_of(book=book)
    profits = valued.figure("pvfp").value + valued.figure("recoverable").value
    assert model.value_today(200, 1).value == pytest.approx(profits, rel=1e-9)
    assert sum("No assets are given" in warning for warning in model.warnings) == 2


@pytest.mark.parametrize("step", ["year", "month"])
@pytest.mark.parametrize("product", ["term", "annuity"])
def test_protection_is_revalued_as_its_own_projection_has_it(product, step):
    """To a ten-thousandth of the largest loss, in 30 years that include those beyond the quantiles."""
    model = model_of(book=only(product, step=step), choices=LIQUID)
    (policies,), shocks = model.life.protection, model.scenarios(512, 1, 0)
    shocks = shocks[np.argsort(model.exact_value(shocks))[[0, 1, 2, 3, *range(11, 512, 20)]]]

    def net(x):
        mortality = 1 + x["mortality"] if product == "term" else 1 - x["longevity"]
        stress = LifeStress(
            mortality, x.get("catastrophe", 0.0), 1 + x.get("lapse", 0.0), 1.0, x.get("mass_lapse", 0.0)
        )
        stress = replace(stress, expense_factor=1 + x["expenses"], expense_inflation=x["expenses"] / 10)
        projection = policies.project(Shifted(CURVE, (x["level"], x["slope"], x["curvature"])), stress)
        return (projection.best_estimates - projection.recoverables).sum()

    today = net(dict.fromkeys(model.factors, 0.0))
    losses = np.array([net(dict(zip(model.factors, each, strict=True))) - today for each in shocks])
    assert model.regressors == ()
    assert model.exact_value(row(model)) - model.exact_value(shocks) == pytest.approx(losses, abs=1e-4 * losses.max())


def test_a_scenario_reaches_the_savings_as_the_same_shock_to_their_valuation():
    insurer = small_insurer()
    assets, choices = insurer.assets, replace(LIQUID, credit=None)
    model = InsurerModel.of(CURVE, DEFAULT_MARKET, LAW, assets, None, insurer.book, choices)
    shocks = model.scenarios(4096, 1, 0)
    shocks = shocks[np.argsort(model.exact_value(shocks))[[20, 4076]]]
    names = [
        LAW.factor_for(*(("sovereign", country) if state else ("corporate", str(rating).strip("+-"))))
        for state, country, rating in zip(is_sovereign(assets), assets.country, assets.rating, strict=True)
    ]
    names = [name if name in model.factors else "" for name in names]
    sheet = BalanceSheet(assets, discounting=Discounting({"EUR": Curves(CURVE)})).valued()
    together = model.simulated_values(np.repeat(shocks, 8, axis=0), 7, np.tile(np.arange(8), 2)).reshape(2, 8)
    for each, values in zip(shocks, together, strict=True):
        x = dict(zip(model.factors, each, strict=True))
        move = replace(move_of(x, {"EUR": CURVE}, names), currencies={"USD": x["currency"]})
        after = sheet.revalue(move).assets_after
        decrements = 1 + x["mortality"], x["catastrophe"], 1 + x["lapse"], 1.0, x["mass_lapse"]
        shock = Shock(
            curve=move.curves["EUR"].basic,
            rate_vol=1 + x["rate_vol"],
            equity_vol=1 + x["equity_vol"],
            funds=model.life.fund_values(after),
            units=after[assets.linked].sum() / assets.value[assets.linked].sum(),
            life=LifeStress(*decrements, 1 + x["expenses"], x["expenses"] / 10),
        )
        profits = model.life.path_profits(simulate_pairs(DEFAULT_MARKET, model.life.times, 7, range(8)), shock)
        assert values == pytest.approx(profits.reshape(2, -1).mean(axis=0), abs=1e-6 * model.assets)


def test_policyholders_share_the_defaults_of_their_fund():
    model = small_model()
    written_down = row(model, default_with_profit=0.02)
    fall = 0.02 * model.year.default.exposure[model.year.default.factors.index("default_with_profit")]
    borne = (simulated(model, row(model)) - simulated(model, written_down)).mean()
    assert loss(model, default_with_profit=0.02) == 0
    assert 0.05 < borne / fall < 0.7


def test_the_papers_plan_keeps_its_meaning():
    model = model_of(book=papers_book("unit_linked"))
    paths = simulate_pairs(DEFAULT_MARKET, model.life.times, 7, range(64)).on(CURVE)
    released = UnitLinked(Portfolio()).present_value(fund_paths(paths, Rules(), 20))
    assert simulated(model, row(model)) == pytest.approx(released.reshape(2, -1).mean(axis=0))
    assert " ".join(model.risk_groups) == "interest equity volatility lapse mortality catastrophe expenses"
    assert model.warnings == ()


@pytest.mark.usefixtures("replica")
@pytest.mark.parametrize("changes", [{"equity": -0.4}, {"lapse": 0.5}, {"mass_lapse": 0.4}, {"level": -3.0}])
def test_a_users_own_product_bears_the_shocks_that_its_paths_can_carry(changes):
    own, built_in = (model_of(book=papers_book(name)) for name in ("replica", "unit_linked"))
    assert "no mortality or expense risk" in own.warnings[0]
    assert "mortality" not in own.factors
    losses = [(simulated(m, row(m)) - simulated(m, row(m, **changes))).mean() for m in (own, built_in)]
    assert losses[0] == pytest.approx(losses[1], rel=0.3)


def test_units_without_linked_assets_are_refused():
    with pytest.raises(InputError, match="Mark the assets that back the unit-linked policies"):
        model_of([{"asset_class": "cash", "value": 1e6}], book=papers_book("unit_linked"))


def test_one_path_adds_up_to_its_value():
    model = small_model()
    shocks, values = model.scenarios(8, 1, 0)[5], []
    for path in (1, 2, 3, 4):
        deflator, blocks = model.one_path(shocks, path)
        values.append(sum(accounts.profit @ deflator[: len(accounts.profit)] for accounts in blocks.values()))
    assert model.exact_value(shocks[None])[0] + np.mean(values) == pytest.approx(nested_pvfp(model, shocks, 2).value[0])


def test_shocks_past_all_bounds_give_a_value():
    model = small_model()
    wild = row(model, equity=-3.0, mass_lapse=2.0, lapse=-2.0, rate_vol=-2.0, default_with_profit=1.5, level=-20.0)
    assert np.isfinite(nested_pvfp(model, wild, 4).value).all()


def test_the_bits_depend_on_neither_neighbours_nor_threads_nor_pickling(monkeypatch):
    model = small_model()
    shocks, copy = model.scenarios(700, 1, 0), pickle.loads(pickle.dumps(model))
    assert np.array_equal(copy.scenarios(9000, 1, 0)[:700], shocks)
    for function in (
        lambda m, rows: m.exact_value(shocks[rows]),
        lambda m, rows: m.simulated_values(shocks[rows], 1, rows),
    ):
        assert np.array_equal(function(model, np.arange(700))[3:140], function(copy, np.arange(3, 140)))
    figures = []
    for threads in "13":
        monkeypatch.setenv("XLSOLV_THREADS", threads)
        figures.append(lsmc_scr(model, QUICK).scr)
    assert figures[0] == figures[1]


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_bits(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    settings = {"dashboard_address": None, "local_directory": str(tmp_path), "silence_logs": 50, "host": "127.0.0.1"}
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        monkeypatch.setenv("XLSOLV_SCHEDULER", cluster.scheduler_address)
        with configured_cluster():
            on_cluster = lsmc_scr(small_model(), QUICK).scr
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 10
    assert on_cluster == lsmc_scr(small_model(), QUICK).scr
