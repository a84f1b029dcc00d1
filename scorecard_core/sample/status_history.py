"""Accounts' monthly statuses as bits: for each account and status, the months in which it held.

An engine supplies the bits with one group-by and no sort. Any definition of bad, the roll rates and
the faults of the table then cost accounts, and not rows.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scorecard_core.arrays import Floats, Ints, labels_of
from scorecard_core.errors import ScorecardError
from scorecard_core.sample.columns import column_of, wrong_kind
from scorecard_core.wording import exact, number, words_of

Bits = NDArray[np.uint64]  # the last axis runs over words of 64 months
Unit = Literal["days", "codes"]
STEP = "Vintages"
WORD = 64
MIN_DAYS_IN_MONTH = 28
MAX_MONTHS = 1200
MAX_CODES = 100
MAX_WORDS = 250_000_000  # 2 GB of bits
FEW_VALUES = 15
DAY_EDGES = (0.0, 1.0, 30.0, 60.0, 90.0, 120.0, 150.0, 180.0)
NOT_LATE, WRITTEN_OFF = -1.0, 999.0  # the severities of codes that hold no number
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_FINAL = re.compile(
    r"(?<!no )(?<!not )(?<!non )(\bbad\b|default|charged? ?off|writ+e?n? ?off|loss)"
)
_LATE = re.compile(r"(?<!no )(?<!not )(\blate\b|arrear|delinq|overdue|past due)")


@dataclass(frozen=True)
class Calendar:
    """The months of a status table. With `dated`, a month is 12 × year + month − 1."""

    first: int
    last: int
    dated: bool

    @property
    def words(self) -> int:
        return (self.last - self.first) // WORD + 1

    def label(self, month: int) -> str:
        return month_label(month, self.dated)

    def places(self, months: Floats) -> tuple[Ints, Bits]:
        """Each month's word, and its bit there."""
        word, bit = np.divmod((months - self.first).astype(np.int64), WORD)
        return word, np.uint64(1) << bit.astype(np.uint64)


def month_label(month: int, dated: bool) -> str:
    return f"{month // 12:04}-{month % 12 + 1:02}" if dated else str(month)


def month_numbers(column: pd.Series, purpose: str) -> tuple[Floats, bool]:
    """A column of dates or of whole numbers as counts of months, and whether they are dates."""
    if column.dtype.kind == "M":
        months = column.to_numpy().astype("M8[M]")
        return np.where(np.isnat(months), np.nan, months.astype(np.int64) + 12 * 1970), True
    if column.dtype.kind in "fiu":
        values = column.to_numpy(float)
        values = np.where(np.isfinite(values), values, np.nan)
        known = pd.unique(values[~np.isnan(values)])
        if len(known) and (known % 1 == 0).all():
            year, month = np.divmod(known, 100)
            if ((year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12)).all():
                return 12 * (values // 100) + values % 100 - 1, True
            steps = np.diff(np.sort(known))
            if len(steps) > 1 and known.min() > MAX_MONTHS and steps.min() >= MIN_DAYS_IN_MONTH:
                raise ScorecardError(
                    f"`{column.name}` ({purpose}) steps by {MIN_DAYS_IN_MONTH} or more, from "
                    f"{known.min():.0f}, so it seems to count days. Save it as dates.",
                    STEP,
                )
            return values, False
    raise ScorecardError(
        f"`{column.name}` ({purpose}) holds neither dates nor whole numbers that count months. "
        "Choose another column.",
        STEP,
    )


def calendar_of(months: Floats, dated: bool, name: str) -> Calendar:
    if np.isnan(months).all():
        raise wrong_kind(name, "the month of the status", "dates")
    found = Calendar(int(np.nanmin(months)), int(np.nanmax(months)), dated)
    if found.last - found.first >= MAX_MONTHS:
        raise ScorecardError(
            f"`{name}` runs from {found.label(found.first)} to {found.label(found.last)}, and the "
            f"limit is {MAX_MONTHS:,} months. Correct the stray months, or choose another column.",
            STEP,
        )
    return found


@dataclass(frozen=True, eq=False)
class StatusCounts:
    """Entries of an account, a status, a word and some of its bits, in any order and number.

    `account` indexes `ids`, and `status` indexes `labels`. They stand for `rows` rows of the table.
    Its `unusable` rows lack an account, a month or a status.
    """

    account: Ints
    status: Ints
    word: Ints
    bits: Bits
    ids: pd.Series
    labels: list[str]
    calendar: Calendar
    rows: int
    unusable: int

    def __post_init__(self) -> None:
        if not self.rows:
            raise no_complete_row()

    @staticmethod
    def of(table: pd.DataFrame, key: str, month: str, status: str) -> "StatusCounts":
        """From typed rows in memory."""
        require_three_columns(key, month, status)
        account, ids = pd.factorize(column_of(table, key, "the account"))
        codes, labels = labels_of(column_of(table, status, "the status"))
        purpose = "the month of the status"
        months, dated = month_numbers(column_of(table, month, purpose), purpose)
        calendar = calendar_of(months, dated, month)
        usable = (account >= 0) & (codes >= 0) & ~np.isnan(months)
        word, bits = calendar.places(months[usable])
        rows, entries = int(usable.sum()), (account[usable], codes[usable], word, bits)
        return StatusCounts(*entries, pd.Series(ids), labels, calendar, rows, len(table) - rows)

    def rolls(self, unit: Unit) -> "tuple[list[Level], Ints]":
        """Of every account in the table."""
        history = History.of(self, unit)
        return history.levels, history.rolls()


def no_complete_row() -> ScorecardError:
    return ScorecardError(
        "No row has an account, a month and a status together. Check the three columns.", STEP
    )


def require_three_columns(key: str, month: str, status: str) -> None:
    if len({key, month, status}) < 3:
        raise ScorecardError(
            "The account, the month and the status must be three different columns.", STEP
        )


def _numbers(labels: Sequence[str]) -> Floats:
    return np.array([float(text) if _NUMBER.fullmatch(text) else np.nan for text in labels])


def likely_unit(name: str, labels: Sequence[str]) -> Unit:
    """Numbers that reach 30 are days past due, unless they are a few odd ones, such as 97."""
    values = _numbers(labels)
    if not len(values) or np.isnan(values).any() or values.max() < 30:
        return "codes"
    named = {"dpd", "days"} & set(words_of(name))
    return "days" if named or len(values) > FEW_VALUES or not (values % 30).any() else "codes"


def severity(code: str) -> float:
    """How late a code is: by its words, or else its first number. Up to date is 0 or less."""
    words = " ".join(words_of(code))
    if _FINAL.search(words):
        return WRITTEN_OFF
    if found := _NUMBER.match(code) or re.search(r"\d+", code):
        return float(found[0])
    return 1.0 if _LATE.search(words) else NOT_LATE


def days_from(bad: Sequence[str]) -> float:
    """The days past due from which an account is bad: the least of those given."""
    days = _numbers([value.removesuffix("+") for value in bad])
    if not (days > 0).all():
        raise ScorecardError(
            "The statuses are days past due. Give the day from which an account is bad, as in 90.",
            STEP,
        )
    return float(days.min())


@dataclass(frozen=True)
class Level:
    """A code, or a bucket of days past due."""

    label: str
    severity: float
    bad: bool


def _code_levels(labels: Sequence[str], bad: Sequence[str]) -> tuple[list[Level], Ints]:
    if len(labels) > MAX_CODES:
        raise ScorecardError(
            f"The statuses have {len(labels):,} different codes, and the limit is {MAX_CODES}. "
            "Choose another column, or read them as days past due.",
            STEP,
        )
    own = [Level(label, severity(label), label in bad) for label in labels]
    levels = sorted(own, key=lambda level: (level.bad, level.severity, level.label))
    return levels, np.array([levels.index(level) for level in own], np.int64)


def _day_levels(labels: Sequence[str], bad: Sequence[str]) -> tuple[list[Level], Ints]:
    days, start = _numbers(labels), days_from(bad) if bad else np.inf
    if np.isnan(days).any():
        raise ScorecardError(
            f"The status `{labels[int(np.isnan(days).argmax())]}` is not a number of days past "
            "due. Correct it, or read the statuses as codes.",
            STEP,
        )
    edges = sorted({*DAY_EDGES, start} - {np.inf})
    bucket = np.maximum(np.searchsorted(edges, days, "right") - 1, 0)
    used, level = np.unique(bucket, return_inverse=True)
    spans = [f"{exact(a)}-{exact(b - 1)}" for a, b in pairwise(edges[1:])]
    names = ["0", *spans, f"{exact(edges[-1])}+"]
    if len(used) == len(days):  # the table holds buckets already
        names = [dict(zip(bucket, labels, strict=True)).get(at, "") for at in range(len(edges))]
    return [Level(names[at], edges[at], edges[at] >= start) for at in used], level


def levels_of(labels: Sequence[str], unit: Unit, bad: Sequence[str]) -> tuple[list[Level], Ints]:
    """The levels from the best to the worst, and each label's place among them."""
    return (_day_levels if unit == "days" else _code_levels)(labels, bad)


@dataclass(frozen=True, eq=False)
class History:
    """`held[level, account]` has a bit for each month. Levels run from the best to the worst.

    Of two statuses in one month the worse is kept, and `repeated` counts the rows passed over.
    """

    held: Bits
    levels: list[Level]
    calendar: Calendar
    repeated: int = 0

    @staticmethod
    def of(counts: StatusCounts, unit: Unit, bad: Sequence[str] = ()) -> "History":
        """`bad` lists codes, or gives the days past due from which an account is bad."""
        levels, level = levels_of(counts.labels, unit, bad)
        shape = len(levels), len(counts.ids), counts.calendar.words
        if np.prod(shape, dtype=float) > MAX_WORDS:
            raise ScorecardError(
                f"{number(shape[1])} accounts with {shape[0]} statuses over so many months need "
                "more than 2 GB, which is the limit. Take fewer years or fewer accounts at a time.",
                STEP,
            )
        held = np.zeros(shape, np.uint64)
        place = (level[counts.status] * shape[1] + counts.account) * shape[2] + counts.word
        np.bitwise_or.at(held.reshape(-1), place, counts.bits)
        worse = np.zeros(shape[1:], np.uint64)
        for months in held[::-1]:
            months &= ~worse
            worse |= months
        return History(held, levels, counts.calendar, counts.rows - total(worse))

    def of_accounts(self, accounts: Ints) -> "History":
        """These accounts in this order. At −1 stands one with no status."""
        held = self.held[:, accounts]
        held[:, accounts < 0] = 0
        return History(held, self.levels, self.calendar, self.repeated)

    def between(self, first: Floats | float, last: Floats | float) -> "History":
        """Each account's statuses from its `first` month to its `last`. NaN leaves none."""
        size = self.calendar.words * WORD
        before = np.packbits(np.tri(size + 1, size, -1, dtype=bool), 1, "little").view("<u8")
        start, end = (
            np.clip(np.nan_to_num(month - self.calendar.first, nan=none), 0, size).astype(np.int64)
            for month, none in ((first, size), (last + 1, 0))
        )
        held = self.held & (before[end] & ~before[start])
        return History(held, self.levels, self.calendar, self.repeated)

    def months_in(self, chosen: Sequence[bool]) -> Bits:
        """The months that each account spent in any of the chosen levels."""
        found = np.zeros(self.held.shape[1:], np.uint64)
        for at in np.flatnonzero(chosen):
            found |= self.held[at]
        return found

    @cached_property
    def reported(self) -> Bits:
        return self.months_in([True] * len(self.levels))

    @cached_property
    def first_bad(self) -> Floats:
        return self.earliest(self.months_in([level.bad for level in self.levels]))

    def earliest(self, bits: Bits) -> Floats:
        """Each account's first month among the bits, or NaN."""
        found = np.full(len(bits), np.nan)
        for word in reversed(range(bits.shape[1])):
            own = bits[:, word]
            zeros = np.bitwise_count(~own & (own - np.uint64(1)))
            np.copyto(found, zeros + np.float64(self.calendar.first + word * WORD), where=own > 0)
        return found

    def latest(self, bits: Bits) -> Floats:
        """Each account's last month among the bits, or NaN."""
        found = np.full(len(bits), np.nan)
        for word in range(bits.shape[1]):
            own = bits[:, word]
            # With no two neighbouring bits set, a float cannot round up to the next power of two.
            length = np.frexp((own & ~(own >> np.uint64(1))).astype(float))[1]
            np.copyto(found, length + (self.calendar.first + word * WORD - 1.0), where=own > 0)
        return found

    def worst(self) -> Floats:
        """Each account's greatest severity, or NaN."""
        found = np.full(self.held.shape[1], np.nan)
        for level, months in zip(self.levels, self.held, strict=True):
            found = np.fmax(found, np.where(months.any(axis=1), level.severity, np.nan))
        return found

    def rolls(self) -> Ints:
        """Accounts by their level in one month (rows) and in the very next (columns)."""
        counts = np.zeros((len(self.levels),) * 2, np.int64)
        for at, months in enumerate(self.held):
            after = months << np.uint64(1)
            after[:, 1:] |= months[:, :-1] >> np.uint64(WORD - 1)
            after = after.reshape(-1)
            some = (
                np.flatnonzero(after) if 5 * np.count_nonzero(after) < len(after) else slice(None)
            )
            after = after[some]
            counts[at] = [total(after & then.reshape(-1)[some]) for then in self.held]
        return counts


def total(bits: Bits) -> int:
    return int(np.bitwise_count(bits).sum(dtype=np.int64))


def months_each(bits: Bits) -> Floats:
    return np.asarray(np.bitwise_count(bits).sum(axis=1), float)
