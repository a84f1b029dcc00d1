"""The recipe's section on reject inference."""

from scorecard_core.frozen import Frozen


class Rejects(Frozen):
    """Where the rejects come from, and how their outcomes are inferred."""
