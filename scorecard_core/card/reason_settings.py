"""The recipe's section on reasons for a decline."""

from scorecard_core.frozen import Frozen


class Reasons(Frozen):
    """The baseline and the wording."""
