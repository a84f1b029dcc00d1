"""The one reader behind every upload and every command."""

import io
from dataclasses import dataclass

import pandas as pd

from scorecard_core.data.formats import ColumnFormat, Reading
from scorecard_core.data.sample import Mask
from scorecard_core.data.source import Source


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    frame: pd.DataFrame
    formats: dict[str, ColumnFormat]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Converted:
    values: pd.Series
    unreadable: Mask


def convert(column: pd.Series, form: ColumnFormat) -> Converted:
    if form.kind == "number":
        values = pd.to_numeric(column, errors="coerce").astype(float)
    elif form.kind == "date":
        values = pd.to_datetime(column, errors="coerce")
    else:
        values = column.astype("category")
    return Converted(values, (values.isna() & column.notna()).to_numpy())


def read_table(source: Source, reading: Reading | None = None) -> Table:
    raw = source.content
    if not isinstance(raw, pd.DataFrame):
        raw = pd.read_csv(io.BytesIO(raw) if isinstance(raw, bytes) else raw)
    formats = {
        name: ColumnFormat(
            kind="date" if dtype.kind == "M" else "number" if dtype.kind in "fiu" else "category"
        )
        for name, dtype in raw.dtypes.items()
    }
    frame = pd.DataFrame({name: convert(raw[name], formats[name]).values for name in raw})
    return Table(source.name, frame.reset_index(drop=True), formats)
