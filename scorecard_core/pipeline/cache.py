"""Results kept for reuse, within a budget of memory."""

import threading
from collections import Counter, OrderedDict
from collections.abc import Hashable
from typing import Any
from weakref import WeakValueDictionary

import psutil

from scorecard_core.pipeline.footprint import Footprint

ENTRY_BYTES = 20_000  # what an entry is taken to cost beside its footprint
MISSING = object()


class Cache:
    """Drops what was used longest ago. An array that several results share is counted once."""

    __slots__ = ("_charged", "_entries", "_holders", "_lock", "_turns", "_used", "budget", "size")

    def __init__(self, budget: int | None = None) -> None:
        self.budget = budget or psutil.virtual_memory().total // 3
        self.size = 0
        self._entries: OrderedDict[Hashable, tuple[Any, Footprint]] = OrderedDict()
        self._holders: Counter[int] = Counter()
        self._charged: Counter[int] = Counter()
        self._used: set[Hashable] = set()  # entries that may have grown since they were measured
        self._lock = threading.Lock()
        self._turns: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()

    def get(self, key: Hashable) -> Any:
        """The value, or MISSING."""
        with self._lock:
            if key not in self._entries:
                return MISSING
            self._entries.move_to_end(key)
            value, footprint = self._entries[key]
            if footprint.grows:
                self._used.add(key)
            return value

    def put(self, key: Hashable, value: Any) -> None:
        footprint = Footprint(value, key)
        with self._lock:
            self._enter(key, value, footprint)
            self._entries.move_to_end(key)
            if footprint.grows:
                self._used.add(key)
            self._make_room(footprint.total)

    def remeasure(self) -> None:
        """Charge the results that were used for what they have come to hold."""
        with self._lock:
            entries, self._used = [(key, *self._entries[key]) for key in self._used], set()
        used = {key: value for key, value, old in entries if old.may_have_grown(value)}
        footprints = {key: Footprint(value, key) for key, value in used.items()}
        with self._lock:
            for key, footprint in footprints.items():
                if key in self._entries and self._entries[key][0] is used[key]:
                    self._enter(key, used[key], footprint)
            if footprints:
                self._make_room(next(reversed(self._entries.values()))[1].total)

    def lock_for(self, key: Hashable) -> "threading.RLock":
        """A lock under which one thread computes a result while the others wait for it."""
        with self._lock:
            return self._turns.setdefault(key, threading.RLock())

    def _make_room(self, newest: int) -> None:
        # The newest result stays whatever its size, and so does the room that it takes.
        while self.size > max(self.budget, 2 * newest) and len(self._entries) > 1:
            key, (_, footprint) = self._entries.popitem(last=False)
            self._used.discard(key)
            self._refund(footprint)

    def _enter(self, key: Hashable, value: Any, footprint: Footprint) -> None:
        if key in self._entries:
            self._refund(self._entries[key][1])
        self._entries[key] = value, footprint
        self.size += ENTRY_BYTES + footprint.own
        for at, size in footprint.buffers.items():
            grown = max(size - self._charged[at], 0)
            self._charged[at] += grown
            self.size += grown
        self._holders.update(footprint.buffers.keys())

    def _refund(self, footprint: Footprint) -> None:
        self.size -= ENTRY_BYTES + footprint.own
        for at in footprint.buffers:
            self._holders[at] -= 1
            if not self._holders[at]:
                del self._holders[at]
                self.size -= self._charged.pop(at)
