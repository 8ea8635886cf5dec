"""The shocked curves of both regimes, and those on the way from one to the other."""

from ..kit import Book, Series
from ..market_data import MarketData
from . import dollar
from .tables import declared, headed, widths

_SHOCKS = ("maturity", "base", "up", "down", "base_va", "up_va", "down_va")
_WIDTHS = widths("B", *[12.5] * 7, 3, *[12.5] * 7)
# Below a curve of 150 years.
_SECOND_ROW = 161


def add(book: Book, market: MarketData) -> None:
    def old_shocks(va: str) -> str:
        return f"=SF_INTEREST_SHOCKS({market.reformed_curve()},{market.reformed_curve(va)})"

    def new_shocks(options: str) -> str:
        return f'=SF_FSP_SHOCKS(quotes_in_use,ufr,cra,va_2027,"shocks",{options})'

    labels = declared("SF_INTEREST_SHOCKS", "shocks", _SHOCKS)
    subtitle = "Spot rates before and after the shocks, without and with the VA"
    sheet = book.sheet("Curves", "Shocked curves", subtitle, widths=_WIDTHS)
    sheet.note("B4", market.caption)
    current = f"=SF_INTEREST_SHOCKS({market.current_curve(False)},{market.current_curve(True)})"
    for at, area, title, name, formula in (
        ("B24", "B6:H21", "Current rules", "shocks_today", current),
        ("J24", "J6:P21", "2027 rules", "shocks_2027", new_shocks("options_2027")),
    ):
        table = headed(sheet, at, formula, labels, name=name, title=title, texts=0, lines=3)
        lines = [
            Series(label, table[column], table["maturity"])
            for column, label in (("base", "Basic"), ("up", "Rise"), ("down", "Fall"))
        ]
        sheet.line_chart(area, title, lines, x_title="Years", y_format="0.0%", x_range=(0, 60))
    book.define("shocks", "=IF(is_2027,shocks_2027,shocks_today)")
    book.define("shocks_unphased", "=IF(is_2027,shocks_final,shocks_today)")

    subtitle = "The curves of the bridge and, further down, those of S.22.01 and of the dollar"
    sheet = book.sheet("More curves", "More curves", subtitle, widths=_WIDTHS)
    for at, name, title, formula in (
        ("B6", "shocks_extrapolated", "2027 curve, with today's VA and shocks", old_shocks("va")),
        ("J6", "shocks_new_va", "2027 curve and VA, with today's shocks", old_shocks("va_2027")),
        (f"B{_SECOND_ROW}", "shocks_final", "2027 rules without phase-in", new_shocks("options_final")),
    ):
        headed(sheet, at, formula, labels, name=name, title=title, texts=0, lines=3)
    dollar.add(book, sheet, f"J{_SECOND_ROW + 3}")
