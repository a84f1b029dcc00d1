"""The stage that says which rows the card is learnt from."""

from scorecard_core.engines.engine import Engine
from scorecard_core.study.rows import engine
from scorecard_core.study.state import Study


def learning(study: Study) -> Engine:
    """The rows that bins, selection and the regression see."""
    return engine(study)
