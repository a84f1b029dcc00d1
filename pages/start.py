"""Start: open data, or go on with a saved study."""

from scorecard_ui.shell import frame
from scorecard_ui.start.current import current
from scorecard_ui.start.opening import opening
from scorecard_ui.start.studies import studies

with frame("Start"):
    opening()
    current()
    studies()
