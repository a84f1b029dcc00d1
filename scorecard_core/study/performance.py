"""The card's own performance in each sample, from every row."""

import pandas as pd

from scorecard_core.data.sample import PART_NAMES
from scorecard_core.evaluation.calibration import brier
from scorecard_core.evaluation.counts import ScoreCounts
from scorecard_core.evaluation.delong import auc_interval
from scorecard_core.evaluation.ranking import ranking
from scorecard_core.study.scores import score_cube
from scorecard_core.study.state import Study, stage


@stage
def sample_counts(study: Study) -> dict[str, ScoreCounts]:
    """By the sample's name, training first. A sample without both goods and bads is left out."""
    found = {name: score_cube(study).counts(part) for part, name in PART_NAMES.items()}
    return {name: counts for name, counts in found.items() if counts.goods.any() & counts.bads.any()}


@stage
def performance(study: Study) -> pd.DataFrame:
    """For each `sample`: `rows`, `bads`, `auc` with its 95% interval, `gini`, `ks` and `brier`."""
    rows = []
    for name, counts in sample_counts(study).items():
        ranked, interval = ranking(counts), auc_interval(counts)
        error = brier(counts, study.recipe.scaling.pd_at(counts.score))
        limits = {"auc_low": interval.low, "auc_high": interval.high}
        rows.append({"sample": name, **vars(ranked), **limits, "brier": error})
    return pd.DataFrame(rows)
