"""The sheet Nowcast of the template ``va_forecast``, and its part of the report."""

from . import kit
from .kit import Book, Check, Figure, Series


def _call(output: str) -> str:
    return f'VA_NOWCAST(history,spreads,"{output}",nowcast_options)'


def _if_made(formula: str, otherwise: str = '"n/a"') -> str:
    return f"IF(with_nowcast,{formula},{otherwise})"


WARNING = "IF(with_spreads," + _call("warning") + ',"")'
CHECKS = (
    Check("The history and the spreads are both real, or both simulated", '=IF(COUNT(spreads)=0,"n/a",with_spreads)'),
    Check(
        "The nowcast had at most half the squared error of no change",
        '=IF(ISNUMBER(nowcast_ratio),nowcast_ratio<=0.5,"n/a")',
    ),
    Check(
        "The nowcast's intervals held 85% to 95% of outcomes",
        '=IF(ISNUMBER(nowcast_coverage),AND(nowcast_coverage>=0.85,nowcast_coverage<=0.95),"n/a")',
    ),
)


def add_sheet(book: Book) -> None:
    sheet = book.sheet("Nowcast", "Nowcast", "The VA since EIOPA's last publication, estimated from spreads")
    book.define("nowcast_options", '=VSTACK(HSTACK("country",shown_country),HSTACK("gaps",gaps))')
    # Real and simulated data are never mixed.
    book.define("with_spreads", "=AND(COUNT(spreads)>0,history_simulated=spreads_simulated)")
    book.define("with_nowcast", f"=IF(with_spreads,ISNUMBER({_call('va_bp')}),FALSE)")
    sheet.note(
        "B4",
        '=IF(with_spreads,IF(history_simulated,data_source,""),"The nowcast needs both your own VA history and '
        'your own spreads.")',
    )

    def shown(table: str, country_column: int, headers: dict[int, str]) -> str:
        titles = ",".join(f'"{header}"' for header in headers.values())
        rows = f"CHOOSECOLS(FILTER(t,INDEX(t,,{country_column})=shown_country),{','.join(map(str, headers))})"
        empty = "HSTACK(" + ",".join(['"n/a"'] * len(headers)) + ")"
        return f"=VSTACK(HSTACK({titles}),{_if_made(f'LET(t,{_call(table)},{rows})', empty)})"

    headers = {1: "Date", 3: "VA (bp)", 4: "Lower end", 5: "Upper end"}
    formats = dict.fromkeys(headers.values(), kit.DECIMAL1) | {"Date": kit.DATE}
    sheet.result("B6", shown("nowcast", 2, headers), name="nowcasts", formats=formats, title="The report's country")
    headers = {2: "Spread", 3: "Coefficient", 4: "Move", 5: "Impact (bp)"}
    formats = {"Coefficient": kit.DECIMAL3, "Move": kit.DECIMAL2, "Impact (bp)": kit.DECIMAL1}
    sheet.result("G23", shown("coefficients", 1, headers), name="link", formats=formats, title="What moved the VA")

    def days(column: int) -> str:
        return f"=DROP(INDEX(nowcasts,,{column}),1)"

    line, band = Series("Nowcast", days(2), days(1)), ("90% interval", days(3), days(4))
    sheet.fan_chart("G5:M20", '="VA of "&shown_country&" (bp)"', [line], band, x_format=kit.DATE, y_format="0")


def tiles() -> list[Figure]:
    def scored(row: str) -> str:
        # A short history has a nowcast but no backtest.
        return "=" + _if_made(f'IF({_call("observations")}>0,{_call(row)},"n/a")')

    def day(date: str) -> str:
        return f'YEAR({date})&"-"&RIGHT(100+MONTH({date}),2)&"-"&RIGHT(100+DAY({date}),2)'

    interval = (
        f'LET(d,{_call("date")},{day("d")})&" ("&FIXED({_call("lower_bp")},0)&" to "&FIXED({_call("upper_bp")},0)&")"'
    )
    return [
        Figure("Nowcast VA (bp)", "=" + _if_made(_call("va_bp")), kit.DECIMAL1, "nowcast_va", headline=True,
               note="=" + _if_made(interval, '"Needs recent spreads"')),
        Figure("Last published VA (bp)", "=" + _if_made(_call("published_bp")), kit.INTEGER,
               note=f'=shown_country&", "&{day("INDEX(fitted,3,2)")}'),
        Figure("Nowcast MSE / no change", scored("mse_ratio"), kit.DECIMAL3, "nowcast_ratio", headline=True,
               note="Backtest; below 1 is better"),
        Figure("Nowcast coverage", scored("coverage"), kit.PERCENT1, "nowcast_coverage", note="Backtest; 90% intended"),
    ]  # fmt: skip
