"""The stages that say what the cutoff means. Rows are summed once; a new cutoff costs scores."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats
from scorecard_core.data.stages import higher_is_safer, loans, loans_in
from scorecard_core.errors import ScorecardError
from scorecard_core.metrics.bands import equal_share_cuts
from scorecard_core.metrics.score_counts import ScoreCounts
from scorecard_core.model.card import Decision
from scorecard_core.model.scoring import card_scores
from scorecard_core.pipeline.state import StudyState, stage
from scorecard_core.points.stages import points_card
from scorecard_core.sample.rows import Sample
from scorecard_core.strategy.criteria import choose, explanation
from scorecard_core.strategy.curve import Curve
from scorecard_core.strategy.gains import Standing, standing, strategy_table
from scorecard_core.strategy.groups import group_table, groups_of
from scorecard_core.strategy.profit import basis_of, expected_maximum_profit
from scorecard_core.strategy.ranges import cutoff_ranges
from scorecard_core.strategy.settings import BUSINESS, STATISTICAL, Aims, Groups
from scorecard_core.strategy.stages import (
    SAMPLES,
    curves,
    cutoff_of,
    cutoff_splits,
    required_decision,
)
from scorecard_core.strategy.swap import Pair, cuts_through, paired_cutoffs
from scorecard_core.wording import plural

CRITERIA = (*STATISTICAL, *BUSINESS)


def chosen_curve(study: StudyState) -> Curve:
    return curves(study)[cutoff_splits(study)[0]]


def reported_curve(study: StudyState) -> Curve:
    return curves(study)[cutoff_splits(study)[1]]


def provenance(study: StudyState) -> str:
    """Where the cutoff is chosen and where its results come from."""
    chosen, reported = cutoff_splits(study)
    sample = f"the {SAMPLES[reported]} sample ({plural(_rows(reported_curve(study)), 'loan')})"
    if study.recipe.cutoff.criterion == "manual":
        return f"Reported on {sample}; criteria are chosen on the {SAMPLES[chosen]} sample."
    if chosen == reported:
        return f"Chosen and reported on {sample}, which overstates performance."
    return f"Chosen on the {SAMPLES[chosen]} sample, and reported on {sample}."


def compared_rows(study: StudyState, rows: float) -> str:
    """Which loans a comparison rests on: nulls or a very large file may leave only some."""
    everyone = _rows(reported_curve(study))
    some = f"{rows:,.0f} of " if rows < everyone else ""
    return f"From {some}the {plural(everyone, SAMPLES[cutoff_splits(study)[1]] + ' loan')}."


def grouped_rows(rows: float) -> str:
    """Which loans a comparison of groups rests on."""
    return (
        f"From {plural(rows, 'loan')} of all the samples together. The development loans among "
        "them make the error rates somewhat low."
    )


def _rows(curve: Curve) -> float:
    return float(curve.counts.good_rows.sum() + curve.counts.bad_rows.sum())


def cutoff_results(study: StudyState) -> Standing:
    """Approval, bad rate and profit at the card's cutoff, on the reporting sample."""
    decided = required_decision(study)
    return standing(reported_curve(study), decided, study.recipe.cutoff.aims.money)


def criteria_table(study: StudyState) -> pd.DataFrame:
    """Each criterion's cutoff and its range on one sample, and its results on the other."""
    return _criteria_table(study, study.recipe.cutoff.aims, *cutoff_splits(study))


@stage
def _criteria_table(
    study: StudyState, aims: Aims, chosen_on: int, reported_on: int
) -> pd.DataFrame:
    chosen, reported = curves(study)[chosen_on], curves(study)[reported_on]
    # A cutoff by PD follows from the scale, whatever the rows.
    ranges = cutoff_ranges(chosen, [name for name in CRITERIA if name != "pd"], aims)
    rows = {}
    for criterion in CRITERIA:
        choice = choose(chosen, criterion, aims, points_card(study).scaling)
        result = standing(reported, Decision(cutoff=choice.cutoff), aims.money)
        low, high = ranges.get(criterion, (np.nan, np.nan))
        at = reported.index(choice.cutoff)
        rows[criterion] = {
            "rule": explanation(criterion, aims, result.earning),
            "cutoff": choice.cutoff,
            "low": low,
            "high": high,
            "approval": result.approval,
            "bad_rate": result.bad_rate,
            "tpr": reported.tpr[at],
            "tnr": reported.tnr[at],
            "profit": result.profit,
            "problem": choice.problem,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("criterion")


def strategy(study: StudyState, bands: int = 10) -> pd.DataFrame:
    """The strategy table, in bands of about equal size with an edge at the cutoff."""
    cuts = cuts_through(equal_share_cuts(chosen_curve(study).counts, bands), cutoff_of(study))
    money = study.recipe.cutoff.aims.money
    return strategy_table(reported_curve(study), cuts, points_card(study).scaling, money)


def challengers_profit(study: StudyState) -> pd.DataFrame | None:
    """None until the challengers have been compared."""
    from scorecard_core.challengers.stages import finished_counts

    counts = finished_counts(study)
    return profit_by_model(study, counts) if counts else None


def profit_by_model(study: StudyState, counts: Mapping[str, ScoreCounts]) -> pd.DataFrame:
    """Models scored on the card's scale, on the same rows, under the same terms.

    Each is judged at P(good) of 85% and 95% (Hovdenakk 2021), and at its own best cutoff.
    """
    money, scaling, rows = study.recipe.cutoff.aims.money, points_card(study).scaling, []
    # The models' counts may carry less than the card's; all are reckoned on a basis they share.
    poorest = min(
        counts.values(), key=lambda c: ["flat", "amount", "surplus"].index(basis_of(c, money))
    )
    basis = basis_of(poorest, money)
    priced, money = money.given(basis), money.replace(basis=basis)
    for name, found in counts.items():
        curve = Curve.of(found)
        cutoffs = [scaling.score_at(good / (1 - good)) for good in (0.85, 0.95)]
        cutoffs.append(choose(curve, "profit", Aims(money=money)).cutoff)
        at_85, at_95, best = (standing(curve, Decision(cutoff=c), money) for c in cutoffs)
        gain = expected_maximum_profit(curve).gain
        sums = best.profit_of_all, at_85.profit, at_95.profit, best.profit
        rows.append((name, *sums, best.approval, gain))
    columns = ["model", "everyone", "at_85", "at_95", "best", "approval", "emp"]
    return pd.DataFrame(rows, columns=columns).assign(basis=basis, priced=priced)


@stage
def scored_loans(study: StudyState, *splits: int) -> tuple[Sample, Floats]:
    """The loans of these samples, or the engine's sample of them, and their scores."""
    rows = loans_in(study, *splits)
    return rows, card_scores(points_card(study), rows.frame)


def _column(rows: Sample, name: str) -> pd.Series:
    if name not in rows.frame:
        raise ScorecardError(f"The data have no column `{name}`. Choose another.", "Cutoff")
    return rows.frame[name]


@stage
def pair(study: StudyState, old_score: str, split: int) -> Pair:
    """The loans of a split that have both the old score and the card's."""
    rows, score = scored_loans(study, split)
    column = _column(rows, old_score)
    known = (
        np.isfinite(column.to_numpy()) if column.dtype.kind == "f" else np.zeros(len(rows), bool)
    )
    if len(np.unique(rows.bad[known])) < 2:
        raise ScorecardError(
            f"`{old_score}` gives no numbers for both good and bad loans. Choose another column.",
            "Cutoff",
        )
    sign = 1 if higher_is_safer(loans(study).frame[old_score].to_numpy(), loans(study)) else -1
    return Pair.of(
        column.to_numpy()[known], score[known], rows.bad[known], rows.weights[known], sign
    )


def parallel(study: StudyState) -> tuple[Pair, float, float]:
    """The recipe's old score beside the card, and the old and the new cutoff to compare at."""
    settings = study.recipe.cutoff.parallel
    both = pair(study, settings.old_score or "", cutoff_splits(study)[1])
    return both, *paired_cutoffs(both, cutoff_of(study), settings)


@stage
def _group_counts(study: StudyState, groups: Groups) -> list[tuple[str, ScoreCounts]]:
    rows, score = scored_loans(study, *SAMPLES)
    group, names = groups_of(_column(rows, groups.column or ""), groups.cuts)
    return [
        (names[index], ScoreCounts.of(score[own], rows.bad[own], rows.weights[own]))
        for index in np.unique(group)
        for own in [group == index]
    ]


def by_group(study: StudyState, groups: Groups | None = None) -> pd.DataFrame:
    """Approval and error rates on the loans of every sample, by these groups or the recipe's."""
    counts = _group_counts(study, groups or study.recipe.cutoff.groups)
    return group_table(counts, cutoff_of(study))
