"""The stage that puts a study's rows behind an engine."""

from scorecard_core.engines.engine import Engine
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.study.data import sample
from scorecard_core.study.state import Study, stage


@stage
def engine(study: Study) -> Engine:
    """The rows with their real outcomes, on which everything is judged."""
    return MemoryEngine(sample(study) if study.rows is None else study.rows)
