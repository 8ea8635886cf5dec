"""Running a workbook, or a folder of them, into new files."""

import gc
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from xlsolv import progress
from xlsolv.atomic import retried, write_atomically
from xlsolv.errors import InputError, NumericalError, XlsolvError, listed
from xlsolv.headless import findings
from xlsolv.headless.audit.sheet import read_trail, write_trail
from xlsolv.headless.audit.trail import WORKBOOK, Trail
from xlsolv.headless.blank import waiting_for_inputs
from xlsolv.headless.engine.calculation import Calculation
from xlsolv.headless.engine.values import Value
from xlsolv.headless.feeding.feed import feed
from xlsolv.headless.files.workbook import Reference, Workbook
from xlsolv.headless.findings import Failure, Headline
from xlsolv.headless.recalculation import recalculate
from xlsolv.headless.values_copy import keep_values_only
from xlsolv.inputs import Cell

Settings = Mapping[str, Cell | Path] | Sequence[tuple[str, Cell | Path]]
_SUFFIXES = ".xlsx", ".xlsm"
_MOST_CAUSES, _MOST_CELLS, _MOST_KNOCK_ON = 100, 50, 8


@dataclass(frozen=True)
class Outcome:
    """What came of one workbook. With ``failures`` the output is written whole, and shows the errors in its cells."""

    source: Path
    output: Path | None = None
    inputs: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    warnings: Sequence[str] = ()
    failures: Sequence[Failure] = ()
    error: str | None = None
    """Why a workbook of a folder could not be run at all."""

    @property
    def ok(self) -> bool:
        return not (self.failures or self.error)

    def lines(self) -> list[str]:
        """The report for a person."""
        return self.result_lines() + self.problem_lines()

    def result_lines(self) -> list[str]:
        width = max((len(headline.label) for headline in self.headlines), default=0)
        lines = [f"{self.source.name} -> {self.output}" if self.output else self.source.name]
        lines += [f"  set {line}" for line in self.inputs]
        lines += [f"  {headline.label:<{width}}  {headline.text}" for headline in self.headlines]
        return lines + [f"warning: {warning}" for warning in self.warnings]

    def problem_lines(self) -> list[str]:
        lines = [f"error: {self.error}"] if self.error else []
        for failure in self.failures[:_MOST_CAUSES]:
            lines.append(f"error: {listed(failure.cells, _MOST_CELLS)}: {failure.code} {failure.message}")
            if failure.knock_on:
                lines.append(f"  and so fail: {listed(failure.knock_on, _MOST_KNOCK_ON)}")
        if len(self.failures) > _MOST_CAUSES:
            lines.append(f"error: and {len(self.failures) - _MOST_CAUSES:,} more causes.")
        return lines


def run_workbook(
    source: Path, out: Path | None = None, *, settings: Settings = (), read: Sequence[str] = (), values: bool = False
) -> Outcome:
    """Recalculate ``source``, heavy calls included, into the file or folder ``out`` (default: beside it).

    ``settings`` feed named inputs, and ``read`` holds options for reading their files. With ``values``, the output
    has no formulas or macros. Its last sheet is the audit trail, and ``source`` is never changed. Failed cells are
    in the outcome; all else is raised.
    """
    try:
        with rare_collections(), progress.stage(0.0, 1.0):
            return _run(source, out, settings, read, values=values)
    except MemoryError:
        pass
    # Only now is the workbook's memory free again.
    raise NumericalError(
        f"the computer ran out of memory on '{source.name}', and nothing was written. Close other programs, or give "
        "large tables to their functions as the paths of files."
    )


@contextmanager
def rare_collections() -> Iterator[None]:
    """Python's collector of garbage would go through a large workbook's millions of cells again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(3_000_000, 50, 50)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _run(source: Path, out: Path | None, settings: Settings, read: Sequence[str], *, values: bool) -> Outcome:
    book, trail = Workbook.open(source), Trail()
    trail.add_file(WORKBOOK, source)
    if out is None or out.is_dir():
        out = (out or source.parent) / output_name(source, values=values, macros=book.has_macros)
    check_output(out, [source], values=values)
    fed = feed(book, list(settings.items() if isinstance(settings, Mapping) else settings), read)
    check_output(out, fed.files, values=values)
    check_writable(out)
    trail.add_settings(book, fed, read, read_trail(book))
    with progress.stage(0.0, 0.97):
        calculation = recalculate(book, source.absolute().parent)
    check_output(out, calculation.caller.files, values=values)
    trail.add_calls(calculation.caller)
    warnings = fed.warnings + findings.warnings(calculation)
    headlines, failures = findings.headlines(calculation), findings.failures(calculation)
    if waiting := waiting_for_inputs(calculation, failures):
        headlines, warnings, failures = [], fed.warnings, [waiting]
    if values:
        keep_values_only(book)
    elif book.has_macros and out.suffix.lower() == ".xlsx":
        warnings.append(f"an xlsx file holds no macros, so {out.name} has none. Name it .xlsm to keep them.")
    write_trail(book, trail)
    book.allow_macros(out.suffix.lower() == ".xlsm")
    save(book, out)
    return Outcome(source, out, fed.lines, headlines, warnings, failures)


def save(book: Workbook, out: Path) -> None:
    try:
        write_atomically(out, book.to_bytes())
    except OSError as error:
        raise _unwritable(out, error) from None


def run_folder(
    folder: Path, out: Path | None = None, *, settings: Settings = (), read: Sequence[str] = (), values: bool = False
) -> list[Outcome]:
    """Run every workbook in ``folder`` into the folder ``out`` (default: ``results`` in it). No failure stops it."""
    out = out or folder / "results"
    books = sorted(path for path in folder.iterdir() if _is_input(path))
    if not books:
        raise InputError(f"'{folder}' holds no xlsx or xlsm workbook to run. Give another folder, or one workbook.")
    if out.suffix.lower() in _SUFFIXES or out.is_file():
        raise InputError(f"the results of a folder go into a folder, which '{out}' is not. Give one with --out.")
    out.mkdir(parents=True, exist_ok=True)
    outcomes = []
    for number, source in enumerate(books):
        twins = sum(other.stem.casefold() == source.stem.casefold() for other in books) > 1
        name = output_name(source, values=values, macros=source.suffix.lower() == ".xlsm")
        target = out / (f"{source.suffix[1:]}_{name}" if twins and values else name)
        try:
            with progress.stage(number / len(books), (number + 1) / len(books), source.name):
                outcomes.append(run_workbook(source, target, settings=settings, read=read, values=values))
        except (XlsolvError, OSError) as error:
            outcomes.append(Outcome(source, error=str(error)))
    return outcomes


def output_name(source: Path, *, values: bool, macros: bool) -> str:
    return f"{source.stem}_values.xlsx" if values else f"{source.stem}_results{_SUFFIXES[macros]}"


def named_values(path: Path) -> dict[str, Value]:
    """What each defined name of a workbook shows as saved: one value, or rows. Dates are serial numbers."""
    book = Workbook.open(path)
    saved = Calculation(book)
    saved.take_saved_values()
    found = {name.name: saved.find(name.formula, name.sheet) for name in book.names if not name.name.startswith("_")}
    return {
        name: saved.read(cells) if cells.area.size > 1 else cells.sheet.value(cells.area.corner)
        for name, cells in found.items()
        if isinstance(cells, Reference)
    }


def _is_input(path: Path) -> bool:
    """Excel's lock files and the results of an earlier run are not."""
    ours = path.stem.endswith(("_results", "_values", "_change")) and any(
        path.with_name(path.stem.rpartition("_")[0] + suffix).exists() for suffix in _SUFFIXES
    )
    return path.suffix.lower() in _SUFFIXES and path.is_file() and not (ours or path.name.startswith(("~$", ".")))


def check_output(out: Path, inputs: Iterable[Path], *, values: bool) -> None:
    if out.suffix.lower() not in (_SUFFIXES[:1] if values else _SUFFIXES):
        kind = "a copy of the values is an .xlsx file" if values else "the output is an .xlsx or .xlsm file"
        raise InputError(f"{kind}, which '{out.name}' is not. Correct --out.")
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise InputError(f"'{out}' is an input of this run, and inputs are never changed. Give another --out.")


def check_writable(out: Path) -> None:
    """Find out before a long calculation, not after."""
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out.parent).close()
        if out.exists():
            retried(lambda: out.open("rb+")).close()
    except OSError as error:
        raise _unwritable(out, error) from None


def _unwritable(out: Path, error: OSError) -> InputError:
    return InputError(
        f"'{out}' cannot be written ({error.strerror or error}). Close it in Excel, or give another --out."
    )
