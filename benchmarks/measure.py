"""Time and peak memory of a piece of work, and the tables in which they are printed."""

import gc
import os
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import psutil

MEGABYTE = 2**20
LOOK_EVERY = 0.005  # seconds


@dataclass
class Cost:
    """Seconds on the clock and of all threads, and megabytes above those held at the start."""

    wall: float = 0
    cpu: float = 0
    memory: float = 0


@contextmanager
def measured() -> Iterator[Cost]:
    gc.collect()
    cost, process, done = Cost(), psutil.Process(), threading.Event()
    held = process.memory_info().rss
    watching = [0.0]

    def watch() -> None:
        while not done.wait(LOOK_EVERY):
            cost.memory = max(cost.memory, (process.memory_info().rss - held) / MEGABYTE)
        watching[0] = time.thread_time()

    watcher = threading.Thread(target=watch)
    watcher.start()
    wall, cpu = time.perf_counter(), time.process_time()
    try:
        yield cost
    finally:
        cost.wall = time.perf_counter() - wall
        done.set()
        watcher.join()
        cost.cpu = time.process_time() - cpu - watching[0]


def machine() -> str:
    memory = psutil.virtual_memory().total / 2**30
    return f"{os.cpu_count()} cores, {memory:.0f} GB, load average {psutil.getloadavg()[0]:.1f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A Markdown table that also lines up in a terminal."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in [header, ["-" * width for width in widths], *lines[1:]]:
        print("|", " | ".join(map(str.ljust, line, widths)), "|")
    print(flush=True)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
