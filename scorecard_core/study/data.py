"""The stages from the file to the modelling sample."""

from scorecard_core.data.formats import ColumnFormat
from scorecard_core.data.reading import Table, read_table
from scorecard_core.data.sample import Sample
from scorecard_core.data.sampling import build_sample
from scorecard_core.errors import ScorecardError
from scorecard_core.study.state import Study, stage


@stage
def table(study: Study) -> Table:
    """The file, read and typed."""
    return read_table(study.source, study.recipe.reading)


@stage
def formats(study: Study) -> dict[str, ColumnFormat]:
    """How each column of the sample is typed, derived ones included."""
    return table(study).formats


@stage
def sample(study: Study) -> Sample:
    """Every row in memory. Other stages take their rows from the engine."""
    recipe = study.recipe
    if recipe.outcome is None:
        raise ScorecardError("Say which loans are bad first.", "Data")
    return build_sample(table(study).frame, recipe.roles, recipe.outcome, recipe.samples)
