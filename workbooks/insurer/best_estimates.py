"""The life book's best estimates, and its losses under the standard formula's shocks on each set of curves."""

from ..kit import Book, Check, Series
from ..solvency.dashboard import IN_MILLIONS
from ..solvency.formulas import SIGNED, agree, look_up
from ..solvency.inputs import ASSET_OPTIONS
from ..solvency.model import VALUATIONS, PolicyModel
from ..solvency.tables import band, declared, widths, worded

RUN_OPTIONS = '"paths="&paths&"; seed="&seed'
FOR_SENSITIVITIES = {
    name: f'IF(has_policies,{name},"")' for name in ("assumptions", "model_points", "mortality", "market")
}
_POLICIES = "assumptions,model_points,mortality"
_OPTIONS = f'{RUN_OPTIONS}&"; currency="&currency&"; valuation_date="&valuation_day'
_FIGURES = ("reserve", "guaranteed", "discretionary", "best_estimate", "tvog", "pvfp", "recoverable", "std_error")
_LARGEST_LEAK = 0.001


def _basic_best_estimate(table: str) -> str:
    rows = f'(CHOOSECOLS({table},1)="best_estimate")*(CHOOSECOLS({table},2)="basic")'
    return f"IF(has_policies,SUM(FILTER(CHOOSECOLS({table},7),{rows},0)),0)"


MODEL = PolicyModel(
    "life_book", "life_book_basic", f"IF(has_policies,{look_up('life_book_summary', 'capital_at_risk')},0)"
)


def _shocked(curves: str, regime: str, output: str) -> str:
    tables = f"{_POLICIES},{curves},market,assets_in_use,symmetric_adjustment,other_curves,fund_holdings"
    return f'IF(has_policies,SF_LIFE_BOOK({tables},"{output}","regime="&{regime}&"; "&{_OPTIONS}),"")'


def _valued(output: str) -> str:
    curve = "DROP(CHOOSECOLS(shocks,1,5),1)"
    return f'IF(has_policies,LIFE_VALUE({_POLICIES},{curve},market,assets_looked_through,"{output}",{_OPTIONS}),"")'


def add(book: Book) -> tuple[list[Check], str]:
    """Gives the checks and the warning."""
    for suffix, _, curves, regime in VALUATIONS:
        book.hidden(f"life_book{suffix}", "=" + _shocked(curves, f'"{regime}"', "life_book"))
    MODEL.define_chosen(book)
    today, final = (_basic_best_estimate(f"life_book_{which}") for which in ("today", "final"))
    book.hidden("life_book_basic", f"=IF(is_2027,{final},{today})")
    looked_through = f'ASSET_LIST(assets,funds_given,"holdings",{ASSET_OPTIONS})'
    has_funds = 'AND(NOT(assets_are_carried),OR(look_through_file<>"",COUNT(look_through)>0))'
    book.define("assets_looked_through", f"=IF({has_funds},{looked_through},assets_in_use)")

    subtitle = "The policies on the curve of the chosen rules with its VA, gross of reinsurance"
    sheet = book.sheet("Best estimates", "Best estimates", subtitle, widths=widths("B", 24, *[16] * 8))
    sheet.note(
        "B4", '=IF(has_policies,"","No policies are modelled. The provisions are those of the sheet Liabilities.")'
    )
    products, flows = (book.hidden(f"life_{name}", "=" + _valued(name)) for name in ("products", "cash_flows"))
    labels = declared("LIFE_VALUE", "products", ("block", *_FIGURES))
    band(sheet, "B23", [label.text for label in labels.values()], lines=3)
    columns = ",".join([worded(products["block"]), *(products[name] for name in _FIGURES)])
    sheet.result("B24", f'=IF(has_policies,HSTACK({columns}),"")', formats=SIGNED, header=False)
    years, outgo, bonuses = (f"IF(has_policies,{flows[name]},0)" for name in ("year", "outgo", "bonuses"))
    bars = [
        Series("Guaranteed", f"=({outgo}-{bonuses})/chart_unit", f"={years}"),
        Series("Discretionary", f"={bonuses}/chart_unit"),
    ]
    title = f'="Mean outgo less premiums"{IN_MILLIONS}'
    sheet.column_chart("B6:J21", title, bars, stacked=True, x_title="Year", y_format="#,##0")

    summary = book.hidden("life_book_summary", "=" + _shocked("shocks", "regime", "summary"))
    leak = f"ABS({look_up(str(summary), 'leak_share')})<={_LARGEST_LEAK}"
    same = agree(f"SUM({products['discretionary']})", look_up(str(summary), "be_discretionary"))[1:]
    holds = f'=IF(has_policies,AND({leak},{same}),"n/a")'
    check = Check(f"The projection leaks under {_LARGEST_LEAK:.1%} of the assets", holds, name="leak")
    return [check], f'IF(has_policies,{look_up(str(summary), "warning")},"")'
