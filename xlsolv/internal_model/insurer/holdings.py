"""The assets, entered into the ledger by the factors that each line follows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlsolv.arrays import BoolArray, FloatArray, IntArray
from xlsolv.balance_sheet import Assets, ValuedSheet, classes
from xlsolv.balance_sheet.bonds import Bonds, zero_maturities
from xlsolv.balance_sheet.findings import Finding, doubt
from xlsolv.balance_sheet.lines import TextArray, among, group_numbers, is_blank
from xlsolv.inputs.ratings import GRADES, UNRATED_STEP
from xlsolv.internal_model.insurer.buckets import Ledger, Linear
from xlsolv.internal_model.insurer.factors import Factors

UNRATED_AS = GRADES.index("BBB")
_LAST_SAFE_STEP = GRADES.index("AA")


class Followed(NamedTuple):
    """For each asset line, the name of the factor of each kind that it follows, or None."""

    currency: TextArray
    price: TextArray
    spread: TextArray
    default: TextArray


def is_sovereign(assets: Assets) -> BoolArray:
    """The bonds that follow their government's spread, which also covers its downgrade and default."""
    return assets.is_in(*classes.EXEMPT_BONDS) | assets.is_in("other_government") & (assets.step <= _LAST_SAFE_STEP)


def steps(assets: Assets) -> IntArray:
    """The credit quality step that each line is given."""
    rated = np.where(assets.step == UNRATED_STEP, UNRATED_AS, assets.step)
    return np.where(assets.is_in("defaulted_loan", "overdue_receivable"), GRADES.index("CCC"), rated)


def followed_factors(sheet: ValuedSheet, borne: BoolArray, factors: Factors, default: TextArray) -> Followed:
    """The factors of the lines whose risk is ``borne``. A derivative's price factor is that of its underlying."""
    assets = sheet.sheet.assets
    currency, price, spread = np.full((3, len(borne)), None, dtype=object)

    def look_up(column: TextArray, lines: BoolArray, family: str, members: TextArray) -> None:
        members = members[lines & borne]
        groups, first = group_numbers(members.tolist())
        column[lines & borne] = np.array([factors.find(family, name) for name in members[first]], dtype=object)[groups]

    look_up(currency, ~assets.in_currency(sheet.sheet.discounting.currency), "currency", assets.currency)
    underlying = np.where(assets.is_in(*classes.EQUITY_DERIVATIVES), sheet.derivatives.underlying, assets.asset_class)
    kinds = np.where(among(underlying, classes.TYPE1_EQUITIES), "type1", "type2").astype(object)
    look_up(price, among(underlying, classes.EQUITIES), "equity", kinds)
    look_up(price, assets.is_in("property"), "property", assets.country)
    debt, sovereign = sheet.bonds.sensitive & assets.is_in(*classes.BONDS_AND_LOANS), is_sovereign(assets)
    look_up(spread, debt & sovereign, "sovereign", np.where(assets.is_in("supranational"), "", assets.country))
    look_up(spread, debt & ~sovereign, "corporate", np.array(GRADES, dtype=object)[steps(assets)])
    return Followed(currency, price, spread, default)


def enter_holdings(ledger: Ledger, sheet: ValuedSheet, accounts: IntArray, followed: Followed) -> None:
    """All but the derivatives. A line whose account is negative is left out."""
    assets, bonds = sheet.sheet.assets, sheet.bonds
    lines, times, values = (np.concatenate(column) for column in zip(*_payments(bonds), strict=True))
    spread_times = np.full(len(accounts), np.nan)
    for currency in bonds.payments:
        floaters = assets.in_currency(currency) & bonds.sensitive & ~np.isnan(bonds.spread_duration)
        curve = bonds.discounting.curves[currency].curve()
        spread_times[floaters] = zero_maturities(curve, bonds.spread_duration[floaters])
    groups, first = group_numbers(zip(accounts.tolist(), np.isnan(spread_times).tolist(), *followed, strict=True))
    by_group = np.split(np.argsort(groups[lines], kind="stable"), np.cumsum(np.bincount(groups[lines]))[:-1])
    for paid in (paid for paid in by_group if len(paid) and accounts[lines[paid[0]]] >= 0):
        line = first[groups[lines[paid[0]]]]
        currency, price, spread, default = (column[line] for column in followed)
        factors, account = (Linear.of(currency), Linear.of(price), Linear.of(default, -1.0)), int(accounts[line])
        if np.isnan(spread_times[line]):
            ledger.add(account, times[paid], values[paid], factors, spread=spread)
        else:
            ledger.add_floaters(account, (times[paid], spread_times[lines[paid]]), values[paid], factors, spread)


def _payments(bonds: Bonds) -> Iterator[tuple[IntArray, FloatArray, FloatArray]]:
    """Lines, times and values today. What does not depend on interest rates is due at once."""
    assets = bonds.assets
    others = np.flatnonzero(~bonds.sensitive & ~assets.is_in(*classes.DERIVATIVES) & (assets.value != 0))
    yield others, np.zeros(len(others)), assets.value[others]
    for batch in (batch for batches in bonds.payments.values() for batch in batches):
        lines = batch.lines[batch.owners]
        yield lines, batch.times, batch.shares * assets.value[lines]


def holding_doubts(assets: Assets, borne: BoolArray, followed: Followed) -> list[Finding]:
    """The lines whose risk the factors understate."""
    states = assets.is_in("eea_government", "other_government")
    return [
        doubt(
            states & among(followed.spread, ["sovereign"]),
            "this government has no country, or no row in the risks, so it takes the row sovereign, which may be too "
            "mild for it. Enter its country, or add a row such as sovereign_RO.",
        ),
        doubt(
            borne & assets.is_in(*classes.SECURITISATIONS),
            "this securitisation moves like a corporate bond of its rating, which understates its risk in a crisis.",
        ),
        doubt(
            borne & ~is_blank(assets.ring_fence),
            "this is ring-fenced, but the internal model lets its gains and losses offset those of the rest.",
        ),
        doubt(borne & assets.is_in("intangible"), "an intangible asset bears no risk in the internal model."),
    ]
