"""Start: open data, or go on with a saved study."""

from scorecard_ui.shell import frame
from scorecard_ui.start.opening import opening

with frame("Start"):
    opening()
