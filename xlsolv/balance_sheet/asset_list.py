"""From a list as an insurer keeps it to the table of assets: look through the funds, then class each line."""

import datetime as dt
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolv.arrays import BoolArray, FloatArray, IntArray
from xlsolv.balance_sheet import classes
from xlsolv.balance_sheet.assets import Assets
from xlsolv.balance_sheet.bond_terms import LONGEST_RESET
from xlsolv.balance_sheet.cic import FUND, Classed, country_of
from xlsolv.balance_sheet.classing import by_group, class_lines
from xlsolv.balance_sheet.findings import Finding, doubt, fault
from xlsolv.balance_sheet.lines import TextArray, among, group_numbers, is_blank, single_name
from xlsolv.balance_sheet.look_through import Columns, Listing, LookedThrough, look_through
from xlsolv.balance_sheet.maturities import implied_valuation_date, in_years, stale_holdings

TARGET_ALLOCATION_LIMIT = 0.20
"""Of the assets that are not linked: Art. 84(3) and (3a)."""
_BELOW_AA = ("A", "BBB", "BB", "B", "CCC")
_STATE_DEBT = ("eea_government", "other_government")
_NUMBERS = (
    "value", "duration", "spread_duration", "nominal", "coupon", "lgd", "pd", "book_value", "solvency_ratio",
    "collateral", "risk_mitigation", "strike", "underlying_price", "volatility", "swap_tenor", "weight", "fund_value",
)  # fmt: skip
_OTHERS = (
    "asset_class", "currency", "issuer", "issuer_group", "rating", "portfolio", "maturity", "name", "id", "cic",
    "country", "item", "segregated_fund", "ring_fence", "interest_type", "issuer_type", "intragroup", "encumbered",
    "netting_set", "clearing", "underlying", "infrastructure", "long_term", "guaranteed", "related", "held_through",
    "fund", "fund_name", "side", "valued_on", "securitisation",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class AssetList:
    """The assets after look-through, with each line's origin and the reason for its class."""

    assets: Assets
    id: TextArray
    maturity: NDArray[Any]
    """As given: a date, or years."""
    classed_by: TextArray
    held_through: TextArray
    is_fund: BoolArray
    """Which lines are funds without look-through."""
    line: IntArray
    """The line of the list from which each asset stems."""
    date_findings: list[Finding]
    """About maturity dates, which only a revaluation needs."""
    warnings: tuple[str, ...]
    valuation_date: dt.date | None = None
    """As given, or as the list implies it."""


def listing(columns: Mapping[str, NDArray[Any]], place: Callable[[int], str]) -> Listing:
    """A list from those of its columns that it has. A maturity is a date or a number of years."""
    count = len(next(iter(columns.values())))
    blank = {name: np.broadcast_to(np.nan, count) for name in _NUMBERS}
    blank |= {name: np.broadcast_to(np.array(None), count) for name in _OTHERS}
    return Listing({name: columns.get(name, values) for name, values in blank.items()}, place)


def asset_list(
    lines: Listing, holdings: Listing | None = None, valuation_date: dt.date | None = None, *, strict: bool = True
) -> AssetList:
    """Class every line. Unless ``strict``, faults are kept among the findings and not raised.

    A line whose class is derived, as from a CIC, gets a stated assumption for a figure that it lacks. One whose class
    the user has stated does not, and is refused by the calculation that needs the figure.
    """
    through = look_through(lines, holdings)
    columns = dict(through.columns)
    groups, found, is_derived = class_lines(columns)
    derived = np.array(is_derived)[groups] | (through.holding >= 0)
    columns["asset_class"] = by_group(groups, found, "asset_class")
    _fill(columns, "portfolio", "general")
    _fill(columns, "name", columns["id"])
    _fill(columns, "issuer_type", by_group(groups, found, "issuer_type"))
    _fill(columns, "item", by_group(groups, found, "item"), ~among(columns["portfolio"], ["linked"]))
    columns["issuer"] = _single_names(columns["issuer"], columns["issuer_group"])
    columns["country"] = _countries(columns)
    columns["duration"] = _durations(columns)
    years, date_findings = in_years(columns, valuation_date)
    date_doubt = ""
    if valuation_date is None and any(finding.lines.any() for finding in date_findings):
        valuation_date, date_doubt = implied_valuation_date(columns)
        years, date_findings = in_years(columns, valuation_date)
    findings = [*_class_findings(groups, found), *_sign(columns), *_assume(columns, years, derived)]
    findings.append(stale_holdings(columns, valuation_date))
    grouped = (
        "this holding has no issuer, so its fund is taken as the single name for concentration risk, and other lines "
        "of the real issuer are not added to it. Enter the issuer."
    )
    findings.append(doubt(through.by_target & ~among(columns["portfolio"], ["linked"]), grouped))

    def place(index: int) -> str:
        holding, name = int(through.holding[index]), columns["name"][index]
        inside = f", through {holdings.place(holding)}" if holdings and holding >= 0 else ""
        return lines.place(int(through.line[index])) + inside + (f" ({name})" if name else "")

    given: dict[str, Any] = {entry.name: columns[entry.name] for entry in fields(Assets) if entry.name in columns}
    given |= {"maturity": years} | {name: among(columns[name], [True]) for name in ("intragroup", "encumbered")}
    assets = Assets(**given, place=place, findings=findings, strict=strict)
    is_fund = np.array([entry.reason.endswith(FUND.reason) for entry in found])[groups]
    origin = by_group(groups, found, "reason"), columns["held_through"], is_fund, through.line
    warnings = tuple(filter(None, (date_doubt, *_fund_doubts(assets, through))))
    return AssetList(assets, columns["id"], columns["maturity"], *origin, date_findings, warnings, valuation_date)


def _fill(columns: Columns, name: str, values: Any, lines: BoolArray | bool = True) -> BoolArray:
    """Fill the blanks of a column on ``lines``, and say which they were."""
    blank = is_blank(columns[name]) & lines
    if blank.any():
        columns[name] = np.where(blank, values, columns[name])
    return blank


def _single_names(issuers: TextArray, groups: TextArray) -> TextArray:
    """Each line's group, or else the group that another line gives its issuer, as a fund's file may not."""
    grouped = ~is_blank(groups)
    if not grouped.any():
        return issuers
    pairs = dict.fromkeys(zip(issuers[grouped].tolist(), groups[grouped].tolist(), strict=True))
    known = {single_name(issuer): group for issuer, group in pairs if issuer}
    names = {issuer: issuer and known.get(single_name(issuer), issuer) for issuer in set(issuers.tolist())}
    return np.where(grouped, groups, np.array(list(map(names.get, issuers.tolist())), dtype=object))


def _countries(columns: Columns) -> TextArray:
    """The code of each issuer's country. For a state's debt without one, the ISIN, the issuer or the CIC may tell."""
    code_of = functools.cache(country_of)
    codes = np.array(list(map(code_of, columns["country"].tolist())), dtype=object)
    for line in np.flatnonzero(is_blank(columns["country"]) & among(columns["asset_class"], _STATE_DEBT)).tolist():
        isin, cic = columns["id"][line] or "", columns["cic"][line] or ""
        clues = isin[-12:-10] if len(isin) in (12, 17) else None, columns["issuer"][line], cic[:-2]
        codes[line] = next(filter(None, map(code_of, clues)), None)
    return codes


def _durations(columns: Columns) -> FloatArray:
    """A floater's duration can come out just below zero, and a sold derivative's is reported with its sign."""
    duration = columns["duration"]
    duration = np.where(among(columns["asset_class"], classes.DERIVATIVES), np.abs(duration), duration)
    return np.where((duration < 0) & (duration >= -LONGEST_RESET), 0.0, duration)


def _sign(columns: Columns) -> list[Finding]:
    """Give the nominal its sign, where the list has a column for the side instead."""
    side = columns["side"]
    if is_blank(side).all():
        return []
    derivative, swap = (among(columns["asset_class"], names) for names in (classes.DERIVATIVES, ["interest_rate_swap"]))
    sold = among(side, ["seller"]) | (swap & among(side, ["payer"]))
    columns["nominal"] = np.where(sold & derivative, -np.abs(columns["nominal"]), columns["nominal"])
    return [
        fault(
            swap & among(side, ["buyer", "seller"]), "enter the side of a swap as payer or receiver of the fixed rate."
        ),
        fault(
            sold & ~derivative & (columns["value"] > 0),
            "short positions in securities are not covered. Class the amount owed as payable, and enter its loss or "
            "gain under each shock in the table of effects.",
        ),
    ]


def _class_findings(groups: IntArray, found: list[Classed]) -> list[Finding]:
    findings = []
    for kind, make in (("fault", fault), ("doubt", doubt)):
        messages = np.array([getattr(entry, kind) for entry in found], dtype=object)
        findings += [make((messages == text)[groups], text) for text in dict.fromkeys(filter(None, messages))]
    return findings


def _assume(columns: Columns, years: FloatArray, derived: BoolArray) -> list[Finding]:
    """Fill what the ``derived`` lines lack, and say what was assumed."""

    groups, first = group_numbers(columns["asset_class"].tolist())
    distinct = columns["asset_class"][first]

    def lines_of(*names: str) -> BoolArray:
        return derived & among(distinct, names)[groups]

    value, own = columns["value"], ~among(columns["portfolio"], ["linked"])
    owed = (value < 0) & (lines_of("cash", "receivable") | (derived & _has_cic(columns, value < 0, "0", "7", "8")))
    columns["asset_class"] = np.where(owed, "payable", columns["asset_class"])
    derived = derived & ~owed
    columns["item"] = np.where(owed & is_blank(columns["held_through"]), np.array(None), columns["item"])

    no_issuer = is_blank(columns["issuer"])
    coins = _has_cic(columns, lines_of("cash") & no_issuer & is_blank(columns["held_through"]), "71")
    _fill(columns, "pd", 0.0, coins)
    bonds = lines_of(*classes.BONDS) & (value > 0)
    charged = (bonds & ~lines_of(*classes.EXEMPT_BONDS)) | lines_of("cash", "cedant_deposit") & ~coins
    unrated = _fill(columns, "rating", "NR", charged & is_blank(columns["pd"]))
    _fill(columns, "rating", "NR", lines_of(*classes.DERIVATIVES))
    others = among(columns["item"], ["R0420"])
    named = charged | coins | others | lines_of(*classes.EQUITIES, "property", *classes.DERIVATIVES)
    unnamed = _fill(columns, "issuer", columns["name"], named) & ~is_blank(columns["issuer"])

    no_duration = bonds & is_blank(columns["duration"]) & ~among(columns["interest_type"], ["floating"])
    dated = no_duration & ~is_blank(columns["maturity"])
    at_par = _fill(columns, "nominal", value, dated & ~is_blank(columns["coupon"]))
    by_term = _fill(columns, "duration", years, dated & is_blank(columns["coupon"]))
    unsecured = _fill(columns, "collateral", 0.0, lines_of("mortgage") & is_blank(columns["lgd"]))
    return [
        doubt(
            lines_of("supranational") & among(columns["rating"], _BELOW_AA),
            "a supranational is exempt only if Art. 180(2) lists it, and those are rated AA or better. Class any "
            "other as corporate_bond.",
        ),
        doubt(owed, "this negative balance is taken as a payable, which bears only currency risk."),
        doubt(unrated & own, "there is no rating, so this is taken as unrated. Enter its rating, or NR."),
        doubt(
            unnamed & own & ~coins & ~lines_of("property", *classes.DERIVATIVES),
            "there is no issuer, so the line is a single name by itself. Concentration risk is then too low if the "
            "issuer's group has other lines. Enter the issuer.",
        ),
        doubt(
            at_par,
            "there is neither a duration nor a nominal, so this bond is taken to be priced at par. Enter one of them.",
        ),
        doubt(
            by_term,
            "there is neither a duration nor a coupon, so the time to maturity is taken as the duration. Enter one of "
            "them.",
        ),
        doubt(unsecured, "this mortgage is taken as unsecured. Enter the property's adjusted value as collateral."),
    ]


def _has_cic(columns: Columns, lines: BoolArray, *starts: str) -> BoolArray:
    """Which of ``lines`` have a CIC of these categories."""
    found = lines.copy()
    found[lines] = [(code or "")[-2:].startswith(starts) for code in columns["cic"][lines]]
    return found


def _fund_doubts(assets: Assets, through: LookedThrough) -> tuple[str, ...]:
    own = ~assets.linked
    by_target, total = assets.value[through.by_target & own].sum(), assets.value[own].sum()
    unused = ", ".join(through.unused[:5]) + ", ..." * (len(through.unused) > 5)
    doubts = {
        f"look_through: no line of the assets has the id or name of these funds: {unused}. Their holdings are not "
        "used. Check the column fund.": bool(unused),
        f"Funds worth {by_target:,.2f} are taken by their target allocation, or from holdings without an issuer. That "
        f"is over the {TARGET_ALLOCATION_LIMIT:.0%} of the assets that Art. 84(3) allows. Give their single holdings, "
        "with issuers, in look_through.": (by_target > TARGET_ALLOCATION_LIMIT * total),
    }
    return tuple(text for text, found in doubts.items() if found)
