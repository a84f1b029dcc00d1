"""How the scorecard ranks and predicts within segments of the loans."""

import numpy as np
import pandas as pd

from scorecard_core.data.protected import protected_columns
from scorecard_core.data.stages import formats, loans, loans_in
from scorecard_core.errors import no_such_column
from scorecard_core.metrics.performance import Performance
from scorecard_core.metrics.score_counts import ScoreCounts
from scorecard_core.model.scoring import card_scores
from scorecard_core.monitoring.backtests import at_least
from scorecard_core.monitoring.checks import LIMITS, MIN_BADS
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import points_card
from scorecard_core.sample.rows import HOLDOUT, OUT_OF_TIME, TRAIN, Sample
from scorecard_core.selection.evidence import variable_table
from scorecard_core.strategy.groups import groups_of

DEFAULT_COLUMNS, MAX_VALUES = 3, 8
LEVEL = 0.05


def segment_choices(study: StudyState) -> list[str]:
    return [name for name, own in formats(study).items() if own.kind != "text"]


@stage
def default_segments(study: StudyState) -> tuple[str, ...]:
    """The strongest candidates that have a few categories, and the loans' date."""
    frame, protected = loans(study).frame, protected_columns(study)
    strongest = variable_table(study).sort_values("iv", ascending=False)["variable"]
    few = [
        name
        for name in strongest
        if formats(study)[name].kind == "category"
        and name not in protected
        and 2 <= frame[name].nunique() <= MAX_VALUES
    ]
    date = study.recipe.roles.date
    years = date and frame[date].dtype.kind == "M" and frame[date].dt.year.nunique() > 1
    return (*few[:DEFAULT_COLUMNS], *([date] if date and years else []))


def unseen_loans(study: StudyState) -> Sample:
    """The holdout and the out-of-time sample together; without either, the development sample."""
    unseen = [split for split in (HOLDOUT, OUT_OF_TIME) if (loans(study).split == split).any()]
    return loans_in(study, *(unseen or [TRAIN]))


@stage
def segment_performance(study: StudyState, columns: tuple[str, ...]) -> pd.DataFrame:
    """A row for each `segment` of each `column`. Dates go by year, and numbers by quartile.

    A segment is `understated` if its defaults exceed the PDs by as much as the monthly review
    minds, and by more than chance would give among so many segments.
    """
    rows, card, found = unseen_loans(study), points_card(study), []
    score = card_scores(card, rows.frame)
    pds = card.scaling.pd_at(score)
    for name in columns:
        if name not in rows.frame:
            raise no_such_column(name, formats(study), "it is named as a segment of the document")
        column = rows.frame[name]
        if column.dtype.kind == "M":
            column = column.dt.year.astype("Int64").astype("string").astype("category")
        codes, labels = groups_of(column)
        for code in np.unique(codes[rows.weights > 0]):
            own = codes == code
            bad, weight = rows.bad[own], rows.weights[own]
            counts = ScoreCounts.of(score[own], bad, None if rows.weight is None else weight)
            ranked = Performance.of(counts) if min(bad.sum(), (~bad).sum()) >= MIN_BADS else None
            rate, expected = (np.average(values, weights=weight) for values in (bad, pds[own]))
            size = weight.sum() ** 2 / (weight**2).sum()
            found.append(
                {
                    "column": name,
                    "segment": labels[code],
                    "rows": own.sum(),
                    "bads": bad.sum(),
                    "bad_rate": rate,
                    "expected": expected,
                    "gini": ranked.gini if ranked else np.nan,
                    "interval": ranked.interval if ranked else "",
                    "p": float(at_least(np.array(size * rate), np.array(size), np.array(expected))),
                }
            )
    table = pd.DataFrame(found)
    rate, expected = table["bad_rate"], table["expected"]
    large = rate * (1 - expected) >= (1 + LIMITS["defaults"][0]) * expected * (1 - rate)
    return table.assign(understated=large & (table["p"] < LEVEL / len(table)))
