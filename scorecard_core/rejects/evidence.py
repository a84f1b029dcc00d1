"""Where reject inference rests on few loans, and how the three groups of applicants score."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints
from scorecard_core.metrics.bands import equal_width_cuts, histogram
from scorecard_core.metrics.score_counts import ScoreCounts
from scorecard_core.pipeline.findings import Finding
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import points_card
from scorecard_core.rejects.accepts import accepts
from scorecard_core.rejects.applicants import screened
from scorecard_core.rejects.results import CALIBRATION_SET
from scorecard_core.rejects.stages import (
    accepts_card,
    banded,
    calibrating,
    calibration_columns,
    reject_scores,
)
from scorecard_core.sample.rows import UNUSED
from scorecard_core.wording import listing, number, percent, plural

FEW_LOANS = 200  # their bad rate can be 7 percentage points out, either way
MANY_REJECTS = 5  # for each loan


def overstretched(bands: pd.DataFrame) -> pd.DataFrame:
    """The bands in which a few `loans` stand for many rejects. Those with none are not listed."""
    table = bands.assign(loans=bands[["goods", "bads", "calibration"]].sum(axis=1))
    few = table["loans"].between(1, FEW_LOANS - 1)
    return table[few & (table["rejects"] >= MANY_REJECTS * table["loans"])]


def few_loans_findings(study: StudyState) -> Iterator[Finding]:
    """A band whose rate the analyst typed does not rest on its loans."""
    settings = study.recipe.rejects
    if settings.method == "none":
        return
    bands = banded(study).table
    thin = overstretched(bands)
    if settings.method == "parcelling":
        thin = thin[~thin["band"].isin(settings.bad_rates)]
    if len(thin):
        granted, rejects = thin["loans"].sum(), thin["rejects"].sum()
        text = (
            f"Few loans stand for many rejects: {plural(granted, 'loan')} for "
            f"{plural(rejects, 'reject')}, or {number(rejects / granted)} each, in "
            f"{'the band' if len(thin) == 1 else 'the bands'} {listing(list(thin['band']))}. "
            f"That is {percent(rejects / bands['rejects'].sum())} of the rejects. Such loans are "
            "often overrides, and safer than the rejects. Leave out rejects by policy rule, mark "
            "a calibration set, or parcel with a bad rate of your own."
        )
        yield Finding("few_loans_for_rejects", "warning", text)


@stage
def score_histograms(study: StudyState, inferred: bool = True) -> dict[str, pd.DataFrame]:
    """Accepts, rejects and any calibration set, in the same bands of the score (Mumm 2012)."""
    card = points_card(study) if inferred else accepts_card(study)
    everyone = accepts(study, calibration_columns(study), card)
    rows, score = everyone.rows, everyone.scores
    assert score is not None
    used, marked = rows.split != UNUSED, calibrating(study, rows)
    plain, marked = used & ~marked, used & marked
    groups = {
        "Accepts": (score[plain], rows.weights[plain], everyone.counts_of(plain)),
        "Rejects": (reject_scores(study, card), screened(study).weight, None),
        CALIBRATION_SET: (score[marked], rows.weights[marked], everyone.counts_of(marked)),
    }

    def counted(scores: Floats, weight: Floats | None, counts: Ints | None) -> ScoreCounts:
        found = ScoreCounts.of(scores, np.zeros(len(scores), bool), weight)
        each = np.bincount(np.searchsorted(found.score, scores), counts)
        return replace(found, good_rows=each.astype(float))

    scores = np.concatenate([group[0] for group in groups.values()])
    sizes = [np.ones(len(own)) if counts is None else counts for own, _, counts in groups.values()]
    cuts = equal_width_cuts(counted(scores, np.concatenate(sizes), np.concatenate(sizes)), 25)
    return {
        name: histogram(counted(*group), cuts)[["band", "middle", "rows", "share"]]
        for name, group in groups.items()
        if len(group[0])
    }
