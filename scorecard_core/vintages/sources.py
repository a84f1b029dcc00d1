"""Vintages from a table of monthly statuses, or from each loan's date of default."""

from collections.abc import Sequence
from datetime import date
from typing import Protocol

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints
from scorecard_core.errors import ScorecardError
from scorecard_core.sample.columns import column_of
from scorecard_core.sample.outcome_values import matching
from scorecard_core.sample.outcomes import as_in_column
from scorecard_core.sample.settings import StatusLink
from scorecard_core.sample.status_history import (
    STEP,
    Level,
    StatusCounts,
    Unit,
    month_label,
    month_numbers,
)
from scorecard_core.sample.status_loans import Checks, accounts_of, bad_in_words
from scorecard_core.vintages.analysis import Ages, Fault, Rolls, Segmented, Vintages
from scorecard_core.vintages.suggestions import suggested_bad
from scorecard_core.wording import listing, plural

ON_BOOK = (r"\bmob\b|on books?|\bage\b|months since",)  # patterns on a name's words


class StatusTable(Protocol):
    """In memory, or in DuckDB or Spark."""

    @property
    def labels(self) -> list[str]: ...

    def rolls(self, unit: Unit) -> tuple[list[Level], Ints]: ...


def bad_or_suggested(counts: StatusTable, link: StatusLink, bad: Sequence[str]) -> tuple[str, ...]:
    """In the table's spelling. It must hold at least one of the codes."""
    if bad and link.unit == "days":
        return tuple(bad)
    if bad:
        held = [value for value in bad if matching(value, counts.labels)]
        return as_in_column(held or bad, link.status, counts.labels)
    if found := suggested_bad(*counts.rolls(link.unit), link.unit):
        return found
    raise ScorecardError(
        f"No status in `{link.status}` is one from which few accounts cure, so no definition of "
        "bad can be suggested. Say which statuses are bad.",
        STEP,
    )


def status_faults(found: Checks) -> list[Fault]:
    gaps, repeated, late, absent = found.gaps, found.repeated, found.unseen, found.absent
    return [
        Fault(
            "gaps",
            gaps,
            f"Gaps: {plural(gaps, 'month')} with no status, in "
            f"{plural(found.gapped, 'account')}. No roll is counted across a gap, "
            "and a default in one is seen late or never.",
        ),
        Fault(
            "repeated_months",
            repeated,
            f"Repeated months: {plural(repeated, 'row')} for an account and month that another "
            "row has too. The worst status is kept.",
        ),
        Fault(
            "before_opening",
            found.early,
            f"Statuses before opening: {plural(found.early, 'month')}, left out.",
        ),
        Fault(
            "incomplete_rows",
            found.unusable,
            f"No readable account, month or status: {plural(found.unusable, 'row')}, left out.",
        ),
        Fault(
            "opened_before_table",
            late,
            f"Opened before the table begins: {plural(late, 'account')}, left out "
            "wherever their first months are needed.",
        ),
        Fault(
            "no_statuses",
            absent,
            f"No status or no month of opening: {plural(absent, 'account')}, left out.",
        ),
    ]


def from_statuses(
    counts: StatusCounts,
    link: StatusLink,
    bad: Sequence[str] = (),
    loans: pd.DataFrame | None = None,
    as_of: date | None = None,
    weights: Floats | None = None,
) -> Vintages:
    """With no `bad`, the suggested definition is used."""
    chosen = bad_or_suggested(counts, link, bad)
    accounts = accounts_of(counts, link, chosen, loans, as_of)
    if loans is not None and not accounts.early and np.isnan(accounts.cohort + accounts.age).all():
        raise unlinked(link)
    rolls = Rolls(accounts.history.levels, accounts.history.rolls())
    age = np.where(accounts.unseen_at(0), np.nan, accounts.age)
    ages = Ages(accounts.cohort, age, accounts.age_at_default, accounts.dated, weights)
    loans = pd.DataFrame() if loans is None else loans
    return of_statuses(
        ages, rolls, accounts.checks(counts), link, counts.labels, bad, chosen, loans
    )


def unlinked(link: StatusLink) -> ScorecardError:
    return ScorecardError(
        f"No `{link.key}` of the loans is among the `{link.table_key}` of the statuses. "
        "Choose the columns that link the two tables.",
        STEP,
    )


def of_statuses(
    ages: Ages,
    rolls: Rolls,
    checks: Checks,
    link: StatusLink,
    labels: Sequence[str],
    asked: Sequence[str],
    bad: tuple[str, ...],
    loans: pd.DataFrame | Segmented,
) -> Vintages:
    """The statuses that were `asked` for as bad may not all be among the table's `labels`."""
    absent = [f"`{v}`" for v in asked if link.unit == "codes" and not matching(v, labels)]
    never = f"`{link.status}` never has the value {listing(absent, word='or')}."
    return Vintages(
        ages,
        f"`{link.status}` is {bad_in_words(link, bad)}",
        bad,
        suggested_bad(rolls.levels, rolls.counts, link.unit),
        rolls,
        [Fault("absent_codes", len(absent), never), *status_faults(checks)],
        loans,
    )


def from_default_dates(
    loans: pd.DataFrame,
    opened: str,
    defaulted: str,
    as_of: date | None = None,
    weights: Floats | None = None,
) -> Vintages:
    """With no `as_of`, the data are taken to end with the latest loan or default."""
    start, end = (
        month_numbers(column_of(loans, name, purpose), purpose)
        for name, purpose in ((opened, "the loan's date"), (defaulted, "the date of default"))
    )
    check_both_dated(opened, defaulted, start[1], end[1], as_of)
    (cohort, dated), month = start, end[0]
    last = 12 * as_of.year + as_of.month - 1 if as_of else np.fmax.reduce(np.fmax(cohort, month))
    age = np.where(month < cohort, np.nan, last - cohort)
    ages = Ages(cohort, age, month - cohort, dated, weights)
    return of_default_dates(ages, opened, defaulted, last, loans)


def check_both_dated(
    opened: str, defaulted: str, starts: bool, ends: bool, as_of: date | None
) -> None:
    """Two columns of whole numbers will do too, where no as-of date is given."""
    if starts != ends or (as_of and not starts):
        raise ScorecardError(f"`{opened}` and `{defaulted}` must both hold dates.", STEP)


def of_default_dates(
    ages: Ages, opened: str, defaulted: str, last: float, loans: pd.DataFrame | Segmented
) -> Vintages:
    early, undated = ages.accounts(ages.at_default < 0), ages.accounts(np.isnan(ages.cohort))
    faults = [
        Fault(
            "before_opening",
            early,
            f"Defaults before opening: {plural(early, 'loan')}, left out.",
        ),
        Fault("incomplete_rows", undated, f"No `{opened}`: {plural(undated, 'loan')}, left out."),
    ]
    until = f", as of {month_label(int(last), ages.dated)}" if np.isfinite(last) else ""
    return Vintages(ages, f"`{defaulted}` has a date{until}", faults=faults, loans=loans)
