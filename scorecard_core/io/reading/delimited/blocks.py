"""Delimited text, cut into blocks of whole rows for Arrow to parse."""

import codecs
import io
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO, Any, AnyStr

import pyarrow as pa
import pyarrow.csv

from scorecard_core.io.reading.dialects import Dialect
from scorecard_core.io.reading.limits import MAX_LINE_BYTES
from scorecard_core.io.reading.packing import Content
from scorecard_core.threads import ahead

BLOCK = 8 << 20
WIDE = 250  # columns, beyond which a block grows: each column of a batch has a cost of its own
MAX_REMARKS = 1000


@dataclass(frozen=True)
class Body:
    """Where the rows of data start, and how they are written."""

    content: Content
    encoding: str
    dialect: Dialect
    skipped_lines: int
    width: int

    @property
    def suits_arrow(self) -> bool:
        return self.dialect.separator != " " and not self.dialect.padded and self.width > 1

    def start_in_bytes(self) -> int | None:
        """None unless the text is UTF-8 and its lines end in a line feed."""
        if self.encoding != "utf-8":
            return None
        with text_of(self.content, self.encoding, "surrogateescape") as text:
            lines = [text.readline(MAX_LINE_BYTES) for _ in range(self.skipped_lines + 1)]
        if not all(line.endswith("\n") for line in lines):
            return None
        marked = self.content.head(3) == codecs.BOM_UTF8
        try:
            return 3 * marked + len("".join(lines[:-1]).encode())
        except UnicodeError:
            return None

    def parse(
        self,
        block: bytes,
        types: Mapping[int, pa.DataType] | None = None,
        odd_row: Callable[[Any], str] | None = None,
        piece: int | None = None,
        **converting: Any,
    ) -> pa.Table:
        """The columns in `types`, or else all as text. Each is named by its place.

        Arrow takes a `piece` of so many bytes at a time, and makes a chunk of each.
        """
        names, dialect = list(map(str, range(self.width))), self.dialect
        types = types or dict.fromkeys(range(self.width), pa.large_string())
        wanted = {str(at): kind for at, kind in types.items()}
        return pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=piece or len(block) + 1
            ),
            pyarrow.csv.ParseOptions(
                delimiter=dialect.separator,
                quote_char=dialect.quote,
                escape_char=dialect.escape or False,
                newlines_in_values=True,
                invalid_row_handler=odd_row,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=wanted,
                include_columns=list(wanted),
                **{"null_values": [""], "strings_can_be_null": True} | converting,
            ),
        )


def text_of(content: Content, encoding: str, errors: str = "strict") -> IO[str]:
    codec = "utf-8-sig" if encoding == "utf-8" else encoding
    return io.TextIOWrapper(content.open(), codec, errors, newline="")


def is_remark(row: list[str], width: int) -> bool:
    """A comment, a page heading or a count of rows, on a line without the table's separators."""
    text = row[0].strip(" \t\x1a\x0c\x00")
    if len(row) > 1:
        return len(row) != width and text.startswith("# ")
    return width > 1 and (not text or (width > 2 and not re.fullmatch(r"[\w.-]*\d[\w.-]*", text)))


def arrow_batches(body: Body, remarks: dict[str, None]) -> Iterator[pa.RecordBatch]:
    """Raises `ArrowInvalid` or `UnicodeError` at the first block with an odd row."""

    def parsed(block: bytes) -> tuple[pa.Table, dict[str, None]]:
        found: dict[str, None] = {}

        def odd_row(row: Any) -> str:
            if (
                "\n" in row.text
                or len(found) > MAX_REMARKS
                or not is_remark(next(body.dialect.rows([row.text])) or [""], body.width)
            ):
                return "error"
            if re.search(r"\w", row.text):
                found[row.text] = None
            return "skip"

        _refuse_long_lines(block)
        if not block.isascii():
            block.decode()  # refuses stray bytes
        return body.parse(block, odd_row=odd_row, check_utf8=False), found

    for table, found in ahead(parsed, _utf8_blocks(body)):
        if len(remarks) <= MAX_REMARKS:
            remarks |= found
        yield from table.to_batches()


def _refuse_long_lines(block: bytes) -> None:
    at = 0
    while len(block) - at >= MAX_LINE_BYTES:
        end = block.rfind(b"\n", at, at + MAX_LINE_BYTES)
        if not (at := max(end, block.rfind(b"\r", max(at, end), at + MAX_LINE_BYTES)) + 1):
            raise pa.ArrowInvalid("an endless line")


def _utf8_blocks(body: Body) -> Iterator[bytes]:
    size = BLOCK * min(max(body.width // WIDE, 1), 8)
    if (start := body.start_in_bytes()) is not None:
        with body.content.open() as stream:
            stream.read(start)
            yield from map(b"".join, _blocks(stream, body.dialect.quote.encode(), size))
        return
    with text_of(body.content, body.encoding) as text:
        for _ in range(body.skipped_lines):
            text.readline()
        yield from ("".join(parts).encode() for parts in _blocks(text, body.dialect.quote, size))


def _blocks(text: IO[AnyStr], quote: AnyStr, size: int) -> Iterator[list[AnyStr]]:
    """Whole rows at a time: a block ends at the end of a line, with every quote closed."""
    while block := text.read(size):
        parts = [block, text.readline(MAX_LINE_BYTES)]
        quotes = sum(part.count(quote) for part in parts if quote in part)
        while quotes % 2 and len(parts) < 1000 and (line := text.readline(MAX_LINE_BYTES)):
            parts.append(line)
            quotes += line.count(quote)
        if quotes % 2 or max(map(len, parts[1:])) == MAX_LINE_BYTES:
            raise pa.ArrowInvalid("an open quote or an endless line")
        yield parts
