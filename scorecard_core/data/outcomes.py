"""Which loans are good and which are bad."""

import numpy as np
import pandas as pd

from scorecard_core.data.labels import labels_of
from scorecard_core.data.sample import BAD, GOOD, UNKNOWN, Floats, Ints
from scorecard_core.data.settings import ColumnOutcome, Outcome
from scorecard_core.errors import ScorecardError, no_such_column


def column_of(frame: pd.DataFrame, name: str, purpose: str) -> pd.Series:
    if name not in frame:
        raise no_such_column(name, frame.columns, purpose)
    return frame[name]


def numbers_of(frame: pd.DataFrame, name: str, purpose: str) -> Floats:
    column = column_of(frame, name, purpose)
    if column.dtype.kind != "f":
        raise ScorecardError(f"`{name}` ({purpose}) does not hold numbers.", "Data")
    return column.to_numpy()


def outcomes_of(frame: pd.DataFrame, outcome: Outcome) -> tuple[Ints, Floats | None]:
    """Each row's outcome, and its surplus where the definition gives one."""
    if isinstance(outcome, ColumnOutcome):
        codes, labels = labels_of(column_of(frame, outcome.column, "the outcome"))
        meaning = [
            BAD if label in outcome.bad else UNKNOWN if label in outcome.indeterminate else GOOD
            for label in labels
        ]
        return np.array([*meaning, UNKNOWN], np.int8)[codes], None
    collected = numbers_of(frame, outcome.collected, "the amount collected")
    surplus = collected - numbers_of(frame, outcome.principal, "the principal")
    short = np.where(np.round(surplus, 2) < 0, BAD, GOOD)
    return np.where(np.isnan(surplus), UNKNOWN, short).astype(np.int8), surplus
