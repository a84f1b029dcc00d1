"""Parquet files behind an embedded DuckDB."""

import glob
import uuid
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import accumulate
from typing import Any

import duckdb
import pyarrow as pa

from scorecard_core.engines.database import Database, Kept, failure
from scorecard_core.engines.staging import Scratch

MEMORY_LIMIT = "768MB"  # beyond it, DuckDB spills to its temporary folder
MAX_THREADS = 8  # each thread holds a row group, and all of them must fit the limit
BATCH_ROWS = 122_880
CONNECTION_BYTES = 12_000_000  # what an open database takes beside the memory that it reports


class DuckDatabase(Database):
    dialect = "duckdb"

    def __init__(
        self, name: str, parts: Any, scratch: Scratch, beside: "DuckDatabase | None" = None
    ) -> None:
        """`parts` is a pyarrow dataset, whose order of files and of rows is kept.

        A table that is opened `beside` another can be joined to it.
        """
        self.scratch, self._beside = scratch, beside
        self.table = f"raw_{uuid.uuid4().hex}"
        files = list(parts.get_fragments())
        starts = [0, *accumulate(file.count_rows() for file in files)]
        fields = [field for field in parts.schema if not field.name.startswith("__index_level_")]
        self.describe(name, [(field.name, field.type) for field in fields], starts[-1])
        self._connection: duckdb.DuckDBPyConnection = (
            beside._connection if beside else _connected(scratch)
        )
        inside = files[0].physical_schema.names
        paths = ", ".join(self.literal(glob.escape(file.path)) for file in files)
        folders = f"hive_partitioning = {len(inside) < len(parts.schema)}"
        aliases = ", ".join(f"c{at}" for at in range(len(inside)))
        scan = f"read_parquet([{paths}], {folders}, hive_types_autocast = false) AS t({aliases})"
        columns = [
            f"c{at}" if at < len(inside) else self.quoted(field.name)
            for at, field in enumerate(parts.schema)
            if field in fields
        ]
        start = f"CAST({starts} AS BIGINT[])[CAST(file_index AS BIGINT) + 1]"
        renamed = ", ".join(f"{column} AS r{at}" for at, column in enumerate(columns))
        rows = f"SELECT {start} + file_row_number AS place, {renamed} FROM {scan}"
        self._run(f"CREATE VIEW {self.table} AS {rows}")

    @contextmanager
    def _cursor(self) -> Iterator[duckdb.DuckDBPyConnection]:
        try:
            with self._connection.cursor() as cursor:
                cursor.execute("SET enable_progress_bar = false")
                yield cursor
        except (duckdb.Error, OSError) as error:
            raise failure("DuckDB", error) from error

    def _run(self, statement: str) -> None:
        with self._cursor() as cursor:
            cursor.execute(statement)

    def fetch(self, query: str) -> pa.Table:
        with self._cursor() as cursor:
            return cursor.sql(query).to_arrow_table()

    def batches(self, query: str) -> Iterator[pa.RecordBatch]:
        """A large answer, a piece at a time and in no set order."""
        with self._cursor() as cursor:
            yield from cursor.sql(query).to_arrow_reader(BATCH_ROWS)

    def keep(self, rows: str | pa.Table) -> Kept:
        kept = Kept(f"kept_{uuid.uuid4().hex}")
        with self._cursor() as cursor:
            (cursor.sql(rows) if isinstance(rows, str) else cursor.from_arrow(rows)).create(
                kept.name
            )
        weakref.finalize(kept, _drop, self._connection, kept.name).atexit = False
        return kept

    def held_bytes(self) -> int:
        """For the cache's budget."""
        if self._beside or self.origin is not self:
            return 0
        with self._cursor() as cursor:
            used = cursor.execute("SELECT memory_usage_bytes FROM duckdb_memory()").fetchall()
        return CONNECTION_BYTES + sum(size for (size,) in used)

    def matches(self, text: str, pattern: str) -> str:
        return f"regexp_full_match({text}, {self.literal(pattern)})"

    def local_day(self, stamp: str, zone: str) -> str:
        return f"CAST(timezone({self.literal(zone)}, {stamp}) AS DATE)"


def _connected(scratch: Scratch) -> duckdb.DuckDBPyConnection:
    return duckdb.connect(
        config={
            "memory_limit": MEMORY_LIMIT,
            "threads": min(pa.cpu_count(), MAX_THREADS),
            "temp_directory": str(scratch.path / "spill"),
            "autoinstall_known_extensions": False,
        }
    )


def _drop(connection: duckdb.DuckDBPyConnection, name: str) -> None:
    with suppress(duckdb.Error), connection.cursor() as cursor:
        cursor.execute(f"DROP TABLE {name}")
