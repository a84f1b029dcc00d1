"""Accepted and rejected applicants in one sample."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.engines.engine import Engine
from scorecard_core.rejects.methods import Labels
from scorecard_core.sample.plan import subsample_quotas
from scorecard_core.sample.row_hash import hash_of_row
from scorecard_core.sample.rows import BAD, GOOD, TRAIN, Sample
from scorecard_core.sample.splitting import lowest_in_groups

HASH_SEED = 8  # any seed of their own, so that rejects do not share the loans' hashes
MORE = 1.3  # training loans have the lower hashes, and so take more than their share of a sample


@dataclass(frozen=True, eq=False)
class Pooled(Sample):
    """A sample in which the `inferred` rows have made-up outcomes."""

    inferred: Mask | None = None


def real_rows(sample: Sample) -> Mask:
    """The rows whose outcome was observed."""
    if isinstance(sample, Pooled) and sample.inferred is not None:
        return ~sample.inferred
    return np.ones(len(sample), bool)


def stacked(first: pd.Series, second: pd.Series) -> pd.Series:
    """One column under another, keeping categories as categories."""
    if isinstance(first.dtype, pd.CategoricalDtype):
        second = second.astype("category")
        known = list(first.cat.categories)
        both = pd.CategoricalDtype(list(dict.fromkeys([*known, *second.cat.categories])))
        first, second = (part.cat.set_categories(both.categories) for part in (first, second))
    return pd.concat([first, second], ignore_index=True)


def missing_like(column: pd.Series, rows: int) -> pd.Series:
    return column.iloc[:0].reset_index(drop=True).reindex(range(rows))


def pooled(loans: Sample, added: pd.DataFrame, weight: Floats, labels: Labels) -> Pooled:
    """The loans, and then the rejects that are `added`, a row for each label.

    Rejects only ever train, and belong to no month, so no figure by sample or month holds one.
    """
    size = len(labels.reject)
    frame = {
        name: stacked(column, added[name] if name in added else missing_like(column, size))
        for name, column in loans.frame.items()
    }

    def extended(values: np.ndarray, more: np.ndarray | float) -> np.ndarray:
        return np.concatenate([values, np.broadcast_to(more, size).astype(values.dtype)])

    return Pooled(
        frame=pd.DataFrame(frame, copy=False),
        outcome=extended(loans.outcome, np.where(labels.bad, BAD, GOOD)),
        split=extended(loans.split, TRAIN),
        row_hash=extended(loans.row_hash, hash_of_row(labels.reject, HASH_SEED)),
        month=extended(loans.month, len(loans.months)),
        months=loans.months,
        weight=extended(loans.weights, weight[labels.reject] * labels.share),
        inferred=extended(np.zeros(len(loans), bool), True),
    )


def pooled_sample(
    loans: Engine,
    rejects_at: Callable[[Ints], pd.DataFrame],
    weight: Floats,
    labels: Labels,
    limit: int,
) -> Pooled:
    """The sample that `pooled` rows would give, without having them all at hand."""
    sizes = loans.totals().rows[0].sum(axis=1).astype(np.int64)
    everyone, hashes = int(sizes.sum()), hash_of_row(labels.reject, HASH_SEED)
    sizes[TRAIN] += len(hashes)
    quotas, asked = subsample_quotas(limit)(dict(enumerate(sizes.tolist()))), limit
    while True:
        own = loans.sample(asked := int(asked * MORE) + 1)
        chosen = lowest_in_groups(
            np.append(own.row_hash, hashes),
            np.append(own.split, np.full(len(hashes), TRAIN)),
            lambda present: {split: quotas[split] for split in present},
        )
        taken, added = np.split(chosen, [len(own)])
        if len(own) == everyone or not taken[own.split == TRAIN].all():
            some = Labels(labels.reject[added], labels.bad[added], labels.share[added])
            return pooled(own.take(taken), rejects_at(some.reject), weight, some)
