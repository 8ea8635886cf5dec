"""Formulas that tell whether an input still holds the sample, and what date it is of.

They compare the input with a copy of the sample on a hidden sheet, so it does not matter how it was changed.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from xlsolv.headless.blank import INVENTED

from .blocks import Check, Content, is_figure, is_link

SAMPLE, PARTLY, YOURS, EMPTY = "Sample", "Partly sample", "Yours", "Empty"
"""What an input holds."""

INPUT_CHECKS = (
    Check("Your inputs are complete, and not mixed with sample figures", "=inputs_unmixed", name="sample"),
    Check("The dates of the inputs agree", "=inputs_of_one_date", name="dates"),
)

# A monthly series may be dated on the first of its month, and a daily one may run a few days past the quarter's end.
_HISTORY_DAYS = 30, 7
_DATE_HEADERS = "reporting date", "reporting reference date", "reference date", "valuation date", "as of"
_EARLIEST_SERIAL = 10_000


@dataclass(frozen=True)
class Source:
    """How :meth:`Book.track` is to treat an input. Formulas have no leading ``=``."""

    name: str
    kind: str = INVENTED
    """``MARKET`` is real data, which is right for any user at the sample's date. A ``SETTING`` is never the sample."""
    _: KW_ONLY
    label: str = ""
    used: str = ""
    """A formula that is FALSE while the input is switched off or overridden."""
    optional: bool = False
    """Whether it may stay empty in a blank template."""
    history: bool = False
    """Whether its date is the latest in its first column."""
    date: str = ""
    """A formula for its date. Where that gives no number, the date typed for its group applies."""
    days: tuple[int, int] | None = None
    """How many days its date may be before and after the valuation date."""
    dated: bool = True
    counts: bool = True
    """Whether the checks take it in."""
    state: str = ""
    """A formula for what it holds, in place of the comparison with the sample."""

    @property
    def tolerance(self) -> tuple[int, int]:
        return self.days or (_HISTORY_DAYS if self.history else (0, 0))


def cell_state(name: str, sample: Content, copy: str) -> str:
    if is_link(sample):
        return f'IF(OR(ISFORMULA({name}),{name}=""),"{EMPTY}","{YOURS}")'
    if not is_figure(sample):
        return f'IF(OR({name}="",{name}=0),"{EMPTY}","{YOURS}")'
    return f'IF({name}="","{EMPTY}",IF({name}={copy},"{SAMPLE}","{YOURS}"))'


def table_state(name: str, rows: Sequence[Sequence[Content]], copy: str, *, grows: bool) -> str:
    """``copy`` is the range of the sample, with its header.

    A row of the sample is known anywhere in the table by its first cell together with one of its figures.
    """
    # A table that cannot grow keeps the labels of its rows when it is emptied.
    count = "COUNTA" if grows else "COUNT"
    empty = f"{count}({name})={count}(INDEX({name},1,0))"
    if not any(is_figure(cell) for row in rows for cell in row[not grows :]):
        return f'IF({empty},"{EMPTY}","{YOURS}")'

    def left(column: int) -> str:
        theirs, ours = (f'INDEX({table},0,1)&"|"&INDEX({table},0,{column})' for table in (name, copy))
        found = f"ISNUMBER(MATCH({ours},{theirs},0))*ISNUMBER(INDEX({copy},0,{column}))*(INDEX({copy},0,{column})<>0)"
        return f"IF(COLUMNS({name})<{column},0,SUMPRODUCT({found}))"

    same_size = f"AND(ROWS({name})=ROWS({copy}),COLUMNS({name})=COLUMNS({copy}))"
    same = f"IF({same_size},SUMPRODUCT(--({name}<>{copy}))=0,FALSE)"
    rows_left = "+".join(map(left, _telling_columns(rows))) or "0"
    changed = f'IF({same},"{SAMPLE}",IF({rows_left}>0,"{PARTLY}","{YOURS}"))'
    return f'IF({empty},"{EMPTY}",IF(with_sample,{changed},"{YOURS}"))'


def _telling_columns(rows: Sequence[Sequence[Content]]) -> list[int]:
    """The first and the last column, from 1, of figures that a user's row would not share by chance.

    The last one finds what is left where a narrower table was pasted over the sample.
    """
    variety = {
        number: len({cell for cell in cells if isinstance(cell, int | float) and cell})
        for number, cells in enumerate(zip(*rows, strict=True), 1)
        if number > 1 and not _counts_up(cells)
    }
    most = max(variety.values(), default=0)
    varied = [number for number, count in variety.items() if count and count >= 0.7 * most]
    return sorted({*varied[:1], *varied[-1:]})


def _counts_up(cells: Sequence[Content]) -> bool:
    """Whether these look like ages or terms, which a user's table has too."""
    return all(isinstance(cell, int | float) and cell == int(cell) and 0 <= cell <= 150 for cell in cells) and (
        list(cells) == sorted(cells, key=lambda cell: float(str(cell)))
    )


def date_in_data(source: Source, *, is_table: bool) -> str:
    """A formula for the date that the input itself gives, or for an empty text."""
    name = source.name
    if source.date:
        latest = source.date
    elif source.history:
        latest = f"MAX(INDEX({name},0,1))"
    elif is_table:
        headers = "{" + ",".join(f'"{header}"' for header in _DATE_HEADERS) + "}"
        is_date = f'ISNUMBER(MATCH(SUBSTITUTE(INDEX({name},1,0),"_"," "),{headers},0))'
        latest = f"MAX(INDEX({name},0,MATCH(1,--{is_date},0)))"
    else:
        return '""'
    return f'IFERROR(IF(N({latest})>{_EARLIEST_SERIAL},INT({latest}),""),"")'


def date_formula(date: dt.date) -> str:
    return f"DATE({date.year},{date.month},{date.day})"


def date_text(date: str) -> str:
    """A formula for a date as 2025-12-31, in any language of Excel."""
    return f'YEAR({date})&"-"&RIGHT(100+MONTH({date}),2)&"-"&RIGHT(100+DAY({date}),2)'
