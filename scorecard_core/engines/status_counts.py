"""A status table's bits from one group-by, in SQL that DuckDB and Spark both run."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from scorecard_core.arrays import Ints, labels_of
from scorecard_core.engines.database import Database
from scorecard_core.errors import ScorecardError, no_such_column
from scorecard_core.io.formats import Reading
from scorecard_core.io.reading import read_table
from scorecard_core.io.source import Source
from scorecard_core.sample.status_history import (
    STEP,
    StatusCounts,
    calendar_of,
    month_numbers,
    no_complete_row,
    require_three_columns,
)

MAX_SPELLINGS = 1_000_000
FEW_CODES = 12


def status_counts(
    database: Database, key: str, month: str, status: str, reading: Reading | None = None
) -> StatusCounts:
    """Rows are grouped as they are written. The reader then types each distinct value once."""
    require_three_columns(key, month, status)
    for name, purpose in ((key, "the account"), (month, "the month"), (status, "the status")):
        if name not in database.raw:
            raise no_such_column(name, database.raw, purpose)
    account, when, state = (database.raw[name] for name in (key, month, status))
    habits = Reading() if reading is None else Reading(day_first=reading.day_first)

    def typed(name: str, values: pa.Array | pa.ChunkedArray) -> pd.Series:
        frame = database.as_frame(pa.table({database.raw[name]: values}))
        return read_table(Source(name, frame), habits).frame[name]

    written = database.fetch(
        f"SELECT DISTINCT {when} FROM {database.table} WHERE {when} IS NOT NULL "
        f"LIMIT {MAX_SPELLINGS + 1}"
    )[when]
    if not 0 < len(written) <= MAX_SPELLINGS:
        raise ScorecardError(
            f"`{month}` must hold from 1 to {MAX_SPELLINGS:,} different dates or months. "
            "Choose another column, or drop the time of day.",
            STEP,
        )
    months, dated = month_numbers(typed(month, written), "the month of the status")
    calendar, known = calendar_of(months, dated, month), ~np.isnan(months)
    word, bit = calendar.places(months[known])
    places = database.keep(
        pa.table(
            {
                "written": written.filter(known),
                "word": word.astype(np.int8),
                "b": bit.view(np.int64),
            }
        )
    )
    states = database.fetch(
        f"SELECT DISTINCT {state} FROM {database.table} WHERE {state} IS NOT NULL "
        f"LIMIT {FEW_CODES + 1}"
    )[state].combine_chunks()
    rows = (
        f"FROM {database.table} JOIN {places.name} ON {when} = written WHERE {account} IS NOT NULL"
    )
    by_word = ", word" * (calendar.words > 1)
    if few := 0 < len(states) <= FEW_CODES and isinstance(states[0].as_py(), str):
        # A column for each code makes fewer groups than a row for each.
        codes, labels = labels_of(typed(status, states))
        held = [database.literal(code) for code in states.filter(codes >= 0).to_pylist()]
        columns = [
            f"BIT_OR(CASE WHEN {state} = {code} THEN b ELSE 0 END) AS bits{at}"
            for at, code in enumerate(held)
        ]
        test = "IS NOT NULL" if len(held) == len(states) else f"IN ({', '.join([*held, 'NULL'])})"
        rows += f" AND {state} {test} GROUP BY 1{by_word}"
    else:
        columns = [f"{state} AS state", "BIT_OR(b) AS bits"]
        rows += f" AND {state} IS NOT NULL GROUP BY 1, 2{by_word}"
    found = database.fetch(
        f"SELECT {', '.join([f'{account} AS account', *columns])}, COUNT(*) AS n{by_word} {rows}"
    )
    if not len(found):
        raise no_complete_row()
    accounts, keys = _accounts(found["account"], partial(typed, key), few and not by_word)
    words = found["word"].to_numpy() if by_word else np.zeros(len(found), np.int8)
    usable = accounts >= 0
    if few:
        bits = np.stack([column.to_numpy() for column in found.columns[1 : 1 + len(held)]])
        code, entry = np.nonzero((bits != 0) & usable)
        codes, bits = codes[codes >= 0][code], bits[code, entry]
    else:
        coded = found["state"].combine_chunks().dictionary_encode()
        codes, labels = labels_of(typed(status, coded.dictionary))
        codes = codes[coded.indices.to_numpy()]
        entry = np.flatnonzero(usable := usable & (codes >= 0))
        codes, bits = codes[entry], found["bits"].to_numpy()[entry]
    counted = int(found["n"].to_numpy()[usable].sum())
    entries = accounts[entry], codes, words[entry], bits.view(np.uint64)
    return StatusCounts(*entries, keys, labels, calendar, counted, database.rows - counted)


def _accounts(
    written: pa.ChunkedArray, typed: Callable[[pa.Array], pd.Series], distinct: bool
) -> tuple[Ints, pd.Series]:
    """Each entry's place among the keys, which is −1 where its key reads as missing, and those."""
    ids, accounts = written.combine_chunks(), np.arange(len(written))
    if not distinct:
        coded = ids.dictionary_encode()
        ids, accounts = coded.dictionary, coded.indices.to_numpy()
    keys = ids.to_pandas()
    if not pa.types.is_integer(ids.type):
        same, unique = pd.factorize(typed(ids))
        accounts, keys = same[accounts], pd.Series(unique)
    whole = keys.dtype.kind in "iu" and keys.abs().max() < 2**53
    return accounts, keys.astype(float) if whole else keys
