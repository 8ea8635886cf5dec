"""Stored runs and background jobs in one list. It reads manifests alone, so no function need still be installed."""

import datetime as dt
from typing import NamedTuple

from xlsolv.runs.jobs import Job, JobQueue
from xlsolv.runs.store import RunStore, StoreError

HEADINGS = ("run", "function", "status", "progress", "started", "seconds", "detail")


class RunLine(NamedTuple):
    key: str
    function: str
    status: str
    """A job's state, ``cancelling``, ``stored`` or ``unreadable``."""
    progress: float | None
    started: str
    """In local time."""
    seconds: float | None
    detail: str


def overview(store: RunStore, queue: JobQueue, limit: int | None = None) -> list[RunLine]:
    """Running and queued jobs, then the rest from the newest, at most ``limit`` of those."""
    jobs = queue.jobs()
    active = [_job_line(job) for job in jobs if job.active]
    busy = {line.key for line in active}
    stored = [stored_line(store, key) for key in store.run_keys() if key not in busy]
    ended = [_job_line(job) for job in jobs if not (job.active or store.has(job.key))]
    return active + sorted(stored + ended, key=lambda line: line.started, reverse=True)[:limit]


def stored_line(store: RunStore, key: str) -> RunLine:
    try:
        manifest = store.manifest(key)
        started = _local(dt.datetime.fromisoformat(manifest["started"]).timestamp())
        settings = "; ".join(f"{name}={value}" for name, value in manifest["settings"].items())
        return RunLine(key, manifest["function"], "stored", 1.0, started, float(manifest["seconds"]), settings)
    except StoreError as error:
        return RunLine(key, "", "unreadable", None, "", None, str(error))
    except (KeyError, ValueError, TypeError, AttributeError):
        return RunLine(
            key, "", "unreadable", None, "", None, "Its manifest, the file that describes the run, has been changed."
        )


def _job_line(job: Job) -> RunLine:
    end = job.finished or dt.datetime.now().timestamp()
    seconds = round(end - job.started, 1) if job.started else None
    status = "cancelling" if job.cancelling else job.state
    return RunLine(job.key, job.title, status, job.fraction, _local(job.started or job.queued), seconds, job.message)


def _local(seconds: float) -> str:
    return f"{dt.datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M:%S}"
