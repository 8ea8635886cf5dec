"""What every kind of range has in common, and the fields and records of a table."""

import copy
import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import NDArray

from xlsolv.errors import InputError
from xlsolv.inputs.cells import Cell, Reading
from xlsolv.inputs.grid import Grid
from xlsolv.inputs.kinds import Kind


class HeaderOnlyError(InputError):
    """A table has its header and nothing else. An optional one then counts as omitted."""


class RangeKind:
    """How a whole range, or the file that it names, is read."""

    takes_column = False
    """Whether the option ``column`` applies to it even where it is not a call's first range."""
    first_given = False
    """Whether options for a call's first range, such as unit, pass to the next range if this one is omitted."""

    _alternative: "tuple[tuple[str, ...], RangeKind] | None" = None

    def unless(self, arguments: tuple[str, ...], other: "RangeKind") -> Self:
        """This kind, except in a call that gives any of ``arguments``: there the range is read as ``other``."""
        switched = copy.copy(self)
        switched._alternative = arguments, other
        return switched

    def in_call(self, is_given: Callable[[str], bool]) -> "RangeKind":
        """The kind that applies in a call, of which ``is_given`` tells whether it has an argument."""
        return self._alternative[1] if self._alternative and any(map(is_given, self._alternative[0])) else self

    def read(self, value: Any, argument: str, reading: Reading) -> Any:
        raise NotImplementedError

    def as_columns(self, file: str, reading: Reading) -> Mapping[str, Sequence[Cell]] | None:
        """A file as a template's table should hold it, for a kind whose files a general reader would get wrong."""
        return None

    def describe(self) -> str:
        """What the range should hold, for the reference."""
        raise NotImplementedError


@dataclass(frozen=True)
class Field:
    """A column of a table, or a row of a table of parameters.

    One that is not ``required`` may be absent or have blanks. These take ``default``; without a default, an
    absent field stays absent and a blank is NaN (numbers), NaT (dates) or ``None``.
    """

    name: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    required: bool = True
    default: Any = None
    unique: bool = False
    follows_title: bool = True
    """Whether a unit in the table's title applies, as it does to rates but not to their weights."""
    false_friends: tuple[str, ...] = ()
    """Words that make a header another quantity, beside those that :mod:`xlsolv.inputs.vocabulary` knows."""

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, *self.aliases


@dataclass(frozen=True)
class Records:
    """A clean table: an array for each column, in the user's row order."""

    columns: Mapping[str, NDArray[Any]]
    source: Grid = dataclasses.field(compare=False, repr=False)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __len__(self) -> int:
        return self.source.height

    def get(self, name: str) -> NDArray[Any] | None:
        return self.columns.get(name)

    def place(self, index: int) -> str:
        """Where the user finds record ``index``: ``'quotes, row 5'``."""
        return self.source.place(int(index))

    def error(self, index: int, message: str) -> InputError:
        """An error that names the argument and the row of record ``index``."""
        return InputError(f"{self.place(index)}: {message}")
