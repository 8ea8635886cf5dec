"""From ``NAME=VALUE_OR_FILE`` to cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from xlsolv.errors import InputError, suggest
from xlsolv.functions.declaration import READING_OPTIONS
from xlsolv.headless.addresses import Area, address, qualified
from xlsolv.headless.feeding.placing import place, put
from xlsolv.headless.feeding.tables import arranged
from xlsolv.headless.feeding.targets import Target, calculated_cell, find_target
from xlsolv.headless.feeding.values import broken_rule, typed_value
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.headless.findings import shown
from xlsolv.inputs import PATH, Cell, Field, Parameters, RangeKind, Reading
from xlsolv.inputs.cells import Rows, quoted
from xlsolv.inputs.files import named_file
from xlsolv.inputs.headers import stated_units, without_unit
from xlsolv.inputs.parameters import parse_setting, read_settings

_FOR_ONE_NAME = re.compile(r"\s*([^\s:=;]+)\s*:(.*)", re.DOTALL)


@dataclass
class Fed:
    """What feeding did."""

    lines: list[str] = field(default_factory=list)
    """What each name now holds."""
    warnings: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    files_by_name: dict[str, list[Path]] = field(default_factory=dict)


def feed(book: Workbook, settings: Sequence[tuple[str, Cell | Path]], read: Sequence[str] = ()) -> Fed:
    """Set named inputs. Each text in ``read`` holds reading options for all files or, after ``NAME:``, for one."""
    names = [name.strip().casefold() for name, _ in settings]
    for match in filter(None, map(_FOR_ONE_NAME.fullmatch, read)):
        if match[1].casefold() not in names:
            raise InputError(f"--read names '{match[1]}', which no --set does. Add it, or correct the name.")
    fed = Fed()
    for (name, value), folded in zip(settings, names, strict=True):
        if names.count(folded) > 1:
            raise InputError(f"--set {name} is given twice. Keep only one.")
        reading = _reading(folded, read)
        try:
            target = find_target(book, name)
            if position := calculated_cell(book, Reference(target.sheet, target.area)):
                cell = qualified(target.sheet.name, address(position))
                raise InputError(
                    f"{cell} is calculated by a formula, and is not an input. Set the inputs that it depends on."
                )
            fed.lines.append(f"{name} = {_feed(target, str(value) if isinstance(value, Path) else value, reading)}")
        except InputError as error:
            raise InputError(f"--set {name}: {_for_command_line(str(error))}") from None
        fed.warnings += [f"{name}: {_for_command_line(doubt)}" for doubt in dict.fromkeys(reading.doubts)]
        fed.files += reading.files
        fed.files_by_name[name.strip()] = reading.files
    return fed


def _reading(name: str, read: Sequence[str]) -> Reading:
    known = {option.name: option for option in READING_OPTIONS}
    matches = [_FOR_ONE_NAME.fullmatch(text) for text in read]
    texts = [text for text, match in zip(read, matches, strict=True) if not match]
    texts += [match[2] for match in matches if match and match[1].casefold() == name]
    reading = Reading()
    for text in texts:
        for setting in read_settings(text, "--read", reading, set(known)):
            option = known.get(setting.name.lower())
            if option is None or isinstance(option.kind, RangeKind):
                raise InputError(f"--read: {quoted(setting.name)} is not an option. {suggest(setting.name, known)}")
            reading = replace(reading, **{option.name: parse_setting(setting, Field(option.name, option.kind))})
    return reading


def _for_command_line(message: str) -> str:
    """The readers speak of a function's options, which are those of ``--read`` here."""
    message = message.replace("a relative one starts at the workbook's folder", "a relative one starts here")
    names_option = any(f"{option.name}=" in message for option in READING_OPTIONS) and "--read" not in message
    return message + (' Give such options as --read "name=value".' if names_option else "")


def _feed(target: Target, value: Cell, reading: Reading) -> str:
    """Feed one name, and say what it now holds."""
    text = value.strip() if isinstance(value, str) else ""
    if target.area.size == 1 and not _takes_table(target, text):
        return _feed_cell(target, _as_path(target, text, reading) or value, replace(reading, unit=None))
    if _holds_settings(target):
        return _feed_settings(target, _file(text, reading) if "=" not in text or _exists(text) else text, reading)
    if value is None or value == "":
        body = target.area._replace(top=target.area.top + target.has_header)
        for position in list(filter(body.holds, target.sheet.cells)):
            put(target, position, None)
        return "empty"
    file = _file(text or str(value), reading)
    header, rows = arranged(file, target, reading)
    reading.doubts.extend(place(target, header, rows))
    return f"{len(rows):,} row{'s' * (len(rows) != 1)} from {text}"


def _exists(text: str) -> bool:
    try:
        return bool(text) and (Path(text).exists() or Path(text.rpartition("#")[0] or text).is_file())
    except (OSError, ValueError):
        return False


def _file(text: str, reading: Reading) -> str:
    if not _exists(text):
        raise InputError(f"this name is a table, and there is no file '{text}'. Give the path of a CSV or xlsx file.")
    if named_file([[text]], reading) is None:
        raise InputError(f"'{text}' is not named like a table. Give a .csv, .tsv, .txt, .xlsx, .xlsm or .parquet file.")
    return text


def _takes_table(target: Target, text: str) -> bool:
    """Whether a file is to fill a name of one cell, as opposed to being the path that the cell holds."""
    holds_number = isinstance(target.sheet.value(target.area.corner), float)
    return holds_number and named_file([[text]], Reading()) is not None


def _as_path(target: Target, text: str, reading: Reading) -> str | None:
    """A path made absolute: typed here it starts at the working directory, but in a cell at the workbook's."""
    takes_path = any(isinstance(kind, type(PATH) | RangeKind) for kind in target.kinds)
    if not (_exists(text) and (takes_path or re.search(r"[/\\]|\.\w{3,7}(#.*)?$", text))):
        return None
    reading.files.append(Path(text))
    return str(Path(text).absolute())


def _feed_cell(cell: Target, value: Cell, reading: Reading) -> str:
    put(cell, cell.area.corner, typed_value(value, cell, reading))
    text = shown(cell.book, cell.sheet, cell.area.corner, exact=True)
    if rule := broken_rule(cell):
        reading.doubts.append(f"the cell does not allow {text}. {rule}")
    return text or "empty"


def _holds_settings(target: Target) -> bool:
    if target.area.width != 2 or any(isinstance(kind, Parameters) for kind in target.kinds):
        return target.area.width == 2
    # Cells with names of their own must keep their meaning, so their rows are not replaced.
    values = range(target.area.top, target.area.bottom + 1)
    cells = {qualified(target.sheet.name, address((row, target.area.right), absolute=True)) for row in values[:200]}
    return sum(name.formula in cells for name in target.book.names) > 1


def _feed_settings(target: Target, source: str, reading: Reading) -> str:
    """Change the rows of a table of names and values that ``source`` lists, and add those that it lacks."""
    sheet, (top, left, bottom, right) = target.sheet, target.area
    labels = {row: sheet.value((row, left)) for row in range(top, min(bottom, top + 10_000) + 1)}
    rows = {target.field_name(label): row for row, label in labels.items() if isinstance(label, str)}
    settings = read_settings(source, "file", reading, set(rows))
    if added := [without_unit(setting.name) for setting in settings if target.field_name(setting.name) not in rows]:
        last = max(rows.values(), default=top - 1)
        target = _with_rows(target, last, added, reading)
        rows |= {target.field_name(name): row for row, name in enumerate(added, last + 1)}
    for setting in settings:
        unit = next(iter(stated_units(setting.name)), None)
        if setting.unit_nearby and not unit:
            reading.doubts.append(
                f"{setting.place}: a unit beside or above a value is not applied. Write it with the value, as in 4%."
            )
        try:
            cell = target.at((rows[target.field_name(setting.name)], right))
            _feed_cell(cell, setting.value, replace(setting.reading, unit=unit))
        except InputError as error:
            raise InputError(f"{setting.place} ({setting.name}): {error}") from None
    return f"{len(settings)} value{'s' * (len(settings) != 1)} from {source}"


def _with_rows(target: Target, last: int, labels: Sequence[str], reading: Reading) -> Target:
    """The target with a row for each label below row ``last``."""
    area = target.area._replace(bottom=last)
    rows: Rows = [
        [target.sheet.value((row, column)) for column in (area.left, area.right)] for row in range(area.top, last + 1)
    ]
    if any(area.holds(position) for position in target.sheet.formulas()):
        raise InputError(f"the table has no row for {quoted(labels[0])}. Add it in Excel, or leave it out of the file.")
    rows += [[label, None] for label in labels]
    reading.doubts.extend(place(target, None, rows))
    return replace(target, area=Area.at(area.corner, area.height + len(labels), 2))
