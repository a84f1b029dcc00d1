"""Working out each column's format from its values."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scorecard_core.data.formats import ColumnFormat, Decimal, Kind, Reading
from scorecard_core.data.reading.converting import distinct_texts, floats_of, plain_numbers
from scorecard_core.data.reading.date_guessing import (
    DAY_FIRST,
    MONTH_FIRST,
    DateGuess,
    digit_dates,
    named_as_date,
    written_dates,
)
from scorecard_core.data.reading.numbers import parse_numbers
from scorecard_core.data.reading.raw import shown
from scorecard_core.data.reading.spellings import NO_CATEGORY, composed, is_blank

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
_TRUTHS = (("True", "TRUE", "true"), ("False", "FALSE", "false"))


@dataclass(frozen=True)
class Habits:
    """How the rest of the file writes numbers and dates. It settles what a column leaves open."""

    decimal: Decimal | None = None
    day_first: bool | None = None
    semicolons: bool = False


@dataclass(frozen=True)
class Guess:
    """`doubt` says what else the column could mean."""

    form: ColumnFormat
    doubt: str = ""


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
        if self.plain and not self.matches(r"^[-+]?[1-9]\d{0,2}\.\d{3}$").any():
            values = np.asarray(pc.cast(self.texts, pa.float64()))
            return {".": values, ",": np.where(self.matches(r"\."), np.nan, values)}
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


def format_as(column: pd.Series, kind: Kind | None = None) -> ColumnFormat:
    """The format of a lone column: of the given kind, or of the kind that it looks like."""
    return guess_format(Evidence(column), Habits(), kind).form


def guess_format(
    seen: Evidence,
    habits: Habits,
    kind: Kind | None = None,
    value_labels: Mapping[str, str] | None = None,
) -> Guess:
    if kind in (None, "category") and value_labels:
        labelled = set(seen.texts.to_pylist()) <= set(value_labels)
        if kind or (labelled and len(seen.texts) > 1):
            return Guess(ColumnFormat(kind="category", aliases=dict(value_labels)))
    if kind in ("category", "text"):
        return _labels(seen, kind)
    if kind != "number" and (date := _date(seen, habits, kind == "date")):
        return date
    return _number(seen, habits) if kind or _holds_numbers(seen) else _labels(seen, None)


def _date(seen: Evidence, habits: Habits, asked: bool) -> Guess | None:
    if seen.column.dtype.kind == "M":
        return Guess(ColumnFormat(kind="date"))
    found = seen.dates
    expected = asked or named_as_date(seen.name)
    if found is None and _could_be_digit_dates(seen, expected):
        found = digit_dates(seen.texts, seen.name, expected)
    if found is None and asked:
        found = written_dates(seen.texts)
    if found is None:
        return None
    doubt = ""
    if found.ambiguous:
        found = written_dates(seen.texts, habits.day_first)
        if habits.day_first is None:
            example = seen.texts.filter(found.fits)[0].as_py()
            order = "day" if set(found.patterns) & set(DAY_FIRST) else "month"
            doubt = (
                f"Every date in `{seen.name}` (such as {shown(example)}) could be day first or "
                f"month first. They were read {order} first."
            )
    return Guess(ColumnFormat(kind="date", dates=found.patterns), doubt)


def _could_be_digit_dates(seen: Evidence, expected: bool) -> bool:
    """A cheap look that spares most columns of numbers the full test."""
    if seen.typed:
        head = floats_of(seen.sample.iloc[:200])
    elif seen.with_digits:
        head = parse_numbers(seen.texts[:200], ColumnFormat(decimal=seen.decimal or "."))
    else:
        return False
    head = head[head != 0]
    if expected:
        return bool(len(head)) and np.mean((head > 100) & (head < 1e8)) > 0.9
    whole = (head >= 1e5) & (head < 1e8) & (head == np.floor(head))
    return bool(len(head) and whole.all())


def _holds_numbers(seen: Evidence) -> bool:
    if seen.column.dtype.kind in "iu" and len(seen.sample):
        return max(int(seen.sample.max()), -int(seen.sample.min())) <= 2**53
    if seen.typed:
        return True
    if isinstance(seen.column.dtype, pd.CategoricalDtype) or seen.column.dtype.kind == "b":
        return False
    if not len(seen.texts):
        return (
            all(is_blank(distinct_texts(seen.sample)[1]).to_pylist()) and seen.sample.nunique() < 2
        )
    if not seen.with_digits and not seen.plain:
        return False
    if seen.matches(r"^(0\d+|\d{16,})$").any() and not seen.matches(r"^-|[.,]\d").any():
        return False  # codes: as numbers they would lose zeros or digits
    fits = ~np.isnan(seen.numbers(seen.decimal or "."))
    share, others = seen.share(fits), int((~fits).sum())
    # 0, 1, 2 and 3+ are categories. Many amounts and a few words are numbers with gaps.
    return (
        not others
        or (share >= 0.9 and fits.sum() > max(12, 3 * others))
        or (share >= 0.3 and fits.sum() > 20 and others <= 3)
    )


def _number(seen: Evidence, habits: Habits) -> Guess:
    if seen.typed or not len(seen.texts):
        return Guess(ColumnFormat(kind="number", decimal=habits.decimal or "."))
    decimal, doubt = seen.decimal or habits.decimal, ""
    if decimal is None:
        differ = np.abs(np.nan_to_num(seen.numbers(".")) - np.nan_to_num(seen.numbers(","))) > 0
        decimal = "," if habits.semicolons and differ.any() else "."
        if differ.any() and (habits.semicolons or "," in seen.texts.filter(differ)[0].as_py()):
            at = int(differ.argmax())
            other: Decimal = "," if decimal == "." else "."
            doubt = (
                f"In `{seen.name}`, {shown(seen.texts[at].as_py())} was read as "
                f"{seen.numbers(decimal)[at]:.12g}, but could mean {seen.numbers(other)[at]:.12g}."
            )
    signed = 0 if seen.plain else seen.share(seen.matches("%"))
    if 0 < signed < 1 and (seen.numbers(decimal)[~seen.matches("%")] > 1).any():
        doubt = (
            f"Only some values of `{seen.name}` have a per cent sign. 5% was read as 0.05, and 5 "
            "as 5. Write them all one way."
        )
    if not seen.plain:
        signs = pc.unique(pc.replace_substring_regex(seen.texts, r"\P{Sc}", "")).to_pylist()
        if len(set(signs) - {""}) > 1:
            doubt = f"`{seen.name}` mixes currencies. The signs were dropped and nothing converted."
    form = ColumnFormat(kind="number", decimal=decimal, units=seen.units, percent=signed > 0.5)
    return Guess(form, doubt)


def _labels(seen: Evidence, kind: Kind | None) -> Guess:
    distinct, rows = len(seen.texts), len(seen.sample)
    if kind is None:
        varied = (distinct >= 50 and distinct > 0.9 * rows) or distinct > max(2500, rows / 2)
        kind = "text" if varied and seen.column.dtype != "category" else "category"
    missing = NO_CATEGORY
    if distinct > 2 and seen.share(seen.matches("^[A-Z]{2}$|^(EMEA|APAC|LATAM)$")) > 0.7:
        missing = tuple(text for text in missing if text != "NA")  # Namibia, or North America
    width = 0
    if seen.matches(r"^0\d+$").any():
        lengths = pc.unique(pc.utf8_length(seen.texts.filter(seen.matches(r"^\d+$"))))
        width = lengths[0].as_py() if len(lengths) == 1 and lengths[0].as_py() <= 100 else 0
    # Spelt out for the exports, since SQL cannot compose accents.
    pairs = zip(seen.texts.to_pylist(), composed(seen.texts).to_pylist(), strict=True)
    aliases = {text: label for text, label in pairs if text != label and kind == "category"}
    for spellings in _TRUTHS:  # a spreadsheet turns True into TRUE
        used = seen.texts.filter(pc.is_in(seen.texts, pa.array(spellings, seen.texts.type)))
        if len(used):
            label = min(used.to_pylist(), key=spellings.index)
            aliases |= {text: label for text in spellings if text != label}
    return Guess(ColumnFormat(kind=kind, missing=missing, width=width, aliases=aliases))
