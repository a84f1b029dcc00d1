"""How long work says where it is, and learns that it should stop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from scorecard_core.pipeline.foreground import give_way, held_up

Listener = Callable[[tuple[float, str] | None], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Cancelled(Exception):
    """Raised by a listener, to end the work that reported to it."""


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Hear this thread's work: (share done, what it is doing), or None for a sign of life."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def up_to(end: float, doing: str) -> Iterator[None]:
    """Make the work within the first part of a longer one, which it takes as far as `end`."""
    outer = _listener.get() or (lambda _: None)
    with listening(lambda step: outer(step and (end * step[0], f"{doing}, {step[1]}"))):
        yield


def report(share: float, doing: str) -> None:
    if listener := _listener.get():
        listener((share, doing))


def pause_for_clicks() -> None:
    """A place at which a job may stand still for a moment, but not be ended."""
    if _listener.get():
        give_way()


def checkpoint() -> None:
    """A place at which the work may be paused or ended."""
    if listener := _listener.get():
        listener(None)


@contextmanager
def holding(lock: Any) -> Iterator[None]:
    """Wait for a lock, and be cancellable meanwhile.

    A job can be paused inside a stage, holding that stage's lock. Jobs that could want the same
    stages therefore wait here, before their first report, where they take no turn from the others.
    """
    if not lock.acquire(blocking=False):
        with held_up():
            while not lock.acquire(timeout=0.5):
                checkpoint()
    try:
        yield
    finally:
        lock.release()
