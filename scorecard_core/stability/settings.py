"""The recipe's section on monitoring."""

from scorecard_core.frozen import Frozen


class Monitoring(Frozen):
    """The score bands and periods of the review."""
