"""The recipe's section on the cutoff."""

from scorecard_core.frozen import Frozen


class Cutoff(Frozen):
    """How the cutoff is chosen."""
