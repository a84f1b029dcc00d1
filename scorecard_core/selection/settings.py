"""The recipe's section on which variables enter the card."""

from scorecard_core.frozen import Frozen


class Selection(Frozen):
    """Filters, the stepwise method, and variables forced in or out."""
