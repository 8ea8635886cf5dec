"""The arguments, options and result rows that the functions of the internal model share."""

from dataclasses import asdict
from typing import Annotated, Any

from xlsolv.errors import InputError
from xlsolv.functions import DEFAULT_SEED, Group
from xlsolv.inputs import Integer, Number, Parameters, Records, Seed
from xlsolv.lsmc.capital import Settings
from xlsolv.proxies import Method

from ..balance_sheet.asset_columns import FundTable
from ..balance_sheet.assets import AssetTable
from ..balance_sheet.liabilities import LiabilityTable
from ..curves.tables import CurveTable
from ..esg.market import MarketTable
from ..life.assumptions import LIFE_ASSUMPTIONS, OwnProduct
from ..life.policies import POLICY_COLUMNS
from ..real_world.table import Risks
from ..standard_formula.tables import ForeignShockTable
from .arguments import ASSUMPTIONS, PAPER_SHOCKS, Assumptions, BasePairs, Pairs, ProductName, build_model
from .insurer import read_insurer
from .insurer_credit import Spreads, Transitions
from .insurer_ranges import FactorColumns, InsurerOptions
from .paper import PaperSubject
from .policies import MODEL_POINT_COLUMNS, ModelPointTable, MortalityTable
from .subject import Subject

CATEGORY = "Internal model"
_DEFAULTS = Settings()
_OF_INSURER = ("market", "risks", "assets", "liabilities")
"""Any of these arguments chooses the model of the whole insurer, and with it the readers of LIFE_VALUE."""
_WITH_INSURER = ("look_through", "foreign_curves", "transitions", "spreads")
Shocks = Annotated[Records, PAPER_SHOCKS.unless(_OF_INSURER, FactorColumns())]
_EitherAssumptions = Annotated[dict[str, Any], Parameters(*ASSUMPTIONS).unless(_OF_INSURER, LIFE_ASSUMPTIONS)]
_EitherModelPoints = Annotated[Records, MODEL_POINT_COLUMNS.unless(_OF_INSURER, POLICY_COLUMNS)]


class PortfolioInputs(Group):
    """A unit-linked portfolio and its markets.

    Parameters
    ----------
    assumptions: Names and values of the market models, the shocks and the policy terms. What is left out is the
        paper's; the output assumptions lists them all.
    model_points: Columns policies, age, term (years left), fund and premium (yearly, first due in a year), per
        policy. Optional: guarantee (accrued so far; default the fund), guarantee_rate, guarantee_share, lapse_rate, id,
        sex.
    mortality: Columns age and qx, or age and lx, or a published life table. Of several tables, each model point takes
        that of its sex, or all take the one that the option column names. Default: the paper's rates for ages 40 to 59.
    """

    assumptions: Assumptions | None = None
    model_points: ModelPointTable | None = None
    mortality: MortalityTable | None = None


class ModelInputs(PortfolioInputs):
    """All the ranges of the model. One that is added later goes at the end, and into ``TRAILING``.

    Parameters
    ----------
    assumptions: Names and values. With market, those of LIFE_VALUE; without, those of the CIR and GARCH models, their
        shocks and the policy terms. The output assumptions lists them with their defaults.
    model_points: With market, as in LIFE_VALUE. Without: policies, age, term (years left), fund and premium, per
        policy, and optionally guarantee, guarantee_rate, guarantee_share, lapse_rate, id, sex. With assets or
        liabilities, omitted means none.
    curve: The output of SW_CURVE, FSP_CURVE or EIOPA_CURVE, with the VA if it is to be used. Needed with market.
        Without market, the paths then reprice bonds but not options.
    market: The summary of ESG_CALIBRATE. With it, risks, assets or liabilities, the whole insurer is modelled. Without
        all four, the model is the paper's CIR and GARCH economy.
    risks: The one-year distribution of the risks, from RISK_CALIBRATE. Default: the built-in calibration.
    assets: Every asset, as in SF_SOLVENCY. The portfolios segregated and linked back the model points.
    liabilities: Fixed cash flows, as in SF_SOLVENCY. Leave out those of the model points.
    look_through: The holdings of the funds among the assets, as in SF_SOLVENCY.
    foreign_curves: The curves of other currencies, or the path of EIOPA's monthly file, as in SF_SOLVENCY.
    transitions: One-year probabilities from each rating, AAA to CCC, to each rating and default, as in
        MIGRATION_MATRIX. Default: an illustrative matrix.
    spreads: Names and values: today's credit spreads from AAA to CCC, which set the cost of a downgrade, and those of
        the governments behind the dynamic VA. Default: illustrative ones.
    """

    assumptions: _EitherAssumptions | None = None
    model_points: _EitherModelPoints | None = None
    curve: CurveTable | None = None
    market: MarketTable | None = None
    risks: Risks | None = None
    assets: AssetTable | None = None
    liabilities: LiabilityTable | None = None
    look_through: FundTable | None = None
    foreign_curves: ForeignShockTable | None = None
    transitions: Transitions | None = None
    spreads: Spreads | None = None

    def read(self, product: ProductName | None, options: InsurerOptions) -> Subject:
        if any(getattr(self, name) is not None for name in _OF_INSURER):
            is_own = product is not None and product.name != "unit_linked"
            return read_insurer(self, OwnProduct(product.name) if product and is_own else None, options)
        usual = asdict(InsurerOptions())
        unused = [name for name, value in asdict(options).items() if value != usual[name]]
        if unused := unused + [name for name in _WITH_INSURER if getattr(self, name) is not None]:
            raise InputError(f"{unused[0]} has no effect without the argument market. Give that, or leave it out.")
        model = build_model(self.assumptions, self.model_points, self.mortality, self.curve, product)
        return PaperSubject(model, self.assumptions)


SAMPLE = ModelInputs()
TRAILING = ("curve", *_OF_INSURER, *_WITH_INSURER)


class Projection(Group):
    """What is projected, and on which paths.

    Parameters
    ----------
    product: An installed cash-flow model. Default: unit_linked.
    seed: The seed of all random numbers.
    """

    product: ProductName | None = None
    seed: Seed = DEFAULT_SEED


class Quantile(Group):
    """What any SCR by simulation needs.

    Parameters
    ----------
    level: The level of the quantile.
    scenarios: How many real-world scenarios are valued.
    base_pairs: Antithetic pairs of risk-neutral paths for AC0.
    """

    level: Annotated[float, Number("a confidence level", low=0.9, high=0.9999, unit="decimal")] = _DEFAULTS.level
    scenarios: Annotated[int, Integer(low=1024, high=2**23)] = _DEFAULTS.scenarios
    base_pairs: BasePairs = _DEFAULTS.base_pairs


class ProxyRun(Quantile):
    """The sizes of a run by least-squares Monte Carlo.

    Parameters
    ----------
    scenarios: How many real-world scenarios the proxy is applied to. With market, half as many give the loss's
        distribution, and a quarter as many, aimed at its tail, give the SCR where the paths' noise is small.
    proxy: An adaptive orthonormal polynomial, a quartic selected by Mallows' Cp, or a GAM.
    fitting_points: How many scenarios it is fitted to.
    fitting_pairs: Antithetic pairs of risk-neutral paths for each fitting point.
    revaluations: How many scenarios are revalued by nested simulation, most of them near the quantile.
    revaluation_pairs: Pairs for each of them. With market, where fewer are precise enough, the rest go to up to eight
        times as many scenarios.
    """

    proxy: Method = _DEFAULTS.proxy
    fitting_points: Annotated[int, Integer(low=1024, high=500_000)] = _DEFAULTS.fitting_points
    fitting_pairs: Pairs = _DEFAULTS.fitting_pairs
    revaluations: Annotated[int, Integer(low=128, high=500_000)] = _DEFAULTS.revaluations
    revaluation_pairs: Pairs = _DEFAULTS.revaluation_pairs

    def settings(self, seed: int) -> Settings:
        return Settings(**asdict(self), seed=seed)


ROWS = {
    "capital": """
        scr [SCR; amount]: The quantile of the one-year loss.
        scr_low [SCR, lower bound; amount], scr_high [SCR, upper bound; amount]: Its 95% interval, from the errors of
            the scenarios, of any proxy and of AC0.
        ac0 [Available capital today; amount]: The available capital today: assets less best estimates or, where no
            assets or liabilities are given, the present value of future profits.
        es [Expected shortfall; amount]: The expected shortfall at the same level.
    """,
    "history": """
        history_passed [Shocks are not far below history's; flag]: Whether every 1-in-200 shock is at least 60% of
            history's or, for an insurance risk, of the standard formula's.
    """,
    "factors": """
        rate_level [Long-run level of rates; percent]
        equity_drift [Drift of equity; percent]
        excess_return [Excess return of the fund; percent]
        lapse [Lapse rates; percent]
        short_rate [Short rate; percent]
    """,
}
