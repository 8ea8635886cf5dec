"""The page for the board: the ratios, the SCR waterfall, the bridge to 2027, the sensitivities and the checks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from xlsolv.headless.addresses import Area

from ..kit import AMOUNT, DECIMAL1, INPUT_CHECKS, PERCENT1, TEXT, Book, Check, Column, Figure, Series, Sheet, style
from ..kit.blocks import Content
from ..kit.canvas import Entry
from ..market_data import MarketData
from . import market_values, sensitivities
from .formulas import SIGNED, SUBTITLE, agree, look_up
from .modules import Market
from .recalculations import BRIDGE, WITHOUT_MEASURES, figure

_BRIDGE_LABELS = ("Curve", "VA", "Rate shocks", "Other SCR", "Risk margin")
_BRIDGE_FIGURES = ("eligible_scr", "scr", "scr_ratio")
REPORTS = (
    "S.02.01", "S.12.01", "S.22.01", "S.23.01", "S.25.01", *(f"S.26.0{k}" for k in range(1, 7)), "S.28.01", "S.28.02",
)  # fmt: skip
IN_MILLIONS = '&IF(chart_unit>1,", in millions","")'
_OTHER_SCR = "In the bridge, Other SCR is the interest-spread correlation, the equity corridor and defaulted loans."
_VA_2027 = '"VA of 2027: "&FIXED(10000*va_2027,0)&" bp ("&va_2027_source&")."'
# Last quarter's undated assets on this quarter's curve would give a wrong ratio, so such dates do not count as agreed.
_DATES = replace(INPUT_CHECKS[1], condition='=IF(AND(inputs_of_one_date,inputs_undated<>""),"n/a",inputs_of_one_date)')
_UNDATED = (
    'IF(inputs_undated="","","Some of your inputs have no date, so they may be of another quarter than the curve. '
    'State the dates on the sheet Input status, or as: "&inputs_undated&".")'
)
_NO_VA_2027 = (
    'IF(AND(is_2027,va_2027.status="Empty"),"The VA of the current rules is used under the rules of 2027. '
    'Enter your own VA of 2027 on Market data, as va_2027.","")'
)
_CHECKS_ROW = 61
_WARNING_LENGTH = 700


def new_page(book: Book, name: str, width: float) -> Sheet:
    """Twelve columns. B24:G40 and H33:M39 are left to the template."""
    return book.report(name, "Solvency position", SUBTITLE, columns=12, widths=dict.fromkeys("BCDEFGHIJKLM", width))


def fill(
    book: Book,
    sheet: Sheet,
    market: MarketData,
    tiles: Sequence[Figure],
    checks: Sequence[Check],
    warnings: Mapping[str, str],
    note: str = '""',
) -> None:
    """The last three are the template's own. ``warnings`` are formulas, by the part that they are about."""
    book.define("chart_unit", '=IF(AND(amounts_in="units",total_assets>=10^8),10^6,1)')
    sheet.tiles("B5", tiles)
    _waterfall(sheet)
    _bridge(sheet)
    carried = 'IF(asset_rates_source="sample",asset_rates_remark,"")'
    sheet.note("B41:M43", f'=TRIM({note}&" {_OTHER_SCR} "&{market.caption[1:]}&" "&{_VA_2027}&" "&{carried})')
    sheet.canvas.row_points[43] = 2 * style.ROW_POINTS
    sensitivities.show(sheet, "B44")
    sheet.input_status(f"B{_CHECKS_ROW}", span=2)
    listed = [*_checks(market), *checks, INPUT_CHECKS[0], _DATES]
    sheet.checks(f"H{_CHECKS_ROW + 1}", listed, title="Checks", span=5)
    common = {
        "Standard formula": figure("warning"),
        "Market data": market.warning[1:],
        "Asset values": market_values.WARNING,
        "Revalued assets": market_values.LIST_WARNING,
        "Sensitivities": f'SUBSTITUTE({sensitivities.WARNING},{figure("warning")},"")',
    }
    inputs = {"Inputs": f'TRIM({_UNDATED}&" "&{_NO_VA_2027})'}
    _warnings(book, sheet, _CHECKS_ROW + len(listed) + 2, {**common, **warnings, **inputs})


def _checks(market: MarketData) -> list[Check]:
    areas = [f"'{report}'!$A$1:$P$99" for report in REPORTS]
    failed = "+".join(f'COUNTIF({area},"CHECK")+SUMPRODUCT(--ISERROR({area}))' for area in areas)
    on_bridge = f"IF(is_2027,{figure('scr', BRIDGE[-1])},{figure('scr', BRIDGE[0])})"
    return [
        Check("The cross-checks of the reports hold", f"={failed}=0"),
        Check("The bridge agrees with the reported SCR", agree("scr", on_bridge)),
        Check("Own funds cover the reported SCR and the MCR", "=MIN(scr_ratio,mcr_ratio)>=1"),
        # The first release has this one under a number.
        replace(market.checks[0], name=""),
        *market.checks[1:],
        market_values.CHECK,
        sensitivities.CHECK,
    ]


def _warnings(book: Book, front: Sheet, row: int, warnings: Mapping[str, str]) -> None:
    """Each in full on a sheet of their own, and their beginning on the front page."""
    sheet = book.sheet(
        "Warnings",
        "Warnings",
        "The warnings of each part of the calculation. Empty when all is well.",
        widths={"B": 20, "C": 140},
    )
    for top, (part, formula) in zip(range(5, 200, 5), warnings.items(), strict=False):
        sheet.heading(f"B{top}", part, 2)
        sheet.warnings(f"B{top + 1}:C{top + 4}", f"={formula}")
        sheet.canvas.row_points |= dict.fromkeys(range(top + 1, top + 5), 28 if top == 5 else style.ROW_POINTS)
    # The standard formula's come first on the sheet and last here, since they can be many.
    joined = "TRIM(" + '&" "&'.join(f"Warnings!$B${6 + 5 * k}" for k in reversed(range(len(warnings)))) + ")"
    text = (
        f'=LET(words,{joined},IF(LEN(words)>{_WARNING_LENGTH},LEFT(words,{_WARNING_LENGTH})&"... See Warnings.",words))'
    )
    area = Area(row, 2, row + 3, 13)
    for position in area.positions():
        front.canvas.put(
            position, Entry(text if position == area.corner else None, style.ALERT | style.WRAPPED, fits=False)
        )
    front.canvas.merged.append(area)


def tiles() -> dict[str, Figure]:
    def tile(label: str, formula: str, format: str, name: str, note: str) -> Figure:
        return Figure(label, f"={formula}", format, name, headline=True, note=note)

    def amount(words: str, formula: str) -> str:
        return f'="{words}: "&FIXED({formula},0)'

    eligible, scr = look_up("cover", "eligible_scr"), look_up("scr_summary", "scr")
    without, amended = figure("scr_ratio", WITHOUT_MEASURES[-1]), figure("scr_ratio", BRIDGE[-1])
    mcr = amount("MCR", look_up("mcr_summary", "mcr"))
    figures = [
        tile("SCR ratio", look_up("cover", "scr_ratio"), PERCENT1, "scr_ratio", amount("Surplus", f"{eligible}-{scr}")),
        tile("Eligible own funds", eligible, AMOUNT, "eligible_own_funds", amount("Tier 1", figure("eligible_tier1"))),
        tile("SCR", scr, AMOUNT, "scr", f'="Binding rate shock: "&{figure("interest_direction")}'),
        tile("MCR ratio", look_up("cover", "mcr_ratio"), PERCENT1, "mcr_ratio", mcr),
        tile(
            "SCR ratio without measures", without, PERCENT1, "scr_ratio_without_measures", "No VA, MA or transitional"
        ),
        tile("SCR ratio, 2027 rules", amended, PERCENT1, "scr_ratio_2027", "On the same balance sheet"),
    ]
    return {str(each.name): each for each in figures}


def market_chart(sheet: Sheet, at: str, market: Market) -> None:
    names = f"=DROP({market.chart[1]},-1)"
    bars = [
        Series("Alone", f"={market.modules['gross']}/chart_unit", names),
        Series("Share of the total", f"={market.modules['allocation']}/chart_unit"),
    ]
    sheet.column_chart(at, f'="Market risk by sub-module"{IN_MILLIONS}', bars, y_format=AMOUNT)


def balance_sheet(sheet: Sheet, at: str) -> None:
    lines = {
        "Assets": "total_assets",
        "Technical provisions": "-provisions",
        "Other liabilities and deferred tax": "-other_liabilities-deferred_tax",
        "Dividends and restricted own funds": f"-foreseeable_dividends-{figure('restricted_own_funds')}",
        "Basic own funds, with subordinated debt": look_up("cover", "basic_own_funds"),
    }
    rows = [[label, f"={formula}"] for label, formula in lines.items()]
    sheet.grid(at, [Column("Balance sheet", TEXT), Column("Amount", SIGNED)], rows, span=5, total=True)


def _waterfall(sheet: Sheet) -> None:
    def step(*names: str) -> str:
        return "+".join(look_up("scr_summary", name) for name in names)

    steps = {
        "Market": look_up("modules", "market"),
        "Default": look_up("modules", "default"),
        "Life": look_up("modules", "life"),
        "Other": "+".join([look_up("modules", "health"), look_up("modules", "non_life"), step("intangibles")]),
        "Diversif.": step("diversification"),
        "Basic SCR": step("bscr"),
        "Op. risk": step("operational"),
        "Adjust.": step("lac_tp", "lac_dt", "ring_fencing", "add_on"),
        "SCR": step("scr"),
    }
    labels = "={" + ";".join(f'"{label}"' for label in steps) + "}"
    values = f"=VSTACK({','.join(steps.values())})/chart_unit"
    sheet.waterfall_chart("B9:G22", f'="From the modules to the SCR"{IN_MILLIONS}', labels, values, totals=(5, -1))


def _bridge(sheet: Sheet) -> None:
    def line(label: str, formulas: list[str]) -> list[Content]:
        own_funds, scr, ratio = formulas
        return [label, f"={own_funds}", f"={scr}", f"=100*({ratio})"]

    rows = [line("Today", [figure(name, BRIDGE[0]) for name in _BRIDGE_FIGURES])]
    for label, (before, after) in zip(_BRIDGE_LABELS, pairwise(BRIDGE), strict=True):
        rows.append(line(label, [f"{figure(name, after)}-{figure(name, before)}" for name in _BRIDGE_FIGURES]))
    rows.append(line("2027", [figure(name, BRIDGE[-1]) for name in _BRIDGE_FIGURES]))
    columns = [Column("Step", TEXT), Column("Own funds", SIGNED), Column("SCR", SIGNED), Column("Ratio, %", DECIMAL1)]
    bridge = sheet.grid("H24", columns, rows, name="bridge", span=3, total=True)
    title = "The SCR ratio from today's rules to 2027's, in %"
    sheet.waterfall_chart("H9:M22", title, bridge["Step"], bridge["Ratio, %"], totals=(0, -1), decimals=1)
