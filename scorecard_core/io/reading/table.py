"""A whole file, read and typed."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from scorecard_core.io.formats import SERIAL, ColumnFormat, Reading
from scorecard_core.io.reading.converting import Converted, convert, is_duration
from scorecard_core.io.reading.dates import YEAR_WORD, pattern_in_words
from scorecard_core.io.reading.day_zero import ROWS, counts_days, day_zeros
from scorecard_core.io.reading.evidence import SAMPLE, Evidence, habits_of, is_sparse, spread
from scorecard_core.io.reading.files import read_batches
from scorecard_core.io.reading.inferring import Guess, guess_format
from scorecard_core.io.reading.limits import check_cells
from scorecard_core.io.reading.numbers import SPECIAL_MISSING, plain_unit
from scorecard_core.io.reading.raw import Columns, RawFile, shown
from scorecard_core.io.reading.spellings import as_written
from scorecard_core.io.source import Source
from scorecard_core.threads import each
from scorecard_core.wording import legible, listing, plural

EXAMPLES = 3


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` has a RangeIndex and columns of float64, datetime64, Categorical or str.

    `notes` say what was decided, and `layout` says it in the terms of an override. `warnings` are
    what the analyst should check; `doubts` are those of them that concern a column, by its name.
    `examples` holds a few of each column's values as the file writes them. `reread` names the
    columns that the reader of format version 1 took for something else.
    """

    name: str
    frame: pd.DataFrame
    formats: dict[str, ColumnFormat]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    doubts: dict[str, str] = field(default_factory=dict)
    format: str = ""
    layout: Reading = field(default_factory=Reading)
    sheets: tuple[str, ...] = ()
    examples: dict[str, tuple[str, ...]] = field(default_factory=dict)
    dates_in_doubt: bool = False
    day_zero_in_doubt: bool = False
    reread: tuple[str, ...] = ()
    column_labels: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[str, str]] = field(default_factory=dict)


def read_table(source: Source, reading: Reading | None = None, rows: int | None = None) -> Table:
    """Read everything, or only the first `rows` rows of a file of any size."""
    reading = reading or Reading()
    file = read_batches(source, reading, whole=rows is None)
    asked = {
        column: reading.columns[name]
        for name, column in as_written(file.columns, reading.columns).items()
    }
    kinds = {name: form.kind for name, form in asked.items()}
    fixed = {name for name, form in asked.items() if form != ColumnFormat(kind=form.kind)}
    others = {name for name, kind in kinds.items() if kind != "number"}
    raw = (rows is None and file.at_once and file.at_once(others)) or _Frame(_gather(file, rows))
    evidence = [
        Evidence(raw.raw(name)) if is_sparse(sample, raw.rows) else Evidence(sample, sampled=True)
        for name, sample in raw.spread(SAMPLE).items()
    ]
    habits = habits_of(evidence, file.layout)
    dated = [name for name in kinds if kinds[name] == "date"]
    zeros = day_zeros(raw.spread(ROWS), dated, reading, sampled=True)

    def guessed(seen: Evidence) -> Guess:
        if (name := seen.name) in fixed:
            return Guess(asked[name])
        own = replace(habits, day_zeros=zeros.get(name))
        return guess_format(seen, own, kinds.get(name), file.value_labels.get(name))

    guesses = each(guessed, evidence, raw.rows)
    formats = {seen.name: guess.form for seen, guess in zip(evidence, guesses, strict=True)}
    written = raw.columns(formats)
    typed = each(lambda name: convert(written[name], formats[name]), formats, raw.rows)
    columns, doubts, examples = {}, {}, {}
    dates_in_doubt = day_zero_in_doubt = False
    for seen, guess, converted in zip(evidence, guesses, typed, strict=True):
        name = seen.name
        dates_in_doubt |= "day first or month first" in guess.doubt
        day_zero_in_doubt |= counts_days(guess.form) and bool(guess.doubt)
        columns[name] = converted.values
        examples[name] = tuple(dict.fromkeys(map(str, seen.sample.iloc[:20])))[:EXAMPLES]
        found = (
            guess.doubt,
            _unreadable(written[name], converted, guess.form),
            _twins(converted.values),
        )
        if any(found):
            doubts[name] = legible(" ".join(filter(None, found)))
    spans = [
        f"`{s.name}`"
        for s in evidence
        if formats[s.name].kind == "number" and is_duration(s.column)
    ]
    file.notes += [f"Durations are read in days: {listing(spans, 5)}."] if spans else []
    return Table(
        source.name,
        pd.DataFrame(columns, copy=False),
        formats,
        (*file.notes, *_format_notes(formats, columns)),
        (*file.warnings, *doubts.values()),
        doubts,
        file.format,
        file.layout.replace(decimal=habits.decimal, day_first=habits.day_first),
        file.sheets,
        examples,
        dates_in_doubt,
        day_zero_in_doubt,
        tuple(s.name for s in evidence if _reread(s, formats[s.name], s.name in fixed)),
        file.column_labels,
        file.value_labels,
    )


def _reread(seen: Evidence, form: ColumnFormat, fixed: bool) -> bool:
    if form.kind == "date":
        if seen.typed or counts_days(form):
            return (
                not fixed
                and form.dates not in ((), (SERIAL,))
                and (counts_days(form) or form.dates == ("%m%d%Y",))
            )
        return bool(seen.matches(rf"(?i)\d({YEAR_WORD}($|[ ,])|년)").any())
    if form.kind != "number" or is_duration(seen.column):
        return form.kind == "number"
    if fixed or not (form.units or form.missing):
        return False
    return bool(form.missing) or form.units != plain_unit(seen.texts[:500].to_pylist())


class _Frame(Columns):
    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame, self.rows = frame, len(frame)

    def spread(self, limit: int) -> pd.DataFrame:
        return spread(self.frame, limit)

    def raw(self, name: str) -> pd.Series:
        return self.frame[name]

    def columns(self, formats: Mapping[str, ColumnFormat]) -> dict[str, pd.Series]:
        return {name: self.frame[name] for name in formats}


def _gather(file: RawFile, maximum: int | None) -> pd.DataFrame:
    batches, count = [], 0
    for batch in file:
        batches.append(batch)
        count += len(batch)
        check_cells(file.name, count * len(file.columns))
        if maximum is not None and count >= maximum:
            break
    return (batches[0] if len(batches) == 1 else pd.concat(batches, ignore_index=True)).iloc[
        :maximum
    ]


def _unreadable(raw: pd.Series, converted: Converted, form: ColumnFormat) -> str:
    if not converted.unreadable.any():
        return ""
    count, first = int(converted.unreadable.sum()), int(converted.unreadable.argmax())
    what = f"is not a {form.kind}" if count == 1 else f"are not {form.kind}s"
    return (
        f"`{raw.name}` has {plural(count, 'value')} that {what} (first at row {first + 1:,}: "
        f"{shown(raw.iloc[first])}). Such values count as missing, unless you read the column as "
        "categories."
    )


def _twins(values: pd.Series) -> str:
    """Labels that differ only as typing does. They may be meant apart, so they are not joined."""
    first: dict[str, str] = {}
    for label in values.cat.categories[:5000] if values.dtype == "category" else ():
        letters = unicodedata.normalize("NFKC", label).casefold()
        key = " ".join(re.sub("[\xad\u200b-\u200f\u2060\ufeff]", "", letters).split())
        if (other := first.setdefault(key.replace("’", "'").rstrip("."), label)) != label:
            return (
                f"`{values.name}` has both {shown(other, 200)} and {shown(label, 200)}, which "
                "count as two categories. If they are one, correct the file or put them in one bin."
            )
    return ""


def format_in_words(form: ColumnFormat, values: pd.Series) -> list[str]:
    """What was done to a column beyond the obvious, as phrases."""
    labels = values.cat.categories if form.kind == "category" else ()
    phrases = {
        "decimal comma": form.kind == "number" and form.decimal == "," and (values % 1 > 0).any(),
        "13.5% is read as 0.135": form.percent,
        f"the unit {listing([shown(unit) for unit in form.units])} is dropped": form.units,
        "SAS's and Stata's codes, such as `.A`, are missing values": form.kind == "number"
        and any(re.match(SPECIAL_MISSING, code) for code in form.missing),
        "dates as " + " or ".join(dict.fromkeys(map(pattern_in_words, form.dates))): form.dates,
        f"two-digit years run from {form.century_from} to {form.century_from + 99}": any(
            "%y" in pattern for pattern in form.dates
        ),
        f"codes of {form.width} digits keep their leading zeros": form.width,
        "codes are shown by their labels": any(code.isdigit() for code in form.aliases),
        "`NA` is a category, not a missing value": "NA" in labels,
        "`None` is a category, not a missing value": "None" in labels,
    }
    return [phrase for phrase, applies in phrases.items() if applies]


def _format_notes(formats: dict[str, ColumnFormat], values: dict[str, pd.Series]) -> list[str]:
    columns: dict[str, list[str]] = {}
    for name, form in formats.items():
        for phrase in format_in_words(form, values[name]):
            columns.setdefault(phrase, []).append(f"`{name}`")
    return [
        f"{phrase[0].upper()}{phrase[1:]}: {listing(names, 5)}."
        for phrase, names in columns.items()
    ]
