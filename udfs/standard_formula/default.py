"""The counterparty default module."""

from dataclasses import replace

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray
from xlsolv.balance_sheet import Assets
from xlsolv.balance_sheet.asset_list import AssetList
from xlsolv.balance_sheet.classes import EQUITY_DERIVATIVES, RATE_DERIVATIVES, REVALUED_DERIVATIVES
from xlsolv.functions import Result, Table, worksheet_function
from xlsolv.inputs import Date, Fraction
from xlsolv.regime import Regime
from xlsolv.standard_formula import DefaultRisk, ShockedCurves, default_risk
from xlsolv.standard_formula.interest import ShockedDiscounting, SpotRates
from xlsolv.standard_formula.market import market_mitigation
from xlsolv.standard_formula.sheet import SheetWithEffects
from xlsolv.standard_formula.stand_in_curves import with_stand_ins

from ..balance_sheet.assets import NO_FUNDS, AssetTable, Funds, to_asset_list
from ..balance_sheet.columns import Currency
from . import examples as example
from .arguments import Rules
from .tables import CATEGORY, ForeignShockTable, ShockTable, SymmetricAdjustment, to_curves, valuation_day

_LARGEST = 10
_NO_RATES = SpotRates(np.zeros(1), np.zeros(1), np.zeros(1))
_NO_INTEREST = ShockedCurves(np.array([200.0]), _NO_RATES, _NO_RATES)


@worksheet_function(
    category=CATEGORY,
    default="scr",
    example=(example.ASSETS,),
    trailing=("look_through", "curves", "foreign_curves", "symmetric_adjustment"),
)
def sf_default_scr(
    assets: AssetTable,
    funds: Funds = NO_FUNDS,
    curves: ShockTable | None = None,
    foreign_curves: ForeignShockTable | None = None,
    symmetric_adjustment: SymmetricAdjustment | None = None,
    *,
    rules: Rules,
    linked_loss_share: Fraction = 0.0,
    currency: Currency = "EUR",
    valuation_date: Date | None = None,
) -> Result:
    """The counterparty default SCR from the table of assets that SF_MARKET_SCR takes.

    Type 1 is cash, reinsurance, cedant_deposit and derivatives, added up by issuer. Type 2 is receivable,
    overdue_receivable (due from intermediaries for over three months), mortgage, policy_loan and, from 2027,
    defaulted_loan. The loss given default follows from the value and the columns risk_mitigation and collateral
    (Art. 192), unless the column lgd states it as an amount. A counterparty without a rating is charged by its
    issuer_type and solvency_ratio. An exposure off the balance sheet is a line with a value of 0 and an lgd.

    Parameters
    ----------
    assets: A line for each holding. Those that fall under market risk are passed over.
    curves, foreign_curves, symmetric_adjustment: As in SF_MARKET_SCR. They are needed only to find the
        risk-mitigating effect of derivatives.
    linked_loss_share: The share of a loss on linked assets that the insurer bears.
    currency: The reporting currency.
    valuation_date: Needed where a derivative's maturity is a date.

    Tables
    ------
    counterparties: issuer, lgd and pd of each single name of type 1.
    largest: The same for the ten with the largest loss given default, as S.26.02 has them.
    exposures: Each line that has a loss given default. That of a netting set stands on its first line.

    Columns
    -------
    issuer [Counterparty; text], lgd [Loss given default; amount], pd [Probability of default; rate],
        name [Name; text], asset_class [Asset class; text], value [Market value; amount],
        risk_mitigation [Risk-mitigating effect; amount], collateral [Collateral; amount]

    Summary
    -------
    scr [Counterparty default SCR; amount]: The charge of the module.
    type1 [Charge on type 1 exposures; amount], type2 [Charge on type 2 exposures; amount]: Its two parts.
    diversification [Diversification; amount]: The charge less their sum.
    std_dev [Standard deviation of the type 1 loss; amount]: The standard deviation of the type 1 loss.
    total_lgd [Total loss given default of type 1; amount]: The loss if every counterparty of type 1 defaults.
    warning [Warnings; text]: Warnings about the inputs or the result; empty if there are none.
    overdue_lgd [Overdue receivables from intermediaries; amount], other_type2_lgd [Other type 2 exposures; amount],
        defaulted_lgd [Defaulted and forborne loans; amount]: The losses given default of type 2.
    """
    discounting = ShockedDiscounting(to_curves(curves, foreign_curves, currency, rules.regime), currency)
    valuation_date, date_doubt = valuation_day(valuation_date, discounting)
    listed = to_asset_list(assets, funds.look_through, currency, valuation_date)
    held = listed.assets
    borne = ~held.linked | (linked_loss_share > 0)
    effects, doubts = _mitigation(listed, borne, discounting, symmetric_adjustment, rules.regime)
    risk = default_risk(held, rules.regime, linked_loss_share, market_mitigation=effects)
    largest = np.argsort(-risk.lgd, kind="stable")[:_LARGEST]
    return Result(
        {
            "scr": risk.scr,
            "type1": risk.type1,
            "type2": risk.type2,
            "diversification": risk.scr - risk.type1 - risk.type2,
            "std_dev": risk.std_dev,
            "total_lgd": risk.lgd.sum(),
            **{name: getattr(risk, name) for name in ("overdue_lgd", "other_type2_lgd", "defaulted_lgd")},
        },
        {
            "counterparties": lambda: Table(issuer=risk.names, lgd=risk.lgd, pd=risk.pd),
            "largest": lambda: Table(issuer=risk.names[largest], lgd=risk.lgd[largest], pd=risk.pd[largest]),
            "exposures": lambda: _exposure_table(held, risk),
        },
        [*risk.warnings, *doubts, *listed.warnings, date_doubt],
    )


def _mitigation(
    listed: AssetList, borne: BoolArray, discounting: ShockedDiscounting, adjustment: float | None, regime: Regime
) -> tuple[FloatArray, list[str]]:
    """The derivatives' risk-mitigating effects. Without the market's inputs, they are estimated where that is safe."""
    assets = listed.assets
    effects, lines = np.zeros(len(borne)), borne & assets.is_in(*REVALUED_DERIVATIVES)
    if not (lines & np.isnan(assets.risk_mitigation) & np.isnan(assets.lgd)).any():
        return effects, []
    assets.report(replace(finding, lines=finding.lines & lines) for finding in listed.date_findings)
    held = replace(assets.take(lines), findings=())
    with_terms, missing = np.abs(held.nominal) > 0, []
    if not discounting.curves:
        held.refuse(
            with_terms & held.is_in(*RATE_DERIVATIVES),
            "its risk-mitigating effect needs the curves. Give them, or enter every derivative's risk_mitigation.",
        )
        discounting = replace(discounting, curves=dict.fromkeys([discounting.currency, *held.currency], _NO_INTEREST))
        missing += ["curves"] * bool((with_terms & (held.maturity > 0)).any())
    if adjustment is None and (with_terms & held.is_in(*EQUITY_DERIVATIVES)).any():
        missing.append("symmetric_adjustment")
    discounting, curve_doubt = with_stand_ins(discounting, held, regime, set())
    sheet = SheetWithEffects(held, discounting=discounting)
    effects[lines] = market_mitigation(sheet, adjustment or 0.0, regime)
    rough = f"The risk-mitigating effect of derivatives is only estimated. Give {' and '.join(missing)}."
    return effects, [*sheet.valued().warnings, curve_doubt, rough if missing else ""]


def _exposure_table(assets: Assets, risk: DefaultRisk) -> Table:
    assert risk.exposures is not None
    found = risk.exposures
    columns: dict[str, np.ndarray] = {"name": assets.name, "asset_class": assets.asset_class}
    columns |= {"issuer": found.counterparty, "value": assets.value, "risk_mitigation": found.mitigation}
    columns |= {"collateral": np.nan_to_num(assets.collateral), "lgd": found.lgd}
    return Table({name: values[found.lgd > 0] for name, values in columns.items()})
