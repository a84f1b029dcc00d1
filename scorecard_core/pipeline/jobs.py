"""Long work in the background, shared fairly among the visitors of one server.

Each job has a thread, but only `workers` of them compute at once. They change places at the work's
checkpoints, so a short job is not kept waiting by a long one.
"""

import os
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

from scorecard_core.errors import ScorecardError
from scorecard_core.pipeline.progress import Cancelled, listening

State = Literal["waiting", "running", "done", "failed", "cancelled"]


@dataclass(eq=False)
class _Run:
    """What the thread and the owner share. The thread never holds the `Job` itself."""

    share: float = 0.0
    doing: str = ""
    result: Any = None
    error: Exception | None = None
    cancelled: bool = False
    slice_began: float | None = None
    seconds: float = 0.0
    ended: threading.Event = field(default_factory=threading.Event)


class Job:
    """The owner's handle. A job that nobody holds any more is cancelled."""

    def __init__(self, key: Hashable, run: _Run, cancel: Callable[[_Run], None]) -> None:
        self.key, self._run = key, run
        self.cancel = weakref.finalize(self, cancel, run)

    @property
    def state(self) -> State:
        run = self._run
        if run.cancelled:
            return "cancelled"
        if run.ended.is_set():
            return "failed" if run.error else "done"
        return "waiting" if run.slice_began is None else "running"

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def progress(self) -> tuple[float, str]:
        return self._run.share, self._run.doing

    def wait(self, timeout: float) -> None:
        self._run.ended.wait(timeout)

    def result(self, timeout: float | None = None) -> Any:
        """What the work returned, or None if it has not. Its error is raised here."""
        self._run.ended.wait(timeout)
        if self._run.error:
            raise self._run.error
        return self._run.result


class Jobs:
    """Up to `maximum` jobs, each with `time_slice` seconds at a time and `max_seconds` in all."""

    def __init__(
        self,
        workers: int | None = None,
        maximum: int = 40,
        time_slice: float = 3.0,
        max_seconds: float = 7200,
    ) -> None:
        self.workers = workers or max((os.cpu_count() or 1) // 2, 1)
        self.maximum, self.time_slice, self.max_seconds = maximum, time_slice, max_seconds
        self._changed = threading.Condition()
        self._line: deque[_Run] = deque()  # the first `workers` of them compute
        self._count = 0

    @property
    def crowded(self) -> bool:
        """Whether the places that are left should be kept for work that someone asks for."""
        return self._count >= self.maximum / 4

    def start(self, work: Callable[[], object], key: Hashable = None) -> Job:
        """`work` begins to take turns at its first report. Until then it should only wait."""
        with self._changed:
            if self._count >= self.maximum:
                raise ScorecardError(
                    f"The server is busy with other work, and takes {self.maximum} jobs at once. "
                    "Try again in a minute."
                )
            self._count += 1
        run = _Run()
        threading.Thread(target=self._work, args=(work, run), name="job", daemon=True).start()
        return Job(key, run, self._cancel)

    def _cancel(self, run: _Run) -> None:
        with self._changed:
            run.cancelled = not run.ended.is_set()
            self._changed.notify_all()

    def _work(self, work: Callable[[], object], run: _Run) -> None:
        try:
            with listening(lambda step: self._heard(run, step)):
                run.result = work()
        except Cancelled:
            pass
        except Exception as error:
            run.error = error
        finally:
            with self._changed:
                self._leave(run)
                self._count -= 1
                run.ended.set()

    def _heard(self, run: _Run, step: tuple[float, str] | None) -> None:
        if step:
            run.share, run.doing = step
        with self._changed:
            if (
                run.slice_began is not None
                and time.monotonic() - run.slice_began >= self.time_slice
            ):
                self._leave(run)
            if run.seconds > self.max_seconds:
                raise ScorecardError(
                    f"The work was stopped after {self.max_seconds / 60:,.0f} minutes. Ask for "
                    "fewer models, or run it from the command line."
                )
            if run.slice_began is None and run.doing:
                self._line.append(run)
                self._changed.wait_for(
                    lambda: run.cancelled or self._line.index(run) < self.workers
                )
                run.slice_began = time.monotonic()
            if run.cancelled:
                raise Cancelled

    def _leave(self, run: _Run) -> None:
        if run.slice_began is not None:
            run.seconds += time.monotonic() - run.slice_began
            run.slice_began = None
            self._line.remove(run)
            self._changed.notify_all()
