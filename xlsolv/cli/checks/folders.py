"""The folders that xlsolv writes to, and the variables that direct it."""

import os
import shutil
import uuid
from pathlib import Path

from xlsolv.cli.checks import Check, Finding
from xlsolv.errors import XlsolvError

_LITTLE_SPACE = 1e9


def checks() -> dict[str, Check]:
    return {"Run store": _store, "Cache": _cache, "Computing": _computing}


def _store() -> Finding:
    from xlsolv.folders import store_folder

    return _writable(store_folder(), "XLSOLV_STORE")


def _cache() -> Finding:
    from xlsolv.folders import cache_folder

    return _writable(cache_folder(), "XLSOLV_CACHE")


def _writable(folder: Path, variable: str) -> Finding:
    import filelock

    probe = folder / f".probe-{uuid.uuid4().hex[:12]}"
    elsewhere = f"or set the variable {variable} to another folder."
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Some network shares take files but no locks.
        with filelock.FileLock(probe, timeout=5):
            free = shutil.disk_usage(folder).free
        probe.unlink(missing_ok=True)
    except (OSError, NotImplementedError) as error:
        return Finding("FAILED", f"'{folder}' cannot be written ({error})", f"Connect or unlock it, {elsewhere}")
    detail = f"{folder}, {free / 1e9:.1f} GB free"
    return Finding("note", detail, f"Free some space, {elsewhere}") if free < _LITTLE_SPACE else Finding("ok", detail)


def _computing() -> Finding:
    from xlsolv.parallel import map_blocks, thread_count
    from xlsolv.runs.cluster import configured_cluster

    try:
        threads = thread_count()
        with configured_cluster():
            list(map_blocks(abs, [-1, -2]))
    except XlsolvError as error:
        return Finding("FAILED", "calculations cannot be sent to other processes", str(error))
    scheduler = os.environ.get("XLSOLV_SCHEDULER", "").strip()
    return Finding("ok", f"on the cluster at {scheduler}" if scheduler else f"on {threads} threads")
