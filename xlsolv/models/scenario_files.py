"""A whole scenario set as a CSV or Parquet file: one row for each path and time."""

import contextlib
import filecmp
import itertools
import stat
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlsolv.atomic import atomic_path
from xlsolv.errors import InputError, NumericalError
from xlsolv.models.base import MarketModel
from xlsolv.models.scenarios import ScenarioDesign, scenario_blocks

MAX_VALUES = 100_000_000
"""Rows times columns: about 2 GB as CSV."""

Blocks = Callable[[], Iterator[dict[str, NDArray[Any]]]]
"""Gives the columns of a set, some paths at a time."""

_holds: dict[tuple[Path, Hashable], tuple[tuple[int, int], bool]] = {}
"""Whether a file, at the size and time that it then had, holds a set. Excel asks again after every edit."""


class _KeepFileError(Exception):
    """Discards the draft."""


def export_scenarios(model: MarketModel, design: ScenarioDesign, path: Path, *, overwrite: bool = False) -> None:
    """Write the set whole or not at all. A file with other content is replaced only with ``overwrite``."""

    def blocks() -> Iterator[dict[str, NDArray[Any]]]:
        number = 1
        for block in scenario_blocks(model, design):
            with np.errstate(over="ignore", invalid="ignore"):
                columns = block.records(number)
            yield columns
            number = columns["path"][-1] + 1

    # Two columns of labels, and at most four of state.
    values = design.paths * (design.steps + 1) * (6 + len(design.maturities))
    export_records(blocks, (model, design), values, path, overwrite=overwrite)


def export_records(blocks: Blocks, identity: Hashable, values: int, path: Path, *, overwrite: bool) -> None:
    """The same for any set of up to so many ``values``. Sets with an equal ``identity`` must be equal."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"'{path.name}' is not a CSV or Parquet file. End the name with .csv or .parquet.")
    if values > MAX_VALUES:
        raise InputError(
            f"the file would hold up to {values:,} values, past the limit of {MAX_VALUES:,}. "
            "Use fewer paths, steps or maturities."
        )
    try:
        if not path.parent.is_dir():
            raise InputError(f"there is no folder '{path.parent}'. Create it, or correct the path.")
        if path.exists() and not path.is_file():
            raise InputError(f"'{path}' is not a file. Choose another name.")
        writable = not path.exists() or bool(path.stat().st_mode & stat.S_IWUSR)
        if not _make_hold(path, blocks, identity, may_replace=overwrite and writable):
            remedy = "add the option overwrite=TRUE" if writable else "remove its read-only protection"
            raise InputError(f"'{path}' exists and holds something else. Choose another name, or {remedy}.")
    except OSError as error:
        raise InputError(
            f"'{path}' cannot be written ({error.strerror or error}). Close it if it is open, and check the folder's "
            "permissions and free space."
        ) from None


def _make_hold(path: Path, blocks: Blocks, identity: Hashable, *, may_replace: bool) -> bool:
    """Write the file if it is missing, or differs and may be replaced. Tells whether it now holds the set."""
    stamp, holds = _holds.get((path, identity), (None, False))
    if path.exists() and stamp == _stamp(path) and (holds or not may_replace):
        return holds
    with contextlib.suppress(_KeepFileError), atomic_path(path) as draft:
        _write(_tables(blocks), draft, as_csv=path.suffix.lower() == ".csv")
        same = path.exists() and filecmp.cmp(draft, path, shallow=False)
        holds = same or may_replace or not path.exists()
        if same or not holds:
            raise _KeepFileError
    # Two sets can have one size, and a coarse clock can give them one time.
    for key in [key for key in _holds if key[0] == path and holds]:
        del _holds[key]
    _holds[path, identity] = _stamp(path), holds
    return holds


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _tables(blocks: Blocks) -> Iterator[Any]:
    import pyarrow as pa

    for columns in blocks():
        for name in (name for name, values in columns.items() if not np.isfinite(values).all()):
            raise NumericalError(f"'{name}' overflows in these scenarios. Check the parameters and the horizon.")
        yield pa.table(columns)


def _write(tables: Iterator[Any], path: Path, *, as_csv: bool) -> None:
    from pyarrow import csv, parquet

    first = next(tables)
    with path.open("wb") as file:
        if as_csv:
            writer = csv.CSVWriter(file, first.schema)
        else:
            writer = parquet.ParquetWriter(file, first.schema, use_dictionary=["time"])
        with writer:
            for table in itertools.chain([first], tables):
                writer.write_table(table)
