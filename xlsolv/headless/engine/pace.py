"""One measure of progress for a whole workbook, whose long calculations come to light only as it is calculated."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from xlsolv import progress

_FIRST_PASS = 0.15
"""The share of the formulas that need no long calculation."""
_RESERVE = 0.2
"""What is kept back for the formulas after the last long calculation, counted in long calculations."""
_UNFORESEEN = 0.25
"""The share of what is left that goes to a long calculation which the first pass did not meet."""


class Pace:
    def __init__(self) -> None:
        self.foreseen: set[Hashable] = set()
        """The long calculations that the first pass met, and the calls that wait for them and may be long too."""
        self._done, self._started = 0.0, 0

    def formulas(self, fraction: float) -> None:
        self._done = max(self._done, fraction * _FIRST_PASS)
        progress.report(self._done, "formulas")

    @contextmanager
    def call(self, activity: str, *, long: bool) -> Iterator[None]:
        """Those long calculations that are still to come share equally what is left."""
        start = self._done
        if long:
            to_come = len(self.foreseen) - self._started
            self._done += (1 - start) * (1 / (to_come + _RESERVE) if to_come > 0 else _UNFORESEEN)
            self._started += 1
        with progress.stage(start, self._done, activity):
            yield
