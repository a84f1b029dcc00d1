"""The cuts with the highest IV, from counts, as optbinning's solver chooses them."""

import numpy as np

from scorecard_core.arrays import Floats, Mask
from scorecard_core.binning.settings import Trend
from scorecard_core.binning.trend import breaks, pooled
from scorecard_core.errors import ScorecardError
from scorecard_core.sample.bin_counts import Tally

_UNITS = 1e7  # the solver takes whole numbers, so weights are scaled to this total
_IV_UNITS = 1e6  # and it counts each bin's IV in whole millionths


def best_cuts(tally: Tally, trend: Trend, max_bins: int) -> Mask:
    """Which cuts between these bins to keep, for the highest IV under a trend.

    Neighbours that go against the trend are pooled first. IV is convex, so the best cuts lie
    between the pools, and any choice of those keeps the trend. That spares the solver its hardest
    constraints, and leaves it nothing to do when the pools are few enough.
    """
    pool = pooled(tally, trend) if breaks(tally, trend) else np.arange(len(tally.goods))
    kept = np.diff(pool) > 0
    if pool[-1] >= max_bins:
        pools = tally.regroup(pool)
        weight = np.ceil(np.stack([pools.goods, pools.bads]) * (_UNITS / pools.weight.sum()))
        found = sole_best(weight, max_bins)
        kept[kept] = solved(weight, max_bins) if found is None else found
    return kept


def sole_best(weight: Floats, max_bins: int) -> Mask | None:
    """The solver's answer without its import, which takes seconds; None if two choices tie.

    `weight` holds the bins' goods and their bads. This is dynamic programming: `best[k][j]` is the
    most IV that k cuts make of the first j bins, and `ways` counts the choices that reach it.
    """
    if not weight.all():
        return None
    size = weight.shape[1]
    totals = np.cumsum(np.pad(weight, ((0, 0), (1, 0))), axis=1)
    low, high = np.triu_indices(size + 1, 1)
    goods, bads = (totals[:, high] - totals[:, low]) / totals[:, -1:]
    value = np.full((size + 1, size + 1), -np.inf)
    value[low, high] = np.trunc((bads - goods) * np.log(bads / goods) * _IV_UNITS)
    best, ways = [value[0]], [np.isfinite(value[0]).astype(float)]
    for _ in range(max_bins - 1):
        reached = best[-1][:, None] + value
        best.append(reached.max(axis=0))
        ways.append(ways[-1] @ ((reached == best[-1]) & np.isfinite(reached)))
    whole = np.array(best)[:, -1]
    if np.array(ways)[whole == whole.max(), -1].sum() > 1:
        return None
    kept, end = np.zeros(size - 1, bool), size
    for before in reversed(best[: whole.argmax()]):
        end = int((before + value[:, end]).argmax())
        kept[end - 1] = True
    return kept


def solved(weight: Floats, max_bins: int) -> Mask:
    """The estimator wants rows, so it gets one for each bin and class, with that weight.

    There is no time limit, since an answer cut short would not be repeatable.
    """
    from optbinning import OptimalBinning

    size = weight.shape[1]
    splits = np.arange(size - 1) + 0.5
    solver = OptimalBinning(
        monotonic_trend=None, max_n_bins=max_bins, user_splits=splits, time_limit=float("inf")
    )
    solver.fit(np.tile(np.arange(size, dtype=float), 2), np.repeat([0, 1], size), weight.ravel())
    if solver.status != "OPTIMAL":
        raise ScorecardError(
            f"The search for the best {max_bins} bins ended as {solver.status}. Allow more bins, "
            "or set the cuts manually.",
            "Bins",
        )
    return np.isin(splits, solver.splits)
