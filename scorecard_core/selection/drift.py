"""How steady a candidate's distribution is, as one figure for choosing among them."""

import numpy as np

from scorecard_core.binning.counts import Tally
from scorecard_core.binning.table import Binned
from scorecard_core.data.sample import Floats


def drift(variable: Binned) -> float | None:
    """The PSI of the later half of the loans against the earlier half, split at a month's end.

    Without two months it is that of the holdout against the training rows, or else None.
    """
    counts = variable.counts
    by_month = counts.month_rows[:, :-1].sum(axis=(0, 2))
    if np.count_nonzero(by_month) < 2:
        holdout = variable.holdout
        return None if holdout is None else _psi(_shares(variable.train), _shares(holdout))
    middle = 1 + int(np.abs(by_month.cumsum() - by_month.sum() / 2)[:-1].argmin())
    weight, rows = counts.month_weight.sum(axis=2), counts.month_rows.sum(axis=2)
    early, late = (
        _floored(weight[:, half].sum(axis=1), rows[:, half].sum())
        for half in (slice(0, middle), slice(middle, -1))
    )
    return _psi(early, late)


def _shares(tally: Tally) -> Floats:
    return _floored(tally.weight, tally.rows.sum())


def _floored(weight: Floats, rows: float) -> Floats:
    """Shares, with half a row in an empty bin."""
    return np.where(weight > 0, weight / (weight.sum() or 1), 0.5 / max(rows, 1))


def _psi(before: Floats, after: Floats) -> float:
    return float((after - before) @ np.log(after / before))
