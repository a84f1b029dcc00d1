"""Work on several cores. numpy and Arrow let go of Python's lock while they compute."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_THREADS = 4  # more would only queue for the lock between calls
MIN_ROWS = 100_000  # on fewer, handing the lock over costs more than it gains


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_THREADS)


def each(work: Callable[[Item], Result], items: Iterable[Item], rows: float) -> list[Result]:
    """The results in the items' order, so neither they nor the first error depend on the cores.

    `rows` is how many the data have. No thread outlives the call, which keeps forking safe.
    """
    items = list(items)
    threads = min(cores(), len(items))
    if rows < MIN_ROWS or threads < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))


def ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`, while threads work on the next few items. Errors, too, come in their turn."""
    waiting: deque[Future[Result]] = deque()
    source = iter(items)
    with ThreadPoolExecutor(cores()) as pool:
        while True:
            try:
                waiting.append(pool.submit(work, next(source)))
            except StopIteration:
                break
            except Exception:
                yield from (future.result() for future in waiting)
                raise
            if len(waiting) > cores():
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
