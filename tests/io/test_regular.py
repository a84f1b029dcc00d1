"""The quick way through a regular file gives what the reader of batches gives."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from scorecard_core.errors import ScorecardError
from scorecard_core.io.formats import ColumnFormat, Reading
from scorecard_core.io.reading import read_table, table
from scorecard_core.io.reading.delimited import regular
from scorecard_core.io.source import Source

ROWS = 25_001  # more than the sample, which then takes every second row
LATE = 24_001


def loans():
    random = np.random.default_rng(0)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(0, 700, ROWS), "D")
    return pd.DataFrame(
        {
            "amount": random.integers(500, 9000, ROWS),
            "ratio": np.where(random.random(ROWS) < 0.1, np.nan, random.normal(size=ROWS)),
            "rare": np.where(random.random(ROWS) < 0.01, random.integers(0, 9, ROWS), np.nan),
            "postcode": [f"{code:05}" for code in random.integers(0, 20_000, ROWS)],
            "region": random.choice(["NA", "EU", "ZA", "Süd, West", ""], ROWS),
            "id": [f"L{row}" for row in range(ROWS)],
            "issue_date": days.strftime("%d/%m/%Y"),
            "month": days.strftime("%Y%m%d"),
            "rate": [f"{rate}%" for rate in random.integers(3, 30, ROWS)],
        }
    )


FRAME = loans()
TEXT = FRAME.to_csv(index=False)
LINES = TEXT.splitlines()


def with_line(line, at=LATE):
    return "\n".join([*LINES[:at], line, *LINES[at:]]) + "\n"


def with_amount(text):
    return with_line(f"{text},{LINES[1].split(',', 1)[1]}", LATE + 1)


QUICK = {
    "plain": TEXT,
    "no last line feed": TEXT.rstrip(),
    "blank lines at the end": TEXT + "\n\n",
    "Windows, with a mark": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "a title": "Loans of Süd\n\n" + TEXT,
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "NULL": FRAME.to_csv(index=False, na_rep="NULL"),
    "a word among numbers": with_amount("ask"),
    "a rare word for missing": with_amount("nOnE"),
    "money": with_amount('"$1,200"'),
    "spaces": with_amount(" 12 "),
    "a code of SAS": with_amount(".A"),
    "a row without numbers": with_line(",,,,EU,,,,"),
}
UNTIDY = {
    "an empty row": with_line(",,,,,,,,"),
    "a blank line": with_line(""),
    "the heading again": with_line(LINES[0]),
    "a remark": with_line("Page 2 of 2"),
    "a short row": with_line("12,0.5"),
    "a long row": with_line(LINES[1] + ",more"),
    "a line break in a value": with_line('12,0.5,,00001,"North\nEast",L,01/02/2020,20200201,5%'),
    "an open quote": with_line('12,0.5,,00001,EU,L,01/02/2020,20200201,"5%'),
    "totals": TEXT + "Total,12,,,,,,,\n",
    "totals with no label": TEXT + ",1e9,,,,,,,\n",
    "old Mac lines": TEXT.replace("\n", "\r"),
    "a stray byte": with_line("12,0.5,,00001,S\udcfcd,L,01/02/2020,20200201,5%"),
}


def outcome(text, reading):
    try:
        found = read_table(Source("loans.csv", text.encode(errors="surrogateescape")), reading)
    except ScorecardError as error:
        return str(error), pd.DataFrame()
    return vars(dataclasses.replace(found, frame=None)), found.frame


def is_read_quickly(text, monkeypatch, reading=None):
    expected, frame = outcome(text, reading)
    gathered, gather = [], table._gather
    monkeypatch.setattr(regular, "MIN_BYTES", 0)
    monkeypatch.setattr(regular, "BLOCK_CELLS", 50_000)
    monkeypatch.setattr(table, "_gather", lambda *given: gathered.append(1) or gather(*given))
    found, own = outcome(text, reading)
    assert found == expected
    pd.testing.assert_frame_equal(own, frame, check_exact=True)
    return not gathered


@pytest.mark.parametrize("name", QUICK)
def test_a_regular_file_is_read_quickly_and_alike(name, monkeypatch):
    assert is_read_quickly(QUICK[name], monkeypatch)


@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_file_is_left_to_the_reader_of_batches(name, monkeypatch):
    assert not is_read_quickly(UNTIDY[name], monkeypatch)


def test_formats_that_were_asked_for_hold(monkeypatch):
    columns = {
        "amount": ColumnFormat(kind="number", missing=("999",)),
        "ratio": ColumnFormat(kind="text"),
        "postcode": ColumnFormat(kind="number"),
        "rate": ColumnFormat(kind="category"),
    }
    assert is_read_quickly(TEXT, monkeypatch, Reading(columns=columns))
