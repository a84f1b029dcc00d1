"""The recipe's section on monitoring."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from scorecard_core.frozen import Frozen

MOST_BANDS = 30


class Monitoring(Frozen):
    """The score bands of the review, and how long an outcome takes to show.

    Bands are `count` quantiles of the training scores, or `width` points wide (the PDO if none is
    given), or lie between typed `cuts`. The latest `outcome_months` months are too young to judge.
    """

    bands: Literal["quantile", "width", "typed"] = "quantile"
    count: int = Field(default=10, ge=2, le=MOST_BANDS)
    width: float | None = Field(default=None, ge=0.0001)
    cuts: tuple[float, ...] = ()
    outcome_months: int = Field(default=0, ge=0, le=120)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if any(low >= high for low, high in pairwise(self.cuts)):
            raise ValueError("The cuts between score bands must rise")
        if len(self.cuts) >= MOST_BANDS:
            raise ValueError(f"There can be at most {MOST_BANDS} score bands")
        if self.bands == "typed" and not self.cuts:
            raise ValueError("Typed score bands need at least one cut")
        return self
