"""The recipe's section on challengers."""

from scorecard_core.frozen import Frozen


class Challengers(Frozen):
    """Which models the card is compared with."""
