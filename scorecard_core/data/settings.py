"""The recipe's sections on columns, the outcome and the samples."""

from typing import Annotated, Literal

from pydantic import Field

from scorecard_core.frozen import Frozen


class Roles(Frozen):
    """Columns with a job other than predicting."""

    date: str | None = None
    weight: str | None = None
    amount: str | None = None
    id: str | None = None


class Candidates(Frozen):
    """Which columns may enter the card. `only` narrows them, and `exclude` removes some."""

    only: tuple[str, ...] | None = None
    exclude: tuple[str, ...] = ()
    sources: dict[str, str] = Field(default_factory=dict)


class ColumnOutcome(Frozen):
    """Bad when a column holds one of the given values."""

    kind: Literal["column"] = "column"
    column: str
    bad: tuple[str, ...]
    indeterminate: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)


class SurplusOutcome(Frozen):
    """Bad when less was collected than was lent, to the cent."""

    kind: Literal["surplus"] = "surplus"
    collected: str
    principal: str

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.collected, self.principal)


Outcome = Annotated[ColumnOutcome | SurplusOutcome, Field(discriminator="kind")]


class Samples(Frozen):
    """How rows are divided between training and validation."""

    holdout: float = Field(default=0.2, ge=0, le=0.9)
    seed: int = Field(default=0, ge=0)
    excluded_months: tuple[str, ...] = ()


class Preparation(Frozen):
    """Derived variables, joined tables, row filters and the treatment of blanks."""
