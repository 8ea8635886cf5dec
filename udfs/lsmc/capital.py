"""The SCR by least-squares Monte Carlo, with its explanation."""

import numpy as np

from xlsolv import progress
from xlsolv.functions import Missing, Result, Table, worksheet_function
from xlsolv.internal_model import Economy, Repricing, martingale_tests
from xlsolv.internal_model.setting import RATE_LEVEL
from xlsolv.lsmc.capital import CapitalRun
from xlsolv.lsmc.capital import lsmc_scr as run_lsmc
from xlsolv.lsmc.explanation import Explanation, explain, loss_histogram
from xlsolv.proxies import proxy_table
from xlsolv.standard_formula import aggregate

from ..proxies.declarations import PROXY_COLUMNS
from ..risk.measures import interval_figures
from .arguments import NO_CURVE, assumptions_table, model_doubts, shock_columns, swaption_vol_rows
from .declarations import CATEGORY, ROWS, TRAILING, ModelInputs, Projection, ProxyRun

QUICK = "scenarios=32768; fitting_points=1024; revaluations=256; revaluation_pairs=32; base_pairs=4096"
"""Options for a rough run in a fraction of a second."""

_QUANTILE_LEVELS = (0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
_BINS = 50
_MOVE_MATURITIES = (1, 5, 10, 20)


@worksheet_function(
    category=CATEGORY,
    default="scr",
    heavy=True,
    trailing=TRAILING,
    example=(None, None, None, "summary", QUICK),
    shared=ROWS | {"proxy": PROXY_COLUMNS},
)
def lsmc_scr(inputs: ModelInputs, *, sizes: ProxyRun, projection: Projection) -> Result:
    """The SCR of a unit-linked portfolio with guarantees by least-squares Monte Carlo, with a 95% interval.

    The loss is AC0 - AC1 / (1 + i). A proxy for AC1 is fitted with most of its points near the quantile and applied
    to a million real-world scenarios; exact revaluations near the quantile then remove its error. With no inputs,
    the setting and the portfolio are those of Shianti Larcher (2015), in thousands of euro.

    Parameters
    ----------
    base_pairs: Pairs for AC0. The precision of the explanation and of the martingale tests follows it.

    Tables
    ------
    quantiles: level and proxy_loss: the distribution of the loss by the proxy, before the correction.
    histogram: loss (the middle of a bin), its probability, and the delta_normal probability. The end bins are open.
    risks: For each risk alone its scr, mean loss, the scr's std_error and the shock that gives it.
    correlation: Of the risk factors in their adverse directions. SF_AGGREGATE_SCR takes it, with the table risks.
    allocation: risk, contribution and share. The contributions, with the loss without a shock, add up to the SCR.
    biting_scenario: The likeliest shocks that give the SCR, as NESTED_PVFP and LSMC_CASH_FLOWS take them.
    rate_moves: What the scenarios add at t = 1 to the spot rate of each maturity, continuously compounded: one
        deviation of rate_level alone (level_sd), then both rate shocks: their mean, their quantiles down and up, and
        the biting scenario.
    martingale: By maturity, the curve's discount factor, the simulated prices of bond, equity and fund with their
        standard errors, and whether all passed. Only with a curve.
    proxy: The proxy for AC1, as PROXY_VALUE takes it.
    assumptions: Every assumption as used, defaults included.

    Columns
    -------
    level [Confidence level; percent], proxy_loss [Loss by the proxy; amount]
    loss [Loss; amount], probability [Probability; rate], delta_normal [Probability if delta-normal; rate]
    risk [Risk; text], scr [SCR of the risk alone; amount], risks.mean [Mean loss; amount]
    risks.std_error [Standard error; amount], shock [Shock at the SCR; percent]
    contribution [Contribution to the SCR; amount], share [Share of the SCR; percent]
    {factors}
    level_sd [One standard deviation of the level; rate], rate_moves.mean [Mean move; rate]
    down [Move at the lower quantile; rate], up [Move at the upper quantile; rate]
    biting [Move in the biting scenario; rate]
    bond [Simulated price of the bond; precise], bond_std_error [Standard error of the bond; precise]
    equity [Simulated price of equity; precise], equity_std_error [Standard error of equity; precise]
    fund [Simulated price of the fund; precise], fund_std_error [Standard error of the fund; precise]
    passed [Passed; flag]
    {proxy}

    Summary
    -------
    {capital}
    one_year_rate [One-year risk-free rate; rate]: The risk-free rate i.
    proxy_scr [SCR by the proxy alone; amount]: The SCR by the proxy alone; its std_error is that of the scenarios.
    correction [Correction by exact revaluation; amount]: What the exact revaluations add to it.
    proxy_error [Error of the proxy near the SCR; amount]: The proxy's root mean square error on the revalued scenarios,
        net of their noise.
    proxy_terms [Terms of the proxy; count]: The number of its terms.
    mean_loss [Mean loss; amount]: The mean of the loss, by the proxy.
    no_shock_loss [Loss without a shock; amount]: The loss when no risk factor has a shock.
    undiversified_scr [SCR before diversification; amount]: The sum of the single risks' SCRs, with the loss without a
        shock counted once.
    square_root_scr [SCR by the square-root formula; amount]: Their aggregation by the square-root formula with means,
        as in the paper's equation 7.46.
    square_root_centred_scr [SCR by the centred square-root formula; amount]: The same with the loss without a shock
        counted once, not once for each risk.
    delta_normal_scr [Delta-normal SCR; amount]: The SCR if the loss were linear in normal risk factors.
    biting_loss [Loss in the biting scenario; amount]: The loss in the biting scenario, by nested simulation.
    martingale_passed [Martingale tests passed; flag]: Whether every martingale test passed. Only with a curve.
    setting [Setting; text]: paper, or market_consistent with a curve. That setting reprices bonds, but is not fitted
        to the prices of options.
    warning [Warnings; text]: Doubts about the inputs or the result; empty if there are none.
    swaption_1x10_bp [Implied swaption vol, 1 year into 10; bp], swaption_5x5_bp [Implied swaption vol, 5 years into 5;
        bp], swaption_10x10_bp [Implied swaption vol, 10 years into 10; bp]: The normal vols at the money that the
        risk-neutral paths imply. Compare them with the market's. Only with a curve.
    """
    model, settings = inputs.model(projection.product), sizes.settings(projection.seed)
    with progress.stage(0.0, 0.8):
        run = run_lsmc(model, settings)
    with progress.stage(0.8, 0.95, "Explaining the SCR"):
        explanation = explain(run)
    with progress.stage(0.95, 1.0, "Testing the martingales"):
        tests = martingale_tests(model, settings.base_pairs // 2, settings.seed) if inputs.curve is not None else {}
    passed = all(test.passed.all() for test in tests.values())
    vols, low_vols = swaption_vol_rows(model.economy, settings.seed)
    factors = model.factors
    losses, by_proxy, delta_normal = loss_histogram(run, explanation.delta_normal, _BINS)
    return Result(
        {
            **interval_figures("scr", run.scr),
            "ac0": run.loss_of.ac0,
            "es": run.es,
            "one_year_rate": run.loss_of.one_year_rate,
            "proxy_scr": run.proxy_scr,
            "correction": run.correction,
            "proxy_error": run.revaluation.proxy_error,
            "proxy_terms": run.proxy.terms,
            "mean_loss": run.proxy_losses.mean(),
            "no_shock_loss": explanation.no_shock_loss,
            **_aggregations(explanation),
            "delta_normal_scr": explanation.delta_normal.value_at_risk(settings.level),
            "biting_loss": explanation.biting_loss,
            "martingale_passed": passed if tests else NO_CURVE,
            "setting": model.economy.setting.name,
            **vols,
        },
        {
            "quantiles": Table(level=_QUANTILE_LEVELS, proxy_loss=np.quantile(run.proxy_losses, _QUANTILE_LEVELS)),
            "histogram": Table(loss=losses, probability=by_proxy, delta_normal=delta_normal),
            "risks": Table.from_rows(
                ["risk", "scr", "mean", "std_error", "shock"],
                [
                    (name, risk.scr.value, risk.mean, risk.scr.std_error, risk.shock)
                    for name, risk in zip(factors, explanation.risks, strict=True)
                ],
            ),
            "correlation": Table({"risk": factors, **dict(zip(factors, explanation.correlation, strict=True))}),
            "allocation": _allocation(run, explanation),
            "biting_scenario": Table(shock_columns(explanation.biting_scenario[None], model)),
            "rate_moves": _rate_moves(model.economy, run, explanation),
            "martingale": _martingale_table(tests) if tests else NO_CURVE,
            "proxy": proxy_table(run.proxy.proxy) if run.proxy.proxy else Missing("nothing is simulated."),
            "assumptions": assumptions_table(inputs.assumptions),
        },
        [
            *model_doubts(model),
            *run.warnings,
            low_vols,
            "" if passed else "A martingale test failed: see the output martingale.",
        ],
    )


def _aggregations(explanation: Explanation) -> dict[str, float]:
    charges, means = np.array([(risk.scr.value, risk.mean) for risk in explanation.risks]).T
    square_root = aggregate(charges, explanation.correlation, means).scr
    repeated = (len(charges) - 1) * explanation.no_shock_loss.value
    return {
        "undiversified_scr": charges.sum() - repeated,
        "square_root_scr": square_root,
        "square_root_centred_scr": square_root - repeated,
    }


def _allocation(run: CapitalRun, explanation: Explanation) -> Table:
    parts = np.append(explanation.allocation, explanation.no_shock_loss.value)
    shares = parts / run.scr.value if run.scr.value else [None] * len(parts)
    return Table(risk=[*run.model.factors, "no_shock"], contribution=parts, share=shares)


def _rate_moves(economy: Economy, run: CapitalRun, explanation: Explanation) -> Table:
    level = run.settings.level
    single = np.array([economy.rate_level_sd * np.eye(len(economy.factors))[RATE_LEVEL], explanation.biting_scenario])
    rows = []
    for maturity in _MOVE_MATURITIES:
        moves = economy.spot_move(run.scenarios, maturity)
        by_level, biting = economy.spot_move(single, maturity)
        rows.append((maturity, by_level, moves.mean(), *np.quantile(moves, [1 - level, level]), biting))
    return Table.from_rows(["maturity", "level_sd", "mean", "down", "up", "biting"], rows)


def _martingale_table(tests: dict[str, Repricing]) -> Table:
    target = tests["bond"].target
    columns = {"maturity": np.arange(1, len(target) + 1), "discount": target}
    for asset, test in tests.items():
        columns |= {asset: test.simulated, f"{asset}_std_error": test.std_error}
    return Table(columns, passed=np.all([test.passed for test in tests.values()], axis=0))
