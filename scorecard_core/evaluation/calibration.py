"""How near the predicted PDs come to what happened."""

import numpy as np

from scorecard_core.data.sample import Floats
from scorecard_core.evaluation.counts import ScoreCounts


def brier(counts: ScoreCounts, pd_by_score: Floats) -> float:
    """The mean squared error of the PD, given for each of `counts.score`. NaN with no rows."""
    weight = counts.goods.sum() + counts.bads.sum()
    errors = counts.bads @ (1 - pd_by_score) ** 2 + counts.goods @ pd_by_score**2
    return float(errors / weight) if weight else np.nan
