"""The arguments, options and result rows that the standard formula's functions share."""

from xlsolv.functions import Group
from xlsolv.inputs import Date, Records, Spread
from xlsolv.regime import Regime
from xlsolv.standard_formula.interest import ShockedDiscounting

from ..balance_sheet.columns import Currency
from .tables import ForeignShockTable, LinkedLosses, to_curves


class Rules(Group):
    """The law that applies.

    Parameters
    ----------
    regime: The rules to apply.
    """

    regime: Regime = "current"


class Basis(Rules):
    """The law, and the curves on which a balance sheet is valued.

    Parameters
    ----------
    currency: The reporting currency.
    use_va: With FALSE, the liabilities are discounted without the VA.
    """

    currency: Currency = "EUR"
    use_va: bool = True

    def discounting(
        self, curves: Records | None, foreign_curves: Records | None, measures: "Measures"
    ) -> ShockedDiscounting:
        by_currency = to_curves(curves, foreign_curves, self.currency, self.regime)
        return ShockedDiscounting(
            by_currency, self.currency, self.use_va, measures.ma, measures.transitional_adjustment
        )


class Measures(Group):
    """The long-term guarantee measures that are added to the curves.

    Parameters
    ----------
    ma: The matching adjustment, for cash flows with the measure ma.
    transitional_adjustment: The transitional adjustment to interest rates, for cash flows with a transitional measure.
    """

    ma: Spread | None = None
    transitional_adjustment: Spread | None = None


class MarketOptions(Group):
    """What only market risk needs.

    Parameters
    ----------
    offset_currencies: With TRUE, an interest rate gain in one currency offsets a loss in another. By default it does
        not, and a warning gives the other figure.
    valuation_date: Needed where a maturity is a date. Default: the date of EIOPA's file, or else that which the
        assets imply, with a warning.
    """

    offset_currencies: bool | None = None
    valuation_date: Date | None = None


class Supplements(Group):
    """The tables that only some insurers need.

    Parameters
    ----------
    foreign_curves: The shocked curves of other currencies, one below the other, with a column currency; or the
        path of EIOPA's monthly file.
    unit_linked: The summary of SF_UNIT_LINKED_LOSSES, for the charges and guarantees of the linked policies.
    """

    foreign_curves: ForeignShockTable | None = None
    unit_linked: LinkedLosses | None = None


NO_SUPPLEMENTS = Supplements()

ROWS = {
    "curves": """
        curves: The shocked curves of the reporting currency, from SF_INTEREST_SHOCKS or SF_FSP_SHOCKS; or the path of
            EIOPA's monthly file, which gives those of every currency.
    """,
    "symmetric_adjustment": """
        symmetric_adjustment: The adjustment of the equity shock, which is held within the regime's corridor.
    """,
    "effects": """
        effects: By scenario, a further loss that you have computed, as on guarantees or hedges, and the amount that
            lower bonuses absorb.
    """,
    "sub_modules": """
        modules: risk, its charge gross and net of loss absorption, and its Euler allocation of the gross SCR.
    """,
    "modules": """
        modules: risk, its charge gross and net of loss absorption, and its Euler allocation of their aggregate.
    """,
    "module_columns": """
        risk [Risk; text], gross [Gross charge; amount], net [Net charge; amount],
            allocation [Allocated capital; amount]
    """,
    "tier_columns": """
        tier [Tier; text], available [Available own funds; amount], eligible_scr [Eligible for the SCR; amount],
            eligible_mcr [Eligible for the MCR; amount]
    """,
    "margin_columns": "scr [SCR; amount], weight [Weight; number], cost [Discounted cost of capital; amount]",
    "diversification": "diversification [Diversification; amount]: The gross SCR less their sum.",
    "ratios": """
        scr_ratio [SCR ratio; percent], mcr_ratio [MCR ratio; percent]: Eligible own funds over the requirement.
    """,
    "intangibles": "intangibles [Intangible asset risk; amount]: The charge on intangible assets.",
    "operational": "operational [Operational risk; amount]: The charge for operational risk.",
    "loss_absorption": """
        lac_tp [Loss absorption by technical provisions; amount], lac_dt [Loss absorption by deferred taxes; amount]:
            The loss absorbed by technical provisions and by deferred taxes, as negative figures.
    """,
    "ring_fencing": "ring_fencing [Adjustment for ring-fenced funds; amount]: The diversification lost to them.",
    "warning": "warning [Warnings; text]: Warnings about the inputs or the result; empty if there are none.",
    "notional_mcrs": """
        notional_mcr_non_life [Notional non-life MCR; amount], notional_mcr_life [Notional life MCR; amount]: Those of
            a composite's two activities.
    """,
    "add_on": "add_on [Capital add-on; amount]: As given.",
}
