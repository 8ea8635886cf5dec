"""Calls of xlsolv's worksheet functions from formulas."""

import datetime as dt
import difflib
import functools
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xlsolv.errors import InputError, XlsolvError
from xlsolv.functions import calls, registry
from xlsolv.functions.arguments import Call, prepare
from xlsolv.functions.read_ranges import Digests, read_range, unchanging
from xlsolv.headless.engine.catalogue import BUILTINS, FORMS
from xlsolv.headless.engine.pace import Pace
from xlsolv.headless.engine.values import Fault, UnsupportedError, Value, items
from xlsolv.headless.files.sheet import Scalar
from xlsolv.inputs import RangeKind, Reading
from xlsolv.inputs.dates import to_serial
from xlsolv.inputs.files import fingerprint
from xlsolv.results import Result
from xlsolv.results import Value as ResultValue
from xlsolv.runs.store import RunStore

PAST_A_LIMIT = re.compile(r"past the limit|whole number \([^)]*at most")
"""How the messages of the worksheet functions say that an input is too large."""
_NARROWS_A_TABLE = re.compile(r"\b(?:column|since|until|on)\b", re.IGNORECASE)
_UNKNOWN: Value = Fault("#N/A", "the argument is not calculated yet.")
_LARGE_RANGE = 500
_MOST_PREPARED = 32


@dataclass
class _Read:
    cells: object
    """Held so that the ids of its lists, which are in the key, stay their own."""
    value: Any
    """The call or the table that the cells make, or why they make none."""
    result: Result | None = None


class Caller:
    """Makes the calls of one workbook, and keeps what they had to say."""

    def __init__(self, folder: Path | None, date1904: bool, pace: Pace, *, holds_back: bool = False) -> None:
        self.holds_back, self.held_back = holds_back, False
        """Whether long calculations are only checked and not started, and whether one was met."""
        self.warnings: dict[str, str] = {}
        """Each doubt, with the first cell that raised it."""
        self.files: dict[Path, str] = {}
        """Each file or folder that was read, with its fingerprint at that time."""
        self.runs: dict[str, tuple[str, str]] = {}
        """The key of each long calculation, with its function and the first cell that asked for it."""
        self.pace = pace
        self.dates: set[float] = set()
        """The serial numbers among the results of the latest call that are dates."""
        self._folder, self._date1904 = folder, date1904
        self._digests: Digests = {}
        self._failed: dict[str, XlsolvError] = {}
        self._prepared: dict[Hashable, _Read] = {}

    def call(self, name: str, readers: Sequence[functools.partial[Value]], place: str) -> Value:
        if name not in registry.functions():
            near = nearest_function(name, built_in=True)
            raise UnsupportedError(
                f"{name} is neither a function of xlsolv nor one that it can calculate without Excel. "
                + (f"Did you mean {near}?" if near else "Write the formula another way, or run the workbook in Excel.")
            )
        try:
            arguments = [read() for read in readers]
        except UnsupportedError:
            if self.held_back and (message := self._look_ahead(name, readers)):
                return Fault("#VALUE!", message, ours=True)
            raise
        try:
            return self._cells(name, arguments, place)
        except XlsolvError as error:
            errors = (item for argument in arguments for item in items(argument) if isinstance(item, Fault))
            cause = next((item for item in errors if item.ours), None)
            if cause is not None:
                return Fault(error.excel_error, cause.message, cause.origin, ours=True)
            return Fault(error.excel_error, str(error), ours=True)

    def _cells(self, name: str, arguments: list[Value], place: str) -> Value:
        """A workbook asks for many outputs of one call, whose inputs are read and hashed only once."""
        function = registry.functions()[name]
        at = function.arguments.index(function.output_argument)
        inputs = [None if i == at else argument for i, argument in enumerate(arguments)]
        key = object() if function.volatile else (name, *map(_identity, inputs))
        entry = self._once(key, inputs, lambda: self._read(name, inputs))
        output = arguments[at] if at < len(arguments) else None
        if output is not None and not (isinstance(output, str) and output in function.outputs):
            output = self._read(name, arguments).output
        call = replace(entry.value, output=output) if output else entry.value
        if entry.result is None:
            entry.result = self._result(entry.value, place)
        shown = calls.cells_of(call, entry.result)
        self.dates = set()
        return [list(map(self._scalar, row)) for row in shown] if isinstance(shown, list) else self._scalar(shown)

    def _result(self, call: Call, place: str) -> Result:
        name = call.function.name
        self.files |= {path: fingerprint(path) for path in call.reading.files if path not in self.files}
        long = call.heavy and not RunStore().has(call.key)
        if self.holds_back and long:
            self.held_back = True
            self.pace.foreseen.add(call.key)
            raise UnsupportedError(Fault("#N/A", "the calculation has not started.", place, fatal=True))
        # Only results are memoised, and a long calculation that fails should do so once, not once for each output.
        if call.key in self._failed:
            raise self._failed[call.key]
        try:
            with self.pace.call(f"{name} in {place}", long=long):
                result = calls.result_of(call)
        except XlsolvError as error:
            self._failed[call.key] = error
            raise
        if call.heavy and not call.function.volatile:
            self.runs.setdefault(call.key, (name, place))
        for doubt in (*call.reading.doubts, *result.warnings):
            self.warnings.setdefault(f"{name}: {doubt}", place)
        return result

    def _read(self, name: str, arguments: Sequence[Value]) -> Call:
        with unchanging(self._digests):
            return prepare(name, arguments, folder=self._folder, date1904=self._date1904)

    def _once(self, key: Hashable, cells: object, read: Callable[[], Any]) -> _Read:
        """What ``read`` gives or raises."""
        if key not in self._prepared:
            if len(self._prepared) == _MOST_PREPARED:
                del self._prepared[next(iter(self._prepared))]
            try:
                self._prepared[key] = _Read(cells, read())
            except InputError as error:
                self._prepared[key] = _Read(cells, error)
        if isinstance(error_met := self._prepared[key].value, InputError):
            raise InputError(str(error_met))
        return self._prepared[key]

    def _look_ahead(self, name: str, readers: Sequence[functools.partial[Value]]) -> str | None:
        """For a call that waits for a long calculation: count it, and say what is too large among its arguments."""
        function, known, identity = registry.functions()[name], {}, {}
        for parameter, read in zip(function.arguments, readers, strict=False):
            try:
                known[parameter.name] = read()
                identity[parameter.name] = _identity(known[parameter.name])
            except UnsupportedError:
                known[parameter.name], identity[parameter.name] = _UNKNOWN, repr(read.args)  # As it is written.
        if function.heavy:
            self.pace.foreseen.add((name, *(part for key, part in identity.items() if key != "output")))
        options = known.get("options")
        # Options are read before the other arguments, so their faults show although those are missing.
        only_options = [options if p.name == "options" else None for p in function.arguments]
        checks = [(options, functools.partial(self._read, name, only_options))]
        for parameter in function.inputs:
            value, kind = known.get(parameter.name), parameter.kind
            if isinstance(kind, RangeKind) and options is not _UNKNOWN and not _NARROWS_A_TABLE.search(str(options)):
                reading = Reading(self._folder, self._date1904)
                kind = kind.in_call(lambda other: known.get(other) not in (None, ""))
                checks.append((value, functools.partial(read_range, kind, value, parameter.name, reading)))
        for number, (value, check) in enumerate(checks):
            try:
                if value is not None and value is not _UNKNOWN:
                    self._once((name, number, _identity(value)), value, check)
            except InputError as error:
                if PAST_A_LIMIT.search(str(error)):
                    return f"{name}: {str(error).removeprefix(f'{name}: ')}"
        return None

    def _scalar(self, value: ResultValue) -> Scalar:
        if isinstance(value, dt.date):
            serial = float(to_serial(value, self._date1904))
            self.dates.add(serial)
            return serial
        return value if isinstance(value, bool | str) else float(value)


def _identity(value: Value) -> Hashable:
    """Formulas that read the same large range are given the same list."""
    return id(value) if isinstance(value, list) and len(value) * len(value[0]) >= _LARGE_RANGE else repr(value)


@functools.lru_cache(maxsize=256)
def nearest_function(name: str, *, built_in: bool) -> str | None:
    known = [*registry.functions(), *((*BUILTINS, *FORMS) if built_in else ())]
    return next(iter(difflib.get_close_matches(name, known, n=1, cutoff=0.85)), None)
