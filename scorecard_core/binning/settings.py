"""The recipe's section on bins."""

from typing import Literal

from pydantic import Field

from scorecard_core.binning.rule import Rule
from scorecard_core.frozen import Frozen

# A trend describes the bad rate as the variable rises.
Trend = Literal["rising", "falling", "peak", "valley", "free"]


class Limits(Frozen):
    """What automatic bins must keep to."""

    trend: Trend | Literal["auto"] = "auto"
    most_bins: int = Field(default=10, ge=2, le=20)
    least_share: float = Field(default=0.05, ge=0.001, le=0.5)


class VariableBins(Frozen):
    """The analyst's decisions on one variable. A `rule` is hand-made, and is never re-binned."""

    specials: tuple[float | str, ...] = ()
    as_category: bool = False
    limits: Limits | None = None
    rule: Rule | None = None


class Bins(Frozen):
    """`impute` names the variables whose blanks join the bin of the median or commonest value."""

    limits: Limits = Limits()
    impute: tuple[str, ...] = ()
    variables: dict[str, VariableBins] = Field(default_factory=dict)

    def of(self, name: str) -> VariableBins:
        return self.variables.get(name, VariableBins())

    def with_variable(self, name: str, bins: VariableBins) -> "Bins":
        variables = {**self.variables, name: bins}
        if bins == VariableBins():
            del variables[name]
        return self.replace(variables=variables)


class Review(Frozen):
    """The variables whose bins the analyst has looked at."""

    reviewed: tuple[str, ...] = ()
