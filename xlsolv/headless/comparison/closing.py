"""One of the two workbooks: its headline figures as they were saved, and as they are calculated now."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

from xlsolv.errors import InputError
from xlsolv.headless import findings
from xlsolv.headless.addresses import Area, Position
from xlsolv.headless.audit.sheet import read_trail
from xlsolv.headless.audit.trail import WORKBOOK, Trail
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.files.markup import is_true
from xlsolv.headless.files.sheet import Scalar
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.headless.recalculation import calculate, recalculate
from xlsolv.inputs.cells import ErrorCell
from xlsolv.inputs.files import check_file

Figures: TypeAlias = Mapping[str, Scalar]
"""The value of each headline."""


class HeadlineCell(NamedTuple):
    label: str
    sheet: str
    position: Position
    number_format: str


@dataclass(frozen=True)
class Attempt:
    """What came of calculating the headlines."""

    figures: Figures
    failures: Mapping[str, str]
    """Each cell where an error arose on the way, with its message."""
    trail: Trail = field(default_factory=Trail)
    """The files that were read, and the long calculations."""
    doubts: Sequence[str] = ()
    """The warnings of the functions."""


class Closing:
    """A workbook at one end of the walk. ``name`` tells it from the other."""

    def __init__(self, path: Path, name: str) -> None:
        check_file(path)
        self.path, self.name, self.folder = path, name, path.absolute().parent
        self._content = path.read_bytes()
        self.book = self.copy()
        self.trail = read_trail(self.book)
        if not any(cell.formula for sheet in self.book.sheets for cell in sheet.cells.values()):
            files = self.trail.files if self.trail else []
            source = "".join(f", which was made from {file.name}" for file in files if file.use == WORKBOOK)
            raise InputError(
                f"'{name}' has no formulas, so the steps cannot be calculated. It may be a values copy{source}. "
                "Compare the workbooks themselves, or the outputs of xlsolv run without --values."
            )
        self.headlines = _located(self.book, _marked_cells(self.book))

    def copy(self) -> Workbook:
        return Workbook(self._content, self.path.name)

    def take_results_as_headlines(self) -> None:
        """For a workbook that marks none: the figures that ``xlsolv run`` prints."""
        calculation = recalculate(self.copy(), self.folder)
        found = ((headline.label, calculation.find(headline.cell)) for headline in findings.headlines(calculation))
        cells = [(label, label, cell) for label, cell in found if isinstance(cell, Reference) and cell.area.size == 1]
        self.headlines = _located(calculation.book, cells)

    def saved(self) -> Figures | None:
        """``None`` if the file lacks results, as when a program wrote it or a long calculation was waiting."""
        figures = {key: cell.sheet.value(cell.area.corner) for key, cell in self._cells(self.book).items()}
        placeholders = is_true(self.book.calculation_settings.get("fullCalcOnLoad")) and not self.trail
        missing = any(value is None or isinstance(value, ErrorCell) for value in figures.values())
        return None if placeholders or missing else figures

    def calculated(self, book: Workbook | None = None) -> Attempt:
        """The headlines of this workbook, or of a copy with other inputs. Only what they need is calculated."""
        book = book or self.book
        cells = self._cells(book)
        calculation = calculate(book, self.folder, list(cells.values()))
        figures = {key: calculation.grids[sheet].values.get(area.corner) for key, (sheet, area) in cells.items()}
        failures = {cell: failure.message for failure in findings.failures(calculation) for cell in failure.cells}
        attempt = Attempt(figures, failures, doubts=list(calculation.caller.warnings))
        attempt.trail.add_calls(calculation.caller)
        return attempt

    def _cells(self, book: Workbook) -> dict[str, Reference]:
        sheets = {sheet.name: sheet for sheet in book.sheets}
        return {key: Reference(sheets[cell.sheet], Area.at(cell.position)) for key, cell in self.headlines.items()}


def _marked_cells(book: Workbook) -> list[tuple[str, str, Reference]]:
    saved = Calculation(book)
    saved.take_saved_values()
    return [
        (name.casefold(), findings.label_of(cell.sheet, cell.area.corner) or name, cell)
        for name, cell in findings.marked_cells(saved, findings.HEADLINE_PREFIX)
    ]


def _located(book: Workbook, cells: list[tuple[str, str, Reference]]) -> dict[str, HeadlineCell]:
    """By name and label, each of which gets a number where it is repeated."""
    names: Counter[str] = Counter()
    labels: Counter[str] = Counter()

    def numbered(text: str, seen: Counter[str]) -> str:
        seen[text] += 1
        return text if seen[text] == 1 else f"{text} ({seen[text]})"

    return {
        numbered(name, names): HeadlineCell(
            numbered(label, labels), sheet.name, area.corner, book.styles.number_format(sheet.style(area.corner))
        )
        for name, label, (sheet, area) in cells
    }
