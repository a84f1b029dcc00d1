"""Adding and removing derived variables, checked against the data before they are kept."""

from scorecard_core.data.formula.parser import names_in
from scorecard_core.data.settings import Aggregate, Derived
from scorecard_core.errors import ScorecardError
from scorecard_core.study.data import prepared
from scorecard_core.study.state import Study


def with_variables(study: Study, *items: Derived | Aggregate) -> Study:
    """One with the name of an earlier one takes its place, and must be vouched for anew."""
    preparation, choice = study.recipe.preparation, study.recipe.candidates
    new = {i.name for i in items if i not in (*preparation.aggregates, *preparation.derived)}
    aggregates = {item.name: item for item in preparation.aggregates}
    derived = {item.name: item for item in preparation.derived}
    aggregates |= {item.name: item for item in items if isinstance(item, Aggregate)}
    derived |= {item.name: item for item in items if isinstance(item, Derived)}
    changed = study.change(
        preparation=preparation.replace(
            aggregates=tuple(aggregates.values()), derived=tuple(derived.values())
        ),
        candidates=choice.replace(trusted=tuple(n for n in choice.trusted if n not in new)),
    )
    prepared(changed)
    return changed


def without_variable(study: Study, name: str) -> Study:
    """Also forgets what was decided about it. It is refused while something is built on it."""
    recipe = study.recipe
    preparation, choice = recipe.preparation, recipe.candidates
    users = [f"`{item.name}`" for item in preparation.derived if name in names_in(item.formula)]
    users += ["a row filter" for item in preparation.filters if name in names_in(item.condition)]
    jobs = (*recipe.roles.columns, recipe.samples.column, recipe.samples.customer)
    if name in (*jobs, *(recipe.outcome.columns if recipe.outcome else ())):
        users.append("the outcome, a role or the samples")
    if users:
        raise ScorecardError(f"`{name}` is used by {users[0]}. Change that first.", "Data")

    def less(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(other for other in names if other != name)

    return study.change(
        preparation=preparation.replace(
            aggregates=tuple(item for item in preparation.aggregates if item.name != name),
            derived=tuple(item for item in preparation.derived if item.name != name),
            drop_rows_missing=less(preparation.drop_rows_missing),
        ),
        candidates=choice.replace(
            only=less(choice.only or ()) or None,
            exclude=less(choice.exclude),
            trusted=less(choice.trusted),
            sources={other: tag for other, tag in choice.sources.items() if other != name},
        ),
        bins=recipe.bins.replace(
            impute=less(recipe.bins.impute),
            variables={other: v for other, v in recipe.bins.variables.items() if other != name},
        ),
        review=recipe.review.replace(reviewed=less(recipe.review.reviewed)),
        selection=recipe.selection.replace(
            force_in=less(recipe.selection.force_in), force_out=less(recipe.selection.force_out)
        ),
        points=recipe.points.replace(
            overrides=tuple(item for item in recipe.points.overrides if item.variable != name)
        ),
    )
