"""The engine for files larger than memory, on one machine.

DuckDB reads, derives, filters and labels the rows. They stream through the rule itself into one
byte for each value, kept in mapped temporary files, and are then counted as in memory. That is
several times faster than searching 250 cuts and summing products in SQL.
"""

import os
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import DTypeLike

from scorecard_core.arrays import Floats, Ints
from scorecard_core.engines.coded import CodedEngine
from scorecard_core.engines.duck_database import DuckDatabase
from scorecard_core.engines.engine import SAMPLE_ROWS, Plan
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.engines.staging import no_room
from scorecard_core.engines.statistics import Offset
from scorecard_core.formula import Derived, Node
from scorecard_core.model.rule import Rule
from scorecard_core.sample.rows import Sample

COLUMNS_AT_ONCE = 40


class DuckDbEngine(CodedEngine):
    def __init__(self, database: DuckDatabase, plan: Plan) -> None:
        self._database = database
        self.sql = sql = SqlRows(database, plan)
        # Where filters leave gaps, each kept row of the file has its index among the kept.
        self._index = _mapped(sql.places, np.int32) if sql.count < sql.places else None
        arrays: dict[str, Any] = {
            name: _mapped(sql.count, np.int8) for name in ("outcome", "split")
        }
        arrays |= {name: _mapped(sql.count, np.float64) for name in sql.figures}
        month, done = _mapped(sql.count, np.min_scalar_type(len(sql.months))), 0
        wanted = ", ".join(["place", "month_key", *arrays])
        for batch in database.batches(f"SELECT {wanted} FROM ({sql.select({})}) AS t"):
            if self._index is not None:
                self._index[batch["place"].to_numpy()] = np.arange(done, done + len(batch))
            at, done = self._positions(batch), done + len(batch)
            month[at] = sql.month_index(batch["month_key"].to_numpy())
            for name, values in arrays.items():
                values[at] = batch[name].to_numpy(zero_copy_only=False)
        no_hash = np.broadcast_to(np.int8(0), sql.count)
        super().__init__(
            Sample(pd.DataFrame(), row_hash=no_hash, month=month, months=sql.months, **arrays)
        )

    def _positions(self, batch: pa.RecordBatch) -> Ints | slice:
        at = batch["place"].to_numpy()
        at = at if self._index is None else self._index[at]
        return slice(at[0], at[-1] + 1) if len(at) and (np.diff(at) == 1).all() else at

    def _code(self, rules: Sequence[tuple[str, Rule]]) -> list[Ints]:
        if len(rules) > COLUMNS_AT_ONCE:
            return self._code(rules[:COLUMNS_AT_ONCE]) + self._code(rules[COLUMNS_AT_ONCE:])
        sql = self.sql
        nodes = {f"v{at}": sql.node(name) for at, (name, _) in enumerate(rules)}
        coded = [_mapped(sql.count, np.min_scalar_type(rule.slot_count - 1)) for _, rule in rules]
        query = f"SELECT place, {', '.join(nodes)} FROM ({sql.select(nodes)}) AS t"
        for batch in self._database.batches(query):
            at = self._positions(batch)
            for alias, (_, rule), codes in zip(nodes, rules, coded, strict=True):
                values = batch[alias]
                if not pa.types.is_floating(values.type):
                    values = values.dictionary_encode()
                codes[at] = rule.slot_of(values.to_pandas())
        return coded

    def names(self) -> Mapping[str, Node]:
        return self.sql.names

    def _bytes(self, nodes: Mapping[str, Node]) -> dict[str, Ints]:
        found = {alias: _mapped(self.sql.count, np.uint8) for alias in nodes}
        query = f"SELECT place, {', '.join(nodes)} FROM ({self.sql.select(nodes)}) AS t"
        for batch in self._database.batches(query):
            at = self._positions(batch)
            for alias, values in found.items():
                values[at] = batch[alias].to_numpy(zero_copy_only=False)
        return found

    def _offsets(self, offset: Offset) -> Floats:
        values = _mapped(self.sql.count, np.float64)
        rows = self.sql.select({"v": self.sql.node(offset.name)})
        for batch in self._database.batches(f"SELECT place, v FROM ({rows}) AS t"):
            values[self._positions(batch)] = offset.filled(
                batch["v"].to_numpy(zero_copy_only=False)
            )
        return values

    def _derive(self, key: str, item: Derived) -> None:
        self.sql.derive(key, item)

    def sample(self, limit: int = SAMPLE_ROWS) -> Sample:
        return self.sql.sample(limit)

    def categories(self, name: str) -> list[str]:
        return self.sql.categories(name)


def _mapped(size: int, dtype: DTypeLike) -> np.ndarray:
    """An array in a nameless temporary file, which the system holds in memory only if it can."""
    try:
        with tempfile.TemporaryFile() as file:
            if hasattr(os, "posix_fallocate"):  # or else a full disk would kill the process later
                os.posix_fallocate(file.fileno(), 0, size * np.dtype(dtype).itemsize)
            return np.asarray(np.memmap(file, dtype, "r+", shape=size))
    except OSError as error:
        raise no_room(error) from None
