"""A list of assets as every function takes it, with the reason for each line's class and all that is in doubt."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolv.balance_sheet.asset_list import AssetList
from xlsolv.balance_sheet.carrying import carried
from xlsolv.balance_sheet.findings import Finding, any_line
from xlsolv.balance_sheet.lines import among, group_numbers, is_blank
from xlsolv.errors import InputError
from xlsolv.functions import Result, Table, with_gaps, worksheet_function
from xlsolv.inputs import Date, Records
from xlsolv.standard_formula.review import review

from ..balance_sheet.assets import NO_FUNDS, AssetTable, Funds, to_asset_list
from ..balance_sheet.columns import Currency
from ..curves.tables import CurveTable
from .arguments import ROWS, Rules
from .tables import CATEGORY

_EXAMPLE_ASSETS = [
    ["name", "cic", "value", "currency", "country", "issuer", "rating", "duration"],
    ["Bund 2031", "DE11", 600, "EUR", "DE", "Germany", "AAA", 5],
    ["Alpha 2030", "LU21", 200, "EUR", "FR", "Alpha Bank", "A-", 4],
    ["World fund", "LU41", 100, "EUR", "LU", None, None, None],
    ["Private fund", "XL47", 50, "EUR", "IT", "Gamma Partners", None, None],
]
_EXAMPLE_FUNDS = [
    ["fund", "name", "cic", "weight", "currency", "issuer"],
    ["World fund", "Beta shares", "US31", 0.6, "USD", "Beta Inc"],
    ["World fund", "Delta shares", "FR31", 0.4, "EUR", "Delta SA"],
]
_AS_IN_THE_CORE = (
    "portfolio", "spread_duration", "nominal", "coupon", "maturity", "lgd", "pd", "id", "cic", "interest_type",
    "issuer_type", "solvency_ratio", "intragroup", "book_value", "segregated_fund", "ring_fence", "collateral",
    "risk_mitigation", "encumbered", "netting_set", "strike", "underlying_price",
)  # fmt: skip


@worksheet_function(
    category=CATEGORY, shared=ROWS, example=(_EXAMPLE_ASSETS, _EXAMPLE_FUNDS), trailing=("priced_on", "curve")
)
def asset_list(
    assets: AssetTable,
    funds: Funds = NO_FUNDS,
    priced_on: CurveTable | None = None,
    curve: CurveTable | None = None,
    *,
    rules: Rules,
    currency: Currency = "EUR",
    valuation_date: Date | None = None,
) -> Result:
    """The holdings as every function takes them, each line with how it was classed and what should be checked.

    It reads S.06.02 by its labels or codes, the tripartite template (TPT) and custodians' lists. A line is classed by
    its CIC, country and currency, unless the column asset_class overrules that. Funds are replaced by their holdings.
    A line that cannot be charged does not stop this function: the output "doubts" shows all such lines at once.

    Every function that takes assets reads them in the same way, and also takes the table holdings.

    With priced_on and curve, the holdings are carried from the first curve to the second, at unchanged spreads and
    book values. Lines in other currencies stay as they are, and so do linked assets, which the policies' units fix.

    Parameters
    ----------
    assets: A line for each holding, with its value and currency, and its cic or asset_class.
    priced_on: The basic curve of the reporting currency at the time when the market values were taken.
    curve: The basic curve on which the holdings are to be valued instead.
    currency: The reporting currency, in which all amounts are.
    valuation_date: Needed to compare a duration with a maturity date, which reveals floating-rate bonds.

    Tables
    ------
    holdings: A line for each holding after look-through, with all its columns.
    doubts: A row for each fault, which stops a calculation, and for each assumption that was made for a line.
    classes: The number of lines and the value in each class.
    items: The value in each row of the balance sheet S.02.01, before look-through.

    Columns
    -------
    name [Name; text], asset_class [Asset class; text], value [Market value; amount], currency [Currency; text],
        issuer [Issuer's group; text], rating [Rating; text], duration [Modified duration (years); small_amount],
        classed_by [How it was classed; text], doubts [Errors and warnings; text], held_through [Held through; text],
        source_row [Row of the list; count], portfolio [Portfolio; text],
        spread_duration [Spread duration (years); small_amount], nominal [Nominal; amount], coupon [Coupon; rate],
        maturity [Maturity; general], lgd [Loss given default; amount], pd [Probability of default; rate],
        id [Identifier; text], cic [CIC; text], interest_type [Type of interest; text],
        issuer_type [Type of issuer; text], solvency_ratio [Issuer's solvency ratio; percent],
        intragroup [Within the group; text], book_value [Book value; amount], segregated_fund [Segregated fund; text],
        ring_fence [Ring-fenced fund; text], collateral [Collateral; amount],
        risk_mitigation [Risk-mitigating effect; amount], encumbered [Reinsurer's assets pledged; text],
        netting_set [Netting set; text], strike [Strike; general], underlying_price [Price of the underlying; general],
        underlying_class [Class of the underlying; text], implied_volatility [Volatility; percent],
        clearing_type [Clearing; text], balance_sheet_item [Row of S.02.01; text], kind [Kind of finding; text],
        message [What was found; text], lines [Lines; count], swap_tenor [Tenor of the swap (years); general],
        country [Country; text]

    Summary
    -------
    total [Total of the holdings; amount]: After look-through.
    list_total [Total of the list; amount]: The sum of the values as they were read.
    difference [Difference; amount]: The first less the second, to the cent.
    list_lines [Lines of the list; count], lines [Lines after look-through; count]: How many there are.
    faults [Lines that cannot be charged; count], doubtful [Lines to check; count]: The output "doubts" lists them.
    looked_through [Funds looked through; amount]: The value of the holdings that stem from funds.
    not_looked_through [Funds charged as type 2 equity; amount]: The value of the funds without look-through.
    {warning}
    carried [Change of value on the other curve; amount]: From priced_on to curve. It is in the total, and not in the
        difference.
    """
    if (priced_on is None) != (curve is None):
        raise InputError("priced_on and curve revalue the assets from one curve to another. Give both, or neither.")
    listed = to_asset_list(assets, funds.look_through, currency, valuation_date, strict=False)
    as_given = float(listed.assets.value.sum())
    if priced_on is not None and curve is not None:
        listed.assets.report([*listed.assets.line_findings(), *listed.date_findings])
        listed = replace(listed, assets=carried(listed.assets, priced_on, curve, currency))
    held, findings = listed.assets, review(listed, currency, rules.regime)
    faults = any_line((finding for finding in findings if finding.is_fault), len(held.value))
    doubts = [finding for finding in findings if not finding.is_fault]
    total, list_total = float(held.value.sum()), float(assets["value"].sum())
    refused = f'Lines that cannot be charged: {faults.sum():,}. The output "doubts" lists them.'
    undated = listed.valuation_date is None and any(
        finding.lines.any() for finding in listed.date_findings if finding.is_fault
    )
    date_doubt = (
        "Some maturities are dates. Add the option valuation_date to check them, and to find floating-rate bonds."
    )
    return Result(
        {
            "total": total,
            "list_total": list_total,
            "difference": round(as_given - list_total, 2) + 0.0,
            "list_lines": len(assets),
            "lines": len(held.value),
            "faults": int(faults.sum()),
            "doubtful": int(any_line(doubts, len(held.value)).sum()),
            "looked_through": held.value[~is_blank(listed.held_through) & ~listed.is_fund].sum(),
            "not_looked_through": held.value[listed.is_fund].sum(),
            "carried": total - as_given,
        },
        {
            "holdings": lambda: _holdings(listed, findings, assets),
            "doubts": lambda: _doubts(listed, findings, assets),
            "classes": lambda: _totals("asset_class", held.asset_class, held.value),
            "items": lambda: _totals("balance_sheet_item", held.item, held.value),
        },
        [refused if faults.any() else "", date_doubt if undated else "", *held.report(doubts), *listed.warnings],
    )


def _source_rows(listed: AssetList, table: Records) -> NDArray[Any]:
    return np.asarray(table.source.row_numbers)[listed.line]


def _messages(findings: list[Finding]) -> list[tuple[int, str, str]]:
    """Line, kind and sentence of each finding: the faults first, and then in the order of the lines."""
    rows = [
        (line, "fault" if finding.is_fault else "doubt", text[0].upper() + text[1:])
        for finding in findings
        for line in np.flatnonzero(finding.lines).tolist()
        if (text := finding.about(line))
    ]
    return sorted(rows, key=lambda row: (row[1] != "fault", row[0]))


def _holdings(listed: AssetList, findings: list[Finding], table: Records) -> Table:
    assets, notes = listed.assets, [""] * len(listed.line)
    for line, _, text in _messages(findings):
        notes[line] = f"{notes[line]} {text}".lstrip()
    first = ("name", "asset_class", "value", "currency", "issuer", "rating", "duration")
    columns = {name: getattr(assets, name) for name in first}
    columns |= {"classed_by": listed.classed_by, "doubts": np.array(notes, dtype=object)}
    columns |= {"held_through": listed.held_through, "source_row": _source_rows(listed, table)}
    columns |= {name: getattr(listed if name in ("id", "maturity") else assets, name) for name in _AS_IN_THE_CORE}
    columns |= {"underlying_class": assets.underlying, "implied_volatility": assets.volatility}
    columns |= {"clearing_type": assets.clearing, "balance_sheet_item": assets.item, "swap_tenor": assets.swap_tenor}
    columns["country"] = assets.country
    return Table({name: with_gaps(part) if part.dtype == float else part for name, part in columns.items()})


def _doubts(listed: AssetList, findings: list[Finding], table: Records) -> Table:
    assets, rows = listed.assets, _source_rows(listed, table)
    header = ("source_row", "name", "held_through", "asset_class", "value", "kind", "message")
    about = (rows, assets.name, listed.held_through, assets.asset_class, assets.value)
    return Table.from_rows(header, [(*(part[line] for part in about), *found) for line, *found in _messages(findings)])


def _totals(name: str, keys: NDArray[Any], values: NDArray[Any]) -> Table:
    keys = np.where(among(keys, [None]), "not classed", keys)
    groups, first = group_numbers(keys.tolist())
    order = np.argsort(keys[first])
    columns = {name: keys[first], "lines": np.bincount(groups), "value": np.bincount(groups, values)}
    return Table({label: part[order] for label, part in columns.items()})
