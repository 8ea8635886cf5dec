"""The kit from which the templates are built. A template is a module ``workbooks/NAME.py`` with a ``build()``::

    from .kit import DECIMAL6, INPUT_CHECKS, INTEGER, MARKET, PERCENT2, PERCENT3
    from .kit import Between, Book, Check, Column, Figure, Input, Series, Source

    def build() -> Book:
        book = Book("Risk-free curve", "From swap quotes to a Smith-Wilson curve.", steps=["Paste the quotes."])

        market = book.sheet("Market", "Market data", "Quotes and parameters")
        market.inputs("B6", [Input("ufr", "Ultimate forward rate", 0.033, PERCENT2, Between(0, 0.1))], title="EIOPA")
        columns = [Column("maturity", INTEGER, Between(0, 150)), Column("rate", PERCENT3)]
        quotes = market.table("F6", "quotes", columns, [[1, 0.02], [5, 0.025], [20, 0.03]], title="Par swaps")

        sheet = book.sheet("Curve", "Curve", "Spot and forward rates to 150 years")
        curve = sheet.result("B6", "=SW_CURVE(quotes, ufr)", name="curve", formats={"spot": PERCENT3}, title="Rates")

        report = book.report("Report", "Risk-free curve", "For the board")
        report.tiles("B5", [Figure("Alpha", '=SW_CURVE(quotes, ufr,,,"alpha")', DECIMAL6, "alpha", headline=True)])
        series = [
            Series("Spot", curve["spot"], curve["maturity"]),
            Series("Quotes", quotes["rate"], quotes["maturity"], style="markers"),
        ]
        report.line_chart("B9:I24", "Spot rate", series, x_title="Years", y_format="0.0%")
        report.checks("B27", [Check("Rates are positive", f"=MIN({curve['spot']})>0"), *INPUT_CHECKS], span=6)
        report.warnings("B30:I31", '=SW_CURVE(quotes, ufr,,,"warning")')
        book.track("Market data", Source("ufr", MARKET), Source("quotes", MARKET))
        report.input_status("B33")
        return book

``python -m xlsolv_workbooks NAME`` builds it, and ``--render FOLDER`` draws each sheet as a PNG file.

- A block's address is its first cell; its ``title`` goes in the row above. Rows 1 to 3 and column A are the sheet's.
  Blocks that overlap, or a formula that fails, stop the build. Column widths are fitted unless given.
- Formulas are written as typed in Excel 365 (``B6#``, ``LET``). Refer to blocks by their names, in any order.
  ``curve["spot"]`` gives the name of that column without its header, which follows the table's length.
- ``sheet.labelled``, ``sheet.summary`` and ``Figure.declared`` show a function's results under the labels, and in the
  number formats, of its declaration. Prefer them wherever a reader looks.
- ``book.track`` puts inputs in groups, and a :class:`Source` says how each is watched. The kit then adds the sheet
  Input status, a line in row 1 of every sheet, the warning for the sample, and the list ``input_groups``, which
  ``xlsolv new --blank`` and ``xlsolv compare`` read. Formulas can use ``NAME.is_sample``, ``NAME.status``,
  ``NAME.as_of`` and ``inputs_line``; a link that falls back on a sample figure must first ask ``with_sample``.
- ``tests/workbooks/test_readers.py`` holds every template to these rules. The report follows the guide. Yellow is for
  inputs only. A raw name shows only in an input table or in the font ``style.CODE``; ``book.hidden`` takes the results
  that formulas need raw. A sheet is at most 205 characters wide, but for one input table or a supervisor's form.
- A chart's data is such a name, a range (``"Curve!B7:B20"``) or a formula (``f"=TAKE({curve['spot']}, 60)"``).
  ``NA()`` leaves a gap in a chart and is no failure.
- A table or result that can grow needs nothing below it, and one that can gain columns nothing to its right.
- ``TEXT``'s format codes depend on Excel's language: prefer ``FIXED``, or a cell with a number format.
"""

from xlsolv.headless.blank import INVENTED, MARKET, SETTING

from .blocks import Between, Block, Check, Column, Figure, Input, OneOf
from .book import Book
from .charts import Series
from .sheet import Sheet
from .sources import INPUT_CHECKS, Source
from .style import (
    AMOUNT,
    BASIS_POINTS,
    DATE,
    DECIMAL1,
    DECIMAL2,
    DECIMAL3,
    DECIMAL4,
    DECIMAL6,
    GENERAL,
    INTEGER,
    MONTH,
    PERCENT0,
    PERCENT1,
    PERCENT2,
    PERCENT3,
    PERCENT4,
    SCIENTIFIC,
    TEXT,
)  # fmt: skip

__all__ = [
    "AMOUNT",
    "BASIS_POINTS",
    "DATE",
    "DECIMAL1",
    "DECIMAL2",
    "DECIMAL3",
    "DECIMAL4",
    "DECIMAL6",
    "GENERAL",
    "INPUT_CHECKS",
    "INTEGER",
    "INVENTED",
    "MARKET",
    "MONTH",
    "PERCENT0",
    "PERCENT1",
    "PERCENT2",
    "PERCENT3",
    "PERCENT4",
    "SCIENTIFIC",
    "SETTING",
    "TEXT",
    "Between",
    "Block",
    "Book",
    "Check",
    "Column",
    "Figure",
    "Input",
    "OneOf",
    "Series",
    "Sheet",
    "Source",
]  # fmt: skip
