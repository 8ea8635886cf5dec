"""Progress of a long calculation, reported by the core and shown by whoever started it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(fraction: float, activity: str = "") -> None:
    """Say that ``fraction`` (0 to 1) of the current stage is done. The listener may raise, to cancel."""
    listener = _listener.get()
    if listener is not None:
        listener(fraction, activity)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send every report made in this block, by this thread, to ``listener``."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(start: float, end: float, activity: str = "") -> Iterator[None]:
    """Map the reports made in this block onto the part ``start`` to ``end`` of the enclosing stage, never backwards."""
    outer, reached = _listener.get(), 0.0

    def rescale(fraction: float, inner_activity: str) -> None:
        nonlocal reached
        reached = max(reached, min(fraction, 1.0))
        if outer is not None:
            outer(start + reached * (end - start), inner_activity or activity)

    with listening(rescale):
        report(0.0)
        yield
        report(1.0)
