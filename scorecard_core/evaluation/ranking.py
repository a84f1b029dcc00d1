"""How well a score ranks goods above bads."""

from dataclasses import dataclass

import numpy as np

from scorecard_core.evaluation.counts import ScoreCounts


@dataclass(frozen=True)
class Ranking:
    rows: int
    bads: int
    auc: float
    gini: float
    ks: float


def ranking(counts: ScoreCounts) -> Ranking:
    """AUC with ties counting half, Gini and KS. They are NaN without both goods and bads."""
    rows, bad_rows = int(counts.good_rows.sum() + counts.bad_rows.sum()), int(counts.bad_rows.sum())
    if bad_rows in (0, rows):
        return Ranking(rows, bad_rows, np.nan, np.nan, np.nan)
    goods, bads = counts.goods / counts.goods.sum(), counts.bads / counts.bads.sum()
    auc = float(goods @ (bads.cumsum() - bads / 2))
    ks = float(np.abs(bads.cumsum() - goods.cumsum()).max())
    return Ranking(rows, bad_rows, auc, 2 * auc - 1, ks)
