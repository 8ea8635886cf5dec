"""The table of assets and the holdings of its funds, and their way into the core."""

import datetime as dt
import re
from collections import deque
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolv.balance_sheet.asset_list import AssetList, asset_list, listing
from xlsolv.balance_sheet.lines import among, is_blank
from xlsolv.balance_sheet.look_through import Listing
from xlsolv.functions import Group
from xlsolv.inputs import Records
from xlsolv.inputs.asset_cells import NEITHER
from xlsolv.inputs.dates import maturity_ahead
from xlsolv.inputs.ratings import letter_grade

from .asset_columns import RING_FENCED, AssetTable, FundTable

__all__ = ["NO_FUNDS", "AssetTable", "Funds", "to_asset_list"]

# Each column of the core, from the first of these columns of the table that has an entry for the line.
_SOURCES = {
    "rating": ("rating", "credit_quality_step", "external_rating"),
    "side": ("buyer_seller",),
    "id": ("isin", "id"),
    "name": ("name", "id"),
    "issuer_type": ("issuer_type", "issuer_sector"),
    "interest_type": ("interest_type",),
    "item": ("balance_sheet_item",),
    "clearing": ("clearing_type",),
    "underlying": ("underlying_class",),
    "related": ("related_undertaking",),
    "long_term": ("long_term_equity",),
    "fund_name": ("fund_label",),
}
_AGENCIES = ("s_p_rating", "moodys_rating", "fitch_rating")
_PORTFOLIO_COLUMNS = ("portfolio", "segregated_fund", "ring_fence", "matching_portfolio", "unit_linked")
_recent: deque[tuple[Hashable, object, AssetList]] = deque(maxlen=3)
"""Each holds its sources, so that their ids stay their own."""


class Funds(Group):
    """What the funds among the assets hold.

    Parameters
    ----------
    look_through: The holdings or target allocations of funds: a table like assets with a column fund and a value or
        weight, a tripartite template (TPT), a folder of such files, or a column of their paths.
    """

    look_through: FundTable | None = None


NO_FUNDS = Funds()


def to_asset_list(
    table: Records, holdings: Records | None, currency: str, valuation_date: dt.date | None, *, strict: bool = True
) -> AssetList:
    """The classed assets, after look-through. ``currency`` is the reporting currency.

    A workbook's many calls on one list share the result, and so all that is worked out from it. A large range that is
    read again comes with the very same ``source``, which therefore identifies it.
    """
    sources = table.source, holdings and holdings.source
    key = *map(id, sources), currency, valuation_date, strict
    for known, _, listed in tuple(_recent):
        if known == key:
            return listed
    listed = _classed(table, holdings, currency, valuation_date, strict)
    _recent.append((key, sources, listed))
    return listed


def _classed(
    table: Records, holdings: Records | None, currency: str, valuation_date: dt.date | None, strict: bool
) -> AssetList:
    if "reporting_currency" in table:
        for row in np.flatnonzero(~among(table["reporting_currency"], [currency, currency.lower(), None])).tolist():
            raise table.error(
                row,
                f"the amounts are in {table['reporting_currency'][row]}, but the reporting currency is {currency}. Set "
                "the option currency, or give the portfolio as one line, and this file as look_through.",
            )
    funds = None if holdings is None else _listing(holdings, valuation_date)
    listed = asset_list(_listing(table, valuation_date), funds, valuation_date, strict=strict)
    given = [part["maturity"] for part in (table, holdings) if part is not None and "maturity" in part]
    if valuation_date and any(_ahead(maturities, valuation_date) is not maturities for maturities in given):
        doubt = "Maturities before the year 2000 were read as a century later. Write their years with four digits."
        return replace(listed, warnings=(*listed.warnings, doubt))
    return listed


def _listing(table: Records, valuation_date: dt.date | None) -> Listing:
    if not any(name in table for name in ("asset_class", "security_type", "cic")):
        raise table.source.error("there is no column 'asset_class' or 'cic'. Add one, or rename its header.")
    columns = dict(table.columns)
    columns |= {name: _first(table, *names) for name, names in _SOURCES.items() if any(map(table.__contains__, names))}
    if "security_type" in table:
        # A custodian's word, such as "Real estate" for a fund, is vaguer than a CIC and must not overrule it.
        stated, open_lines = _first(table, "asset_class"), is_blank(_first(table, "asset_class", "cic"))
        columns["asset_class"] = np.where(open_lines, table["security_type"], stated)
    if any(name in table for name in _AGENCIES):
        stated = _first(table, *_SOURCES["rating"])
        columns["rating"] = np.where(is_blank(stated), _second_best(table), stated)
    if "maturity" in table and valuation_date:
        columns["maturity"] = _ahead(table["maturity"], valuation_date)
    if "implied_volatility" in table:
        columns["volatility"] = table["implied_volatility"]
    for item in set(columns.get("item", ())) - {None}:
        if not re.fullmatch(r"R0\d\d0", item):
            row = int((columns["item"] == item).argmax())
            raise table.error(row, f"'{item}' is not a row of S.02.01. Enter a code such as R0380, or leave it blank.")
    return listing(columns | _portfolios(table), table.place)


def _second_best(table: Records) -> NDArray[Any]:
    """Of the agencies' ratings of each line: Art. 4(4)."""
    lines = list(zip(*(table[name].tolist() for name in _AGENCIES if name in table), strict=True))
    grades = {line: letter_grade("/".join(filter(None, line))) if any(line) else None for line in set(lines)}
    return np.array([grades[line] for line in lines], dtype=object)


def _ahead(maturities: NDArray[Any], valuation_date: dt.date) -> NDArray[Any]:
    """The maturities, with those that Excel has put a century too early moved on."""
    dates = (cell for cell in set(maturities.tolist()) if isinstance(cell, dt.date))
    moved = {date: ahead for date in dates if (ahead := maturity_ahead(date, valuation_date)) != date}
    return np.array([moved.get(cell, cell) for cell in maturities.tolist()], dtype=object) if moved else maturities


def _first(table: Records, *names: str) -> NDArray[Any]:
    """For each line, its first entry in these columns of text."""
    found: NDArray[Any] = np.broadcast_to(np.array(None), len(table))
    for name in (name for name in reversed(names) if name in table):
        found = np.where(among(table[name], [None, NEITHER]), found, table[name])
    return found


def _portfolios(table: Records) -> dict[str, NDArray[Any]]:
    """Our one column of portfolios, and the funds' names, from the four columns of S.06.02."""
    if not any(name in table for name in _PORTFOLIO_COLUMNS):
        return {}
    portfolio, fund = _first(table, "portfolio").copy(), _first(table, "segregated_fund")
    fenced, named = among(portfolio, [RING_FENCED]), ~among(fund, [None])
    fence = _first(table, "ring_fence").copy()
    unnamed = fenced & among(fence, [None])
    fence[unnamed] = np.where(named, fund, "ring-fenced fund")[unnamed]
    portfolio[fenced] = None
    portfolio[named & among(portfolio, [None])] = "segregated"
    portfolio[~among(_first(table, "matching_portfolio"), [None, "0"])] = "matching"
    portfolio[among(_first(table, "unit_linked"), [True])] = "linked"
    fund = np.where(among(portfolio, ["segregated"]), fund, np.array(None))
    return {"portfolio": portfolio, "segregated_fund": fund, "ring_fence": fence}
