"""Files that stand in for a range: delimited text, workbooks and Parquet."""

import hashlib
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from xlsolv.errors import InputError
from xlsolv.inputs.cells import DecimalMark, Reading, Rows
from xlsolv.inputs.delimited import read_delimited
from xlsolv.inputs.kinds import PATH
from xlsolv.inputs.limits import MAX_FILE_BYTES, check_size
from xlsolv.inputs.spreadsheets import read_sheet

FILE_NAME = re.compile(
    r'"?(.+\.(?:csv|tsv|txt|rpt|pro|mpf|fac|prn|dat|xlsx|xlsm|parquet|xls|xlsb|ods))"?(?:#(.+))?', re.I
)
# A zip archive (xlsx, xlsm, xlsb, ods) and an OLE container (xls, or an encrypted xlsx).
_SPREADSHEET_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class NamedFile(NamedTuple):
    path: Path
    sheet: str | None


class FileContent(NamedTuple):
    rows: Rows
    decimal: DecimalMark | None
    """The decimal mark that the file's form implies, where it implies one."""


def named_file(rows: Sequence[Sequence[Any]], reading: Reading) -> NamedFile | None:
    """The file that a range of one cell names, as ``rates.csv`` or ``market.xlsx#Swaps``; else ``None``."""
    if len(rows) != 1 or len(rows[0]) != 1 or not isinstance(rows[0][0], str | Path):
        return None
    if isinstance(rows[0][0], Path) and "#" not in rows[0][0].name:
        return NamedFile(PATH.convert(str(rows[0][0]), reading), None)
    match = FILE_NAME.fullmatch(str(rows[0][0]).strip())
    return NamedFile(PATH.convert(match[1], reading), match[2]) if match else None


def read_file(path: Path, reading: Reading, sheet: str | None = None) -> FileContent:
    """The cells of a file, whose type is told by its content. Those of a text file stay text."""
    try:
        signature = check_file(path)
        if signature in _SPREADSHEET_SIGNATURES:
            return FileContent(read_sheet(path, sheet), None)
        if signature == b"PAR1":
            return FileContent(_read_parquet(path), None)
        content = FileContent(*read_delimited(path, reading))
        # Some portals give text the name of a workbook. That is read, but only if it holds a table.
        if path.suffix.lower() in (".xlsx", ".xlsm") and max(map(len, content.rows), default=0) < 2:
            raise InputError(f"'{path.name}' is not a workbook, despite its name. Save it again as xlsx or CSV.")
        return content
    except OSError as error:
        raise _unreadable(path, error) from None


def check_file(path: Path) -> bytes:
    """Refuse what is no file or is past the size limit; return the file's first four bytes."""
    if not path.is_file():
        raise InputError(f"'{path}' is not a file. Give the path of a CSV file or a workbook.")
    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        raise InputError(f"'{path.name}' has {size:,} bytes, past the limit of {MAX_FILE_BYTES:,}. Split the file.")
    with path.open("rb") as file:
        return file.read(4)


def fingerprint(path: Path) -> str:
    """SHA-256 of a file's content; for a folder, of the names, sizes and times of the files below it."""
    try:
        if path.is_dir():
            listing = [(str(file.relative_to(path)), _version(file)) for file in sorted(path.rglob("*"))]
            return hashlib.sha256(repr(listing).encode()).hexdigest()
        check_file(path)
        return _content_digest(path, _version(path))
    except OSError as error:
        raise _unreadable(path, error) from None


def _version(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=1024)
def _content_digest(path: Path, version: tuple[int, int, int]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"'{path}' cannot be read ({error.strerror or error}). Close any program that locks it.")


def _read_parquet(path: Path) -> Rows:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(path)
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
    except pyarrow.ArrowException as error:
        raise InputError(f"'{path.name}' is a damaged Parquet file ({error}). Export it again.") from None
    return [list(table.column_names), *map(list, zip(*(c.to_pylist() for c in table.columns), strict=True))]
