"""Which engine takes a source."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from scorecard_core.errors import ScorecardError
from scorecard_core.io.reading.limits import MAX_BYTES, MAX_CELLS
from scorecard_core.io.source import Source

ENGINES = ("auto", "memory", "duckdb", "spark")
TABLE = "table:"
STORAGE = re.compile(r"(file|hdfs|webhdfs|viewfs|s3a?|gs|abfss?|wasbs?|oss|ofs)://|dbfs:/")
# Reading takes up to three times a table's size, and the study's results need room beside it.
MEMORY_SHARE = 1 / 8
PACKED = (".gz", ".bz2", ".xz", ".zip")
USUAL_PACKING = 5
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True, eq=False)
class Remote(Source):
    """Rows that only Spark reaches: `name` is "table:NAME" or the URL of Parquet files.

    They are taken not to change while a study is open. `digest` is of the name alone.
    """

    content: bytes = b""

    @cached_property
    def key(self) -> str:
        return f"spark:{self.name}"


def is_remote(data: object) -> bool:
    return isinstance(data, str) and (data.startswith(TABLE) or bool(STORAGE.match(data)))


def source_of(
    data: Source | pd.DataFrame | Path | str, engine: str = "auto", query: str | None = None
) -> Source:
    """Like `Source.of`, and also admits "table:NAME" and URLs, which Spark reads."""
    if isinstance(data, str) and is_remote(data):
        source = Remote(data, data.encode())
        choose_engine(source, engine)
        return source
    return Source.of(data, query)


def tables_of(tables: Mapping[str, Source | pd.DataFrame | Path | str] | None) -> dict[str, Source]:
    """Like `Source.each`, and also admits what only Spark reads."""
    if isinstance(tables, Mapping):
        tables = {n: source_of(t, "spark") if is_remote(t) else t for n, t in tables.items()}
    return Source.each(tables)


def choose_engine(source: Source, wanted: str = "auto") -> str:
    """The engine asked for. "auto" is DuckDB for a file too large for memory, and never Spark."""
    if wanted not in ENGINES:
        raise ScorecardError(f"There is no engine `{wanted}`. Choose memory, duckdb or spark.")
    if isinstance(source, Remote) and wanted != "spark":
        raise ScorecardError(f"Only Spark can read `{source.name}`. Add `--engine spark`.")
    if wanted != "auto":
        return wanted
    if not isinstance(source.content, Path):
        return "memory"
    size = _loaded_bytes(source.content, source.name.lower().endswith(PACKED), source.key)
    return "duckdb" if size > room() else "memory"


def room() -> float:
    """The largest table, in bytes once loaded, that the memory engine is given unasked."""
    memory = psutil.virtual_memory().total
    for limit in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            memory = min(memory, int(Path(limit).read_text()))
    return min(memory * MEMORY_SHARE, MAX_BYTES, MAX_CELLS * 8)


def parquet_parts(source: Source) -> Any:
    """A Parquet file or folder as a pyarrow dataset; None for anything else, or if damaged."""
    return _parts(source.content) if isinstance(source.content, Path) else None


def _parts(path: Path) -> Any:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                if file.read(4) != b"PAR1":
                    return None
        import pyarrow.dataset

        folders = "hive" if path.is_dir() else None
        parts = pyarrow.dataset.dataset(path.resolve(), format="parquet", partitioning=folders)
        return parts if parts.count_rows() else None
    return None


@lru_cache(maxsize=256)
def _loaded_bytes(path: Path, packed: bool, version: str) -> int:
    """Exact for Parquet of numbers, and otherwise a guess. `version` only keys the cache."""
    if path.is_file() and path.stat().st_size < 2**20:
        return 0
    if (parts := _parts(path)) is not None:
        return int(8 * parts.count_rows() * len(parts.schema))
    return path.stat().st_size * (USUAL_PACKING if packed else 1)
