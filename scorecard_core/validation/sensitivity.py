"""What would become of the results if a variable were lost, scores moved or defaults rose."""

import math

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats
from scorecard_core.data.stages import loans_in
from scorecard_core.metrics.ranking import ranking
from scorecard_core.metrics.score_counts import ScoreCounts
from scorecard_core.model.scoring import total_points
from scorecard_core.pipeline.progress import checkpoint
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import points_card
from scorecard_core.sample.rows import Sample
from scorecard_core.strategy.curve import Curve
from scorecard_core.strategy.stages import cutoff_splits, decision

SHIFTS = (-0.5, -0.25, 0, 0.25, 0.5)  # of the PDO
ODDS = (1, 1.25, 1.5, 2)


def reported_loans(study: StudyState) -> Sample:
    """Those on which the cutoff is reported."""
    return loans_in(study, cutoff_splits(study)[1])


@stage
def lost_variables(study: StudyState) -> pd.DataFrame:
    """The results if one `variable` arrived missing for every loan. The first row is as built."""
    card, rows, decided = points_card(study), reported_loans(study), decision(study)
    frame, weights = card.with_cells(rows.frame), rows.weights
    built = total_points(card.variables, frame)

    def results(name: str | None, score: Floats) -> dict[str, object]:
        score = score.round(card.scaling.decimals)
        accepted = weights * (score >= decided.cutoff) if decided else np.nan * weights
        return {
            "variable": name,
            "gini": ranking(ScoreCounts.of(score, rows.bad, rows.weight)).gini,
            "shift": np.average(score - built, weights=weights),
            "approval": accepted.sum() / weights.sum(),
            "bad_rate": accepted @ rows.bad / (accepted.sum() or np.nan),
        }

    found = []
    for name in (v.name for v in card.variables if v.name not in card.interactions):
        checkpoint()
        tables = [table for table, over in card.interactions.items() if name in over]
        touched = [v for v in card.variables if v.name in (name, *tables)]
        without = frame[list({name}.union(*(card.interactions[table] for table in tables)))]
        without[name] = frame[name].where(np.zeros(len(frame), bool))
        change = total_points(touched, card.with_cells(without)) - total_points(touched, frame)
        found.append(results(name, built + change))
    table = pd.DataFrame(found).sort_values("gini", kind="stable")
    return pd.concat([pd.DataFrame([results(None, built)]), table], ignore_index=True)


def shifted_scores(curve: Curve, cutoff: float, pdo: float) -> pd.DataFrame:
    """The approval and bad rates if every score moved by some points, and outcomes did not."""
    shifts = [share * pdo for share in SHIFTS]
    at = [curve.index(cutoff - shift) for shift in shifts]
    return pd.DataFrame(
        {"shift": shifts, "approval": curve.approval[at], "bad_rate": curve.bad_rate[at]}
    )


def stressed_odds(curve: Curve, cutoff: float, pdo: float) -> pd.DataFrame:
    """The bad rate of the approved at higher odds, and the cutoff that keeps its PD as it is."""
    rate = curve.bad_rate[curve.index(cutoff)]
    cutoffs = [cutoff + pdo * math.log2(times) for times in ODDS]
    return pd.DataFrame(
        {
            "times": ODDS,
            "bad_rate": [times * rate / (1 - rate + times * rate) for times in ODDS],
            "cutoff": cutoffs,
            "approval": curve.approval[[curve.index(own) for own in cutoffs]],
        }
    )
