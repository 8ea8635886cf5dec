"""The background process: ``python -m xlsolv.excel.worker``. It takes no arguments; its jobs are in the queue."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from xlsolv.atomic import write_atomically
from xlsolv.errors import InputError
from xlsolv.functions.arguments import Call, prepare_request
from xlsolv.functions.calls import forget, result_of
from xlsolv.runs.jobs import JobQueue
from xlsolv.runs.request import Request
from xlsolv.runs.store import RunStore
from xlsolv.runs.worker import detach, work

# -I keeps the current folder, which may be a workbook's, and PYTHONPATH from supplying a module.
WORKER_ARGUMENTS = ("-I", "-m", "xlsolv.excel.worker")


def submit_call(queue: JobQueue, call: Call) -> None:
    queue.submit(call.key, call.function.name, {"kind": "call", "request": vars(call.request())})


def _perform(key: str, task: Mapping[str, Any]) -> str:
    if task["kind"] == "call":
        return _compute(key, Request(**task["request"]))
    if task["kind"] == "batch":
        return _run_batch(Path(task["folder"]), Path(task["target"]))
    if task["kind"] in ("change", "values"):
        return _write_workbook(task["kind"], [*map(Path, task["sources"])], Path(task["target"]))
    return f"Process {os.getpid()} answered; its store is {RunStore().folder}."


def _compute(key: str, request: Request) -> str:
    call = prepare_request(request)
    if call.key != key:
        raise InputError(
            f"{request.function}: an input file, or xlsolv itself, has changed since the calculation was queued. "
            "Press Run again; after an upgrade, restart Excel first."
        )
    result_of(call)
    forget()
    return ""


def _run_batch(folder: Path, target: Path) -> str:
    from xlsolv.headless import run_folder

    outcomes = run_folder(folder, target)
    report = "\n\n".join("\n".join(outcome.lines()) for outcome in outcomes)
    write_atomically(target / "report.txt", f"{report}\n".encode())
    failed = [outcome.source.name for outcome in outcomes if not outcome.ok]
    text = (
        f"{len(outcomes) - len(failed)} of {len(outcomes)} workbooks ran without an error. See report.txt in {target}."
    )
    return f"{text}\n\nWith errors: {', '.join(failed)}" if failed else text


def _write_workbook(kind: str, sources: list[Path], target: Path) -> str:
    """Returns the errors and warnings."""
    from xlsolv.headless import compare_workbooks, run_workbook

    if kind == "change":
        return "\n\n".join(compare_workbooks(sources[0], sources[1], target).walk.warnings)
    outcome = run_workbook(sources[0], target, values=True)
    return "\n\n".join([*outcome.problem_lines(), *outcome.warnings])


def main() -> None:
    detach("worker")
    work(JobQueue(), _perform, WORKER_ARGUMENTS)


if __name__ == "__main__":
    main()
