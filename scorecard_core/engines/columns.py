"""A few typed columns, on their way between memory and DuckDB or Spark."""

from collections.abc import Iterable, Mapping

import pandas as pd
import pyarrow as pa

from scorecard_core.engines.database import Database
from scorecard_core.engines.engine import Plan
from scorecard_core.engines.sql_rows import SqlRows
from scorecard_core.formula import Node, kind_of, trees
from scorecard_core.io.formats import ColumnFormat
from scorecard_core.sample.settings import Roles

ARROW_TYPES = {"number": pa.float64(), "date": pa.date32(), "category": pa.string()}


def formats_of(names: Mapping[str, Node]) -> dict[str, ColumnFormat]:
    """Of columns that are typed already."""
    return {name: ColumnFormat(kind=kind_of(node)) for name, node in names.items()}


def plain_rows(database: Database, formats: Mapping[str, ColumnFormat]) -> SqlRows:
    """Every row, typed, with no outcome."""
    return SqlRows(database, Plan(formats, Roles(), None))


def typed_column(values: pa.ChunkedArray, name: str) -> pd.Series:
    """Fetched values of a formula, as a typed frame holds them."""
    if pa.types.is_date(values.type):
        values = values.cast(pa.timestamp("us"))
    column: pd.Series = values.to_pandas().rename(name)
    return column if column.dtype.kind in "fMb" else column.astype("category")


def sent(beside: Database, frame: pd.DataFrame, wanted: Iterable[str | None]) -> SqlRows:
    """A typed frame's rows in a database. Only the `wanted` columns take their values along."""
    formats = formats_of(trees(frame))
    columns, types, present = {"place": pa.array(range(len(frame)), pa.int64())}, {}, set(wanted)
    for at, (name, form) in enumerate(formats.items()):
        types[name] = ARROW_TYPES[form.kind] if name in present else pa.null()
        if name in present:
            values = frame[name].dt.tz_localize(None) if form.kind == "date" else frame[name]
            columns[f"r{at}"] = pa.array(values, from_pandas=True).cast(types[name], safe=False)
    kept = beside.keep(pa.table(columns))
    return plain_rows(beside.view(kept.name, types, len(frame), kept), formats)
