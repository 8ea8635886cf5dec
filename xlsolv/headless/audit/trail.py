"""What an audit sheet records."""

import datetime as dt
import hashlib
import marshal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from xlsolv import __version__
from xlsolv.errors import InputError
from xlsolv.functions import registry
from xlsolv.headless.contents import TypedFormula, typed_cells
from xlsolv.headless.engine.addin import Caller
from xlsolv.headless.feeding.feed import Fed
from xlsolv.headless.feeding.targets import Target, find_target
from xlsolv.headless.files.workbook import Workbook
from xlsolv.inputs.files import fingerprint
from xlsolv.runs.keys import code_version, digest
from xlsolv.runs.store import package_versions

WORKBOOK, READ = "The workbook that was run", "Read by a function"
EDITED = "Edited since it was set"
_MOST_FILES_OF_A_FOLDER = 200


class FileRecord(NamedTuple):
    use: str
    name: str
    sha256: str
    path: str


class SettingRecord(NamedTuple):
    name: str
    time: str
    what: str
    cells: str
    """A hash of the cells as they were set, which tells a later run whether they have been edited."""


class RunRecord(NamedTuple):
    function: str
    cell: str
    key: str


def _now() -> str:
    return dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M:%S UTC")


def _code() -> str:
    """One hash of xlsolv's source and that of every installed function pack."""
    return digest(sorted({code_version(function.compute.__module__) for function in registry.functions().values()}))


def _packages() -> str:
    return ", ".join(f"{name} {version}" for name, version in package_versions().items())


@dataclass
class Trail:
    version: str = __version__
    time: str = field(default_factory=_now)
    code: str = field(default_factory=_code)
    packages: str = field(default_factory=_packages)
    files: list[FileRecord] = field(default_factory=list)
    settings: list[SettingRecord] = field(default_factory=list)
    runs: list[RunRecord] = field(default_factory=list)

    def add_settings(self, book: Workbook, fed: Fed, read: Sequence[str], earlier: "Trail | None") -> None:
        """What was just fed, and what earlier runs fed. An input that has been edited since loses its file."""
        set_now = {name.casefold() for name in fed.files_by_name}
        earlier = earlier or Trail()
        for setting in earlier.settings:
            if setting.name.casefold() in set_now:
                continue
            if _still_holds(book, setting):
                self.settings.append(setting)
                self.files += [file for file in earlier.files if file.use == fed_into(setting.name)]
            else:
                self.settings.append(setting._replace(what=EDITED, cells=""))
        for (name, paths), line in zip(fed.files_by_name.items(), fed.lines, strict=True):
            target, what = find_target(book, name), line.partition(" = ")[2]
            # A cell that holds a path is not fed from the file: a function reads that anew in each run.
            is_path = target.area.size == 1 and isinstance(target.sheet.value(target.area.corner), str)
            if paths and read and not is_path:
                what += f" (--read {'; '.join(read)})"
            self.settings.append(SettingRecord(name, self.time, what, _cells_hash(target)))
            for path in dict.fromkeys(path.absolute() for path in paths if path.exists()):
                self.add_file(READ if is_path else fed_into(name), path)

    def add_calls(self, caller: Caller) -> None:
        for path, seen in caller.files.items():
            if fingerprint(path) != seen and not path.is_dir():
                raise InputError(f"'{path}' changed during the run, and nothing was written. Run it again.")
            self.add_file(READ, path)
        self.runs += [RunRecord(function, cell, key) for key, (function, cell) in caller.runs.items()]

    def include(self, other: "Trail") -> None:
        self.files = list(dict.fromkeys([*self.files, *other.files]))
        self.runs = list(dict.fromkeys([*self.runs, *other.runs]))

    def add_file(self, use: str, path: Path) -> None:
        self.files = list(dict.fromkeys([*self.files, *file_records(use, path.absolute())]))


def fed_into(name: str) -> str:
    return f"Fed into {name}"


def file_records(use: str, path: Path) -> Iterator[FileRecord]:
    """A file, or a folder and its files. A folder's hash is that of the lines ``HASH  NAME`` of all its files."""
    if not path.is_dir():
        yield FileRecord(use, path.name, _sha256(path), str(path))
        return
    files = (file for file in path.rglob("*") if file.is_file() and not file.name.startswith("~$"))
    hashes = {name: _sha256(path / name) for name in sorted(file.relative_to(path).as_posix() for file in files)}
    listing = "".join(f"{sha256}  {name}\n" for name, sha256 in hashes.items()).encode("utf-8", "backslashreplace")
    folder = path.resolve().name
    yield FileRecord(use, f"{folder}/", hashlib.sha256(listing).hexdigest(), str(path))
    for name in list(hashes)[:_MOST_FILES_OF_A_FOLDER]:
        yield FileRecord("In that folder", f"{folder}/{name}", hashes[name], str(path / name))


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "The file could not be read"


def _still_holds(book: Workbook, setting: SettingRecord) -> bool:
    try:
        return _cells_hash(find_target(book, setting.name)) == setting.cells
    except InputError:
        return False


def _cells_hash(target: Target) -> str:
    """Numbers count to the 15 digits that every spreadsheet program keeps."""
    cells = typed_cells(target.sheet, target.area)
    positions = sorted(cells)
    spelled = [
        f"{cell:.15g}" if type(cell) is float else f"={cell.text}" if type(cell) is TypedFormula else f"'{cell}"
        for cell in map(cells.__getitem__, positions)
    ]
    return hashlib.sha256(marshal.dumps((positions, spelled), 2)).hexdigest()[:16]
