"""The recipe's section on the lending strategy."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from scorecard_core.formula.conditions import Condition
from scorecard_core.frozen import Frozen
from scorecard_core.model.grades import MAX_GRADES
from scorecard_core.model.strategy import (
    MAX_RULES,
    MAX_SEGMENTS,
    Matrix,
    PolicyRule,
    Title,
    check_names_differ,
)
from scorecard_core.strategy.settings import Aims, Criterion, Cutoff, Share

# The criteria that ask for one share, and its name among the `Aims`.
AIMED = {
    "K1": "min_tpr",
    "K2": "min_tnr",
    "approval": "approval",
    "bad_rate": "bad_rate",
    "pd": "pd",
}


class Segment(Frozen):
    """Applicants with a cutoff of their own: typed, or chosen by a criterion on their loans.

    `aim` is the share that the criterion asks for, if not the same as for the main cutoff.
    """

    name: Title
    when: Condition
    criterion: Criterion | Literal["manual"] = "K3"
    aim: Share | None = None
    cutoff: float | None = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if (self.criterion == "manual") != (self.cutoff is not None):
            raise ValueError('A segment has a `cutoff` if its criterion is "manual", and only then')
        if self.aim is not None and self.criterion not in AIMED:
            raise ValueError(f"Only the criteria {', '.join(AIMED)} take an `aim`")
        if self.criterion == "pd" and self.aim in (0, 1):
            raise ValueError("A PD lies between 0 and 1")
        return self

    def aims(self, main: Aims) -> Aims:
        return main if self.aim is None else main.replace(**{AIMED[self.criterion]: self.aim})


class Offer(Frozen):
    """One band's own interest rate, as a share of the amount, and its limit."""

    rate: float | None = Field(default=None, ge=0, le=10)
    limit: float | None = Field(default=None, ge=0, le=1e12)


class Pricing(Frozen):
    """Terms for each grade, or for each band of the score between `cuts` (by default, fifths).

    `cost` is that of funds and of running a loan, as a share of its amount. A band is offered its
    break-even rate plus `margin`, unless `offers` has another under its name.
    """

    by: Literal["band", "grade"] = "band"
    cuts: tuple[float, ...] = Field(default=(), max_length=MAX_GRADES - 1)
    cost: float = Field(default=0, ge=0, le=5)
    margin: float = Field(default=0, ge=0, le=5)
    offers: dict[str, Offer] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _cuts_rise(self) -> Self:
        if any(low >= high for low, high in pairwise(self.cuts)):
            raise ValueError("The cuts between the bands must rise")
        return self


class StrategyParts(Frozen):
    """The rules and the segments are each tried in order."""

    rules: tuple[PolicyRule, ...] = Field(default=(), max_length=MAX_RULES)
    segments: tuple[Segment, ...] = Field(default=(), max_length=MAX_SEGMENTS)
    matrix: Matrix | None = None
    terms: Pricing | None = None

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        check_names_differ(self.names)
        return self

    @property
    def names(self) -> list[str]:
        return [part.name for part in (*self.rules, *self.segments, self.matrix) if part]

    @property
    def is_set(self) -> bool:
        return bool(self.names or self.terms)

    @property
    def parts(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in StrategyParts.model_fields}


class Present(StrategyParts):
    """A strategy and its cutoff, kept to compare changes with, and the `scale` of its points."""

    cutoff: Cutoff = Cutoff()
    scale: str = ""

    @property
    def typed_in_points(self) -> bool:
        manual = "manual" in (self.cutoff.criterion, *(part.criterion for part in self.segments))
        return bool(manual or self.matrix or (self.terms and self.terms.cuts))


class StrategySettings(StrategyParts):
    """The strategy that is exported with the scorecard.

    Without an `lgd`, expected loss takes that of the cutoff's terms, if the user gave one. Without
    a `present` strategy, this one is compared with the cutoff alone.
    """

    lgd: Share | None = None
    present: Present | None = None
