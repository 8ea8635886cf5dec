"""What each button of the ribbon does."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from xlsolv.errors import InputError, XlsolvError
from xlsolv.excel.server import links, self_test
from xlsolv.excel.server.background import Address
from xlsolv.excel.server.cells import Cells, Place
from xlsolv.excel.server.examples import example_sheet
from xlsolv.excel.server.help_page import write_help_page
from xlsolv.excel.server.onedrive import synced_folder
from xlsolv.excel.server.orders import Order, ask, clipped, say
from xlsolv.excel.server.sheets import SheetWriter, finish
from xlsolv.functions.calls import evaluate
from xlsolv.functions.declaration import READING_OPTIONS
from xlsolv.functions.registry import find
from xlsolv.headless.templates import find_template
from xlsolv.inputs import TEXT, ErrorCell, Field, Kind, Parameters, Reading
from xlsolv.inputs.cells import Rows, tidy
from xlsolv.inputs.importing import clean_table
from xlsolv.runs.jobs import Job
from xlsolv.runs.keys import digest
from xlsolv.runs.overview import HEADINGS, RunLine, overview
from xlsolv.runs.store import RunStore
from xlsolv.runs.worker import explained

_RUNS_SHOWN = 200
_LOG_LINES = 40
_IMPORT_OPTIONS = Parameters(
    Field("sheet", TEXT, required=False),
    *(Field(option.name, option.kind, required=False) for option in READING_OPTIONS if isinstance(option.kind, Kind)),
)
_EXCELS_OWN_ERRORS = {
    "#SPILL!": "The result is a table, but cells in its way are not empty, or it is inside an Excel table. Clear those "
    "cells, or move the formula.",
    "#NAME?": "Excel does not know a name in this formula. If the formula shows the path of xlsolv.xlam, press Relink. "
    "In a template, enable macros; if the formula shows _xlfn., it needs Microsoft 365 or Excel 2024. "
    "Otherwise check the spelling under Help.",
}


class Ribbon:
    def __init__(self, cells: Cells) -> None:
        self.cells, self.background = cells, cells.background
        self.writer = SheetWriter()
        self._importing = Path(), False
        self._linked_formulas: Sequence[str] = ()

    def perform(self, action: str, sheets: Sequence[str], details: Any) -> list[Order]:
        """The orders for an action. ``sheets`` are those that Run was pressed on; ``details`` are the action's own."""
        actions: dict[str, Callable[[], list[Order]]] = {
            "run": lambda: self.background.run(sheets),
            "swept": lambda: self.background.swept(sheets),
            "poll": lambda: self.background.poll(sheets),
            "cancel": self.background.cancel,
            "runs": self._show_runs,
            "listen": self._listen,
            "explain": lambda: self._explain(Place.of(*details[0]).address, details[1], details[2]),
            "new": lambda: _new_from_template(*details),
            "import": lambda: self._start_import(*details),
            "import_with": lambda: self._import(details),
            "batch": lambda: self._batch(_local(details)),
            "compare": lambda: self._write_workbook("change", "Compare", *map(_local, details)),
            "values_copy": lambda: self._write_workbook("values", "Values copy", _local(details)),
            "insert": lambda: example_sheet(find(details[0]), self.writer, date1904=bool(details[1])),
            "relink": lambda: self._relink(*details),
            "unforward": lambda: links.unforward(self._linked_formulas),
            "begin_self_test": self._begin_self_test,
            "self_test": lambda: self._self_test(self_test.Host(*details)),
            "help": lambda: [Order("browse", str(write_help_page()))],
        }
        try:
            return actions[action]()
        except Exception as error:
            # Without its timer a run is no longer followed, and the status bar must not say otherwise.
            stop = [Order("stop")] if action in ("run", "swept", "poll") else []
            return [*stop, say(str(explained(error)), warn=True)]

    def _show_runs(self) -> list[Order]:
        store, queue = RunStore(), self.background.queue
        cells_of: dict[str, list[str]] = {}
        for address, (key, _) in self.background.waiting.items():
            cells_of.setdefault(key, []).append(str(address))
        runs = overview(store, queue, _RUNS_SHOWN)
        listed = {run.key for run in runs}
        waiting = [
            RunLine(key, function, "waiting", None, "", None, "Press Run.")
            for key, function in dict(self.background.waiting.values()).items()
            if key not in listed and not store.has(key)
        ]
        rows: Rows = [[*HEADINGS, "cells"]]
        for run in waiting + runs:
            rows.append([*run[:-1], clipped(run.detail, 120), clipped(", ".join(cells_of.get(run.key, [])), 120)])
        # In the last column, where long lines do not widen the table.
        margin = [None] * (len(HEADINGS) + 1)
        rows += [[], [*margin, f"Store: {store.folder}"]]
        for run in runs:
            if lines := queue.log(run.key).splitlines()[-_LOG_LINES:]:
                rows += [[*margin, line] for line in ("", f"Log of {run.key}", *lines)]
        return [Order("new_book"), *self.writer.fill(rows), Order("format", "D:D", "0%"), *finish("Runs")]

    def _listen(self) -> list[Order]:
        self.cells.heard = []
        return []

    def _explain(self, address: Address, value: Any, fault: str) -> list[Order]:
        heard = [outcome for origin, outcome in self.cells.heard or [] if origin == address]
        self.cells.heard = None
        if causes := [str(outcome) for outcome in heard if isinstance(outcome, XlsolvError)] or [fault] * bool(fault):
            return [say("\n\n".join(dict.fromkeys(causes)), warn=True)]
        if not isinstance(shown := tidy(value), ErrorCell):
            doubts = [
                str(evaluate(replace(call, output="warning", run_now=False), foreground=False))
                for call in heard
                if not isinstance(call, XlsolvError) and not call.function.volatile
            ]
            return [say("\n\n".join(["This cell has no error.", *filter(None, dict.fromkeys(doubts))]))]
        if shown.code in _EXCELS_OWN_ERRORS:
            return [say(_EXCELS_OWN_ERRORS[shown.code], warn=True)]
        others = [
            f"{at}: {text}" for at, text in self.cells.errors.items() if at.book == address.book and at != address
        ]
        lead = f"The {shown} comes from another cell or one of Excel's own functions: use Formulas > Trace Error."
        listing = ["These xlsolv cells failed when last calculated:", *others[:3]] if others else []
        return [say("\n\n".join([lead, *listing]), warn=True)]

    def _start_import(self, path: str, date1904: bool) -> list[Order]:
        self._importing = _local(path), bool(date1904)
        return self._import("")

    def _import(self, options: str) -> list[Order]:
        path, date1904 = self._importing
        try:
            chosen = _IMPORT_OPTIONS.read(options, "options", Reading())
            sheet = chosen.pop("sheet", None)
            reading = Reading(path.parent, **chosen)
            rows = clean_table(f"{path}#{sheet}" if sheet else path, reading)
        except InputError as error:
            return [_offer_options(str(error))]
        doubts = [_offer_options("\n\n".join(reading.doubts))] if reading.doubts else []
        return [Order("new_sheet"), *self.writer.fill(rows, date1904=date1904), *finish(sheet or path.stem), *doubts]

    def _batch(self, folder: Path) -> list[Order]:
        target = folder / f"xlsolv results {time.strftime('%Y-%m-%d %H%M%S')}"
        key = digest("batch", str(folder))
        self.background.queue.submit(key, "Batch run", {"kind": "batch", "folder": str(folder), "target": str(target)})

        def report(job: Job) -> list[Order]:
            if job.state != "done":
                return [say(job.message or "The batch run was cancelled.", warn=True)]
            return [say(job.message), Order("browse", self.background.queue.task(key)["target"])]

        return self.background.follow(key, report)

    def _write_workbook(self, kind: str, title: str, *sources: Path) -> list[Order]:
        """Make a workbook beside the last source in the background, and open it. Its name replaces no earlier one."""
        target = sources[-1].with_name(f"{sources[-1].stem} {time.strftime('%Y-%m-%d %H%M%S')}_{kind}.xlsx")
        key = digest(kind, *map(str, sources))
        self.background.queue.submit(key, title, {"kind": kind, "sources": [*map(str, sources)], "target": str(target)})

        def report(job: Job) -> list[Order]:
            if job.state != "done":
                return [say(job.message or f"{title} was cancelled.", warn=True)]
            doubts = [say(job.message, warn=True)] if job.message else []
            return [Order("open", self.background.queue.task(key)["target"]), *doubts]

        return self.background.follow(key, report)

    def _relink(self, own_path: str, sources: Sequence[str] | None, formulas: Sequence[str] = ()) -> list[Order]:
        self._linked_formulas = formulas
        return links.relink(own_path, sources, formulas)

    def _begin_self_test(self) -> list[Order]:
        if self.background.is_busy:
            return [say("The Self-test restarts Python. Wait until your calculations have ended, or press Cancel.")]
        return self_test.begin()

    def _self_test(self, host: self_test.Host) -> list[Order]:
        key = digest("self-test")
        self.background.queue.submit(key, "Self-test", {"kind": "answer"})
        return self.background.follow(key, lambda job: self_test.report(host, job, self.writer))


def _offer_options(problem: str) -> Order:
    offer = "To import the file again, type options such as sheet=Rates; decimal=comma; dates=dmy; unit=pct"
    return ask(f"{clipped(problem, 800)}\n\n{offer}", "import_with")


def _new_from_template(name: str, target: str, blank: bool = False) -> list[Order]:
    return [Order("open", str(find_template(name).copy_to(_local(target), blank=bool(blank))))]


def _local(path: str) -> Path:
    """What a file dialog has returned. In OneDrive and SharePoint folders that may be a web address."""
    if "://" not in path:
        return Path(path)
    parent, _, name = path.rpartition("/")
    if found := synced_folder(path):
        return found
    if folder := synced_folder(parent):
        return folder / unquote(name)
    raise InputError(f"'{path}' is online. Choose it under This PC, or choose a folder on a drive.")
