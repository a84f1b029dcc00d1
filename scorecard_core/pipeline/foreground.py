"""Background work stands still while a click is answered, since the two share Python's lock."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

PRECEDENCE = 1.0  # seconds; a click that takes longer is long work itself


@dataclass(eq=False)
class _Click:
    until: float
    held_up: bool = False


_own: ContextVar[_Click | None] = ContextVar("click", default=None)
_clicks: set[_Click] = set()
_changed = threading.Condition()


@contextmanager
def answering() -> Iterator[None]:
    """Someone is waiting at a screen for this block."""
    click = _Click(time.monotonic() + PRECEDENCE)
    token = _own.set(click)
    with _changed:
        _clicks.add(click)
    try:
        yield
    finally:
        _own.reset(token)
        with _changed:
            _clicks.remove(click)
            _changed.notify_all()


@contextmanager
def held_up() -> Iterator[None]:
    """The block waits for another thread. If it answers a click, nothing stands still meanwhile."""
    click = _own.get() or _Click(0)
    with _changed:
        click.held_up = True
        _changed.notify_all()
    try:
        yield
    finally:
        click.held_up = False


def give_way() -> None:
    """Wait for the clicks that are being answered now, unless this thread answers one."""
    if not _clicks or _own.get():
        return
    with _changed:
        ahead = set(_clicks)
        left = max((click.until for click in ahead), default=0) - time.monotonic()
        _changed.wait_for(lambda: not ahead & _clicks or any(c.held_up for c in _clicks), left)
