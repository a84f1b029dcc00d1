"""What a column's values show of how they are written, and what the whole file shows."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorecard_core.data.formats import ColumnFormat, Decimal, Reading
from scorecard_core.data.reading.converting import distinct_texts, plain_numbers
from scorecard_core.data.reading.date_guessing import (
    DAY_FIRST,
    MONTH_FIRST,
    DateGuess,
    written_dates,
)
from scorecard_core.data.reading.numbers import parse_numbers
from scorecard_core.data.reading.spellings import is_blank

SAMPLE = 20_000
_MONEY = (
    "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|UAH|BRL|MXN|ZAR|TRY|"
    "KES|NGN|IDR|PHP|SGD|HKD|AED|Rs\\.?|Rp|kr\\.?|zł|Kč"
)
_UNIT = re.compile(
    rf"(?:({_MONEY}) ?[-(]?[\d.,' ]+\)?|[-+(]?[\d.,' ]*\d\)?(?: ([^\W\d_]{{1,12}}\.?)|"
    rf"({_MONEY}|months?|mths?|mos?|years?|yrs?|days?)))"
)
_MULTIPLES = {"k", "m", "mn", "mm", "bn", "thousand", "million", "mio", "lakh", "crore"}


@dataclass(frozen=True)
class Habits:
    """How the rest of the file writes numbers and dates. It settles what a column leaves open."""

    decimal: Decimal | None = None
    day_first: bool | None = None
    semicolons: bool = False


class Evidence:
    """What an evenly spread sample of a column's filled cells shows."""

    def __init__(self, column: pd.Series) -> None:
        self.column, self.name = column, str(column.name)
        self.typed = column.dtype.kind in "fiuM"
        sample = column.iloc[:: len(column) // SAMPLE + 1]
        if len(sample) < len(column) and sample.count() < SAMPLE // 10:
            filled = column.dropna()
            sample = filled.iloc[:: len(filled) // SAMPLE + 1]
        self.sample = sample.dropna()

    @cached_property
    def _distinct(self) -> tuple[pa.Array, np.ndarray]:
        codes, texts = distinct_texts(self.sample)
        counts = np.bincount(codes[codes >= 0], minlength=len(texts))
        kept = (counts > 0) & ~is_blank(texts).to_numpy(zero_copy_only=False)
        return texts.filter(kept), counts[kept]

    @property
    def texts(self) -> pa.Array:
        """The distinct values that are not blank."""
        return self._distinct[0]

    def share(self, marked: np.ndarray) -> float:
        """The share of the filled rows that hold the marked `texts`."""
        counts = self._distinct[1]
        return float(counts[marked].sum() / max(counts.sum(), 1))

    def matches(self, pattern: str) -> np.ndarray:
        return np.asarray(pc.match_substring_regex(self.texts, pattern).to_numpy(False))

    @cached_property
    def with_digits(self) -> bool:
        return self.share(self.matches(r"\d")) >= 0.3

    @cached_property
    def plain(self) -> bool:
        return self.typed or plain_numbers(self.texts) is not None

    @cached_property
    def units(self) -> tuple[str, ...]:
        """The one unit that many values carry, in the singular or the plural."""
        if self.plain:
            return ()
        head = [text.replace("\xa0", " ") for text in self.texts[:500].to_pylist()]
        found = (_UNIT.fullmatch(text) for text in head if len(text) < 50)
        words = Counter(next(filter(None, match.groups())) for match in found if match)
        stems = {word.lower().removesuffix("s") for word in words}
        usual = words.total() >= 0.3 * len(head) and len(stems) == 1 and not stems & _MULTIPLES
        return tuple(sorted(words)) if usual else ()

    def numbers(self, decimal: Decimal) -> np.ndarray:
        return self._numbers[decimal]

    @cached_property
    def _numbers(self) -> dict[str, np.ndarray]:
        point = ColumnFormat(kind="number", units=self.units)
        if self.plain and self.column.dtype != object:
            values = np.asarray(pc.cast(self.texts, pa.float64()))
            grouped = self.matches(r"^[-+]?[1-9]\d{0,2}\.\d{3}$")
            others = np.where(self.matches(r"\."), np.nan, values)
            return {
                ".": values,
                ",": np.where(grouped, np.round(values.clip(-1e3, 1e3) * 1000), others),
            }
        texts = self.texts
        if self.column.dtype == object:  # typed cells say nothing of the decimal mark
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
            r"(?i)\d[-/. 年mq].*\d|\d[-/. ]?[a-zäéû]{3}|[a-zäéû]{3}[-/., ]*\d|q\d"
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
