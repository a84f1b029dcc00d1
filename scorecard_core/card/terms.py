"""What the regression needs from the rows: three sums, which any engine can produce."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scorecard_core.binning.rule import Rule
from scorecard_core.data.sample import Floats


@dataclass(frozen=True, eq=False)
class Term:
    """One variable's columns in the design: `values[bin, column]`, over `rule.bins()`."""

    name: str
    rule: Rule
    values: Floats


@dataclass(frozen=True, eq=False)
class Sums:
    """Over the training rows, for a model of the log-odds of good with the intercept first.

    With p = P(good), y = 1 for a good and weights w scaled to a mean of 1: `log_likelihood` is
    Σ w·ln P(y), `gradient` is Σ w·(y − p)·x and `information` is Σ w·p·(1 − p)·x·xᵀ.
    """

    log_likelihood: float
    gradient: Floats
    information: Floats


Summer = Callable[[Sequence[Term], Floats], Sums]
