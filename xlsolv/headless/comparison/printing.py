"""A walk as lines of text, and the digits in which its figures are shown."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlsolv.headless.comparison.walk import Walk
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.number_formats import displayed, is_date_format

_MOST_DECIMALS = 10
_LONGEST_TEXT = 70


class Amounts(NamedTuple):
    """A headline that is a number in every step."""

    levels: Sequence[float]
    decimals: int
    unit: str
    """``%``, `` bp`` or nothing."""

    @property
    def effects(self) -> list[float]:
        return [after - before for before, after in itertools.pairwise(self.levels)]

    def texts(self) -> list[str]:
        """The start, each effect and the end. Effects are taken between rounded levels, so they add up in print."""
        shown = [round(level * (100 if self.unit == "%" else 1), self.decimals) for level in self.levels]
        first, last = (f"{level:.{self.decimals}f}{self.unit}" for level in (shown[0], shown[-1]))
        effects = (f"{b - a:+.{self.decimals}f}{self.unit}" if a != b else "0" for a, b in itertools.pairwise(shown))
        return [first, *effects, last]

    def number_format(self, *, signed: bool = False) -> str:
        unit = self.unit if self.unit in ("", "%") else f'"{self.unit}"'
        code = f"#,##0{'.' * bool(self.decimals)}{'0' * self.decimals}{unit}"
        return f'+{code};-{code};"-"' if signed else code


def amounts_of(walk: Walk, key: str) -> Amounts | None:
    """``None`` for text and dates. The cell's own decimals are raised until the largest effect shows two digits."""
    code, values = walk.headlines[key].number_format, walk.levels(key)
    levels = [value for value in values if isinstance(value, float)]
    if len(levels) < len(values) or is_date_format(code):
        return None
    unit = "%" if "%" in re.sub(r'"[^"]*"', "", code) else " bp" if "bp" in code else ""
    own = len(found[1]) if (found := re.search(r"\.(0+)", code)) else 0
    size = max(map(abs, levels))
    effect = max(map(abs, Amounts(levels, 0, unit).effects), default=0.0)
    largest = (effect if effect > 1e-9 * size else size) * (100 if unit == "%" else 1)
    needed = 1 - math.floor(math.log10(largest)) if largest else 0
    return Amounts(levels, min(max(own, needed), _MOST_DECIMALS), unit)


def states_of(walk: Walk, key: str) -> list[str]:
    """For a headline that cannot be added up: its start, what each step turns it into, if anything, and its end."""

    def text(value: Scalar) -> str:
        if isinstance(value, float):
            return displayed(value, walk.headlines[key].number_format.replace("#,#", "#"), walk.date1904)
        return str(value).upper() if isinstance(value, bool) else str(value or "empty")

    texts = list(map(text, walk.levels(key)))
    return [texts[0], *(f"becomes {b}" if a != b else "-" for a, b in itertools.pairwise(texts)), texts[-1]]


def row_labels(walk: Walk) -> list[str]:
    return [walk.old, *(f"{number}. {step.name}" for number, step in enumerate(walk.steps, 1)), walk.new]


def lines(walk: Walk) -> Iterator[str]:
    labels = row_labels(walk)
    width = max(map(len, labels))
    for key, headline in walk.headlines.items():
        texts = amounts.texts() if (amounts := amounts_of(walk, key)) else states_of(walk, key)
        yield from ("", headline.label)
        yield from (f"  {label:<{width}}  {text:>12}" for label, text in zip(labels, texts, strict=True))
    yield from ("", "What changed" if walk.steps else "Nothing differs between the two workbooks.")
    for label, step in zip(labels[1:-1], walk.steps, strict=True):
        yield f"  {label}"
        yield from (f"       {remark}" for remark in step.remarks)
        for what, before, after in step.changes:
            yield f"       {what}: {_cut(before)} -> {_cut(after)}" if before or after else f"       {what}"
    if walk.steps and walk.unchanged:
        yield f"  Unchanged: {', '.join(walk.unchanged)}"
    yield from (f"warning: {warning}" for warning in walk.warnings)


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 3]}..."
