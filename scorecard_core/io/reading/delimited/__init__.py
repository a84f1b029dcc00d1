"""Delimited text. Arrow reads regular files; Python's reader takes over at the first odd row."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import IO

import pandas as pd
import pyarrow as pa

from scorecard_core.io.reading.delimited.blocks import (
    MAX_REMARKS,
    Body,
    arrow_batches,
    is_remark,
    text_of,
)
from scorecard_core.io.reading.delimited.regular import regular_columns
from scorecard_core.io.reading.dialects import SEPARATORS, dialect_of
from scorecard_core.io.reading.encodings import encoding_of
from scorecard_core.io.reading.heading import TOP_ROWS, filled, find_heading, is_value
from scorecard_core.io.reading.limits import MAX_LINE_BYTES, check_columns
from scorecard_core.io.reading.packing import Content
from scorecard_core.io.reading.raw import RawFile, shown
from scorecard_core.io.reading.tidying import tidied
from scorecard_core.wording import plural

_STRAY = re.compile("[\udc00-\udcff]")
_CELLS = 1_000_000  # in a batch of Python's reader
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))


def open_delimited(content: Content, file: RawFile) -> None:
    encoding = encoding_of(content, file)
    with text_of(content, encoding, "replace") as stream:
        lines = _top_lines(stream, file)
    _refuse_other_text("".join(lines[:20])[:4000], file)
    declared = re.fullmatch(r'"?sep=([\t!#-~])"?\W*', lines[0], re.IGNORECASE) if lines else None
    if declared:
        lines[0] = "\n"
    dialect = dialect_of(lines, file.layout.separator or (declared[1] if declared else None))
    reader = dialect.rows(lines)
    rows, ends = [], [0]
    for row in reader:
        rows.append(row)
        ends.append(reader.line_num)
    check_columns(file.name, max(map(len, rows), default=0))
    file.format = "delimited text"
    file.decide(encoding=encoding, separator=dialect.separator)
    between = SEPARATORS.get(dialect.separator, f"`{dialect.separator}`")
    file.notes.append(f"Text in {encoding.upper()}, separated by {between}.")
    names, start = find_heading(rows, file)
    data = [row for row in rows[start:] if any(map(filled, row))]
    usual = Counter(map(len, data)).most_common(1)[0][0] if data else 0
    if names is None:
        width = max(map(len, data), default=0)
    else:
        longer = {len(row) for row in data} == {len(names) + 1}
        keyed = longer and len({row[0] for row in data}) == len(data)
        if keyed and lines[ends[start]].startswith('"') and any(filled(row[-1]) for row in data):
            names = ["", *names]  # R writes no name above its quoted row names
        width = len(names)
        if usual > width and not any(filled(cell) for row in data for cell in row[width:]):
            names += [""] * (usual - width)
            width = usual
    kept = width
    while names and kept > 1 and not filled(names[kept - 1]):
        if any(filled(row[kept - 1]) for row in data if len(row) >= kept):
            break
        kept -= 1
    file.name_columns(names[:kept] if names else [""] * width)
    body = Body(content, encoding, dialect, ends[min(start, len(rows))], width)
    file.batches = tidied(_frames(body, kept, file), names and names[:kept], file)
    if kept == width:
        file.at_once = partial(regular_columns, body, names, file)


def _lines(stream: IO[str], file: RawFile) -> Iterator[str]:
    while line := stream.readline(MAX_LINE_BYTES):
        if len(line) == MAX_LINE_BYTES:
            raise file.problem("has a line of more than 1 MB, which is the limit. Is it a table?")
        yield line


def _top_lines(stream: IO[str], file: RawFile) -> list[str]:
    lines, size = [], 0
    for line in islice(_lines(stream, file), TOP_ROWS):
        lines.append(line)
        if (size := size + len(line)) > 2 * MAX_LINE_BYTES:
            break
    return lines


def _refuse_other_text(start: str, file: RawFile) -> None:
    what = ""
    if (
        len(re.findall("[\x00\x02-\x08\x0e-\x19]", start)) > len(start) / 100
        or start[:5] == "%PDF-"
    ):
        what = "is not a table in any format that can be read"
    elif re.match(r"(?i)\s*<(\?xml|!doctype|html|table)", start):
        what = "holds HTML or XML"
    elif re.match(r'\s*(\[\s*)?\{\s*"', start):
        what = "holds JSON"
    if what:
        raise file.problem(f"{what}. Save it as CSV, Excel, Parquet, SAS, SPSS or Stata.")


def _frames(body: Body, kept: int, file: RawFile) -> Iterator[pd.DataFrame]:
    done = 0
    remarks: dict[str, None] = {}
    regular = body.suits_arrow
    try:
        if regular:
            for batch in arrow_batches(body, remarks):
                if any(column.null_count < len(column) for column in batch.columns[kept:]):
                    raise pa.ArrowInvalid("a value under no name")
                done += batch.num_rows
                yield batch.select(range(kept)).to_pandas()
    except (pa.ArrowInvalid, UnicodeError):
        regular = False
    if not regular:
        rows = islice(_python_rows(body, kept, remarks, file), done, None)
        while block := list(islice(rows, max(_CELLS // kept, 1))):
            columns = [pa.array(cells, pa.large_string()) for cells in zip(*block, strict=True)]
            yield pa.table(columns, names=list(map(str, range(kept)))).to_pandas()
    if remarks:
        file.notes.append(
            f"Skipped lines that hold only a remark, from {shown(next(iter(remarks)))}."
        )


def _python_rows(
    body: Body, kept: int, remarks: dict[str, None], file: RawFile
) -> Iterator[list[str | None]]:
    short = first_short = missing_values = 0
    line = end = body.skipped_lines
    with text_of(body.content, body.encoding, "surrogateescape") as text:
        lines = _mended(_lines(text, file), body.encoding, file)
        reader = body.dialect.rows(islice(lines, body.skipped_lines, None))
        try:
            for row in reader:
                line, end = end + 1, body.skipped_lines + reader.line_num
                if not row:
                    missing_values += 1
                    continue
                if end > line and _swallowed_rows(row, body):
                    raise csv.Error
                if is_remark(row, body.width):
                    if re.search(r"\w", row[0]) and len(remarks) < MAX_REMARKS:
                        remarks[row[0]] = None
                    continue
                if any(map(filled, row[kept:])):
                    raise file.problem(
                        f"has {len(row)} values on line {line:,}, but {plural(kept, 'column')}. "
                        f"Put quotes around values that hold {shown(body.dialect.separator)}, or "
                        "choose another separator or heading row."
                    )
                if body.width == 1:  # in a lone column, an empty line is a missing value
                    for _ in range(missing_values):
                        yield [None]
                missing_values = 0
                if len(row) < kept:
                    short, first_short = short + 1, first_short or line
                yield [cell or None for cell in row[:kept]] + [None] * (kept - len(row))
        except csv.Error:
            raise file.problem(
                f"has a quotation mark that is never closed, near line {line:,}. Remove it."
            ) from None
        except UnicodeError:
            raise file.problem(
                f"is not all in {body.encoding.upper()}. Choose its encoding, or save it as UTF-8."
            ) from None
    if short:
        file.warnings.append(
            f"{plural(short, 'line')} had too few values (first: line {first_short:,}). "
            "The last columns are missing there."
        )


def _mended(lines: Iterable[str], encoding: str, file: RawFile) -> Iterator[str]:
    """Bytes that the encoding lacks are read as Windows writes Western letters."""
    warned = False
    for number, line in enumerate(lines, start=1):
        if not line.isascii() and (stray := _STRAY.search(line)):
            line = _STRAY.sub(
                lambda at: bytes([ord(at[0]) - 0xDC00]).decode("cp1252", "replace"), line
            )
            if not warned:
                warned, near = True, line[max(stray.start() - 10, 0) : stray.end() + 10]
                file.warnings.append(
                    f"Line {number:,} has a letter that is not in {encoding.upper()}. Such letters "
                    f"were read as CP1252: {shown(near)}. If that is wrong, choose the encoding."
                )
        yield line


def _swallowed_rows(row: list[str], body: Body) -> bool:
    """Whether a value that runs over several lines is really the rows after an open quote."""
    return any(
        len(cells := line.split(body.dialect.separator)) == body.width > 2
        and any(map(is_value, cells))
        for cell in row
        for line in cell.splitlines()[1:2]
    )
