"""Loans with their monthly statuses: months on book, the outcome, and behaviour so far."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints
from scorecard_core.errors import ScorecardError
from scorecard_core.sample.columns import column_of
from scorecard_core.sample.keys import key_codes
from scorecard_core.sample.rows import BAD, GOOD, UNKNOWN
from scorecard_core.sample.settings import Behaviour, StatusLink, StatusOutcome
from scorecard_core.sample.status_history import (
    STEP,
    Calendar,
    History,
    StatusCounts,
    days_from,
    month_numbers,
    months_each,
    total,
)
from scorecard_core.wording import exact, listing, plural


@dataclass(frozen=True)
class Checks:
    """A status table's faults: months missing in `gapped` accounts, and statuses before opening;
    accounts opened before the table, or not in it; and rows that are passed over."""

    gaps: int
    gapped: int
    early: int
    unseen: int
    absent: int
    repeated: int
    unusable: int


@dataclass(frozen=True, eq=False)
class Accounts:
    """`history` runs from each account's month of opening to the month `as_of`.

    `opened` is NaN for one with no status. `cohort` is its month of opening, which differs from
    `opened` only where the table counts months on book. `early` counts the statuses before opening.
    """

    history: History
    opened: Floats
    as_of: Floats
    cohort: Floats
    dated: bool
    early: int = 0

    @property
    def age(self) -> Floats:
        return self.as_of - self.opened

    @property
    def age_at_default(self) -> Floats:
        return self.history.first_bad - self.opened

    def unseen_at(self, age: int) -> np.ndarray:
        """Accounts that were past this age before the table begins. Statuses may lag a month."""
        return self.opened + age + 1 < self.history.calendar.first

    def missing_months(self) -> Floats:
        """Months with no status, from the one after opening to each account's last."""
        history, reported = self.history, self.history.reported
        start = np.maximum(self.opened + 1, history.calendar.first)
        start = np.minimum(history.earliest(reported), start)
        return np.nan_to_num(history.latest(reported) - start + 1 - months_each(reported))

    def checks(self, counts: StatusCounts) -> Checks:
        missing = self.missing_months()
        return Checks(
            gaps=int(missing.sum()),
            gapped=int((missing > 0).sum()),
            early=self.early,
            unseen=int(self.unseen_at(0).sum()),
            absent=int(np.isnan(self.opened + self.cohort).sum()),
            repeated=self.history.repeated,
            unusable=counts.unusable,
        )


def last_month(calendar: Calendar, link: StatusLink, as_of: date | None) -> int:
    if as_of and not calendar.dated:
        raise ScorecardError(f"`{link.date}` holds no dates, so give no as-of date.", STEP)
    return min(calendar.last, 12 * as_of.year + as_of.month - 1) if as_of else calendar.last


def check_comparable(link: StatusLink, dated: bool, calendar: Calendar) -> None:
    """`dated` tells whether the months of opening are dates."""
    if dated != calendar.dated and not link.months_on_book:
        raise ScorecardError(
            f"Only one of `{link.opened}` and `{link.date}` holds dates, so they cannot be "
            "compared. Count months on book from each account's first row.",
            STEP,
        )


def accounts_of(
    counts: StatusCounts,
    link: StatusLink,
    bad: Sequence[str] = (),
    loans: pd.DataFrame | None = None,
    as_of: date | None = None,
) -> Accounts:
    """One account for each of the loans, or without them for each in the table."""
    history, calendar = History.of(counts, link.unit, bad), counts.calendar
    if loans is not None:
        history = history.of_accounts(_positions(loans, counts.ids, link))
    last = last_month(calendar, link, as_of)
    if as_of:
        history = history.between(calendar.first, last)
    first = history.earliest(history.reported)
    cohort, dated = first, calendar.dated
    if link.opened and loans is not None:
        purpose = "the month of opening"
        cohort, dated = month_numbers(column_of(loans, link.opened, purpose), purpose)
        check_comparable(link, dated, calendar)
    opened = np.where(np.isnan(first), np.nan, 0.0 if link.months_on_book else cohort)
    early = 0
    if (first < opened).any():
        before, history = (
            total(history.reported),
            history.between(np.nan_to_num(opened, nan=calendar.first), last),
        )
        early = before - total(history.reported)
        opened[~history.reported.any(axis=1)] = np.nan
    if link.months_on_book:
        cohort = cohort if link.opened else opened
        return Accounts(history, opened, history.latest(history.reported), cohort, dated, early)
    return Accounts(history, opened, np.full(len(opened), float(last)), cohort, dated, early)


def _positions(loans: pd.DataFrame, ids: pd.Series, link: StatusLink) -> Ints:
    own, other = key_codes(column_of(loans, link.key, f"the key to `{link.table}`"), ids)
    position = np.full(max(own.max(initial=0), other.max(initial=0)) + 2, -1)
    position[other[other >= 0]] = np.flatnonzero(other >= 0)
    return position[own]


def counts_in(table: pd.DataFrame, link: StatusLink) -> StatusCounts:
    return StatusCounts.of(table, link.table_key, link.date, link.status)


def judged_accounts(loans: pd.DataFrame, outcome: StatusOutcome, table: pd.DataFrame) -> Accounts:
    link = outcome.statuses
    return accounts_of(counts_in(table, link), link, outcome.bad, loans, outcome.as_of)


def outcome_codes(
    accounts: Accounts, window: int, snapshot: int | None = None, young: bool = False
) -> Ints:
    """A loan too young for the whole window has no outcome, even if it is bad already.

    Counting the young bads without the young goods would overstate the bad rate. With `young`,
    all count as they stand, for a review that allows for their age.
    """
    at, end = accounts.age_at_default, (snapshot or 0) + window
    known = (accounts.age >= (0 if young else end)) & ~accounts.unseen_at(snapshot or 0)
    if snapshot is not None:
        month = accounts.opened + snapshot
        known &= ~(at <= snapshot) & accounts.history.between(month, month).reported.any(axis=1)
    return np.where(known, np.where(at <= end, BAD, GOOD), UNKNOWN).astype(np.int8)


def status_outcomes(loans: pd.DataFrame, outcome: StatusOutcome, table: pd.DataFrame) -> Ints:
    accounts = judged_accounts(loans, outcome, table)
    return outcome_codes(accounts, outcome.window_months, outcome.snapshot_month)


def behaviour_of(accounts: Accounts, item: Behaviour) -> Floats:
    """A variable from the statuses up to the snapshot. A loan that is younger has none."""
    end = np.where(accounts.age >= item.snapshot_month, accounts.opened, np.nan)
    end += item.snapshot_month
    start = end - item.window_months + 1 if item.window_months else accounts.opened
    seen = accounts.history.between(start, end)
    if item.statistic == "worst_status":
        return seen.worst()
    late = seen.months_in([level.severity > 0 for level in seen.levels])
    if item.statistic == "months_late":
        return np.where(seen.reported.any(axis=1), months_each(late), np.nan)
    return end - seen.latest(late)


def bad_in_words(link: StatusLink, bad: Sequence[str]) -> str:
    if link.unit == "days":
        return f"{exact(days_from(bad))} days past due or more"
    return listing([f"`{value}`" for value in bad], word="or")


def describe_status_outcome(outcome: StatusOutcome) -> str:
    months, link = plural(outcome.window_months, "month"), outcome.statuses
    when = f"within {months} on book"
    if outcome.snapshot_month is not None:
        when = f"in the {months} after month {outcome.snapshot_month} on book"
    return f"A loan is bad when `{link.status}` is {bad_in_words(link, outcome.bad)} {when}."


def describe_behaviour(item: Behaviour) -> str:
    what = {
        "worst_status": "Worst status",
        "months_late": "Months late",
        "months_since_late": "Months since last late",
    }[item.statistic]
    span = f"in the {plural(item.window_months, 'month')} " if item.window_months else ""
    return f"{what} in `{item.link.table}` {span}up to month {item.snapshot_month} on book"
