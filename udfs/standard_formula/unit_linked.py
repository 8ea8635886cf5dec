"""The standard formula's shocks on the unit-linked model."""

from xlsolv.errors import InputError
from xlsolv.functions import DEFAULT_SEED, Result, worksheet_function
from xlsolv.inputs import Seed
from xlsolv.lsmc.valuation import BASE_PAIRS
from xlsolv.standard_formula import unit_linked_losses

from ..lsmc.arguments import BasePairs, build_model, model_doubts
from ..lsmc.declarations import PortfolioInputs
from .arguments import ROWS, Rules
from .tables import CATEGORY, OneShockTable, SymmetricAdjustment, to_shocked_curves

_CURVES = [["maturity", "base", "up", "down"], [1, 0.021, 0.0357, 0.00525], [20, 0.032, 0.042, 0.02272]]


@worksheet_function(
    category=CATEGORY, heavy=True, example=(_CURVES, 0.02, None, None, None, None, "pairs=1024"), shared=ROWS
)
def sf_unit_linked_losses(
    curves: OneShockTable,
    symmetric_adjustment: SymmetricAdjustment,
    portfolio: PortfolioInputs,
    *,
    rules: Rules,
    use_va: bool = False,
    pairs: BasePairs = BASE_PAIRS,
    seed: Seed = DEFAULT_SEED,
) -> Result:
    """What the unit-linked portfolio of LSMC_SCR loses under the standard formula's life, interest and equity shocks.

    The portfolio is valued on each curve, guarantee included, with the same random numbers. Its volatilities are not
    fitted to option prices. The summary is the argument unit_linked of SF_MARKET_SCR, SF_LIFE_SCR and SF_SOLVENCY.

    Parameters
    ----------
    curves: The shocked curves, from SF_INTEREST_SHOCKS or SF_FSP_SHOCKS.
    {symmetric_adjustment}
    assumptions: As in LSMC_SCR. What is left out is that of its sample portfolio.
    use_va: With TRUE, the curves with the VA are used.
    pairs: Antithetic pairs of paths for each valuation.
    seed: Fixes the random numbers.

    Summary
    -------
    pvfp [Present value of future profits; amount]: The present value of future profits. The best estimate is the fund
        less this.
    fund [Value of the units; amount]: The value of the units.
    equity_share [Share of the fund in equity; percent]: The part of the fund in type 1 equity. The rest is money-market
        paper.
    mortality [Loss from higher mortality; amount], longevity [Loss from lower mortality; amount]: The fall of the PVFP
        of the model points that the stress harms.
    expense [Loss from higher expenses; amount]: The fall of the whole PVFP.
    lapse_up [Loss from higher lapses; amount], lapse_down [Loss from lower lapses; amount],
        mass_lapse [Loss from a mass lapse; amount], catastrophe [Loss from a catastrophe; amount]: The fall of the PVFP
        of the model points that the stress harms.
    interest_up [Loss if interest rates rise; amount], interest_down [Loss if interest rates fall; amount],
        equity_type1 [Loss if equities fall; amount]: The fall of the whole PVFP; negative for a gain.
    {warning}
    mean_term [Mean term of the charges (years); small_amount]: It sets the run-off of these losses in the risk margin.
    """
    shocked = to_shocked_curves(curves)
    model = build_model(portfolio.assumptions, portfolio.model_points, portfolio.mortality, shocked.curve())
    if model.product.years > shocked.maturities.max():
        raise InputError(f"curves: the policies run for {model.product.years} years, past the curves. Extend them.")
    valued = unit_linked_losses(
        model, shocked, symmetric_adjustment, rules.regime, use_va=use_va, pairs=pairs, seed=seed
    )
    return Result(
        {
            "pvfp": valued.pvfp,
            "fund": valued.fund,
            "equity_share": model.economy.equity_share,
            **valued.losses,
            "mean_term": valued.mean_term,
        },
        warnings=model_doubts(model),
    )
