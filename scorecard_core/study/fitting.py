"""The stages from the chosen variables to the points."""

import numpy as np

from scorecard_core.binning.table import Binned
from scorecard_core.card import points
from scorecard_core.card.card import Card, Variable
from scorecard_core.card.coding import code
from scorecard_core.card.fit import Fit
from scorecard_core.card.notices import model_notices, named, override_notices
from scorecard_core.card.scaling import Scaling
from scorecard_core.card.settings import Override
from scorecard_core.data.formula import needed
from scorecard_core.data.sample import TRAIN, Floats
from scorecard_core.study.bins import binned
from scorecard_core.study.data import defined_outcome, formats
from scorecard_core.study.learning import learning
from scorecard_core.study.selecting import fitter, selection
from scorecard_core.study.sharpening import sharpened
from scorecard_core.study.state import Study, stage

# Scores in thousandths of the log-odds: fine enough to calibrate on, and few enough to count.
LOG_ODDS = Scaling(base_score=0, base_odds=1, pdo=1000 * np.log(2))


@stage
def fit(study: Study) -> Fit:
    """The card's regression, with its inference."""
    if study.recipe.sharpening.on:
        return sharpened(study).fit
    coding, choice = study.recipe.regression.coding, selection(study)
    bins = {name: binned(study)[name] for name in choice.selected}
    coded = {name: code(variable, coding) for name, variable in bins.items()}
    if coding == "woe":
        return Fit(bins, coded, choice.model.estimate)
    return Fit(bins, coded, fitter(study).regress([item.term for item in coded.values()]), coding)


def card_bins(study: Study) -> dict[str, Binned]:
    """The bins of the card's variables, in the card's order."""
    return fit(study).bins


@stage
def _mean_shift(study: Study, bad_rate: float) -> float:
    model = fit(study)
    variables = points.card_variables(model.bins, points.bin_points(model, LOG_ODDS), 0)
    counts = learning(study).scores(_card(study, variables, LOG_ODDS)).counts(TRAIN)
    return points.shift_to_mean(counts.score / 1000, counts.goods + counts.bads, bad_rate)


@stage
def calibration_shift(study: Study) -> float:
    """What calibration adds to the log-odds of good; 0 where no bad rate is stated."""
    settings, model = study.recipe.points, fit(study)
    if settings.bad_rate is None:
        return 0.0
    if settings.calibration == "sampling":
        return points.shift_for_sampling(model.bad_rate, settings.bad_rate)
    shift = _mean_shift(study, settings.bad_rate)
    return points.shift_after_rounding(model, study.recipe.scaling, shift, settings.bad_rate)


def fitted_points(study: Study) -> dict[str, Floats]:
    """Each bin's points before any are set by hand."""
    return points.bin_points(fit(study), study.recipe.scaling, calibration_shift(study))


def overrides(study: Study) -> tuple[list[points.Applied], list[Override]]:
    """The points set by hand that apply, and those whose bin is no longer on the card."""
    return points.locate(study.recipe.points.overrides, card_bins(study), fitted_points(study))


@stage
def points_card(study: Study) -> Card:
    """The card without its cutoff or its reference for monitoring."""
    scaling, (applied, _) = study.recipe.scaling, overrides(study)
    fitted = fitted_points(study)
    variables = points.card_variables(card_bins(study), fitted, scaling.decimals, applied)
    return _card(study, variables, scaling)


def _card(study: Study, variables: tuple[Variable, ...], scaling: Scaling) -> Card:
    recipe, known, outcome = study.recipe, formats(study), defined_outcome(study)
    columns = [variable.name for variable in variables]
    columns += [*recipe.roles.columns, *outcome.columns]
    columns += [outcome.no_outcome.column] if outcome.no_outcome else []
    derived, raw = needed(columns, recipe.preparation.derived)
    aggregates = tuple(item for item in recipe.preparation.aggregates if item.name in raw)
    read = [*raw, *(item.link.key for item in aggregates)]
    return Card(
        simulated=study.source.simulated,
        scaling=scaling,
        variables=variables,
        inputs={name: known[name] for name in read if name in known},
        roles=recipe.roles,
        outcome=outcome,
        derived=derived,
        aggregates=aggregates,
    )


def selection_notes(study: Study) -> list[str]:
    """Which variables were left out for their sign or their overlap, or were forced in vain."""
    if study.recipe.sharpening.on:
        told = list(sharpened(study).notes)
    else:
        told, verdicts = [], selection(study).verdicts
        if signs := [name for name, why in verdicts.items() if why.cause == "sign"]:
            told.append(
                f"Left out for a wrong sign beside the other variables: {named(signs, 30)}. "
                "Riskier bins would have earned more points."
            )
        overlaps = ("correlation", "vif", "collinear")
        if copies := [name for name, why in verdicts.items() if why.cause in overlaps]:
            told.append(f"Left out as too correlated with other variables: {named(copies, 30)}.")
    if absent := [name for name in study.recipe.selection.force_in if name not in card_bins(study)]:
        told.append(
            f"Forced in but not on the card: {named(absent)}. A variable must be a candidate and "
            "have bins that differ in risk."
        )
    return told


@stage
def fit_warnings(study: Study) -> list[str]:
    """What the analyst must be told about the selection, the regression and the points."""
    by_hand = override_notices(*overrides(study), study.recipe.scaling)
    return selection_notes(study) + model_notices(fit(study)) + by_hand
