"""A source's raw rows as a table that answers SQL."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import pyarrow as pa
from sqlglot import exp

from scorecard_core.engines.cases import column, double
from scorecard_core.errors import ScorecardError
from scorecard_core.io.reading import RawFile
from scorecard_core.sample.row_hash import PRIME


class Database(ABC):
    """`table` has the column `place`, a row's position in the source, and then r0, r1, ….

    Queries use only such names of our own, so a user's names are quoted once, when it is opened.
    """

    dialect: str
    table: str
    rows: int
    rests_on: tuple[object, ...] = ()  # what `table` reads, which must not be dropped
    _origin: "Database | None" = None

    def describe(self, name: str, columns: Iterable[tuple[str, pa.DataType]], rows: int) -> None:
        """Name the columns as the reader would, and refuse a source of no or too many rows."""
        file, given = RawFile(name), list(columns)
        file.name_columns([heading for heading, _ in given])
        if not rows:
            raise file.problem("has column names but no rows.")
        if rows >= PRIME:
            raise file.problem(f"has {rows:,} rows, and the limit is {PRIME - 1:,}.")
        self.rows = rows
        self.raw = {name: f"r{at}" for at, name in enumerate(file.columns)}
        self.types = {
            name: kind.value_type if pa.types.is_dictionary(kind) else kind
            for name, (_, kind) in zip(file.columns, given, strict=True)
        }

    @abstractmethod
    def fetch(self, query: str) -> pa.Table:
        """The whole answer, which must be small."""

    @abstractmethod
    def keep(self, rows: str | pa.Table) -> "Kept":
        """Store a query's answer, or a table, for later queries."""

    @abstractmethod
    def matches(self, text: str, pattern: str) -> str:
        """The condition that all of a text fits a regular expression."""

    @abstractmethod
    def local_day(self, stamp: str, zone: str) -> str:
        """The date in a time zone."""

    @property
    def origin(self) -> "Database":
        """The source that was opened. Whatever is opened beside it can be joined to its views."""
        return self._origin or self

    def view(
        self, table: str, types: Mapping[str, pa.DataType], rows: int, *rests_on: object
    ) -> "Database":
        """Other rows in the same place. `table` has `place`, and these columns as r0, r1, …."""
        other = copy.copy(self)
        other.table, other.types, other.rows = table, dict(types), rows
        other.raw = {name: f"r{at}" for at, name in enumerate(types)}
        other.rests_on, other._origin = (self, *rests_on), self.origin
        return other

    def rename(self, names: Mapping[str, str]) -> None:
        self.raw = {names.get(name, name): raw for name, raw in self.raw.items()}
        self.types = {names.get(name, name): kind for name, kind in self.types.items()}

    def as_frame(self, rows: pa.Table) -> pd.DataFrame:
        """Fetched raw columns under their own names, as the reader takes them from Parquet."""
        columns = {}
        for name, raw in self.raw.items():
            if raw not in rows.column_names:
                continue
            values, kind = rows[raw], self.types[name]
            if pa.types.is_timestamp(kind) and kind.tz:
                values = values.cast(pa.timestamp("us", kind.tz))
            if pa.types.is_duration(kind):
                values = values.cast(kind)
            exact = pa.types.is_integer(values.type) or pa.types.is_boolean(values.type)
            exact = exact or pa.types.is_date(values.type)
            columns[name] = values.to_pandas(types_mapper=pd.ArrowDtype if exact else None)
        return pd.DataFrame(columns, copy=False)

    def quoted(self, name: str) -> str:
        return column(name).sql(self.dialect)

    def literal(self, value: Any) -> str:
        """A text, a float, a date or None."""
        if value is None:
            return "NULL"
        if isinstance(value, float):
            return f"({double(value).sql(self.dialect)})"
        text = exp.Literal.string(str(value)).sql(self.dialect)
        return text if isinstance(value, str) else f"CAST({text} AS DATE)"


class Kept:
    """The name of stored rows. They are dropped once nothing holds this object."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.rests_on: object = None


def failure(engine: str, error: Exception) -> ScorecardError:
    detail = " ".join(str(error).strip().split("\n")[0].split())[:300].rstrip(".")
    return ScorecardError(f"{engine} could not go on: {detail}.")
