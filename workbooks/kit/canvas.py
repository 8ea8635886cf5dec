"""The cells, names and rules of a sheet, as they are collected before anything is written."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from xlsolv.headless.addresses import Area, Position, address, qualified

from .blocks import Content
from .style import Style

_NAME = re.compile(r"(?![A-Z]{1,3}\d+$|R\d*(C\d*)?$|C\d*$)[A-Z_][\w.]*", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    content: Content
    style: Style
    fits: bool = True
    """Whether its column is widened to show it."""
    literal: bool = False
    """Text that is no formula, whatever it begins with."""
    link: str | None = None


@dataclass(frozen=True)
class Spill:
    position: Position
    formats: Mapping[str, str] | str
    header: bool
    code: Sequence[str] = ()
    """The headers of the columns that hold names for formulas; ``"*"`` if the whole table is for formulas."""


@dataclass(frozen=True)
class Held:
    """What an input holds in the template: one value, or a table's rows from its header on."""

    label: str
    link: str
    value: Content = None
    rows: Sequence[Sequence[Content]] | None = None
    grows: bool = False


@dataclass
class Names:
    """The defined names of a workbook."""

    formulas: dict[str, str] = field(default_factory=dict)
    inputs: list[tuple[str, str, str]] = field(default_factory=list)
    """Name, sheet and description of each input."""
    samples: dict[str, Held] = field(default_factory=dict)
    members: dict[str, list[str]] = field(default_factory=dict)
    """The inputs in each range of names and values."""

    def define(self, name: str, formula: str) -> None:
        if not _NAME.fullmatch(name) or name.lower() in map(str.lower, self.formulas):
            raise ValueError(f"the name '{name}' is used twice, or Excel does not allow it (as with a cell address)")
        self.formulas[name] = formula

    def numbered(self, prefix: str) -> str:
        return f"{prefix}{1 + sum(name.removeprefix(prefix).isdigit() for name in self.formulas)}"


@dataclass
class Canvas:
    name: str
    entries: dict[Position, Entry] = field(default_factory=dict)
    spills: list[Spill] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    tables: dict[str, Area] = field(default_factory=dict)
    validations: list[tuple[Area, dict[str, Any]]] = field(default_factory=list)
    conditions: list[tuple[Area, dict[str, Any], Style]] = field(default_factory=list)
    row_points: dict[int, float] = field(default_factory=dict)
    widths: dict[int, float] = field(default_factory=dict)
    status_tables: list[tuple[Position, int]] = field(default_factory=list)
    """Where the status of the inputs goes once their groups are known, and the span of its columns."""

    def put(self, position: Position, entry: Entry) -> None:
        if position in self.entries:
            raise ValueError(f"{qualified(self.name, address(position))} is used by two blocks")
        self.entries[position] = entry

    def put_across(self, position: Position, span: int, entry: Entry) -> None:
        """An entry, and its style in the cells that it runs on into."""
        self.put(position, Entry(entry.content, entry.style, entry.fits and span == 1, entry.literal))
        for offset in range(1, span):
            self.put((position[0], position[1] + offset), Entry(None, entry.style, fits=False))

    def link(self, position: Position) -> str:
        return f"internal:{qualified(self.name, address(position))}"

    def reference(self, area: Area) -> str:
        return qualified(self.name, area.text(absolute=True))
