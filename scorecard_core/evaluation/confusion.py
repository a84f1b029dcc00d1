"""Who is accepted and who declined at a cutoff. Positive means good and accepted."""

from dataclasses import dataclass

from scorecard_core.evaluation.counts import ScoreCounts
from scorecard_core.evaluation.intervals import Rate


@dataclass(frozen=True)
class Confusion:
    """The four cells are weighted (TP, FN, FP, TN); the intervals rest on the rows observed."""

    cutoff: float
    goods_accepted: float
    goods_declined: float
    bads_accepted: float
    bads_declined: float
    accuracy: Rate
    sensitivity: Rate  # goods accepted, of all goods
    specificity: Rate  # bads declined, of all bads
    positive_predictive: Rate  # goods, of all accepted
    negative_predictive: Rate  # bads, of all declined


def confusion(counts: ScoreCounts, cutoff: float) -> Confusion:
    """Accept from `cutoff` up."""
    accepted = counts.score >= cutoff
    tp, fn = float(counts.goods[accepted].sum()), float(counts.goods[~accepted].sum())
    fp, tn = float(counts.bads[accepted].sum()), float(counts.bads[~accepted].sum())
    rows = counts.good_rows + counts.bad_rows
    return Confusion(
        float(cutoff),
        tp,
        fn,
        fp,
        tn,
        accuracy=Rate.of(tp + tn, (tp + tn) + (fp + fn), rows.sum()),
        sensitivity=Rate.of(tp, tp + fn, counts.good_rows.sum()),
        specificity=Rate.of(tn, tn + fp, counts.bad_rows.sum()),
        positive_predictive=Rate.of(tp, tp + fp, rows[accepted].sum()),
        negative_predictive=Rate.of(tn, tn + fn, rows[~accepted].sum()),
    )


def cutoff_accepting(counts: ScoreCounts, share: float) -> float:
    """The score from which the share accepted comes nearest to `share`."""
    weight = counts.goods + counts.bads
    accepted = weight[::-1].cumsum()[::-1] / weight.sum()
    return float(counts.score[abs(accepted - share).argmin()])
