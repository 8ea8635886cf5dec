"""The large ranges and files that were read last, so that a workbook's many calls on one table clean it once."""

import datetime as dt
import hashlib
import itertools
import marshal
import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from xlsolv.errors import InputError
from xlsolv.inputs import Frame, History, RangeKind, Reading, Records
from xlsolv.inputs.files import fingerprint, named_file

_LEAST_CELLS = 500
"""Smaller ranges are read about as fast as they are recognised."""
_PLAIN_TYPES = {float, int, bool, str, type(None)}
_MOST_ENTRIES = 16
_MOST_CELLS = 5_000_000


class _Entry(NamedTuple):
    kind: RangeKind
    """Held so that its id, which is in the key, stays its own."""
    value: Records | History | Frame
    doubts: list[str]
    files: list[Path]
    cells: int


_entries: OrderedDict[Hashable, _Entry] = OrderedDict()
_lock = threading.Lock()
Digests: TypeAlias = dict[int, tuple[object, bytes | None]]
"""By the id of a list of rows: the list, held so that the id stays its own, and its hash."""
_digests: ContextVar[Digests | None] = ContextVar("digests", default=None)


def read_range(kind: RangeKind, cells: Any, argument: str, reading: Reading) -> Any:
    """As ``kind.read``, with the same doubts, but from memory if these very cells or this file were read before."""
    content = _content(cells, reading)
    if content is None:
        return kind.read(cells, argument, reading)
    key = id(kind), argument, reading, content
    with _lock:
        if entry := _entries.get(key):
            _entries.move_to_end(key)
    if entry:
        reading.doubts.extend(entry.doubts)
        reading.files.extend(entry.files)
        return _own_copy(entry.value)
    doubt_count, file_count = len(reading.doubts), len(reading.files)
    value = kind.read(cells, argument, reading)
    if isinstance(value, Records | History | Frame) and (size := _cell_count(value)) <= _MOST_CELLS:
        _keep(key, _Entry(kind, _own_copy(value), reading.doubts[doubt_count:], reading.files[file_count:], size))
    return value


@contextmanager
def unchanging(digests: Digests) -> Iterator[None]:
    """For a caller that never changes a list of rows: each is hashed once, and then known by ``digests``."""
    token = _digests.set(digests)
    try:
        yield
    finally:
        _digests.reset(token)


def forget_ranges() -> None:
    with _lock:
        _entries.clear()


def _content(cells: Any, reading: Reading) -> Hashable:
    """What identifies a file or a large range; ``None`` for anything else."""
    is_rows = type(cells) in (list, tuple) and len(cells) > 0 and type(cells[0]) in (list, tuple)
    if is_rows and (size := len(cells) * len(cells[0])) >= _LEAST_CELLS:
        return _remembered_digest(cells) if size <= _MOST_CELLS else None
    try:
        file = named_file(cells if is_rows else [[cells]], replace(reading, files=[]))
        return file and (file, fingerprint(file.path))
    except InputError:
        return None  # The reader says what is wrong, with the argument's name.


def _remembered_digest(rows: Any) -> bytes | None:
    known = _digests.get()
    if known is None:
        return _digest(rows)
    entry = known.pop(id(rows), None) or (rows, _digest(rows))
    known[id(rows)] = entry
    if len(known) > _MOST_ENTRIES:
        del known[next(iter(known))]
    return entry[1]


def _digest(rows: Any) -> bytes | None:
    """A hash that tells 1 from TRUE, of rows that hold only Python's own numbers, text and dates."""
    if not set(map(type, rows)) <= {list, tuple}:
        return None
    types = set(map(type, itertools.chain.from_iterable(rows)))
    if types <= _PLAIN_TYPES:
        return hashlib.sha256(marshal.dumps(rows, 2)).digest()  # Several times as fast as repr.
    if types <= _PLAIN_TYPES | {dt.date, dt.datetime}:
        return hashlib.sha256(ascii(rows).encode()).digest()
    return None


def _keep(key: Hashable, entry: _Entry) -> None:
    with _lock:
        _entries[key] = entry
        while len(_entries) > _MOST_ENTRIES or sum(kept.cells for kept in _entries.values()) > _MOST_CELLS:
            _entries.popitem(last=False)


def _cell_count(value: Records | History | Frame) -> int:
    """Records and histories also hold the grid that they came from, to name its rows in messages."""
    if isinstance(value, Records):
        return value.source.height * value.source.width
    if isinstance(value, History) and value.places:
        return value.places[0].height * value.places[0].width
    return value.values.size


def _own_copy(value: Records | History | Frame) -> Records | History | Frame:
    """A function may change the arrays that it is given."""
    if isinstance(value, Records):
        return replace(value, columns={name: column.copy() for name, column in value.columns.items()})
    if isinstance(value, History) and value.dates is not None:
        return replace(value, values=value.values.copy(), dates=value.dates.copy())
    return replace(value, values=value.values.copy())
