"""From a table and the recipe's decisions to the modelling sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask, labels_of
from scorecard_core.errors import ScorecardError
from scorecard_core.formula import Node, holds, trees
from scorecard_core.formula.evaluation import dates_of
from scorecard_core.sample.columns import column_of, dates_in, numbers_of
from scorecard_core.sample.counts import counts_of, each_loan, one_loan_a_row
from scorecard_core.sample.filters import kept_rows
from scorecard_core.sample.joins import Tables
from scorecard_core.sample.outcomes import checked_outcome, outcomes_of
from scorecard_core.sample.plan import Quotas, split_rules
from scorecard_core.sample.row_hash import hash_of_row, row_hashes
from scorecard_core.sample.rows import (
    TRAIN,
    UNKNOWN,
    Sample,
)
from scorecard_core.sample.settings import (
    ColumnOutcome,
    Outcome,
    Preparation,
    Roles,
    Samples,
    SurplusOutcome,
)


def months_of(frame: pd.DataFrame, date: str | None) -> tuple[Ints, tuple[str, ...]]:
    """Each row's month as an index into the list of months; one past its end with no date."""
    if date is None:
        return np.zeros(len(frame), np.int32), ()
    codes, days = pd.factorize(dates_in(frame, date, "the date"))
    months, month = np.unique(dates_of(days).astype("M8[M]"), return_inverse=True)
    return np.append(month, len(months)).astype(np.int32)[codes], tuple(map(str, months))


def lowest_in_groups(row_hash: Ints, group: Ints, quotas: Quotas) -> Mask:
    """The rows with the lowest hashes in each group, as many as its quota."""
    sizes = {key: size for key, size in enumerate(np.bincount(group).tolist()) if size}
    found = np.ones(len(group), bool)
    for key, quota in quotas(sizes).items():
        if quota < sizes.get(key, 0):  # the quotas may be those of a larger whole
            rows = np.flatnonzero(group == key)
            found[rows[np.argpartition(row_hash[rows], quota)[quota:]]] = False
    return found


def owners(customer: pd.Series) -> Ints:
    """A number for each customer. A row that names none is a customer of its own."""
    codes = pd.factorize(customer)[0]
    return np.where(codes < 0, len(codes) + np.arange(len(codes)), codes)


@dataclass(frozen=True, eq=False)
class _RowsInMemory:
    """The sampling plan's operations, on arrays."""

    frame: pd.DataFrame
    outcome: Ints
    row_hash: Ints
    month: Ints
    months: tuple[str, ...]

    def labelled(self, name: str, purpose: str) -> tuple[Node, Sequence[str]]:
        labels = labels_of(column_of(self.frame, name, purpose))[1]
        return trees(self.frame)[name], labels

    def meeting(self, condition: Node) -> Mask:
        return holds(condition, self.frame)

    def in_months(self, months: Sequence[str]) -> Mask:
        return np.array([*(name in months for name in self.months), False])[self.month]

    def without_outcome(self) -> Mask:
        return np.asarray(self.outcome == UNKNOWN)

    def either(self, first: Mask, second: Mask) -> Mask:
        return first | second

    def beyond(self, quotas: Quotas, aside: Mask, customer: str | None) -> Mask:
        outcome, row_hash = self.outcome[~aside], self.row_hash[~aside]
        found = np.zeros(len(aside), bool)
        if customer:
            owner = owners(column_of(self.frame, customer, "the customer"))[~aside]
            loans = pd.DataFrame({"outcome": outcome, "row_hash": row_hash}).groupby(owner)
            worst, first = loans["outcome"].max().to_numpy(), loans["row_hash"].first().to_numpy()
            found[~aside] = ~lowest_in_groups(first, worst, quotas)[loans.ngroup().to_numpy()]
        else:
            found[~aside] = ~lowest_in_groups(row_hash, outcome, quotas)
        return found

    def splits(self, samples: Samples) -> Ints:
        split = np.full(len(self.outcome), TRAIN, np.int8)
        for picked, code in reversed(split_rules(samples, self)):
            split[picked] = code
        return split


def amount_column(roles: Roles, outcome: Outcome | None) -> str | None:
    """The column of amounts lent: the one so named, or else the surplus's principal."""
    return roles.amount or (outcome.principal if isinstance(outcome, SurplusOutcome) else None)


def wrong_weights(name: str, rows: int, first: int) -> ScorecardError:
    return ScorecardError(
        f"`{name}` has {rows:,} weights that are missing or not above zero (first at row "
        f"{first + 1:,}). Filter those rows out, or choose another column.",
        "Data",
    )


def _weights(frame: pd.DataFrame, name: str, kept: Mask) -> Floats:
    weight = numbers_of(frame, name, "the weight")
    if len(wrong := np.flatnonzero(kept & ~(np.isfinite(weight) & (weight > 0)))):
        raise wrong_weights(name, len(wrong), wrong[0])
    return weight[kept]


def build_sample(
    frame: pd.DataFrame,
    roles: Roles,
    outcome: Outcome,
    samples: Samples,
    preparation: Preparation | None = None,
    tables: Tables | None = None,
) -> Sample:
    """Filter, label and divide typed rows that already have their derived columns."""
    if isinstance(outcome, ColumnOutcome):
        checked_outcome(outcome, labels_of(column_of(frame, outcome.column, "the outcome"))[1])
    if roles.id:
        column_of(frame, roles.id, "the id")
    preparation = preparation or Preparation()
    kept, removed = kept_rows(frame, preparation)
    if roles.counts:
        counts = counts_of(frame, roles.counts, kept)
        removed = kept_rows(frame, preparation, counts)[1]
    weight = _weights(frame, roles.weight, kept) if roles.weight else None
    row_hash = row_hashes(len(frame), samples.seed)
    if not kept.all():
        frame, row_hash = frame[kept].reset_index(drop=True), row_hash[kept]
    labels, surplus = outcomes_of(frame, outcome, roles, tables)
    if roles.counts:  # only now, so that a row's payments are joined once
        row, place = each_loan(counts, kept)
        frame, row_hash = one_loan_a_row(frame, roles.counts, row), hash_of_row(place, samples.seed)
        labels = labels[row]
        weight, surplus = (None if values is None else values[row] for values in (weight, surplus))
    month, months = months_of(frame, roles.date)
    amount = amount_column(roles, outcome)
    return Sample(
        frame=frame,
        outcome=labels,
        split=_RowsInMemory(frame, labels, row_hash, month, months).splits(samples),
        row_hash=row_hash,
        month=month,
        months=months,
        weight=weight,
        amount=numbers_of(frame, amount, "the amount") if amount else None,
        surplus=surplus,
        removed=removed,
    )
