"""Results kept for reuse, within a budget of memory."""

import threading
from collections import Counter, OrderedDict
from collections.abc import Hashable
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd
import psutil

ENTRY_BYTES = 20_000  # what an entry is taken to cost beside its arrays
MISSING = object()


class Cache:
    """Drops what was used longest ago. An array that several results share is counted once."""

    def __init__(self, budget: int | None = None) -> None:
        self.budget = budget or psutil.virtual_memory().total // 3
        self.size = 0
        self._entries: OrderedDict[Hashable, tuple[Any, dict[int, int]]] = OrderedDict()
        self._holders: Counter[int] = Counter()
        self._charged: Counter[int] = Counter()  # an array and its head share an address
        self._lock = threading.Lock()
        self._turns: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()

    def get(self, key: Hashable) -> Any:
        """The value, or MISSING."""
        with self._lock:
            if key not in self._entries:
                return MISSING
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any) -> None:
        buffers: dict[int, int] = {}
        _find_buffers(value, buffers, set())
        with self._lock:
            if key in self._entries:
                self._drop(key)
            self._entries[key] = value, buffers
            self.size += ENTRY_BYTES
            for at, size in buffers.items():
                grown = max(size - self._charged[at], 0)
                self._charged[at] += grown
                self.size += grown
            self._holders.update(buffers.keys())
            # The newest result stays whatever its size, and so does the room that it takes.
            while (
                self.size > max(self.budget, 2 * sum(buffers.values())) and len(self._entries) > 1
            ):
                self._drop(next(iter(self._entries)))

    def turn(self, key: Hashable) -> "threading.RLock":
        """A lock under which one thread computes a result while the others wait for it."""
        with self._lock:
            return self._turns.setdefault(key, threading.RLock())

    def _drop(self, key: Hashable) -> None:
        _, buffers = self._entries.pop(key)
        self.size -= ENTRY_BYTES
        for at in buffers:
            self._holders[at] -= 1
            if not self._holders[at]:
                del self._holders[at]
                self.size -= self._charged.pop(at)


def _find_buffers(value: Any, found: dict[int, int], seen: set[int]) -> None:
    """Collect the sizes of the large buffers within a result, by address."""
    if value is None or isinstance(value, int | float) or id(value) in seen:
        return
    if isinstance(value, np.ndarray):
        found[value.__array_interface__["data"][0]] = value.nbytes
    elif isinstance(value, str | bytes):
        if len(value) > ENTRY_BYTES:
            found[id(value)] = len(value)
    elif isinstance(value, pd.DataFrame):
        for _, column in value.items():
            _find_buffers(column, found, seen)
    elif isinstance(value, pd.Series):
        if isinstance(value.dtype, np.dtype):
            _find_buffers(value.to_numpy(), found, seen)
        else:
            found[id(value.array)] = value.nbytes
    elif isinstance(value, dict | list | tuple):
        seen.add(id(value))
        for item in list(value.values() if isinstance(value, dict) else value):
            _find_buffers(item, found, seen)
    elif type(value).__module__.startswith("scorecard_core") and not hasattr(value, "model_dump"):
        seen.add(id(value))
        _find_buffers(getattr(value, "__dict__", None), found, seen)
