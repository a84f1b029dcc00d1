"""How much memory a result holds."""

import mmap
import sys
from functools import cache
from types import MethodType
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from scorecard_core.engines.engine import Engine
from scorecard_core.frozen import Frozen

LARGE_TEXT = 20_000
FROZEN_BYTES = 2_000  # the least for a rule or a setting within a result
ESTIMATED = 4  # the items from which the size of a tuple within one is estimated
FIGURE_PART_BYTES = 8_000  # Plotly's objects for a trace or the layout, beside their values
SMALL_ARRAY, ARRAY_BYTES = 2_000, 112
SAMPLED = 64  # the items from which the size of many plain values is estimated
# The system keeps a mapped file in memory only while it has room. A charge bounds the disk too.
MAPPED_SHARE = 0.1
_PLAIN = (type(None), bool, int, float)


class Footprint:
    """`buffers` are the sizes of what results may share, by address, and `own` is all else.

    A result that `grows` keeps more as it is used: it holds an engine, a database, or an object
    whose class says `grows_with_use`. One that holds memory outside Python tells how much through
    a method `held_bytes`. The `key` under which it is kept may hold objects too.
    """

    def __init__(self, value: Any, key: Any = None) -> None:
        self.buffers: dict[int, int] = {}
        self.own, self.grows = 0, hasattr(type(value), "grows_with_use")
        self._attributes = len(vars(value)) if self.grows else None
        self._seen: dict[int, Any] = {}
        self._add(vars(value) if isinstance(value, Frozen) else value)
        self._add(key)
        self._seen.clear()

    @property
    def total(self) -> int:
        return self.own + sum(self.buffers.values())

    def may_have_grown(self, value: Any) -> bool:
        """What `grows_with_use` does so by gaining attributes."""
        return self.grows if self._attributes is None else len(vars(value)) != self._attributes

    def _add(self, value: Any) -> None:
        if isinstance(value, _PLAIN) or id(value) in self._seen:
            return
        self._seen[id(value)] = value  # held, so that no later object takes its id
        if isinstance(value, np.ndarray):
            self._array(value)
        elif isinstance(value, str | bytes):
            if len(value) > LARGE_TEXT:
                self._buffer(id(value), sys.getsizeof(value))
            else:
                self.own += sys.getsizeof(value)
        elif isinstance(value, dict):
            self.own += sys.getsizeof(value)
            self._items(list(value))
            self._items(list(value.values()))
        elif isinstance(value, list | tuple | set | frozenset):
            self.own += sys.getsizeof(value)
            self._items(list(value))
        elif type(value).__module__.startswith("scorecard_core"):
            self._object(value)
        elif isinstance(value, MethodType):
            self._add(value.__self__)
        elif type(value).__module__ == "plotly.graph_objs._figure":
            self.own += FIGURE_PART_BYTES * (len(value.data) + 1)
            self._add(value._data)
        else:
            self._table(value)

    def _buffer(self, address: int, size: int) -> None:
        self.buffers[address] = max(size, self.buffers.get(address, 0))

    def _items(self, items: list[Any]) -> None:
        if len(items) > SAMPLED:
            some = items[:: len(items) // SAMPLED]
            if all(isinstance(item, (*_PLAIN, str)) for item in some):
                self.own += sum(map(sys.getsizeof, some)) * len(items) // len(some)
                return
        for item in items:
            self._add(item)

    def _object(self, value: Any) -> None:
        frozen, grows, outside = _traits(type(value))  # type: ignore[arg-type]
        if frozen:
            if (size := _estimate(value)) > LARGE_TEXT:
                self._buffer(id(value), size)
            else:
                self.own += max(size, FROZEN_BYTES)
            return
        if outside:
            self._buffer(id(value), value.held_bytes())
        self.grows = self.grows or grows or outside
        for item in list(getattr(value, "__dict__", {}).values()):
            self._add(item)

    def _array(self, array: np.ndarray) -> None:
        if array.nbytes < SMALL_ARRAY and array.base is None and array.dtype != object:
            self.own += array.nbytes + ARRAY_BYTES  # finding its address costs more than it saves
            return
        while isinstance(array.base, np.ndarray):  # a view keeps the whole alive
            array = array.base
        size = array.nbytes
        if isinstance(array.base, mmap.mmap):
            size = int(size * MAPPED_SHARE)
        elif array.dtype == object and array.size:
            some = array.flat[:: max(array.size // SAMPLED, 1)]
            size += sum(map(sys.getsizeof, some)) * array.size // len(some)
        self._buffer(array.ctypes.data, size)

    def _table(self, value: Any) -> None:
        if isinstance(value, pd.DataFrame):
            self._items([value.index, *(column for _, column in value.items())])
        elif isinstance(value, pd.RangeIndex | pd.MultiIndex):
            self.own += value.nbytes
        elif isinstance(value, pd.Series | pd.Index):
            self._add(np.asarray(value) if isinstance(value.dtype, np.dtype) else value.array)
        elif isinstance(value, pd.Categorical):
            self._items([value.codes, value.categories])
        elif isinstance(value, pd.arrays.ArrowExtensionArray):
            self._add(value.__arrow_array__())
        elif isinstance(value, pd.api.extensions.ExtensionArray):
            self.own += value.nbytes
        elif isinstance(value, pa.Table | pa.RecordBatch):
            self._items(value.columns)
        elif isinstance(value, pa.ChunkedArray):
            self._items(value.chunks)
        elif isinstance(value, pa.Array):
            self._items([*value.buffers(), getattr(value, "dictionary", None)])
        elif isinstance(value, pa.Buffer):
            self._buffer(value.address, value.size)


@cache
def _traits(kind: type) -> tuple[bool, bool, bool]:
    grows = issubclass(kind, Engine) or hasattr(kind, "grows_with_use")
    return issubclass(kind, Frozen), grows, hasattr(kind, "held_bytes")


def _estimate(value: Any) -> int:
    """Of a rule or a setting, from a few of each tuple's items: measuring all would slow edits."""
    if isinstance(value, tuple):
        some = value[:: len(value) // ESTIMATED + 1]
        return sys.getsizeof(value) + sum(map(_estimate, some)) * len(value) // (len(some) or 1)
    if isinstance(value, dict):
        return sys.getsizeof(value) + _estimate(tuple(value.values()))
    if hasattr(type(value), "__pydantic_fields__"):
        return sum(_estimate(field) for field in vars(value).values() if field)
    return sys.getsizeof(value)
