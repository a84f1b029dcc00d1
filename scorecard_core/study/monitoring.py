"""The stage that says what the card freezes for monitoring."""

from scorecard_core.card.reference import Reference
from scorecard_core.data.sample import TRAIN
from scorecard_core.stability.bands import band_cuts
from scorecard_core.stability.baseline import reference_of
from scorecard_core.study.deciding import decision
from scorecard_core.study.fitting import points_card
from scorecard_core.study.rows import engine
from scorecard_core.study.scores import score_cube
from scorecard_core.study.state import Study, stage


@stage
def reference(study: Study) -> Reference:
    """The score bands, and the training rows as later months are compared with them."""
    card, cube = points_card(study).replace(decision=decision(study)), score_cube(study)
    settings = study.recipe.monitoring
    cuts = band_cuts(cube.counts(TRAIN), settings, card.scaling.pdo)
    return reference_of(card, engine(study), cube, cuts).replace(
        excluded_months=study.recipe.samples.excluded_months,
        outcome_months=settings.outcome_months,
    )
