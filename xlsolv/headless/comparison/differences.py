"""What differs between two workbooks, as changes that can be made one group at a time and described."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from xlsolv.errors import InputError, listed
from xlsolv.headless.addresses import Area, Position, address, qualified
from xlsolv.headless.audit.sheet import is_trail
from xlsolv.headless.audit.trail import READ, Trail
from xlsolv.headless.comparison.closing import Attempt, Closing
from xlsolv.headless.comparison.inputs import Content, FilePointer, Input, named_inputs, transplant
from xlsolv.headless.contents import Typed, TypedFormula, typed_cells
from xlsolv.headless.feeding.targets import Target
from xlsolv.headless.files.sheet import Scalar, Sheet
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.findings import label_of, shown

_MOST_CELLS_LISTED, _MOST_SHEETS_LISTED = 12, 6


class Change(NamedTuple):
    what: str
    before: str = ""
    after: str = ""


@dataclass
class Group:
    name: str
    changes: list[Change] = field(default_factory=list)
    undo: list[Callable[[Workbook], None]] = field(default_factory=list)
    """What gives a copy of the new workbook the old inputs of this group."""


class Differences:
    def __init__(self, old: Closing, new: Closing, files_read: Iterable[Path]) -> None:
        self._old, self._new = old, new
        before, after = named_inputs(old.book), named_inputs(new.book)
        self._common = {key: (before[key], after[key]) for key in after if key in before}
        groups = {after.group: Group(after.group) for _, after in self._common.values()}
        read, with_another_file = set(files_read), set()
        for key, (first, second) in self._common.items():
            cells = first.cells(old.folder, read), second.cells(new.folder, read)
            if change := _input_change(first, second, *cells):
                groups[second.group].changes.append(change)
                groups[second.group].undo.append(partial(transplant, name=key, source=first.target, cells=cells[0]))
                if any(isinstance(each.get((0, 0)), FilePointer) for each in cells):
                    with_another_file.add(second.group)
        for first, second in self._common.values():
            if second.group in with_another_file:
                groups[second.group].changes += _link_change(first.target, second.target)
        self.unchanged = [name for name, group in groups.items() if not group.changes]
        # A table that does not fit the new layout changes together with it, and so before all others.
        changed = sorted((group for group in groups.values() if group.changes), key=self._fits)
        self.groups = [*changed, *self._unnamed_inputs()]

    def with_old_inputs(self, groups: Iterable[Group]) -> Workbook:
        """The new workbook, but with what the old one holds in these groups."""
        book = self._new.copy()
        for group in groups:
            for undo in group.undo:
                undo(book)
        return book

    def of_model(self, book: Workbook) -> list[Change]:
        """The sheets, cells and names in which ``book``, a copy of the new workbook, differs from the old one.

        The inputs that both have are left out. Give it the old ones first: formulas follow the length of a table.
        """
        old = self._old.book
        names = [[sheet.name for sheet in each.sheets if not is_trail(sheet)] for each in (old, book)]
        added, removed = ([name for name in own if name not in other] for own, other in (names[::-1], names))
        changes = [Change(f"Sheets added: {listed(added, _MOST_SHEETS_LISTED)}")] * bool(added)
        changes += [Change(f"Sheets removed: {listed(removed, _MOST_SHEETS_LISTED)}")] * bool(removed)
        sheets = [pair for pair in self._other_cells(book) if _differing(*pair[2:])]
        if len(sheets) > _MOST_SHEETS_LISTED:
            counts = (f"{second.name} ({len(_differing(*cells)):,})" for _, second, *cells in sheets)
            changes.append(Change(f"Cells differ on {', '.join(counts)}"))
        else:
            for first, second, before, after in sheets:
                changes += _cell_changes((old, first), (book, second), before, after)
        defined = [
            {key: name.formula for name in each.names if (key := name.name.casefold())[0] != "_"}
            for each in (old, book)
        ]
        inputs = {key.rpartition("!")[2] for key in self._common}
        renamed = [
            Change(f"Name {key}", defined[0].get(key, "absent"), defined[1].get(key, "absent"))
            for key in sorted((defined[0].keys() | defined[1].keys()) - inputs)
            if defined[0].get(key) != defined[1].get(key)
        ]
        return changes + _first_few(renamed, len(renamed), "names")

    def _fits(self, group: Group) -> bool:
        pairs = (pair for pair in self._common.values() if pair[1].group == group.name)
        try:
            if any(before.target.area != after.target.area for before, after in pairs):
                self.with_old_inputs([group])
        except InputError:
            return False
        return True

    def _other_cells(
        self, book: Workbook
    ) -> Iterator[tuple[Sheet, Sheet, dict[Position, Typed], dict[Position, Typed]]]:
        """For each sheet of both the old workbook and ``book``: it in each, and its cells outside the inputs."""
        for second in book.sheets:
            if (first := self._old.book.sheet(second.name)) and not is_trail(second):
                targets = [each.target for pair in self._common.values() for each in pair]
                areas = {target.area for target in targets if target.sheet.name == second.name}
                yield first, second, _outside(first, areas), _outside(second, areas)

    def _unnamed_inputs(self) -> list[Group]:
        """Typed cells without a name, sheet by sheet, provided that every formula is still in its place."""
        old, new, groups = self._old.book, self._new.book, []
        if any(a.target.area.corner != b.target.area.corner for a, b in self._common.values()):
            return []
        for first, second, before, after in self._other_cells(new):
            formulas = [{at for at, cell in cells.items() if type(cell) is TypedFormula} for cells in (before, after)]
            if formulas[0] != formulas[1]:
                return []
            before, after = ({at: cells[at] for at in cells.keys() - formulas[0]} for cells in (before, after))
            if values := {at: first.value(at) for at in _differing(before, after)}:
                changes = _cell_changes((old, first), (new, second), before, after)
                undo = partial(_set_cells, sheet_name=second.name, values=values)
                groups.append(Group(f"Other cells on {second.name}", changes, [undo]))
        return groups


def of_files(before: Trail, after: Trail) -> list[Change]:
    """The files that functions read under the same name, but with another content."""
    hashes = {file.sha256 for file in after.files}
    now = {file.name: file.sha256 for file in after.files if file.use == READ}
    return [
        Change(f"File {file.name}", _short(file.sha256), _short(now[file.name]))
        for file in before.files
        if file.use == READ and file.name in now and file.sha256 not in hashes
    ]


def of_saved_results(closing: Closing, now: Attempt) -> Group:
    """Why a workbook no longer calculates to the figures that it shows, as far as its audit sheet tells."""
    then, causes, changes = closing.trail, [], []
    if then and (files := of_files(then, now.trail)):
        causes.append("a file has changed")
        changes += files
    if then and (then.code, then.packages) != (now.trail.code, now.trail.packages):
        causes.append("another version of xlsolv")
        versions = [f"{trail.version} (code {trail.code[:8]})" for trail in (then, now.trail)]
        changes += [Change("xlsolv", *versions)] * (versions[0] != versions[1])
        changes += [Change("Packages", then.packages, now.trail.packages)] * (then.packages != now.trail.packages)
    if not causes:
        causes.append("its saved results are out of date" if then else "its saved results differ")
        others = ["another version of xlsolv calculated it"]
        others += [f"{file.name} has changed" for file in now.trail.files if file.use == READ]
        unknown = "" if then else f", or {', or '.join(others)}. It has no audit sheet to tell which"
        changes.append(Change(f"The workbook was changed and saved without being calculated{unknown}."))
    return Group(" and ".join(causes), changes)


def _input_change(
    old: Input, new: Input, before: Mapping[Position, Content], after: Mapping[Position, Content]
) -> Change | None:
    first, second, differing = old.target, new.target, _differing(before, after)
    sizes = _row_count(first, before), _row_count(second, after)
    if not differing:
        shapes = [f"a range of {target.area.height:,} by {target.area.width:,}" for target in (first, second)]
        return None if shapes[0] == shapes[1] else Change(second.name, *shapes)
    if sizes[0] != sizes[1] and max(first.area.size, second.area.size) > 1:
        return Change(second.name, *sizes)
    at = differing[0]
    places = [(target.area.top + at[0], target.area.left + at[1]) for target in (first, second)]
    texts = _text(first, places[0], before.get(at)), _text(second, places[1], after.get(at))
    if second.area.size == 1:
        return Change(second.name, *texts)
    count = f"{len(differing):,} cells, the first" if len(differing) > 1 else "one cell,"
    return Change(f"{second.name} ({count} {qualified(second.sheet.name, address(places[1]))})", *texts)


def _link_change(first: Target, second: Target) -> list[Change]:
    """An input whose formula is the same but gives another value, as the UFR does that follows EIOPA's file."""
    before, after = (typed_cells(t.sheet, t.area) if t.area.size == 1 else {} for t in (first, second))
    texts = [shown(target.book, target.sheet, target.area.corner, exact=True) for target in (first, second)]
    follows = before == after and isinstance(after.get((0, 0)), TypedFormula) and all(texts) and texts[0] != texts[1]
    return [Change(f"{second.name} (by its formula)", *texts)] if follows else []


def _row_count(target: Target, cells: Mapping[Position, Content]) -> str:
    rows = max((row + 1 - target.has_header for row, _ in cells), default=0)
    return f"{rows:,} row{'s' * (rows != 1)}"


def _differing(before: Mapping[Position, Content], after: Mapping[Position, Content]) -> list[Position]:
    """Python takes TRUE for 1, and Excel does not."""
    changed = [at for at, cell in before.items() if (other := after.get(at)) != cell or type(other) is not type(cell)]
    return sorted([*changed, *(after.keys() - before.keys())])


def _cell_changes(
    old: tuple[Workbook, Sheet],
    new: tuple[Workbook, Sheet],
    before: Mapping[Position, Typed],
    after: Mapping[Position, Typed],
) -> list[Change]:
    differing, sheet, changes = _differing(before, after), new[1], []
    for at in differing[:_MOST_CELLS_LISTED]:
        label, place = label_of(sheet, at), qualified(sheet.name, address(at))
        first, second = (Target(book, "", home, Area.at(at), None) for book, home in (old, new))
        texts = _text(first, at, before.get(at)), _text(second, at, after.get(at))
        changes.append(Change(f"{place} ({label[:40]})" if label else place, *texts))
    return _first_few(changes, len(differing), f"cells on {sheet.name}")


def _first_few(changes: list[Change], count: int, things: str) -> list[Change]:
    """A few changes are listed. Many are a new layout, of which a list would say little."""
    return changes if count <= _MOST_CELLS_LISTED else [Change(f"{count:,} {things} differ, such as:"), *changes[:2]]


def _text(target: Target, position: Position, cell: Content) -> str:
    if isinstance(cell, FilePointer):
        return f"{Path(cell.path).name}, {_short(cell.sha256)}"
    value = shown(target.book, target.sheet, position, exact=True) or "empty"
    if isinstance(cell, TypedFormula):
        return f"{value} (={cell.text})" if target.name else f"={cell.text}"
    return value


def _short(sha256: str) -> str:
    return f"SHA-256 {sha256[:12]}"


def _outside(sheet: Sheet, areas: Iterable[Area]) -> dict[Position, Typed]:
    cells = typed_cells(sheet)
    for area in areas:
        for position in area.positions() if area.size < len(cells) else list(filter(area.holds, cells)):
            cells.pop(position, None)
    return cells


def _set_cells(book: Workbook, sheet_name: str, values: Mapping[Position, Scalar]) -> None:
    sheet = book.sheet(sheet_name)
    assert sheet is not None
    for position, value in values.items():
        sheet.set_constant(position, value)
