"""``xlsolv runs``: list, show, verify, cancel and clean stored runs and background jobs."""

import argparse
import datetime as dt
import shutil
import time
from collections.abc import Iterable, Sequence
from typing import Any

from xlsolv.errors import InputError

_KEY_SHOWN = 10
_ABANDONED_SECONDS = 3600
_RUN_HELP = "a run's key, or its first characters"


def add_parser(commands: Any) -> None:
    parser = commands.add_parser("runs", help="list, show, verify, cancel and clean long calculations")
    parser.add_argument("--all", action="store_true", dest="list_all", help="list every stored run")
    parser.set_defaults(handler=_list, all=False)
    actions = parser.add_subparsers(title="actions", metavar="ACTION")

    listing = actions.add_parser("list", help="background jobs and the newest stored runs (the default)")
    listing.add_argument("--all", action="store_true", help="every stored run")

    show = actions.add_parser("show", help="a run's settings, versions, figures and log")
    show.add_argument("run", metavar="RUN", help=_RUN_HELP)
    show.add_argument("--table", metavar="NAME", help="print this table or input, or the summary, instead, as CSV")
    show.set_defaults(handler=_show)

    for name, handler, text in (
        ("verify", _verify, "compute stored runs again and compare every figure"),
        ("cancel", _cancel, "stop queued and running jobs"),
        ("clean", _clean, "delete old logs and half-written runs; stored runs only where named"),
    ):
        action = actions.add_parser(name, help=text, description=text)
        action.add_argument("runs", nargs="*", metavar="RUN", help=_RUN_HELP)
        action.add_argument("--all", action="store_true", help="every run")
        action.set_defaults(handler=handler)
    action.add_argument("--older-than", type=float, metavar="DAYS", help="stored runs that started before then")


def _list(arguments: argparse.Namespace) -> int:
    from xlsolv.runs.jobs import JobQueue
    from xlsolv.runs.overview import HEADINGS, overview
    from xlsolv.runs.store import RunStore

    store, queue = RunStore(), JobQueue()
    lines = overview(store, queue, None if arguments.all or arguments.list_all else 30)
    rows = [
        (
            *(line.key[:_KEY_SHOWN], line.function, line.status),
            "" if line.progress is None else f"{line.progress:.0%}",
            line.started,
            "" if line.seconds is None else f"{line.seconds:.1f}",
            line.detail.partition("\n")[0][:60],
        )
        for line in lines
    ]
    _print_columns([HEADINGS, *rows] if rows else [])
    hidden = len(set(store.run_keys()) - {line.key for line in lines})
    print(f"{len(rows) or 'No'} listed{f', {hidden} more with --all' if hidden else ''}. Store: {store.folder}")
    if any(line.status == "queued" for line in lines) and not queue.workers():
        print("No background process is working on the queue. Press Run in Excel, or use 'xlsolv runs cancel'.")
    return 0


def _show(arguments: argparse.Namespace) -> int:
    from xlsolv.results import Missing
    from xlsolv.runs.jobs import JobQueue
    from xlsolv.runs.store import RunStore

    store, queue = RunStore(), JobQueue()
    jobs = {job.key: job for job in queue.jobs()}
    key = _one_of(arguments.run, {*store.run_keys(), *jobs}, "run")
    if arguments.table:
        if not store.has(key):
            raise InputError(f"run {key[:_KEY_SHOWN]} has no tables, since its status is {jobs[key].state}.")
        _print_table(key, arguments.table)
        return 0
    if store.has(key):
        manifest, request, result = store.manifest(key), store.request(key), store.result(key)
        facts = {name: manifest.get(name) for name in ("function", "started", "seconds", "platform", "code")}
        sections = {
            "Run": {"key": key, "folder": store.folder / key, **facts},
            "Settings": manifest.get("settings", {}),
            "Inputs": {
                name: f"{len(rows)} x {max(map(len, rows), default=0)}" for name, rows in request.arguments.items()
            },
            "Files (SHA-256)": request.files,
            "Packages": manifest.get("packages", {}),
            "Summary": {name: _figure(*result.figure(name)) for name in result.summary},
            "Warnings": dict(enumerate(result.warnings, 1)),
            "Tables": {
                name: table.reason if isinstance(table := result.table(name), Missing) else ", ".join(table.columns)
                for name in result.tables
            },
        }
    else:
        job = jobs[key]
        facts = {"function": job.title, "status": job.state, "progress": f"{job.fraction:.0%}", "detail": job.message}
        sections = {"Job": {"key": key, **facts}}
    for title, entries in sections.items():
        if entries:
            print(title)
            _print_columns([("", str(name), str(value)) for name, value in entries.items()])
    if log := queue.log(key):
        print("Log", log, sep="\n", end="")
    return 0


def _figure(value: Any, std_error: float | None) -> str:
    return str(getattr(value, "reason", value)) + ("" if std_error is None else f"  (std_error {std_error:.4g})")


def _print_table(key: str, name: str) -> None:
    import csv
    import sys

    from xlsolv.errors import suggest
    from xlsolv.results import Missing, Table
    from xlsolv.runs.store import RunStore

    store = RunStore()
    tables: dict[str, Any] = dict(store.request(key).arguments)
    result = store.result(key)
    tables |= {own: table.rows() for own in result.tables if isinstance(table := result.table(own), Table)}
    tables["summary"] = [("name", "value", "std_error")]
    for own in result.summary:
        value, std_error = result.figure(own)
        tables["summary"].append((own, None if isinstance(value, Missing) else value, std_error))
    if name.lower() not in tables:
        raise InputError(f"this run has no table or input '{name}'. {suggest(name, tables)}")
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(_kept_as_text, row) for row in tables[name.lower()])


def _kept_as_text(cell: Any) -> Any:
    """Excel would take such text in a CSV file for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def _verify(arguments: argparse.Namespace) -> int:
    from xlsolv.cli.progress_bar import progress_bar
    from xlsolv.functions.verification import verify
    from xlsolv.runs.overview import stored_line
    from xlsolv.runs.store import RunStore

    store, failed = RunStore(), False
    keys = _chosen(arguments, store.run_keys(), "stored run")
    for key in keys:
        with progress_bar():
            outcome = verify(store, key)
        print(f"{key[:_KEY_SHOWN]}  {stored_line(store, key).function}  {outcome.verdict}", flush=True)
        print("".join(f"    {note}\n" for note in outcome.notes), end="")
        failed |= not outcome.passed
    if not keys:
        print("No run is stored.")
    return int(failed)


def _cancel(arguments: argparse.Namespace) -> int:
    from xlsolv.runs.jobs import JobQueue

    queue = JobQueue()
    keys = _chosen(arguments, [job.key for job in queue.jobs() if job.active], "queued or running job")
    for key in keys:
        queue.cancel(key)
    print(f"Jobs cancelled: {len(keys)}.")
    return 0


def _clean(arguments: argparse.Namespace) -> int:
    from xlsolv.runs.jobs import JobQueue
    from xlsolv.runs.overview import stored_line
    from xlsolv.runs.store import RunStore

    store, days = RunStore(), arguments.older_than
    stored = store.run_keys()
    keys = _chosen(arguments, stored, "stored run") if arguments.runs or arguments.all else []
    if days is not None:
        if not 0 <= days <= 36_500:
            raise InputError(f"--older-than is {days:g}. Give a number of days from 0 to 36500.")
        limit = f"{dt.datetime.now() - dt.timedelta(days=days):%Y-%m-%d %H:%M:%S}"
        keys = [key for key in keys or stored if "" < stored_line(store, key).started <= limit]
    for key in keys:
        store.remove(key)
    # A younger draft may be a run that is being saved just now.
    drafts = [path for path in store.folder.glob(".draft-*") if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS]
    for draft in drafts:
        shutil.rmtree(draft, ignore_errors=True)
    logs = JobQueue().remove_finished(0)
    print(f"Deleted: {len(keys)} stored runs, {len(drafts)} half-written runs, {logs} logs of finished jobs.")
    print(f"Stored runs kept: {len(stored) - len(keys)}.")
    return 0


def _chosen(arguments: argparse.Namespace, keys: Sequence[str], what: str) -> list[str]:
    if bool(arguments.runs) == arguments.all:
        raise InputError("either name the runs or give --all. 'xlsolv runs' lists them.")
    return list(keys if arguments.all else dict.fromkeys(_one_of(start, keys, what) for start in arguments.runs))


def _one_of(start: str, keys: Iterable[str], what: str) -> str:
    matches = [key for key in keys if start and key.startswith(start.lower())]
    if not matches:
        raise InputError(f"no {what} has a key that starts with '{start}'. 'xlsolv runs' lists them.")
    if len(matches) > 1:
        raise InputError(f"{len(matches)} runs have a key that starts with '{start}'. Give more characters.")
    return matches[0]


def _print_columns(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(text.ljust(width) for text, width in zip(row, widths, strict=True)).rstrip())
