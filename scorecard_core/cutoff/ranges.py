"""How sure each cutoff is, by the bootstrap."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scorecard_core.cutoff.criteria import best
from scorecard_core.cutoff.curve import Curve, ratio
from scorecard_core.cutoff.settings import Aims, Criterion
from scorecard_core.data.sample import Floats
from scorecard_core.evaluation.counts import ScoreCounts

DRAWS = 200
MOST_SCORES = 2000


def cutoff_ranges(
    curve: Curve, criteria: Sequence[Criterion], aims: Aims, draws: int = DRAWS, seed: int = 0
) -> dict[Criterion, tuple[float, float]]:
    """The middle 95% of each criterion's cutoffs over resamples of the rows."""
    counts, rng = _coarser(curve.counts), np.random.default_rng(seed)
    rows = np.concatenate([counts.good_rows, counts.bad_rows])
    found = []
    for _ in range(draws):
        drawn = rng.multinomial(round(rows.sum()), rows / rows.sum()) * (rows > 0)
        goods, bads = np.split(drawn.astype(float), 2)
        if goods.any() and bads.any():
            again = Curve(_resampled(counts, goods, bads), curve.beyond)
            found.append([again.cutoffs[best(again, criterion, aims)] for criterion in criteria])
    low, high = np.quantile(found, [0.025, 0.975], axis=0, method="nearest").tolist()
    return dict(zip(criteria, zip(low, high, strict=True), strict=True))


def _resampled(counts: ScoreCounts, good_rows: Floats, bad_rows: Floats) -> ScoreCounts:
    """A row drawn carries the mean weight and money of the rows with its score and outcome."""

    def scaled(sums: Floats, drawn: Floats, rows: Floats) -> Floats:
        return np.nan_to_num(ratio(sums, rows)) * drawn

    result = {}
    for side, drawn in (("good", good_rows), ("bad", bad_rows)):
        for name in (f"{side}s", f"{side}_amount"):
            if (sums := getattr(counts, name)) is not None:
                result[name] = scaled(sums, drawn, getattr(counts, f"{side}_rows"))
    if counts.surplus is not None:
        rows = counts.good_rows + counts.bad_rows
        result["surplus"] = scaled(counts.surplus, good_rows + bad_rows, rows)
    return replace(counts, good_rows=good_rows, bad_rows=bad_rows, **result)


def _coarser(counts: ScoreCounts) -> ScoreCounts:
    """Runs of neighbouring scores pooled under the lowest of each, where there are very many."""
    starts = np.arange(0, len(counts.score), -(-len(counts.score) // MOST_SCORES))
    pooled = {
        name: np.add.reduceat(values, starts)
        for name, values in vars(counts).items()
        if isinstance(values, np.ndarray)
    }
    return replace(counts, **pooled | {"score": counts.score[starts]})
