"""Keeps the assets' market values and the curve together: ``assets_in_use`` are the assets on the curve in use.

A market value is of one day's rates. If the curve is changed and the bonds are not, a rise in rates lowers the
provisions alone. So wherever the rates behind the values are known, the bonds are carried from them to the curve in
use, at unchanged spreads.
"""

import xlsolv
from xlsolv.curves import Curve, LogLinearCurve

from ..kit import GENERAL, PERCENT4, Between, Book, Check, Column
from ..market_data import CRA, LAST_LIQUID_POINT, LIQUID_SWAP_RATES, UFR
from .inputs import ASSET_OPTIONS

# As on Market data: two vendors' closing rates differ by less.
_LARGEST_GAP_BP = 3
_CURVE = "TAKE(shocks_today,,2)"
_TOLERATED = f"{_LARGEST_GAP_BP}/10000"

CHECK = Check(
    "The assets are valued on the curve in use",
    f'=IF(asset_rates_source="unknown","n/a",OR(assets_are_carried,asset_rates_gap<={_TOLERATED}))',
    name="asset_values",
)
_GAP = 'FIXED(10000*asset_rates_gap,0)&" bp"'
_REMEDY = "paste the swap rates of your market values on Asset prices, and the bonds follow the curve."
_REMARK = (
    '=IF(assets_are_carried,"The bonds are revalued at unchanged spreads, since the curve is up to "&'
    f'{_GAP}&" from that of their market values.",IF(asset_rates_source="unknown",'
    f'"Your market values are taken to be of your quotes. To try other rates, use Your sensitivities, or {_REMEDY}",'
    f'IF(asset_rates_gap>{_TOLERATED},"The curve is up to "&{_GAP}&" from the market of the valuation date, but your '
    f'assets keep their values. To try other rates, {_REMEDY}","")))'
)
WARNING = 'IF(asset_rates_source="sample","",asset_rates_remark)'
LIST_WARNING = f'IF(assets_are_carried,ASSET_LIST(assets,funds_given,"warning",{ASSET_OPTIONS}),"")'
"""The carried holdings state each line's class, so the other functions no longer doubt it."""


def sample_curve() -> Curve:
    """The basic curve on which the samples' bonds are priced."""
    table = xlsolv.call("SW_CURVE", [*map(list, LIQUID_SWAP_RATES.items())], UFR, CRA)
    return LogLinearCurve.from_spots(*zip(*(row[:2] for row in table[1:]), strict=True))


def add(book: Book) -> None:
    subtitle = "Optional: the swap rates at which the assets were valued, if these are not the rates on Market data"
    sheet = book.sheet("Asset prices", "Rates behind the assets' values", subtitle, widths={"B": 12, "C": 12, "E": 70})
    columns = [Column("maturity", GENERAL, Between(0, 200)), Column("rate", PERCENT4, Between(-0.1, 0.5))]
    sheet.table("B6", "asset_quotes", columns, [], title="Quotes, before the CRA")
    sheet.note(
        "E6:E10",
        "While this table is empty, the sample's assets are of the sample's rates, and yours are of EIOPA's file. "
        "Where the curve in use differs, bonds and interest rate derivatives are revalued on it. Equity, property and "
        "the linked funds keep their values.",
    )
    sheet.note("E12:E15", "=asset_rates_remark")
    known = 'IF(eiopa_file<>"","file",IF(AND(valuation_date=sample_date,currency="EUR"),"day","unknown"))'
    book.hidden("asset_rates_source", f'=IF(COUNT(asset_quotes)>0,"entered",IF(assets.is_sample,"sample",{known}))')
    # With the UFR and the CRA in use, since a change of these moves no market price.
    entered = 'SW_CURVE(asset_quotes,ufr,cra,0,"curve",options_today)'
    sample = f'SW_CURVE(sample_quotes,ufr,cra,0,"curve","llp={LAST_LIQUID_POINT}")'
    published = "EIOPA_CURVE(eiopa_file,eiopa_country,FALSE)"
    curve = f'=TAKE(IF(asset_rates_source="entered",{entered},IF(asset_rates_source="file",{published},{sample})),,2)'
    priced_on = book.hidden("asset_curve", curve)
    last = 1 + LAST_LIQUID_POINT
    gaps = f"INDEX({priced_on},2,2):INDEX({priced_on},{last},2)-INDEX(shocks_today,2,2):INDEX(shocks_today,{last},2)"
    book.hidden("asset_rates_gap", f"=MAX(ABS({gaps}))")
    # EIOPA's rounding leaves a tenth of a basis point.
    by_source = (
        f'IF(asset_rates_source="file",{_TOLERATED},IF(OR(asset_rates_source={{"sample","entered"}}),1/100000,9))'
    )
    book.hidden("assets_are_carried", f"=asset_rates_gap>{by_source}")
    book.hidden("asset_rates_remark", _REMARK)
    carried = f'ASSET_LIST(assets,funds_given,"holdings",{ASSET_OPTIONS},{priced_on},{_CURVE})'
    holdings = book.hidden("assets_carried", f'=IF(assets_are_carried,{carried},"")')
    book.define("assets_in_use", f"=IF(assets_are_carried,{holdings},assets)")
    # The carried holdings are looked through already.
    book.define("fund_holdings", '=IF(assets_are_carried,"",funds_given)')
