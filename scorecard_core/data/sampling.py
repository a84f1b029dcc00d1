"""From a table and the recipe's decisions to the modelling sample."""

import numpy as np
import pandas as pd

from scorecard_core.data.draws import draws
from scorecard_core.data.outcomes import column_of, numbers_of, outcomes_of
from scorecard_core.data.sample import BAD, GOOD, HOLDOUT, TRAIN, UNKNOWN, UNUSED, Ints, Sample
from scorecard_core.data.settings import Outcome, Roles, Samples
from scorecard_core.errors import ScorecardError


def months_of(frame: pd.DataFrame, date: str | None) -> tuple[Ints, tuple[str, ...]]:
    """Each row's month as an index into the list of months; one past its end with no date."""
    if date is None:
        return np.zeros(len(frame), np.int32), ()
    column = column_of(frame, date, "the date")
    if column.dtype.kind != "M":
        raise ScorecardError(f"`{date}` does not hold dates. Choose another column.", "Data")
    codes, months = pd.factorize(column.dt.to_period("M"), sort=True)
    return np.where(codes < 0, len(months), codes).astype(np.int32), tuple(map(str, months))


def stratified_parts(outcome: Ints, usable: np.ndarray, draw: Ints, holdout: float) -> Ints:
    """Hold out the same share of goods and of bads: those with the highest tickets."""
    part = np.where(usable, TRAIN, UNUSED).astype(np.int8)
    for side in (GOOD, BAD):
        rows = np.flatnonzero(usable & (outcome == side))
        kept = len(rows) - round(len(rows) * holdout)
        if 0 < kept < len(rows):
            part[rows[np.argpartition(draw[rows], kept)[kept:]]] = HOLDOUT
    return part


def build_sample(frame: pd.DataFrame, roles: Roles, outcome: Outcome, samples: Samples) -> Sample:
    """Label the rows and divide them. Too few goods or bads is left for the engine to refuse."""
    labels, surplus = outcomes_of(frame, outcome)
    month, months = months_of(frame, roles.date)
    excluded = [index for index, name in enumerate(months) if name in samples.excluded_months]
    usable = (labels != UNKNOWN) & ~np.isin(month, excluded)
    draw = draws(len(frame), samples.seed)
    weight = numbers_of(frame, roles.weight, "the weight") if roles.weight else None
    if weight is not None and len(wrong := np.flatnonzero(~(np.isfinite(weight) & (weight > 0)))):
        raise ScorecardError(
            f"`{roles.weight}` has {len(wrong):,} weights that are blank or not above zero "
            f"(first at row {wrong[0] + 1:,}). Correct them, or choose another column.",
            "Data",
        )
    return Sample(
        frame=frame,
        outcome=labels,
        part=stratified_parts(labels, usable, draw, samples.holdout),
        draw=draw,
        month=month,
        months=months,
        weight=weight,
        amount=numbers_of(frame, roles.amount, "the amount") if roles.amount else None,
        surplus=surplus,
    )
