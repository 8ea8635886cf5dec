"""What the tables of assets and of liabilities share: columns of equal length, and errors that name a line."""

import functools
import itertools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlsolv.arrays import BoolArray, IntArray
from xlsolv.errors import InputError

TextArray = NDArray[np.object_]
"""Text, with ``None`` for a blank."""
_POINTS = re.compile(r"(?<!\d)[.,]|[.,](?!\d)")


@dataclass(frozen=True, eq=False)
class Lines:
    """A table with a line for each holding or cash flow."""

    place: Callable[[int], str] = field(kw_only=True, repr=False, default=lambda index: f"line {index + 1}")
    """Where the user finds a line."""

    def refuse(self, faulty: BoolArray, message: str | Callable[[int], str]) -> None:
        """Raise an error that names the first faulty line, if there is one."""
        if not faulty.any():
            return
        index, others = int(faulty.argmax()), int(faulty.sum()) - 1
        text = message if isinstance(message, str) else message(index)
        count = f" The same holds for {others:,} more line{'s' * (others > 1)}." if others else ""
        raise InputError(f"{self.place(index)}: {text}{count}")


def column(values: ArrayLike | None, length: int, blank: Any, dtype: Any = object) -> NDArray[Any]:
    """A column of ``length`` lines from a list, from one value for all lines, or from nothing."""
    array = np.asarray(blank if values is None else values, dtype=dtype)
    if array.shape not in ((), (length,)):
        raise InputError(f"a column has {array.size:,} entries where the table has {length:,} lines. Make them equal.")
    return np.broadcast_to(array, (length,))


def compact(texts: TextArray) -> TextArray:
    """A column that holds one text throughout, such as a blank, in the form that is searched in no time."""
    if texts.strides == (0,) or len(texts) < 2 or texts[0] != texts[-1]:
        return texts
    return np.broadcast_to(texts[:1].copy(), texts.shape) if texts.tolist().count(texts[0]) == len(texts) else texts


def among(texts: TextArray, choices: Iterable[object]) -> BoolArray:
    """Which texts are one of ``choices``."""
    if texts.strides == (0,):  # One value stands for the whole column.
        return np.full(len(texts), len(texts) > 0 and texts[0] in set(choices))
    return np.fromiter(map(set(choices).__contains__, texts.tolist()), dtype=bool, count=len(texts))


def is_blank(values: NDArray[Any]) -> BoolArray:
    """Which entries of a column of text or of numbers are blank."""
    if values.dtype != object:
        return np.asarray(np.isnan(values))
    return among(values, [None]) if values.strides == (0,) else np.equal(values, np.array(None))


def group_numbers(keys: Iterable[Any]) -> tuple[IntArray, IntArray]:
    """The group of each line, numbered by first appearance, and the first line of each group."""
    first_lines: dict[Any, int] = {}
    firsts = np.fromiter(map(first_lines.setdefault, keys, itertools.count()), dtype=np.int64)
    is_first = firsts == np.arange(len(firsts))
    return (np.cumsum(is_first, dtype=np.int64) - 1)[firsts], np.flatnonzero(is_first)


@functools.lru_cache(maxsize=2**16)
def single_name(issuer: str) -> str:
    """An issuer without the case, spacing and points that would split one name in two, as in SpA and S.p.A."""
    if "." in issuer or "," in issuer:
        issuer = _POINTS.sub("", issuer) or issuer
    return " ".join(issuer.casefold().split())
