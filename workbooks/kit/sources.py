"""Formulas that tell whether an input still holds the sample, and what date it is of.

They compare the input with a copy of the sample on a hidden sheet, so it does not matter how it was changed.
"""

import datetime as dt
import math
from collections import Counter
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
_KEY_COLUMNS, _SHORT_TABLE = 4, 20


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


def table_state(name: str, sample: Sequence[Sequence[Content]], copy: str, *, grows: bool) -> str:
    """``sample`` has the header first, and ``copy`` is the range that holds it."""
    # A table that cannot grow keeps the labels of its rows when it is emptied.
    count = "COUNTA" if grows else "COUNT"
    empty = f"{count}({name})={count}(INDEX({name},1,0))"
    if not any(is_figure(cell) for row in sample[1:] for cell in row[not grows :]):
        return f'IF({empty},"{EMPTY}","{YOURS}")'
    same_size = f"AND(ROWS({name})=ROWS({copy}),COLUMNS({name})=COLUMNS({copy}))"
    same = f"IF({same_size},SUMPRODUCT(--({name}<>{copy}))=0,FALSE)"
    changed = f'IF({same},"{SAMPLE}",IF(OR({_traces(name, sample, copy)}),"{PARTLY}","{YOURS}"))'
    return f'IF({empty},"{EMPTY}",IF(with_sample,{changed},"{YOURS}"))'


def _traces(name: str, sample: Sequence[Sequence[Content]], copy: str) -> str:
    """Conditions that hold if a row of the sample is left anywhere, or most of a column of its figures in its place.

    A row is known by its first cell and its most varied figures together, which a user's does not share by chance.
    """
    columns = dict(enumerate(zip(*sample[1:], strict=True), 1))
    # Of equal columns one is enough, and ages or terms are in a user's table too.
    unlike = {cells: j for j, cells in reversed(columns.items()) if j > 1 and not _counts_up(cells)}
    variety = {j: count for cells, j in unlike.items() if (count := len(set(_figures(cells))))}
    telling = sorted(sorted(variety), key=lambda j: -variety[j])[:_KEY_COLUMNS]

    def theirs(j: int) -> str:
        return f"IFERROR(MATCH(INDEX({copy},1,{j}),INDEX({name},1,0),0),{j})"

    def found(key: Sequence[int]) -> str:
        ours = '&"|"&'.join(f"INDEX({copy},0,{j})" for j in key)
        rows = '&"|"&'.join(f"INDEX({name},0,{theirs(j)})" for j in key)
        return f"SUMPRODUCT(ISNUMBER(MATCH({ours},{rows},0))*(ROW({copy})>1){has_figure})"

    has_figure = f"*(INDEX({copy},0,{telling[0]})<>0)" if telling else ""
    by_chance = _matches_by_chance(columns[1], [columns[j] for j in telling])
    # The first column alone is quick to search, and nearly always clears a long list of the user's.
    traces = [f"IF({found([1])}=0,FALSE,{found([1, *telling])}>{by_chance})"]
    if telling:
        j = max(j for j in variety if variety[j] >= variety[telling[0]] / 2)
        rows = f"MIN(ROWS({name}),ROWS({copy}))"
        ours, own = (f"INDEX({t},2,{k}):INDEX({t},{rows},{k})" for t, k in ((copy, j), (name, theirs(j))))
        traces.append(
            f"SUMPRODUCT(({ours}={own})*ISNUMBER({ours})*({ours}<>0))>{max(len(_figures(columns[j])) // 2, 2)}"
        )
    return ",".join(f"IFERROR({trace},FALSE)" for trace in traces)


def _matches_by_chance(first: Sequence[Content], figures: Sequence[Sequence[Content]]) -> int:
    """How many rows a user's table may share with the sample, as whole basis points do on the same dates."""
    rows = [row for row in zip(*figures, strict=True) if row[0]]
    if len(rows) <= _SHORT_TABLE:
        return 0
    alike = sum(count * (count - 1) for count in Counter(rows).values()) / (len(rows) * (len(rows) - 1))
    expected = alike * sum(count**2 for count in Counter(first).values())
    return max(int(expected + 5 * math.sqrt(expected)), 2 if len(figures) < 3 else 0)


def _figures(cells: Sequence[Content]) -> list[float]:
    return [cell for cell in cells if isinstance(cell, int | float) and cell]


def _counts_up(cells: Sequence[Content]) -> bool:
    whole = [cell for cell in cells if isinstance(cell, int) and 0 <= cell <= 150]
    return len(cells) > _SHORT_TABLE and sorted(whole) == list(cells)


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
