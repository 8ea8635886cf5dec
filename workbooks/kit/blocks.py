"""What a builder describes: inputs, columns, figures and checks."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from xlsolv.functions.registry import find

from .style import GENERAL

Content: TypeAlias = float | bool | str | dt.date | None
"""A value or, if it is text that begins with ``=``, a formula."""


@dataclass(frozen=True)
class Between:
    """Validates a number or a date, the bounds included."""

    low: float | dt.date
    high: float | dt.date
    whole: bool = False

    def rule(self) -> dict[str, Any]:
        if isinstance(self.low, dt.date):
            kind, wanted = "date", f"a date from {self.low} to {self.high}"
        else:
            kind = "integer" if self.whole else "decimal"
            wanted = f"a {'whole ' * self.whole}number from {self.low:,.12g} to {self.high:,.12g}"
            wanted += ". Type a percentage with its % sign" * (isinstance(self.high, int | float) and self.high <= 1)
        bounds = {"criteria": "between", "minimum": self.low, "maximum": self.high}
        return {"validate": kind, **bounds, "error_message": f"Enter {wanted}."}


class OneOf:
    """Validates by a drop-down list."""

    def __init__(self, *choices: str | float) -> None:
        self.choices = [str(choice).upper() if isinstance(choice, bool) else str(choice) for choice in choices]

    def rule(self) -> dict[str, Any]:
        return {"validate": "list", "source": self.choices, "error_message": "Choose a value from the list."}


@dataclass(frozen=True)
class Input:
    """One input cell, under the defined name ``name``. A formula as its value is a link that can be typed over."""

    name: str
    label: str
    value: Content
    format: str = GENERAL
    valid: Between | OneOf | None = None
    note: str = ""


@dataclass(frozen=True)
class Column:
    """A column of an input table. Functions read its ``header``; a ``label`` for the reader goes in the row above."""

    header: str
    format: str = GENERAL
    valid: Between | OneOf | None = None
    label: str = ""


@dataclass(frozen=True)
class Figure:
    """One calculated cell. ``xlsolv run`` prints a ``headline`` under its label. A ``total`` stands out in a list."""

    label: str
    formula: Content
    format: str = GENERAL
    name: str | None = None
    headline: bool = False
    note: Content = None
    total: bool = False

    @classmethod
    def declared(cls, function: str, row: str, summary: "Block | str", **more: Any) -> "Figure":
        """A row of a function's ``summary``, under the label and in the format that the function declares."""
        label = find(function).labels[row]
        return cls(label.text, f'=VLOOKUP("{row}",{summary},2,FALSE)', label.format, **more)


@dataclass(frozen=True)
class Check:
    """A formula that should be TRUE, and gives "n/a" where it does not apply. ``xlsolv run`` warns if it is FALSE."""

    label: str
    condition: str
    note: Content = None
    name: str = ""
    """Gives ``check_NAME`` in place of the next number, so that a new check leaves the released numbers alone."""


@dataclass(frozen=True)
class Block:
    """A named range. In a formula it reads as its name, and ``block["spot"]`` as the name of one column's data."""

    name: str
    names: dict[str, str] = field(repr=False)
    """The workbook's defined names, to which columns are added when first asked for."""
    headers: Sequence[str] = ()
    """Known in advance for all but a result."""
    has_header: bool = True
    formula: str | None = None
    """What the name stands for, if it is to be defined only once something uses it."""

    def __str__(self) -> str:
        if self.formula:
            self.names[self.name] = self.formula
        return self.name

    def __getitem__(self, column: str | int) -> str:
        """A column by its header, or by its number from 1."""
        if isinstance(column, str) and not self.headers:
            number = f'MATCH("{column}",INDEX({self},1,0),0)'
        else:
            number = str(column if isinstance(column, int) else self.headers.index(column) + 1)
        name = f"{self}.{identifier(str(column))}"
        self.names[name] = f"=INDEX({self},{1 + self.has_header},{number}):INDEX({self},ROWS({self}),{number})"
        return name


def is_figure(content: Content) -> bool:
    """A sample value of zero or blank misleads nobody, and a link is no value."""
    return bool(content) and not is_link(content)


def is_link(content: Content) -> bool:
    return isinstance(content, str) and content.startswith("=")


def identifier(text: str) -> str:
    return "_".join(re.findall(r"[a-z0-9]+", text.lower()))
