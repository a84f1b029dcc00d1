"""For a review: when the loans of an outcome with a window turned bad, and young loans so far."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints
from scorecard_core.formula import holds, trees
from scorecard_core.model.card import Card
from scorecard_core.sample.joins import Table, Tables
from scorecard_core.sample.outcomes import outcomes_of
from scorecard_core.sample.rows import UNKNOWN, Sample
from scorecard_core.sample.settings import DefaultDateOutcome, Roles, StatusOutcome
from scorecard_core.sample.status_loans import judged_accounts, outcome_codes
from scorecard_core.sample.stored import StoredTable

# Columns that are added to the loans.
DEFAULTED, REPORTED = "date of default, by the statuses", "month that the statuses reach"


def _months_on(rows: Sample, months: Floats) -> np.ndarray:
    opened = np.append(np.array(rows.months, "M8[M]"), np.datetime64("NaT", "M"))[rows.month]
    return np.asarray((opened + months.astype("m8[M]")).astype("M8[us]"))


def _by_statuses(
    loans: pd.DataFrame, outcome: StatusOutcome, table: Table
) -> tuple[Ints, Floats, Floats]:
    if isinstance(table, StoredTable):
        return table.so_far(loans, outcome)
    accounts = judged_accounts(loans, outcome, table)
    codes = outcome_codes(accounts, outcome.window_months, outcome.snapshot_month, young=True)
    return codes, accounts.age_at_default, accounts.age


def with_defaults_so_far(card: Card, rows: Sample, tables: Tables) -> Sample:
    """The loans with the months of default and of their last report, where statuses give those.

    If the scorecard has a development curve to judge them by, loans that are too young for the
    window count as they stand. An outcome without a window leaves the rows as they are.
    """
    outcome, frame = card.outcome, rows.frame
    if not (outcome and rows.months and set(outcome.columns) <= set(frame)):
        return rows
    if isinstance(outcome, DefaultDateOutcome):
        ended = outcome.replace(as_of=date.max, no_outcome=None)
        codes = outcomes_of(frame, ended, Roles(date=card.roles.date))[0]
    elif isinstance(outcome, StatusOutcome) and outcome.statuses.table in tables:
        table = tables[outcome.statuses.table]
        codes, at_default, reported = _by_statuses(frame, outcome.replace(as_of=None), table)
        ages = {DEFAULTED: at_default, REPORTED: reported}
        frame = frame.assign(**{name: _months_on(rows, age) for name, age in ages.items()})
    else:
        return rows
    if not (card.reference and card.reference.curve):
        return replace(rows, frame=frame)
    if (marked := outcome.no_outcome) and set(outcome.marking) <= set(frame):
        codes = np.where(holds(marked.tree(trees(frame), "it marks rows"), frame), UNKNOWN, codes)
    so_far = np.where(rows.outcome == UNKNOWN, codes, rows.outcome).astype(rows.outcome.dtype)
    return replace(rows, frame=frame, outcome=so_far)


def reported_until(card: Card, samples: Sequence[Sample]) -> str:
    """The last month that the outcome's own data are known to reach, or an empty text."""
    if isinstance(card.outcome, DefaultDateOutcome):
        return f"{card.outcome.as_of:%Y-%m}"
    ends = [rows.frame[REPORTED].max() for rows in samples if REPORTED in rows.frame]
    return max((f"{end:%Y-%m}" for end in ends if pd.notna(end)), default="")
