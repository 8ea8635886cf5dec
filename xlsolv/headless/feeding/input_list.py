"""A text file that lists a workbook's inputs, as ``xlsolv run --inputs`` takes it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from xlsolv.errors import InputError
from xlsolv.inputs import Reading
from xlsolv.inputs.cells import quoted
from xlsolv.inputs.delimited import decode
from xlsolv.inputs.files import FILE_NAME, check_file

_LINE = re.compile(r"([^\s=,;]+)\s*=\s*(.*)")


def with_listed(lists: Sequence[Path], settings: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """The inputs in these files, then ``settings``, which replace those of the same name."""
    listed: dict[str, tuple[str, str]] = {}
    for file in lists:
        for place, name, value in _lines(file):
            if name.casefold() in listed:
                raise InputError(f"{place}: {name} is listed twice. Keep only one.")
            listed[name.casefold()] = name, value
    replaced = {name.casefold() for name, _ in settings}
    return [*(setting for name, setting in listed.items() if name not in replaced), *settings]


def _lines(file: Path) -> Iterator[tuple[str, str, str]]:
    """The place, name and value of each input. A path starts at the file's own folder."""
    if check_file(file).startswith(b"PK\x03\x04"):
        raise InputError(f"--inputs: '{file}' is not a text file. Give one with a NAME=VALUE_OR_FILE on each line.")
    lines = enumerate(map(str.strip, decode(file.read_bytes(), file.name, Reading()).splitlines()), 1)
    entries = [(f"{file}, line {number}", line) for number, line in lines if line and not line.startswith("#")]
    if not entries:
        raise InputError(f"--inputs: '{file}' lists no input. Write a NAME=VALUE_OR_FILE on each line.")
    for place, line in entries:
        if not (match := _LINE.fullmatch(line)):
            raise InputError(f"{place}: {quoted(line)} is not NAME=VALUE_OR_FILE. Write it as in ufr=3.3%.")
        # Windows puts quotes around a path that is copied.
        name, value = match[1], re.sub(r'^"(.*)"$', r"\1", match[2])
        yield place, name, str(file.parent / value) if _is_path(value) else value


def _is_path(value: str) -> bool:
    """By its ending alone: if it were by what exists, a missing file would be looked for in another folder."""
    return value.lower().endswith((".zip", "/", "\\")) or FILE_NAME.fullmatch(value) is not None
