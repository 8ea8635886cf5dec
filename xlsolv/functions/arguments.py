"""From the cells of a call to the typed arguments of its function."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from xlsolv.errors import InputError, suggest
from xlsolv.functions.declaration import READING_OPTIONS, Parameter, WorksheetFunction
from xlsolv.functions.read_ranges import read_range
from xlsolv.functions.registry import find
from xlsolv.inputs import Cell, Field, RangeKind, Reading
from xlsolv.inputs.cells import as_rows, quoted, tidy
from xlsolv.inputs.files import fingerprint
from xlsolv.inputs.headers import plain_name
from xlsolv.inputs.parameters import Setting, parse_setting, read_settings
from xlsolv.inputs.records import HeaderOnlyError
from xlsolv.runs.keys import code_version, digest
from xlsolv.runs.request import Request


@dataclass(frozen=True)
class Call:
    """A call whose cells have been read and found valid."""

    function: WorksheetFunction
    values: Mapping[str, Any]
    """The cleaned arguments and options, defaults included."""
    output: str
    run_now: bool
    cells: Sequence[Any] = field(repr=False)
    reading: Reading = field(repr=False)

    @property
    def heavy(self) -> bool:
        heavy = self.function.heavy
        return heavy(self.values) if callable(heavy) else heavy

    @cached_property
    def key(self) -> str:
        """Identifies the result: a hash of the function, its cleaned inputs and the code. Not of ``output``."""
        return digest(self.function.name, code_version(self.function.compute.__module__), self.values)

    def request(self) -> Request:
        """The call as plain data, from which another process, or a later audit, can make it again."""
        arguments = {
            argument.name: [[None if cell is None else tidy(cell) for cell in row] for row in as_rows(cells)]
            for argument, cells in zip(self.function.arguments, self.cells, strict=False)
            if argument.name != "output" and cells is not None
        }
        files = {str(path): fingerprint(path) for path in self.reading.files}
        folder = str((self.reading.folder or Path.cwd()).absolute()) if files else None
        return Request(self.function.name, arguments, folder, self.reading.date1904, files)


def prepare(name: str, cells: Sequence[Any], *, folder: Path | None = None, date1904: bool = False) -> Call:
    """Read the cells of a call. ``None`` is an omitted argument; ``folder`` and ``date1904`` are the workbook's."""
    function = find(name)
    try:
        return _prepare(function, cells, Reading(folder, date1904))
    except InputError as error:
        raise InputError(f"{function.name}: {error}") from None


def prepare_request(request: Request) -> Call:
    """The call that a stored request describes."""
    cells = [request.arguments.get(argument.name) for argument in find(request.function).arguments]
    folder = Path(request.folder) if request.folder else None
    return prepare(request.function, cells, folder=folder, date1904=request.date1904)


def _prepare(function: WorksheetFunction, cells: Sequence[Any], reading: Reading) -> Call:
    if len(cells) > len(function.arguments):
        raise InputError(f"{len(cells)} arguments are too many. Write {function.signature}.")
    given = {argument.name: value for argument, value in zip(function.arguments, cells, strict=False)}
    output, options = given.get("output"), given.get("options")
    values = {option.name: option.default for option in function.own_options}
    run_now = False
    if options is not None:
        chosen, reading = _read_options(function, options, reading)
        run_now = chosen.pop("run", None) == "now"
        values |= chosen
    later_reading = reading.for_other_ranges()
    range_reading = reading

    def is_given(name: str) -> bool:
        """Whether a later range holds data, which only reading it can tell."""
        later = next(parameter for parameter in function.inputs if parameter.name == name)
        if name not in values and isinstance(later.kind, RangeKind):
            values[name] = _read_range(later, later.kind, given.get(name), later_reading)
        return values[name] is not None

    for parameter in (parameter for parameter in function.inputs if parameter.name not in values):
        value = given.get(parameter.name)
        if isinstance(parameter.kind, RangeKind):
            if parameter.kind.takes_column:
                range_reading = replace(range_reading, column=reading.column)
            values[parameter.name] = _read_range(parameter, parameter.kind.in_call(is_given), value, range_reading)
            if value is not None or not parameter.kind.first_given:
                range_reading = later_reading
        else:
            values[parameter.name] = _read_cell(parameter, value, later_reading)
    if output is not None:
        output = _read_cell(function.output_argument, output, later_reading)
    return Call(function, values, output or function.default_output, run_now, cells, reading)


def _read_options(function: WorksheetFunction, cells: Any, reading: Reading) -> tuple[dict[str, Any], Reading]:
    known = {plain_name(option.name): option for option in function.options}
    settings: dict[str, Setting] = {}
    for setting in read_settings(cells, "options", reading, set(known)):
        if (option := known.get(plain_name(setting.name))) is None:
            choices = suggest(plain_name(setting.name), (option.name for option in function.options))
            raise InputError(f"{setting.place}: {quoted(setting.name)} is not an option. {choices}")
        if setting.value is not None:
            settings[option.name] = setting
    given = [option for option in READING_OPTIONS if option.name in settings and known[option.name] is option]
    notation = {option.name: _read_option(option, settings.pop(option.name)) for option in given}
    marks = {name: value for name, value in notation.items() if name in ("decimal", "dates")}
    if marks:
        settings = {name: s._replace(reading=replace(s.reading, **marks)) for name, s in settings.items()}
    chosen = {name: _read_option(known[plain_name(name)], setting) for name, setting in settings.items()}
    return chosen, replace(reading, **notation) if notation else reading


def _read_option(option: Parameter, setting: Setting) -> Any:
    if isinstance(option.kind, RangeKind):
        return option.kind.read(setting.value, f"options ({option.name})", setting.reading)
    return parse_setting(setting, Field(option.name, option.kind))


def _read_range(parameter: Parameter, kind: RangeKind, value: Any, reading: Reading) -> Any:
    if value is None and not parameter.optional:
        raise InputError(f"{parameter.name} is missing. Give {kind.describe()}.")
    # A template may point at an optional table that the user has left empty.
    if parameter.optional and all(tidy(cell) is None for row in as_rows(value) for cell in row):
        return parameter.default
    try:
        return read_range(kind, value, parameter.name, reading)
    except HeaderOnlyError:
        if not parameter.optional:
            raise
    return parameter.default


def _read_cell(parameter: Parameter, value: Any, reading: Reading) -> Any:
    assert not isinstance(parameter.kind, RangeKind)
    try:
        cell = value if type(value) is float and value == value else _only_cell(value)
        if cell is None and parameter.optional:
            return parameter.default
        return parameter.kind.parse(cell, reading)
    except InputError as error:
        raise InputError(f"{parameter.name}: {error}") from None


def _only_cell(value: Any) -> Cell:
    if value is None:
        return None
    cells = [cell for row in as_rows(value) for cell in row]
    if len(cells) > 1:
        raise InputError(f"this takes one value, but the range has {len(cells)} cells. Select one cell.")
    if cells and isinstance(cells[0], float) and cells[0] != cells[0]:
        raise InputError("the value is NaN. Pass a number, or None to leave the argument out.")
    return tidy(cells[0]) if cells else None
