"""A second table that stays in DuckDB or Spark, as loans in memory see it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import date

import pandas as pd

from scorecard_core.arrays import Floats, Ints
from scorecard_core.sample.settings import (
    Aggregate,
    Behaviour,
    Link,
    PastDueOutcome,
    Roles,
    StatusOutcome,
    SurplusOutcome,
)

LinkedOutcome = SurplusOutcome | PastDueOutcome | StatusOutcome


class StoredTable(ABC):
    """The loans' keys and dates go to the table, and a value for each loan comes back."""

    @abstractmethod
    def aggregated(
        self, loans: pd.DataFrame, date: str | None, items: Sequence[Aggregate | Behaviour]
    ) -> pd.DataFrame:
        """A column for each of the aggregates, which are all of this table."""

    @abstractmethod
    def summed_up(self, loans: pd.DataFrame, outcome: LinkedOutcome, roles: Roles) -> Floats:
        """What each loan paid, its worst days past due, or its outcome by the statuses."""

    @abstractmethod
    def so_far(self, loans: pd.DataFrame, outcome: StatusOutcome) -> tuple[Ints, Floats, Floats]:
        """Each loan's outcome as it stands, its age at default, and its age."""

    @abstractmethod
    def matched(self, loans: pd.DataFrame, link: Link) -> int:
        """How many loans have any row here."""

    @abstractmethod
    def latest(self, link: Link) -> date | None:
        """The last date of any row."""

    @abstractmethod
    def gaps(self, columns: Sequence[str]) -> tuple[int, int]:
        """How many rows lack a value in any of the columns that it has, and the first's place."""
