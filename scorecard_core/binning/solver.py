"""optbinning's solver, run on counts."""

import numpy as np

from scorecard_core.binning.counts import Tally
from scorecard_core.binning.settings import Trend
from scorecard_core.binning.trend import breaks, observed, turning_fits
from scorecard_core.data.sample import Mask

_TRENDS = {
    "rising": "ascending",
    "falling": "descending",
    "peak": "peak_heuristic",
    "valley": "valley_heuristic",
    "free": None,
}
_UNITS = 1e7  # the solver takes whole numbers, so weights are scaled to this total


def best_cuts(tally: Tally, trend: Trend, most_bins: int) -> Mask:
    """Which cuts between these bins to keep, for the highest IV under a trend.

    There is no time limit, since an answer cut short would not be repeatable. About 20 bins take
    hundredths of a second, and 40 can take minutes.
    """
    size = len(tally.goods)
    if size <= most_bins and not breaks(tally, trend):
        return np.ones(size - 1, bool)
    from optbinning.binning.cp import BinningCP

    turn = None
    if trend in ("peak", "valley"):
        after = int(turning_fits(*observed(tally), trend).argmax())
        around = slice(max(after - 1, 0), after + 1)
        extreme = np.argmax if trend == "peak" else np.argmin
        turn = around.start + int(extreme(tally.bad_rate[around]))
    solver = BinningCP(
        monotonic_trend=_TRENDS[trend],
        min_n_bins=None,
        max_n_bins=most_bins,
        min_bin_size=None,
        max_bin_size=None,
        min_bin_n_event=None,
        max_bin_n_event=None,
        min_bin_n_nonevent=None,
        max_bin_n_nonevent=None,
        min_event_rate_diff=0,
        max_pvalue=None,
        max_pvalue_policy="consecutive",
        gamma=0,
        user_splits_fixed=None,
        time_limit=float("inf"),
    )
    goods, bads = (
        np.ceil(side * (_UNITS / tally.weight.sum())).astype(np.int64)
        for side in (tally.goods, tally.bads)
    )
    solver.build_model("iv", goods, bads, turn)
    _, ends = solver.solve()
    return np.asarray(ends[:-1], bool)
