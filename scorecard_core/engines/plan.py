"""What an engine must know to label a source's rows itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scorecard_core.data.formats import ColumnFormat
from scorecard_core.data.settings import Outcome, Preparation, Roles, Samples
from scorecard_core.errors import ScorecardError


@dataclass(frozen=True, eq=False)
class Plan:
    """`formats` are of the file's own columns. Without `samples`, rows are only monitored."""

    formats: Mapping[str, ColumnFormat]
    roles: Roles
    outcome: Outcome | None
    samples: Samples | None = None
    preparation: Preparation = field(default_factory=Preparation)

    def check(self) -> None:
        if joins_tables(self.preparation, self.outcome):
            raise ScorecardError(
                "Only the memory engine joins a second table. Add its totals to the loan file as "
                "columns, or use `--engine memory`.",
                "Data",
            )


def joins_tables(preparation: Preparation, outcome: Outcome | None) -> bool:
    return bool(preparation.aggregates or getattr(outcome, "link", None))
