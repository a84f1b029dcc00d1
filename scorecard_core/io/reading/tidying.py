"""Leaving out the rows that are not data: empty rows, repeated headings and footers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from scorecard_core.io.reading.converting import convert
from scorecard_core.io.reading.heading import filled, is_value
from scorecard_core.io.reading.inferring import format_as
from scorecard_core.io.reading.raw import RawFile, shown
from scorecard_core.wording import plural

HELD_BACK = 200
_REMARK = re.compile(r"(?i):|^[*#©(]|\b(source|note|page|end|confidential|rows|records)\b")
_TOTAL = re.compile(
    r"(?i)\W*(grand total|sub-?total|totals?|totale|totaal|sum|summe|suma|gesamt(summe)?|average|"
    r"mean|count|итого|всего|合计|合計)\b.{0,30}"
)


def tidied(
    batches: Iterable[pd.DataFrame], names: Sequence[Any] | None, file: RawFile
) -> Iterator[pd.DataFrame]:
    """The last rows are held back until it is known whether they end the file."""
    held: pd.DataFrame | None = None
    empty = repeats = passed = 0
    for batch in batches:
        spacers = batch.shape[1] > 1 and not file.keep_empty_rows
        missing = _rows_like(batch, None) if spacers else np.zeros(len(batch), bool)
        heading = _rows_like(batch, names) if names and len(names) > 1 else missing & False
        empty, repeats = empty + int(missing.sum()), repeats + int(heading.sum())
        kept = batch[~(missing | heading)] if missing.any() or heading.any() else batch
        if held is not None and len(kept) <= HELD_BACK:
            kept = pd.concat([held, kept], ignore_index=True)
        elif held is not None:
            passed += len(held)
            yield held
        held = kept
    if held is not None:
        footer = file.layout.footer_rows
        footer = min(
            _footer_rows(held, file.keep_empty_rows) if footer is None else footer, len(held)
        )
        if footer:
            first = next(iter(held.iloc[-footer].dropna()), "")
            file.notes.append(
                f"Skipped {plural(footer, 'row')} under the data, from {shown(first)}."
            )
        elif passed and file.layout.footer_rows is None and _may_sum_the_file(held):
            file.warnings.append(
                "The last row may be a row of totals, and was read as data. If it is one, remove "
                "it, or set the rows to skip at the end (`reading.footer_rows`) to 1."
            )
        file.decide(footer_rows=footer)
        yield held.iloc[: len(held) - footer]
    if empty:
        file.notes.append(f"Skipped {plural(empty, 'empty row')}.")
    if repeats:
        file.notes.append(f"Skipped {plural(repeats, 'repeat')} of the column names.")


def is_tidy(rows: pd.DataFrame, names: Sequence[Any] | None, file: RawFile) -> bool:
    """Whether these rows, which end with the file's last, are all data beyond doubt."""
    trial = RawFile(file.name, layout=file.layout)
    kept = sum(map(len, tidied([rows], names, trial)))
    return kept == len(rows) and not pd.isna(first := rows.iloc[-1, 0]) and filled(first)


def _rows_like(batch: pd.DataFrame, cells: Sequence[Any] | None) -> np.ndarray:
    """The rows that hold just these cells, or nothing. Most fail on the first column."""
    rows = np.arange(len(batch))
    for at in range(batch.shape[1]):
        wanted = str(cells[at]).strip() if cells and filled(cells[at]) else ""
        column = batch.iloc[:, at] if len(rows) == len(batch) else batch.iloc[rows, at]
        rows = rows[
            (column.astype("str").fillna("").str.strip(" \t\xa0\ufeff") == wanted).to_numpy()
        ]
        if not len(rows):
            break
    marked = np.zeros(len(batch), bool)
    marked[rows] = True
    return marked


def _footer_rows(batch: pd.DataFrame, sparse: bool) -> int:
    """Where rows may be `sparse`, a lone remark could be an applicant, so only totals count."""
    tail = batch.iloc[-HELD_BACK:].astype(object)
    rows = tail.where(tail.notna(), None).to_numpy().tolist()
    count = 0
    while count < min(len(rows) - 1, 20) and _is_footer(
        rows[-count - 1], rows[: -count - 1], sparse
    ):
        count += 1
    return count + _sums_the_rest(
        batch.iloc[: len(batch) - count], rows[-count - 1] if rows else []
    )


def _may_sum_the_file(batch: pd.DataFrame) -> bool:
    """Where the earlier rows have been passed on, totals can only be seen to exceed these rows'."""
    last = [None if pd.isna(cell) else cell for cell in batch.iloc[-1]] if len(batch) else []
    return _sums_the_rest(batch, last, whole=False)


def _sums_the_rest(batch: pd.DataFrame, last: list[Any], whole: bool = True) -> bool:
    """A row of totals with no label."""
    places = [at for at, cell in enumerate(last) if filled(cell)]
    if (
        len(batch) < 4
        or not places
        or filled(last[0])
        or not all(is_value(last[at]) for at in places)
    ):
        return False
    for at in places:
        column = batch.iloc[:, at]
        *parts, total = convert(column, format_as(column, "number")).values.fillna(0)
        added = sum(parts)
        fits = np.isclose(added, total, rtol=1e-6, atol=0) if whole else abs(total) > abs(added)
        if np.count_nonzero(parts) < 2 or not fits:
            return False
    return True


def _is_footer(row: list[Any], above: list[list[Any]], sparse: bool) -> bool:
    cells = [(at, cell) for at, cell in enumerate(row) if filled(cell)]
    if len(row) == 1 or not cells:
        return False
    at, first = cells[0]
    column = [other[at] for other in above[: max(len(above) - 3, 1)] if filled(other[at])]
    if not isinstance(first, str) or is_value(first) or first in column:
        return False
    unlike = not column or sum(map(is_value, column)) > len(column) / 2
    if _TOTAL.fullmatch(first.strip()):
        alone = not re.search(r"\w \w", re.sub(r"(?i)grand |\d", "", first))
        return unlike or (alone and all(is_value(cell) for _, cell in cells[1:]))
    if sparse:
        return False
    sentence = len(first.split()) > 3 or bool(_REMARK.search(first))
    lone = len(cells) == 1 or (len(cells) == 2 and len(row) > 4 and first.rstrip().endswith(":"))
    return lone and len(row) > 2 and (sentence or (unlike and (len(row) > 4 or " " in first)))
