"""The steps from the old figures to the new ones.

Each step is a calculation of the new workbook in which the groups still to come hold their old inputs. Its effect is
the difference from the step before, so the effects add up to the whole change, and depend on the order of the groups.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from xlsolv import progress
from xlsolv.errors import InputError, listed
from xlsolv.headless.audit.trail import Trail
from xlsolv.headless.comparison.closing import Attempt, Closing, Figures, HeadlineCell
from xlsolv.headless.comparison.differences import Change, Differences, Group, of_files, of_saved_results
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.templates import template_of
from xlsolv.inputs.cells import ErrorCell

_ROUNDING = 1e-9
"""Two calculations of the same figure, on two computers, may differ by this share of it."""
_ENDS = 0.15
"""Each end's share of the progress."""
_UNSEEN = Change("No cell, name or file differs. Look for an Excel table of another size, or sheets in another order.")


@dataclass(frozen=True)
class Step:
    name: str
    figures: Figures
    """After the step."""
    changes: Sequence[Change]
    remarks: Sequence[str] = ()


@dataclass
class Walk:
    old: str
    new: str
    headlines: Mapping[str, HeadlineCell]
    opening: Figures
    date1904: bool = False
    steps: list[Step] = field(default_factory=list)
    unchanged: Sequence[str] = ()
    """The groups in which no input differs."""
    warnings: list[str] = field(default_factory=list)
    trail: Trail = field(default_factory=Trail)

    @property
    def closing(self) -> Figures:
        return self.steps[-1].figures if self.steps else self.opening

    def levels(self, key: str) -> list[Scalar]:
        """One headline at the start and after each step."""
        return [self.opening[key], *(step.figures[key] for step in self.steps)]


def walk_between(old_path: Path, new_path: Path) -> Walk:
    old, new = map(Closing, (old_path, new_path), _names(old_path, new_path))
    warnings = _match(old, new)
    with progress.stage(0.0, _ENDS, old.name):
        first = old.calculated()
    with progress.stage(_ENDS, 2 * _ENDS, new.name):
        last = new.calculated()
    warnings += _leave_out_failures(old, new, first, last)
    saved = old.saved(), new.saved()
    warnings += [
        f"'{closing.name}' was saved without results for its headlines, so they are calculated now."
        for closing, figures in zip((old, new), saved, strict=True)
        if figures is None
    ]
    walk = Walk(old.name, new.name, new.headlines, saved[0] or first.figures, new.book.date1904, warnings=warnings)
    for use, closing in (("The old workbook", old), ("The new workbook", new)):
        walk.trail.add_file(use, closing.path)
    steps = _Steps(walk, first, last)
    if not _agree(walk.opening, first.figures, walk):
        cause = of_saved_results(old, first) if steps.obstacle(first) is None else Group("it fails today")
        steps.take(Group(f"{old.name} calculated again: {cause.name}", cause.changes), first)
    differences = Differences(old, new, (Path(file.path) for end in (first, last) for file in end.trail.files))
    walk.unchanged = differences.unchanged
    with progress.stage(2 * _ENDS, 1.0):
        _walk_inputs(steps, differences, new)
    if saved[1] and not _agree(saved[1], last.figures, walk):
        cause = of_saved_results(new, last)
        changes = [Change(what, after, before) for what, before, after in cause.changes]
        walk.steps.append(Step(f"{new.name} as it was saved: {cause.name}", saved[1], changes))
        walk.warnings.append(f"'{new.name}' shows other figures than its inputs give. Run it again.")
    elif saved[1] and walk.steps:
        final = walk.steps.pop()
        walk.steps.append(Step(final.name, saved[1], final.changes, final.remarks))
    return walk


class _Steps:
    """Adds steps to a walk. One that cannot be calculated is merged with the next."""

    def __init__(self, walk: Walk, first: Attempt, last: Attempt) -> None:
        self.walk, self.first, self.last = walk, first, last
        self._waiting: list[Group] = []
        self._remarks: list[str] = []
        self._numbers = [key for key in walk.headlines if type(walk.opening[key]) is type(last.figures[key]) is float]
        # Errors that both ends live with, as under IFERROR, are no obstacle.
        self._usual = set(last.failures) | (set() if _failed(first.figures, walk.headlines) else set(first.failures))

    def obstacle(self, attempt: Attempt) -> str | None:
        if causes := [f"{cell}: {text}" for cell, text in attempt.failures.items() if cell not in self._usual]:
            return causes[0]
        lost = [key for key in self._numbers if type(attempt.figures[key]) is not float]
        lost += _failed(attempt.figures, self.walk.headlines)
        return f"{self.walk.headlines[lost[0]].label} would be '{attempt.figures[lost[0]]}'." if lost else None

    def take(self, group: Group, attempt: Attempt) -> None:
        self.walk.trail.include(attempt.trail)
        self._waiting += [group] * bool(group.name)
        names = " + ".join(waiting.name for waiting in self._waiting)
        if obstacle := self.obstacle(attempt):
            subject = names or "The new workbook with the old inputs"
            self._remarks.append(f"'{subject}' cannot be calculated alone, so it is merged with the next. {obstacle}")
        elif self._waiting:
            changes = [change for waiting in self._waiting for change in waiting.changes]
            known = {_gist(doubt) for end in (self.first, self.last) for doubt in end.doubts}
            own = {_gist(doubt): doubt for doubt in attempt.doubts if _gist(doubt) not in known}
            self._remarks += [f"With these inputs new and the later ones old, {doubt}" for doubt in own.values()]
            self.walk.steps.append(Step(names, attempt.figures, changes, self._remarks))
            self._waiting, self._remarks = [], []


def _walk_inputs(steps: _Steps, differences: Differences, new: Closing) -> None:
    """First all that is no input, then each group. The last step is the new workbook itself."""
    groups = differences.groups
    for done in range(len(groups) + 1):
        book, attempt = new.book, steps.last
        if done < len(groups):
            with progress.stage(done / len(groups), (done + 1) / len(groups), f"step {done + 1} of {len(groups)}"):
                try:
                    book = differences.with_old_inputs(groups[done:])
                    attempt = new.calculated(book)
                except InputError as error:
                    attempt = Attempt({}, {new.name: str(error)})
        steps.take(groups[done - 1] if done else _model_step(steps, differences.of_model(book), attempt), attempt)


def _model_step(steps: _Steps, cells: list[Change], attempt: Attempt) -> Group:
    """Without a name if, with the old inputs, the new workbook is the old one."""
    files = of_files(steps.first.trail, attempt.trail)
    names = ["Formulas and layout"] * bool(cells) + ["Files that formulas read"] * bool(files)
    comparable = not (steps.obstacle(steps.first) or steps.obstacle(attempt))
    if not names and comparable and not _agree(steps.first.figures, attempt.figures, steps.walk):
        return Group("Other differences between the workbooks", [_UNSEEN])
    return Group(" + ".join(names), cells + files)


def _gist(doubt: str) -> str:
    """A warning without its function and its figures, which move with every step."""
    return re.sub(r"[-\d.,]", "", doubt.partition(": ")[2])


def _agree(first: Figures, second: Figures, walk: Walk) -> bool:
    pairs = ((first[key], second[key]) for key in walk.headlines)
    return all(
        math.isclose(a, b, rel_tol=_ROUNDING) if isinstance(a, float) and isinstance(b, float) else a == b
        for a, b in pairs
    )


def _failed(figures: Figures, keys: Mapping[str, HeadlineCell]) -> list[str]:
    return [key for key in keys if isinstance(figures[key], ErrorCell)]


def _names(old: Path, new: Path) -> tuple[str, str]:
    """As much of the two paths as tells them apart."""
    paths = old.absolute().parts, new.absolute().parts
    depth = next((n for n in range(1, max(map(len, paths))) if paths[0][-n:] != paths[1][-n:]), 1)
    return "/".join(paths[0][-depth:]), "/".join(paths[1][-depth:])


def _match(old: Closing, new: Closing) -> list[str]:
    """Refuse workbooks that are not two states of one, and keep the headlines that both have."""
    templates = template_of(old.book), template_of(new.book)
    if templates[0] and templates[1] and templates[0] != templates[1]:
        raise InputError(
            f"'{old.name}' is made from the template {templates[0].name}, and '{new.name}' from {templates[1].name}. "
            "Compare two workbooks of one template."
        )
    if old.book.date1904 != new.book.date1904:
        raise InputError("one workbook counts its dates from 1900 and the other from 1904. Use one system for both.")
    if not (old.headlines and new.headlines):
        for closing in (old, new):
            with progress.stage(0.0, 0.0, closing.name):
                closing.take_results_as_headlines()
    common = [key for key in new.headlines if key in old.headlines]
    if not common or 2 * len(common) < min(len(old.headlines), len(new.headlines)):
        raise InputError(
            f"'{old.name}' and '{new.name}' do not have the same headline figures. Compare two versions of one "
            "workbook that both run without errors, and give the figures names that begin with headline_."
        )
    return [
        f"only '{closing.name}' has {listed(labels)}, which is left out."
        for closing in (old, new)
        if (labels := _keep(closing, common))
    ]


def _leave_out_failures(old: Closing, new: Closing, first: Attempt, last: Attempt) -> list[str]:
    """The old workbook may fail today, as when its file is gone, as long as its results were saved."""
    warnings = []
    for closing, attempt in ((new, last), (old, first)):
        failed = [] if closing is old and old.saved() else _failed(attempt.figures, new.headlines)
        cause = next((f"{cell}: {text}" for cell, text in attempt.failures.items()), "")
        if len(failed) == len(new.headlines):
            raise InputError(f"'{closing.name}' cannot be calculated, so there is nothing to compare. {cause}")
        kept = [key for key in new.headlines if key not in failed]
        _keep(old, kept)
        if labels := _keep(new, kept):
            warnings.append(f"{listed(labels)} cannot be calculated in '{closing.name}', and is left out. {cause}")
    return warnings


def _keep(closing: Closing, keys: Sequence[str]) -> list[str]:
    """Keep these headlines, and return the labels of the others."""
    others = [cell.label for key, cell in closing.headlines.items() if key not in keys]
    closing.headlines = {key: closing.headlines[key] for key in keys}
    return others
