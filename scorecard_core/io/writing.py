"""Writing frames one after another, as CSV, Parquet or a workbook."""

import gzip
import io
import uuid
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from scorecard_core.arguments import cannot_write
from scorecard_core.errors import ScorecardError
from scorecard_core.io.cells import BOOK_OPTIONS, SHEET_ROWS, put
from scorecard_core.io.reading.raw import shown
from scorecard_core.threads import ahead
from scorecard_core.wording import listing, plural

Frames = Iterable[pd.DataFrame]
TEXT = pa.large_string()
_CANNOT_WRITE = (".xls", ".xlsb", ".xlsm", ".ods", ".sav", ".dta", ".sas7bdat", ".xpt", ".json")
_CANNOT_PACK = (".zip", ".bz2", ".xz", ".zst")
_FORMULA = r"^(?:[\t\r]|[\s\pZ\x{feff}]*[-=+@＝＋－＠])"
_MAY_START = np.array([not 32 < byte < 127 or chr(byte) in "-=+@" for byte in range(256)])
# A signed number, however it is written, or a dash for no value.
_HARMLESS = (
    r"^\s*(?:[-+]+|[-+](?i:inf|infinity)|"
    r"[-+] ?\p{Sc}? ?[.,]?\d[\d.,'’\pZ]*(?:[eE][-+]?\d+)?[%\p{Sc}]?)\s*$"
)


def is_formula(text: object) -> bool:
    """Whether a spreadsheet that opens a CSV would run this cell."""
    if not isinstance(text, str) or text[:1].isalnum():
        return False
    return bool(_formulas(pa.array([text], TEXT))[0].as_py())


def _formulas(texts: pa.Array) -> pa.Array:
    """Few cells need the patterns: most start with a letter or a digit, or are numbers."""
    marked, characters = np.zeros(len(texts), bool), np.frombuffer(_characters(texts), np.uint8)
    if len(characters):
        starts = _offsets(texts)[:-1]
        firsts = characters.take(starts - starts[0], mode="clip")
        rows = np.flatnonzero(_MAY_START.take(firsts))
        if len(rows) and not _are_numbers(doubted := texts.take(rows)):
            found = (pc.match_substring_regex(doubted, test) for test in (_FORMULA, _HARMLESS))
            marked[rows] = pc.and_not(*found).fill_null(False)
    return pa.array(marked)


def _are_numbers(texts: pa.Array) -> bool:
    try:
        pc.cast(texts[:50], pa.float64())  # a failing cast is slow, so fail on few
        return not pc.any(pc.is_nan(pc.cast(texts, pa.float64()))).as_py()
    except pa.ArrowInvalid:
        return False


@dataclass
class Formulas:
    """The cells of a text file that a spreadsheet would run, counted by column as they pass.

    With `escape`, or in one of the `always` columns, each gets an apostrophe before it.
    """

    escape: bool = False
    always: Collection[str] = ()
    found: Counter[str] = field(default_factory=Counter)

    def checked(self, name: str, texts: pa.Array, heading: bool = False) -> pa.Array:
        marked = _formulas(texts)
        if not (count := marked.true_count):
            return texts
        ours = name in self.always and not heading
        self.found[name] += 0 if ours else count
        if not (self.escape or ours):
            return texts
        mark, nothing = pa.scalar("'", TEXT), pa.scalar("", TEXT)
        return pc.if_else(marked, pc.binary_join_element_wise(mark, texts, nothing), texts)

    @property
    def warnings(self) -> list[str]:
        if not (total := self.found.total()):
            return []
        cells = f"{plural(total, 'cell')} in {listing([shown(name) for name in +self.found])}"
        if self.escape:
            return [f"An apostrophe was put before {cells}, which a spreadsheet would have run."]
        return [
            f"A spreadsheet would run {cells} as a formula. To open the file in one, write .xlsx, "
            "or add `--escape-formulas` (in Python, `escape_formulas=True`)."
        ]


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
    draft = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
    except OSError as error:
        raise cannot_write(path, error) from None
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def writer_for(name: str, formulas: Formulas | None = None) -> Callable[[Frames, IO[bytes]], None]:
    """The writer that a file's ending asks for. Any unknown ending is CSV."""
    ending = Path(name).suffix.lower()
    if ending in (*_CANNOT_WRITE, *_CANNOT_PACK):
        raise ScorecardError(
            f"`{name}` cannot be written. End it in .csv, .csv.gz, .parquet or .xlsx."
        )
    writers: dict[str, Callable[[Frames, IO[bytes]], None]] = {
        ".gz": partial(_gzip, formulas=formulas),
        ".parquet": _parquet,
        ".pq": _parquet,
        ".xlsx": _workbook,
        ".tsv": partial(_csv, formulas=formulas, separator="\t"),
    }
    return writers.get(ending, partial(_csv, formulas=formulas))


def as_bytes(frames: Frames, name: str) -> bytes:
    buffer = io.BytesIO()
    writer_for(name)(frames, buffer)
    return buffer.getvalue()


def _csv(frames: Frames, file: IO[bytes], formulas: Formulas | None, separator: str = ",") -> None:
    """UTF-8. A cell is quoted only if it must be, so that plain lines come back as they were."""

    def lines(batch: tuple[int, pd.DataFrame]) -> tuple[memoryview, memoryview, Formulas | None]:
        index, frame = batch
        own = formulas and replace(formulas, found=Counter())

        def written(name: str, column: pd.Series, heading: bool = False) -> pa.Array:
            texts = _cells(column)
            is_text = column.dtype.kind not in "fiu"
            return own.checked(name, texts, heading) if own and is_text else texts

        names = [] if index else [written(n, pd.Series([n], dtype="str"), True) for n in frame]
        cells = [written(name, column) for name, column in frame.items()]
        return _lines(names, separator), _lines(cells, separator), own

    for top, rows, own in ahead(lines, enumerate(frames)):
        file.write(top)
        file.write(rows)
        if formulas and own:
            formulas.found.update(own.found)


def _lines(columns: list[pa.Array], separator: str) -> memoryview:
    """Arrow's writer is the quicker, but would quote every text or none."""
    if not columns:
        return memoryview(b"")
    with suppress(pa.ArrowInvalid):  # a cell needs quotes
        plain = pa.BufferOutputStream()
        how = pyarrow.csv.WriteOptions(
            include_header=False, delimiter=separator, quoting_style="none"
        )
        pyarrow.csv.write_csv(pa.table(columns, names=[""] * len(columns)), plain, how)
        return memoryview(plain.getvalue())
    between, end, nothing = (pa.scalar(text, TEXT) for text in (separator, "\n", ""))
    join = partial(pc.binary_join_element_wise, null_handling="replace")
    *first, last = (_quoted(texts, separator) for texts in columns)
    return _characters(join(*first, join(last, end, nothing), between))


def _gzip(frames: Frames, file: IO[bytes], formulas: Formulas | None) -> None:
    with io.BufferedWriter(gzip.GzipFile("", "wb", 3, file, mtime=0)) as packed:
        _csv(frames, packed, formulas)


def _offsets(texts: pa.Array) -> np.ndarray:
    return np.frombuffer(texts.buffers()[1], np.int64)[texts.offset :][: len(texts) + 1]


def _characters(texts: pa.Array) -> memoryview:
    """All the texts end to end, as Arrow holds them."""
    data, offsets = texts.buffers()[2], _offsets(texts)
    return memoryview(b"" if data is None else data[offsets[0] : offsets[-1]])


def _quoted(texts: pa.Array, separator: str) -> pa.Array:
    characters = bytes(_characters(texts))
    if not any(mark.encode() in characters for mark in (separator, '"', "\n", "\r")):
        return texts
    quote, nothing = pa.scalar('"', TEXT), pa.scalar("", TEXT)
    inside = pc.replace_substring(texts, '"', '""')
    enclosed = pc.binary_join_element_wise(quote, inside, quote, nothing)
    return pc.if_else(pc.match_substring_regex(texts, f'[{separator}"\r\n]'), enclosed, texts)


def _cells(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        labels = _cells(column.cat.categories.to_series())
        return labels.take(pa.array(codes, mask=codes < 0))
    if column.dtype in (np.int32, np.int64) and len(numbers := column.to_numpy()):
        low, high = int(numbers.min()), int(numbers.max())
        if high - low < len(numbers) / 4:  # points: looking them up is quicker than writing each
            return pa.array(range(low, high + 1)).cast(TEXT).take(numbers - low)
    if column.dtype.kind not in "fiu" and not isinstance(column.dtype, pd.StringDtype):
        column = _texts(column)
    values = pa.array(column, from_pandas=True)
    values = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
    return values.cast(TEXT)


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
    import pyarrow.parquet as pq

    writer = None
    try:
        for frame in frames:
            known = writer.schema.types if writer else [None] * frame.shape[1]
            columns = [_arrow(c, kind) for (_, c), kind in zip(frame.items(), known, strict=True)]
            table = pa.table(columns, names=list(frame.columns))
            writer = writer or pq.ParquetWriter(file, table.schema)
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
