"""Computing a stored run again from its stored inputs, and comparing every figure."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from xlsolv.errors import InputError, XlsolvError
from xlsolv.functions.arguments import prepare_request
from xlsolv.functions.calls import compute
from xlsolv.functions.registry import functions
from xlsolv.inputs.files import fingerprint
from xlsolv.results import Missing, Result
from xlsolv.runs.keys import code_version
from xlsolv.runs.request import Request
from xlsolv.runs.store import RunStore, package_versions

ROUNDING = 1e-9
"""The relative difference that is put down to another processor or maths library."""
_DIFFERENCES_SHOWN = 5


@dataclass(frozen=True)
class Verification:
    verdict: Literal["identical", "equal to rounding", "DIFFERENT", "NOT VERIFIED"]
    notes: list[str]
    """What has changed since the run, and where the figures differ."""

    @property
    def passed(self) -> bool:
        return self.verdict in ("identical", "equal to rounding")


def verify(store: RunStore, key: str) -> Verification:
    """Compute a run again. The store is left as it is."""
    notes: list[str] = []
    try:
        manifest, request, stored = store.manifest(key), store.request(key), store.result(key)
        if request.function not in functions():
            return Verification("NOT VERIFIED", [f"{request.function} is no longer installed."])
        notes += _changes(manifest, request)
        call = prepare_request(request)
        if call.key != key and not notes:
            notes.append(
                "The stored inputs no longer give this run's key. Either the stored run or code that its inputs name "
                "has changed."
            )
        before, now = dict(_figures(stored)), dict(_figures(compute(call)))
    except XlsolvError as error:
        return Verification("NOT VERIFIED", [*notes, str(error)])
    # A later version may add figures, but must still give every stored one.
    gaps = {place: _gap(value, now.get(place)) for place, value in before.items() if value != now.get(place)}
    gaps |= {place: float("inf") for place in now.keys() - before.keys() if _is_extra_row(place, before)}
    if not gaps:
        return Verification("identical", notes)
    worst = sorted(gaps, key=lambda place: (-gaps[place], place))
    if gaps[worst[0]] <= ROUNDING:
        return Verification("equal to rounding", [*notes, f"The largest relative difference is {gaps[worst[0]]:.1e}."])
    notes.append(f"{len(gaps):,} of {len(before):,} figures differ.")
    for place in worst[:_DIFFERENCES_SHOWN]:
        name, row = place
        notes.append(f"{name}{f', row {row}' if row else ''}: stored {before.get(place)!r}, now {now.get(place)!r}")
    return Verification("DIFFERENT", notes)


def _changes(manifest: dict[str, Any], request: Request) -> Iterator[str]:
    if manifest.get("code") != code_version(functions()[request.function].compute.__module__):
        yield "The code has changed since this run."
    for package, version in manifest.get("packages", {}).items():
        if (installed := package_versions().get(package)) != version:
            yield f"It ran with {package} {version}; now {installed or 'none'} is installed."
    for path, content in request.files.items():
        try:
            if fingerprint(Path(path)) != content:
                yield f"The input file '{path}' has changed since this run."
        except InputError:
            yield f"The input file '{path}' is missing or cannot be read."


def _figures(result: Result) -> Iterator[tuple[tuple[str, int], Any]]:
    """Every value by its name and its row in a table, which is 0 in the summary."""
    for name in result.summary:
        value, std_error = result.figure(name)
        yield (name, 0), None if isinstance(value, Missing) else value
        if std_error is not None:
            yield (f"{name} (std_error)", 0), std_error
    for name in result.tables:
        if not isinstance(table := result.table(name), Missing):
            for column, values in table.columns.items():
                yield from (((f"{name}.{column}", row), value) for row, value in enumerate(values, 1))


def _is_extra_row(place: tuple[str, int], before: dict[tuple[str, int], Any]) -> bool:
    return place[1] > 1 and (place[0], 1) in before


def _gap(stored: Any, now: Any) -> float:
    if isinstance(stored, float) and isinstance(now, float):
        return abs(stored - now) / max(abs(stored), abs(now))
    return float("inf")
