"""Dividing a row of fine bins into a few coarse ones.

A *cut* here is a position: cut 3 lies between the third fine bin and the fourth.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from scorecard_core.arrays import Floats, Mask
from scorecard_core.binning.settings import Asked, Limits, Trend
from scorecard_core.binning.small import (
    SURE_GAIN,
    SURE_ROWS,
    SURE_SHARE,
    SURE_STEP,
    contrast,
    unsure,
)
from scorecard_core.binning.solver import best_cuts
from scorecard_core.binning.trend import breaks, observed, trend_of
from scorecard_core.metrics.shrinkage import shrunk_rate
from scorecard_core.sample.bin_counts import Tally

At = int | np.ndarray

CANDIDATES = 20
# Gains in log-likelihood. A rounder cut may cost ROUNDING, which is far within noise.
ROUNDING = 0.5
MIN_GAIN = 0.5  # neighbours closer than one standard error are merged
MIN_STEP = 0.02  # and so are those this close in WOE, however many rows prove it
TAIL_STEP = 0.7  # the tail of a smooth variable keeps a small bin only if its odds differ twofold
MIN_TURN = 0.1  # in WOE: a slighter peak or valley is not worth explaining, however sure


class Partition:
    """`roundness` ranks the cuts that fit about equally well."""

    def __init__(self, fine: Tally, roundness: Callable[[int], float] = lambda _: 0.0) -> None:
        self.fine, self.roundness, self.size = fine, roundness, len(fine.goods)
        self._goods, self._bads, self._weight, self._bad_rows = (
            np.concatenate([[0], np.cumsum(column)])
            for column in (*observed(fine), fine.weight, fine.bad_rows)
        )

    def tally(self, cuts: Sequence[int]) -> Tally:
        return self.fine.regroup(np.searchsorted(cuts, np.arange(self.size), side="right"))

    def _contrast(self, low: At, cut: At, high: At) -> tuple[Floats, Floats, Mask]:
        """Of the bins on either side of each cut: the gain in log-likelihood, the step in WOE,
        and whether both hold goods and bads."""
        goods, bads = self._goods[cut], self._bads[cut]
        g0, g1 = np.maximum(goods - self._goods[low], 0), np.maximum(self._goods[high] - goods, 0)
        b0, b1 = np.maximum(bads - self._bads[low], 0), np.maximum(self._bads[high] - bads, 0)
        return *contrast(g0, b0, g1, b1), (g0 > 0) & (g1 > 0) & (b0 > 0) & (b1 > 0)

    def _pick(self, cuts: np.ndarray, gain: Floats) -> tuple[float, int] | None:
        if not len(cuts):
            return None
        near = np.flatnonzero(gain >= gain.max() - min(ROUNDING, abs(gain.max()) / 10))
        best = max(near.tolist(), key=lambda at: (self.roundness(int(cuts[at])), gain[at]))
        return float(gain[best]), int(cuts[best])

    def best_split(
        self, low: int, high: int, minimum: float, mixed: bool = True
    ) -> tuple[float, int] | None:
        """The gain and the cut of the best split that leaves both sides the least weight."""
        if high - low < 2 or self._weight[high] - self._weight[low] < 1.999 * minimum:
            return None  # as most are, by the time a variable has its candidates
        cuts = np.arange(low + 1, high)
        smaller = np.minimum(
            self._weight[cuts] - self._weight[low], self._weight[high] - self._weight[cuts]
        )
        cuts = cuts[(smaller >= minimum * (1 - 1e-9)) & (smaller > 0)]
        gain, _, both = self._contrast(low, cuts, high)
        return self._pick(cuts[both], gain[both]) if mixed else self._pick(cuts, gain)

    def candidates(self, minimum: float) -> list[int]:
        """Split the bin that gains most, again and again, as a tree would."""
        splits = {(0, self.size): self.best_split(0, self.size, minimum)}
        while len(splits) < CANDIDATES:
            possible = [(split, span) for span, split in splits.items() if split]
            if not possible:
                break
            (_, cut), (low, high) = max(possible)
            del splits[low, high]
            splits |= {span: self.best_split(*span, minimum) for span in pairwise((low, cut, high))}
        return sorted(low for low, _ in splits if low)

    def _neighbours(self, cuts: list[int]) -> tuple[Floats, Floats, Mask]:
        edges = np.array([0, *cuts, self.size])
        return self._contrast(edges[:-2], edges[1:-1], edges[2:])

    def _without_alike(self, cuts: list[int], trend: Trend) -> list[int]:
        while cuts:
            gain, step, _ = self._neighbours(cuts)
            alike = (gain < MIN_GAIN) | (step < MIN_STEP)
            alike[[left for left, _ in breaks(self.tally(cuts), trend)]] = True
            if not alike.any():
                break
            cuts = np.delete(cuts, np.where(alike, gain, np.inf).argmin()).tolist()
        return cuts

    def _small_group(
        self, cuts: list[int], end: int, minimum: float, total: float, strict: bool
    ) -> int | None:
        """The cut, if any, that sets apart a group of very different risk at one end."""
        edges = [0, *cuts, self.size]
        low, high = edges[:2] if end == 0 else edges[-2:]
        inner = np.arange(low + 1, high)
        gain, step, both = self._contrast(low, inner, high)
        weight = np.abs(self._weight[inner] - self._weight[end])
        rest = self._weight[high] - self._weight[low] - weight
        # Beside one frequent value, as 1 is beside 0, a group has no way to grow to the minimum.
        hemmed_in = strict & (self.fine.weight[inner if end == 0 else inner - 1] >= minimum)
        sure = (gain >= SURE_GAIN) & (step >= np.where(hemmed_in, SURE_STEP, TAIL_STEP))
        sure &= np.abs(self._bad_rows[inner] - self._bad_rows[end]) >= SURE_ROWS
        sure &= ((weight < minimum) | ~both) & (weight >= SURE_SHARE * total) & (rest >= minimum)
        # On a smooth slope every tail differs a little. A group apart outdoes any ordinary split.
        ordinary = self.best_split(low, high, minimum)
        sure &= gain > (ordinary[0] if ordinary else 0)
        picked = self._pick(inner[sure], gain[sure])
        return picked[1] if picked else None

    def automatic(self, limits: Limits, whole: Tally, strict: bool = False) -> list[int]:
        """The cuts under the default rules. `whole` holds all the rows, nulls included."""
        offered = self.candidates(limits.min_bin_size * float(whole.weight.sum()))
        cuts = self._under(offered, limits, limits.monotonic_trend, whole, strict)
        if strict and limits.monotonic_trend == "auto" and self._turns_in_vain(cuts):
            return self._under(offered, limits, "monotonic", whole, strict)
        return cuts

    def _under(
        self, cuts: list[int], limits: Limits, asked: Asked, whole: Tally, strict: bool
    ) -> list[int]:
        total = float(whole.weight.sum())
        minimum = limits.min_bin_size * total
        if cuts:
            tally = self.tally(cuts)
            trend = trend_of(tally, asked)
            kept = best_cuts(tally, trend, limits.max_bins)
            cuts = self._without_alike(np.compress(kept, cuts).tolist(), trend)
        for end in (self.size, 0):
            if (cut := self._small_group(cuts, end, minimum, total, strict)) is not None:
                wider = sorted([*cuts, cut])
                if len(wider) >= limits.max_bins:
                    gain = np.where(np.array(wider) == cut, np.inf, self._neighbours(wider)[0])
                    del wider[gain.argmin()]
                tally = self.tally(wider)
                if not breaks(tally, trend_of(tally, asked)):
                    cuts = wider
        return self._without_weak(cuts, limits, whole) if strict else cuts

    def _without_weak(self, cuts: list[int], limits: Limits, whole: Tally) -> list[int]:
        """Merge small bins that are not sure, and neighbours that shrinkage would reverse."""
        total = float(whole.weight.sum())
        while cuts:
            tally = self.tally(cuts)
            shrunk = shrunk_rate(tally.bad_rate, tally.effective_rows, whole.bads.sum() / total)
            small = unsure(tally, limits.min_bin_size, total)
            weak = small[:-1] | small[1:] | (np.diff(shrunk) * np.diff(tally.bad_rate) <= 0)
            if not weak.any():
                break
            cuts = np.delete(
                cuts, np.where(weak, self._neighbours(cuts)[0], np.inf).argmin()
            ).tolist()
        return cuts

    def _turns_in_vain(self, cuts: list[int]) -> bool:
        """Whether the final bins turn without the evidence, or by next to nothing."""
        tally = self.tally(cuts)
        trend = trend_of(tally, "auto")
        if trend not in ("peak", "valley"):
            return bool(breaks(tally, trend))
        goods, bads = observed(tally)
        risk = np.log((bads + 0.5) / (goods + 0.5)) * (1 if trend == "peak" else -1)
        return bool(breaks(tally, trend)) or risk.max() - risk[[0, -1]].max() < MIN_TURN
