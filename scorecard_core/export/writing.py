"""Writing frames one after another, as CSV, Parquet or a workbook."""

import gzip
import io
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorecard_core.errors import ScorecardError
from scorecard_core.export.cells import BOOK_OPTIONS, SHEET_ROWS, put

Frames = Iterable[pd.DataFrame]
TEXT = pa.large_string()
_CANNOT_WRITE = (".xls", ".xlsb", ".xlsm", ".ods", ".sav", ".dta", ".sas7bdat", ".xpt", ".json")
_CANNOT_PACK = (".zip", ".bz2", ".xz", ".zst")


def is_formula(text: object) -> bool:
    """Whether a spreadsheet that opens a CSV would run this cell."""
    if not isinstance(text, str) or not text.startswith(("=", "+", "-", "@", "\t", "\r")):
        return False
    return bool(text.strip("+-0123456789."))


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole."""
    if path.is_dir():
        raise ScorecardError(f"`{path}` is a folder. Name a file.")
    if path.exists() and not path.is_file():  # a pipe or a device
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def writer_for(name: str) -> Callable[[Frames, IO[bytes]], None]:
    """The writer that a file's ending asks for. Any unknown ending is CSV."""
    ending = Path(name).suffix.lower()
    if ending in (*_CANNOT_WRITE, *_CANNOT_PACK):
        raise ScorecardError(
            f"`{name}` cannot be written. End it in .csv, .csv.gz, .parquet or .xlsx."
        )
    writers = {
        ".gz": _gzip,
        ".parquet": _parquet,
        ".pq": _parquet,
        ".xlsx": _workbook,
        ".tsv": _tabs,
    }
    return writers.get(ending, _csv)


def as_bytes(frames: Frames, name: str) -> bytes:
    buffer = io.BytesIO()
    writer_for(name)(frames, buffer)
    return buffer.getvalue()


def _csv(frames: Frames, file: IO[bytes], separator: str = ",") -> None:
    """UTF-8. A cell is quoted only if it must be, so that plain lines come back as they were."""
    between, end, nothing = (pa.scalar(text, TEXT) for text in (separator, "\n", ""))
    for index, frame in enumerate(frames):
        if index == 0:
            headings = _quoted(pa.array(list(frame.columns), TEXT), separator)
            file.write(f"{separator.join(headings.to_pylist())}\n".encode())
        cells = [_cells(column, separator).fill_null(nothing) for _, column in frame.items()]
        cells[-1] = pc.binary_join_element_wise(cells[-1], end, nothing)
        file.write(_characters(pc.binary_join_element_wise(*cells, between)))


def _tabs(frames: Frames, file: IO[bytes]) -> None:
    _csv(frames, file, "\t")


def _gzip(frames: Frames, file: IO[bytes]) -> None:
    with io.BufferedWriter(gzip.GzipFile("", "wb", 3, file, mtime=0)) as packed:
        _csv(frames, packed)


def _characters(texts: pa.Array) -> bytes:
    """All the texts end to end, as Arrow holds them."""
    _, offsets, data = texts.buffers()
    start, end = np.frombuffer(offsets, np.int64)[[texts.offset, texts.offset + len(texts)]]
    return b"" if data is None else bytes(data[start:end])


def _quoted(texts: pa.Array, separator: str) -> pa.Array:
    characters = _characters(texts)
    if not any(mark.encode() in characters for mark in (separator, '"', "\n", "\r")):
        return texts
    quote, nothing = pa.scalar('"', TEXT), pa.scalar("", TEXT)
    inside = pc.replace_substring(texts, '"', '""')
    enclosed = pc.binary_join_element_wise(quote, inside, quote, nothing)
    return pc.if_else(pc.match_substring_regex(texts, f'[{separator}"\r\n]'), enclosed, texts)


def _cells(column: pd.Series, separator: str) -> pa.Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        labels = _cells(column.cat.categories.to_series(), separator)
        return labels.take(pa.array(codes, mask=codes < 0))
    if column.dtype.kind not in "fiu" and not isinstance(column.dtype, pd.StringDtype):
        column = _texts(column)
    values = pa.array(column, from_pandas=True)
    values = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
    return _quoted(values.cast(TEXT), separator)


def _texts(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "M":
        return column.astype("str").str.removesuffix(" 00:00:00")
    written = [None if value is None else _text(value) for value in column.astype(object)]
    return pd.Series(written, column.index, "str").mask(column.isna())


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value).removesuffix(" 00:00:00") if hasattr(value, "hour") else str(value)


def _parquet(frames: Frames, file: IO[bytes]) -> None:
    import pyarrow.parquet

    writer = None
    try:
        for frame in frames:
            known = writer.schema.types if writer else [None] * frame.shape[1]
            columns = [_arrow(c, kind) for (_, c), kind in zip(frame.items(), known, strict=True)]
            table = pa.table(columns, names=list(frame.columns))
            writer = writer or pyarrow.parquet.ParquetWriter(file, table.schema)
            writer.write_table(table)
    finally:
        if writer:
            writer.close()


def _arrow(column: pd.Series, kind: pa.DataType | None) -> pa.Array:
    """In the type that the first batch had. Values of mixed types become text."""
    try:
        values = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        values = pa.array(_texts(column))
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if pa.types.is_decimal(values.type):
        values = values.cast(pa.decimal128(38, values.type.scale))
    try:
        return values.cast(kind or (TEXT if pa.types.is_null(values.type) else values.type))
    except pa.ArrowException:
        raise ScorecardError(
            f"`{column.name}` changes its type along the file, which Parquet cannot hold. "
            "Write a .csv instead."
        ) from None


def _workbook(frames: Frames, file: IO[bytes]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(file, {**BOOK_OPTIONS, "constant_memory": True}) as book:
        sheet, bold, row = book.add_worksheet(), book.add_format({"bold": True}), 1
        sheet.freeze_panes(1, 0)
        for frame in frames:
            if row + len(frame) > SHEET_ROWS:
                raise ScorecardError(
                    f"A sheet holds {SHEET_ROWS - 1:,} rows. Write a .csv instead."
                )
            for column, name in enumerate(frame.columns if row == 1 else ()):
                sheet.set_column(column, column, min(max(len(name) + 2, 12), 40))
                put(sheet, 0, column, name, bold)
            for values in frame.itertuples(index=False):
                for column, value in enumerate(values):
                    put(sheet, row, column, value)
                row += 1
