"""One variable, binned: its rule, its counts and what follows from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Mask
from scorecard_core.binning.settings import Limits, Trend
from scorecard_core.binning.small import SMALL_ROWS, unsure
from scorecard_core.binning.trend import breaks, trend_of
from scorecard_core.metrics import shrinkage, woe
from scorecard_core.model.rule import Bin, NumberRule, Rule
from scorecard_core.sample.bin_counts import Counts, Tally
from scorecard_core.sample.rows import HOLDOUT, OUT_OF_TIME, TRAIN


@dataclass(frozen=True, eq=False)
class Binned:
    """Arrays run over `rule.bins()`, the empty ones too. `slot_counts` runs over slots.

    With `shrink`, the WOE used rests on evidence. Without, it is the WOE observed. `strict` is the
    recipe's `bins.strict`. `order` has the labels of ordered categories, from the lowest up.
    `mean` is given where missing values are imputed by it, and not by the median.
    """

    name: str
    rule: Rule
    slot_counts: Counts
    limits: Limits
    manual: bool = False
    shrink: bool = False
    strict: bool = False
    order: tuple[str, ...] = ()
    mean: float | None = None

    @cached_property
    def bins(self) -> list[Bin]:
        return self.rule.bins()

    @cached_property
    def counts(self) -> Counts:
        bin_of_slot = self.rule.bin_of_slot()  # `bins` would write every label
        return self.slot_counts.regroup(bin_of_slot, int(bin_of_slot.max()) + 1)

    @cached_property
    def train(self) -> Tally:
        return self.counts.tally(TRAIN)

    @cached_property
    def holdout(self) -> Tally | None:
        """The holdout, or else the out-of-time sample, if either has both goods and bads."""
        tallies = map(self.counts.tally, (HOLDOUT, OUT_OF_TIME))
        return next((t for t in tallies if t.goods.any() and t.bads.any()), None)

    @cached_property
    def kinds(self) -> list[str]:
        return [item.kind for item in self.bins]

    @cached_property
    def observed_woe(self) -> Floats:
        return woe.woe(self.train)

    @cached_property
    def woe(self) -> Floats:
        """The WOE that is fitted and scored."""
        return self.woe_of(self.train)

    def woe_of(self, tally: Tally) -> Floats:
        """The WOE that would be used, had these bins held other counts, such as a fold's."""
        return shrinkage.woe_used(tally, self.kinds) if self.shrink else woe.woe(tally)

    def effects_used(self, effects: Floats) -> Floats:
        """Log-odds that were fitted bin by bin, under the same safeguards as the WOE."""
        return shrinkage.effects_used(effects, self.train, self.kinds) if self.shrink else effects

    @cached_property
    def unproven(self) -> Mask:
        """The bins that may not score above the variable's average."""
        return shrinkage.unproven(self.train, self.kinds) & self.shrink

    @cached_property
    def iv(self) -> float:
        return woe.information_value(self.train)

    @cached_property
    def holdout_iv(self) -> float | None:
        """The training WOE weighed by the holdout's shares, so that noise earns nothing."""
        if self.holdout is None:
            return None
        goods, bads = woe.shares(self.holdout)
        return float((goods - bads) @ self.observed_woe)

    @cached_property
    def ordinary(self) -> list[int]:
        """The positions of the ordinary bins."""
        return [index for index, item in enumerate(self.bins) if item.kind == "ordinary"]

    @cached_property
    def shown(self) -> list[int]:
        """The bins that a table lists: all but the fallbacks, which no training row reached."""
        typed = self.ordinary if len(self.ordinary) > 1 else []
        return [i for i, rows in enumerate(self.train.rows) if rows or i in typed]

    @cached_property
    def small(self) -> Mask:
        """Bins with too few goods or bads, and ordinary bins under the minimum bin size."""
        train = self.train
        small = np.minimum(train.good_rows, train.bad_rows) < SMALL_ROWS
        under_size = train.weight < self.limits.min_bin_size * train.weight.sum() * (1 - 1e-9)
        small[self.ordinary] |= under_size[self.ordinary]
        return small

    @cached_property
    def too_small(self) -> Mask:
        """The small bins that need merging: not sure groups, nor blanks that shrinkage holds."""
        if not self.shrink:
            return self.small
        at = np.array(self.ordinary, np.intp)
        if not self.ordered:
            at = at[np.argsort(self.train.bad_rate[at], kind="stable")]
        found = np.zeros(len(self.bins), bool)
        found[at] = unsure(self.train.take(at), self.limits.min_bin_size, self.train.weight.sum())
        return found

    @cached_property
    def ordered(self) -> bool:
        """Whether the ordinary bins are ranges, or runs of ordered categories, lowest first."""
        if isinstance(self.rule, NumberRule):
            return True
        known = set(self.order)
        listed = [label for group in self.rule.groups for label in group if label in known]
        in_runs = listed == [label for label in self.order if label in listed]
        return bool(known) and in_runs and all(known & set(group) for group in self.rule.groups)

    @cached_property
    def trend(self) -> Trend:
        """The trend asked for, or else the one that the bins come nearest to."""
        if not self.ordered:
            return "none"
        return trend_of(self.train.take(self.ordinary), self.limits.monotonic_trend)

    @cached_property
    def breaks(self) -> list[tuple[int, int]]:
        """The pairs of neighbouring bins that go against the trend."""
        pairs = breaks(self.train.take(self.ordinary), self.trend)
        return [(self.ordinary[left], self.ordinary[right]) for left, right in pairs]

    @property
    def table(self) -> pd.DataFrame:
        """The training rows' bins. The index is what edits take."""
        train = self.train
        columns = {
            "label": [item.title for item in self.bins],
            "rows": train.rows.astype(int),
            "share": train.weight / train.weight.sum(),
            "goods": train.goods,
            "bads": train.bads,
            "bad_rate": train.bad_rate,
            "woe": self.woe,
            "iv": woe.iv_by_bin(train),
            "thin": self.small,
            "observed_woe": self.observed_woe,
        }
        return pd.DataFrame(columns).iloc[self.shown].rename_axis("bin")
