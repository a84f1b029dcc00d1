"""The recipe's sections on the regression and the points."""

from typing import Literal

from pydantic import Field

from scorecard_core.frozen import Frozen

Coding = Literal["woe", "dummy", "cumulative"]
CODING_NAMES: dict[Coding, str] = {
    "woe": "WOE",
    "dummy": "Dummies",
    "cumulative": "Cumulative dummies",
}


class Regression(Frozen):
    """How bins enter the model: as one WOE column, a dummy each, or a step at each cut."""

    coding: Coding = "woe"


class Sharpening(Frozen):
    """Whether cuts and points are fitted jointly."""

    on: bool = False
    most_bins: int = Field(default=10, ge=2, le=20)


class Override(Frozen):
    """Points set by hand. `bin` is the bin's label, so it lapses when the bin's rule changes.

    `fitted` is what the model gave the bin when the points were set.
    """

    variable: str = ""
    bin: str = ""
    points: float = Field(default=0, ge=-1e7, le=1e7)
    fitted: float | None = None
    reason: str = ""


class Points(Frozen):
    """Calibration, and points set by hand.

    With a `bad_rate`, every score moves alike. "mean" makes that rate the training rows' mean PD.
    "sampling" takes it as the rate before goods or bads were sampled (King and Zeng 2001).
    """

    bad_rate: float | None = Field(default=None, ge=1e-5, le=1 - 1e-5)
    calibration: Literal["mean", "sampling"] = "mean"
    overrides: tuple[Override, ...] = ()

    def without_override(self, variable: str, label: str) -> "Points":
        kept = (item for item in self.overrides if (item.variable, item.bin) != (variable, label))
        return self.replace(overrides=tuple(kept))

    def with_override(self, override: Override) -> "Points":
        others = self.without_override(override.variable, override.bin).overrides
        return self.replace(overrides=(*others, override))
