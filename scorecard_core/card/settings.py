"""The recipe's sections on the regression and the points."""

from scorecard_core.frozen import Frozen


class Regression(Frozen):
    """How bins enter the model."""


class Sharpening(Frozen):
    """Whether and how cuts and points are fitted jointly."""


class Points(Frozen):
    """Calibration, and points set by hand."""
