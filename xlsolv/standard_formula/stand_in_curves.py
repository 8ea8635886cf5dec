"""Curves for the currencies that come with a reported list or a fund, and for which the user has given none."""

from dataclasses import replace

import numpy as np

from xlsolv.balance_sheet import Assets, classes
from xlsolv.balance_sheet.lines import among, is_blank
from xlsolv.curves import PUBLISHED_MATURITIES
from xlsolv.regime import Regime
from xlsolv.standard_formula.interest import ShockedDiscounting, shock_curves

STAND_IN_RATE = 0.05
"""The law's shocks grow with the rate, so this is prudent for a currency whose rates are lower."""


def with_stand_ins(
    discounting: ShockedDiscounting, assets: Assets, regime: Regime, needs_own_curve: set[str]
) -> tuple[ShockedDiscounting, str]:
    """The curves with a flat one for each such currency, and a warning with the amount.

    A currency gets none if it is among ``needs_own_curve``, or if a line in it has no CIC and is neither linked nor
    from a fund. It is then refused where its curve is needed.
    """
    dated = assets.is_in("currency_forward", *classes.OPTIONS) & (assets.maturity > 0)
    lines = (dated | assets.is_in(*classes.RATE_DERIVATIVES)) & (np.abs(assets.nominal) > 0)
    lines |= assets.is_in(*classes.SENSITIVE_WITH_DURATION) & (assets.duration > 0)
    lines |= assets.is_in(*classes.RATE_SENSITIVE) & (assets.value != 0)
    lines &= assets.by_currency(dict.fromkeys(discounting.curves, 1.0)) == 0
    if not lines.any() or discounting.currency not in discounting.curves:
        return discounting, ""
    entered = lines & is_blank(assets.cic) & ~among(assets.item, [classes.FUND_ITEM, classes.LINKED_ITEM])
    missing = sorted(set(assets.currency[lines]) - set(assets.currency[entered]) - needs_own_curve)
    if not missing:
        return discounting, ""
    flat = shock_curves(PUBLISHED_MATURITIES, np.full(len(PUBLISHED_MATURITIES), STAND_IN_RATE), regime=regime)
    value = np.abs(assets.value[lines & among(assets.currency, missing)]).sum()
    return replace(discounting, curves={**discounting.curves, **dict.fromkeys(missing, flat)}), (
        f"There is no curve for {', '.join(missing)}, so the interest rate risk on assets worth {value:,.2f} is "
        f"approximate: it is taken on a flat curve of {STAND_IN_RATE:.0%}. That is too low for a currency with higher "
        "rates. Give foreign_curves, which also takes the path of EIOPA's monthly file."
    )
