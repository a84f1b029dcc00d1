"""The rejects, in their file's order, wherever they lie."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorecard_core.arrays import Floats, Ints, Mask
from scorecard_core.engines.engine import Engine
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.formula.conditions import Condition
from scorecard_core.model.card import Card
from scorecard_core.model.scoring import card_scores
from scorecard_core.rejects.methods import Labels
from scorecard_core.rejects.pooling import pooled
from scorecard_core.sample.rows import Sample


class RejectRows(ABC):
    @abstractmethod
    def __len__(self) -> int: ...

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """The columns and derived variables that they have."""

    @property
    @abstractmethod
    def shown(self) -> Ints | slice:
        """The positions of the rows in `frame`."""

    @property
    @abstractmethod
    def frame(self) -> pd.DataFrame:
        """Every row, or a bounded random part of those beyond memory."""

    @abstractmethod
    def columns(self, names: Iterable[str | None]) -> pd.DataFrame:
        """Every row, with at least those of the columns that they have."""

    @abstractmethod
    def at(self, positions: Ints) -> pd.DataFrame:
        """A few whole rows."""

    @abstractmethod
    def take(self, kept: Mask) -> "RejectRows": ...

    @abstractmethod
    def scores(self, card: Card) -> Floats: ...

    @abstractmethod
    def missing(self, names: Sequence[str]) -> list[float]:
        """The share of missing values in each column, which is 1 in one that they lack."""

    @abstractmethod
    def engine(self, like: Sample, weight: Floats, labels: Labels) -> Engine:
        """The labelled rejects as training rows, with the columns of the loans `like`."""

    def count(self, condition: Condition) -> int:
        """How many meet a condition. None do if they lack one of its columns."""
        if not set(condition.columns) <= set(self.names):
            return 0
        return int(condition.holds(self.columns(condition.columns)).sum())


@dataclass(frozen=True, eq=False)
class RejectsInMemory(RejectRows):
    rows: pd.DataFrame

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> list[str]:
        return list(self.rows)

    @property
    def shown(self) -> slice:
        return slice(None)

    @property
    def frame(self) -> pd.DataFrame:
        return self.rows

    def columns(self, names: Iterable[str | None]) -> pd.DataFrame:
        return self.rows

    def at(self, positions: Ints) -> pd.DataFrame:
        return self.rows.iloc[positions]

    def take(self, kept: Mask) -> "RejectsInMemory":
        return RejectsInMemory(self.rows[kept].reset_index(drop=True))

    def scores(self, card: Card) -> Floats:
        return card_scores(card, self.rows)

    def missing(self, names: Sequence[str]) -> list[float]:
        return [self.rows[name].isna().mean() if name in self.rows else 1.0 for name in names]

    def engine(self, like: Sample, weight: Floats, labels: Labels) -> Engine:
        no_loans = like.take(np.empty(0, np.intp))
        return MemoryEngine(pooled(no_loans, self.at(labels.reject), weight, labels))
