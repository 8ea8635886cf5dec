"""Rows that sum up other rows, and would count twice if they were read as data."""

import re
from collections.abc import Sequence
from typing import cast

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.errors import InputError
from xlsolv.inputs.cells import Cell
from xlsolv.inputs.grid import Grid

_TOTAL = r"(?:grand |sub-?)?total[es]?|sum|summe|gesamt|totaal"
_STEMS = "tota", "sum", "gesamt"
_LAST_ROW = re.compile(rf"(?:{_TOTAL}|(?:weighted )?average|mean|mittelwert|moyenne):?", re.I)
_MENTION = re.compile(rf"\b(?:{_TOTAL})\b", re.I)
_ROUNDING = 1e-3


def refuse_last_total(body: Grid) -> None:
    """Refuse a last row that calls itself a total or an average."""
    for cell in body.row(-1):
        if isinstance(cell, str) and _LAST_ROW.fullmatch(cell):
            raise _total_error(body, -1)


def refuse_subtotals(body: Grid, amounts: Sequence[FloatArray]) -> None:
    """Refuse a row anywhere that speaks of a total and is one. Its name alone will not do: Total SA is an issuer."""
    marked: set[int] = set()
    for column in body.columns if amounts else ():
        if _may_hold_total(column):
            marked.update(i for i, cell in enumerate(column) if isinstance(cell, str) and _MENTION.search(cell))
    edges = [-1, *sorted(marked), body.height]
    for before, i, after in zip(edges, edges[1:], edges[2:], strict=False):
        for values in amounts:
            if _is_sum(values[i], values[before + 1 : i]) or _is_sum(values[i], values[i + 1 : after]):
                raise _total_error(body, i)


def _may_hold_total(column: Sequence[Cell]) -> bool:
    """One search of all the text, which spares nearly every column a search of each cell."""
    try:
        text = " ".join(filter(None, cast(Sequence[str], column))).lower()
    except TypeError:
        text = " ".join([cell for cell in column if type(cell) is str]).lower() if str in map(type, column) else ""
    return any(stem in text for stem in _STEMS)


def _is_sum(value: float, group: FloatArray) -> bool:
    # Probabilities and other small figures add up by chance too often.
    return len(group) > 1 and abs(value) > 1 and abs(float(np.nansum(group)) - value) <= _ROUNDING * abs(value)


def _total_error(body: Grid, i: int) -> InputError:
    return InputError(
        f"{body.place(i)}: this is a total or an average, which would count twice. Leave it out, or rename it if it "
        "is an ordinary row."
    )
