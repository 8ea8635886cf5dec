"""Comparing two workbooks into a third."""

from dataclasses import dataclass
from pathlib import Path

from xlsolv import progress
from xlsolv.errors import InputError
from xlsolv.headless.audit.sheet import write_trail
from xlsolv.headless.comparison import printing
from xlsolv.headless.comparison.report import walk_workbook
from xlsolv.headless.comparison.walk import Walk, walk_between
from xlsolv.headless.files.workbook import Workbook
from xlsolv.headless.runner import check_output, check_writable, rare_collections, save
from xlsolv.inputs.files import check_file


@dataclass(frozen=True)
class Comparison:
    walk: Walk
    output: Path

    def lines(self) -> list[str]:
        """The report for a person."""
        return [f"{self.walk.old} to {self.walk.new} -> {self.output}", *printing.lines(self.walk)]


def compare_workbooks(old: Path, new: Path, out: Path | None = None) -> Comparison:
    """Walk from the headlines of ``old`` to those of ``new``, into the file or folder ``out`` (default: by ``new``)."""
    for path in (old, new):
        check_file(path)
    if out is None or out.is_dir():
        out = (out or new.parent) / f"{new.stem}_change.xlsx"
    if out.suffix.lower() != ".xlsx":
        raise InputError(f"the analysis of change is an .xlsx file, which '{out.name}' is not. Correct --out.")
    check_output(out, [old, new], values=False)
    check_writable(out)
    with rare_collections(), progress.stage(0.0, 1.0):
        walk = walk_between(old, new)
    check_output(out, (Path(file.path) for file in walk.trail.files), values=False)
    book = Workbook(walk_workbook(walk), out.name)
    write_trail(book, walk.trail)
    save(book, out)
    return Comparison(walk, out)
