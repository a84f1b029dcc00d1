"""The stages that judge the card: its checks, its deviance, and what points set by hand cost."""

from dataclasses import dataclass

import pandas as pd

from scorecard_core.card import checks as rules
from scorecard_core.card.checks import Check, Remedy
from scorecard_core.card.deviance import Deviance, pattern_deviance
from scorecard_core.card.points import reversing, shift_to_mean
from scorecard_core.data.sample import HOLDOUT, OUT_OF_TIME, TRAIN
from scorecard_core.evaluation.counts import ScoreCounts
from scorecard_core.evaluation.ranking import ranking
from scorecard_core.study.fitting import (
    calibration_shift,
    fit,
    fitted_points,
    overrides,
    points_card,
)
from scorecard_core.study.learning import learning
from scorecard_core.study.recipe import Recipe
from scorecard_core.study.scores import score_cube
from scorecard_core.study.state import Study, stage

WHERE = {TRAIN: "in training", HOLDOUT: "on the holdout", OUT_OF_TIME: "out of time"}
LARGER_BINS, STRICTER_P = 0.1, 0.01


@dataclass(frozen=True, eq=False)
class Judged:
    """The card's scores on the rows that best test it: the holdout, later months, or training."""

    part: int
    counts: ScoreCounts

    @property
    def where(self) -> str:
        return WHERE[self.part]

    @property
    def gini(self) -> float:
        return ranking(self.counts).gini


def _unseen(study: Study) -> list[Judged]:
    parts = (Judged(part, score_cube(study).counts(part)) for part in (HOLDOUT, OUT_OF_TIME))
    return [item for item in parts if item.counts.goods.any() and item.counts.bads.any()]


@stage
def judged(study: Study) -> Judged:
    return next(iter(_unseen(study)), None) or Judged(TRAIN, score_cube(study).counts(TRAIN))


def _simpler(study: Study) -> Remedy | None:
    recipe = study.recipe
    if recipe.sharpening.on:
        return Remedy("Turn Sharpen off", settings={"sharpening.on": False})
    least_share, selection = recipe.bins.limits.least_share, recipe.selection
    by_p = "p_remove" in selection.rules
    if least_share >= LARGER_BINS and by_p and selection.p_remove <= STRICTER_P:
        return None
    settings = {
        "bins.limits.least_share": max(least_share, LARGER_BINS),
        "selection.method": selection.method if by_p else "backward",
        "selection.p_remove": min(selection.p_remove, STRICTER_P),
        "selection.size": None,
    }
    return Remedy(f"Use bins of {LARGER_BINS:.0%} and p ≤ {STRICTER_P}", settings=settings)


@stage
def checks(study: Study) -> tuple[Check, ...]:
    """Every check, passed or not. With two unseen samples, a failure on either is reported."""
    model, card, simpler = fit(study), points_card(study), _simpler(study)
    train = score_cube(study).counts(TRAIN)
    samples = _unseen(study) or [Judged(TRAIN, train)]
    by_hand, _ = overrides(study)
    reorder = rules.NO_OVERRIDES if by_hand else simpler

    def worst(results: list[Check]) -> Check:
        return next((check for check in results if check.status == "fail"), results[0])

    def overfit(on: Judged) -> Check:
        return rules.overfit(train, None if on.part == TRAIN else on.counts, on.where, simpler)

    return (
        worst([overfit(on) for on in samples]),
        rules.signs(model, reversing(by_hand, fitted_points(study), model)),
        rules.sound_fit(model),
        rules.thin_bins(model),
        worst([_calibration(study, on) for on in samples]),
        rules.dominance(card, model),
        worst([rules.order(on.counts, on.where, reorder) for on in samples]),
    )


def _calibration(study: Study, on: Judged) -> Check:
    """A stated bad rate sets the level on purpose, so then only the shape is tested."""
    scaling, counts, where = study.recipe.scaling, on.counts, on.where
    score = counts.score
    if calibration_shift(study):
        weight = counts.goods + counts.bads
        log_odds = (score - scaling.offset) / scaling.factor
        shift = shift_to_mean(log_odds, weight, counts.bads.sum() / weight.sum())
        score, where = score + shift * scaling.factor, f"{where}, with the stated level set aside"
    return rules.calibration(counts, scaling.pd_at(score), where, seen=on.part == TRAIN)


def remedied(recipe: Recipe, remedy: Remedy) -> Recipe:
    """The recipe after a check's remedy."""
    for name in remedy.force_out:
        recipe = recipe.replace(selection=recipe.selection.force(name, "out"))
    for path, value in remedy.settings.items():
        recipe = recipe.set(path, value)
    return recipe


@stage
def deviance(study: Study) -> Deviance:
    """Over the training rows, or the engine's sample of them where they are many."""
    rows = learning(study).sample()
    return pattern_deviance(fit(study), rows.take(rows.part == TRAIN))


def override_effect(study: Study) -> pd.DataFrame:
    """`gini`, `ks`, `mean_score` and `mean_pd` of the card as `fitted` and as set `by hand`."""

    def figures(variant: Study) -> dict[str, float]:
        counts = judged(variant).counts
        share = (counts.goods + counts.bads) / (counts.goods + counts.bads).sum()
        ranked, pds = ranking(counts), variant.recipe.scaling.pd_at(counts.score)
        means = {"mean_score": share @ counts.score, "mean_pd": share @ pds}
        return {"gini": ranked.gini, "ks": ranked.ks, **means}

    cards = {"fitted": study.set("points.overrides", ()), "by hand": study}
    return pd.DataFrame.from_dict({k: figures(v) for k, v in cards.items()}, orient="index")
