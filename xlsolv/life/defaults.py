"""What stands in for a market or for assets that are not given. All of it is assumed, and every result says so."""

from typing import Any

import numpy as np

from xlsolv.balance_sheet import Assets
from xlsolv.curves import Curve
from xlsolv.esg import G2, Market

DEFAULT_MARKET = Market(G2(a=0.77, sigma=0.0127, b=0.0146, eta=0.0077, rho=-0.85))
"""G2++ as fitted to the euro swaptions of 30 September 2025, rounded."""
MARKET_ASSUMED = (
    "No market is given, so rates are as volatile as euro swaptions implied in September 2025 (about 65 bp a year), "
    "equity has a volatility of 20% and property of 11%. Give the summary of ESG_CALIBRATE."
)
FUND_ASSUMED = (
    "No assets are given, so each segregated fund holds exactly its reserves, with no unrealised gain: 88% in "
    "government bonds of 1 to 15 years, 7% in equity, 3% in property and 2% in cash. Give the fund's own assets."
)
CASH_ASSUMED = (
    "No assets are given, so term assurance and annuities are backed by cash, which matches none of their interest "
    "rate risk. Give the assets."
)
_BOND_YEARS = np.arange(1.0, 16.0)
_BOND_SHARE = 0.88
_OTHER_SHARES = {"equity_type1": 0.07, "property": 0.03, "cash": 0.02}


def fund_lines(reserves: dict[str | None, float], curve: Curve) -> list[dict[str, Any]]:
    """For each named fund, the assets of ``FUND_ASSUMED``. The bonds are at par."""
    prices, lines = curve.discount(_BOND_YEARS), []
    for name, reserve in reserves.items():
        total, fund = max(reserve, 1e-9), {"portfolio": "segregated", "segregated_fund": name}
        each = total * (_BOND_SHARE / len(_BOND_YEARS))
        bond: dict[str, Any] = {"asset_class": "supranational", "value": each, "nominal": each, **fund}
        for maturity, coupon in zip(_BOND_YEARS, (1 - prices) / np.cumsum(prices), strict=True):
            lines.append(bond | {"coupon": coupon, "maturity": maturity})
        lines += [{"asset_class": kind, "value": total * share, **fund} for kind, share in _OTHER_SHARES.items()]
    return lines


def as_assets(lines: list[dict[str, Any]], currency: str = "EUR") -> Assets:
    """The table of these lines. A column that a line lacks is blank."""
    names = dict.fromkeys(name for line in lines for name in line)
    columns: dict[str, Any] = {name: [line.get(name) for line in lines] for name in names}
    return Assets.of(**columns, currency=currency)
