"""Two scores on the same loans: who changes side, and the matrix of a parallel run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorecard_core.binning.rule import cuts_passed
from scorecard_core.cutoff.criteria import best
from scorecard_core.cutoff.curve import Curve, ratio
from scorecard_core.cutoff.settings import Aims
from scorecard_core.data.sample import Floats, Mask
from scorecard_core.evaluation.counts import ScoreCounts

SIDES = ("Accepted by both", "Swapped in", "Swapped out", "Declined by both")


@dataclass(frozen=True, eq=False)
class Pair:
    """Rows with an outcome and two scores, on both of which higher is safer."""

    old: Floats
    new: Floats
    bad: Mask
    weight: Floats

    def curve(self, score: Floats) -> Curve:
        return Curve.of(ScoreCounts.of(score, self.bad, self.weight))


def matching_cutoff(fixed: Curve, cutoff: float, other: Curve, equal: str) -> float:
    """The other score's cutoff with the nearest approval, or with no higher a bad rate."""
    at = fixed.index(cutoff)
    if equal == "approval" or np.isnan(fixed.bad_rate[at]):
        return float(other.cutoffs[np.abs(other.approval - fixed.approval[at]).argmin()])
    return float(other.cutoffs[best(other, "bad_rate", Aims(bad_rate=fixed.bad_rate[at]))])


def swap_set(pair: Pair, old_cutoff: float, new_cutoff: float) -> pd.DataFrame:
    """Rows, share and bad rate of each of `SIDES`. "Swapped in" only the new score accepts."""
    side = (pair.old < old_cutoff) + 2 * (pair.new < new_cutoff)
    weight = np.bincount(side, pair.weight, len(SIDES))
    columns = {
        "rows": np.bincount(side, minlength=len(SIDES)),
        "share": weight / weight.sum(),
        "bad_rate": ratio(np.bincount(side, pair.weight * pair.bad, len(SIDES)), weight),
    }
    return pd.DataFrame(columns, index=pd.Index(SIDES, name="side"))


@dataclass(frozen=True, eq=False)
class Matrix:
    """Indexed [old band, new band], each from the worst up."""

    old_cuts: tuple[float, ...]
    new_cuts: tuple[float, ...]
    rows: Floats
    bad_rate: Floats


def matrix(pair: Pair, old_cuts: Sequence[float], new_cuts: Sequence[float]) -> Matrix:
    shape = len(old_cuts) + 1, len(new_cuts) + 1
    bands = cuts_passed(np.array(old_cuts), pair.old), cuts_passed(np.array(new_cuts), pair.new)
    cell = np.ravel_multi_index(bands, shape)
    rows, weight, bads = (
        np.bincount(cell, values, shape[0] * shape[1]).astype(float).reshape(shape)
        for values in (None, pair.weight, pair.weight * pair.bad)
    )
    return Matrix(tuple(old_cuts), tuple(new_cuts), rows, ratio(bads, weight))


def cuts_through(cuts: Sequence[float], cutoff: float) -> list[float]:
    """The cuts with the nearest one moved to the cutoff, so that no band lies on both sides."""
    nearest = min(cuts, key=lambda cut: abs(cut - cutoff), default=cutoff)
    return sorted({*cuts, cutoff} - ({nearest} - {cutoff}))
