"""A card before and after odd months were left out of its training."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorecard_core.card.card import Card
from scorecard_core.evaluation.counts import ScoreCube
from scorecard_core.evaluation.ranking import ranking


@dataclass(frozen=True, eq=False)
class Rebuild:
    """Each table has the columns `before` and `after`.

    `measures` are on the same loans for both cards: all with an outcome outside the `excluded`
    months. `gini` is by month, and `spans` gives each variable's highest less its lowest points.
    """

    excluded: tuple[str, ...]
    measures: pd.DataFrame
    gini: pd.DataFrame
    spans: pd.DataFrame


def rebuild_of(
    before: tuple[Card, ScoreCube], after: tuple[Card, ScoreCube], excluded: tuple[str, ...]
) -> Rebuild:
    measures, gini, spans = {}, {}, {}
    for side, (card, cube) in {"before": before, "after": after}.items():
        kept = cube.counts(months=[i for i, name in enumerate(cube.months) if name not in excluded])
        weight, ranked = kept.goods + kept.bads, ranking(kept)
        cutoff = card.decision.cutoff if card.decision else np.nan
        accepted = weight * (kept.score >= cutoff)
        measures[side] = {
            "gini": ranked.gini,
            "ks": ranked.ks,
            "rate": kept.bads.sum() / weight.sum(),
            "expected_rate": np.average(card.scaling.pd_at(kept.score), weights=weight),
            "cutoff": cutoff,
            "approval": accepted.sum() / weight.sum() if card.decision else np.nan,
        }
        gini[side] = {m: ranking(cube.counts(months=[i])).gini for i, m in enumerate(cube.months)}
        spans[side] = {
            variable.name: np.ptp([item.points for item in variable.bins if item.share])
            for variable in card.variables
        }
    return Rebuild(excluded, *map(pd.DataFrame, (measures, gini, spans)))
