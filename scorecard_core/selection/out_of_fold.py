"""Out-of-fold codes: each row gets the WOE of bins that were learnt without its fold.

A WOE fitted to the rows that it is tested on has spent many degrees of freedom, so a test that
counts one admits noise. An out-of-fold code of noise tells nothing about the row that it codes.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtr

from scorecard_core.arrays import Floats, Ints
from scorecard_core.binning.automatic import automatic_rule, coarsened
from scorecard_core.binning.table import Binned
from scorecard_core.binning.trend import log_likelihood, observed
from scorecard_core.engines.design import Column, design_sums
from scorecard_core.engines.statistics import Offset, SufficientStatistics, Sums, Term
from scorecard_core.model.rule import CategoryRule, coarsening
from scorecard_core.sample.bin_counts import Counts, cube_shape
from scorecard_core.sample.folds import assign_folds
from scorecard_core.sample.rows import OUTCOMES, TRAIN, Sample

FOLDS = 5
OVERWHELMING_P = 1e-6


@dataclass(frozen=True, eq=False)
class Folds:
    """Development rows, with weights that average 1. Rows of one `owner` share their `fold`."""

    rows: Sample
    fold: Ints
    owner: Ints

    @staticmethod
    def of(rows: Sample, customers: Ints | None = None) -> "Folds":
        """`customers` numbers each row's borrower, with −1 where that is unknown."""
        training = rows.split == TRAIN
        rows = rows.take(training)
        if rows.weight is not None:
            equal = np.ptp(rows.weight) <= 1e-9 * rows.weight.max()
            rows = replace(rows, weight=None if equal else rows.weight / rows.weight.mean())
        owner = pd.factorize(rows.row_hash)[0]  # the two copies of a fuzzy reject share a hash
        if customers is not None:
            known = customers[training]
            owner = pd.factorize(np.where(known < 0, -1 - owner, known))[0]
        owned = replace(rows, frame=pd.DataFrame({"owner": owner}))
        return Folds(rows, assign_folds(owned, FOLDS, "owner"), owner)

    @property
    def repeats(self) -> float:
        """How many rows an owner has, on average over the rows."""
        return float(np.bincount(self.owner)[self.owner].mean())

    def codes(self, variable: Binned, fine: Binned, impute: bool = False) -> Column:
        """Bins and WOE are learnt again without each fold. Manual bins keep their rule."""
        slots, size = fine.rule.slot_of(self.rows.frame[fine.name]), fine.rule.slot_count
        cells = self.fold * size + slots
        values = []
        for counts in self._counts_without_each_fold(cells, size):
            part = replace(fine, slot_counts=counts)
            if not (part.train.goods.any() and part.train.bads.any()):
                values.append(np.zeros(size))  # the fold holds a whole class, so nothing is learnt
                continue
            rule = variable.rule if variable.manual else automatic_rule(part, part.limits, impute)
            woe = coarsened(part, rule).woe
            values.append(woe[rule.bin_of_slot()[coarsening(fine.rule, rule)]])
        return cells.astype(np.int32), np.concatenate(values)

    def _counts_without_each_fold(self, cells: Ints, size: int) -> list[Counts]:
        weight, folds = self.rows.weight, int(self.fold.max()) + 1
        flat = cells * OUTCOMES + self.rows.outcome
        by_fold = np.array(
            [
                np.bincount(flat, values, folds * size * OUTCOMES)
                for values in ([None] if weight is None else [None, weight, weight**2])
            ]
        ).reshape(-1, folds, size, OUTCOMES)
        cubes = np.zeros((folds, len(by_fold), *cube_shape(size, 0)))
        for held, cube in enumerate(cubes):
            cube[:, :, 0, TRAIN] = np.delete(by_fold, held, axis=1).sum(axis=1)
        return [Counts.of_cube(*cube) for cube in cubes]

    def score_test(self, codes: Column) -> float:
        """The one-sided p that a higher code means a safer loan.

        The variance is the larger of that under independence and that of the owners' own scores,
        which allows for weights and for a customer's rows being alike.
        """
        x, weight, good = codes[1].take(codes[0]), self.rows.weights, ~self.rows.bad
        x = x - np.average(x, weights=weight)
        residual = weight * (good - np.average(good, weights=weight))
        spread = np.average(x**2, weights=weight)
        variance = max(
            spread * (residual**2).sum(), (np.bincount(self.owner, residual * x) ** 2).sum()
        )
        if spread < 1e-18 or not variance:
            return 1.0
        return float(ndtr(-(residual * x).sum() / np.sqrt(variance)))


@dataclass(frozen=True, eq=False)
class OutOfFold:
    """The folds and each variable's codes, made only when they are asked for.

    `repeats` is that of the folds: rows that may be copies of one another prove less.
    """

    folds: Callable[[], Folds]
    codes: Callable[[str], Column]
    repeats: float = 1.0
    offset: Offset | None = None

    def computed(self, names: Iterable[str]) -> "OutOfFold":
        """With these variables' codes made now, so that it no longer needs its source."""
        folds, codes = self.folds(), {name: self.codes(name) for name in names}
        return OutOfFold(lambda: folds, codes.__getitem__, self.repeats, self.offset)

    def p_alone(self, variable: Binned) -> float:
        """Of the score test on out-of-fold codes; 0 where the evidence is overwhelming."""
        goods, bads = observed(variable.train)
        gain = log_likelihood(goods, bads).sum() - log_likelihood(goods.sum(), bads.sum())
        if 2 * gain > self.overwhelming(variable):
            return 0.0
        return self.folds().score_test(self.codes(variable.name))

    def overwhelming(self, variable: Binned) -> float:
        """The chi-square that a search for bins would draw from noise once in a million.

        Every category counts as a degree of freedom, and for a number every cut and every WOE.
        """
        rule = variable.rule
        chosen = sum(map(len, rule.groups)) if isinstance(rule, CategoryRule) else rule.ordinary
        freedom = chosen + len(variable.bins)
        return self.repeats * float(chdtri(freedom, OVERWHELMING_P))

    def sums(self, doubtful: Collection[str]) -> SufficientStatistics:
        """The regression's sums, with these variables coded out of fold."""
        rows, columns = self.folds().rows, {name: self.codes(name) for name in doubtful}
        added = self.offset.of(rows.frame) if self.offset else None

        def sums(terms: Sequence[Term], beta: Floats, information: bool = True) -> Sums:
            for term in terms:
                if term.name not in columns:
                    woe = term.values[term.rule.bin_of_slot(), 0]
                    columns[term.name] = term.rule.slot_of(rows.frame[term.name]), woe
            design = [columns[term.name] for term in terms]
            sandwich = information and rows.weight is not None
            return design_sums(rows, design, beta, information, sandwich, added)

        return sums
