"""What a column's values show of how they are written, and what the whole file shows."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorecard_core.io.formats import ColumnFormat, Decimal, Reading
from scorecard_core.io.reading.converting import distinct_texts, in_days, plain_numbers
from scorecard_core.io.reading.date_guessing import DAY_FIRST, MONTH_FIRST, DateGuess, written_dates
from scorecard_core.io.reading.numbers import SPECIAL_MISSING, parse_numbers, units_of
from scorecard_core.io.reading.spellings import is_missing

SAMPLE = 20_000
Rows = TypeVar("Rows", pd.Series, pd.DataFrame)


@dataclass(frozen=True)
class Habits:
    """How the rest of the file writes numbers and dates. It settles what a column leaves open.

    `day_zeros` are those that remain for this column, if it is known to hold day numbers.
    """

    decimal: Decimal | None = None
    day_first: bool | None = None
    semicolons: bool = False
    day_zeros: tuple[str, ...] | None = None


def spread(rows: Rows, limit: int) -> Rows:
    """At most so many, at even steps."""
    return rows.iloc[:: len(rows) // limit + 1]


def is_sparse(sample: pd.Series, rows: int) -> bool:
    """Whether a sample of so many rows is too empty to judge by."""
    return len(sample) < rows and sample.count() < SAMPLE // 10


class Evidence:
    """What an evenly spread sample of a column's filled cells shows. A `sampled` column is one."""

    def __init__(self, column: pd.Series, sampled: bool = False) -> None:
        self.column, self.name = column, str(column.name)
        sample = column if sampled else spread(column, SAMPLE)
        if is_sparse(sample, len(column)):
            sample = spread(column.dropna(), SAMPLE)
        self.sample = in_days(sample.dropna())
        self.typed = self.sample.dtype.kind in "fiuM"

    @cached_property
    def _distinct(self) -> tuple[pa.Array, np.ndarray]:
        codes, texts = distinct_texts(self.sample)
        counts = np.bincount(codes[codes >= 0], minlength=len(texts))
        kept = (counts > 0) & ~is_missing(texts).to_numpy(zero_copy_only=False)
        return texts.filter(kept), counts[kept]

    @property
    def texts(self) -> pa.Array:
        """The distinct values that are not missing."""
        return self._distinct[0]

    def share(self, marked: np.ndarray) -> float:
        """The share of the filled rows that hold the marked `texts`."""
        counts = self._distinct[1]
        return float(counts[marked].sum() / max(counts.sum(), 1))

    def matches(self, pattern: str) -> np.ndarray:
        return np.asarray(pc.match_substring_regex(self.texts, pattern).to_numpy(False))

    @cached_property
    def with_digits(self) -> bool:
        digits = self.share(self.matches(r"\d"))
        return digits > 0 and digits >= 0.3 * (1 - self.share(self.special_missing))

    @cached_property
    def plain(self) -> bool:
        return self.typed or plain_numbers(self.texts) is not None

    @cached_property
    def units(self) -> tuple[str, ...]:
        """What stands beside the numbers, and is dropped."""
        if self.plain:
            return ()
        marked = self.texts[500:].filter(self.matches(r"^[_*]|[-_*]$")[500:])
        return units_of([*self.texts[:500].to_pylist(), *marked[:500].to_pylist()])

    @cached_property
    def special_missing(self) -> np.ndarray:
        """Which `texts` are the codes by which SAS and Stata tell kinds of missing value apart."""
        return self.matches(SPECIAL_MISSING)

    def numbers(self, decimal: Decimal) -> np.ndarray:
        return self._numbers[decimal]

    @cached_property
    def _numbers(self) -> dict[str, np.ndarray]:
        point = ColumnFormat(kind="number", units=self.units)
        if self.plain and self.sample.dtype != object:
            values = np.asarray(pc.cast(self.texts, pa.float64()))
            grouped = self.matches(r"^[-+]?[1-9]\d{0,2}\.\d{3}$")
            others = np.where(self.matches(r"\."), np.nan, values)
            return {
                ".": values,
                ",": np.where(grouped, np.round(values.clip(-1e3, 1e3) * 1000), others),
            }
        texts = self.texts
        if self.sample.dtype == object:  # typed cells say nothing of the decimal mark
            texts = distinct_texts(self.sample[[isinstance(cell, str) for cell in self.sample]])[1]
        written = pc.is_in(self.texts, texts).to_numpy(zero_copy_only=False)
        points = parse_numbers(self.texts, point)
        commas = parse_numbers(self.texts, point.replace(decimal=","))
        return {".": points, ",": np.where(written, commas, points)}

    @cached_property
    def decimal(self) -> Decimal | None:
        """The decimal mark, if the values prove it."""
        if self.typed or not self.with_digits:
            return None
        point, comma = (self.share(~np.isnan(self.numbers(mark))) for mark in (".", ","))
        return None if point == comma or max(point, comma) < 0.5 else "." if point > comma else ","

    @cached_property
    def dates(self) -> DateGuess | None:
        """The dates, if most values are written as dates."""
        if self.typed or not self.with_digits:
            return None
        if self.plain and not self.matches(r"^(0\d|1[0-2])\.(19|20)\d\d$").all():
            return None
        if not self.matches(
            r"(?i)\d[-/. 年년mq].*\d|\d[-/. ]?[a-zäéû]{3}|[a-zäéû]{3}[-/., ]*\d|q\d"
        ).any():
            return None
        if not written_dates(self.texts[:200]).fits.any():
            return None
        guess = written_dates(self.texts)
        return guess if self.share(guess.fits) >= 0.8 else None

    @property
    def day_first(self) -> bool | None:
        """Whether the day comes before the month, if the values prove it."""
        if self.dates is None or self.dates.ambiguous:
            return None
        first, second = (
            set(order) & set(self.dates.patterns) for order in (DAY_FIRST, MONTH_FIRST)
        )
        proven = self.matches(r"^(\d\d?\D)?(1[3-9]|[23]\d)\D").any()
        return bool(first) if proven and (first or second) else None


def habits_of(columns: list[Evidence], given: Reading) -> Habits:
    marks = {column.decimal for column in columns if column.dates is None} - {None}
    orders = {column.day_first for column in columns} - {None}
    return Habits(
        given.decimal or (marks.pop() if len(marks) == 1 else None),
        orders.pop() if given.day_first is None and len(orders) == 1 else given.day_first,
        given.separator == ";",
    )
