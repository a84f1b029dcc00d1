"""The stage that puts a study's rows behind an engine."""

from scorecard_core.engines.engine import Engine
from scorecard_core.engines.memory import MemoryEngine
from scorecard_core.engines.opening import open_engine
from scorecard_core.engines.plan import Plan
from scorecard_core.study.data import defined_outcome, file_formats, sample
from scorecard_core.study.large import database, engine_name
from scorecard_core.study.state import Study, stage


@stage
def engine(study: Study) -> Engine:
    """The rows with their real outcomes, on which everything is judged."""
    if study.rows is not None:
        return MemoryEngine(study.rows)
    if engine_name(study) == "memory":
        return MemoryEngine(sample(study))
    recipe, outcome, formats = study.recipe, defined_outcome(study), file_formats(study)
    plan = Plan(formats, recipe.roles, outcome, recipe.samples, recipe.preparation)
    return open_engine(database(study, formats), plan)
