"""The loans and the rejects with inferred outcomes as one engine, by adding their summaries."""

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats
from scorecard_core.engines.coded import CUBE_KEYS
from scorecard_core.engines.engine import SAMPLE_ROWS, Engine
from scorecard_core.engines.statistics import Offset, Sums, Term
from scorecard_core.formula import Derived, Node
from scorecard_core.metrics.score_counts import ScoreCube
from scorecard_core.model.card import Card
from scorecard_core.model.rule import Rule
from scorecard_core.sample.bin_counts import Counts
from scorecard_core.sample.rows import Sample


class PooledEngine(Engine):
    """The `added` rows are weighted, and have no date. `sampled` draws from both."""

    def __init__(self, loans: Engine, added: Engine, sampled: Callable[[int], Sample]) -> None:
        super().__init__()
        self.months = loans.months
        self._totals = _both(loans.totals(), added.totals())
        self._loans, self._added, self._sampled = loans, added, sampled
        self._samples: dict[int, Sample] = {}

    @cached_property
    def _summing(self) -> tuple[Engine, Engine]:
        """Where the whole's weights differ, a part with equal ones must sum the sandwich too."""
        parts = copy.copy(self._loans), copy.copy(self._added)
        for part in parts:
            part.unequal_weights = self.unequal_weights
        return parts

    def _derive(self, key: str, item: Derived) -> None:
        self._loans.derived_key(item)
        self._added.derived_key(item)

    def _count(self, rules: Mapping[str, Rule]) -> dict[str, Counts]:
        loans, added = self._loans.count(rules), self._added.count(rules)
        return {name: _both(loans[name], added[name]) for name in rules}

    def totals(self) -> Counts:
        return self._totals

    def sample(self, limit: int = SAMPLE_ROWS) -> Sample:
        limit = min(limit, int(self._totals.rows.sum()))
        if limit not in self._samples:
            self._samples[limit] = self._sampled(limit)
        return self._samples[limit]

    def categories(self, name: str) -> list[str]:
        return sorted({*self._loans.categories(name), *self._added.categories(name)})

    def sums(
        self,
        terms: Sequence[Term],
        beta: Floats,
        information: bool = True,
        offset: Offset | None = None,
    ) -> Sums:
        first, second = (
            part.sums(terms, beta, information, offset).times(
                self.weight_scale() / part.weight_scale()
            )
            for part in self._summing
        )
        ours, theirs = first.score_products, second.score_products
        return Sums(
            first.log_likelihood + second.log_likelihood,
            first.gradient + second.gradient,
            first.information + second.information,
            None if ours is None or theirs is None else ours + theirs,
        )

    def names(self) -> Mapping[str, Node]:
        return self._loans.names()

    def scores(self, card: Card, by: Mapping[str, Node] | None = None) -> ScoreCube:
        loans, added = (part.scores(card, by).cells for part in (self._loans, self._added))
        loans = loans.assign(squares=loans.get("squares", loans["weight"]))
        cells = pd.concat([loans, added.assign(month=len(self.months))])
        sums = cells.groupby([*CUBE_KEYS, *(by or ())])[["rows", "weight", "squares"]].sum()
        return ScoreCube(sums.reset_index(), self.months)


def _both(loans: Counts, added: Counts) -> Counts:
    def by_month(own: Floats, undated: Floats) -> Floats:
        return np.concatenate([own[:, :-1], own[:, -1:] + undated[:, -1:]], axis=1)

    assert added.squares is not None and added.month_squares is not None
    squares = loans.rows if loans.squares is None else loans.squares
    month_squares = loans.month_rows if loans.month_squares is None else loans.month_squares
    return Counts(
        loans.rows + added.rows,
        loans.weight + added.weight,
        by_month(loans.month_rows, added.month_rows),
        by_month(loans.month_weight, added.month_weight),
        squares + added.squares,
        by_month(month_squares, added.month_squares),
    )
