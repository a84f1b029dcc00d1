"""Reading a large text file in which every line is one row of data, straight into numbers.

The formats are judged on the same sample of text as any other file's, so the table is the same.
At the first sign of anything untidy, the file is left to the reader of batches.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorecard_core.arrays import Floats, Ints, blocks
from scorecard_core.io.formats import ColumnFormat, Decimal
from scorecard_core.io.reading.converting import TEXT, plain_numbers
from scorecard_core.io.reading.date_guessing import named_as_date
from scorecard_core.io.reading.delimited.blocks import BLOCK, Body
from scorecard_core.io.reading.evidence import SAMPLE, is_sparse
from scorecard_core.io.reading.limits import MAX_CELLS, MAX_LINE_BYTES
from scorecard_core.io.reading.raw import Columns, RawFile
from scorecard_core.io.reading.spellings import NO_CATEGORY, NO_VALUE
from scorecard_core.io.reading.tidying import HELD_BACK, is_tidy
from scorecard_core.threads import each

MIN_BYTES = 4 << 20  # a smaller file gains nothing
BLOCK_CELLS, MIN_BLOCK_ROWS = 500_000, 2_000
PROBED = 2_000
LABELS = pa.dictionary(pa.int32(), TEXT)
_NULLS = sorted({*NO_CATEGORY, *NO_VALUE, *map(str.upper, NO_VALUE), *map(str.title, NO_VALUE)})


class _Irregular(Exception):
    pass


def regular_columns(
    body: Body, heading: Sequence[Any] | None, file: RawFile, not_numbers: Collection[str]
) -> Columns | None:
    """None if the file is not regular. `not_numbers` are known to be wanted as something else."""
    content = body.content
    if content.unpack or content.stored_size < MIN_BYTES or not body.suits_arrow:
        return None
    with suppress(_Irregular, pa.ArrowInvalid):
        found = _Lines(body, file.columns)
        if found.is_tidy(np.arange(0), heading, file):
            found.read(not_numbers)
            if found.is_tidy(found.without_numbers(heading), heading, file):
                file.decide(footer_rows=0)
                return found
    return None


def _line_starts(body: Body) -> Ints:
    """Where each line of data starts, and where the last ends."""
    if (start := body.start_in_bytes()) is None:
        raise _Irregular
    parts, at, count = [np.array([start])], start, 0
    buffer = np.empty(BLOCK // 8, np.uint8)
    with body.content.open() as stream:
        stream.seek(start)
        while size := stream.readinto(buffer):  # type: ignore[attr-defined]
            parts.append(np.flatnonzero(buffer[:size] == ord("\n")) + (at + 1))
            at, count = at + size, count + len(parts[-1])
            if (count + 1) * body.width > MAX_CELLS:
                raise _Irregular
        stream.seek(max(at - 1000, start))
        end = stream.tell() + len(stream.read().rstrip(b"\r\n"))
    starts = np.concatenate(parts)
    starts = np.append(starts[starts < end], end)
    if len(starts) < 2 or np.diff(starts).max() >= MAX_LINE_BYTES:
        raise _Irregular
    return starts


class _Lines(Columns):
    def __init__(self, body: Body, names: list[str]) -> None:
        self.body, self.names, self.starts = body, names, _line_starts(body)
        self.rows = len(self.starts) - 1
        self.point: Decimal = "."
        self._spread: dict[int, pd.DataFrame] = {}
        self._numbers: dict[int, Floats] = {}
        self._texts: dict[int, pa.ChunkedArray] = {}

    def spread(self, limit: int) -> pd.DataFrame:
        if (step := self.rows // limit + 1) not in self._spread:
            self._spread[step] = self._lines(np.arange(0, self.rows, step))
        return self._spread[step]

    def raw(self, name: str) -> pd.Series:
        return self.columns({name: ColumnFormat(kind="text")})[name]

    def columns(self, formats: Mapping[str, ColumnFormat]) -> dict[str, pd.Series]:
        places = {name: at for at, name in enumerate(self.names) if name in formats}
        typed = {
            at
            for name, at in places.items()
            if at in self._numbers
            and (formats[name].kind, formats[name].decimal) == ("number", self.point)
            and not formats[name].missing
        }
        if unread := set(places.values()) - typed - set(self._texts):
            self._pass(dict.fromkeys(unread, TEXT))
        return {
            name: pd.Series(
                self._numbers[at] if at in typed else self._texts[at].to_pandas(),
                name=name,
                copy=False,
            )
            for name, at in places.items()
        }

    def read(self, not_numbers: Collection[str]) -> None:
        """Each column as the sample suggests: as numbers, as a few labels, or as text."""
        sample, types = self.spread(SAMPLE), {}
        probes = [pa.array(sample[name])[:PROBED].drop_null() for name in self.names]
        if self.body.dialect.separator != ",":
            points, commas = (sum(_are_numbers(p, mark) for p in probes) for mark in ".,")
            self.point = "," if commas > points else "."
        for at, (name, texts) in enumerate(zip(self.names, probes, strict=True)):
            if is_sparse(sample[name], self.rows):
                types[at] = TEXT
            elif _are_numbers(texts, self.point) and not (
                name in not_numbers or named_as_date(name)
            ):
                types[at] = pa.float64()
            else:
                types[at] = LABELS if len(texts.unique()) < len(texts) / 2 else TEXT
        if pa.float64() not in types.values():
            raise _Irregular
        self._pass(types)

    def without_numbers(self, heading: Sequence[Any] | None) -> Ints:
        """The rows that may be empty. A repeat of the heading would have spoilt the numbers."""
        words = [str(heading[at]).strip() if heading else "x" for at in self._numbers]
        if all(plain_numbers(pa.array([word.replace(",", ".")])) is not None for word in words):
            raise _Irregular
        first, *others = self._numbers.values()
        rows = np.flatnonzero(np.isnan(first))
        for values in others:
            rows = rows[np.isnan(values[rows])]
        if len(rows) > SAMPLE:
            raise _Irregular
        return rows

    def is_tidy(self, rows: Ints, heading: Sequence[Any] | None, file: RawFile) -> bool:
        last = np.arange(max(self.rows - HELD_BACK, 0), self.rows)
        return is_tidy(self._lines(np.union1d(rows, last)), heading, file)

    def _lines(self, rows: Ints) -> pd.DataFrame:
        lines = []
        with self.body.content.open() as stream:
            ends = self.starts[rows + 1].tolist()
            for start, end in zip(self.starts[rows].tolist(), ends, strict=True):
                stream.seek(start)
                lines.append(stream.read(end - start))
        frame = self._parse(b"".join(lines), len(rows)).to_pandas()
        return frame.set_axis(self.names, axis=1).set_axis(rows)

    def _parse(
        self, block: bytes, rows: int, types: Mapping[int, pa.DataType] | None = None
    ) -> pa.Table:
        quote = self.body.dialect.quote.encode()
        if quote in block and block.count(quote) % 2:
            raise _Irregular
        typed = {"null_values": _NULLS, "strings_can_be_null": False, "decimal_point": self.point}
        piece = max(MAX_LINE_BYTES, len(block) * MIN_BLOCK_ROWS // rows + 1)  # fits the cache
        table = self.body.parse(block, types, None, piece, **(typed if types else {}))
        if len(table) != rows:
            raise _Irregular
        return table

    def _pass(self, types: dict[int, pa.DataType]) -> None:
        """Read these columns of every row. One that turns out not to be numbers is left unread."""
        numbers = {at: np.empty(self.rows) for at, kind in types.items() if kind == pa.float64()}
        spoilt: set[int] = set()

        def read(rows: slice) -> dict[int, list[pa.Array]]:
            start, end, count = *self.starts[[rows.start, rows.stop]], rows.stop - rows.start
            with self.body.content.open() as stream:
                stream.seek(start)
                block = stream.read(end - start)

            def wanted() -> dict[int, pa.DataType]:
                return {at: TEXT if at in spoilt else kind for at, kind in types.items()}

            try:
                table = self._parse(block, count, wanted())
            except pa.ArrowInvalid:
                texts = self._parse(block, count).columns
                spoilt.update([at for at in numbers if not self._fits(texts[at])])
                if len(spoilt) == len(numbers):
                    raise
                table = self._parse(block, count, wanted())
            found = dict(zip(types, table.columns, strict=True))
            for at, values in numbers.items():
                if found[at].type == pa.float64():
                    values[rows] = found[at].to_numpy()
            return {at: column.chunks for at, column in found.items() if at not in numbers}

        size = max(BLOCK_CELLS // len(self.names), MIN_BLOCK_ROWS)
        parts = each(read, blocks(self.rows, size), self.rows * len(self.names) / 10)
        self._numbers |= {at: values for at, values in numbers.items() if at not in spoilt}
        for at in types.keys() - numbers.keys():
            column = pa.chunked_array([chunk for part in parts for chunk in part.pop(at)])
            if types[at] == TEXT:
                column = pc.if_else(pc.equal(column, ""), None, column)
            self._texts[at] = column

    def _fits(self, texts: pa.ChunkedArray) -> bool:
        known = pc.is_in(texts, pa.array(_NULLS, TEXT))
        return _are_numbers(pc.if_else(known, None, texts), self.point, strict=True)


def _are_numbers(texts: pa.Array, point: str, strict: bool = False) -> bool:
    """Codes with leading zeros are not. Unless `strict`, any word for missing may be among them."""
    if point == ",":
        if pc.any(pc.match_substring_regex(texts, r"\d\.|\.\d")).as_py():
            return False
        texts = pc.replace_substring(texts, ",", ".")
    if not strict:
        coded = pc.any(pc.match_substring_regex(texts, r"^(0\d|\d{16,}$)")).as_py()
        return not coded and plain_numbers(texts) is not None
    try:
        pc.cast(texts, pa.float64())
    except pa.ArrowInvalid:
        return False
    return True
