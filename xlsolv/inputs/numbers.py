"""Numbers stored as text: decimal marks, digit groups, signs and units."""

import functools
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from xlsolv.arrays import FloatArray
from xlsolv.inputs.cells import Cell, DecimalMark, Unit

UNIT_EXPONENTS: dict[Unit, int] = {"decimal": 0, "pct": -2, "bp": -4}

_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\ ?(?:(?:[€$£]|EUR|USD|GBP|CHF)\ ?)?(?P<inner_sign>-?)
        (?P<digits>[0-9][0-9.,'\u2019\ ]*?|[.,][0-9]+)(?P<exponent>e[-+]?[0-9]{1,3})?
        \ ?(?:(?P<unit>%|pct|bps?)|[€$£]|EUR|USD|GBP|CHF)?(?P<trailing_sign>-?)""",
    re.VERBOSE | re.IGNORECASE,
)
_FORMS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(?:[,'\u2019 ]\d{3})+)(?:\.(\d*))?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:[.'\u2019 ]\d{3})+)(?:,(\d*))?"),
}
# The commonest numbers, which need no taking apart. Before three digits, a point may separate thousands.
_UNGROUPED = re.compile(r"-?(?:0|[1-9][0-9]*)(\.(?:[0-9]{1,2}|[0-9]{4,}))?")
# Eurostat follows a value with letters such as "e" (estimated) or "p" (provisional).
# Its "bp" is left to the grid, which can see whose table it is. Anywhere else that means basis points.
_EUROSTAT_FLAG = re.compile(r"(?<=\d) (?!bp$)[bdepu]{1,3}$")


class NumberText(NamedTuple):
    """The readings of a text under each decimal mark (``None`` where it breaks the form), and its unit."""

    point: float | None
    comma: float | None
    unit: Unit | None

    def candidates(self, mark: DecimalMark | None) -> list[float]:
        """The values the text can mean: two only for the likes of ``1.234`` when ``mark`` is unknown."""
        if self.point is None or self.comma is None or self.point == self.comma:
            return [value for value in (self.point, self.comma) if value is not None][:1]
        if mark is None:
            return [self.point, self.comma]
        return [self.point if mark == "point" else self.comma]


@functools.lru_cache(maxsize=1 << 16)
def number_text(text: str) -> NumberText | None:
    """Take a number written as text apart; ``None`` if it is no number."""
    if len(text) > 60:
        return None
    if plain := _UNGROUPED.fullmatch(text):
        return NumberText(float(text), None if plain[1] else float(text), None)
    text = _EUROSTAT_FLAG.sub("", text.replace("\u2212", "-").replace("\u2013", "-").removeprefix("'"))
    bracketed = text.startswith("(") and text.endswith(")")
    match = _NUMBER.fullmatch(text[1:-1] if bracketed else text)
    if match is None:
        return None
    sign = match["sign"] + match["inner_sign"] + match["trailing_sign"] + ("-" if bracketed else "")
    if len(sign) > 1:
        return None
    readings: list[float | None] = []
    for form in _FORMS.values():
        parts = form.fullmatch(match["digits"])
        whole = re.sub(r"\D", "", parts[1]) if parts else ""
        readings.append(float(f"{sign}{whole}.{parts[2] or 0}{match['exponent'] or ''}") if parts else None)
    if readings == [None, None]:
        return None
    unit: Unit | None = None if not match["unit"] else "bp" if match["unit"][0] in "bB" else "pct"
    return NumberText(readings[0], readings[1], unit)


def decimal_mark(cells: Iterable[Cell]) -> DecimalMark | None:
    """The decimal mark that the cells prove they use; ``None`` without proof, or with proof of both."""
    marks: set[DecimalMark] = set()
    for cell in cells:
        if isinstance(cell, str) and (number := number_text(cell)):
            if number.comma is None:
                marks.add("point")
            elif number.point is None:
                marks.add("comma")
    return marks.pop() if len(marks) == 1 else None


def plain_numbers(cells: Sequence[Cell], mark: DecimalMark | None) -> FloatArray | None:
    """A column of numbers and blanks (as NaN) in one sweep; ``None`` if any cell needs a closer look."""
    types = set(map(type, cells)) - {type(None)}
    if types <= {float, int}:
        return np.array(cells, dtype=np.float64)
    if types != {str}:
        return None
    text = "|".join([cell or "nan" for cell in cast(Sequence[str | None], cells)])
    if text.count("|") != len(cells) - 1 or text.count("nan") != cells.count(None):
        return None
    decimal = {"point": ".", "comma": ",", None: ""}[mark]
    if re.search(rf"[^-0-9|na{decimal}]", text):
        return None
    try:
        return np.array(text.replace(",", ".").split("|"), dtype=np.float64)
    except ValueError:
        return None


def shift_decimal(values: Any, places: int) -> Any:
    """``values * 10**places`` without binary noise, so that ``3.3%`` and ``0.033`` are the same number."""
    if not places:
        return values
    # A value of up to ten decimals is an exact integer over a power of ten, which divides with one rounding.
    digits = np.rint(np.clip(values, -1e5, 1e5) * 1e10)
    inexact = values / 10.0**-places if places < 0 else values * 10.0**places
    return np.where(digits / 1e10 == values, digits / 10.0 ** (10 - places), inexact)
