"""A worksheet function, as read from the typed Python function that declares it."""

import inspect
import re
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

from xlsolv.functions.docstrings import Entry, read_docstring
from xlsolv.functions.labels import COMMON_COLUMNS, Label
from xlsolv.inputs import DATE, FLAG, NUMBER, TEXT, Choice, Integer, Kind, RangeKind
from xlsolv.results import Result

DEFAULT_SEED = 1
WIZARD_HELP_LENGTH = 255

Example: TypeAlias = Sequence[Any] | Callable[[Path], Sequence[Any]]
_PLAIN_KINDS: dict[Any, Kind] = {float: NUMBER, int: Integer(), bool: FLAG, str: TEXT}


@dataclass(frozen=True)
class Parameter:
    """An argument or an option."""

    name: str
    kind: Kind | RangeKind
    help: str
    optional: bool = True
    default: Any = None


@typing.dataclass_transform(frozen_default=True)
class Group:
    """Arguments or options that several functions share. A subclass is a frozen dataclass with a field for each.

    Its docstring describes them in a section ``Parameters``. In a worksheet function, a parameter of this type stands
    for all the fields in their order, and receives their values. A subclass may add fields or change defaults.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)


# Options that the registry handles itself: the first group for every function that has options.
READING_OPTIONS = (
    Parameter(
        "unit",
        Choice(("decimal", "pct", "bp"), {"%": "pct", "percent": "pct", "bps": "bp"}),
        "Unit of the rates in the first range, where its headers state none.",
    ),
    Parameter(
        "decimal",
        Choice(("point", "comma"), {".": "point", ",": "comma", "dot": "point"}),
        "Decimal mark of numbers stored as text, where 1.234 could mean either.",
    ),
    Parameter(
        "dates",
        Choice(("dmy", "mdy")),
        "Order of day and month in dates stored as text, where 03/04/2025 could mean either.",
    ),
    Parameter("column", TEXT, "Which series to take from a history that has several; applies to the first range."),
    Parameter("encoding", TEXT, "Encoding of a text file that is neither Unicode nor Windows-1252, such as cp1250."),
    Parameter("since", DATE, "Leave out the rows of the first range that are dated before this day."),
    Parameter("until", DATE, "Leave out the rows of the first range that are dated after this day."),
    Parameter("on", DATE, "Take one day of the first range: a history of curves becomes that day's quotes."),
)
RUN_OPTION = Parameter(
    "run",
    Choice(("background", "now")),
    "With now, a long calculation starts at once, and Excel waits for it.",
    default="background",
)
_WARNING = Entry("Warnings about the inputs or the result; empty if there are none.", Label.parse("Warnings; text"))
_OPTIONS_HELP = 'Settings, as two columns of names and values or as text such as "name=value; name=value".'


@dataclass(frozen=True)
class WorksheetFunction:
    """Everything that the wrappers, the wizard, the reference and a call need to know about a function."""

    name: str
    compute: Callable[..., Result]
    category: str
    help: str
    """One sentence, for Excel's function wizard."""
    description: str
    inputs: tuple[Parameter, ...]
    """The arguments other than ``output`` and ``options``."""
    trailing: tuple[str, ...]
    """The inputs that stand after ``options``."""
    own_options: tuple[Parameter, ...]
    tables: Mapping[str, str]
    """Name and description of each table."""
    summary: Mapping[str, str]
    """Name and description of each row of the summary, in order."""
    labels: Mapping[str, Label]
    """How to show each row of the summary to a reader."""
    column_labels: Mapping[str, Label]
    """The same by ``column``, or by ``table.column`` where the tables differ."""
    groups: Mapping[str, type[Group] | None]
    """Each parameter of ``compute``, with its group if it stands for one."""
    default_output: str
    heavy: bool | Callable[[Mapping[str, Any]], bool]
    volatile: bool
    example: Example
    warm_up: tuple[Mapping[str, Any], ...]
    """Arguments by name, with which the example reaches kernels that it otherwise leaves uncompiled."""

    @cached_property
    def options(self) -> tuple[Parameter, ...]:
        """Every option. A function with no range, no option of its own and nothing heavy has none."""
        takes_range = any(isinstance(parameter.kind, RangeKind) for parameter in self.inputs)
        if not (self.own_options or self.heavy or takes_range):
            return ()
        # A function's own option wins, so that a reading option added later breaks no pack.
        own = {option.name for option in self.own_options}
        reading = tuple(option for option in READING_OPTIONS if option.name not in own)
        return self.own_options + ((RUN_OPTION,) if self.heavy else ()) + reading

    @property
    def outputs(self) -> tuple[str, ...]:
        return *self.tables, "summary", *self.summary

    @cached_property
    def output_argument(self) -> Parameter:
        choices = ", ".join([*self.tables, "summary"])
        text = f"What to return (default {self.default_output}): a name from the summary, or {choices}."
        return Parameter("output", Choice(self.outputs), text[:WIZARD_HELP_LENGTH], default=self.default_output)

    @cached_property
    def arguments(self) -> tuple[Parameter, ...]:
        """The arguments as typed in a cell."""
        options = [Parameter("options", TEXT, _OPTIONS_HELP)] if self.options else []
        leading = len(self.inputs) - len(self.trailing)
        return *self.inputs[:leading], self.output_argument, *options, *self.inputs[leading:]

    @property
    def signature(self) -> str:
        """As in ``SW_CURVE(quotes, ufr, [cra], [va], [output], [options])``."""
        return f"{self.name}({', '.join(f'[{a.name}]' if a.optional else a.name for a in self.arguments)})"

    def column_label(self, table: str, column: str) -> Label | None:
        """How to show a column. One that is not declared takes the label of the summary's row of that name, if any."""
        known = self.column_labels
        return known.get(f"{table}.{column}") or known.get(column) or known.get(f"{table}.*") or self.labels.get(column)

    def keywords(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """What ``compute`` takes, from the values of the arguments and options."""
        return {
            name: group(**{f.name: values[f.name.rstrip("_")] for f in fields(group)})
            if group
            else values[name.rstrip("_")]
            for name, group in self.groups.items()
        }

    def example_arguments(self, scratch_folder: Path) -> Sequence[Any]:
        """Cells for a working call. An example that needs a file writes it into ``scratch_folder``."""
        return self.example(scratch_folder) if callable(self.example) else self.example


def worksheet_function(
    *,
    category: str,
    example: Example,
    default: str | None = None,
    heavy: bool | Callable[[Mapping[str, Any]], bool] = False,
    volatile: bool = False,
    trailing: tuple[str, ...] = (),
    warm_up: tuple[str | Mapping[str, Any], ...] = (),
    shared: Mapping[str, str] | None = None,
) -> Callable[[Callable[..., Result]], WorksheetFunction]:
    """Declare a worksheet function, named as the Python function in capitals.

    Positional parameters are the arguments and keyword-only ones the options; annotations give their kinds.
    The docstring's first paragraph is the wizard's help. Its sections ``Parameters``, ``Tables`` and ``Summary``
    list ``name: description``, and so fix the outputs and the order of the summary, which ends with ``warning``.
    A row of ``Summary`` or ``Columns`` may read ``name [Label; format]: description``, for sheets that show it.

    What several functions have in common is declared once. A parameter whose type is a :class:`Group` stands for
    that group's fields. A line ``{name}`` of the docstring stands for the rows of ``shared[name]``.

    ``default`` is the default output (else the first table, else the summary). ``heavy`` may be a test of the
    cleaned arguments and options. A ``volatile`` function, such as one that writes a file, is never memoised.
    ``trailing`` names the last arguments, to stand after ``options``: the only place for one added later.
    The installer compiles kernels by running the example, and again with each item of ``warm_up``: a text as its
    options, or arguments by name.
    """

    def declare(function: Callable[..., Result]) -> WorksheetFunction:
        name = function.__name__.upper()
        paragraphs, sections = read_docstring(function, shared)
        hints = typing.get_type_hints(function, include_extras=True)
        inputs: list[Parameter] = []
        options: list[Parameter] = []
        groups: dict[str, type[Group] | None] = {}
        for parameter in inspect.signature(function).parameters.values():
            hint = hints[parameter.name]
            group = groups[parameter.name] = hint if inspect.isclass(hint) and issubclass(hint, Group) else None
            default_value = MISSING if parameter.default is parameter.empty else parameter.default
            members = _members(group, default_value) if group else [(parameter.name, hint, default_value)]
            helps = _group_helps(group) | sections["Parameters"] if group else sections["Parameters"]
            (options if parameter.kind is parameter.KEYWORD_ONLY else inputs).extend(
                _parameter(name, *member, helps) for member in members
            )
        summary = sections["Summary"]
        summary.setdefault("warning", _WARNING)
        tables = {table: entry.text for table, entry in sections["Tables"].items()}
        declaration = WorksheetFunction(
            name=name,
            compute=function,
            category=category,
            help=" ".join(paragraphs[0].split()),
            description="\n\n".join(paragraphs[1:]),
            inputs=tuple(inputs),
            trailing=trailing,
            own_options=tuple(options),
            tables=tables,
            summary={figure: entry.text for figure, entry in summary.items()},
            labels=_labels(summary),
            column_labels={**COMMON_COLUMNS, **_labels(sections["Columns"])},
            groups=groups,
            default_output=default or next(iter(tables), "summary"),
            heavy=heavy,
            volatile=volatile,
            example=example,
            warm_up=tuple({"options": item} if isinstance(item, str) else item for item in warm_up),
        )
        _check(declaration)
        return declaration

    return declare


def _members(group: type[Group], defaults: Any) -> list[tuple[str, Any, Any]]:
    """Name, annotation and default of each field. An instance of the group supplies the defaults."""
    hints = typing.get_type_hints(group, include_extras=True)
    return [(field.name, hints[field.name], getattr(defaults, field.name, field.default)) for field in fields(group)]


def _group_helps(group: type[Group]) -> dict[str, Entry]:
    described = (read_docstring(base)[1]["Parameters"] for base in reversed(group.__mro__) if issubclass(base, Group))
    return {name: entry for entries in described for name, entry in entries.items()}


def _parameter(function_name: str, python_name: str, hint: Any, default: Any, helps: Mapping[str, Entry]) -> Parameter:
    # A trailing underscore lets a parameter be called lambda.
    name, optional = python_name.rstrip("_"), default is not MISSING
    if name not in helps:
        raise TypeError(f"{function_name}: the docstring does not describe '{name}'.")
    return Parameter(name, _kind_of(hint), helps[name].text, optional, default if optional else None)


def _labels(entries: Mapping[str, Entry]) -> dict[str, Label]:
    return {name: entry.label for name, entry in entries.items() if entry.label}


def _kind_of(hint: Any) -> Kind | RangeKind:
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        return next(part for part in reversed(parts) if isinstance(part, Kind | RangeKind))
    if origin is Literal:
        return Choice(parts)
    if origin in (typing.Union, types.UnionType):
        (inner,) = (part for part in parts if part is not type(None))
        return _kind_of(inner)
    if hint not in _PLAIN_KINDS:
        raise TypeError(f"{hint} has no kind of cell. Annotate it with one from xlsolv.inputs.")
    return _PLAIN_KINDS[hint]


def _check(function: WorksheetFunction) -> None:
    """Faults of a declaration that would otherwise show only in Excel."""
    added = [RUN_OPTION] if function.heavy else []
    names = [parameter.name for parameter in (*function.arguments, *function.own_options, *added)]
    faults = {
        "it needs a docstring": not function.help,
        "its name looks like a cell address": re.fullmatch(r"[A-Z]{1,3}\d+|R\d*C\d*", function.name),
        "an argument or option is named twice, or like one that the registry adds": len(set(names)) < len(names),
        "an output is named twice": len(set(function.outputs)) < len(function.outputs),
        "its default is not one of its outputs": function.default_output not in function.outputs,
        "its trailing arguments are not its last": function.trailing
        and function.trailing != tuple(a.name for a in function.inputs[-len(function.trailing) :]),
        "an option has no default": not all(option.optional for option in function.own_options),
        "the wizard cuts help at 255 characters": any(
            len(text) > WIZARD_HELP_LENGTH for text in (function.help, *(a.help for a in function.inputs))
        ),
    }
    for fault in (fault for fault, found in faults.items() if found):
        raise TypeError(f"{function.name}: {fault}.")
