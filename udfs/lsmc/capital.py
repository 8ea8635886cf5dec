"""The SCR by least-squares Monte Carlo, with its explanation."""

import numpy as np

from xlsolv import progress
from xlsolv.functions import Estimate, Missing, Result, Table, worksheet_function
from xlsolv.lsmc.capital import lsmc_scr as run_lsmc
from xlsolv.lsmc.explanation import Explanation, explain, loss_histogram
from xlsolv.proxies import proxy_table
from xlsolv.standard_formula import aggregate

from ..proxies.declarations import PROXY_COLUMNS
from ..risk.measures import interval_figures
from ..standard_formula.examples import ASSETS
from . import tables
from .arguments import shock_columns
from .declarations import CATEGORY, ROWS, TRAILING, ModelInputs, Projection, ProxyRun
from .insurer_ranges import InsurerOptions

QUICK = "scenarios=32768; fitting_points=1024; revaluations=256; revaluation_pairs=32; base_pairs=4096"
"""Options for a rough run in a fraction of a second."""

_QUANTILE_LEVELS = (0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
_BINS = 50
_NO_CHARGES = Missing("it needs the argument market, and the option standard_formula. See also the warning.")
_NO_SHEET = Missing("the paper's model has no balance sheet. Give the argument market.")
_STATIC_VA = Missing("the VA is not dynamic. Add the option dynamic_va=TRUE.")


@worksheet_function(
    category=CATEGORY,
    default="scr",
    heavy=True,
    trailing=TRAILING,
    example=(None, None, None, "summary", QUICK),
    warm_up=({"curve": [["maturity", "spot"], [5, 0.025], [20, 0.03]], "assets": ASSETS},),
    shared=ROWS | {"proxy": PROXY_COLUMNS},
)
def lsmc_scr(inputs: ModelInputs, *, sizes: ProxyRun, projection: Projection, insurer: InsurerOptions) -> Result:
    """The SCR of a life insurer, or of a unit-linked portfolio, by least-squares Monte Carlo, with a 95% interval.

    With market, every asset, cash flow and policy is revalued in many scenarios of the one-year risks. Assets and
    fixed cash flows are revalued exactly. A proxy stands in for what needs simulation, and exact revaluations near the
    quantile remove its error. The shocks apply to today's balance sheet, and the loss is AC0 - AC1.

    Without market, risks, assets and liabilities, the model is the CIR and GARCH economy of Shianti Larcher (2015), and
    the loss is AC0 - AC1 / (1 + i). With no inputs at all, the portfolio is the paper's too, in thousands of euro.

    Parameters
    ----------
    base_pairs: Pairs for AC0. The precision of the explanation and of the martingale tests follows it.

    Tables
    ------
    quantiles: level and proxy_loss: the distribution of the loss by the proxy, before the correction.
    histogram: loss (the middle of a bin), its probability, and the delta_normal probability. The end bins are open.
    risks: For each risk alone its scr, mean loss, the scr's std_error and, for a risk of one factor, the shock that
        gives it. With market, also the standard_formula's charge, net of lower bonuses.
    correlation: Of the risks' losses, or without market of the factors in their adverse directions.
        SF_AGGREGATE_SCR takes it, with the table risks.
    allocation: risk, contribution and share. The contributions, with the loss without a shock, add up to the SCR.
    biting_scenario: Likely shocks that give the SCR, as NESTED_PVFP and LSMC_CASH_FLOWS take them.
    rate_moves: What the scenarios add at t = 1 to the spot rate of each maturity: one deviation of the level alone
        (level_sd), then all rate shocks: their mean, their quantiles down and up, and the biting scenario.
    martingale: By maturity, the curve's discount factor, the simulated prices of bond, equity and fund with their
        standard errors, and whether all passed. Only with a curve. With market, property stands in place of the fund.
    proxy: The proxy for AC1, as PROXY_VALUE takes it. With market it is for the simulated part, in its regressors.
    assumptions: Every assumption as used, defaults included.
    overview: For a report: each risk alone, the standard formula's charge and the allocation, each built up to its SCR.
    factors: Each single factor alone: its risk, its scr with the std_error, and the shock that gives it.
    biting_moves: The biting scenario in basis points and per cent.
    history: Each 1-in-200 shock of the model beside its benchmark: history's, or the standard formula's for an
        insurance risk. It passes if it is at least 60% of that.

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
    property [Simulated price of property; precise], property_std_error [Standard error of property; precise]
    passed [Passed; flag]
    label [Risk; text], factor [Factor; text], standard_formula [Standard formula; amount]
    factors.std_error [Standard error; amount], factors.shock [Shock at the SCR; number]
    move [Move; small_amount], unit [Unit; text], model [Model, 1 in 200; small_amount]
    yardstick [Benchmark; small_amount], worst_year [Worst year in history; small_amount]
    history.share [Share of the benchmark; percent], history.label [Shock; text], biting_moves.label [What moves; text]
    {proxy}

    Summary
    -------
    {capital}
    one_year_rate [One-year risk-free rate; rate]: The risk-free rate i.
    proxy_scr [SCR by the proxy alone; amount]: The SCR by the proxy alone; its std_error is that of the scenarios.
    correction [Correction by exact revaluation; amount]: What the exact revaluations add to it.
    proxy_error [Error of the proxy near the SCR; amount]: The proxy's root mean square error on the revalued scenarios,
        net of their noise. With market, on the half of them that is nearest to the SCR.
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
    setting [Setting; text]: calibrated with market. Without it, paper; or market_consistent with a curve, which
        reprices bonds but is not fitted to the prices of options.
    warning [Warnings; text]: Warnings about the inputs or the result; empty if there are none.
    swaption_1x10_bp [Implied swaption vol, 1 year into 10; bp], swaption_5x5_bp [Implied swaption vol, 5 years into 5;
        bp], swaption_10x10_bp [Implied swaption vol, 10 years into 10; bp]: The normal vols at the money that the
        risk-neutral paths imply. Compare them with the market's. Only with a curve.
    {history}
    assets [Assets; amount], best_estimate [Best estimates; amount]: Today's; ac0 is their difference. Only with market.
    standard_formula_scr [Standard formula on the same inputs; amount]: Its market, default and life charges together,
        under the option regime: net of lower bonuses, before tax and without operational risk. Only with market.
    static_va_scr [SCR with the VA held constant; amount], dynamic_va_effect [Effect of the dynamic VA; amount]: With
        dynamic_va, the SCR with the same seed without it, and scr less that.
    """
    subject, settings = inputs.read(projection.product, insurer), sizes.settings(projection.seed)
    model, static, seed = subject.model, subject.with_static_va(), projection.seed
    held = 0.4 if static else 0.0
    with progress.stage(0.0, held):
        static_scr = run_lsmc(static, settings).scr if static else None
    with progress.stage(held, 0.8):
        run = run_lsmc(model, settings)
    with progress.stage(0.8, 0.92, "Explaining the SCR"):
        explanation = explain(run)
    with progress.stage(0.92, 0.97, "Applying the standard formula"):
        charges, no_charges = subject.standard_charges(seed)
    with progress.stage(0.97, 1.0, "Testing the martingales"):
        tests = subject.martingales(settings.base_pairs // 2, seed)
    passed = tests if isinstance(tests, Missing) else all(test.passed.all() for test in tests.values())
    vols, low_vols = subject.vol_rows(seed)
    checks, risks = subject.against_history(run.scenarios), tables.risk_names(model)
    allocation = dict(zip(risks, explanation.allocation.tolist(), strict=True))
    losses, by_proxy, delta_normal = loss_histogram(run, explanation.delta_normal, _BINS)
    return Result(
        {
            **interval_figures("scr", run.scr),
            "ac0": run.loss_of.ac0,
            "es": run.es,
            "one_year_rate": run.loss_of.one_year_rate,
            "proxy_scr": run.proxy_scr,
            "correction": run.correction,
            "proxy_error": run.proxy_error,
            "proxy_terms": run.proxy.terms,
            "mean_loss": run.proxy_losses.mean(),
            "no_shock_loss": explanation.no_shock_loss,
            **_aggregations(explanation),
            "delta_normal_scr": explanation.delta_normal.value_at_risk(settings.level),
            "biting_loss": explanation.biting_loss,
            "martingale_passed": passed,
            "setting": subject.setting,
            **vols,
            "history_passed": all(check.passed for check in checks),
            "assets": _NO_SHEET if subject.assets is None else subject.assets,
            "best_estimate": _NO_SHEET if subject.assets is None else subject.assets - run.loss_of.ac0.value,
            "standard_formula_scr": charges.get("total", _NO_CHARGES),
            "static_va_scr": Estimate(static_scr.value, static_scr.std_error) if static_scr else _STATIC_VA,
            "dynamic_va_effect": run.scr.value - static_scr.value if static_scr else _STATIC_VA,
        },
        {
            "quantiles": Table(level=_QUANTILE_LEVELS, proxy_loss=np.quantile(run.proxy_losses, _QUANTILE_LEVELS)),
            "histogram": Table(loss=losses, probability=by_proxy, delta_normal=delta_normal),
            "risks": tables.risk_table(run, explanation, charges),
            "correlation": Table({"risk": risks, **dict(zip(risks, explanation.correlation, strict=True))}),
            "allocation": tables.allocation_table(run, explanation),
            "biting_scenario": Table(shock_columns(explanation.biting_scenario[None], model)),
            "rate_moves": tables.rate_move_table(subject, run, explanation),
            "martingale": tables.martingale_table(tests),
            "proxy": proxy_table(run.proxy.proxy) if run.proxy.proxy else Missing("nothing is simulated."),
            "assumptions": subject.assumptions(),
            "overview": tables.overview_table(run, explanation, charges),
            "factors": tables.factor_table(run, explanation),
            "biting_moves": tables.move_table(subject, explanation),
            "history": tables.history_table(checks),
        },
        [
            *subject.doubts,
            *run.warnings,
            low_vols,
            subject.history_doubt(checks),
            *subject.result_doubts(run.loss_of.ac0.value, run.scr.value, allocation),
            no_charges,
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
