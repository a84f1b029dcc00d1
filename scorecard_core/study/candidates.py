"""The stage that says which columns may enter the card."""

from scorecard_core.study.data import formats
from scorecard_core.study.state import Study, stage


@stage
def candidates(study: Study) -> tuple[str, ...]:
    """The names of the candidates, in the order of the file."""
    recipe = study.recipe
    taken = {
        recipe.roles.date,
        recipe.roles.weight,
        recipe.roles.id,
        recipe.roles.collected,
        *recipe.candidates.exclude,
    }
    taken |= set(recipe.outcome.columns if recipe.outcome else ())
    return tuple(
        name
        for name, form in formats(study).items()
        if form.kind in ("number", "category") and name not in taken
        if recipe.candidates.only is None or name in recipe.candidates.only
    )
