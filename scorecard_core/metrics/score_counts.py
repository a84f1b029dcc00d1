"""Goods and bads by score. Evaluation, cutoffs and heatmaps need nothing else."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.metrics.distinct import distinct
from scorecard_core.sample.bin_counts import Tally
from scorecard_core.sample.rows import BAD, GOOD, OUTCOMES, SPLITS, Sample


@dataclass(frozen=True, eq=False)
class ScoreCounts:
    """One entry for each distinct score, ascending. Higher is safer.

    `goods` and `bads` are weighted, and so are the sums of money, which are None where unknown.
    The sums of squared weights are None without weights.
    """

    score: Floats
    goods: Floats
    bads: Floats
    good_rows: Floats
    bad_rows: Floats
    good_amount: Floats | None = None
    bad_amount: Floats | None = None
    surplus: Floats | None = None
    good_squares: Floats | None = None
    bad_squares: Floats | None = None

    @property
    def tally(self) -> Tally:
        """With each score as a bin."""
        squares = self.good_squares, self.bad_squares
        return Tally(self.goods, self.bads, self.good_rows, self.bad_rows, *squares)

    @staticmethod
    def of(
        score: Floats,
        bad: Mask,
        weight: Floats | None = None,
        amount: Floats | None = None,
        surplus: Floats | None = None,
    ) -> "ScoreCounts":
        """Count rows that each have a score and an outcome."""
        rows, squares = np.ones(len(score)), None if weight is None else weight**2
        weight = rows if weight is None else weight
        amount, surplus = (
            None if sums is None else np.nan_to_num(sums) * weight for sums in (amount, surplus)
        )
        return _by_score(score, bad, rows, weight, amount, surplus, squares)


@dataclass(frozen=True, eq=False)
class ScoreCube:
    """Every row of a study, summed by `score`, `month`, `split` and `outcome`.

    `cells` has those four columns, `rows` and `weight`, and weighted sums of `amount` and `surplus`
    and the weights' `squares` where the study has them.
    `priced` is the weight of the rows that have a surplus.
    `month` indexes `months`, and is `len(months)` with no date.
    Rows that were also divided `by` small whole numbers have a column for each of those.
    """

    cells: pd.DataFrame
    months: tuple[str, ...]

    @staticmethod
    def of(score: Floats, sample: Sample, by: Mapping[str, Ints] | None = None) -> "ScoreCube":
        scores, codes = distinct(score)
        shape = (len(scores), len(sample.months) + 1, SPLITS, OUTCOMES)
        flat = np.ravel_multi_index((codes, sample.month, sample.split, sample.outcome), shape)
        keys, cell = distinct(flat)
        at, month, split, outcome = np.unravel_index(keys, shape)
        cells = {"score": scores[at], "month": month, "split": split, "outcome": outcome}
        if by:
            cell, cells = _divided(cell, cells, by)
        cells |= {"rows": np.bincount(cell), "weight": np.bincount(cell, sample.weights)}
        if sample.weight is not None:
            cells["squares"] = np.bincount(cell, sample.weight**2)
        for name, money in (("amount", sample.amount), ("surplus", sample.surplus)):
            if money is not None:
                cells[name] = np.bincount(cell, np.nan_to_num(money) * sample.weights)
        if sample.surplus is not None:
            cells["priced"] = np.bincount(cell, sample.weights * ~np.isnan(sample.surplus))
        return ScoreCube(pd.DataFrame(cells), sample.months)

    def counts(
        self, split: int | None = None, months: Collection[int] | None = None
    ) -> ScoreCounts:
        """The rows with an outcome, in one split or all, and in some months or all."""
        keep = self.cells["outcome"].isin([GOOD, BAD])
        if split is not None:
            keep &= self.cells["split"] == split
        if months is not None:
            keep &= self.cells["month"].isin(months)
        cells = {name: column.to_numpy() for name, column in self.cells[keep].items()}
        return _by_score(
            cells["score"],
            cells["outcome"] == BAD,
            cells["rows"],
            cells["weight"],
            cells.get("amount"),
            cells.get("surplus"),
            cells.get("squares"),
        )


def _divided(
    cell: Ints, keys: Mapping[str, np.ndarray], by: Mapping[str, Ints]
) -> tuple[Ints, dict[str, np.ndarray]]:
    """Each row's finer cell, and the finer cells' keys."""
    finer = cell
    for codes in by.values():
        finer = pd.factorize(finer * 256 + codes, sort=True)[0]
    member = np.empty(finer.max(initial=-1) + 1, np.intp)
    member[finer] = np.arange(len(finer))
    coarse = {name: values[cell[member]] for name, values in keys.items()}
    return finer, coarse | {name: codes[member] for name, codes in by.items()}


def _by_score(
    score: Floats,
    bad: Mask,
    rows: Floats,
    weight: Floats,
    amount: Floats | None,
    surplus: Floats | None,
    squares: Floats | None,
) -> ScoreCounts:
    scores, at = distinct(score)

    def total(values: Floats) -> Floats:
        return np.bincount(at, values, len(scores)).astype(float)

    return ScoreCounts(
        scores.astype(float),
        goods=total(weight * ~bad),
        bads=total(weight * bad),
        good_rows=total(rows * ~bad),
        bad_rows=total(rows * bad),
        good_amount=None if amount is None else total(amount * ~bad),
        bad_amount=None if amount is None else total(amount * bad),
        surplus=None if surplus is None else total(surplus),
        good_squares=None if squares is None else total(squares * ~bad),
        bad_squares=None if squares is None else total(squares * bad),
    )
